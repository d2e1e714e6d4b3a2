"""What a report says at its foot: its inputs, and what is proven."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..constraints import Capacity, MaxMoves, split_constraints
from ..free_hubs import FreeHubs
from ..network import Network
from ..studies.paths.budget_path import BudgetPath
from ..studies.posing import Posed
from ..support.display import amount, count, percent
from ..support.labels import names
from ..uncertainty import (
    BoxedBall,
    ConvexSet,
    CVaR,
    Ellipsoid,
    GammaBudget,
    Hose,
    NormBall,
    Scenarios,
    UncertainCosts,
    UncertaintySet,
)

CAUSES = {"time_limit": "the time ran out", "interrupted": "the search was interrupted"}


def inputs(problem: Posed, constraints: Any) -> list[tuple[str, str]]:
    """What the page was made from, as terms and their descriptions."""
    network = problem.network
    demand = (network if isinstance(network, Network) else network.region).demand
    lanes = count(np.count_nonzero(demand), "lane")
    rows = [
        ("Network", f"{count(len(network.nodes), 'node')}; a demand of {amount(demand.sum())} on {lanes}"),
        *(_fixed_hubs(network) if isinstance(network, Network) else _free_hubs(network)),
        ("Uncertain costs" if problem.uncertainty.moves_costs else "Set of demands", _described(problem.uncertainty)),
    ]
    values, functions = split_constraints(constraints)
    for value in values:
        if isinstance(value, Capacity):
            rows += [("Capacity", _capacity_in_words(value))]
        elif isinstance(value, MaxMoves):
            rows += [("Moves", f"at most {value.most:,}")]
    if functions:
        rows += [("Other constraints", count(len(functions), "function"))]
    return rows


def _fixed_hubs(network: Network) -> list[tuple[str, str]]:
    rows = [("Hubs", names(network.hubs, 400))]
    spokes = network.allowed[[node not in network.hubs for node in network.nodes]]
    if barred := np.count_nonzero(~spokes):
        rows += [("Allowed hubs", f"{barred:,} of {count(spokes.size, 'choice')} barred")]
    return rows


def _free_hubs(free: FreeHubs) -> list[tuple[str, str]]:
    number = "as many as pay" if free.n_hubs is None else f"{free.n_hubs:,}"
    rows = [("Hubs", f"{number}, chosen at each budget from {count(len(free.candidates), 'candidate')}")]
    if free.required:
        rows += [("Required hubs", names(free.required, 400))]
    if free.max_distance is not None:
        rows += [("Farthest hub", amount(free.max_distance))]
    return rows


def _capacity_in_words(capacity: Capacity) -> str:
    if (price := capacity.overflow_price) is None:
        return "for every demand in the set" if capacity.protected else "at the forecast"
    return f"may be passed, at {f'{amount(price)} a unit' if isinstance(price, float) else 'a price for each hub'}"


def _described(uncertainty: UncertaintySet) -> str:
    match uncertainty:
        case NormBall():
            shape = f"a ball around the forecast, with p = {uncertainty.p:g}"
        case GammaBudget():
            shape = "as many lanes stray in full as the budget says"
        case Ellipsoid():
            shape = "an ellipsoid around the forecast, in which lanes stray together"
        case Scenarios():
            shape = f"mixes of the forecast and {count(len(uncertainty.stack), 'scenario')}"
        case BoxedBall():
            shape = f"a ball around the forecast, with p = {uncertainty.p:g}, in which no lane strays past its sigma"
        case CVaR():
            tail = f"{100 * (1 - uncertainty.level):.6g}% of {count(len(uncertainty.stack), 'scenario')}"
            shape = f"the worst case mixes the forecast and the mean of the costliest {tail}"
        case Hose():
            totals = "sends more, or receives more," if uncertainty.totals == "apart" else "has more traffic"
            shape = f"no node {totals} than at the forecast"
            shape += "" if uncertainty.sigma is None else ", and each lane stays near its forecast"
        case ConvexSet():
            shape = "the demands that meet some convex constraints"
        case UncertainCosts():
            most = ", each by no more than its share" if uncertainty.boxed else ""
            shape = f"the unit costs of spokes and links rise within a ball with p = {uncertainty.p:g}{most}"
        case _:
            shape = type(uncertainty).__name__
    return f"{shape}; budget {uncertainty.budget:.6g}"


def about(path: BudgetPath) -> dict[str, str]:
    """What is proven of a path and, for a grid, why it is no frontier."""
    if path.problem.costs_are_lines:
        reason = f"The frontier is not traced, since {CAUSES.get(path.stopped, 'no allocation was found for it')}"
    elif path.problem.uncertainty.linear_in_budget:
        reason = "A cost with overflow has no frontier"
    else:
        reason = "This set has no frontier"
    return {"proof": _proof(path), "noFrontier": reason}


def _proof(path: BudgetPath) -> str:
    ranges = path.ranges
    if doubtful := [each for each in ranges if each.status != "optimal"]:
        cause = CAUSES.get(path.status, "the method gives no proof")
        text = (
            f"{len(doubtful):,} of {count(len(ranges), 'allocation')} could not be proven optimal: {cause}. "
            f"At most {percent(100 * max(each.optimality_gap for each in doubtful))} is left to gain. "
            "A note under the slider marks each."
        )
        if path.finding and path.finding.status == "optimal":
            text = f"The finding is proven. Of the rest, {text}"
    elif path.constant:
        text = "The allocations are proven optimal at every budget."
    else:
        scope = f"each of {count(len(ranges), 'budget')}" if path.is_grid else "every budget"
        text = f"The allocations are proven optimal at {scope} from 0 to {path.end:.6g}."
    if path.exhausted:
        beyond = "at the next budget of the grid" if path.is_grid else "beyond that"
        text += f" No allocation keeps within the capacities {beyond}."
    elif path.stopped:
        which = "Other" if path.is_grid else "Larger"
        text += f" {which} budgets are left out: {CAUSES.get(path.stopped, 'no allocation was found for them')}."
    return text


def left_out(sets: Sequence[str]) -> str:
    """Which of the other sets the page lacks. Empty if it has them all."""
    return f"The page leaves out {' and '.join(sets)}, for which nothing was solved in time." if sets else ""
