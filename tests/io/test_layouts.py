"""Tables that need an option or a notice: turned matrices, both directions in a row, outlines and margins."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import robusthub as rh

from .support import DEMAND, FLOWS, demand, solve, totals

NODES = ["Ash", "Elm", "Oak"]
TURNED = "{},Ash,Elm,Oak\nAsh,0,0,5\nElm,12,0,0\nOak,0,7,0\n"
ONE_WAY_KM = ",Ash,Elm,Oak\nAsh,0,1,2\nElm,3,0,4\nOak,5,6,0\n"


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize("corner", ["To \\ From", "Destination / Origin", "destinations", "D\\O"])
def test_a_corner_that_has_the_destinations_down(write, corner):
    name = write(TURNED.format(corner))
    with pytest.warns(rh.Notice, match="--transpose"):
        assert demand(name) == np.transpose(DEMAND).tolist()
    assert demand(name, transpose=True) == DEMAND


@pytest.mark.parametrize("corner", ["From \\ To", "origin", "Trips to work", "To → From ↓", ""])
def test_other_corners_draw_no_notice(write, corner):
    assert demand(write(TURNED.format(corner))) == np.transpose(DEMAND).tolist()


def test_transpose_turns_demand_and_sigma_but_no_distances_and_no_long_table(write):
    region = rh.read_tables(write(TURNED.format("")), distance=write(ONE_WAY_KM, "km.csv"), transpose=True)
    assert region.demand.tolist() == DEMAND and region.distance[0].tolist() == [0, 1, 2]
    assert rh.read_matrix("t.csv", NODES, transpose=True).tolist() == DEMAND
    line = "--distance km.csv --hubs Ash --budget 1 --format json"
    turned = solve(f"--demand t.csv --sigma t.csv --transpose {line}").stdout
    plain = solve(f"--demand {write(FLOWS, 'f.csv')} --sigma f.csv --sigma-column tons {line}").stdout
    assert turned.partition("seconds")[0] == plain.partition("seconds")[0] != ""
    with pytest.warns(rh.Notice, match="long table.*--origin-column"):
        assert demand("f.csv", transpose=True) == DEMAND


def test_both_directions_in_one_row(write):
    name = write("date,from,to,out,back\n2025-01-10,Ash,Elm,10,4\n2025-01-11,Elm,Oak,2,7\n")
    options, both = {"amount_column": "out", "return_column": 5}, [[0, 10, 0], [4, 0, 2], [0, 7, 0]]
    assert rh.read_tables(name, distance=write(ONE_WAY_KM, "km.csv"), **options).demand.tolist() == both
    assert rh.read_matrix(name, NODES, kind="demand", **options).tolist() == both
    assert totals(name, **options) == {"2025-01-10": 14, "2025-01-11": 9}
    line = f"--demand {name} --coordinates places.csv --hubs Ash --amount-column 4 --return-column"
    assert "total demand 23.00" in solve(f"{line} back").stderr
    assert "a column of its own" in solve(f"{line} out").stderr
    with pytest.raises(rh.InputError, match="matrix.*Leave out return_column"):
        demand("km.csv", return_column=2)


def test_the_way_back_keeps_each_end_in_its_place(write):
    name = write("from,to,tons,back,lat1,lon1,lat2,lon2\nAsh,Elm,1,2,50,4,51,6\n")
    assert rh.read_tables(name, return_column="back").coordinates.tolist() == [[4, 50], [6, 51]]


def test_an_outline_that_names_each_origin_once(write):
    rows = [["day", "from", "to", "tons"], ["2025-01-10", "Ash", "Elm", 3], [None, None, "Oak", 5]]
    rows += [[None, "Ash Total", None, 8], ["2025-01-11", "Elm", "Ash", 11], [None, None, "Oak", 13]]
    with pytest.raises(rh.InputError, match="cell B3.*--fill-down"):
        demand(as_xlsx(rows))
    assert demand("book.xlsx", fill_down=True) == [[0, 3, 5], [11, 0, 13], [0, 0, 0]]
    assert totals("book.xlsx", fill_down=True) == {"2025-01-10": 8, "2025-01-11": 24}
    assert "total demand 32.00" in solve("--demand book.xlsx --coordinates places.csv --hubs Ash --fill-down").stderr
    with pytest.raises(rh.InputError, match="1 with an end missing"):  # A subtotal with no name is no lane.
        demand(as_xlsx([*rows, [None, None, None, 24]]), fill_down=True)


def test_totals_under_names_of_their_own(write):
    text = ",Ash,Elm,Oak,Sent\nAsh,0,120,0,121\nElm,0,0,70,70\nOak,50,0,0,49\n"
    for table in text, text + "Got,50,121,71,241\n":
        with pytest.warns(rh.Notice, match='"Sent" as totals'):
            assert demand(write(table)) == (10 * np.array(DEMAND)).tolist()
    with pytest.warns(rh.Notice, match='"Sent" may hold totals'):
        rh.read_matrix(write(text.replace("121", "200")), [*NODES, "Sent"])
    assert rh.read_matrix(write(text.replace("121", "20")), [*NODES, "Sent"]).sum() == 379


def test_a_total_among_the_nodes_draws_a_notice(write):
    with pytest.warns(rh.Notice, match='"Total" is taken as a node'):
        totals(write("week,from,to,tons\n1,Ash,Total,5\n1,Ash,Elm,5\n"))


@pytest.mark.parametrize("second", [["index", 7, 8, 9], ["zone", 1, 2, 3], ["code", "a", "b", "c"]])
def test_a_second_column_of_labels_is_no_node(write, second):
    rows = [["", second[0], 1, 2, 3], *([at, second[at], *row] for at, row in enumerate(DEMAND, 1))]
    assert rh.read_matrix(as_xlsx(rows), [1, 2, 3], kind="demand").tolist() == DEMAND


def test_origins_and_destinations_that_share_no_name(write):
    text, nodes = ",Elm,Oak,Fir\nAsh,4,6,1\nYew,3,,2\n", ["Ash", "Yew", "Elm", "Oak", "Fir"]
    expected = [[0, 0, 4, 6, 1], [0, 0, 3, 0, 2]]
    with pytest.warns(rh.Notice, match="share few names.*--layout labelled"):
        assert rh.read_matrix(write(text), nodes)[:2].tolist() == expected
    with pytest.raises(rh.InputError, match="If it is a matrix.*--layout labelled"):
        demand(write("Plant" + text))
    assert rh.read_matrix("t.csv", nodes, layout="labelled")[:2].tolist() == expected
    with pytest.warns(rh.Notice, match='share no name, so the columns are taken to be "Ash", "Elm"'):
        assert demand(write(",A,E\nAsh,0,6\nElm,3,0\n")) == [[0, 6], [3, 0]]


@pytest.mark.parametrize("header", [",Ash,,Elm,", ",Ash,Ash,Elm,Elm"])
def test_two_columns_for_each_place(write, header):
    with pytest.raises(
        rh.InputError, match='line 2: each place has two columns, "Mean", "SD".*robusthub inspect t.csv'
    ):
        demand(write(f"{header}\n,Mean,SD,Mean,SD\nAsh,0,0,40,4\nElm,30,3,0,0\n"))


def test_years_as_headings_beside_unknown_names(write):
    name = as_xlsx([["mistä", "mihin", 2024, 2025], ["Ash", "Elm", 4, 5], ["Elm", "Oak", 1, 2]])
    assert totals(name, origin_column=1, destination_column=2) == {"2024": 5, "2025": 7}


@pytest.mark.parametrize("text", ["Elm,Ash,9\n" + FLOWS, "Elm,,9\n" + FLOWS.partition("\n")[2]])
def test_a_lane_is_not_taken_for_a_title_in_silence(write, text):
    with pytest.warns(rh.Notice, match="line 1 is left out as a title"):
        assert demand(write(text)) == DEMAND


def test_labels_that_went_through_a_float_elsewhere(write):
    log = pd.DataFrame({"week": 1, "from": [1, 2], "to": [2.0, 1.0]})
    assert rh.read_history(log).nodes == (1, 2)
    with pytest.warns(rh.Notice, match='"1" and "1.0" are taken as two nodes'):
        rh.read_history(write(log.to_csv(index=False)))
    with pytest.warns(rh.Notice, match="lost its last digits"):
        rh.read_history(log.assign(to=[2.0**60 + 1024, 2.0**61]))


def test_an_unknown_header_is_no_lane_in_silence(write):
    name = write("Herkunft,Ziel\nAsh,Elm\nElm,Oak\n")
    with pytest.warns(rh.Notice, match='"Herkunft" to "Ziel" is taken as a lane'):
        rh.read_matrix(name, [*NODES, "Herkunft", "Ziel"], kind="demand")
    assert np.sum(demand(name, origin_column="Herkunft", destination_column=2)) == 2


@pytest.mark.parametrize(
    "text",
    [
        ",Sent,Ash,Elm,Oak\nGot,25,5,13,7\nAsh,12,0,12,0\nElm,7,0,0,7\nOak,5,5,0,0\n",
        ",Ash,Elm,Oak,Alle\nAsh,0,12,0,13\nElm,0,0,7,7\nOak,5,0,0,5\nAlle,5,13,7,25\n",
        ",Total,Ash,Elm,Oak\nTotal,24,5,12,7\nAsh,12,0,12,0\nElm,7,0,0,7\nOak,5,5,0,0\n",
    ],
)
def test_totals_that_come_first_or_are_rounded(write, text):
    with pytest.warns(rh.Notice, match="as totals"):
        assert demand(write(text)) == DEMAND


def test_a_title_beside_the_rows_tells_the_direction(write):
    with pytest.warns(rh.Notice, match='"To".*--transpose'):
        demand(write(",,From,,\n,,Ash,Elm,Oak\nTo,Ash,0,0,5\n,Elm,12,0,0\n,Oak,0,7,0\n"))


def test_a_saved_index_before_numbered_labels(write):
    name = write(",zone,1,2,3\n0,1,0,12,0\n1,2,0,0,7\n2,3,5,0,0\n")
    assert rh.read_matrix(name, [1, 2, 3], kind="demand").tolist() == DEMAND
