"""Users' tables as a region, or as one matrix."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, overload

import numpy as np

from ..errors import InputError
from ..network import Network
from ..region import Region
from ..support import checks
from ..support.display import amount, count
from ..support.labels import as_labels, as_list
from .geography import Whereabouts, located, matched, sound
from .options import VALUE_OPTIONS, Columns, Dialect, logger
from .values.dates import notice_span
from .values.distances import distance_matrix
from .values.long_table import LongTable, read_lanes


@overload
def read_tables(demand: Any, *, hubs: None = None, **options: Any) -> Region: ...
@overload
def read_tables(demand: Any, *, hubs: Collection[Any], **options: Any) -> Network: ...
def read_tables(  # type: ignore[misc]
    demand: Any,
    *,
    distance: Any = None,
    coordinates: Any = None,
    extra_nodes: Any = (),
    hubs: Any = None,
    collection_rate: float = 1,
    transfer_rate: float = 1,
    distribution_rate: float = 1,
    origin_column: str | int | None = None,
    destination_column: str | int | None = None,
    amount_column: str | int | None = None,
    count_rows: bool = False,
    distance_column: str | int | None = None,
    node_column: str | int | None = None,
    latitude_column: Columns | None = None,
    longitude_column: Columns | None = None,
    axes: str | None = None,
    layout: str | None = None,
    number_from: int = 0,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Region | Network:
    """A region from a table of demand, and one of distances or of coordinates. docs/input.md has the forms.

    Each source is a path, ``"book.xlsx#sheet"`` or a DataFrame; a pattern or a list of them makes one log. Tables
    are matched by label. The options from ``origin_column`` on are needed only where an error asks for one.

    Parameters
    ----------
    distance, coordinates
        Given both, the distances set the costs and the coordinates serve the pictures. Given neither, the
        coordinates must stand in the rows of the demand.
    extra_nodes
        Places to keep although they have no demand, such as hubs.
    hubs
        Fixes the hubs, and gives their `Network`. Only the distances from or to a hub are then needed.
    skip_bad_rows
        Leave out the rows of a long table that cannot be used, with a `Notice`, where they would be an error.
    """
    dialect = Dialect.of(locals())
    fixed = () if hubs is None else as_labels(hubs, "hubs")
    where = Whereabouts(distance, coordinates, as_list(extra_nodes, "extra_nodes"), fixed)
    rates = {"collection_rate": collection_rate, "transfer_rate": transfer_rate, "distribution_rate": distribution_rate}
    region = read_region(demand, where, dialect, rates)
    return region if hubs is None else region.with_hubs(fixed)


def read_region(
    demand: Any, where: Whereabouts, dialect: Dialect, rates: dict[str, float], tell_span: bool = False
) -> Region:
    """The work of `read_tables`. With ``tell_span``, a log that has dates draws a notice."""
    dialect = replace(dialect, hints=(*where.extra_nodes, *where.hubs))
    flows, geography = located(read_lanes(demand, "demand", dialect, where.are_in_rows(dialect)), where, dialect)
    if tell_span and isinstance(flows, LongTable):
        notice_span(flows.shape, dialect)
    matrix = flows.amounts(geography.nodes)
    logger.info(
        f"Read {count(len(matrix), 'node')}, {count(np.count_nonzero(matrix), 'lane')}, total demand "
        f"{amount(matrix.sum())}: {flows.name}, {flows.form}."
    )
    del flows  # A large matrix would stay in memory while the region copies it.
    return geography.region(matrix, **rates)


def read_matrix(
    source: Any,
    nodes: Any,
    *,
    kind: str = "sigma",
    origin_column: str | int | None = None,
    destination_column: str | int | None = None,
    amount_column: str | int | None = None,
    distance_column: str | int | None = None,
    sigma_column: str | int | None = None,
    layout: str | None = None,
    number_from: int = 0,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> np.ndarray:
    """One table of lanes as an (n, n) array, in the order of ``nodes``.

    Parameters
    ----------
    kind
        "sigma": a missing lane is 0, and a repeated one is an error. "demand": repeated lanes add up.
        "distance": every lane must be there, and other places are left out.
    """
    dialect = Dialect.of(locals())
    nodes, kind = as_labels(nodes, "nodes"), checks.choice(kind, "kind", VALUE_OPTIONS)
    column: dict[str, Any] = {VALUE_OPTIONS[kind]: sigma_column or distance_column or amount_column}
    dialect = replace(dialect, hints=nodes, **column)
    table = matched(read_lanes(source, kind, dialect), nodes)
    if kind == "distance":
        matrix, form = distance_matrix(sound(table, dialect), nodes)
        logger.info(f"Distances: {form}.")
        return matrix
    if isinstance(table, LongTable):
        table = table.within(nodes).sound(dialect)
        if kind == "sigma":
            _require_each_once(table)
    matrix = table.amounts(nodes)
    logger.info(f"{kind.capitalize()}: {table.name}, {table.form}; {count(np.count_nonzero(matrix), 'lane')}.")
    return matrix


def _require_each_once(table: LongTable) -> None:
    _, first = np.unique(table.cells(table.labels), return_index=True)
    for entry in np.setdiff1d(np.arange(len(table.values)), first, assume_unique=True)[:1]:
        raise InputError(
            f"{table.place(entry)}: the lane {table.lane(entry)} is repeated, and sigmas do not add up. "
            'Give each lane once, or kind="demand" for amounts that do.'
        )
