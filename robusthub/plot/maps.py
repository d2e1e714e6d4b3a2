"""An allocation, or the difference between two, on a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..network import Network, nearest_hubs
from ..solution import Solution
from ..studies.cases.case import Case
from ..studies.comparing.comparison import Comparison
from ..support import checks
from ..support.display import amount, count, percent
from .chart import NAMED_NODES, Chart
from .style import BLUE, COLOURS, GREY, INK, MARKERS, RED, Keys, canvas, legend

SIZE = (7.5, 6.8)


def network(solution: Solution | Case | Network, ax: Axes | None = None) -> Axes:
    """A map of the hubs, the spokes and the links between hubs.

    Parameters
    ----------
    solution
        A `Solution`, or a `Network`, which is drawn with each node at its nearest hub.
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
    >>> network, _ = rh.datasets.example()
    >>> rh.plot.network(network).get_xlabel()
    'longitude (°)'
    """
    if isinstance(solution, Network):
        shown, chosen, title = solution, nearest_hubs(solution), "each node at its nearest hub"
    else:
        solution = solution if isinstance(solution, Case) else checks.instance(solution, "solution", Solution)
        shown, chosen = solution.network, solution.hub_positions
        judged_by = "mean cost" if solution.criterion == "mean" else "worst case"
        title = f"{'cost' if solution.uncertainty is None else judged_by} {amount(solution.cost)}"
    ax = canvas(ax, SIZE)
    chart = Chart(shown, chosen, ax)
    chart.trunks(chosen)
    for hub in range(len(shown.hubs)):
        colour, marker = COLOURS[hub % len(COLOURS)], MARKERS[hub // len(COLOURS) % len(MARKERS)]
        members = chart.spokes[chosen[chart.spokes] == hub]
        chart.links(members, chosen, colors=colour, linewidths=0.8, alpha=0.8, zorder=2)
        chart.dots(
            chart.nodes[members], min(24, 2500 / len(chosen)), color=colour, marker=marker, linewidths=0, zorder=3
        )
        chart.dots(chart.hubs[[hub]], 110, color=colour, marker=marker, edgecolors=INK, zorder=4)
    keys = [
        (Line2D([], [], ls="", marker="o", ms=10, mfc="white", mec=INK), "hub"),
        (Line2D([], [], marker="o", ms=4, lw=0.8, color=INK), "node and its link"),
        (Line2D([], [], lw=3, color=GREY), "between hubs: wider for more flow"),
    ]
    ax.set_title(f"{count(len(chosen), 'node')}, {count(len(shown.hubs), 'hub')}: {title}")
    legend(ax, keys)
    chart.name(chart.nameable)
    return ax


def comparison(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """A map of the nodes that change hub, each with its nominal and its robust spoke, against the rest in grey.

    With free hubs, it also shows the hubs that open and those that close.

    Parameters
    ----------
    comparison
        The result of `compare`, or one cell of a sweep.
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
    >>> rh.plot.comparison(rh.compare(*rh.datasets.example())).get_title()
    '3 nodes with another hub: Gap1 1.66%, Gap2 1.88%'
    """
    checks.instance(comparison, "comparison", Comparison)
    shown, before, after = _on_one_network(comparison.nominal, comparison.robust)
    ax = canvas(ax, SIZE)
    chart, moved = Chart(shown, before, ax), np.flatnonzero(before != after)
    staying, moving = np.setdiff1d(chart.spokes, moved), np.intersect1d(chart.spokes, moved)
    hubs = np.arange(len(shown.hubs))
    closing = hubs[[hub not in comparison.robust.network.hubs for hub in shown.hubs]]
    opening = hubs[len(comparison.nominal.network.hubs) :]
    # Where hubs move, most nodes do. They are then drawn lightly, so that the hubs stand out.
    weight = 0.5 if len(closing) + len(opening) else 1.0
    same = chart.links(staying, before, colors=GREY, linewidths=0.7, zorder=1)
    chart.dots(chart.nodes[staying], min(16, 2000 / len(before)), color=GREY, linewidths=0, zorder=2)
    old = chart.links(moved, before, colors=BLUE, linewidths=1.4 * weight, linestyles="dashed", zorder=3)
    new = chart.links(moved, after, colors=RED, linewidths=2 * weight, zorder=3)
    chart.dots(chart.nodes[moving], 40 * weight, color=RED, edgecolors="white", linewidths=weight, zorder=4)
    keys: Keys = []
    for which, fill, edge, words in (
        (np.setdiff1d(hubs, [*closing, *opening]), INK, "white", "hub"),
        (closing, "white", BLUE, "hub that closes"),
        (opening, RED, INK, "hub that opens"),
    ):
        if len(which):
            keys.append((chart.dots(chart.hubs[which], 80, color=fill, marker="s", edgecolors=edge, zorder=5), words))
    gaps = f"Gap1 {percent(comparison.gap1_pct)}, Gap2 {percent(comparison.gap2_pct)}"
    doubt = "" if comparison.status == "optimal" else " (not proven)"
    ax.set_title(f"{count(len(moved), 'node')} with another hub: {gaps}{doubt}")
    legend(ax, [*keys, (same, "in both"), (old, "nominal only"), (new, "robust only")], columns=6)
    chart.name(chart.nameable, list(moving[:NAMED_NODES]) if weight == 1 else [])
    return ax


def _on_one_network(first: Solution, second: Solution) -> tuple[Network, np.ndarray, np.ndarray]:
    """A network to draw on, with the first solution's hubs and then the second's others, and both allocations."""
    hubs = list(dict.fromkeys([*first.network.hubs, *second.network.hubs]))
    places = np.array([hubs.index(hub) for hub in second.network.hubs])
    shown = first.network
    if len(hubs) > len(shown.hubs):
        collection = np.hstack([shown.collection, second.network.collection[:, places >= len(shown.hubs)]])
        transfer = np.zeros((len(hubs), len(hubs)))
        shown = shown.replace(collection=collection, transfer=transfer, distribution=None, hubs=hubs, allowed=None)
    return shown, first.hub_positions, places[second.hub_positions]
