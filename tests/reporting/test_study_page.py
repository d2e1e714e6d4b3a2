"""The page of cases side by side, driven in a browser."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.support.display import amount, percent

from .support import NAMES, assert_tidy_everywhere, long_name, rows

REGION, (NETWORK, BALL) = rh.datasets.example_region(), rh.datasets.example()
HISTORY = rh.simulate(NETWORK, BALL, 8)
CAPACITY = rh.Capacity(12_000, protected=False)


@pytest.fixture(scope="module")
def cases():
    today = rh.solve(NETWORK).allocation.replace({"Madrid": "Paris"})
    today["Madrid"] = "Madrid"
    return {
        "Today": (NETWORK, today),
        "Capped": rh.solve(NETWORK, BALL, constraints=CAPACITY),
        "Two hubs": rh.solve(REGION.with_hubs(["Paris", "Munich"])),
        "Shut": rh.InfeasibleError("No hub is left."),
    }


@pytest.fixture(scope="module")
def study(cases):
    return rh.side_by_side(cases, vehicle=100, history=HISTORY, currency="EUR", unit="pallets", per="week")


def test_it_opens_with_the_best_case_and_has_the_figures_of_the_table(visit, cases, study):
    page, table = visit(study), study.to_frame().head(3)
    today, best = NETWORK.cost(cases["Today"][1]), cases["Capped"].nominal_cost
    assert page.inner_text("h1").startswith(f'"Capped" saves {amount(today - best)} EUR a week')
    shown = rows(page, "#cases")
    assert [row[2] for row in shown] == [*map(amount, table["nominal_cost"]), "Impossible"]
    assert shown[1][3:5] == [f"−{percent(100 - 100 * best / today)}", amount(cases["Capped"].cost)]
    assert page.inner_text("#case-notes") == "Shut: No hub is left."
    parts = table[["collection", "transfer", "distribution", "nominal_cost"]].map(amount)
    assert [row[2:] for row in rows(page, "#parts")] == parts.to_numpy().tolist()
    assert [row[3] for row in rows(page, "#vehicles")] == list(map(amount, table["cost_in_vehicles"]))


def test_each_case_has_its_moves_loads_and_legs(visit, cases, study):
    page, two = visit(study), cases["Two hubs"]
    loads = rh.hub_loads(NETWORK, cases["Capped"].allocation)["load"]
    assert [row[3:] for row in rows(page, ".chosen .limits")] == [[amount(each), percent(each / 120)] for each in loads]
    page.get_by_label("Two hubs").check()
    pairs = zip(NETWORK.nodes, cases["Today"][1], two.allocation, strict=True)
    assert rows(page, ".chosen .moves") == [[node, old, new] for node, old, new in pairs if old != new]
    at_paris = (two.allocation == "Paris").to_numpy()
    assert ["Paris → Munich", amount(NETWORK.demand[at_paris][:, ~at_paris].sum())] in [
        row[:2] for row in rows(page, ".chosen .link-legs")
    ]
    assert len(rows(page, ".chosen .spoke-legs")) == 2 * 34
    assert page.locator(".case:visible").count() == 1
    page.emulate_media(media="print")
    printed = page.locator(".case:visible").count(), page.locator(".chosen .spoke-legs tbody tr:visible").count()
    page.emulate_media(media="screen")
    assert printed == (3, 12) and "The first 12 are printed." in page.text_content(".chosen")


def test_the_maps_show_links_by_load_and_hubs_that_open_and_close(visit, study):
    page = visit(study)
    links = study.legs().query("kind == 'transfer'")
    pairs = [frozenset(pair) for pair in zip(links["origin"], links["destination"], strict=True)]
    loads = np.sort(links.groupby(["name", np.array(pairs)], sort=False)["load"].sum())
    widths = np.sort([float(each.get_attribute("stroke-width")) for each in page.locator("#maps .links path").all()])
    assert widths == pytest.approx((loads / loads[-1] * widths[-1]).clip(0.5))
    last = page.locator("#maps > section").last
    assert "Opens: Munich. Closes: Frankfurt, Milan, Vienna, Madrid." in last.inner_text()
    assert [last.locator(kind).get_attribute("d").count("M") for kind in (".hubs", ".opened", ".closed")] == [1, 1, 4]


def test_the_forecast_stands_beside_the_recent_periods(visit, cases, study):
    page, totals = visit(study), HISTORY.demands.sum(axis=(1, 2))
    said = page.inner_text("#history-note")
    assert all(amount(each) in said for each in (NETWORK.demand.sum(), totals.mean(), totals.max()))
    costs = [NETWORK.replace(demand=demand).cost(cases["Today"][1]) for demand in HISTORY.demands]
    assert rows(page, "#outcomes")[0][2:4] == [amount(np.mean(costs)), amount(max(costs))]


def test_long_and_awkward_names_stay_text_and_in_their_places(visit):
    nodes = [*NAMES, "תל אביב", *map(long_name, REGION.nodes[7:])]
    region = REGION.replace(nodes=nodes)
    hubs = nodes[:2], [nodes[0], *nodes[6:10]], nodes[8:11]
    names = long_name("Today"), NAMES[2], f"{NAMES[0]} and a name that is long enough to need a second line"
    solved = [rh.solve(region.with_hubs(each), constraints=rh.Capacity(1e6)) for each in hubs]
    cases = dict(zip(names, solved, strict=True)) | {NAMES[5]: rh.SolveError(NAMES[0] + long_name("why"))}
    history = rh.History(HISTORY.demands, nodes=nodes)
    page = visit(rh.side_by_side(cases, vehicle=100, history=history, currency=NAMES[0], unit=NAMES[2], per=NAMES[5]))
    for part in "h1", "#cases", "#case-notes", "#maps", "#chooser", "#details", "#inputs", "#proofs":
        assert NAMES[0] in page.text_content(part)
    assert page.locator("img, h1 *, td b").count() == 0
    assert_tidy_everywhere(page)


def test_cases_that_have_no_answer(visit):
    failed = rh.SolveError("Raise the time limit.")
    page = visit(rh.side_by_side({"Today": failed}, title="Spring"))
    assert page.inner_text("h1") == "Spring" and page.locator("#answers").is_hidden()
    plain = rh.Network(NETWORK.demand, NETWORK.collection, NETWORK.transfer)
    page = visit(rh.side_by_side({"Today": failed, "Best": rh.solve(plain)}, vehicle={"transfer": 100}))
    assert "has no answer" in page.inner_text("h1") and "not to scale" in page.inner_text("#map-note")
    assert rows(page, "#vehicles")[0][-1] == ""


def test_the_outlines_are_held_once(cases):
    one, many = (rh.side_by_side(dict.fromkeys(range(size), cases["Two hubs"])).to_html() for size in (1, 6))
    assert len(many) < 1.2 * len(one)
