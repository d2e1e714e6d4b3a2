"""What if demand grows: the forecast, its set and its history, scaled together."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...history import History, history_on
from ...region import Region
from ...support.labels import as_labels, positions
from ...support.stack import Stack
from ...uncertainty import UncertaintySet
from ...uncertainty.base import StackedSet, as_set


class Demands(NamedTuple):
    """A region at its forecast, the set around that, and the periods that came before."""

    region: Region
    uncertainty: UncertaintySet | None
    history: History | None
    is_what_if: bool = False


def grown(demands: Demands, growth: float | Mapping[Any, float] | None) -> Demands:
    """The demands with the lanes that start at each node multiplied by its growth. One number multiplies all."""
    region, uncertainty, history, _ = demands
    factors = np.ones(len(region.nodes))
    if isinstance(growth, Mapping):
        factors[positions(as_labels(growth, "growth"), region.nodes, "growth", "nodes")] = list(growth.values())
    elif growth is not None:
        factors[:] = growth
    if (factors == 1).all():
        return demands
    if uncertainty is not None and not uncertainty.moves_costs:
        uncertainty = _grown_set(as_set(uncertainty, region.with_hubs(region.nodes[:1])), factors)
    if history is not None:
        history = history_on(history, region.nodes)
        history = history.replace(demands=_grown_stack(history.stack, factors))
    return Demands(region.replace(demand=region.demand * factors[:, None]), uncertainty, history, is_what_if=True)


def _grown_set(uncertainty: Any, factors: np.ndarray) -> UncertaintySet:
    """A set's amounts are its ``sigma`` and its stack. One that has neither follows the forecast by itself."""
    changes: dict[str, Any] = {}
    if getattr(uncertainty, "sigma", None) is not None:
        changes["sigma"] = uncertainty.sigma * np.outer(factors, np.ones_like(factors))
    if isinstance(uncertainty, StackedSet):
        changes[uncertainty.stacked[0]] = _grown_stack(uncertainty.stack, factors)
    return uncertainty.replace(**changes)


def _grown_stack(stack: Stack, factors: np.ndarray) -> Stack:
    matrix = stack.matrix.copy()
    matrix.data *= factors[matrix.indices // len(factors)]
    matrix.eliminate_zeros()
    return Stack(matrix)
