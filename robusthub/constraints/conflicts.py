"""A few rows that no allocation meets together, out of many that none does.

Rows are dropped in ever smaller groups, for as long as HiGHS proves that the rest still have no 0/1 solution. So the
rows that are left conflict whenever the work ends, and if it runs to its end, none of them can be spared.
"""

import numpy as np
from scipy import sparse

from ..network import Network
from ..support.display import count
from ..support.labels import printable
from ..support.run import Run
from .linear_rows import LinearRows, stacked

#: For one question to HiGHS. Rows whose answer takes longer are kept.
SECONDS_A_QUESTION = 0.5
MOST_TERMS = 4
INFEASIBLE = 2  # A status of scipy's milp.


class Conflicts:
    """The conflicts among some ``rows``, when the ``given`` ones hold too and each node has one allowed hub."""

    def __init__(self, rows: LinearRows, given: LinearRows | None, allowed: np.ndarray) -> None:
        both = stacked([rows, given])
        assert both is not None
        self._allowed = allowed
        self._matrix, self._upper, _ = both.scaled(len(allowed))
        self._lower = np.where(both.equal, self._upper, -np.inf)
        self._rows, self._given = np.split(np.arange(len(both.limit)), [len(rows.limit)])

    def smallest(self, run: Run) -> np.ndarray | None:
        """The positions of as few rows as are proven to conflict. None if not even all of them are."""
        kept, size = self._rows, len(self._rows)
        if not self._are_impossible(kept, run):
            return None
        while size:
            start = 0
            while start < len(kept) and not run.stopped:
                rest = np.delete(kept, slice(start, start + size))
                kept, start = (rest, start) if self._are_impossible(rest, run) else (kept, start + size)
            size = 0 if size == 1 else (min(size, len(kept)) + 1) // 2
        return kept

    def _are_impossible(self, some: np.ndarray, run: Run) -> bool:
        """Whether it is proven that no allocation meets these rows. Only the nodes that they name take part."""
        from scipy import optimize  # It is slow to load, and only an error needs it.

        rows, k = np.r_[some, self._given], self._allowed.shape[1]
        if not len(rows):
            return False
        matrix = self._matrix[rows]
        nodes = np.union1d(matrix.indices // k, [0])
        one_hub_each = sparse.kron(sparse.eye_array(len(nodes)), np.ones((1, k)), format="csr")
        columns = (k * nodes[:, None] + np.arange(k)).ravel()
        answer = optimize.milp(
            np.zeros(len(columns)),
            integrality=1,
            bounds=(0, self._allowed[nodes].ravel()),
            constraints=[(matrix[:, columns], self._lower[rows], self._upper[rows]), (one_hub_each, 1, 1)],
            options={"time_limit": min(SECONDS_A_QUESTION, run.remaining)},
        )
        return bool(answer.status == INFEASIBLE)


def row_in_words(rows: LinearRows, at: int, network: Network) -> str:
    """A row with the labels of its nodes and hubs: ``x[Lyon, Paris] + x[Nantes, Paris] <= 1``."""
    weights, limit, relation = rows.matrix[[at]].toarray()[0], rows.limit[at], "==" if rows.equal[at] else "<="
    if weights.any() and weights.max() <= 0:
        weights, limit, relation = -weights, -limit, relation.replace("<", ">")
    choices, terms = np.flatnonzero(weights), []
    for choice in choices[:MOST_TERMS]:
        node, hub = divmod(choice, len(network.hubs))
        sign, size = "-" if weights[choice] < 0 else "+", abs(weights[choice])
        factor = "" if size == 1 else f"{size:.6g} "
        terms.append(f"{sign} {factor}x[{printable(network.nodes[node])}, {printable(network.hubs[hub])}]")
    if len(choices) > MOST_TERMS:
        terms[-1] = f"+ {count(len(choices) - MOST_TERMS + 1, 'more term')}"
    return f"{' '.join(terms).removeprefix('+ ') or 0} {relation} {limit + 0:.6g}"
