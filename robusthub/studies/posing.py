"""A study's problem, with fixed hubs or free ones, and the few things in which the two differ.

With fixed hubs an allocation is the position of each node's hub among the hubs. With free hubs it is the position
among the nodes. Either way, two allocations differ exactly where a node changes hub.
"""

from typing import Any, TypeAlias

import numpy as np

from ..constraints import Constraints
from ..free_hubs import FreeHubs
from ..location.problem import FixedHubs, LocationProblem, pose_location
from ..location.ties import drift_hubs
from ..network import Network
from ..problem import Problem, pose
from ..solution import Solution
from ..solving.ties.moves import drift
from ..support import checks
from ..support.labels import Labels
from ..support.run import Run
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set

Posed: TypeAlias = Problem | LocationProblem


def pose_study(
    network: Any,
    uncertainty: UncertaintySet | None,
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
) -> Posed:
    """The problem of a study's arguments, which it checks. ``network`` is a `Network` or `FreeHubs`."""
    if isinstance(network, FreeHubs):
        return pose_location(network, uncertainty, constraints, criterion, is_timed=time_limit is not None)
    advice = "A Region becomes one through .with_hubs(hubs). To let each solve choose, give .with_free_hubs(n_hubs)."
    network = checks.instance(network, "network", Network, advice)
    return pose(network, None if uncertainty is None else as_set(uncertainty, network), constraints, criterion)


def set_for(problem: Posed, uncertainty: Any) -> UncertaintySet:
    """The ``uncertainty`` argument of a study, in the order of a problem's nodes."""
    return as_set(uncertainty, problem.network) if isinstance(problem, Problem) else problem.as_set(uncertainty)


def hub_labels(network: Network | FreeHubs) -> Labels:
    """What the positions in an allocation stand for."""
    return network.hubs if isinstance(network, Network) else network.nodes


def chosen_in(problem: Posed, solution: Solution) -> np.ndarray:
    """A solution's allocation, in the problem's terms."""
    return solution.hub_positions if isinstance(problem, Problem) else problem.chosen_in(solution)


def fixed_hubs(problem: Posed, chosen: np.ndarray) -> FixedHubs:
    """An allocation in the terms of its own hubs."""
    return FixedHubs(problem, chosen) if isinstance(problem, Problem) else problem.fixed(chosen)


def drifted(problem: Posed, chosen: np.ndarray, target: np.ndarray, run: Run) -> np.ndarray:
    """The allocation with each node moved to its hub in ``target``, where that costs nothing."""
    if isinstance(problem, Problem):
        return drift(problem, chosen, target, run)
    return drift_hubs(problem, chosen, target, run)
