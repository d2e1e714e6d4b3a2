"""Options that describe the set of demands."""

from dataclasses import dataclass
from typing import Annotated

from .declare import flag, option


@dataclass(frozen=True)
class Sets:
    heading = "The set of demands"

    sigma: Annotated[str | None, option("How far each lane may move, as a table like --demand.", "FILE")] = None
    sigma_ratio: Annotated[float | None, option("Set sigma to R times the demand.", "R")] = None
    budget: Annotated[float | None, option("The size of the set.", "Q")] = None
    p: Annotated[float | None, option("The ball's norm, from 1 to inf. Default: 2.", "P", "--p")] = None
    set: Annotated[
        str | None, option("The kind of set: ball (default), boxed, gamma, cvar, hose or costs.", "KIND")
    ] = None
    level: Annotated[
        float | None, option("For --set cvar: plan for the periods above this quantile. Default: 0.9.", "P")
    ] = None
    totals: Annotated[
        str | None,
        option("For --set hose: limit what a node sends and receives apart (default), or their sum.", "apart|together"),
    ] = None
    spoke_share: Annotated[float | None, option("For --set costs: by what share a spoke's cost may rise.", "R")] = None
    link_share: Annotated[float | None, option("For --set costs: by what share a link's cost may rise.", "R")] = None
    boxed: Annotated[bool, flag("--boxed", "For --set costs: no cost rises by more than its share.")] = False
    risk: Annotated[float | None, option("The chance that a period may exceed the worst case. Default: 0.05.", "P")] = (
        None
    )
    horizon: Annotated[
        int | None,
        option("Plan for the next N periods, around a forecast from --history. Use it for real demand.", "N"),
    ] = None
    season: Annotated[
        int | None, option("The season's length in periods, or 1 for none. Default: from the dates.", "N")
    ] = None
