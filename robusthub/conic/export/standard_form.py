"""A CVXPY problem as the arrays that a file holds."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...errors import InputError

#: The attributes that a file keeps as a variable's bounds and type. CVXPY turns any other into constraints.
PLAIN_ATTRIBUTES = {"nonneg", "nonpos", "boolean", "integer"}


class Cone(NamedTuple):
    """Some consecutive rows. ``kind`` is "zero", "nonnegative", "second-order", "exponential" or "power"."""

    kind: str
    rows: range
    #: The exponent of a power cone.
    power: float = 0.0


class StandardForm(NamedTuple):
    """Minimise ``cost @ v + constant``, with ``matrix @ v + offset`` in the cones, and v within its bounds."""

    cost: np.ndarray
    constant: float
    matrix: sparse.csr_array
    offset: np.ndarray
    cones: list[Cone]
    lower: np.ndarray
    upper: np.ndarray
    is_integer: np.ndarray
    column_names: list[str]
    row_names: list[str]


def standard_form(problem: Any, scale: float, names: Mapping[int, list[str]]) -> StandardForm:
    """The problem at its parameters' values, with its objective times ``scale``.

    ``names`` has, by the id of a variable or a constraint, a name for each of its entries in CVXPY's order.
    """
    if not isinstance(problem.objective, cp.Minimize):
        raise InputError("The model's objective is maximised. To write it, minimise its negative.")
    plain = [variable for variable in problem.variables() if _attributes(variable) <= PLAIN_ATTRIBUTES]
    bare = {id(variable): cp.Variable(variable.shape) for variable in plain}
    relaxed = cp.Problem(problem.objective.tree_copy(bare), [row.tree_copy(bare) for row in problem.constraints])
    try:
        data, _, inverse = relaxed.get_problem_data("CLARABEL", ignore_dpp=True, solver_opts={"use_quad_obj": False})
    except (cp.SolverError, cp.DCPError) as error:
        raise InputError(f"The model cannot be written as a cone program: {error}") from error
    compiled, (rows, columns) = data[cp.settings.PARAM_PROB], data[cp.settings.A].shape

    lower, upper, is_integer = np.full(columns, -np.inf), np.full(columns, np.inf), np.zeros(columns, dtype=bool)
    column_names = [f"helper({at + 1})" for at in range(columns)]
    for variable in plain:
        first, kinds = compiled.var_id_to_col[bare[id(variable)].id], _attributes(variable)
        entries = slice(first, first + variable.size)
        column_names[entries] = names[variable.id]
        lower[entries] = 0 if kinds & {"nonneg", "boolean"} else -np.inf
        upper[entries] = 0 if "nonpos" in kinds else 1 if "boolean" in kinds else np.inf
        is_integer[entries] = bool(kinds & {"boolean", "integer"})

    row_names, first = [f"helper_row({at + 1})" for at in range(rows)], 0
    for constraint in compiled.constraints:
        if len(names.get(constraint.id, ())) == constraint.size:
            row_names[first : first + constraint.size] = names[constraint.id]
        first += constraint.size
    matrix = -sparse.csr_array(data[cp.settings.A])
    matrix.eliminate_zeros()
    cost, constant = scale * data[cp.settings.C], scale * float(inverse[-1][cp.settings.OFFSET])
    cones = list(_cones(data[cp.settings.DIMS], rows))
    return StandardForm(
        cost, constant, matrix, data[cp.settings.B], cones, lower, upper, is_integer, column_names, row_names
    )


def _attributes(variable: Any) -> set[str]:
    """Those that are set. One that is set for only some entries does not count as plain."""
    given = {name: value for name, value in variable.attributes.items() if value is not None and value is not False}
    return {name if value is True else f"{name} in part" for name, value in given.items()}


def _cones(dimensions: Any, rows: int) -> Iterator[Cone]:
    kinds = [("zero", dimensions.zero, 0.0), ("nonnegative", dimensions.nonneg, 0.0)]
    kinds += [("second-order", size, 0.0) for size in dimensions.soc]
    kinds += [("exponential", 3, 0.0)] * dimensions.exp
    kinds += [("power", 3, float(power)) for power in dimensions.p3d]
    if sum(size for _, size, _ in kinds) < rows:
        raise InputError("The model has a semidefinite or a general power cone, which cannot be written. Leave it out.")
    first = 0
    for kind, size, power in kinds:
        if size:
            yield Cone(kind, range(first, first + size), power)
        first += size
