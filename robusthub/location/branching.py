"""Where to split a branch.

Among many nodes, closing one hub changes little, since its neighbour takes its place. So a branch is split on a whole
zone: either it holds a hub, or it holds none.
"""

import numpy as np

from .candidates import Candidates

#: A candidate that was open in a smaller share of the last steps has no say in the choice.
SELDOM = 0.02


def doubtful_hub(openness: np.ndarray) -> np.ndarray:
    """A mask of the one free node of which the relaxation is least sure."""
    return np.asarray(np.arange(len(openness)) == abs(openness - 0.5).argmin())


def doubtful_zone(candidates: Candidates, openness: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """A mask of the free nodes around one of them, such that about half a hub is inside and the rest is far outside."""
    free, zone = candidates.free, candidates.zone
    best_score, inside = 0.0, doubtful_hub(openness)
    partly_open = np.flatnonzero(openness > SELDOM)
    for centre in partly_open:
        peers = partly_open[zone[partly_open] == zone[centre]]
        score, radius = _best_radius(distance[free[centre], free[peers]], openness[peers])
        if score > best_score:
            best_score = score
            inside = (distance[free[centre], free] < radius) & (zone == zone[centre])
    return inside


def _best_radius(away: np.ndarray, openness: np.ndarray) -> tuple[float, float]:
    """How well a circle can cut the nearest whole hub in two, and its radius. Parts of hubs lie ``away`` from here."""
    order = np.argsort(away, kind="stable")
    away, held = away[order], np.cumsum(openness[order]).clip(max=1)
    moment = np.cumsum(np.diff(held, prepend=0) * away)
    inner, outer = held[:-1], held[-1] - held[:-1]
    apart = (moment[-1] - moment[:-1]) / np.maximum(outer, 1e-9) - moment[:-1] / inner
    scores = np.where(np.diff(away) > 0, inner * (1 - inner) * apart, 0.0)
    if not len(scores):
        return 0.0, 0.0
    at = scores.argmax()
    return float(scores[at]), float(away[at] + away[at + 1]) / 2
