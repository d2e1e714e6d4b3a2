"""Tables as the sheets of a workbook. Names stay text."""

import copy
import io
from collections.abc import Mapping
from numbers import Real
from typing import Any

from rich.cells import cell_len

from ..support.display import LABEL_COLUMNS, cell
from ..support.labels import printable

#: The sheet of a result's own table, which is left without formats.
FIRST = "Sheet"
ALLOCATIONS = "Allocations"
MONEY = {
    "cost",
    "nominal_cost",
    "collection",
    "transfer",
    "distribution",
    "opening",
    "overflow_cost",
    "cost_in_vehicles",
}
#: On this sheet, "overflow" is a part of the cost. Elsewhere it is a load.
SUMMARY = "Summary"
#: In characters. Longer text wraps.
WIDEST = 50

#: A header, and the rows below it.
Rows = list[list[Any]]


def workbook(sheets: Mapping[str, Rows], currency: str = "") -> bytes:
    """An xlsx file with a sheet for each title. Each has a frozen header, and columns as wide as their cells."""
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        _fill(sheet, rows)
        for cells in sheet.columns:
            if title == FIRST:
                width = min(max(len(str(each.value)) for each in cells) + 2, 40)
            else:
                width = _format_column(cells, title, currency)
            sheet.column_dimensions[cells[0].column_letter].width = width
        sheet.freeze_panes = "A2"
        if title != FIRST:
            _lay_out(sheet)
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str):  # Text by decree, or "=1+1" would be a formula and "#N/A" an error.
                sheet.cell(number, column, printable(value)).data_type = "s"
            else:
                sheet.cell(number, column, value)


def _format_column(cells: tuple[Any, ...], title: str, currency: str) -> int:
    """Give a column's cells the format that its heading calls for. Returns the width that it needs."""
    from openpyxl.styles import Alignment, Font, PatternFill

    head, *body = cells
    name = "name" if title == ALLOCATIONS else head.value
    name = "overflow_cost" if (title, name) == (SUMMARY, "overflow") else name
    numbers = [] if name in LABEL_COLUMNS else [each.value for each in body if isinstance(each.value, Real)]
    # A number format can hold a word between quotes, but neither a quote nor a long one.
    label = f" {printable(currency)}" if name in MONEY and 0 < len(currency) <= 12 and '"' not in currency else ""
    form = _number_format(name, numbers) + (label and f'"{label}"') if numbers else "General"
    alignment = Alignment("right" if numbers else "left", "top", wrap_text=not numbers)
    for first in body[:1]:
        first.number_format, first.alignment = form, alignment
        for each in body[1:]:  # Setting each cell's alignment would take most of the time of a large workbook.
            each._style = copy.copy(first._style)
    head.font, head.fill = Font(head.font.name, head.font.sz, bold=True), PatternFill("solid", fgColor="E4EAF0")
    head.alignment = Alignment(alignment.horizontal, "top", wrap_text=True, indent=2 if numbers else 0)
    widest = max((cell_len(cell(each.value, name) + label) for each in body), default=0)
    return min(max(widest + 3, cell_len(head.value) + 6), WIDEST)  # The header also holds the filter's button.


def _number_format(name: str, numbers: list[Any]) -> str:
    if name.endswith("_pct"):
        return '0.00"%"'
    if name not in MONEY and all(float(number).is_integer() for number in numbers):
        return "#,##0"
    return "#,##0.00" if max(map(abs, numbers)) >= 1 or not any(numbers) else "General"


def _lay_out(sheet: Any) -> None:
    """A filter on each column, and pages that are as wide as the table and repeat its header."""
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = sheet.dimensions
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
