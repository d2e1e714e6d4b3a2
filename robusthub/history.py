"""Demand period by period."""

import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from .errors import InputError
from .support import checks
from .support.display import count
from .support.labels import Labels, as_labels, listing, positions
from .support.stack import Stack
from .support.values import Value


@dataclass(frozen=True, eq=False, init=False, repr=False)
class History(Value):
    """The demand of T periods. ``len`` counts them, a slice is a `History`, and an item is a DataFrame.

    It stores only the amounts that are not 0, so its memory follows the rows of a log.

    Parameters
    ----------
    demands
        (T, n, n), or a list of DataFrames, the oldest period first.
    nodes
        Their labels. Without any, a history meets a network by position.
    periods
        Their labels: by default 0, 1, 2... Dates such as 2024-03-01, 2024-W09, 2024-03 or 2024 Q1 give a forecast
        its season. A period that has no data is left out, and the dates of the others show the gap.

    Attributes
    ----------
    demands
        The dense (T, n, n) array. It is made when it is first asked for, and takes 8 bytes for each entry.

    Raises
    ------
    InputError
        If a demand is negative or no number, or the labels do not fit the array.

    Examples
    --------
    >>> import robusthub as rh
    >>> history = rh.History([[[0, 2], [1, 0]], [[0, 4], [0, 0]]], nodes=["A", "B"], periods=["2024-01", "2024-02"])
    >>> history[1:]
    History(1 period, 2 nodes)
    >>> history.mean
         A    B
    A  0.0  3.0
    B  0.5  0.0
    """

    demands: np.ndarray
    nodes: Labels
    periods: Labels

    def __init__(self, demands: Any, *, nodes: Any = None, periods: Any = None) -> None:
        labelled = nodes is not None or has_labels(demands)
        periods = None if periods is None else as_labels(periods, "periods")
        stack, axis = checks.stack(demands, "demands", "periods", nodes, periods)
        periods = periods or tuple(range(len(stack)))
        self._set(_stack=stack, nodes=axis.labels, periods=periods, _labelled=labelled)

    @property  # type: ignore[no-redef]
    def demands(self) -> np.ndarray:
        return self.stack.dense

    @property
    def stack(self) -> Stack:
        """The demands as they are stored. The package reads these, and never the dense array."""
        return vars(self)["_stack"]

    @property
    def mean(self) -> pd.DataFrame:
        """Mean demand a period, origins by destinations."""
        mean = self._frame(self.stack.mean())
        mean.attrs["name"] = "the history's mean"  # What the readers call it.
        return mean

    @property
    def left_out_until(self) -> np.datetime64 | None:
        """The last date that was left out of the log, if any was. A forecast is for the periods after it."""
        return vars(self).get("_left_out_until")

    def leaving_out_until(self, date: np.datetime64 | None) -> Self:
        """The same history, with that date."""
        changed = copy.copy(self)
        changed._set(_left_out_until=date)
        return changed

    def _frame(self, demand: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(demand, index=list(self.nodes), columns=list(self.nodes))

    def _arguments(self) -> dict[str, Any]:
        return {"demands": self.stack, "nodes": self.nodes if has_labels(self) else None, "periods": self.periods}

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed, checked as a new history is."""
        changed = super().replace(**changes)
        return changed.leaving_out_until(self.left_out_until) if changed.periods[-1] == self.periods[-1] else changed

    def __len__(self) -> int:
        return len(self.periods)

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return self.replace(demands=self.stack.take(at), periods=self.periods[at])
        return self._frame(self.stack[at])

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(with_stack(state, "demands"))

    def __repr__(self) -> str:
        return f"History({count(len(self), 'period')}, {count(len(self.nodes), 'node')})"


def with_stack(state: dict[str, Any], name: str) -> dict[str, Any]:
    """A pickle's state, with a stack in place of the dense array that versions 0.1 and 0.2 stored under this name."""
    rest = {key: value for key, value in state.items() if key != name}
    return rest | {"_stack": Stack.of(state[name])} if name in state else state


def has_labels(value: Any) -> bool:
    """Whether a history, a DataFrame or a list of them names its nodes."""
    if isinstance(value, History):
        return bool(vars(value)["_labelled"])
    frames = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(frame, pd.DataFrame) for frame in frames)


def history_on(history: Any, nodes: Labels) -> History:
    """A user's history in the order of ``nodes``. A node that it never names had no demand."""
    history = history if isinstance(history, History) else History(history)
    if not has_labels(history):
        if len(history.nodes) != len(nodes):
            raise InputError(
                f"history has {count(len(history.nodes), 'node')} and no labels, but the network has "
                f"{len(nodes):,} ({listing(nodes)}). Give History(demands, nodes=...)."
            )
        return history.replace(nodes=nodes)
    at = positions(history.nodes, nodes, "history", "nodes")
    return history.replace(demands=history.stack.placed(at, len(nodes)), nodes=nodes)
