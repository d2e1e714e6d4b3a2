"""A report in which each budget has its own hubs."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.support.display import amount

from .support import assert_tidy_everywhere, rows
from .test_command import _in_a_scratch_folder, content, run  # noqa: F401
from .test_finding import shown

REGION, (NETWORK, BALL) = rh.datasets.example_region(), rh.datasets.example()
CANDIDATES = ["Paris", "Milan", "Madrid", "Munich", "Toulouse", "Lyon", "Prague", "Brussels"]


def test_hubs_that_open_and_close_are_named_and_shown(visit):
    free, ball = REGION.with_free_hubs(None, opening_cost=2e6, candidates=CANDIDATES), BALL.with_budget(20)
    both, today = rh.compare(free, ball), rh.solve(NETWORK)
    report = rh.report(free, ball, allocation=today, max_budget=20, norms=[])
    page = visit(report, "#against=nominal")
    assert report.status == "optimal" and both.opened and all(hub in report.finding for hub in both.opened)
    assert rows(page, "#moves") == both.moved.to_numpy().tolist()
    marks = [page.locator(f"#map {kind}").get_attribute("d").count("M") for kind in (".opened", ".closed")]
    assert marks == [len(both.opened), len(both.closed)]
    assert rows(page, "#costs")[3] == ["Robust", amount(both.robust.nominal_cost), amount(both.robust.cost)]
    assert rows(page, "#costs")[6][1] == amount(today.cost + 5 * 2e6) and rows(page, "#costs")[8][0] == "opening"
    loads = rh.hub_loads(both.robust.network, both.robust.allocation, ball)["worst_load"].map(amount)
    assert {row[0]: row[4] for row in rows(page, "#loads") if row[1] == "robust" and row[4] != "closed"} == dict(loads)
    page.check("#baselines [value=today]")
    assert "Frankfurt" in page.inner_text("#moves-note").partition("Closes: ")[2]
    assert_tidy_everywhere(page)


@pytest.mark.draws(5)
def test_figures_are_those_of_compare(seed):
    region = rh.datasets.random_region(7, seed=seed)
    sigma, half = region.demand * np.random.default_rng(seed).random((7, 7)) ** 4 * 9, region.demand.sum() / 2
    uncertainty = (rh.GammaBudget if seed % 2 else rh.NormBall)(sigma, 1)
    busiest = rh.hub_loads(hubs := region.with_hubs([0, 1, 2]), rh.solve(hubs).allocation, uncertainty)[
        "worst_load"
    ].max()
    capacity = [None, rh.Capacity(1.01 * busiest), rh.Capacity(half, overflow_price=region.distance.mean())][seed % 3]
    free, norms = region.with_free_hubs(3), {} if seed % 2 else {"norms": []}
    page = rh.report(free, uncertainty, constraints=capacity, max_budget=1, **norms)
    for budget in 0.5, 1:
        both = rh.compare(free, uncertainty.with_budget(budget), constraints=capacity)
        (_, *nominal_costs), (robust, *robust_costs) = shown(page, budget)
        assert nominal_costs == pytest.approx([both.nominal.cost, both.worst_cost_of_nominal])
        assert robust_costs == pytest.approx([both.robust.nominal_cost, both.robust.cost])
        assert robust.tolist() == both.robust.allocation.tolist()


def test_today_is_costed_even_if_its_hubs_could_not_be_chosen():
    free = REGION.with_free_hubs(4, max_distance=1100, candidates=CANDIDATES)
    today = rh.solve(REGION.with_hubs(["Lyon"]))
    page = rh.report(free, BALL, allocation=today, max_budget=0, norms=[])
    far = (REGION.distance[REGION.nodes.index("Lyon")] > 1100).sum()
    assert f"Today's has {far} nodes at a barred hub and has 1 hub, not 4." in page.finding
    priced = REGION.with_free_hubs(None, opening_cost={"Paris": 5}, candidates=["Paris"])
    with pytest.raises(rh.InputError, match='nothing for "Lyon"'):
        rh.report(priced, BALL, allocation=today)


def test_the_shell_takes_free_hubs():
    run("solve --example --budget 0 --output today.csv")
    line = "report --example --n-hubs 2 --candidates Paris,Milan,Lyon --allocation today.csv --output page.html"
    result = run(f"{line} --horizon 1")
    assert result.exit_code == 0 and "closes" in result.stdout and "needs fixed hubs" in result.stderr
    assert content()["free"] and dict(content()["inputs"])["--n-hubs"] == "2"
    assert "--hubs contradicts --n-hubs" in run(f"{line} --hubs Paris").stderr
