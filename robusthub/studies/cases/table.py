"""Cases as tables: a summary, the allocations, the moves, the hubs and the legs."""

import textwrap
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ...constraints.load_table import hub_loads
from ...network import unbarred
from ...solution import STATUSES, Solution, load_tables, worst_status
from ...support.display import Block, Result, amount, count
from ...support.labels import label_key, names, printable
from ...support.units import Units
from ..comparing.comparison import Comparison
from .case import GIVEN, PARTS, Case, NoAnswer, best_against, change_pct, compared_cases, moves, solved_case
from .findings import findings, in_whole_vehicles
from .legs import IN_VEHICLES, Vehicle, vehicle_totals, with_whole_vehicles

HUB_COUNTS = ("outgoing", "incoming", "through")


@dataclass(frozen=True, eq=False, repr=False)
class CaseTable(Result):
    """Several cases, each set against the first.

    Attributes
    ----------
    cases
        In the order given. Those with no allocation are `NoAnswer`.
    vehicle
        The size of a vehicle on each kind of leg, or None.
    inputs
        What the cases were made from: a case's name (empty for all), a key, and its value as text.
    """

    cases: tuple[Case | NoAnswer, ...]
    vehicle: Vehicle | None = None
    units: Units = field(default_factory=Units)
    title: str = ""
    inputs: tuple[tuple[str, str, str], ...] = ()

    @property
    def answered(self) -> list[Case]:
        """The cases that have an allocation."""
        return [case for case in self.cases if isinstance(case, Case)]

    @property
    def base(self) -> Case | None:
        """The first case, if it has an allocation."""
        return self.cases[0] if isinstance(self.cases[0], Case) else None

    @property
    def best(self) -> Case | None:
        """Of the other cases that could be chosen in place of the base, the one with the least nominal cost."""
        return self.base and best_against(self.base, self.answered)

    @property
    def status(self) -> str:
        """The worst status of the cases that were solved. It is "given" if none was."""
        solved = [case.status for case in self.answered if case.status in STATUSES]
        return worst_status(solved) if solved else GIVEN

    def to_frame(self) -> pd.DataFrame:
        """The summary, with a row for each case.

        Returns
        -------
        pandas.DataFrame
            ``name``, ``hubs``, ``cost``, ``nominal_cost``, its ``change_pct`` against the base, ``moved`` and
            ``status``; the five parts that sum to ``nominal_cost``; with a vehicle, ``vehicles``, ``fill_pct`` and
            ``cost_in_vehicles``; and a ``note``. A case with no answer has NaN for its figures.
        """
        columns = ["name", "hubs", "cost", "nominal_cost", "change_pct", "moved", "status", *PARTS]
        columns += [*(IN_VEHICLES if self.vehicle else ()), "note"]
        kinds = {name: "float64" for name in columns if name not in ("name", "hubs", "status", "note")}
        table = pd.DataFrame(map(self._row, self.cases), columns=columns).astype(kinds | {"moved": "Int64"})
        return with_whole_vehicles(table)

    def _row(self, case: Case | NoAnswer) -> dict[str, Any]:
        note = " ".join(case.note.split())
        row: dict[str, Any] = {"name": case.name, "hubs": "", "status": case.status, "note": note}
        if isinstance(case, NoAnswer):
            return row
        hubs = ", ".join(map(str, case.network.hubs))
        row |= {"hubs": hubs, "cost": case.cost, "nominal_cost": case.nominal_cost, **case.parts}
        if self.base:
            row |= {"change_pct": change_pct(self.base, case), "moved": len(moves(self.base, case))}
        return row | (self.in_vehicles(case) if self.vehicle else {})

    def in_vehicles(self, case: Case) -> dict[str, float]:
        """A case's ``vehicles``, their mean ``fill_pct``, and its whole ``cost_in_vehicles``."""
        totals = vehicle_totals(case.legs.travelled(None, self.vehicle, case.history))
        overflow = case.parts["overflow"] if case.history is None else float(case.period_overflows().mean())
        totals["cost_in_vehicles"] += case.opening_cost + overflow
        return totals

    def allocations(self) -> pd.DataFrame:
        """The hub of each node in each case.

        Returns
        -------
        pandas.DataFrame
            A row for each ``node``, and a column for each case that has an answer.
        """
        nodes = {label_key(node): node for case in self.answered for node in case.network.nodes}
        hubs = [{label_key(node): hub for node, hub in case.allocation.items()} for case in self.answered]
        rows = [[node, *(each.get(key) for each in hubs)] for key, node in nodes.items()]
        return pd.DataFrame(rows, columns=["node", *(case.name for case in self.answered)], dtype=object)

    def moves(self) -> pd.DataFrame:
        """The nodes that have another hub than in the base.

        Returns
        -------
        pandas.DataFrame
            The case's ``name``, the ``node``, its ``base_hub`` and its ``hub``.
        """
        tables = {case.name: moves(self.base, case) for case in self.answered} if self.base else {}
        return _stacked(tables, ["node", "base_hub", "hub"])

    def hubs(self) -> pd.DataFrame:
        """The loads of the hubs, with a row for each case and hub, and for each capacity if there are several.

        Returns
        -------
        pandas.DataFrame
            ``name``, ``hub``, ``nodes``, and the ``outgoing``, ``incoming`` and ``through`` loads at the forecast.
            A capacity adds how it ``counts``, and the columns of `hub_loads`.
        """
        tables = {case.name: _hub_table(case) for case in self.answered}
        return _stacked(tables, ["hub", "nodes", *HUB_COUNTS])

    def legs(self) -> pd.DataFrame:
        """The legs of each case, less each hub's own spoke, on which nothing travels.

        Returns
        -------
        pandas.DataFrame
            The case's ``name``, and the columns of `leg_loads`.
        """
        return self._legs.copy()

    @cached_property
    def _legs(self) -> pd.DataFrame:
        tables = {
            case.name: case.legs.travelled(case.uncertainty, self.vehicle, case.history) for case in self.answered
        }
        return with_whole_vehicles(_stacked(tables, ["kind", "origin", "destination", "load", "cost"]))

    def input_table(self) -> pd.DataFrame:
        """What the cases were made from, as ``name`` (empty for all cases), ``key`` and ``value``."""
        rows = [*self.inputs, *(("", key, text) for key, text in self.units._asdict().items() if text)]
        if self.vehicle and not any(key == "vehicle" for _, key, _ in rows):
            rows.append(("", "vehicle", ", ".join(f"{kind}={size:.12g}" for kind, size in self.vehicle.items())))
        usual = _size(self.base) if self.base else {}
        rows += [("", key, text) for key, text in usual.items()]
        for case in self.answered:
            rows += [(case.name, key, text) for key, text in _size(case).items() if text != usual.get(key)]
            rows += [(case.name, "set", repr(case.uncertainty))] if case.uncertainty else []
        return pd.DataFrame(dict.fromkeys(rows).keys(), columns=["name", "key", "value"])

    def period_costs(self) -> pd.DataFrame | None:
        """What each case would have cost in each period of its history, with the overflow of that period.

        Returns
        -------
        pandas.DataFrame or None
            Periods by cases. None if there is no history.
        """
        costs = {case.name: case.period_costs() for case in self.answered if case.history is not None}
        return pd.DataFrame(costs) if costs else None

    def findings(self) -> list[str]:
        """What the table shows, in sentences.

        Returns
        -------
        list of str
            The first sets the best case against the base.
        """
        return [*findings(self.cases, self.units), *self.vehicle_findings()]

    def against_today(self) -> list[str]:
        """For a command whose base is the allocation in use: the findings, less vehicles, and the base's note."""
        base = self.cases[0]
        return [*findings(self.cases, self.units), *([f"{base.name}: {base.note}"] if base.note else [])]

    def vehicle_findings(self) -> list[str]:
        """In sentences, which case is cheapest in whole vehicles. Empty without a vehicle."""
        if not (self.vehicle and self.answered):
            return []
        return in_whole_vehicles(self.answered, [self.in_vehicles(case) for case in self.answered], self.units)

    def vehicles_by_kind(self) -> pd.DataFrame:
        """A row for each case and kind of leg, with the totals of its legs."""
        rows = []
        for case in self.answered:
            for kind, legs in case.legs.travelled(None, self.vehicle, case.history).groupby("kind", sort=False):
                rows.append({"name": case.name, "kind": kind, "cost": legs["cost"].sum(), **vehicle_totals(legs)})
        return with_whole_vehicles(pd.DataFrame(rows, columns=["name", "kind", "cost", *IN_VEHICLES]))

    def notes(self) -> list[str]:
        """What a reader must know of single cases: why one has no answer, is not proven, or breaks a limit."""
        notes = []
        for case in self.cases:
            doubt = f"The answer is {case.proof}." if isinstance(case, Case) and case.status in STATUSES[1:] else ""
            if text := " ".join(f"{doubt} {case.note}".split()):
                notes.append(f"{printable(case.name)}: {text}")
        return notes

    def content(self) -> list[dict[str, Any]]:
        """What its JSON holds: the rows of `to_frame`, each with its hubs as a list."""
        hubs = [list(case.network.hubs) if isinstance(case, Case) else [] for case in self.cases]
        return [row | {"hubs": each} for row, each in zip(self.to_frame().to_dict("records"), hubs, strict=True)]

    def _blocks(self) -> list[Block]:
        table = self.to_frame()
        table["hubs"] = [names(case.network.hubs, 45) if isinstance(case, Case) else "" for case in self.cases]
        costs = ["nominal_cost"] if table["cost"].equals(table["nominal_cost"]) else ["cost", "nominal_cost"]
        parts = [part for part in PARTS if part not in ("opening", "overflow") or table[part].any()]
        by_part = table.dropna(subset="cost")[["name", *parts, *(IN_VEHICLES if self.vehicle else ())]]
        headline, *others = (textwrap.fill(sentence, 120) for sentence in [*self.findings(), *self.notes()])
        summary = table[["name", "hubs", *costs, "change_pct", "moved", "status"]]
        return [headline, summary, *([by_part] if len(by_part) else []), *(["\n".join(others)] if others else [])]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({count(len(self.cases), 'case')}, {len(self.answered):,} with an answer)"


def cases_of(result: Any) -> CaseTable | None:
    """The cases that a `Solution` or a `Comparison` holds. None for any other result."""
    if isinstance(result, Solution):
        return CaseTable((solved_case("Best", result),))
    return CaseTable(compared_cases(result)) if isinstance(result, Comparison) else None


def _size(case: Case) -> dict[str, str]:
    return {"nodes": f"{len(case.network.nodes):,}", "total demand": amount(case.network.demand.sum())}


def _hub_table(case: Case) -> pd.DataFrame:
    network = unbarred(case.network)
    loads = {counts: hub_loads(network, case.allocation, counts=counts) for counts in HUB_COUNTS}
    table = loads["through"][["nodes"]].assign(**{counts: each["load"] for counts, each in loads.items()})
    limited = [
        table.assign(counts=capacity.counts, **limits)
        for capacity, limits in zip(case.capacities, load_tables(case), strict=True)
    ]
    return pd.concat(limited or [table]).reset_index()


def _stacked(tables: dict[str, pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    """The cases' tables one below the other, after a column ``name``. With no rows there are still the ``columns``."""
    named = [table.assign(name=name)[["name", *table]] for name, table in tables.items() if len(table)]
    return pd.concat(named, ignore_index=True) if named else pd.DataFrame(columns=["name", *columns])
