"""Why a request for hubs cannot be met. Every claim is proven."""

import numpy as np

from ..constraints.hub_limits import HubLimits
from ..constraints.words import AT_A_PRICE, shortfall
from ..errors import InfeasibleError
from ..problem import pose
from ..support.display import amount, count
from ..support.labels import quote
from ..support.run import Run
from ..terms.loads import node_loads
from .problem import LocationProblem
from .request import LEEWAY, Request


def check_capacities(problem: LocationProblem, run: Run) -> None:
    """Raise InfeasibleError if counting shows that a required hub, one node, or the whole demand does not fit."""
    for capacity in problem.request.hard_capacities:
        _check_at_forecast(problem.request, capacity)
        if capacity.protected and problem.protects_loads and not run.stopped:
            _check_over_set(problem, capacity, run)


def too_few_to_reach(request: Request, fewest: int) -> InfeasibleError:
    """The error for a request whose nodes need ``fewest`` hubs to be within reach of one."""
    return InfeasibleError(
        f"No choice of {count(request.candidates.most, 'hub')} keeps every node within max_distance, "
        f"{request.max_distance:,.10g}, of its hub: that takes at least {fewest:,}. "
        "Raise max_distance, or allow more hubs."
    )


def no_choice(request: Request, has_set: bool) -> InfeasibleError:
    """The error for a request that the search has proven impossible."""
    limits, remedies, sets = [], [], request.candidates
    if request.max_distance is not None:
        limits.append(f"every node within max_distance, {request.max_distance:,.10g}, of its hub")
        remedies.append("raise max_distance")
    if request.hard_capacities:
        protected = has_set and any(capacity.protected for capacity in request.hard_capacities)
        limits.append("every load within its capacity" + (" at every demand in the set" if protected else ""))
        remedies += ["raise the capacities", "lower the budget"] if protected else ["raise the capacities"]
    hubs = count(sets.most, "hub") if sets.fewest == sets.most else "hubs"
    advice = ", or ".join(remedies + _more_hubs(request))
    way_on = f" {AT_A_PRICE}" if request.hard_capacities else ""
    return InfeasibleError(f"No choice of {hubs} keeps {' and '.join(limits)}. {advice.capitalize()}.{way_on}")


def _more_hubs(request: Request) -> list[str]:
    """The remedy of opening more hubs, if there can be more."""
    available = len(request.candidates.nodes)
    if request.candidates.most < available:
        return ["allow more hubs"]
    return ["name more candidates"] if available < len(request.region.nodes) else []


def _largest(limit: np.ndarray, required: np.ndarray, free: np.ndarray, picks: int) -> np.ndarray:
    """The required hubs, and the free ones with the largest limits."""
    return np.concatenate([required, free[np.argsort(-limit[free], kind="stable")[:picks]]])


def _check_at_forecast(request: Request, capacity: HubLimits) -> None:
    nodes, sets = request.region.nodes, request.candidates
    loads = node_loads(request.region.demand, capacity.counts)
    room = capacity.limit * LEEWAY - loads
    for hub in sets.required[room[sets.required] < 0]:
        raise InfeasibleError(
            f"The required hub {quote(nodes[hub])} serves itself, with a load of {amount(loads[hub])}, "
            f"but its capacity is {amount(capacity.limit[hub])}. Raise that, or do not require it. {AT_A_PRICE}"
        )
    fits = loads <= room[:, None]
    np.fill_diagonal(fits, room >= 0)
    for node in np.flatnonzero(~(fits & request.reach).any(axis=0)):
        near = "" if request.max_distance is None else " within max_distance"
        raise InfeasibleError(
            f"Node {quote(nodes[node])} has a load of {amount(loads[node])}, and no candidate{near} has room for it "
            f"beside its own load. Raise the capacities. {AT_A_PRICE}"
        )
    hubs = _largest(capacity.limit, sets.required, sets.free[room[sets.free] >= 0], sets.picks[-1])
    total = capacity.limit[hubs].sum()
    if total * LEEWAY < loads.sum():
        advice = ", or ".join(["Raise the capacities", *_more_hubs(request)])
        raise InfeasibleError(
            f"The loads sum to {amount(loads.sum())}, but {count(len(hubs), 'hub')} can hold {amount(total)} at most. "
            f"{advice}. {AT_A_PRICE}"
        )


def _check_over_set(problem: LocationProblem, capacity: HubLimits, run: Run) -> None:
    """Count as for fixed hubs. If the largest hubs fall short, with every node free to use any, so do all others."""
    request, sets, outline = problem.request, problem.request.candidates, problem.outline
    hubs = _largest(capacity.limit, sets.required, sets.free, sets.picks[-1])
    network = request.region.with_hubs([request.region.nodes[hub] for hub in hubs]).replace(allowed=None)
    largest = pose(network, None, capacity.of_hubs(hubs)).against(outline.demands.at(outline.load_budget).on(network))
    if reason := shortfall(largest.constraints, run):
        raise InfeasibleError(
            f"No choice of hubs keeps every load within its capacity at every demand in the set, not even the "
            f"{len(hubs):,} with the most room. {reason} Raise the capacities, or lower the budget. {AT_A_PRICE}"
        )
