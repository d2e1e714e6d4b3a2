"""A grid of cells that knows where each came from."""

import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.labels import quote

#: The types of cell. A NUMBER was one in its source, so it has no decimal mark to find. A FAULT is a spreadsheet's
#: error or a formula with no result.
BLANK, TEXT, NUMBER, OBJECT, FAULT = range(5)
PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\ufeff"
# How far down a header may stand.
HEAD_ROWS = 40
# How many cells are worked on at a time.
BATCH = 500_000


class Fault(str):
    """What a workbook holds in place of a value: an error such as #REF!, or a formula with no result."""


class Piece(NamedTuple):
    """One sheet of a `stack`: where it begins in the arrays, and the number and heading that each column had."""

    start: int
    name: str
    kind: str
    columns: Sequence[tuple[int, object]]


@dataclass(frozen=True)
class Sheet:
    """A table without its empty rows and columns.

    The cells are text in Arrow's arrays, so a large file takes no Python object for each. A `part` shares them.
    """

    name: str
    kind: str  # "text", "workbook" or "frame"
    #: An array for each column, and where each row stands in these arrays.
    texts: Sequence[pa.ChunkedArray]
    stored_at: np.ndarray
    #: (rows, columns): BLANK, TEXT and so on.
    types: np.ndarray
    #: Each row's and column's number in the source, from 1; and how many cells each row had there.
    rows: np.ndarray
    columns: np.ndarray
    lengths: np.ndarray
    delimiter: str = ""
    #: The day that a serial number of 0 stands for.
    epoch: str = "1899-12-30"
    #: What the text of each OBJECT stands for.
    objects: Mapping[str, Any] = field(default_factory=dict)
    pieces: Sequence[Piece] = ()
    #: The file's format in words; empty for a DataFrame.
    format: str = ""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def cell(self, row: int, column: int) -> Any:
        """One cell: its text, its number, or "" if it is empty."""
        return self._value(self.texts[column][int(self.stored_at[row])].as_py(), self.types[row, column])

    def row(self, at: int, most: int | None = None) -> list[Any]:
        """The cells of one row, or the first few."""
        return [self.cell(at, column) for column in range(self.width)[:most]]

    def down(self, column: int, most: int | None = None) -> list[Any]:
        """The cells of one column, or the first few."""
        head = self.part(slice(most), [column])
        return list(map(self._value, head.text(0).to_pylist(), head.types[:, 0]))

    def sample(self, column: int) -> list[Any]:
        """The first cells of a column that are not empty."""
        filled = np.flatnonzero(self.types[:100_000, column])
        filled = filled if len(filled) else np.flatnonzero(self.types[:, column])
        return self.part(filled[:200], [column]).down(0)

    def spread(self, rows: int, columns: int = 1) -> "Sheet":
        """About so many rows and columns, from all over the sheet."""
        return self.part(slice(0, None, 1 + len(self) // rows), slice(0, None, 1 + (self.width - 1) // columns))

    def text(self, column: int) -> pa.ChunkedArray:
        """One column, as text."""
        at, texts = self.stored_at, self.texts[column]
        if not len(at):
            return texts[:0]
        if at[-1] - at[0] == len(at) - 1 and (at[1:] > at[:-1]).all():
            return texts[at[0] : at[-1] + 1]
        if texts.num_chunks > 1 and 100 * len(at) < len(texts):  # Arrow would first join all the chunks.
            return pa.chunked_array([pa.array([texts[row] for row in at.tolist()], pa.string())])
        return texts.take(at)

    def batches(self) -> Iterator[tuple[slice, pa.ChunkedArray, np.ndarray]]:
        """A few columns at a time: which they are, and their texts and types, one column after the other."""
        step = max(1, BATCH // max(1, len(self)))
        for start in range(0, self.width, step):
            columns = slice(start, start + step)
            chunks = [chunk for at in range(self.width)[columns] for chunk in self.text(at).chunks]
            texts = pa.chunked_array([pa.concat_arrays(chunks)] if step > 1 and chunks else chunks, pa.string())
            yield columns, texts, self.types[:, columns].ravel("F")

    def distinct(self, column: int) -> tuple[list[Any], np.ndarray, np.ndarray]:
        """The different cells of a column, the first row of each, and each row's place among them."""
        texts, codes = encoded(self.text(column))
        first = first_rows(codes)
        return list(map(self._value, texts.to_pylist(), self.types[first, column])), first, codes

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Sheet":
        """Some rows and columns, which still know their places."""
        rows, columns = _as_slice(rows), _as_slice(columns)
        across = self.types.T[columns]
        return replace(
            self,
            texts=[self.texts[at] for at in np.arange(self.width)[columns]],
            stored_at=self.stored_at[rows],
            types=(across[:, rows] if isinstance(rows, slice) else across.take(rows, axis=1)).T,
            rows=self.rows[rows],
            columns=self.columns[columns],
            lengths=self.lengths[rows],
        )

    def with_column(self, at: int, texts: pa.ChunkedArray, number: int) -> "Sheet":
        """The sheet with a further column of text before column ``at``. Messages call it by ``number``."""
        texts, types = unpadded(texts)
        stored_row = np.zeros(int(self.stored_at.max()) + 1, dtype=np.intp)
        stored_row[self.stored_at] = np.arange(len(self))
        return replace(
            self,
            texts=[*self.texts[:at], texts.take(stored_row), *self.texts[at:]],
            types=np.insert(self.types, at, types, axis=1),
            columns=np.insert(self.columns, at, number),
        )

    def with_cells_from(self, column: int, rows: np.ndarray) -> "Sheet":
        """The sheet in which each cell of a column is the one of another row."""
        stored_row = np.arange(len(self.texts[column]))
        stored_row[self.stored_at] = self.stored_at[rows]
        texts, types = list(self.texts), self.types.copy(order="F")
        texts[column], types[:, column] = texts[column].take(stored_row), types[rows, column]
        return replace(self, texts=texts, types=types)

    def in_format(self, words: str) -> "Sheet":
        """The sheet, with more said about its file's format."""
        return replace(self, format=", ".join(filter(None, [self.format, words])))

    def trimmed(self) -> "Sheet":
        """The sheet without its empty rows and columns."""
        if not self.types.any():
            raise InputError(f"{self.name} is empty. Give a table.")
        return self.part(self.types.any(axis=1), self.types.any(axis=0))

    def place(self, row: int, column: int | None = None, heading: object = "") -> str:
        """Where a row or a cell is, for a message."""
        name, kind, line = self.name, self.kind, int(self.rows[row])
        number = 0 if column is None else int(self.columns[column])
        if self.pieces:
            at = bisect.bisect(self.pieces, self.stored_at[row], key=lambda piece: piece.start)
            _, name, kind, columns = self.pieces[at - 1]
            number, heading = columns[number - 1] if number else (0, "")
        if kind == "workbook" and number:
            return f"{name}, cell {column_letters(number)}{line}"
        where = f"{name}, {'line' if kind == 'text' else 'row'} {line - (kind == 'frame')}"
        return f"{where}, column {quote(heading) if heading != '' else number}" if number else where

    def emptied(self) -> "Sheet":
        """The sheet without its cells, which frees their memory. It still knows their places."""
        return replace(self, texts=(), types=np.empty((0, 0), np.uint8))

    def _value(self, text: str, kind: int) -> Any:
        if kind == NUMBER:
            return int(text) if text.removeprefix("-").isdigit() else float(text)
        if kind == FAULT:
            return Fault(text)
        return self.objects[text] if kind == OBJECT else text


def _as_slice(chosen: Any) -> Any:
    """A choice of rows or columns as a slice, which copies nothing, or else as their numbers."""
    if not isinstance(chosen, np.ndarray) or chosen.dtype != bool:
        return chosen
    start, count = int(chosen.argmax()) if len(chosen) else 0, np.count_nonzero(chosen)
    return slice(start, start + count) if chosen[start : start + count].all() else np.flatnonzero(chosen)


def encoded(texts: pa.ChunkedArray) -> tuple[pa.Array, np.ndarray]:
    """The different texts, in the order in which they first come, and each text's place among them."""
    coded = texts.dictionary_encode().combine_chunks()
    return coded.dictionary, coded.indices.to_numpy()


def first_rows(codes: np.ndarray) -> np.ndarray:
    """Where each of the codes of `encoded` first stands."""
    highest = np.maximum.accumulate(codes)
    return np.searchsorted(highest, np.arange(highest[-1] + 1 if len(codes) else 0, dtype=codes.dtype))


def unpadded(texts: pa.ChunkedArray) -> tuple[pa.ChunkedArray, np.ndarray]:
    """A column of text without the space around its cells, and their types."""
    texts = pc.utf8_trim(texts, PADDING)
    return texts, (pc.binary_length(texts).to_numpy() > 0).view(np.uint8)


def column_letters(number: int) -> str:
    """A, B, ... AA for the columns 1, 2, ... 27."""
    return "" if number == 0 else column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26)


def column_number(letters: str) -> int:
    """The inverse of `column_letters`."""
    return sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(letters.upper())))


def stack(name: str, parts: Sequence[tuple[Sheet, Sequence[Any], Sequence[int | str]]]) -> Sheet:
    """Several sheets, one below the other.

    Each comes with its headings, and with the columns to take in order: a place, or a text for every row.
    """
    sheets, width = [sheet for sheet, _, _ in parts], len(parts[0][2])
    starts = np.cumsum([0, *map(len, sheets)]).tolist()
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    types, pieces = np.empty((starts[-1], width), np.uint8, order="F"), []
    for (sheet, headings, wanted), start in zip(parts, starts, strict=False):
        for at, column in enumerate(wanted):
            is_text = isinstance(column, str)
            chunks[at] += [pa.repeat(column, len(sheet))] if is_text else sheet.text(int(column)).chunks
            types[start : start + len(sheet), at] = TEXT if is_text else sheet.types[:, int(column)]
        sources = [(0, "") if isinstance(at, str) else (int(sheet.columns[at]), headings[at]) for at in wanted]
        pieces.append(Piece(start, sheet.name, sheet.kind, sources))
    return replace(
        sheets[0],
        name=name,
        texts=[pa.chunked_array(column, pa.string()) for column in chunks],
        stored_at=np.arange(len(types)),
        types=types,
        rows=np.concatenate([sheet.rows for sheet in sheets]),
        columns=np.arange(1, width + 1),
        lengths=np.full(len(types), width),
        objects={text: value for sheet in sheets for text, value in sheet.objects.items()},
        pieces=pieces,
    )
