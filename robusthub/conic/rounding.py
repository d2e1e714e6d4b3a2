"""Dependent rounding: nodes with similar fractions tend to get the same hub."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from ..support import checks


def geometric_rounding(fractional: Any, rounds: int, seed: int = 0) -> np.ndarray:
    """Round (n, k) fractions to a (rounds, n) array of hub positions, as the paper does.

    A round draws one vector u of exponentials for all nodes, and gives node i the hub
    ``argmin_s u_s / x_is``. That is hub s with probability x_is.

    Parameters
    ----------
    fractional
        (n, k) shares of each node at each hub, such as `Solution.fractional`. Each row sums to 1.
    rounds
        How many allocations to draw.
    seed
        The same seed gives the same draws.

    Returns
    -------
    numpy.ndarray
        (rounds, n) positions of hubs.

    Raises
    ------
    InputError
        If a row has a negative share or does not sum to 1.

    Examples
    --------
    >>> import robusthub as rh
    >>> draws = rh.geometric_rounding([[0.5, 0.5], [0.5, 0.5]], rounds=100)
    >>> bool((draws[:, 0] == draws[:, 1]).all())  # Nodes with equal shares stay together.
    True
    """
    x, rng = _prepare(fractional, rounds, seed)
    draws = rng.exponential(size=(rounds, x.shape[1]))
    chosen, top = np.zeros((rounds, len(x)), dtype=np.intp), np.zeros((rounds, len(x)))
    for hub, share in enumerate(x.T):
        score = share / draws[:, [hub]]
        chosen[score > top] = hub
        np.maximum(top, score, out=top)
    return chosen


def kleinberg_tardos_rounding(fractional: Any, rounds: int, seed: int = 0) -> np.ndarray:
    """Round (n, k) fractions to a (rounds, n) array of hub positions, as Kleinberg and Tardos do.

    Draw a hub s and a threshold, both uniformly, and give s to each node still without a hub whose
    x_is passes the threshold. Repeat until every node has one.

    Parameters
    ----------
    fractional
        (n, k) shares of each node at each hub, such as `Solution.fractional`. Each row sums to 1.
    rounds
        How many allocations to draw.
    seed
        The same seed gives the same draws.

    Returns
    -------
    numpy.ndarray
        (rounds, n) positions of hubs.

    Raises
    ------
    InputError
        If a row has a negative share or does not sum to 1.

    Examples
    --------
    >>> import robusthub as rh
    >>> draws = rh.kleinberg_tardos_rounding([[0.5, 0.5], [0.5, 0.5]], rounds=100)
    >>> bool((draws[:, 0] == draws[:, 1]).all())  # Nodes with equal shares stay together.
    True
    """
    x, rng = _prepare(fractional, rounds, seed)
    chosen = np.full((rounds, len(x)), -1, dtype=np.intp)
    unfinished = np.arange(rounds)
    while len(unfinished):
        hubs = rng.integers(x.shape[1], size=len(unfinished))
        part = chosen[unfinished]
        taken = (part < 0) & (x.T[hubs] > rng.random((len(unfinished), 1)))
        chosen[unfinished] = part = np.where(taken, hubs[:, None], part)
        unfinished = unfinished[(part < 0).any(axis=1)]
    return chosen


def _prepare(fractional: Any, rounds: int, seed: int) -> tuple[np.ndarray, np.random.Generator]:
    """Rows that sum to 1. A solver's small errors are mended; anything else is refused."""
    checks.whole(rounds, "rounds", 1)
    n, k = checks.shape_of(fractional, "fractional", 2, "(nodes, hubs)")
    nodes = checks.axis_of(None, "nodes", n, [fractional])
    hubs = checks.axis_of(None, "hubs", k, [fractional], "columns")
    x = checks.array(fractional, "fractional", nodes, hubs, signed=True)
    for node in np.flatnonzero((x.min(axis=1) < -1e-3) | (abs(x.sum(axis=1) - 1) > 1e-2))[:1]:
        raise InputError(f"fractional, row {node} is {x[node]}. Give shares of 0 or more that sum to 1.")
    x = x.clip(0)
    return x / x.sum(axis=1, keepdims=True), np.random.default_rng(checks.whole(seed, "seed"))


ROUNDINGS: dict[str, Callable[..., np.ndarray]] = {
    "geometric": geometric_rounding,
    "kleinberg_tardos": kleinberg_tardos_rounding,
}
