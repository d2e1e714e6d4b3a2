"""The benchmark files of the hub literature: OR-Library's AP layout, and plain pairs of matrices."""

import itertools
import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..region import Region
from ..support import checks
from ..support.display import amount, count
from ..support.files import as_path
from ..support.geography import straight_lines
from ..support.labels import printable, quote
from .cells.paths import read_bytes
from .cells.text import decode
from .options import Dialect, logger, option, require_size

RATES = ("collection_rate", "transfer_rate", "distribution_rate")
AP_RATES, AP_SCALE = (3.0, 0.75, 2.0), 0.001


def read_orlib(
    path: Any,
    *,
    distance_scale: float | None = None,
    distance_first: bool = False,
    collection_rate: float | None = None,
    transfer_rate: float | None = None,
    distribution_rate: float | None = None,
) -> Region:
    """Read a region from a benchmark file of numbers separated by white space.

    The file is either n, n pairs x y, the flows, and an optional trailer (a number of hubs, three rates,
    and perhaps n opening costs and then n capacities, which are not used); or n, the flows and the distances.

    Parameters
    ----------
    path
        The file.
    distance_scale
        Multiplies the distances. By default 0.001 for a coordinate file with AP's rates, otherwise 1.
    distance_first
        The file has the distances before the flows.
    collection_rate, transfer_rate, distribution_rate
        The cost of a unit of demand over a unit of distance on each kind of leg. By default the file's, else 1.

    Returns
    -------
    Region
        Its nodes are 1 to n.

    Raises
    ------
    InputError
        If the numbers fit neither layout, one is negative, or the two matrices seem to be the other way round.

    Examples
    --------
    >>> import pathlib, tempfile, robusthub as rh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "three.txt")).write_text("3  0 5 2 4 0 1 3 3 0  0 1 2 1 0 2 2 2 0")
    ...     rh.read_orlib(path)
    Region(3 nodes, rates 1, 1, 1)
    """
    numbers = _Numbers(path)
    n, values, name = numbers.n, numbers.values, numbers.name
    first, second = values[1 : 1 + n * n], values[1 + n * n :]
    # With two nodes both layouts have the same length.
    matrices = len(values) == 1 + 2 * n * n and (n != 2 or not (first if distance_first else second)[::3].any())
    points, trailer = None, values[:0]
    if matrices:
        numbers.refuse_negative(1)
        demand, distance = (block.reshape(n, n) for block in ((second, first) if distance_first else (first, second)))
        _check_order(demand, distance, name, distance_first)
    else:
        end = 1 + 2 * n + n * n
        if len(values) - end not in (0, 1, 4, 4 + n, 4 + 2 * n):
            raise InputError(
                f"{name}: {len(values):,} numbers do not fit {count(n, 'node')}. "
                f"Coordinates and flows make {end:,}, or "
                f"{end + 4:,} with a trailer; two matrices make {1 + 2 * n * n:,}. Check that the file is whole."
            )
        if distance_first:
            raise InputError(
                f"{name} has coordinates and no matrix of distances. Leave out {option('distance_first', True)}."
            )
        numbers.refuse_negative(1 + 2 * n)
        points, demand = values[1 : 1 + 2 * n].reshape(n, 2), values[1 + 2 * n : end].reshape(n, n)
        distance, trailer = straight_lines(points), values[end + 1 : end + 4]
    rates = {}
    for rate, given, own in itertools.zip_longest(RATES, (collection_rate, transfer_rate, distribution_rate), trailer):
        if given is None and own == 0:
            raise InputError(
                f"{name} gives 0 as the {rate.replace('_', ' ')}. Give {', '.join(map(option, RATES))}. "
                "The AP instances use 3, 0.75 and 2."
            )
        rates[rate] = checks.number(given, rate) if given is not None else 1.0 if own is None else float(own)
    like_ap = points is not None and AP_RATES in (tuple(trailer), tuple(rates.values()))
    scale = (
        checks.number(distance_scale, "distance_scale") if distance_scale is not None else AP_SCALE if like_ap else 1
    )
    if scale == 0:
        raise InputError("distance_scale is 0. Give a number above 0.")
    try:
        region = Region(demand, distance * scale, nodes=range(1, n + 1), coordinates=points, **rates)
    except InputError as error:
        order = (
            f" If the matrices are the other way round, change {option('distance_first', True)}." if matrices else ""
        )
        raise InputError(f"{name}: {error}{order}") from None
    logger.info(
        f"Read {count(n, 'node')}, {count(np.count_nonzero(demand), 'lane')}, "
        f"total demand {amount(demand.sum())}: {name}, "
        f"with distance scale {scale:g} and rates {', '.join(f'{rate:g}' for rate in rates.values())}."
    )
    return region


def read_orlib_hub_data(path: Any) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The opening costs and the capacities that end a file in the AP layout, in node order. None for what it lacks."""
    numbers = _Numbers(path)
    n = numbers.n
    start = 1 + 2 * n + n * n + 4
    rest = numbers.values[start:]
    if len(numbers.values) == 1 + 2 * n * n or len(rest) not in (n, 2 * n):
        return None, None
    numbers.refuse_negative(start)
    return rest[:n], rest[n:] if len(rest) > n else None


class _Numbers:
    """A file's numbers. The first is n, and is checked before the rest are read."""

    def __init__(self, path: Any) -> None:
        self.name = name = printable(path)
        self._text = text = decode(read_bytes(as_path(path)), name, Dialect(encoding="cp1252"))
        head = re.search(r"\S+", text)
        if head is None:
            raise InputError(f"{name} is empty. It must begin with the number of nodes.")
        if not re.fullmatch(r"0*[1-9][0-9]{0,30}(\.0*)?", head[0]):
            raise self._error(0, "is not a number of nodes. The file must begin with one.")
        self.n = int(float(head[0]))
        require_size(self.n, f"{name}, line 1")
        words = text.split()
        try:
            self.values = np.array(words, dtype=float)
        except ValueError:
            self.values = np.array([checks.as_float(word) for word in words])
        for at in np.flatnonzero(~(abs(self.values) <= checks.LARGEST))[:1]:
            raise self._error(at, "is not a finite number. Give numbers with a decimal point, separated by spaces.")

    def refuse_negative(self, start: int) -> None:
        for at in np.flatnonzero(self.values[start:] < 0)[:1]:
            raise self._error(start + at, "is negative. Give 0 or more.")

    def _error(self, at: int, problem: str) -> InputError:
        word = next(itertools.islice(re.finditer(r"\S+", self._text), int(at), None))
        line = self._text.count("\n", 0, word.start()) + 1
        return InputError(f"{self.name}, line {line}: {quote(word[0])} {problem}")


def _check_order(demand: np.ndarray, distance: np.ndarray, name: str, distance_first: bool) -> None:
    """Refuse a pair whose flows look like distances, while its distances do not."""

    def detours(matrix: np.ndarray) -> float:
        """The share of lanes that a stop on the way would shorten by a third."""
        part = matrix[:60, :60]
        return float((part > 1.5 * (part[:, :, None] + part).min(axis=1)).mean())

    lengths = demand[~np.eye(len(demand), dtype=bool)]
    maplike = len(demand) > 4 and not demand.diagonal().any() and 0 < lengths.min() < lengths.max() / 3
    if maplike and np.allclose(demand, demand.T, rtol=0.2) and detours(demand) < 0.01 and detours(distance) > 0.1:
        remedy = "Leave out" if distance_first else "Give"
        raise InputError(
            f"{name}: the {'second' if distance_first else 'first'} matrix looks like the distances, and the other "
            f"does not. {remedy} {option('distance_first', True)}. If they are right as they are, "
            "give them as two tables."
        )
