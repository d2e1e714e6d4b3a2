"""Sums over all lanes in one pass, a few rows at a time, so that a large network needs no (n, n) temporary."""

import numpy as np

from ..network import Network
from ..support.threads import on_threads, row_ranges
from ..uncertainty.norms import norm

#: The route costs of this many lanes stay in a core's cache.
BLOCK = 65_536


def cost_and_risk(
    network: Network, chosen: np.ndarray, sigma: np.ndarray | None = None, q: float = 2
) -> tuple[float, float]:
    """An allocation's nominal cost ``demand . f``, and its risk ``||sigma * f||_q``, which is 0 without a sigma."""
    nodes = np.arange(len(chosen))
    onward = network.transfer[:, chosen] + network.distribution[nodes, chosen]
    return route_sums(network.demand, sigma, q, network.collection[nodes, chosen], chosen, onward)


def route_sums(
    demand: np.ndarray, sigma: np.ndarray | None, q: float, to_hub: np.ndarray, hub: np.ndarray, onward: np.ndarray
) -> tuple[float, float]:
    """The same two figures, where a unit on lane (i, j) costs ``f = to_hub[i] + onward[hub[i], j]``."""
    size = max(BLOCK // len(hub), 1)

    def of_block(block: slice) -> tuple[float, float]:
        costs = onward[hub[block]]
        costs += to_hub[block, None]
        # einsum, since a threaded BLAS rounds differently in a worker than in the main process.
        cost = float(np.einsum("ij,ij", demand[block], costs))
        return cost, 0.0 if sigma is None else norm(np.multiply(costs, sigma[block], out=costs), q)

    def of_rows(rows: slice) -> list[tuple[float, float]]:
        return [of_block(slice(first, min(first + size, rows.stop))) for first in range(rows.start, rows.stop, size)]

    if size >= len(hub):
        return of_block(slice(None))
    costs, risks = np.concatenate(on_threads(of_rows, row_ranges(len(hub)))).T
    return float(costs.sum()), norm(risks, q)
