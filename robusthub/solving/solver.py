"""`solve`: runs the chosen methods within the deadline, and checks the answer."""

import math
import time
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..conic.settings import Conic
from ..constraints import Constraints, as_side_constraints
from ..constraints.side import IMPOSSIBLE
from ..errors import InfeasibleError, SolveError
from ..evaluate import Objective
from ..improve.incumbent import Incumbent
from ..improve.moves import park_idle_nodes
from ..network import Network, as_network, nearest_hubs
from ..solution import TOLERANCE, Solution, judged
from ..support.run import Run
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set
from .impossible import Feasibility
from .methods import Methods
from .settings import Settings
from .ties.tie_breaker import TieBreaker


class Cutoff(SolveError):
    """No allocation below the caller's cutoff was found. None costs less than ``bound``."""

    def __init__(self, bound: float) -> None:
        super().__init__("No allocation below the cutoff was found.")
        self.bound = bound


class Solver:
    """Solves one network against one set, at the set's budget or any lower one, reusing its work.

    Parameters
    ----------
    uncertainty
        In the network's order.
    nominal, repeated
        As for `Methods`.
    """

    def __init__(
        self,
        network: Network,
        uncertainty: UncertaintySet | None,
        settings: Settings,
        nominal: Solution | None = None,
        repeated: bool = False,
    ) -> None:
        self.objective, self.settings = Objective(network, uncertainty), settings
        self.methods = Methods(self.objective, settings, nominal, repeated)
        self.tie_breaker = TieBreaker(self.objective, settings.side, self.methods)
        self._has_set = uncertainty is not None

    @property
    def steps(self) -> float:
        """The steps that branch and price took when it last ran."""
        return self.methods.branch_and_price.effort.steps

    def check(self) -> None:
        """Raise InputError now if the method cannot take this set, before any other work is done."""
        if not self.settings.proves:
            self.methods.conic(self.objective)

    def solve(
        self,
        run: Run,
        budget: float | None = None,
        offers: Iterable[np.ndarray] = (),
        bound: float = 0.0,
        load_budget: float | None = None,
        cutoff: float = math.inf,
        max_steps: float = math.inf,
    ) -> Solution:
        """Solve, given allocations to beat and a valid bound, if there are any.

        Parameters
        ----------
        load_budget
            The budget at which capacities are protected, if it is not that of the cost.
        cutoff, max_steps
            End once the bound reaches this cost, or branch and price has taken this many steps.

        Raises
        ------
        InfeasibleError
            A plain one. `explain` gives one that says why.
        Cutoff
            If one of those two ends the work before any allocation is found.
        """
        started = time.perf_counter()
        objective = self.objective if budget is None else self.objective.at(budget, load_budget)
        if self.settings.side and self.feasibility.rules_out(objective.load_uncertainty.budget):
            raise InfeasibleError(IMPOSSIBLE)
        best = Incumbent(objective, self.settings.side)
        best.ceiling, best.max_steps = cutoff, max_steps
        best.raise_bound(bound)
        method = self._run_methods(best, offers, run)
        return self._checked(best, method, run).replace(seconds=time.perf_counter() - started)

    def _run_methods(self, best: Incumbent, offers: Iterable[np.ndarray], run: Run) -> str:
        """Run the methods until the gap is closed. Returns the names of those that ran."""
        names: list[str] = []
        run.line["solve"] = best.__str__
        try:
            for chosen in offers:
                best.offer(chosen)
            if not self.settings.proves or best.gap > self.settings.target_gap:
                for method in self.methods.choose(best.objective, run):
                    names.append(method.name)
                    method.solve(best, run)
                    if best.gap <= self.settings.tolerance or best.bound >= best.ceiling or best.note or run.stopped:
                        break
        except KeyboardInterrupt:
            run.interrupt.set()
        finally:
            run.line["solve"] = str
        return "+".join(dict.fromkeys(names)) or "exact"

    def _checked(self, best: Incumbent, method: str, run: Run) -> Solution:
        """The incumbent as a solution: costed afresh, and with the status that its gap earns."""
        objective = best.objective
        stopped = run.stopped or ("time_limit" if best.out_of_time else "")
        if best.chosen is None or (stopped and best.gap > 0):  # The nearest hubs are always an answer.
            best.offer(nearest_hubs(objective.network))
        if best.chosen is None:
            if stopped == "interrupted":
                raise KeyboardInterrupt
            if min(best.ceiling, best.max_steps) < math.inf:
                raise Cutoff(best.bound)
            raise _none_found(best)
        chosen = park_idle_nodes(objective, best.chosen, best.side)
        if best.gap > self.settings.tolerance:
            best.raise_bound(objective.floor(chosen))
        nominal, protection = objective.terms(chosen)
        solution = Solution(
            network=objective.network,
            uncertainty=objective.uncertainty if self._has_set else None,
            hub_positions=chosen,
            cost=nominal + protection,
            nominal_cost=nominal,
            lower_bound=best.bound,
            status="",
            method=method,
            seconds=0.0,
            fractional=best.fractional,
            note=best.note,
            capacities=best.side.capacities if best.side else (),
        )
        if solution.lower_bound > solution.cost * (1 + 1e-7):
            raise SolveError(
                f"The solver's bound, {solution.lower_bound}, is above an allocation's cost, {solution.cost}. "
                "The numbers may span too wide a range: bar hubs with `allowed`, not with huge costs."
            )
        return judged(solution, self.settings.tolerance, stopped or "feasible")

    @cached_property
    def feasibility(self) -> Feasibility:
        """What is proven of the budgets at which the constraints can be met. There must be some."""
        assert self.settings.side is not None
        return Feasibility(self.objective, self.settings.side, self._any_allocation)

    def _any_allocation(self, budget: float, run: Run) -> np.ndarray:
        best = Incumbent(self.objective.at(0, budget), self.settings.side)
        best.guess = self.feasibility.chosen
        self.methods.branch_and_price.find_any(best, run)
        if best.chosen is None:
            raise _none_found(best)
        return best.chosen

    def explain(self, budget: float, run: Run) -> InfeasibleError:
        """The error for a budget at which there is proven to be no allocation. It says why, which may take seconds."""
        return self.feasibility.error(budget, run)

    def solve_or_explain(self, run: Run) -> Solution:
        """`solve` at the set's own budget, for a user who must be told why there is no answer."""
        try:
            return self.solve(run)
        except InfeasibleError:
            raise self.explain(self.objective.uncertainty.budget, run) from None


def _none_found(best: Incumbent) -> SolveError:
    remedy = best.note or "Raise the time limit."
    return SolveError(f"No allocation that meets the constraints was found. {remedy}")


def solve(
    network: Network,
    uncertainty: UncertaintySet | None = None,
    *,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    time_limit: float | None = None,
    tolerance: float = TOLERANCE,
    seed: int = 0,
    progress: bool | None = None,
) -> Solution:
    """The allocation with the least nominal cost or, given a set of demands, the least worst case.

    Parameters
    ----------
    method
        "auto" and "exact" prove the optimum. "conic", a `Conic` and "paper" relax and round.
    constraints
        A `Capacity`, a `MaxMoves`, a function from the (n, k) CVXPY variable x to linear constraints on it, or a
        list of these.
    time_limit
        Seconds for the whole call. At the limit, or on Ctrl-C, the best allocation so far is returned.
    tolerance
        The largest optimality gap that counts as "optimal".
    seed
        For the rounding. The same seed gives the same answer.
    progress
        Whether work of over two seconds shows progress. By default only on a terminal or in a notebook.

    Raises
    ------
    InputError, InfeasibleError, SolveError
    """
    with Run(time_limit, progress) as run:
        network = as_network(network)
        uncertainty = None if uncertainty is None else as_set(uncertainty, network)
        settings = Settings(method, as_side_constraints(constraints, network), seed, tolerance)
        solution = Solver(network, uncertainty, settings).solve_or_explain(run)
        return solution.replace(seconds=time.perf_counter() - run.started)
