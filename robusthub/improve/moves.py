"""Improving an allocation by moving one node at a time."""

import math
from collections.abc import Iterator

import numpy as np

from ..network import access_costs
from ..problem import Problem
from ..support.run import Run
from ..support.tolerances import TIE
from ..terms.base import Tangent


def hub_costs(tangent: Tangent, chosen: np.ndarray) -> np.ndarray:
    """(n, k) cost of a node's lanes and of its choice at each hub, while the other nodes stay."""
    demand, to_others, from_others = tangent.demand, tangent.transfer[:, chosen].T, tangent.transfer[chosen]
    costs = access_costs(tangent, demand) + demand @ to_others + demand.T @ from_others + tangent.prices
    return costs - demand.diagonal()[:, None] * (to_others + from_others)  # A node's own lane moves with it.


def move_costs(tangent: Tangent, allowed: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """(n, k) change in the tangent's cost if one node alone moves to a hub; inf if it cannot."""
    costs = hub_costs(tangent, chosen)
    nodes = np.arange(len(chosen))
    change = np.where(allowed, costs - costs[nodes, chosen][:, None], np.inf)
    change[nodes, chosen] = np.inf
    return change


def least_changes(problem: Problem, chosen: np.ndarray) -> np.ndarray:
    """(n, k) the least that the cost changes if one node alone moves to a hub, since no tangent is above the cost."""
    return move_costs(problem.tangent(chosen), problem.network.allowed, chosen)


def feasible_trials(problem: Problem, chosen: np.ndarray, moves: np.ndarray, run: Run) -> Iterator[np.ndarray]:
    """``chosen`` after each (node, hub) move that keeps the constraints. It may change between trials."""
    for node, hub in moves:
        if run.stopped:
            return
        trial = chosen.copy()
        trial[node] = hub
        if problem.is_feasible(trial):
            yield trial


def polish(problem: Problem, chosen: np.ndarray, run: Run, most_nominal: float = math.inf) -> np.ndarray:
    """Move single nodes while the cost falls, and the nominal cost stays within ``most_nominal``.

    Only the moves that save at the tangent are evaluated, since no other can save.
    """
    chosen = chosen.copy()
    nominal, protection = problem.cost_parts(chosen)
    cost, improved = nominal + protection, True
    while improved and not run.stopped:
        candidates = problem.network.allowed
        if most_nominal < math.inf:
            candidates = least_changes(problem.at_forecast(), chosen) <= most_nominal - nominal
            if not candidates.any() or run.stopped:
                break
        change = least_changes(problem, chosen)
        moves = np.argwhere(candidates & (change < -TIE * cost))
        improved = False
        for trial in feasible_trials(problem, chosen, moves[np.argsort(change[tuple(moves.T)], kind="stable")], run):
            parts = problem.cost_parts(trial)
            if sum(parts) < cost * (1 - TIE) and parts[0] <= most_nominal:
                chosen[:], nominal, cost, improved = trial, parts[0], sum(parts), True
    return chosen
