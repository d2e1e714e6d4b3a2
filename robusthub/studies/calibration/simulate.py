"""From a set to a made-up history: the reverse of a calibration."""

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...history import History
from ...network import Network, as_network
from ...support import checks
from ...support.stack import Stack, check_size
from ...uncertainty import Ellipsoid, GammaBudget, NormBall, UncertaintySet
from ...uncertainty.base import as_set


def simulate(network: Network, uncertainty: UncertaintySet, periods: int, *, seed: int = 0) -> History:
    """Independent periods of normal demand, with the set's sigma or covariance, cut at zero.

    The budget plays no part. The cut raises the mean of a lane whose sigma is near its demand.

    Parameters
    ----------
    network
        Its demand is the mean.
    uncertainty
        A `NormBall`, a `GammaBudget` or an `Ellipsoid`.
    periods
        How many to draw.
    seed
        The same seed gives the same history.

    Returns
    -------
    History
        With the network's nodes, and periods that are numbered from 0.

    Raises
    ------
    InputError
        If the set has no sigma or covariance, or the history would be too large to store.

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.simulate(*rh.datasets.example(), 30)
    History(30 periods, 36 nodes)
    """
    uncertainty = as_set(uncertainty, as_network(network))
    if not isinstance(uncertainty, NormBall | GammaBudget | Ellipsoid):
        raise InputError(
            f"simulate needs a sigma or a covariance, which {type(uncertainty).__name__} does not have. "
            "Give a NormBall, a GammaBudget or an Ellipsoid."
        )
    loadings, rng = uncertainty.loadings(network), np.random.default_rng(checks.whole(seed, "seed"))
    lanes = len(np.union1d(np.flatnonzero(network.demand), loadings.indices))
    check_size(checks.whole(periods, "periods", 1) * lanes, f"A history of {periods:,} periods", "Give fewer periods.")
    layers = []
    for _ in range(periods):
        shift = rng.standard_normal(loadings.shape[0])
        demand = network.demand + (shift @ loadings).reshape(network.demand.shape)
        layers.append(Stack.of(demand.clip(0)[None]).matrix)
    return History(Stack(sparse.vstack(layers, format="csr")), nodes=network.nodes)
