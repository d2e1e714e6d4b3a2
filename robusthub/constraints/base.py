"""What a constraint provides."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from ..support.run import Run
from ..terms.base import Plane, Term
from ..terms.bound_set import BoundSet
from .linear_rows import LinearRows

#: What an InfeasibleError says, whichever model found it out.
IMPOSSIBLE = "No allocation meets the constraints. Loosen them, or allow more hubs."


class Constraint:
    """Something that an allocation on one network must meet. An allocation is given as hub positions.

    A subclass gives its `rows`, its `excesses`, or both, and every method then takes it. `holds` has the last word.
    """

    #: What a model calls it, and the position of the hub of each row and each excess, if they have hubs.
    name = "rows"
    hubs: Sequence[int] | None = None
    #: Linear rows that every feasible allocation meets.
    rows: LinearRows | None = None
    #: An allocation within the allowed hubs that is likely to meet it. It is tried if a solve runs out of time.
    fallback: np.ndarray | None = None
    #: Whether it rules out more allocations as the budget grows.
    is_protected = False
    #: Whether its excesses, where it has any, ask all that its rows do. A model then leaves the rows out.
    excesses_imply_rows = False

    @property
    def excesses(self) -> Sequence[Term]:
        """Convex functions, none of which may be above 0. They give its cuts, and its cones in a model."""
        return ()

    def holds(self, chosen: np.ndarray) -> bool:
        """Whether an allocation meets it."""
        meets_rows = self.rows is None or self.rows.hold(chosen)
        return meets_rows and all(excess.value(chosen) <= 0 for excess in self.excesses)

    def cuts(self, x: np.ndarray, tolerance: float) -> list[Plane]:
        """Planes that no feasible allocation lifts above 0, but the (n, k) shares x do, by this share of a limit."""
        planes = (excess.tangent(x) for excess in self.excesses)
        return [plane for plane in planes if plane.at(x) > tolerance * abs(plane.constant)]

    def reasons(self, others: Sequence["Constraint"], run: Run) -> Iterator[str]:
        """Sentences that each prove, with no search, that no allocation meets this and the others."""
        return iter(())

    def conflict(self, others: Sequence["Constraint"], run: Run) -> str:
        """Where there is proven to be no allocation: which of its parts are at fault, if a short search tells."""
        return ""

    def over(self, demands: BoundSet) -> Self:
        """The same constraint against another set of demands, or at another budget."""
        return self

    def withstood_budget(self, chosen: np.ndarray) -> float:
        """A budget beyond which an allocation does not meet it. Where that is the last one, it saves a bisection."""
        return math.inf
