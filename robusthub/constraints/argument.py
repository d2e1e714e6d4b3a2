"""The ``constraints`` argument: a `Capacity`, a `MaxMoves`, a function of x, or a list of them."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..errors import InputError
from ..network import Network
from ..terms.base import Term
from ..terms.bound_set import BoundSet
from .base import Constraint
from .capacity import Capacity
from .functions import EXAMPLE, Function, WrittenRows
from .hard_capacity import HardCapacity
from .hub_limits import HubLimits
from .max_moves import MaxMoves

#: The items that are no functions. The last three are already in the order of one network.
Limit: TypeAlias = Capacity | MaxMoves | HubLimits | Constraint | Term
Constraints: TypeAlias = Limit | Function | Sequence[Limit | Function]


class Conditions(NamedTuple):
    """What the argument comes to on one network. ``capacities`` are for the tables of a result."""

    terms: tuple[Term, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    capacities: tuple[HubLimits, ...] = ()


def split_constraints(constraints: Constraints | None) -> tuple[list[Limit], list[Function]]:
    """The constraints that are plain values, and those that are functions of x."""
    if constraints is None:
        return [], []
    is_list = isinstance(constraints, list | tuple) and not isinstance(constraints, HubLimits)
    values: list[Limit] = []
    functions: list[Function] = []
    for at, item in enumerate(constraints if is_list else [constraints]):  # type: ignore[arg-type]
        if isinstance(item, Limit):
            values.append(item)
        elif callable(item) and item not in (Capacity, MaxMoves):
            functions.append(item)
        else:
            place = f"constraints: item {at + 1}" if is_list else "constraints"
            raise InputError(
                f"{place} is a {type(item).__name__}. Give a function of x, {EXAMPLE}, "
                "a Capacity(limit), a MaxMoves(allocation, most), or a list of them."
            )
    return values, functions


def as_conditions(constraints: Constraints | None, network: Network, criterion: str = "worst") -> Conditions:
    """The ``constraints`` argument of a public function, on a network and at its forecast."""
    values, functions = split_constraints(constraints)
    placed = [value.on(network) if isinstance(value, Capacity | MaxMoves) else value for value in values]
    capacities = [item for item in placed if isinstance(item, HubLimits)]
    terms = [item for item in placed if isinstance(item, Term)]
    if priced := [capacity for capacity in capacities if capacity.price is not None]:
        forecast = BoundSet(network)
        terms += [term for each in priced for term in each.overflows(forecast, criterion).values() if term.price]
    parts = [
        HardCapacity(network, item) if isinstance(item, HubLimits) and item.price is None else item for item in placed
    ]
    written = WrittenRows(functions, network)
    if written.rows:
        parts.append(written)
    return Conditions(tuple(terms), tuple(part for part in parts if isinstance(part, Constraint)), tuple(capacities))
