"""One sheet of a workbook, or a range of it. Calamine parses xlsx, xls and ods."""

import io
import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...support.labels import label_key, listing, printable, quote
from .markup import Markup, OdsMarkup, XlsMarkup, XlsxMarkup
from .packed import SeveralParts
from .sheet import Sheet, column_number
from .typed import from_columns

#: How an xls workbook begins, and one with a password.
OLE = b"\xd0\xcf\x11\xe0"

_MARKUPS: dict[str, type[Markup]] = {"xlsx": XlsxMarkup, "xls": XlsMarkup, "ods": OdsMarkup}
_RANGE = re.compile(r"(?:'?(.*?)'?!)?\$?([A-Z]{1,3})\$?(\d{0,7}):\$?([A-Z]{1,3})\$?(\d{0,7})", re.IGNORECASE)


def from_workbook(content: bytes, form: str, name: str, part: str | None) -> Sheet:
    """The sheet that ``part`` names, as "Sheet", "Sheet!B2:F9" or "B2:F9"; by default, the only one that shows."""
    from python_calamine import CalamineWorkbook, PasswordError

    try:
        markup = _MARKUPS[form](content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = {label_key(title) for title in book.sheet_names}
        block = None if part is None or label_key(part) in titles else _RANGE.fullmatch(part)
        title, cells = _chosen(book, markup, name, block[1] if block else part)
        top, left = cells.start or (0, 0)
        rows = cells.to_python()
        for (row, column), shown in markup.corrections(title).items():
            top, left = _put(rows, (top, left), (row, column), shown)
    except (InputError, Warning, KeyboardInterrupt):
        raise
    except PasswordError:
        raise InputError(f"{name}: the workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # A damaged file can fail in any layer, and a panic in Rust is no Exception.
        raise InputError(
            f"{name}: not a readable {form} workbook ({printable(error)}). Save it again, or as CSV."
        ) from None
    columns = [[[str(cell) if isinstance(cell, bool) else cell for cell in cells]] for cells in zip(*rows, strict=True)]
    full_name = name if part is None and len(titles) == 1 else f"{name}#{printable(part or title)}"
    sheet = replace(from_columns(full_name, "workbook", columns, (top + 1, left + 1)), epoch=markup.epoch)
    others = [other for other in book.sheet_names if other != title and part is None]
    beside = f" beside {listing(others)}" if others else ""
    sheet = sheet.in_format(f"{form} workbook, sheet {quote(title)}{beside}")
    if block is None:
        return sheet
    first_row, last_row = sorted((int(block[3] or 1), int(block[5] or 10**7)))
    first_column, last_column = sorted(map(column_number, (block[2], block[4])))
    in_rows = (first_row <= sheet.rows) & (sheet.rows <= last_row)
    return sheet.part(in_rows, (first_column <= sheet.columns) & (sheet.columns <= last_column))


def _chosen(book: Any, markup: Markup, name: str, wanted: str | None) -> tuple[str, Any]:
    """The title and the cells of the sheet that is wanted, or else of the only one with a table."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    def opened(title: str) -> tuple[str, Any]:
        markup.require_room(title)
        return title, book.get_sheet_by_name(title)

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        found = [opened(each.name) for each in sheets if label_key(each.name) == label_key(wanted)]
    else:
        shown = [each for each in sheets if each.visible == SheetVisibleEnum.Visible]
        found = _with_tables(shown, opened) or _with_tables(sheets, opened) or [opened((shown or sheets)[0].name)]
    if len(found) != 1:
        problem = "has several sheets" if wanted is None else f"has no sheet {quote(wanted)}"
        remedy = f"Write {name}#SHEET, with one of {listing(book.sheet_names, most=20)}."
        raise SeveralParts(f"{name} {problem}. {remedy}", name, book.sheet_names)
    return found[0]


def _with_tables(sheets: list[Any], opened: Callable[[str], tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Two of the sheets that hold a table, or all if they are fewer. A lone column of words is remarks."""

    def is_table(cells: Any) -> bool:
        rows = cells.to_python() if cells.width == 1 and cells.height > 1 else []
        return cells.width > 1 or any(not isinstance(cell, str) for (cell,) in rows)

    found = (sheet for sheet in (opened(each.name) for each in sheets) if is_table(sheet[1]))
    return list(itertools.islice(found, 2))


def _put(rows: list[list[Any]], corner: tuple[int, int], cell: tuple[int, int], value: str) -> tuple[int, int]:
    """Set a cell, and extend the rows to reach it. Returns their new top left corner."""
    if not rows:
        rows.append([""])
    down, across, width = cell[0] - corner[0], cell[1] - corner[1], len(rows[0])
    if not (0 <= down < len(rows) and 0 <= across < width):
        rows[:0] = ([""] * width for _ in range(-down))
        rows += ([""] * width for _ in range(down + 1 - len(rows)))
        for row in rows if not 0 <= across < width else ():
            row[:] = [""] * -across + row + [""] * (across + 1 - width)
    rows[max(down, 0)][max(across, 0)] = value
    return min(corner[0], cell[0]), min(corner[1], cell[1])
