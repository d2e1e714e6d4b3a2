"""Files that give a number for each hub or node: capacities, and opening costs."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..network import Network, as_network
from ..support.display import count
from ..support.labels import Labels, label_key, listing, quote
from .cells import Sheet, load
from .options import Dialect, logger
from .shape.capacity import UNLIMITED, capacity_shape, is_limit
from .values.labels import as_label, find
from .values.numbers import read_numbers


def read_capacity(
    source: Any, network: Network, *, decimal: str | None = None, encoding: str | None = None
) -> pd.Series:
    """Read the limit on each hub's load.

    Parameters
    ----------
    source
        A path or a DataFrame: a table of hub and limit, or one number a line in the order of the hubs. It may
        cover other nodes as well as all the hubs, or have a line for each node.
    network
        The network whose hubs are meant.
    decimal
        The decimal mark, "." or ",", for a file in which 1,234 could be either.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.

    Returns
    -------
    pandas.Series
        The limit of each hub, for `Capacity`. It is inf for a hub that the table does not name.

    Raises
    ------
    InputError
        If a label is unknown or repeated, a limit is no number of 0 or more, or the lines are too few or too many.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> network = rh.Region([[0, 1, 1]] * 3, [[0, 1, 2], [1, 0, 1], [2, 1, 0]], nodes=list("ABC")).with_hubs(["A", "C"])
    >>> rh.read_capacity(pd.DataFrame({"hub": ["C"], "capacity": [40]}), network).to_dict()
    {'A': inf, 'C': 40.0}
    """
    network = as_network(network)
    dialect = Dialect(decimal=decimal, encoding=encoding, hints=(*network.hubs, *network.nodes))
    limits = numbers_by_label(source, "capacity", network.hubs, "hub", dialect, network.nodes)
    index = pd.Index(network.hubs, name="hub", tupleize_cols=False)
    return pd.Series([limits.get(hub, np.inf) for hub in network.hubs], index, name="capacity")


def numbers_by_label(
    source: Any, role: str, labels: Labels, noun: str, dialect: Dialect, nodes: Labels = ()
) -> dict[Hashable, float]:
    """The number that a file gives to each of the labels that it names, or to all if it has numbers alone.

    ``role`` is "capacity" or "opening cost", and ``noun`` is what the labels name: "hub" or "node".
    The file may cover ``nodes`` as well, if the labels are among them.
    """
    sheet = load(source, role, dialect)
    keys = {label_key(label) for label in (*labels, *nodes)}
    names, cells = capacity_shape(sheet, role, keys)
    if names is None:
        owners = _in_order(sheet.name, len(_flat(cells)), labels, noun, nodes)
    else:
        owners = _named(names, labels, noun, nodes)
    numbers = _numbers(cells, [f"the {role} of {quote(owner)}" for owner in owners], role, dialect)
    by_key = {label_key(owner): float(number) for owner, number in zip(owners, numbers, strict=True)}
    found = {label: by_key[label_key(label)] for label in labels if label_key(label) in by_key}
    order = "by name" if names is not None else f"in the order {listing(owners, 3)}"
    logger.info(f"Read {sheet.name}: the {role} of {len(found):,} of {count(len(labels), noun)}, {order}.")
    return found


def _flat(cells: Sheet) -> list[tuple[Any, str]]:
    """The cells of one row or one column, each with its place."""
    return [(cell, cells.place(row, at)) for row in range(len(cells)) for at, cell in enumerate(cells.row(row))]


def _in_order(name: str, given: int, labels: Labels, noun: str, nodes: Labels) -> Labels:
    """Whose numbers a file without labels holds."""
    are_nodes = {label_key(label) for label in labels} <= {label_key(node) for node in nodes}
    if given == len(labels):
        return labels
    if given == len(nodes) and are_nodes:
        return nodes
    or_nodes = f" or of the {count(len(nodes), 'node')}" if are_nodes else ""
    raise InputError(
        f"{name} has {count(given, 'number')}. Give one for each of the {count(len(labels), noun)} "
        f"({listing(labels)}){or_nodes}, or a table of {noun} and number."
    )


def _named(names: Sheet, labels: Labels, noun: str, nodes: Labels) -> Labels:
    """The label that each cell names. Other nodes count as a mistake unless every label is named too."""
    given, places = zip(*_flat(names), strict=True)
    keys = {label_key(label) for label in labels}
    known = list(labels)
    if keys <= set(map(label_key, given)):
        others = set(map(label_key, given)) - keys
        known += [node for node in nodes if label_key(node) in others]
    found = find([as_label(cell) for cell in given], known, f"{noun}s", places.__getitem__)
    for at in np.setdiff1d(np.arange(len(found)), np.unique(found, return_index=True)[1])[:1]:
        raise InputError(f"{places[at]}: {noun} {quote(known[found[at]])} is repeated. Give each {noun} once.")
    return tuple(known[at] for at in found)


def _numbers(cells: Sheet, subjects: Sequence[str], role: str, dialect: Dialect) -> np.ndarray:
    """The numbers of one row or one column. ``subjects`` says what each is, for a message."""
    flat = _flat(cells)
    for (cell, place), subject in zip(flat, subjects, strict=True):
        if not is_limit(cell) or re.match(r"[-−].*[1-9f]", str(cell)):
            shown = "empty" if cell == "" else quote(as_label(cell))
            or_none = ", or inf for no limit" if role == "capacity" else ""
            raise InputError(f"{place}: {subject} is {shown}. Give a number of 0 or more{or_none}.")
    numbers = np.full(len(flat), np.inf)
    finite = [at for at, (cell, _) in enumerate(flat) if label_key(cell) not in UNLIMITED]
    if finite:
        block = cells.part(columns=finite) if len(cells) == 1 else cells.part(finite)
        numbers[finite] = read_numbers(block, dialect.decimal).ravel()
    return numbers
