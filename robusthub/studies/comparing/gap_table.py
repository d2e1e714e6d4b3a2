"""Many comparisons as one table."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...support import checks
from ...support.display import Block, Result, count, to_latex, to_markdown, without_proofs
from ...support.labels import as_list, printable
from .columns import HUB_COLUMNS, OVERLOAD, gap_frame
from .comparison import Comparison

#: A finished comparison, or the row of a cell that failed or was skipped.
Outcome = Comparison | dict[str, Any]
Digits = int | Mapping[str, int] | None

_LATEX_HEADS = {
    "n": "$n$",
    "k": "$k$",
    "p": "$p$",
    "budget": "$Q$",
    "nominal_cost_of_nominal": r"\shortstack[r]{Nominal cost,\\nominal alloc.}",
    "nominal_cost_of_robust": r"\shortstack[r]{Nominal cost,\\robust alloc.}",
    "worst_cost_of_nominal": r"\shortstack[r]{Worst case,\\nominal alloc.}",
    "worst_cost_of_robust": r"\shortstack[r]{Worst case,\\robust alloc.}",
    OVERLOAD: r"\shortstack[r]{Overload,\\nominal alloc.}",
    "optimality_gap": r"\shortstack[r]{Optimality\\gap}",
}


class GapTable(Sequence[Comparison], Result):
    """The result of `sweep` or `gap_table`: a sequence of the finished comparisons, in the order asked for.

    Its tables also have a row for each cell that has no answer.

    Attributes
    ----------
    interrupted
        Whether Ctrl-C ended the run.

    Examples
    --------
    >>> import robusthub as rh
    >>> table = rh.sweep(*rh.datasets.example(), budgets=[0, 5])
    >>> [len(cell.moved) for cell in table]
    [0, 3]
    """

    interrupted: bool

    def __init__(self, outcomes: Sequence[Outcome], interrupted: bool = False) -> None:
        self.interrupted = interrupted
        self._outcomes = tuple(outcomes)
        self._finished = tuple(each for each in outcomes if isinstance(each, Comparison))

    def __len__(self) -> int:
        return len(self._finished)

    def __getitem__(self, at: Any) -> Any:
        return self._finished[at]

    @property
    def partial(self) -> bool:
        """Whether a cell is infeasible, failed, was skipped or was interrupted."""
        return len(self) < len(self._outcomes) or any(each.status == "interrupted" for each in self)

    @property
    def criterion(self) -> str:
        """The criterion of its robust solves. Under "mean", the columns of worst costs hold mean costs."""
        return self[0].robust.criterion if self else "worst"

    def to_frame(self) -> pd.DataFrame:
        """The gap columns, with a row for every cell asked for.

        Returns
        -------
        pandas.DataFrame
            ``name``, ``n``, ``k``, ``p`` and ``budget`` describe the cell. Then come both costs of both allocations,
            ``gap1_pct``, ``gap2_pct``, ``premium_pct``, ``moved``, ``optimality_gap``, ``status``, the seconds of each
            solve, and ``error``. A capacity adds ``overload_of_nominal_pct``. Free hubs add ``nominal_hubs`` and
            ``robust_hubs``, and ``k`` then counts the robust hubs.
        """
        has_free_hubs = any(each.has_free_hubs for each in self)
        return gap_frame([each.row(has_free_hubs) if isinstance(each, Comparison) else each for each in self._outcomes])

    def to_markdown(self, columns: Sequence[str] | None = None, digits: Digits = None) -> str:
        """A pipe table, in which each column has one precision.

        Parameters
        ----------
        columns
            Some of the gap columns. By default all of them.
        digits
            The decimals of the costs, the percentages and the times: one number, or a mapping by column. By default
            two, or more where a value would look like zero. Budgets keep the decimals that tell them apart.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If a column is not in the table, or a number of digits is not a whole number from 0 to 15.

        Examples
        --------
        >>> import robusthub as rh
        >>> table = rh.sweep(*rh.datasets.example(), budgets=[5, 10])
        >>> print(table.to_markdown(["budget", "gap2_pct"], digits=1), end="")
        | budget | gap2_pct |
        | -----: | -------: |
        |      5 |     1.9% |
        |     10 |     5.6% |
        """
        return to_markdown(self._select(columns), self._digits(digits))

    def to_latex(self, columns: Sequence[str] | None = None, digits: Digits = None) -> str:
        r"""A ``tabular`` for the booktabs package, in which each column has one precision.

        Parameters
        ----------
        columns
            Some of the gap columns. By default the costs, the gaps and what tells the rows apart.
        digits
            As for `to_markdown`.

        Returns
        -------
        str

        Raises
        ------
        InputError
            As for `to_markdown`.

        Examples
        --------
        >>> import robusthub as rh
        >>> table = rh.sweep(*rh.datasets.example(), budgets=[5])
        >>> print(table.to_latex(["budget", "gap2_pct"], digits={"gap2_pct": 3}).splitlines()[4])
        5 & 1.878\% \\
        """
        table = self._telling() if columns is None else self._select(columns)
        judged_by = "Mean cost" if self.criterion == "mean" else "Worst case"
        heads = {name: head.replace("Worst case", judged_by) for name, head in _LATEX_HEADS.items()}
        return to_latex(table, heads, self._digits(digits))

    def _digits(self, digits: Digits) -> dict[str, int]:
        columns = list(self.to_frame())
        if not isinstance(digits, Mapping):
            return {} if digits is None else dict.fromkeys(columns, _decimals(digits, "digits"))
        return {
            checks.choice(name, "a column in digits", columns): _decimals(number, f"digits[{name!r}]")
            for name, number in digits.items()
        }

    def _select(self, columns: Sequence[str] | None) -> pd.DataFrame:
        table = self.to_frame()
        if columns is None:
            return table
        return table[[checks.choice(name, "a column", list(table)) for name in as_list(columns, "columns")]]

    def _telling(self) -> pd.DataFrame:
        """The table without the times, and without the columns that say the same in every row."""
        table = self.to_frame()
        dull = [name for name in ("n", "k") if table[name].nunique() == 1]
        dull += [name for name in ("name", "error") if (table[name] == "").all()]
        dull += ["p"] if table["p"].isna().all() else []
        return without_proofs(table).drop(columns=[*dull, "nominal_seconds", "robust_seconds"])

    @property
    def notes(self) -> list[str]:
        """What the columns do not say: the solves' notes, and why each set's lowest impossible budget is so."""
        table = self._telling()
        noted = [(cell, each) for cell in self for each in (cell.nominal, cell.robust) if each.note]
        notes = [each.note for cell, each in noted if each.status == "optimal" or not cell.has_free_hubs]
        if unproven := [each for cell, each in noted if each.status != "optimal" and cell.has_free_hubs]:
            notes.append(f"The least proven cell: {max(unproven, key=lambda each: each.optimality_gap).note}")
        impossible: dict[str, list[tuple[float, str]]] = {}
        for _, row in table[self.to_frame()["status"] == "infeasible"].iterrows():
            impossible.setdefault(_case(row), []).append((row["budget"], row["error"]))
        return [*dict.fromkeys(notes), *(case + min(cells)[1] for case, cells in impossible.items())]

    def _blocks(self) -> list[Block]:
        table, statuses = self._telling(), self.to_frame()["status"]
        table = table.drop(columns=["nominal_cost_of_nominal", "worst_cost_of_nominal"])
        same_hubs = []
        if HUB_COLUMNS[0] in table and len(nominal_hubs := set(table[HUB_COLUMNS[0]]) - {""}) == 1:
            table, same_hubs = table.drop(columns=HUB_COLUMNS[0]), [f"Nominal hubs: {nominal_hubs.pop()}"]
        if "error" in table:  # The reasons for "infeasible" are long, and follow the table.
            table.loc[statuses == "infeasible", "error"] = ""
            table = table if table["error"].any() else table.drop(columns="error")
        if statuses.isin(["optimal", "infeasible"]).all():
            table = table.drop(columns="optimality_gap", errors="ignore")
        summary = ", ".join(f"{number:,} {status}" for status, number in statuses.value_counts().items())
        is_unfinished = statuses.isin(["failed", "skipped", "interrupted"]).any()
        ending = f"{'Partial. ' if is_unfinished else ''}{count(len(table), 'cell')}: {summary}."
        if self.criterion == "mean":
            ending += ' The criterion is "mean", so worst_cost_of_robust is a mean cost.'
        return [table, *same_hubs, ending, *(textwrap.fill(note, 120) for note in self.notes)]

    def __repr__(self) -> str:
        return f"GapTable({len(self):,} of {count(len(self._outcomes), 'cell')}{', partial' if self.partial else ''})"


def _decimals(value: Any, name: str) -> int:
    return int(checks.number(checks.whole(value, name), name, high=15))


def _case(row: pd.Series) -> str:
    """What tells a row's network and set from the others', to stand before a sentence."""
    if name := printable(row.get("name", "")):
        return f"{name}: "
    return "" if pd.isna(row.get("p")) else f"p = {row['p']:g}: "
