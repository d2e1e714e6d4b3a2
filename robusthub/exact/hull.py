"""The exact robust optimum for a norm ball, from a few nominal-style searches.

An allocation is a point (A, N): its nominal cost, and its risk ``||sigma * f||_q``. Both A and N^q are sums
over lanes, and the worst case ``A + Q * N`` is concave in the two, so an optimum lies on the lower hull of
the points (N^q, A). Minimising ``A + weight * N^q`` finds a point of that hull, and a *cut*: a line that no
allocation lies below. The cuts hold at every budget, so one hull serves a whole sweep or frontier.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..evaluate import Line
from ..improve.incumbent import Incumbent
from ..improve.presolve import undominated
from ..improve.stop import Stop
from ..support.run import Run
from ..support.tolerances import TIE
from ..terms.lane_sums import cost_and_risk, route_sums
from ..terms.transport import Transport
from .dead_ends import drop_common_dead_ends
from .lanes import Penalty, lanes_of
from .search import KERNELS, Search

# A long search shows its allocation twice a second, and polishes it for this long first.
POLISH_SECONDS = 0.05
# Settling nodes for all searches at once pays from this size. Higher powers of a small risk would underflow there.
MANY_NODES, LARGEST_SHARED_POWER = 300, 4


class Cut(NamedTuple):
    """Every allocation has ``A >= level - weight * (N / radius)^q``."""

    level: float
    weight: float = 0.0
    radius: float = 1.0

    def least_nominal(self, risk: float, q: float) -> float:
        if self.weight == 0 or risk == 0:
            return self.level
        power = q * math.log(risk / self.radius) if risk != self.radius else 0.0
        return self.level - self.weight * math.exp(power) if power < 300 else -math.inf


@dataclass
class Segment:
    """The risks between two known points, with a cut for each end. The safest has no ``safer`` point."""

    safer: Line | None
    cheaper: Line
    steep: Cut
    flat: Cut
    #: The budgets at which a search here has found nothing new.
    asked: set[float] = field(default_factory=set)


def crossing(steep: Cut, flat: Cut, q: float) -> float:
    """The risk below which the steep cut is the stronger. Rounded down, where the flat cut is still exact."""
    if steep.weight == 0:
        return 0.0
    if q == math.inf:
        return steep.radius * (1 - 1e-15)
    weight = steep.weight - (flat.level - flat.least_nominal(steep.radius, q))
    rise = steep.level - flat.level
    if weight <= 0 or rise <= 0:
        return math.inf if rise > 0 else 0.0
    return steep.radius * (rise / weight) ** (1 / q) * (1 - 1e-15)


class Hull:
    """Proves the optimum of a plain problem at any budget, if it is nominal or its set has a ``lane_sigma``.

    ``slack`` is the relative gap at which to stop. ``nominal`` is the nominal problem's best allocation
    and bound, if they are known.
    """

    name = "exact"

    def __init__(self, transport: Transport, slack: float, nominal: tuple[np.ndarray, float] | None) -> None:
        network, self._bound_set = transport.network, transport.bound_set
        self.network, self.slack, self._nominal = network, slack, nominal
        q = float(self._bound_set.norm or 2)  # A whole number would make Numba compile every kernel again.
        # Beyond this, a power is all rounding, and the norm is within 1e-7 of the largest entry.
        self.q = math.inf if q > 2e8 else q
        self.alive = undominated(network, network.allowed)
        self.points: list[Line] = []
        self.segments: list[Segment] = []
        self.least_risk = 0.0
        self._stop: Stop | None = None

    @property
    def sigma(self) -> np.ndarray:
        assert self._bound_set.lane_sigma is not None
        return self._bound_set.lane_sigma

    def solve(self, best: Incumbent, run: Run) -> Stop | None:
        """Bring the incumbent to a proven optimum at its budget, or as near as the run allows."""
        self._stop = None
        if KERNELS.wait(run):
            self._solve(best, best.problem.transport.bound_set.radius, run)
        return self._stop

    def _solve(self, best: Incumbent, budget: float, run: Run) -> None:
        if budget and self.q == 1:  # The worst demand is the same for every allocation.
            self._search(best, run, self.network.demand + budget * self.sigma, Penalty(), best.start)
            return
        if self._nominal is None:
            search = self._search(best, run, self.network.demand, Penalty(), best.start)
            if run.stopped:  # Half a proof is no base for the next budget.
                return
            self._nominal = search.chosen, max(search.bound, 0.0)
        chosen, least_nominal = self._nominal
        best.raise_bound(least_nominal)
        if not budget:
            best.offer(chosen)
            return
        if not self.points:
            self._begin(chosen, Cut(least_nominal), run)
        point = min(self.points, key=lambda point: point.cost(budget))
        best.offer(point.chosen, point.cost(budget))
        while True:
            bounds = [
                max(self._bound(segment, budget), least_nominal + budget * self._ends(segment)[0])
                for segment in self.segments
            ]
            best.raise_bound(min(least_nominal + budget * self.points[0].protection, *bounds))
            unsettled = [
                at
                for at, segment in enumerate(self.segments)
                if bounds[at] < best.cost * (1 - 2 * self.slack) and budget not in segment.asked
            ]
            if not unsettled or run.stopped:
                return
            self._refine(min(unsettled, key=bounds.__getitem__), budget, best, run)

    def _begin(self, chosen: np.ndarray, cut: Cut, run: Run) -> None:
        cheapest = self._point(chosen)
        if len(chosen) >= MANY_NODES and self.q <= LARGEST_SHARED_POWER and cheapest.protection:
            self._settle_nodes(cheapest, run)
        collection, distribution = (
            np.where(self.alive, costs, np.inf).min(axis=1)
            for costs in (self.network.collection, self.network.distribution)
        )
        one_hub = np.zeros(len(chosen), dtype=np.intp)
        _, self.least_risk = route_sums(
            self.network.demand, self.sigma, self.q, collection, one_hub, distribution[None]
        )
        self.segments.append(Segment(None, cheapest, cut, cut))

    def _settle_nodes(self, cheapest: Line, run: Run) -> None:
        """Drop the choices that add both cost and risk, once, so that no search has to test them again."""
        demand, penalty = self.network.demand, Penalty(1.0, cheapest.protection, self.q, 2.0)
        risk = lanes_of(self.network, np.zeros(demand.shape), sigma=self.sigma, penalty=penalty)
        drop_common_dead_ends([lanes_of(self.network, demand), risk], self.alive, cheapest.chosen, run)

    def _point(self, chosen: np.ndarray) -> Line:
        self.points.append(Line(*cost_and_risk(self.network, chosen, self.sigma, self.q), chosen))
        return self.points[-1]

    def _ends(self, segment: Segment) -> tuple[float, float]:
        return segment.safer.protection if segment.safer else self.least_risk, segment.cheaper.protection

    def _bound(self, segment: Segment, budget: float) -> float:
        """The least worst case in a segment. Along a cut it is concave, so it is least at an end."""
        low, high = self._ends(segment)
        corner = min(max(crossing(segment.steep, segment.flat, self.q), low), high)
        ends = [(segment.steep, low), (segment.steep, corner)] if corner > low else []
        if corner < high or not ends:
            ends += [(segment.flat, corner), (segment.flat, high)]
        return min(cut.least_nominal(risk, self.q) + budget * risk for cut, risk in ends)

    def _refine(self, at: int, budget: float, best: Incumbent, run: Run) -> None:
        """Search below the chord of a segment, and split it at the point found."""
        segment = self.segments[at]
        asked_before = set(segment.asked)
        segment.asked.add(budget)
        safer, cheaper, (low, high) = segment.safer, segment.cheaper, self._ends(segment)
        # With no safer point, the chord runs to where one would just tie with the incumbent.
        top = safer.nominal if safer else best.cost - budget * low
        if top <= cheaper.nominal or low >= high * (1 - TIE):
            return
        if self.q == math.inf:  # Forbid every route that is risky enough to lose.
            radius = min(high, (best.cost - segment.flat.level) / budget) * (1 - TIE / 10)
            penalty, cutoff = Penalty(top, radius, self.q, top), top
        else:
            weight = (top - cheaper.nominal) / (-math.expm1(self.q * math.log(low / high)) if low else 1)
            cutoff = cheaper.nominal + weight
            penalty = Penalty(weight, high, self.q, cutoff)
        search = self._search(best, run, self.network.demand, penalty, cheaper.chosen, cutoff)
        if run.stopped:  # The search was cut short, so a later solve may ask again.
            segment.asked = asked_before
        # The level and the weight may be huge and nearly cancel, so the level gives way by its rounding.
        cut = Cut(max(search.bound, 0.0) * (1 - 1e-14), penalty.weight, penalty.radius)
        if search.cost < cutoff * (1 - TIE):
            point = self._point(search.chosen)
            best.offer(point.chosen, point.cost(budget))
            if point.protection < high and (point.protection > low or safer is None):
                parts = (
                    Segment(safer, point, segment.steep if safer else cut, cut),
                    Segment(point, cheaper, cut, segment.flat),
                )
                self.segments[at : at + 1] = parts
                return
        replaced = Segment(safer, cheaper, cut, segment.flat if self.q == math.inf else cut, segment.asked)
        self.segments[at] = max(replaced, segment, key=lambda each: self._bound(each, budget))

    def _search(
        self,
        best: Incumbent,
        run: Run,
        demand: np.ndarray,
        penalty: Penalty,
        start: np.ndarray,
        cutoff: float = math.inf,
    ) -> Search:
        """One search. Without a penalty its demand lies in the set, so its bound holds for the incumbent."""
        lanes = lanes_of(self.network, demand, sigma=self.sigma if penalty.weight else None, penalty=penalty)
        offered_cost = math.inf

        def watch(search: Search) -> None:
            nonlocal offered_cost
            if search.cost < offered_cost:
                offered_cost = search.cost
                best.offer_polished(search.chosen, Run(POLISH_SECONDS))
            if not penalty.weight:
                best.raise_bound(search.bound)

        search = Search(lanes, self.alive, start, self.slack, cutoff)
        search.solve(run, watch)
        if not penalty.weight:
            best.offer(search.chosen)
            best.raise_bound(search.bound)
        if search.note:
            self._stop = Stop(search.note)
        return search
