"""``robusthub report``."""

import dataclasses
import logging
import math
from typing import Any

from ...errors import InputError, SolveError
from ...history import History
from ...io import read_allocation
from ...network import Network, unbarred
from ...reporting.document import PAGE_EXTENSIONS
from ...reporting.report import report
from ...studies.backtesting.backtest import Backtest
from ...support import checks
from ...support.display import count, percent
from ...support.labels import printable
from ...support.run import Run
from .. import inputs
from ..inputs import calibration, limits, sets
from ..inputs.cases import typed
from ..options import Options
from ..options.lists import numbers
from ..output import Output
from .backtest import from_options
from .steps import start

logger = logging.getLogger("robusthub")


class PageOutput(Output):
    """Checks that a page can be written, and not over an input."""

    extensions = PAGE_EXTENSIONS


def run(
    options: Options,
    max_budget: float | None,
    norms: str | None,
    title: str | None,
    currency: str | None,
    unit: str | None,
    per: str | None,
) -> None:
    target = _target(options)
    _, how = start(dataclasses.replace(options, output=None))
    if max_budget is not None:
        checks.number(max_budget, "--max-budget")
    offered = None if norms is None else [checks.number(p, "--norms", 1, math.inf) for p in numbers(norms, "--norms")]
    if norms is not None and (options.set in ("gamma", "cvar", "hose") or options.given("history horizon")):
        raise InputError("--norms is for a ball, and this set is none. Leave it out.")

    if norms is not None and options.criterion == "mean":
        raise InputError("--norms is not for --criterion mean, in which p is always 2. Leave it out.")

    data = inputs.read(options)
    network, history = inputs.network(options, data.region), calibration.history_of(options, data.history)
    budgeted = options.budget is not None or options.example or history is not None
    forecast, uncertainty = sets.uncertain(options, network, history, with_budget=budgeted)
    if not budgeted:
        logger.warning("Note: no --budget is given, so the page opens at 0.")
    today = None
    if options.allocation is not None:
        today = read_allocation(options.allocation, unbarred(network), encoding=options.encoding)
    how["constraints"] = limits.constraints(options, network, today)

    risk = calibration.risk(options) if history is not None and options.budget is None else None

    clock = Run(options.time_limit)
    how["time_limit"] = clock.remaining / 3
    backtest = None if history is None else _backtest(options, network, history, how)
    how["time_limit"] = clock.remaining
    page = report(
        forecast,
        uncertainty,
        max_budget=max_budget,
        allocation=today,
        backtest=backtest,
        norms=offered,
        title=title,
        currency=currency,
        unit=unit,
        per=per,
        risk=risk,
        **how,
    )
    if history is not None:
        purpose = "" if risk is None else f", for a risk of {percent(100 * risk)}"
        page = page.with_inputs([("Fitted to", count(len(history), "period") + purpose)])
    page = page.with_inputs(typed(options))
    try:
        print(page, flush=True)
    finally:  # A pipe that closes early must not cost the file.
        page.save(target)
        logger.info(f"Wrote {printable(target)}.")
    if page.status == "interrupted":
        raise KeyboardInterrupt
    if page.status != "optimal":
        logger.warning("Note: not every allocation on the page is proven optimal. Its foot says which.")


def _target(options: Options) -> str:
    """The page's path, checked."""
    if options.output is None:
        raise InputError("report writes a page. Give --output FILE.html.")
    options.refuse("plot", "is not for report, whose page holds its own pictures. Leave it out.")
    if options.format != "table":
        raise InputError("--format is not for report, which writes HTML. Leave it out.")
    PageOutput(options)
    return options.output


def _backtest(options: Options, network: Network, history: History, how: dict[str, Any]) -> Backtest | None:
    """The history's backtest. One that is too short to test can still give a page."""
    try:
        backtest = from_options(options, network, history, how)
    except (InputError, SolveError) as error:
        logger.warning(f"Note: the page has no backtest, since `robusthub backtest` would say: {error}")
        return None
    if backtest.status == "interrupted":
        raise KeyboardInterrupt
    return backtest
