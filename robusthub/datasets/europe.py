"""The example: real European cities, with made-up demand."""

import numpy as np
import pandas as pd

from ..network import Network
from ..region import Region
from ..support.geography import great_circles
from ..uncertainty import NormBall

HUBS = ("Paris", "Frankfurt", "Milan", "Vienna", "Madrid")
BUDGET = 5.0

# Latitude, longitude, and a made-up size.
CITIES = {
    "Amsterdam": (52.37, 4.90, 5), "Barcelona": (41.39, 2.17, 6), "Belgrade": (44.79, 20.45, 2),
    "Berlin": (52.52, 13.40, 6), "Bilbao": (43.26, -2.93, 2), "Birmingham": (52.49, -1.89, 4),
    "Bordeaux": (44.84, -0.58, 2), "Brussels": (50.85, 4.35, 4), "Budapest": (47.50, 19.04, 3),
    "Copenhagen": (55.68, 12.57, 3), "Frankfurt": (50.11, 8.68, 6), "Geneva": (46.20, 6.14, 2),
    "Hamburg": (53.55, 9.99, 4), "Kraków": (50.06, 19.94, 2), "Leipzig": (51.34, 12.37, 2),
    "Lisbon": (38.72, -9.14, 3), "Ljubljana": (46.06, 14.51, 1), "London": (51.51, -0.13, 12),
    "Lyon": (45.76, 4.84, 3), "Madrid": (40.42, -3.70, 7), "Marseille": (43.30, 5.37, 3),
    "Milan": (45.46, 9.19, 6), "Munich": (48.14, 11.58, 4), "Nantes": (47.22, -1.55, 1),
    "Naples": (40.85, 14.27, 3), "Paris": (48.86, 2.35, 12), "Porto": (41.15, -8.61, 2),
    "Prague": (50.08, 14.44, 3), "Rome": (41.90, 12.50, 5), "Seville": (37.39, -5.98, 2),
    "Toulouse": (43.60, 1.44, 2), "Valencia": (39.47, -0.38, 2), "Vienna": (48.21, 16.37, 3),
    "Warsaw": (52.23, 21.01, 3), "Zagreb": (45.81, 15.98, 1), "Zürich": (47.38, 8.54, 3),
}  # fmt: skip

# Contracts that may or may not be won, each as a made-up swing in both directions.
VOLATILE = {
    ("Barcelona", "Lisbon"): 150, ("Barcelona", "Seville"): 150, ("Munich", "Budapest"): 250,
    ("Munich", "Belgrade"): 150, ("Lyon", "Naples"): 200, ("Prague", "Warsaw"): 250,
    ("Amsterdam", "Birmingham"): 250, ("Zürich", "Rome"): 200, ("Toulouse", "Porto"): 150,
}  # fmt: skip


def example_region() -> Region:
    """The example before its hubs are chosen, with great-circle kilometres and a transfer rate of 0.7.

    Returns
    -------
    Region

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.datasets.example_region().with_hubs(["Paris", "Vienna"]).hubs
    ('Paris', 'Vienna')
    """
    table = pd.DataFrame(CITIES.values(), index=list(CITIES), columns=["latitude", "longitude", "size"])
    distance = great_circles(table["latitude"].to_numpy(), table["longitude"].to_numpy())
    demand = np.round(3 * np.outer(table["size"], table["size"]) * np.exp(-distance / 2000))
    np.fill_diagonal(demand, 0)
    return Region(demand, distance, coordinates=table[["latitude", "longitude"]], transfer_rate=0.7)


def example() -> tuple[Network, NormBall]:
    """36 European cities with 5 hubs, and a ball of demands at which several cities change hub.

    The cities are real. The demand and its uncertainty are made up: each lane varies by a fifth of its
    demand, and a few lanes by far more.

    Returns
    -------
    Network, NormBall

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> network.hubs
    ('Paris', 'Frankfurt', 'Milan', 'Vienna', 'Madrid')
    """
    network = example_region().with_hubs(HUBS)
    sigma = 0.2 * network.demand
    for lane, swing in VOLATILE.items():
        i, j = map(network.nodes.index, lane)
        sigma[i, j] = sigma[j, i] = swing
    return network, NormBall(sigma, BUDGET).on(network)
