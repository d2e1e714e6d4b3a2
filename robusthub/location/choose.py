"""One choice of hubs: find good sets of hubs by local search, then rule out all the others by branch and bound."""

import math
import time
from dataclasses import replace

import numpy as np

from ..errors import SolveError
from ..solution import TOLERANCE, Solution, judged, relative_gap
from ..support.display import amount, percent
from ..support.labels import quote
from ..support.run import Run
from ..support.workers import run_tasks
from .best import BestHubs
from .candidates import Candidates, Hubs
from .covering import smallest_cover
from .impossible import check_capacities, no_choice, too_few_to_reach
from .stopping import OutOfTime, check_time
from .swaps import Ranking, SwapSearch, filled_up, greedy, local_search
from .tree import HubTree

SEARCHES = 4
#: Without a time limit the proof gets this many steps, which is some 15 seconds.
DEFAULT_STEPS = 1e10
#: Without capacities it is carried through if sets times hubs times the square of the nodes is no more than this.
SMALL_PROBLEM = 1e11
#: A gap that no distances on a map leave.
WIDE_GAP = 0.1


class Location:
    """One choice of hubs, stage by stage. ``floor`` is a bound that is already known."""

    def __init__(self, best: BestHubs, run: Run, floor: float = 0.0) -> None:
        self.best, self.tree, self.run, self._floor = best, HubTree(best), run, floor
        self._started = time.perf_counter()
        self._first_hubs = best.request.candidates.required.tolist()

    @property
    def bound(self) -> float:
        """A lower bound on every set of hubs."""
        return max(self.tree.bound, self._floor)

    def _describe(self) -> str:
        if self.best.solution is None:
            return "searching for hubs"
        cost, bound = self.best.solution.cost, self.bound
        return f"best {amount(cost)}  bound {amount(bound)}  gap {percent(100 * relative_gap(cost, bound))}"

    def solve(self, workers: int = 0) -> Solution:
        """Go through the stages, from the solution that ``best`` has, if it has one."""
        best, run = self.best, self.run
        check_capacities(best.problem, run)
        is_warm = best.solution is not None
        run.line["solve"] = self._describe
        try:
            start = self.start()
            self.search(start, workers, 1 if is_warm else SEARCHES)
            self.prove()
        except OutOfTime:
            pass
        finally:
            run.line["solve"] = str
        if best.solution is None and run.stopped:
            best.offer_nearest(filled_up(self._first_hubs, best.request.candidates, best.request.region))
        return self._solution()

    def start(self) -> Hubs:
        """Solve a first set: the best so far or a greedy one, improved by one descent."""
        best, run = self.best, self.run
        hubs = best.hubs
        if not hubs:
            hubs = self._greedy(best.request.candidates)
            best.expect(hubs)
        hubs = self._descend(hubs)
        best.solve(hubs, run)
        if best.solution is None and not run.stopped and (hubs_in_reach := self._cover(hubs)):
            hubs = self._descend(hubs_in_reach)
            best.solve(hubs, run)
        if best.hubs not in ((), hubs):
            best.solve(best.hubs, run)
        return hubs

    def _greedy(self, candidates: Candidates) -> Hubs:
        self._first_hubs = greedy(self.best.costs, candidates, self.run.share(0.5))
        return filled_up(self._first_hubs, candidates, self.best.request.region)

    def _descend(self, hubs: Hubs) -> Hubs:
        hubs = SwapSearch(self.best.costs, self.best.request.candidates, self.run.share(0.3)).descend(hubs)
        self._first_hubs = list(hubs)
        check_time(self.run)
        return hubs

    def _cover(self, hubs: Hubs) -> Hubs:
        """If these hubs leave a node out of reach, others that do not. It is empty if none are needed or found."""
        request = self.best.request
        if request.reach[list(hubs)].any(axis=0).all():
            return ()
        cover, candidates = smallest_cover(request, self.run.share(0.5)), request.candidates
        if cover.fewest > candidates.most:
            raise too_few_to_reach(request, cover.fewest)
        if not 0 < len(cover.hubs) <= candidates.most:
            return ()
        opened = np.isin(candidates.free, cover.hubs)
        return self._greedy(candidates.decided(opened, np.zeros_like(opened)))

    def search(self, start: Hubs, workers: int, searches: int) -> None:
        """Bound all sets at once, then search among the candidates that this leaves."""
        run, tree, best = self.run.share(0.5), self.tree, self.best
        left = best.request.candidates
        while tree.undivided and len((left := tree.undivided).free) and not (tree.is_finished or run.stopped):
            tree.step(self.run)
        if tree.is_finished or run.stopped or not len(left.free):
            return
        start = best.hubs or start
        shared = best.costs, left, start
        seeds = [(best.settings.seed, number) for number in range(searches)]
        found: dict[int, Ranking] = {}
        if workers:
            run_tasks(local_search, shared, seeds, found.__setitem__, workers, run)
        # A search that died with its worker is done here, so that the answer is the same.
        rankings = [found.get(at) or local_search(shared, seed, run) for at, seed in enumerate(seeds)]
        for cost, hubs in sorted(set().union(*rankings))[:3]:
            if cost < min(1.002 * best.cutoff, best.costs.barred) and not self.run.stopped:
                best.solve(hubs, self.run)

    def prove(self) -> None:
        """Branch and bound, until the proof is complete or its time or its work is spent."""
        tree, best = self.tree, self.best
        n, candidates = len(best.request.region.nodes), best.request.candidates
        is_small = not best.request.capacities and candidates.has_at_most(SMALL_PROBLEM / (n * n * candidates.most))
        if is_small or best.request.is_timed:
            while not (tree.is_finished or self.run.stopped):
                tree.step(self.run)
            return
        run = self.run.with_steps(DEFAULT_STEPS - self.run.steps)
        while not (tree.is_finished or run.stopped or self._is_hopeless()):
            tree.step(run)

    def _is_hopeless(self) -> bool:
        """A gap that is still wide when the bounds have had a quarter of the steps would not close in the rest."""
        solution, tree = self.best.solution, self.tree
        is_wide = solution is not None and relative_gap(solution.cost, tree.bound) > WIDE_GAP
        return is_wide and tree.steps >= DEFAULT_STEPS / 4

    def _solution(self) -> Solution:
        """The best solution, with the bound and the status of the whole problem."""
        best, stopped = self.best.solution, self.run.cut_short
        if best is None:
            if self.tree.bound == math.inf:
                raise no_choice(self.best.request, has_set=self.best.problem.is_uncertain)
            if stopped == "interrupted":
                raise KeyboardInterrupt
            raise SolveError(
                "No hubs that meet the limits were found, but there may be some. "
                "Give a longer time_limit, or loosen the limits."
            )
        whole = replace(best, lower_bound=self.bound, seconds=time.perf_counter() - self._started)
        unproven = "feasible" if best.status == "optimal" else best.status
        whole = judged(whole, TOLERANCE, stopped or unproven)
        if whole.status == "optimal":
            return replace(whole, note=best.note if best.status == "optimal" else "")
        allocation = "proven best for these hubs, but" if best.status == "optimal" else "not proven, and"
        gap = percent(100 * whole.optimality_gap)
        note = f"The allocation is {allocation} the choice of hubs is not proven: others could save at most {gap}."
        return replace(whole, note=self.run.noted(note + self._weakness(whole.optimality_gap)))

    def _weakness(self, gap: float) -> str:
        """A fault in the distances that would explain a wide gap: zeros between nodes that are not in one place."""
        region = self.best.request.region
        if gap < WIDE_GAP:
            return ""
        origins, destinations = np.nonzero(region.distance == 0)
        typical = region.distance.mean(axis=1)
        apart = np.flatnonzero(~np.isclose(typical[origins], typical[destinations], rtol=0.01))
        if not len(apart):
            return ""
        ends = (quote(region.nodes[at]) for at in (origins[apart[0]], destinations[apart[0]]))
        return (
            f" Some nodes in different places are at a distance of 0, such as {' and '.join(ends)}. "
            "That weakens the bound: if such distances are missing, fill them in."
        )
