"""Options that constrain the allocation."""

from dataclasses import dataclass
from typing import Annotated

from .declare import flag, option


@dataclass(frozen=True)
class Limits:
    heading = "Constraints"

    allowed: Annotated[str | None, option("Which hubs each node may use.", "FILE")] = None
    capacity: Annotated[
        str | None, option("The most load at a hub, for every demand in the set. orlib: the file's own.", "NUMBER|FILE")
    ] = None
    capacity_counts: Annotated[
        str | None, option("A hub's load is its nodes' outgoing (default) or incoming demand, or both.", "WHICH")
    ] = None
    capacity_at_forecast: Annotated[
        bool, flag("--capacity-at-forecast", "Hold the capacities at the forecast alone.")
    ] = False
    overflow_price: Annotated[
        str | None, option("Let a hub pass its capacity, at this cost for each unit over it.", "NUMBER|FILE")
    ] = None
    max_moves: Annotated[int | None, option("At most this many nodes leave their hub in --allocation.", "N")] = None
    allocation: Annotated[str | None, option("The allocation in use: columns node and hub.", "FILE")] = None
