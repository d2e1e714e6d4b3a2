"""`solve`: runs the chosen methods within the deadline, and checks the answer."""

import math
import time
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..conic.settings import Conic
from ..constraints import Constraints
from ..constraints.base import IMPOSSIBLE
from ..errors import InfeasibleError, SolveError
from ..improve.incumbent import Incumbent
from ..improve.stop import Stop
from ..network import Network, as_network, nearest_hubs
from ..problem import Problem, pose
from ..solution import TOLERANCE, Solution, costed, judged
from ..support.patience import Overdue, ending_with
from ..support.run import Run
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set
from .impossible import Feasibility
from .methods import Methods
from .settings import Settings
from .ties.moves import park_idle_nodes
from .ties.tie_breaker import TieBreaker


class Cutoff(SolveError):
    """No allocation below the caller's cutoff was found. None costs less than ``bound``."""

    def __init__(self, bound: float) -> None:
        super().__init__("No allocation below the cutoff was found.")
        self.bound = bound


class Solver:
    """Solves one problem, at its budget or any lower one, reusing its work.

    ``nominal`` and ``repeated`` are as for `Methods`.
    """

    def __init__(
        self, problem: Problem, settings: Settings, nominal: Solution | None = None, repeated: bool = False
    ) -> None:
        self.problem, self.settings = problem, settings
        self.methods = Methods(problem, settings, nominal, repeated)
        self.tie_breaker = TieBreaker(problem, self.methods)

    def check(self) -> None:
        """Raise InputError now if the method cannot take this set, before any other work is done."""
        if not self.settings.proves:
            self.methods.conic(self.problem)

    def solve(
        self,
        run: Run,
        budget: float | None = None,
        offers: Iterable[np.ndarray] = (),
        bound: float = 0.0,
        load_budget: float | None = None,
        cutoff: float = math.inf,
    ) -> Solution:
        """Solve, given allocations to beat and a valid bound, if there are any.

        Parameters
        ----------
        load_budget
            The budget at which the constraints hold, if it is not that of the cost.
        cutoff
            End once the bound reaches this cost.

        Raises
        ------
        InfeasibleError
            A plain one. `explain` gives one that says why.
        Cutoff
            If the cutoff, or the run's steps, end the work before any allocation is found.
        """
        started = time.perf_counter()
        problem = self.problem if budget is None else self.problem.at(budget, load_budget)
        if problem.constraints and self.feasibility.rules_out(problem.load_budget, run):
            raise InfeasibleError(IMPOSSIBLE)
        best = Incumbent(problem, cutoff)
        best.raise_bound(bound)
        with ending_with(run):
            method, stop = self._run_methods(best, offers, run)
        return self._checked(best, method, stop, run).replace(seconds=time.perf_counter() - started)

    def _run_methods(self, best: Incumbent, offers: Iterable[np.ndarray], run: Run) -> tuple[str, Stop]:
        """Run the methods until the gap is closed. Returns the names of those that ran, and why the last stopped."""
        names: list[str] = []
        stop = None
        run.line["solve"] = best.__str__
        try:
            for chosen in offers:
                best.offer(chosen)
            if not self.settings.proves or best.gap > self.settings.target_gap:
                for method in self.methods.choose(best.problem, run):
                    names.append(method.name)
                    stop = method.solve(best, run)
                    if best.gap <= self.settings.tolerance or best.bound >= best.cutoff or stop or run.stopped:
                        break
        except KeyboardInterrupt:
            run.interrupt.set()
        except Overdue:
            stop = Stop(out_of_time=True)
        finally:
            run.line["solve"] = str
        return "+".join(dict.fromkeys(names)) or "exact", stop or Stop()

    def _checked(self, best: Incumbent, method: str, stop: Stop, run: Run) -> Solution:
        """The incumbent as a solution: costed afresh, and with the status that its gap earns."""
        problem, out_of_steps = best.problem, run.stopped == "steps"
        stopped = run.cut_short or ("time_limit" if stop.out_of_time else "")
        if best.chosen is None or (stopped and best.gap > 0):  # These answers take no search.
            try:
                with ending_with(run):
                    for chosen in nearest_hubs(problem.network), *problem.fallbacks:
                        best.offer(chosen)
            except (Overdue, KeyboardInterrupt):
                if best.chosen is None and best.cutoff == math.inf:
                    raise
        if best.chosen is None:
            if stopped == "interrupted":
                raise KeyboardInterrupt
            if best.cutoff < math.inf or out_of_steps:
                raise Cutoff(best.bound)
            raise _none_found(stop.note)
        chosen = park_idle_nodes(problem, best.chosen)
        if best.gap > self.settings.tolerance:
            transport = problem.transport
            best.raise_bound((transport.at(0) if stopped else transport).floor(chosen))
        solution = costed(problem, chosen).replace(lower_bound=best.bound, method=method, fractional=best.fractional)
        if solution.lower_bound > solution.cost * (1 + 1e-7):
            raise SolveError(
                f"The solver's bound, {solution.lower_bound}, is above an allocation's cost, {solution.cost}. "
                "The numbers may span too wide a range: bar hubs with `allowed`, not with huge costs."
            )
        solution = judged(solution, self.settings.tolerance, stopped or "feasible")
        return solution.replace(note=stop.note if solution.status == "optimal" else run.noted(stop.note))

    @cached_property
    def feasibility(self) -> Feasibility:
        """What is proven of the budgets at which the constraints can be met."""
        return Feasibility(self.problem, self._any_allocation)

    def _any_allocation(self, budget: float, run: Run) -> np.ndarray:
        best = Incumbent(self.problem.at_forecast(budget))
        best.guess = self.feasibility.chosen
        self.methods.branch_and_price.find_any(best, run)
        if best.chosen is None:
            raise _none_found("")
        return best.chosen

    def explain(self, budget: float, run: Run) -> InfeasibleError:
        """The error for a budget at which there is proven to be no allocation. It says why, which may take seconds."""
        return self.feasibility.error(budget, run)

    def solve_or_explain(self, run: Run) -> Solution:
        """`solve` at the set's own budget, for a user who must be told why there is no answer."""
        try:
            return self.solve(run)
        except InfeasibleError:
            raise self.explain(self.problem.budget, run) from None


def _none_found(note: str) -> SolveError:
    return SolveError(f"No allocation that meets the constraints was found. {note or 'Raise the time limit.'}")


def solve(
    network: Network,
    uncertainty: UncertaintySet | None = None,
    *,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    tolerance: float = TOLERANCE,
    seed: int = 0,
    progress: bool | None = None,
) -> Solution:
    """The allocation with the least nominal cost or, given a set of demands, the least worst case.

    Parameters
    ----------
    network
        The demand, the hubs and the unit costs.
    uncertainty
        A set, such as a `NormBall`. Without one, the nominal problem is solved.
    method
        "auto" and "exact" prove the optimum. "conic", a `Conic` and "paper" relax and round.
    constraints
        A `Capacity`, a `MaxMoves`, a function from the (n, k) CVXPY variable x to linear constraints on it, or a
        list of these.
    criterion
        "worst" minimises the worst case over the set. "mean" minimises the transport at the forecast plus a bound on
        the mean overflow of each `Capacity` that has a price. One that has no price still holds over the set.
    time_limit
        Seconds for the whole call. At the limit, or on Ctrl-C, the best allocation so far is returned.
    tolerance
        The largest optimality gap that counts as "optimal".
    seed
        For the rounding. The same seed gives the same answer.
    progress
        Whether work of over two seconds shows progress. By default only on a terminal or in a notebook.

    Returns
    -------
    Solution
        The allocation, its cost, a lower bound, and a status that says whether it is proven.

    Raises
    ------
    InputError
        If an argument is wrong, or the set or a constraint does not fit the network.
    InfeasibleError
        If it is proven that no allocation meets the constraints. The message says why.
    SolveError
        If none was found that meets them, though there may be one; or a conic model is too large.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> rh.solve(network).allocation["Prague"]
    'Frankfurt'
    >>> rh.solve(network, ball).allocation["Prague"]
    'Vienna'
    """
    with Run(time_limit, progress) as run:
        network = as_network(network)
        uncertainty = None if uncertainty is None else as_set(uncertainty, network)
        problem = pose(network, uncertainty, constraints, criterion)
        solution = Solver(problem, Settings(method, seed, tolerance)).solve_or_explain(run)
        return solution.replace(seconds=time.perf_counter() - run.started)
