"""What the sets share whose worst case has no closed form."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from ..errors import InputError
from ..network import Network
from ..support.labels import Labels
from .base import UncertaintySet

T = TypeVar("T")

#: How many results of each kind are remembered. A protection is one number, and the others are as long as the lanes.
REMEMBERED = {"protection": 10_000, "maximum": 32, "program": 4}


class Maximum(NamedTuple):
    """A solved worst case: a shift that is checked to be admitted, and a protection that no admitted shift passes."""

    shift: np.ndarray
    protection: float


@dataclass(frozen=True, eq=False)
class Centre:
    """The demand that a set is tied to, and what has been worked out for it. Only the demand is pickled."""

    nodes: Labels
    demand: np.ndarray
    _known: dict[str, dict[Hashable, Any]] = field(default_factory=lambda: {kind: {} for kind in REMEMBERED})

    @property
    def unit(self) -> float:
        """The demand that a shift of 1 stands for, so that solvers meet numbers of about 1."""
        return float(self.demand.sum() / np.count_nonzero(self.demand)) if self.demand.any() else 1.0

    def is_of(self, network: Network) -> bool:
        return self.nodes == network.nodes and np.array_equal(self.demand, network.demand)

    def remembered(self, kind: str, key: Hashable, work: Callable[[], T]) -> T:
        """The result of some work, which is not done again while its key is among the latest of its kind."""
        known = self._known[kind]
        result = known.pop(key, None)
        known[key] = result = work() if result is None else result
        if len(known) > REMEMBERED[kind]:
            known.pop(next(iter(known)), None)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return Centre, (self.nodes, self.demand)


class SolvedSet(UncertaintySet):
    """A set that needs a solve for each worst case, and the forecast to pose it. `on` ties it to a network's."""

    @abstractmethod
    def _maximise(self, exposure: np.ndarray) -> Maximum:
        """Solve for an exposure whose largest entry is of size 1, at a budget above 0."""

    def on(self, network: Network) -> Self:
        tied, forecast = super().on(network), vars(self).get("_tied_to")
        if forecast is None or not forecast.is_of(network):
            tied._set(_tied_to=Centre(network.nodes, network.demand))
        return tied

    @property
    def _forecast(self) -> Centre:
        if "_tied_to" not in vars(self):
            raise InputError(f"A {type(self).__name__} needs a network's forecast. Use its .on(network).")
        return vars(self)["_tied_to"]

    def _require_tie_to(self, network: Network) -> None:
        if not self._forecast.is_of(network):
            raise InputError(f"This {type(self).__name__} is tied to another forecast. Use its .on(network).")

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        return self._maximum(exposure).shift.copy()

    def protection(self, exposure: np.ndarray) -> float:
        """An upper bound from the solver's duals."""
        return self._forecast.remembered("protection", self._key(exposure), lambda: self._maximum(exposure).protection)

    def _maximum(self, exposure: np.ndarray) -> Maximum:
        size = float(abs(exposure).max(initial=0.0))
        if size == 0 or self.budget == 0:
            return Maximum(np.zeros(len(exposure)), 0.0)
        key = self._key(exposure)
        shift, bound = self._forecast.remembered("maximum", key, lambda: self._maximise(exposure / size))
        return Maximum(shift, max(size * bound, 0.0))

    def _key(self, exposure: np.ndarray) -> Hashable:
        return self.budget, hashlib.blake2b(exposure.tobytes(), digest_size=16).digest()
