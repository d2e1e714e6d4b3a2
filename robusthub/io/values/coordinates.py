"""Places on a map or a plane: from a table of their own, or from the rows of a log."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...support.display import count
from ...support.geography import great_circles, straight_lines
from ...support.labels import Labels, listing, quote
from ..cells import Sheet, load_all
from ..options import Dialect, notice
from ..shape.columns import advising_inspection
from ..shape.ends import has_places_in_rows
from ..shape.numbers import as_numbers
from ..shape.places import PlaceShape, node_of_rows, notice_degrees, place_shape
from .labels import is_numbering, places_among
from .long_table import LongTable, read_lanes
from .numbers import UNKNOWN, absent, in_range, require

_LIMITS = {"latitude": 90, "longitude": 360}


@dataclass(frozen=True)
class Points:
    """Two coordinates for each label, NaN where they are not known."""

    labels: Labels
    values: np.ndarray
    axes: tuple[str, str]
    #: For messages: where they were looked for, the names that stand there, and how they were read.
    source: str
    names: list[Any]
    form: str

    def known(self, labels: Labels) -> np.ndarray:
        """Which labels have a place."""
        return np.append(~np.isnan(self.values).any(axis=1), False)[places_among(labels, self.labels)]

    def frame(self, nodes: Labels) -> pd.DataFrame:
        """The coordinates of nodes that are all known."""
        values = self.values[places_among(nodes, self.labels)]
        return pd.DataFrame(values, index=pd.Index(nodes, dtype=object), columns=self.axes)


def read_points(source: Any, nodes: Labels, labelled: bool, dialect: Dialect) -> Points:
    """The places of the nodes, from a table of places or a log. Rows for other places are not looked at."""
    sheets = load_all(source, "coordinates", dialect)
    if len(sheets) > 1 or has_places_in_rows(sheets[0]):
        log = read_lanes(source, "places", dialect, with_places=True)
        if not isinstance(log, LongTable) or log.shape.places is None:
            raise InputError(f"{sheets[0].name} and more are given as the coordinates. Give one table.")
        return points_in_rows(log, dialect)
    with advising_inspection(sheets[0]):
        shape = place_shape(sheets[0], nodes, dialect)
    body, name = shape.rows.body, sheets[0].name
    places = _nodes_of(shape, nodes, labelled)
    cells, places = body.part(places >= 0, shape.columns), places[places >= 0]
    found = as_numbers(cells, shape.decimal)
    is_absent = absent(cells, found, UNKNOWN)
    require(cells, found, shape.decimal, in_range(found, signed=True) | is_absent)
    for row, at in np.argwhere(abs(found) > [_LIMITS.get(axis, np.inf) for axis in shape.axes])[:1]:
        place = cells.place(row, at, shape.rows.headings[shape.columns[at]])
        raise _off_the_globe(place, found[row, at], shape.axes[at])
    is_placed = ~is_absent.any(axis=1)
    points = _one_each(cells.part(is_placed), found[is_placed], places[is_placed], nodes)
    _check_plane(points, shape.axes, name, dialect)
    spare = f"; left out {count(len(body) - len(cells), 'place')} with no demand" if len(cells) < len(body) else ""
    if shape.node is None:
        return Points(nodes, points, shape.axes, name, [], f"{name}, {shape}")
    source, names = f"{name}, column {shape.rows.title(shape.node)}", body.distinct(shape.node)[0]
    return Points(nodes, points, shape.axes, source, names, f"{name}, {shape}{spare}")


def _nodes_of(shape: PlaceShape, nodes: Labels, labelled: bool) -> np.ndarray:
    """For each row, its node or -1."""
    body = shape.rows.body
    if shape.node is not None:
        return node_of_rows(shape.rows, shape.node, nodes)
    if labelled and not is_numbering(nodes):
        raise InputError(f"{body.name} has no column of labels, but the demand has labels. Add one.")
    if len(body) > len(nodes) or (labelled and len(body) < len(nodes)):
        raise InputError(f"{body.name} has {len(body):,} rows for {len(nodes):,} nodes. Give one row for each.")
    return np.arange(len(body))


def _one_each(cells: Sheet, found: np.ndarray, places: np.ndarray, nodes: Labels) -> np.ndarray:
    points = np.full((len(nodes), 2), np.nan)
    points[places] = found
    for row in np.flatnonzero((points[places] != found).any(axis=1))[:1]:
        raise InputError(
            f"{cells.place(row)}: {quote(nodes[places[row]])} has other coordinates further down. Keep one row."
        )
    return points


def _off_the_globe(place: str, value: float, axis: str) -> InputError:
    return InputError(
        f"{place}: {value:g} is not a {axis}. "
        f"Give degrees from {-_LIMITS[axis]} to {_LIMITS[axis]}, and check that the columns are not swapped."
    )


def _check_plane(points: np.ndarray, axes: tuple[str, str], name: str, dialect: Dialect) -> None:
    if "x" in axes and dialect.axes is None and len(known := points[~np.isnan(points).any(axis=1)]):
        notice_degrees(known, name)


def points_in_rows(log: LongTable, dialect: Dialect) -> Points:
    """Each label's place: the median over the rows that give one, since a vehicle's own fix jitters."""
    shape = log.shape
    assert shape.places is not None and log.rows is None
    axes, columns = shape.places
    numbers = as_numbers(shape.rows.body.part(columns=list(columns)), shape.place_decimal)
    found, owners = np.vstack([numbers[:, :2], numbers[:, 2:]]), np.append(log.origins, log.destinations)
    is_fix = (owners >= 0) & in_range(found, signed=True).all(axis=1)
    if "latitude" in axes:  # A receiver with no fix gives 0, 0.
        is_null = ~found.any(axis=1)
        has_other = np.bincount(owners[is_fix & ~is_null], minlength=len(log.labels) + 1) > 0
        is_fix &= ~(is_null & has_other[owners])
    found, owners = found[is_fix], owners[is_fix]
    if "longitude" in axes:  # 179.9 and -179.9 are neighbours.
        longitudes, anchors = found[:, axes.index("longitude")], np.zeros(len(log.labels))
        anchors[owners] = longitudes
        longitudes -= 360 * (abs(abs(offsets := longitudes - anchors[owners]) - 360) < 10) * np.sign(offsets)
    points = pd.DataFrame(found).groupby(owners).median().reindex(range(len(log.labels))).to_numpy()
    for node, at in np.argwhere(abs(points) > [_LIMITS.get(axis, np.inf) for axis in axes])[:1]:
        raise _off_the_globe(f"{log.name}, at {quote(log.labels[node])}", points[node, at], axes[at])
    _check_plane(points, axes, log.name, dialect)
    strays = abs(found - points[owners]).max(axis=1, initial=0)
    if strays.any():
        _notice_namesakes(log, points, owners, strays)
    form = f"{log.name}, columns {shape.rows.titles(columns)} as {' and '.join(axes)}"
    if strays.any():
        form += ", by each node's median"
    return Points(log.labels, points, axes, log.name, [], form)


def _notice_namesakes(log: LongTable, points: np.ndarray, owners: np.ndarray, strays: np.ndarray) -> None:
    """Speak up where so many of a node's rows lie far from its median that one name may stand for two places."""
    extent = (np.nanmax(points, axis=0) - np.nanmin(points, axis=0)).max()
    far, rows = np.bincount(owners, strays > extent / 10), np.bincount(owners)
    if doubtful := [log.labels[at] for at in np.flatnonzero((far > 1) & (4 * far > rows))]:
        notice(
            f"{log.name}: many rows of {listing(doubtful)} lie far from the median, which is used. "
            "Check that one name does not stand for two places."
        )


def distances(points: pd.DataFrame) -> np.ndarray:
    """Great-circle kilometres for latitude and longitude; straight lines for x and y."""
    if "latitude" not in points:
        return straight_lines(points.to_numpy())
    return great_circles(points["latitude"].to_numpy(), points["longitude"].to_numpy())
