"""Which limits an allocation breaks, in words that end a sentence. They are empty if it breaks none."""

import numpy as np

from ..free_hubs import FreeHubs
from ..network import Network
from ..studies.comparing.comparison import excess_pct
from ..studies.posing import Posed, hub_labels
from ..support.display import count, percent
from ..support.labels import in_a_sentence
from ..support.tolerances import is_overloaded
from .plans import Plan, Plans


def faults(problem: Posed, plans: Plans, plan: Plan) -> str:
    """All that keeps an allocation from being an answer to a problem."""
    network, chosen = problem.network, plan.chosen
    is_barred = _barred(network, chosen)
    found = [overloads(plans, plan), f"has {count(is_barred.sum(), 'node')} at a barred hub" if is_barred.any() else ""]
    if isinstance(network, FreeHubs):
        found.append(_other_hubs(network, np.unique(chosen)))
    if not any(found) and not plans.problem.at(problem.budget).is_feasible(chosen):
        return "breaks a constraint"
    return " and ".join(filter(None, found))


def overloads(plans: Plans, plan: Plan) -> str:
    """Which hubs an allocation loads past a hard capacity, at the demands for which that capacity holds."""
    labels = hub_labels(plans.problem.network)
    excess, verb = np.zeros(len(labels)), "overloads"
    for capacity, loads in zip(plans.capacities, plan.loads, strict=True):
        held = loads.sum(axis=1) if capacity.protected else loads[:, 0]
        is_over = is_overloaded(held, capacity.limit, len(plan.chosen)) & (capacity.price is None)
        for hub in np.flatnonzero(is_over):
            excess[hub] = max(excess[hub], excess_pct(held[hub], capacity.limit[hub]))
            verb = "can overload" if capacity.protected else verb
    hubs = [labels[hub] for hub in np.flatnonzero(excess)]
    return f"{verb} {in_a_sentence(hubs)} by up to {percent(excess.max())}" if hubs else ""


def _barred(network: Network | FreeHubs, chosen: np.ndarray) -> np.ndarray:
    """(n,) mask of the nodes that may not use their hub. A free hub must be in reach, and must serve itself."""
    nodes = np.arange(len(chosen))
    if isinstance(network, Network):
        return ~network.allowed[nodes, chosen]
    apart = np.maximum(network.region.distance[nodes, chosen], network.region.distance[chosen, nodes])
    is_too_far = apart > (np.inf if network.max_distance is None else network.max_distance)
    return is_too_far | (np.isin(nodes, chosen) & (chosen != nodes))


def _other_hubs(free: FreeHubs, hubs: np.ndarray) -> str:
    """How some hubs differ from all that may be chosen."""
    if free.n_hubs not in (None, len(hubs)):
        return f"has {count(len(hubs), 'hub')}, not {free.n_hubs:,}"
    if len(lacking := np.setdiff1d(free.positions(free.required), hubs)):
        return f"has no hub at {in_a_sentence([free.nodes[hub] for hub in lacking])}"
    strangers = [free.nodes[hub] for hub in np.setdiff1d(hubs, free.positions(free.candidates))]
    return f"uses {in_a_sentence(strangers)}, outside the candidates" if strangers else ""
