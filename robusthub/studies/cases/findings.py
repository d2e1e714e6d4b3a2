"""What cases side by side show, in sentences."""

from collections.abc import Mapping, Sequence

from ...history import History
from ...support.display import amount, count, percent
from ...support.labels import listing, quote
from ...support.units import Units
from ..comparing.comparison import excess_pct
from .case import Case, NoAnswer, best_against, change_pct, is_like_for_like, moves

#: Past demand that is this far from the forecast, in percent, makes the cost in whole vehicles look wrong.
NOTABLE_PCT = 5


def findings(cases: Sequence[Case | NoAnswer], units: Units) -> list[str]:
    """The best case against the base, and then the what-ifs and the caveats."""
    base, answered = cases[0], [case for case in cases if isinstance(case, Case)]
    if isinstance(base, NoAnswer):
        return [f"The base, {quote(base.name)}, has no answer, so no case is set against it."]
    best = best_against(base, answered)
    sentences = [_headline(base, best, units)]
    if (
        best
        and base.uncertainty
        and (repr(base.uncertainty), base.criterion) == (repr(best.uncertainty), best.criterion)
    ):
        when = "On average" if best.criterion == "mean" else "In its worst case"
        against = _against(best.cost, base.cost, base.name, units)
        sentences.append(f"That is at the forecast. {when}, {quote(best.name)} {against}.")
    for case in answered:
        if not is_like_for_like(base, case):
            against = _against(case.nominal_cost, base.nominal_cost, base.name, units)
            sentences.append(f"{quote(case.name)} is a what-if, with other demand or unit costs: it {against}.")
    unpaid = [case.name for case in answered if not case.opening_cost]
    if 0 < len(unpaid) < len(answered):
        sentences.append(f"Some cases pay to open their hubs, but no such cost is counted for {listing(unpaid)}.")
    return sentences


def _headline(base: Case, best: Case | None, units: Units) -> str:
    costs = f"{quote(base.name)} costs {units.money(base.nominal_cost)}"
    breach = "" if base.fits else f" {quote(base.name)} does not meet its limits."
    if best is None:
        return f"{costs}.{breach}"
    change, moved = change_pct(base, best), count(len(moves(base, best)), "node")
    if change < 0:
        saving = f"{units.money(base.nominal_cost - best.nominal_cost)} ({percent(-change)})"
        return f"{quote(best.name)} saves {saving} against {quote(base.name)}, and moves {moved}.{breach}"
    against = _against(best.nominal_cost, base.nominal_cost, base.name, units)
    return f"{costs}. The cheapest other choice, {quote(best.name)}, {against}.{breach}"


def _against(cost: float, base_cost: float, base_name: str, units: Units) -> str:
    """A cost beside the base's, as the end of a sentence."""
    if not (change := excess_pct(cost, base_cost)):
        return f"costs the same as {quote(base_name)}"
    size = f"{units.money(abs(cost - base_cost))} ({percent(abs(change))})"
    return f"costs {size} {'more' if change > 0 else 'less'} than {quote(base_name)}"


def in_whole_vehicles(cases: Sequence[Case], totals: Sequence[Mapping[str, float]], units: Units) -> list[str]:
    """Which choice is cheapest in whole vehicles, above all if it is not the one that is cheapest without them."""
    base, cost = cases[0], {case: each["cost_in_vehicles"] for case, each in zip(cases, totals, strict=True)}
    choices = [case for case in cases if case.fits and is_like_for_like(base, case)] or [base]
    cheapest, favourite = min(choices, key=cost.__getitem__), min(choices, key=lambda case: case.nominal_cost)
    if excess := excess_pct(cost[favourite], cost[cheapest]):
        least, extra = units.money(cost[cheapest]), units.money(cost[favourite] - cost[cheapest])
        verdict = (
            f"In whole vehicles the order changes: {quote(cheapest.name)} is cheapest, at {least}, "
            f"and {quote(favourite.name)} costs {extra} ({percent(excess)}) more."
        )
    elif choices[1:]:
        verdict = f"In whole vehicles {quote(favourite.name)} is still cheapest, at {units.money(cost[favourite])}."
    else:
        verdict = f"In whole vehicles {quote(favourite.name)} costs {units.money(cost[favourite])}."
    return [verdict] if base.history is None else [verdict, _how_counted(base.history, base.network.demand.sum())]


def _how_counted(history: History, forecast: float) -> str:
    """That vehicles follow the past demand, and how large that was if it is far from the ``forecast``'s total."""
    counted = f"Vehicles are counted in each of {count(len(history), 'past period')}, and averaged."
    past = history.stack.totals().mean()
    if abs(excess_pct(past, forecast)) < NOTABLE_PCT:
        return counted
    return f"{counted} Their mean demand was {amount(past)}, while the other costs are for {amount(forecast)}."
