"""What a given allocation costs to transport, at nominal demand and in its worst case."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .moved import former_names
from .network import Network, as_network, hub_positions, route_costs
from .problem import pose
from .support.display import Block, Result, amount, count
from .support.tolerances import TIE
from .support.values import Value
from .uncertainty import UncertaintySet
from .uncertainty.base import as_set

__getattr__ = former_names({"Objective": "moved.Members"})


class Line(NamedTuple):
    """An allocation, whose worst case is ``nominal + budget * protection``."""

    nominal: float
    protection: float
    chosen: np.ndarray

    def cost(self, budget: float) -> float:
        return self.nominal + budget * self.protection


@dataclass(frozen=True, eq=False, repr=False)
class WorstCase(Value, Result):
    """The worst case of one allocation.

    Attributes
    ----------
    cost, nominal_cost
        At the worst demand in the set, and at the nominal demand.
    demand
        The (n, n) demand that attains ``cost``.
    route_costs
        (n, n) cost of one unit on each lane.
    """

    cost: float
    nominal_cost: float
    demand: np.ndarray
    route_costs: np.ndarray
    network: Network

    def __post_init__(self) -> None:
        self._set(demand=self.demand, route_costs=self.route_costs)

    @property
    def negative_lanes(self) -> int:
        """How many lanes have a demand below zero, which a wide `Ellipsoid` can reach."""
        return int((self.demand < -TIE * self.network.demand).sum())

    def lanes(self) -> pd.DataFrame:
        """The lanes whose demand changes, those that add most to the cost first."""
        extra = (self.demand - self.network.demand) * self.route_costs
        changed = np.flatnonzero(extra)
        lanes = np.unravel_index(changed[np.argsort(-extra.ravel()[changed], kind="stable")], extra.shape)
        nodes = pd.Index(self.network.nodes, tupleize_cols=False)
        return pd.DataFrame(
            {
                "origin": nodes[lanes[0]],
                "destination": nodes[lanes[1]],
                "nominal_demand": self.network.demand[lanes],
                "worst_demand": self.demand[lanes],
                "route_cost": self.route_costs[lanes],
                "extra_cost": extra[lanes],
                "share_pct": 100 * extra[lanes] / (extra.sum() or 1.0),
            }
        )

    def caveats(self) -> list[Block]:
        """What a reader must know before trusting this worst case."""
        if not self.negative_lanes:
            return []
        return [
            f"The worst-case demand is negative on {count(self.negative_lanes, 'lane')}: the set reaches "
            "demands that cannot occur,\nso the worst case is on the safe side."
        ]

    def drivers(self, most: int = 10) -> list[Block]:
        """The lanes that drive the risk, as a heading and a table."""
        lanes = self.lanes()
        heading = f"Lanes that drive the worst case ({min(most, len(lanes))} of {len(lanes):,}):"
        return [heading, lanes.head(most), *self.caveats()] if len(lanes) else []

    def _blocks(self) -> list[Block]:
        return [f"Worst case {amount(self.cost)}, nominal cost {amount(self.nominal_cost)}.", *self.drivers()]

    def __repr__(self) -> str:
        return f"WorstCase(cost {amount(self.cost)}, nominal cost {amount(self.nominal_cost)})"


def worst_case(network: Network, allocation: Any, uncertainty: UncertaintySet | None) -> WorstCase:
    """The highest cost of an allocation over a set of demands, in closed form, and the demand behind it.

    ``allocation`` is a Series or mapping from node to hub, or the hubs in node order. The cost of opening the hubs
    is left out.
    """
    chosen = hub_positions(as_network(network), allocation)
    transport = pose(network, None if uncertainty is None else as_set(uncertainty, network)).transport
    nominal, protection = transport.cost_parts(chosen)
    worst = transport.tangent(chosen)
    return WorstCase(nominal + protection, nominal, worst.demand, route_costs(worst, chosen), network)
