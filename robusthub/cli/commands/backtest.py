"""``robusthub backtest``."""

import math
from typing import Any

import robusthub as rh

from ...errors import InputError
from ...history import History
from ...network import Network
from ...studies.backtesting.holdout import holdout_backtest
from ...studies.backtesting.out_of_sample import OutOfSampleTest
from ...studies.backtesting.rolling import rolling_backtest
from ...studies.calibration.calibrate import MIN_PERIODS
from ...studies.calibration.forecaster import shortest_history
from ...support import checks
from ...support.display import count
from .. import inputs
from ..inputs import calibration, limits
from ..options import Options
from ..output import panel
from .steps import start


def run(options: Options, train: float | None) -> None:
    output, how = start(options)
    if options.history is None and not options.example:
        raise InputError("backtest needs a history. Give --history FILE, or try --example.")
    options.refuse("sigma sigma_ratio p set", "is not for backtest, which fits the set to a history. Leave it out.")
    given = inputs.read(options)
    history = calibration.history_of(options, given.history) or rh.simulate(
        *rh.datasets.example(), 90, seed=options.seed
    )
    network = inputs.network(options, given.region)
    how["constraints"] = limits.constraints(options, network)
    result = from_options(options, network, history, how, train)
    output.deliver(result, lambda plot, figure: plot.backtest(result, panel(figure)), result.status, result.findings())


def from_options(
    options: Options, network: Network, history: History, how: dict[str, Any], train: float | None = None
) -> OutOfSampleTest:
    """With ``--horizon`` a rolling backtest, and otherwise one that is fitted once. ``how`` is passed to the solves."""
    if options.horizon is None:
        split = _split(2 / 3 if train is None else train, len(history), MIN_PERIODS)
        return holdout_backtest(network, history, split, calibration.risk(options), options.budget, how)
    first = None if train is None else _split(train, len(history), shortest_history(options.horizon))
    return rolling_backtest(
        network, history, start=first, budget=options.budget, **calibration.arguments(options), **how
    )


def _split(train: float, periods: int, fewest: int) -> int:
    """How many periods ``--train`` fits on."""
    train = checks.number(train, "--train")
    split = math.floor(train * periods + 0.5) if train < 1 else int(train)
    if (train >= 1 and train != split) or not fewest <= split < periods:
        raise InputError(
            f"--train {train:g} fits on {split:,} of {count(periods, 'period')}. It needs {fewest:,} or "
            "more to fit on, and one or more to test on. Give another share or whole number, or a longer history."
        )
    return split
