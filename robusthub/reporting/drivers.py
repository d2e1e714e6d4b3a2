"""What adds most to an allocation's worst case: lanes whose demand rises, or legs whose unit cost does."""

from typing import Any

import numpy as np

from ..network import Network
from ..support.labels import printable
from ..terms.transport import Transport

MOST = 8
#: A lane that falls by less than this share of the largest change does so by a solver's rounding.
NOISE = 1e-7


def drivers_content(transport: Transport, chosen: np.ndarray, scale: float) -> dict[str, Any]:
    """The drivers, with their growth times ``scale``; and the multiple of that growth which makes a lane negative."""
    if not scale or transport.is_nominal:
        return {"lanes": [], "negativeFrom": None}
    forecast, usage = transport.forecast, transport.usage(chosen)
    growth = transport.change(scale * transport.uncertainty.worst_shift(transport.exposure(usage)))
    extra, falling = growth * usage, np.flatnonzero(growth < -NOISE * growth.max())
    total = extra.sum() or 1.0
    return {
        "lanes": [
            {
                **(_leg(transport.network, at) if transport.moves_costs else {"ends": divmod(at, len(chosen))}),
                "demand": [forecast[at], growth[at]],
                "extra": [0, extra[at]],
                "share": 100 * extra[at] / total,
            }
            for at in _largest(extra, MOST)
        ],
        "someFall": len(falling) > 0,
        "negativeFrom": (1 + NOISE) * (forecast[falling] / -growth[falling]).min() if len(falling) else None,
    }


def _leg(network: Network, at: int) -> dict[str, list[str]]:
    """The names of a leg's ends, from its place among the collections, the transfers and the distributions."""
    nodes, hubs = network.nodes, network.hubs
    row, hub = divmod(at, len(hubs))
    ends = [printable([*nodes, *hubs, *nodes][row]), printable(hubs[hub])]
    return {"names": ends if row < len(nodes) + len(hubs) else ends[::-1]}


def _largest(values: np.ndarray, most: int) -> list[int]:
    """The positions of the largest values above 0, in falling order. A sample sets a floor, to save a full sort."""
    sample = np.sort(values[:: max(len(values) // 10_000, 1)])
    top = np.flatnonzero(values >= max(sample[-min(most, len(sample))], np.finfo(float).tiny))
    return top[np.argsort(-values[top], kind="stable")[:most]].tolist()
