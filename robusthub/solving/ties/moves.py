"""Moves of single nodes that cost nothing."""

import numpy as np

from ...improve.moves import feasible_trials, least_changes, polish
from ...network import nearest_hubs
from ...problem import Problem
from ...support.run import Run
from ...support.tolerances import TIE


def safer_tie(problem: Problem, chosen: np.ndarray, run: Run) -> np.ndarray:
    """Move single nodes while the cost falls, at no extra nominal cost."""
    nominal = problem.at_forecast().cost(chosen)
    return polish(problem, chosen, run, most_nominal=nominal * (1 + TIE))


def drift(problem: Problem, chosen: np.ndarray, target: np.ndarray, run: Run) -> np.ndarray:
    """Move each node to its hub in ``target`` where that raises neither the nominal cost nor the cost."""
    nodes, chosen = np.flatnonzero(chosen != target), chosen.copy()
    if not len(nodes):
        return chosen
    nominal, protection = problem.cost_parts(chosen)
    cost = nominal + protection
    nodes = nodes[least_changes(problem, chosen)[nodes, target[nodes]] <= TIE * cost]
    if len(nodes):
        nodes = nodes[least_changes(problem.at_forecast(), chosen)[nodes, target[nodes]] <= TIE * cost]
    for trial in feasible_trials(problem, chosen, np.column_stack([nodes, target[nodes]]), run):
        parts = problem.cost_parts(trial)
        if parts[0] <= nominal * (1 + TIE) and sum(parts) <= cost * (1 + TIE):
            chosen[:] = trial
    return chosen


def park_idle_nodes(problem: Problem, chosen: np.ndarray) -> np.ndarray:
    """Put each node that has no demand and no uncertainty at its nearest hub, in case it gets some."""
    idle, chosen = problem.transport.idle_nodes(), chosen.copy()
    if not idle.any():
        return chosen
    nearest = nearest_hubs(problem.network)
    nodes = np.flatnonzero(idle & (chosen != nearest))
    for trial in feasible_trials(problem, chosen, np.column_stack([nodes, nearest[nodes]]), Run()):
        if problem.cost_of_terms(trial) <= problem.cost_of_terms(chosen):
            chosen[:] = trial
    return chosen
