"""By how much one hub's worst load passes its limit."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .base import HubNorm, Plane, Term, Uncertain
from .bound_set import BoundSet
from .loads import Loads

# Above this, powers of the nodes' sizes lose too many digits.
LARGEST_POWER = 8


@dataclass(frozen=True, eq=False)
class Excess(Term):
    """``load + protection - limit`` at one hub, at the demand that is worst for that hub."""

    demands: BoundSet
    counts: str
    hub: int
    limit: float

    @property
    def loads(self) -> Loads:
        return self.demands.loads(self.counts)

    @property
    def is_nominal(self) -> bool:
        return self.demands.is_certain

    @property
    def size(self) -> float:  # type: ignore[override]
        return max(self.limit, self.loads.by_node.max(), abs(self.loads.loadings.data).max(initial=0.0)) or 1.0

    @property
    def model_rows(self) -> int:  # type: ignore[override]
        return self.loads.loadings.shape[0] * (1 if self.demands.norm in (1, 2) else 2)

    def over(self, demands: BoundSet) -> Self:
        return replace(self, demands=demands)

    def value(self, chosen: np.ndarray) -> float:
        return sum(self.parts(chosen))

    def parts(self, chosen: np.ndarray) -> tuple[float, float]:
        """The excess at the forecast, and the protection of the load."""
        at_hub = chosen == self.hub
        at_forecast = float(self.loads.by_node[at_hub].sum()) - self.limit
        if self.is_nominal or not self.loads.is_uncertain:
            return at_forecast, 0.0
        return at_forecast, self.loads.protection_of(at_hub, self.demands.uncertainty)

    def tangent(self, x: np.ndarray) -> Plane:
        return Plane(self.loads.by_node + self.protection_by_node(x), -self.limit, self.hub)

    def protection_by_node(self, x: np.ndarray) -> np.ndarray:
        """(n,) weights whose sum over any nodes is at most their protection, and is as large as can be at x."""
        loads, shares = self.loads, x[:, self.hub]
        if self.is_nominal or not loads.is_uncertain:
            return np.zeros(len(shares))
        if loads.sizes is None:
            return loads.worst_change(shares, self.demands.uncertainty)
        # The nodes vary independently, so the protection is submodular. Its convex envelope comes from adding the
        # nodes one by one, largest share first (Edmonds). Between allocations that is stronger than any one demand.
        order, q = np.argsort(-shares, kind="stable"), self.demands.norm
        sizes = loads.sizes[order]
        if q == math.inf:
            norms = np.maximum.accumulate(sizes)
        else:
            with np.errstate(divide="ignore"):
                norms = sizes.max() * np.exp(np.logaddexp.accumulate(q * np.log(sizes / sizes.max())) / q)
        weights = np.empty(len(order))
        weights[order] = np.diff(norms, prepend=0) * self.demands.radius
        return weights

    def hub_norm(self) -> HubNorm | None:
        """Under a 2-norm the excess has that form. Where nodes vary independently, other norms serve too."""
        loads, q = self.loads, self.demands.norm
        at_forecast = HubNorm(self.hub, loads.by_node, self.limit)
        if self.is_nominal or not loads.is_uncertain:
            return at_forecast
        if q is None or (q != 2 and loads.sizes is None) or q > LARGEST_POWER:
            return None
        gram, unit = loads.gram
        return at_forecast._replace(gram=gram, radius=self.demands.radius * unit, root=1 / q)

    def expression(self, x: Any) -> Uncertain:
        loads, at_hub = self.loads, x[:, self.hub]
        at_forecast = loads.by_node @ at_hub - self.limit
        if not loads.is_uncertain:
            return Uncertain(at_forecast)
        sizes = abs(loads.loadings).sum(axis=1)
        unit = float(sizes[sizes > 0].mean())  # Keeps the exposure's entries near 1.
        return Uncertain(at_forecast, (loads.loadings / unit) @ at_hub, unit, self.demands.uncertainty)
