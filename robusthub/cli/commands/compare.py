"""``robusthub compare``."""

import math
from typing import Any

import robusthub as rh

from ...studies.cases.case import compared_cases
from ...studies.cases.table import CaseTable
from ...studies.comparing.comparison import Comparison
from ...studies.frontiers.tracing import first_change
from ...support.run import Run
from ...uncertainty import NormBall
from ..inputs import cases
from ..inputs.hubs import HubChoice
from ..options import Options
from ..printout import Printout
from .steps import caveats_of, map_panel, read_for, start, study_problem, vehicle_blocks


def run(options: Options, vehicle: str | None, **free: str | None) -> None:
    choice = HubChoice(**free)
    output, how = start(options, *choice.files)
    sizes, data = cases.vehicle(vehicle), read_for(options, choice)
    network, uncertainty = study_problem(options, how, choice, data)
    clock = Run(options.time_limit)
    result = rh.compare(network, uncertainty, **how)
    notes = [result.robust.note, *caveats_of(result.robust)]
    looks_further = (
        output.for_a_person and not (how["constraints"] or choice.is_free) and result.robust.criterion == "worst"
    )
    finding = _first_difference(result, min(1.5, clock.remaining)) if looks_further else ""

    def draw(plot: Any, figure: Any) -> None:
        plot.comparison(result, map_panel(plot, figure, result if result.robust.capacities else None))

    both = cases.table(options, compared_cases(result), sizes, data, **choice.typed)
    output.deliver(_with_vehicles(result, both) if sizes else result, draw, result.status, notes, finding, both)


def _with_vehicles(comparison: Comparison, both: CaseTable) -> Printout:
    """The comparison, with each allocation's figures in whole vehicles after the gap columns."""
    totals = {case.name.lower(): both.in_vehicles(case) for case in both.answered}
    columns = {f"{key}_of_{name}": value for name, each in totals.items() for key, value in each.items()}
    table = comparison.to_frame().assign(**columns)
    return Printout([str(comparison), *vehicle_blocks(both)], table, table)


def _first_difference(comparison: Comparison, seconds: float) -> str:
    """Where no node moves: from which budget on one would, if a short search tells."""
    ball = comparison.robust.uncertainty
    if len(comparison.moved) or comparison.status != "optimal" or not isinstance(ball, NormBall):
        return ""
    budget = first_change(comparison.robust.network, ball, seconds)
    if budget is None:
        return "`robusthub frontier` finds the first budget at which that changes."
    if budget == math.inf:
        return "That holds at every budget: with this sigma and this p, no node ever changes hub."
    return f"The first change comes at a budget of {budget:.6g}."
