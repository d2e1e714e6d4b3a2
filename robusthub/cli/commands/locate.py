"""``robusthub locate``."""

import dataclasses
from functools import partial
from typing import Any

import robusthub as rh

from ...errors import InputError
from ...solution import Solution
from ...studies.cases.case import solved_case
from ...studies.hub_counts import chosen_by, hub_counts
from .. import inputs
from ..cluster import workers
from ..inputs import cases, limits, sets
from ..inputs.hubs import HubChoice
from ..options import Options
from ..printout import Printout
from .steps import deliver_solution, map_grid, map_panel, start

BY_THE_MEAN = (
    "An opening cost is paid in every period, but the worst case is a rare one, so it favours more hubs. "
    "For the least mean cost, give --criterion mean."
)


def run(options: Options, vehicle: str | None, **free: str | None) -> None:
    choice = HubChoice(**free)
    output, how = start(options, *choice.files, parallel=True)
    options.refuse("hubs", "is not for locate, which chooses the hubs. To keep some, give --required.")
    options.refuse("allowed uniform_transfer max_moves", "needs fixed hubs, so it is not for locate. Leave it out.")
    if not choice.is_free:
        raise InputError("The number of hubs is missing. Give --n-hubs N, or an --opening-cost that decides it.")
    wanted, named, sizes = choice.counts, choice.named, cases.vehicle(vehicle)
    inputs.check(options)
    data = cases.read_with_hubs_in_use(options, named, filter(None, [options.allocation]))
    region, uncertainty = sets.uncertain(options, data.region, data.history, needed=False)
    arguments = choice.arguments(options, region)
    for end in (*wanted[:1], *wanted[-1:]):
        region.with_free_hubs(end, **arguments)
    how |= arguments | {"uncertainty": uncertainty, "constraints": limits.capacity(options, region)}
    today = []
    if options.allocation is not None:
        in_use = cases.with_hubs_in_use(options, region)
        today = [cases.standing("Today", in_use, region, uncertainty, choice.opening_cost)]
    with workers(options) as n_jobs:
        how["n_jobs"] = n_jobs
        found = hub_counts(region, wanted, **how) if wanted[1:] else rh.locate(region, choice.number, **how)
    is_on_a_history = options.history is not None or options.horizon is not None
    advice = [BY_THE_MEAN] if is_on_a_history and choice.opening_cost and options.criterion is None else []
    if isinstance(found, Solution):
        table = cases.table(options, [*today, solved_case("Best", found)], sizes, data, **choice.typed)
        sentences = [f"The hubs are {chosen_by(found)}.", *advice] if uncertainty else []
        more = Printout(["\n".join(sentences)] if sentences else [], found.to_frame(), {})
        deliver_solution(output, found, table, more, _draw_one)
        return
    table = cases.table(options, [*today, *found.as_cases()], sizes, data, **choice.typed)
    found = dataclasses.replace(found, cases=table)
    draw = partial(_draw, found.solutions)
    finding = "".join(advice) if output.for_a_person else ""
    output.deliver(found, draw, found.status, [*found.reasons, *advice], finding, table)


def _draw_one(solution: Solution, plot: Any, figure: Any) -> None:
    ax = plot.network(solution, map_panel(plot, figure, solution if solution.capacities else None))
    if solution.uncertainty:
        ax.set_title(f"{ax.get_title()}\nHubs {chosen_by(solution)}")


def _draw(solutions: list[Solution], plot: Any, figure: Any) -> None:
    """The costs, and then a map for each number of hubs."""
    first, *others = map_grid(figure, len(solutions) + 1)
    plot.hub_counts(solutions, first)
    for solution, ax in zip(solutions, others, strict=True):
        plot.network(solution, ax)
