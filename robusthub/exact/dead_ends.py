"""Dropping the choices that cannot be best, whatever the other nodes do (Goldstein's test)."""

from typing import Any

import numpy as np

from ..support.compiling import kernel
from ..support.run import Run
from ..support.threads import MANY_NODES, MOST_THREADS, on_threads
from .lanes import SLICE, STARS, Lanes, choices, copy_columns, lone_cost, pair_costs, star_of

# With fewer open choices than this, a table of pairs is quicker than another pass that finds little.
FEW_CHOICES = 2_500


def drop_dead_ends(lanes: Lanes, alive: np.ndarray, chosen: np.ndarray, run: Run, gap: float = 0.0) -> int:
    """Drop dead ends from ``alive`` until few more are found, and improve ``chosen`` on the way.

    With a ``gap``, every allocation that is less than that above the optimum survives. Without one, some optimum
    does. Returns the number of choices of the nodes that still have two or more.
    """
    open_before = int(np.count_nonzero(alive))
    while True:
        changes = open_after = 0
        for wave in _waves(alive):
            if run.stopped:
                return open_before
            for changed, still_open in _eliminate_together(lanes, wave, alive, chosen, gap):
                changes += changed
                open_after += still_open
        run.spend(open_before * (open_before + len(alive)))
        slow_progress = open_after > 0.9 * open_before and open_after < FEW_CHOICES
        if open_after == 0 or changes == 0 or slow_progress:
            return open_after
        open_before = open_after


def drop_common_dead_ends(costs: list[Lanes], alive: np.ndarray, chosen: np.ndarray, run: Run) -> None:
    """Drop the choices that lose to ``chosen`` under every one of some costs, and so under any mix of them."""
    for wave in _waves(alive):
        if run.stopped:
            return
        needed = np.zeros_like(alive)
        for lanes in costs:
            survivors, best = alive.copy(), chosen.astype(np.uintp)
            _eliminate_together(lanes, wave, survivors, best, 0.0)
            needed |= survivors | (best != chosen)[:, None]
        alive &= needed


def _waves(alive: np.ndarray) -> list[list[slice]]:
    """Ranges of nodes that each take a moment, in groups that are tested at once. The clock is read between groups."""
    n, k = alive.shape
    most_options = k if alive.size < FEW_CHOICES else int(alive.sum(axis=1).max())
    size = max(1, 3 * SLICE // ((int(np.count_nonzero(alive)) + n) * most_options))
    together = MOST_THREADS if n >= MANY_NODES else 1
    batches = [slice(first, min(first + size, n)) for first in range(0, n, size)]
    return [batches[at : at + together] for at in range(0, len(batches), together)]


def _eliminate_together(
    lanes: Lanes, wave: list[slice], alive: np.ndarray, chosen: np.ndarray, gap: float
) -> list[tuple[int, int]]:
    """`eliminate` for some ranges of nodes, none of which sees the others' results.

    A dead end is one whatever the other nodes choose, so it stays one when they lose choices too.
    """
    if len(wave) == 1:
        return [eliminate(lanes, wave[0].start, wave[0].stop, alive, chosen, gap)]
    alive_before, chosen_before = alive.copy(), chosen.copy()

    def test(nodes: slice) -> tuple[int, int]:
        survivors, best = alive_before.copy(), chosen_before.copy()
        counts = eliminate(lanes, nodes.start, nodes.stop, survivors, best, gap)
        alive[nodes], chosen[nodes] = survivors[nodes], best[nodes]
        return counts

    return on_threads(test, wave)


@kernel
def eliminate(
    lanes: Lanes, first: int, last: int, alive: np.ndarray, chosen: np.ndarray, gap: float
) -> tuple[int, int]:
    """Move the nodes ``first`` to ``last`` to their best hubs, and drop their dead ends.

    Hub s is a dead end if it costs ``gap`` more than the best hub even when every other node takes the choice
    most favourable to s. Returns the number of changes, and of choices that stay open.
    """
    n, k = alive.shape
    nodes, hubs = choices(alive)
    open_nodes, count = np.empty(n, dtype=np.uintp), 0
    for i in range(first, last):
        options = 0
        for s in range(k):
            options += alive[i, s]
        open_nodes[count] = i
        count += options > 1
    kept, rival, columns = np.empty(len(nodes)), np.empty(len(nodes)), np.empty((STARS, 2, n))
    changes = still_open = 0
    for at in range(count):
        if at % STARS == 0:
            copy_columns(lanes, open_nodes[at : min(at + STARS, count)], columns)
        i = open_nodes[at]
        star, best = star_of(lanes, i, columns[at % STARS]), chosen[i]
        pair_costs(lanes, star, best, nodes, hubs, kept)
        least = lone_cost(lanes, i, best) + _compare(kept, kept, nodes, hubs, chosen)[0]
        rival_hub: Any = best
        while True:  # Once round the hubs, and once more from each that is better.
            rival_hub = np.uintp(rival_hub + 1 if rival_hub + 1 < k else 0)
            if rival_hub == best:
                break
            if not alive[i, rival_hub]:
                continue
            pair_costs(lanes, star, rival_hub, nodes, hubs, rival)
            shared, margin = _compare(rival, kept, nodes, hubs, chosen)
            lone = lone_cost(lanes, i, rival_hub)
            if lone + shared < least:
                best, least, kept, rival = rival_hub, lone + shared, rival, kept
            elif lone - lone_cost(lanes, i, best) + margin >= gap:
                alive[i, rival_hub] = False
                changes += 1
        changes += best != chosen[i]
        chosen[i], options = best, 0
        for s in range(np.uintp(k)):
            options += alive[i, s]
        still_open += options if options > 1 else 0
    return changes, still_open


@kernel
def _compare(
    rival: np.ndarray, kept: np.ndarray, nodes: np.ndarray, hubs: np.ndarray, chosen: np.ndarray
) -> tuple[float, float]:
    """The rival's pair costs at the chosen hubs, and the least by which they can pass the kept ones at any hubs."""
    shared = margin = 0.0
    least = np.inf
    for c in range(len(nodes)):
        shared += rival[c] if chosen[nodes[c]] == hubs[c] else 0.0
        least = min(least, rival[c] - kept[c])
        is_last = c + 1 == len(nodes) or nodes[c + 1] != nodes[c]
        margin += least if is_last else 0.0
        least = np.inf if is_last else least
    return shared, margin
