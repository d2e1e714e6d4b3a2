"""How far apart two sums may be and still count as equal, since the difference is rounding."""

from typing import Any

#: Two costs that differ by this share or less are tied.
TIE = 1e-12
#: What rounding can do to a long sum whose terms cancel, as a share of their sizes. A bound or a cut gives way by it.
CANCELLATION = 1e-13


def rounding_share(terms: int) -> float:
    """By what share of its terms' sizes a sum can be off through rounding alone."""
    return (4 + terms**0.5) * 2.0**-52


def is_overloaded(load: Any, limit: Any, nodes: int) -> Any:
    """Which loads pass their limits by more than rounding can, in a network of so many nodes."""
    return load > limit * (1 + 2 * rounding_share(nodes))
