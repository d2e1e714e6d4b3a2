"""``robusthub study`` and ``robusthub outages``."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import robusthub as rh
from robusthub.studies.cases import proposals

from .test_commands import _in_a_folder_of_its_own, as_json, run  # noqa: F401
from .test_today import TOWNS, _towns  # noqa: F401

TOP = 'demand = "flows.csv"\ncoordinates = "places.csv"\ntransfer_rate = 0.5\nhubs = ["B", "C"]\n'


def study(text, top=TOP):
    """The rows of a study of the four towns, by name."""
    Path("study.toml").write_text(top + text, encoding="utf-8")
    return {row["name"]: row for row in as_json("study study.toml")}


def test_the_example_is_written_and_run_and_never_overwrites_a_change():
    rows = {row["name"]: row for row in as_json("study --example")}
    network, _ = rh.datasets.example()
    today = rh.read_allocation("example-study/today.csv", network)
    growth = np.where(np.array(network.nodes) == "London", 1.2, 1)[:, None]
    assert {name: row["cost"] for name, row in rows.items()} == pytest.approx(
        {
            "Today": network.cost(today),
            "Three moves": rh.solve(network, constraints=rh.MaxMoves(today, 3)).cost,
            "Same hubs": rh.solve(network).cost,
            "Any five hubs": rh.locate(rh.datasets.example_region(), 5).cost,
            "Vienna shut": rh.outages(network, today).loc["Vienna", "cost"],
            "London grows": network.replace(demand=growth * network.demand).cost(today),
        }
    )
    sheets = pd.read_excel("example-study/study.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["Summary", "Allocations", "Moves", "Hubs", "Legs", "Inputs"]
    assert "Any five hubs" in Path("example-study/study.html").read_text(encoding="utf-8")
    Path("example-study/study.toml").write_text("# Mine")
    assert "exists, and is not the example's" in run("study --example", 2).stderr
    assert Path("example-study/study.toml").read_text() == "# Mine"


def test_a_key_means_what_the_option_means_and_paths_start_at_the_file():
    Path("plans").mkdir()
    top = 'demand = "../flows.csv"\ncoordinates = "../places.csv"\ntransfer_rate = 0.5\nsigma_ratio = 0.5\nbudget = 2\n'
    cases = '[cases.A]\nhubs = "B,C"\np = inf\ncapacity = 7\noverflow_price = 3\n[cases.B]\nopening_cost = 9\n'
    Path("plans/s.toml").write_text(top + cases)
    fixed, free = as_json("study plans/s.toml --output a.html --output a.xlsx --output a.csv")
    given = f"{TOWNS} --sigma-ratio 0.5 --budget 2"
    assert fixed["cost"] == as_json(f"solve {given} --hubs B,C --p inf --capacity 7 --overflow-price 3")["cost"]
    assert free["cost"] == as_json(f"locate {given} --opening-cost 9")["cost"] and free["opening"] == 18
    assert ".." not in pd.read_excel("a.xlsx", "Inputs", engine="openpyxl").to_csv() and Path("a.html").exists()
    assert pd.read_csv("a.csv")["cost"].tolist() == pytest.approx([fixed["cost"], free["cost"]])


def test_what_ifs_by_hand():
    rows = study("""sigma_ratio = 1\nbudget = 1\np = "inf"\nallocation = "today.csv"
        [cases.Today]
        [cases.Double]\ngrowth = 2
        [cases."A grows"]\ngrowth = { A = 3 }
        [cases.Best]\nallocation = false
        [cases."One move"]\nmax_moves = 1\nopening_cost = 5
        [cases."B shut"]\nclosed = ["B"]
        [cases."C shut"]\nclosed = "C"\nmax_moves = 2
        [cases."Not B or C"]\nn_hubs = 2\nclosed = ["B", "C"]""")
    nominal = {name: row["nominal_cost"] for name, row in rows.items() if row["hubs"]}
    # Today A sends 13 + 9 + 10 of the 84.
    assert nominal == {
        **{"Today": 84, "Double": 168, "A grows": 84 + 2 * 32, "Best": 44},
        **{"One move": 54, "B shut": 108, "Not B or C": 52},
    }
    assert all(rows[name]["cost"] == pytest.approx(2 * cost - rows[name]["opening"]) for name, cost in nominal.items())
    assert rows["C shut"]["status"] == "infeasible" and "has closed for 3 nodes" in rows["C shut"]["note"]


@pytest.mark.parametrize(
    ("keys", "flags"),
    [
        ('set = "hose"\nsigma_ratio = 0.5', "--set hose --sigma-ratio 0.5"),
        (
            'set = "costs"\nlink_share = 0.5\nbudget = 1\nboxed = true',
            "--set costs --link-share 0.5 --budget 1 --boxed",
        ),
    ],
)
def test_other_sets_grow_with_the_demand(keys, flags):
    now, double = study(f"{keys}\noutput = 'page.html'\n[cases.Now]\n[cases.Double]\ngrowth = 2").values()
    assert now["cost"] == as_json(f"solve {TOWNS} --hubs B,C {flags}")["cost"] > now["nominal_cost"]
    assert double["cost"] == pytest.approx(2 * now["cost"])


def test_a_site_with_no_demand_may_be_in_use_or_new():
    rows = study("""[cases.Today]\nallocation = "depot.csv"
        [cases.Leave]\nallocation = "depot.csv"\nmax_moves = 5
        [cases.New]\nallocation = "today.csv"\nhubs = ["B", "C", "Depot"]\nmax_moves = 1
        [cases.Far]\nmax_distance = 0.5""")
    assert [(row["hubs"], row["cost"]) for row in rows.values()][:3] == [
        (["Depot"], 108),
        (["B", "C"], 44),
        (["B", "C", "Depot"], 44),
    ]
    assert rows["Far"]["status"] == "infeasible" and "max_distance" in rows["Far"]["note"]


def test_with_a_history_growth_scales_the_set_and_the_periods():
    rng = np.random.default_rng(0)
    lanes = pd.MultiIndex.from_product([range(12), list("ABCD"), list("ABCD")], names=["period", "from", "to"])
    pd.Series(rng.poisson(9, len(lanes)), lanes, name="tons").to_csv("log.csv")
    top = TOP.replace('demand = "flows.csv"', 'history = "log.csv"\noutput = "page.html"')
    now, double = study("[cases.Now]\n[cases.Double]\ngrowth = 2", top).values()
    assert now["cost"] > now["nominal_cost"] and double["cost"] == pytest.approx(2 * now["cost"])
    page = Path("page.html").read_text(encoding="utf-8")
    costs = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])["history"]["costs"]
    assert np.mean(costs, axis=1) == pytest.approx([now["nominal_cost"], double["nominal_cost"]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n_hub = 2", 'case "Last": "n_hub" is not a key. Did you mean "n_hubs"?'),
        ("[case.Two]", '"case" is not a key. Did you mean "cases"?'),
        ("[cases.last]", '"last" is repeated'),
        ("[cases.Two hubs]", "not valid TOML"),
        ("[cases]\nTwo = 2", 'case "Two": it is a value, not a table'),
        ('n_hubs = "two"', 'n_hubs is the text "two". Give a whole number.'),
        ("n_hubs = 9", "only 4 candidates"),
        ('method = "exat"', 'Did you mean "exact"?'),
        ('set = "hoze"', 'Did you mean "hose"?'),
        ('closed = ["CC"]', 'closed: "CC" is not one of the 2 hubs. Did you mean "C"?'),
        ("growth = { AA = 2 }", 'growth: "AA" is not one of the 4 nodes. Did you mean "A"?'),
        ("growth = { A = -1 }", 'growth for "A" is -1'),
        ("budget = 2", "budget needs sigma or sigma_ratio"),
        ("max_moves = 2", "Give that as allocation"),
        ('allocation = "gone.csv"', "gone.csv: cannot be read"),
        ("capacity = { B = 3 }", "capacity is a table. Give a number, or a file's name"),
        ("time_limit = 5", "time_limit is for the whole study"),
        ('plot = "a.png"', "plot is not for a study file"),
        ('required = ["A"]', "Give n_hubs"),
        ("n_hubs = 2\nuniform_transfer = true", "uniform_transfer needs fixed hubs"),
    ],
)
def test_a_mistake_names_itself_before_any_solve(text, words, monkeypatch):
    monkeypatch.delattr(proposals.Proposal, "solved")
    Path("study.toml").write_text(f"{TOP}[cases.First]\n[cases.Last]\n{text}")
    assert words in run("study study.toml", 2).stderr


def test_it_writes_over_no_input():
    Path("study.toml").write_text(f'{TOP}[cases.Today]\nallocation = "today.csv"')
    assert "is also an input" in run("study study.toml --output today.csv", 2).stderr


def test_the_cases_share_one_time_limit_and_ctrl_c_keeps_those_that_are_done(monkeypatch):
    solved, shares = proposals.Proposal.solved, []

    def watched(proposal, share):
        shares.append(share.remaining)
        case = solved(proposal, share)
        if proposal.name == "B":
            share.interrupt.set()
        return case

    monkeypatch.setattr(proposals.Proposal, "solved", watched)
    Path("study.toml").write_text(f"{TOP}time_limit = 3000\n[cases.A]\n[cases.B]\n[cases.C]")
    rows = json.loads(run("study study.toml --format json --output page.html", 130).stdout)
    assert shares == pytest.approx([1000, 1500], rel=0.1) and Path("page.html").exists()
    assert [row["status"] for row in rows] == ["optimal", "optimal", "skipped"]


def test_outages_says_where_the_nodes_go():
    line = f"outages {TOWNS} --hubs B,C --allocation today.csv"
    without_b, without_c = as_json(f"{line} --plot maps.png --output losses.xlsx")
    assert without_b["cost"] == without_c["cost"] == 108 and without_b["moves"] == [{"node": "B", "hub": "C"}]
    assert "The loss of B adds most: 24.00 (28.57%)" in run(line).stdout
    assert len(pd.read_excel("losses.xlsx", "Moves", engine="openpyxl")) == 4
    assert "Without B: No allocation meets the capacities" in run(f"{line} --capacity 11").stdout


def test_max_moves_takes_an_allocation_whose_hub_has_closed():
    assert as_json(f"solve {TOWNS} --hubs A,B --allocation today.csv --max-moves 3")["allocation"]["C"] == "B"
