"""What allocations would have cost in periods that they were not made for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...history import history_on
from ...network import Network, as_network
from ...solution import Solution
from ...support.display import Block, Result, count
from ...support.labels import quote
from ...support.tolerances import TIE


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """The result of `backtest`.

    Attributes
    ----------
    costs
        Periods by names.
    promised
        Each name's ``cost``: a solution's own, or a bare allocation's nominal cost.
    """

    costs: pd.DataFrame
    promised: pd.Series

    @property
    def promises(self) -> pd.DataFrame:
        """Periods by names: the cost that was planned for."""
        return pd.DataFrame(np.tile(self.promised, (len(self.costs), 1)), self.costs.index, self.costs.columns)

    @property
    def exceeded(self) -> pd.DataFrame:
        """Periods by names: whether the cost came above the promise."""
        return self.costs > self.promises * (1 + TIE)

    def to_frame(self) -> pd.DataFrame:
        """A row for each name. ``exceeded`` is the share of periods that cost more than was promised."""
        table = pd.DataFrame(
            {
                "mean": self.costs.mean(),
                "p95": self.costs.quantile(0.95),
                "max": self.costs.max(),
                "exceeded": self.exceeded.mean(),
                "cost": self.promised,
            }
        )
        return table.rename_axis("name")

    def findings(self) -> list[str]:
        """In sentences, what the test shows. Without a risk to hold it to, there is only the table."""
        return []

    def _blocks(self) -> list[Block]:
        return [f"Cost a period, over {count(len(self.costs), 'period')}:", self.to_frame().reset_index()]

    def __repr__(self) -> str:
        return f"Backtest({count(self.costs.shape[1], 'allocation')}, {count(len(self.costs), 'period')})"


def backtest(plans: Mapping[Any, Any], history: Any, *, network: Network | None = None) -> Backtest:
    """The cost of each of ``{name: solution or allocation}`` in each period of a history.

    ``network`` gives the route costs. By default a solution uses its own network, and a bare allocation
    that of the first solution. A solution's opening cost counts in every period.
    """
    if not isinstance(plans, Mapping) or not plans:
        raise InputError("backtest needs at least one allocation, as {name: solution or allocation}.")
    known = [plan.network for plan in plans.values() if isinstance(plan, Solution)]
    if network is None and not known:
        raise InputError("A bare allocation has no route costs. Give network=, or a Solution.")
    default = known[0] if network is None else as_network(network)
    history = history_on(history, default.nodes)
    costs, promised = [], []
    for name, plan in plans.items():
        solved = isinstance(plan, Solution)
        own = plan.network if solved and network is None else default
        try:
            route_costs = own.route_costs(plan.allocation if solved else plan)
        except InputError as error:
            raise InputError(f"{quote(name)}: {error}") from None
        demands = history_on(history, own.nodes).stack.matrix
        costs.append(demands @ route_costs.ravel() + (plan.opening_cost if solved else 0))
        promised.append(plan.cost if solved else own.cost(plan))
    names = pd.Index(list(plans), tupleize_cols=False)
    periods = pd.Index(history.periods, name="period", tupleize_cols=False)
    return Backtest(pd.DataFrame(np.column_stack(costs), periods, names), pd.Series(promised, names))
