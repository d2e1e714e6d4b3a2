"""A column of numbers with one precision, as a printed table has it."""

import math
from collections.abc import Callable

import numpy as np

#: Numbers outside this span are written with an exponent.
SMALLEST, LARGEST = 1e-7, 1e15
MOST_DECIMALS = 12


def fixed_amounts(values: np.ndarray, digits: int | None) -> list[str]:
    """Costs or loads. By default they get two decimals, or four digits of the largest if that is below 1."""
    largest = _sizes(values).max(initial=0)
    if largest >= LARGEST or (digits is None and 0 < largest < SMALLEST):
        return _written(values, f".{3 if digits is None else digits}e")
    if digits is None:
        digits = _decimals_for(largest, 4) if 0 < largest < 1 else 2
    return _written(values, f",.{digits}f")


def fixed_percentages(values: np.ndarray, digits: int | None) -> list[str]:
    """Percentages. By default they get two decimals, or up to six so that none looks like zero that is not."""
    if digits is None:
        digits = min(max(_decimals_for(_sizes(values).min(initial=1), 1), 2), 6)
    return [text and f"{text}%" for text in _written(values, f",.{digits}f")]


def fixed_settings(values: np.ndarray, digits: int | None) -> list[str]:
    """Budgets or norms, with no more decimals than they need. They name the rows, so no two may look alike."""
    sizes = _sizes(values)
    if sizes.max(initial=0) >= LARGEST or sizes.min(initial=1) < SMALLEST:
        return _written(values, ".5e")
    distinct = np.unique([0, *sizes])
    exact = _fewest_decimals(lambda decimals: np.allclose(sizes.round(decimals), sizes, rtol=1e-12, atol=0))
    apart = _fewest_decimals(lambda decimals: len(np.unique(distinct.round(decimals))) == len(distinct))
    if digits is None:
        digits = _decimals_for(sizes.min(initial=1), 5)
    return _written(values, f",.{min(exact, max(digits, apart))}f")


def _sizes(values: np.ndarray) -> np.ndarray:
    return np.asarray(abs(values[np.isfinite(values) & (values != 0)]))


def _decimals_for(size: float, significant: int) -> int:
    return max(significant - 1 - math.floor(math.log10(size)), 0)


def _fewest_decimals(are_enough: Callable[[int], bool]) -> int:
    return next(filter(are_enough, range(MOST_DECIMALS)), MOST_DECIMALS)


def _written(values: np.ndarray, form: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, f"z{form}") for value in values.tolist()]
