"""From options to a method and its settings."""

from typing import Any

from ...conic.settings import Conic, Paper
from ...constraints.hub_limits import CRITERIA
from ...solving.settings import METHODS
from ...support import checks
from ..options import Options


def solving(options: Options) -> dict[str, Any]:
    """The keyword arguments that every function that solves takes."""
    method: str | Conic = checks.choice(options.method or ("conic" if options.solver else "auto"), "--method", METHODS)
    if method in ("auto", "exact"):
        options.refuse("solver", f"is for --method conic or paper, not {method}. Leave one of them out.")
    elif options.solver:
        method = (Paper if method == "paper" else Conic)(solver=options.solver)
    if options.time_limit is not None:
        checks.number(options.time_limit, "--time-limit", high=float("inf"))
    if options.criterion is not None:
        checks.choice(options.criterion, "--criterion", CRITERIA)
    return options.pick("criterion") | {
        "method": method,
        "time_limit": options.time_limit,
        "seed": options.seed,
        "progress": False if options.quiet else None,
    }
