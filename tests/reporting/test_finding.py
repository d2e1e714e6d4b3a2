"""The finding: its figures are those of `compare`, and its words claim no more than is proven."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.reporting import figures
from robusthub.studies.paths import along
from robusthub.support.display import amount, percent
from robusthub.support.run import Run

from ..support import costs_of, every_allocation, small_network

NETWORK, BALL = rh.datasets.example()
NOMINAL = rh.solve(NETWORK).allocation


def shown(page, budget):
    """The allocations and the worst cases that the page's script would show at a budget."""
    content = page._content
    [path] = (each for each in content["paths"] if each["own"])
    is_finding = path["finding"] and path["finding"]["end"] == budget
    held = path["finding"] if is_finding else next(each for each in path["ranges"] if each["end"] >= budget)
    for plan in (path["plans"][held[name]] for name in ("nominal", "robust")):
        chosen = np.array(content["base"])
        for node, hub in plan["differences"]:
            chosen[node] = hub
        yield chosen, plan["cost"][0], plan["cost"][0] + plan["cost"][1] * (budget if path["lines"] else 1)


def constraints_for(seed, network, uncertainty):
    """One kind of constraint by the seed, which some allocation just meets."""
    allocations = every_allocation(network)
    chosen = allocations[np.random.default_rng(seed).integers(len(allocations))]
    loads = rh.hub_loads(network, chosen, uncertainty).max()
    return [
        None,
        rh.Capacity(loads["load"], protected=False),
        rh.Capacity(1.01 * loads["worst_load"]),
        rh.MaxMoves(chosen, 2),
        lambda x: [x[:, 0].sum() == (chosen == 0).sum()],
    ][seed % 5]


@pytest.mark.draws(15)
def test_figures_and_moves_are_those_of_compare(seed):
    network, sigma = small_network(3 * seed + 15 * (seed % 2))  # Whole numbers, and so many ties.
    uncertainty = [rh.NormBall(sigma, 1.5, 1), rh.NormBall(sigma, 1.5), rh.GammaBudget(sigma, 1.5)][seed % 3]
    constraints = constraints_for(seed, network, uncertainty)
    norms = {"norms": []} if isinstance(uncertainty, rh.NormBall) else {}
    page = rh.report(network, uncertainty, constraints=constraints, max_budget=1.5, **norms)
    assert page.status == "optimal"
    for budget in 0.7, 1.5:
        both = rh.compare(network, uncertainty.with_budget(budget), constraints=constraints)
        (nominal, *nominal_costs), (robust, *robust_costs) = shown(page, budget)
        assert nominal_costs == pytest.approx([both.nominal.cost, both.worst_cost_of_nominal])
        assert robust_costs == pytest.approx([both.robust.nominal_cost, both.robust.cost])
        assert np.ravel(costs_of(network, robust, uncertainty.with_budget(budget))) == pytest.approx(robust_costs)
        assert (nominal != robust).any() == (len(both.moved) > 0)
    assert (nominal == both.nominal.hub_positions).all() and (robust == both.robust.hub_positions).all()
    assert f"moves {len(both.moved) or 'no'} " in page.title


def test_an_unproven_finding_is_not_stated_as_a_fact():
    page = rh.report(NETWORK, BALL, time_limit=0)
    assert page.title == "No move was found, but that is not proven" and "safest" not in page.finding
    assert "leaves out p = 1 and p = inf" in page.to_html()
    page = rh.report(NETWORK, BALL, method="paper", max_budget=5, norms=[], time_limit=0, allocation=NOMINAL)
    assert "not proven" in page.title and "robust" not in page.title + page.finding


def test_the_finding_is_proven_before_any_other_budget(monkeypatch):
    trace = along.trace
    monkeypatch.setattr(along, "trace", lambda *given, **more: trace(*given[:3], Run(0), **more))
    page = rh.report(NETWORK, BALL, norms=[])
    assert page.title == "Protection moves 3 of 36 nodes to another hub" and "not proven" not in page.finding
    assert page.status == "time_limit" and "The finding is proven. Of the rest" in page.to_html()


def test_ctrl_c_ends_the_figures_too_and_keeps_the_finding(monkeypatch):
    trace = along.trace

    def interrupted(problem, end, settings, run):
        frontier = trace(problem, end, settings, run)
        run.interrupt.set()
        return frontier

    monkeypatch.setattr(along, "trace", interrupted)
    monkeypatch.setattr(figures, "GRACE_SECONDS", 0)
    page = rh.report(NETWORK, BALL)
    [path] = page._content["paths"]
    assert page.status == "interrupted" and "3 of 36" in page.title
    assert path["grid"] and len(path["stops"]) == 3 and path["stops"][-1] == 5


def test_it_leads_with_the_saving_against_today():
    today, robust = NOMINAL.replace({"Vienna": "Milan"}), rh.solve(NETWORK, BALL)
    today["Vienna"] = "Vienna"
    page = rh.report(NETWORK, BALL, allocation=today, norms=[], currency="EUR", per="week", risk=0.1)
    saving, moved = NETWORK.cost(today) - robust.nominal_cost, (today != robust.allocation).sum()
    size = f"{amount(saving)} EUR a week ({percent(100 * saving / NETWORK.cost(today))})"
    assert page.title == f"Moving {moved} of 36 nodes saves {size} against today"
    assert page.finding.startswith(f"The robust allocation differs from today's at {moved} nodes: it costs {size} less")
    premium = percent(rh.compare(NETWORK, BALL).premium_pct)
    assert "not money" in page.background and premium in page.background and "10% chance" in page.background
    assert rh.report(NETWORK, BALL, allocation=robust, norms=[]).title == "No move improves on today's allocation"


def test_a_breach_by_today_is_flagged_at_the_forecast_too():
    busiest = rh.hub_loads(NETWORK, NOMINAL)["load"].nlargest(1)
    capacity = rh.Capacity(busiest / 1.25, protected=False)
    page = rh.report(NETWORK, BALL, allocation=NOMINAL, constraints=capacity, max_budget=5, norms=[])
    assert "meets the limits that today's allocation breaks" in page.title
    assert f"today's overloads {busiest.index[0]} by up to 25.00%" in page.finding
