"""Loading the Numba kernels of this package."""

import numpy as np

from ..support.compiling import Warmup
from ..support.run import Run
from .allocate import allocate
from .candidates import Candidates
from .costs import HubCosts
from .lagrangian import first_duals, relax
from .potentials import Potentials, net_flows
from .stars import star_bounds
from .totals import totals_after_swaps, totals_with_each


def _exercise() -> None:
    """Call every kernel once, with the types that a search gives it."""
    square, row, node = np.ones((1, 1)), np.ones(1), np.zeros(1, dtype=np.intp)
    costs = HubCosts(square, square, square, square, square, row, square, square, row, row, 0.0, 9.0, 0.0)
    candidates, potentials = Candidates.among(node[:0], node, 1, 1), Potentials(square - 1, square, 1.0, Run())
    net_flows(square, square, np.ones((1, 4)))
    allocate(costs, node, node.copy())
    star_bounds(costs, node[None])
    totals_with_each(square, node, row)
    totals_after_swaps(square, node, node)
    relax(None, potentials, costs, candidates, first_duals(costs, candidates, 1), 8.0, Run())


KERNELS = Warmup("the search for hubs", _exercise)
