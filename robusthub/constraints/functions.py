"""Constraints that a user gives as a function of the CVXPY variable x."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..network import Network
from ..support.display import count
from ..support.run import Run
from .affine import affine_terms
from .base import Constraint
from .conflicts import Conflicts, row_in_words
from .linear_rows import LinearRows, stacked

#: A function from the (n, k) CVXPY variable x to a list of linear constraints on it.
Function = Callable[[Any], Any]

EXAMPLE = "such as lambda x: [outflow @ x <= capacity]"
#: An error shows this many of the rows that conflict.
MOST_ROWS = 8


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


class Item(NamedTuple):
    """One CVXPY constraint of a function: its rows, and the entry of its ``shape`` that each stands for."""

    name: str
    rows: LinearRows
    shape: tuple[int, ...]
    entries: np.ndarray

    def row_name(self, at: int) -> str:
        index = np.unravel_index(self.entries[at], self.shape or 1, order="F")
        return f"{self.name}, entry [{', '.join(map(str, index))}]" if math.prod(self.shape) > 1 else self.name


class WrittenRows(Constraint):
    """The linear constraints that the user's functions return."""

    def __init__(self, functions: list[Function], network: Network) -> None:
        self._network = network
        owners = [f"function {at + 1}, " if functions[1:] else "" for at in range(len(functions))]
        self._items = [item for pair in zip(functions, owners, strict=True) for item in _items(*pair, network)]
        self.rows = stacked(item.rows for item in self._items)

    def conflict(self, others: Sequence[Constraint], run: Run) -> str:
        assert self.rows is not None
        other_rows = stacked(other.rows for other in others if other is not self)
        for given in [None, other_rows] if other_rows else [None]:
            found = Conflicts(self.rows, given, self._network.allowed).smallest(run)
            if found is not None and len(found):
                return self._in_words(found, " with the other constraints" if given else "")
        return ""

    def _in_words(self, found: np.ndarray, company: str) -> str:
        assert self.rows is not None
        starts = np.cumsum([0, *(len(item.entries) for item in self._items)])
        lines = []
        for at in found[:MOST_ROWS]:
            item = np.searchsorted(starts, at, side="right") - 1
            lines.append(
                f"{self._items[item].row_name(at - starts[item])}: {row_in_words(self.rows, at, self._network)}"
            )
        if len(found) > MOST_ROWS:
            lines.append(f"and {len(found) - MOST_ROWS:,} more")
        these = f"these {len(found):,} cannot hold together" if len(found) > 1 else "this one cannot hold"
        choices = "hub" if self._network.allowed.all() else "of its allowed hubs"
        lead = f"Of {count(len(self.rows.limit), 'row')} on x, {these}{company}, since each node uses one {choices}:"
        return "\n  ".join([lead, *lines])


def _items(function: Function, owner: str, network: Network) -> list[Item]:
    """Each constraint that the user's function returns."""
    import cvxpy as cp

    x = cp.Variable(network.allowed.shape, name="x")
    x.value = np.zeros(x.shape)
    return [_item(constraint, x, f"{owner}item {at + 1}") for at, constraint in enumerate(call(function, x))]


def _item(constraint: Any, x: Any, name: str) -> Item:
    import cvxpy as cp

    kinds, place = cp.constraints, f"constraints: {name}"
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
    rows = LinearRows(sparse.csc_array(matrix), limit, np.full(len(limit), is_equality))
    return Item(name, rows, constraint.expr.shape, binding)
