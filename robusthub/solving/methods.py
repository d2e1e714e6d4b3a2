"""What a method is, and the rule for choosing one."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from ..conic.method import ConicMethod
from ..errors import SolveError
from ..improve.incumbent import Incumbent
from ..improve.stop import Stop
from ..problem import Problem
from ..solution import Solution
from ..support.run import Run
from .settings import Settings

if TYPE_CHECKING:
    from ..exact.hull import Hull
    from ..pricing.method import BranchAndPrice

# "auto" relaxes first only where that takes a small part of a second.
SMALL_MODEL, SMALL_NETWORK = 5_000, 500


class Method(Protocol):
    """A way of solving one problem. It may keep what it learns for other budgets."""

    @property
    def name(self) -> str:
        """The word in ``Solution.method``."""

    def solve(self, best: Incumbent, run: Run) -> Stop | None:
        """Offer the incumbent allocations and valid bounds, until the run stops. A `Stop` gives any other reason."""


class Methods:
    """The methods of one problem. Each is built when it is first needed, and then kept.

    Parameters
    ----------
    problem
        At the largest budget that will be asked for.
    nominal
        The nominal problem's solution, if it is known.
    repeated
        Many solves will follow, so "auto" does not relax first.
    """

    def __init__(self, problem: Problem, settings: Settings, nominal: Solution | None, repeated: bool) -> None:
        self._problem, self._settings, self._nominal, self._repeated = problem, settings, nominal, repeated
        self._slack = settings.target_gap / 4 + 1e-14

    def choose(self, problem: Problem, run: Run) -> Iterator[Method]:
        """The methods to run at one budget, in order. The caller stops drawing them once no gap is left."""
        if not self._settings.proves:
            yield self.conic(problem)
            return
        if not problem.is_plain:
            yield TransportAlone(self.hull)
        elif hull_takes(problem):
            if self._settings.method == "auto" and self._relaxes_quickly(problem, run):
                yield RelaxFirst(self.conic(problem))
            yield self.hull
        yield self.branch_and_price  # After the hull, it has work only where huge costs blur that one's cuts.

    def _relaxes_quickly(self, problem: Problem, run: Run) -> bool:
        if self._repeated or len(problem.network.nodes) > SMALL_NETWORK:
            return False
        conic = self.conic(problem)
        return conic.size <= SMALL_MODEL and not conic.refusal(run.remaining / 3)

    def conic(self, problem: Problem) -> ConicMethod:
        """The conic method for one budget. A budget of 0 has a smaller model than all the others."""
        is_nominal = problem.budget == 0 or problem.is_nominal
        return self._nominal_conic if is_nominal and not problem.protects_loads else self._robust_conic

    @cached_property
    def _nominal_conic(self) -> ConicMethod:
        return self._new_conic(self._problem.at(0))

    @cached_property
    def _robust_conic(self) -> ConicMethod:
        return self._new_conic(self._problem)

    def _new_conic(self, problem: Problem) -> ConicMethod:
        repairer = self.branch_and_price if problem.constraints else None
        return ConicMethod(problem, self._settings.conic, self._settings.seed, repairer)

    @cached_property
    def hull(self) -> "Hull":
        from ..exact.hull import Hull

        problem, nominal = self._problem, self._nominal
        # The hull knows only the transport, so a nominal optimum that was held to more tells it nothing.
        is_known = nominal is not None and nominal.status == "optimal" and problem.is_plain
        known = (nominal.hub_positions, nominal.lower_bound) if nominal and is_known else None
        return Hull(problem.transport, self._slack, known)

    @cached_property
    def branch_and_price(self) -> "BranchAndPrice":
        from ..pricing.method import BranchAndPrice

        return BranchAndPrice(self._problem, self._slack)


def hull_takes(problem: Problem) -> bool:
    """Whether the problem is plain, and is nominal or has a ball in which each lane moves by itself."""
    return problem.is_plain and (problem.is_nominal or problem.transport.bound_set.lane_sigma is not None)


class RelaxFirst:
    """The conic method as an opening: on most of the time, and with any failure left for the search to mend."""

    name = "conic"

    def __init__(self, conic: ConicMethod) -> None:
        self._conic = conic

    def solve(self, best: Incumbent, run: Run) -> None:
        with suppress(SolveError):
            self._conic.solve(best, run.share(0.7))


class TransportAlone:
    """The optimum without the constraints and the further terms. It is a bound, and a good place to start."""

    name = "exact"

    def __init__(self, hull: "Hull") -> None:
        self._hull = hull

    def solve(self, best: Incumbent, run: Run) -> None:
        plain = best.problem.plain()
        free = Incumbent(plain if hull_takes(plain) else plain.at(0))
        self._hull.solve(free, run.share(0.3))
        best.raise_bound(free.bound)
        best.offer(free.start)
        best.guess = free.start
