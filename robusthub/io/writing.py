"""Results as text and as files. A file is written whole or not at all, and users' text stays text."""

import csv
import io
import json
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..studies.cases.table import CaseTable, cases_of
from ..studies.comparing.comparison import Comparison
from ..studies.comparing.gap_table import GapTable
from ..support import checks, display
from ..support.files import check_target, write_whole
from .xlsx import ALLOCATIONS, FIRST, SUMMARY, workbook

FORMATS = ("table", "csv", "json", "markdown", "latex")
EXTENSIONS = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".xlsx": "xlsx"}

# A spreadsheet would run text that begins so as a formula, unless an apostrophe stands in front.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def guard(text: str) -> str:
    """A CSV cell that no spreadsheet will run."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """The inverse of `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def plain(value: Any) -> Any:
    """A value in JSON's own types. Infinity is the text "inf", and a missing value is None."""
    if isinstance(value, pd.DataFrame):
        return [plain(dict(zip(value.columns, row, strict=True))) for row in value.itertuples(index=False)]
    if isinstance(value, dict | pd.Series):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or value is pd.NA:
        return None
    return value if isinstance(value, int | float | str) else str(value)


def _frame(result: Any) -> pd.DataFrame:
    if not isinstance(result, pd.DataFrame) and not hasattr(result, "to_frame"):
        raise InputError(f"A {type(result).__name__} is not a table. Give a result or a DataFrame.")
    frame = result if isinstance(result, pd.DataFrame) else result.to_frame()
    return frame.reset_index() if any(frame.index.names) or frame.index.dtype.kind != "i" else frame


def _content(result: Any) -> Any:
    """What a result's JSON holds."""
    return result.content() if hasattr(result, "content") else _frame(result)


def render(result: Any, form: str) -> str:
    """A result or a DataFrame in one of the text formats."""
    checks.choice(form, "format", FORMATS)
    if form == "table":
        return (str(result) if isinstance(result, display.Result) else display.to_text(_frame(result))) + "\n"
    if form == "json":
        return json.dumps(plain(_content(result)), indent=2, allow_nan=False) + "\n"
    if form == "markdown":
        return display.to_markdown(_frame(result))
    if form == "latex":
        result = GapTable([result]) if isinstance(result, Comparison) else result
        return (
            result.to_latex()
            if isinstance(result, GapTable)
            else display.to_latex(display.without_proofs(_frame(result)))
        )
    text = io.StringIO()
    rows = ([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in _rows(_frame(result)))
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    return [[plain(cell) for cell in row] for row in [frame.columns, *frame.itertuples(index=False)]]


def _workbook(result: Any, cases: CaseTable | None) -> bytes:
    """The result's own table, and then the sheets of its cases. Cases side by side have only those."""
    if isinstance(result, CaseTable):
        tables, cases = {}, result
    else:
        tables, cases = {FIRST: _frame(result)}, cases or cases_of(result)
    if cases:
        tables |= {SUMMARY: cases.to_frame(), ALLOCATIONS: cases.allocations()}
        tables |= {"Moves": cases.moves()} if cases.cases[1:] or cases is result else {}
        tables |= {"Hubs": cases.hubs(), "Legs": cases.legs(), "Inputs": cases.input_table()}
    return workbook({title: _rows(table) for title, table in tables.items()}, cases.units.currency if cases else "")


def write_table(result: Any, path: Any) -> None:
    """Write a result or a DataFrame to a file, in the format of its extension. It is written whole or not at all.

    Parameters
    ----------
    result
        A DataFrame, or any result that has ``to_frame``. A `Solution` gives an allocation file.
    path
        A name that ends in .csv, .json, .md, .tex, .xlsx or .txt. In a workbook, the table of a `Solution` or a
        `Comparison` is followed by sheets for the summary, the allocations, the hubs, the legs and the inputs.

    Raises
    ------
    InputError
        If the result is no table, the name has another ending, or the file cannot be written.

    Examples
    --------
    >>> import robusthub as rh
    >>> import pathlib, tempfile
    >>> network, _ = rh.datasets.example()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rh.write_table(rh.solve(network), path := pathlib.Path(folder, "best.xlsx"))
    ...     rh.read_allocation(path, network)["London"]
    'Paris'
    """
    write_result(result, path, None)


def write_result(result: Any, path: Any, cases: CaseTable | None) -> None:
    """`write_table`, with the cases that a workbook's further sheets are to show."""
    target = check_target(path, EXTENSIONS)
    form = EXTENSIONS[target.suffix.lower()]
    content = _workbook(result, cases) if form == "xlsx" else render(result, form).encode(errors="backslashreplace")
    write_whole(target, content)
