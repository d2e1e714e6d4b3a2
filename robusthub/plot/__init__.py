"""Pictures. Each function takes a result and an optional ``ax``, returns the axes, and never calls ``show``."""

from .budget_map import budget_map
from .curves import frontier, sweep
from .hub_counts import hub_counts
from .loads import loads
from .maps import comparison, network
from .periods import backtest

__all__ = ["backtest", "budget_map", "comparison", "frontier", "hub_counts", "loads", "network", "sweep"]
