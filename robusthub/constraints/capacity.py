"""A limit on the demand that each hub handles."""

import math
from collections.abc import Hashable, Mapping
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
    """No hub's load passes its limit.

    Parameters
    ----------
    limit
        In units of demand: one number for every hub, a sequence in hub order, or a mapping or Series by label.
        A hub that is not named, or whose limit is ``inf``, has none.
    counts
        The load is the demand that starts ("outgoing") or ends ("incoming") at the hub's nodes, or the sum of the
        two ("both", in which a lane inside one hub counts twice).
    protected
        Hold the limits for every demand in the set. Otherwise, and without a set, they hold at the forecast.
    """

    limit: ByHub
    counts: str
    protected: bool

    def __init__(self, limit: Any, *, counts: str = "outgoing", protected: bool = True) -> None:
        if not isinstance(protected, bool | np.bool_):
            raise InputError(f"protected is {quote(protected)}. Give True or False.")
        self._set(limit=_as_limit(limit), counts=checks.choice(counts, "counts", COUNTS), protected=bool(protected))

    def limits(self, labels: Labels, kind: str = "hubs") -> np.ndarray:
        """A limit for each label, with inf where there is none. ``kind`` is what they name: "hubs" or "nodes"."""
        limits = np.full(len(labels), np.inf)
        if isinstance(self.limit, dict):
            limits[positions(self.limit, labels, "capacity", kind)] = list(self.limit.values())
        elif isinstance(self.limit, tuple) and len(self.limit) != len(labels):
            raise InputError(
                f"capacity has {count(len(self.limit), 'limit')}. Give one for each of the "
                f"{count(len(labels), kind.removesuffix('s'))} ({listing(labels)}), or give them by label."
            )
        else:
            limits[:] = self.limit
        return limits

    def on(self, network: Network) -> HubLimits:
        """This capacity in the network's order of hubs."""
        limits = self.limits(network.hubs)
        limits.flags.writeable = False
        return HubLimits(limits, self.counts, self.protected)

    def __repr__(self) -> str:
        short = isinstance(self.limit, float) or len(self.limit) <= 6
        limit = repr(self.limit) if short else f"<{len(self.limit):,} limits>"  # type: ignore[arg-type]
        return f'Capacity({limit}, counts="{self.counts}", protected={self.protected})'


def _as_limit(limit: Any) -> ByHub:
    if isinstance(limit, pd.DataFrame):
        raise InputError('capacity is a DataFrame. Give one column by hub, such as table.set_index("hub")["limit"].')
    if isinstance(limit, Mapping | pd.Series):
        hubs = as_labels(limit.keys(), "capacity")
        values = [value for _, value in limit.items()]
        return {hub: _number(value, f"capacity of hub {quote(hub)}") for hub, value in zip(hubs, values, strict=True)}
    if isinstance(limit, set | frozenset):
        raise InputError("capacity is a set, which has no order. Give a list in hub order, or a mapping by hub.")
    if isinstance(limit, str | bytes) or not np.iterable(limit):
        return _number(limit.item() if isinstance(limit, np.ndarray) else limit, "capacity")
    values = as_list(limit, "capacity")
    return tuple(_number(value, f"capacity of hub {at + 1} of {len(values)}") for at, value in enumerate(values))


def _number(value: Any, place: str) -> float:
    number = math.nan if isinstance(value, str | bytes | bool | np.bool_ | np.ndarray) else checks.as_float(value)
    if not number >= 0:
        shown = value if isinstance(value, Real) else quote(value)
        raise InputError(f"{place} is {shown}. Give a number of 0 or more, or inf for no limit.")
    return number
