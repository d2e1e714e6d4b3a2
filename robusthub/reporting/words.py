"""What a page says in sentences: the finding at its top, and the inputs and the proof at its foot."""

from typing import Any

import numpy as np

from ..constraints import Capacity, MaxMoves, split_constraints
from ..constraints.hub_limits import HubLimits
from ..network import Network
from ..problem import Problem, pose
from ..studies.comparing.comparison import excess_pct
from ..support.display import amount, count, percent
from ..support.labels import names, printable
from ..support.tolerances import is_overloaded
from ..uncertainty import Ellipsoid, GammaBudget, NormBall, Scenarios, UncertaintySet
from .course import Course

MOST_NAMES = 5
CAUSES = {"time_limit": "the time ran out", "interrupted": "the search was interrupted"}


def headline(network: Network, course: Course) -> str:
    """Who moves, in a few words."""
    moved, nodes = course.at(course.budget).moved, count(len(network.nodes), "node")
    if not len(moved):
        return "Protection moves no node to another hub"
    return f"Protection moves {len(moved):,} of {nodes} to another hub"


def finding(network: Network, course: Course, capacities: list[HubLimits], today: np.ndarray | None) -> list[str]:
    """What protection costs and saves at the course's budget, and who moves."""
    budget, stage = course.budget, course.at(course.budget)
    problem, sentences = pose(network, course.uncertainty.with_budget(budget)), []
    if budget < (own := course.uncertainty.budget):
        impossible = course.exhausted or course.impossible
        verdict = "No allocation keeps within the capacities at" if impossible else "This page does not reach"
        sentences += [f"{verdict} a budget of {own:.6g}."]
    if len(stage.moved):
        sentences += [f"At a budget of {budget:.6g}, the robust allocation moves {_movers(network, stage.moved)}."]
        price, gain = _trade(problem, stage.nominal, stage.robust, capacities)
        has_room = today is None and len(sentences) == 1  # Three sentences are enough.
        sentences += [f"{price}. In {gain}." if has_room else f"{price}; in {gain}."]
    else:
        reason = (
            "the allocation that is cheapest for the forecast is also the safest, so protection costs nothing"
            if budget
            else "demand is taken to be as forecast"
        )
        sentences += [f"At a budget of {budget:.6g} no node moves: {reason}.", _next_change(network, course)]
    if today is not None:
        sentences += [_against_today(problem, today, stage.robust, capacities)]
    if stage.status != "optimal":
        sentences += [f"This is not proven: an allocation may cost up to {percent(100 * stage.optimality_gap)} less."]
    return sentences


def _movers(network: Network, moved: np.ndarray) -> str:
    """The nodes by name. Of too many to name, the busiest."""
    if len(moved) > MOST_NAMES:
        traffic = network.demand.sum(axis=0) + network.demand.sum(axis=1)
        moved = moved[np.argsort(-traffic[moved], kind="stable")]
    listed = _listed([network.nodes[node] for node in moved])
    noun = "node" if len(moved) == 1 else "nodes"
    return f"{noun} {listed}" if listed[:1].isdigit() else listed  # A bare number would read as a count.


def _listed(labels: list[Any], most: int = MOST_NAMES) -> str:
    texts = [printable(label) for label in labels]
    *others, last = texts if len(texts) <= most else [*texts[: most - 1], f"{len(texts) - most + 1:,} more"]
    return f"{', '.join(others)} and {last}" if others else last


def _trade(problem: Problem, nominal: np.ndarray, robust: np.ndarray, capacities: list[HubLimits]) -> tuple[str, str]:
    """Two clauses: the price of protection, and what it buys, to follow the word `in`."""
    (cheapest, exposure), (paid, protection) = problem.cost_parts(nominal), problem.cost_parts(robust)
    exposed, guarded = cheapest + exposure, paid + protection
    price = f"If demand is as forecast, that costs {_difference(paid, cheapest)} than the cheapest, nominal allocation"
    if overloaded := _overloads(problem, nominal, capacities):
        return price, f"return it keeps every hub within its capacity, while the nominal one {overloaded}"
    if exposed <= guarded:
        return price, "the worst case it saves nothing"
    gap2 = percent(excess_pct(exposed, guarded))
    return price, f"the worst case it saves {amount(exposed - guarded)}: the nominal one would cost {gap2} more"


def _difference(cost: float, base: float) -> str:
    excess = excess_pct(cost, base)
    if excess == 0:
        return "no more"
    return f"{amount(abs(cost - base))} ({percent(abs(excess))}) {'more' if excess > 0 else 'less'}"


def _overloads(problem: Problem, chosen: np.ndarray, capacities: list[HubLimits]) -> str:
    """Which hubs an allocation can load past a protected capacity, if any."""
    excess = np.zeros(len(problem.network.hubs))
    for capacity in capacities:
        if capacity.protected:
            worst = problem.demands.worst_loads(capacity.counts, chosen)
            for hub in np.flatnonzero(is_overloaded(worst, capacity.limit, len(chosen))):
                excess[hub] = max(excess[hub], excess_pct(worst[hub], capacity.limit[hub]))
    hubs = [problem.network.hubs[hub] for hub in np.flatnonzero(excess)]
    return f"can overload {_listed(hubs)} by up to {percent(excess.max())}" if hubs else ""


def _next_change(network: Network, course: Course) -> str:
    later = [stage for stage in course.stages if stage.end > course.budget and len(stage.moved)]
    if later:
        movers = _movers(network, later[0].moved)
        before = max(stage.end for stage in course.stages if stage.end < later[0].end)
        if course.is_grid:
            return f"The first move, of {movers}, comes between the budgets {before:.6g} and {later[0].end:.6g}."
        return f"The first move, of {movers}, comes at a budget of {before:.6g}."
    if course.constant:
        return "That holds at every budget."
    last = course.end
    if course.exhausted:
        return f"None moves up to a budget of {last:.6g}, the largest at which the capacities were met."
    return f"No move was found up to a budget of {last:.6g}."


def _against_today(problem: Problem, today: np.ndarray, robust: np.ndarray, capacities: list[HubLimits]) -> str:
    if not (differing := int((today != robust).sum())):
        return "Today's allocation is the robust one."
    excess = _difference(problem.cost(today), problem.cost(robust))
    nodes = count(differing, "node")
    overloaded = _overloads(problem, today, capacities)
    faults = f"costs {excess} in its worst case" + (overloaded and f" and {overloaded}")
    return f"Today's allocation differs from the robust one at {nodes}: it {faults}."


def inputs(network: Network, course: Course, constraints: Any) -> list[tuple[str, str]]:
    """What the page was made from, as terms and their descriptions."""
    lanes = count(np.count_nonzero(network.demand), "lane")
    rows = [
        ("Network", f"{count(len(network.nodes), 'node')}; a demand of {amount(network.demand.sum())} on {lanes}"),
        ("Hubs", names(network.hubs, 400)),
        ("Set of demands", _described(course.uncertainty)),
    ]
    spokes = network.allowed[[node not in network.hubs for node in network.nodes]]
    if barred := np.count_nonzero(~spokes):
        rows += [("Allowed hubs", f"{barred:,} of {count(spokes.size, 'choice')} barred")]
    values, functions = split_constraints(constraints)
    for value in values:
        if isinstance(value, Capacity):
            rows += [("Capacity", "for every demand in the set" if value.protected else "at the forecast")]
        elif isinstance(value, MaxMoves):
            rows += [("Moves", f"at most {value.most:,}")]
    if functions:
        rows += [("Other constraints", count(len(functions), "function"))]
    return rows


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
        case _:
            shape = type(uncertainty).__name__
    return f"{shape}; budget {uncertainty.budget:.6g}"


def proof(course: Course) -> str:
    """What is proven of a course, and what is not."""
    stages = course.stages
    if doubtful := [stage.optimality_gap for stage in stages if stage.status != "optimal"]:
        cause = CAUSES.get(course.status, "the method gives no proof")
        text = (
            f"{len(doubtful):,} of {count(len(stages), 'allocation')} could not be proven optimal: {cause}. "
            f"At most {percent(100 * max(doubtful))} is left to gain. A note under the slider marks each."
        )
    else:
        scope = f"each of {count(len(stages), 'budget')}" if course.is_grid else "every budget"
        text = f"The allocations are proven optimal at {scope} from 0 to {course.end:.6g}."
    if course.exhausted:
        beyond = "at the next budget of the grid" if course.is_grid else "beyond that"
        text += f" No allocation keeps within the capacities {beyond}."
    elif course.stopped:
        text += f" Larger budgets are left out: {CAUSES.get(course.stopped, 'no allocation was found for them')}."
    return text
