"""Gaps over the budget."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from ..studies.comparing.columns import OVERLOAD
from ..studies.comparing.gap_table import GapTable
from ..studies.frontiers.frontier import Frontier
from ..support import checks
from ..support.display import budget_text, count
from .scales import across, case_text, cases, norm_text, scale_across, some_ticks
from .style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    Keys,
    canvas,
    colour_bar,
    fit_text,
    is_narrow,
    legend,
    size_in_points,
)

GAP1, GAP2 = "Gap1: extra cost at nominal demand", "Gap2: saving in the worst case"
MEAN_GAP2 = "Gap2: saving on average"
# More breakpoints than this would hide the curves.
MOST_MARKED = 60
# More values of p than this get a bar of colours.
MOST_IN_LEGEND = 4


def _gap_axes(ax: Axes, values: np.ndarray, label: str, title: str) -> None:
    scale_across(ax, values)
    ax.set(xlabel=label, ylabel="gap (%)", title=title)
    ax.grid(axis="y", color="#E6E6E6")


def sweep(table: GapTable, ax: Axes | None = None, *, x: str = "budget") -> Axes:
    """Gap1 and Gap2 over the budget: a pair of lines for each p, coloured on one scale from the lowest p.

    With a capacity, a third line is the nominal allocation's overload, on a scale of its own, and a cross under
    the lines marks an impossible cell.

    Parameters
    ----------
    table
        The result of `sweep` or `gap_table`.
    ax
        The axes to draw on. By default, those of a new figure.
    x
        "budget", or "premium", which unlike the budget means the same under every p.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If an argument is not of that kind.

    Examples
    --------
    >>> import robusthub as rh
    >>> table = rh.sweep(*rh.datasets.example(), budgets=[0, 5, 10], norms=[1, 2])
    >>> len(rh.plot.sweep(table, x="premium").lines)
    4
    """
    rows = checks.instance(table, "table", GapTable).to_frame()
    column, label = across(x)
    ax, found = canvas(ax), cases(rows)
    overload_ax = ax.twinx() if OVERLOAD in rows else None
    norms = [p for name, p, _ in found if not name and pd.notna(p)]
    is_by_norm = len(norms) == len(found) > 1
    has_scale = is_by_norm and len(norms) > MOST_IN_LEGEND
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(found))) if is_by_norm else COLOURS
    keys: Keys = []
    for at, (name, p, cells) in enumerate(found):
        colour, cells = colours[at % len(colours)], cells.sort_values(column)
        is_crowded = len(cells) > 25 or has_scale or is_narrow(ax)
        marker = "o" if has_scale else MARKERS[at % len(MARKERS)]
        style: dict[str, Any] = {"color": colour, "marker": marker, "ms": 2.5 if is_crowded else 4}
        if has_scale and len(cells) > 1:
            style["ms"] = 0
        [line] = ax.plot(cells[column], cells["gap2_pct"], lw=1.2 if has_scale else 1.5, **style)
        ax.plot(cells[column], cells["gap1_pct"], ls="--", lw=0.7 if has_scale else 1.1, mfc="white", **style)
        if overload_ax:
            overload_ax.plot(cells[column], cells[OVERLOAD], ls=":", lw=1.1, color=colour)
            impossible = cells.loc[cells["status"] == "infeasible", column]
            heights = np.full(len(impossible), 0.03 * (1 + at % 10))
            ax.plot(impossible, heights, "x", color=colour, transform=ax.get_xaxis_transform())
        if case_text(name, p) and not has_scale:
            keys.append((line, case_text(name, p)))
    doubt = "" if rows["status"].isin(["optimal", "infeasible"]).all() else " (not every cell is proven)"
    _gap_axes(ax, rows[column].dropna().to_numpy(), label, f"What protection costs and saves{doubt}")
    if overload_ax:
        _overload_axes(overload_ax, ax)
    if has_scale:
        _norm_scale([ax, overload_ax] if overload_ax else [ax], norms, colours)
    legend(ax, _kinds_of_line(ax, rows, column, table.criterion == "mean") + keys, columns=3 if overload_ax else 4)
    return ax


def _gap_words(ax: Axes, is_mean: bool) -> tuple[str, str]:
    return ("Gap1: cost", "Gap2: saving") if is_narrow(ax) else (GAP1, MEAN_GAP2 if is_mean else GAP2)


def _kinds_of_line(ax: Axes, rows: pd.DataFrame, column: str, is_mean: bool) -> Keys:
    gap1, gap2 = _gap_words(ax, is_mean)
    keys: Keys = [(Line2D([], [], color=INK), gap2), (Line2D([], [], color=INK, ls="--", lw=1.1), gap1)]
    if OVERLOAD in rows:
        keys.append((Line2D([], [], color=INK, ls=":", lw=1.1), "overload (right scale)"))
    if rows.loc[rows["status"] == "infeasible", column].notna().any():
        keys.append((Line2D([], [], color=INK, ls="", marker="x"), "no allocation fits"))
    return keys


def _norm_scale(axes: list[Axes], norms: list[float], colours: Any) -> None:
    """A bar with a step of colour for each p."""
    steps = ScalarMappable(Normalize(-0.5, len(norms) - 0.5), ListedColormap(colours))
    ticks = some_ticks(len(norms), int(size_in_points(axes[0])[1] / 20))
    colour_bar(axes, steps, "p").set_ticks(list(ticks), labels=[norm_text(norms[at]) for at in ticks])


def _overload_axes(overload_ax: Axes, ax: Axes) -> None:
    """Label the right scale, and put its zero level with that of the gaps."""
    low, high = ax.get_ylim()
    low, high = min(low, -0.05 * high), max(high, -low)
    top = max(overload_ax.get_ylim()[1], 1.0)
    ax.set_ylim(low, high)
    overload_ax.set(ylim=(top * low / high, top), ylabel="overload of the nominal allocation (%)")
    overload_ax.set_yticks([tick for tick in overload_ax.get_yticks() if 0 <= tick <= top])
    overload_ax.spines["top"].set_visible(False)
    fit_text(overload_ax)


def frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """Gap1 and Gap2 at every budget, with the breakpoints. Ranges that are not proven are shaded.

    Under a protected capacity the curves jump, and a line marks the largest budget that any allocation withstands.
    With free hubs, a square marks each budget at which the hubs change.

    Parameters
    ----------
    frontier
        The result of `frontier`.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If an argument is not of that kind.

    Examples
    --------
    >>> import robusthub as rh
    >>> found = rh.frontier(*rh.datasets.example(), max_budget=2)
    >>> rh.plot.frontier(found).get_title()
    'The best allocation changes at 1 budget'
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
    gap1_words, gap2_words = _gap_words(ax, frontier.at(0).criterion == "mean")
    keys: Keys = [(saving, gap2_words), (cost, gap1_words)]
    if len(breakpoints) <= MOST_MARKED:
        keys += _mark_breakpoints(ax, frontier, gap2[:-1, -1])
    if frontier.largest_budget is not None:
        wall = ax.axvline(end, color=RED, lw=1.4)
        words = "none fits past" if is_narrow(ax) else "no allocation withstands more than"
        keys.append((wall, f"{words} {budget_text(end)}"))
    doubtful = np.flatnonzero(ranges["status"] != "optimal")
    shades = [ax.axvspan(edges[at], edges[at + 1], color="#EEEEEE", lw=0, zorder=0) for at in doubtful]
    keys += [(shade, "not proven") for shade in shades[:1]]
    title = f"The best allocation changes at {count(len(breakpoints), 'budget')}"
    _gap_axes(ax, edges, "budget Q", title if len(breakpoints) else "The best allocation does not change")
    legend(ax, keys, columns=3 if len(keys) == 3 and frontier.largest_budget is None else 2)
    return ax


def _mark_breakpoints(ax: Axes, frontier: Frontier, heights: np.ndarray) -> Keys:
    """A dot where each range ends, hollow at a jump, and the legend's entries for the dots."""
    breakpoints = frontier.breakpoints
    is_jump = np.isin(breakpoints, frontier.jumps)
    [dots] = ax.plot(breakpoints, heights, "o", color=INK, ms=4)
    keys: Keys = [] if is_jump.all() else [(dots, "breakpoint")]
    if is_jump.any():
        [rings] = ax.plot(breakpoints[is_jump], heights[is_jump], "o", color=INK, mfc="white", ms=4)
        keys.append((rings, "jump: a hub is full"))
    ranges = frontier.to_frame()
    if "hubs" in ranges and (is_new := (ranges["hubs"] != ranges["hubs"].shift()).to_numpy()[1:]).any():
        [squares] = ax.plot(breakpoints[is_new], heights[is_new], "s", color=RED, mfc="none", ms=9)
        keys.append((squares, "the hubs change"))
    for budget in breakpoints:
        ax.axvline(budget, color=GREY, lw=0.6, ls=":", zorder=0)
    return keys
