"""From options to a set of demands."""

import logging
from typing import Any

from ... import datasets
from ...errors import InputError
from ...history import History
from ...support import checks
from ...uncertainty import GammaBudget, NormBall, UncertaintySet
from ..options import Options
from . import calibration
from .calibration import Place
from .files import read_sigma

logger = logging.getLogger("robusthub")


def uncertain(
    options: Options, region: Place, history: History | None, *, needed: bool = True, with_budget: bool = True
) -> tuple[Place, Any]:
    """The region or network, and its set, which is None if none is described and none is ``needed``."""
    if (history := calibration.history_of(options, history)) is not None:
        return calibration.fitted(options, region, history, with_budget)
    options.refuse("risk", "needs --history. Give that, or a --budget.")
    example = datasets.example()[1] if options.example else None
    sigma = example and example.sigma
    if options.sigma is not None:
        sigma = read_sigma(options, region)
    elif options.sigma_ratio is not None:
        sigma = checks.number(options.sigma_ratio, "--sigma-ratio") * region.demand
    elif sigma is None:
        options.refuse("budget p set", "needs --sigma or --sigma-ratio. Give one.")
        if needed:
            raise InputError("The uncertainty is missing. Give --sigma or --sigma-ratio, or --history.")
        return region, None
    budget = options.budget if options.budget is not None else example and example.budget
    if budget is None and with_budget:
        raise InputError("The budget is missing. Give --budget, or see every budget with `robusthub frontier`.")
    if options.budget is not None and not with_budget:
        logger.warning("Note: --budget is not used here, since this command covers many budgets.")
    budget = checks.number(budget or 0, "--budget")
    uncertainty: UncertaintySet = (
        GammaBudget(sigma, budget) if options.set == "gamma" else NormBall(sigma, budget, **options.pick("p"))
    )
    return region, uncertainty


def check(options: Options) -> None:
    """Refuse options that contradict each other, or that nothing would use."""
    if options.history is not None:
        options.refuse("sigma sigma_ratio p set", "contradicts --history, which gives the whole set. Leave it out.")
    calibration.check(options)
    if options.sigma is not None:
        options.refuse("sigma_ratio", "contradicts --sigma. Give one of them.")
    else:
        options.refuse("sigma_column", "is for --sigma. Leave it out.")
    if options.set is not None and checks.choice(options.set, "--set", ("ball", "gamma")) == "gamma":
        options.refuse("p", "is the norm of a ball, and --set gamma has none. Leave it out.")
