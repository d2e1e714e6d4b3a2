"""``robusthub backtest``."""

import math
from typing import Any

import robusthub as rh

from ...errors import InputError
from ...history import History, history_on
from ...network import Network
from ...problem import pose
from ...studies.backtesting.out_of_sample import Decision, Ledger, OutOfSampleTest
from ...studies.backtesting.rolling import rolling_backtest
from ...studies.calibration.calibrate import MIN_PERIODS
from ...studies.calibration.forecaster import shortest_history
from ...studies.calibration.stability import doubt_about
from ...support import checks
from ...support.display import count
from .. import inputs
from ..inputs import calibration, limits
from ..options import Options
from ..output import panel
from .steps import caveats_of, start


def run(options: Options, train: float | None) -> None:
    output, how = start(options)
    if options.history is None and not options.example:
        raise InputError("backtest needs a history. Give --history FILE, or try --example.")
    options.refuse(
        "sigma sigma_ratio budget p set", "is not for backtest, which fits the set to a history. Leave it out."
    )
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
        return _fitted_once(network, history_on(history, network.nodes), split, calibration.risk(options), how)
    first = None if train is None else _split(train, len(history), shortest_history(options.horizon))
    return rolling_backtest(network, history, start=first, **calibration.arguments(options), **how)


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


def _fitted_once(network: Network, history: History, split: int, risk: float, how: dict[str, Any]) -> OutOfSampleTest:
    fitted = rh.calibrate(network, history[:split], risk=risk)
    both = rh.compare(fitted.network, fitted.uncertainty, **how)
    decisions = {
        name: Decision(
            pose(solution.network, solution.uncertainty, solution.capacities), solution.hub_positions, solution.status
        )
        for name, solution in (("nominal", both.nominal), ("robust", both.robust))
    }
    ledger = Ledger(history)
    ledger.record(range(split, len(history)), decisions)
    heading = (
        f"Fitted on the first {split:,} periods (budget {fitted.uncertainty.budget:.3f}), and tested on the last "
        f"{len(history) - split:,}.\nThe robust allocation moves {count(len(both.moved), 'node')}. "
        f"Nominal: {both.nominal.proof}. Robust: {both.robust.proof}."
    )
    notes = ["The promise holds only while the future resembles the history.", doubt_about(history)]
    return ledger.close(risk, heading, [*filter(None, notes), *caveats_of(both.robust)])
