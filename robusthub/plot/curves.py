"""Gaps over the budget."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from ..studies.comparing.comparison import OVERLOAD
from ..studies.comparing.gap_table import GapTable
from ..studies.frontiers.frontier import Frontier
from ..support import checks
from ..support.display import budget_text, count
from ..support.labels import printable
from .style import BLUE, COLOURS, GREY, INK, MARKERS, ORANGE, RED, canvas, legend

GAP1, GAP2 = "Gap1: extra cost at nominal demand", "Gap2: saving in the worst case"
# More breakpoints than this would hide the curves.
MOST_MARKED = 60


def _gap_axes(ax: Axes, values: np.ndarray, label: str, title: str) -> None:
    """Label the axes. Values that crowd at the low end of a wide range get a logarithmic scale."""
    positive = values[(values > 0) & np.isfinite(values)]
    if len(positive) > 1 and positive.max() > 30 * positive.min() and np.median(positive) < positive.max() / 4:
        if values.min() > 0:
            ax.set_xscale("log")
        else:
            ax.set_xscale("symlog", linthresh=10 ** round(math.log10(positive.min())), linscale=0.4)
            ax.set_xlim(left=0)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ax.set(xlabel=label, ylabel="gap (%)", title=title)
    ax.grid(axis="y", color="#E6E6E6")


def sweep(table: GapTable, ax: Axes | None = None, *, x: str = "budget") -> Axes:
    """Gap1 and Gap2, a pair of lines for each p.

    ``x="premium"`` plots them against the premium, which unlike the budget means the same under every p.
    With a capacity, a third line is the nominal allocation's overload, on a scale of its own, and a cross under
    the lines marks an impossible cell.
    """
    rows = checks.instance(table, "table", GapTable).to_frame()
    column, label = {
        "budget": ("budget", "budget Q"),
        "premium": ("premium_pct", "premium: how far the set raises the nominal allocation's cost (%)"),
    }[checks.choice(x, "x", ("budget", "premium"))]
    ax, keys = canvas(ax), []
    overload_ax = ax.twinx() if OVERLOAD in rows else None
    groups = rows.assign(name=rows["name"].map(printable)).groupby(["name", "p"], dropna=False, sort=False)
    for at, ((name, p), cells) in enumerate(groups):
        colour, marker = COLOURS[at % len(COLOURS)], MARKERS[at % len(MARKERS)]
        cells = cells.sort_values(column)
        style: dict[str, Any] = {"color": colour, "marker": marker, "ms": 4 if len(cells) <= 25 else 2.5}
        [line] = ax.plot(cells[column], cells["gap2_pct"], **style)
        ax.plot(cells[column], cells["gap1_pct"], ls="--", lw=1.1, mfc="white", **style)
        if overload_ax:
            overload_ax.plot(cells[column], cells[OVERLOAD], ls=":", lw=1.1, color=colour)
            impossible = cells.loc[cells["status"] == "infeasible", column]
            heights = np.full(len(impossible), 0.03 * (1 + at % 10))
            ax.plot(impossible, heights, "x", color=colour, transform=ax.get_xaxis_transform())
        norm = "" if pd.isna(p) else f"p = {p:g}".replace("inf", "∞")
        if name or norm:
            keys.append((line, ", ".join(filter(None, [name, norm]))))
    kinds = [(Line2D([], [], color=INK), GAP2), (Line2D([], [], color=INK, ls="--", lw=1.1), GAP1)]
    if overload_ax:
        kinds.append((Line2D([], [], color=INK, ls=":", lw=1.1), "overload (right scale)"))
    if rows.loc[rows["status"] == "infeasible", column].notna().any():
        kinds.append((Line2D([], [], color=INK, ls="", marker="x"), "no allocation fits"))
    legend(ax, kinds + keys, columns=3 if overload_ax else 4)
    doubt = "" if rows["status"].isin(["optimal", "infeasible"]).all() else " (not every cell is proven)"
    _gap_axes(ax, rows[column].dropna().to_numpy(), label, f"What protection costs and saves{doubt}")
    if overload_ax:
        _overload_axes(overload_ax, ax)
    return ax


def _overload_axes(overload_ax: Axes, ax: Axes) -> None:
    """Label the right scale, and put its zero level with that of the gaps."""
    low, high = ax.get_ylim()
    low, high = min(low, -0.05 * high), max(high, -low)
    top = max(overload_ax.get_ylim()[1], 1.0)
    ax.set_ylim(low, high)
    overload_ax.set(ylim=(top * low / high, top), ylabel="overload of the nominal allocation (%)")
    overload_ax.set_yticks([tick for tick in overload_ax.get_yticks() if 0 <= tick <= top])
    overload_ax.spines["top"].set_visible(False)


def frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """Gap1 and Gap2 at every budget, with the breakpoints. Ranges that are not proven are shaded.

    Under a protected capacity the curves jump, and a line marks the largest budget that any allocation withstands.
    """
    ranges, breakpoints = checks.instance(frontier, "frontier", Frontier).to_frame(), frontier.breakpoints
    end = frontier.max_budget
    if end == math.inf:
        end = 1.4 * max(breakpoints, default=0) or 2 * frontier.uncertainty.budget or 1.0
    ax, edges = canvas(ax), np.r_[0, breakpoints, end]
    budgets = np.linspace(edges[:-1], edges[1:], 30, axis=1)
    nominal, protection = ranges[["nominal_cost"]].to_numpy(), ranges[["protection"]].to_numpy()
    best = nominal + budgets * protection
    gap2 = 100 * (nominal[0] + budgets * protection[0] - best) / np.where(best > 0, best, 1)
    gap2[ranges["gap1_pct"] == 0] = 0  # There the robust allocation is a nominal one too.
    [saving] = ax.plot(budgets.ravel(), gap2.ravel(), color=BLUE)
    [cost] = ax.plot(budgets.ravel(), ranges["gap1_pct"].repeat(budgets.shape[1]), color=ORANGE, ls="--")
    keys: list[tuple[Any, str]] = [(saving, GAP2), (cost, GAP1)]
    if len(breakpoints) <= MOST_MARKED:
        keys += _mark_breakpoints(ax, frontier, gap2[:-1, -1])
    if frontier.largest_budget is not None:
        wall = ax.axvline(end, color=RED, lw=1.4)
        keys.append((wall, f"no allocation withstands more than {budget_text(end)}"))
    doubtful = np.flatnonzero(ranges["status"] != "optimal")
    shades = [ax.axvspan(edges[at], edges[at + 1], color="#EEEEEE", lw=0, zorder=0) for at in doubtful]
    keys += [(shade, "not proven") for shade in shades[:1]]
    legend(ax, keys, columns=3 if len(keys) == 3 and frontier.largest_budget is None else 2)
    title = f"The best allocation changes at {count(len(breakpoints), 'budget')}"
    _gap_axes(ax, edges, "budget Q", title if len(breakpoints) else "The best allocation does not change")
    return ax


def _mark_breakpoints(ax: Axes, frontier: Frontier, heights: np.ndarray) -> list[tuple[Any, str]]:
    """A dot where each range ends, hollow at a jump, and the legend's entries for the dots."""
    breakpoints = frontier.breakpoints
    is_jump = np.isin(breakpoints, frontier.jumps)
    [dots] = ax.plot(breakpoints, heights, "o", color=INK, ms=4)
    keys = [] if is_jump.all() else [(dots, "breakpoint")]
    if is_jump.any():
        [rings] = ax.plot(breakpoints[is_jump], heights[is_jump], "o", color=INK, mfc="white", ms=4)
        keys.append((rings, "jump: a hub is full"))
    for budget in breakpoints:
        ax.axvline(budget, color=GREY, lw=0.6, ls=":", zorder=0)
    return keys
