"""Many comparisons: over budgets and norms, or over networks."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...conic.settings import Conic
from ...constraints import Constraints
from ...errors import InfeasibleError, InputError, SolveError
from ...free_hubs import FreeHubs
from ...network import Network
from ...solving.settings import Settings
from ...support import checks
from ...support.labels import as_list, quote
from ...support.run import Run
from ...support.workers import count_workers
from ...uncertainty import UncertaintySet
from ...uncertainty.base import NormedSet
from ..posing import pose_study, set_for
from .cells import Cell, Failure, Job, Study
from .gap_table import GapTable


def _order(budgets: list[float], study: Study) -> list[int]:
    """The ends first, then ever finer: between two budgets with one allocation, nothing is left to solve.

    That does not hold under a protected capacity or a price. There the budgets rise, since each bounds the next.
    """
    if not study.settings.proves:
        return list(range(len(budgets)))
    rising = [int(at) for at in np.argsort(budgets, kind="stable")]
    if not study.problem.optimum_is_concave:
        return rising
    inner = sorted(range(1, len(rising) - 1), key=lambda rank: -(rank & -rank))
    return [rising[rank] for rank in dict.fromkeys([0, len(rising) - 1, *inner])]


def _numbers(values: Any, name: str, low: float, high: float) -> list[float]:
    numbers = [checks.number(value, f"{name}[{at}]", low, high) for at, value in enumerate(as_list(values, name))]
    if not numbers:
        raise InputError(f"{name} is empty. Give at least one number.")
    return numbers


def sweep(
    network: Network | FreeHubs,
    uncertainty: UncertaintySet,
    *,
    budgets: Any,
    norms: Any = None,
    n_jobs: int = 1,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> GapTable:
    """`compare` for each norm and each budget.

    The nominal problem is solved once, and each budget's allocations and bounds serve the others.

    Parameters
    ----------
    network
        A `Network`, or `Region.with_free_hubs` to let each cell choose its hubs.
    uncertainty
        The set of demands. Its own budget is not used.
    budgets
        A list of budgets Q.
    norms
        A list of values of p, for a `NormBall`, a `BoxedBall` or `UncertainCosts`. By default, the set's own.
    n_jobs
        Processes to use; -1 for one a core. Under joblib's Dask backend the cells go to the cluster.
    method, constraints, criterion, seed, progress
        As for `solve`. With free hubs, as for `locate`.
    time_limit
        Seconds for the whole sweep, shared among the cells. On Ctrl-C the finished cells are returned.

    Returns
    -------
    GapTable
        A cell for each norm and budget, in the order given. One that is impossible, or that failed, says why.

    Raises
    ------
    InputError
        If an argument is not valid.
    InfeasibleError
        If no allocation meets the constraints even at the forecast.

    Examples
    --------
    >>> import robusthub as rh
    >>> table = rh.sweep(*rh.datasets.example(), budgets=[0, 5, 10])
    >>> table.to_frame()["gap2_pct"].round(1).tolist()
    [0.0, 1.9, 5.6]
    """
    with Run(time_limit, progress) as run:
        certain = pose_study(network, None, constraints, criterion, time_limit)
        uncertainty = set_for(certain, uncertainty)
        budgets = _numbers(budgets, "budgets", 0, min(uncertainty.max_budget, checks.LARGEST))
        sets = [uncertainty.with_budget(max(budgets))]
        if norms is not None:
            if not isinstance(sets[0], NormedSet):
                kinds, name = "a NormBall, a BoxedBall or UncertainCosts", type(uncertainty).__name__
                raise InputError(f"norms is for {kinds}, but the set is a {name}. Leave it out.")
            sets = [sets[0].with_norm(p) for p in _numbers(norms, "norms", 1, math.inf)]
        cells = [Cell("", which, budget) for which in range(len(sets)) for budget in budgets]
        study = Study(certain, sets, Settings(method, seed))
        study.check()
        job = Job(cells, study, count_workers(n_jobs), run)
        try:
            nominal = study.solve_nominal(run)
        except InfeasibleError:
            raise
        except SolveError as error:
            job.results = dict.fromkeys(range(len(cells)), Failure("failed", str(error)))
        else:
            job.shared = replace(study, nominal=nominal)
            order = _order(budgets, study)
            job.work([which * len(budgets) + at for which in range(len(sets)) for at in order])
        return job.table()


def gap_table(
    cases: Mapping[Any, tuple[Network | FreeHubs, UncertaintySet]],
    *,
    n_jobs: int = 1,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> GapTable:
    """`compare` for each of several named cases, as one table.

    Parameters
    ----------
    cases
        ``{name: (network, uncertainty)}``. `Region.with_free_hubs` may stand for any of the networks.
    n_jobs, method, constraints, criterion, time_limit, seed, progress
        As for `sweep`. They apply to every case.

    Returns
    -------
    GapTable
        A cell for each case. One that is impossible, or that failed, says why.

    Raises
    ------
    InputError
        If an argument is not valid. The message names the case.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> table = rh.gap_table({"calm": (network, ball.with_budget(0)), "rough": (network, ball)})
    >>> [(cell.name, len(cell.moved)) for cell in table]
    [('calm', 0), ('rough', 3)]
    """
    with Run(time_limit, progress) as run:
        if not isinstance(cases, Mapping) or not cases:
            raise InputError("gap_table needs at least one case, as {name: (network, uncertainty)}.")
        cells, settings = [], Settings(method, seed)
        for name, case in cases.items():
            try:
                if not isinstance(case, list | tuple) or len(case) != 2:
                    raise InputError("Give a pair (network, uncertainty).")
                certain = pose_study(case[0], None, constraints, criterion, time_limit)
                study = Study(certain, [set_for(certain, case[1])], settings)
                study.check()
            except InputError as error:
                raise InputError(f"Case {quote(name)}: {error}") from None
            cells.append(Cell(name, 0, study.sets[0].budget, study))
        job = Job(cells, None, count_workers(n_jobs), run)
        job.work(list(range(len(cells))))
        return job.table()
