"""The lowest of some allocations' lines, at each budget."""

import bisect
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...evaluate import Line
from ..posing import Posed

# Lines or budgets that differ by less than this share are the same.
SAME = 1e-11


def line_of(problem: Posed, chosen: np.ndarray) -> Line:
    """An allocation's line, from the problem at any budget above 0."""
    nominal, protection = problem.cost_parts(chosen)
    return Line(nominal, protection / problem.budget, chosen)


def envelope(lines: Iterable[Line], max_budget: float) -> tuple[list[Line], list[float]]:
    """The lines that are lowest somewhere below ``max_budget``, and the budgets at which they cross."""
    kept: list[Line] = []
    for line in sorted(lines, key=lambda line: -line.protection):
        if kept and _is_no_better(line, kept[-1]):
            continue
        while kept and _hides_last(line, kept):
            kept.pop()
        kept.append(line)
    crossings = [_crossing(cheaper, safer) for cheaper, safer in itertools.pairwise(kept)]
    crossings = [budget for budget in crossings if budget < max_budget]
    return kept[: len(crossings) + 1], crossings


def coincide(line: Line, other: Line) -> bool:
    """Whether two allocations cost the same at every budget."""
    return _is_no_better(line, other) and _is_no_better(other, line)


def _is_no_better(line: Line, other: Line) -> bool:
    return line.protection >= other.protection * (1 - SAME) and line.nominal >= other.nominal * (1 - SAME)


def _hides_last(safer: Line, kept: list[Line]) -> bool:
    """Whether a line with less protection leaves no budget at which the last one kept is lowest."""
    if safer.nominal <= kept[-1].nominal * (1 + SAME):
        return True
    if len(kept) == 1:
        return False
    budget = _crossing(kept[-2], safer)
    return kept[-1].cost(budget) >= safer.cost(budget) * (1 - SAME)


def _crossing(cheaper: Line, safer: Line) -> float:
    return (safer.nominal - cheaper.nominal) / (cheaper.protection - safer.protection)


class Edge(NamedTuple):
    """The budget at which one range ends. The next one's allocation must fit at ``beyond``, which is just above."""

    budget: float
    beyond: float


ORIGIN = Edge(0.0, 0.0)


class LinePiece(NamedTuple):
    """A line, up to the last budget at which its allocation fits the capacities."""

    line: Line
    end: Edge


def next_range(pieces: list[LinePiece], start: Edge, max_budget: float) -> tuple[Line, Edge] | None:
    """The line that is lowest just after an edge, and where it stops or is crossed. None if no line goes on."""
    fitting = [piece for piece in pieces if piece.end.budget >= start.beyond]
    if not fitting:
        return None
    kept, crossings = envelope([piece.line for piece in fitting], max_budget)
    at = bisect.bisect(crossings, start.budget * (1 + SAME))
    line, crossed = kept[at], [*crossings, max_budget][at]
    end = next(piece.end for piece in fitting if piece.line is line)
    if end.budget <= crossed:
        return line, end
    return line, Edge(crossed, min(crossed * (1 + SAME), max_budget))


def broken_envelope(pieces: list[LinePiece], max_budget: float) -> tuple[list[Line], list[float]]:
    """The pieces that are lowest somewhere, each with the budget up to which it is."""
    lines: list[Line] = []
    ends: list[float] = []
    edge = ORIGIN
    while found := next_range(pieces, edge, max_budget):
        line, edge = found
        if lines and coincide(line, lines[-1]):  # What fits at the higher budgets fits at the lower ones.
            del lines[-1], ends[-1]
        lines.append(line)
        ends.append(edge.budget)
        if edge.budget == max_budget:
            break
    return lines, ends
