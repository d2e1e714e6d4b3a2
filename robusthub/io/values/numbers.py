"""Cells as numbers, and what is wrong with those that are none."""

import math

import numpy as np

from ...errors import InputError
from ...support.checks import LARGEST
from ...support.labels import label_key, quote
from ..cells.sheet import BLANK, NUMBER, Sheet
from ..shape.columns import is_fault
from ..shape.numbers import DASHES, as_numbers, decimal_mark, is_number

#: How programs write a value that they do not have.
UNKNOWN = (*DASHES, "na", "n/a", "nan", "null", "none")
NO_DISTANCE = (*UNKNOWN, "inf", "infinity", "∞")


def read_numbers(block: Sheet, decimal: str | None) -> np.ndarray:
    """A block in which every cell is a number of 0 or more. ``decimal`` is the option."""
    mark = decimal_mark(block, decimal)
    numbers = as_numbers(block, mark)
    require(block, numbers, mark, in_range(numbers))
    return numbers


def in_range(numbers: np.ndarray, signed: bool = False) -> np.ndarray:
    """Which numbers can be used."""
    return (numbers >= (-LARGEST if signed else 0)) & (numbers <= LARGEST)


def absent(block: Sheet, numbers: np.ndarray, words: tuple[str, ...]) -> np.ndarray:
    """Which cells are empty, or hold one of the words that mean the same."""
    found = block.types == BLANK
    unread = ~np.isfinite(numbers) & ~found
    for column in np.flatnonzero(unread.any(axis=0)):
        cells, _, codes = block.part(unread[:, column], [column]).distinct(0)
        found[unread[:, column], column] = np.array([label_key(cell) in words for cell in cells])[codes]
    return found


def require(block: Sheet, numbers: np.ndarray, mark: str, is_good: np.ndarray) -> None:
    """Refuse the first cell that is not good."""
    if not is_good.all():
        row, column = divmod(int(is_good.argmin()), block.width)
        raise InputError(f"{block.place(row, column)}: {problem(block, row, column, numbers[row, column], mark)}")


def problem(block: Sheet, row: int, column: int, number: float, mark: str) -> str:
    """What is wrong with a cell that was read as ``number``, and the remedy."""
    cell = block.cell(row, column)
    if cell == "":
        return "the cell is empty. Fill it in."
    if is_number(cell) and not math.isnan(number):
        return f"{quote(cell)} " + (
            "is negative. Give 0 or more." if -LARGEST <= number < 0 else "is too large. Check it."
        )
    if is_number(cell) and block.types[row, column] != NUMBER:
        return f'{quote(cell)} does not have the decimal mark "{mark}" of the other numbers. Write them all one way.'
    if str(cell).startswith("=") and block.kind == "workbook":
        return f"{quote(cell)} was never calculated. Open and save the workbook, so that it holds the result."
    if is_fault(cell) and not cell.startswith("="):
        return f"{quote(cell)} is not a number, but a spreadsheet's error. Mend the formula."
    return f"{quote(cell)} is not a number. Give the number alone."
