"""The page of cases side by side."""

from typing import Any

import numpy as np
import pandas as pd

from ..io.writing import plain
from ..studies.cases.case import Case, is_like_for_like
from ..studies.cases.table import CaseTable
from ..support.display import cell
from ..support.labels import label_key, printable
from .document import Document, units_content
from .geometry import map_content

PAGE = Document("study", ("overview.js", "details.js", "main.js"))
#: A case lists its busiest links and its busiest spokes, up to this many of each. The workbook has them all.
MOST_LEGS = 1000
RECENT_PERIODS = 60


def study_page(table: CaseTable) -> str:
    """The page as text. Unless it has a title, its heading sets the best case against the base."""
    headline, *others = table.findings()
    heading, finding = (table.title, [headline, *others]) if table.title else (headline.removesuffix("."), others)
    return PAGE.render(printable(heading), " ".join(finding), "", _content(table))


def _content(table: CaseTable) -> dict[str, Any]:
    cases = plain(table.to_frame())
    hubs, legs, moves = table.hubs(), table.legs(), table.moves()
    outlines: dict[tuple[str, str], int] = {}
    for row, case in zip(cases, table.cases, strict=True):
        row |= {"name": printable(case.name), "note": printable(row["note"]), "hubs": []}
        if not isinstance(case, Case):
            continue
        own_hubs, own_legs, own_moves = (each[each["name"] == case.name] for each in (hubs, legs, moves))
        drawn = _map(case, table.base or case, own_moves, own_legs)
        # Outlines are the bulk of a page, so cases that share them hold them once.
        drawn["outlines"] = outlines.setdefault((drawn.pop("land"), drawn.pop("borders")), len(outlines))
        is_link = own_legs["kind"] == "transfer"
        row |= {
            "hubs": list(map(printable, case.network.hubs)),
            "proof": case.proof,
            "criterion": case.criterion,
            "fits": bool(case.fits),
            "best": case is table.best,
            "whatIf": table.base is not None and not is_like_for_like(table.base, case),
            "map": drawn,
            "loads": plain(own_hubs.drop(columns=["name", "hub"])),
            "protected": [capacity.protected for capacity in case.capacities],
            "links": _legs(own_legs[is_link]),
            "spokes": _legs(own_legs[~is_link]),
        }
    inputs = table.input_table().map(printable).itertuples(index=False)
    return {
        "cases": cases,
        "outlines": [{"land": land, "borders": borders} for land, borders in outlines],
        "history": _history(table),
        "units": units_content(table.units),
        "inputs": _merged(list(inputs), [printable(case.name) for case in table.answered]),
    }


def _merged(inputs: list[tuple[str, str, str]], names: list[str]) -> list[tuple[str, str]]:
    """The inputs as terms and descriptions. One that all the cases share is listed once."""
    shared = {(key, value) for name, key, value in inputs if not name}
    shared |= {(key, value) for _, key, value in inputs if all((name, key, value) in inputs for name in names)}
    common = dict.fromkeys((key, value) for _, key, value in inputs if (key, value) in shared)
    return [*common, *((f"{name}: {key}", value) for name, key, value in inputs if (key, value) not in shared)]


def _map(case: Case, base: Case, moves: pd.DataFrame, legs: pd.DataFrame) -> dict[str, Any]:
    """A case's map. The hubs that only the base has follow its own, and are marked as closed if they are nodes."""
    network, drawn = case.network, map_content(case.network, case.hub_positions)
    node_at = {label_key(node): at for at, node in enumerate(network.nodes)}
    labels = {label_key(hub): hub for hub in [*network.hubs, *base.network.hubs]}
    hub_at = {key: at for at, key in enumerate(labels)}
    closed = list(labels)[len(network.hubs) :]
    for key in closed:
        drawn["homes"].append(node_at.get(key, 0))
        drawn["hubs"].append(drawn["nodes"][node_at.get(key, 0)])
    unplaced = set(closed) - set(node_at)
    before = case.hub_positions.copy()
    for node, hub in zip(moves["node"], moves["base_hub"], strict=True):
        before[node_at[label_key(node)]] = hub_at[label_key(hub)]
    both_ways = np.zeros((len(network.hubs),) * 2)
    for link in legs[legs["kind"] == "transfer"].itertuples():
        both_ways[tuple(sorted(hub_at[label_key(hub)] for hub in (link.origin, link.destination)))] += link.load
    return drawn | {
        "names": {"nodes": list(map(printable, network.nodes)), "hubs": list(map(printable, labels.values()))},
        "before": before.tolist(),
        "after": case.hub_positions.tolist(),
        "wereOpen": [hub_at[key] for key in map(label_key, base.network.hubs) if key not in unplaced],
        "closed": [printable(labels[key]) for key in closed],
        "links": [[*pair, both_ways[tuple(pair)]] for pair in np.argwhere(both_ways).tolist()],
    }


def _legs(legs: pd.DataFrame) -> dict[str, Any]:
    """The busiest of some legs, as they are printed."""
    busiest = legs.sort_values("load", ascending=False, kind="stable").head(MOST_LEGS)
    busiest = busiest.drop(columns=["name", "kind"]).dropna(axis="columns", how="all")
    columns = list(busiest)
    rows = [list(map(cell, row, ["name", "name", *columns[2:]])) for row in busiest.itertuples(index=False)]
    return {"columns": columns[2:], "rows": rows, "total": len(legs)}


def _history(table: CaseTable) -> dict[str, Any] | None:
    """The total demand of the recent periods beside the forecast's, and what each case would have cost in them."""
    costs = table.period_costs()
    case = next((case for case in table.answered if case.history is not None), None)
    if case is None or case.history is None or costs is None:
        return None
    recent = costs.tail(RECENT_PERIODS)
    return {
        "periods": list(map(printable, case.history.periods[-RECENT_PERIODS:])),
        "totals": case.history.stack.totals()[-RECENT_PERIODS:].tolist(),
        "forecast": float(case.network.demand.sum()),
        "costs": [plain(recent[each.name].tolist()) if each.name in recent else None for each in table.cases],
    }
