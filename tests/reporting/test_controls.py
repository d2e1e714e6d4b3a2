"""What a reader types, links to and presses, and a page that is short of room."""

import pytest

import robusthub as rh
from robusthub.support.display import amount, percent

from .support import assert_tidy_everywhere, long_name, rows

NETWORK, BALL = rh.datasets.example()


def go_to(page, address):
    page.evaluate(
        "address => new Promise(done => { addEventListener('hashchange', done); location.hash = address })", address
    )


def test_an_address_is_understood_or_else_its_fault_is_named(visit, example):
    page = visit(example)
    assert page.locator("#elsewhere").is_hidden()
    for text, p in ("1.0", "1"), ("Inf", "inf"), ("2e0", "2"), ("∞", "inf"):
        go_to(page, f"p={text}")
        assert page.input_value("#norms :checked") == p and page.locator("#alert").is_hidden()
    assert page.inner_text("#elsewhere").endswith("The rest is for a budget of 5 and p = ∞.")
    faults = {
        "p=3": "does not hold p = 3. It holds p = 1, 2, ∞.",
        "against=today": "was made without today's allocation",
        "against=best": 'no allocation called "best"',
        "budget=5x": '"5x" is not clear as a budget',
        "q=2": 'has "q"',
    }
    for address, words in faults.items():
        go_to(page, address)
        assert words in page.inner_text("#alert") and page.locator("#elsewhere").is_hidden()


def test_a_typed_budget(visit, example):
    page = visit(example)
    for text, budget, is_clear in ("2,5", "2.5", True), (" 1e-1", "0.1", True), ("1,500", "0.1", False):
        page.fill("#budget", text)
        page.keyboard.press("Enter")
        assert page.input_value("#budget") == budget and page.locator("#alert").is_hidden() == is_clear


def test_the_arrows_step_through_a_grid(visit):
    network = rh.datasets.random_network(6, 3, seed=2)
    page, seen = visit(rh.report(network, rh.GammaBudget(network.demand, 30), max_budget=40)), []
    for key in "ArrowUp", "ArrowUp", "ArrowDown":
        page.press("#budget", key)
        seen.append(page.input_value("#budget"))
    assert seen == ["32", "34", "32"]


def test_the_keyboard_moves_the_map_and_the_wheel_scrolls_the_page(visit, example):
    page = visit(example)
    hubs = page.locator("#map .network .hubs")
    width = hubs.bounding_box()["width"]
    page.press("#map .network", "+")
    zoomed = hubs.bounding_box()
    assert zoomed["width"] == pytest.approx(2 * width, rel=0.1)
    page.keyboard.press("ArrowRight")
    assert hubs.bounding_box()["x"] == pytest.approx(zoomed["x"] - 60, abs=1)
    page.hover("#map .network")
    page.mouse.wheel(0, 100)
    page.wait_for_function("() => scrollY > 0")
    assert hubs.bounding_box()["width"] == pytest.approx(zoomed["width"], abs=1)
    page.dispatch_event("#map .network", "wheel", {"deltaY": -100, "ctrlKey": True})
    assert hubs.bounding_box()["width"] > 1.2 * zoomed["width"]


def test_a_limit_at_the_forecast_is_shown_on_a_phone_and_todays_breach_is_flagged(visit):
    today = rh.solve(NETWORK).allocation
    loads = rh.hub_loads(NETWORK, today)["load"]
    capacity = rh.Capacity(0.95 * loads.max(), protected=False)
    made = rh.report(NETWORK, BALL.with_budget(0.5), constraints=capacity, allocation=today, norms=[], max_budget=0.5)
    page = visit(made, width=380)
    assert page.locator("#loads th:visible").all_text_contents()[2:] == ["Forecast", "Use"]
    assert page.locator("#loads .over:visible").all_text_contents() == [f"▲ {percent(100 / 0.95)}"]
    assert amount(loads.max()) in [row[3] for row in rows(page, "#loads") if row[1] == "today's"]
    assert "Today's allocation does not keep within" in page.inner_text("#costs-note")


def test_long_names_stay_in_their_places(visit):
    network = NETWORK.replace(nodes=map(long_name, NETWORK.nodes), hubs=map(long_name, NETWORK.hubs))
    ball, capacity = rh.NormBall(BALL.sigma, BALL.budget), rh.Capacity(1e5)
    backtest = rh.backtest({long_name("plan"): rh.solve(network, ball)}, rh.simulate(network, ball, 4))
    made = rh.report(network, ball, norms=[], constraints=capacity, allocation=rh.solve(network), backtest=backtest)
    assert_tidy_everywhere(visit(made.with_inputs([[long_name("term")] * 2])))


def test_the_busiest_hub_keeps_its_name_in_a_crowd(visit):
    region = rh.datasets.random_region(60)
    network = region.replace(nodes=map(long_name, region.nodes)).with_hubs(list(map(long_name, range(45))))
    busiest = rh.hub_loads(network, rh.solve(network).allocation)["load"].idxmax()
    page = visit(rh.report(network, rh.NormBall(1, 0), max_budget=0, norms=[]), width=380)
    labels = page.locator("#map .labels .hub").all_text_contents()
    assert len(labels) < 45 and any(label.endswith(busiest[-4:]) for label in labels)
