"""``robusthub report``."""

import dataclasses
import logging
import math
from typing import Any

from ...errors import InputError, SolveError
from ...history import History
from ...io import read_allocation
from ...io.allocation import read_with_any_hubs
from ...network import Network, unbarred
from ...region import Region
from ...reporting.document import PAGE_EXTENSIONS
from ...reporting.report import report
from ...studies.backtesting.backtest import Backtest
from ...support import checks
from ...support.display import count, percent
from ...support.labels import printable
from ...support.run import Run
from .. import inputs
from ..inputs import calibration, cases, limits, sets
from ..inputs.files import Data
from ..inputs.hubs import HubChoice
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
    **free: str | None,
) -> None:
    choice = HubChoice(**free)
    target = _target(options, choice)
    _, how = start(dataclasses.replace(options, output=None))
    if max_budget is not None:
        checks.number(max_budget, "--max-budget")
    offered = None if norms is None else _norms(options, norms)
    choice.check(options)

    data = _read(options, choice)
    history = calibration.history_of(options, data.history)
    budgeted = options.budget is not None or sets.default_budget(options) is not None or history is not None
    place: Any = data.region if choice.is_free else inputs.network(options, data.region)
    forecast, uncertainty = sets.uncertain(options, place, history, with_budget=budgeted)
    if options.set == "cvar":  # It promises no risk, so there is nothing to test on the history.
        history = None
    if not budgeted:
        logger.warning("Note: no --budget is given, so the page opens at 0.")
    today = None if options.allocation is None else _today(options, place)
    if isinstance(forecast, Network):
        how["constraints"] = limits.constraints(options, forecast, today)
    else:
        how["constraints"] = limits.capacity(options, forecast)
        forecast = forecast.with_free_hubs(choice.number, **choice.arguments(options, forecast))
    risk = calibration.risk(options) if history is not None and options.budget is None else None

    clock = Run(options.time_limit)
    how["time_limit"] = options.time_limit and clock.remaining / 3
    backtest = None if history is None else _backtest(options, place, history, how)
    how["time_limit"] = options.time_limit and clock.remaining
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
    page = page.with_inputs(cases.typed(options))
    page = page.with_inputs((f"--{key.replace('_', '-')}", text) for key, text in choice.typed.items() if text)
    try:
        print(page, flush=True)
    finally:  # A pipe that closes early must not cost the file.
        page.save(target)
        logger.info(f"Wrote {printable(target)}.")
    if page.status == "interrupted":
        raise KeyboardInterrupt
    if page.status != "optimal":
        logger.warning("Note: not every allocation on the page is proven optimal. Its foot says which.")


def _norms(options: Options, norms: str) -> list[float]:
    """The value of ``--norms``."""
    offered = [checks.number(p, "--norms", 1, math.inf) for p in numbers(norms, "--norms")]
    if options.set in ("gamma", "cvar", "hose") or options.given("history horizon"):
        raise InputError("--norms is for a ball, and this set is none. Leave it out.")
    if options.criterion == "mean":
        raise InputError("--norms is not for --criterion mean, in which p is always 2. Leave it out.")
    return offered


def _read(options: Options, choice: HubChoice) -> Data:
    if not choice.is_free:
        return inputs.read(options)
    inputs.check(options)
    return cases.read_with_hubs_in_use(options, choice.named, filter(None, [options.allocation]))


def _today(options: Options, place: Network | Region) -> Any:
    """The allocation in use. Where the hubs are free, any nodes may be its hubs."""
    if isinstance(place, Region):
        return read_with_any_hubs(options.allocation, place, options.encoding)
    return read_allocation(options.allocation, unbarred(place), encoding=options.encoding)


def _target(options: Options, choice: HubChoice) -> str:
    """The page's path, checked."""
    if options.output is None:
        raise InputError("report writes a page. Give --output FILE.html.")
    options.refuse("plot", "is not for report, whose page holds its own pictures. Leave it out.")
    if options.format != "table":
        raise InputError("--format is not for report, which writes HTML. Leave it out.")
    PageOutput(options, *choice.files)
    return options.output


def _backtest(options: Options, network: Network | Region, history: History, how: dict[str, Any]) -> Backtest | None:
    """The history's backtest. One that is too short to test can still give a page."""
    if isinstance(network, Region):
        logger.warning("Note: the page has no backtest, since that needs fixed hubs.")
        return None
    try:
        backtest = from_options(options, network, history, how)
    except (InputError, SolveError) as error:
        logger.warning(f"Note: the page has no backtest, since `robusthub backtest` would say: {error}")
        return None
    if backtest.status == "interrupted":
        raise KeyboardInterrupt
    return backtest
