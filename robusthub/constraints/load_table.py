"""The hubs' loads under one allocation, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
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
    counts: str | None = None,
    criterion: str = "worst",
) -> pd.DataFrame:
    """A table by hub of its ``nodes``, its ``load`` at the forecast, and its ``worst_load`` over the set.

    Each hub's worst load is at the demand that is worst for that hub. Without a set it equals the load.

    Parameters
    ----------
    network
        The demand and the hubs.
    allocation
        A Series or mapping from node to hub, or the hubs in node order.
    uncertainty
        A set of demands, for ``worst_load``.
    capacity
        Says how a load is counted, and adds the columns ``capacity`` (inf for a hub with
        no limit) and ``worst_use_pct``, the worst load as a share of it. One with a price also adds ``overflow``,
        the units that are paid for, and their ``overflow_cost``.
    counts
        How a load is counted without a capacity: "outgoing" (the default), "incoming" or "both", as for `Capacity`;
        or "through", which is all that a hub handles, with each unit counted once.
    criterion
        Whether that overflow is the "worst" or the "mean", as in `solve`.

    Returns
    -------
    pandas.DataFrame
        A row for each hub, in the network's order. Loads are in units of demand.

    Raises
    ------
    InputError
        If the allocation, the set or the capacity does not fit the network, or ``counts`` is not the capacity's.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Region([[1, 2], [4, 0]], [[0, 1], [1, 0]], nodes=["A", "B"]).with_hubs(["A", "B"])
    >>> rh.hub_loads(network, ["A", "B"], counts="through")["load"].to_dict()
    {'A': 7.0, 'B': 6.0}
    """
    chosen = hub_positions(as_network(network), allocation)
    uncertainty = None if uncertainty is None else as_set(uncertainty, network)
    checks.choice(criterion, "criterion", CRITERIA)
    if counts is not None:
        checks.choice(counts, "counts", [*LOAD_NAMES, "through"])
    if capacity is None:
        return counted_loads(BoundSet(network, uncertainty), network, chosen, counts or "outgoing")
    checks.instance(capacity, "capacity", Capacity, "Give Capacity(limit).")
    if counts not in (None, capacity.counts):
        raise InputError(
            f'counts is "{counts}", but the capacity limits the {LOAD_NAMES[capacity.counts]}. Leave one of them out.'
        )
    return load_table(network, chosen, uncertainty, capacity.on(network), criterion)


def counted_loads(demands: BoundSet, network: Network, chosen: np.ndarray, counts: str) -> pd.DataFrame:
    """The ``nodes``, the ``load`` and the ``worst_load`` of each hub, for one way of counting."""
    if counts == "through":
        load, worst_load = _through(demands, network, chosen)
    else:
        load, worst_load = demands.loads(counts).nominal(chosen), demands.worst_loads(counts, chosen)
    columns = {"nodes": np.bincount(chosen, minlength=len(load)), "load": load, "worst_load": worst_load}
    return pd.DataFrame(columns, index=pd.Index(network.hubs, name="hub", tupleize_cols=False))


def _through(demands: BoundSet, network: Network, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The demand on the lanes that start or end at each hub's nodes: at the forecast, and at its worst."""
    at_hub = np.eye(len(network.hubs))[chosen]
    flows = at_hub.T @ network.demand @ at_hub
    load = flows.sum(axis=1) + flows.sum(axis=0) - flows.diagonal()
    if demands.is_certain:
        return load, load
    exposures = (demands.loadings @ np.maximum.outer(nodes, nodes).ravel() for nodes in at_hub.T)
    return load, load + [demands.uncertainty.protection(exposure) for exposure in exposures]


def load_table(
    network: Network,
    chosen: np.ndarray,
    uncertainty: UncertaintySet | None,
    capacity: HubLimits | None,
    criterion: str = "worst",
) -> pd.DataFrame:
    """`hub_loads` for hub positions, and a set and limits that are in the network's order."""
    k, demands = len(network.hubs), BoundSet(network, uncertainty)
    table = counted_loads(demands, network, chosen, capacity.counts if capacity else "outgoing")
    if capacity is None:
        return table
    worst_load = table["worst_load"].to_numpy()
    with np.errstate(divide="ignore", over="ignore"):
        use = np.divide(worst_load, capacity.limit, out=np.zeros(k), where=worst_load > 0)
        table = table.assign(capacity=capacity.limit, worst_use_pct=100 * use)
    if capacity.price is None:
        return table
    overflow = capacity.overflow_units(demands, criterion, chosen)
    return table.assign(overflow=overflow, overflow_cost=capacity.price * overflow)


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
