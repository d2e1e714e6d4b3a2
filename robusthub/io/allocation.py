"""Files that pair nodes with hubs: an allocation, and the hubs that each node may use."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..network import Network, as_network, hub_positions
from ..region import Region
from ..support.files import as_path
from ..support.labels import Labels, as_labels, label_key, listing, printable, quote
from .cells import Sheet
from .cells.paths import read_bytes
from .cells.text import decode
from .options import Dialect
from .own_workbooks import load_pairs
from .shape.pairs import NO, YES, PairShape, choice_shape, flag_key, pair_shape
from .values.labels import column_positions
from .writing import unguard


def read_allocation(source: Any, network: Network, *, encoding: str | None = None) -> pd.Series:
    """Read an allocation file, and check it against a network.

    Parameters
    ----------
    source
        A table with the columns ``node`` and ``hub``, or JSON with an ``allocation`` object, as `write_table` writes
        them. It is a path or a DataFrame. In a workbook of several cases, ``"book.xlsx#name"`` picks one.
    network
        The network that the allocation is for.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.

    Returns
    -------
    pandas.Series
        The hub of each node, under the network's own labels and in its order.

    Raises
    ------
    InputError
        If a node is missing or repeated, a label is not the network's, or a node may not use its hub.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> network = rh.Region([[0, 1, 1]] * 3, [[0, 1, 2], [1, 0, 1], [2, 1, 0]], nodes=list("ABC")).with_hubs(["A", "C"])
    >>> rh.read_allocation(pd.DataFrame({"node": ["a", "b", "c"], "hub": ["a", "c", "c"]}), network).to_dict()
    {'A': 'A', 'B': 'C', 'C': 'C'}
    """
    network = as_network(network)
    dialect = Dialect(encoding=encoding, hints=network.nodes)
    if not isinstance(source, pd.DataFrame | pd.Series) and as_path(source).suffix.lower() == ".json":
        name = printable(source)
        allocation = _from_json(decode(read_bytes(as_path(source)), name, dialect), name)
    else:
        shape = pair_shape(load_pairs(source, "allocation", dialect), network.nodes)
        rows, name = shape.rows, shape.rows.body.name
        nodes, hubs = _pairs(shape, network)
        for row in np.setdiff1d(np.arange(len(nodes)), np.unique(nodes, return_index=True)[1])[:1]:
            raise InputError(
                f"{rows.body.place(row)}: node {quote(network.nodes[nodes[row]])} is repeated. Give each node once."
            )
        allocation = pd.Series([network.hubs[at] for at in hubs], [network.nodes[at] for at in nodes], dtype=object)
    try:
        chosen = hub_positions(network, allocation)
    except InputError as error:
        raise InputError(f"{name}{str(error).removeprefix('allocation')}") from None
    return pd.Series([network.hubs[at] for at in chosen], pd.Index(network.nodes, name="node"), name="hub")


def read_with_any_hubs(source: Any, place: Network | Region, encoding: str | None) -> pd.Series:
    """`read_allocation`, for an allocation in use: its hubs may be barred, or be any nodes at all."""
    hubs = (*place.nodes, *getattr(place, "hubs", ()))
    labels = list({label_key(hub): hub for hub in hubs}.values())
    free = np.zeros((len(labels), len(labels)))
    network = Network(place.demand, free[: len(place.nodes)], free, nodes=place.nodes, hubs=labels)
    return read_allocation(source, network, encoding=encoding)


def hubs_beyond(source: Any, nodes: Labels, encoding: str | None) -> list[str]:
    """The hubs of an allocation file that are not among some nodes, as a depot with no demand is not."""
    dialect = Dialect(encoding=encoding, hints=nodes)
    if as_path(source).suffix.lower() == ".json":
        hubs = list(_from_json(decode(read_bytes(as_path(source)), printable(source), dialect), printable(source)))
    else:
        shape = pair_shape(load_pairs(source, "allocation", dialect), nodes)
        hubs = shape.rows.body.distinct(shape.hub)[0]
    known = {"", *map(label_key, nodes), *(label_key(printable(node)) for node in nodes)}
    return list(dict.fromkeys(unguard(str(hub)) for hub in hubs if label_key(unguard(str(hub))) not in known))


def _from_json(text: str, name: str) -> pd.Series:
    class Pairs(list[tuple[str, Any]]):
        """An object that keeps a repeated key, so that it can be reported."""

    try:
        content = json.loads(text, object_pairs_hook=Pairs)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not valid JSON ({error}). Check that the file is whole.") from None
    if isinstance(content, Pairs) and isinstance(dict(content).get("allocation"), list):
        content = dict(content)["allocation"]
    if type(content) is list and all(isinstance(row, Pairs) and {"node", "hub"} <= dict(row).keys() for row in content):
        content = Pairs((dict(row)["node"], dict(row)["hub"]) for row in content)
    if not isinstance(content, Pairs) or any(isinstance(cell, list) for pair in content for cell in pair):
        raise InputError(f'{name}: found no allocation. Give {{"allocation": {{"node": "hub", ...}}}}.')
    return pd.Series([hub for _, hub in content], [node for node, _ in content], dtype=object)


def _undisguiser(sheet: Sheet, network: Network) -> Callable[[Any], Any]:
    """What turns a label that `write_table` had to disguise back into what it was."""
    labels = (*network.nodes, *network.hubs)
    keys = {label_key(label) for label in labels}
    spelled_out = {label_key(printable(label)): label for label in labels}

    def restored(value: Any) -> Any:
        if isinstance(value, str) and sheet.kind == "text" and label_key(unguard(value)) in keys:
            return unguard(value)
        return value if label_key(value) in keys else spelled_out.get(label_key(value), value)

    return restored


def _pairs(shape: PairShape, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Each row's node and hub, as positions."""
    restored = _undisguiser(shape.rows.body, network)
    nodes = column_positions(shape.rows, shape.node, network.nodes, "nodes", restored)
    return nodes, column_positions(shape.rows, shape.hub, network.hubs, "hubs", restored)


def read_allowed(source: Any, network: Network, *, encoding: str | None = None) -> np.ndarray:
    """Read which hubs each node may use.

    Parameters
    ----------
    source
        A path or a DataFrame. The table has a row for each allowed pair of ``node`` and ``hub``, or is a matrix of
        nodes by hubs with 1 and 0, yes and no, or x and blanks. A node that it does not name may use any hub.
    network
        The network that the table is for. What it bars already stays barred.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.

    Returns
    -------
    numpy.ndarray
        The (n, k) mask, for ``network.replace(allowed=...)``.

    Raises
    ------
    InputError
        If a label is not the network's, two rows contradict each other, or a node is left with no hub.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> network = rh.Region([[0, 1, 1]] * 3, [[0, 1, 2], [1, 0, 1], [2, 1, 0]], nodes=list("ABC")).with_hubs(["A", "C"])
    >>> rh.read_allowed(pd.DataFrame({"node": ["B"], "hub": ["C"]}), network).tolist()
    [[True, False], [False, True], [False, True]]
    """
    network = as_network(network)
    sheet = load_pairs(source, "allowed", Dialect(encoding=encoding, hints=network.nodes))
    mask = np.ones_like(network.allowed)
    if matrix := choice_shape(sheet, network.nodes, network.hubs):
        nodes = column_positions(matrix.rows, matrix.node, network.nodes, "nodes")
        as_labels([network.nodes[node] for node in nodes], sheet.name)
        mask[nodes] = _flags(matrix.rows.body.part(columns=matrix.hubs))
    else:
        pairs = pair_shape(sheet, network.nodes)
        nodes, hubs = _pairs(pairs, network)
        flags = _flags(pairs.rows.body.part(columns=pairs.flags)).all(axis=1)
        mask[nodes] = False
        mask[nodes[flags], hubs[flags]] = True
        for row in np.flatnonzero(mask[nodes, hubs] != flags)[:1]:
            raise InputError(
                f"{pairs.rows.body.place(row)}: hub {quote(network.hubs[hubs[row]])} is barred for node "
                f"{quote(network.nodes[nodes[row]])}, but another row allows it. Keep one of the two."
            )
    mask &= network.allowed
    for node in np.flatnonzero(~mask.any(axis=1))[:1]:
        options = [network.hubs[hub] for hub in np.flatnonzero(network.allowed[node])]
        raise InputError(
            f"{sheet.name}: node {quote(network.nodes[node])} has no allowed hub. Allow one of {listing(options)}."
        )
    return mask


def allowed_choices(source: Any, encoding: str | None) -> Callable[[Labels, Labels], np.ndarray] | None:
    """`read_allowed` as a function of the nodes and the hubs, for use before there is a network."""

    def read(nodes: Labels, hubs: Labels) -> np.ndarray:
        n, k = len(nodes), len(hubs)
        blank = Network(np.zeros((n, n)), np.zeros((n, k)), np.zeros((k, k)), nodes=nodes, hubs=hubs)
        return read_allowed(source, blank, encoding=encoding)

    return None if source is None else read


def _flags(cells: Sheet) -> np.ndarray:
    keys = np.empty(cells.types.shape, dtype=object)
    for column in range(cells.width):
        keys[:, column] = [flag_key(cell) for cell in cells.down(column)]
    for row, column in np.argwhere(~np.isin(keys, list(YES | NO)))[:1]:
        raise InputError(
            f"{cells.place(row, column)}: {quote(cells.cell(row, column))} is neither yes nor no. Give 1 or 0."
        )
    return np.isin(keys, list(YES))
