"""The page, driven in a browser."""

import json
import math
import re
from importlib import resources

import numpy as np
import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app
from robusthub.support.display import amount, percent

from ..plot.test_maps import PACIFIC, WORLD, globe
from .support import NAMES, assert_tidy, rows
from .test_report import tight

NETWORK, BALL = rh.datasets.example()


def budget_of(page):
    return float(page.locator("#budget").input_value())


def assert_shows(page, network, uncertainty, **options):
    """The page's figures are those that `compare`, `hub_loads` and `worst_case` give for the set."""
    both = rh.compare(network, uncertainty, **options)
    assert rows(page, "#costs")[:2] == [
        ["Nominal", amount(both.nominal.cost), amount(both.worst_cost_of_nominal)],
        ["Robust", amount(both.robust.nominal_cost), amount(both.robust.cost)],
    ]
    assert page.locator("#gap1, #gap2").all_text_contents() == [percent(both.gap1_pct), percent(both.gap2_pct)]
    assert rows(page, "#moves") == both.moved.astype(str).to_numpy().tolist()
    assert page.locator("#map .movers").get_attribute("d").count("M") == len(both.moved)
    for kind, solution in ("robust", both.robust), ("nominal", both.nominal):
        loads = rh.hub_loads(network, solution.allocation, uncertainty)[["load", "worst_load"]]
        assert [row[3:5] for row in rows(page, "#loads") if row[1] == kind] == loads.map(amount).to_numpy().tolist()
    lanes = rh.worst_case(network, both.robust.allocation, uncertainty).lanes().query("extra_cost > 0").head(8)
    assert [row[3] for row in rows(page, "#lanes")] == list(map(amount, lanes["extra_cost"]))
    return both


def test_the_slider_and_the_keyboard(visit, example):
    page = visit(example)
    assert_shows(page, NETWORK, BALL)
    assert page.locator("#marks i").count() == 5
    following = rh.frontier(NETWORK, BALL).to_frame().query("from_budget > 5").iloc[0]
    node, hub = re.fullmatch(r"(.*): .* -> (.*)", following["changes"]).groups()
    assert page.inner_text("#next-note") == f"The next change, at {following['from_budget']:.6g}: {node} to {hub}."
    box, cursor = page.locator("#slider").bounding_box(), page.locator("#curves .cursor").get_attribute("d")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"])
    dragged = budget_of(page)  # Before the button is let go.
    assert 8.5 < dragged < 9.5
    assert_shows(page, NETWORK, BALL.with_budget(dragged))
    assert page.locator("#curves .cursor").get_attribute("d") != cursor
    page.mouse.up()
    for key, budget in ("Home", 0), ("ArrowRight", 0.05), ("End", 10), ("ArrowLeft", 9.95):
        page.keyboard.press(key)
        assert budget_of(page) == budget and page.url.endswith(f"#budget={budget}")
        assert_shows(page, NETWORK, BALL.with_budget(budget))
    page.fill("#budget", "3.21")
    page.keyboard.press("Enter")
    assert_shows(page, NETWORK, BALL.with_budget(3.21))


def test_the_buttons_reach_every_allocation(visit, example):
    page, ranges = visit(example, "#budget=0"), rh.frontier(NETWORK, BALL).to_frame()
    for row in ranges.itertuples():
        assert row.from_budget <= budget_of(page) <= row.to_budget
        page.dispatch_event("#next", "click")
    page.dispatch_event("#reset", "click")
    assert budget_of(page) == BALL.budget


def test_the_address_and_the_norms(visit, example):
    page = visit(example, "#budget=2.67")
    assert_shows(page, NETWORK, BALL.with_budget(2.67))
    page.check("#norms [value='1']")
    assert_shows(page, NETWORK, BALL.replace(budget=2.67, p=1))
    page.goto(page.url.partition("#")[0] + "#budget=0.4&p=inf")
    page.wait_for_selector("#norms [value=inf]:checked", state="attached")
    assert_shows(page, NETWORK, BALL.replace(budget=0.4, p=math.inf))
    page = visit(example, "#budget=99&p=nonsense")
    assert budget_of(page) == 10 and "does not hold a budget of 99" in page.inner_text("#alert")


def test_the_saved_file_is_read_by_evaluate(visit, example, tmp_path):
    page = visit(example, "#budget=6")
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    result = CliRunner().invoke(app, ["evaluate", "--example", "--budget=6", "--format=json", f"--allocation={path}"])
    assert json.loads(result.stdout)["cost"] == pytest.approx(rh.solve(NETWORK, BALL.with_budget(6)).cost, rel=1e-12)


def test_names_stay_text(visit, tmp_path):
    renamed = dict(zip(["Prague", "Vienna", "Barcelona", "Milan", "Amsterdam", "Paris"], NAMES, strict=True))
    nodes, hubs = ([renamed.get(label, label) for label in labels] for labels in (NETWORK.nodes, NETWORK.hubs))
    network, ball = NETWORK.replace(nodes=nodes, hubs=hubs), rh.NormBall(BALL.sigma, BALL.budget)
    robust = rh.solve(network, ball)
    backtest = rh.backtest(dict.fromkeys(NAMES[:2], robust), rh.simulate(network, ball, 4))
    page = visit(rh.report(network, ball, norms=[], backtest=backtest, title=NAMES[0]).with_inputs([NAMES[:2]]))
    assert page.title() == page.inner_text("h1") == NAMES[0]
    assert [NAMES[0], "Frankfurt", NAMES[1]] in rows(page, "#moves")
    for part in "#finding", "#map .labels", "#series", "#outcomes", "#inputs":
        assert NAMES[0] in page.text_content(part)
    assert page.locator("img, main b:not(.choice b), header b").count() == 0
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path := tmp_path / "saved.csv")
    assert rh.read_allocation(path, network).equals(robust.allocation)
    assert ",'=1+1\n" in path.read_text(encoding="utf-8")


def test_a_set_with_no_frontier_has_a_grid(visit):
    network = rh.datasets.random_network(6, 3, seed=2)
    gamma = rh.GammaBudget(3 * network.demand, 2)
    page = visit(rh.report(network, gamma, max_budget=3))
    assert "no frontier" in page.inner_text("#budget-note") and page.locator("#norms").is_hidden()
    assert "not to scale" in page.inner_text("#map-note")
    assert_shows(page, network, gamma)
    page.press("#slider", "ArrowLeft")
    assert_shows(page, network, gamma.with_budget(1.8))


def test_today_and_a_backtest(visit):
    history = rh.simulate(NETWORK, BALL, 12)
    scenarios, today = rh.Scenarios(history), rh.solve(NETWORK).allocation
    today["Lisbon"] = "Paris"
    backtest = rh.backtest({"today": today}, history, network=NETWORK)
    page = visit(rh.report(NETWORK, scenarios, allocation=today, backtest=backtest), "#budget=0.5&against=nominal")
    assert_shows(page, NETWORK, scenarios.with_budget(0.5))
    case = rh.worst_case(NETWORK, today, scenarios.with_budget(0.5))
    assert rows(page, "#costs")[2] == ["Today's", amount(case.nominal_cost), amount(case.cost)]
    assert rows(page, "#outcomes")[0][:2] == ["today", amount(backtest.costs["today"].mean())]
    page.check("#baselines [value=today]")
    assert ["Lisbon", "Paris", "Madrid"] in rows(page, "#moves")


def test_a_capacity(visit):
    network, capacity = tight()
    ball = rh.NormBall(network.demand, 1)
    whole = rh.frontier(network, ball, constraints=capacity)
    page = visit(rh.report(network, ball, constraints=capacity, max_budget=100, norms=[]))
    for budget in 0, *(whole.breakpoints + 1e-4).round(5):
        page.fill("#budget", str(budget))
        page.keyboard.press("Enter")
        both = assert_shows(page, network, ball.with_budget(budget), constraints=capacity)
    use = rh.hub_loads(network, both.nominal.allocation, ball.with_budget(budget), capacity=capacity)["worst_use_pct"]
    assert page.locator("#loads .over").all_text_contents() == [f"▲ {percent(each)}" for each in use[use > 100]] != []
    page.press("#slider", "End")
    assert budget_of(page) == pytest.approx(whole.largest_budget, rel=1e-5)
    assert "No allocation keeps within the capacities past" in page.inner_text("#alert")


def test_the_map_zooms_and_names_the_node_under_the_pointer(visit, example):
    page = visit(example)
    diamond = page.locator("#map .movers").get_attribute("d").split("m")[0]
    frame, (x, y) = page.locator("#map .network").bounding_box(), map(float, diamond[1:].split())
    page.mouse.move(frame["x"] + x, frame["y"] + y)
    assert page.inner_text("#map .tip").splitlines() == ["Amsterdam", "Moves from Frankfurt to Paris"]
    width = page.locator("#map .network .hubs").bounding_box()["width"]
    page.click("#map .zoom-in")
    assert page.locator("#map .network .hubs").bounding_box()["width"] == pytest.approx(2 * width, rel=0.1)


@pytest.mark.parametrize(("places", "hub", "segments"), [(PACIFIC, "Suva", 3), (WORLD, "Tokyo", 6)])
def test_the_date_line(visit, places, hub, segments):
    page = visit(rh.report(globe(places, [hub]), rh.NormBall(1, 1), norms=[]))
    path = page.locator("#map .network .spokes").get_attribute("d")
    lines = np.array([line.replace("L", " ").split() for line in path.split("M")[1:]], dtype=float)
    assert len(lines) == segments
    assert abs(lines[:, 0] - lines[:, 2]).max() < page.locator("#map").bounding_box()["width"] / 2


@pytest.mark.parametrize("width", [380, 1280])
def test_nothing_overlaps_or_overflows(visit, example, width):
    page = visit(example, "#budget=10", width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert sorted(page.locator("#map .labels .hub").all_text_contents()) == sorted(NETWORK.hubs)
    assert_tidy(page)


def test_it_says_when_the_finding_is_for_another_budget(visit, example):
    page = visit(example, "#budget=7")
    assert page.inner_text("#elsewhere") == "The finding is for a budget of 5. The rest is for a budget of 7."
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    page.emulate_media(media="screen")
    assert "The finding is for a budget of 5." in printed and "Save" not in printed


def test_two_in_one_notebook(visit, example):
    page = visit(f"<!doctype html><meta charset=utf-8>{example._repr_html_() * 2}")
    first, second = page.frames[1:]
    second.press("#slider", "Home")
    assert_shows(first, NETWORK, BALL)
    assert_shows(second, NETWORK, BALL.with_budget(0))
    assert page.locator("iframe").first.bounding_box()["height"] > 1200


def test_numbers_are_written_as_python_writes_them(visit):
    rng = np.random.default_rng(0)
    values = [0, 1.005, 1.125, 2.375, 0.125, 0.00125, 0.99999, 999.995, 9.9999995e-5, 1e15, 123456.5, 1e21, -0.004]
    values += (rng.choice([-1, 1], 300) * 10 ** rng.uniform(-9, 18, 300)).tolist()
    script = resources.files("robusthub.reporting").joinpath("page", "text.js").read_text(encoding="utf-8")
    page = visit(f"<!doctype html><meta charset=utf-8><body><script>{script}</script>")
    written = page.evaluate("values => values.map(each => [amount(each), percent(each), budgetText(each)])", values)
    assert written == [[amount(each), percent(each), f"{each:.6g}"] for each in values]
