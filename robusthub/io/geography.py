"""The nodes of a table of demand, joined with their distances and coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from ..region import Region
from ..support.labels import Labels, label_key, listing, printable, suggestion
from .options import Dialect, logger, option, require_size
from .values.coordinates import Points, distances, points_in_rows, read_points
from .values.distances import UsedPairs, distance_matrix, no_distances, notice_coincidence
from .values.flaws import flaws
from .values.labels import is_numbering, places_among
from .values.long_table import LongTable, read_lanes
from .values.matrices import Matrix

Table = TypeVar("Table", bound=LongTable | Matrix)


@dataclass(frozen=True)
class Whereabouts:
    """The sources that say where the nodes are, and the places that are nodes whatever their demand."""

    distance: Any = None
    coordinates: Any = None
    extra_nodes: Sequence[Any] = ()
    #: Hubs that are fixed. The region is then good for these alone.
    hubs: Labels = ()
    #: Gives the (n, k) mask of the hubs that each node may use. The other pairs need no distance.
    allowed: Callable[[Labels, Labels], np.ndarray] | None = None

    def are_in_rows(self, dialect: Dialect) -> bool:
        """Whether the coordinates must come from the rows of the demand."""
        return self.coordinates is None and (self.distance is None or dialect.latitude_column is not None)


@dataclass(frozen=True)
class Geography:
    """The nodes, their distances and perhaps their coordinates, with the lines that tell how they were read."""

    nodes: Labels
    distance: np.ndarray
    points: pd.DataFrame | None
    lines: Sequence[str]

    def region(self, demand: np.ndarray, **rates: float) -> Region:
        """The region with this demand."""
        for line in self.lines:
            logger.info(line)
        return Region(demand, self.distance, nodes=self.nodes, coordinates=self.points, **rates)


def located(flows: Table, where: Whereabouts, dialect: Dialect) -> tuple[Table, Geography]:
    """The sound rows of the demand, and its geography. A row is bad, too, if one of its ends has no place."""
    extra = [*where.extra_nodes, *where.hubs]
    dialect = replace(dialect.for_other_tables(), hints=(*extra, *flows.labels))
    lengths = points = None
    if where.distance is not None:
        lengths = sound(read_lanes(where.distance, "distance", dialect), dialect)
        if lengths.labelled:
            flows = matched(flows, lengths.labels + (lengths.aliases if flows.labelled else ()))
        lengths = matched(lengths, flows.labels)
    nodes = _with_extra(flows, extra)
    if where.coordinates is not None:
        points = read_points(where.coordinates, nodes, flows.labelled, dialect)
    elif where.are_in_rows(dialect):
        if not isinstance(flows, LongTable) or flows.shape.places is None:
            raise InputError(f"Distances are missing. Give {option('distance')} or {option('coordinates')}.")
        points = points_in_rows(flows, dialect)

    if lengths is not None and (missing := _lacking(nodes, places_among(nodes, lengths.labels) >= 0)):
        flows = _unplaced(flows, missing, extra, "no distances", no_distances(lengths, missing))
    if points is not None and (missing := _lacking(nodes, points.known(nodes))):
        flows = _unplaced(flows, missing, extra, "no coordinates", _no_coordinates(points, missing))
    flows = sound(flows, dialect)
    nodes = _with_extra(flows, extra)

    frame = None if points is None else points.frame(nodes)
    lines = [] if points is None else [f"Coordinates: {points.form}."]
    used = UsedPairs(where.hubs, where.allowed)
    if lengths is None:
        assert points is not None
        matrix = distances(frame)
        notice_coincidence(matrix, nodes, used, points.source, "Check their coordinates.")
        return flows, Geography(nodes, matrix, frame, lines)
    matrix, form = distance_matrix(lengths, nodes, used)
    return flows, Geography(nodes, matrix, frame, [*lines, f"Distances: {form}."])


def sound(table: Table, dialect: Dialect) -> Table:
    """A table without its bad rows, or an error. A matrix has none."""
    return table.sound(dialect) if isinstance(table, LongTable) else table  # type: ignore[return-value]


def matched(table: Table, nodes: Labels) -> Table:
    """The table under those of its labels that fit the nodes. One with none fits only nodes that are numbered."""
    if table.labelled:
        labels = max(table.labels, table.aliases, key=lambda each: np.count_nonzero(places_among(each, nodes) >= 0))
        return replace(table, labels=labels)
    if not is_numbering(nodes):
        raise InputError(
            f"{table.name} has no labels, but the nodes have ({listing(nodes, 3)}), and tables are never "
            "matched by position. Label its rows and columns."
        )
    if len(nodes) != len(table.labels):
        raise InputError(f"{table.name} has {len(table.labels):,} rows for {len(nodes):,} nodes. Give one for each.")
    return replace(table, labels=nodes)


def _with_extra(flows: LongTable | Matrix, extra: list[Any]) -> Labels:
    known = {label_key(label) for label in flows.labels}
    nodes = flows.labels + tuple({label_key(label): label for label in extra if label_key(label) not in known}.values())
    require_size(len(nodes), flows.name)
    return nodes


def _lacking(nodes: Labels, is_known: np.ndarray) -> list[Any]:
    return [nodes[at] for at in np.flatnonzero(~is_known)]


def _no_coordinates(points: Points, missing: list[Any]) -> str:
    if not points.names or places_among(missing[:1], points.names)[0] >= 0:
        return f"{points.source}: no coordinates for {listing(missing)}. Fill them in."
    return (
        f"{points.source}: no coordinates for {listing(missing)}. Add a row, or use a name that is there. "
        f"{suggestion(missing[0], points.names)}"
    )


def _unplaced(flows: Table, missing: list[Any], extra: list[Any], cause: str, message: str) -> Table:
    """The demand with a flaw in each row that needs a missing place. No row can be left out to spare a hub."""
    if not flows.labelled:
        raise _misnumbered(flows, missing, message)
    if isinstance(flows, Matrix) or (places_among(extra, missing) >= 0).any():
        raise InputError(message)
    assert isinstance(flows, LongTable)
    is_bad = flows.touching(places_among(flows.labels, missing) >= 0)
    return flows.flawed(flaws(f"an end that has {cause}", is_bad, lambda _: message))  # type: ignore[return-value]


def _misnumbered(flows: LongTable | Matrix, missing: list[Any], message: str) -> InputError:
    """The error for a matrix with no labels, whose numbers do not fit the hubs or the places."""
    first, last = flows.labels[0], flows.labels[-1]
    other = option("number_from", int(label_key(first) == "0"))
    numbering = f"{flows.name} has no labels, so its nodes are {first} to {last}. Label them, or give {other}."
    strangers = _lacking(tuple(missing), places_among(missing, flows.labels) >= 0)
    return InputError(
        f"{printable(strangers[0])} is not a node. {numbering}" if strangers else f"{message} {numbering}"
    )
