"""From options to a set of demands."""

import logging
from typing import Any, TypeVar

from ... import datasets
from ...datasets.seasonal import example_history
from ...errors import InputError
from ...history import History
from ...network import Network
from ...region import Region
from ...studies.calibration.calibrate import calibrate
from ...support import checks
from ...uncertainty import GammaBudget, NormBall, UncertaintySet
from ..options import Options
from .files import read_sigma

logger = logging.getLogger("robusthub")

DEFAULT_RISK = 0.05

Place = TypeVar("Place", Region, Network)


def risk(options: Options) -> float:
    return DEFAULT_RISK if options.risk is None else options.risk


def calibrating(options: Options) -> dict[str, Any]:
    """The keyword arguments of a function that calibrates."""
    return {"risk": risk(options), **options.pick("horizon season")}


def history_of(options: Options, read: History | None) -> History | None:
    """The history that was read or, for ``--example --horizon``, the example's."""
    return example_history() if options.example and options.horizon is not None else read


def uncertain(
    options: Options, region: Place, history: History | None, *, needed: bool = True, with_budget: bool = True
) -> tuple[Place, Any]:
    """The region or network, and its set, which is None if none is described and none is ``needed``."""
    if (history := history_of(options, history)) is not None:
        fitted = calibrate(region, history, **calibrating(options))
        logger.info(fitted.summary)
        if fitted.doubt:
            logger.warning(f"Note: {fitted.doubt}")
        return fitted.network, fitted.uncertainty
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
        options.refuse(
            "sigma sigma_ratio budget p set", "contradicts --history, which gives the whole set. Leave it out."
        )
    _check_horizon(options)
    if options.sigma is not None:
        options.refuse("sigma_ratio", "contradicts --sigma. Give one of them.")
    else:
        options.refuse("sigma_column", "is for --sigma. Leave it out.")
    if options.set is not None and checks.choice(options.set, "--set", ("ball", "gamma")) == "gamma":
        options.refuse("p", "is the norm of a ball, and --set gamma has none. Leave it out.")


def _check_horizon(options: Options) -> None:
    if options.horizon is None:
        options.refuse("season", "needs --horizon. Give --horizon 1 to plan for the next period.")
        return
    if options.history is None and not options.example:
        raise InputError("--horizon needs a history to forecast from. Give --history FILE, or leave it out.")
    options.refuse("sigma sigma_ratio budget p set", "contradicts --horizon, which fits the whole set. Leave it out.")
    for name, value in options.pick("horizon season").items():
        checks.whole(value, f"--{name}", 1)
