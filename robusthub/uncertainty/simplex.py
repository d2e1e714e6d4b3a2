"""The network simplex method, for a transportation problem with a limit on each arc.

    maximise    gain . flow
    subject to  0 <= flow <= limit,  and no more than its supply on the arcs of any vertex

Each arc runs from a source to a sink. A root takes up the supply that is not used, through one slack arc for each
vertex. The spanning tree is kept strongly feasible, which rules out cycling. HiGHS takes over ten times as long on
these problems, and the libraries for optimal transport put no limit on an arc.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..support.compiling import Warmup, kernel
from ..support.run import Run

#: Gains are of size 1 at most, and one that passes its prices by less than this is not worth a pivot.
TOLERANCE = 1e-13
#: An arc is empty, in the tree, or full. Times its reduced gain, that is above 0 if the arc should enter the tree.
EMPTY, IN_TREE, FULL = 1.0, 0.0, -1.0


class Arcs(NamedTuple):
    """The arcs, followed by the slack arc of each vertex."""

    tail: np.ndarray
    head: np.ndarray
    gain: np.ndarray
    limit: np.ndarray
    flow: np.ndarray
    state: np.ndarray


class SpanningTree(NamedTuple):
    """For each vertex: its parent, the arc to that, and its place in the list of that parent's children. -1 is none."""

    parent: np.ndarray
    arc: np.ndarray
    first_child: np.ndarray
    next_sibling: np.ndarray
    previous_sibling: np.ndarray
    depth: np.ndarray
    #: On each arc of the tree, the tail's potential less the head's is the gain.
    potential: np.ndarray


def transport(
    source: np.ndarray, sink: np.ndarray, gain: np.ndarray, limit: np.ndarray, supply: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best flow on each arc, and the price of each vertex's supply. The first half of the vertices are sources."""
    KERNELS.wait(Run())
    mixed = _mixed_order(len(gain))  # A block of arcs from many sources offers a better pivot.
    flow = np.empty(len(gain))
    flow[mixed], prices = _transport(source[mixed], sink[mixed], gain[mixed], limit[mixed], supply)
    return flow, prices


@lru_cache(maxsize=1)
def _mixed_order(count: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(count)


def _transport(
    source: np.ndarray, sink: np.ndarray, gain: np.ndarray, limit: np.ndarray, supply: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    root = len(supply)
    vertices, is_source = np.arange(root), np.arange(root) < root // 2
    arcs = Arcs(
        tail=np.append(source, np.where(is_source, vertices, root)).astype(np.intp),
        head=np.append(sink, np.where(is_source, root, vertices)).astype(np.intp),
        gain=np.append(gain, np.zeros(root)),
        limit=np.append(limit, np.full(root, np.inf)),
        flow=np.append(np.zeros(len(gain)), supply),
        state=np.repeat([EMPTY, IN_TREE], [len(gain), root]),
    )
    star = SpanningTree(
        parent=np.append(np.full(root, root), -1),
        arc=np.append(len(gain) + vertices, -1),
        first_child=np.append(np.full(root, -1), 0),
        next_sibling=np.append(vertices[1:], [-1, -1]),
        previous_sibling=np.append(vertices - 1, -1),
        depth=np.append(np.ones(root, dtype=np.intp), 0),
        potential=np.zeros(root + 1),
    )
    _fill(arcs, np.argsort(-_centred(source, sink, gain, limit, root)))
    _pivot_to_the_end(arcs, star)
    return arcs.flow[: len(gain)], (np.where(is_source, 1, -1) * star.potential[:root]).clip(0)


def _centred(source: np.ndarray, sink: np.ndarray, gain: np.ndarray, limit: np.ndarray, count: int) -> np.ndarray:
    """Each gain, less the means at its two ends: a guess at what is left of it once the prices are paid."""
    for ends in source, sink:
        weights = np.bincount(ends, limit, count)
        gain = gain - (np.bincount(ends, limit * gain, count) / np.where(weights > 0, weights, 1))[ends]
    return gain


@kernel
def _fill(arcs: Arcs, order: np.ndarray) -> None:
    """Fill the arcs in this order, each if that leaves some supply at both its ends. It saves most of the pivots."""
    first_slack = len(order)
    for arc in order:
        at_tail, at_head = first_slack + arcs.tail[arc], first_slack + arcs.head[arc]
        if arcs.gain[arc] > 0 and arcs.limit[arc] < min(arcs.flow[at_tail], arcs.flow[at_head]):
            arcs.flow[arc], arcs.state[arc] = arcs.limit[arc], FULL
            arcs.flow[at_tail] -= arcs.limit[arc]
            arcs.flow[at_head] -= arcs.limit[arc]


@kernel
def _pivot_to_the_end(arcs: Arcs, tree: SpanningTree) -> None:
    """Look through the arcs a block at a time, and let the best of each block enter, until a whole round finds none."""
    tail, head, gain, _, _, state = arcs
    potential, count = tree.potential, len(gain)
    block, start, seen = int(count**0.5) // 3 + 10, 0, 0
    while seen < count:
        end, entering, most = min(start + block, count), -1, TOLERANCE
        for arc in range(start, end):
            at = np.uintp(arc)  # Numba indexes fastest with unsigned numbers.
            reduced = state[at] * (gain[at] - potential[np.uintp(tail[at])] + potential[np.uintp(head[at])])
            if reduced > most:
                entering, most = arc, reduced
        seen, start = seen + end - start, end % count
        if entering >= 0:
            _pivot(arcs, tree, entering)
            seen = 0


@kernel
def _pivot(arcs: Arcs, tree: SpanningTree, entering: int) -> None:
    """Send flow round the cycle that an arc closes, and swap it for the last arc from the apex that blocks the flow."""
    tail, head, _, limit, flow, state = arcs
    parent, arc_of, depth = tree.parent, tree.arc, tree.depth
    first, second = int(tail[entering]), int(head[entering])
    if state[entering] == FULL:
        first, second = second, first
    apex, other = first, second
    while apex != other:
        if depth[apex] < depth[other]:
            apex, other = other, apex
        apex = parent[apex]

    # The flow goes down from the apex to `first`, across to `second`, and up again.
    amount, cut_off, cut_going_up, blocked_at = limit[entering], -1, False, -state[entering]
    for going_up in (False, True):
        vertex = second if going_up else first
        while vertex != apex:
            arc = arc_of[vertex]
            rises = (tail[arc] == vertex) == going_up
            room = max(limit[arc] - flow[arc] if rises else flow[arc], 0.0)
            if room < amount or (going_up and room == amount):
                amount, cut_off, cut_going_up, blocked_at = room, vertex, going_up, FULL if rises else EMPTY
            vertex = parent[vertex]
    flow[entering] += state[entering] * amount
    for going_up in (False, True):
        vertex = second if going_up else first
        while vertex != apex:
            arc = arc_of[vertex]
            flow[arc] += amount if (tail[arc] == vertex) == going_up else -amount
            vertex = parent[vertex]

    leaving = entering if cut_off < 0 else arc_of[cut_off]
    state[entering] = IN_TREE
    state[leaving], flow[leaving] = blocked_at, limit[leaving] if blocked_at == FULL else 0.0
    if cut_off >= 0:
        inner, outer = (second, first) if cut_going_up else (first, second)
        _hang(tree, cut_off, inner, outer, entering)
        _reprice(arcs, tree, inner)


@kernel
def _hang(tree: SpanningTree, cut_off: int, vertex: int, parent: int, arc: int) -> None:
    """Hang the subtree of ``cut_off`` by one of its vertices from a new parent. The path between them is reversed."""
    parents, arcs, first_child, next_sibling, previous_sibling, _, _ = tree
    while parent != cut_off:
        old_parent, old_arc = parents[vertex], arcs[vertex]
        before, after = previous_sibling[vertex], next_sibling[vertex]
        if before >= 0:
            next_sibling[before] = after
        else:
            first_child[old_parent] = after
        if after >= 0:
            previous_sibling[after] = before

        eldest = first_child[parent]
        if eldest >= 0:
            previous_sibling[eldest] = vertex
        first_child[parent], previous_sibling[vertex], next_sibling[vertex] = vertex, -1, eldest
        parents[vertex], arcs[vertex] = parent, arc
        vertex, parent, arc = old_parent, vertex, old_arc


@kernel
def _reprice(arcs: Arcs, tree: SpanningTree, top: int) -> None:
    """Set the depth and the potential of each vertex of a subtree from its parent's, so that no error builds up."""
    parents, arc_of, first_child, next_sibling, _, depth, potential = tree
    tail, gain, vertex = arcs.tail, arcs.gain, top
    while True:
        parent, arc = parents[vertex], arc_of[vertex]
        depth[vertex] = depth[parent] + 1
        potential[vertex] = potential[parent] + (gain[arc] if tail[arc] == vertex else -gain[arc])
        if first_child[vertex] >= 0:
            vertex = first_child[vertex]
            continue
        while vertex != top and next_sibling[vertex] < 0:
            vertex = parents[vertex]
        if vertex == top:
            return
        vertex = next_sibling[vertex]


def _exercise() -> None:
    _transport(np.array([0]), np.array([1]), np.ones(1), np.ones(1), np.ones(2))


KERNELS = Warmup("the network simplex", _exercise)
