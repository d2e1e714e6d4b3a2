"""Proofs by counting that no allocation meets the capacities, each as a sentence in the user's labels and numbers.

Each counts at the forecast or at one demand in the set. That demand may give a node a negative load, so a hub is
taken to hold the nodes that have no other choice, and every other node that would lighten it.
"""

from collections.abc import Iterator

import numpy as np

from ..network import Network
from ..support.display import amount, count
from ..support.labels import listing, quote
from ..support.run import Run
from ..terms.bound_set import BoundSet
from .hub_limits import HubLimits
from .load_table import LOAD_NAMES
from .packing import cannot_be_packed

# An excess must be this share of the loads to count, so that rounding never makes a proof.
PROOF_MARGIN = 1e-11
# Each group of hubs and each node that is tried costs one worst case.
MOST_TRIED = 20


class Count:
    """One capacity, against the (n,) loads ``by_node`` of the forecast or, given one, against the set.

    A count gives up once the run has stopped.
    """

    def __init__(
        self, network: Network, capacity: HubLimits, by_node: np.ndarray, demands: BoundSet | None, run: Run
    ) -> None:
        self.network, self.by_node, self.demands, self.run = network, by_node, demands, run
        self.counts, self.limit = capacity.counts, capacity.limit
        self.load_name = LOAD_NAMES[capacity.counts]
        self.when = "At one demand in the set" if demands else "At the forecast"

    def _node_loads(self, nodes: np.ndarray) -> np.ndarray:
        """(n,) loads, at the forecast or at the demand that is worst for these nodes together."""
        if self.demands is None:
            return self.by_node
        loads = self.demands.loads(self.counts)
        if not loads.is_uncertain:
            return self.by_node
        return self.by_node + loads.worst_change(nodes.astype(float), self.demands.uncertainty)

    @property
    def _is_too_late(self) -> bool:
        """Counting at the forecast takes no time worth saving."""
        return self.demands is not None and bool(self.run.stopped)

    def nodes_that_fit_no_hub(self) -> Iterator[str]:
        allowed = self.network.allowed
        largest_limit = np.where(allowed, self.limit, 0).max(axis=1)
        tightness = self._node_loads(np.ones(len(allowed))) - largest_limit
        for node in np.argsort(-tightness, kind="stable")[:MOST_TRIED]:
            if self._is_too_late:
                return
            is_node = np.arange(len(allowed)) == node
            loads = self._node_loads(is_node)
            relief = np.where(is_node, 0, loads.clip(max=0)) @ allowed
            hubs = np.flatnonzero(allowed[node])
            if (loads[node] + relief[hubs] - self.limit[hubs] > PROOF_MARGIN * abs(loads).sum()).all():
                hub = hubs[self.limit[hubs].argmax()]
                load, limit = _apart(loads[node], self.limit[hub])
                which = "its only hub" if len(hubs) == 1 else "the largest hub that it may use"
                yield (
                    f"Node {quote(self.network.nodes[node])} fits no hub. {self.when} its {self.load_name} is {load}, "
                    f"and {which}, {quote(self.network.hubs[hub])}, takes {limit}."
                )

    def hubs_that_fall_short(self) -> Iterator[str]:
        """Groups of hubs that cannot take the nodes that may use no others. All hubs are the first such group."""
        allowed = self.network.allowed
        groups = np.unique(allowed, axis=0)
        groups = groups[np.argsort(groups.sum(axis=1), kind="stable")[: len(self.limit) + MOST_TRIED]]
        for group in np.vstack([allowed.any(axis=0), groups]):
            if self._is_too_late:
                return
            confined = allowed[:, ~group].sum(axis=1) == 0
            loads = self._node_loads(confined)
            relief = loads[~confined & allowed[:, group].any(axis=1)].clip(max=0).sum()
            needed, offered = loads[confined].sum(), self.limit[group].sum()
            if needed + relief - offered > PROOF_MARGIN * abs(loads).sum():
                yield self._too_little(group, confined, needed, offered)

    def too_few_moves(self, today: np.ndarray, most: int) -> Iterator[str]:
        """How many nodes must leave each overloaded hub, if the heaviest of those that can are the ones to go."""
        allowed, leaving = self.network.allowed, {}
        for hub in np.flatnonzero(self.limit < np.inf):
            if self._is_too_late:
                return
            at_hub = today == hub
            loads = self._node_loads(at_hub)
            relief = loads[~at_hub & allowed[:, hub]].clip(max=0).sum()
            excess = loads[at_hub].sum() + relief - self.limit[hub] - PROOF_MARGIN * abs(loads).sum()
            if excess > 0:
                can_leave = at_hub & np.delete(allowed, hub, axis=1).any(axis=1)
                shed = np.cumsum(-np.sort(-loads[can_leave].clip(0)))
                leaving[self.network.hubs[hub]] = int(np.searchsorted(shed, excess)) + 1
        if (needed := sum(leaving.values())) > most:
            by_hub = ", ".join(f"{number:,} from {quote(hub)}" for hub, number in leaving.items())
            yield f"At least {count(needed, 'node')} must move ({by_hub}), but at most {most:,} may."

    def too_little_to_spare(self) -> Iterator[str]:
        """The hubs could take any one demand together, but not each its own worst."""
        if self.demands is None or self._is_too_late:
            return
        loads = self.demands.loads(self.counts)
        if cannot_be_packed(loads, self.demands.uncertainty, self.limit, self.network.allowed):
            yield "Each hub needs room for a worst case of its own, and no allocation leaves all of them that room."

    def _too_little(self, group: np.ndarray, confined: np.ndarray, needed: float, offered: float) -> str:
        load, limit = _apart(needed, offered)
        short = amount(needed - offered)
        if confined.all():
            return (
                f"The hubs' capacities sum to {limit}. {self.when} the {self.load_name} of all nodes is {load}: "
                f"a shortfall of {short}."
            )
        hubs = [self.network.hubs[hub] for hub in np.flatnonzero(group)]
        nodes = [self.network.nodes[node] for node in np.flatnonzero(confined)]
        return (
            f"{count(len(nodes), 'node')} ({listing(nodes)}) may use only {listing(hubs)}, with room for {limit}. "
            f"{self.when} their {self.load_name} is {load}: a shortfall of {short}."
        )


def _apart(first: float, second: float) -> tuple[str, str]:
    """Two unequal amounts, with digits enough to tell them apart."""
    if amount(first) != amount(second):
        return amount(first), amount(second)
    return f"{first:,.13g}", f"{second:,.13g}"
