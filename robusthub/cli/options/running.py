"""Options that say how to solve, and where the result goes."""

from dataclasses import dataclass
from typing import Annotated

from .declare import flag, option


@dataclass(frozen=True)
class Solving:
    heading = "Solving"

    criterion: Annotated[
        str | None, option("Minimise the worst (default) or the mean cost, with its overflow.", "worst|mean")
    ] = None
    method: Annotated[str | None, option("auto (default), exact, conic or paper.", "NAME")] = None
    solver: Annotated[str | None, option("For conic and paper: CLARABEL (default), SCS, HIGHS...", "NAME")] = None
    time_limit: Annotated[float | None, option("Give the best answer found by then.", "SECONDS")] = None
    seed: Annotated[int, option("For rounding and local search. Default: 0.", "N")] = 0
    jobs: Annotated[int | None, option("Processes for sweep and locate; -1 for one a core.", "N")] = None
    scheduler: Annotated[str | None, option("Run sweep or locate on this Dask cluster.", "ADDRESS")] = None


@dataclass(frozen=True)
class Results:
    heading = "Output"

    format: Annotated[str, option("What to print: table (default), csv, json, markdown or latex.", "NAME")] = "table"
    output: Annotated[str | None, option("Also write a .csv, .json, .md, .tex, .xlsx or .txt file.", "FILE")] = None
    plot: Annotated[str | None, option("Draw a .png, .pdf or .svg picture.", "FILE")] = None
    quiet: Annotated[bool, flag("--quiet", "No progress and no notes.")] = False
