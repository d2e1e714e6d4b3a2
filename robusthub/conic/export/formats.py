"""The three formats. Each is a function from a standard form to the lines of a file."""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.files import write_whole
from ...support.labels import printable
from ...support.stack import stored_row
from .standard_form import StandardForm

#: A variable that is fixed at 1 carries the objective's constant, which readers of LP and MPS files treat differently.
ONE = "constant"
LINEAR = ("zero", "nonnegative")


def lp(form: StandardForm) -> Iterator[str]:
    """CPLEX's LP format. A second-order cone is a quadratic row on variables that copy its entries."""
    names, matrix, offset = form.column_names, form.matrix, form.offset.tolist()

    def terms(columns: np.ndarray, weights: np.ndarray) -> Iterable[str]:
        pairs = zip(columns.tolist(), weights.tolist(), strict=True)
        return [f"  {weight:+} {names[column]}" for column, weight in pairs] or [f"  0 {ONE}"]

    yield from ["Minimize", " cost:", f"  {form.constant:+} {ONE}"]
    yield from terms(np.flatnonzero(form.cost), form.cost[form.cost != 0])
    yield "Subject To"
    free_copies = []
    for number, cone in enumerate(form.cones):
        copies = [] if cone.kind in LINEAR else [f"cone({number},{at})" for at in range(len(cone.rows))]
        for at, row in enumerate(cone.rows):
            columns, weights = stored_row(matrix, row)
            yield f" {form.row_names[row]}:"
            yield from terms(columns, -weights)
            yield from [f"  + {copies[at]}"] if copies else []
            yield f"  {'<=' if cone.kind == 'nonnegative' else '='} {offset[row]}"
        if copies:
            yield from [
                f" cone_row({number}): [ - {copies[0]} ^2",
                *(f"  + {name} ^2" for name in copies[1:]),
                "  ] <= 0",
            ]
            free_copies += copies[1:]
    yield from ["Bounds", f" {ONE} = 1", *(f" {name} free" for name in free_copies)]
    for name, lower, upper in zip(names, form.lower.tolist(), form.upper.tolist(), strict=True):
        if (lower, upper) != (0, math.inf):
            yield f" {lower} <= {name} <= {upper:+}"
    if form.is_integer.any():
        yield from ["General", *(f" {names[column]}" for column in np.flatnonzero(form.is_integer))]
    yield "End"


def mps(form: StandardForm) -> Iterator[str]:
    """The free MPS format."""
    rows, matrix = form.row_names, (-form.matrix).tocsc()
    yield from ["NAME robusthub", "ROWS", " N cost"]
    for cone in form.cones:
        yield from (f" {'E' if cone.kind == 'zero' else 'L'} {rows[row]}" for row in cone.rows)
    yield from ["COLUMNS", f" {ONE} cost {form.constant}"]
    for is_integer in np.unique(form.is_integer):
        yield from [" first 'MARKER' 'INTORG'"] if is_integer else []
        for column in np.flatnonzero(form.is_integer == is_integer):
            name, entries = form.column_names[column], slice(*matrix.indptr[column : column + 2])
            yield f" {name} cost {float(form.cost[column])}"
            for row, weight in zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True):
                yield f" {name} {rows[row]} {weight}"
        yield from [" last 'MARKER' 'INTEND'"] if is_integer else []
    yield from ["RHS", *(f" rhs {rows[row]} {float(form.offset[row])}" for row in np.flatnonzero(form.offset))]
    yield from ["BOUNDS", f" FX bound {ONE} 1"]
    for name, lower, upper in zip(form.column_names, form.lower.tolist(), form.upper.tolist(), strict=True):
        yield from [f" MI bound {name}"] if lower < 0 else []
        yield f" PL bound {name}" if upper == math.inf else f" UP bound {name} {upper}"
    yield "ENDATA"


def cbf(form: StandardForm) -> Iterator[str]:
    """The Conic Benchmark Format. It has no names, so comments give those of the variables."""
    powers = sorted({cone.power for cone in form.cones if cone.kind == "power"})
    names = {"zero": "L=", "nonnegative": "L+", "second-order": "Q", "exponential": "EXP"}
    cones = [f"{names.get(cone.kind) or f'@{powers.index(cone.power)}:POW'} {len(cone.rows)}" for cone in form.cones]
    order = [row for cone in form.cones for row in (cone.rows[::-1] if cone.kind == "exponential" else cone.rows)]
    matrix, offset = form.matrix[order].tocoo(), form.offset[order].tolist()
    entries = [
        f"{row} {column} {weight}" for row, column, weight in zip(*matrix.coords, matrix.data.tolist(), strict=True)
    ]
    for sign, bounds in (1, form.lower), (-1, form.upper):
        for column in (bounded := np.flatnonzero(np.isfinite(bounds))):
            entries.append(f"{len(offset)} {column} {sign}")
            offset.append(float(-sign * bounds[column]))
        cones += [f"L+ {len(bounded)}"] if len(bounded) else []

    def section(keyword: str, lines: list[str], total: object = "") -> list[str]:
        return [keyword, f"{total} {len(lines)}".strip(), *lines, ""] if lines else []

    yield from (f"# {column} {name}" for column, name in enumerate(form.column_names))
    yield from ["VER", "3" if powers else "2" if "EXP 3" in cones else "1", ""]
    if powers:
        yield from [
            "POWCONES",
            f"{len(powers)} {2 * len(powers)}",
            *(f"2\n{power}\n{1 - power}" for power in powers),
            "",
        ]
    yield from ["OBJSENSE", "MIN", "", *section("VAR", [f"F {len(form.cost)}"], len(form.cost))]
    yield from section("INT", [str(column) for column in np.flatnonzero(form.is_integer)])
    yield from section("CON", cones, len(offset))
    yield from section("OBJACOORD", [f"{column} {cost}" for column, cost in enumerate(form.cost.tolist()) if cost])
    yield from ["OBJBCOORD", str(form.constant), "", *section("ACOORD", entries)]
    yield from section("BCOORD", [f"{row} {value}" for row, value in enumerate(offset) if value])


class Format(NamedTuple):
    """How a format is written, how its comments begin, and the cones that it holds."""

    lines: Callable[[StandardForm], Iterator[str]]
    comment: str
    cones: tuple[str, ...]


FORMATS = {
    ".lp": Format(lp, "\\", (*LINEAR, "second-order")),
    ".mps": Format(mps, "*", LINEAR),
    ".cbf": Format(cbf, "#", (*LINEAR, "second-order", "exponential", "power")),
}
EXTENSIONS = tuple(FORMATS)


def write_model(path: Path, form: StandardForm, comments: Iterable[str]) -> None:
    """Write a model in the format that the path's extension names, below some comments."""
    extension, kinds = path.suffix.lower(), {cone.kind for cone in form.cones}
    lines, comment, held = FORMATS[extension]
    if lacking := sorted(kinds - set(held)):
        able = " or ".join(name for name, each in FORMATS.items() if kinds <= set(each.cones))
        raise InputError(
            f"{printable(path)}: this model has {' and '.join(lacking)} cones, which the {extension} format "
            f"cannot hold. End the name with {able}."
        )
    write_whole(path, "\n".join([*(f"{comment} {line}" for line in comments), *lines(form), ""]).encode("ascii"))
