"""Parquet files, and the columns that a partitioned table keeps in the names of its folders."""

import json
import re
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.labels import label_key, printable
from ..options import require_cells
from .packed import require_modest
from .sheet import Sheet
from .typed import from_frame

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def from_parquet(content: bytes, name: str) -> Sheet:
    """The table of a Parquet file, with the index that pandas may have saved."""
    import pyarrow.parquet as pq

    pa.array(pd.array([], "period[D]"))  # This makes pandas register its periods, which would else be read as numbers.
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        require_cells(about.num_rows * about.num_columns, name)
        stored = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        require_modest(stored + about.num_rows * about.num_columns, len(content), name)
        # Repeated text is stored once, so its full size is known only from the dictionaries.
        leaves = [about.schema.column(at) for at in range(about.num_columns)]
        words = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY" and leaf.path == leaf.name]
        # On the many small files of a partitioned table, threads cost more than they save.
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=words).read(use_threads=len(content) > 2**20)
        coded = [chunk for column in table.columns for chunk in column.chunks if pa.types.is_dictionary(chunk.type)]
        require_modest(sum(map(_spelled_out, coded)) // 10, len(content), name)
        return from_frame(_as_frame(table), name).in_format("Parquet")
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name}: not a readable Parquet file ({printable(error)}). Check that it is whole.") from None


def _spelled_out(coded: pa.DictionaryArray) -> int:
    if coded.dictionary.type not in (pa.string(), pa.large_string(), pa.binary()):
        return 0
    return pc.sum(pc.binary_length(coded.dictionary).take(coded.indices)).as_py() or 0


def _as_frame(table: pa.Table) -> pd.DataFrame:
    """The frame with its saved index, but not its saved types: not every version of pandas can restore them."""
    if saved := table.schema.pandas_metadata:
        for column in saved["columns"]:
            column["numpy_type"] = "object"
        for level in saved.get("column_indexes", ()):
            if level["pandas_type"] == "categorical":
                level.update(pandas_type="unicode", numpy_type="object")
        table = table.replace_schema_metadata({"pandas": json.dumps(saved)})
    return table.to_pandas(date_as_object=False, types_mapper=_exact_type, use_threads=False)


def _exact_type(kind: pa.DataType) -> pd.ArrowDtype | None:
    """In NumPy's types, one missing value would turn a column of long whole numbers into floats."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) or pa.types.is_timestamp(kind) else None


def with_partition_keys(sheet: Sheet) -> Sheet:
    """One file of a partitioned table, with a column for each folder such as ``year=2024`` that it stands in."""
    headings = set(map(label_key, sheet.row(0)))
    for folder in reversed(re.split(r"[/\\#]", sheet.name)[:-1]):
        key, is_partition, value = map(unquote, folder.partition("="))
        if not is_partition:
            break
        if label_key(key) not in headings:
            texts = pa.array([key, "" if value == _NO_VALUE else value]).take(np.minimum(np.arange(len(sheet)), 1))
            sheet = sheet.with_column(sheet.width, pa.chunked_array([texts]), int(sheet.columns[-1]) + 1)
    return sheet
