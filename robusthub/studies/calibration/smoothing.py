"""Forecasts by exponential smoothing: one of the total demand, and one of each lane's share in it.

The two are smoothed apart, since a total can move fast while the shares of sparse lanes need a long memory.
Many candidates run side by side, and each forecast comes from the one that had erred least until then.
An *origin* is the number of periods that are known when a forecast is made.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .seasons import Season

#: The candidates for the weight of the newest period: from the plain mean to all but the last period alone.
WEIGHTS = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99])
#: What is left after one period of a candidate's past errors, and of a period's weight in the trend.
ERROR_MEMORY, TREND_MEMORY = 0.99, 0.97
#: How many of the latest cycles make the seasonal index.
CYCLES = 8
#: A lane has closed once the last period in which it was used keeps less than this share of its weight.
FORGOTTEN = 1e-3


class Smoothing(NamedTuple):
    """How a forecast was made. A weight is the newest period's, and ``season`` is a number of periods."""

    total_weight: float
    share_weight: float
    trend: bool
    season: int | None


class Forecast(NamedTuple):
    """One (n, n) demand for some periods. ``smoothing`` is None if the forecast is the user's own."""

    demand: np.ndarray
    periods: range
    smoothing: Smoothing | None = None


def smoothed(demands: np.ndarray, horizon: int, season: Season | None) -> Iterator[Forecast]:
    """At each origin from 1 to T, a forecast of the mean of the next ``horizon`` periods."""
    totals = demands.sum(axis=(1, 2))
    weights = (1 - WEIGHTS[:, None]) ** np.arange(len(totals))[::-1]
    origins = range(1, len(totals) + 1)
    candidates = np.array([_total_forecasts(totals[:known], weights[:, -known:], horizon, season) for known in origins])
    flat = candidates.reshape(len(totals), -1, 1)
    best = _best_so_far(flat, np.ones(len(totals)), totals[:, None], horizon)
    for at, (shares, share_weight) in enumerate(_shares(demands, horizon)):
        seasonal, trend, weight = np.unravel_index(best[at], candidates.shape[1:])
        length = season.length if season and seasonal else None
        smoothing = Smoothing(float(WEIGHTS[weight]), share_weight, bool(trend), length)
        yield Forecast(flat[at, best[at], 0] * shares, range(at + 1, at + 1 + horizon), smoothing)


def _best_so_far(candidates: np.ndarray, scale: np.ndarray, actual: np.ndarray, horizon: int) -> np.ndarray:
    """At each origin, the candidate whose errors have been least, or the first of those that tie.

    ``candidates`` is (origins, candidates, values). Times a period's ``scale``, they forecast its ``actual`` values.
    """
    best, loss = np.zeros(len(actual), dtype=int), np.zeros(candidates.shape[1])
    for period in range(1, len(actual)):
        errors = scale[period] * candidates[max(period - horizon, 0) : period] - actual[period]
        loss = ERROR_MEMORY * loss + np.linalg.norm(errors, axis=2).sum(axis=0)
        rounding = 1e-9 * np.linalg.norm(actual[period])
        best[period] = np.argmax(loss <= loss.min() + rounding)
    return best


def _total_forecasts(totals: np.ndarray, weights: np.ndarray, horizon: int, season: Season | None) -> np.ndarray:
    """The candidates for the mean total after these: without and with the season, the same for a trend, by weight.

    The model is ``total = index * (level + slope * time)``. The level is a ratio of two smoothed sums, so that
    no total is divided by its index, which is 0 on a day when nothing ever moves. ``weights`` has a row for
    each of `WEIGHTS`, and a column for each total.
    """
    known = len(totals)
    indices = [np.ones(known + horizon)]
    if season:
        indices.append(_seasonal_index(totals, season)[season.phases[: known + horizon]])
    ages, leads = np.arange(known)[::-1], 1 + np.arange(horizon)
    forecasts = np.empty((len(indices), 2, len(WEIGHTS)))
    for seasonal, index in enumerate(indices):
        past, future = index[:known], index[known:]
        for trend, slope in enumerate((0.0, _slope(totals, past))):
            level = _ratio(weights @ (totals + slope * ages * past), weights @ past)
            forecasts[seasonal, trend] = level * future.mean() + slope * (leads * future).mean()
    return forecasts.clip(0)


def _seasonal_index(totals: np.ndarray, season: Season) -> np.ndarray:
    """For each phase, the median ratio of a total to the mean of the cycle around it. A median ignores a shock."""
    length, index = season.length, np.ones(season.length)
    if len(totals) <= length:
        return index
    recent = slice(max(len(totals) - CYCLES * length, 0), len(totals))
    means = np.convolve(totals[recent], np.ones(length) / length, "valid")
    means = np.pad(means, (length // 2, (length - 1) // 2), "edge")
    ratios, phases = totals[recent][means > 0] / means[means > 0], season.phases[recent][means > 0]
    ranked = ratios[np.lexsort((ratios, phases))]
    seen, counts = np.unique(phases, return_counts=True)
    starts = np.cumsum(counts) - counts
    index[seen] = (ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2
    return index


def _slope(totals: np.ndarray, index: np.ndarray) -> float:
    """The level's growth a period, by least squares in which recent periods weigh more."""
    times = np.arange(1 - len(totals), 1)
    weights = TREND_MEMORY**-times
    centred = times - _ratio((weights * index) @ times, weights @ index)
    return float(_ratio((weights * centred) @ totals, (weights * index) @ centred**2)) if len(totals) > 3 else 0.0


def _shares(demands: np.ndarray, horizon: int) -> Iterator[tuple[np.ndarray, float]]:
    """At each origin, the lanes' shares of the total, and the weight that had best foretold the nodes' shares."""
    by_node = np.hstack([demands.sum(axis=2), demands.sum(axis=1)])
    candidates = np.array([_ratio(sums, sums.sum(axis=1, keepdims=True)) for sums in _running_sums(by_node)])
    best = _best_so_far(candidates, by_node.sum(axis=1), by_node, horizon)
    by_lane = demands.reshape(len(demands), -1)
    unused_for = np.zeros(by_lane.shape[1], dtype=int)
    for latest, sums, weight in zip(by_lane, _running_sums(by_lane), best, strict=True):
        unused_for = np.where(latest > 0, 0, unused_for + latest.any())
        is_open = (1 - WEIGHTS[weight]) ** np.arange(unused_for.max() + 1) >= FORGOTTEN
        kept = sums[weight] * is_open[unused_for]
        yield _ratio(kept, kept.sum()).reshape(demands.shape[1:]), float(WEIGHTS[weight])


def _running_sums(rows: np.ndarray) -> Iterator[np.ndarray]:
    """After each row, the discounted sum of the rows so far, for each weight. One array is used for them all."""
    sums = np.zeros((len(WEIGHTS), rows.shape[1]))
    for row in rows:
        sums *= 1 - WEIGHTS[:, None]
        sums += row
        yield sums


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The quotient, or 0 where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.inf)
