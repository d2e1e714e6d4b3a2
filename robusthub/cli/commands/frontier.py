"""``robusthub frontier``."""

import robusthub as rh

from ..inputs.hubs import HubChoice
from ..options import Options
from ..output import panel
from .steps import start, study_problem


def run(options: Options, max_budget: float, **free: str | None) -> None:
    choice = HubChoice(**free)
    output, how = start(options, *choice.files)
    network, uncertainty = study_problem(options, how, choice, with_budget=False)
    result = rh.frontier(network, uncertainty, max_budget=max_budget, **how)
    output.deliver(result, lambda plot, figure: plot.frontier(result, panel(figure)), result.status, [result.note])
