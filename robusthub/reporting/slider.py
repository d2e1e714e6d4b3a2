"""The budgets at which a page's slider stops."""

import itertools
import math

import numpy as np

from ..support.round_numbers import round_steps, rounded

STEPS = 200


def log_start(marks: list[float], end: float) -> float | None:
    """Where the scale turns logarithmic, if the budgets of interest would crowd at the low end of a linear one."""
    positive = [mark for mark in marks if mark > 0]
    if not positive or min(positive) > end / 30 or np.median(positive) > end / 4:
        return None
    return rounded(10.0 ** math.floor(math.log10(max(min(positive), end / 1e6))), 1)


def stops(ends: list[float], own: float, start: float | None) -> list[float]:
    """Round budgets up to the last of the ranges' ``ends``, the set's ``own``, and one at least in every range."""
    last = ends[-1]
    if start is None:
        even = round_steps(last, STEPS)
    else:
        even = [rounded(budget, 2) for budget in np.geomspace(start, last, round(24 * math.log10(last / start)))]
    budgets = np.array([0.0, own, last, *(budget for budget in even if budget < last)])
    missed = [(low, high) for low, high in itertools.pairwise(ends) if not ((low < budgets) & (budgets <= high)).any()]
    return sorted({*budgets.tolist(), *itertools.starmap(_shortest_between, missed)})


def _shortest_between(low: float, high: float) -> float:
    middles = (rounded((low + high) / 2, digits) for digits in range(1, 17))
    return next((middle for middle in middles if low < middle < high), high)
