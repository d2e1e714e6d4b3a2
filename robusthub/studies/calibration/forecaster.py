"""A history and how to forecast it: the arguments that `calibrate` and `rolling_backtest` share."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...history import History, history_on
from ...support import checks
from ...support.display import count
from ...support.labels import positions, quote
from ...support.stack import Stack, dense_row
from .lanes import LanesInUse
from .seasons import Calendar, calendar_of, dates_of
from .shares import Shares
from .totals import TotalForecast, total_forecasts


class Forecast(NamedTuple):
    """One demand for some periods. ``total`` and ``share_weight`` say how it was made, unless it is the user's own.

    ``demand()`` works it out on the lanes in use. It must be called before the next forecast is drawn.
    """

    origin: int
    periods: range
    demand: Callable[[], np.ndarray]
    total: TotalForecast | None = None
    share_weight: float = 0.0


class Forecaster:
    """Forecasts a history at each origin.

    Parameters
    ----------
    own
        The user's forecast of each period and of what comes next, or None to forecast by smoothing.
    """

    def __init__(self, history: History, horizon: int, calendar: Calendar, own: Stack | None = None) -> None:
        self.history, self.horizon, self.calendar, self._own = history, horizon, calendar, own
        self.lanes = LanesInUse(len(history.nodes), history.stack, *([] if own is None else [own]))
        #: (periods, lanes in use) the history's demand.
        self.amounts = self.lanes.amounts(history.stack)

    def origins_from(self, start: int) -> range:
        """The origins whose forecasts cover each period from ``start`` on, once."""
        if self._own is None:
            return range(start, len(self.history), self.horizon)
        return range(start - self.horizon + 1, len(self.history) - self.horizon + 1)

    def forecasts(self) -> Iterator[Forecast]:
        """One for each origin, from the first that has one to T."""
        return self._smoothed() if self._own is None else self._given(self.lanes.amounts(self._own))

    def _smoothed(self) -> Iterator[Forecast]:
        shares = Shares(self.lanes, self.amounts, self.horizon)
        for known, total in enumerate(total_forecasts(self.history.stack.totals(), self.calendar, self.horizon), 1):
            shares.advance()
            yield Forecast(
                known, range(known, known + self.horizon), partial(shares.of, total.value), total, shares.weight
            )

    def _given(self, amounts: sparse.csr_array) -> Iterator[Forecast]:
        periods = len(self.history)
        for at in range(periods + self.horizon):
            yield Forecast(at - self.horizon + 1, range(at, at + 1), partial(dense_row, amounts, min(at, periods)))


def shortest_history(horizon: int) -> int:
    """One period to start from, and two whole horizons to err on."""
    return 2 * horizon + 1


def as_forecaster(history: History, horizon: Any, season: Any, forecasts: Any, latest: np.ndarray) -> Forecaster:
    """The arguments, checked. The history has three periods or more, and ``latest`` follows the user's forecasts."""
    horizon = checks.whole(horizon, "horizon", 1)
    if len(history) < shortest_history(horizon):
        raise InputError(
            f"horizon is {horizon:,}, but a history of {count(len(history), 'period')} can test a horizon of at most "
            f"{(len(history) - 1) // 2:,}. Give that or less, or a longer history."
        )
    _check_order(history)
    calendar = calendar_of(history, _season_length(season, len(history), forecasts is not None), horizon)
    if forecasts is None:
        return Forecaster(history, horizon, calendar)
    layers = [_own_forecasts(forecasts, history).matrix, Stack.of(latest[None]).matrix]
    return Forecaster(history, horizon, calendar, Stack(sparse.vstack(layers, format="csr")))


def _season_length(season: Any, periods: int, has_own_forecasts: bool) -> int | None:
    """The ``season`` argument as a number of periods, or None if the dates are to give it."""
    if season is None:
        return 1
    if isinstance(season, str) and season == "auto":
        return None
    if has_own_forecasts:
        raise InputError("season is for the built-in forecast, and forecasts replaces that. Leave one of them out.")
    if isinstance(season, str):
        raise InputError(f'season is {quote(season)}. Give a number of periods, "auto" or None.')
    length = checks.whole(season, "season", 1)
    if length >= periods:
        raise InputError(
            f"season is {length:,}, but the history has only {count(periods, 'period')}. "
            "Give a history that is longer than the season, or no season."
        )
    return length


def _check_order(history: History) -> None:
    dates = dates_of(history.periods)
    for at in [] if dates is None else np.flatnonzero(dates[1:] < dates[:-1])[:1]:
        raise InputError(
            f"history: period {quote(history.periods[at + 1])} comes after {quote(history.periods[at])}. "
            "A forecast needs the periods in order, the oldest first."
        )


def _own_forecasts(forecasts: Any, history: History) -> Stack:
    """They meet the history's periods by label, or by position if either has only the default numbers."""
    try:
        given = history_on(forecasts, history.nodes)
    except InputError as error:
        raise InputError(f"forecasts: {error}") from None
    if not any(each.periods == tuple(range(len(each))) for each in (given, history)):
        return given.stack.take(positions(history.periods, given.periods, "history", "periods of forecasts"))
    if len(given) != len(history):
        raise InputError(
            f"forecasts has {count(len(given), 'period')}, and history has {len(history):,}. "
            "Give one forecast for each period of the history."
        )
    return given.stack
