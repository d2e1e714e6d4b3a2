"""``robusthub evaluate``."""

import dataclasses
import math
from functools import partial
from typing import Any

import pandas as pd

import robusthub as rh

from ...errors import SolveError
from ...evaluate import WorstCase, worst_case
from ...io import read_allocation
from ...network import unbarred
from ...solution import Solution, loads_content, loads_shown, worst_status
from ...studies.cases.case import Case, barred_in_words, given_case, moves, solved_case
from ...studies.cases.table import CaseTable
from ...support.display import Block, amount, count, percent
from .. import inputs
from ..inputs import cases, limits
from ..options import Options
from ..printout import Printout
from .steps import draw_solution, start, vehicle_blocks, vehicle_content

#: The text names this many of the nodes that would move. JSON and the workbook name them all.
MOVES_SHOWN = 50
#: What the cost over a set is called, under each criterion.
MEASURES = {"worst": "worst case", "mean": "mean"}


def run(options: Options, allocation: str, vehicle: str | None) -> None:
    output, how = start(options, allocation)
    sizes, data = cases.vehicle(vehicle), inputs.read(options)
    network, uncertainty = inputs.problem(options, data, needed=False)
    current = read_allocation(allocation, unbarred(network), encoding=options.encoding)
    how["constraints"] = limits.constraints(options, network, current)
    today = given_case("Today", network, current, uncertainty, how["constraints"], **options.pick("criterion"))
    worst = worst_case(unbarred(network), current, uncertainty)
    tabled = partial(cases.table, dataclasses.replace(options, allocation=allocation), sizes=sizes, data=data)
    deliver = partial(output.deliver, draw=partial(draw_solution, today), notes=[today.note, *worst.caveats()])
    try:
        if uncertainty is None:
            optima = [rh.solve(network, **how)]
        else:
            both = rh.compare(network, uncertainty, **how)
            optima = [both.nominal, both.robust]
    except SolveError:  # What today's allocation costs and overloads is worth knowing all the more.
        table = tabled([today])
        deliver(_alone(table, worst), status="", cases=table)
        raise
    table = tabled([today, solved_case("Best", optima[-1])])
    status = worst_status(best.status for best in optima)
    deliver(_beside_optima(table, worst, optima, how["constraints"], options.max_moves), status=status, cases=table)


def _alone(table: CaseTable, worst: WorstCase) -> Printout:
    """An allocation in use, where there is no optimum to set beside it."""
    [today] = table.answered
    costs = {"nominal": today.nominal_cost} | ({MEASURES[today.criterion]: today.cost} if today.uncertainty else {})
    measures = pd.DataFrame({"measure": list(costs), "cost": list(costs.values())})
    return _printout(table, worst, measures, [], {})


def _beside_optima(
    table: CaseTable, worst: WorstCase, optima: list[Solution], constraints: Any, most: int | None
) -> Printout:
    today, best = table.answered
    measures = pd.DataFrame(_measure(today, each, constraints) for each in optima)
    last = measures.iloc[-1]
    moved = moves(today, best).set_axis(["node", "hub", "best_hub"], axis="columns")
    within = "" if most is None else f" within {count(most, 'move')}"
    change: list[Block]
    if today.fits and last["saving_pct"] <= 1e-9:
        proven, moved = best.status == "optimal", moved.head(0)
        change = [f"This allocation is optimal{within}." if proven else f"None better was found{within}: {best.proof}."]
    else:
        kind = "robust" if best.uncertainty else "nominal"
        has_hard_limits = any(capacity.price is None for capacity in today.capacities)
        limited = "" if today.fits else " that meets the capacities" if has_hard_limits else " that uses no barred hub"
        size = f"{amount(abs(last['saving']))} ({percent(abs(last['saving_pct']))})"
        verdict = (
            f"The best {kind} allocation{within}{limited} ({best.proof}) "
            f"moves {count(len(moved), 'node')} and {f'saves {size}' if last['saving'] >= 0 else f'costs {size} more'}."
        )
        change = [verdict, moved.head(MOVES_SHOWN)]
        if len(moved) > MOVES_SHOWN:
            change.append(f"And {len(moved) - MOVES_SHOWN:,} more. For them all, give --output FILE.xlsx.")
    savings = {name: last[name] for name in ("best_cost", "saving", "saving_pct", "status")}
    return _printout(table, worst, measures, change, savings | {"moves": moved})


def _measure(today: Case, best: Solution, constraints: Any) -> dict[str, Any]:
    """Today's cost beside an optimum. The saving is negative only where today's allocation breaks a limit."""
    if best.uncertainty is None:
        today = given_case(today.name, today.network, today.allocation, None, constraints)
    best_cost = min(best.cost, today.cost if today.fits else math.inf)
    saving = today.cost - best_cost
    return {
        "measure": MEASURES[best.criterion] if best.uncertainty else "nominal",
        "cost": today.cost,
        "best_cost": best_cost,
        "saving": saving,
        "saving_pct": 100 * saving / (today.cost or 1),
        "status": best.status,
    }


def _printout(
    table: CaseTable, worst: WorstCase, measures: pd.DataFrame, change: list[Block], savings: dict[str, Any]
) -> Printout:
    today = table.answered[0]
    barred = filter(None, [barred_in_words(today.network, today.hub_positions)])
    drivers = worst.drivers() if today.criterion == "worst" else []
    blocks = [measures, *barred, *loads_shown(today), *change, *vehicle_blocks(table), *drivers]
    content = {"cost": today.cost, "nominal_cost": today.nominal_cost, "negative_lanes": worst.negative_lanes}
    content |= savings | {"measures": measures, "lanes": worst.lanes().head(100)}
    if len(costly_legs := worst.legs()):
        content["costly_legs"] = costly_legs.head(100)
    return Printout(blocks, measures, content | loads_content(today) | vehicle_content(table, today))
