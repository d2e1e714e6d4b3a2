"""A map on some axes: its background, its marks and its names."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import Formatter

from ..network import Network
from ..support.labels import printable
from .layout import Layout
from .outlines import outlines
from .style import INK, RED, is_narrow

SEA, LAND, COAST, BORDER = "#EDF3F7", "#FDFCF9", "#BCCAD4", "#DDD9D0"
# With more nodes than this, only hubs and the nodes that move are named.
NAMED_NODES, NAMED_IF_NARROW = 50, 15
LABEL: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "usetex": False, "zorder": 6}
LABEL["path_effects"] = [withStroke(linewidth=2, foreground="white")]
#: The eight directions in which a name may stand from its mark.
SIDES = np.array([side for side in itertools.product((0, 1, -1), (1, -1, 0)) if any(side)])


class Chart(Layout):
    """A layout on some axes."""

    def __init__(self, network: Network, chosen: np.ndarray, ax: Axes) -> None:
        super().__init__(network, chosen)
        self.ax, self._ends = ax, list[np.ndarray]()
        #: How large the marks and the names are drawn.
        self.scale = 0.7 if is_narrow(ax) else 1.0
        ax.set_aspect(self.stretch, adjustable="datalim")
        ax.margins(0.03)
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

    def links(self, nodes: np.ndarray, chosen: np.ndarray, linewidths: float, **style: Any) -> LineCollection:
        """A line from each of these nodes to its hub."""
        ends, _ = self.segments(self.nodes[nodes], self.hubs[chosen[nodes]])
        if len(ends) > len(nodes):  # Links that leave by one edge and return by the other must reach both.
            self.ax.set_xmargin(0)
        self._ends.append(ends.reshape(-1, 2))
        lines = LineCollection(list(ends), linewidths=linewidths * self.scale, **style)
        self.ax.add_collection(lines)
        return lines

    def dots(self, spots: np.ndarray, area: float, **style: Any) -> PathCollection:
        """A marker at each of these (m, 2) spots."""
        return self.ax.scatter(spots[:, 0], spots[:, 1], s=area * self.scale**2, **style)

    def trunks(self, chosen: np.ndarray) -> LineCollection:
        """The links between hubs, wider where more flows."""
        member = np.eye(len(self.hubs))[chosen]
        flow = member.T @ self.network.demand @ member
        pairs = np.column_stack(np.triu_indices(len(flow), 1))
        both_ways = (flow + flow.T)[tuple(pairs.T)]
        ends, owners = self.segments(self.hubs[pairs[:, 0]], self.hubs[pairs[:, 1]])
        share = both_ways[owners] / (both_ways.max(initial=0) or 1)
        colours = [(0.45, 0.45, 0.45, min(0.2, 1.2 / len(flow)) + 0.3 * each) for each in share]
        lines = LineCollection(list(ends), linewidths=(0.4 + 3.5 * share) * self.scale, colors=colours, zorder=1)
        self.ax.add_collection(lines)
        return lines

    def name(self, nodes: Sequence[int], loud: Sequence[int] = ()) -> None:
        """Name the hubs, then the ``loud`` nodes, then the others, each on its least crowded side.

        On narrow axes, a node whose name would cover another or leave the map goes without.
        """
        network, is_small = self.network, self.scale < 1
        self._settle()
        marks, names = self._obstacles(), np.empty((0, 4))
        frame = np.array([self.ax.bbox.extents]) * 72 / self.ax.figure.dpi
        wanted = [(label, self.hubs[at], 9.0, "bold", INK) for at, label in enumerate(network.hubs)]
        wanted += [(network.nodes[at], self.nodes[at], 8.5, "bold", RED) for at in loud]
        wanted += [(network.nodes[at], self.nodes[at], 7.5, "normal", "#555555") for at in nodes if at not in loud]
        for label, spot, size, weight, colour in wanted:
            text, size = printable(label), size - 2 * is_small
            text = text if len(text) <= 24 else text[:23] + "…"
            half = np.array([len(text) * size * (0.35 if weight == "bold" else 0.3), size * 0.55])
            offsets = SIDES * (half + (7 if colour == INK else 3.5) * self.scale)
            centres = self._in_points(spot) + offsets
            boxes = np.hstack([centres - half, centres + half])
            clash = _overlap(boxes, names) + 4 * half.prod() - _overlap(boxes, frame)
            crowding = _overlap(boxes, marks) + 5 * clash
            best = crowding.argmin()
            if is_small and colour != INK and clash[best] > 1:
                continue
            names = np.vstack([names, boxes[best]])
            look: dict[str, Any] = {"size": size, "weight": weight, "color": colour}
            self.ax.annotate(text, spot, offsets[best], textcoords="offset points", **look, **LABEL)

    def _settle(self) -> None:
        """Give the axes the limits and, where every point counts, the size with which they will be drawn."""
        # A margin would not do to leave room for the names: keeping the aspect can take it away.
        across = 1.1 if self.ax.get_xmargin() else 1.0
        self.ax.update_datalim(self.ax.dataLim.expanded(across, 1.1).get_points())
        self.ax.autoscale_view()
        figure = self.ax.figure.figure
        if self.scale < 1 and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        self.ax.apply_aspect()

    def _in_points(self, spots: np.ndarray) -> np.ndarray:
        return np.asarray(self.ax.transData.transform(spots) * 72 / self.ax.figure.dpi)

    def _obstacles(self) -> np.ndarray:
        """The boxes of the hubs, the nodes and the spokes, which count as rows of small dots."""
        spots = self._in_points(np.vstack([self.hubs, self.nodes]))
        reach = np.where(np.arange(len(spots)) < len(self.hubs), 6, 2)[:, None] * self.scale
        ends = self._in_points(np.vstack(self._ends)).reshape(-1, 2, 2)
        dots = np.linspace(ends[:, 0], ends[:, 1], 25).reshape(-1, 2)
        return np.vstack([np.hstack([spots - reach, spots + reach]), np.hstack([dots - 0.7, dots + 0.7])])

    @property
    def nameable(self) -> list[int]:
        """The nodes to name, if they are few enough."""
        return list(self.spokes) if len(self.nodes) <= (NAMED_NODES if self.scale == 1 else NAMED_IF_NARROW) else []


def _overlap(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The area that each box shares with all the others. A box is its left, bottom, right and top."""
    sides = np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
    return np.asarray(sides.clip(0).prod(axis=2).sum(axis=1))
