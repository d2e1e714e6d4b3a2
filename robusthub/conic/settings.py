"""The settings of the conic method. Importing them does not load CVXPY."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..support import checks
from ..support.labels import quote
from ..support.values import Value
from ..terms.transport import Transport
from .rounding import ROUNDINGS

FLOW_FORMULATIONS = ("lp2", "lp2prime", "lp3")
FORMULATIONS = ("lp1", *FLOW_FORMULATIONS, "uniform")


@dataclass(frozen=True)
class Conic(Value):
    """A method for `solve`: presolve, relax, round, polish.

    Parameters
    ----------
    formulation
        As for `formulate`.
    solver, solver_options
        Any solver that CVXPY has installed, and its own settings.
    rounding, rounds
        "geometric" or "kleinberg_tardos", and how many roundings to draw.
    presolve
        Drop dominated hubs first, where that is valid.
    polish
        Improve the best rounding by single-node moves.

    Raises
    ------
    InputError
        If the formulation or the rounding is unknown, or ``rounds`` is not a whole number of 1 or more.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> rh.solve(network, ball, method=rh.Conic(rounding="kleinberg_tardos", rounds=100)).method
    'conic'
    """

    formulation: str | None = None
    solver: str = "CLARABEL"
    rounding: str = "geometric"
    rounds: int = 5000
    presolve: bool = True
    polish: bool = True
    solver_options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if self.formulation is not None:
            checks.choice(self.formulation, "formulation", FORMULATIONS)
        checks.choice(self.rounding, "rounding", ROUNDINGS)
        checks.whole(self.rounds, "rounds", 1)
        for name in "presolve", "polish":
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} is {quote(getattr(self, name))}. Give True or False.")
        self._set(solver=checks.instance(self.solver, "solver", str).upper())
        if self.solver_options is not None:
            options = checks.instance(self.solver_options, "solver_options", Mapping)  # type: ignore[type-abstract]
            self._set(solver_options=dict(options))


@dataclass(frozen=True)
class Paper(Conic):
    """The paper to the letter. Unlike a `Conic` with these settings, `compare` reports just what it gets."""

    presolve: bool = False
    polish: bool = False


def uniform_refusal(transport: Transport) -> str:
    """Why the paper's counterpart does not hold for this cost; empty if it does."""
    if transport.moves_costs:
        return "the inter-hub costs are uncertain, and it needs them equal"
    transfer = transport.network.transfer
    costs = transfer.ravel()[:-1].reshape(-1, len(transfer) + 1)[:, 1:]  # All but the diagonal.
    if costs.size and costs.min() != costs.max():
        return f"the inter-hub costs run from {costs.min():g} to {costs.max():g}, and it needs them equal"
    if not transport.is_monotone:
        return "the set may hold negative demands, and it needs a monotone set"
    return ""


def pick_formulation(name: str | None, transport: Transport, robust: bool, integer: bool = False) -> str:
    """The formulation asked for, if it holds, or the default."""
    robust = robust and not transport.moves_costs  # The flows then carry one demand, as without a set.
    if name is None:
        if integer or (robust and uniform_refusal(transport)):
            return "lp1"
        return "uniform" if robust else "lp3"
    checks.choice(name, "formulation", FORMULATIONS)
    if name == "uniform" and (reason := uniform_refusal(transport)):
        raise InputError(f'Formulation "uniform" does not hold: {reason}. Use "lp1", which always does.')
    if robust and name in FLOW_FORMULATIONS:
        raise InputError(f'Formulation "{name}" is for nominal demand only. With a set, use "lp1" or "uniform".')
    return name
