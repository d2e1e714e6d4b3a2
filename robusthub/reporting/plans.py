"""What the allocations of one page cost, and how they load the hubs. Each is evaluated once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..constraints.hub_limits import HubLimits
from ..network import unbarred
from ..problem import Problem, pose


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
    overflows: list[list[float] | None]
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
        return self._replace(costs=self.costs * factors, loads=[loads * factors for loads in self.loads])


class Plans:
    """The plans of one problem. Where costs are lines in the budget, one evaluation serves every budget."""

    def __init__(self, problem: Problem) -> None:
        if problem.transport.moves_costs:  # Today's allocation may use a barred spoke, whose cost can rise too.
            problem = replace(problem, transport=pose(unbarred(problem.network), problem.uncertainty).transport)
        self.problem = problem
        self.capacities = capacities_shown(problem)
        self._known: dict[tuple[bytes, float], Plan] = {}

    def at(self, budget: float, chosen: np.ndarray) -> Plan:
        """An allocation's plan at a budget."""
        problem = self.posed_for(budget)
        key = (chosen.astype(np.intp).tobytes(), problem.budget)
        if key not in self._known:
            self._known[key] = self._evaluated(problem, chosen)
        return self._known[key].scaled(budget / problem.budget if problem.budget else 1.0)

    def posed_for(self, budget: float) -> Problem:
        """The problem that is evaluated for a budget."""
        are_lines = self.problem.costs_are_lines
        return self.problem.at(min(1, self.problem.uncertainty.max_budget) if are_lines else budget)

    def _evaluated(self, problem: Problem, chosen: np.ndarray) -> Plan:
        counted = [problem.demands.loads(capacity.counts) for capacity in self.capacities]
        loads = [np.c_[each.nominal(chosen), each.protection(chosen, problem.uncertainty)] for each in counted]
        overflows = [_overflows(problem, capacity, chosen) for capacity in self.capacities]
        costs, parts = np.array(problem.cost_parts(chosen)), {}
        if problem.terms:
            transport = np.array(problem.transport.cost_parts(chosen))
            parts = {"transport": transport, "overflow" if any(overflows) else "other terms": costs - transport}
        return Plan(chosen, costs, loads, overflows, parts)


def _overflows(problem: Problem, capacity: HubLimits, chosen: np.ndarray) -> list[float] | None:
    if capacity.price is None:
        return None
    terms = capacity.overflows(problem.demands, problem.criterion)
    return [float(terms[hub].units(chosen)) if hub in terms else 0.0 for hub in range(len(capacity.limit))]


def capacities_shown(problem: Problem) -> tuple[HubLimits, ...]:
    """The problem's capacities. If it has none, a page shows the outgoing loads."""
    return problem.capacities or (HubLimits(np.full(len(problem.network.hubs), np.inf), "outgoing", False),)
