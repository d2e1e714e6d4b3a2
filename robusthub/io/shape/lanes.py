"""Whether a table of lanes is a matrix or a long table."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ..cells.sheet import Sheet
from ..options import Dialect, notice, option
from .columns import advising_inspection
from .ends import coordinates_header, ends_header
from .long import LongShape, long_shape
from .matrices import MatrixShape, matrix_shape


def lane_shape(sheets: Sequence[Sheet], kind: str, dialect: Dialect, with_places: bool) -> LongShape | MatrixShape:
    """How to read tables of "demand", "history", "distance" or "sigma"; ``with_places``, their coordinates too."""
    layout = "long" if kind == "history" else dialect.layout
    if sheets[0].kind == "frame" and layout == "bare":  # Its header is no row of values.
        layout = None
    for sheet in sheets:
        with advising_inspection(sheet):
            matrix = _matrix(sheet, kind, replace(dialect, layout=layout))
        if matrix and len(sheets) > 1:
            raise InputError(f"{sheet.name} is a matrix, and only long tables are joined. Give one file.")
        if matrix and dialect.return_column is not None:
            raise InputError(
                f"{sheet.name} is a matrix, which has both directions. Leave out {option('return_column')}."
            )
        if matrix:
            return matrix
    if dialect.transpose:
        notice(
            f"{sheets[0].name} is a long table, which {option('transpose', True)} leaves as it is. "
            f"To swap its ends, give {option('origin_column')} and {option('destination_column')}."
        )
    return long_shape(sheets, kind, dialect, with_places)


def _matrix(sheet: Sheet, kind: str, dialect: Dialect) -> MatrixShape | None:
    header = ends_header(sheet, dialect) if dialect.layout in (None, "long") else None
    if header is None and dialect.origin_column is None and (row := coordinates_header(sheet)) is not None:
        raise InputError(
            f"{sheet.place(row)}: the ends of the lanes have coordinates, but no names. Add the columns "
            f'"origin" and "destination", or give {option("origin_column")} and {option("destination_column")}.'
        )
    # Nodes may be called I and J, or O and D. Then they stand in a column too.
    lettered = header is not None and sum(len(str(cell)) == 1 for cell in sheet.row(header)) >= 2
    if dialect.layout == "long" or (header is not None and not lettered):
        return None
    matrix = matrix_shape(sheet, kind, dialect, sure=header is not None)
    if matrix is None and dialect.layout:
        raise InputError(f"{sheet.name}: found no {dialect.layout} square matrix. Check {option('layout')}.")
    return matrix
