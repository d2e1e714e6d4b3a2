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
from .allocation import allowed_choices, read_allowed
from .geography import Whereabouts, located, matched, sound
from .options import VALUE_OPTIONS, Columns, Dialect, logger, option
from .values.dates import notice_span
from .values.distances import UsedPairs, distance_matrix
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
    allowed: Any = None,
    collection_rate: float = 1,
    transfer_rate: float = 1,
    distribution_rate: float = 1,
    origin_column: str | int | None = None,
    destination_column: str | int | None = None,
    amount_column: str | int | None = None,
    return_column: str | int | None = None,
    count_rows: bool = False,
    transpose: bool = False,
    fill_down: bool = False,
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
    """Read a region from a table of demand and a table of distances or of coordinates.

    Each table is a path, a part of a file such as ``"book.xlsx#sheet"``, or a DataFrame. Tables are matched by their
    labels. The options from ``origin_column`` on are needed only where an error or a notice asks for one.

    Parameters
    ----------
    demand
        A log, a table with a row for each lane, or a matrix with the origins down the side. A pattern, a list or a
        folder of Parquet files makes one log. Rows of the same lane are added up.
    distance
        The distances, as a matrix or with a row for each lane. One direction may serve for both.
    coordinates
        A table of places, with latitude and longitude or with x and y. Given ``distance`` too, they serve only the
        pictures. Given neither, the coordinates must stand in the rows of the demand.
    extra_nodes
        Places to keep although they have no demand, such as candidates for a hub.
    hubs
        The labels of fixed hubs. Only the distances from or to a hub are then needed.
    allowed
        With ``hubs``, a table of the hubs that each node may use, as `read_allowed` takes it. A pair that it bars
        needs no distance.
    collection_rate, transfer_rate, distribution_rate
        The cost of a unit of demand over a unit of distance: to a hub, between hubs, and from a hub.
    origin_column, destination_column
        The columns of a long table's two ends. A column is given by its heading, or by its number from 1.
    amount_column
        The column of the amounts.
    return_column
        A second column of amounts, for the way from the destination back to the origin.
    count_rows
        Count each row as one unit of demand, whatever numbers it holds.
    transpose
        The matrix of demand has the destinations down the side.
    fill_down
        In a long table, an empty origin, destination or date stands for the one above it.
    distance_column
        The column of the values in a long table of distances.
    node_column
        The column of the labels in the table of places. By default it is the one that names the most nodes.
    latitude_column, longitude_column
        The columns of the coordinates; the same one twice if a cell holds both. In a log, each is a list of the
        origin's column and the destination's.
    axes
        "latlon", "lonlat" or "xy": what two coordinates are, where they have no headings, are headed x and y, or
        share a cell.
    layout
        "long" for a row for each lane, "labelled" for a matrix with labels, or "bare" for one without. By default
        the table tells.
    number_from
        Whether the nodes of a matrix with no labels count from 0 or from 1.
    decimal
        The decimal mark, "." or ",", for a file in which 1,234 could be either.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.
    skip_bad_rows
        Leave out the rows of a long table that cannot be used, with a `Notice`, where they would be an error.

    Returns
    -------
    Region or Network
        The region; or, given ``hubs``, its network with those hubs.

    Raises
    ------
    InputError
        If a table cannot be read, could be read in two ways, or lacks a node's distances or coordinates.

    Warns
    -----
    Notice
        For whatever was assumed or left out, such as a column whose heading is not known.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> flows = pd.DataFrame({"from": ["Ash", "Elm"], "to": ["Elm", "Ash"], "tons": [12, 7]})
    >>> places = pd.DataFrame({"name": ["Ash", "Elm"], "x": [0, 300], "y": [0, 400]})
    >>> region = rh.read_tables(flows, coordinates=places)
    >>> region.demand.tolist(), region.distance.tolist()
    ([[0.0, 12.0], [7.0, 0.0]], [[0.0, 500.0], [500.0, 0.0]])
    """
    dialect = Dialect.of(locals())
    fixed = () if hubs is None else as_labels(hubs, "hubs")
    if allowed is not None and hubs is None:
        raise InputError(f"{option('allowed')} says which hubs each node may use. Give {option('hubs')} too.")
    extra_nodes = as_list(extra_nodes, "extra_nodes")
    where = Whereabouts(distance, coordinates, extra_nodes, fixed, allowed_choices(allowed, encoding))
    rates = {"collection_rate": collection_rate, "transfer_rate": transfer_rate, "distribution_rate": distribution_rate}
    region = read_region(demand, where, dialect, rates)
    if hubs is None:
        return region
    network = region.with_hubs(fixed)
    return network if allowed is None else network.replace(allowed=read_allowed(allowed, network, encoding=encoding))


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
    return_column: str | int | None = None,
    transpose: bool = False,
    fill_down: bool = False,
    layout: str | None = None,
    number_from: int = 0,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> np.ndarray:
    """Read one table of lanes as an array, for nodes that are known already.

    Parameters
    ----------
    source
        A matrix or a long table: a path, a part of a file such as ``"book.xlsx#sheet"``, or a DataFrame.
    nodes
        The labels of the nodes, in the order that the array is to have.
    kind
        What the table holds. For "sigma", a missing lane is 0 and a repeated one is an error. For "demand", repeated
        lanes add up. For "distance", every lane must be there, and other places are left out.
    origin_column, destination_column
        The columns of a long table's two ends. A column is given by its heading, or by its number from 1.
    amount_column, distance_column, sigma_column
        The column of the values. Any of the three serves.
    return_column
        A second column of values, for the way from the destination back to the origin.
    transpose
        The matrix has the destinations down the side.
    fill_down
        In a long table, an empty origin, destination or date stands for the one above it.
    layout
        "long" for a row for each lane, "labelled" for a matrix with labels, or "bare" for one without. By default
        the table tells.
    number_from
        Whether the nodes of a matrix with no labels count from 0 or from 1.
    decimal
        The decimal mark, "." or ",", for a file in which 1,234 could be either.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.
    skip_bad_rows
        Leave out the rows that cannot be used or that name no node, with a `Notice`, where they would be an error.

    Returns
    -------
    numpy.ndarray
        (n, n), origins by destinations.

    Raises
    ------
    InputError
        If the table cannot be read, could be read in two ways, or does not fit the nodes.

    Warns
    -----
    Notice
        For whatever was assumed or left out, such as a column whose heading is not known.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> table = pd.DataFrame({"from": ["Elm"], "to": ["Ash"], "sigma": [2.5]})
    >>> rh.read_matrix(table, ["Ash", "Elm"]).tolist()
    [[0.0, 0.0], [2.5, 0.0]]
    """
    dialect = Dialect.of(locals())
    nodes, kind = as_labels(nodes, "nodes"), checks.choice(kind, "kind", VALUE_OPTIONS)
    column: dict[str, Any] = {VALUE_OPTIONS[kind]: sigma_column or distance_column or amount_column}
    dialect = replace(dialect, hints=nodes, **column)
    table = matched(read_lanes(source, kind, dialect), nodes)
    if kind == "distance":
        matrix, form = distance_matrix(sound(table, dialect), nodes, UsedPairs())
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
