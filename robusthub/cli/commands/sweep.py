"""``robusthub sweep``."""

from typing import Any

import robusthub as rh

from ...errors import SolveError
from ...support import checks
from ...support.display import count
from ..cluster import workers
from ..inputs.hubs import HubChoice
from ..options import Options
from ..options.lists import numbers
from ..output import panel
from .steps import start, study_problem


def run(options: Options, budgets: str, norms: str | None, against: str, **free: str | None) -> None:
    choice = HubChoice(**free)
    output, how = start(options, *choice.files, parallel=True)
    checks.choice(against, "--against", ("budget", "premium", "map"))
    grid: dict[str, Any] = {
        "budgets": numbers(budgets, "--budgets"),
        "norms": None if norms is None else numbers(norms, "--norms"),
    }
    if norms is not None:
        options.refuse("p", "contradicts --norms. Give one of them.")
    network, uncertainty = study_problem(options, how, choice, with_budget=False)
    with workers(options) as n_jobs:
        table = rh.sweep(network, uncertainty, **grid, n_jobs=n_jobs, **how)
    rows = table.to_frame()
    answered = f"The table is partial: {len(table):,} of {count(len(rows), 'cell')} have an answer."
    notes = [answered if table.partial else "", *table.notes]
    status = "interrupted" if table.interrupted else ""

    def draw(plot: Any, figure: Any) -> None:
        if against == "map":
            plot.budget_map(table, ax=panel(figure))
        else:
            plot.sweep(table, panel(figure), x=against)

    output.deliver(table, draw, status, notes)
    if not table:
        raise SolveError(f"No cell has an answer. {rows['error'][0] or 'Raise the time limit.'}")
