"""A sweep as a heat map over the budget and p."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..errors import InputError
from ..solution import STATUSES
from ..studies.comparing.columns import OVERLOAD
from ..studies.comparing.gap_table import GapTable
from ..support import checks
from .scales import across, case_text, cases, norm_text, scale_across, some_ticks
from .style import INK, RED, Keys, canvas, colour_bar, legend, size_in_points

#: For the columns that are most often drawn: the title, and the label of the colours.
WORDS = {
    "gap1_pct": ("What protection costs at nominal demand", "Gap1 (%)"),
    "gap2_pct": ("What protection saves in the worst case", "Gap2 (%)"),
    "premium_pct": ("How far the set raises the nominal allocation's cost", "premium (%)"),
    "moved": ("How many nodes change hub", "nodes"),
    OVERLOAD: ("The nominal allocation's largest overload", "overload (%)"),
}
# Light enough throughout for black borders to show.
RISING = LinearSegmentedColormap.from_list("rising", ["#F7FBFF", "#9ECAE1", "#2B7BBA"])
BOTH_WAYS = LinearSegmentedColormap.from_list("both_ways", [RED, "#F7FBFF", "#2B7BBA"])
NO_ANSWER = "#E6E6E6"


def budget_map(table: GapTable, value: str = "gap2_pct", ax: Axes | None = None, *, x: str = "budget") -> Axes:
    """A sweep as a heat map over the budget and p, with a border wherever the robust allocation changes.

    With free hubs, the border is thick where the hubs change. Cells that are unproven or impossible are marked.

    Parameters
    ----------
    table
        The result of `sweep`. That of `gap_table` gets a row for each case.
    value
        The numeric gap column that colours the cells.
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
        If ``value`` is no numeric column of the table, or ``x`` is neither of the two.

    Examples
    --------
    >>> import robusthub as rh
    >>> table = rh.sweep(*rh.datasets.example(), budgets=[0, 2, 4, 6], norms=[1, 2])
    >>> rh.plot.budget_map(table, "moved").get_title()
    'How many nodes change hub'
    """
    rows = checks.instance(table, "table", GapTable).to_frame()
    if isinstance(value, Axes):
        raise InputError("value is a pair of axes. Give them by name: budget_map(table, ax=ax).")
    checks.choice(value, "value", list(rows.select_dtypes("number")))
    column, label = across(x)
    ax = canvas(ax)
    scale_across(ax, rows[column].dropna().to_numpy())
    grid = CellGrid(ax, rows, column)
    title, meaning = WORDS.get(value, (value, value))
    if table.criterion == "mean":
        title = title.replace("in the worst case", "on average")
    _colour(ax, grid, rows[value].to_numpy(dtype=float, na_value=np.nan), meaning)
    keys = _borders(ax, grid, table, rows) + _marks(ax, grid, rows["status"])
    ax.set(xlabel=label, title=title, xlim=grid.edges[[0, -1]], ylim=grid.levels[[0, -1]], facecolor=NO_ANSWER)
    legend(ax, keys)
    return ax


class CellGrid:
    """The cells of a table as rectangles: a strip for each case, cut halfway between its budgets or premiums.

    Attributes
    ----------
    edges, levels
        The x of every cut in any strip, and the y of the strips' borders.
    owners
        [strip, column]: the table's row that covers each piece of the grid, or -1.
    centres
        (rows, 2) the middle of each row's rectangle, or NaN.
    """

    def __init__(self, ax: Axes, rows: pd.DataFrame, column: str) -> None:
        found, scale = cases(rows), ax.xaxis.get_transform()
        strips = [each[column][np.isfinite(each[column])].drop_duplicates().sort_values() for _, _, each in found]
        places = [scale.transform(strip.to_numpy()) for strip in strips]
        cuts = _cuts(places)
        edges = np.unique(np.concatenate(cuts))
        self.edges, self.levels = scale.inverted().transform(edges), np.arange(len(strips) + 1) - 0.5
        self.owners = np.full((len(strips), len(edges) - 1), -1)
        self.centres = np.full((len(rows), 2), np.nan)
        for level, (strip, cut) in enumerate(zip(strips, cuts, strict=True)):
            for row, left, right in zip(strip.index, cut, cut[1:], strict=False):
                self.owners[level, np.searchsorted(edges, left) : np.searchsorted(edges, right)] = row
                self.centres[row] = scale.inverted().transform(np.array([(left + right) / 2]))[0], level
        _name_strips(ax, [(name, p) for name, p, _ in found])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """[strip, column]: each row's value over its rectangle, and NaN elsewhere."""
        return np.append(values, np.nan)[self.owners]

    def borders(self, values: np.ndarray) -> list[Any]:
        """The segments between neighbouring pieces whose rows have different values. NaN has no border."""
        grid, x, y = self.spread(values), self.edges, self.levels
        beside, above = (np.argwhere(abs(np.diff(grid, axis=axis)) > 0) for axis in (1, 0))
        upright = [[(x[at + 1], y[level]), (x[at + 1], y[level + 1])] for level, at in beside]
        return upright + [[(x[at], y[level + 1]), (x[at + 1], y[level + 1])] for level, at in above]


def _cuts(strips: list[np.ndarray]) -> list[np.ndarray]:
    """For each strip's rising places, the borders of the cells around them."""
    everywhere = np.concatenate(strips) if any(map(len, strips)) else np.zeros(1)
    lowest, lone_reach = everywhere.min(), np.ptp(everywhere) / 20 or 0.5
    # The first cells all reach equally far to the left, so that the strips which begin together share their edge.
    first_reach = min(((places[1] - places[0]) / 2 for places in strips if len(places) > 1), default=lone_reach)
    cuts = []
    for places in strips:
        if len(places) > 1:
            middles = (places[:-1] + places[1:]) / 2
            cuts.append(np.r_[2 * places[0] - middles[0], middles, 2 * places[-1] - middles[-1]])
        else:
            cuts.append(next(iter(places), lowest) + np.array([-lone_reach, lone_reach]))
    return [cut.clip(min=lowest - first_reach) for cut in cuts]


def _name_strips(ax: Axes, strips: list[tuple[str, float]]) -> None:
    are_norms = not any(name or pd.isna(p) for name, p in strips)
    ticks = some_ticks(len(strips), int(size_in_points(ax)[1] / 16))
    labels = [norm_text(strips[at][1]) if are_norms else case_text(*strips[at]) for at in ticks]
    ax.set_yticks(ticks, labels, parse_math=False, usetex=False)
    ax.set_ylabel("p" if are_norms else "case")


def _colour(ax: Axes, grid: CellGrid, values: np.ndarray, meaning: str) -> None:
    finite = values[np.isfinite(values)]
    if (finite < 0).any():
        colours, norm = BOTH_WAYS, CenteredNorm(halfrange=abs(finite).max())
    else:
        colours, norm = RISING, Normalize(0, finite.max(initial=0) or 1)  # type: ignore[assignment]
    mesh = ax.pcolormesh(grid.edges, grid.levels, grid.spread(values), cmap=colours, norm=norm, rasterized=True)
    bar = colour_bar([ax], mesh, meaning)
    bar.locator = MaxNLocator(5, integer=bool((finite == finite.round()).all()))
    bar.formatter = FuncFormatter(lambda value, _: f"{value:,.10g}")


def _borders(ax: Axes, grid: CellGrid, table: GapTable, rows: pd.DataFrame) -> Keys:
    """Thin lines between different allocations, and thick ones between different hubs."""
    answered = rows["status"].isin(STATUSES).to_numpy()
    allocations = [tuple(each.robust.allocation) for each in table]
    kinds = [(allocations, 0.7, "the allocation changes")]
    if "robust_hubs" in rows:
        kinds.append(([each.robust.network.hubs for each in table], 2.2, "the hubs change"))
    keys: Keys = []
    for decisions, width, words in kinds:
        numbers = {decision: number for number, decision in enumerate(decisions)}
        numbered = np.full(len(rows), np.nan)
        numbered[answered] = [numbers[decision] for decision in decisions]
        if segments := grid.borders(numbered):
            ax.add_collection(LineCollection(segments, colors=INK, linewidths=width, capstyle="projecting"))
            keys.append((Line2D([], [], color=INK, lw=width), words))
    return keys


def _marks(ax: Axes, grid: CellGrid, statuses: pd.Series) -> Keys:
    kinds = [
        (STATUSES[1:], "$?$", "not proven"),
        (["infeasible"], "x", "no allocation fits"),
        (["failed", "skipped"], "_", "no answer"),
    ]
    keys: Keys = []
    for wanted, marker, words in kinds:
        centres = grid.centres[statuses.isin(wanted)]
        if np.isfinite(centres).any():
            [marks] = ax.plot(*centres.T, ls="", marker=marker, ms=5, mew=0.2 if marker == "$?$" else 0.9, color=INK)
            keys.append((marks, words))
    return keys
