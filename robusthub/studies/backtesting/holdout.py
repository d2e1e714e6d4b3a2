"""A backtest that is fitted once on the early periods of a history, and tried on the rest."""

from typing import Any

from ...evaluate import worst_case
from ...history import History, history_on
from ...network import Network
from ...problem import pose
from ...support.display import count
from ..calibration.calibrate import calibrate
from ..calibration.stability import doubt_about
from ..comparing.compare import compare
from .ledger import Decision, Ledger
from .out_of_sample import NAMES, OutOfSampleTest, budget_note


def holdout_backtest(
    network: Network, history: History, start: int, risk: float, budget: float | None, how: dict[str, Any]
) -> OutOfSampleTest:
    """`calibrate` without a horizon on the first ``start`` periods, and the allocations of `compare` on the others.

    ``budget`` replaces the fitted one, and ``how`` holds the keyword arguments of `compare`.
    """
    history = history_on(history, network.nodes)
    fitted = calibrate(network, history[:start], risk=risk)
    uncertainty = fitted.uncertainty if budget is None else fitted.uncertainty.with_budget(budget)
    both = compare(fitted.network, uncertainty, **how)
    nominal, robust = both.nominal, both.robust
    guarded = pose(robust.network, robust.uncertainty, robust.capacities, robust.criterion)
    decisions = (
        Decision(guarded.under(None), nominal.hub_positions, nominal.status),
        Decision(guarded, robust.hub_positions, robust.status),
    )
    ledger = Ledger(history, risk, robust.criterion)
    ledger.record(range(start, len(history)), dict(zip(NAMES, decisions, strict=True)))
    heading = (
        f"Fitted on the first {start:,} periods (budget {uncertainty.budget:.3f}), and tested on the last "
        f"{len(history) - start:,}.\nThe robust allocation moves {count(len(both.moved), 'node')}. "
        f"Nominal: {nominal.proof}. Robust: {robust.proof}."
    )
    notes = [
        budget_note(budget, [fitted.uncertainty.budget]),
        "The promise holds only while the future resembles the history.",
        doubt_about(history),
        *worst_case(robust.network, robust.allocation, robust.uncertainty).caveats(),
    ]
    return ledger.close(heading, notes)
