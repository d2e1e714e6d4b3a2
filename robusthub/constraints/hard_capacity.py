"""A capacity as a constraint: no hub's load passes its limit."""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from scipy import sparse

from ..network import Network
from ..support.run import Run
from ..support.tolerances import is_overloaded
from ..terms.bound_set import BoundSet
from ..terms.excess import Excess
from ..terms.loads import node_loads
from .base import Constraint
from .hub_limits import HubLimits
from .linear_rows import LinearRows
from .max_moves import MoveLimit
from .shortfalls import Count


class HardCapacity(Constraint):
    """Its rows hold the loads at the forecast. If it is protected, its excesses hold them over the set."""

    name = "capacity"
    excesses_imply_rows = True

    def __init__(self, network: Network, limits: HubLimits) -> None:
        self.network, self.limits, self.hubs = network, limits, limits.limited_hubs
        self.is_protected = limits.protected
        self._by_node = node_loads(network.demand, limits.counts)
        at_hub = sparse.eye_array(len(network.hubs), format="csr")[limits.limited_hubs]
        matrix = sparse.kron(sparse.csr_array(self._by_node[None]), at_hub, format="csc")
        self.rows = LinearRows.at_most(matrix, limits.limit[limits.limited_hubs])
        #: The set that it holds over, if there is one.
        self._demands: BoundSet | None = None

    def over(self, demands: BoundSet) -> Self:
        changed = copy.copy(self)
        changed._demands = demands if self.is_protected and demands.is_uncertain else None
        return changed

    @property
    def _guarded(self) -> BoundSet | None:
        """The set, if a worst load in it can be above the load at the forecast."""
        return self._demands if self._demands and self._demands.budget else None

    @property
    def excesses(self) -> Sequence[Excess]:
        limits, demands = self.limits, self._guarded
        if demands is None or not demands.loads(limits.counts).is_uncertain:
            return ()
        return [Excess(demands, limits.counts, hub, limits.limit[hub]) for hub in limits.limited_hubs]

    def holds(self, chosen: np.ndarray) -> bool:
        limit, n = self.limits.limit, len(chosen)
        if is_overloaded(np.bincount(chosen.astype(np.intp), self._by_node, len(limit)), limit, n).any():
            return False
        demands = self._guarded
        return demands is None or not is_overloaded(demands.worst_loads(self.limits.counts, chosen), limit, n).any()

    def reasons(self, others: Sequence[Constraint], run: Run) -> Iterator[str]:
        counts = [Count(self.network, self.limits, self._by_node, None, run)]
        if self._guarded:
            counts.append(Count(self.network, self.limits, self._by_node, self._guarded, run))
        for count in counts:
            yield from count.nodes_that_fit_no_hub()
            yield from count.hubs_that_fall_short()
        for moves in (other for other in others if isinstance(other, MoveLimit)):
            yield from moves.reasons(others, run)
            for count in counts:
                yield from count.too_few_moves(moves.today, moves.most)
        yield from counts[-1].too_little_to_spare()

    def withstood_budget(self, chosen: np.ndarray) -> float:
        demands = self._demands
        if demands is None or not demands.uncertainty.linear_in_budget:
            return math.inf
        loads = demands.loads(self.limits.counts)
        unit = demands.uncertainty.with_budget(min(demands.uncertainty.max_budget, 1.0))
        room, growth = self.limits.limit - loads.nominal(chosen), loads.protection(chosen, unit) / unit.budget
        return float(np.min(room[growth > 0].clip(0) / growth[growth > 0], initial=math.inf))
