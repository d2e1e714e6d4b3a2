"""``robusthub locate``."""

import math
from functools import partial
from typing import Any

import pandas as pd

import robusthub as rh

from ...errors import InfeasibleError, InputError, SolveError
from ...region import Region
from ...solution import Solution
from ...support.display import count
from ...support.labels import printable
from ...support.run import Run
from .. import inputs
from ..cluster import workers
from ..inputs import limits, sets
from ..options import Options
from ..options.lists import counts, labels
from ..printout import Printout
from .steps import MAP, deliver_solution, start

#: For each number of hubs, its solution or why it has none.
Outcomes = dict[int, Solution | SolveError]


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
        found = _each_count(region, wanted, how) if wanted[1:] else rh.locate(region, min(wanted, default=None), **how)
    if isinstance(found, Solution):
        deliver_solution(output, found)
        return
    solutions = [each for each in found.values() if isinstance(each, Solution)]
    status = solutions[-1].status if len(found) == len(wanted) else "interrupted"
    reasons = [f"With {count(k, 'hub')}: {each}" for k, each in found.items() if isinstance(each, SolveError)]
    output.deliver(_table(found, len(wanted), reasons), partial(_draw, solutions), status, reasons)


def _each_count(region: Region, wanted: range, how: dict[str, Any]) -> Outcomes:
    """Choose the hubs for each number, with an equal share of the time left. Some number must have a solution."""
    found: Outcomes = {}
    clock = Run(how["time_limit"])
    for n_hubs in wanted:
        share: dict[str, Any] = {}
        if how["time_limit"] is not None:
            share["time_limit"] = clock.remaining / (len(wanted) - len(found))
        try:
            solution = found[n_hubs] = rh.locate(region, n_hubs, **how | share)
        except SolveError as error:
            found[n_hubs] = error
        except KeyboardInterrupt:
            break
        else:
            if solution.status == "interrupted":
                break
    errors = [each for each in found.values() if isinstance(each, SolveError)]
    if len(errors) == len(found):
        raise errors[-1] if len(found) == len(wanted) else KeyboardInterrupt
    return found


def _draw(solutions: list[Solution], plot: Any, figure: Any) -> None:
    """The costs, and then a map for each number of hubs."""
    across = math.ceil(math.sqrt(len(solutions) + 1))
    down = math.ceil((len(solutions) + 1) / across)
    figure.set_size_inches(MAP[0] * across, MAP[1] * down)
    panels = figure.subfigures(down, across, squeeze=False).ravel()
    plot.hub_counts(solutions, panels[0].subplots())
    for solution, panel in zip(solutions, panels[1:], strict=False):
        plot.network(solution, panel.subplots())


def _table(found: Outcomes, asked: int, reasons: list[str]) -> Printout:
    """A row for each number of hubs."""
    solutions = [each for each in found.values() if isinstance(each, Solution)]
    opening = {"opening_cost": 0.0} if any(each.opening_cost for each in solutions) else {}
    rows, content = [], []
    for n_hubs, each in found.items():
        if isinstance(each, Solution):
            row = {"n_hubs": n_hubs} | opening | each.scalars()
            rows.append(row | {"hubs": ", ".join(map(printable, each.network.hubs))})
            content.append(row | {"hubs": list(each.network.hubs), "allocation": each.allocation})
        else:
            row = {"n_hubs": n_hubs, "status": "infeasible" if isinstance(each, InfeasibleError) else "failed"}
            rows.append(row | {"hubs": ""})
            content.append(row | {"hubs": [], "note": str(each)})
    table = pd.DataFrame(rows, columns=["n_hubs", *(solutions[0].scalars() | opening), "hubs"])
    shown = table.drop(columns=["method", "seconds", *([] if solutions[0].uncertainty else ["nominal_cost"])])
    if table["status"].isin(["optimal", "infeasible"]).all():
        words = ["Every choice of hubs is proven."]
    else:
        words = [
            'Where the status is not "optimal", the choice of hubs is not proven; '
            "the bound holds over all sets of hubs."
        ]
    if len(found) < asked:
        words.append(f"Partial: {len(found)} of {asked} counts were reached.")
    return Printout([shown, "\n".join(words + reasons)], table, content)
