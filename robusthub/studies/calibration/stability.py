"""Whether a history looks like independent draws from one distribution, as a calibration without a horizon assumes."""

import math

import numpy as np
from scipy import special

from ...history import History
from .seasons import Calendar, Season, calendar_of

#: The chance that each of the three tests speaks up about periods that are such draws.
FALSE_ALARM = 0.01
#: Fewer periods cannot tell.
FEWEST = 8
#: Without dates, every season up to this long is tried.
LONGEST_SEASON = 53


def doubt_about(history: History) -> str:
    """Why a promise that is made around the history's mean should not be trusted, or an empty string."""
    if not (found := _patterns(history)):
        return ""
    return (
        f"This promise should not be trusted: it is made around the mean of a history with {' and '.join(found)}.\n"
        "Give --horizon 1 (in Python, horizon=1) to plan around a forecast."
    )


def _patterns(history: History) -> list[str]:
    """What the total demand shows besides noise, as phrases such as "a rising trend"."""
    totals = history.stack.totals()
    if len(totals) < FEWEST or np.ptp(totals) <= 1e-9 * totals.max():
        return []
    totals = totals / totals.max()
    calendar = calendar_of(history)
    times = calendar.times - calendar.times.mean()
    slope = times @ totals / (times @ times)
    deviations = totals - totals.mean()
    residuals = deviations - slope * times
    found = []
    if _chance(deviations, residuals, 1, len(totals) - 2) < FALSE_ALARM:
        found.append(f"a {'rising' if slope > 0 else 'falling'} trend")
    if length := _season(calendar, residuals):
        found.append(f"a season of {length} periods")
    if not found and _has_runs(deviations):
        found.append("long runs of high and of low demand")
    return found


def _chance(before: np.ndarray, after: np.ndarray, fitted: int, free: int) -> float:
    """The F test: the chance that ``fitted`` more parameters would shrink mere noise from ``before`` to ``after``."""
    rounding = 1e-18 * len(before)
    explained, left = max(before @ before - after @ after, 0), after @ after + rounding
    return float(special.fdtrc(fitted, free, explained / fitted / (left / free)))


def _season(calendar: Calendar, residuals: np.ndarray) -> int | None:
    """The length of a season whose phases differ by more than chance, if there is one."""
    periods, dated = len(residuals), calendar.season
    lengths = range(2, LONGEST_SEASON + 1)
    seasons = [dated] if dated else [Season(length, calendar.times % length) for length in lengths]
    chances = {}
    for length, phases in seasons:
        if 2 * length <= periods:
            means = np.bincount(phases, residuals) / np.bincount(phases).clip(1)
            chances[length] = _chance(residuals, residuals - means[phases], length - 1, periods - length - 1)
    likeliest = min(chances, key=chances.__getitem__, default=None)
    return likeliest if likeliest and chances[likeliest] * len(chances) < FALSE_ALARM else None


def _has_runs(deviations: np.ndarray) -> bool:
    """Von Neumann's test: whether neighbouring periods are more alike than chance allows."""
    periods = len(deviations)
    likeness = 1 - np.sum(np.diff(deviations) ** 2) / (2 * deviations @ deviations)
    return bool(special.ndtr(-likeness / math.sqrt((periods - 2) / (periods**2 - 1))) < FALSE_ALARM)
