"""Coordinates from a log or from any columns, distances to the hubs alone, and numbered nodes."""

import numpy as np
import pytest

import robusthub as rh

from .support import DEMAND, FLOWS, solve

TRIPS = "Ash,Elm,12,50.1,4.2,51.3,5.9\nElm,Oak,7,51.3,5.9,49.2,7.4\nOak,Ash,5,49.2,7.4,50.1,4.2\n"
HEADER = "start_station,end_station,trips,start_lat,start_lng,end_lat,end_lng\n"
LONLAT = [[4.2, 50.1], [5.9, 51.3], [7.4, 49.2]]
FOUR_FLOWS = "from,to,tons\nAsh,Elm,12\nOak,Yew,7\nYew,Ash,5\n"


@pytest.mark.parametrize(
    ("header", "options"),
    [
        (HEADER, {}),
        ("from,to,n,lat1,lon1,lat2,lon2\n", {}),
        (HEADER, {"coordinates": "t.csv"}),
        ("from,to,n,LAT_FROM,LON_FROM,LAT_TO,LON_TO\n", {}),
        ("from,to,n,start station latitude,start station longitude,end station latitude,end station longitude\n", {}),
        ("from,to,n,a,b,c,d\n", {"latitude_column": "a,c", "longitude_column": [5, 7]}),
    ],
)
def test_places_from_the_rows(write, header, options):
    region = rh.read_tables(write(header + TRIPS), **options)
    assert region.demand.tolist() == DEMAND and region.coordinates.tolist() == LONLAT and region.geographic


def test_the_median_steadies_places_that_jitter(write):
    more = "Ash,Elm,1,50.2,4.3,,\nAsh,Elm,1,12,99,0,0\nAsh,Elm,1,50.0,4.1,0,0\nAsh,Elm,1,0,0,0,0\n"
    assert rh.read_tables(write(HEADER + TRIPS + more)).coordinates.tolist() == LONLAT
    pacific = "Ash,Elm,1,-16,179.9,-18,178\nAsh,Elm,1,-16,-179.9,-18,178\n"
    assert abs(rh.read_tables(write(HEADER + pacific)).coordinates[0, 0]) == pytest.approx(180)
    with pytest.warns(rh.Notice, match='"Ash".*two places'):
        rh.read_tables(write(HEADER + TRIPS + "Ash,Elm,1,40,-3,51.3,5.9\n" * 2))


def test_a_node_that_no_row_places(write):
    name = write(HEADER + TRIPS + "Ash,Yew,1,50.1,4.2,,\n")
    with pytest.raises(rh.InputError, match='no coordinates for "Yew".*--skip-bad-rows'):
        rh.read_tables(name)
    assert "3 nodes, 3 lanes, total demand 24.00" in solve(f"--demand {name} --hubs Ash,Elm --skip-bad-rows").stderr


@pytest.mark.parametrize("rows", [3, 4, 30])
def test_ends_with_coordinates_but_no_names(write, rows):
    name = write("qty,from_lat,from_lon,to_lat,to_lon\n" + "12,50.1,4.2,51.3,5.9\n" * rows)
    with pytest.raises(rh.InputError, match="no names"):
        rh.read_tables(name, coordinates="places.csv")


def test_options_name_the_coordinate_columns(write):
    write(FLOWS)
    write("1,Ash,North,50.1,4.2,30\n2,Elm,North,51.3,5.9,12\n3,Oak,South,49.2,7.4,88\n", "p.csv")
    line = "--demand t.csv --coordinates p.csv --node-column 2 --hubs Ash"
    error = solve(line).stderr
    assert "--latitude-column" in error and "--axes" not in error
    assert solve(f"{line} --latitude-column 4 --longitude-column 5").exit_code == 0
    region = rh.read_tables("t.csv", coordinates="p.csv", latitude_column=4, longitude_column=5)
    assert region.coordinates.tolist() == LONLAT


def test_degrees_under_x_and_y_get_a_notice(write):
    places = write("node,X,Y\nAsh,4.2,50.1\nElm,5.9,51.3\nOak,7.4,49.2\n", "p.csv")
    with pytest.warns(rh.Notice, match="--axes lonlat"):
        plane = rh.read_tables(write(FLOWS), coordinates=places)
    assert plane.distance[0, 1] == pytest.approx(np.hypot(1.7, 1.2))
    assert rh.read_tables("t.csv", coordinates=places, axes="lonlat").geographic
    assert not rh.read_tables("t.csv", coordinates=places, axes="xy").geographic


@pytest.mark.parametrize(
    "text",
    [
        ",Ash,Elm\nAsh,0,180\nElm,180,0\nOak,250,256\nYew,230,400\n",
        ",Ash,Elm,Oak,Yew\nAsh,0,180,250,230\nElm,180,0,256,400\n",
        ",Ash,Elm,Oak,Yew\nAsh,0,180,250,230\nElm,180,0,256,400\nOak,250,256,0,\nYew,230,400,NA,0\n",
        "from,to,km\nAsh,Elm,180\nElm,Ash,180\nOak,Ash,250\nOak,Elm,256\nYew,Ash,230\nYew,Elm,400\nOak,Yew,\n",
    ],
)
def test_distances_that_fixed_hubs_never_use_may_be_missing(write, text):
    flows, lengths = write(FOUR_FLOWS), write(text, "km.csv")
    network = rh.read_tables(flows, distance=lengths, hubs=["Ash", "Elm"])
    assert network.collection.tolist() == network.distribution.tolist() == [[0, 180], [180, 0], [250, 256], [230, 400]]
    assert "6,670.00" in solve(f"--demand {flows} --distance {lengths} --hubs Ash,Elm").stdout
    for hubs in None, ["Ash", "Oak"]:
        with pytest.raises(rh.InputError, match="no distance from"):
            rh.read_tables(flows, distance=lengths, hubs=hubs)


@pytest.mark.parametrize("hubs", [[29, 30], [30], ["n30"]])
def test_a_narrow_matrix_of_distances(write, hubs):
    prefix, numbers = "n" * isinstance(hubs[0], str), range(1, 31)
    flows = write("from,to\n" + "".join(f"{prefix}{node},{prefix}1\n" for node in numbers))
    lengths = [[100 * abs(node - hub) for hub in numbers[-len(hubs) :]] for node in numbers]
    rows = [["", *hubs], *([f"{prefix}{node}", *row] for node, row in zip(numbers, lengths, strict=True))]
    table = write("\n".join(",".join(map(str, row)) for row in rows), "km.csv")
    assert rh.read_tables(flows, distance=table, hubs=hubs).collection.tolist() == lengths


@pytest.mark.parametrize(
    "text",
    [
        ",Ash,Elm,Oak\nAsh,3.5,18,25\nElm,18,2,26\nOak,25,26,999\n",
        "o,d,km\nAsh,Ash,3\nAsh,Elm,18\nAsh,Oak,25\nElm,Oak,26\n",
    ],
)
def test_a_distance_to_itself_is_taken_as_zero(write, text):
    with pytest.warns(rh.Notice, match='taken as 0.*"Ash"'):
        region = rh.read_tables(write(FLOWS), distance=write(text, "km.csv"))
    assert region.distance.tolist() == [[0, 18, 25], [18, 0, 26], [25, 26, 0]]


@pytest.mark.parametrize(
    ("role", "text"),
    [
        ("distance", "0,10,22\n10,0,15\n22,15,0\n"),
        ("coordinates", "x,y\n0,0\n10,0\n0,22\n"),
        ("coordinates", "node,x,y\n1,0,0\n2,10,0\n3,0,22\n"),
    ],
)
def test_a_matrix_with_no_labels_may_count_from_one(write, role, text):
    write("0,5,2.5\n4,0,9\n3,8,0\n")
    line = f"--demand t.csv --{role} {write(text, 'where.csv')} --hubs 1,3"
    assert "--number-from 1" in solve(line).stderr
    assert ("3 is not a node" in solve(line).stderr) == ("node" not in text)
    assert solve(f"{line} --number-from 1").exit_code == 0
    region = rh.read_tables("t.csv", number_from=1, **{role: "where.csv"})
    assert region.nodes == (1, 2, 3) and region.distance[0].tolist() == [0, 10, 22]


@pytest.mark.parametrize(
    ("heading", "spelling", "options"),
    [
        ("lat_lon", "{1},{0}", {}),
        ("LngLat", "[{0}, {1}]", {}),
        ("geometry", "POINT ({0} {1})", {}),
        ("where", "({0} {1})", {"axes": "lonlat"}),
    ],
)
def test_both_coordinates_in_one_cell(write, heading, spelling, options):
    ash, elm, oak = (f'"{spelling.format(*point)}"' for point in LONLAT)
    places = write(f"name,{heading}\nAsh,{ash}\nElm,{elm}\nOak,{oak}\nYew,\n", "p.csv")
    named = {"latitude_column": heading, "longitude_column": 2}
    for more in {}, named:
        assert rh.read_tables(write(FLOWS), coordinates=places, **options, **more).coordinates.tolist() == LONLAT
    log = f"from,to,Org_{heading},Des_{heading},tons\nAsh,Elm,{ash},{elm},12\nElm,Oak,{elm},{oak},7\nOak,Ash,,{ash},5\n"
    for more in {}, {"coordinates": "t.csv"}, {"latitude_column": [3, 4], "longitude_column": [3, 4]}:
        region = rh.read_tables(write(log), **options, **more)
        assert region.coordinates.tolist() == LONLAT and region.demand.tolist() == DEMAND


def test_the_order_within_one_cell_is_not_assumed_in_silence(write):
    places = write("Ash;50.1,4.2\nElm;51.3,5.9\nOak;49.2,7.4\n", "p.csv")
    with pytest.warns(rh.Notice, match="50.1,4.2 is taken as a latitude and then a longitude.*--axes"):
        assert rh.read_tables(write(FLOWS), coordinates=places).coordinates.tolist() == LONLAT
    with pytest.raises(rh.InputError, match="line 3, column 2: .*49.2.* is not a number"):
        rh.read_tables("t.csv", coordinates=write("Ash;50.1,4.2\nElm;51.3,5.9\nOak;49.2\n", "p.csv"), axes="latlon")


NO_ROUTE = ",Ash,Elm,Oak,Yew\nAsh,0,50,90,{0}\nElm,50,0,40,80\nOak,90,40,0,30\nYew,{0},80,30,0\n"


@pytest.mark.parametrize("gap", ["", "null", "inf", "0"])
def test_a_barred_pair_needs_no_distance(write, gap):
    flows, lengths = write(FOUR_FLOWS), write(NO_ROUTE.format(gap), "km.csv")
    allowed = write("node,hub\nYew,Oak\n", "allowed.csv")
    network = rh.read_tables(flows, distance=lengths, hubs=["Ash", "Oak"], allowed=allowed)
    assert network.allowed[3].tolist() == [False, True]
    assert network.collection[3].tolist() == [0 if gap == "0" else 30 + 90, 30]
    line = f"--demand {flows} --distance {lengths} --hubs Ash,Oak"
    assert f"{12 * 50 + 7 * 30 + 5 * 120:,.2f}" in solve(f"{line} --allowed {allowed}").stdout
    write("node,hub\nElm,Oak\n", "other.csv")
    for other in "", "--allowed other.csv":
        told = '"Ash" and "Yew" are 0 apart' if gap == "0" else 'no distance from "Ash" to "Yew"'
        assert told in solve(f"{line} {other}").stderr


def test_two_places_with_the_same_coordinates(write):
    with pytest.warns(rh.Notice, match='"Ash" and "Oak" are 0 apart'):
        rh.read_tables(write(FLOWS), coordinates=write("name,x,y\nAsh,0,0\nElm,3,4\nOak,0,0\n", "p.csv"))
