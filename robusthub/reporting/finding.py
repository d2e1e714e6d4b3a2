"""What a report says at its top. Costs are facts; that an allocation is the best is said only where it is proven."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..network import Network
from ..studies.comparing.comparison import excess_pct
from ..studies.paths.budget_path import BudgetPath
from ..support.display import count, percent
from ..support.labels import MOST_NAMES, in_a_sentence
from ..support.units import Units
from .faults import faults, overloads
from .plans import Plan, Plans


class Finding:
    """The nominal, the robust and today's allocation at a path's own budget, in words."""

    def __init__(self, path: BudgetPath, plans: Plans, today: np.ndarray | None, units: Units) -> None:
        self._path, self._plans, self._units = path, plans, units
        self._network, self._budget = path.problem.network, path.budget
        self._range = path.at(self._budget)
        self._is_proven = self._range.status == "optimal"
        self._nominal = plans.at(self._budget, self._range.nominal)
        self._robust = plans.at(self._budget, self._range.robust)
        self._today = None if today is None else plans.at(self._budget, today)
        self._breaches = faults(path.problem.at(self._budget), plans, self._today) if self._today else ""
        self._is_mean = path.problem.criterion == "mean"
        self._moves_costs = path.problem.uncertainty.moves_costs
        self._when = "on average" if self._is_mean else "in the worst case"
        self._best = "the robust allocation" if self._is_proven else "the best allocation found"

    @property
    def _uses_budget(self) -> bool:
        return not self._is_mean or self._path.problem.has_protected_limits

    @property
    def _as_forecast(self) -> str:
        return "no unit cost rises" if self._moves_costs else "demand is as forecast"

    @property
    def _scope(self) -> str:
        return f"At a budget of {self._budget:.6g}" if self._uses_budget else "For the least mean cost"

    def headline(self) -> str:
        """What moving saves against today, or else how many nodes protection moves."""
        if self._today is not None:
            return self._headline_against(self._today)
        if not len(self._range.moved):
            proven, unproven = "Protection moves no node to another hub", "No move was found, but that is not proven"
            return proven if self._is_proven else unproven
        moves = f"moves {self._share(self._range.moved)} to another hub"
        if changes := self._hub_changes(self._nominal, lambda hubs: count(len(hubs), "hub")):
            moves = f"moves {self._share(self._range.moved)}, {changes}"
        return f"Protection {moves}" if self._is_proven else f"The best allocation found {moves}, but is not proven"

    def _headline_against(self, today: Plan) -> str:
        robust = self._robust
        moving = f"Moving {self._share(np.flatnonzero(today.chosen != robust.chosen))}"
        doubt = "" if self._is_proven else ", but is not proven best"
        if excess_pct(robust.nominal_cost, today.nominal_cost) < 0:
            return f"{moving} saves {self._size(robust.nominal_cost, today.nominal_cost)} against today{doubt}"
        price = self._difference(robust.nominal_cost, today.nominal_cost)
        if self._breaches:
            if self._hub_changes(today, in_a_sentence) and not overloads(self._plans, today):
                return f"{moving}, to {count(len(np.unique(robust.chosen)), 'hub')}, costs {price} than today{doubt}"
            return f"{moving} meets the limits that today's allocation breaks, for {price}{doubt}"
        if excess_pct(robust.cost, today.cost) < 0:
            return f"{moving} saves {self._size(robust.cost, today.cost)} against today {self._when}{doubt}"
        if self._is_proven:
            return "No move improves on today's allocation"
        return "Nothing better than today's allocation was found, but that is not proven"

    def sentences(self) -> list[str]:
        """The saving against today, what protection costs and saves, and who moves."""
        path, budget, sentences = self._path, self._budget, []
        if budget < (own := path.problem.budget):
            impossible = path.exhausted or path.impossible
            verdict = "No allocation keeps within the capacities at" if impossible else "This page does not reach"
            sentences += [f"{verdict} a budget of {own:.6g}."]
        if self._today is not None:
            sentences += [self._against_today(self._today)]
        if len(moved := self._range.moved):
            has_room = not sentences  # Three sentences are enough.
            verb = "moves" if self._today is None else "differs from the nominal one at"
            sentences += [f"{self._scope}, {self._best} {verb} {self._movers(moved)}."]
            if changes := self._hub_changes(self._nominal, in_a_sentence):
                sentences += [f"It {changes}."]
            price, gain = self._price(), self._gain()
            sentences += [f"{price}. {gain[0].upper()}{gain[1:]}." if has_room else f"{price}; {gain}."]
        else:
            sentences += self._no_move()
        if not self._is_proven:
            gap = percent(100 * self._range.optimality_gap)
            sentences += [f"This is not proven: an allocation may cost up to {gap} less."]
        return sentences

    def background(self, risk: float | None) -> str:
        """What the budget means. ``risk`` is what it was fitted for, if it was."""
        strays = "unit costs may rise" if self._moves_costs else "demand may stray from the forecast"
        meaning = f"The budget is not money: it says how far {strays}."
        nominal = self._nominal
        if self._is_mean:
            use = "It sets the demands at which hard capacities hold" if self._uses_budget else "It plays no part"
            return f"{meaning} {use}: the mean cost counts the overflow that the usual spread of demand brings."
        if not self._budget or not excess_pct(nominal.cost, nominal.nominal_cost):
            return meaning
        premium = self._size(nominal.cost, nominal.nominal_cost)
        text = f"{meaning} At {self._budget:.6g}, that can add {premium} to the cost of the nominal allocation."
        if risk is None or self._budget != self._path.problem.budget:
            return text
        return (
            f"{text} It is fitted so that a period has a {100 * risk:.6g}% chance of costing more than its worst case."
        )

    def _against_today(self, today: Plan) -> str:
        robust = self._robust
        if not (differing := int((today.chosen != robust.chosen).sum())):
            return f"Today's allocation is {'the robust one' if self._is_proven else 'the best that was found'}."
        costs = f"{self._difference(robust.nominal_cost, today.nominal_cost)} at the forecast"
        if (robust.cost, today.cost) != (robust.nominal_cost, today.nominal_cost):
            costs += f" and {self._difference(robust.cost, today.cost)} {self._when}"
        text = f"{self._best.capitalize()} differs from today's at {count(differing, 'node')}: it costs {costs}"
        if changes := self._hub_changes(today, in_a_sentence):
            return f"{text}. It {changes}." + (self._breaches and f" Today's {self._breaches}.")
        return f"{text}, and today's {self._breaches}." if self._breaches else f"{text}."

    def _hub_changes(self, before: Plan, named: Callable[[list[Any]], str]) -> str:
        """Which hubs the robust allocation opens and closes against another. Empty if the hubs are fixed."""
        if isinstance(self._network, Network):
            return ""
        old, new = before.chosen, self._robust.chosen
        changes = {"opens": np.setdiff1d(new, old), "closes": np.setdiff1d(old, new)}
        labels = {verb: [self._network.nodes[hub] for hub in hubs] for verb, hubs in changes.items()}
        return ", and ".join(f"{verb} {named(hubs)}" for verb, hubs in labels.items() if hubs)

    def _price(self) -> str:
        price = self._difference(self._robust.nominal_cost, self._nominal.nominal_cost)
        cheapest = "the cheapest, nominal allocation" if self._is_proven else "the nominal allocation"
        return f"If {self._as_forecast}, that costs {price} than {cheapest}"

    def _gain(self) -> str:
        """What protection buys."""
        exposed, guarded = self._nominal.cost, self._robust.cost
        if overloaded := overloads(self._plans, self._nominal):
            return f"in return it keeps every hub within its capacity, while the nominal one {overloaded}"
        if excess_pct(exposed, guarded) <= 0:
            return f"{self._when} it saves nothing"
        saving, gap2 = self._units.money(exposed - guarded), percent(excess_pct(exposed, guarded))
        return f"{self._when} it saves {saving}: the nominal one would cost {gap2} more"

    def _no_move(self) -> list[str]:
        if not self._is_proven:
            return [f"{self._scope}, nothing safer than the nominal allocation was found."]
        lead = self._scope + (" no node moves" if self._today is None else ", protection itself moves no node")
        cheapest = "the allocation that is cheapest for the forecast"
        if self._is_mean:
            reason = f"{cheapest} is also the cheapest on average"
        elif self._budget:
            reason = f"{cheapest} is also the safest, so protection costs nothing"
        else:
            reason = self._as_forecast
        knows_more = self._path.end > self._budget or self._path.constant or self._path.exhausted
        return [f"{lead}: {reason}.", *([self._next_change()] if self._uses_budget and knows_more else [])]

    def _next_change(self) -> str:
        path = self._path
        for at, each in enumerate(path.ranges):
            if each.end > self._budget and len(each.moved):
                is_proven = all(earlier.status == "optimal" for earlier in path.ranges[: at + 1])
                lead = f"The first move{'' if is_proven else ' that was found'}, of {self._movers(each.moved)}, comes"
                start = max(path.ranges[at - 1].end if at else 0.0, self._budget)
                if path.is_grid:
                    return f"{lead} between the budgets {start:.6g} and {each.end:.6g}."
                return f"{lead} at a budget of {start:.6g}."
        if path.constant:
            return "That holds at every budget."
        if path.exhausted and path.status == "optimal":
            return f"None moves up to a budget of {path.end:.6g}, the largest at which the capacities were met."
        return f"No move was found up to a budget of {path.end:.6g}."

    def _movers(self, moved: np.ndarray) -> str:
        """The nodes by name. Of too many to name, the busiest."""
        if len(moved) > MOST_NAMES:
            demand = (self._network if isinstance(self._network, Network) else self._network.region).demand
            traffic = demand[moved].sum(axis=1) + demand[:, moved].sum(axis=0)
            moved = moved[np.argsort(-traffic, kind="stable")]
        listed = in_a_sentence([self._network.nodes[node] for node in moved])
        noun = "node" if len(moved) == 1 else "nodes"
        return f"{noun} {listed}" if listed[:1].isdigit() else listed  # A bare number would read as a count.

    def _share(self, moved: np.ndarray) -> str:
        return f"{len(moved):,} of {count(len(self._network.nodes), 'node')}"

    def _size(self, cost: float, base: float) -> str:
        return f"{self._units.money(abs(cost - base))} ({percent(abs(excess_pct(cost, base)))})"

    def _difference(self, cost: float, base: float) -> str:
        excess = excess_pct(cost, base)
        return f"{self._size(cost, base)} {'more' if excess > 0 else 'less'}" if excess else "no more"
