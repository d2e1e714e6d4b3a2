"""A proof that nodes whose demands vary independently cannot be packed into the hubs.

Each hub has a worst demand of its own, so counting at any one demand misses most of what the hubs need together.
Here every node gets a price. If the dearest nodes that each hub could hold are worth less in all than the nodes are,
some node is left over. That holds for any prices, and multiplicative updates look for good ones.
"""

import numpy as np

from ..terms.loads import Loads
from ..uncertainty import UncertaintySet

CHORDS, MAX_ROUNDS, STEP = 24, 300, 0.02
# With this much room at the first prices, no others are tried.
ROOMY = 1.15
# The powers of a higher norm underflow.
HIGHEST_NORM = 50
# Every comparison gives way by this share, so that rounding never makes a proof.
MARGIN = 1e-9


def cannot_be_packed(loads: Loads, uncertainty: UncertaintySet, limit: np.ndarray, allowed: np.ndarray) -> bool:
    """Whether it is proven that every allocation within the (n, k) mask has a worst load above its hub's limit."""
    q = uncertainty.pooling_norm
    if loads.sizes is None or q is None or not 1 < q <= HIGHEST_NORM:
        return False
    weights, fixed = _chords(loads.sizes * uncertainty.protection(np.ones(1)), q)
    weights += loads.by_node
    has_choice = allowed.sum(axis=1) > 1
    room = limit * (1 + MARGIN) - fixed[:, None] - weights[:, ~has_choice] @ allowed[~has_choice]
    priced = has_choice & (weights.min(axis=0) > 0) & ~allowed[:, np.isinf(limit)].any(axis=1)
    if not priced.any():
        return False
    weights, allowed = weights[:, priced], allowed[priced]
    prices, total_cover = weights[CHORDS // 3].copy(), np.zeros(len(allowed))
    for rounds in range(1, MAX_ROUNDS + 1):
        cover = _dearest_cover(prices, weights, room, allowed)
        held = prices @ cover / prices.sum()
        if held < 1 - MARGIN:
            return True
        total_cover += cover
        if (rounds == 1 and held > ROOMY) or total_cover.min() >= rounds:
            return False
        prices *= np.exp(STEP * (1 - cover) / rounds**0.5)
    return False


def _chords(protections: np.ndarray, q: float) -> tuple[np.ndarray, np.ndarray]:
    """(chords, n) weights and (chords,) constants. Any nodes' protection is at least their sum under some chord.

    ``protections`` are those of the nodes alone. That of several is ``v ** (1 / q)``, where v sums their q-th powers.
    It is concave in v, so it lies above the chord whose ends enclose v.
    """
    unit = protections.max() or 1.0
    powers = (protections / unit) ** q
    ends = np.linspace(0, max(powers.sum(), 1.0) ** (1 / q), CHORDS + 1)
    slopes = np.diff(ends) / np.diff(ends**q)
    return unit * np.outer(slopes, powers), unit * (ends[:-1] - slopes * ends[:-1] ** q)


def _dearest_cover(prices: np.ndarray, weights: np.ndarray, room: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """(n,) how often each node is held, if each hub takes the dearest fractional knapsack that any chord allows it."""
    order = np.argsort(-prices / weights, axis=1)
    weight, space = np.take_along_axis(weights, order, axis=1)[:, :, None], room[:, None, :]
    fits = allowed[order] & (weight <= space)
    used_before = np.cumsum(weight * fits, axis=1) - weight * fits
    shares = fits * ((space - used_before) / weight).clip(0, 1)
    best = np.einsum("ci,cis->cs", prices[order], shares).argmax(axis=0)
    return np.bincount(order[best].ravel(), shares[best, :, np.arange(len(best))].ravel(), len(prices))
