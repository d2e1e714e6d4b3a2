"""The models as plain CVXPY problems, for users to read and extend."""

import math
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

from ..constraints import Constraints, split_constraints
from ..constraints.argument import Limit
from ..constraints.base import IMPOSSIBLE
from ..constraints.functions import call
from ..errors import InfeasibleError
from ..network import Network, as_network
from ..problem import Problem, pose
from ..support import checks
from ..support.display import count
from ..support.run import Run
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set
from . import reading
from .audit import Audit, allowed_error, doubt_of_costs
from .ceiling import HEADROOM, Ceiling, first_ceiling
from .family import Family
from .layout import lay_out
from .settings import FLOW_FORMULATIONS, pick_formulation
from .solvers import SolverFailure, require, run_solver
from .statement import Statement, state


@dataclass(eq=False, repr=False)
class Model:
    """A formulation in CVXPY. To extend it, assign a new ``problem``.

    Attributes
    ----------
    problem
        A ``cvxpy.Problem``. Its value times ``scale`` is in the user's units.
    x
        The (n, k) variable: nodes by hubs, in the network's order.
    budget
        A ``cvxpy.Parameter``: set its ``value`` and solve again. Without a set it has no effect.
    scale
        What 1 of the problem's objective is in the user's units.
    formulation
        Its name, such as "lp3".

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> model = rh.formulate(network, constraints=rh.Capacity({"Paris": 9000}))
    >>> list(model.variables)
    ['x', 'flow', 'shared']
    >>> bound = model.solve()
    >>> bool(model.duals()["capacity"]["Paris"] > 0)
    True
    """

    problem: Any
    x: Any
    budget: Any
    scale: float
    formulation: str
    _network: Network
    _uncertainty: UncertaintySet | None
    # A model that version 0.1 pickled has none of these.
    _limits: tuple[Limit, ...] = ()
    _statement: Statement | None = None
    _criterion: str = "worst"
    #: The copy that the last solve took in the model's place, and the statement of it.
    _solved_copy: tuple[Any, Statement] | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        if objective := state.pop("_objective", None):  # Versions 0.1 and 0.2 kept both in one member.
            state |= {"_network": objective.network, "_uncertainty": objective.uncertainty}
        vars(self).update(state)

    def solve(self, solver: str | None = None, **solver_options: Any) -> float:
        """Solve the model. Where some costs are huge, a copy that bars them is solved in its place, with the same x.

        Parameters
        ----------
        solver
            Any that CVXPY has installed. By default Clarabel, or HiGHS for an integer model.
        **solver_options
            The solver's own settings.

        Returns
        -------
        float
            The optimal value, in the user's units.

        Raises
        ------
        InputError
            If the solver is missing, or cannot take the model.
        SolveError
            Unless the solver reports an optimum that stands up to checking. `InfeasibleError` if there is none.
        """
        self._solved_copy = None
        integer = self.problem.is_mixed_integer()
        posed = pose(self._network, self._uncertainty, self._limits, self._criterion).at(float(self.budget.value))
        solver = checks.instance(solver or ("HIGHS" if integer else "CLARABEL"), "solver", str).upper()
        require(solver, posed.bound_set, integer)
        pick_formulation(self.formulation, posed.transport, robust=False)  # A new budget may rule "uniform" out.

        statement, ceiling = self._intact_statement(), first_ceiling(posed.transport)
        if statement and ceiling:
            value, scale = self._solve_copies(statement, posed, ceiling, solver, solver_options)
        else:
            value, scale = _optimum(self.problem, solver, solver_options) * self.scale, self.scale
            if ceiling:
                _refuse(solver, doubt_of_costs(lay_out(posed, self.formulation, presolve=False), value))

        added = self._statement.added_in(self.problem) if self._statement else []
        audit = Audit(posed, self.x, added)
        if value == math.inf:
            _refuse(solver, audit.doubt_of_weights() or self._doubt_of_infeasibility(solver, solver_options))
            raise InfeasibleError(IMPOSSIBLE)
        is_allocation = statement is not None and self.x.attributes["boolean"]
        if is_allocation:
            self.x.value = np.round(self.x.value)
        _refuse(solver, audit.doubt_of_allocation() if is_allocation else audit.doubt_of_breach())
        if statement and not solver_options:  # Options may ask for a rough value.
            is_exact = is_allocation and self.formulation not in FLOW_FORMULATIONS
            error = allowed_error(solver, max(value, scale))
            _refuse(solver, audit.doubt_of_low_value(value, is_exact, error) or audit.doubt_of_high_value(value, error))
        return value

    @property
    def variables(self) -> dict[str, Any]:
        """The CVXPY variables by name. docs/models.md lists the names."""
        return {each.name: each.item for each in reading.variables_of(self.problem, self._families)}

    @property
    def constraints(self) -> dict[str, Any]:
        """The CVXPY constraints by name. Those that you gave in CVXPY are "added", "added_2" and so on."""
        return {each.name: each.item for each in reading.constraints_of(self.problem, self._families)}

    def values(self) -> dict[str, pd.Series]:
        """The variables after a solve.

        Returns
        -------
        dict
            By name, a Series in the user's units, labelled by node and hub.

        Raises
        ------
        InputError
            If the model has not been solved.
        """
        problem, families, _ = self._as_solved()
        return reading.values_of(reading.variables_of(problem, families), self._network)

    def duals(self) -> dict[str, pd.Series]:
        """The shadow prices after a solve: by how much the optimum falls when a right-hand side rises by 1.

        Returns
        -------
        dict
            By the name of each equality and inequality, a Series in the user's units, labelled by node and hub. That
            of "capacity" is the saving for one more unit of demand that a hub may handle.

        Raises
        ------
        InputError
            If the model has not been solved, or is integer.
        """
        problem, families, scale = self._as_solved()
        constraints = reading.constraints_of(problem, families)
        # The duals of added constraints are kept at this model's own scale.
        constraints = [
            each._replace(unit=scale / self.scale) if each.name.startswith("added") else each for each in constraints
        ]
        return reading.duals_of(constraints, scale, self._network)

    def write(self, path: Any) -> None:
        """Write the model, at its present budget, for another solver. It solves nothing.

        The file's optimum is in the user's units. Labels become safe names, with a key in the file's first lines.

        Parameters
        ----------
        path
            Ending in ``.mps`` for a linear model, in ``.lp`` for one that may also have second-order cones, or in
            ``.cbf`` for any.

        Raises
        ------
        InputError
            If the path cannot be written, or its format cannot hold one of the model's cones.
        """
        posed = pose(self._network, self._uncertainty, None, self._criterion).at(float(self.budget.value))
        pick_formulation(self.formulation, posed.transport, robust=False)
        reading.write(path, self.problem, self.scale, self._families, self._network)

    @property
    def _families(self) -> tuple[Family, ...]:
        return self._statement.families if self._statement else ()

    def _as_solved(self) -> tuple[Any, tuple[Family, ...], float]:
        """The problem that the last solve took, its families, and the unit of its objective."""
        if self._solved_copy is None:
            return self.problem, self._families, self.scale
        problem, statement = self._solved_copy
        return problem, statement.families, statement.scale

    def _intact_statement(self) -> Statement | None:
        """Our part of the model, unless an extension has changed it."""
        return self._statement if self._statement and self._statement.is_intact_in(self.problem) else None

    def _solve_copies(
        self, statement: Statement, posed: Problem, first: Ceiling, solver: str, options: dict[str, Any]
    ) -> tuple[float, float]:
        """The value under the first ceiling that is high enough, and the scale at which it was found."""
        layout, added = lay_out(posed, self.formulation, presolve=False), statement.added_in(self.problem)
        higher: Ceiling | None = first
        while higher is not None:
            ceiling = higher
            barring = state(layout.under(ceiling), self.x, self.budget)
            copy = barring.problem(added)
            value = _optimum(copy, solver, options) * barring.scale
            higher = ceiling.raised_for(value)
        if ceiling is not first and HEADROOM * value < ceiling.level:
            _refuse(solver, f"it needs a small share of a cost of about {ceiling.level:.3g}")
        _refuse(solver, doubt_of_costs(layout.under(ceiling), max(value, ceiling.level)))

        # The user reads the results from `problem`, for which CVXPY has no setters.
        self.problem._status, self.problem._solver_stats = copy.status, copy.solver_stats
        self.problem._value = value / self.scale
        for dual in (dual for row in added for dual in row.dual_variables if dual.value is not None):
            dual.save_value(dual.value * barring.scale / self.scale)
        self._solved_copy = copy, barring
        return value, barring.scale

    def _doubt_of_infeasibility(self, solver: str, options: dict[str, Any]) -> str:
        """Large costs or demands can make a solver call a model infeasible, so it is asked again without them."""
        rows = self.problem.constraints
        if statement := self._intact_statement():
            rows = statement.on_choices + statement.added_in(self.problem)
        if _optimum(cp.Problem(cp.Minimize(0), rows), solver, options) < math.inf:
            return "it calls the model infeasible, but meets the constraints once the cost is left out"
        return ""

    def __repr__(self) -> str:
        return f'Model("{self.formulation}", {count(sum(v.size for v in self.problem.variables()), "variable")})'


def formulate(
    network: Network,
    uncertainty: UncertaintySet | None = None,
    *,
    formulation: str | None = None,
    integer: bool = False,
    constraints: Constraints | None = None,
    criterion: str = "worst",
) -> Model:
    """The model as written, with no presolve. Lanes with no demand and no uncertainty get no variables.

    Parameters
    ----------
    network
        The demand, the costs and the hubs.
    uncertainty
        A set, for the robust counterpart.
    formulation
        Without a set: "lp1", "lp2", "lp2prime" or "lp3" (the default). With one: "uniform" (the default
        for equal inter-hub costs and a monotone set) or "lp1" (always valid). With `UncertainCosts`: as without
        a set. See docs/mathematics.md.
    integer
        Make x binary. The default formulation is then "lp1".
    constraints
        As for `solve`, but a function may return any CVXPY constraints. ``budget`` drives a protected `Capacity` too.
    criterion
        As for `solve`. Each hub's overflow is a cone of the model.

    Returns
    -------
    Model

    Raises
    ------
    InputError
        If the formulation does not hold for this network and set.
    SolveError
        If the model would not fit in memory.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> bound = rh.formulate(network, formulation="lp3").solve()
    >>> bound <= rh.solve(network).cost
    True
    """
    network = as_network(network)
    uncertainty = None if uncertainty is None else as_set(uncertainty, network)
    limits, functions = split_constraints(constraints)
    posed = pose(network, uncertainty, limits, criterion)
    name = pick_formulation(formulation, posed.transport, posed.transport.bound_set.is_given, integer)
    x = cp.Variable(network.allowed.shape, name="x", **{"boolean" if integer else "nonneg": True})
    budget = cp.Parameter(nonneg=True, name="budget", value=posed.budget)
    # The user may raise a budget of 0, so the model is laid out for one that is not.
    widest = posed if posed.budget else posed.at(min(posed.uncertainty.max_budget, 1.0))
    statement = state(lay_out(widest, name, presolve=False), x, budget)
    problem = statement.problem([row for function in functions for row in call(function, x)])
    return Model(problem, x, budget, statement.scale, name, network, uncertainty, tuple(limits), statement, criterion)


def _optimum(problem: Any, solver: str, options: dict[str, Any]) -> float:
    """The problem's value by the solver's word: inf if it says that nothing is feasible."""
    try:
        status = run_solver(problem, solver, options, "value", Run())
    except cp.SolverError as error:  # An extension may need what the solver lacks.
        raise _failure(str(error)) from error
    if status not in (cp.OPTIMAL, cp.INFEASIBLE):
        raise _failure(f'{solver} ended with the status "{status}", so its value is not to be trusted.')
    return float(problem.value) if status == cp.OPTIMAL else math.inf


def _refuse(solver: str, doubt: str) -> None:
    """Raise if there is a doubt."""
    if doubt:
        raise _failure(f"The answer of {solver} is not to be trusted: {doubt}.")


def _failure(cause: str) -> SolverFailure:
    return SolverFailure(f"{cause} Try another solver, or solve(), which gives a valid bound whatever the solver does.")
