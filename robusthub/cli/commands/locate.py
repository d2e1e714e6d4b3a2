"""``robusthub locate``."""

import math
from functools import partial
from typing import Any

import robusthub as rh

from ...errors import InputError
from ...solution import Solution
from ...studies.hub_counts import hub_counts
from .. import inputs
from ..cluster import workers
from ..inputs import limits, sets
from ..options import Options
from ..options.lists import counts, labels
from .steps import MAP, deliver_solution, start


def run(
    options: Options, n_hubs: str | None, candidates: str | None, required: str | None, opening_cost: str | None = None
) -> None:
    output, how = start(options, *filter(None, [opening_cost]), parallel=True)
    options.refuse("hubs", "is not for locate, which chooses the hubs. To keep some, give --required.")
    options.refuse(
        "allowed uniform_transfer max_moves allocation", "needs fixed hubs, so it is not for locate. Leave it out."
    )
    if n_hubs is None and opening_cost is None:
        raise InputError("The number of hubs is missing. Give --n-hubs N, or an --opening-cost that decides it.")
    wanted = range(0) if n_hubs is None else counts(n_hubs)
    fixed, listed = labels(required, "--required"), labels(candidates, "--candidates")
    data = inputs.read(options, [*fixed, *listed])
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
    with workers(options) as n_jobs:
        how["n_jobs"] = n_jobs
        found = hub_counts(region, wanted, **how) if wanted[1:] else rh.locate(region, min(wanted, default=None), **how)
    if isinstance(found, Solution):
        deliver_solution(output, found)
        return
    output.deliver(found, partial(_draw, found.solutions), found.status, found.reasons)


def _draw(solutions: list[Solution], plot: Any, figure: Any) -> None:
    """The costs, and then a map for each number of hubs."""
    across = math.ceil(math.sqrt(len(solutions) + 1))
    down = math.ceil((len(solutions) + 1) / across)
    figure.set_size_inches(MAP[0] * across, MAP[1] * down)
    panels = figure.subfigures(down, across, squeeze=False).ravel()
    plot.hub_counts(solutions, panels[0].subplots())
    for solution, panel in zip(solutions, panels[1:], strict=False):
        plot.network(solution, panel.subplots())
