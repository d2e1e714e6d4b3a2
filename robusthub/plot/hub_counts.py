"""Cost against the number of hubs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..errors import InputError
from ..solution import COST_NAMES, Solution
from ..support import checks
from ..support.display import count
from ..support.labels import as_list
from .style import BLUE, GREEN, GREY, INK, ORANGE, canvas, is_narrow, legend


def hub_counts(solutions: Sequence[Solution], ax: Axes | None = None) -> Axes:
    """The cost of several results of `locate` against their numbers of hubs, with the bounds of the unproven.

    Parameters
    ----------
    solutions
        A result of `locate` for each number of hubs.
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
    >>> region = rh.datasets.random_region(8)
    >>> rh.plot.hub_counts([rh.locate(region, n_hubs) for n_hubs in (1, 2, 3)]).get_title()
    'Cost by number of hubs'
    """
    found = [checks.instance(each, "solutions", Solution) for each in as_list(solutions, "solutions")]
    if not found:
        raise InputError("solutions is empty. Give a result of locate for each number of hubs.")
    found.sort(key=lambda each: len(each.network.hubs))
    counts = np.array([len(each.network.hubs) for each in found])
    costs = np.array([each.cost for each in found])
    opening = np.array([each.opening_cost for each in found])
    robust = any(each.uncertainty for each in found)

    ax = canvas(ax)
    [line] = ax.plot(counts, costs, "o-", color=BLUE, ms=5)
    keys = [(line, COST_NAMES[found[0].criterion] if robust else "cost")]
    if robust:
        [line] = ax.plot(counts, [each.nominal_cost for each in found], "s--", color=ORANGE, ms=4)
        keys.append((line, "nominal cost"))
    if opening.any():
        [line] = ax.plot(counts, costs - opening, "^:", color=GREEN, ms=4)
        keys.append((line, "without the opening costs"))
    if unproven := [at for at, each in enumerate(found) if each.status != "optimal"]:
        bounds = [found[at].lower_bound for at in unproven]
        ax.vlines(counts[unproven], bounds, costs[unproven], color=GREY, zorder=0)
        [marks] = ax.plot(counts[unproven], bounds, "_", color=GREY, ms=10, mew=2)
        keys.append((marks, "lower bound, where not proven"))
    title = "Cost by number of hubs"
    if opening.any():
        least = costs.argmin()
        ax.plot(counts[least], costs[least], "o", ms=12, mfc="none", color=INK)
        title += f": least with {count(counts[least], 'hub')}"
    if robust:
        title += f" (by the {COST_NAMES[found[0].criterion]})"
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    ax.set(xlabel="number of hubs", ylabel="cost", title=title)
    ax.grid(axis="y", color="#E6E6E6")
    legend(ax, keys if keys[1:] else [], columns=1 if is_narrow(ax) else 2)
    return ax
