"""A history lived through period by period: forecast, promise, see the outcome, and learn from the error."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...network import Network
from ...region import Region
from ...support.display import count
from ...support.run import Run
from ...support.stack import check_size, dense_row, stored_row
from ...uncertainty import UncertaintySet
from .budget import Budget, fit_budget, look_back
from .forecaster import Forecast, Forecaster
from .lanes import LanesInUse
from .spread import KEPT, ForecastError, Spread

#: A deviation that rests on fewer errors is too unsure to measure a score by.
SETTLED = 4
#: A deviation below this share of the cost is no more than rounding.
SMALLEST_DEVIATION = 1e-9
#: How many steps of work may follow the deadline: about a third of a second.
OVERTIME = 350_000_000


class Outlook(NamedTuple):
    """What could be said at one origin: the forecast, its (n, n) demand, and the set around that."""

    forecast: Forecast
    demand: np.ndarray
    uncertainty: UncertaintySet
    budget: Budget


class Replay:
    """Goes through a history once, and carries its forecasts, their errors and their scores forward."""

    def __init__(self, network: Network | Region, forecaster: Forecaster, risk: float, correlated: bool) -> None:
        periods, lanes = forecaster.amounts.shape
        remedy = "Give a history with fewer nodes."
        check_size(min(KEPT + forecaster.horizon, periods) * lanes, f"The errors of {lanes:,} lanes", remedy)
        self._network, self._forecaster = network, forecaster
        self._risk, self._correlated = risk, correlated
        self._errors: deque[ForecastError] = deque(maxlen=KEPT + forecaster.horizon - 1)
        self._scores: list[list[float]] = [[] for _ in range(periods)]
        self._skipped = 0

    @property
    def shortcut(self) -> str:
        """A sentence, if the time limit has left the set with less to rest on."""
        if not self._skipped:
            return ""
        return (
            f"The time limit left {count(self._skipped, 'past period')} untested, so the set and its budget rest on "
            "fewer errors. Raise the limit."
        )

    def outlooks(self, origins: range, run: Run) -> Iterator[Outlook]:
        """The outlook at each of some origins. None depends on a later period.

        Ctrl-C ends them at once. After the deadline they go on for `OVERTIME`, which sees a small history through.
        The first is always given, even if it must rest on only a few past periods.
        """
        horizon, lanes = self._forecaster.horizon, self._forecaster.lanes
        first_scored = origins[0] - look_back(self._risk) - horizon
        spare = OVERTIME
        for erred, forecast in enumerate(self._forecaster.forecasts(), 1 - horizon):
            ahead = origins[0] - forecast.origin
            if run.interrupt.is_set() or (spare < 0 and ahead < 0):
                return
            if forecast.origin < first_scored - KEPT - horizon:
                continue
            if run.stopped:
                if ahead > 0 and not self._is_worth_testing(ahead, spare):
                    self._skipped += 1
                    continue
                spare -= _outlook_steps(lanes) if forecast.origin in origins else _testing_steps(lanes)
            demand = forecast.demand()
            costs = lanes.route_costs(self._network, demand)
            errors = [error for error in self._errors if error.period < forecast.origin][-KEPT:]
            if forecast.origin in origins:
                yield self._outlook(forecast, demand, costs, Spread(errors, self._correlated), erred)
            if forecast.origin == origins[-1]:
                return
            if forecast.origin >= first_scored and len(errors) >= SETTLED:
                self._score(forecast, demand, costs, Spread(errors, self._correlated).deviation)
            self._keep_error(forecast.periods[-1], demand, costs)

    def _is_worth_testing(self, ahead: int, spare: int) -> bool:
        """Whether an origin, so far before the first outlook, gives one of the last errors or fits the spare steps."""
        horizon, lanes = self._forecaster.horizon, self._forecaster.lanes
        return horizon <= ahead < horizon + SETTLED or ahead * _testing_steps(lanes) + _outlook_steps(lanes) <= spare

    def _outlook(
        self, forecast: Forecast, demand: np.ndarray, costs: np.ndarray, spread: Spread, erred: int
    ) -> Outlook:
        """``erred`` is the number of past periods that had a forecast."""
        lanes, amounts, known = self._forecaster.lanes, self._forecaster.amounts, forecast.origin
        budget = fit_budget(self._scores[:known], self._risk, min(spread.sample_size, erred / self._forecaster.horizon))
        recent = min(KEPT, known)
        uses = np.bincount(
            amounts.indices[amounts.indptr[known - recent] : amounts.indptr[known]], minlength=len(lanes)
        )
        uncertainty = spread.as_set(budget.value, lanes, demand, costs, is_rare=2 * uses < recent)
        return Outlook(forecast, lanes.square(demand), uncertainty, budget)

    def _score(self, forecast: Forecast, demand: np.ndarray, costs: np.ndarray, deviation: float) -> None:
        """Note by how many deviations the cost of each period that a forecast covered came above it."""
        amounts, expected = self._forecaster.amounts, demand @ costs
        for period in forecast.periods if deviation > SMALLEST_DEVIATION * expected else ():
            if period < len(self._scores):
                used, came = stored_row(amounts, period)
                cost = came @ costs[used]
                self._scores[period].append((cost - expected) / deviation)

    def _keep_error(self, period: int, demand: np.ndarray, costs: np.ndarray) -> None:
        """Each period gives the set one error: that of the earliest forecast that covered it."""
        if period < len(self._scores):
            error = dense_row(self._forecaster.amounts, period)
            error -= demand
            added = error * costs
            self._errors.append(ForecastError(period, error, added.sum(), added @ added))


def _testing_steps(lanes: LanesInUse) -> int:
    """About what it takes to test one forecast."""
    return 500_000 + 50 * len(lanes)


def _outlook_steps(lanes: LanesInUse) -> int:
    """About what an outlook takes, with the hurried solves that follow it."""
    return 4_000_000 + 1_000 * len(lanes) + 150 * lanes.n**2
