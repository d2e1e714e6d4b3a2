"""Where the classes that a release pickled live today. A pickle names each class by its module of that time."""

import importlib
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

#: Modules that are gone. For each, the classes that it held, and their places in the package.
GONE: dict[str, dict[str, str]] = {
    "constraints.loads": {"Loads": "moved.Members"},
    "constraints.side": {"HubLimits": "constraints.hub_limits.HubLimits", "SideConstraints": "moved.Members"},
    "studies.compare": {"Comparison": "studies.comparing.comparison.Comparison"},
    "studies.envelope": {"Frontier": "studies.frontiers.frontier.Frontier"},
    "studies.gap_table": {"GapTable": "studies.comparing.gap_table.GapTable"},
    "studies.backtest": {"Backtest": "studies.backtesting.backtest.Backtest"},
    "studies.calibrate": {"Calibration": "studies.calibration.calibrate.Calibration"},
    "studies.trial": {"Trial": "studies.backtesting.out_of_sample.OutOfSampleTest"},
}


class Members:
    """Stands in for a class that is gone. The result that held it takes what it needs from its members."""


def former_names(places: dict[str, str]) -> Callable[[str], Any]:
    """A module's ``__getattr__``, which imports each of these names from its place when it is asked for.

    A module that still exists, but has lost a class, assigns this to its own ``__getattr__``.
    """

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"The module has no attribute {name!r}.")
        module, _, member = places[name].rpartition(".")
        return getattr(importlib.import_module(f"robusthub.{module}"), member)

    return find


def stand_in_for_gone_modules() -> None:
    """Let `pickle` import each module that is gone."""
    for name, places in GONE.items():
        module = ModuleType(f"robusthub.{name}")
        vars(module)["__getattr__"] = former_names(places)
        sys.modules[module.__name__] = module
