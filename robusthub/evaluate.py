"""The one evaluator: what an allocation costs, at nominal demand and in its worst case."""

import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .constraints.side import SideConstraints, is_overloaded
from .network import Network, access_costs, as_network, hub_positions, route_costs
from .support.display import Block, Result, amount, count
from .support.values import Value
from .terms.loads import Loads
from .uncertainty import NormBall, UncertaintySet
from .uncertainty.base import as_set

# Two costs that differ by this share or less are equal: the difference is rounding.
TIE = 1e-12

CERTAIN = NormBall(0, 0)


class Line(NamedTuple):
    """An allocation, whose worst case is ``nominal + budget * protection``."""

    nominal: float
    protection: float
    chosen: np.ndarray

    def cost(self, budget: float) -> float:
        return self.nominal + budget * self.protection


class Objective:
    """The worst-case cost of allocations, given as hub positions. The set is in the network's order."""

    def __init__(self, network: Network, uncertainty: UncertaintySet | None = None) -> None:
        self.network = network
        self.uncertainty = uncertainty or CERTAIN
        self.loadings: sparse.csr_array = self.uncertainty.loadings(network)
        #: The set that protected capacities hold over: the same one, but a frontier gives it a budget of its own.
        self.load_uncertainty = self.uncertainty
        self._loads: dict[str, Loads] = {}

    @property
    def is_nominal(self) -> bool:
        """Whether the set holds the nominal demand alone."""
        return self.uncertainty.budget == 0 or self.loadings.nnz == 0

    @property
    def protects_loads(self) -> bool:
        """Whether a worst load can be above the load at the forecast."""
        return self.load_uncertainty.budget > 0 and self.loadings.nnz > 0

    def at(self, budget: float, load_budget: float | None = None) -> "Objective":
        """The same objective at another budget. By default the loads are protected at that budget too."""
        changed = copy.copy(self)
        changed.uncertainty = changed.load_uncertainty = self.uncertainty.with_budget(budget)
        if load_budget is not None:
            changed.load_uncertainty = self.uncertainty.with_budget(load_budget)
        return changed

    def terms(self, chosen: np.ndarray) -> tuple[float, float]:
        """The nominal cost, and the protection that the worst case adds to it."""
        costs = route_costs(self.network, chosen).ravel()
        protection = 0.0 if self.is_nominal else self.uncertainty.protection(self.loadings @ costs)
        # einsum, since a threaded BLAS rounds differently in a worker than in the main process.
        return float(np.einsum("l,l", self.network.demand.ravel(), costs)), protection

    def cost(self, chosen: np.ndarray) -> float:
        """The worst-case cost."""
        return sum(self.terms(chosen))

    def worst_demand(self, chosen: np.ndarray) -> np.ndarray:
        """The (n, n) demand in the set at which the allocation costs most."""
        if self.is_nominal:
            return self.network.demand
        return self.worst_demand_at(route_costs(self.network, chosen))

    def worst_demand_at(self, unit_costs: np.ndarray) -> np.ndarray:
        """The demand in the set that costs most at these (n, n) costs of one unit."""
        exposure = self.loadings @ unit_costs.ravel()
        change = self.uncertainty.worst_shift(exposure) @ self.loadings
        return self.network.demand + change.reshape(self.network.demand.shape)

    def worst_demand_without_negatives(self, chosen: np.ndarray) -> np.ndarray:
        """The worst demand, drawn back towards the nominal one until no lane is negative. It is still in the set."""
        return without_negative_lanes(self.network.demand, self.worst_demand(chosen))

    def loads(self, counts: str) -> Loads:
        """The hubs' loads under this set, for one way of counting. They serve at every budget."""
        if counts not in self._loads:
            self._loads[counts] = Loads(self.network, counts, self.loadings, self.uncertainty.pooling_norm)
        return self._loads[counts]

    def meets(self, side: SideConstraints | None, chosen: np.ndarray) -> bool:
        """Whether an allocation meets the constraints, with each protected capacity held over the set."""
        if side is None:
            return True
        if not side.hold(chosen):
            return False
        for capacity in side.protected if self.protects_loads else ():
            worst = self.loads(capacity.counts).worst(chosen, self.load_uncertainty)
            if is_overloaded(worst, capacity.limit, len(chosen)).any():
                return False
        return True

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A `Model` pickled by version 0.1 holds an objective that knows no loads.
        self.__dict__.update({"_loads": {}, "load_uncertainty": state["uncertainty"]} | state)

    def active_lanes(self) -> np.ndarray:
        """(n, n) mask of the lanes that have demand or uncertainty."""
        active = self.network.demand > 0
        active.ravel()[self.loadings.indices] = True
        return active

    def idle_nodes(self) -> np.ndarray:
        """(n,) mask of the nodes that no such lane touches."""
        active = self.active_lanes()
        return np.asarray(~(active.any(axis=0) | active.any(axis=1)))

    def floor(self, chosen: np.ndarray) -> float:
        """A quick lower bound for every allocation: transfers are free, at a demand in the set."""
        demand = self.worst_demand(chosen)
        access = access_costs(self.network, demand if demand.min() >= 0 else self.network.demand)
        return float(np.where(self.network.allowed, access, np.inf).min(axis=1).sum())


def without_negative_lanes(nominal: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """A demand, drawn back towards the nominal one until no lane is negative."""
    change = demand - nominal
    falling = change < 0
    share = (nominal[falling] / -change[falling]).min(initial=1.0)
    return np.asarray((nominal + share * change).clip(0))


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
    objective = Objective(network, None if uncertainty is None else as_set(uncertainty, network))
    nominal, protection = objective.terms(chosen)
    demand = objective.worst_demand(chosen)
    return WorstCase(nominal + protection, nominal, demand, route_costs(network, chosen), network)
