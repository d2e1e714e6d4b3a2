"""The nominal allocation against the robust one: what protection costs, and what it saves."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...constraints.hub_limits import has_prices
from ...constraints.load_table import OVERFLOW_NAMES
from ...evaluate import worst_case
from ...solution import Solution, load_tables, worst_status
from ...support.display import Block, Result, count, percent
from ...support.labels import Labels, names
from ...support.tolerances import TIE, is_overloaded
from ...support.values import Value
from .columns import OVERLOAD, blank_row, gap_frame, hubs_text


def excess_pct(cost: float, base: float) -> float:
    """By how many percent a cost is above another. Rounding is no difference."""
    if abs(cost - base) <= 4 * TIE * base:
        return 0.0
    return 100 * (cost - base) / base if base else math.inf


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Value, Result):
    """The result of `compare`, and each cell of a `GapTable`.

    Attributes
    ----------
    nominal, robust
        The best allocation for the nominal demand, and the best against the set.
    worst_cost_of_nominal
        The nominal allocation's worst case; under the criterion "mean", its mean cost.
    name
        Its name in a `gap_table`.
    worst_loads_of_nominal
        For each capacity, the nominal allocation's worst load at each hub.
    overflow_cost_of_nominal
        The part of ``worst_cost_of_nominal`` that is overflow.
    has_free_hubs
        Whether each of the two solves chose its own hubs.

    Examples
    --------
    >>> import robusthub as rh
    >>> both = rh.compare(*rh.datasets.example())
    >>> round(both.gap1_pct, 2), round(both.gap2_pct, 2), len(both.moved)
    (1.66, 1.88, 3)
    """

    nominal: Solution
    robust: Solution
    worst_cost_of_nominal: float
    name: object = ""
    worst_loads_of_nominal: tuple[np.ndarray, ...] = ()
    overflow_cost_of_nominal: float = 0.0
    has_free_hubs: bool = False

    @property
    def gap1_pct(self) -> float:
        """What the robust allocation costs extra at nominal demand, in percent."""
        return excess_pct(self.robust.nominal_cost, self.nominal.cost)

    @property
    def gap2_pct(self) -> float:
        """What the nominal allocation costs extra in its worst case, in percent. An overload can make it negative."""
        return excess_pct(self.worst_cost_of_nominal, self.robust.cost)

    @property
    def premium_pct(self) -> float:
        """By how much the set raises the nominal allocation's cost, in percent."""
        return excess_pct(self.worst_cost_of_nominal, self.nominal.cost)

    @property
    def status(self) -> str:
        """The worse status of the two solves."""
        return worst_status([self.nominal.status, self.robust.status])

    @property
    def moved(self) -> pd.DataFrame:
        """The nodes that change hub: ``node``, ``nominal_hub``, ``robust_hub``."""
        both = pd.DataFrame({"nominal_hub": self.nominal.allocation, "robust_hub": self.robust.allocation})
        return both[self._has_moved].reset_index()

    @property
    def _has_moved(self) -> np.ndarray:
        before = {hub: at for at, hub in enumerate(self.nominal.network.hubs)}
        after = np.array([before.get(hub, -1) for hub in self.robust.network.hubs])
        return np.asarray(self.nominal.hub_positions != after[self.robust.hub_positions])

    @property
    def opened(self) -> Labels:
        """The hubs that only the robust solution has. With fixed hubs there are none."""
        return tuple(hub for hub in self.robust.network.hubs if hub not in self.nominal.network.hubs)

    @property
    def closed(self) -> Labels:
        """The hubs that only the nominal solution has."""
        return tuple(hub for hub in self.nominal.network.hubs if hub not in self.robust.network.hubs)

    @property
    def overloads(self) -> pd.DataFrame:
        """The hubs whose worst load under the nominal allocation passes a capacity, the most overloaded first.

        The columns are ``hub``, ``counts``, ``worst_load``, ``capacity``, ``overload`` and ``overload_pct``.
        """
        hubs, rows = self.nominal.network.hubs, []
        for capacity, loads in zip(self.nominal.capacities, self.worst_loads_of_nominal, strict=True):
            for hub in np.flatnonzero(is_overloaded(loads, capacity.limit, len(self.nominal.hub_positions))):
                load, limit = loads[hub], capacity.limit[hub]
                percentage = 100 * (load - limit) / limit if limit else math.inf
                rows.append((hubs[hub], capacity.counts, load, limit, load - limit, percentage))
        figures = dict.fromkeys(["worst_load", "capacity", "overload", "overload_pct"], "float64")
        table = pd.DataFrame(rows, columns=["hub", "counts", *figures]).astype(figures)
        return table.sort_values("overload_pct", ascending=False, kind="stable", ignore_index=True)

    @property
    def overload_of_nominal_pct(self) -> float:
        """The most by which a worst load of the nominal allocation passes its limit, in percent; or 0."""
        return float(max(self.overloads["overload_pct"], default=0.0))

    def row(self, with_hubs: bool = False) -> dict[str, Any]:
        """The gap columns, as a mapping. Free hubs are named in it, and so are fixed ones if ``with_hubs``."""
        nominal, robust = self.nominal, self.robust
        hubs = {"nominal_hubs": hubs_text(nominal.network.hubs), "robust_hubs": hubs_text(robust.network.hubs)}
        assert robust.uncertainty is not None
        return blank_row(
            self.name,
            robust.network,
            robust.uncertainty,
            nominal_cost_of_nominal=nominal.cost,
            nominal_cost_of_robust=robust.nominal_cost,
            gap1_pct=self.gap1_pct,
            worst_cost_of_nominal=self.worst_cost_of_nominal,
            worst_cost_of_robust=robust.cost,
            gap2_pct=self.gap2_pct,
            premium_pct=self.premium_pct,
            moved=int(self._has_moved.sum()),
            optimality_gap=max(nominal.optimality_gap, robust.optimality_gap),
            status=self.status,
            nominal_seconds=nominal.seconds,
            robust_seconds=robust.seconds,
            **({OVERLOAD: self.overload_of_nominal_pct} if robust.capacities else {}),
            **(hubs if with_hubs or self.has_free_hubs else {}),
        )

    def to_frame(self) -> pd.DataFrame:
        """A table with one row of gap columns, as `GapTable.to_frame` describes them."""
        return gap_frame([self.row()])

    def _blocks(self) -> list[Block]:
        nominal, robust, moved = self.nominal, self.robust, self.moved
        is_mean = robust.criterion == "mean"
        worst = np.array([self.worst_cost_of_nominal, robust.cost])
        overflow = np.array([self.overflow_cost_of_nominal, robust.overflow_cost])
        transport = worst - overflow - [nominal.opening_cost, robust.opening_cost]
        costs = pd.DataFrame(
            {
                "allocation": ["nominal", "robust"],
                "nominal cost": [nominal.cost, robust.nominal_cost],
                "mean cost" if is_mean else "worst case": worst,
                **({"transport": transport, "overflow": overflow} if has_prices(robust.capacities) else {}),
                "proof": [nominal.proof, robust.proof],
            }
        )
        when = "on average" if is_mean else "in its worst case"
        gaps = (
            f"Gap1 {percent(self.gap1_pct)}: what the robust allocation costs extra at nominal demand.\n"
            f"Gap2 {percent(self.gap2_pct)}: what the nominal allocation costs extra {when}."
        )
        if len(moved):
            change: list[Block] = [f"{count(len(moved), 'node')} with another hub:", moved]
        elif self.status == "optimal":
            change = ["No node changes hub: at this budget, the nominal allocation is also the robust one."]
        else:
            change = ["No node changes hub among the allocations found, but that is not proven."]
        notes = dict.fromkeys(filter(None, [nominal.note, robust.note]))
        return [
            costs,
            gaps,
            *([self._hub_sentences()] if self.has_free_hubs else []),
            *(self._overflow_blocks() if has_prices(robust.capacities) else []),
            *self._overload_blocks(),
            *self._robust_overload_blocks(),
            *change,
            *notes,
            *([] if is_mean else worst_case(robust.network, robust.allocation, robust.uncertainty).caveats()),
        ]

    def _hub_sentences(self) -> str:
        nominal, robust = (hubs_text(each.network.hubs) for each in (self.nominal, self.robust))
        if nominal == robust:
            return f"Both choose the same hubs: {robust}."
        changes = {"opens": self.opened, "closes": self.closed}
        told = " and ".join(f"{verb} {hubs_text(hubs)}" for verb, hubs in changes.items() if hubs)
        return f"Nominal hubs: {nominal}\nRobust hubs: {robust}\nThe robust choice {told}."

    def _overflow_blocks(self) -> list[Block]:
        """For each capacity that has a price, what each hub pays for under the two allocations."""
        robust, blocks = self.robust, list[Block]()
        exposed = self.nominal.replace(uncertainty=robust.uncertainty, criterion=robust.criterion)
        for capacity, *tables in zip(robust.capacities, load_tables(exposed), load_tables(robust), strict=True):
            if capacity.price is not None:
                overflows = pd.concat([table["overflow"] for table in tables], axis=1, keys=["nominal", "robust"])
                when = OVERFLOW_NAMES[robust.criterion] if capacity.protected else "overflow at the forecast"
                blocks += [f"Each hub's {when}, in units of demand:", overflows.rename_axis("hub").reset_index()]
        return blocks

    def _overload_blocks(self) -> list[Block]:
        if all(capacity.price is not None for capacity in self.robust.capacities):
            return []
        overloads = self.overloads
        if overloads.empty:
            return ["The nominal allocation overloads no hub, at any demand in the set."]
        heading = f"The nominal allocation would overload {count(overloads['hub'].nunique(), 'hub')} within the set"
        if self.gap2_pct < 0:
            heading += ". That is how Gap2 can be negative"
        if len(self.robust.capacities) == 1:
            overloads = overloads.drop(columns="counts")
        return [f"{heading}:", overloads]

    def _robust_overload_blocks(self) -> list[Block]:
        """Where a capacity is not protected, the robust allocation must not pass for safe."""
        hard = tuple(capacity for capacity in self.robust.capacities if capacity.price is None)
        if all(capacity.protected for capacity in hard):
            return []
        loads = pd.concat(load_tables(self.robust.replace(capacities=hard)))
        is_over = is_overloaded(loads["worst_load"], loads["capacity"], len(self.nominal.hub_positions))
        overloaded = loads.index[is_over].unique()
        if overloaded.empty:
            return ["The robust allocation overloads no hub, though it was held to the limits at the forecast alone."]
        return [f"The limits hold at the forecast alone, and the robust allocation can overload {names(overloaded)}."]

    def __repr__(self) -> str:
        gaps = f"Gap1 {percent(self.gap1_pct)}, Gap2 {percent(self.gap2_pct)}"
        return f"Comparison({gaps}, {count(len(self.moved), 'node')} moved, {self.status})"
