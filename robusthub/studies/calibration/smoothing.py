"""What the forecasts of the total and of the lanes' shares have in common.

Both are by exponential smoothing, and apart, since a total can move fast while the shares of sparse lanes need a long
memory. Many candidates run side by side, and each forecast comes from the one that had erred least until then.
An *origin* is the number of periods that are known when a forecast is made.
"""

from collections import deque

import numpy as np

#: The candidates for the weight of the newest period: from the plain mean to all but the last period alone.
WEIGHTS = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99])
#: What is left of a candidate's past errors after one period.
ERROR_MEMORY = 0.99


class CandidateErrors:
    """How far each of some candidates has erred, in the periods that its forecasts covered."""

    def __init__(self, horizon: int) -> None:
        self._covering: deque[np.ndarray] = deque(maxlen=horizon)
        self._loss = np.zeros(1)

    def add(self, candidates: np.ndarray) -> None:
        """Keep the (candidates, values) forecasts of the periods to come."""
        self._covering.append(candidates)

    def best_after(self, actual: np.ndarray, scale: float = 1.0) -> int:
        """The candidate that has erred least, or the first of those that tie, once a period's values are known.

        The forecasts are multiplied by ``scale``.
        """
        if self._covering:
            errors = scale * np.array(self._covering) - actual
            self._loss = ERROR_MEMORY * self._loss + np.linalg.norm(errors, axis=2).sum(axis=0)
        rounding = 1e-9 * np.linalg.norm(actual)
        return int(np.argmax(self._loss <= self._loss.min() + rounding))


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The quotient, or 0 where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.inf)
