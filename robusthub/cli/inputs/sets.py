"""From options to a set of demands."""

import logging
from typing import Any

from ... import datasets
from ...errors import InputError
from ...history import History, history_on
from ...support import checks
from ...support.display import count
from ...uncertainty import BoxedBall, CVaR, GammaBudget, Hose, NormBall, UncertainCosts
from ...uncertainty.hose import TOTALS
from ..options import Options
from . import calibration
from .calibration import Place
from .files import read_sigma

logger = logging.getLogger("robusthub")

#: The options that belong to each kind of set, besides the budget.
OPTIONS = {
    "ball": "sigma sigma_ratio p",
    "boxed": "sigma sigma_ratio p",
    "gamma": "sigma sigma_ratio",
    "cvar": "level",
    "hose": "sigma sigma_ratio totals",
    "costs": "spoke_share link_share boxed p",
}
BALLS = {"ball": NormBall, "boxed": BoxedBall, "gamma": GammaBudget}


def uncertain(
    options: Options, region: Place, history: History | None, *, needed: bool = True, with_budget: bool = True
) -> tuple[Place, Any]:
    """The region or network, and its set, which is None if none is described and none is ``needed``."""
    if options.set == "cvar":
        return _mean_cvar(options, region, history or datasets.example_history(), _budget(options, with_budget))
    if (history := calibration.history_of(options, history)) is not None:
        return calibration.fitted(options, region, history, with_budget)
    options.refuse("risk", "needs --history. Give that, or a --budget.")
    if options.set == "costs":
        spokes = checks.number(options.spoke_share or 0, "--spoke-share")
        links = checks.number(options.link_share or 0, "--link-share")
        return region, UncertainCosts(spokes, links, _budget(options, with_budget), **options.pick("p boxed"))
    sigma = _sigma(options, region)
    if options.set == "hose":
        return region, Hose(_budget(options, with_budget), sigma=sigma, **options.pick("totals"))
    if sigma is None:
        options.refuse("budget p set", "needs --sigma or --sigma-ratio. Give one.")
        if needed:
            raise InputError("The uncertainty is missing. Give --sigma or --sigma-ratio, or --history.")
        return region, None
    return region, BALLS[options.set or "ball"](sigma, _budget(options, with_budget), **options.pick("p"))


def _sigma(options: Options, region: Place) -> Any:
    """The sigma that is given or, for a ball, the example's. None if there is neither."""
    if options.sigma is not None:
        return read_sigma(options, region)
    if options.sigma_ratio is not None:
        return checks.number(options.sigma_ratio, "--sigma-ratio") * region.demand
    return datasets.example()[1].sigma if options.example and options.set != "hose" else None


def default_budget(options: Options) -> float | None:
    """The budget of a set that is not fitted, if --budget may be left out."""
    if options.set in ("cvar", "hose"):
        return 1.0
    return datasets.example()[1].budget if options.example and options.set != "costs" else None


def _budget(options: Options, with_budget: bool) -> float:
    budget = default_budget(options) if options.budget is None else options.budget
    if budget is None and with_budget:
        raise InputError("The budget is missing. Give --budget, or see every budget with `robusthub frontier`.")
    if options.budget is not None and not with_budget:
        logger.warning("Note: --budget is not used here, since this command covers many budgets.")
    is_share = options.set == "cvar" or (options.set == "hose" and not options.given("sigma sigma_ratio"))
    return checks.number(budget or 0, "--budget", high=1 if is_share else checks.LARGEST)


def _mean_cvar(options: Options, region: Place, history: History, budget: float) -> tuple[Place, CVaR]:
    """The region or network at the history's mean, and the CVaR of its periods."""
    history = history_on(history, region.nodes)
    cvar = CVaR(history, budget, **options.pick("level"))
    periods, tail = count(len(history), "period"), 100 * (1 - cvar.level)
    logger.info(
        f"The forecast is the mean of {periods}, and the CVaR is the mean cost of the worst {tail:.3g}% of them."
    )
    return region.replace(demand=history.stack.mean()), cvar


def check(options: Options) -> None:
    """Refuse options that contradict each other, or that nothing would use."""
    kind = checks.choice(options.set or "ball", "--set", OPTIONS)
    if kind == "cvar":
        if options.history is None and not options.example:
            raise InputError("--set cvar takes its scenarios from a history. Give --history FILE.")
        options.refuse("risk", "is for a fitted set. With --set cvar, give --level.")
    elif options.history is not None:
        options.refuse("sigma sigma_ratio p set", "contradicts --history, which gives the whole set. Leave it out.")
    calibration.check(options)
    if options.sigma is not None:
        options.refuse("sigma_ratio", "contradicts --sigma. Give one of them.")
    else:
        options.refuse("sigma_column", "is for --sigma. Leave it out.")
    if "p" not in OPTIONS[kind].split():
        options.refuse("p", f"is the norm of a ball, and --set {kind} has none. Leave it out.")
    for name in dict.fromkeys(" ".join(OPTIONS.values()).split()):
        owners = [each for each, own in OPTIONS.items() if name in own.split()]
        if kind not in owners:
            options.refuse(name, f"is for --set {'|'.join(owners)}. Give that, or leave it out.")
    if kind == "costs" and not options.given("spoke_share link_share"):
        raise InputError("--set costs needs to know how far they may rise. Give --spoke-share, --link-share or both.")
    if options.level is not None and checks.number(options.level, "--level", high=1) == 1:
        raise InputError("--level is 1. Give a number below 1.")
    checks.choice(options.totals or TOTALS[0], "--totals", TOTALS)
