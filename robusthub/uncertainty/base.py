"""What every uncertainty set provides."""

import copy
import dataclasses
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..history import History, has_labels, with_stack
from ..network import Network
from ..support import checks
from ..support.labels import Labels, alignment
from ..support.stack import Stack
from ..support.values import Value


class UncertaintySet(Value, ABC):
    """The base of every set: the demands ``u + M' z``.

    The forecast u is moved by a *shift* z through the *loadings* M. For route costs f, call ``e = M f`` the *exposure*.
    The worst case is ``u . f + max z . e`` over the shifts that the budget admits, and that maximum is the
    *protection*. The zero shift is always admitted, and the protection never falls as the budget grows.

    A set of your own is a frozen dataclass with a ``budget`` and the five abstract methods. `check_set` tests that
    they agree. `ConvexSet` needs none of them, but is slower.

    Attributes
    ----------
    budget
        The size of the set. At 0 it holds the forecast alone.
    max_budget
        The largest budget that the set takes.
    linear_in_budget
        Whether the protection is proportional to the budget, as a frontier needs.
    concave_in_budget
        Whether it is concave in the budget. A sweep then bounds one budget's optimum by those on either side.
    moves_costs
        Whether the shift moves the unit costs, through `cost_loadings`. Its `loadings` then move no lane.
    solving_steps
        If a worst case needs a solve, about how many nanoseconds that takes for each entry of the exposure.

    Examples
    --------
    >>> import robusthub as rh
    >>> _, ball = rh.datasets.example()
    >>> isinstance(ball, rh.UncertaintySet)
    True
    >>> ball.with_budget(2).budget
    2.0
    """

    budget: float
    max_budget: ClassVar[float] = math.inf
    linear_in_budget: ClassVar[bool] = True
    concave_in_budget: ClassVar[bool] = True
    moves_costs: ClassVar[bool] = False
    solving_steps: ClassVar[float] = 0

    @abstractmethod
    def loadings(self, network: Network) -> sparse.csr_array:
        """M, with a column for each lane, row by row. It does not depend on the budget."""

    @abstractmethod
    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        """The admitted shift z with the largest ``z . exposure``."""

    @abstractmethod
    def admit(self, shift: np.ndarray) -> np.ndarray:
        """An admitted shift near the one given. It turns a solver's duals into a valid bound."""

    @abstractmethod
    def counterpart(self, exposure: Any, budget: Any) -> Any:
        """The protection as a convex CVXPY expression, of a vector and a parameter."""

    @abstractmethod
    def is_monotone(self, network: Network) -> bool:
        """True if it is certain that the worst case never falls when a route cost rises."""

    def cost_loadings(self, network: Network) -> sparse.csr_array:
        """M of a set that `moves_costs`, with a column for each entry of the collection, transfer and distribution."""
        return sparse.csr_array((0, 2 * network.collection.size + network.transfer.size))

    def protection(self, exposure: np.ndarray) -> float:
        """What the worst case adds to the nominal cost."""
        return float(self.worst_shift(exposure) @ exposure)

    @property
    def pooling_norm(self) -> float | None:
        """q, if the protection depends on the exposure through its q-norm alone. That saves a model many rows."""
        return None

    def can_matter(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Which entries of an exposure between these limits can count, at this budget or a lower one."""
        return np.ones(len(low), dtype=bool)

    def with_budget(self, budget: float) -> Self:
        """The same set with another budget. The arrays are shared.

        Parameters
        ----------
        budget
            From 0 to `max_budget`.

        Returns
        -------
        UncertaintySet
            A set of the same class.

        Raises
        ------
        InputError
            If the budget is out of that range.

        Examples
        --------
        >>> import robusthub as rh
        >>> rh.Hose().with_budget(0.5)
        Hose(budget=0.5, totals='apart')
        """
        changed = copy.copy(self)
        changed._set(budget=checks.number(budget, "budget", high=min(self.max_budget, checks.LARGEST)))
        return changed

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed. Arrays that stay keep their labels."""
        changed = super().replace(**changes)
        kept = {name: labels for name, labels in self._labels.items() if name not in changes}
        changed._set(_node_labels=changed._labels | kept)
        return changed

    def on(self, network: Network) -> Self:
        """This set with its arrays in the network's order of nodes.

        Every public function does this itself. Call it only before using a set's own methods.

        Parameters
        ----------
        network
            The network that the set is to be used on. A `Hose` or a `ConvexSet` also takes its forecast from it.

        Returns
        -------
        UncertaintySet
            A set of the same class.

        Raises
        ------
        InputError
            If an array has other nodes than the network.
        """
        aligned, n = self.labelled(network.nodes), len(network.nodes)
        for name, value in self._lane_arrays().items():
            if name in self._labels:
                if self._labels[name] != network.nodes:
                    order = alignment(self._labels[name], network.nodes, name, "nodes")
                    aligned._set(**_in_order(name, value, order))
            elif value.shape[-1] != n:
                raise InputError(
                    f"{name} has shape {value.shape}, but the network has {n:,} nodes. "
                    f"Give {n:,} rows and {n:,} columns."
                )
        return aligned

    def labelled(self, nodes: Labels) -> Self:
        """The same set, with its arrays declared to be in this order of nodes."""
        changed = copy.copy(self)
        changed._set(_node_labels=dict.fromkeys(self._lane_arrays(), nodes))
        return changed

    def _lane_arrays(self) -> dict[str, Any]:
        """The arguments whose last two axes are nodes."""
        return {name: value for name, value in self._arguments().items() if np.ndim(value)}

    @property
    def _labels(self) -> dict[str, Labels]:
        """The node labels of each array that came with some."""
        return dict(vars(self).get("_node_labels", {}))

    def _keep(self, name: str, value: Any, labels: Labels | None) -> None:
        self._set(**{name: value}, _node_labels=self._labels | ({name: labels} if labels else {}))

    def _keep_sigma(self, sigma: Any) -> None:
        """Check and store a ``sigma`` that is one number or (n, n)."""
        if not isinstance(sigma, list | tuple) and np.ndim(sigma) == 0:
            self._set(sigma=checks.number(sigma, "sigma"))
            return
        n, _ = checks.shape_of(sigma, "sigma", 2, "(nodes, nodes)")
        axis = checks.axis_of(None, "nodes", n, [sigma])
        self._keep("sigma", checks.array(sigma, "sigma", axis, axis), axis.labels if has_labels(sigma) else None)

    def __repr__(self) -> str:
        shown = (f"{name}={_brief(value)}" for name, value in self._arguments().items() if value is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


def _brief(value: Any) -> str:
    if np.ndim(value):
        return f"<{' x '.join(map(str, value.shape))}>"
    if callable(value):
        return getattr(value, "__name__", "<function>")
    return f"{value:g}" if isinstance(value, float) else repr(value)


class NormedSet(UncertaintySet):
    """A set whose shifts have a p-norm of at most the budget. A sweep can vary p."""

    p: float

    @property
    def q(self) -> float:
        """The dual norm."""
        return math.inf if self.p == 1 else 1 + 1 / (self.p - 1)

    def with_norm(self, p: float) -> Self:
        """The same set in another norm. The arrays are shared.

        Parameters
        ----------
        p
            From 1 to inf.

        Returns
        -------
        UncertaintySet
            A set of the same class.

        Raises
        ------
        InputError
            If p is below 1.

        Examples
        --------
        >>> import robusthub as rh
        >>> rh.BoxedBall(sigma=5, budget=3).with_norm(1)
        BoxedBall(sigma=5, budget=3, p=1)
        """
        changed = copy.copy(self)
        changed._set(p=checks.number(p, "p", 1, math.inf))
        return changed


class StackedSet(UncertaintySet):
    """A set with one argument of shape (layers, n, n), which it stores sparsely."""

    #: The name of that argument, and what its layers are.
    stacked: ClassVar[tuple[str, str]]

    @property
    def stack(self) -> Stack:
        """That argument as it is stored. The package reads this, and never the dense array."""
        return vars(self)["_stack"]

    def _keep_stack(self, value: Any) -> None:
        """Check and store that argument."""
        name, kind = self.stacked
        if isinstance(value, History):
            stack, labels = value.stack, value.nodes
        else:
            stack, (labels, _) = checks.stack(value, name, kind)
        self._set(_stack=stack, _node_labels=self._labels | ({name: labels} if has_labels(value) else {}))

    def _arguments(self) -> dict[str, Any]:
        names = [field.name for field in dataclasses.fields(self) if field.init]  # type: ignore[arg-type]
        return {name: self.stack if name == self.stacked[0] else getattr(self, name) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(with_stack(state, self.stacked[0]))


def _in_order(name: str, value: np.ndarray | Stack, order: np.ndarray) -> dict[str, Any]:
    """The member that holds an argument, with its nodes in another order."""
    if isinstance(value, Stack):
        return {"_stack": value.placed(np.argsort(order), len(order))}
    return {name: np.ascontiguousarray(value[..., order[:, None], order])}


def as_set(value: Any, network: Network) -> UncertaintySet:
    """The ``uncertainty`` argument of a public function, in the network's order."""
    if not isinstance(value, UncertaintySet):
        raise InputError(
            f"uncertainty must be a set of demands, but is a {type(value).__name__}. "
            "Give one such as NormBall(sigma, budget)."
        )
    return value.on(network)


def refuse_costs(value: Any, reason: str) -> None:
    """Raise InputError if the ``uncertainty`` argument moves the costs, where only a set of demands can serve."""
    if isinstance(value, UncertaintySet) and value.moves_costs:
        raise InputError(f"{type(value).__name__} {reason}")


def lane_loadings(sigma: float | np.ndarray, network: Network) -> sparse.csr_array:
    """Loadings with a row for each uncertain lane, which moves that lane alone by its sigma."""
    flat = np.broadcast_to(sigma, network.demand.shape).ravel()
    lanes = np.flatnonzero(flat)
    return sparse.csr_array((flat[lanes], lanes, np.arange(len(lanes) + 1)), shape=(len(lanes), len(flat)))
