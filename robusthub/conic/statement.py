"""Our part of a user's model, and how to tell it from what the user has added."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from .expressions import ModelExpressions
from .family import Family
from .layout import ModelLayout


class Statement(NamedTuple):
    """A layout in CVXPY. Its cost times ``scale`` is in the user's units.

    Attributes
    ----------
    on_choices
        The constraints that say which x are feasible.
    on_costs
        Those that define the cost. Every x meets them, with some values of the other variables.
    families
        The variables and the constraints again, by name.
    """

    x: Any
    cost: Any
    on_choices: list[Any]
    on_costs: list[Any]
    scale: float
    families: tuple[Family, ...] = ()

    def problem(self, added: list[Any]) -> Any:
        """The CVXPY problem, with these further constraints."""
        return cp.Problem(cp.Minimize(self.cost), self.on_choices + self.on_costs + added)

    def added_in(self, problem: Any) -> list[Any]:
        """The problem's constraints that are the user's."""
        ours = {row.id for row in self.on_choices + self.on_costs}
        return [row for row in problem.constraints if row.id not in ours]

    def is_intact_in(self, problem: Any) -> bool:
        """Whether the user has only added constraints, on x and on variables of their own."""
        if not isinstance(problem.objective, cp.Minimize) or problem.objective.expr is not self.cost:
            return False
        added, plain = self.added_in(problem), self.problem([])
        inner = {variable.id for variable in plain.variables()} - {self.x.id}
        touches_inner = any(variable.id in inner for row in added for variable in row.variables())
        none_removed = len(problem.constraints) == len(plain.constraints) + len(added)
        return none_removed and not touches_inner


def state(layout: ModelLayout, x: Any, budget: Any) -> Statement:
    """Write a layout in the user's (n, k) variable and budget parameter."""
    model = ModelExpressions(layout, x)
    cost = model.cost.worst_case(budget)
    for term in model.terms:
        cost = cost + cp.pos(term.worst_case(budget))
    on_choices, worst_cases = list(model.on_choices), (excess.worst_case(budget) for excess in model.excesses)
    for constraint in layout.constraints:
        if sizes := [excess.size for excess in constraint.excesses]:
            hubs = None if constraint.hubs is None else {"hub": np.array(constraint.hubs)}
            within_limits = cp.hstack([next(worst_cases) for _ in sizes]) <= 0
            on_choices.append(Family(constraint.name, within_limits, hubs, np.array(sizes)))
    nodes, hubs_of_x = np.indices(x.shape).reshape(2, -1)
    families = (Family("x", x, {"node": nodes, "hub": hubs_of_x}), *model.variables, *on_choices, *model.on_costs)
    return Statement(
        x,
        cost,
        [rows.item for rows in on_choices],
        [rows.item for rows in model.on_costs],
        model.units.objective,
        families,
    )
