"""The best set of hubs so far, and the solving of one set."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..errors import InfeasibleError, SolveError
from ..network import Network, nearest_hubs
from ..problem import Problem
from ..solution import Solution
from ..solving.settings import Settings
from ..solving.solver import Cutoff, Solver
from ..support.run import Run
from ..support.tolerances import TIE
from .allocate import allocate
from .candidates import Hubs
from .costs import CostModel, HubCosts
from .kernels import KERNELS
from .problem import FixedHubs, LocationProblem, hubs_of, with_opening_cost
from .stopping import check_time

#: The steps that a set with capacities gets at first. Packing can be hard, and most sets are only guesses.
#: A set without them gets ten times as many.
FIRST_STEPS = 5e8
#: The steps of setting up one solve, and of relaxing and rounding.
SETUP_STEPS, CONIC_STEPS = 2e6, 5e8
#: The search for sets that cost the same as the best ends at so many.
MOST_TIES = 12


class BestHubs:
    """Solves sets of hubs and keeps the best. If it ``wants_ties``, it also keeps those that cost the same.

    Attributes
    ----------
    solution, hubs
        The best so far, with its opening cost. The solution's bound and status speak of its own hubs alone.
    ties
        The solutions of other sets that cost the same.
    """

    def __init__(self, problem: LocationProblem, settings: Settings, run: Run, wants_ties: bool = False) -> None:
        self.problem, self.request, self.settings, self._run = problem, problem.request, settings, run
        self.solution: Solution | None = None
        self.hubs: Hubs = ()
        self.ties: dict[Hubs, Solution] = {}
        self._wants_ties = wants_ties
        #: The allocation, by node, whose worst demand `costs` has.
        self._guide: np.ndarray | None = None
        self._bounds: dict[Hubs, float] = {}
        #: For each set whose solve was cut short, the steps that the next one gets.
        self._unfinished: dict[Hubs, float] = {}

    @cached_property
    def model(self) -> CostModel:
        KERNELS.wait(self._run)
        check_time(self._run)
        return CostModel(self.problem, self._run)

    @cached_property
    def costs(self) -> HubCosts:
        """The costs that the searches go by: those at the worst demand of the best solution."""
        if self._guide is None:
            return self.model.at_forecast()
        return self.model.at_worst(*np.unique(self._guide, return_inverse=True))

    def _go_by(self, hubs: Hubs, chosen: np.ndarray) -> None:
        guide = np.array(hubs)[chosen]
        if self.problem.is_uncertain and (self._guide is None or (guide != self._guide).any()):
            self._guide = guide
            vars(self).pop("costs", None)

    @property
    def seeks_ties(self) -> bool:
        """Whether a set that costs the same as the best is still of interest."""
        return self._wants_ties and len(self.ties) < MOST_TIES

    @property
    def cutoff(self) -> float:
        """A set whose bound reaches this is of no interest."""
        return self._cost * (1 + TIE if self.seeks_ties else 1 - TIE / 2)

    @property
    def _cost(self) -> float:
        return math.inf if self.solution is None else self.solution.cost

    def offer(self, chosen: np.ndarray) -> None:
        """Keep an allocation, which has the position of each node's hub among the nodes, if it is the best."""
        self._offer(hubs_of(chosen), self.problem.fixed(chosen))

    def offer_nearest(self, hubs: Hubs) -> None:
        """Offer the allocation of each node to the nearest of these hubs, which takes next to no time."""
        with suppress(InfeasibleError):
            problem = self.problem.with_hubs(hubs)
            self._offer(hubs, FixedHubs(problem, nearest_hubs(problem.network), self.request.opening_cost_of(hubs)))

    def _offer(self, hubs: Hubs, fixed: FixedHubs) -> None:
        if fixed.problem.is_feasible(fixed.chosen):
            self._keep(hubs, fixed.costed().replace(method="exact"))

    def is_solved(self, hubs: Hubs) -> bool:
        """Whether solving the set again would tell no more."""
        return hubs in self._bounds and hubs not in self._unfinished

    def expect(self, hubs: Hubs) -> None:
        """Before any set is solved, go by the worst demand of a quick allocation to these hubs."""
        if self.problem.is_uncertain:
            self._go_by(hubs, self._quick_allocation(hubs))

    def solve(self, hubs: Hubs, run: Run) -> float:
        """Work on one set, as far as it could be the best. Returns a bound on its cost: inf if it is infeasible."""
        if self.is_solved(hubs):
            return self._bounds[hubs]
        max_steps = self._unfinished.pop(hubs, FIRST_STEPS * (1 if self.request.capacities else 10))
        half = run.share(0.5)
        half.line = {}  # One set's figures would only confuse the progress line.
        part = half.with_steps(max_steps)
        try:
            bound = self._solve(hubs, part, half)
        except InfeasibleError:
            bound = math.inf
        except SolveError:  # Its share of the time ended before it had an allocation. Other sets may be easier.
            if not part.stopped:
                raise
            bound = 0.0
        except KeyboardInterrupt:  # From a solve that had no allocation yet. The best set so far must not be lost.
            run.interrupt.set()
            bound = 0.0
        self._bounds[hubs] = max(bound, self._bounds.get(hubs, 0.0))
        if self._bounds[hubs] < self.cutoff and part.stopped:
            self._unfinished[hubs] = 3 * max_steps
        # A solve's steps take about twice as long as those of a bound, so they count twice.
        run.spend(SETUP_STEPS + 100 * self.request.reach.size + part.steps)
        return self._bounds[hubs]

    def _solve(self, hubs: Hubs, run: Run, rounding_run: Run) -> float:
        """Solve one set and keep it if it is the best. Returns its bound."""
        opening, settings = self.request.opening_cost_of(hubs), self.settings
        if opening >= self.cutoff and hubs != self.hubs:
            return opening
        problem = self.problem.with_hubs(hubs)
        solver = Solver(problem, replace(settings, method="exact"), repeated=True)
        cutoff = math.inf if hubs == self.hubs else self.cutoff - opening
        offers = self._offers(hubs, problem.network, run)
        check_time(self._run)
        try:
            found = solver.solve(run, offers=offers, cutoff=cutoff)
        except Cutoff as ended:
            return opening + ended.bound
        bound = opening + found.lower_bound
        if opening + found.cost < self.cutoff and not settings.proves:
            found = self._rounded(problem, rounding_run) or found
        if hubs == self.hubs and settings.proves:  # The allocation is no worse, and now has its proof.
            self.solution = None
        self._keep(hubs, with_opening_cost(found, opening))
        return bound

    def _rounded(self, problem: Problem, run: Run) -> Solution | None:
        """The answer of a method that rounds, unless none of its roundings meets the capacities."""
        run.spend(CONIC_STEPS)
        try:
            return Solver(problem, self.settings).solve(run)
        except SolveError:
            if not problem.constraints:
                raise
            return None

    def _offers(self, hubs: Hubs, network: Network, run: Run) -> list[np.ndarray]:
        """An allocation for the solver to begin from, where finding one is hard."""
        if self.solution and hubs == self.hubs:
            return [self.solution.hub_positions]
        if not self.request.capacities or run.stopped:
            return []
        chosen = self._quick_allocation(hubs)
        return [chosen] if network.allowed[np.arange(len(chosen)), chosen].all() else []

    def _keep(self, hubs: Hubs, found: Solution) -> None:
        """Keep a solution if it is the best, or if it ties with the best."""
        if found.cost < self._cost * (1 - TIE / 2):
            ties = self.ties | ({self.hubs: self.solution} if self.solution and self._wants_ties else {})
            self.ties = {at: each for at, each in ties.items() if at != hubs and each.cost <= found.cost * (1 + TIE)}
            self.hubs, self.solution = hubs, found
            self._go_by(hubs, found.hub_positions)
        elif found.cost < self.cutoff and hubs != self.hubs:
            self.ties[hubs] = found

    def _quick_allocation(self, hubs: Hubs) -> np.ndarray:
        chosen = np.zeros(len(self.costs.demand), dtype=np.intp)
        allocate(self.costs, np.array(hubs, dtype=np.intp), chosen)
        return chosen
