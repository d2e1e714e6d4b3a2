"""Pictures of cost over time."""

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
    """Each allocation's cost by period, against the cost that it was planned for."""
    costs, ax = checks.instance(backtest, "backtest", Backtest).costs, canvas(ax)
    rolls = isinstance(backtest, OutOfSampleTest) and backtest.promises["robust"].nunique() > 1
    keys = _moving_promise(backtest, ax) if rolls else _fixed_promises(backtest, ax)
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
    [rings] = ax.plot(periods[exceeded], robust[exceeded], "o", ms=6, mfc="none", mec=RED, mew=1.5)
    return [
        (above, "robust"),
        (below, "nominal"),
        ((band, promise), "from the forecast up to the promise"),
        (rings, f"promise exceeded: {exceeded.mean():.0%} of periods"),
    ]
