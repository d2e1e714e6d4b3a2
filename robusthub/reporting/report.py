"""`report`, and the page that it gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..conic.settings import Conic
from ..constraints import Constraints
from ..errors import InputError
from ..free_hubs import FreeHubs
from ..io.writing import guard
from ..network import Network, hub_positions, hubs_in_order, unbarred
from ..solution import Solution, worst_status
from ..solving.settings import Settings
from ..studies.backtesting.backtest import Backtest
from ..studies.paths.schedule import Schedule
from ..studies.posing import Posed, hub_labels, pose_study, set_for
from ..support import checks
from ..support.files import check_target, write_whole
from ..support.labels import as_list, listing, positions, printable
from ..support.run import Run
from ..support.units import as_units
from ..uncertainty import UncertaintySet
from ..uncertainty.base import NormedSet
from . import foot
from .document import PAGE_EXTENSIONS, Document, framed, units_content
from .figures import Figures, backtest_content, capacity_content
from .finding import Finding
from .geometry import free_map_content, map_content
from .plans import capacities_shown

NORMS = (1.0, 2.0, math.inf)
PAGE = Document("report", ("model.js", "address.js", "controls.js", "curves.js", "loads.js", "sections.js", "main.js"))
#: What the solves leave of a time limit, for the figures of the finding.
SECONDS_A_LANE = 4e-8


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The result of `report`: one page, which needs no other file and no network. A notebook shows it in a frame.

    Attributes
    ----------
    title, finding
        The page's heading, and the sentences below it.
    background
        What the budget means, for a reader who would take it for money.
    status
        "optimal" if every allocation on the page is proven; otherwise why not.
    inputs
        The pairs of a term and its description that the page's foot lists.

    Examples
    --------
    >>> import robusthub as rh
    >>> page = rh.report(*rh.datasets.example(), norms=[])
    >>> page.with_inputs([("Forecast", "March")]).inputs[-1]
    ('Forecast', 'March')
    """

    title: str
    finding: str
    status: str
    inputs: tuple[tuple[str, str], ...]
    _content: dict[str, Any]
    background: str = ""

    def with_inputs(self, inputs: Iterable[tuple[object, object]]) -> "Report":
        """The same page with more at its foot.

        Parameters
        ----------
        inputs
            Pairs of a term and its description, such as the names of the files that were read.

        Returns
        -------
        Report
        """
        return replace(self, inputs=(*self.inputs, *((printable(term), printable(text)) for term, text in inputs)))

    def to_html(self) -> str:
        """The page as text.

        Returns
        -------
        str
        """
        return PAGE.render(self.title, self.finding, self.background, self._content | {"inputs": self.inputs})

    def save(self, path: Any) -> None:
        """Write the page. The file is written whole or not at all.

        Parameters
        ----------
        path
            A name that ends in .html or .htm.

        Raises
        ------
        InputError
            If the name has another ending, or the file cannot be written.
        """
        write_whole(check_target(path, PAGE_EXTENSIONS), self.to_html().encode())

    def _repr_html_(self) -> str:
        return framed(self.to_html())

    def __setstate__(self, state: dict[str, Any]) -> None:
        content = state["_content"]
        if "courses" in content:  # As version 0.2 named them.
            paths = [path | {"ranges": path["stages"], "lines": not path["grid"]} for path in content["courses"]]
            content = {key: part for key, part in content.items() if key != "courses"} | {"paths": paths, "units": {}}
        vars(self).update(state, _content=content)

    def __str__(self) -> str:
        return self.finding

    def __repr__(self) -> str:
        return f"Report({self.title!r}, {self.status})"


def report(
    network: Network | FreeHubs,
    uncertainty: UncertaintySet,
    *,
    max_budget: float | None = None,
    allocation: Any = None,
    backtest: Backtest | None = None,
    norms: Any = None,
    title: str | None = None,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
    currency: str | None = None,
    unit: str | None = None,
    per: str | None = None,
    risk: float | None = None,
) -> Report:
    """A page on which a slider shows the best allocation at every budget.

    Its finding is what `compare` gives at the set's own budget. That is solved first, and the other budgets after it.

    Parameters
    ----------
    network
        The demand, the hubs and the unit costs. Given `Region.with_free_hubs`, each budget has its own best hubs,
        and the map shows those that open and close.
    uncertainty
        A set of demands, or `UncertainCosts`. Its budget is that of the finding.
    max_budget
        Where the slider ends. By default at twice the set's budget, or just past the first change if that is later.
    allocation
        Today's allocation: a Series or mapping, the hubs in node order, or a `Solution`. The page then leads with
        the saving against it. It may use a barred hub, and with free hubs any nodes as hubs.
    backtest
        The result of `backtest` or `rolling_backtest`, to be shown too.
    norms
        For a set that has a p, the values of p to offer besides its own. By default 1, 2 and inf.
    title
        The heading. By default it says how many nodes move, and with today's allocation what that saves.
    method, constraints, criterion, seed, progress
        As for `solve`. A capacity with a price leaves no frontier, so the page then holds a grid of budgets.
    time_limit
        Seconds for the whole page, of which the finding may take three quarters. At the limit, or on Ctrl-C, the
        page holds what is solved by then, and says what is not proven. Without a limit, and under a protected
        capacity, the budgets past the set's own and the other norms go as far as is proven within five seconds each.
    currency, unit, per
        Words that label the figures: costs are in ``currency`` and demand in ``unit``, for each ``per``.
    risk
        The risk for which `calibrate` fitted the budget, if it did. The page then explains the budget by it.

    Returns
    -------
    Report
        Its ``save(path)`` writes the page.

    Raises
    ------
    InputError
        If an argument is wrong, or does not fit the network.
    InfeasibleError
        If no allocation meets the constraints, even at a budget of 0.
    SolveError
        If the time runs out before any allocation that meets them is found.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> rh.report(network, ball, norms=[]).title
    'Protection moves 3 of 36 nodes to another hub'
    """
    with Run(time_limit, progress) as run:
        certain = pose_study(network, None, constraints, criterion, time_limit)
        uncertainty = set_for(certain, uncertainty)
        others, units = _other_norms(uncertainty, norms, criterion), as_units(currency, unit, per)
        max_budget = None if max_budget is None else checks.number(max_budget, "max_budget", high=checks.LARGEST)
        risk = None if risk is None else checks.number(risk, "risk", high=1)
        if backtest is not None:
            checks.instance(backtest, "backtest", Backtest, "Give the result of backtest or rolling_backtest.")
        today = None if allocation is None else _today(network, allocation)
        problem = certain.under(uncertainty)

        schedule = Schedule(problem, max_budget, Settings(method, seed), _less_the_figures(problem, run))
        path = schedule.own_path(share=0.5 if others else 1)
        base = path.ranges[0].nominal
        own = Figures(path, base, today, run)
        shown = [own, *(Figures(each, base, today, run) for each in schedule.other_paths(others))]
        shown.sort(key=lambda figures: getattr(figures.path.problem.uncertainty, "p", 0))

        content = _network_content(network, base) | {
            "capacities": list(map(capacity_content, own.plans.capacities)),
            "criterion": criterion,
            "movesCosts": uncertainty.moves_costs,
            "units": units_content(units),
            "paths": [each.content() | {"own": each is own} | foot.about(each.path) for each in shown],
            "leftOut": foot.left_out(schedule.left_out),
            "backtest": None if backtest is None else backtest_content(backtest),
        }
        finding = Finding(own.path, own.plans, today, units)
        status = worst_status(each.path.status for each in shown)
        return Report(
            title=finding.headline() if title is None or not str(title).strip() else printable(title),
            finding=" ".join(finding.sentences()),
            background=finding.background(risk),
            status="interrupted" if run.stopped == "interrupted" else status,
            inputs=tuple(foot.inputs(problem, constraints)),
            _content=content,
        )


def _less_the_figures(problem: Posed, run: Run) -> Run:
    """The run for the solves. What the figures can do beforehand is done now, and time is set aside for the rest."""
    for capacity in capacities_shown(problem):
        problem.demands.loads(capacity.counts)
    return run.within(max(run.remaining - SECONDS_A_LANE * len(problem.network.nodes) ** 2, run.remaining / 2))


def _today(network: Network | FreeHubs, allocation: Any) -> np.ndarray:
    """The ``allocation`` argument, in the terms of `studies.posing`."""
    allocation = allocation.allocation if isinstance(allocation, Solution) else allocation
    if isinstance(network, Network):
        return hub_positions(unbarred(network), allocation)
    in_order = hubs_in_order(network.region.with_hubs(network.nodes[:1]), allocation)
    chosen, costs = positions(in_order, network.nodes, "allocation", "nodes"), network.opening_cost
    others = np.setdiff1d(chosen, network.positions(network.candidates))
    if costs is not None and costs.any() and (free := [network.nodes[hub] for hub in others if not costs[hub]]):
        raise InputError(f"opening_cost: nothing for {listing(free)}, which is in use. Give a cost there too.")
    return chosen


def _network_content(network: Network | FreeHubs, base: np.ndarray) -> dict[str, Any]:
    hubs = hub_labels(network)
    return {
        "nodes": list(map(printable, network.nodes)),
        "hubs": list(map(printable, hubs)),
        "free": isinstance(network, FreeHubs),
        "cells": {"nodes": list(map(_csv_cell, network.nodes)), "hubs": list(map(_csv_cell, hubs))},
        "base": base.tolist(),
        "map": map_content(network, base) if isinstance(network, Network) else free_map_content(network.region, base),
    }


def _other_norms(uncertainty: UncertaintySet, norms: Any, criterion: str) -> dict[str, UncertaintySet]:
    """The same set in each other norm, by its name."""
    if not isinstance(uncertainty, NormedSet):
        if norms is not None:
            raise InputError(
                f"norms is for a set with a p, such as a NormBall, but a {type(uncertainty).__name__} has none. "
                "Leave it out."
            )
        return {}
    if criterion == "mean":
        if norms is not None and as_list(norms, "norms"):
            raise InputError('norms is not for criterion="mean", in which p is always 2. Leave it out.')
        return {}
    wanted = NORMS if norms is None else as_list(norms, "norms")
    checked = [checks.number(p, f"norms[{at}]", 1, math.inf) for at, p in enumerate(wanted)]
    return {f"p = {p:g}": uncertainty.with_norm(p) for p in checked if p != uncertainty.p}


def _csv_cell(label: object) -> str:
    """A label as it stands in an allocation file."""
    text = guard(label) if isinstance(label, str) else str(label)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else text
