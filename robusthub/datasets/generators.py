"""Seeded random instances."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..network import Network
from ..region import Region
from ..support import checks
from ..support.geography import straight_lines
from ..support.labels import as_list


def random_network(n: int, k: int, transfer: Any = (4, 20), seed: int = 0) -> Network:
    """An instance of the family in the paper's Table 1.

    Demand is uniform on [0, 100] between different nodes, and a node's cost to a hub on [1, 11].

    Parameters
    ----------
    n, k
        The numbers of nodes and of hubs.
    transfer
        The (low, high) range of the symmetric inter-hub costs, or one number for them all.
    seed
        The same seed gives the same draws.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If a size is not a whole number of 1 or more, or ``transfer`` is neither a number nor a range.

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.datasets.random_network(20, 4).collection.shape
    (20, 4)
    """
    n, k = checks.whole(n, "n", 1), checks.whole(k, "k", 1)
    ends = [transfer] * 2 if np.ndim(transfer) == 0 else as_list(transfer, "transfer")
    if len(ends) != 2:
        raise InputError(f"transfer is {transfer}. Give one number, or (low, high).")
    low = checks.number(ends[0], "transfer")
    high = checks.number(ends[1], "the upper end of transfer", low)
    rng = np.random.default_rng(checks.whole(seed, "seed"))
    demand = rng.uniform(0, 100, (n, n))
    np.fill_diagonal(demand, 0)
    collection = rng.uniform(1, 11, (n, k))
    upper = np.triu(rng.uniform(low, high, (k, k)), 1)
    return Network(demand, collection, upper + upper.T)


def random_region(n: int, seed: int = 0) -> Region:
    """Towns on a square of side 1,000: half in clusters, half scattered, with straight-line distances.

    Demand is a gravity model: the product of two lognormal sizes, fading with distance, with noise.
    The rates are those of the Australia Post instances: 3, 0.75 and 2.

    Parameters
    ----------
    n
        The number of towns.
    seed
        The same seed gives the same draws.

    Returns
    -------
    Region

    Raises
    ------
    InputError
        If n is not a whole number of 1 or more.

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.datasets.random_region(20).distance.shape
    (20, 20)
    """
    n = checks.whole(n, "n", 1)
    rng = np.random.default_rng(checks.whole(seed, "seed"))
    centres = rng.uniform(100, 900, (8, 2))
    clustered = centres[rng.integers(len(centres), size=n)] + rng.normal(0, 60, (n, 2))
    points = np.where(rng.random((n, 1)) < 0.5, clustered, rng.uniform(0, 1000, (n, 2)))
    distance = straight_lines(points)
    size = rng.lognormal(0, 1, n)
    demand = np.outer(size, size) * np.exp(-distance / 1000) * rng.lognormal(0, 0.3, (n, n))
    return Region(demand, distance, coordinates=points, collection_rate=3, transfer_rate=0.75, distribution_rate=2)
