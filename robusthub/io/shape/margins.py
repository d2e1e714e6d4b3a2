"""The rows and columns of a matrix that hold its totals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.labels import label_key, listing
from ..cells.sheet import Sheet
from ..options import logger, notice
from .columns import is_total
from .numbers import as_numbers

# With more names than this on one side only, the matrix is simply not square.
_MOST_MARGINS = 4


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


def named_totals(cells: Sheet, mark: str, down: Sequence[Any], across: Sequence[Any]) -> tuple[list[int], list[int]]:
    """The rows and the columns that hold totals under names of their own, such as "Received" and "Shipped"."""
    labels = down, across
    keys = [list(map(label_key, side)) for side in labels]
    suspects = [np.flatnonzero(~np.isin(keys[axis], keys[1 - axis])).tolist() for axis in (0, 1)]
    is_one_sided = any(suspects)
    if not is_one_sided and (ends := [at for at in (0, len(down) - 1) if _looks_summed(cells, mark, at)]):
        suspects = [ends[:1], [keys[1].index(keys[0][ends[0]])]]
    inner = [np.setdiff1d(np.arange(len(side)), found) for side, found in zip(labels, suspects, strict=True)]
    if not 0 < sum(map(len, suspects)) <= _MOST_MARGINS or len(inner[0]) < 2:
        return [], []
    values = np.nan_to_num(as_numbers(cells, mark), copy=False)
    block = values[np.ix_(*inner)]
    equal: tuple[list[int], list[int]] = [], []
    larger = []
    for axis, at in [(0, row) for row in suspects[0]] + [(1, column) for column in suspects[1]]:
        totals, sums = values.take(at, axis)[inner[1 - axis]], block.sum(axis=axis)
        if np.count_nonzero(sums) > 1 and _about_equal(totals, sums).all():
            equal[axis].append(at)
        elif is_one_sided and np.count_nonzero(sums) > 1 and (_about_equal(totals, sums) | (totals > sums)).all():
            larger.append(labels[axis][at])
    if not is_one_sided and not (all(equal) and _about_equal(values[equal][0], block.sum())):
        return [], []
    if left_out := list(dict.fromkeys(labels[axis][at] for axis in (0, 1) for at in equal[axis])):
        notice(f"{cells.name}: left out {listing(left_out)} as totals, since the other cells add up to about as much.")
    if larger:
        notice(
            f"{cells.name}: {listing(larger)} may hold totals or another quantity, but each is taken as a node. "
            "Remove what is no node."
        )
    return equal


def _about_equal(totals: Any, sums: Any) -> Any:
    """Whether totals fit the sums of cells that may have been rounded."""
    return abs(totals - sums) <= 0.02 * totals + (totals >= 10)


def _looks_summed(cells: Sheet, mark: str, row: int) -> bool:
    """Whether a row has the sums of the others in the first few columns. It spares parsing a large matrix twice."""
    glance = np.nan_to_num(as_numbers(cells.part(columns=slice(3)), mark))
    return bool(glance.any() and _about_equal(glance[row], glance.sum(axis=0) - glance[row]).all())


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
