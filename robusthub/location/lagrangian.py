"""A lower bound over many sets of hubs, by Lagrangian relaxation of "one hub for each node".

Each node pays a *price*. An open hub refunds each node what it would save on its price there, as far as the hub's
capacity goes, and the hubs that refund most beyond their opening cost are opened. That bounds the separable cost of
`potentials` from below, whatever the prices are. Subgradient steps move the prices towards nodes that have one hub
each. Between them the separable costs move too, towards those that are tightest for the last steps' mean allocation:
at its worst demand, with each lane pointing from its origin's mean hub to its destination's. Any average of valid
separable costs is valid. Uncertain loads move in the same way, towards each hub's worst demand.
"""

from typing import NamedTuple

import numpy as np

from ..support.run import Run
from .branching import SELDOM
from .candidates import Candidates
from .costs import CostModel, HubCosts, Routing, separable_costs
from .knapsacks import Knapsacks
from .load_model import LoadModel
from .numerics import HUGE
from .potentials import Potentials
from .subgradients import Subgradients, ascend, blend, mean_allocation

#: One call of `relax` takes this many rounds, each of some steps in the prices and one in the separable costs.
ROUNDS = 12
#: Each round's steps are this share of the last round's.
DECAY = 0.85
#: The weight of the new separable costs and loads in the first round.
COST_WEIGHT = 0.45
#: The first prices come from a sample of no more than so many candidates.
MOST_RANKED = 1024


class Duals(NamedTuple):
    """What a bound is made of: (n,) prices, and [hub, node] separable costs with their rounding error."""

    prices: np.ndarray
    hubs: np.ndarray
    separable: np.ndarray
    error: float
    #: [hub, node] loads and deviations, if they have moved from those of `HubCosts`.
    loads: tuple[np.ndarray, ...] = ()

    @property
    def nbytes(self) -> int:
        return self.separable.nbytes * (1 + len(self.loads))

    def rows(self, hubs: np.ndarray) -> np.ndarray:
        """The rows of some of the hubs."""
        row_of = np.zeros(len(self.prices), dtype=np.intp)
        row_of[self.hubs] = np.arange(len(self.hubs))
        return np.asarray(row_of[hubs])


class HubBound(NamedTuple):
    """A bound and its duals. The arrays have an entry for each free candidate."""

    bound: float
    duals: Duals
    #: Bounds on the sets that hold the candidate, and on those that do not.
    if_open: np.ndarray
    if_closed: np.ndarray
    #: The share of the last steps in which it was open.
    openness: np.ndarray
    rounds: int


def first_duals(costs: HubCosts, candidates: Candidates, n_hubs: int) -> Duals:
    """Duals to start from, if about that many hubs will open: a node pays what a fairly near hub would cost it."""
    hubs = candidates.nodes
    separable = costs.separable[hubs]
    ranked = np.sort(separable[:: 1 + len(hubs) // MOST_RANKED], axis=0)
    prices = ranked[len(ranked) // (3 * n_hubs)]
    return Duals(np.where(prices < costs.barred, prices, separable.min(axis=0)), hubs, separable, costs.error)


def relax(
    model: CostModel | None,
    potentials: Potentials,
    costs: HubCosts,
    candidates: Candidates,
    duals: Duals,
    cutoff: float,
    run: Run,
) -> HubBound:
    """Raise the bound over these sets from the duals given, for a few rounds or until it reaches the cutoff.

    The demand and the loads move within the set of ``model``. Without one, they stay those of ``costs``.
    """
    hubs = candidates.nodes
    m, n = len(hubs), len(duals.prices)
    problem = _knapsacks(costs, candidates, duals)
    loads = model.loads if model and model.loads and not model.loads.is_certain else None
    volume = costs.demand.sum(axis=0) + costs.demand.sum(axis=1)
    ascent = Subgradients(
        prices=duals.prices.copy(),
        best_prices=duals.prices.copy(),
        direction=np.zeros(n),
        stride=volume / (volume.mean() or 1.0) + 0.05,
        tolls=np.zeros(m),
        deviation_tolls=np.zeros(m),
        if_open=np.full(m, -HUGE),
        if_closed=np.full(m, -HUGE),
        shares=np.zeros((m, n)),
    )
    routing = Routing(costs.demand, costs.arriving, costs.access[hubs], costs.error)
    separable, error, bound = duals.separable[duals.rows(hubs)], duals.error, -HUGE
    np.copyto(separable, costs.barred, where=routing.access >= costs.barred)
    for done in range(ROUNDS):
        pace = DECAY**done
        value = ascend(problem, separable, ascent, cutoff, error, pace)
        if value > bound:
            moved = (problem.load, problem.deviation) if loads else ()
            bound, duals = value, Duals(ascent.best_prices.copy(), hubs, separable, error, moved)
        if bound >= cutoff or run.stopped or done == ROUNDS - 1:
            break
        shares = mean_allocation(ascent.shares, separable)
        openness = ascent.shares[np.arange(m), hubs]
        if model and not model.is_nominal and done % 2 == 0:
            routing = model.routing(model.costliest_demand(hubs, shares), hubs)
        if loads:
            problem = _with_moved_loads(problem, loads, ascent.shares, openness, COST_WEIGHT * pace)
        if run.stopped:
            break
        most_open = np.argsort(-openness, kind="stable")[: 2 * round(openness.sum() + 0.5)]
        heights = potentials.around(hubs[most_open])
        # Of a lane inside one hub, the ends' own places decide the direction.
        places = shares.T @ heights[hubs] + 0.005 * heights
        tightest = separable_costs(routing, heights[hubs], places)
        blend(separable, tightest, COST_WEIGHT * pace, costs, hubs, shares, ascent.prices)
        separable, error = tightest, max(error, routing.error)
    free = np.arange(problem.required, m)
    openness = ascent.shares[free, hubs[free]]
    return HubBound(bound, duals, ascent.if_open[free], ascent.if_closed[free], openness, done + 1)


def _knapsacks(costs: HubCosts, candidates: Candidates, duals: Duals) -> Knapsacks:
    hubs, required = candidates.nodes, len(candidates.required)
    if duals.loads:
        load, deviation = (each[duals.rows(hubs)] for each in duals.loads)
    elif costs.price.any():
        load, deviation = costs.load[hubs], costs.deviation[hubs]
    else:
        load = deviation = costs.load[: len(hubs)]  # All 0.
    return Knapsacks(
        hubs=hubs,
        opening=costs.opening[hubs],
        load=load,
        deviation=deviation,
        limit=costs.limit[hubs],
        price=costs.price[hubs],
        has_deviations=bool(costs.price.any() and deviation.any()),
        required=required,
        fewest=required + candidates.picks[0],
        most=required + candidates.picks[-1],
        zone=np.append(np.zeros(required, dtype=np.intp), candidates.zone),
        n_zones=candidates.n_zones,
    )


def _with_moved_loads(
    problem: Knapsacks, model: LoadModel, shares: np.ndarray, openness: np.ndarray, weight: float
) -> Knapsacks:
    """Move the loads of the hubs that were open of late towards those that are exact for the nodes that they served."""
    rows = np.flatnonzero(openness > SELDOM)
    if not len(rows):
        return problem
    load, deviation = problem.load.copy(), problem.deviation.copy()
    for moving, exact in zip((load, deviation), model.tangents(shares[rows]), strict=True):
        moving[rows] += weight * (exact - moving[rows])
    return problem._replace(load=load, deviation=deviation)
