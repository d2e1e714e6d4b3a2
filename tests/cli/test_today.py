"""Today's allocation and whole vehicles in solve, compare, evaluate and locate."""

from pathlib import Path

import pandas as pd
import pytest

import robusthub as rh

from .test_commands import _in_a_folder_of_its_own, as_json, run  # noqa: F401

#: Four towns at 0, 1, 9 and 10 on a line, each sending one unit to each other. The depot at 5 has no demand.
TOWNS = "--demand flows.csv --coordinates places.csv --transfer-rate 0.5"


@pytest.fixture(autouse=True)
def _towns(_in_a_folder_of_its_own):  # noqa: F811
    Path("flows.csv").write_text("from,to,tons\n" + "".join(f"{a},{b},1\n" for a in "ABCD" for b in "ABCD" if a != b))
    Path("places.csv").write_text("node,x,y\nA,0,0\nB,1,0\nC,9,0\nD,10,0\nDepot,5,0\n")
    Path("depot.csv").write_text("node,hub\n" + "".join(f"{node},Depot\n" for node in [*"ABCD", "Depot"]))
    Path("today.csv").write_text("node,hub\nA,C\nB,B\nC,C\nD,C\n")


def test_solve_counts_whole_vehicles():
    answer = as_json(f"solve {TOWNS} --hubs B,C --vehicle 10 --output best.xlsx")
    assert [answer[key] for key in ("cost", "vehicles", "cost_in_vehicles")] == [44, 6, 120]
    assert answer["fill_pct"] == pytest.approx(100 * 20 / 60) and len(answer["legs"]) == 6
    sheets = pd.read_excel("best.xlsx", sheet_name=None, engine="openpyxl")
    assert sheets["Legs"]["vehicles"].sum() == 6 and "flows.csv" in set(sheets["Inputs"]["value"])
    assert as_json(f"solve {TOWNS} --hubs B,C --vehicle transfer=10")["cost_in_vehicles"] == 12 + 80


def test_a_range_of_hubs_says_if_another_count_is_cheapest_in_vehicles():
    line = f"locate {TOWNS} --n-hubs 2-4 --vehicle 10"
    rows = as_json(line)
    assert [(row["cost"], row["cost_in_vehicles"]) for row in rows[::2]] == [(44, 120), (38, 380)]
    assert '"2 hubs" is cheapest, at 120.00, and "4 hubs" costs 260.00 (216.67%) more' in run(line).stdout
    assert '"4 hubs" is still cheapest' in run(f"locate {TOWNS} --n-hubs 2-4 --vehicle 1").stdout


def test_locate_gives_the_saving_against_a_depot_with_no_demand():
    line = f"locate {TOWNS} --allocation depot.csv --opening-cost 7"
    answer = as_json(f"{line} --n-hubs 2 --output best.xlsx")
    assert [answer[key] for key in ("today_cost", "saving", "moved")] == [108 + 7, 108 + 7 - 44 - 14, 5]
    assert len(pd.read_excel("best.xlsx", "Moves", engine="openpyxl")) == 5
    assert [row["saving"] for row in as_json(f"{line} --n-hubs 1-2")] == [0, 57]
    assert '"2 hubs" saves 57.00 (49.57%) against "Today"' in run(f"{line} --n-hubs 1-2").stdout
    assert "does not meet its limits" in run(f"{line} --n-hubs 3 --max-distance 2").stdout


def test_compare_gives_both_allocations_in_vehicles():
    [row] = as_json("compare --example --vehicle 100")
    network, ball = rh.datasets.example()
    legs = rh.leg_loads(network, rh.solve(network, ball).allocation, vehicle=100)
    assert row["cost_in_vehicles_of_robust"] == pytest.approx(legs["cost_in_vehicles"].sum())


def test_evaluate_names_the_nodes_that_it_would_move():
    line = f"evaluate {TOWNS} --hubs B,C --allocation today.csv"
    assert as_json(f"{line} --output both.xlsx")["moves"] == [{"node": "A", "hub": "C", "best_hub": "B"}]
    assert "A     C    B" in run(line).stdout
    assert list(pd.read_excel("both.xlsx", "Allocations", engine="openpyxl")) == ["node", "Today", "Best"]


def test_evaluate_accepts_a_barred_hub():
    Path("allowed.csv").write_text("node,hub\nD,B\n")
    Path("best.csv").write_text("node,hub\nA,B\nB,B\nC,C\nD,C\n")
    text = run(f"evaluate {TOWNS} --hubs B,C --allocation best.csv --allowed allowed.csv --plot today.png").stdout
    assert "1 node at a barred hub: D." in text
    assert "that uses no barred hub (proven optimal) moves 1 node and costs 40.00 (90.91%) more" in text


@pytest.mark.parametrize(
    ("size", "message"),
    [("big", "Give a size such as 24"), ("0", "--vehicle is 0"), ("link=2", "not a kind"), ("a=1,a=2", "twice")],
)
def test_a_bad_vehicle_is_refused_before_a_file_is_read(size, message):
    assert message in run(f"solve --demand none.csv --hubs A --vehicle {size}", 2).stderr
