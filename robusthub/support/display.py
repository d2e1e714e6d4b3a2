"""Tables and results as plain text, HTML, Markdown and LaTeX. Users' text stays text in each."""

import decimal
import html
import math
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from rich.cells import cell_len

from .labels import printable
from .precision import fixed_amounts, fixed_percentages, fixed_settings

# A result is shown as a list of these: sentences and tables.
Block: TypeAlias = str | pd.DataFrame

# Columns of names. A numbered node is a name too, and gets no thousands separator.
LABEL_COLUMNS = {"node", "hub", "nominal_hub", "robust_hub", "best_hub", "base_hub", "origin", "destination", "name"}
# Columns of shares from 0 to 1, which are shown in percent.
SHARE_COLUMNS = {"exceeded", "overloaded", "infeasible"}

_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # Straight after a row's end, LaTeX would take these as arguments of it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def count(number: int | np.integer, noun: str) -> str:
    """A number with its noun: "1 node", "2 nodes"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(value: float) -> str:
    """A cost or a demand: two decimals, or four digits where that would hide it."""
    return f"{value:,.2f}" if value == 0 or 1 <= abs(value) < 1e15 else f"{value:.4g}"


def percent(value: float) -> str:
    """A percentage. One that is not zero never looks like zero."""
    return f"{value:,.2f}%" if value == 0 or abs(value) >= 0.01 else f"{value:.2g}%"


def budget_text(budget: float, rounding: str = decimal.ROUND_FLOOR) -> str:
    """A budget to six digits, rounded to the side on which what is said of it stays true."""
    return f"{float(decimal.Context(6, rounding).create_decimal(repr(float(budget)))):g}"


def cell(value: Any, column: str) -> str:
    """One value as a person reads it. The column's name tells its kind."""
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if column in LABEL_COLUMNS or isinstance(value, bool) or not isinstance(value, Real):
        return printable(value)
    if isinstance(value, Integral):
        return f"{int(value):,}"
    number = float(value)
    if column == "optimality_gap":
        return percent(round(100 * number, 4))
    if column.endswith("_pct") or column in SHARE_COLUMNS:
        return percent(number * (100 if column in SHARE_COLUMNS else 1))
    if column.endswith("seconds"):
        return f"{number:.3f}"
    return f"{number:.6g}" if column == "p" or column.endswith("budget") else amount(number)


def _fixed(values: pd.Series, column: str, digits: int | None) -> list[str]:
    """A column as `cell` has it, but with one precision: ``digits`` decimals, or as many as suit its kind."""
    if column in LABEL_COLUMNS or not pd.api.types.is_float_dtype(values):
        return [cell(value, column) for value in values.astype(object)]
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    if column == "optimality_gap":
        return fixed_percentages((100 * numbers).round(4), digits)
    if column.endswith("_pct") or column in SHARE_COLUMNS:
        return fixed_percentages(numbers * (100 if column in SHARE_COLUMNS else 1), digits)
    if column.endswith("seconds"):
        return fixed_amounts(numbers, 3 if digits is None else digits)
    return (fixed_settings if column == "p" or column.endswith("budget") else fixed_amounts)(numbers, digits)


def without_proofs(frame: pd.DataFrame) -> pd.DataFrame:
    """The table less its gaps and statuses, if every row is optimal."""
    proofs = ["optimality_gap", "status"]
    return frame.drop(columns=proofs) if set(proofs) <= set(frame) and (frame["status"] == "optimal").all() else frame


def _grid(
    frame: pd.DataFrame, escape: Callable[[str], str] = str, digits: Mapping[str, int] | None = None
) -> tuple[list[list[str]], list[bool]]:
    """The header and the rows as escaped text, and which columns are set flush right.

    With ``digits``, even an empty mapping, each column has one precision.
    """
    names = [str(name) for name in frame.columns]
    right = [
        name not in LABEL_COLUMNS and pd.api.types.is_numeric_dtype(kind)
        for name, kind in zip(names, frame.dtypes, strict=True)
    ]
    if digits is None:
        rows = [list(map(cell, row, names)) for row in frame.itertuples(index=False)]
    else:
        columns = [_fixed(frame.iloc[:, at], name, digits.get(name)) for at, name in enumerate(names)]
        rows = [list(row) for row in zip(*columns, strict=True)]
    return [[escape(text) for text in row] for row in [list(map(printable, names)), *rows]], right


def _padded(rows: list[list[str]], right: list[bool]) -> list[list[str]]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def pad(text: str, width: int, flush_right: bool) -> str:
        space = " " * (width - cell_len(text))
        return space + text if flush_right else text + space

    return [list(map(pad, row, widths, right)) for row in rows]


def to_text(frame: pd.DataFrame) -> str:
    """A table for a terminal. No cell is ever cut."""
    header, *rows = _padded(*_grid(frame))
    rule = ["-" * cell_len(name) for name in header]
    return "\n".join("  ".join(row).rstrip() for row in [header, rule, *rows])


def to_markdown(frame: pd.DataFrame, digits: Mapping[str, int] | None = None) -> str:
    """A pipe table. ``digits`` gives columns their decimals."""

    def escape(text: str) -> str:
        # An underscore inside a word is not emphasis, so column names stay readable.
        marked = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
        return html.escape(marked, quote=False)

    rows, right = _grid(frame, escape, digits or {})
    header, *rows = _padded(rows, right)
    rule = ["-" * max(cell_len(name) - 1, 1) + (":" if r else "-") for name, r in zip(header, right, strict=True)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def to_latex(
    frame: pd.DataFrame, heads: Mapping[str, str] | None = None, digits: Mapping[str, int] | None = None
) -> str:
    """A ``tabular`` that needs the booktabs package and no other.

    ``heads`` gives columns a heading in LaTeX, and ``digits`` their decimals.
    """

    def escape(text: str) -> str:
        return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(char, char) for char in text))

    rows, right = _grid(frame, escape, digits or {})
    rows = [[r"$\infty$" if r and text == "inf" else text for text, r in zip(row, right, strict=True)] for row in rows]
    plain = (re.sub(r"\\_(pct$)?", " ", text).strip() for text in rows[0])
    header = [(heads or {}).get(name, text[:1].upper() + text[1:]) for name, text in zip(frame, plain, strict=True)]
    wide = [max(map(len, column)) > 40 for column in zip(*rows, strict=True)]
    head, *body = [" & ".join(row) + r" \\" for row in [header, *_padded(rows[1:], right)]]
    begin = (
        r"\begin{tabular}{"
        + "".join("r" if r else "p{5cm}" if w else "l" for r, w in zip(right, wide, strict=True))
        + "}"
    )
    return "\n".join([begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def _escape_html(text: str) -> str:
    # Notebooks typeset whatever stands between two dollar signs of one text node.
    return html.escape(text).replace("$", "<span>$</span>")


def to_html(frame: pd.DataFrame, most: int = 40) -> str:
    """A table for a notebook, cut after ``most`` rows."""
    rows, right = _grid(frame.head(most), _escape_html)
    sides = ["right" if r else "left" for r in right]
    body = "".join(
        "<tr>"
        + "".join(f'<{tag} style="text-align:{s}">{text}</{tag}>' for text, s in zip(row, sides, strict=True))
        + "</tr>"
        for row, tag in zip(rows, ["th"] + ["td"] * (len(rows) - 1), strict=True)
    )
    rest = f"<p>and {count(len(frame) - most, 'more row')}</p>" if len(frame) > most else ""
    return f"<table>{body}</table>{rest}"


def blocks_to_text(blocks: Sequence[Block]) -> str:
    """Sentences and tables, with a blank line between them."""
    return "\n\n".join(block if isinstance(block, str) else to_text(block) for block in blocks)


class Result:
    """A result that describes itself once, for ``print`` and for notebooks alike."""

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        return blocks_to_text(self._blocks())

    def _repr_html_(self) -> str:
        parts = (
            "<p>" + _escape_html(block).replace("\n  ", "<br>&emsp;").replace("\n", "<br>") + "</p>"
            if isinstance(block, str)
            else to_html(block)
            for block in self._blocks()
        )
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
