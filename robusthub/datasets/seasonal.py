"""A made-up history for the example."""

import numpy as np
import pandas as pd

from ..history import History
from ..support import checks
from .europe import example

MONTHS = pd.period_range("2018-01", "2025-12", freq="M")
GROWTH = 1.006  # A month.
#: From January to December.
SEASON = np.array([0.86, 0.88, 0.98, 1.00, 1.04, 1.08, 1.10, 0.90, 1.04, 1.04, 1.02, 1.06])
#: The share of demand that is left in the months of the shock.
SHOCK = {"2022-03": 0.70, "2022-04": 0.76, "2022-05": 0.86, "2022-06": 0.94}


def example_history(seed: int = 0) -> History:
    """96 months of made-up demand among the example's cities, which ends near the example's own.

    It grows by 7% a year, has a season, and falls by 30% in a shock in March 2022. All lanes swing together by
    2% a month, each city's by 4% more, and each lane on its own by a fifth, or a few by far more.

    Parameters
    ----------
    seed
        The same seed gives the same draws.

    Returns
    -------
    History

    Examples
    --------
    >>> import robusthub as rh
    >>> len(rh.datasets.example_history())
    96
    """
    network, ball = example()
    rng = np.random.default_rng(checks.whole(seed, "seed"))
    periods, n = len(MONTHS), len(network.nodes)
    labels = [str(month) for month in MONTHS]
    level = GROWTH ** np.arange(1 - periods, 1) * SEASON[MONTHS.month - 1] * [SHOCK.get(each, 1) for each in labels]
    level *= rng.lognormal(0, 0.02, periods)
    cities = rng.lognormal(0, 0.04, (periods, n))
    swing = np.minimum(ball.sigma / network.demand.clip(1), 1)
    lanes = rng.lognormal(-(swing**2) / 2, swing, (periods, n, n))
    demands = network.demand * level[:, None, None] * cities[:, :, None] * cities[:, None, :] * lanes
    return History(demands.round(), nodes=network.nodes, periods=labels)
