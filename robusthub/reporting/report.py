"""`report`, and the page that it gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..conic.settings import Conic
from ..constraints import Constraints
from ..constraints.hub_limits import HubLimits
from ..errors import InputError
from ..io.writing import guard
from ..network import Network, as_network, hub_positions
from ..problem import pose
from ..solution import STATUSES, Solution
from ..studies.backtesting.backtest import Backtest
from ..support import checks
from ..support.files import check_target, write_whole
from ..support.labels import as_list, printable
from ..support.run import Run
from ..uncertainty import NormBall, UncertaintySet
from ..uncertainty.base import as_set
from . import words
from .document import Document, framed
from .figures import Figures, backtest_content, capacity_content
from .geometry import map_content
from .schedule import solve_courses

EXTENSIONS = (".html", ".htm")
NORMS = (1.0, 2.0, math.inf)
PAGE = Document("report", ("model.js", "address.js", "controls.js", "curves.js", "loads.js", "sections.js", "main.js"))


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The result of `report`: one page, which needs no other file and no network.

    Attributes
    ----------
    title, finding
        The page's heading, and the sentences below it.
    status
        "optimal" if every allocation on the page is proven; otherwise why not.
    inputs
        The pairs of a term and its description that the page's foot lists.
    """

    title: str
    finding: str
    status: str
    inputs: tuple[tuple[str, str], ...]
    _content: dict[str, Any]

    def with_inputs(self, inputs: Iterable[tuple[object, object]]) -> "Report":
        """The same page with more at its foot, such as the names of the files that were read."""
        return replace(self, inputs=(*self.inputs, *((printable(term), printable(text)) for term, text in inputs)))

    def to_html(self) -> str:
        """The page as text."""
        return PAGE.render(self.title, self.finding, "", self._content | {"inputs": self.inputs})

    def save(self, path: Any) -> None:
        """Write the page to a .html file."""
        write_whole(check_target(path, EXTENSIONS), self.to_html().encode())

    def _repr_html_(self) -> str:
        return framed(self.to_html())

    def __setstate__(self, state: dict[str, Any]) -> None:
        content = state["_content"]
        if "courses" in content:  # As version 0.2 named them.
            paths = [path | {"ranges": path["stages"]} for path in content["courses"]]
            content = {key: part for key, part in content.items() if key != "courses"} | {"paths": paths, "units": {}}
        vars(self).update(state, _content=content)

    def __str__(self) -> str:
        return self.finding

    def __repr__(self) -> str:
        return f"Report({self.title!r}, {self.status})"


def report(
    network: Network,
    uncertainty: UncertaintySet,
    *,
    max_budget: float | None = None,
    allocation: Any = None,
    backtest: Backtest | None = None,
    norms: Any = None,
    title: str | None = None,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Report:
    """A page on which a slider shows the best allocation at every budget. The other options are those of `solve`.

    Parameters
    ----------
    max_budget
        Where the slider ends. By default at twice the set's budget, or just past the first change if that is later.
    allocation
        Today's allocation, to be shown beside the two best: a Series or mapping, or the hubs in node order.
    backtest
        The result of `backtest` or `rolling_backtest`, to be shown too.
    norms
        For a `NormBall`, the values of p to offer besides its own. By default 1, 2 and inf.
    title
        The heading. By default it says how many nodes move.
    time_limit
        For the whole page. The set's own p has the first half of it. Without one, and under a protected
        capacity, the budgets past the set's own and the other norms go as far as is soon proven.
    """
    clock = Run(time_limit, progress)
    network = as_network(network)
    uncertainty = as_set(uncertainty, network)
    others = _other_norms(uncertainty, norms)
    if max_budget is not None:
        max_budget = checks.number(max_budget, "max_budget", high=checks.LARGEST)
    if backtest is not None:
        checks.instance(backtest, "backtest", Backtest, "Give the result of backtest or rolling_backtest.")
    allocation = allocation.allocation if isinstance(allocation, Solution) else allocation
    today = None if allocation is None else hub_positions(network.replace(allowed=None), allocation)
    capacities = list(pose(network, None, constraints).capacities)
    capacities = capacities or [HubLimits(np.full(len(network.hubs), math.inf), "outgoing", False)]

    options = {"method": method, "constraints": constraints, "seed": seed, "progress": progress}
    courses = solve_courses(network, uncertainty, others, max_budget, clock, options)
    own, base = courses[0], courses[0].stages[0].nominal
    courses.sort(key=lambda course: getattr(course.uncertainty, "p", 0))
    content = {
        "nodes": [printable(node) for node in network.nodes],
        "hubs": [printable(hub) for hub in network.hubs],
        "cells": {"nodes": list(map(_csv_cell, network.nodes)), "hubs": list(map(_csv_cell, network.hubs))},
        "base": base.tolist(),
        "map": map_content(network, base),
        "capacities": list(map(capacity_content, capacities)),
        "units": {},
        "paths": [
            Figures(network, course, base, capacities).content(today)
            | {"own": course is own, "proof": words.proof(course)}
            for course in courses
        ],
        "backtest": None if backtest is None else backtest_content(backtest),
    }
    return Report(
        title=words.headline(network, own) if title is None or not str(title).strip() else printable(title),
        finding=" ".join(words.finding(network, own, capacities, today)),
        status=max((course.status for course in courses), key=STATUSES.index),
        inputs=tuple(words.inputs(network, own, constraints)),
        _content=content,
    )


def _other_norms(uncertainty: UncertaintySet, norms: Any) -> list[NormBall]:
    """The same ball in each other norm."""
    if not isinstance(uncertainty, NormBall):
        if norms is not None:
            raise InputError(f"norms is for a NormBall, but the set is a {type(uncertainty).__name__}. Leave it out.")
        return []
    wanted = NORMS if norms is None else as_list(norms, "norms")
    checked = [checks.number(p, f"norms[{at}]", 1, math.inf) for at, p in enumerate(wanted)]
    return [uncertainty.with_norm(p) for p in dict.fromkeys(checked) if p != uncertainty.p]


def _csv_cell(label: object) -> str:
    """A label as it stands in an allocation file."""
    text = guard(label) if isinstance(label, str) else str(label)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else text
