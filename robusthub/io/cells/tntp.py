"""The trips or the nodes of a TNTP file, the format of the Transportation Networks collection."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.checks import as_float
from ...support.display import amount
from ...support.labels import quote
from ..options import notice
from .delimited import from_text
from .sheet import Sheet
from .typed import from_columns

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ENTRY = rf"^(?:(?i:origin)\s*(?P<origin>\d{{1,18}})|(?P<destination>\d{{1,18}})\s*:\s*(?P<trips>{_NUMBER}))$"


def from_tntp(text: str, name: str) -> Sheet:
    """A row for each ``destination : trips;``, which belongs to the ``Origin`` above it."""
    if "<NUMBER OF LINKS>" in text:
        raise InputError(f"{name}: this is a TNTP network of road links. Give the file of trips, or a table.")
    lines = re.sub(r"[<~].*", "", text).split("\n")  # Less the metadata and the comments.
    by_line = pc.split_pattern(pa.array(lines), ";")
    entries = pc.utf8_trim_whitespace(by_line.flatten())
    filled = pc.not_equal(entries, "")
    entries, numbers = entries.filter(filled), pc.list_parent_indices(by_line).filter(filled).to_numpy() + 1
    parts = pc.extract_regex(entries, _ENTRY)
    origins = pc.fill_null_forward(pc.if_else(pc.equal(parts.field("origin"), ""), None, parts.field("origin")))
    for at in np.flatnonzero(pc.or_(parts.is_null(), origins.is_null()))[:1]:
        raise InputError(
            f"{name}, line {numbers[at]}: {quote(entries[at].as_py())} is out of place. "
            'Give "Origin 1", and under it entries such as "2 : 5.0;".'
        )
    is_lane = pc.not_equal(parts.field("trips"), "")
    origins, destinations, trips = (
        pd.Series(column.filter(is_lane).cast(kind).to_numpy())
        for column, kind in (
            (origins, "int64"),
            (parts.field("destination"), "int64"),
            (parts.field("trips"), "double"),
        )
    )
    stated = re.search(r"<TOTAL OD FLOW>\s*(\S+)", text)
    if stated and abs(as_float(stated[1]) - trips.sum()) > 1e-3 * trips.sum():
        notice(f"{name} states a total of {quote(stated[1])}, but has {amount(trips.sum())}. It may be cut short.")
    sheet = from_columns(name, "text", [(["origin"], origins), (["destination"], destinations), (["trips"], trips)])
    return replace(sheet, rows=np.append(0, numbers[np.asarray(is_lane)]), format="TNTP trips")


def from_tntp_nodes(content: bytes, name: str) -> Sheet:
    """A row for each node. Any run of spaces and tabs parts two cells, and a semicolon ends the row."""
    return replace(from_text(content.translate(bytes.maketrans(b"\t;~", b"   ")), name), format="TNTP nodes")
