"""The axes that the pictures of a sweep share: the budget or the premium, and p."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..support import checks
from ..support.labels import printable
from .style import is_narrow

#: For each choice of the x axis, its column and its label.
ACROSS = {
    "budget": ("budget", "budget Q"),
    "premium": ("premium_pct", "premium: how far the set raises the nominal allocation's cost (%)"),
}


def across(x: str) -> tuple[str, str]:
    """The column and the label of the x axis that the user chose."""
    return ACROSS[checks.choice(x, "x", ACROSS)]


def scale_across(ax: Axes, values: np.ndarray) -> None:
    """Give the x axis a logarithmic scale if its values crowd at the low end of a wide range."""
    positive = values[(values > 0) & np.isfinite(values)]
    if len(positive) < 2 or positive.max() <= 30 * positive.min() or np.median(positive) >= positive.max() / 4:
        return
    if values.min() > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=10 ** round(math.log10(positive.min())), linscale=0.4)
        ax.set_xlim(left=0)
    if is_narrow(ax):
        ax.xaxis.get_major_locator().set_params(numticks=5)  # type: ignore[call-arg]
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def norm_text(p: float) -> str:
    """A value of p, as a tick has it."""
    return f"{p:.4g}".replace("inf", "∞")


def cases(rows: pd.DataFrame) -> list[tuple[str, float, pd.DataFrame]]:
    """The rows of a gap table that share a name and a p, with those two. Without names, p rises."""
    rows = rows.assign(name=rows["name"].map(printable))
    groups = rows.groupby(["name", "p"], dropna=False, sort=not rows["name"].any())
    return [(name, p, cells) for (name, p), cells in groups]


def case_text(name: str, p: float) -> str:
    """What tells one case from the others."""
    return ", ".join(filter(None, [name, "" if pd.isna(p) else f"p = {norm_text(p)}"]))


def some_ticks(number: int, most: int) -> np.ndarray:
    """At most ``most`` evenly spread positions from 0 to ``number - 1``, with both ends."""
    step = math.ceil((number - 1) / max(most - 1, 1)) or 1
    return np.unique([*range(0, number - step, step), 0, number - 1])
