"""``robusthub solve``."""

import robusthub as rh

from ...studies.cases.case import solved_case
from .. import inputs
from ..inputs import cases
from ..options import Options
from .steps import deliver_solution, problem, start


def run(options: Options, vehicle: str | None) -> None:
    output, how = start(options)
    sizes, data = cases.vehicle(vehicle), inputs.read(options)
    network, uncertainty = problem(options, how, data, needed=False)
    solution = rh.solve(network, uncertainty, **how)
    deliver_solution(output, solution, cases.table(options, [solved_case("Best", solution)], sizes, data))
