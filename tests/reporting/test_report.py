import pickle

import numpy as np
import pytest

import robusthub as rh
from robusthub.reporting.slider import log_start, stops
from robusthub.studies.paths import schedule
from robusthub.support.display import amount

NETWORK, BALL = rh.datasets.example()


def tight():
    """A small network, and a capacity that the larger budgets break."""
    network = rh.datasets.random_network(6, 3, seed=2)
    return network, rh.Capacity(0.6 * network.demand.sum())


def test_the_finding_has_the_figures_of_compare():
    page, both = rh.report(NETWORK, BALL, allocation=rh.solve(NETWORK)), rh.compare(NETWORK, BALL)
    assert page.status == "optimal" and "3 of 36 nodes" in page.title
    assert "Amsterdam, Barcelona and Prague" in page.finding and "at 3 nodes" in page.finding
    assert f"{amount(both.robust.nominal_cost - both.nominal.cost)} (1.66%) more" in page.finding
    assert f"saves {amount(both.worst_cost_of_nominal - both.robust.cost)}" in page.finding
    assert pickle.loads(pickle.dumps(page)).to_html() == page.to_html()


@pytest.mark.parametrize("budget", [0, 0.01, 0.9])
def test_where_nobody_moves_it_says_when_someone_does(budget):
    first = rh.frontier(NETWORK, BALL).breakpoints[0]
    finding = rh.report(NETWORK, BALL.with_budget(budget), norms=[]).finding
    assert "no node moves" in finding and f"comes at a budget of {first:.6g}." in finding


def test_where_nobody_ever_moves_it_says_so():
    in_proportion = rh.NormBall(NETWORK.demand, 1, p=np.inf)
    assert rh.report(NETWORK, in_proportion, norms=[]).finding.endswith("That holds at every budget.")
    assert rh.report(NETWORK, BALL.with_budget(0.1), max_budget=0.5).finding.endswith("up to a budget of 0.5.")


def test_what_is_not_proven_is_said():
    page = rh.report(NETWORK, BALL, time_limit=0)
    assert page.status == "time_limit" and "not proven" in page.finding
    assert "could not be proven optimal: the time ran out" in page.to_html()


def test_a_budget_past_the_end_of_the_page_is_named():
    assert rh.report(NETWORK, BALL, max_budget=2, norms=[]).finding.startswith(
        "This page does not reach a budget of 5. At a budget of 2, "
    )


def test_the_finding_names_the_hubs_that_a_capacity_saves():
    capacity, ball = rh.datasets.example_capacity(), BALL.with_budget(4)
    today = rh.solve(NETWORK).allocation
    page = rh.report(NETWORK, ball, constraints=capacity, allocation=today, max_budget=4, norms=[])
    use = rh.hub_loads(NETWORK, today, ball, capacity=capacity)["worst_use_pct"]
    overload = f"can overload {' and '.join(use.index[use > 100])} by up to {use.max() - 100:.2f}%"
    assert page.finding.count(overload) == 2 and page.finding.count(". ") == 2


@pytest.mark.parametrize("kind", [rh.NormBall, rh.GammaBudget])
def test_a_budget_that_no_allocation_withstands(kind):
    network, capacity = tight()
    page = rh.report(network, kind(network.demand, 30), constraints=capacity, time_limit=600)
    assert page.status == "optimal"
    assert page.finding.startswith("No allocation keeps within the capacities at a budget of 30.")


def test_the_finding_is_proven_when_there_is_no_time_for_more(monkeypatch):
    monkeypatch.setattr(schedule, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(schedule, "PATIENCE_FACTOR", 0)
    page = rh.report(NETWORK, BALL.with_budget(3), constraints=rh.datasets.example_capacity(), norms=[])
    assert page.status == "optimal" and page.finding.startswith("At a budget of 3, ")
    assert "from 0 to 3. Larger budgets are left out: the time ran out." in page.to_html()


@pytest.mark.parametrize("seed", range(20))
def test_the_slider_stops_in_every_range(seed):
    rng = np.random.default_rng(seed)
    ends = np.sort(10 ** rng.uniform(-rng.integers(1, 9), 3, 30)).tolist()
    budgets = stops(ends, ends[-1] / 2, log_start(ends[:-1], ends[-1]))
    assert budgets[0] == 0 and budgets[-1] == ends[-1] and ends[-1] / 2 in budgets and len(budgets) < 240
    assert set(np.searchsorted(ends, budgets)) == set(range(len(ends)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"max_budget": -1}, "max_budget"),
        ({"norms": [0.5]}, "norms"),
        ({"backtest": "history.csv"}, "rolling_backtest"),
        ({"allocation": ["Paris"]}, "36 nodes"),
        ({"uncertainty": rh.GammaBudget(1, 1), "norms": [1]}, "NormBall"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(rh.InputError, match=words):
        rh.report(**{"network": NETWORK, "uncertainty": BALL} | arguments)
