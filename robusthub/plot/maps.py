"""An allocation, or the difference between two, on a map."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import Formatter

from ..network import Network, nearest_hubs
from ..solution import Solution
from ..studies.comparing.comparison import Comparison
from ..support import checks
from ..support.display import amount, count, percent
from ..support.labels import printable
from .layout import Layout
from .outlines import outlines
from .style import BLUE, COLOURS, GREY, INK, MARKERS, RED, canvas, legend

SIZE = (7.5, 6.8)
SEA, LAND, COAST, BORDER = "#EDF3F7", "#FDFCF9", "#BCCAD4", "#DDD9D0"
# With more nodes than this, only hubs and the nodes that move are named.
NAMED_NODES = 50
LABEL: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "usetex": False, "zorder": 6}
LABEL["path_effects"] = [withStroke(linewidth=2, foreground="white")]


class Map(Layout):
    """A layout on some axes."""

    def __init__(self, network: Network, chosen: np.ndarray, ax: Axes) -> None:
        super().__init__(network, chosen)
        self.ax, self._ends = ax, list[np.ndarray]()
        ax.set_aspect(self.stretch, adjustable="datalim")
        ax.margins(0.08)
        if network.coordinates is None:
            ax.set(xticks=[], yticks=[], xlabel="schematic layout", ylabel="not to scale")
            ax.spines[:].set_visible(False)
        elif network.geographic:
            ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
            ax.xaxis.set_major_formatter(lambda east, _: Formatter.fix_minus(f"{180 - (180 - east) % 360:.8g}"))
            ax.yaxis.set_major_formatter(lambda north, _: Formatter.fix_minus(f"{north:.8g}") * bool(abs(north) <= 90))
            self._outline()
        else:
            ax.set(xlabel="x", ylabel="y")

    def _outline(self) -> None:
        """Coasts and borders, behind all else and with no say in the limits."""
        land, borders = outlines(self.nodes)
        if land:
            rings = Path.make_compound_path(*(Path(ring, closed=True) for ring in land))
            self.ax.set_facecolor(SEA)
            self.ax.add_artist(PathPatch(rings, facecolor=LAND, edgecolor=COAST, linewidth=0.5, zorder=0.1))
            self.ax.add_collection(LineCollection(borders, colors=BORDER, linewidths=0.5, zorder=0.2), autolim=False)

    def links(self, nodes: np.ndarray, chosen: np.ndarray, **style: Any) -> LineCollection:
        """A line from each of these nodes to its hub."""
        ends, _ = self.segments(self.nodes[nodes], self.hubs[chosen[nodes]])
        if len(ends) > len(nodes):  # Links that leave by one edge and return by the other must reach both.
            self.ax.set_xmargin(0)
        self._ends.append(ends.reshape(-1, 2))
        lines = LineCollection(list(ends), **style)
        self.ax.add_collection(lines)
        return lines

    def dots(self, spots: np.ndarray, **style: Any) -> PathCollection:
        """A marker at each of these (m, 2) spots."""
        return self.ax.scatter(spots[:, 0], spots[:, 1], **style)

    def trunks(self, chosen: np.ndarray) -> LineCollection:
        """The links between hubs, wider where more flows."""
        member = np.eye(len(self.hubs))[chosen]
        flow = member.T @ self.network.demand @ member
        pairs = np.column_stack(np.triu_indices(len(flow), 1))
        both_ways = (flow + flow.T)[tuple(pairs.T)]
        ends, owners = self.segments(self.hubs[pairs[:, 0]], self.hubs[pairs[:, 1]])
        share = both_ways[owners] / (both_ways.max(initial=0) or 1)
        colours = [(0.45, 0.45, 0.45, min(0.2, 1.2 / len(flow)) + 0.3 * each) for each in share]
        lines = LineCollection(list(ends), linewidths=0.4 + 3.5 * share, colors=colours, zorder=1)
        self.ax.add_collection(lines)
        return lines

    def name(self, nodes: Sequence[int], loud: Sequence[int] = ()) -> None:
        """Name the hubs, then the ``loud`` nodes, then the others, each on its least crowded side."""
        ax, network = self.ax, self.network
        ax.autoscale_view()
        ax.apply_aspect()
        to_points = 72 / ax.figure.dpi
        spots = ax.transData.transform(np.vstack([self.hubs, self.nodes])) * to_points
        marks = np.where(np.arange(len(spots)) < len(self.hubs), 6, 2)[:, None]
        # Links are in the way too, as rows of small dots.
        ends = ax.transData.transform(np.vstack(self._ends)).reshape(-1, 2, 2) * to_points
        dots = np.linspace(ends[:, 0], ends[:, 1], 25).reshape(-1, 2)
        boxes = np.vstack([np.hstack([spots - marks, spots + marks]), np.hstack([dots - 0.7, dots + 0.7])])
        wanted = [(label, self.hubs[at], 9.0, "bold", INK) for at, label in enumerate(network.hubs)]
        wanted += [(network.nodes[at], self.nodes[at], 8.5, "bold", RED) for at in loud]
        wanted += [(network.nodes[at], self.nodes[at], 7.5, "normal", "#555555") for at in nodes if at not in loud]
        for label, spot, size, weight, colour in wanted:
            text = printable(label)
            text = text if len(text) <= 24 else text[:23] + "…"
            half = np.array([len(text) * size * (0.35 if weight == "bold" else 0.29), size * 0.55])
            sides = np.array([side for side in itertools.product((0, 1, -1), (1, -1, 0)) if any(side)])
            offsets = sides * (half + (7 if colour == INK else 3.5))
            centres = ax.transData.transform(spot) * to_points + offsets
            low, high = (centres - half)[:, None], (centres + half)[:, None]
            overlap = (np.minimum(high, boxes[:, 2:]) - np.maximum(low, boxes[:, :2])).clip(0).prod(axis=2).sum(axis=1)
            best = overlap.argmin()
            boxes = np.vstack([boxes, np.hstack([low[best, 0], high[best, 0]])])
            look: dict[str, Any] = {"size": size, "weight": weight, "color": colour}
            ax.annotate(text, spot, offsets[best], textcoords="offset points", **look, **LABEL)

    @property
    def nameable(self) -> list[int]:
        """The nodes to name, if they are few enough."""
        return list(self.spokes) if len(self.nodes) <= NAMED_NODES else []


def network(solution: Solution | Network, ax: Axes | None = None) -> Axes:
    """Hubs, spokes and inter-hub links. A bare `Network` is drawn with each node at its nearest hub."""
    if isinstance(solution, Network):
        shown, chosen, title = solution, nearest_hubs(solution), "each node at its nearest hub"
    else:
        shown, chosen = checks.instance(solution, "solution", Solution).network, solution.hub_positions
        title = f"{'cost' if solution.uncertainty is None else 'worst case'} {amount(solution.cost)}"
    ax = canvas(ax, SIZE)
    chart = Map(shown, chosen, ax)
    chart.trunks(chosen)
    for hub in range(len(shown.hubs)):
        colour, marker = COLOURS[hub % len(COLOURS)], MARKERS[hub // len(COLOURS) % len(MARKERS)]
        members = chart.spokes[chosen[chart.spokes] == hub]
        chart.links(members, chosen, colors=colour, linewidths=0.8, alpha=0.8, zorder=2)
        chart.dots(
            chart.nodes[members], s=min(24, 2500 / len(chosen)), color=colour, marker=marker, linewidths=0, zorder=3
        )
        chart.dots(chart.hubs[[hub]], s=110, color=colour, marker=marker, edgecolors=INK, zorder=4)
    keys = [
        (Line2D([], [], ls="", marker="o", ms=10, mfc="white", mec=INK), "hub"),
        (Line2D([], [], marker="o", ms=4, lw=0.8, color=INK), "node and its link"),
        (Line2D([], [], lw=3, color=GREY), "between hubs: wider for more flow"),
    ]
    legend(ax, keys)
    ax.set_title(f"{count(len(chosen), 'node')}, {count(len(shown.hubs), 'hub')}: {title}")
    chart.name(chart.nameable)
    return ax


def comparison(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The nodes that change hub, each with its nominal and its robust link, against the rest in grey."""
    checks.instance(comparison, "comparison", Comparison)
    before, after = comparison.nominal.hub_positions, comparison.robust.hub_positions
    ax = canvas(ax, SIZE)
    chart, moved = Map(comparison.nominal.network, before, ax), np.flatnonzero(before != after)
    staying = np.setdiff1d(chart.spokes, moved)
    same = chart.links(staying, before, colors=GREY, linewidths=0.7, zorder=1)
    chart.dots(chart.nodes[staying], s=min(16, 2000 / len(before)), color=GREY, linewidths=0, zorder=2)
    old = chart.links(moved, before, colors=BLUE, linewidths=1.4, linestyles="dashed", zorder=3)
    new = chart.links(moved, after, colors=RED, linewidths=2, zorder=3)
    chart.dots(chart.nodes[moved], s=40, color=RED, edgecolors="white", zorder=5)
    hubs = chart.dots(chart.hubs, s=80, color=INK, marker="s", edgecolors="white", zorder=4)
    legend(ax, [(hubs, "hub"), (same, "in both"), (old, "nominal only"), (new, "robust only")])
    gaps = f"Gap1 {percent(comparison.gap1_pct)}, Gap2 {percent(comparison.gap2_pct)}"
    ax.set_title(f"{count(len(moved), 'node')} with another hub: {gaps}")
    chart.name(chart.nameable, list(moved[:NAMED_NODES]))
    return ax
