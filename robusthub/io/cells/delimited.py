"""Text with a separator between its cells. Arrow parses it."""

import contextlib
import io
import itertools
import re
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...errors import InputError
from ..options import notice, require_cells
from .sheet import Sheet, unpadded

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def from_text(content: bytes, name: str) -> Sheet:
    """The cells of UTF-8 text whose lines end in a line feed."""
    delimiter, usual_width = _delimiter(content)
    content = _tight(content, delimiter)
    line_count = _line_feeds(content) + (not content.endswith(b"\n"))
    require_cells(line_count * usual_width, name)
    # Arrow takes rows of one length. It hands back the others, which are filled up and parsed in a second go.
    odd: list[Any] = []
    columns = _parse(content, delimiter, usual_width, name, odd)
    usual_count, odd_rows = len(columns[0]), np.array([row.number - 1 for row in odd], dtype=np.intp)
    height = usual_count + len(odd)
    stored_at, lengths = np.arange(height, dtype=np.int32), np.full(height, usual_width, dtype=np.int32)
    last_line = content[content.rfind(b"\n", 0, -1) + 1 :]
    one_line_each = height == line_count and last_line.count(b'"') % 2 == 0
    lines = stored_at + 1 if one_line_each else _first_lines(content, delimiter, name)
    if odd:
        lengths[odd_rows] = [row.actual_columns for row in odd]
        width = max(usual_width, int(lengths.max()))
        require_cells(height * width, name)
        filled_up = "".join(row.text + delimiter * (width - row.actual_columns) + "\n" for row in odd)
        columns += [pa.chunked_array([pa.repeat("", usual_count)])] * (width - usual_width)
        for at, column in enumerate(_parse(filled_up.encode(), delimiter, width, name, [])):
            columns[at] = pa.chunked_array(columns[at].chunks + column.chunks, pa.string())
        stored_at = np.insert(stored_at[:usual_count], odd_rows - np.arange(len(odd)), stored_at[usual_count:])
    types = np.empty((height, len(columns)), np.uint8, order="F")
    for at in range(len(columns)):
        columns[at], kinds = unpadded(columns[at])
        types[:, at] = kinds[stored_at] if odd else kinds
    sheet = Sheet(name, "text", columns, stored_at, types, lines, np.arange(1, len(columns) + 1), lengths, delimiter)
    if not one_line_each:
        _notice_swallowed_rows(sheet, usual_width)
    return sheet.in_format(f"text separated by {_SEPARATORS.get(delimiter, delimiter)}")


def _notice_swallowed_rows(sheet: Sheet, width: int) -> None:
    """Two stray quotation marks make one cell of all that lies between them, and that is legal."""
    for column in range(sheet.width):
        texts = sheet.text(column)
        breaks, separators = (pc.count_substring(texts, mark).to_numpy() for mark in ("\n", sheet.delimiter))
        for row in np.flatnonzero((breaks > 0) & (separators >= max(width - 1, 1)))[:1]:
            notice(
                f"{sheet.place(row, column)}: quotation marks make one cell of {breaks[row] + 1:,} lines that look "
                "like rows. If they are rows, remove the marks."
            )


def _line_feeds(content: bytes) -> int:
    """As ``content.count``, in a fifth of the time."""
    characters, block = np.frombuffer(content, np.uint8), 2**18
    return sum(int(np.count_nonzero(characters[at : at + block] == 10)) for at in range(0, len(content), block))


def _delimiter(content: bytes) -> tuple[str, int]:
    """The separator that splits the most lines, and most evenly; and how many cells it usually makes."""
    head = content[:5_000_000].decode(errors="ignore")
    lines = [re.sub(r'"[^"]*"', "x", line) for line in itertools.islice(filter(str.strip, io.StringIO(head)), 100)]

    counts = {mark: Counter(line.count(mark) for line in lines if mark in line) for mark in "\t;|,"}
    even = {mark: max(found.values(), default=0) for mark, found in counts.items()}

    def score(delimiter: str) -> int:
        return counts[delimiter].total() + even[delimiter]

    best = max(counts, key=score)
    # Titles and names hold commas too. So the comma yields to any separator that splits as many lines evenly.
    if best == ",":
        best = next((mark for mark in counts if even[mark] >= max(even[","], counts[","].total() / 2)), best)
    if declared := re.match(r'"?sep=([ -~\t])"?\s*\n', head):
        best = declared[1]
    elif score(best) <= len(lines) / 2:
        best = " "
    widths = Counter(len(line.split(None if best == " " else best)) for line in lines)
    return best, max(widths, key=widths.__getitem__, default=1)


def _tight(content: bytes, delimiter: str) -> bytes:
    """The text without the padding that would make more cells, or hide a quotation mark."""
    if delimiter == " ":
        lines = (line.strip() for line in io.BytesIO(content))
        cells = (
            re.findall(rb'"[^"]*"\S*|[^ ]+', line) if b'"' in line else filter(None, line.split(b" ")) for line in lines
        )
        return b"\n".join(map(b" ".join, cells)) + b"\n"
    if b'"' in content and b' "' in content:
        cell_start = rb"(?<![^\n%s])" % re.escape(delimiter).encode()
        return re.sub(cell_start + rb' *("[^"]*(?:""[^"]*)*")', rb"\1", content)
    return content


def _parse(content: bytes, delimiter: str, width: int, name: str, odd: list[Any]) -> list[pa.ChunkedArray]:
    """The columns of the rows that have ``width`` cells. The other rows are added to ``odd``."""

    def set_aside(row: Any) -> str:
        odd.append(row)
        return "skip"

    names = list(map(str, range(width)))
    # A wide table needs large blocks, or each column comes in a great many pieces.
    reading = pa.csv.ReadOptions(column_names=names, block_size=max(2**22, 4000 * width))
    parsing = pa.csv.ParseOptions(delimiter=delimiter, newlines_in_values=b'"' in content, ignore_empty_lines=False)
    converting = pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False)
    if len(content) > reading.block_size:
        with contextlib.suppress(pa.ArrowInvalid):
            return pa.csv.read_csv(pa.BufferReader(content), reading, parsing, converting).columns
    # Arrow numbers the odd rows only on a single thread.
    reading.use_threads, parsing.invalid_row_handler = False, set_aside
    try:
        return pa.csv.read_csv(pa.BufferReader(content or b"\n"), reading, parsing, converting).columns
    except pa.ArrowInvalid:
        _first_lines(content, delimiter, name)
        raise InputError(f"{name}: a line has millions of characters. Give a table with a row on each line.") from None


def _first_lines(content: bytes, delimiter: str, name: str) -> np.ndarray:
    """The line on which each row begins, where quoted cells span lines. Arrow would not report a stray quote."""
    separator, padding = re.escape(delimiter).encode(), b"" if delimiter == " " else b" *+"
    cell = rb'(?:"(?:[^"]++|"")*+"%s|(?!")[^\n%s]*+)' % (padding, separator)
    row = re.compile(rb"%s(?:%s%s)*+(?:\n|\Z)" % (cell, separator, cell))
    starts, at = [1], 0
    while at < len(content):
        if not (match := row.match(content, at)):
            raise InputError(f"{name}, line {starts[-1]}: cannot be split into cells. Check its quotation marks.")
        starts.append(starts[-1] + match[0].count(b"\n"))
        at = match.end()
    return np.array(starts[:-1] or starts)
