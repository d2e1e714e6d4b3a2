"""Numbers that are short to write."""

import math


def rounded(value: float, digits: int) -> float:
    """A value with so many significant digits."""
    return float(f"{value:.{digits}g}")


def round_steps(end: float, most: int) -> list[float]:
    """Evenly spaced round numbers from 0 until ``end`` is reached, in ``most`` steps or fewer."""
    if end == 0:
        return [0.0]
    power = 10.0 ** math.floor(math.log10(end / most))
    step = next(step for step in (power, 2 * power, 5 * power, 10 * power) if end / step <= most * (1 + 1e-9))
    return [rounded(at * step, 12) for at in range(math.ceil(end / step * (1 - 1e-9)) + 1)]
