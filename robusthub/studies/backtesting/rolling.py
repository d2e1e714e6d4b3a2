"""A backtest in which the allocations are made afresh as time goes on."""

from typing import Any

import numpy as np

from ...conic.settings import Conic
from ...constraints import Constraints
from ...errors import InfeasibleError, InputError, SolveError
from ...network import Network, as_network
from ...problem import Problem, pose
from ...solving.settings import Settings
from ...solving.solver import Solver
from ...solving.ties.moves import safer_tie
from ...support import checks
from ...support.display import count
from ...support.run import Run, bar
from ..calibration.budget import Budget
from ..calibration.calibrate import as_history, as_risk
from ..calibration.forecaster import as_forecaster, shortest_history
from ..calibration.replay import Replay
from .ledger import Decision, Ledger
from .out_of_sample import NAMES, OutOfSampleTest, budget_note, budget_range


def rolling_backtest(
    network: Network,
    history: Any,
    *,
    risk: float = 0.05,
    horizon: int = 1,
    start: int | None = None,
    season: int | str | None = "auto",
    forecasts: Any = None,
    correlated: bool = True,
    budget: float | None = None,
    criterion: str = "worst",
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> OutOfSampleTest:
    """What `calibrate` and `solve` would have promised and cost, run every ``horizon`` periods on the past alone.

    Parameters
    ----------
    network
        The hubs and the unit costs. Its demand is not used.
    history
        A `History` or a (T, n, n) array, the oldest period first.
    risk, horizon, season, correlated
        As for `calibrate`.
    start
        How many periods come before the first that is tested. By default a third of the history.
    forecasts
        Your own forecast of each period, made ``horizon`` periods ahead. Each period then has allocations of its own.
    budget
        One to use in every period, in place of the fitted ones.
    criterion
        What the robust allocation minimises, as for `solve`: "worst" or "mean".
    method, seed, progress
        As for `solve`.
    constraints
        As for `solve`. Where no allocation meets them, the last one is kept, and the period still counts. A `MaxMoves`
        counts from its own allocation in every period. Under a `Capacity` with a price, each period pays for the
        overflow that really happened.
    time_limit
        Seconds for the whole call, shared among the periods. At the limit, or on Ctrl-C, the result holds the periods
        that were reached, and says so.

    Returns
    -------
    Backtest
        Of "nominal" and "robust", whose ``promises`` move with the periods. Printed, it says whether the promise held.
        With a `Capacity`, ``to_frame()`` gains ``overloaded`` and ``infeasible``, and ``loads`` has each hub's loads.

    Raises
    ------
    InputError
        If the history is too short for the horizon or for ``start``, or another argument is not valid.
    KeyboardInterrupt
        On Ctrl-C before the first period is tested.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> test = rh.rolling_backtest(network, rh.datasets.example_history(), start=90)
    >>> test.costs.shape, test.status
    ((6, 2), 'optimal')
    """
    with Run(time_limit, progress) as run:
        network, risk = as_network(network), as_risk(risk)
        history = as_history(history, network)
        start = _start(start, len(history), checks.whole(horizon, "horizon", 1))
        budget = None if budget is None else checks.number(budget, "budget")
        forecaster = as_forecaster(history, horizon, season, forecasts, network.demand)
        settings = Settings(method, seed)
        replay, ledger = Replay(network, forecaster, risk, correlated), Ledger(history, risk, criterion)
        decisions: dict[str, Decision] = {}
        fitted, reached = [], start
        run.line["task"] = lambda: bar(reached - start, len(history) - start, "periods")
        for outlook in replay.outlooks(forecaster.origins_from(start), run):
            periods = range(reached, min(outlook.forecast.periods.stop, len(history)))
            uncertainty = outlook.uncertainty if budget is None else outlook.uncertainty.with_budget(budget)
            problem = pose(network.replace(demand=outlook.demand), uncertainty, constraints, criterion)
            # Twice an even share of the time, since most solves need far less than the hardest.
            share = run.share(2 * len(periods) / (len(history) - reached + len(periods)))
            try:
                decisions = _decide(problem, settings, decisions, share)
            except KeyboardInterrupt:
                run.interrupt.set()
            if run.interrupt.is_set():
                break
            ledger.record(periods, decisions)
            fitted.append(outlook.budget)
            reached = periods.stop
        if not fitted:
            raise KeyboardInterrupt
    every = "period" if forecasts is not None or horizon == 1 else f"{horizon:,} periods"
    heading = (
        f"Calibrated and solved every {every} on the past alone, from period {start + 1:,} of {len(history):,}, "
        f"with {budget_range([each.value for each in fitted] if budget is None else [budget])}.\n"
        f"Cost a period, over {count(reached - start, 'period')}:"
    )
    stopped = run.stopped if reached < len(history) else ""
    notes = [_about_budgets(fitted, budget), replay.shortcut, _about_stop(stopped, len(history) - reached)]
    return ledger.close(heading, [*notes, run.noted("")], stopped)


def _about_budgets(fitted: list[Budget], given: float | None) -> str:
    fell_back = sum(budget.quantile is None for budget in fitted)
    if given is not None or not fell_back:
        return budget_note(given, [budget.value for budget in fitted])
    return (
        f"In {fell_back:,} of {count(len(fitted), 'calibration')}, the past was too short for this risk, "
        "and the budget was Student's limit."
    )


def _about_stop(stopped: str, periods_left: int) -> str:
    cause = "interrupted" if stopped == "interrupted" else "the time limit passed"
    return f"Partial: {cause} with {count(periods_left, 'period')} to go." if stopped else ""


def _start(start: Any, periods: int, horizon: int) -> int:
    fewest = shortest_history(horizon)
    if periods <= fewest:
        remedy = f"a horizon of at most {(periods - 2) // 2:,}, or " if periods > shortest_history(1) else ""
        raise InputError(
            f"A horizon of {horizon:,} needs {fewest:,} periods to fit on and one to test on, but the history has "
            f"{periods:,}. Give {remedy}a longer history."
        )
    start = max(periods // 3, fewest) if start is None else checks.whole(start, "start")
    if not fewest <= start < periods:
        raise InputError(
            f"start is {start:,}. Give {fewest:,} to {periods - 1:,}: a horizon of {horizon:,} needs {fewest:,} "
            "periods to fit on, and one must be left to test on."
        )
    return start


def _decide(guarded: Problem, settings: Settings, last: dict[str, Decision], run: Run) -> dict[str, Decision]:
    """The two allocations. Where none is found, the last stays.

    Ties are broken by single moves. To break them exactly, as `compare` does, can take many times the solves.
    """
    certain = guarded.under(None)
    kept = {name: decision.chosen for name, decision in last.items()}
    try:
        offers = [] if settings.is_paper or not kept else [kept["nominal"]]
        nominal = Solver(certain, settings, repeated=True).solve(run.share(0.5), offers=offers)
    except SolveError as error:
        status = _failure(error, certain)
        kept = kept or dict.fromkeys(NAMES, _first_allocation(certain, settings, run))
        return {
            "nominal": Decision(certain, kept["nominal"], status),
            "robust": Decision(guarded, kept["robust"], status),
        }
    plain = safer_tie(guarded.at(guarded.budget, load_budget=0.0), nominal.hub_positions, run.overtime(0.02))
    offers = [] if settings.is_paper else [plain, *kept.values()]
    try:
        solved = Solver(guarded, settings, nominal, repeated=True).solve(run, offers=offers)
        robust = Decision(guarded, solved.hub_positions, solved.status)
    except SolveError as error:
        robust = Decision(guarded, kept.get("robust", plain), _failure(error, certain))
    return {"nominal": Decision(certain, plain, nominal.status), "robust": robust}


def _first_allocation(problem: Problem, settings: Settings, run: Run) -> np.ndarray:
    """What stands until the constraints are first met: today's allocation if one is given, or the best without them."""
    if problem.fallbacks:
        return problem.fallbacks[0]
    return Solver(problem.plain(), settings).solve(run).hub_positions


def _failure(error: SolveError, problem: Problem) -> str:
    """The status of a solve that the constraints left without an allocation. Any other error is raised."""
    if not problem.constraints:
        raise error
    return "infeasible" if isinstance(error, InfeasibleError) else "unsolved"
