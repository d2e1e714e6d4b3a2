"""The hubs' loads under one allocation, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from ..network import Network, as_network, hub_positions
from ..support import checks
from ..support.display import Block, amount, percent
from ..support.labels import printable
from ..support.tolerances import is_overloaded
from ..terms.bound_set import BoundSet
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set
from .capacity import Capacity
from .hub_limits import CRITERIA, HubLimits

LOAD_NAMES = {"outgoing": "outgoing load", "incoming": "incoming load", "both": "outgoing and incoming load"}
OVERFLOW_NAMES = {"worst": "overflow at its own worst demand", "mean": "mean overflow (at most, by Scarf's bound)"}


def hub_loads(
    network: Network,
    allocation: Any,
    uncertainty: UncertaintySet | None = None,
    *,
    capacity: Capacity | None = None,
    criterion: str = "worst",
) -> pd.DataFrame:
    """A table by hub of its ``nodes``, its ``load`` at the forecast, and its ``worst_load`` over the set.

    Each hub's worst load is at the demand that is worst for that hub. Without a set it equals the load.

    Parameters
    ----------
    allocation
        A Series or mapping from node to hub, or the hubs in node order.
    capacity
        Says how a load is counted (by default "outgoing"), and adds the columns ``capacity`` (inf for a hub with
        no limit) and ``worst_use_pct``, the worst load as a share of it. One with a price also adds ``overflow``,
        the units that are paid for, and their ``overflow_cost``.
    criterion
        Whether that overflow is the "worst" or the "mean", as in `solve`.
    """
    chosen = hub_positions(as_network(network), allocation)
    uncertainty = None if uncertainty is None else as_set(uncertainty, network)
    if capacity is None:
        return load_table(network, chosen, uncertainty, None)
    checks.instance(capacity, "capacity", Capacity, "Give Capacity(limit).")
    return load_table(
        network, chosen, uncertainty, capacity.on(network), checks.choice(criterion, "criterion", CRITERIA)
    )


def load_table(
    network: Network,
    chosen: np.ndarray,
    uncertainty: UncertaintySet | None,
    capacity: HubLimits | None,
    criterion: str = "worst",
) -> pd.DataFrame:
    """`hub_loads` for hub positions, and a set and limits that are in the network's order."""
    k, counts = len(network.hubs), capacity.counts if capacity else "outgoing"
    demands = BoundSet(network, uncertainty)
    load, worst_load = demands.loads(counts).nominal(chosen), demands.worst_loads(counts, chosen)
    columns = {"nodes": np.bincount(chosen, minlength=k), "load": load, "worst_load": worst_load}
    if capacity:
        with np.errstate(divide="ignore", over="ignore"):
            use = np.divide(worst_load, capacity.limit, out=np.zeros(k), where=worst_load > 0)
            columns |= {"capacity": capacity.limit, "worst_use_pct": 100 * use}
    if capacity and capacity.price is not None:
        overflow = np.zeros(k)
        for hub, term in capacity.overflows(demands, criterion).items():
            overflow[hub] = term.units(chosen)
        columns |= {"overflow": overflow, "overflow_cost": capacity.price * overflow}
    return pd.DataFrame(columns, index=pd.Index(network.hubs, name="hub", tupleize_cols=False))


def load_blocks(table: pd.DataFrame, capacity: HubLimits, has_set: bool, criterion: str) -> list[Block]:
    """A table of loads as a result prints it: what it counts, the table, and the hubs that are overloaded."""
    shown = table.copy()
    shown.loc[np.isinf(table["capacity"]), ["capacity", "worst_use_pct"]] = np.nan  # No limit prints as a blank.
    lead, uses_set = f"Each hub's {LOAD_NAMES[capacity.counts]}", capacity.protected and has_set
    if capacity.price is not None:
        when = OVERFLOW_NAMES[criterion] if uses_set else "overflow at the forecast"
        return [f"{lead}, and its {when}:", shown.drop(columns="worst_use_pct").reset_index()]
    heading = f"{lead}, with limits that apply {'for every demand in the set' if uses_set else 'at the forecast'}:"
    return [heading, shown.reset_index(), *filter(None, [overloads(table)])]


def overloads(table: pd.DataFrame) -> str:
    """In words, which hubs of a table of loads pass their limit, and by how much. Empty if none does."""
    limit = table["capacity"]
    nodes = table["nodes"].sum()
    cases = {"at the forecast": table["load"]}
    if (table["worst_load"] > table["load"]).any():
        cases["in the worst case"] = table["worst_load"]
    lines = []
    for when, load in cases.items():
        if len(over := np.flatnonzero(is_overloaded(load, limit, nodes))):
            excesses = [_excess(table.index[hub], load.iloc[hub], limit.iloc[hub]) for hub in over]
            lines.append(f"Overloaded {when}: {', '.join(excesses)}.")
    return "\n".join(lines)


def _excess(hub: object, load: float, limit: float) -> str:
    share = f" ({percent(100 * (load / limit - 1))})" if limit else ""
    return f"{printable(hub)} by {amount(load - limit)}{share}"
