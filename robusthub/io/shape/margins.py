"""The last row and column of a matrix, where they hold its totals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.labels import label_key, listing
from ..cells.sheet import Sheet
from ..options import logger, notice
from .columns import is_total
from .numbers import as_numbers


def size_without_totals(cells: Sheet, mark: str, last_row: list[Any], last_column: list[Any]) -> tuple[int, int]:
    """The height and width without a last row and column of totals, given the labels of those two."""
    by_sum = min(cells.types.shape) > 3 and _adds_up(cells, mark, 0) and _adds_up(cells, mark, 1)
    by_sum = by_sum and np.nan_to_num(as_numbers(cells.part([-1]), mark)).any()
    sizes = list(cells.types.shape)
    for axis, labels in enumerate([last_row, last_column]):
        keys = [label_key(label) for label in labels]
        # ALL and SUM are airports too, so such a word counts only where the numbers agree.
        plain = any(is_total(key) and len(key) > 3 for key in keys)
        short = any(not key or is_total(key) for key in keys)
        if sizes[axis] > 1 and (plain or by_sum or (short and _adds_up(cells, mark, axis))):
            sizes[axis] -= 1
            if plain and not by_sum and not _adds_up(cells, mark, axis):
                logger.info(f"{cells.name}: the totals are not the sums of the cells. The cells are used.")
    return sizes[0], sizes[1]


def size_without_named_totals(cells: Sheet, mark: str, down: Sequence[Any], across: Sequence[Any]) -> tuple[int, int]:
    """The height and width without totals under names of their own, such as "Received" and "Shipped".

    Such a name stands on one side only, last, and the rest of the matrix is square.
    """
    sides = [set(map(label_key, labels)) for labels in (down, across)]
    last = {
        axis: labels[-1] for axis, labels in enumerate((down, across)) if label_key(labels[-1]) not in sides[1 - axis]
    }
    height, width = cells.types.shape
    if not last or len(sides[0] ^ sides[1]) > len(last) or len(sides[0] & sides[1]) < 2:
        return height, width
    inner = height - (0 in last), width - (1 in last)
    values = np.nan_to_num(as_numbers(cells, mark), copy=False)
    totals = np.concatenate([values[: inner[0], -1] if axis else values[-1, : inner[1]] for axis in last])
    sums = np.concatenate([values[: inner[0], : inner[1]].sum(axis=axis) for axis in last])
    names = listing(list(last.values()))
    rounding = 0.02 * totals + (totals >= 10)
    if sums.any() and (abs(totals - sums) <= rounding).all():
        notice(f"{cells.name}: left out {names} as totals, since the other cells add up to about as much.")
        return inner
    if sums.any() and (totals + rounding >= sums).all():
        notice(f"{cells.name}: {names} may hold totals, but each is taken as a node. If they are totals, remove them.")
    return height, width


def _adds_up(cells: Sheet, mark: str, axis: int) -> bool:
    """Whether the last row or column is the sum of the others, as far as rounding for display allows."""
    glance = cells.part(columns=slice(20)) if axis == 0 else cells.part(slice(20))
    for part in glance, cells:
        block = np.moveaxis(np.nan_to_num(as_numbers(part, mark), copy=False), axis, 0)
        sums, totals = block[:-1].sum(axis=0), block[-1]
        same = abs(sums - totals) <= 2e-3 * totals
        if len(block) < 2 or not same[:-1].all() or not (same[-1] or not totals[-1]):
            return False
    return True
