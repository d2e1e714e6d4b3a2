"""A forecast's total beside those of the recent periods, and whether it should be doubted."""

import math
from collections import deque

import numpy as np

from ...support.display import amount, count
from ...support.labels import Labels, printable
from .forecaster import Forecaster
from .seasons import Calendar, dates_of
from .totals import TotalForecast, seasonal_index, total_forecasts

#: So many periods are recent, or four cycles of a season of at most a week of days.
RECENT, SHORT_SEASON = 12, 7
#: A period is unusual if it is this many times as far from its usual total as four periods in five stay, and
#: differs from it by this factor at least.
UNUSUAL, LEAST_UNUSUAL = 2.5, 1.25
#: A forecast rests on unusual periods if they change it by this factor.
INFLUENCE = 1.1
#: A forecast is far from the usual total if a period there would be unusual, but at a factor between these two.
FAR = 1.5, 2.0


def beside_recent(total: float, totals: np.ndarray, calendar: Calendar, horizon: int) -> str:
    """A sentence that sets a forecast's total beside the last periods'."""
    recent = min(_recent(calendar, horizon), len(totals))
    last = "The last period had" if horizon == 1 else f"The last {horizon:,} periods averaged"
    return (
        f"Its total is {amount(total)} a period. {last} {amount(totals[-horizon:].mean())}, and the last "
        f"{recent:,} averaged {amount(totals[-recent:].mean())}."
    )


def doubt_about_forecast(total: float, forecaster: Forecaster, smoothed: TotalForecast | None) -> str:
    """Why a forecast with this total should not be trusted, or an empty string. The user's own is not ``smoothed``."""
    totals, calendar, horizon = forecaster.history.stack.totals(), forecaster.calendar, forecaster.horizon
    known, recent = len(totals), min(_recent(calendar, horizon), len(totals))
    usual = _usual_totals(totals, calendar, recent, smoothed is not None and smoothed.has_season)
    distances = _distances(totals, usual[:known])
    ordinary = max(UNUSUAL * np.quantile(distances[-8 * recent :], 0.8), math.log(LEAST_UNUSUAL))
    unusual = np.flatnonzero((distances > ordinary) & (np.arange(known) >= known - recent))
    if smoothed and len(unusual):
        mended = totals.copy()
        mended[unusual] = usual[unusual]
        [without] = deque(total_forecasts(mended, calendar, horizon), maxlen=1)
        if _distances(total, without.value) > math.log(INFLUENCE):
            return _rests_on(unusual, forecaster.history.periods, totals, usual, total, without.value)
    expected = usual[known:].mean()
    on_trend = expected * _steady_growth(totals[-recent:], usual[known - recent : known], horizon)
    if _distances(total, np.array([expected, on_trend])).min() <= np.clip(ordinary, *np.log(FAR)):
        return ""
    span = _in_ranges(np.arange(known - recent, known), forecaster.history.periods)
    remedy = (
        "If demand has not changed so much, leave out the periods that differ with --exclude or --until "
        "(in Python, give them to read_history)."
        if smoothed
        else "Check that the network's demand is your forecast of one period, in the history's units."
    )
    return (
        f"This forecast may not be trusted: its total of {amount(total)} is far from the {amount(expected)} that is "
        f"usual in the last {count(recent, 'period')}, {span}.\n{remedy}"
    )


def _recent(calendar: Calendar, horizon: int) -> int:
    length = calendar.season.length if calendar.season else 0
    return max(RECENT, 2 * horizon, 4 * length if length <= SHORT_SEASON else 0)


def _usual_totals(totals: np.ndarray, calendar: Calendar, recent: int, has_season: bool) -> np.ndarray:
    """For each period of the calendar, its seasonal index times the median level of its stretch of periods.

    The stretches are counted back from the last period, and the periods ahead belong to the last.
    """
    is_settled = calendar.season is not None and len(totals) >= 3 * calendar.season.length
    index = seasonal_index(totals, calendar) if has_season or is_settled else np.ones(len(calendar.times))
    levels = np.zeros(len(index))
    for end in range(len(totals), 0, -recent):
        stretch = slice(max(end - recent, 0), end)
        moves = index[stretch] > 0
        levels[stretch] = np.median(totals[stretch][moves] / index[stretch][moves]) if moves.any() else 0
    levels[len(totals) :] = levels[len(totals) - 1]
    return levels * index


def _steady_growth(totals: np.ndarray, usual: np.ndarray, horizon: int) -> float:
    """Where a line through the totals, as multiples of the usual ones, leads. Its slope is the median of all pairs'."""
    times = np.flatnonzero(usual)
    if len(times) < 2:
        return 1.0
    multiples, (first, second) = totals[times] / usual[times], np.triu_indices(len(times), 1)
    slope = np.median((multiples[second] - multiples[first]) / (times[second] - times[first]))
    return max(float(np.median(multiples + slope * (len(totals) + (horizon - 1) / 2 - times))), 0.0)


def _distances(totals: np.ndarray | float, usual: np.ndarray | float) -> np.ndarray:
    """The logarithm of the larger over the smaller, which counts as a thousandth of it at least."""
    larger = np.maximum(np.maximum(totals, usual), np.finfo(float).tiny)
    smaller = np.where(np.equal(totals, usual), larger, np.minimum(totals, usual))
    return -np.log(np.maximum(smaller / larger, 1e-3))


def _rests_on(
    unusual: np.ndarray, periods: Labels, totals: np.ndarray, usual: np.ndarray, total: float, without: float
) -> str:
    named, one = _in_ranges(unusual, periods), len(unusual) == 1
    holidays = ", or public holidays with --holidays CODE" if _are_days(periods) else ""
    exclude = named if dates_of(periods) is not None else ",".join(_label(periods[at]) for at in unusual)
    return (
        f"This forecast should not be trusted: it rests on {count(len(unusual), 'unusual period')}, {named}, with "
        f"{amount(totals[unusual].mean())} a period where {amount(usual[unusual].mean())} is usual.\n"
        f"Had {'it' if one else 'they'} been usual, its total would be {amount(without)}, and not {amount(total)}.\n"
        f"Unless the change will last, leave {'it' if one else 'them'} out with --exclude {exclude}{holidays} "
        "(in Python, give that to read_history)."
    )


def _in_ranges(places: np.ndarray, periods: Labels) -> str:
    """Some periods as ``exclude`` takes them, with neighbours joined into ranges."""
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    return ",".join("..".join(dict.fromkeys(_label(periods[at]) for at in run[[0, -1]])) for run in runs)


def _label(period: object) -> str:
    return printable(period).removesuffix(" 00:00:00")


def _are_days(periods: Labels) -> bool:
    dates = dates_of(periods)
    return dates is not None and np.diff(dates).min() == np.timedelta64(1, "D")
