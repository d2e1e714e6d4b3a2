"""Uncertain costs on the spokes and the links, at a certain demand."""

import copy
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError
from ..network import Network
from ..support import checks
from ..support.labels import Labels, quote
from .base import NormedSet
from .boxed_ball import BoxedBall
from .norm_ball import NormBall

#: What the rows and the columns of each array of shares are.
AXES = {"spokes": ("nodes", "hubs"), "links": ("hubs", "hubs")}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class UncertainCosts(NormedSet):
    """Unit costs that may rise, while the demand stays at the forecast. It is given where a set of demands is.

    Spoke (i, s) costs ``1 + spokes[i, s] * z`` times its collection and its distribution, and link (s, t) costs
    ``1 + links[s, t] * z`` times its transfer. Each leg has its own z >= 0, and together they have a p-norm of at most
    the budget. The loads of the hubs are certain. `locate` does not take this set.

    Parameters
    ----------
    spokes, links
        By what share each leg's cost rises at z = 1: one number, or (n, k) for the spokes and (k, k) for the links.
        DataFrames are aligned by label.
    budget
        The radius of the ball of all z.
    p
        Any norm from 1 to inf.
    boxed
        Also keep each z at 1 or less. With p = 1 that is Bertsimas and Sim's set, in which ``budget`` legs rise in
        full. A boxed set has no frontier, so use `sweep`.

    Raises
    ------
    InputError
        If a share or the budget is negative or not finite, p is below 1, or an array does not fit the network.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [0, 0]], collection=[[1, 9], [9, 1]], transfer=[[0, 4], [4, 0]])
    >>> costs = rh.UncertainCosts(spokes=0.2, links=0.5, budget=1, p=1)
    >>> rh.worst_case(network, [0, 1], costs).legs()[["kind", "unit_cost", "worst_unit_cost"]]
           kind  unit_cost  worst_unit_cost
    0  transfer        4.0              6.0
    """

    spokes: float | np.ndarray
    links: float | np.ndarray
    budget: float
    p: float
    boxed: bool
    moves_costs: ClassVar[bool] = True

    def __init__(self, spokes: Any, links: Any, budget: float, p: float = 2, *, boxed: bool = False) -> None:
        if boxed not in (True, False):
            raise InputError(f"boxed is {quote(boxed)}. Give True or False.")
        self._keep_shares("spokes", spokes)
        self._keep_shares("links", links)
        self._set(budget=checks.number(budget, "budget"), p=checks.number(p, "p", 1, math.inf), boxed=bool(boxed))

    def _keep_shares(self, name: str, value: Any) -> None:
        if not isinstance(value, list | tuple) and np.ndim(value) == 0:
            self._set(**{name: checks.number(value, name)})
            return
        row_kind, column_kind = AXES[name]
        height, width = checks.shape_of(value, name, 2, f"({row_kind}, {column_kind})")
        rows = checks.axis_of(None, row_kind, height, [value])
        columns = checks.axis_of(None, column_kind, width, [value], "columns")
        labels = (rows.labels, columns.labels) if isinstance(value, pd.DataFrame) else None
        self._keep(name, checks.array(value, name, rows, columns), labels)

    def on(self, network: Network) -> Self:
        """This set with its arrays in the network's order of nodes and of hubs."""
        aligned = copy.copy(self)
        for name, kinds in AXES.items():
            if np.ndim(shares := getattr(self, name)):
                if name in self._labels:
                    rows, columns = (pd.Index(labels, tupleize_cols=False) for labels in self._labels[name])
                    shares = pd.DataFrame(shares, rows, columns)
                axes = [checks.Axis(getattr(network, kind), kind) for kind in kinds]
                aligned._keep(name, checks.array(shares, name, *axes), tuple(axis.labels for axis in axes))
        return aligned

    def labelled(self, nodes: Labels) -> Self:
        """The same set. Its arrays need the hubs' labels too, which `on` gives them."""
        return self

    @property
    def _ball(self) -> NormBall | BoxedBall:
        """A set with the same shifts."""
        return (BoxedBall if self.boxed else NormBall)(1, self.budget, self.p)

    @property
    def linear_in_budget(self) -> bool:  # type: ignore[override]
        return not self.boxed

    @property
    def pooling_norm(self) -> float | None:
        return self._ball.pooling_norm

    def loadings(self, network: Network) -> sparse.csr_array:
        """No lane's demand moves."""
        return sparse.csr_array((0, network.demand.size))

    def cost_loadings(self, network: Network) -> sparse.csr_array:
        """A row for each node's spokes, and one for each link.

        An allocation uses one spoke of each node, so all of them can share one z. That changes no worst case, and
        it stops a mix of allocations from spreading a node's risk over its spokes, which would weaken every bound.
        """
        n, k = network.allowed.shape
        spokes = self.spokes * network.allowed
        rises = [spokes * network.collection, self.links * network.transfer, spokes * network.distribution]
        rows = np.concatenate([np.arange(n).repeat(k), n + np.arange(k * k), np.arange(n).repeat(k)])
        values = np.concatenate([rise.ravel() for rise in rises])
        columns = np.flatnonzero(values)
        kept, rows = np.unique(rows[columns], return_inverse=True)
        return sparse.csr_array((values[columns], (rows, columns)), shape=(len(kept), len(values)))

    def protection(self, exposure: np.ndarray) -> float:
        return self._ball.protection(exposure)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        return self._ball.worst_shift(exposure)

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return self._ball.admit(shift.clip(0))

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        return self._ball.counterpart(exposure, budget)

    def is_monotone(self, network: Network) -> bool:
        """A cheaper route may take a riskier leg."""
        return False
