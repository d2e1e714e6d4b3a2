"""What an allocation must meet besides using allowed hubs, one file a constraint."""

from .argument import Constraints, split_constraints
from .base import Constraint
from .capacity import Capacity
from .linear_rows import LinearRows
from .load_table import hub_loads
from .max_moves import MaxMoves

__all__ = ["Capacity", "Constraint", "Constraints", "LinearRows", "MaxMoves", "hub_loads", "split_constraints"]
