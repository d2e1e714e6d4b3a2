"""Constraints that a user gives as a function of the CVXPY variable x."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..network import Network
from .affine import affine_terms
from .base import Constraint
from .linear_rows import LinearRows, stacked

#: A function from the (n, k) CVXPY variable x to a list of linear constraints on it.
Function = Callable[[Any], Any]

EXAMPLE = "such as lambda x: [outflow @ x <= capacity]"


def call(function: Function, x: Any) -> list[Any]:
    """What the user's function returns for x, as a list of CVXPY constraints."""
    import cvxpy as cp

    try:
        given = function(x)
        rows = list(given) if isinstance(given, list | tuple | Iterator) else [given]
    except ValueError as error:
        raise InputError(f"constraints failed on x of shape (nodes, hubs) = {x.shape}: {error}") from error
    for at, row in enumerate(rows):
        if not isinstance(row, cp.Constraint):
            raise InputError(
                f"constraints: item {at + 1} is a {type(row).__name__}. Return CVXPY constraints, {EXAMPLE}."
            )
    return rows


class WrittenRows(Constraint):
    """The linear constraints that the user's functions return."""

    def __init__(self, functions: list[Function], network: Network) -> None:
        self.rows = stacked(rows for function in functions for rows in _rows_of_function(function, network))


def _rows_of_function(function: Function, network: Network) -> list[LinearRows]:
    """The rows of each constraint that the user's function returns."""
    import cvxpy as cp

    x = cp.Variable(network.allowed.shape, name="x")
    x.value = np.zeros(x.shape)
    return [_rows(row, x, f"constraints: item {at + 1}") for at, row in enumerate(call(function, x))]


def _rows(constraint: Any, x: Any, place: str) -> LinearRows:
    import cvxpy as cp

    kinds = cp.constraints
    is_equality = type(constraint) in (kinds.Equality, kinds.Zero)
    is_inequality = type(constraint) in (kinds.Inequality, kinds.NonPos, kinds.NonNeg)
    is_linear = (is_equality or is_inequality) and constraint.expr.is_affine() and constraint.expr.is_real()
    if not is_linear or any(variable.id != x.id for variable in constraint.variables()):
        raise InputError(
            f"{place} is not a linear constraint on x alone. "
            "For other constraints or more variables, extend the model from formulate()."
        )
    terms = affine_terms(-constraint.expr if type(constraint) is kinds.NonNeg else constraint.expr, x)
    if terms is None:
        raise InputError(
            f"{place} holds NaN, an infinite weight or a Parameter with no value. Give numbers; a limit may be inf."
        )
    weights, constant = terms
    binding = np.flatnonzero((constant > -np.inf) | is_equality)
    # A row with an infinite limit that is left can never hold, and neither can 0 <= -1 or 0 == -1.
    is_finite = np.isfinite(constant[binding])
    matrix = sparse.diags_array(is_finite.astype(float)) @ weights[binding]
    limit = np.where(is_finite, -constant[binding], -1.0)
    return LinearRows(sparse.csc_array(matrix), limit, np.full(len(limit), is_equality))
