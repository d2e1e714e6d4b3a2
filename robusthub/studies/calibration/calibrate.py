"""From a risk and a history of demand to a set and its budget."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from scipy import special

from ...errors import InputError
from ...history import History, history_on
from ...network import Network, as_network
from ...region import Region
from ...support import checks
from ...support.display import Block, Result, count, percent
from ...support.labels import quote
from ...support.run import Run
from ...uncertainty import Ellipsoid, NormBall, UncertaintySet
from .budget import Budget, periods_needed, student_limit
from .contrasts import covariance_factors
from .forecaster import Forecast, Forecaster, as_forecaster
from .recent import beside_recent, doubt_about_forecast
from .replay import Replay
from .seasons import calendar_of, dates_of
from .stability import doubt_about

MIN_PERIODS = 3
ONLY_WHILE_ALIKE = "The risk holds only while the future resembles this history."


def as_risk(risk: Any) -> float:
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) <= 0.5:
        raise InputError(f"risk is {quote(risk)}. Give a probability above 0 and at most 0.5, such as 0.05 for 5%.")
    return float(risk)


def budget_for(risk: float, assume: str = "normal") -> float:
    """The p = 2 budget at which an allocation's cost exceeds its worst case with probability at most ``risk``.

    It holds only if the set's covariance is the true one, so for a `NormBall` only if lanes are
    uncorrelated. Even a slight correlation makes the true risk many times larger: see `calibrate`.

    Parameters
    ----------
    risk
        A probability above 0 and at most 0.5.
    assume
        "normal": normal demand. "bounded": independent lanes with mean u, each within its sigma
        (Hoeffding). "any": any distribution with that covariance (Cantelli).

    Returns
    -------
    float
        The budget, in standard deviations of the cost.

    Raises
    ------
    InputError
        If the risk is out of range, or ``assume`` is none of the three.

    Examples
    --------
    >>> import robusthub as rh
    >>> round(rh.budget_for(0.05), 2), round(rh.budget_for(0.05, "any"), 2)
    (1.64, 4.36)
    """
    risk = as_risk(risk)
    budgets = {
        "normal": abs(float(special.ndtri(risk))),
        "bounded": math.sqrt(-2 * math.log(risk)),
        "any": math.sqrt((1 - risk) / risk),
    }
    return budgets[checks.choice(assume, "assume", budgets)]


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    """The result of `calibrate`: the network (or region) with the forecast as its demand, and the set around it.

    Attributes
    ----------
    network
        The network or region that was given, with the forecast as its demand.
    uncertainty
        An `Ellipsoid` or a `NormBall`, with the fitted budget.
    risk, periods
        The risk that was asked for, and the length of the history.
    horizon
        The number of periods that the promise is for. With None, the forecast is the history's mean.
    findings
        In sentences, how the forecast and the budget came about.
    doubt
        Why the promise should not be trusted, or an empty string.

    Examples
    --------
    >>> import robusthub as rh
    >>> fitted = rh.calibrate(rh.datasets.example()[0], rh.datasets.example_history(), horizon=1)
    >>> fitted.periods, fitted.doubt
    (96, '')
    """

    network: Any
    uncertainty: UncertaintySet
    risk: float
    periods: int
    horizon: int | None = None
    findings: tuple[str, ...] = ()
    doubt: str = ""

    @property
    def summary(self) -> str:
        """What is printed, but for the doubt."""
        kind = "correlated" if isinstance(self.uncertainty, Ellipsoid) else "independent"
        when = "" if self.horizon is None else f" in {_next(self.horizon, 'each of ')}"
        headline = (
            f"Budget {self.uncertainty.budget:.3f} for a risk of {percent(100 * self.risk)}{when}, from "
            f"{count(self.periods, 'period')}, with {kind} lanes."
        )
        return "\n".join([headline, *(self.findings or [ONLY_WHILE_ALIKE])])

    def _blocks(self) -> list[Block]:
        return [self.summary, self.doubt] if self.doubt else [self.summary]

    def __repr__(self) -> str:
        horizon = "" if self.horizon is None else f", horizon {self.horizon:,}"
        budget = f"budget {self.uncertainty.budget:.3f}"
        return f"Calibration(risk {self.risk:g}{horizon}, {count(self.periods, 'period')}, {budget})"


def as_history(history: Any, network: Network | Region) -> History:
    """The ``history`` argument of a function that calibrates, in the network's order."""
    history = history_on(history, network.nodes)
    if len(history) < MIN_PERIODS:
        raise InputError(
            f"history has {count(len(history), 'period')}, and calibration needs {MIN_PERIODS} or more. "
            "Give a longer history, or shorter periods."
        )
    return history


def calibrate(
    network: Network | Region,
    history: Any,
    *,
    risk: float = 0.05,
    correlated: bool = True,
    horizon: int | None = None,
    season: int | str | None = "auto",
    forecasts: Any = None,
    time_limit: float | None = None,
) -> Calibration:
    """The set within which a new period's cost stays, but for a chance of ``risk``.

    Give a ``horizon`` for real demand. The set's centre is then a forecast, its shape comes from the latest
    errors of such forecasts, and its budget from how far past costs came above theirs.

    Without one, the periods are taken as independent draws from one normal distribution. The centre is their
    mean, and with T periods the budget is ``t * sqrt(1 + 1 / T)``, where t is the quantile of Student's
    distribution with T - 1 degrees of freedom: the exact prediction limit of a fixed allocation's cost.

    Parameters
    ----------
    network
        A `Network`, or a `Region` whose hubs are yet to be chosen.
    history
        A `History` or a (T, n, n) array, the oldest period first.
    risk
        The share of periods that may cost more than the worst case: above 0, and at most 0.5.
    correlated
        True gives an `Ellipsoid`. False gives a `NormBall` with each lane's own deviation, which without a
        horizon is far too small where lanes rise together.
    horizon
        How many periods the allocation will be kept. The network's demand becomes a forecast of their mean.
    season
        Its length in periods, or None for no season. "auto" takes it from the periods' dates: a week of days, or
        a year of weeks, months or quarters. It is used only if it would have made past forecasts better.
    forecasts
        Your own forecast of each period of the history, made ``horizon`` periods ahead. Their errors make
        the set, and the network's demand stays, as your forecast of what comes next.
    time_limit
        Seconds. Past periods that a forecast could not be tested on by then are left out, and ``doubt`` says so.

    Returns
    -------
    Calibration
        The network at the forecast, and the set around it. Read its ``doubt``, which is empty if all looks well.

    Raises
    ------
    InputError
        If the history has too few periods for the horizon, its dates are out of order, or it names other nodes.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> fitted = rh.calibrate(network, rh.datasets.example_history(), risk=0.05, horizon=1)
    >>> round(fitted.uncertainty.budget, 1)
    1.8
    >>> rh.solve(fitted.network, fitted.uncertainty).status
    'optimal'
    """
    run = Run(time_limit)  # It is not entered: half a calibration is no use, so Ctrl-C raises at once.
    if not isinstance(network, Region):
        network = as_network(network)
    risk, history = as_risk(risk), as_history(history, network)
    if horizon is not None:
        forecaster = as_forecaster(history, horizon, season, forecasts, network.demand)
        return _around_forecast(network, forecaster, risk, correlated, run)
    if forecasts is not None or season not in ("auto", None):
        given = "season" if forecasts is None else "forecasts"
        raise InputError(f"{given} needs a horizon. Give horizon=1 to plan for the next period.")
    return _around_mean(network, history, risk, correlated)


def _around_mean(network: Network | Region, history: History, risk: float, correlated: bool) -> Calibration:
    periods, mean, factors = len(history), history.stack.mean(), covariance_factors(history.stack)
    budget = student_limit(risk, periods)
    uncertainty = Ellipsoid(factors, budget) if correlated else NormBall(factors.norms(), budget)
    total = beside_recent(mean.sum(), history.stack.totals(), calendar_of(history), 1)
    findings = f"The demand is the history's mean.\n{total}", ONLY_WHILE_ALIKE
    labelled = uncertainty.labelled(network.nodes)
    return Calibration(network.replace(demand=mean), labelled, risk, periods, None, findings, doubt_about(history))


def _around_forecast(
    network: Network | Region, forecaster: Forecaster, risk: float, correlated: bool, run: Run
) -> Calibration:
    periods, replay = len(forecaster.history), Replay(network, forecaster, risk, correlated)
    [(forecast, demand, uncertainty, budget)] = replay.outlooks(range(periods, periods + 1), run)
    made, *smoothing = _forecast_in_words(forecast, forecaster)
    total = beside_recent(demand.sum(), forecaster.history.stack.totals(), forecaster.calendar, forecaster.horizon)
    findings = [made, total, *smoothing, _budget_in_words(budget, risk)]
    if isinstance(network, Region):
        findings.append("A region has no hubs, so the errors are costed by direct distance.")
    doubts = [doubt_about_forecast(demand.sum(), forecaster, forecast.total), replay.shortcut]
    return Calibration(
        network.replace(demand=demand),
        uncertainty.labelled(network.nodes),
        risk,
        periods,
        forecaster.horizon,
        tuple(findings),
        "\n".join(filter(None, doubts)),
    )


def _next(horizon: int, of_several: str) -> str:
    return "the next period" if horizon == 1 else f"{of_several}the next {horizon:,} periods"


def _forecast_in_words(forecast: Forecast, forecaster: Forecaster) -> list[str]:
    if forecast.total is None:
        return ["The demand is your own forecast, and the errors of your past forecasts make the set."]

    def in_words(weight: float) -> str:
        return f"a weight of {weight:g} on the newest period" if weight else "the plain mean"

    if forecaster.calendar.season is None:
        season = "no season" if dates_of(forecaster.history.periods) is not None else "no season (there are no dates)"
    elif forecast.total.has_season:
        season = f"a season of {forecaster.calendar.season.length:,} periods"
    else:
        season = f"no season (one of {forecaster.calendar.season.length:,} periods would not have helped)"
    return [
        f"The demand is a forecast of {_next(forecaster.horizon, 'the mean of ')}, "
        f"with {'a' if forecast.total.has_trend else 'no'} trend and {season}.",
        f"Smoothing: {in_words(forecast.total.weight)} for the total, "
        f"and {in_words(forecast.share_weight)} for the lanes' shares.",
    ]


def _budget_in_words(budget: Budget, risk: float) -> str:
    if budget.quantile is not None:
        return (
            f"In {count(budget.scored, 'past period')}, a budget of {max(budget.quantile, 0):.3f} would have met "
            "this risk.\nThat is moved towards the budget for normal errors, by at most its standard error."
        )
    return (
        f"Too few periods could be tested for this risk ({budget.scored:,} of {periods_needed(risk):,} needed), "
        "so the budget is Student's limit, which assumes normal errors."
    )
