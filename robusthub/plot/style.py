"""What all pictures share: colours, and text that fits the axes."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.text import Text

from ..support import checks
from ..support.labels import printable

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)
MARKERS = "os^Dv"
GREY, INK = "#A6A6A6", "#262626"

#: Axes of fewer points than this, such as those of a journal's column, get small type.
NARROW = 4 * 72
SMALL_TITLE, SMALL_LABEL, SMALL_TICK = 9, 8, 7
#: A letter's mean width, in units of the type size.
LETTER = 0.54

#: A legend's entries: what is drawn, and what it means.
Keys = list[tuple[Any, object]]


def canvas(ax: Axes | None, size: tuple[float, float] = (7, 4.2)) -> Axes:
    """The user's axes, or new ones."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
    checks.instance(ax, "ax", Axes)
    ax.spines[["top", "right"]].set_visible(False)
    figure = ax.figure.figure
    has_default_margins = figure.subplotpars.bottom == mpl.rcParams["figure.subplot.bottom"]
    is_plain = figure.get_layout_engine() is None and figure.axes == [ax] and ax.get_subplotspec() is not None
    if is_narrow(ax) and is_plain and has_default_margins:  # They would cut off the labels and the legend.
        figure.set_layout_engine("constrained")
    return ax


def size_in_points(ax: Axes) -> np.ndarray:
    """The width and the height that the axes have been given."""
    return np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) * (72 / ax.figure.dpi)


def is_narrow(ax: Axes) -> bool:
    """Whether the axes need small type."""
    return bool(size_in_points(ax)[0] < NARROW)


def fit_text(ax: Axes) -> None:
    """Break the title and the axis labels into lines that fit the axes, in small type if those are narrow."""
    width, height = size_in_points(ax)
    if is_narrow(ax):
        ax.title.set_fontsize(SMALL_TITLE)
        ax.tick_params(labelsize=SMALL_TICK, pad=2)
        for axis in ax.xaxis, ax.yaxis:
            axis.label.set_fontsize(SMALL_LABEL)
            axis.offsetText.set_fontsize(SMALL_TICK)
    else:
        width *= 1.15  # Text may reach into the margins.
    _wrap(ax.title, width)
    _wrap(ax.xaxis.label, width)
    _wrap(ax.yaxis.label, 0.85 * height if is_narrow(ax) else 1.15 * height)


def _wrap(text: Text, points: float) -> None:
    text.set_text(_wrapped(text.get_text(), points, text.get_fontproperties().get_size_in_points()))


def _wrapped(words: str, points: float, size: float) -> str:
    """Lines of about equal length, each no wider than that many points."""
    letters = max(int(points / (LETTER * size)), 8)
    head, colon, tail = words.partition(": ")
    if colon and len(words) > letters >= max(len(head) + 1, len(tail)):
        return f"{head}:\n{tail}"
    lines = len(textwrap.wrap(words, letters))
    while lines > 1 and letters > max(map(len, words.split())) and len(textwrap.wrap(words, letters - 1)) == lines:
        letters -= 1
    return textwrap.fill(words, letters) if lines > 1 else words


def legend(ax: Axes, entries: Sequence[tuple[Any, object]], columns: int = 4) -> None:
    """A legend below the axes, where it hides nothing, in as many of these columns as fit.

    Its words are never read as markup. Call it once the title and the labels are set: it fits those too.
    """
    fit_text(ax)
    if not entries:
        return
    narrow = is_narrow(ax)
    size, handle, spacing = (SMALL_TICK, 1.6, 1.0) if narrow else (9, 2.0, 2.0)
    room, beside_words = size_in_points(ax)[0] * (1.05 if narrow else 1.25), (handle + 0.6 + spacing) * size
    labels = [_wrapped(printable(label), room - beside_words, size) for _, label in entries]
    widths = [beside_words + LETTER * size * max(map(len, label.split("\n"))) for label in labels]
    columns = min(columns, len(entries))
    while columns > 1 and sum(map(max, np.array_split(widths, columns))) - spacing * size > room:
        columns -= 1
    below = (3.5 if narrow else 3.6) + 1.4 * ax.get_xlabel().count("\n")
    box = ax.legend(
        [drawn for drawn, _ in entries], ["x"] * len(entries), frameon=False, fontsize=size, ncols=columns,
        handlelength=handle, handletextpad=0.6, columnspacing=spacing, labelspacing=0.25 if narrow else 0.5,
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=below,
    )  # fmt: skip
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False, usetex=False)


def colour_bar(axes: list[Axes], colours: ScalarMappable, label: str) -> Colorbar:
    """A scale of colours to the right of some axes that lie on top of each other."""
    ax = axes[0]
    bar = ax.figure.colorbar(colours, ax=axes if axes[1:] else ax, fraction=0.05, pad=0.03)
    bar.outline.set_visible(False)
    bar.set_label(label, size=SMALL_LABEL if is_narrow(ax) else None)
    _wrap(bar.ax.yaxis.label, 0.85 * size_in_points(ax)[1])
    if is_narrow(ax):
        bar.ax.tick_params(labelsize=SMALL_TICK, pad=2)
    return bar
