"""The best set of hubs so far, and the solving of one set."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InfeasibleError, SolveError
from ..evaluate import TIE
from ..network import Network
from ..solution import Solution
from ..solving.settings import Settings
from ..solving.solver import Cutoff, Solver
from ..support.run import Run
from ..uncertainty import UncertaintySet
from .allocate import allocate
from .candidates import Hubs
from .costs import CostModel
from .kernels import KERNELS
from .request import Request

#: The steps that a set with capacities gets at first. Packing can be hard, and most sets are only guesses.
FIRST_STEPS = 5e8
#: In the tree's units of work: setting up one solve, one step of it, and relaxing and rounding.
OVERHEAD, STEP, ROUNDING_WORK = 2e6, 2, 5e8


class BestHubs:
    """Solves sets of hubs and keeps the best.

    Attributes
    ----------
    solution, hubs
        The best so far, with its opening cost. The solution's bound and status speak of its own hubs alone.
    costs
        The costs that the searches go by: those at the worst demand of the best solution.
    work
        What the solves have taken, in the tree's units.
    """

    def __init__(self, request: Request, uncertainty: UncertaintySet | None, settings: Settings, run: Run) -> None:
        self.request, self.uncertainty, self.settings = request, uncertainty, settings
        KERNELS.wait(run)
        self.model = CostModel(request, uncertainty, run)
        self.costs = self.model.at_forecast()
        self.solution: Solution | None = None
        self.hubs: Hubs = ()
        self.work = 0.0
        self._bounds: dict[Hubs, float] = {}
        #: For each set whose solve was cut short, the steps that the next one gets.
        self._unfinished: dict[Hubs, float] = {}

    @property
    def cutoff(self) -> float:
        """A set whose bound reaches this cannot be better."""
        return math.inf if self.solution is None else self.solution.cost * (1 - TIE / 2)

    def is_solved(self, hubs: Hubs) -> bool:
        """Whether solving the set again would tell no more."""
        return hubs in self._bounds and hubs not in self._unfinished

    def expect(self, hubs: Hubs) -> None:
        """Before any set is solved, go by the worst demand of a quick allocation to these hubs."""
        if not self.model.is_nominal:
            self.costs = self.model.at_worst(np.array(hubs), self._quick_allocation(hubs))

    def solve(self, hubs: Hubs, run: Run) -> float:
        """Work on one set, as far as it could be the best. Returns a bound on its cost: inf if it is infeasible."""
        if self.is_solved(hubs):
            return self._bounds[hubs]
        part = run.share(0.5)
        part.line = {}  # One set's figures would only confuse the progress line.
        max_steps = self._unfinished.pop(hubs, FIRST_STEPS if self.request.capacities else math.inf)
        try:
            bound, steps = self._solve(hubs, max_steps, part)
        except InfeasibleError:
            bound, steps = math.inf, 0.0
        except KeyboardInterrupt:  # From a solve that had no allocation yet. The best set so far must not be lost.
            run.interrupt.set()
            bound, steps = 0.0, 0.0
        self.work += OVERHEAD + 100 * self.costs.access.size + STEP * steps
        self._bounds[hubs] = max(bound, self._bounds.get(hubs, 0.0))
        if self._bounds[hubs] < self.cutoff and (part.stopped or steps >= max_steps):
            self._unfinished[hubs] = 3 * max_steps
        return self._bounds[hubs]

    def _solve(self, hubs: Hubs, max_steps: float, run: Run) -> tuple[float, float]:
        """Solve one set and keep it if it is the best. Returns its bound, and the steps taken."""
        network = self.request.network(hubs)
        opening = float(self.request.opening_cost[list(hubs)].sum())
        if opening >= self.cutoff:
            return opening, 0.0
        settings = replace(self.settings, side=self.request.constraints(hubs, network))
        solver = Solver(network, self.uncertainty, replace(settings, method="exact"), repeated=True)
        cutoff = math.inf if hubs == self.hubs else self.cutoff - opening
        try:
            found = solver.solve(run, offers=self._offers(hubs, network, run), cutoff=cutoff, max_steps=max_steps)
        except Cutoff as ended:
            return opening + ended.bound, solver.steps
        bound = opening + found.lower_bound
        if opening + found.cost < self.cutoff and not settings.proves:
            found = self._rounded(found, settings, run)
        if opening + found.cost < self.cutoff or (hubs == self.hubs and settings.proves):
            self._keep(hubs, found, opening)
        return bound, solver.steps

    def _rounded(self, exact: Solution, settings: Settings, run: Run) -> Solution:
        """The answer of a method that rounds. If none meets the capacities, ``exact``."""
        self.work += ROUNDING_WORK
        try:
            return Solver(exact.network, self.uncertainty, settings).solve(run)
        except SolveError:
            if settings.side is None:
                raise
            return exact

    def _offers(self, hubs: Hubs, network: Network, run: Run) -> list[np.ndarray]:
        """An allocation for the solver to begin from, where finding one is hard."""
        if self.solution and hubs == self.hubs:
            return [self.solution.hub_positions]
        if not self.request.capacities or run.stopped:
            return []
        chosen = self._quick_allocation(hubs)
        return [chosen] if network.allowed[np.arange(len(chosen)), chosen].all() else []

    def _keep(self, hubs: Hubs, found: Solution, opening: float) -> None:
        self.hubs = hubs
        self.solution = replace(
            found,
            cost=found.cost + opening,
            nominal_cost=found.nominal_cost + opening,
            lower_bound=found.lower_bound + opening,
            opening_cost=opening,
        )
        if not self.model.is_nominal:
            self.costs = self.model.at_worst(np.array(hubs), found.hub_positions)

    def _quick_allocation(self, hubs: Hubs) -> np.ndarray:
        chosen = np.zeros(len(self.costs.demand), dtype=np.intp)
        allocate(self.costs, np.array(hubs, dtype=np.intp), chosen)
        return chosen
