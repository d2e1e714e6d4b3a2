"""What allocations would have cost in periods that they were not made for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...constraints import Constraints
from ...constraints.hub_limits import HubLimits, has_prices
from ...errors import InputError
from ...history import history_on
from ...network import Network, as_network, hub_positions
from ...problem import pose
from ...solution import Solution
from ...support.display import Block, Result, amount, count
from ...support.labels import printable, quote
from ...support.tolerances import TIE
from .realised import realised


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """The result of `backtest`.

    Attributes
    ----------
    costs
        Periods by names, with any opening cost and overflow.
    promised
        Each name's ``cost``: a solution's own, or a bare allocation's nominal cost.
    overflow_costs
        Periods by names: the part of ``costs`` that hubs paid for passing their limits. None if no limit has a price.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[2]], [[1, 3]], [[0, 1], [1, 0]])
    >>> test = rh.backtest({"best": rh.solve(network)}, [[[1]], [[3]]])
    >>> test.costs["best"].tolist(), test.exceeded["best"].tolist()
    ([2.0, 6.0], [False, True])
    """

    costs: pd.DataFrame
    promised: pd.Series
    overflow_costs: pd.DataFrame | None = field(default=None, kw_only=True)

    @property
    def promises(self) -> pd.DataFrame:
        """Periods by names: the cost that was planned for."""
        return pd.DataFrame(np.tile(self.promised, (len(self.costs), 1)), self.costs.index, self.costs.columns)

    @property
    def exceeded(self) -> pd.DataFrame:
        """Periods by names: whether the cost came above the promise."""
        return self.costs > self.promises * (1 + TIE)

    def to_frame(self) -> pd.DataFrame:
        """A row for each name. ``exceeded`` is the share of periods that cost more than was promised.

        With a price, ``overflow_cost`` is the overflow's part of ``mean``.
        """
        table = pd.DataFrame(
            {
                "mean": self.costs.mean(),
                "p95": self.costs.quantile(0.95),
                "max": self.costs.max(),
                "exceeded": self.exceeded.mean(),
                "cost": self.promised,
            }
        )
        if self.overflow_costs is not None:
            table["overflow_cost"] = self.overflow_costs.mean()
        return table.rename_axis("name")

    def findings(self) -> list[str]:
        """In sentences, what the test shows. Without a risk to hold it to, that is only the overflow."""
        if self.overflow_costs is None:
            return []
        paid = (f"{printable(name)} {amount(cost)}" for name, cost in self.overflow_costs.mean().items())
        return [f"The costs include the overflow that really happened. Its mean cost a period: {'; '.join(paid)}."]

    def _blocks(self) -> list[Block]:
        return [f"Cost a period, over {count(len(self.costs), 'period')}:", self.to_frame().reset_index()]

    def __repr__(self) -> str:
        return f"Backtest({count(self.costs.shape[1], 'allocation')}, {count(len(self.costs), 'period')})"


def backtest(
    plans: Mapping[Any, Any], history: Any, *, network: Network | None = None, constraints: Constraints | None = None
) -> Backtest:
    """What some allocations would have cost in each period of a history.

    Each period pays for its transport, for a solution's opening cost, and for the overflow that really happened.
    Nothing is solved, so a solution keeps the criterion that it was made under.

    Parameters
    ----------
    plans
        ``{name: solution or allocation}``.
    history
        A `History` or a (T, n, n) array.
    network
        It gives the route costs. By default a solution uses its own, and a bare allocation that of the first solution.
    constraints
        A `Capacity` with an ``overflow_price``, or a list of constraints. Every plan then pays that price, and other
        constraints play no part. By default a solution pays under its own capacities, and a bare allocation under
        those of the first solution.

    Returns
    -------
    Backtest
        The costs by period, beside the cost that each plan was made for.

    Raises
    ------
    InputError
        If there is no plan, no network for a bare allocation, or an allocation or the history does not fit the network.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[2]], [[1, 3]], [[0, 1], [1, 0]])
    >>> capacity = rh.Capacity({0: 2}, overflow_price=10)
    >>> test = rh.backtest({"near": [0], "far": [1]}, [[[1]], [[3]]], network=network, constraints=capacity)
    >>> test.costs.to_dict("list")
    {'near': [2.0, 16.0], 'far': [6.0, 18.0]}
    """
    if not isinstance(plans, Mapping) or not plans:
        raise InputError("backtest needs at least one allocation, as {name: solution or allocation}.")
    solutions = [plan for plan in plans.values() if isinstance(plan, Solution)]
    if network is None and not solutions:
        raise InputError("A bare allocation has no route costs. Give network=, or a Solution.")
    default = solutions[0].network if network is None else as_network(network)
    history = history_on(history, default.nodes)
    costs, overflow_costs, promised, is_priced = [], [], [], False
    for name, plan in plans.items():
        solved = isinstance(plan, Solution)
        own = plan.network if solved and network is None else default
        try:
            chosen = hub_positions(own, plan.allocation if solved else plan)
            inherited = _capacities_on(own, plan if solved else solutions[0]) if solutions else []
            problem = pose(own, None, inherited if constraints is None else constraints)
        except InputError as error:
            raise InputError(f"{quote(name)}: {error}") from None
        came = realised(own, chosen, problem.capacities, history_on(history, own.nodes).stack)
        costs.append(came.cost + (plan.opening_cost if solved else 0))
        overflow_costs.append(came.overflow_cost)
        promised.append(plan.cost if solved else problem.cost(chosen))
        is_priced |= has_prices(problem.capacities)
    names = pd.Index(list(plans), tupleize_cols=False)
    periods = pd.Index(history.periods, name="period", tupleize_cols=False)
    return Backtest(
        pd.DataFrame(np.column_stack(costs), periods, names),
        pd.Series(promised, names),
        overflow_costs=pd.DataFrame(np.column_stack(overflow_costs), periods, names) if is_priced else None,
    )


def _capacities_on(network: Network, solution: Solution) -> list[HubLimits]:
    """A solution's capacities that have a price, on a network's hubs. A hub that is not the solution's has no limit."""
    known = {hub: at for at, hub in enumerate(solution.network.hubs)}
    at = np.array([known.get(hub, -1) for hub in network.hubs])
    moved = [capacity.of_hubs(at) for capacity in solution.capacities if capacity.price is not None]
    return [capacity._replace(limit=np.where(at < 0, np.inf, capacity.limit)) for capacity in moved]
