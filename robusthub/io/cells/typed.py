"""Cells that come with their types: DataFrames, records and the values of a workbook."""

import contextlib
import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...support.labels import printable
from ..options import require_cells
from .sheet import BLANK, FAULT, NUMBER, OBJECT, PADDING, TEXT, Fault, Sheet, unpadded


def from_columns(name: str, kind: str, columns: Sequence[Sequence[Any]], corner: tuple[int, int] = (1, 1)) -> Sheet:
    """A sheet of equally long columns. Each is a list of pieces, such as a heading and a Series."""
    objects: dict[str, Any] = {}
    texts, types = [], []
    for pieces in columns:
        converted = [_converted(piece, objects) for piece in pieces]
        texts.append(pa.chunked_array([chunk for text, _ in converted for chunk in text.chunks], pa.string()))
        types.append(np.concatenate([kinds for _, kinds in converted]))
    height, width = len(types[0]) if types else 0, len(types)
    at, grid = np.arange(height), np.array(types, dtype=np.uint8).reshape(width, height).T
    rows, numbers = corner[0] + at, corner[1] + np.arange(width)
    return Sheet(name, kind, texts, at, grid, rows, numbers, np.full(height, width), objects=objects)


def _converted(cells: Any, objects: dict[str, Any]) -> tuple[pa.ChunkedArray, np.ndarray]:
    """Some cells as text, and their types."""
    dtype = getattr(cells, "dtype", np.dtype(object))
    if isinstance(dtype, pd.SparseDtype):
        return _converted(cells.sparse.to_dense(), objects)
    if dtype.kind in "biuf":
        numbers = pa.chunked_array(pa.array(cells, from_pandas=True)) if len(cells) else pa.chunked_array([], pa.int8())
        texts = (numbers if dtype.kind in "iu" else numbers.cast(pa.float64())).cast(pa.string())
        return texts.fill_null(""), texts.is_valid().to_numpy().astype(np.uint8) * NUMBER
    if isinstance(dtype, pd.CategoricalDtype):
        words, kinds = _converted(pd.Series(dtype.categories), objects)
        codes = cells.cat.codes.to_numpy()  # A missing value has the code -1.
        return words.take(pa.array(codes, mask=codes < 0)).fill_null(""), np.append(kinds, np.uint8(BLANK))[codes]
    if getattr(getattr(dtype, "pyarrow_dtype", dtype), "tz", None):
        cells = _on_the_local_clock(cells)
    if dtype.kind in "MU" or isinstance(dtype, pd.StringDtype):
        return unpadded(pa.chunked_array(pa.array(cells)).cast(pa.string()).fill_null(""))
    column = cells if isinstance(cells, pd.Series) else pd.Series(cells, dtype=object)
    try:
        codes, distinct = pd.factorize(column)  # A missing value gets the code -1.
    except (TypeError, pa.ArrowException):  # Lists in cells.
        codes, distinct = pd.factorize(column.map(str))
    spellings, types = zip(*(_as_text(value, objects) for value in [*distinct, ""]), strict=True)
    return pa.chunked_array([pa.array(spellings).take(codes % len(types))]), np.array(types, dtype=np.uint8)[codes]


def _on_the_local_clock(times: pd.Series) -> pd.Series:
    """Times without their zone. A date such as 9999-12-31, which stands for "never", is beyond the zones' rules."""
    if isinstance(times.dtype, pd.ArrowDtype):  # pandas 2.2 would give these in UTC.
        times = pa.chunked_array(pa.array(times)).to_pandas()
    universal = times.dt.tz_convert(None)
    is_ruled = universal.dt.year.between(1700, 2200)
    return times.where(is_ruled).dt.tz_localize(None).where(is_ruled, universal)


def _as_text(value: Any, objects: dict[str, Any]) -> tuple[str, int]:
    if isinstance(value, bytes):
        with contextlib.suppress(UnicodeDecodeError):
            value = value.decode()
    if isinstance(value, str) and (value.isascii() or value.encode(errors="ignore").decode() == value):
        text = value.strip(PADDING)
        return text, FAULT if isinstance(value, Fault) else TEXT if text else BLANK
    if isinstance(value, Integral) or (isinstance(value, Decimal) and value.is_finite() and value == int(value)):
        return str(int(value)), NUMBER
    if isinstance(value, Real | Decimal):
        return repr(float(value)).removesuffix(".0"), NUMBER
    objects[text := printable(value)] = value
    return text, OBJECT


def from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """The header, then the rows. The index is a column unless it only counts the rows of a long table."""
    labelled = frame.index.names != [None] or frame.index.dtype.kind not in "iu"
    if not labelled and all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        labelled = frame.index.isin([int(label) for label in map(str, frame.columns) if label.isdecimal()]).any()
    top, levels = frame.columns.nlevels, frame.index.nlevels if labelled else 0
    require_cells(math.prod((top + len(frame), levels + frame.shape[1])), name)
    side = [
        ([None] * (top - 1) + [frame.index.names[level]], pd.Series(frame.index.get_level_values(level)))
        for level in range(levels)
    ]
    body = [(list(heading) if top > 1 else [heading], cells) for heading, cells in frame.items()]
    return from_columns(name, "frame", side + body)
