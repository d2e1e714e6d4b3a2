"""A limit on the demand that each hub handles."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..errors import InputError
from ..network import Network
from ..support import checks
from ..support.display import count
from ..support.labels import Labels, as_labels, as_list, listing, positions, quote
from ..support.values import Value
from ..terms.loads import COUNTS
from .hub_limits import HubLimits

ByHub: TypeAlias = float | tuple[float, ...] | dict[Hashable, float]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Capacity(Value):
    """A limit on each hub's load: a hard one, or one that may be passed at a price.

    Parameters
    ----------
    limit
        In units of demand: one number for every hub, a sequence in hub order, or a mapping or Series by label.
        A hub that is not named, or whose limit is ``inf``, has none.
    counts
        The load is the demand that starts ("outgoing") or ends ("incoming") at the hub's nodes, or the sum of the
        two ("both", in which a lane inside one hub counts twice).
    protected
        Apply the limits to every demand in the set. Otherwise, and without a set, they apply at the forecast.
    overflow_price
        With a price, a hub may pass its limit, and each unit over it costs that much. One number, or by hub as
        ``limit`` is. Every hub that has a limit then needs a price.

    Raises
    ------
    InputError
        If a limit or a price is negative or is no number, or a price is infinite.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> solution = rh.solve(network, ball, constraints=rh.Capacity(5000, overflow_price=400))
    >>> 0 < solution.overflow_cost < solution.cost
    True
    """

    limit: ByHub
    counts: str
    protected: bool
    overflow_price: ByHub | None = None

    def __init__(
        self, limit: Any, *, counts: str = "outgoing", protected: bool = True, overflow_price: Any = None
    ) -> None:
        if not isinstance(protected, bool | np.bool_):
            raise InputError(f"protected is {quote(protected)}. Give True or False.")
        self._set(
            limit=_by_hub(limit, "capacity", _limit),
            counts=checks.choice(counts, "counts", COUNTS),
            protected=bool(protected),
            overflow_price=None if overflow_price is None else _by_hub(overflow_price, "overflow_price", _price),
        )

    def limits(self, labels: Labels, kind: str = "hubs") -> np.ndarray:
        """A limit for each label, with inf where there is none. ``kind`` is what they name: "hubs" or "nodes"."""
        return _for_each(self.limit, labels, kind, "capacity", "limit", math.inf)

    def on(self, network: Network) -> HubLimits:
        """This capacity in the network's order of hubs."""
        return self.by_label(network.hubs)

    def by_label(self, labels: Labels, kind: str = "hubs") -> HubLimits:
        """This capacity in the order of some labels. ``kind`` is as for `limits`."""
        limits = self.limits(labels, kind)
        prices = None if self.overflow_price is None else self._prices(self.overflow_price, limits, labels, kind)
        return HubLimits(limits, self.counts, self.protected, prices)

    @staticmethod
    def _prices(given: ByHub, limits: np.ndarray, labels: Labels, kind: str) -> np.ndarray:
        prices = _for_each(given, labels, kind, "overflow_price", "price", math.nan)
        if missing := [labels[at] for at in np.flatnonzero(np.isnan(prices) & (limits < math.inf))]:
            raise InputError(
                f"overflow_price: nothing for {listing(missing)}. Give a price wherever there is a limit, "
                "or put the hard limits in a second Capacity."
            )
        return np.nan_to_num(prices)

    def __repr__(self) -> str:
        price = "" if self.overflow_price is None else f", overflow_price={_brief(self.overflow_price, 'prices')}"
        return f'Capacity({_brief(self.limit, "limits")}, counts="{self.counts}", protected={self.protected}{price})'


def _brief(numbers: ByHub, noun: str) -> str:
    return repr(numbers) if isinstance(numbers, float) or len(numbers) <= 6 else f"<{len(numbers):,} {noun}>"


def _for_each(numbers: ByHub, labels: Labels, kind: str, name: str, noun: str, otherwise: float) -> np.ndarray:
    """A number for each label. One that a mapping does not name gets ``otherwise``."""
    found = np.full(len(labels), otherwise)
    if isinstance(numbers, dict):
        found[positions(numbers, labels, name, kind)] = list(numbers.values())
    elif isinstance(numbers, tuple) and len(numbers) != len(labels):
        raise InputError(
            f"{name} has {count(len(numbers), noun)}. Give one for each of the "
            f"{count(len(labels), kind.removesuffix('s'))} ({listing(labels)}), or give them by label."
        )
    else:
        found[:] = numbers
    found.flags.writeable = False
    return found


def _by_hub(given: Any, name: str, checked: Callable[[Any, str], float]) -> ByHub:
    """An argument that is one number, a sequence or a mapping, with each number ``checked``."""
    if isinstance(given, pd.DataFrame):
        column = "limit" if name == "capacity" else "price"
        raise InputError(f'{name} is a DataFrame. Give one column by hub, such as table.set_index("hub")["{column}"].')
    if isinstance(given, Mapping | pd.Series):
        hubs = as_labels(given.keys(), name)
        values = [value for _, value in given.items()]
        return {hub: checked(value, f"{name} of hub {quote(hub)}") for hub, value in zip(hubs, values, strict=True)}
    if isinstance(given, set | frozenset):
        raise InputError(f"{name} is a set, which has no order. Give a list in hub order, or a mapping by hub.")
    if isinstance(given, str | bytes) or not np.iterable(given):
        return checked(given.item() if isinstance(given, np.ndarray) else given, name)
    values = as_list(given, name)
    return tuple(checked(value, f"{name} of hub {at + 1} of {len(values)}") for at, value in enumerate(values))


def _limit(value: Any, place: str) -> float:
    return _number(value, place, math.inf, "Give a number of 0 or more, or inf for no limit.")


def _price(value: Any, place: str) -> float:
    remedy = f"Give a number from 0 to {checks.LARGEST:g}. For a hard limit, use a Capacity with no price."
    return _number(value, place, checks.LARGEST, remedy)


def _number(value: Any, place: str, most: float, remedy: str) -> float:
    number = math.nan if isinstance(value, str | bytes | bool | np.bool_ | np.ndarray) else checks.as_float(value)
    if not 0 <= number <= most:
        raise InputError(f"{place} is {value if isinstance(value, Real) else quote(value)}. {remedy}")
    return number
