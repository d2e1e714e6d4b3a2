"""Branch and bound on the hubs: a zone holds one or none, until a bound rules a branch out or few sets are left."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..support.run import Run
from .best import BestHubs
from .branching import doubtful_hub, doubtful_zone
from .candidates import Candidates, Hubs
from .lagrangian import Duals, HubBound, first_duals, relax
from .stars import listed_sets, star_bounds, stars_win
from .swaps import SwapSearch

#: A branch's sets are listed if that takes no more steps than this.
LISTING_STEPS = 2e8
#: The duals of the waiting branches may take this many bytes. Beyond that the search goes depth first.
MEMORY = 3e8


class HubBranch(NamedTuple):
    """Some sets of hubs, a bound on them, and duals to go on from."""

    bound: float
    #: Which of two with one bound comes first: the newer.
    rank: int
    candidates: Candidates
    duals: Duals | None


class HubTree:
    """The branches that could still hold a better set than ``best`` has. The lowest bound is taken first."""

    def __init__(self, best: BestHubs) -> None:
        self.best = best
        #: Those that the bounds have taken.
        self.steps = 0.0
        self.branchings = 0
        self._ranks = itertools.count(0, -1)
        self._heap = [HubBranch(0.0, next(self._ranks), best.request.candidates, None)]
        self._stack: list[HubBranch] = []
        #: The bound of the branch in hand, and the least bound of a set that its method left unproven.
        self._current = self._unproven = math.inf
        #: The bounds of the sets that were guessed.
        self._tried: dict[Hubs, float] = {}
        self._by_stars: dict[Hubs, bool] = {}

    @property
    def bound(self) -> float:
        """A lower bound on every set, valid at any moment. It is inf if no set is feasible."""
        waiting = (branch.bound for branch in self._heap[:1] + self._stack)
        return min(self.best.cutoff, self._current, self._unproven, *waiting)

    @property
    def is_finished(self) -> bool:
        """Whether no branch is left."""
        waiting = [self._current, *(branch.bound for branch in self._heap[:1])]
        return not self._stack and min(waiting) >= self.best.cutoff

    @property
    def undivided(self) -> Candidates | None:
        """The sets that are left, if they are still one branch."""
        return self._heap[0].candidates if len(self._heap) == 1 and not self.branchings else None

    def step(self, run: Run) -> None:
        """Bound one branch, and replace it by smaller ones if it survives."""
        self._current = (self._stack[-1] if self._stack else self._heap[0]).bound
        branch = self._stack.pop() if self._stack else heapq.heappop(self._heap)
        if branch.bound < self.best.cutoff:
            self._explore(branch, run)
        self._current = math.inf

    @property
    def _cutoff(self) -> float:
        """Without a best set, a bound above every allocation's cost shows that a branch has none."""
        return self.best.cutoff if self.best.solution else 0.75 * self.best.costs.barred

    def _spend(self, steps: float, run: Run) -> None:
        self.steps += steps
        run.spend(steps)

    def _push(self, bound: float, candidates: Candidates, duals: Duals | None) -> None:
        branch = HubBranch(bound, next(self._ranks), candidates, duals)
        if duals and len(self._heap) * duals.nbytes > MEMORY:
            self._stack.append(branch)
        else:
            heapq.heappush(self._heap, branch)

    def _explore(self, branch: HubBranch, run: Run) -> None:
        candidates = self._feasible_part(branch.candidates)
        if candidates is None:
            return
        if branch.duals is None and not len(candidates.free):
            self._solve(tuple(sorted(candidates.required.tolist())), branch.bound, run)
            return
        if branch.duals and self._list(candidates, branch.bound, run):
            return
        relaxed = self._relax(candidates, branch.duals, run)
        bound = max(branch.bound, relaxed.bound)
        if bound < self._cutoff and not run.stopped:
            self._try_most_open(candidates, relaxed, run)
        cutoff = self._cutoff
        opened, closed = relaxed.if_closed >= cutoff, relaxed.if_open >= cutoff
        if bound >= cutoff or (opened & closed).any():
            return
        left = candidates.decided(opened, closed)
        undecided = ~(opened | closed)
        if not left.picks:
            return
        rising = cutoff - bound < 0.7 * (cutoff - branch.bound)
        shrinking = len(left.free) < 0.7 * len(candidates.free)
        if run.stopped or rising or shrinking or branch.duals is None:
            self._push(bound, left, relaxed.duals)
        elif not len(left.free):
            self._push(bound, left, None)
        else:
            self._split(left, bound, relaxed, undecided)

    def _feasible_part(self, candidates: Candidates) -> Candidates | None:
        """The candidates less what plainly cannot be: None if a node has no hub, or if the demand has no room."""
        costs = self.best.costs
        able = costs.access.diagonal() < costs.barred
        part = candidates.closing(~able[candidates.free])
        room = costs.limit[part.required].sum() + np.cumsum([0, *np.sort(costs.limit[part.free])[::-1]])
        needed = len(part.required) + int(np.searchsorted(room, costs.total_load))
        part = part._replace(fewest=max(part.fewest, needed)).settled()
        if not (part.picks and able[part.required].all()):
            return None
        return part if costs.access[part.nodes].min(axis=0).max() < costs.barred else None

    def _relax(self, candidates: Candidates, duals: Duals | None, run: Run) -> HubBound:
        best, n = self.best, len(self.best.costs.demand)
        duals = duals or first_duals(best.costs, candidates, len(best.hubs) or candidates.fewest)
        # The cutoff that stands in for a best set holds at one demand only.
        model = best.model if best.solution else None
        relaxed = relax(model, best.model.potentials, best.costs, candidates, duals, self._cutoff, run)
        self._spend(relaxed.rounds * (100_000 + 4 * n * n + 15 * n * len(candidates.nodes)), run)
        return relaxed

    def _try_most_open(self, candidates: Candidates, relaxed: HubBound, run: Run) -> None:
        """Round the relaxation to one set, and solve that if a quick allocation says that it is the best."""
        picks = int(np.clip(round(relaxed.openness.sum()), candidates.picks[0], candidates.picks[-1]))
        picked = candidates.free[np.argsort(-relaxed.openness, kind="stable")[:picks]]
        hubs = tuple(sorted([*candidates.required.tolist(), *picked.tolist()]))
        held = np.array(hubs)
        if (
            relaxed.duals.separable[relaxed.duals.rows(held)].min(axis=0).sum() + self.best.costs.opening[held].sum()
            >= self._cutoff
        ):
            return
        swaps = SwapSearch(self.best.costs, self.best.request.candidates, run)
        if hubs not in self._tried and not self.best.is_solved(hubs) and swaps.cost(hubs) < self._cutoff:
            for each in swaps.descend(hubs), hubs:
                self._try(each, run)
        self._spend(swaps.work, run)

    def _try(self, hubs: Hubs, run: Run) -> None:
        """Solve a set. Uncertain loads make that slow, and a quick allocation's cost too low, so bound it first."""
        loads = self.best.model.loads
        if loads and not loads.is_certain and self.best.solution and hubs not in self._tried:
            self._tried[hubs] = self._relax(Candidates.only(hubs), None, run).bound
        if self._tried.get(hubs, 0.0) < self._cutoff:
            self.best.solve(hubs, run)

    def _list(self, candidates: Candidates, bound: float, run: Run) -> bool:
        """Replace a branch by those of its sets that their stars leave, if it is small and stars are the stronger."""
        best, costs = self.best, self.best.costs
        n, k = len(costs.demand), len(candidates.required) + candidates.picks[-1]
        steps_a_set = 1000 + n * k * (k + n / 16)
        if not (best.solution and len(candidates.free) and candidates.has_at_most(LISTING_STEPS / steps_a_set)):
            return False
        if not self._stars_win():
            return False
        for sets in listed_sets(candidates, 1 + 50_000 // (n * k)):
            self._spend(steps_a_set * len(sets), run)
            bounds = star_bounds(costs, sets)
            for row in np.flatnonzero(bounds < self._cutoff):
                self._push(max(bound, bounds[row]), Candidates.only(sets[row]), None)
        return True

    def _stars_win(self) -> bool:
        """Whether stars bound the best set more closely than potentials do. They leave any overflow out."""
        best = self.best
        if best.model.loads and not best.model.loads.is_hard:
            return False
        if best.solution and best.hubs not in self._by_stars:
            chosen = best.solution.hub_positions
            self._by_stars[best.hubs] = stars_win(best.costs, best.model.potentials, best.hubs, chosen)
        return self._by_stars.get(best.hubs, False)

    def _solve(self, hubs: Hubs, bound: float, run: Run) -> None:
        bound = max(bound, self.best.solve(hubs, run))
        if self.best.is_solved(hubs):
            self._unproven = min(self._unproven, bound)
        else:
            self._push(bound, Candidates.only(hubs), None)

    def _split(self, candidates: Candidates, bound: float, relaxed: HubBound, undecided: np.ndarray) -> None:
        """Branch on whether a zone holds a hub."""
        self.branchings += 1
        openness = relaxed.openness[undecided]
        if self._stars_win():  # Only single hubs leave fewer sets to list.
            inside = doubtful_hub(openness)
        else:
            inside = doubtful_zone(candidates, openness, self.best.request.region.distance)
        if_none, if_some = relaxed.if_closed[undecided][inside].max(), relaxed.if_open[undecided][inside].min()
        self._push(max(bound, if_none), candidates.closing(inside), relaxed.duals)
        self._push(max(bound, if_some), candidates.with_zone(inside), relaxed.duals)
