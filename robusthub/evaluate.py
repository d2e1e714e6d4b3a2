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
    """The worst case of one allocation. `worst_case` makes it.

    Attributes
    ----------
    cost, nominal_cost
        At the worst point of the set, and at the forecast.
    demand
        The (n, n) demand that attains ``cost``.
    route_costs
        (n, n) cost of one unit on each lane, in that worst case.
    network
        The network, with its forecast.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> case = rh.worst_case(network, [0, 0], rh.GammaBudget([[0, 3], [4, 0]], budget=1))
    >>> case.lanes()[["origin", "destination", "worst_demand", "extra_cost"]]
       origin  destination  worst_demand  extra_cost
    0       1            0          14.0         8.0
    """

    cost: float
    nominal_cost: float
    demand: np.ndarray
    route_costs: np.ndarray
    network: Network
    #: Where costs are uncertain, each leg's unit cost, its worst unit cost and its load, as `LegTransport` lists them.
    _by_leg: np.ndarray | None = None

    def __post_init__(self) -> None:
        self._set(demand=self.demand, route_costs=self.route_costs, _by_leg=self._by_leg)

    @property
    def negative_lanes(self) -> int:
        """How many lanes have a demand below zero, which a wide `Ellipsoid` can reach."""
        return int((self.demand < -TIE * self.network.demand).sum())

    def lanes(self) -> pd.DataFrame:
        """The lanes whose demand changes, those that add most to the cost first.

        Returns
        -------
        pandas.DataFrame
            ``origin``, ``destination``, ``nominal_demand``, ``worst_demand``, ``route_cost``, ``extra_cost``, and
            ``share_pct`` of all the extra cost. It is empty under `UncertainCosts`.

        Examples
        --------
        >>> import robusthub as rh
        >>> network = rh.Network([[10]], collection=[[1]], transfer=[[0]])
        >>> rh.worst_case(network, [0], rh.NormBall(3, budget=1)).lanes()["worst_demand"].tolist()
        [13.0]
        """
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

    def legs(self) -> pd.DataFrame:
        """The legs in use whose unit cost rises, those that add most to the cost first.

        Returns
        -------
        pandas.DataFrame
            ``kind`` ("collection", "transfer" or "distribution"), ``origin``, ``destination``, ``load``, ``unit_cost``,
            ``worst_unit_cost``, ``extra_cost``, and ``share_pct`` of all the extra cost. It is empty under a set of
            demands.

        Examples
        --------
        >>> import robusthub as rh
        >>> network = rh.Network([[10]], collection=[[1]], transfer=[[0]], distribution=[[2]])
        >>> rh.worst_case(network, [0], rh.UncertainCosts(0.5, 0, budget=1)).legs()[["kind", "extra_cost"]]
                   kind  extra_cost
        0  distribution        10.0
        1    collection         5.0
        """
        unit_cost, worst_unit_cost, load = np.zeros((3, 0)) if self._by_leg is None else self._by_leg
        extra = (worst_unit_cost - unit_cost) * load
        legs = np.argsort(-extra, kind="stable")[: np.count_nonzero(extra)]
        nodes, hubs = self.network.nodes, self.network.hubs
        names = [("collection", node, hub) for node in nodes for hub in hubs]
        names += [("transfer", first, second) for first in hubs for second in hubs]
        names += [("distribution", hub, node) for node in nodes for hub in hubs]
        return pd.DataFrame([names[leg] for leg in legs], columns=["kind", "origin", "destination"]).assign(
            load=load[legs],
            unit_cost=unit_cost[legs],
            worst_unit_cost=worst_unit_cost[legs],
            extra_cost=extra[legs],
            share_pct=100 * extra[legs] / (extra.sum() or 1.0),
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
        """The lanes or the legs that drive the risk, as a heading and a table."""
        kind, table = ("Lanes", self.lanes()) if self._by_leg is None else ("Legs", self.legs())
        heading = f"{kind} that drive the worst case ({min(most, len(table))} of {len(table):,}):"
        return [heading, table.head(most), *self.caveats()] if len(table) else []

    def _blocks(self) -> list[Block]:
        return [f"Worst case {amount(self.cost)}, nominal cost {amount(self.nominal_cost)}.", *self.drivers()]

    def __repr__(self) -> str:
        return f"WorstCase(cost {amount(self.cost)}, nominal cost {amount(self.nominal_cost)})"


def worst_case(network: Network, allocation: Any, uncertainty: UncertaintySet | None) -> WorstCase:
    """The highest cost of an allocation over a set, and the demand or the unit costs behind it.

    The cost is that of transport alone, with no cost of opening the hubs and no overflow. It is in closed form, except
    under a `Hose` or a `ConvexSet`. There it is a solver's upper bound, which the demand attains to about eight digits.

    Parameters
    ----------
    network
        The forecast and the unit costs.
    allocation
        A Series or mapping from node to hub, or the hubs in node order.
    uncertainty
        A set of demands, or `UncertainCosts`. With None the worst case is the forecast.

    Returns
    -------
    WorstCase
        Both costs, the worst demand, and tables of the lanes or the legs that add most.

    Raises
    ------
    InputError
        If the allocation or the set does not fit the network, or a node uses a hub that it may not.
    SolveError
        If no worst case over a `ConvexSet` can be proven.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> case = rh.worst_case(network, rh.solve(network).allocation, ball)
    >>> round(case.lanes()["extra_cost"].sum()) == round(case.cost - case.nominal_cost)
    True
    """
    chosen = hub_positions(as_network(network), allocation)
    transport = pose(network, None if uncertainty is None else as_set(uncertainty, network)).transport
    nominal, protection = transport.cost_parts(chosen)
    worst = transport.tangent(chosen)
    by_leg = None
    if transport.moves_costs:
        loads = transport.usage(chosen)
        by_leg = np.array([transport.forecast, transport.worst_point(loads), loads])
    return WorstCase(nominal + protection, nominal, worst.demand, route_costs(worst, chosen), network, by_leg)
