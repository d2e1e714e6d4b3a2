"""Logs as they come: which column is which, and rows that cannot be used."""

import re
from pathlib import Path

import numpy as np
import pytest

import robusthub as rh

from .support import DEMAND, FLOWS, demand, solve, totals

COUNTED = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
NO_AMOUNTS = (
    "aircraft_type duration tripduration trip_duration_s ArrDelay fare fare_amount total_price bikeid weight_class "
    "distance_km travel_minutes miles"
)


@pytest.mark.parametrize("heading", NO_AMOUNTS.split())
def test_what_is_plainly_no_amount_is_never_summed_unasked(write, heading):
    name = write(FLOWS.replace("tons", heading))
    with pytest.raises(rh.InputError, match=f"--amount-column.*{heading}.*--count-rows"):
        demand(name)
    assert demand(name, count_rows=True) == COUNTED and demand(name, amount_column=heading) == DEMAND
    assert demand(write(FLOWS.replace("\n", ",3\n").replace("tons,3", f"tons,{heading}"))) == DEMAND


@pytest.mark.parametrize("heading", ["first class passengers", "trips per hour", "Weight (kg)", "passenger_count"])
def test_a_usual_amount_is_summed(write, heading):
    assert demand(write(FLOWS.replace("tons", heading))) == DEMAND


@pytest.mark.parametrize("heading", ["crates", "Menge", "number of crates"])
def test_an_unknown_heading_is_summed_with_a_notice(write, heading):
    with pytest.warns(rh.Notice, match=f'"{heading}" is summed.*--count-rows') as notices:
        assert demand(write(FLOWS.replace("tons", heading))) == DEMAND
    assert Path(notices[0].filename).parent == Path(__file__).parent


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ORIGIN,ORIGIN_CITY_NAME,DEST,DEST_CITY_NAME", "Ash,Ashford,Elm,Elmton"),
        ("ORIGIN_AIRPORT_ID,ORIGIN,DEST_AIRPORT_ID,DEST", "10,Ash,11,Elm"),
        ("start_station_id,start_station_name,end_station_id,end_station_name", "10,Ash,11,Elm"),
        ("start,end,start_station,end_station", "2025-01-10 09:00,2025-01-10 09:20,Ash,Elm"),
        ("PULocationID,DOLocationID", "Ash,Elm"),
    ],
)
def test_of_several_columns_for_one_end(write, header, row):
    region = rh.read_tables(write(f"{header}\n{row}\n"), coordinates="places.csv", extra_nodes=["Ash"])
    assert region.nodes == ("Ash", "Elm") and region.demand[0, 1] == 1


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Elm,,1", r"an end missing \(4.00% of the demand"),
        ("#N/A,Elm,1", "an end missing"),
        ("Elm,Yew,6", r"an end that has no coordinates \(20.00%"),
        ("Elm,Fir,", r"no amount \(demand unknown"),
        ("Elm,Oak,NULL", "no amount"),
        ("Elm,Oak,3 t", "an unreadable amount"),
        ("Elm,Oak,-3", "a negative amount"),
        ("Elm,Oak,3,5", "too many cells"),
    ],
)
def test_a_bad_row_is_an_error_or_left_out(write, row, cause):
    name = write(f"{FLOWS}{row}\nTotal,,25\n")
    with pytest.raises(rh.InputError, match="1 of 4 rows.*--skip-bad-rows"):
        demand(name)
    with pytest.warns(rh.Notice, match=f"left out 1 of 4 rows: 1 with {cause}"):
        assert demand(name, skip_bad_rows=True) == DEMAND


def test_bad_rows_are_counted_once_and_by_cause(write):
    name = write(FLOWS + ",Elm,2\n,,4\nYew,Ash,10\n,Yew,\n")
    with pytest.raises(rh.InputError, match="line 5.*4 of 7 rows.*3 with an end missing, 1 with an end that has no"):
        demand(name)
    result = solve(f"--demand {name} --coordinates places.csv --hubs Ash --skip-bad-rows")
    assert "total demand 24.00" in result.stderr
    assert all(f"({share}% of the demand" in result.stderr for share in ("40.00", "15.00", "25.00"))


def test_skipping_spares_no_hub_and_leaves_some_rows(write):
    with pytest.raises(rh.InputError, match='no coordinates for "Yew"'):
        demand(write(FLOWS + "Elm,Yew,1\n"), extra_nodes=["Yew"], skip_bad_rows=True)
    with pytest.raises(rh.InputError, match="None of the 2 rows"):
        demand(write("from,to,tons\nAsh,,1\nElm,Oak,x\n"), skip_bad_rows=True)


def test_bad_rows_of_a_history(write):
    name = write("date,from,to,n\n2025-01-10,Ash,Elm,1\n,Ash,Elm,2\n2025-01-11,Ash,Yew,3\n2025-01-11,Elm,Ash,4\n")
    with pytest.warns(rh.Notice, match=r"1 with no date \(20.00%.*1 with an end that is no node \(30.00%"):
        assert totals(name, nodes=["Ash", "Elm"], skip_bad_rows=True) == {"2025-01-10": 1, "2025-01-11": 4}
    write(Path(name).read_text() + "2025-01-12,Ash,Elm,2\n2025-01-13,Ash,Elm,2\n")
    result = solve(f"--history {name} --coordinates places.csv --hubs Oak --skip-bad-rows")
    assert result.exit_code == 0 and "total demand 9.00" in result.stderr, result.stderr


def test_labels_that_differ_by_a_full_stop_get_a_notice(write):
    with pytest.warns(rh.Notice, match='"Elm" and "Elm." are taken as two'):
        totals(write("week,from,to\n1,Ash,Elm\n2,Ash,Elm.\n"))


@pytest.mark.parametrize(
    "text",
    [
        "Oak,Elm,Ash,from\n0,12,0,Ash\n7,0,0,Elm\n0,0,5,Oak\n",
        "Ash,,Elm,Oak\n0,Ash,12,0\n0,Elm,0,7\n5,Oak,0,0\n",
        ",Ash,Elm,Oak,Remarks\nAsh,0,12,0,checked\nElm,0,0,7,\nOak,5,0,0,see 4\n",
        ",Note,Ash,Elm,Oak,Total\nAsh,new,0,12,0,12\nElm,old,0,0,7,7\nOak,old,5,0,0,5\n",
        ",Ash,Elm,Oak\n,t,t,t\nAsh,0,12,0\nElm,0,0,7\nOak,5,0,0\n",
    ],
)
def test_a_matrix_with_reordered_columns_or_remarks(write, text):
    assert demand(write(text)) == DEMAND


def test_a_word_among_the_values_of_a_matrix_is_no_remark(write):
    with pytest.raises(rh.InputError, match='line 2, column 3: "many"'):
        demand(write(",Ash,Elm\nAsh,0,many\nElm,1,few\n"))


@pytest.mark.parametrize("text", ["Elm,Ash,node\n0,1E+00,Oak\n", "node,Ash,Elm,Remarks\nOak,1,0,checked\n"])
def test_a_matrix_of_allowed_hubs_with_reordered_columns_or_remarks(write, text):
    network = rh.read_tables(write(FLOWS), coordinates="places.csv", hubs=["Ash", "Elm"])
    assert np.array_equal(rh.read_allowed(write(text), network)[2], [True, False])


@pytest.mark.parametrize(
    "heading", ["riders_number", "declared weight", "crates a week", "weight per parcel", "order value"]
)
def test_a_heading_that_is_not_known_whole_draws_a_notice(write, heading):
    with pytest.warns(rh.Notice, match=f'"{heading}" is summed'):
        assert demand(write(FLOWS.replace("tons", heading))) == DEMAND


@pytest.mark.parametrize("other", ["Percent late from heavy traffic", "traffic (%)", "mean weight index", "volume $"])
def test_one_known_word_does_not_make_an_amount(write, other):
    with pytest.raises(rh.InputError, match=f'--amount-column.*"wagons sent", "{re.escape(other)}"'):
        demand(write(FLOWS.replace("\n", ",3\n").replace("tons,3", f"wagons sent,{other}")))


@pytest.mark.parametrize("heading", ["trip number", "birth year"])
def test_rows_are_not_counted_in_silence_beside_numbers(write, heading):
    with pytest.warns(rh.Notice, match=f'each row counts as 1, and the numbers in "{heading}"'):
        assert demand(write(FLOWS.replace("tons", heading))) == COUNTED
    assert demand(write(FLOWS.replace("tons", "order_id"))) == COUNTED


def test_both_ends_count_under_one_cause(write):
    with pytest.raises(rh.InputError, match=r"used: 2 with an end missing\."):
        demand(write(FLOWS + ",Elm,2\nOak,,3\n"))
