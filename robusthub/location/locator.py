"""`locate`, and the same at many budgets."""

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..conic.settings import Conic
from ..constraints import Constraints
from ..errors import InfeasibleError
from ..region import Region
from ..solution import Solution
from ..solving.settings import Settings
from ..solving.solver import Solver
from ..support import checks
from ..support.run import Run
from ..support.workers import count_workers
from ..uncertainty import UncertaintySet
from .best import BestHubs
from .choose import Location
from .problem import LocationProblem, Optima, pose_location
from .ties import safest_nominal, settled_pair


class Locator:
    """Solves one `LocationProblem`, at its budget or any lower one. It is the `Series` of free hubs."""

    def __init__(self, problem: LocationProblem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        #: The least budget at which it is proven that no hubs meet the limits, and the error that says so.
        self._impossible, self._error = math.inf, InfeasibleError()

    def check(self) -> None:
        Solver(self.problem.outline, self.settings).check()

    def solve(
        self,
        run: Run,
        budget: float,
        offers: Iterable[np.ndarray] = (),
        bound: float = 0.0,
        load_budget: float | None = None,
    ) -> Solution:
        return self._optima(self.problem.at(budget, load_budget), run, offers, bound, wants_ties=False).best

    def solve_nominal(self, run: Run) -> Solution:
        return self._nominal_optima(run).best

    def safest_nominal(self, nominal: Solution, budget: float, run: Run) -> np.ndarray:
        optima = self._nominal_optima(run, nominal)
        return self.problem.chosen_in(safest_nominal(optima, self.problem.at(budget), self.settings, run).solution)

    def solve_pair(
        self, nominal: Solution, budget: float, run: Run, offers: Iterable[np.ndarray] = (), bound: float = 0.0
    ) -> tuple[Solution, Solution, float]:
        problem, settings = self.problem.at(budget), self.settings
        optima = self._nominal_optima(run.share(0.3), nominal)
        plain = safest_nominal(optima, problem, settings, run.share(0.3))
        if problem.is_uncertain:
            offers = [] if settings.is_paper else [problem.chosen_in(plain.solution), *offers]
            optima = self._optima(problem, run, offers, bound, wants_ties=True)
        return settled_pair(plain, optima, problem, settings, run)

    def explain(self, budget: float, run: Run) -> InfeasibleError:
        return self._error

    def _nominal_optima(self, run: Run, known: Solution | None = None) -> Optima:
        """The nominal optimum and its ties, which all problems of one request share. ``known`` is that optimum."""
        groundwork = self.problem.groundwork
        if groundwork.nominal is None or known is None:
            offers = [self.problem.chosen_in(known)] if known else []
            bound = known.lower_bound if known else 0.0
            groundwork.nominal = self._optima(self.problem.under(None), run, offers, bound, wants_ties=True)
        return groundwork.nominal

    def _optima(
        self, problem: LocationProblem, run: Run, offers: Iterable[np.ndarray], bound: float, wants_ties: bool
    ) -> Optima:
        load_budget = problem.outline.load_budget
        if load_budget >= self._impossible:
            raise self._error
        run = run.with_steps(math.inf)  # So that each choice of hubs counts its own work.
        best = BestHubs(problem, self.settings, run, wants_ties and self.settings.proves)
        for chosen in offers:
            best.offer(chosen)
        location = Location(best, run, bound)
        try:
            solution = location.solve()
        except InfeasibleError as error:
            self._impossible, self._error = load_budget, error
            raise
        return Optima(solution, tuple(best.ties.values()), best.seeks_ties and location.tree.is_finished)


def locate(
    region: Region,
    n_hubs: int | None,
    uncertainty: UncertaintySet | None = None,
    *,
    opening_cost: Any = None,
    constraints: Constraints | None = None,
    criterion: str = "worst",
    max_distance: float | None = None,
    candidates: Any = None,
    required: Any = (),
    n_jobs: int = 1,
    method: str | Conic = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Solution:
    """The best hubs, with their allocation.

    Parameters
    ----------
    region
        The demand and the distances.
    n_hubs
        How many hubs to open. With ``opening_cost`` it may be None, for the number that costs least.
    uncertainty
        A set of demands. Without one, the cost is that at the forecast.
    opening_cost
        What a hub costs: one number, a sequence in node order, or a mapping or Series with every candidate.
        The solution's costs and bound include it.
    constraints
        A `Capacity`, or a list of them, with limits and overflow prices by node.
    criterion
        "worst" minimises the worst case over the set, and "mean" the mean cost, as for `solve`. A hub is paid for
        in every period, so "mean" is the one that weighs an opening cost fairly against a history.
    max_distance
        A node may not use a hub that is farther from it, in either direction.
    candidates, required
        The nodes that may be hubs (by default all), and those that must be.
    n_jobs
        Processes for the local search. The answer does not depend on it.
    method
        How each promising set of hubs is solved, as for `solve`.
    time_limit
        Seconds for the whole call. Without it, a large problem gets a fixed amount of work; inf has no end.
        At the limit, or on Ctrl-C, the best hubs so far are returned.
    seed
        For the local search. The same seed gives the same answer.
    progress
        Whether work of over two seconds shows progress. By default only on a terminal or in a notebook.

    Returns
    -------
    Solution
        The hubs are its ``network.hubs``. Its status and its bound speak of the whole problem: "optimal" means that
        no other hubs can do better.

    Raises
    ------
    InputError
        If an argument is not valid, or a constraint needs fixed hubs.
    InfeasibleError
        If it is proven that no hubs meet the hard capacities and ``max_distance``.
    SolveError
        If the work ended before any hubs that meet them were found.

    Examples
    --------
    >>> import robusthub as rh
    >>> found = rh.locate(rh.datasets.example_region(), 4, required=["Paris"])
    >>> found.network.hubs, found.status
    (('Frankfurt', 'Milan', 'Paris', 'Toulouse'), 'optimal')
    """
    with Run(time_limit, progress) as run:
        region = checks.instance(region, "region", Region, "A Network has its hubs already.")
        free_hubs = region.with_free_hubs(
            n_hubs, opening_cost=opening_cost, max_distance=max_distance, candidates=candidates, required=required
        )
        problem = pose_location(free_hubs, uncertainty, constraints, criterion, is_timed=time_limit is not None)
        best = BestHubs(problem, Settings(method, seed), run)
        return Location(best, run).solve(count_workers(n_jobs)).replace(seconds=time.perf_counter() - run.started)
