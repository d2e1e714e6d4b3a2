"""One case: an allocation on its network with what it costs, or the reason why there is none."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ...constraints import Constraints
from ...constraints.hub_limits import HubLimits, has_prices
from ...constraints.load_table import load_table, overloads
from ...errors import SolveError, status_after
from ...history import History, history_on
from ...network import Network, hub_positions, labelled_allocation, route_costs, unbarred
from ...problem import pose
from ...solution import Solution
from ...support.display import count
from ...support.labels import label_key, names
from ...support.tolerances import TIE
from ...support.values import Value
from ...terms.loads import node_loads
from ...uncertainty import UncertaintySet
from ...uncertainty.base import as_set
from ..comparing.comparison import Comparison, excess_pct
from .legs import KINDS, Legs

#: The status of an allocation that was costed as it stands.
GIVEN = "given"
PARTS = (*KINDS, "opening", "overflow")


@dataclass(frozen=True, eq=False, repr=False)
class Case(Value):
    """An allocation that was solved for or given, and what it costs. It claims no bound.

    Attributes
    ----------
    cost, nominal_cost, opening_cost, capacities, criterion, note
        As in a `Solution`.
    status, proof
        A solution's, or "given".
    fits
        Whether it uses no barred hub and meets the constraints. If not, ``note`` says how.
    is_what_if
        Whether it is known to have other demand or rates than the base, even if their networks do not show it.
    history
        The periods that it is costed in, in the network's order, if there are any.
    """

    name: str
    network: Network
    uncertainty: UncertaintySet | None
    hub_positions: np.ndarray
    cost: float
    nominal_cost: float
    status: str
    proof: str
    opening_cost: float = 0.0
    capacities: tuple[HubLimits, ...] = ()
    criterion: str = "worst"
    note: str = ""
    fits: bool = True
    is_what_if: bool = False
    history: History | None = None

    @property
    def allocation(self) -> pd.Series:
        """The hub of each node, by label."""
        return labelled_allocation(self.network, self.hub_positions)

    @property
    def legs(self) -> Legs:
        return Legs(self.network, self.hub_positions)

    @property
    def parts(self) -> dict[str, float]:
        """The nominal cost by part: collection, transfer, distribution, opening and overflow."""
        return self.legs.costs_by_kind() | {
            "opening": self.opening_cost,
            "overflow": self._overflow_cost(self.network.demand),
        }

    def _overflow_cost(self, demand: np.ndarray) -> float:
        """What the hubs pay for passing their limits at one demand."""
        priced, k = [capacity for capacity in self.capacities if capacity.price is not None], len(self.network.hubs)
        loads = (np.bincount(self.hub_positions, node_loads(demand, each.counts), k) for each in priced)
        return sum(
            (capacity.overflow_cost(load, len(demand)) for capacity, load in zip(priced, loads, strict=True)), 0.0
        )

    def period_overflows(self) -> np.ndarray:
        """What its hubs would have paid for overflow in each period of its history."""
        assert self.history is not None
        stack = self.history.stack
        if not has_prices(self.capacities):
            return np.zeros(len(stack))
        return np.array([self._overflow_cost(stack[at]) for at in range(len(stack))])

    def period_costs(self) -> pd.Series:
        """What it would have cost in each period of its history."""
        assert self.history is not None
        transport = self.history.stack.matrix @ route_costs(self.network, self.hub_positions).ravel()
        periods = pd.Index(self.history.periods, name="period", tupleize_cols=False)
        return pd.Series(transport + self.period_overflows() + self.opening_cost, periods)

    def __repr__(self) -> str:
        return f"Case({self.name!r}, {count(len(self.network.hubs), 'hub')}, {self.status})"


class NoAnswer(NamedTuple):
    """A case that has no allocation. Its ``status`` is "infeasible", "failed" or "skipped", and ``note`` says why."""

    name: str
    status: str
    note: str


AnyCase = TypeVar("AnyCase", bound=Case | NoAnswer)


def solved_case(name: str, solution: Solution) -> Case:
    """The case of a solution."""
    members = "network uncertainty hub_positions cost nominal_cost status proof opening_cost capacities criterion note"
    return Case(name, **{member: getattr(solution, member) for member in members.split()})


def compared_cases(comparison: Comparison) -> tuple[Case, Case]:
    """The nominal and the robust allocation, both costed over the set."""
    nominal, robust = solved_case("Nominal", comparison.nominal), solved_case("Robust", comparison.robust)
    return nominal.replace(uncertainty=robust.uncertainty, cost=comparison.worst_cost_of_nominal), robust


def failed_case(name: str, error: SolveError) -> NoAnswer:
    """The case of a solve that raised an error."""
    return NoAnswer(name, status_after(error), str(error))


def given_case(
    name: str,
    network: Network,
    allocation: Any,
    uncertainty: UncertaintySet | None = None,
    constraints: Constraints | None = None,
    opening_cost: float = 0.0,
    criterion: str = "worst",
) -> Case:
    """An allocation, costed as it stands, even if it uses a barred hub or breaks a constraint."""
    chosen = hub_positions(unbarred(network), allocation)
    uncertainty = None if uncertainty is None else as_set(uncertainty, network)
    problem = pose(unbarred(network), uncertainty, constraints, criterion)
    nominal, protection = problem.cost_parts(chosen)
    capacities = problem.capacities
    barred = barred_in_words(network, chosen)
    overloaded = [
        overloads(load_table(network, chosen, uncertainty, capacity))
        for capacity in capacities
        if capacity.price is None
    ]
    return Case(
        name,
        network,
        uncertainty,
        chosen,
        cost=nominal + protection + opening_cost,
        nominal_cost=nominal + opening_cost,
        status=GIVEN,
        proof="costed as it stands",
        opening_cost=opening_cost,
        capacities=capacities,
        criterion=criterion,
        note="\n".join(filter(None, [barred, *overloaded])),
        fits=not barred and problem.is_feasible(chosen),
    )


def with_history(case: AnyCase, history: History | None) -> AnyCase:
    """The case, to be costed in the periods of a history too."""
    if history is not None and isinstance(case, Case):
        return case.replace(history=history_on(history, case.network.nodes))
    return case


def barred_in_words(network: Network, chosen: np.ndarray) -> str:
    """In words, which nodes use a hub that they may not. Empty if none does."""
    nodes = [network.nodes[at] for at in np.flatnonzero(~network.allowed[np.arange(len(chosen)), chosen])]
    return f"The allocation has {count(len(nodes), 'node')} at a barred hub: {names(nodes)}." if nodes else ""


def moves(base: Case, case: Case) -> pd.DataFrame:
    """The nodes of both cases whose hubs differ: ``node``, ``base_hub`` and ``hub``."""
    before = {label_key(node): hub for node, hub in base.allocation.items()}
    rows = [(node, before.get(label_key(node), hub), hub) for node, hub in case.allocation.items()]
    moved = [(node, old, new) for node, old, new in rows if label_key(old) != label_key(new)]
    return pd.DataFrame(moved, columns=["node", "base_hub", "hub"])


def change_pct(base: Case, case: Case) -> float:
    """By how many percent a case's nominal cost is above the base's."""
    return excess_pct(case.nominal_cost, base.nominal_cost)


def savings(today: Case, case: Case) -> dict[str, Any]:
    """What a case saves in ``cost`` against the allocation in use, and how many nodes it moves."""
    saving = today.cost - case.cost
    share = 100 * saving / (today.cost or 1)
    return {"today_cost": today.cost, "saving": saving, "saving_pct": share, "moved": len(moves(today, case))}


def best_against(base: Case, cases: list[Case]) -> Case | None:
    """The other case with the least nominal cost, among those that meet their limits and are no what-ifs."""
    choices = [case for case in cases if case is not base and case.fits and is_like_for_like(base, case)]
    return min(choices, key=lambda case: case.nominal_cost, default=None)


def is_like_for_like(base: Case, case: Case) -> bool:
    """Whether two cases have the same demand, and the same unit costs at the hubs that they share.

    Only then is the difference in cost a saving that can be chosen, and not the effect of a what-if.
    """
    one, other = base.network, case.network
    nodes, other_nodes = _shared(one.nodes, other.nodes)
    hubs, other_hubs = _shared(one.hubs, other.hubs)
    demand = one.demand[np.ix_(nodes, nodes)]
    pairs = [
        (demand, other.demand[np.ix_(other_nodes, other_nodes)]),
        (one.demand.sum(), demand.sum()),
        (other.demand.sum(), demand.sum()),
        (one.collection[np.ix_(nodes, hubs)], other.collection[np.ix_(other_nodes, other_hubs)]),
        (one.transfer[np.ix_(hubs, hubs)], other.transfer[np.ix_(other_hubs, other_hubs)]),
        (one.distribution[np.ix_(nodes, hubs)], other.distribution[np.ix_(other_nodes, other_hubs)]),
    ]
    return not case.is_what_if and all(np.allclose(left, right, rtol=TIE, atol=0) for left, right in pairs)


def _shared(labels: Any, others: Any) -> tuple[np.ndarray, np.ndarray]:
    """The positions, in each of two lists, of the labels that both have."""
    keys = [[label_key(label) for label in each] for each in (labels, others)]
    _, here, there = np.intersect1d(keys[0], keys[1], return_indices=True)
    return here, there
