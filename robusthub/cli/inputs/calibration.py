"""From options and a history to a forecast and its set."""

import logging
from typing import Any, TypeVar

from ...datasets.seasonal import example_history
from ...errors import InputError
from ...history import History
from ...network import Network
from ...region import Region
from ...studies.calibration.calibrate import calibrate
from ...support import checks
from ...uncertainty import UncertaintySet
from ..options import Options

logger = logging.getLogger("robusthub")

DEFAULT_RISK = 0.05

Place = TypeVar("Place", Region, Network)


def risk(options: Options) -> float:
    return DEFAULT_RISK if options.risk is None else options.risk


def arguments(options: Options) -> dict[str, Any]:
    """The keyword arguments of a function that calibrates."""
    return {"risk": risk(options), **options.pick("horizon season")}


def history_of(options: Options, read: History | None) -> History | None:
    """The history that was read or, for ``--example --horizon``, the example's."""
    return example_history() if options.example and options.horizon is not None else read


def fitted(options: Options, region: Place, history: History, with_budget: bool) -> tuple[Place, UncertaintySet]:
    """The region or network at the history's forecast, and the set around it. ``--budget`` overrides the fitted one."""
    calibration = calibrate(region, history, time_limit=options.time_limit, **arguments(options))
    logger.info(calibration.summary)
    if calibration.doubt:
        logger.warning(f"Note: {calibration.doubt}")
    uncertainty = calibration.uncertainty
    if options.budget is not None and not with_budget:
        logger.warning("Note: --budget is not used here, since this command covers many budgets.")
    elif options.budget is not None:
        logger.warning(
            f"Note: --budget {options.budget:g} overrides the fitted budget of {uncertainty.budget:.3f}, so the risk "
            f"of {100 * calibration.risk:g}% does not apply."
        )
        uncertainty = uncertainty.with_budget(options.budget)
    return calibration.network, uncertainty


def check(options: Options) -> None:
    """Refuse options that contradict a forecast, or that need one."""
    if options.budget is not None:
        checks.number(options.budget, "--budget")
    if options.horizon is None:
        options.refuse("season", "needs --horizon. Give --horizon 1 to plan for the next period.")
        return
    if options.history is None and not options.example:
        raise InputError("--horizon needs a history to forecast from. Give --history FILE, or leave it out.")
    options.refuse("sigma sigma_ratio p set", "contradicts --horizon, which fits the whole set. Leave it out.")
    for name, value in options.pick("horizon season").items():
        checks.whole(value, f"--{name}", 1)
