from pathlib import Path

import pytest

import robusthub as rh

from .test_commands import _in_a_folder_of_its_own, as_json, run  # noqa: F401

#: Four nodes on a line, at 0, 1, 2 and 10. Each sends one unit to each. Opening costs and capacities end the file.
FOUR = "4\n0 0\n1 0\n2 0\n10 0\n" + "1 1 1 1\n" * 4 + "2\n1\n1\n1\n900 500 700 800\n16 12 16 16\n"


@pytest.fixture(autouse=True)
def _four_nodes(_in_a_folder_of_its_own):  # noqa: F811
    Path("four.txt").write_text(FOUR)


def hubs_of(answer):
    return sorted({str(hub) for hub in answer["allocation"].values()})


def test_opening_costs_as_a_number_a_file_and_the_benchmarks_own():
    Path("costs.csv").write_text("node,opening cost\n1,900\n2,500\n3,700\n4,800\n")
    for source in "orlib", "costs.csv":
        answer = as_json(f"locate --orlib four.txt --opening-cost {source}")
        assert (answer["cost"], answer["opening_cost"], hubs_of(answer)) == (500 + 8 * (1 + 1 + 9), 500, ["2"])
    assert hubs_of(as_json("locate --orlib four.txt --opening-cost orlib --capacity orlib")) == ["3"]
    assert as_json("locate --orlib four.txt --opening-cost 7 --n-hubs 2")["opening_cost"] == 14
    assert "also an input" in run("locate --orlib four.txt --opening-cost costs.csv --output costs.csv", 2).stderr


def test_a_range_keeps_the_numbers_that_are_possible():
    line = "locate --orlib four.txt --n-hubs 1-3 --max-distance 2"
    assert [row["status"] for row in as_json(line)] == ["infeasible", "optimal", "optimal"]
    assert "With 1 hub: No choice of 1 hub keeps every node within" in run(line + " --plot hubs.svg").stdout
    assert "Cost by number of hubs" in Path("hubs.svg").read_text()
    assert "No choice of 3 hubs" in run("locate --orlib four.txt --n-hubs 1-3 --max-distance 0.5", 1).stderr


def test_a_greatest_distance_with_fixed_hubs():
    assert 'of node "4"' in run("solve --orlib four.txt --hubs 1,2 --max-distance 5", 1).stderr


def test_what_locate_cannot_do_without_or_with():
    assert "Give --n-hubs N, or an --opening-cost" in run("locate --example", 2).stderr
    assert "--max-moves needs fixed hubs" in run("locate --example --n-hubs 2 --max-moves 1", 2).stderr


def test_the_picture_shows_the_costs_and_marks_what_is_not_proven():
    from matplotlib.figure import Figure

    region = rh.read_orlib("four.txt")
    found = [rh.locate(region, k, opening_cost=10) for k in (1, 2, 3)]
    found[2] = found[2].replace(status="feasible", lower_bound=50.0)
    ax = rh.plot.hub_counts(found[::-1], Figure().subplots())
    cost, routing, bounds, _ = (list(line.get_ydata()) for line in ax.lines)
    assert cost == [each.cost for each in found] and bounds == [50]
    assert routing == [each.network.cost(each.allocation) for each in found]


def test_a_range_with_a_failed_count_claims_no_proof(monkeypatch):
    locate = rh.locate

    def fails_for_two(region, n_hubs, **options):
        if n_hubs == 2:
            raise rh.SolveError("No hubs were found.")
        return locate(region, n_hubs, **options)

    monkeypatch.setattr("robusthub.studies.hub_counts.locate", fails_for_two)
    printed = run("locate --orlib four.txt --n-hubs 1-3").stdout
    assert "failed" in printed
    assert "Every choice of hubs is proven" not in printed


def test_the_criterion_that_chose_the_hubs_is_named():
    line = "locate --example --horizon 1 --opening-cost 2000000 --candidates Paris,Milan,Vienna,Madrid"
    worst, mean = run(f"{line} --plot worst.svg").stdout, run(f"{line} --criterion mean --plot mean.svg").stdout
    assert "chosen for the least worst-case cost" in worst and "give --criterion mean" in worst
    assert "chosen for the least mean cost" in mean and "--criterion" not in mean
    assert "least worst-case cost" in Path("worst.svg").read_text() and "least mean" in Path("mean.svg").read_text()
    assert "least mean cost" in run(f"{line} --n-hubs 2-3 --criterion mean --plot range.svg").stdout
    assert "by the mean cost" in Path("range.svg").read_text()


def test_overflow_prices_by_node():
    Path("prices.csv").write_text("node,overflow price\n1,1\n2,9\n3,1\n4,1\n")
    answer = as_json("locate --orlib four.txt --n-hubs 1 --capacity 10 --overflow-price prices.csv")
    assert (hubs_of(answer), answer["overflow_cost"]) == (["3"], 16 - 10)


def test_the_studies_choose_the_hubs():
    ball = "--orlib four.txt --sigma-ratio 1 --p inf"  # The worst demand is the forecast times 1 + budget.
    [row] = as_json(f"compare {ball} --budget 50 --opening-cost orlib --capacity 999 --plot both.svg")
    assert (row["nominal_hubs"], row["robust_hubs"]) == ("2", "2, 4")
    rows = as_json(f"sweep {ball} --budgets 0,99 --opening-cost orlib --against map --plot map.svg")
    assert [row["k"] for row in rows] == [1, 2] and "the hubs change" in Path("map.svg").read_text()
    rows = as_json(f"frontier {ball} --opening-cost orlib --candidates 2,4 --plot frontier.svg")
    assert [row["hubs"] for row in rows] == ["2", "2, 4"] and "the hubs change" in Path("frontier.svg").read_text()
    assert rows[0]["to_budget"] == pytest.approx(800 / (88 - 70) - 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare --n-hubs 2 --hubs Paris", "--hubs contradicts --n-hubs"),
        ("frontier --n-hubs 2-3", "only locate takes a range"),
        ("sweep --budgets 1 --required Paris", "Give --n-hubs or --opening-cost too"),
        ("compare --opening-cost 5 --max-moves 1", "--max-moves needs fixed hubs"),
    ],
)
def test_what_contradicts_free_hubs(line, message):
    assert message in run(f"{line} --example", 2).stderr


def test_solve_prints_the_closest_calls():
    line = "solve --orlib four.txt --hubs 1,3 --alternatives"
    table = rh.alternatives(rh.read_orlib("four.txt").with_hubs(["1", "3"]))
    assert [row["extra_cost"] for row in as_json(line)["alternatives"]][1::2] == list(table["extra_cost"][1::2])
    assert "The closest calls (2 of 2)" in run(line).stdout
    assert "No node can use another hub" in run("solve --orlib four.txt --hubs 1 --alternatives").stdout
