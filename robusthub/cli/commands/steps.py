"""The steps that several commands share."""

import logging
import math
from functools import partial
from typing import Any

from ...evaluate import worst_case
from ...free_hubs import FreeHubs
from ...network import Network
from ...solution import Solution
from ...studies.cases.case import Case, savings
from ...studies.cases.table import CaseTable
from ...support.display import Block
from .. import inputs
from ..inputs import hubs, limits, sets
from ..inputs.files import Data
from ..inputs.method import solving
from ..options import Options
from ..output import Output, panel
from ..printout import Printout

logger = logging.getLogger("robusthub")

MAP = (7.5, 6.8)


def start(options: Options, *other_inputs: str, parallel: bool = False) -> tuple[Output, dict[str, Any]]:
    """Check all that can be checked before a file is read."""
    if not parallel and (given := options.given("jobs scheduler")):
        logger.warning(f"Note: {given[0]} is not used here, only by sweep and locate.")
    output = Output(options, *other_inputs)
    limits.check(options)
    return output, solving(options)


def problem(options: Options, how: dict[str, Any], data: Data | None = None, **wanted: bool) -> tuple[Network, Any]:
    """`inputs.problem`. It also puts the constraints, which need the network, into ``how``."""
    network, uncertainty = inputs.problem(options, data, **wanted)
    how["constraints"] = limits.constraints(options, network)
    return network, uncertainty


def study_problem(
    options: Options, how: dict[str, Any], choice: hubs.HubChoice, data: Data | None = None, **wanted: bool
) -> tuple[Network | FreeHubs, Any]:
    """`problem`, for a command whose hubs are free if its own options say so."""
    data = data or read_for(options, choice)
    if not choice.is_free:
        return problem(options, how, data, **wanted)
    region, uncertainty = sets.uncertain(options, data.region, data.history, **wanted)
    how["constraints"] = limits.capacity(options, region)
    return region.with_free_hubs(choice.number, **choice.arguments(options, region)), uncertainty


def read_for(options: Options, choice: hubs.HubChoice) -> Data:
    """The checked input of such a command."""
    choice.check(options)
    if choice.is_free:
        options.refuse("allocation", "is for --max-moves here, which needs fixed hubs. Leave it out.")
    return inputs.read(options, choice.named if choice.is_free else None)


def caveats_of(solution: Solution) -> list[Any]:
    if solution.criterion == "mean":  # Its transport is costed at the forecast.
        return []
    return worst_case(solution.network, solution.allocation, solution.uncertainty).caveats()


def vehicle_blocks(cases: CaseTable) -> list[Block]:
    """What ``--vehicle`` adds for a person."""
    if not cases.vehicle:
        return []
    table = cases.vehicles_by_kind()
    return ["\n".join(cases.vehicle_findings()), table if cases.cases[1:] else table.drop(columns="name")]


def vehicle_content(cases: CaseTable, case: Case) -> dict[str, Any]:
    """What ``--vehicle`` adds to the JSON of one case: its totals, and its legs."""
    if not cases.vehicle:
        return {}
    return cases.in_vehicles(case) | {"legs": case.legs.travelled(None, cases.vehicle, case.history)}


def deliver_solution(
    output: Output, solution: Solution, cases: CaseTable, more: Printout | None = None, draw: Any = None
) -> None:
    """Deliver a solution, which is the last of the ``cases``. Any other is the allocation in use.

    ``more`` adds to the text and to the JSON, and gives the table. ``draw`` takes the place of `draw_solution`.
    """
    more = more or Printout([], solution.to_frame(), {})
    for caveat in caveats_of(solution):
        logger.warning(f"Note: {' '.join(caveat.split())}")
    doubt = "" if solution.status == "optimal" else f"The answer is {solution.proof}."
    *today, best = cases.answered
    blocks: list[Block] = [str(solution), *more.blocks]
    content = solution.content() | vehicle_content(cases, best) | more.json
    if today:
        blocks.append("\n".join(cases.against_today()))
        content |= savings(today[0], best)
    printout = Printout([*blocks, *vehicle_blocks(cases)], more.table, content)
    output.deliver(
        printout, partial(draw or draw_solution, solution), solution.status, [doubt, solution.note], cases=cases
    )


def draw_solution(solution: Solution | Case, plot: Any, figure: Any) -> None:
    plot.network(solution, map_panel(plot, figure, solution if solution.capacities else None))


def map_grid(figure: Any, maps: int) -> list[Any]:
    """The axes for so many maps, in rows."""
    across = math.ceil(math.sqrt(maps))
    down = math.ceil(maps / across)
    figure.set_size_inches(MAP[0] * across, MAP[1] * down)
    return [each.subplots() for each in figure.subfigures(down, across, squeeze=False).ravel()[:maps]]


def map_panel(plot: Any, figure: Any, loaded: Any) -> Any:
    """The axes for a map. The hubs' loads are drawn beside it, if there is a result whose loads are of interest."""
    if loaded is None:
        return panel(figure, MAP)
    figure.set_size_inches(MAP[0] + 5.5, MAP[1])
    left, right = figure.subfigures(1, 2, width_ratios=[MAP[0], 5.5])
    plot.loads(loaded, right.subplots())
    return left.subplots()
