"""The fewest hubs that keep every node within the greatest distance: a set covering problem, for HiGHS."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..support.run import Run
from .candidates import Hubs
from .request import Request

#: HiGHS may explore this many branches. A count, unlike a time, gives the same answer on a slow machine.
MAX_BRANCHES = 500


class Cover(NamedTuple):
    """The smallest set found that reaches every node, if any, and a number of hubs below which there is none."""

    hubs: Hubs
    fewest: int


def smallest_cover(request: Request, run: Run) -> Cover:
    """Minimise the number of open candidates, such that the required ones are open and each node has one in reach."""
    import highspy

    def watch(event: Any) -> None:
        if run.stopped:
            event.interrupt()

    nodes, required = request.candidates.nodes, len(request.candidates.required)
    reach = request.reach[nodes]
    rows, (m, n) = sparse.csr_array(reach.T, dtype=float), reach.shape
    columns = np.arange(m, dtype=np.int32)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_max_nodes", MAX_BRANCHES)
    highs.setOptionValue("time_limit", run.remaining)
    highs.cbMipInterrupt.subscribe(watch)
    highs.addVars(m, 1.0 * (columns < required), np.ones(m))
    highs.changeColsCost(m, columns, np.ones(m))
    highs.changeColsIntegrality(m, columns, np.full(m, highspy.HighsVarType.kInteger))
    highs.addRows(n, np.ones(n), np.full(n, np.inf), rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.run()
    highs.resetGlobalScheduler(False)  # Its threads could deadlock a process on Windows as it ends.

    is_open = np.array(highs.getSolution().col_value or np.zeros(m)) > 0.5
    is_cover = reach[is_open].any(axis=0).all() and is_open[:required].all()
    bound = highs.getInfo().mip_dual_bound
    fewest = math.ceil(bound - 1e-3) if math.isfinite(bound) else 0
    return Cover(tuple(sorted(nodes[is_open].tolist())) if is_cover else (), fewest)
