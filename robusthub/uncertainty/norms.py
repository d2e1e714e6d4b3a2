"""Norms that neither overflow nor underflow, whatever the exponent."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse


def norm(vector: np.ndarray, p: float) -> float:
    """``||vector||_p``, with the largest entry taken out before any power is formed."""
    top = float(max(vector.max(initial=0.0), -vector.min(initial=0.0)))
    if top == 0 or p == math.inf:
        return top
    if p == 2 and 1e-100 < top < 1e100:  # The common case needs no copy.
        return math.sqrt(np.einsum("l,l", vector.ravel(), vector.ravel()))
    sizes = np.abs(vector) / top
    with np.errstate(under="ignore"):
        sizes **= p
    return top * float(sizes.sum()) ** (1 / p)


def group_norms(vector: np.ndarray, groups: np.ndarray, count: int, p: float) -> np.ndarray:
    """The p-norm of the entries in each of ``count`` groups."""
    sizes, tops = np.abs(vector), np.zeros(count)
    np.maximum.at(tops, groups, sizes)
    if p == math.inf:
        return tops
    with np.errstate(under="ignore"):
        powers = (sizes / np.where(tops > 0, tops, 1)[groups]) ** p
    return tops * np.bincount(groups, powers, count) ** (1 / p)


def steepest(vector: np.ndarray, q: float) -> np.ndarray:
    """The z of p-norm at most 1 with ``z . vector = ||vector||_q``, where 1/p + 1/q = 1."""
    if not vector.any():
        return np.zeros_like(vector)
    if q == 2:  # The common case needs no temporary.
        return vector / norm(vector, 2)
    sizes = np.abs(vector)
    if q == math.inf:
        return np.sign(vector) * (np.arange(len(vector)) == sizes.argmax())
    sizes /= sizes.max()
    with np.errstate(under="ignore"):
        weights = sizes ** (q - 1)
        return np.sign(vector) * weights / (weights @ sizes) ** (1 - 1 / q)


def shrink(vector: np.ndarray, p: float, radius: float) -> np.ndarray:
    """The vector, scaled down if its p-norm is above ``radius``."""
    size = norm(vector, p)
    return vector if size <= radius else vector * (radius / size)


def norm_expression(vector: Any, q: float) -> Any:
    """``||vector||_q`` in CVXPY, for a vector with no negative entry."""
    import cvxpy as cp

    if q == 1:
        return cp.sum(vector)
    if q == math.inf:
        return cp.max(vector)
    if q == 2:
        return cp.norm2(vector)
    size = cp.pnorm(vector, q, approx=False)  # Power cones. The default would round 1/q to a fraction.
    size.numeric = partial(_norm_of_first, q=q)  # CVXPY's own evaluation overflows or underflows for a large q.
    return size


def _norm_of_first(arguments: list[np.ndarray], q: float) -> float:
    return norm(np.ravel(arguments[0]).astype(float), q)


def weighted_sum(weights: np.ndarray, vector: Any) -> Any:
    """``weights @ vector`` in CVXPY. For HiGHS it bounds each expression, and a dense product makes that 0 * inf."""
    return (sparse.csr_array(weights[None]) @ vector)[0]


def fill_largest(vector: np.ndarray, total: float, caps: Any = 1.0) -> np.ndarray:
    """Weights within their caps that sum to ``total`` at most, given to the largest entries first."""
    order = np.argsort(-vector, kind="stable")
    room, weights = np.broadcast_to(caps, vector.shape)[order], np.empty(len(vector))
    weights[order] = (total - (room.cumsum() - room)).clip(0, room)
    return weights
