"""The gap columns: the row that each comparison has in a table."""

from typing import Any

import pandas as pd

from ...free_hubs import FreeHubs
from ...network import Network
from ...support.labels import Labels, printable
from ...uncertainty import UncertaintySet

GAP_COLUMNS = (
    *("name", "n", "k", "p", "budget"),
    *("nominal_cost_of_nominal", "nominal_cost_of_robust", "gap1_pct"),
    *("worst_cost_of_nominal", "worst_cost_of_robust", "gap2_pct"),
    *("premium_pct", "moved", "optimality_gap", "status", "nominal_seconds", "robust_seconds", "error"),
)
#: A further column of a table that was solved with a `Capacity`.
OVERLOAD = "overload_of_nominal_pct"
#: The last columns of a table that has free hubs.
HUB_COLUMNS = ("nominal_hubs", "robust_hubs")


def hubs_text(hubs: Labels) -> str:
    """Some hubs as one cell of a table."""
    return ", ".join(map(printable, hubs))


def blank_row(name: object, network: Network | FreeHubs, uncertainty: UncertaintySet, **known: Any) -> dict[str, Any]:
    """The gap columns of one cell, empty but for its description and what is ``known``."""
    k = len(network.hubs) if isinstance(network, Network) else network.n_hubs
    cell = {"name": name, "n": len(network.nodes), "k": k, "budget": uncertainty.budget}
    hubs = dict.fromkeys(HUB_COLUMNS if isinstance(network, FreeHubs) else (), "")
    return dict.fromkeys(GAP_COLUMNS) | cell | {"p": getattr(uncertainty, "p", None), "error": ""} | hubs | known


def gap_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Rows of gap columns as a table whose types do not depend on which cells finished."""
    columns = [*GAP_COLUMNS, *(name for name in (OVERLOAD, *HUB_COLUMNS) if any(name in row for row in rows))]
    has_free_hubs = HUB_COLUMNS[0] in columns  # A cell with no answer may then have no number of hubs.
    counts = {"n": "int64", "k": "Int64" if has_free_hubs else "int64", "moved": "Int64"}
    kinds = dict.fromkeys(columns, "float64") | counts
    numeric = {name: kind for name, kind in kinds.items() if name not in ("name", "status", "error", *HUB_COLUMNS)}
    table = pd.DataFrame(rows, columns=columns).astype(numeric)
    return table.fillna(dict.fromkeys(HUB_COLUMNS, "")) if has_free_hubs else table
