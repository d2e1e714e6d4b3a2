"""Reports and cases under the sets that are not the paper's ball."""

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.problem import pose
from robusthub.reporting import drivers
from robusthub.support.display import amount

from .support import rows
from .test_finding import shown

NETWORK = rh.datasets.random_region(7, seed=3).with_hubs([0, 1, 2])
DEMAND = NETWORK.demand
SHARES = np.random.default_rng(0).random((7, 3))
SETS = {
    "no lane strays past": rh.BoxedBall(2 * DEMAND, 2),
    "costliest 50% of 6": rh.CVaR(DEMAND * np.random.default_rng(0).lognormal(0, 1, (6, 7, 7)), 0.8, level=0.5),
    "no node sends more": rh.Hose(),
    "each lane stays near": rh.Hose(0.8, sigma=DEMAND, totals="together"),
    "convex constraints": rh.ConvexSet(lambda d, q: [d >= 0, cp.norm(d - DEMAND, "fro") <= q * DEMAND.mean()], 1),
    "within a ball with p = 2": rh.UncertainCosts(SHARES, 0.5, 2),
    "no more than its share": rh.UncertainCosts(SHARES, 0.5, 2, p=1, boxed=True),
}


@pytest.mark.parametrize(("words", "uncertainty"), SETS.items(), ids=list(SETS))
def test_a_report_has_the_figures_of_compare_and_worst_case(visit, words, uncertainty):
    budget, norms = uncertainty.budget, {"norms": []} if hasattr(uncertainty, "p") else {}
    report = rh.report(NETWORK, uncertainty, max_budget=budget, **norms)
    assert report.status == "optimal" and words in str(report.inputs)
    _, (_, *costs) = shown(report, budget / 2)
    half = rh.solve(NETWORK, uncertainty.with_budget(budget / 2))
    assert costs == pytest.approx([half.nominal_cost, half.cost])
    page, robust = visit(report), rh.compare(NETWORK, uncertainty).robust
    worst = rh.worst_case(NETWORK, robust.allocation, uncertainty)
    top = (worst.legs() if uncertainty.moves_costs else worst.lanes()).query("extra_cost > 0").head(8)
    assert rows(page, "#costs")[1][2] == amount(robust.cost) and page.locator("#negative-note").is_hidden()
    assert sorted((row[0], row[3]) for row in rows(page, "#lanes")) == sorted(
        (f"{row.origin} → {row.destination}", amount(row.extra_cost)) for row in top.itertuples()
    )
    assert page.inner_text("#drivers").startswith("Legs" if uncertainty.moves_costs else "Lanes")


def test_a_barred_spoke_that_is_in_use_has_its_risk_too():
    today, costs = np.array([0, 1, 2, 0, 0, 0, 0]), rh.UncertainCosts(1, 0, 1, p=np.inf)
    allowed = NETWORK.allowed.copy()
    allowed[3, 0] = False
    barred, worst = NETWORK.replace(allowed=allowed), rh.worst_case(NETWORK, today, costs).cost
    assert rh.side_by_side({"Today": (barred, today, costs)}).to_frame()["cost"][0] == pytest.approx(worst)
    [path] = rh.report(barred, costs, allocation=today, norms=[])._content["paths"]
    assert sum(path["plans"][path["finding"]["today"]]["cost"]) == pytest.approx(worst)


def test_under_a_hose_no_spoke_carries_more_than_at_the_forecast():
    legs = rh.leg_loads(NETWORK, rh.solve(NETWORK).allocation, rh.Hose())
    is_link, growth = legs["kind"] == "transfer", legs["worst_load"] / legs["load"]
    assert growth[~is_link].to_numpy() == pytest.approx(1) and growth[is_link].max() > 1.1


@pytest.mark.parametrize("p", [1, 1.5, 2, np.inf])
def test_the_lanes_of_a_ball_are_found_a_few_rows_at_a_time(p, monkeypatch):
    monkeypatch.setattr(drivers, "BLOCK", 10)
    ball, best = rh.NormBall(DEMAND, 3, p), rh.solve(NETWORK)
    lanes = drivers.drivers_content(pose(NETWORK, ball).transport, best.hub_positions, 1)["lanes"]
    found = [[*each["ends"], sum(each["demand"]), each["extra"][1], each["share"]] for each in lanes]
    expected = rh.worst_case(NETWORK, best.allocation, ball).lanes().head(8)
    assert found == pytest.approx(expected[["origin", "destination", "worst_demand", "extra_cost", "share_pct"]].values)
