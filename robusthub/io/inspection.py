"""What the readers make of a file, stage by stage, as far as they get."""

import contextlib
import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, Notice
from ..support.display import Block, amount, count
from ..support.labels import label_key, listing, names, printable
from .cells import Sheet, load_all
from .cells.packed import SeveralParts, decompressed
from .cells.paths import read_bytes, sources
from .options import Dialect, logger
from .shape.amounts import Heading, heading_of, mostly_numeric
from .shape.columns import INSPECT, Records, find_header
from .shape.dates import are_dates
from .shape.ends import end_columns, ends_header, long_records
from .shape.lanes import lane_shape
from .shape.long import LongShape
from .shape.periods import period_columns
from .shape.places import place_shape
from .values.coordinates import read_points
from .values.long_table import LongTable, read_values
from .values.matrices import Matrix
from .values.periods import periods_of, selected

ROLES = ("demand", "history", "distance", "sigma", "coordinates")
#: How many rows and columns are shown.
ROWS, COLUMNS = 6, 8


class Inspection:
    """The reading of one source, in words and tables.

    Attributes
    ----------
    blocks
        What was read.
    refusal
        Why the readers would refuse the source, if they would.
    """

    def __init__(self, source: Any, role: str | None, dialect: Dialect) -> None:
        """``role`` is one of `ROLES`, or None to go by the file's columns."""
        self.blocks: list[Block] = []
        self.refusal: str | None = None
        self._source, self._dialect = source, dialect
        with _gathered_remarks() as self._remarks:
            try:
                self._read(role)
            except InputError as error:
                self.refusal = _reason(error)
        if self._remarks:
            remarks = dict.fromkeys(self._remarks)
            self.blocks.append("Left out or assumed:" + "".join(f"\n  {remark}" for remark in remarks))
        elif self.refusal is None:
            self.blocks.append("Nothing was left out or assumed.")

    def _read(self, role: str | None) -> None:
        try:
            sheets = load_all(self._source, "table", self._dialect)
        except InputError as error:
            self.blocks += _glimpses(self._source, error, self._dialect)
            raise
        self.blocks.append(_about(sheets))
        with self._in_silence():
            self._role = role or _role(sheets[0], self._dialect)
        if self._role == "pairs":
            self.blocks += ["It pairs nodes with hubs, as --allocation and --allowed do.", *_as_it_stands(sheets[0])]
            return
        try:
            if self._role == "coordinates":
                self._places(sheets[0])
                return
            table = self._lanes(sheets, role) if role else self._lanes_of_any_kind(sheets, self._role)
        except InputError:
            with self._in_silence():
                self.blocks += [*_guessed_columns(sheets[0], self._dialect), *_as_it_stands(sheets[0])]
            raise
        if isinstance(table, Matrix):
            self._matrix(table)
        else:
            self._long_table(table, needs_periods=role == "history")

    @contextlib.contextmanager
    def _in_silence(self) -> Iterator[None]:
        """Forget the remarks of a trial reading."""
        kept = len(self._remarks)
        yield
        del self._remarks[kept:]

    def _lanes_of_any_kind(self, sheets: Sequence[Sheet], role: str) -> LongTable | Matrix:
        """A log whose dates cannot be read may still serve as demand."""
        if role == "history":
            try:
                return self._lanes(sheets, role)
            except InputError as error:
                table = self._lanes(sheets, "demand")
                self._note_no_history(error)
                return table
        return self._lanes(sheets, role)

    def _note_no_history(self, error: InputError) -> None:
        self._remarks.append(f"As --history it is refused. {_reason(error)}")

    def _lanes(self, sheets: Sequence[Sheet], role: str) -> LongTable | Matrix:
        dialect = self._dialect if role != "distance" else self._dialect.for_other_tables()
        table = read_values(lane_shape(sheets, role, dialect, role in ("demand", "history")), role, dialect)
        self._role = role
        self.blocks.append(f"Read as --{role}: {table.form}.")
        return table

    def _long_table(self, table: LongTable, needs_periods: bool) -> None:
        shape = (table.shape.parts or [table.shape])[0]
        self.blocks.append(_columns(shape.rows, _meanings(shape, self._role)))
        table = selected(table, self._dialect)
        try:
            table = table.sound(self._dialect)
        except InputError as error:
            self.refusal = _reason(error)
            table = table.sound(replace(self._dialect, skip_bad_rows=True))
        self.blocks += ["The first rows, as read:", _first_entries(table, self._role)]
        lanes = len(pd.unique(table.cells(table.labels)))
        self._totals(
            table.labels, f"{count(len(table.values), table.shape.unit)}, {count(lanes, 'lane')}", table.values
        )
        if table.times is not None:
            try:
                self._periods(table)
            except InputError as error:
                if needs_periods or self._dialect.period:
                    raise
                self._note_no_history(error)

    def _periods(self, table: LongTable) -> None:
        assert table.times is not None
        if table.times.days is not None:
            days = table.times.days[np.unique(table.times.codes)]
            self.blocks.append(f"The dates run from {days.min()} to {days.max()}.")
        labels, of_row = periods_of(table, self._dialect)
        sums = np.bincount(of_row + 1, table.values, len(labels) + 1)[1:]
        rows = [(str(label), amount(total)) for label, total in zip(labels, sums, strict=True)]
        shown = rows if len(rows) <= 2 * ROWS else [*rows[:ROWS], ("...", ""), *rows[-3:]]
        self.blocks += [f"{count(len(labels), self._dialect.period or 'period')}:", _frame(shown, ["period", "demand"])]

    def _matrix(self, table: Matrix) -> None:
        down, across = ([table.labels[at] for at in side] for side in (table.origins, table.destinations))
        down, across, values = (across, down, table.values.T) if table.transposed else (down, across, table.values)
        corner = pd.DataFrame(values[:ROWS, :COLUMNS], columns=[f"to {label}" for label in across[:COLUMNS]])
        corner.insert(0, "origin", down[:ROWS])
        self.blocks += ["The first rows and columns, as read:", corner]
        self._totals(table.labels, count(np.count_nonzero(values > 0), "lane"), values)

    def _totals(self, labels: Sequence[Any], lanes: str, values: np.ndarray) -> None:
        known = values[~np.isnan(values)]
        if self._role in ("demand", "history"):
            total = f"total demand {amount(known.sum())}"
        else:
            total = f"{self._role} from {amount(known.min())} to {amount(known.max())}" if len(known) else "no values"
        self.blocks.append(f"{count(len(labels), 'node')}: {names(labels)}\n{lanes}, {total}.")

    def _places(self, sheet: Sheet) -> None:
        shape = place_shape(sheet, (), self._dialect)
        rows, node, dialect = shape.rows, shape.node, self._dialect
        others = np.flatnonzero(~np.isin(rows.body.columns, rows.body.columns[shape.columns])).tolist()
        is_open = dialect.node_column is None and len(others) > 1
        if is_open:  # There are no nodes to tell the column of the labels.
            node = max(others, key=lambda at: len(rows.body.distinct(at)[0]))
            dialect = replace(dialect, node_column=rows.headings[node] or int(rows.body.columns[node]))
        self.blocks.append(f"Read as --coordinates: {shape}.")
        meanings = dict(zip(shape.columns, shape.axes, strict=True))
        if node is None:
            labels: Sequence[Any] = range(self._dialect.number_from, self._dialect.number_from + len(rows.body))
        else:
            labels = list({label_key(cell): cell for cell in rows.body.distinct(node)[0] if cell != ""}.values())
            meanings[node] = "label, unless another column names the nodes" if is_open else "label"
        self.blocks.append(_columns(rows, meanings))
        points = read_points(self._source, tuple(labels), False, dialect)
        first = pd.DataFrame(points.values[:ROWS], columns=points.axes).map("{:.10g}".format)
        first.insert(0, "node", labels[:ROWS])
        self.blocks += ["The first rows, as read:", first, f"{count(len(labels), 'place')}: {names(labels)}"]
        if unplaced := [labels[at] for at in np.flatnonzero(np.isnan(points.values).any(axis=1)).tolist()]:
            self._remarks.append(f"There are no coordinates for {listing(unplaced)}.")


@contextlib.contextmanager
def _gathered_remarks() -> Iterator[list[str]]:
    """Gathers what the readers log and give notice of, and keeps it off the screen."""
    said: list[str] = []

    def gather(record: logging.LogRecord) -> bool:
        said.append(record.getMessage())
        return False

    logger.addFilter(gather)
    try:
        with warnings.catch_warnings(action="always", category=Notice):
            warnings.showwarning = lambda message, *_, **__: said.append(str(message))
            yield said
    finally:
        logger.removeFilter(gather)


def _reason(error: InputError) -> str:
    return str(error).partition(INSPECT)[0]


def _about(sheets: Sequence[Sheet]) -> str:
    lines = [f"{each.name}: {each.format}; {count(len(each), 'row')}, {count(each.width, 'column')}" for each in sheets]
    if len(lines) > ROWS:
        lines[ROWS:] = [f"and {count(len(lines) - ROWS, 'more table')}"]
    return "\n".join(lines)


def _role(sheet: Sheet, dialect: Dialect) -> str:
    """What a table is most likely for."""
    header = ends_header(sheet, dialect)
    if header is None and dialect.origin_column is None:
        with contextlib.suppress(InputError):
            place_shape(sheet, (), dialect)
            return "coordinates"
        if find_header(sheet, [("node", None), ("hub", None)]) is not None:
            return "pairs"
    with contextlib.suppress(InputError):
        rows = long_records(sheet, header, dialect)
        ends = end_columns(rows, dialect)
        with contextlib.suppress(InputError):
            period_columns(rows, dialect, ends)
            return "history"
        if dialect.period_column or any(_contents(rows, at) == "dates" for at in range(len(rows.headings))):
            return "history"
        for kind in "demand", "distance", "sigma":
            if any(heading_of(each, kind) is Heading.KNOWN for at, each in enumerate(rows.headings) if at not in ends):
                return kind
    return "demand"


def _contents(rows: Records, column: int) -> str:
    if not (cells := rows.body.sample(column)):
        return "nothing"
    return "dates" if are_dates(cells) else "numbers" if mostly_numeric(rows, column) else "text"


def _meanings(shape: LongShape, role: str) -> dict[int, str]:
    """What each column of a long table is read as."""
    meanings = {shape.origin: "origin", shape.destination: "destination"}
    meanings |= {at: "date or period" if part in ("date", "time") else part for part, at in shape.when.items()}
    meanings |= dict.fromkeys(shape.side_by_side, "demand in that period")
    if shape.value is not None:
        meanings[shape.value] = "demand" if role == "history" else role
    if shape.returns is not None:
        meanings[shape.returns] = f"{meanings[shape.value or 0]} on the way back"
    if shape.places is not None:
        said = [f"{end}'s {axis}" for end in ("origin", "destination") for axis in shape.places.axes]
        meanings |= dict(zip(shape.places.columns, said, strict=True))
    return meanings


def _columns(rows: Records, meanings: Mapping[int, str], otherwise: str = "not used") -> pd.DataFrame:
    """A row for each column of the file. One that was split in two has two meanings."""
    numbers, first = np.unique(rows.body.columns, return_index=True)
    table = []
    for number, at in list(zip(numbers, first, strict=True))[:40]:
        meant = [meaning for column, meaning in meanings.items() if rows.body.columns[column] == number]
        table.append((str(number), _short(rows.headings[at]), _contents(rows, at), " and ".join(meant) or otherwise))
    if len(numbers) > len(table):
        table.append(("...", f"and {len(numbers) - len(table):,} more", "", ""))
    return _frame(table, ["column", "heading", "holds", "read as"])


def _first_entries(table: LongTable, role: str) -> pd.DataFrame:
    entries = np.arange(min(ROWS, len(table.values)))
    frame = pd.DataFrame({"row": [str(table.shape.rows.body.rows[table.row(entry)]) for entry in entries.tolist()]})
    frame["origin"] = [table.labels[at] for at in table.origins[entries]]
    frame["destination"] = [table.labels[at] for at in table.destinations[entries]]
    if (times := table.times) is not None:
        heading, written = ("period", times.names) if times.days is None else ("date", times.days)
        frame[heading] = [str(written[at]) for at in times.codes[entries]]
    frame["demand" if role == "history" else role] = table.values[entries]
    return frame


def _guessed_columns(sheet: Sheet, dialect: Dialect) -> list[Block]:
    """The columns of a table that is refused, if it has a header and two ends."""
    with contextlib.suppress(InputError):
        rows = long_records(sheet, ends_header(sheet, dialect), dialect)
        ends = dict(zip(end_columns(rows, dialect), ("origin", "destination"), strict=True))
        return [_columns(rows, ends, otherwise="?")] if any(rows.headings) else []
    return []


def _as_it_stands(sheet: Sheet) -> list[Block]:
    """The first cells, under the numbers by which the options can name their columns."""
    top = sheet.part(slice(ROWS + 2), slice(COLUMNS + 4))
    rows = [(str(number), *map(_short, top.row(at))) for at, number in enumerate(top.rows)]
    frame = _frame(rows, ["row", *map(str, top.columns)])
    fits = (frame.map(len).max() + 2).cumsum() <= 110
    return ["The first cells, as they stand:", frame.loc[:, fits]]


def _glimpses(source: Any, error: InputError, dialect: Dialect) -> list[Block]:
    """What can be shown of a source that gives no table: each of its sheets, or else its first lines."""
    blocks: list[Block] = []
    if isinstance(error, SeveralParts):
        for part in error.parts[:20]:
            with contextlib.suppress(InputError):
                sheets = load_all(f"{error.name}#{part}", "table", dialect)
                blocks += [_about(sheets), _as_it_stands(sheets[0])[1]]
        return blocks
    with contextlib.suppress(InputError):
        path = sources(source)[0].path
        head = decompressed(read_bytes(path), "")[:5000]
        if b"\0" not in head and (lines := head.decode(errors="replace").splitlines()[: ROWS + 2]):
            blocks.append(f"{printable(path)} begins:" + "".join(f"\n  {_short(line, 110)}" for line in lines))
    return blocks


def _short(cell: Any, most: int = 30) -> str:
    text = f"{cell:.10g}" if isinstance(cell, float) else printable(cell)
    return text if len(text) <= most else text[: most - 3] + "..."


def _frame(rows: Sequence[Sequence[str]], headings: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=headings)
