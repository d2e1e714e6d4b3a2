"""The size of a set, from how far past costs came above their forecasts."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import special

#: The budget looks back over as many periods as should hold this many above the promise: 200 at a risk of 5%.
EXPECTED_ABOVE = 10


class Budget(NamedTuple):
    """A budget, how many periods had a score, and the scores' conformal quantile, or None if they were too few."""

    value: float
    scored: int
    quantile: float | None


def student_limit(risk: float, periods: float) -> float:
    """The exact prediction limit, in sample deviations, after so many independent normal periods."""
    return abs(float(special.stdtrit(periods - 1, risk))) * math.sqrt(1 + 1 / periods)


def periods_needed(risk: float) -> int:
    """The fewest scores of which a new one passes the largest with a chance of at most ``risk``."""
    return math.ceil(1 / risk - 1 - 1e-9)


def look_back(risk: float) -> int:
    """Over how many of the latest periods the scores count."""
    return math.ceil(EXPECTED_ABOVE / risk)


def fit_budget(scores: Sequence[list[float]], risk: float, sample_size: float) -> Budget:
    """The conformal quantile of the scores, never below 0.

    A far quantile of a few dozen scores hangs on one or two of them. So it is moved towards Student's limit,
    but by no more than its own standard error.

    Parameters
    ----------
    scores
        For each past period, by how many deviations its cost came above each forecast that covered it.
    sample_size
        How many independent errors the deviation rests on.
    """
    recent = [each for each in scores[-look_back(risk) :] if each]
    student = student_limit(risk, max(sample_size, 1) + 1)
    if len(recent) < periods_needed(risk):
        return Budget(student, len(recent), None)
    pooled = np.concatenate(recent)
    # A new score is as likely to have any rank among m others, so the rank to take is (1 - risk)(m + 1).
    level = min((1 - risk) * (1 + 1 / len(recent)), 1)
    quantile = float(np.quantile(pooled, level, method="interpolated_inverted_cdf"))
    doubt = _standard_error(pooled, risk)
    steadied = float(np.clip(student, quantile - doubt, quantile + doubt))
    return Budget(max(steadied, 0.0), len(recent), quantile)


def _standard_error(scores: np.ndarray, risk: float) -> float:
    """Of the quantile of so many normal scores. Their deviation is taken from the quartiles, which ignore a shock."""
    normal = NormalDist()
    lower, upper = np.quantile(scores, [0.25, 0.75])
    deviation = (upper - lower) / (2 * normal.inv_cdf(0.75))
    return float(deviation * math.sqrt(risk * (1 - risk) / len(scores)) / normal.pdf(normal.inv_cdf(risk)))
