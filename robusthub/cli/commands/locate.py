"""``robusthub locate``."""

import dataclasses
from functools import partial
from pathlib import PurePath
from typing import Any

import robusthub as rh

from ...errors import InputError
from ...solution import Solution
from ...studies.cases.case import solved_case
from ...studies.hub_counts import hub_counts
from .. import inputs
from ..cluster import workers
from ..inputs import cases, limits, sets
from ..options import Options
from ..options.lists import counts, labels
from .steps import deliver_solution, map_grid, start


def run(
    options: Options,
    n_hubs: str | None,
    candidates: str | None,
    required: str | None,
    opening_cost: str | None,
    vehicle: str | None,
) -> None:
    output, how = start(options, *filter(None, [opening_cost]), parallel=True)
    options.refuse("hubs", "is not for locate, which chooses the hubs. To keep some, give --required.")
    options.refuse("allowed uniform_transfer max_moves", "needs fixed hubs, so it is not for locate. Leave it out.")
    if n_hubs is None and opening_cost is None:
        raise InputError("The number of hubs is missing. Give --n-hubs N, or an --opening-cost that decides it.")
    wanted = range(0) if n_hubs is None else counts(n_hubs)
    fixed, listed = labels(required, "--required"), labels(candidates, "--candidates")
    sizes = cases.vehicle(vehicle)
    inputs.check(options)
    data = cases.read_with_hubs_in_use(options, [*fixed, *listed], filter(None, [options.allocation]))
    region, uncertainty = sets.uncertain(options, data.region, data.history, needed=False)
    for end in (*wanted[:1], *wanted[-1:]):
        region.with_free_hubs(end, candidates=listed or None, required=fixed)
    how |= {
        "uncertainty": uncertainty,
        "candidates": listed or None,
        "required": fixed,
        "constraints": limits.capacity(options, region),
        "max_distance": options.max_distance,
    }
    if opening_cost is not None:
        how["opening_cost"] = limits.number_for_each(options, opening_cost, "opening cost", region)
    today = []
    if options.allocation is not None:
        today = [cases.standing("Today", cases.with_hubs_in_use(options, region), region, uncertainty, opening_cost)]
    with workers(options) as n_jobs:
        how["n_jobs"] = n_jobs
        found = hub_counts(region, wanted, **how) if wanted[1:] else rh.locate(region, min(wanted, default=None), **how)
    own = {"n_hubs": n_hubs, "candidates": candidates, "required": required}
    own["opening_cost"] = opening_cost and PurePath(opening_cost).name
    if isinstance(found, Solution):
        deliver_solution(output, found, cases.table(options, [*today, solved_case("Best", found)], sizes, data, **own))
        return
    table = cases.table(options, [*today, *found.as_cases()], sizes, data, **own)
    found = dataclasses.replace(found, cases=table)
    output.deliver(found, partial(_draw, found.solutions), found.status, found.reasons, cases=table)


def _draw(solutions: list[Solution], plot: Any, figure: Any) -> None:
    """The costs, and then a map for each number of hubs."""
    first, *others = map_grid(figure, len(solutions) + 1)
    plot.hub_counts(solutions, first)
    for solution, ax in zip(solutions, others, strict=True):
        plot.network(solution, ax)
