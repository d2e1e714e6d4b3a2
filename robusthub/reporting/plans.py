"""What the allocations of one page cost, and how they load the hubs. Each is evaluated once.

An allocation is given as in `studies.posing`: with free hubs, a hub's position is that among the nodes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..constraints.hub_limits import HubLimits, has_prices
from ..location.problem import FixedHubs
from ..network import unbarred
from ..problem import Problem, pose
from ..studies.posing import Posed, fixed_hubs, hub_labels


class Plan(NamedTuple):
    """An allocation with its figures. Each is a pair: its value at the forecast, and what the set adds to that.

    Attributes
    ----------
    loads, overflows
        For each capacity, the (k, 2) loads; and the (k,) units that are paid for, or None if it has no price.
    parts
        The cost by part, if there is more to it than transport.
    """

    chosen: np.ndarray
    costs: np.ndarray
    loads: list[np.ndarray]
    overflows: list[np.ndarray | None]
    parts: dict[str, np.ndarray]

    @property
    def nominal_cost(self) -> float:
        return float(self.costs[0])

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def scaled(self, factor: float) -> "Plan":
        """The plan with a multiple of all that the set adds."""
        factors = np.array([1.0, factor])
        parts = {name: part * factors for name, part in self.parts.items()}
        return self._replace(costs=self.costs * factors, loads=[loads * factors for loads in self.loads], parts=parts)


class Plans:
    """The plans of one problem. Where costs are lines in the budget, one evaluation serves every budget."""

    def __init__(self, problem: Posed) -> None:
        self.problem, self.capacities = _for_any_allocation(problem), capacities_shown(problem)
        self._known: dict[tuple[bytes, float], Plan] = {}

    def at(self, budget: float, chosen: np.ndarray) -> Plan:
        """An allocation's plan at a budget."""
        problem = self.posed_for(budget)
        key = (chosen.astype(np.intp).tobytes(), problem.budget)
        if key not in self._known:
            self._known[key] = self._evaluated(problem, chosen)
        return self._known[key].scaled(budget / problem.budget if problem.budget else 1.0)

    def posed_for(self, budget: float) -> Posed:
        """The problem that is evaluated for a budget."""
        are_lines = self.problem.costs_are_lines
        return self.problem.at(min(1, self.problem.uncertainty.max_budget) if are_lines else budget)

    def _evaluated(self, posed: Posed, chosen: np.ndarray) -> Plan:
        fixed, k = fixed_hubs(posed, chosen), len(hub_labels(posed.network))
        open_hubs = np.arange(k) if isinstance(posed, Problem) else np.unique(chosen)
        loads, overflows = [], []
        for capacity in capacities_shown(fixed.problem):
            by_hub = np.zeros((k, 3))
            by_hub[open_hubs] = _loads(fixed.problem, capacity, fixed.chosen)
            loads.append(by_hub[:, :2])
            overflows.append(None if capacity.price is None else by_hub[:, 2])
        parts = _parts(fixed)
        if not isinstance(posed, Problem) and posed.request.opening_cost.any():
            parts["opening"] = np.array([fixed.opening_cost, 0.0])
        return Plan(chosen, np.sum(list(parts.values()), axis=0), loads, overflows, parts if len(parts) > 1 else {})


def _for_any_allocation(problem: Posed) -> Posed:
    """The problem in a form that can also cost an allocation with barred hubs, as today's may be."""
    if not isinstance(problem, Problem):
        anywhere = problem.network.replace(max_distance=None)
        return replace(problem, request=replace(problem.request, free_hubs=anywhere))
    if problem.transport.moves_costs:  # The set leaves out the barred spokes.
        return replace(problem, transport=pose(unbarred(problem.network), problem.uncertainty).transport)
    return problem


def _parts(fixed: FixedHubs) -> dict[str, np.ndarray]:
    problem, chosen = fixed.problem, fixed.chosen
    parts = {"transport": np.array(problem.transport.cost_parts(chosen))}
    if has_prices(problem.capacities):
        parts["overflow"] = np.array(problem.parts_of_terms(chosen))
    elif problem.terms:
        parts["other terms"] = np.array(problem.parts_of_terms(chosen))
    return parts


def _loads(problem: Problem, capacity: HubLimits, chosen: np.ndarray) -> np.ndarray:
    """(k, 3) each hub's load at the forecast, what the set adds to it, and the overflow that is paid for."""
    loads = problem.demands.loads(capacity.counts)
    overflow = capacity.overflow_units(problem.demands, problem.criterion, chosen)
    return np.c_[loads.nominal(chosen), loads.protection(chosen, problem.uncertainty), overflow]


def capacities_shown(problem: Posed) -> tuple[HubLimits, ...]:
    """The problem's capacities. If it has none, a page shows the outgoing loads."""
    return problem.capacities or (HubLimits(np.full(len(hub_labels(problem.network)), np.inf), "outgoing", False),)
