"""A lower bound on the transfers that separates by node.

A *potential* is a number for each node with ``phi(h) - phi(g) <= distance(h, g)``. If each lane picks one, its
transfer costs at least a term of its origin's hub plus a term of its destination's. So the transfers cost at least
``sum_i net_flow[i] . phi(hub of i)``, where ``net_flow[i, l]`` is what node i sends, less what it receives, on the
lanes that picked potential l. Any average of such net flows gives a bound too.

On a plane, projections on lines are potentials, and a lane does best with the line that runs from its origin's hub to
its destination's. Such potentials are fitted to the distances, which need be neither symmetric nor a metric. The
distance to a hub is a potential too, and is exact for all lanes that end there, whichever hub their origins use.
"""

import numpy as np

from ..support.compiling import finite_kernel
from ..support.run import Run
from .numerics import HUGE

#: How many potentials are fitted, and the most that a lane picks from, which is a power of two.
FITTED, MOST = 64, 128


class Potentials:
    """The potentials of a region, times its transfer rate. Those at 2 l and 2 l + 1 fall in opposite directions.

    Attributes
    ----------
    fitted
        (n, FITTED) values.
    largest
        No potential is greater in size.
    is_complete
        Whether there was time to fit them all.
    """

    def __init__(self, distance: np.ndarray, demand: np.ndarray, rate: float, run: Run) -> None:
        self._rate = rate
        self._from = np.ascontiguousarray(np.minimum(distance, _huge_distance(distance)))
        self._to = np.ascontiguousarray(self._from.T)
        self._at_hub: dict[int, np.ndarray] = {}
        self.fitted = rate * self._fit(demand, run)
        self.is_complete = not run.stopped
        self.largest = 4 * float(abs(self.fitted).max())

    def around(self, hubs: np.ndarray) -> np.ndarray:
        """The fitted potentials, and the distances to and from the first of these hubs, as many as fit."""
        hubs = np.resize(hubs, min(len(hubs) + len(hubs) % 2, (MOST - FITTED) // 2))  # The kernel takes four at a time.
        for hub in hubs.tolist():
            if hub not in self._at_hub:
                both = np.column_stack([_lowered(self._to[hub], self._to), -_lowered(self._from[hub], self._from)])
                self._at_hub[hub] = (self._rate * both).clip(-self.largest, self.largest)
        return np.hstack([self.fitted, *(self._at_hub[hub] for hub in hubs.tolist())])

    def _fit(self, demand: np.ndarray, run: Run) -> np.ndarray:
        """Each pair is made for a lane whose length those before it miss by much."""
        n, rng = len(demand), np.random.default_rng(0)
        potentials, longest = np.zeros((n, FITTED)), self._from.max()
        # A sample of lanes, in which the busier nodes are the likelier ends.
        odds = np.sqrt(demand.sum(axis=0) + demand.sum(axis=1)) + 1e-300
        origins, destinations = rng.choice(n, (2, 2000), p=odds / odds.sum())
        lengths = np.minimum(self._from[origins, destinations], self._to[origins, destinations])
        explained = np.zeros(len(lengths))
        for pair in range(0, FITTED, 2):
            if run.stopped:
                break
            lane = (lengths - explained).argmax()
            start, end = (_lowered(self._to[node], self._to) for node in (origins[lane], destinations[lane]))
            along_line = (end**2 - start**2) / (2 * end[origins[lane]] or 1.0)
            along_roads = (end - start) / 2
            options = [self._near(values.clip(-longest, longest)) for values in (along_line, along_roads)]
            drops = [np.maximum(explained, abs(option[origins] - option[destinations])) for option in options]
            better = int(drops[1].sum() > drops[0].sum())
            potentials[:, pair] = options[better]
            potentials[:, pair + 1] = self._near(-options[better])
            explained = drops[better]
            # No potential can explain more of a lane than its shortest path, so this one is not drawn again.
            through = end[origins] + end[destinations], start[origins] + start[destinations]
            lengths = np.minimum.reduce([lengths, *through])
            lengths[lane] = 0
        return np.asarray(potentials - np.median(potentials, axis=0))

    def _near(self, values: np.ndarray) -> np.ndarray:
        """A potential near ``values``: the mean of the largest below them and the least above."""
        return (_lowered(values, self._to) - _lowered(-values, self._from)) / 2


def _huge_distance(distance: np.ndarray) -> float:
    """A distance beyond which one stands for a missing link. Potentials that large would drown the rest."""
    nearest = distance.min(axis=1, where=distance > 0, initial=distance.max())
    return 1e5 * float(np.median(nearest))


def _lowered(values: np.ndarray, distance_to: np.ndarray) -> np.ndarray:
    """The largest potential that is nowhere above ``values``. ``distance_to`` is [destination, origin]."""
    lowered = values.copy()
    _lower(lowered, distance_to, np.argsort(values, kind="stable"))
    return lowered


@finite_kernel
def _lower(values: np.ndarray, distance_to: np.ndarray, order: np.ndarray) -> None:
    """Bellman and Ford's relaxation, which takes the nodes in this order until none changes."""
    passed_on = np.full(len(values), HUGE)
    is_changing = True
    while is_changing:
        is_changing = False
        for node in order:
            value, to_node = values[node], distance_to[node]
            if value < passed_on[node]:
                passed_on[node], is_changing = value, True
                for other in range(len(values)):
                    values[other] = min(values[other], value + to_node[other])


def net_flows(demand: np.ndarray, arriving: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[node, potential] net flows, when each lane picks the one that falls most between the places of its ends.

    ``places`` holds the potentials at each node's hub, or their mean over several. ``arriving`` is ``demand.T``.
    """
    flows = np.zeros(places.shape)
    if highest := abs(places).max():
        heights = (places / highest * (2**29 / MOST)).astype(np.int32) * np.int32(MOST)
        add_lanes(demand, arriving, heights, flows)
    return flows


@finite_kernel
def add_lanes(demand: np.ndarray, arriving: np.ndarray, heights: np.ndarray, flows: np.ndarray) -> None:
    """Add each lane to the flows on its steepest potential. The lane back takes the opposite one.

    The heights are multiples of MOST, so one vectorised maximum finds a drop and, in its low bits, its place.
    """
    n = len(demand)
    columns = np.ascontiguousarray(heights.T)
    steepest = np.empty(n, dtype=np.int32)
    for i in range(n):
        for j in range(i):
            steepest[j] = -(2**31)
        for at in range(0, heights.shape[1], 4):
            a, b = np.int32(heights[i, at] + at), np.int32(heights[i, at + 1] + at + 1)
            c, d = np.int32(heights[i, at + 2] + at + 2), np.int32(heights[i, at + 3] + at + 3)
            for j in range(i):
                first = max(np.int32(a - columns[at, j]), np.int32(b - columns[at + 1, j]))
                second = max(np.int32(c - columns[at + 2, j]), np.int32(d - columns[at + 3, j]))
                steepest[j] = max(steepest[j], max(first, second))
        for j in range(i):
            out = np.uintp(steepest[j] & (MOST - 1))
            back = out ^ np.uintp(1)
            flows[i, out] += demand[i, j]
            flows[j, out] -= demand[i, j]
            flows[j, back] += arriving[i, j]
            flows[i, back] -= arriving[i, j]
