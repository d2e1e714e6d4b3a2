"""An allocation, its cost, and how well it is proven."""

import dataclasses
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from .constraints.hub_limits import HubLimits, has_prices
from .constraints.load_table import load_blocks, load_table
from .network import Network, labelled_allocation
from .problem import Problem
from .support.display import Block, Result, amount, count, percent
from .support.labels import names, printable
from .support.tolerances import TIE
from .support.values import Value
from .uncertainty import UncertaintySet

TOLERANCE = 1e-6
#: From best to worst.
STATUSES = ("optimal", "feasible", "time_limit", "interrupted")
#: What ``cost`` is called under each criterion, where there is a set.
COST_NAMES = {"worst": "worst-case cost", "mean": "mean cost"}


def worst_status(statuses: Iterable[str]) -> str:
    """Of some statuses, that which proves least."""
    return max(statuses, key=STATUSES.index)


def relative_gap(cost: float, bound: float) -> float:
    """``(cost - bound) / cost``, and 0 where only rounding parts the two."""
    return 0.0 if cost - bound <= TIE * cost else (cost - bound) / cost


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Value, Result):
    """The result of `solve`.

    Attributes
    ----------
    network, uncertainty
        What was solved. The set is in the network's order, or is None.
    cost, nominal_cost
        What was minimised, and the allocation's cost at the forecast. With a set, the first is the worst case, or
        under the criterion "mean" a bound on the mean. Each includes its own overflow.
    lower_bound
        No allocation has a ``cost`` below it.
    status
        "optimal" if ``optimality_gap`` is within the tolerance. Otherwise "feasible" (the method has
        ended), "time_limit" or "interrupted".
    method, seconds
        What ran, and for how long.
    fractional
        The relaxation's (n, k) x, or None if none was solved.
    hub_positions
        The allocation, as the position of each node's hub in ``network.hubs``.
    note
        What else a reader must know, if anything.
    capacities
        The capacities that it was solved under.
    opening_cost
        What its hubs cost to open, if `locate` chose them. ``cost``, ``nominal_cost`` and ``lower_bound`` include it.
    overflow_cost
        The part of ``cost`` that hubs pay for passing a `Capacity` that has a price.
    criterion
        "worst" or "mean", as given to `solve`.

    Examples
    --------
    >>> import robusthub as rh
    >>> solution = rh.solve(*rh.datasets.example())
    >>> solution.status, solution.allocation["Prague"]
    ('optimal', 'Vienna')
    """

    network: Network
    uncertainty: UncertaintySet | None
    hub_positions: np.ndarray
    cost: float
    nominal_cost: float
    lower_bound: float
    status: str
    method: str
    seconds: float
    fractional: np.ndarray | None = None
    note: str = ""
    capacities: tuple[HubLimits, ...] = ()
    opening_cost: float = 0.0
    overflow_cost: float = 0.0
    criterion: str = "worst"

    def __post_init__(self) -> None:
        self._set(hub_positions=self.hub_positions, fractional=self.fractional)

    @property
    def allocation(self) -> pd.Series:
        """The hub of each node, by label."""
        return labelled_allocation(self.network, self.hub_positions)

    @property
    def optimality_gap(self) -> float:
        """``(cost - lower_bound) / cost``: the most by which the optimum can be cheaper."""
        return relative_gap(self.cost, self.lower_bound)

    @property
    def proof(self) -> str:
        """How well the allocation is proven, in words."""
        if self.status == "optimal":
            return "proven optimal"
        cause = {"time_limit": "time limit, ", "interrupted": "interrupted, "}.get(self.status, "")
        return f"not proven ({cause}at most {percent(100 * self.optimality_gap)} to gain)"

    def to_frame(self) -> pd.DataFrame:
        """A row for each node, with the columns ``node`` and ``hub``."""
        return self.allocation.reset_index()

    def scalars(self) -> dict[str, Any]:
        """The members that are one number or word."""
        names = "cost", "nominal_cost", "lower_bound", "optimality_gap", "status", "method", "seconds"
        opening = {"opening_cost": self.opening_cost} if self.opening_cost else {}
        overflow = {"overflow_cost": self.overflow_cost} if has_prices(self.capacities) else {}
        criterion = {} if self.criterion == "worst" else {"criterion": self.criterion}
        return {name: getattr(self, name) for name in names} | opening | overflow | criterion

    def content(self) -> dict[str, Any]:
        """What its JSON holds. That is an allocation file too."""
        return self.scalars() | {"hubs": list(self.network.hubs), "allocation": self.allocation} | loads_content(self)

    def _blocks(self) -> list[Block]:
        lines = [] if self.uncertainty is None else [f"{COST_NAMES[self.criterion].capitalize()} {amount(self.cost)}"]
        opening = f", of which {amount(self.opening_cost)} opens the hubs" if self.opening_cost else ""
        lines.append(f"Nominal cost {amount(self.nominal_cost)}{opening}")
        if has_prices(self.capacities):
            transport = self.cost - self.opening_cost - self.overflow_cost
            lines.insert(1, f"  Transport {amount(transport)}, overflow {amount(self.overflow_cost)}")
        lines += [f"Lower bound {amount(self.lower_bound)}: {self.proof}, by {self.method} in {self.seconds:.2f} s"]
        served = []
        for at, hub in enumerate(self.network.hubs):
            nodes = [self.network.nodes[node] for node in np.flatnonzero(self.hub_positions == at)]
            served.append(f"{printable(hub)} serves {count(len(nodes), 'node')}")
            served += textwrap.wrap(names(nodes, 1000), 100, initial_indent="  ", subsequent_indent="  ")
        return ["\n".join(lines), *([self.note] if self.note else []), *loads_shown(self), "\n".join(served)]

    def __repr__(self) -> str:
        return f"Solution(cost {amount(self.cost)}, {self.status}, {count(len(self.network.nodes), 'node')})"


class Allocated(Protocol):
    """An allocation with its network, its set and its capacities: a solution, or one that was only costed."""

    @property
    def network(self) -> Network: ...
    @property
    def uncertainty(self) -> UncertaintySet | None: ...
    @property
    def hub_positions(self) -> np.ndarray: ...
    @property
    def capacities(self) -> tuple[HubLimits, ...]: ...
    @property
    def criterion(self) -> str: ...


def load_tables(solution: Allocated) -> list[pd.DataFrame]:
    """The `hub_loads` of a solution, for each of its capacities."""
    network, chosen = solution.network, solution.hub_positions
    return [
        load_table(network, chosen, solution.uncertainty, capacity, solution.criterion)
        for capacity in solution.capacities
    ]


def loads_shown(solution: Allocated) -> list[Block]:
    """The hubs' loads against each capacity, for a person."""
    pairs = zip(load_tables(solution), solution.capacities, strict=True)
    return [
        block for pair in pairs for block in load_blocks(*pair, solution.uncertainty is not None, solution.criterion)
    ]


def loads_content(solution: Allocated) -> dict[str, pd.DataFrame]:
    """The same for JSON: ``loads``, with a row for each capacity and hub. Empty without a capacity."""
    tables = [
        table.reset_index().assign(counts=capacity.counts, protected=capacity.protected)
        for table, capacity in zip(load_tables(solution), solution.capacities, strict=True)
    ]
    return {"loads": pd.concat(tables)} if tables else {}


def costed(problem: Problem, chosen: np.ndarray) -> Solution:
    """An allocation with its costs, of which nothing is proven yet."""
    nominal, protection = problem.cost_parts(chosen)
    return Solution(
        network=problem.network,
        uncertainty=problem.uncertainty if problem.demands.is_given else None,
        hub_positions=chosen,
        cost=nominal + protection,
        nominal_cost=nominal,
        lower_bound=0.0,
        status="feasible",
        method="",
        seconds=0.0,
        capacities=problem.capacities,
        overflow_cost=problem.cost_of_terms(chosen),
        criterion=problem.criterion,
    )


def judged(solution: Solution, tolerance: float, otherwise: str = "feasible") -> Solution:
    """The solution with the status that its gap earns, and with no bound above its cost."""
    gap = solution.optimality_gap
    bound = solution.lower_bound if gap else solution.cost
    return dataclasses.replace(solution, lower_bound=bound, status="optimal" if gap <= tolerance else otherwise)


def with_allocation(solution: Solution, problem: Problem, chosen: np.ndarray) -> Solution:
    """The solution with another allocation, costed and judged afresh."""
    if np.array_equal(chosen, solution.hub_positions):
        return solution
    nominal, protection = problem.cost_parts(chosen)
    nominal += solution.opening_cost
    changed = dataclasses.replace(
        solution,
        hub_positions=chosen,
        cost=nominal + protection,
        nominal_cost=nominal,
        overflow_cost=problem.cost_of_terms(chosen),
    )
    return judged(changed, TOLERANCE, "feasible" if solution.status == "optimal" else solution.status)
