"""Cases side by side, on three towns that can be costed by hand."""

import pickle

import numpy as np
import pytest

import robusthub as rh

#: A, B and C stand at 0, 1 and 5 on a line.
DISTANCE = abs(np.subtract.outer([0, 1, 5], [0, 1, 5]))
REGION = rh.Region([[0, 4, 6], [0, 0, 2], [1, 0, 0]], DISTANCE, nodes=list("ABC"), transfer_rate=0.5)
TODAY = REGION.with_hubs(["C"]), list("CCC")
TWO = rh.solve(REGION.with_hubs(["B", "C"]))


def test_the_summary_by_hand():
    cases = rh.side_by_side({"Today": TODAY, "Two": TWO}, currency="EUR", per="week")
    today, two = cases.to_frame().to_dict("records")
    assert list(today)[:7] == ["name", "hubs", "cost", "nominal_cost", "change_pct", "moved", "status"]
    assert [today[key] for key in ("cost", "collection", "transfer", "distribution")] == [79, 58, 0, 21]
    assert [two[key] for key in ("cost", "collection", "transfer", "distribution")] == [29, 10, 18, 1]
    assert (today["status"], two["status"], two["hubs"], two["moved"]) == ("given", "optimal", "B, C", 2)
    assert cases.findings() == ['"Two" saves 50.00 EUR a week (63.29%) against "Today", and moves 2 nodes.']
    assert cases.moves().to_numpy().tolist() == [["Two", "A", "C", "B"], ["Two", "B", "C", "B"]]
    assert cases.hubs().to_numpy().tolist()[1:] == [["Two", "B", 2, 12, 5, 13], ["Two", "C", 1, 1, 8, 9]]
    assert cases.legs().groupby("name")["cost"].sum().to_dict() == {"Today": 79, "Two": 29}
    assert str(pickle.loads(pickle.dumps(cases))) == str(cases)


def test_whole_vehicles_can_change_the_order():
    dear_links = REGION.replace(transfer_rate=1, demand=1 - np.eye(3), distance=2 - 2 * np.eye(3))
    solutions = {"One": rh.solve(dear_links.with_hubs(["B"])), "Three": rh.solve(dear_links.with_hubs(list("ABC")))}
    cases = rh.side_by_side(solutions, vehicle=10)
    table = cases.to_frame()[["cost", "vehicles", "fill_pct", "cost_in_vehicles"]]
    assert table.to_numpy() == pytest.approx(np.array([[16, 4, 20, 80], [12, 6, 10, 120]]))
    assert '"One" is cheapest, at 80.00, and "Three" costs 40.00 (50.00%) more' in cases.findings()[1]


def test_vehicles_are_counted_in_each_period_and_averaged():
    demands = np.zeros((2, 3, 3))
    demands[0, 0, 2], demands[1, 0, 2] = 1, 11
    cases = rh.side_by_side({"Today": TODAY}, vehicle=10, history=rh.History(demands))
    row = cases.to_frame().iloc[0]
    assert (row["vehicles"], row["fill_pct"], row["cost_in_vehicles"]) == (1.5, 40, 75)
    assert cases.period_costs()["Today"].tolist() == [5, 55]


@pytest.mark.parametrize("factor, is_told", [(1.02, False), (0.5, True), (2, True)])
def test_it_tells_when_vehicles_are_counted_at_another_demand_than_the_forecast(factor, is_told):
    network, _ = TODAY
    history, total = rh.History([factor * network.demand] * 2), network.demand.sum()
    last = rh.side_by_side({"Today": TODAY}, vehicle=10, history=history).findings()[-1]
    told = f" Their mean demand was {factor * total:,.2f}, while the other costs are for {total:,.2f}."
    assert last == "Vehicles are counted in each of 2 past periods, and averaged." + (told if is_told else "")


def test_a_what_if_is_never_offered_as_a_saving():
    slump = rh.solve(REGION.replace(demand=REGION.demand / 10).with_hubs(["C"]))
    cheap_fuel = rh.solve(REGION.replace(collection_rate=0.1).with_hubs(["C"]))
    cases = rh.side_by_side({"Today": TODAY, "Slump": slump, "Fuel": cheap_fuel, "Two": TWO})
    assert cases.best.name == "Two"
    assert [sentence.split(" is a what-if")[0] for sentence in cases.findings()[1:]] == ['"Slump"', '"Fuel"']


def test_a_barred_hub_is_costed_but_not_offered():
    near = REGION.with_hubs(["B", "C"], max_distance=2)
    cases = rh.side_by_side({"Today": TODAY, "Far": (near, list("CBC"))})
    assert cases.to_frame()["cost"][1] == 67 and cases.best is None
    assert cases.notes() == ["Far: The allocation has 1 node at a barred hub: A."]


def test_a_case_with_no_answer_is_a_row_that_says_why():
    cases = {"Today": TODAY, "Tight": rh.InfeasibleError("Too tight."), "Two": TWO}
    table = rh.side_by_side(cases).to_frame()
    assert table.loc[1, ["status", "note"]].tolist() == ["infeasible", "Too tight."] and table["moved"][2] == 2
    no_base = rh.side_by_side({"Tight": cases["Tight"], "Two": TWO}, vehicle=5)
    assert no_base.to_frame()["change_pct"].isna().all() and "has no answer" in str(no_base)
    assert "has no answer" in str(rh.side_by_side({"Tight": cases["Tight"]}, vehicle=5))


def test_opening_costs_are_a_part():
    located = rh.locate(REGION, 2, rh.NormBall(1, 1), opening_cost=3)
    cases = rh.side_by_side({"Today": TODAY, "Two": located})
    row = cases.to_frame().iloc[1]
    assert row["opening"] == 6 and row["collection":"overflow"].sum() == located.nominal_cost < row["cost"]
    assert 'no such cost is counted for "Today"' in str(cases)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ({}, "at least one case"),
        ({"Today": TODAY[0]}, 'Case "Today": it is a Network'),
        ({"Today": (REGION, list("CCC"))}, "with_hubs"),
        ({"Today": (TODAY[0], list("CCB"))}, 'Case "Today": allocation: "B"'),
        ({"Two": TWO, "two ": TWO}, "repeated"),
    ],
)
def test_a_bad_case_is_named(cases, message):
    with pytest.raises(rh.InputError, match=message):
        rh.side_by_side(cases)
