"""Tables with a row for each record: finding the header, the columns and the labels."""

import contextlib
import re
import shlex
import sys
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ...support.display import count
from ...support.labels import label_key, listing, quote
from ..cells.sheet import BLANK, HEAD_ROWS, Fault, Sheet
from ..options import Columns, logger, option
from .numbers import is_number

INSPECT = " To see how the file is read, run: robusthub inspect "
# Words that may stand beside a column's usual name, as in "origin_id" or "From City".
_FILLERS = (
    "id code name node city airport iata zip postcode place site location station depot region zone point deg degrees"
)
NAMES = {
    "origin": "origin orig org from source src o i start sender departure shipfrom von origen origine pickup pu",
    "destination": "destination dest des dst to target sink d j end receiver arrival shipto nach destino dropoff do",
    "latitude": "latitude lat",
    "longitude": "longitude lon lng long",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "node": "node city id name place location site customer terminal spoke",
    "hub": "hub assignedhub allocatedhub assignedto allocation",
}
_SPELLINGS = {
    role: re.compile(f"(?:{'|'.join(_FILLERS.split())})*(?:{'|'.join(names.split())})(?:{'|'.join(_FILLERS.split())})*")
    for role, names in NAMES.items()
}
_FAULT = re.compile(r"#[¡¿]?[^\W\d][\w/]*[!?]|#([^\W\d]/[^\W\d]|NV|ERROR|#+)|Err:\d{3}|=.+", re.DOTALL)
_UNIT = re.compile(r"[-–—%°]|[\[(]\D{1,12}[\])]|(kg|t|tons?|tonnes|lbs?|km|mi|m|m3|m³|pcs|units|deg|degrees)(/\w+)?")
_TOTAL = re.compile(
    r"(grand |row |column |sub)?totals?\b.*|.* total|sum|summe|gesamt(ergebnis)?|all|toplam|totale|Σ".lower()
)


@contextlib.contextmanager
def advising_inspection(sheet: Sheet) -> Iterator[None]:
    """Let an error about a file's shape name the command that shows the file."""
    try:
        yield
    except InputError as error:
        if not sheet.format or isinstance(error, NoRows):
            raise
        raise InputError(f"{error}{INSPECT}{shlex.quote(sheet.name)}") from None


def words(heading: object) -> list[str]:
    """The words of a column's name: "grossWeight_kg" has gross, weight and kg."""
    return re.findall(r"[^\W\d_]+|\d+", label_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))))


def named(headings: Sequence[Any], role: str) -> list[int]:
    """The columns with a usual name for a role. A single letter counts only if no word does."""
    found = [at for at, heading in enumerate(headings) if _SPELLINGS[role].fullmatch("".join(words(heading))[:60])]
    return [at for at in found if len(str(headings[at])) > 1] or found


def is_fault(cell: object) -> bool:
    """Whether a cell holds a spreadsheet's error, in any language, or a formula in place of its result."""
    return isinstance(cell, Fault) or (isinstance(cell, str) and bool(_FAULT.fullmatch(cell)))


def is_total(label: object) -> bool:
    """Whether a label is a usual word for a sum."""
    return bool(_TOTAL.fullmatch(label_key(label).rstrip(":")))


class NoRows(InputError):
    """A table has only its header."""


@dataclass(frozen=True)
class Records:
    """The rows under a header. ``headings`` are empty if there is none."""

    body: Sheet
    headings: list[Any]
    #: The last column that may be filled. Cells beyond it have spilled over from a row that is too long.
    last_column: int = sys.maxsize

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for a message."""
        return self.body.place(row, column, self.headings[column])

    def spilled(self) -> np.ndarray:
        """The rows with more cells than the header."""
        beyond = self.body.columns > self.last_column
        return np.flatnonzero(self.body.types[:, beyond].any(axis=1)) if beyond.any() else np.arange(0)

    def spill(self, row: int) -> str:
        """What is wrong with such a row."""
        last = [cell for cell in self.body.row(row) if cell != ""][-1]
        return (
            f"{self.body.place(row)}: more cells than the header has, the last being {quote(last)}. "
            "Put quotation marks around a value that holds the separator."
        )

    def title(self, column: int) -> str:
        """A column as a message names it."""
        return quote(self.headings[column]) if self.headings[column] != "" else str(self.body.columns[column])

    def given(self, wanted: str | int, name: str) -> int:
        """The column that the option ``name`` asks for, by its heading or its number."""
        for columns in self.headings, self.body.columns:
            if found := [at for at, each in enumerate(columns) if label_key(each) == label_key(wanted)]:
                return self.only(found, name)
        raise InputError(
            f"{self.body.name} has no column {quote(wanted)}. For {option(name)}, give one of {self.titles()}."
        )

    def several(self, wanted: Columns, name: str) -> list[int]:
        """As `given`, for a list of columns, or for their names with commas between."""
        if not isinstance(wanted, list | tuple):
            is_heading = label_key(wanted) in map(label_key, self.headings)
            wanted = [str(wanted)] if is_heading else str(wanted).split(",")
        return [self.given(each, name) for each in wanted]

    def only(self, found: Sequence[int], name: str, also: str = "") -> int:
        """The one column found, or an error that asks for the option ``name``."""
        if len(found) != 1:
            raise self.undecided(found, name, also)
        return found[0]

    def undecided(self, found: Sequence[int], name: str, also: str = "") -> InputError:
        """The error that asks for the option ``name``."""
        return InputError(
            f"{self.body.name}: cannot tell which column has the {name.removesuffix('_column')}. "
            f"Give {option(name)}, one of {self.titles(found)}{also}."
        )

    def titles(self, columns: Sequence[int] = ()) -> str:
        """Some columns, by default all, for a message."""
        titles = (self.headings[at] or self.body.columns[at] for at in columns or range(len(self.headings)))
        return listing(list(dict.fromkeys(titles)), 12)


def find_header(sheet: Sheet, wanted: Collection[tuple[str, Any]]) -> int | None:
    """The first row that has all the wanted columns. Each is a role, and the name that the user gave it or None."""
    for at in range(min(len(sheet), HEAD_ROWS)):
        row = [cell for cell in sheet.row(at, 200) if cell != ""]
        names = {label_key(cell) for cell in row if not is_number(cell)}
        is_given = [given is not None and label_key(given) in names for _, given in wanted]
        # A column that is given by its number fits any row that has the name of another.
        fits = (named(row, role) or (any(is_given) and is_number(given)) for role, given in wanted)
        if len(row) > 1 and all(one or other for one, other in zip(is_given, fits, strict=True)):
            return at
    return None


def records(sheet: Sheet, header: int | None, *, spills: bool = False) -> Records:
    """The rows below a header row, or all rows. Titles, repeated headers and closing notes are left out.

    A row with more cells than the header is an error, unless ``spills`` says that the caller looks for those.
    """
    first = _first_full_row(sheet) if header is None else header + 1
    if header is not None and first + 1 < len(sheet) and is_units(sheet.row(first)):
        logger.info(f"Left out {sheet.place(first)}, a row of units.")
        first += 1
    if above := first if header is None and sheet.kind != "frame" else header:
        logger.info(f"Left out {count(above, 'row')} above the table, from {sheet.place(0)}.")
    end = end_of_table(sheet, first)
    for note in range(end, len(sheet)):
        logger.info(f"Left out {sheet.place(note)}, a note.")
    body = sheet.part(slice(first, end))
    headings = [""] * sheet.width if header is None else sheet.row(header)
    if header is not None:
        body = _without_repeats(body, sheet.part([header]))
    if not len(body):
        raise NoRows(f"{sheet.name} has no rows below its header. Add some.")
    used = [at for at, heading in enumerate(headings) if heading != "" or body.types[:, at].any()]
    rows = Records(body.part(columns=used), [headings[at] for at in used])
    if header is not None and sheet.kind == "text":
        rows = replace(rows, last_column=int(sheet.columns[np.flatnonzero(sheet.types[header])[-1]]))
    if not spills and len(spilled := rows.spilled()):
        raise InputError(rows.spill(spilled[0]))
    return rows


def filled_down(rows: Records, columns: Sequence[int]) -> Records:
    """The rows with each empty cell of some columns filled from above. A row that is empty in all may be a subtotal."""
    body = rows.body
    own, has_any = np.arange(len(body)), body.types[:, columns].any(axis=1)
    for column in columns:
        above = np.maximum.accumulate(np.where(body.types[:, column] != BLANK, own, 0))
        source = np.where(has_any, above, own)
        if filled := np.count_nonzero(body.types[source, column] != body.types[:, column]):
            logger.info(f"{body.name}: filled {count(filled, 'empty cell')} of column {rows.title(column)} from above.")
            body = body.with_cells_from(column, source)
    return replace(rows, body=body)


def _first_full_row(sheet: Sheet) -> int:
    if sheet.kind == "frame":
        return 1
    filled = np.count_nonzero(sheet.types[:10_000], axis=1)
    return int((filled >= np.median(filled)).argmax())


def _without_repeats(body: Sheet, header: Sheet) -> Sheet:
    """The rows that are no copy of the header, which files have that were joined."""
    repeats = body
    for column in np.argsort(header.types[0] == BLANK, kind="stable"):
        same = pc.equal(repeats.text(column), header.text(column)[0])
        if not pc.any(same).as_py():
            return body
        repeats = repeats.part(same.to_numpy())
    return body.part(~np.isin(body.stored_at, repeats.stored_at))


def end_of_table(sheet: Sheet, first: int = 0) -> int:
    """The row at which the closing notes begin."""
    end = len(sheet)
    while end > first + 1:
        filled = np.flatnonzero(sheet.types[end - 1])
        if len(filled) != 1 or not is_note(sheet.cell(end - 1, filled[0])):
            break
        end -= 1
    return end


def is_note(cell: object) -> bool:
    """Whether a cell that is alone in its row is a remark. A lone name may be a row that was cut short."""
    return isinstance(cell, str) and bool(re.search(r"^[#(*]|: |\S+ \S+ \S+|\d+ rows?$|^end$", cell, re.IGNORECASE))


def is_units(cells: Sequence[Any]) -> bool:
    """Whether a row holds nothing but units, as "kg", "[t]" or a dash for none. No two ends of a lane look so."""
    filled = [str(cell) for cell in cells if cell != ""]
    return len(filled) < len(cells) and cells[0] == "" and all(map(_UNIT.fullmatch, filled))
