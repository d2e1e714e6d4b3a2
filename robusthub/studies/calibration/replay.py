"""A history lived through period by period: forecast, promise, see the outcome, and learn from the error."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...history import History, history_on
from ...improve.moves import move_costs
from ...network import Network, nearest_hubs, route_costs
from ...region import Region
from ...support import checks
from ...support.display import count
from ...support.labels import positions, quote
from ...terms.transport import Transport
from .budget import Budget, fit_budget, look_back
from .seasons import Season, dates_of, find_season
from .smoothing import Forecast, smoothed
from .spread import KEPT, Spread, fit_spread

#: A deviation that rests on fewer errors is too unsure to measure a score by.
SETTLED = 4
#: A deviation below this share of the cost is rounding.
NEGLIGIBLE = 1e-9


class Outlook(NamedTuple):
    """What could be said at one origin."""

    forecast: Forecast
    spread: Spread
    budget: Budget


@dataclass(frozen=True)
class Forecaster:
    """A history and how to forecast it, checked. ``own`` is the user's (T, n, n) forecasts, if there are any."""

    history: History
    horizon: int
    season: Season | None
    own: np.ndarray | None

    def origins_from(self, start: int) -> range:
        """The origins whose forecasts cover each period from ``start`` on, once."""
        if self.own is None:
            return range(start, len(self.history), self.horizon)
        return range(start - self.horizon + 1, len(self.history) - self.horizon + 1)

    def forecasts(self, latest: np.ndarray) -> Iterator[Forecast]:
        """One for each origin from 0 to T. Where the user's own have run out, ``latest`` stands in."""
        periods = len(self.history)
        if self.own is None:
            yield Forecast(latest, range(0))
            yield from smoothed(self.history.demands, self.horizon, self.season)
        else:
            for at in range(self.horizon - 1, self.horizon + periods):
                yield Forecast(self.own[at] if at < periods else latest, range(at, at + 1))


def shortest_history(horizon: int) -> int:
    """One period to start from, and two whole horizons to err on."""
    return 2 * horizon + 1


def as_forecaster(history: History, horizon: Any, season: Any, forecasts: Any) -> Forecaster:
    """The arguments that `calibrate` and `rolling_backtest` share. The history has three periods or more."""
    horizon = checks.whole(horizon, "horizon", 1)
    if len(history) < shortest_history(horizon):
        raise InputError(
            f"horizon is {horizon:,}, but a history of {count(len(history), 'period')} can test a horizon of at most "
            f"{(len(history) - 1) // 2:,}. Give that or less, or a longer history."
        )
    _check_order(history)
    automatic = isinstance(season, str) and season == "auto"
    if forecasts is not None:
        if not automatic and season is not None:
            raise InputError("season is for the built-in forecast, and forecasts replaces that. Leave one of them out.")
        return Forecaster(history, horizon, None, _own_forecasts(forecasts, history))
    if season is None:
        return Forecaster(history, horizon, None, None)
    if isinstance(season, str) and not automatic:
        raise InputError(f'season is {quote(season)}. Give a number of periods, "auto" or None.')
    length = None if automatic else checks.whole(season, "season", 1)
    if length is not None and length >= len(history):
        raise InputError(
            f"season is {length:,}, but the history has only {count(len(history), 'period')}. "
            "Give a history that is longer than the season, or no season."
        )
    return Forecaster(history, horizon, None if length == 1 else find_season(history.periods, length, horizon), None)


def _check_order(history: History) -> None:
    dates = dates_of(history.periods)
    for at in [] if dates is None else np.flatnonzero(dates[1:] < dates[:-1])[:1]:
        raise InputError(
            f"history: period {quote(history.periods[at + 1])} comes after {quote(history.periods[at])}. "
            "A forecast needs the periods in order, the oldest first."
        )


def _own_forecasts(forecasts: Any, history: History) -> np.ndarray:
    """They meet the history's periods by label, or by position if either has only the default numbers."""
    try:
        forecasts = history_on(forecasts, history.nodes)
    except InputError as error:
        raise InputError(f"forecasts: {error}") from None
    if not any(each.periods == tuple(range(len(each))) for each in (forecasts, history)):
        return forecasts.demands[positions(history.periods, forecasts.periods, "history", "periods of forecasts")]
    if len(forecasts) != len(history):
        raise InputError(
            f"forecasts has {count(len(forecasts), 'period')}, and history has {len(history):,}. "
            "Give one forecast for each period of the history."
        )
    return forecasts.demands


def replay(
    network: Network | Region, forecaster: Forecaster, risk: float, correlated: bool, origins: range
) -> Iterator[Outlook]:
    """The outlook after each of some numbers of periods. None depends on a later period."""
    demands, horizon = forecaster.history.demands.reshape(len(forecaster.history), -1), forecaster.horizon
    scores: list[list[float]] = [[] for _ in demands]
    if forecaster.own is None:
        errors, first_error = np.empty_like(demands), horizon
    else:
        errors, first_error = demands - forecaster.own.reshape(demands.shape), 0
    first_needed = max(origins[0] - look_back(risk) - horizon, first_error + 1)
    for known, forecast in enumerate(islice(forecaster.forecasts(network.demand), origins[-1] + 1)):
        covered = [period for period in forecast.periods if period < len(demands)]
        # Each period gives the set one error: that of the earliest forecast that covered it.
        if forecaster.own is None and len(covered) == horizon:
            errors[covered[-1]] = demands[covered[-1]] - forecast.demand.ravel()
        if known < first_needed:
            continue
        costs = _route_costs(network, forecast.demand).ravel()
        spread = fit_spread(errors[max(known - KEPT, first_error) : known], costs, correlated)
        if known in origins:
            sample_size = min(spread.sample_size, (known - first_error) / horizon)
            yield Outlook(forecast, spread, fit_budget(scores[:known], risk, sample_size))
        expected = forecast.demand.ravel() @ costs
        if known - first_error >= SETTLED and spread.deviation > NEGLIGIBLE * expected:
            for period in covered:
                scores[period].append((demands[period] @ costs - expected) / spread.deviation)


def _route_costs(network: Network | Region, demand: np.ndarray) -> np.ndarray:
    """What a unit costs on each lane, under an allocation that is made for a forecast.

    Such an allocation looks cheaper at the forecast than it will turn out, and the scores must include that.
    Moving all nodes to their best hubs for as long as that pays is near enough to a solve. A region's lanes go direct.
    """
    if isinstance(network, Region):
        return network.distance
    chosen, tangent = nearest_hubs(network), Transport(network).tangent_at(demand)
    costs = route_costs(network, chosen)
    while True:
        changes = move_costs(tangent, network.allowed, chosen)
        chosen = np.where(changes.min(axis=1) < 0, changes.argmin(axis=1), chosen)
        moved = route_costs(network, chosen)
        if np.vdot(demand, moved) >= np.vdot(demand, costs):
            return costs
        costs = moved
