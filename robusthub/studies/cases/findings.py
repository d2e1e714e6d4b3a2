"""What cases side by side show, in sentences."""

from collections.abc import Mapping, Sequence

from ...support.display import count, percent
from ...support.labels import listing, quote
from ...support.units import Units
from .case import Case, NoAnswer, best_against, change_pct, is_like_for_like, moves


def findings(
    cases: Sequence[Case | NoAnswer], units: Units, in_vehicles: Mapping[str, Mapping[str, float]]
) -> list[str]:
    """The best case against the base, then vehicles, what-ifs and caveats. ``in_vehicles`` has each case's totals."""
    base, answered = cases[0], [case for case in cases if isinstance(case, Case)]
    if isinstance(base, NoAnswer):
        return [f"The base, {quote(base.name)}, has no answer, so no case is set against it."]
    best = best_against(base, answered)
    sentences = [_headline(base, best, units)]
    if in_vehicles:
        sentences += _vehicles(base, best, answered, units, in_vehicles)
    for case in answered:
        if not is_like_for_like(base, case):
            sentences.append(
                f"{quote(case.name)} is a what-if, with other demand or unit costs: it {_against(base, case, units)}."
            )
    unpaid = [case.name for case in answered if not case.opening_cost]
    if 0 < len(unpaid) < len(answered):
        sentences.append(f"Some cases pay to open their hubs, but no such cost is counted for {listing(unpaid)}.")
    if any(case.cost != case.nominal_cost for case in answered):
        sentences.append("Changes are at the forecast (nominal_cost). The column cost is over the set of demands.")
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
    return f"{costs}. The cheapest other choice, {quote(best.name)}, {_against(base, best, units)}.{breach}"


def _against(base: Case, case: Case, units: Units) -> str:
    """What a case costs beside the base, as the end of a sentence."""
    if not (change := change_pct(base, case)):
        return f"costs the same as {quote(base.name)}"
    size = f"{units.money(abs(case.nominal_cost - base.nominal_cost))} ({percent(abs(change))})"
    return f"costs {size} {'more' if change > 0 else 'less'} than {quote(base.name)}"


def _vehicles(
    base: Case, best: Case | None, answered: list[Case], units: Units, totals: Mapping[str, Mapping[str, float]]
) -> list[str]:
    """Which choice is cheapest in whole vehicles, above all if it is not the one that is cheapest without."""

    def cost(case: Case) -> float:
        return totals[case.name]["cost_in_vehicles"]

    choices = [case for case in answered if case.fits and is_like_for_like(base, case)] or [base]
    cheapest = min(choices, key=cost)
    favourite = best if best and (change_pct(base, best) < 0 or not base.fits) else base
    if cost(cheapest) < cost(favourite):
        extra = cost(favourite) - cost(cheapest)
        share = f" ({percent(100 * extra / cost(cheapest))})" if cost(cheapest) else ""
        verdict = (
            f"In whole vehicles the order changes: {quote(cheapest.name)} is cheapest, at "
            f"{units.money(cost(cheapest))}, and {quote(favourite.name)} costs {units.money(extra)}{share} more."
        )
    else:
        rank = " is still cheapest, and" if choices[1:] else ""
        verdict = f"In whole vehicles {quote(favourite.name)}{rank} costs {units.money(cost(favourite))}."
    if base.history is None:
        return [verdict]
    return [verdict, f"Vehicles are counted in each of {count(len(base.history), 'past period')}, and averaged."]
