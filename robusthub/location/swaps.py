"""Iterated local search over sets of hubs. A move opens a hub, closes one, or swaps one for another."""

from collections.abc import Iterator

import numpy as np

from ..region import Region
from ..support import checks
from ..support.run import Run
from .allocate import allocate
from .candidates import Candidates, Hubs
from .costs import HubCosts
from .kernels import KERNELS
from .numerics import HUGE
from .totals import totals_after_swaps, totals_with_each

#: Sets of hubs with their costs, the cheapest first.
Ranking = list[tuple[float, Hubs]]
#: The work that one search may take, in the tree's units. Only hundreds of nodes with very many hubs reach it.
SEARCH_WORK = 1e9


def _shortage_cost(costs: HubCosts, room: np.ndarray) -> np.ndarray:
    """A penalty on sets whose limits sum to ``room``, if that cannot hold the demand."""
    shortage = (costs.total_load - room).clip(min=0)
    return np.asarray(costs.barred * (shortage / (abs(costs.total_load) or 1.0) + (shortage > 0)))


def greedy(costs: HubCosts, candidates: Candidates, run: Run) -> list[int]:
    """Open, one by one, the hub that saves most, for as long as one must be opened or saves anything.

    If the run stops, the hubs may be too few.
    """
    hubs, free = candidates.required.tolist(), candidates.free
    least = costs.separable[hubs].min(axis=0, initial=HUGE)
    while len(hubs) < candidates.most and len(free) and not run.stopped:
        room = costs.limit[hubs].sum()
        totals = totals_with_each(costs.separable, free, least) + costs.opening[free]
        totals += _shortage_cost(costs, room + costs.limit[free])
        best = totals.argmin()
        if len(hubs) >= candidates.fewest and totals[best] >= least.sum() + _shortage_cost(costs, room):
            break
        hubs.append(int(free[best]))
        least = np.minimum(least, costs.separable[free[best]])
        free = np.delete(free, best)
    return hubs


def filled_up(hubs: list[int], candidates: Candidates, region: Region) -> Hubs:
    """These hubs, and as many more as a set needs: each at the node with the most demand far from any. It is quick."""
    hubs, free = list(hubs), np.setdiff1d(candidates.free, hubs)
    volume = region.demand.sum(axis=1)
    away = region.distance[hubs].min(axis=0, initial=checks.LARGEST)
    while len(hubs) < candidates.fewest:
        neediest = (volume * away)[free].argmax()
        hubs.append(int(free[neediest]))
        away = np.minimum(away, region.distance[free[neediest]])
        free = np.delete(free, neediest)
    return tuple(sorted(hubs))


def neighbours(costs: HubCosts, candidates: Candidates, hubs: Hubs, cost: float, most: int) -> Iterator[Hubs]:
    """Up to ``most`` sets one move away whose separable cost is under ``cost``. The cheapest come first."""
    held, n = np.array(hubs), len(costs.separable)
    is_free, is_held = np.zeros(n, dtype=bool), np.zeros(n, dtype=bool)
    is_free[candidates.free] = is_held[held] = True
    entering, leaving = np.flatnonzero(is_free & ~is_held), np.flatnonzero(is_free[held])
    # In the tables below, the last row opens no hub and the last column closes none.
    kept = np.arange(len(held)) != np.append(leaving, -1)[:, None]
    opening = np.append(costs.opening[entering], 0)[:, None] + kept @ costs.opening[held]
    room = np.append(costs.limit[entering], 0)[:, None] + kept @ costs.limit[held]
    totals = totals_after_swaps(costs.separable, held, entering)[:, np.append(leaving, -1)]
    totals += opening + _shortage_cost(costs, room)
    totals[-1, -1] = np.inf
    if len(held) <= candidates.fewest:
        totals[-1] = np.inf
    if len(held) >= candidates.most:
        totals[:, -1] = np.inf
    cheap = np.flatnonzero(totals < cost)
    for move in cheap[np.argsort(totals.flat[cheap], kind="stable")[:most]].tolist():
        row, column = divmod(move, len(kept))
        yield tuple(sorted(held[kept[column]].tolist() + entering[row : row + 1].tolist()))


def relocations(costs: HubCosts, candidates: Candidates, hubs: Hubs, chosen: np.ndarray) -> Iterator[Hubs]:
    """The sets in which one hub gives way to its best stand-in, if that saves with the same nodes. The best first.

    This needs no potentials, so it finds what the separable cost misses where distances are far from a metric.
    """
    held = np.array(hubs)
    entering, leaving = np.setdiff1d(candidates.free, held), np.flatnonzero(np.isin(held, candidates.free))
    if not len(entering):
        return
    serves = 1.0 * (chosen[:, None] == np.arange(len(held)))
    flow = serves.T @ costs.demand @ serves
    np.fill_diagonal(flow, 0)
    # [stand-in, hub]: all that depends on where the hub is.
    totals = costs.access @ serves + costs.transfer[:, held] @ flow.T + costs.transfer[held].T @ flow
    totals += costs.opening[:, None]
    if costs.total_load:
        totals += costs.barred * (costs.load @ serves > costs.limit[:, None])
    stand_ins = entering[totals[entering].argmin(axis=0)]
    changes = totals[stand_ins[leaving], leaving] - totals[held[leaving], leaving]
    for s in leaving[np.argsort(changes, kind="stable")[: np.count_nonzero(changes < 0)]]:
        yield tuple(sorted({*hubs, int(stand_ins[s])} - {hubs[s]}))


class SwapSearch:
    """A local search that remembers each set that it met, with a good allocation's cost."""

    def __init__(self, costs: HubCosts, candidates: Candidates, run: Run) -> None:
        self.costs, self.candidates, self.run = costs, candidates, run
        self.work = 0.0
        self._met: dict[Hubs, float] = {}
        self._ends: dict[Hubs, Hubs] = {}
        #: The last set that was allocated, and its allocation.
        self._allocated: Hubs = ()
        self._chosen = np.zeros(len(costs.demand), dtype=np.intp)

    @property
    def stopped(self) -> bool:
        """Whether the work is spent, or the run has stopped."""
        return self.work > SEARCH_WORK or bool(self.run.stopped)

    def cost(self, hubs: Hubs) -> float:
        """The cost of a good allocation to these hubs."""
        if hubs not in self._met:
            self._met[hubs] = self._allocate(hubs)
        return self._met[hubs]

    def _allocate(self, hubs: Hubs) -> float:
        n = len(self._chosen)
        self.work += 10_000 + n * (2 * n + len(hubs) ** 2)
        self._allocated = hubs
        return allocate(self.costs, np.array(hubs, dtype=np.intp), self._chosen)

    def _moves(self, hubs: Hubs, cost: float) -> Iterator[Hubs]:
        if self.stopped:
            return
        if hubs != self._allocated:
            self._allocate(hubs)
        self.work += 200_000 + 10 * self.costs.access.size
        yield from relocations(self.costs, self.candidates, hubs, self._chosen)
        # Far from a metric, the separable cost ranks moves poorly. Small regions can afford to try them all.
        most = 20 + 2 * len(hubs) + 4_000_000 // self.costs.access.size
        if not self.stopped:
            yield from neighbours(self.costs, self.candidates, hubs, cost, most)

    def descend(self, hubs: Hubs) -> Hubs:
        """Take the first promising move that saves anything, until none does."""
        path = []
        while hubs not in self._ends:
            path.append(hubs)
            cost = self.cost(hubs)
            better = (other for other in self._moves(hubs, cost) if not self.stopped and self.cost(other) < cost)
            if (found := next(better, None)) is None:
                self._ends[hubs] = hubs
            else:
                hubs = found
        self._ends.update(dict.fromkeys(path, self._ends[hubs]))
        return self._ends[hubs]

    def iterate(self, hubs: Hubs, seed: tuple[int, ...]) -> None:
        """Swap a few hubs at random and descend again, until that has failed many times in a row."""
        rng, free = np.random.default_rng(seed), self.candidates.free
        # A descent's time grows with the square of n, so large regions get fewer.
        patience = max(3, int((8 + min(len(hubs), 30)) * min(1, (200 / len(self._chosen)) ** 2)))
        hubs, failures = self.descend(hubs), 0
        while failures < patience and not self.stopped:
            inside, outside = np.intersect1d(free, hubs), np.setdiff1d(free, hubs)
            size = min(int(rng.integers(1, 5)), len(inside), len(outside))
            leaving = rng.choice(inside, size, replace=False).tolist()
            entering = rng.choice(outside, size, replace=False).tolist()
            found = self.descend(tuple(sorted({*hubs, *entering} - {*leaving})))
            failures += 1
            if self.cost(found) < self.cost(hubs):
                hubs, failures = found, 0

    def best(self, most: int) -> Ranking:
        """The cheapest sets met."""
        return sorted((cost, hubs) for hubs, cost in self._met.items())[:most]


def local_search(start: tuple[HubCosts, Candidates, Hubs], seed: tuple[int, ...], run: Run) -> Ranking:
    """The best sets of one seeded search."""
    costs, candidates, hubs = start
    search = SwapSearch(costs, candidates, run)
    if KERNELS.wait(run):
        search.iterate(hubs, seed)
    return search.best(10)
