"""Forecasts of the total demand, by the model ``total = index * (level + slope * time)``."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .seasons import Calendar
from .smoothing import WEIGHTS, CandidateErrors, ratio

#: What is left of a period's weight in the trend after one more.
TREND_MEMORY = 0.97
#: How many of the latest cycles make the seasonal index.
CYCLES = 8


class TotalForecast(NamedTuple):
    """The mean total of the periods to come, the newest period's weight, and whether a trend and the season served."""

    value: float
    weight: float
    has_trend: bool
    has_season: bool


def total_forecasts(totals: np.ndarray, calendar: Calendar, horizon: int) -> Iterator[TotalForecast]:
    """At each origin from 1 to T, a forecast of the mean of the next ``horizon`` totals."""
    weights = (1 - np.append(WEIGHTS, 1 - TREND_MEMORY)[:, None]) ** np.arange(len(totals))[::-1]
    errors = CandidateErrors(horizon)
    for known in range(1, len(totals) + 1):
        best = errors.best_after(totals[known - 1 : known])
        candidates = _candidates(totals[:known], weights[:-1, -known:], weights[-1, -known:], calendar, horizon)
        errors.add(candidates.reshape(-1, 1))
        seasonal, trend, weight = np.unravel_index(best, candidates.shape)
        yield TotalForecast(float(candidates.flat[best]), float(WEIGHTS[weight]), bool(trend), bool(seasonal))


def _candidates(
    totals: np.ndarray, weights: np.ndarray, trend_weights: np.ndarray, calendar: Calendar, horizon: int
) -> np.ndarray:
    """The forecasts after these totals: without and with the season, the same for a trend, and by weight.

    The level is a ratio of two smoothed sums, so that no total is divided by its index, which is 0 on a day when
    nothing ever moves. ``weights`` has a row for each of `WEIGHTS`, and a column for each total.
    """
    known = len(totals)
    indices = [np.ones(known + horizon)]
    if calendar.season:
        indices.append(seasonal_index(totals, calendar)[: known + horizon])
    times = calendar.times[: known + horizon] - calendar.times[known - 1]
    forecasts = np.empty((len(indices), 2, len(WEIGHTS)))
    for seasonal, index in enumerate(indices):
        past, future = index[:known], index[known:]
        for trend, slope in enumerate((0.0, _slope(totals, past, times[:known], trend_weights))):
            level = ratio(weights @ (totals - slope * times[:known] * past), weights @ past)
            forecasts[seasonal, trend] = (level * future.sum() + slope * (times[known:] @ future)) / horizon
    return forecasts.clip(0)


def seasonal_index(totals: np.ndarray, calendar: Calendar) -> np.ndarray:
    """For each period of the calendar, its phase's median ratio of a total to the level around it.

    A median ignores a shock. The level is the mean of one cycle's worth of periods. Beside a gap those are not one of
    each phase, so it is then taken again, against the index that they have.
    """
    assert calendar.season is not None
    (length, phases), index = calendar.season, np.ones(calendar.season.length)
    if len(totals) > length:
        recent = slice(max(len(totals) - CYCLES * length, 0), len(totals))
        has_gaps = (np.diff(calendar.times[recent]) > 1).any()
        sums = _cycle_sums(totals[recent], length)
        index = _medians(totals[recent], sums / length, phases[recent], length)
        for _ in range(3 if has_gaps else 0):
            levels = ratio(sums, _cycle_sums(index[phases[recent]], length))
            index = _medians(totals[recent], levels, phases[recent], length)
    return index[phases]


def _cycle_sums(values: np.ndarray, length: int) -> np.ndarray:
    """The sum of the ``length`` values around each, or of the first or last so many."""
    sums = np.convolve(values, np.ones(length), "valid")
    return sums.take(np.arange(len(values)) - length // 2, mode="clip")


def _medians(totals: np.ndarray, levels: np.ndarray, phases: np.ndarray, length: int) -> np.ndarray:
    """Each phase's median of total over level, or 1 if it has none."""
    ratios, phases = totals[levels > 0] / levels[levels > 0], phases[levels > 0]
    ranked = ratios[np.lexsort((ratios, phases))]
    counts = np.bincount(phases, minlength=length)
    starts, seen, medians = np.cumsum(counts) - counts, counts > 0, np.ones(length)
    medians[seen] = (ranked[(starts + (counts - 1) // 2)[seen]] + ranked[(starts + counts // 2)[seen]]) / 2
    return medians


def _slope(totals: np.ndarray, index: np.ndarray, times: np.ndarray, weights: np.ndarray) -> float:
    """The level's growth a period, by weighted least squares."""
    centred = times - ratio((weights * index) @ times, weights @ index)
    return float(ratio((weights * centred) @ totals, (weights * index) @ centred**2)) if len(totals) > 3 else 0.0
