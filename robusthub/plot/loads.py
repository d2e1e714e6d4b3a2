"""Pictures of the hubs' loads."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..constraints.load_table import LOAD_NAMES, load_table
from ..errors import InputError
from ..solution import Solution
from ..studies.cases.case import Case
from ..studies.comparing.comparison import Comparison
from ..support.display import amount
from ..support.labels import printable
from ..support.tolerances import is_overloaded
from .style import BLUE, INK, ORANGE, RED, canvas, legend

PALE = 0.35


def loads(result: Solution | Comparison | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each hub's load at the forecast and in its worst case, against its capacity.

    Where the capacity has a price, the cost of each hub's overflow stands beside its bar.

    Parameters
    ----------
    result
        A `Solution`, a table from `hub_loads`, or a `Comparison`, which gets a bar for each of its two allocations.
        Of several capacities, the first is drawn.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the result has no loads.

    Examples
    --------
    >>> import robusthub as rh
    >>> solution = rh.solve(*rh.datasets.example(), constraints=rh.datasets.example_capacity())
    >>> rh.plot.loads(solution).get_title()
    'Load at each hub'
    """
    tables, load_name = _tables(result)
    first = next(iter(tables.values()))
    rows, height = np.arange(len(first)), 0.7 / len(tables)
    limits = first["capacity"].to_numpy() if "capacity" in first else np.full(len(first), np.inf)
    ax = canvas(ax, (7, max(3.2, 1.7 + 0.25 * len(first) * len(tables))))
    keys: dict[str, Any] = {}
    for at, ((name, table), colour) in enumerate(zip(tables.items(), (BLUE, ORANGE), strict=False)):
        y = rows + (at - (len(tables) - 1) / 2) * height
        load, worst = table["load"].to_numpy(), table["worst_load"].to_numpy()
        ax.barh(y, load, height, color=colour)
        keys[f"{name}at the forecast"] = Patch(color=colour)
        if (worst > load).any():
            ax.barh(y, worst - load, height, left=load, color=to_rgba(colour, PALE), lw=0)
            keys[f"{name}in the worst case"] = Patch(color=to_rgba(colour, PALE), lw=0)
        overloads = np.where(is_overloaded(worst, limits, table["nodes"].sum()), worst - limits, 0.0)
        excess = table["overflow"].to_numpy() if "overflow" in table else overloads
        if (over := excess > 0).any():
            style: dict[str, Any] = {"fill": False, "hatch": "////", "edgecolor": RED, "lw": 0.8}
            ax.barh(y[over], excess[over], height, left=limits[over], **style)
            keys["overflow paid for" if "overflow" in table else "overload"] = Patch(**style)
        if "overflow_cost" in table:
            _write_costs(
                ax, table["overflow_cost"].to_numpy(), np.fmax(worst, np.where(limits < np.inf, limits + excess, 0)), y
            )
    if (limited := np.isfinite(limits)).any():
        keys["capacity"] = ax.vlines(limits[limited], rows[limited] - 0.43, rows[limited] + 0.43, color=INK, lw=2)
    ax.set_yticks(rows, [printable(hub) for hub in first.index], parse_math=False, usetex=False)
    ax.xaxis.set_major_locator(MaxNLocator(6))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    ax.use_sticky_edges = False
    title = "Load at each hub"
    if "overflow_cost" in first:
        title += ", and the cost of its overflow"
        ax.margins(x=0.2)
    ax.set(xlabel=load_name, title=title, xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    order = sorted(keys, key=lambda label: label in ("overload", "overflow paid for", "capacity"))
    legend(ax, [(keys[label], label) for label in order], columns=2 if len(tables) > 1 else 4)
    return ax


def _write_costs(ax: Axes, costs: np.ndarray, ends: np.ndarray, rows: np.ndarray) -> None:
    for at in np.flatnonzero(costs):
        place = ends[at], rows[at]
        ax.annotate(amount(costs[at]), place, (4, 0), textcoords="offset points", va="center", size="small", color=RED)


def _tables(result: Any) -> tuple[dict[str, pd.DataFrame], str]:
    """The tables to draw, each under the start of its legend entries, and what their loads count."""
    if isinstance(result, pd.DataFrame) and {"load", "worst_load"} <= set(result.columns):
        return {"": result.set_index("hub") if "hub" in result else result}, "load"
    solution: Solution | Case
    allocations: dict[str, Solution | Case]
    if isinstance(result, Comparison):
        solution, allocations = result.robust, {"nominal, ": result.nominal, "robust, ": result.robust}
    elif isinstance(result, Solution | Case):
        solution, allocations = result, {"": result}
    else:
        raise InputError(
            f"result is a {type(result).__name__} with no loads. Give a Solution, a Comparison or hub_loads(...)."
        )
    tables = {
        name: load_table(
            each.network,
            each.hub_positions,
            solution.uncertainty,
            next(iter(each.capacities), None),
            solution.criterion,
        )
        for name, each in allocations.items()
    }
    # With free hubs, one allocation has no load at a hub that only the other opens.
    both = pd.concat(tables.values())
    unused = both[~both.index.duplicated()].assign(**{name: 0 for name in both if name != "capacity"})
    tables = {name: table.reindex(unused.index).fillna(unused) for name, table in tables.items()}
    return tables, LOAD_NAMES[solution.capacities[0].counts if solution.capacities else "outgoing"]
