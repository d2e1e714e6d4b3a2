"""Finding the allocation in a workbook that robusthub wrote, which has several sheets."""

from typing import Any

import pandas as pd

from ..errors import InputError
from ..support.labels import label_key, listing, printable, quote
from .cells import Sheet, load
from .cells.paths import sources
from .options import Dialect
from .xlsx import ALLOCATIONS, FIRST


def load_pairs(source: Any, role: str, dialect: Dialect) -> Sheet:
    """`load`, for a table of nodes and hubs. In a workbook of cases, ``book.xlsx#NAME`` is the case of that name."""
    try:
        return load(source, role, dialect)
    except InputError:
        if isinstance(source, pd.DataFrame | pd.Series) or len(found := sources(source)) > 1:
            raise
        [(path, wanted)] = found
        if (by_case := _sheet(f"{path}#{ALLOCATIONS}", dialect)) is None or by_case.cell(0, 0) != "node":
            raise
    first = None if wanted else _sheet(f"{path}#{FIRST}", dialect)
    if first is not None and first.row(0) == ["node", "hub"]:
        return first
    return load(_one_case(by_case, printable(path), wanted), role, dialect)


def _sheet(source: str, dialect: Dialect) -> Sheet | None:
    try:
        return load(source, "allocation", dialect)
    except InputError:
        return None


def _one_case(by_case: Sheet, book: str, wanted: str | None) -> pd.DataFrame:
    """The nodes and hubs of the case that is wanted, or else of the only one."""
    cases = by_case.row(0)[1:]
    columns = [at for at, case in enumerate(cases, 1) if wanted is None or label_key(case) == label_key(wanted)]
    if len(columns) != 1:
        problem = "holds several allocations" if wanted is None else f"has no sheet or case {quote(wanted)}"
        raise InputError(f"{book} {problem}. Write {book}#CASE, with one of {listing(cases, most=20)}.")
    pairs = pd.DataFrame({"node": by_case.down(0)[1:], "hub": by_case.down(columns[0])[1:]})
    pairs = pairs[pairs["hub"] != ""]  # A node that only other cases have.
    pairs.attrs["name"] = f"{book}#{cases[columns[0] - 1]}"
    return pairs
