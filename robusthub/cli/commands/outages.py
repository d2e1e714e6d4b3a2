"""``robusthub outages``."""

import dataclasses
from functools import partial
from typing import Any

import pandas as pd

from ...io import read_allocation
from ...network import unbarred
from ...solving.settings import Settings
from ...studies.cases.case import Case, given_case
from ...studies.cases.outages import outage_cases, outage_table
from ...studies.cases.table import CaseTable
from ...support.display import Block, amount, percent
from ...support.labels import printable
from ...support.run import Run
from .. import inputs
from ..inputs import cases, limits
from ..options import Options
from ..printout import Printout
from .steps import map_grid, start


def run(options: Options, allocation: str) -> None:
    output, how = start(options, allocation)
    options.refuse("max_moves", "is not for outages, in which only the closed hub's nodes move. Leave it out.")
    data = inputs.read(options)
    network, uncertainty = inputs.problem(options, data, needed=False)
    current = read_allocation(allocation, unbarred(network), encoding=options.encoding)
    capacity = limits.capacity(options, network)
    today = given_case("Today", network, current, uncertainty, capacity, **options.pick("criterion"))
    with Run(how["time_limit"], how["progress"]) as work:
        losses = outage_cases(today, capacity, Settings(how["method"], how["seed"]), work)
    both = cases.table(dataclasses.replace(options, allocation=allocation), [today, *losses], None, data)
    status = "interrupted" if work.stopped == "interrupted" else both.status
    printout = _printout(today, outage_table(today, losses).reset_index(), both)
    output.deliver(printout, partial(_draw, both.answered), status, both.notes(), cases=both)


def _printout(today: Case, table: pd.DataFrame, both: CaseTable) -> Printout:
    measure = "" if today.uncertainty is None else " on average" if today.criterion == "mean" else " in its worst case"
    lead = f"This allocation costs {amount(today.cost)}{measure}. If a hub closes, and only its nodes move:"
    blocks: list[Block] = [lead, table.drop(columns="note")]
    if table["cost"].notna().any():
        worst = table.loc[table["cost"].idxmax()]
        the = "The" if table["cost"].notna().all() else "Of those with an answer, the"
        size = f"{amount(worst['cost'] - today.cost)} ({percent(worst['extra_pct'])})"
        blocks.append(f"{the} loss of {printable(worst['hub'])} adds most: {size}.")
    moves = both.moves()
    content = [
        row | {"moves": moves.loc[moves["name"] == case.name, ["node", "hub"]]}
        for row, case in zip(table.to_dict("records"), both.cases[1:], strict=True)
    ]
    return Printout([*blocks, *filter(None, ["\n".join(both.notes())])], table, content)


def _draw(answered: list[Case], plot: Any, figure: Any) -> None:
    """A map for each case."""
    for case, ax in zip(answered, map_grid(figure, len(answered)), strict=True):
        plot.network(case, ax)
        ax.set_title(f"{printable(case.name)}: {amount(case.cost)}", parse_math=False, loc="left")
