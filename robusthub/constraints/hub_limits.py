"""A capacity on one network, as numbers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..support.tolerances import is_overloaded
from ..terms.bound_set import BoundSet
from ..terms.excess import Excess
from ..terms.overflow import MeanOverflow, Overflow

#: What the cost is judged by: its worst case over the set, or its mean.
CRITERIA = ("worst", "mean")
#: No load comes near this. A limit from here on is none, and its product with a price would overflow a float.
NO_LIMIT = 1e150


class HubLimits(NamedTuple):
    """A capacity on one network. ``limit`` is in hub order, with inf for a hub that has none."""

    limit: np.ndarray
    counts: str
    protected: bool
    #: What a unit over its limit costs at each hub. None if the limits are hard.
    price: np.ndarray | None = None

    @property
    def limited_hubs(self) -> list[int]:
        """The positions of the hubs that have a limit."""
        return np.flatnonzero(self.limit < NO_LIMIT).tolist()

    def of_hubs(self, hubs: np.ndarray | list[int]) -> "HubLimits":
        """The limits of some of the hubs, given by position."""
        return self._replace(limit=self.limit[hubs], price=None if self.price is None else self.price[hubs])

    def overflows(self, demands: BoundSet, criterion: str) -> dict[int, Overflow]:
        """For each hub that may pass its limit at a price, the term that charges for that."""
        if self.price is None:
            return {}
        kind = MeanOverflow if criterion == "mean" and self.protected else Overflow
        excesses = (Excess(demands.forecast_alone, self.counts, hub, self.limit[hub]) for hub in self.limited_hubs)
        return {each.hub: kind(each, self.price[each.hub], self.protected).over(demands) for each in excesses}

    def overflow_units(self, demands: BoundSet, criterion: str, chosen: np.ndarray) -> np.ndarray:
        """(k,) units of overflow that an allocation pays for."""
        units = np.zeros(len(self.limit))
        for hub, term in self.overflows(demands, criterion).items():
            units[hub] = term.units(chosen)
        return units

    def overflow_cost(self, loads: np.ndarray, nodes: int) -> float:
        """What these (k,) loads of so many nodes pay for passing the limits. It is 0 if the limits are hard."""
        if self.price is None:
            return 0.0
        return float(self.price @ np.where(is_overloaded(loads, self.limit, nodes), loads - self.limit, 0.0))


def has_prices(capacities: Iterable[HubLimits]) -> bool:
    """Whether a hub may pass its limit at a price."""
    return any(capacity.price is not None for capacity in capacities)
