"""What each spoke and each link carries, and how many whole vehicles that takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...errors import InputError
from ...history import History
from ...network import Network, as_network, hub_positions, unbarred
from ...support import checks
from ...support.labels import label_key, quote, suggestion
from ...terms.bound_set import BoundSet
from ...uncertainty import UncertaintySet
from ...uncertainty.base import as_set

KINDS = ("collection", "transfer", "distribution")
IN_VEHICLES = ("vehicles", "fill_pct", "cost_in_vehicles")
#: A load that passes a whole number of vehicles by this share or less does so by rounding, and needs no further one.
OVERFILL = 1e-12

#: The size of a vehicle on each kind of leg that has one.
Vehicle = dict[str, float]


def as_vehicle(vehicle: Any, name: str = "vehicle") -> Vehicle | None:
    """The ``vehicle`` argument of a public function."""
    if vehicle is None:
        return None
    if not isinstance(vehicle, Mapping | pd.Series):
        return dict.fromkeys(KINDS, _size(vehicle, name))
    sizes = dict(vehicle.items())
    if unknown := [kind for kind in sizes if kind not in KINDS]:
        raise InputError(f"{name}: {quote(unknown[0])} is not a kind of leg. {suggestion(unknown[0], KINDS)}")
    if not sizes:
        raise InputError(f"{name} is empty. Give a size for collection, transfer or distribution.")
    return {kind: _size(sizes[kind], f"{name} for {kind}") for kind in KINDS if kind in sizes}


def _size(size: Any, name: str) -> float:
    if checks.number(size, name) == 0:
        raise InputError(f"{name} is 0. Give what one vehicle carries, in units of demand.")
    return float(size)


class Legs:
    """All the legs of one allocation: n collections, the k * k pairs of hubs row by row, and n distributions."""

    def __init__(self, network: Network, chosen: np.ndarray) -> None:
        self.network, self.chosen = network, chosen
        n, k = network.allowed.shape
        spokes = np.arange(n), chosen
        self.kinds = np.repeat(KINDS, [n, k * k, n])
        self.unit_costs = np.r_[network.collection[spokes], network.transfer.ravel(), network.distribution[spokes]]
        nodes, hubs = (pd.Index(each, dtype=object, tupleize_cols=False) for each in (network.nodes, network.hubs))
        self.origins = np.r_[nodes, np.repeat(hubs, k), hubs[chosen]]
        self.destinations = np.r_[hubs[chosen], np.tile(hubs, k), nodes]

    def loads(self, demand: np.ndarray) -> np.ndarray:
        """The load of each leg at an (n, n) demand. What stays inside one hub takes no link."""
        at_hub = np.eye(len(self.network.hubs))[self.chosen]
        between_hubs = at_hub.T @ demand @ at_hub
        np.fill_diagonal(between_hubs, 0)
        return np.r_[demand.sum(axis=1), between_hubs.ravel(), demand.sum(axis=0)]

    def costs_by_kind(self) -> dict[str, float]:
        """The nominal cost of collection, of transfer and of distribution."""
        costs = self.loads(self.network.demand) * self.unit_costs
        return {kind: float(costs[self.kinds == kind].sum()) for kind in KINDS}

    def table(
        self, uncertainty: UncertaintySet | None = None, vehicle: Vehicle | None = None, history: History | None = None
    ) -> pd.DataFrame:
        """`leg_loads`, for a set and a history in the network's order. Vehicles are the mean over the history."""
        load = self.loads(self.network.demand)
        by_period = self._summed(history.stack.matrix).toarray() if history and vehicle else load[None]
        used = np.flatnonzero((load > 0) | by_period.any(axis=0))
        columns = {"kind": self.kinds, "origin": self.origins, "destination": self.destinations}
        table = pd.DataFrame(columns | {"load": load, "cost": load * self.unit_costs}).iloc[used]
        if uncertainty is not None:
            table["worst_load"] = load[used] + self._protections(uncertainty, used)
        if vehicle is not None:
            sizes = np.array([vehicle.get(kind, np.nan) for kind in self.kinds[used]])
            table = table.assign(**_in_vehicles(by_period[:, used], sizes, self.unit_costs[used]))
        return with_whole_vehicles(table.reset_index(drop=True).infer_objects())

    def travelled(
        self, uncertainty: UncertaintySet | None = None, vehicle: Vehicle | None = None, history: History | None = None
    ) -> pd.DataFrame:
        """The `table` less each hub's own spoke, on which nothing travels."""
        table = self.table(uncertainty, vehicle, history)
        stays = table["origin"].map(label_key).to_numpy() == table["destination"].map(label_key).to_numpy()
        return table[~(stays & (table["cost"] == 0))].reset_index(drop=True)

    def _summed(self, by_lane: sparse.csr_array) -> sparse.csc_array:
        """From a matrix with a column for each lane, one with a column for each leg: the sum over its lanes."""
        n, k = self.network.allowed.shape
        lanes = np.flatnonzero(np.bincount(by_lane.indices))
        origin, destination = np.divmod(lanes, n)
        first, second = self.chosen[origin], self.chosen[destination]
        legs = np.r_[origin, n + k * first + second, n + k * k + destination]
        takes = np.r_[np.ones(len(lanes)), first != second, np.ones(len(lanes))]
        incidence = sparse.csr_array((takes, (np.tile(lanes, 3), legs)), (n * n, len(self.kinds)))
        return sparse.csc_array(by_lane @ incidence)

    def _protections(self, uncertainty: UncertaintySet, legs: np.ndarray) -> list[float]:
        """What its own worst demand adds to each of some legs. A load is a cost in which the leg's lanes pay 1."""
        demands = BoundSet(self.network, uncertainty)
        exposures = self._summed(demands.loadings)

        def protection(exposure: sparse.csc_array) -> float:
            if not exposure.nnz:
                return 0.0
            return uncertainty.protection(exposure.data if demands.norm else exposure.toarray().ravel())

        return [protection(exposures[:, [leg]]) for leg in legs]


def _in_vehicles(loads: np.ndarray, sizes: np.ndarray, unit_costs: np.ndarray) -> dict[str, np.ndarray]:
    """The columns about vehicles, from (periods, legs) loads. A leg with no size pays for its load alone."""
    vehicles = np.ceil(loads / sizes * (1 - OVERFILL)).mean(axis=0)
    load, room = loads.mean(axis=0), vehicles * sizes
    fill = np.divide(load, room, out=np.full(len(load), np.nan), where=room > 0)
    paid_for = np.where(np.isnan(sizes), load, room)
    return {"vehicles": vehicles, "fill_pct": 100 * fill.clip(max=1), "cost_in_vehicles": paid_for * unit_costs}


def with_whole_vehicles(table: pd.DataFrame) -> pd.DataFrame:
    """A table whose ``vehicles`` are integers, unless they are means over periods."""
    if "vehicles" not in table or not ((counts := table["vehicles"].dropna()) == counts.round().clip(0, 2**53)).all():
        return table
    return table.astype({"vehicles": "int64" if len(counts) == len(table) else "Int64"})


def vehicle_totals(legs: pd.DataFrame) -> dict[str, float]:
    """The ``vehicles`` of a table of legs, the mean ``fill_pct`` of one of them, and their ``cost_in_vehicles``."""
    vehicles = float(legs["vehicles"].sum())
    fill = float((legs["vehicles"] * legs["fill_pct"]).sum()) / vehicles if vehicles else np.nan
    return {"vehicles": vehicles, "fill_pct": fill, "cost_in_vehicles": float(legs["cost_in_vehicles"].sum())}


def leg_loads(
    network: Network, allocation: Any, uncertainty: UncertaintySet | None = None, *, vehicle: Any = None
) -> pd.DataFrame:
    """What each spoke and each link carries under an allocation, and what that costs.

    Parameters
    ----------
    network
        The demand and the unit costs.
    allocation
        A Series or mapping from node to hub, or the hubs in node order. It may use a barred hub.
    uncertainty
        A set of demands. It adds ``worst_load``: each leg's load at the demand that is worst for that leg.
    vehicle
        What one vehicle carries, in units of demand: one size, or a mapping from kinds of leg to sizes. It adds
        ``vehicles``, ``fill_pct`` and ``cost_in_vehicles``, which is the load rounded up to whole vehicles, at the
        leg's unit cost. A kind that the mapping leaves out has no vehicles, and pays for its load alone.

    Returns
    -------
    pandas.DataFrame
        A row for each leg that carries demand, each direction apart: ``kind`` ("collection", "transfer" or
        "distribution"), ``origin``, ``destination``, ``load`` and ``cost``. The costs sum to the allocation's
        nominal cost. A hub's own demand is on a spoke from the hub to itself.

    Raises
    ------
    InputError
        If the allocation or the set does not fit the network, or a size is not above 0.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> best = rh.solve(network)
    >>> legs = rh.leg_loads(network, best.allocation, vehicle=100)
    >>> round(legs["cost"].sum()) == round(best.cost)
    True
    >>> len(legs.query("kind == 'transfer'"))
    20
    """
    chosen = hub_positions(unbarred(as_network(network)), allocation)
    uncertainty = None if uncertainty is None else as_set(uncertainty, network)
    return Legs(network, chosen).table(uncertainty, as_vehicle(vehicle))
