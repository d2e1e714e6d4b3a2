"""By how much one hub's worst load passes its limit."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..support.tolerances import is_overloaded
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
    def _load_varies(self) -> bool:
        return not self.is_nominal and self.loads.is_uncertain

    @property
    def size(self) -> float:  # type: ignore[override]
        return max(self.limit, self.loads.by_node.max(), abs(self.loads.loadings.data).max(initial=0.0)) or 1.0

    @property
    def model_rows(self) -> int:  # type: ignore[override]
        return self.loads.loadings.shape[0] * (1 if self.demands.norm in (1, 2) else 2)

    def over(self, demands: BoundSet) -> Self:
        return replace(self, demands=demands)

    def value(self, chosen: np.ndarray) -> float:
        return self._beyond_rounding(sum(self.parts(chosen)))

    def parts(self, chosen: np.ndarray) -> tuple[float, float]:
        """The excess at the forecast, and the protection of the load."""
        at_hub = chosen == self.hub
        at_forecast = self._beyond_rounding(float(self.loads.by_node[at_hub].sum()) - self.limit)
        return at_forecast, self.loads.protection_of(at_hub, self.demands.uncertainty) if self._load_varies else 0.0

    def _beyond_rounding(self, excess: float) -> float:
        """The excess, or 0 where a hard limit would forgive it. A steep price would make a cost of that rounding."""
        is_real = excess <= 0 or is_overloaded(self.limit + excess, self.limit, len(self.loads.by_node))
        return excess if is_real else 0.0

    def tangent(self, x: np.ndarray) -> Plane:
        return Plane(self.loads.by_node + self.protection_by_node(x), -self.limit, self.hub)

    def protection_by_node(self, x: np.ndarray) -> np.ndarray:
        """(n,) weights whose sum over any nodes is at most their protection, and is as large as can be at x."""
        loads, shares = self.loads, x[:, self.hub]
        if not self._load_varies:
            return np.zeros(len(shares))
        if loads.sizes is None:
            return loads.worst_change(shares, self.demands.uncertainty)
        # The nodes vary independently, so the protection is submodular. Its convex envelope comes from adding the
        # nodes one by one, largest share first (Edmonds). Between allocations that is stronger than any one demand.
        order, weights = np.argsort(-shares, kind="stable"), np.empty(len(shares))
        weights[order] = self.demands.radius * _norm_increments(loads.sizes[order], self.demands.norm or math.inf)
        return weights

    def hub_norm(self) -> HubNorm | None:
        """Under a 2-norm the excess has that form. Where nodes vary independently, other norms serve too."""
        loads, q = self.loads, self.demands.norm
        at_forecast = HubNorm(self.hub, loads.by_node, self.limit)
        if not self._load_varies:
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


def _norm_increments(sizes: np.ndarray, q: float) -> np.ndarray:
    """What each size adds to the q-norm of those before it. Subtracting norms would lose a small one after a huge."""
    if q == math.inf:
        return np.diff(np.maximum.accumulate(sizes), prepend=0)
    increments, counts, largest = np.zeros(len(sizes)), sizes > 0, sizes.max()
    log_powers = q * np.log(sizes[counts] / largest)
    log_sums = np.logaddexp.accumulate(log_powers)
    log_growth = np.logaddexp(0, log_powers - np.append(-np.inf, log_sums[:-1]))
    increments[counts] = largest * np.exp(log_sums / q) * -np.expm1(-log_growth / q)
    return increments
