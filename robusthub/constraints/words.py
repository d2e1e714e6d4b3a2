"""Why some constraints cannot be met together, in the user's words."""

from collections.abc import Sequence

from ..support.display import count
from ..support.run import Run
from .base import Constraint
from .hard_capacity import HardCapacity
from .max_moves import MoveLimit

CAPACITIES, CONSTRAINTS = "the capacities", "the constraints"
AT_A_PRICE = "Or let hubs pass their limits at a price, with --overflow-price (overflow_price in Python)."


def shortfall(constraints: Sequence[Constraint], run: Run) -> str:
    """Why no allocation can meet the constraints, if that takes no search to show. Otherwise ""."""
    return next((reason for constraint in constraints for reason in constraint.reasons(constraints, run)), "")


def conflict(constraints: Sequence[Constraint], run: Run) -> str:
    """Which parts of the constraints cannot hold together, if a short search tells. Otherwise ""."""
    return next(filter(None, (constraint.conflict(constraints, run) for constraint in constraints)), "")


def in_words(constraints: Sequence[Constraint]) -> str:
    """What there is to meet."""
    others = [constraint for constraint in constraints if not isinstance(constraint, HardCapacity)]
    if len(others) == len(constraints):
        return CONSTRAINTS
    match others:
        case []:
            return CAPACITIES
        case [MoveLimit(most=most)]:
            return f"{CAPACITIES} within {count(most, 'move')}"
    return f"{CAPACITIES} and the other constraints"
