"""``robusthub solve``."""

from typing import Any

import pandas as pd

import robusthub as rh

from ...network import Network
from ...problem import pose
from ...solution import Solution
from ...solving.settings import Settings
from ...solving.solver import Solver
from ...studies.alternatives import alternatives_to
from ...studies.cases.case import solved_case
from ...studies.series import solve_first
from ...support.display import Block, count
from ...support.run import Run
from .. import inputs
from ..inputs import cases
from ..options import Options
from ..printout import Printout
from .steps import deliver_solution, problem, start

#: So many of the closest calls are printed for a person.
CLOSEST = 10


def run(options: Options, vehicle: str | None, alternatives: bool) -> None:
    output, how = start(options)
    sizes, data = cases.vehicle(vehicle), inputs.read(options)
    network, uncertainty = problem(options, how, data, needed=False)
    more, stopped = None, ""
    if alternatives:
        solution, table, stopped = _with_alternatives(network, uncertainty, how)
        more = Printout(_closest_calls(table), table.reset_index(), {"alternatives": table.reset_index()})
    else:
        solution = rh.solve(network, uncertainty, **how)
    deliver_solution(output, solution, cases.table(options, [solved_case("Best", solution)], sizes, data), more)
    if stopped == "interrupted":
        raise KeyboardInterrupt


def _with_alternatives(network: Network, uncertainty: Any, how: dict[str, Any]) -> tuple[Solution, pd.DataFrame, str]:
    """The solution and its alternatives, within one time limit; and why the work stopped, if it did."""
    with Run(how["time_limit"], how["progress"]) as run:
        posed = pose(
            network, uncertainty and uncertainty.on(network), how["constraints"], how.get("criterion", "worst")
        )
        settings = Settings(how["method"], how["seed"])
        solution = solve_first(Solver(posed, settings).solve_or_explain, run)
        return solution, alternatives_to(solution, posed, settings, run), run.stopped


def _closest_calls(table: pd.DataFrame) -> list[Block]:
    answered = table.dropna(subset="extra_cost")
    closest = answered.nsmallest(CLOSEST, "extra_cost").reset_index()
    if (closest["status"] == "optimal").all():
        closest = closest.drop(columns="status")
    heading = (
        f"The closest calls ({len(closest)} of {len(answered):,}): "
        "what the best allocation costs extra if a node may not use its hub."
    )
    blocks: list[Block] = [heading, closest] if len(closest) else []
    if missing := int(table["status"].isin(["skipped", "failed"]).sum()):
        blocks.append(f"No alternative was found in time for {count(missing, 'node')}, which may hold closer calls.")
    return blocks or ["No node can use another hub."]
