"""Parquet, JSON and DataFrames: their types, their labels and their folders."""

import datetime as dt
import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import robusthub as rh

from .support import DEMAND, FLOWS, demand, totals

pytestmark = pytest.mark.usefixtures("write")
DAYS = ["2025-05-05", "2025-05-06", "2025-05-07"]
LOG = {"date": DAYS, "from": ["Ash", "Elm", "Oak"], "to": ["Elm", "Oak", "Ash"], "tons": [12, 7, 5]}
BY_DAY = dict(zip(DAYS, LOG["tons"], strict=True))
LONG_IDS = [2**60 + 1, 2**60 + 2, 2**60 + 3]
PLACES = {"Ash": [4.2, 50.1], "Elm": [5.9, 51.3], "Oak": [7.4, 49.2]}


def parquet(columns, **options):
    pq.write_table(pa.table(columns), "log.parquet", **options)
    return "log.parquet"


@pytest.mark.parametrize("keys", [["year"], ["year", "month"], ["from", "year"]])
@pytest.mark.parametrize("source", ["logs", "logs/", "logs/**/*.parquet"])
def test_the_folders_of_a_partitioned_table_are_columns(keys, source):
    log = {"year": [2024, 2025, 2025], "month": [1, 1, 2], "from": ["Ash/East", "Elm", "Elm"], "to": ["Oak"] * 3}
    pq.write_to_dataset(pa.table(log | {"tons": [1, 2, 4]}), "logs", partition_cols=keys)
    Path("logs/_SUCCESS").touch()
    assert totals(source, empty_periods="skip") == {"2024-01": 1, "2025-01": 2, "2025-02": 4}
    assert rh.read_history(source, empty_periods="skip").nodes == ("Ash/East", "Elm", "Oak")


def test_other_folders_are_refused():
    with pytest.raises(rh.InputError, match=r"folder.*\*\.csv"):
        demand(".")
    Path("delta/_delta_log").mkdir(parents=True)
    with pytest.raises(rh.InputError, match="Delta table"):
        demand("delta")


@pytest.mark.parametrize("form", ["parquet", "decimal", "json"])
def test_long_numbers_as_labels_survive_a_missing_one(write, form):
    ends = [*LONG_IDS[1:], None]
    if form == "json":
        rows = zip(DAYS, LONG_IDS, ends, strict=True)
        name = write(json.dumps([{"date": day, "from": {"id": i}, "to": {"id": j}} for day, i, j in rows]))
    else:
        ends = [end and Decimal(end) for end in ends] if form == "decimal" else ends
        name = parquet(LOG | {"from": LONG_IDS, "to": ends})
    with pytest.warns(rh.Notice, match="1 with an end missing"):
        assert list(rh.read_history(name, skip_bad_rows=True).nodes) == LONG_IDS


@pytest.mark.parametrize(
    "columns",
    [
        {"until": pa.array([dt.datetime(9999, 12, 31, 23, 59)] * 3, pa.timestamp("us", "Asia/Tokyo"))},
        {"from": pa.array(LOG["from"], pa.binary())},
        {"tags": [["a"], None, ["b", "c"]]},
        {"date": pa.array(pd.to_datetime([f"{day} 23:00-05:00" for day in DAYS]))},
    ],
)
def test_any_column_of_parquet(columns):
    name = parquet(LOG | columns, row_group_size=1)
    assert totals(name, period_column="date") == BY_DAY and demand(name) == DEMAND


@pytest.mark.parametrize(
    "change",
    [
        lambda log: log.assign(date=pd.PeriodIndex(DAYS, freq="D")),
        lambda log: log.assign(date=pd.to_datetime([f"{day} 22:00" for day in DAYS]).tz_localize("America/Lima")),
        lambda log: log.set_index(["date", "from"]),
    ],
)
@pytest.mark.parametrize("in_arrow", [True, False])
def test_the_types_of_pandas(write, change, in_arrow):
    log = change(pd.DataFrame(LOG))
    log = log.convert_dtypes(dtype_backend="pyarrow") if in_arrow else log
    assert totals(log) == totals(write(log.to_parquet())) == BY_DAY


def test_a_sparse_column_and_a_crosstab(write):
    assert totals(pd.DataFrame(LOG).astype({"tons": pd.SparseDtype("float", 0)})) == BY_DAY
    crossed = pd.crosstab(pd.Categorical(LOG["from"]), pd.Categorical(LOG["to"]), LOG["tons"], aggfunc="sum")
    assert demand(write(crossed.to_parquet())) == DEMAND


def features(shape="Point"):
    return [
        {"type": "Feature", "properties": {"name": name, "lat": 0}, "geometry": {"type": shape, "coordinates": point}}
        for name, point in PLACES.items()
    ]


def test_geojson_points_are_places(write):
    whole = {"type": "FeatureCollection", "features": features()}
    for text in json.dumps(whole), "\n".join(map(json.dumps, features())):
        region = rh.read_tables(write(FLOWS), coordinates=write(text, "p.geojson"))
        assert region.geographic and region.coordinates.tolist() == list(PLACES.values())
    write(json.dumps(whole | {"crs": {"properties": {"name": "EPSG:3857"}}}), "p.geojson")
    assert not rh.read_tables("t.csv", coordinates="p.geojson", axes="xy").geographic
    write(json.dumps(whole | {"features": features("Polygon")}), "p.geojson")
    with pytest.raises(rh.InputError, match='row 1: the geometry is a "Polygon"'):
        rh.read_tables("t.csv", coordinates="p.geojson")


@pytest.mark.parametrize(
    "reply",
    [
        {"origins": ["Ash", "Elm"], "rows": [{"elements": [{"metres": 0}, {"metres": 9}]}] * 2},
        {"distances": [[0, 9], [9, 0]], "sources": [{"name": "Ash"}], "targets": [{"name": "Elm"}]},
        {"Ash": {"Elm": 9}, "Elm": {"Ash": 9}},
    ],
)
def test_nested_json_is_named(write, reply):
    with pytest.raises(rh.InputError, match="nested JSON"):
        rh.read_tables(write(FLOWS), distance=write(json.dumps(reply), "km.json"))
