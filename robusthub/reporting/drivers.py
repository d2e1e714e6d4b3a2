"""What adds most to an allocation's worst case: lanes whose demand rises, or legs whose unit cost does."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..network import Network
from ..support.labels import printable
from ..terms.lane_sums import BLOCK
from ..terms.transport import Transport
from ..uncertainty.norms import norm

MOST = 8
#: A lane that falls by less than this share of the largest change does so by a solver's rounding.
NOISE = 1e-7


class Drivers(NamedTuple):
    """Some positions in a transport's forecast, with how far each grows and what that adds to the cost.

    ``total`` is what the whole worst case adds. At ``negative_from`` times that growth, some lane falls to 0.
    """

    positions: np.ndarray
    growth: np.ndarray
    extra: np.ndarray
    total: float
    negative_from: float | None = None


def drivers_content(transport: Transport, chosen: np.ndarray, scale: float) -> dict[str, Any]:
    """The drivers of an allocation's worst case, with their growth times ``scale``."""
    if not scale or transport.is_nominal:
        return {"lanes": [], "negativeFrom": None}
    sigma = transport.bound_set.lane_sigma
    found = _of_any_set(transport, chosen) if sigma is None else _of_a_ball(transport, sigma, chosen)
    return {
        "lanes": [
            {
                **(_leg(transport.network, at) if transport.moves_costs else {"ends": divmod(at, len(chosen))}),
                "demand": [transport.forecast[at], scale * growth],
                "extra": [0, scale * extra],
                "share": 100 * extra / found.total,
            }
            for at, growth, extra in zip(found.positions.tolist(), found.growth, found.extra, strict=True)
        ],
        "someFall": found.negative_from is not None,
        "negativeFrom": found.negative_from and found.negative_from / scale,
    }


def _of_any_set(transport: Transport, chosen: np.ndarray) -> Drivers:
    usage = transport.usage(chosen)
    growth = transport.bound_set.worst_change(usage)
    extra, falling = growth * usage, np.flatnonzero(growth < -NOISE * growth.max())
    negative_from = (1 + NOISE) * (transport.forecast[falling] / -growth[falling]).min() if len(falling) else None
    top = _largest(extra)
    return Drivers(top, growth[top], extra[top], extra.sum() or 1.0, negative_from)


def _of_a_ball(transport: Transport, sigma: np.ndarray, chosen: np.ndarray) -> Drivers:
    """The same in closed form, a few rows at a time, which on millions of lanes is many times quicker.

    A lane whose risk is r = sigma * f grows by ``radius * sigma * (r / ||r||_q) ** (q - 1)``.
    """
    network, n, q = transport.network, len(chosen), transport.bound_set.norm or 2
    to_hub = network.collection[np.arange(n), chosen]
    onward = network.transfer[:, chosen] + network.distribution[np.arange(n), chosen]
    lanes, risks, norms = np.zeros(0, np.intp), np.zeros(0), []
    for rows in np.array_split(np.arange(n), min(math.ceil(n * n / BLOCK), n)):
        block = (sigma[rows] * (to_hub[rows, None] + onward[chosen[rows]])).ravel()
        rivals = np.flatnonzero(block > (risks[-1] if len(risks) == MOST else 0))
        lanes, risks = np.r_[lanes, rows[0] * n + rivals], np.r_[risks, block[rivals]]
        top = _largest(risks)
        lanes, risks = lanes[top], risks[top]
        norms.append(norm(block, q))
    if q == math.inf:  # One lane takes the whole budget.
        lanes, risks = lanes[:1], risks[:1]
    size, radius = norm(np.array(norms), q), transport.bound_set.radius
    shifts = radius * (risks / size) ** (q - 1)
    return Drivers(lanes, shifts * sigma.ravel()[lanes], shifts * risks, radius * size)


def _leg(network: Network, at: int) -> dict[str, list[str]]:
    """The names of a leg's ends, from its place among the collections, the transfers and the distributions."""
    nodes, hubs = network.nodes, network.hubs
    row, hub = divmod(at, len(hubs))
    ends = [printable([*nodes, *hubs, *nodes][row]), printable(hubs[hub])]
    return {"names": ends if row < len(nodes) + len(hubs) else ends[::-1]}


def _largest(values: np.ndarray) -> np.ndarray:
    """The positions of the `MOST` largest values above 0, in falling order."""
    least = np.partition(values, -MOST)[-MOST] if len(values) > MOST else 0
    top = np.flatnonzero((values >= least) & (values > 0))
    return top[np.argsort(-values[top], kind="stable")[:MOST]]
