"""A page's map, on a plane whose y points down and on which the nodes span ``SPAN`` units."""

from typing import Any

import numpy as np

from ..network import Network
from ..plot.layout import Layout
from ..plot.outlines import outlines
from ..region import Region

# Outlines are rounded to whole units, which stays below a pixel until the map is zoomed far in.
SPAN = 6000


def map_content(network: Network, chosen: np.ndarray) -> dict[str, Any]:
    """The places of nodes and hubs, the outlines as SVG paths, and the x at which the globe is cut open."""
    layout = Layout(network, chosen)
    axes = np.array([1, -layout.stretch])
    places = np.vstack([layout.nodes, layout.hubs]) * axes
    corner, scale = places.min(axis=0), SPAN / (np.ptp(places, axis=0).max() or 1)

    def projected(points: np.ndarray) -> np.ndarray:
        return (points * axes - corner) * scale

    land, borders = outlines(layout.nodes) if network.geographic else ([], [])
    return {
        "nodes": projected(layout.nodes).round(2).tolist(),
        "hubs": projected(layout.hubs).round(2).tolist(),
        "homes": [layout.homes.get(hub) for hub in range(len(network.hubs))],
        "schematic": network.coordinates is None,
        "seams": None if layout.seam is None else [(layout.seam + turn - corner[0]) * scale for turn in (0, 360)],
        "land": "".join(_path(projected(ring)) for ring in land),
        "borders": "".join(_path(projected(line)) for line in borders),
    }


def free_map_content(region: Region, chosen: np.ndarray) -> dict[str, Any]:
    """The same for a region in which any node may be a hub. ``chosen`` gives each node's hub among the nodes."""
    hubs, positions = np.unique(chosen, return_inverse=True)
    drawn = map_content(region.with_hubs([region.nodes[hub] for hub in hubs]), positions)
    return drawn | {"hubs": drawn["nodes"], "homes": list(range(len(chosen)))}


def _path(line: np.ndarray) -> str:
    """A line in whole units and relative steps, which are short to write."""
    points = line.round().astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if not len(steps):
        return ""
    return "M{} {}l".format(*points[0]) + " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
