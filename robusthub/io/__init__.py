"""Readers for tables of demand, distances and places, and for allocations; and a writer for results."""

from .allocation import read_allocation, read_allowed
from .capacity import read_capacity
from .history import read_history
from .orlib import read_orlib
from .tables import read_matrix, read_tables
from .writing import write_table

__all__ = [
    "read_allocation",
    "read_allowed",
    "read_capacity",
    "read_history",
    "read_matrix",
    "read_orlib",
    "read_tables",
    "write_table",
]
