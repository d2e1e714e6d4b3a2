"""Pictures of cost over time."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..studies.backtesting.backtest import Backtest
from ..studies.backtesting.out_of_sample import OutOfSampleTest
from ..support import checks
from ..support.display import count
from ..support.labels import printable
from .style import BLUE, COLOURS, INK, MARKERS, ORANGE, RED, canvas, is_narrow, legend

Keys = list[tuple[Any, object]]


def backtest(backtest: Backtest, ax: Axes | None = None) -> Axes:
    """Each allocation's cost by period, against the cost that it was planned for.

    Parameters
    ----------
    backtest
        The result of `backtest` or `rolling_backtest`.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes. Where overflow has a price, its part of the cost is shaded.

    Raises
    ------
    InputError
        If ``backtest`` is no such result.

    Examples
    --------
    >>> import robusthub as rh
    >>> from matplotlib.figure import Figure
    >>> network, ball = rh.datasets.example()
    >>> test = rh.backtest({"robust": rh.solve(network, ball)}, rh.simulate(network, ball, 20))
    >>> rh.plot.backtest(test, Figure().add_subplot()).get_title()
    'Cost in each of 20 periods'
    """
    costs, ax = checks.instance(backtest, "backtest", Backtest).costs, canvas(ax)
    rolls = isinstance(backtest, OutOfSampleTest) and backtest.promises["robust"].nunique() > 1
    keys = _moving_promise(backtest, ax) if rolls else _fixed_promises(backtest, ax)
    keys += _overflow(backtest, ax, {"robust": INK} if rolls else dict(zip(costs.columns, cycle(COLOURS))))
    ticks = [
        int(tick)
        for tick in MaxNLocator(3 if is_narrow(ax) else 6, integer=True).tick_values(0, max(len(costs) - 1, 1))
        if 0 <= tick < len(costs)
    ]
    ax.set_xticks(ticks, [printable(costs.index[tick]) for tick in ticks], parse_math=False, usetex=False, size=9)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    ax.set(xlabel="period", ylabel="cost", title=f"Cost in each of {count(len(costs), 'period')}")
    legend(ax, keys, columns=2)
    return ax


def _fixed_promises(backtest: Backtest, ax: Axes) -> Keys:
    costs, exceeded, keys = backtest.costs, backtest.exceeded.mean(), []
    for at, name in enumerate(costs.columns):
        colour, marker = COLOURS[at % len(COLOURS)], MARKERS[at % len(MARKERS)]
        [line] = ax.plot(
            costs.iloc[:, at].to_numpy(), color=colour, marker=marker, ms=3 if len(costs) <= 100 else 0, lw=1.1
        )
        level = ax.axhline(backtest.promised.iloc[at], color=colour, ls="--", lw=1.1)
        keys += [(line, name), (level, f"its promise: exceeded in {exceeded.iloc[at]:.0%}")]
    return keys


def _moving_promise(backtest: Backtest, ax: Axes) -> Keys:
    """A band from the forecast up to the worst case. The two costs often coincide, so one is drawn inside the other."""
    nominal, robust = backtest.costs.to_numpy().T
    forecast, worst = backtest.promises.to_numpy().T
    periods, exceeded = np.arange(len(robust)), backtest.exceeded["robust"].to_numpy()
    width = 1.0 if len(periods) <= 150 else 0.6
    band = ax.fill_between(periods, forecast, worst, step="mid", color=ORANGE, alpha=0.25, lw=0)
    [promise] = ax.plot(worst, color=ORANGE, lw=width, drawstyle="steps-mid")
    [below] = ax.plot(nominal, color=BLUE, lw=3 * width, alpha=0.35)
    [above] = ax.plot(robust, color=INK, lw=width)
    keys: Keys = [(above, "robust"), (below, "nominal")]
    if getattr(backtest, "criterion", None) == "mean":
        band.remove()
        return [*keys, (promise, "mean cost planned for")]
    [rings] = ax.plot(periods[exceeded], robust[exceeded], "o", ms=6, mfc="none", mec=RED, mew=1.5)
    return [
        *keys,
        ((band, promise), "from the forecast up to the promise"),
        (rings, f"promise exceeded: {exceeded.mean():.0%} of periods"),
    ]


def _overflow(backtest: Backtest, ax: Axes, colours: dict[Any, str]) -> Keys:
    """The overflow's part of some allocations' costs, shaded below their lines."""
    if backtest.overflow_costs is None:
        return []
    for name, colour in colours.items():
        costs, paid = backtest.costs[name].to_numpy(), backtest.overflow_costs[name].to_numpy()
        shade = ax.fill_between(np.arange(len(costs)), costs - paid, costs, color=colour, alpha=0.2, lw=0)
    return [(shade, "paid for overflow")]
