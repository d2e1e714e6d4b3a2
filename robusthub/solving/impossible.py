"""Why a model has no answer, and up to which budget it has one. Every claim is proven."""

import decimal
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..constraints.base import IMPOSSIBLE
from ..constraints.words import AT_A_PRICE, CAPACITIES, CONSTRAINTS, conflict, in_words, shortfall
from ..errors import InfeasibleError, SolveError
from ..problem import Problem
from ..support import checks
from ..support.display import budget_text
from ..support.patience import Overdue, ending_with
from ..support.run import Run

#: Gives any allocation that meets the constraints at a budget. It raises InfeasibleError if there is proven to be
#: none, and SolveError if it cannot tell.
Finder = Callable[[float, Run], np.ndarray]

#: The largest budget counts as found when it is known to within this share.
PRECISION = 1e-6
#: Near the largest budget the hubs are nearly full, and proofs are slow. An error is not worth more time than this.
EXPLAINING_SECONDS = 3.0


def withstood_budget(problem: Problem, chosen: np.ndarray) -> float:
    """The largest budget at which an allocation meets the constraints, given that it does at the forecast.

    It is inf if there is no budget at which it fails. The problem's own budget plays no part.
    """
    high = min(problem.uncertainty.max_budget, checks.LARGEST)
    if problem.at(high).is_feasible(chosen):
        return math.inf
    high = min(high, *(constraint.withstood_budget(chosen) for constraint in problem.constraints))
    return _bisected(problem, chosen, high, 0.0)


def _bisected(problem: Problem, chosen: np.ndarray, high: float, precision: float) -> float:
    """The largest budget up to ``high`` at which an allocation meets the constraints, to within a share of it."""
    if problem.at(high).is_feasible(chosen):
        return high
    low = 0.0
    while low < (middle := _between(low, high)) < high and high > max(low * (1 + precision), 1e-15):
        low, high = (middle, high) if problem.at(middle).is_feasible(chosen) else (low, middle)
    return low


def _between(low: float, high: float) -> float:
    """The middle of two budgets, or less where the upper one is many times larger."""
    return min((low + high) / 2, max(4 * low, 1.0))


class Feasibility:
    """What is proven about the budgets at which some allocation meets the constraints. It grows with each question.

    Attributes
    ----------
    chosen, withstood
        An allocation, and the largest budget at which it meets them. None and -inf until one is found.
    impossible
        No allocation meets them at this budget or a larger one. It is inf until such a budget is known.
    """

    def __init__(self, problem: Problem, find: Finder) -> None:
        self._problem, self._find = problem, find
        self.chosen: np.ndarray | None = None
        self.withstood, self.impossible = -math.inf, math.inf
        self._has_explained = False

    @property
    def is_settled(self) -> bool:
        """Whether ``withstood`` is the largest budget that any allocation withstands, to within `PRECISION`."""
        return self.impossible <= self._just_above()

    def rules_out(self, budget: float, run: Run) -> bool:
        """Whether it takes no search to show that there is no allocation at a budget."""
        if self.withstood < budget < self.impossible and shortfall(self._problem.at(budget).constraints, run):
            self.impossible = budget
        return budget >= self.impossible

    def offer(self, chosen: np.ndarray) -> None:
        """Take note of an allocation that meets the constraints at the forecast."""
        problem = self._problem
        is_slow = problem.uncertainty.solving_steps and not problem.uncertainty.linear_in_budget
        budget = (
            _bisected(problem, chosen, problem.budget, PRECISION / 4) if is_slow else withstood_budget(problem, chosen)
        )
        if budget > self.withstood:
            self.chosen, self.withstood = chosen, budget

    def narrow(self, ceiling: float, run: Run) -> None:
        """Look for the largest budget that any allocation withstands, no further than ``ceiling``.

        Bisection, in which each allocation found raises the lower end to all that it withstands. After each
        budget that has none, one try just above the lower end may finish the proof.
        """
        if self.chosen is None and not self._try(0.0, run):
            return
        goes_far = True
        while not (run.stopped or self.is_settled):
            top, nearest = min(ceiling, self.impossible), self._just_above()
            if self.withstood >= top:
                return
            is_last = _between(self.withstood, top) <= nearest
            budget = _between(self.withstood, top) if goes_far and not is_last else min(nearest, top)
            # A try just above the lower end is the last if it fails, so it need leave no time for others.
            found = self._try(budget, run.share(1 if budget <= nearest else 0.3))
            if not found and budget < self.impossible:  # It could not tell, and no more time is spent that high up.
                if budget <= nearest:
                    return
                ceiling = budget
            goes_far = found

    def _just_above(self) -> float:
        return max(self.withstood * (1 + PRECISION), PRECISION**2)

    def _try(self, budget: float, run: Run) -> bool:
        """Whether an allocation was found at a budget."""
        if self.rules_out(budget, run):
            return False
        try:
            self.offer(self._find(budget, run))
        except InfeasibleError:
            self.impossible = budget
        except SolveError:
            pass
        # An allocation may pass at this budget by the allowance for rounding alone.
        else:
            self.withstood = max(self.withstood, budget)
        return self.withstood >= budget

    def error(self, budget: float, run: Run) -> InfeasibleError:
        """The error for a budget at which it is proven that there is no allocation."""
        problem = self._problem.at(budget)
        self.impossible = min(self.impossible, budget)
        what, reason = in_words(problem.constraints), shortfall(problem.constraints, run.overtime(0.2))
        if not reason and (rows := conflict(problem.constraints, run.within(EXPLAINING_SECONDS))):
            lead = IMPOSSIBLE if what == CONSTRAINTS else f"No allocation meets {what}. Loosen them."
            return _error(lead, rows)
        if what == CONSTRAINTS:
            return _error(IMPOSSIBLE, reason)
        if not problem.protects_loads:
            reason = reason or ("The nodes cannot be packed into the hubs." if what == CAPACITIES else "")
            return _error(f"No allocation meets {what}.", reason, "Loosen them, or allow more hubs.", AT_A_PRICE)
        if not self._has_explained:
            self._has_explained = True
            self._narrow_briefly(budget, run)
        if self.impossible == 0:
            return _error(f"No allocation meets {what}, even at a budget of 0.", reason, "Loosen them.", AT_A_PRICE)
        lead = f"No allocation meets {what} for every demand in the set at a budget of {budget:.6g}."
        return _error(lead, reason, self._budget_range(budget), "Lower the budget, or loosen them.", AT_A_PRICE)

    def _narrow_briefly(self, budget: float, run: Run) -> None:
        brief = run.within(EXPLAINING_SECONDS)
        try:
            with ending_with(brief), suppress(Overdue):
                self.narrow(budget, brief)
        except KeyboardInterrupt:  # That there is no answer is still true, and still the thing to say.
            run.interrupt.set()

    def _budget_range(self, budget: float) -> str:
        if self.chosen is None:
            return ""
        withstood = budget_text(self.withstood, decimal.ROUND_FLOOR)
        if self.is_settled:
            return f"The largest budget that any allocation withstands is {withstood}."
        impossible = budget_text(self.impossible, decimal.ROUND_CEILING)
        return (
            f"There is an answer up to a budget of {withstood}, and none from {impossible}. "
            "A short search did not settle those between."
        )


def _error(*sentences: str) -> InfeasibleError:
    return InfeasibleError(" ".join(filter(None, sentences)))
