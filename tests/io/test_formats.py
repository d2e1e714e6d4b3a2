"""Every format gives the same table, or is named in the refusal."""

import bz2
import gzip
import io
import json
import lzma
import tracemalloc
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import robusthub as rh

from .support import DEMAND, FLOWS, ROWS, demand, solve, totals

FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
RECORDS = FRAME.to_dict("records")
TNTP = (
    "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 18.0\n<END OF METADATA>\n\n~ A comment\n"
    "Origin 1\n 2 : 5.0; 3 : 2.0;\nOrigin \t2\n 1 : 4.0;\n 3 : 1.0;\nOrigin 3\n 1 : 3.0; 2 : 3e0;\n"
)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


FORMATS = {
    "gz": gzip.compress(FLOWS.encode()),
    "bz2": bz2.compress(FLOWS.encode()),
    "xz": lzma.compress(FLOWS.encode("utf-16")),
    "zst": pa.compress(FLOWS.encode(), "zstd", asbytes=True),
    "zip": zipped({"logs/a.csv": FLOWS, "__MACOSX/logs/._a.csv": "x", "README.txt": "Ours."}),
    "zip of bzip2": zipped({"a.csv": FLOWS}, zipfile.ZIP_BZIP2),
    "zip of lzma": zipped({"a.csv": FLOWS}, zipfile.ZIP_LZMA),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index(["origin", "destination"]).to_parquet(),
    "json": json.dumps(RECORDS),
    "json in an object": json.dumps({"count": 3, "data": RECORDS}, indent=1),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "fenced": f"```csv\n{FLOWS}```\n",
    "full-width digits": FLOWS.replace("12", "１２．０"),
    "units": FLOWS.replace("tons\n", "tons\n,,[t]\n"),
}


@pytest.mark.parametrize("form", FORMATS)
def test_the_content_tells_the_format(write, form):
    assert demand(write(FORMATS[form], "flows.dat")) == DEMAND


@pytest.mark.parametrize("form", ["gz", "bz2", "xz", "zst", "zip", "parquet", "json"])
def test_a_file_that_is_cut_short_is_refused(write, form):
    with pytest.raises(rh.InputError, match="t.csv.*whole"):
        demand(write(FORMATS[form][:-9]))


def test_parquet_keeps_its_types(write):
    stamps = pd.to_datetime(["2026-03-02 23:30", "2026-03-03 00:30", None]).tz_localize("Asia/Tokyo")
    with pytest.warns(rh.Notice, match="1 with no date"):
        found = totals(write(FRAME.assign(date=stamps).to_parquet()), period="day", skip_bad_rows=True)
    assert found == {"2026-03-02": 12, "2026-03-03": 7}


def test_tntp_trips(write):
    assert rh.read_matrix(write(TNTP), [1, 2, 3], kind="demand").tolist() == [[0, 5, 2], [4, 0, 1], [3, 3, 0]]
    with pytest.warns(rh.Notice, match="cut short"):
        rh.read_matrix(write(TNTP.partition("Origin 3")[0]), [1, 2, 3], kind="demand")
    with pytest.raises(rh.InputError, match='line 7: "3 : two" is out of place'):
        rh.read_matrix(write(TNTP.replace("2.0", "two")), [1, 2, 3], kind="demand")


def test_a_member_of_an_archive(write):
    write(zipped({"2025/a.csv": FLOWS, "2025/b.csv": FLOWS, "places.csv": Path("places.csv").read_text()}), "all.zip")
    assert rh.read_tables("all.zip#a.csv", coordinates="all.zip#places.csv").demand.tolist() == DEMAND
    assert demand("all.zip#2025/*.csv")[0] == [0, 24, 0]
    for source in "all.zip", "all.zip#c.csv":
        with pytest.raises(rh.InputError, match='all.zip#NAME.*"2025/a.csv"'):
            demand(source)


def test_several_files_make_one_log(write):
    write("from,to,tons\nAsh,Elm,12\n", "day1.csv")
    write(gzip.compress(b"Tons;To;From;note\n7;Oak;Elm;late\n5;Ash;Oak;\n"), "day2.csv.gz")
    write("from,to,tons\n", "day3.csv")
    assert demand("day*") == demand(["day1.csv", Path("day2.csv.gz")]) == DEMAND
    assert (
        "total demand 24.00" in solve("--demand day1.csv --demand 'day2*' --coordinates places.csv --hubs Ash").stderr
    )
    write("from,to,tons\nAsh,Elm,1\nAsh,Elm,x\n", "day4.csv")
    with pytest.raises(rh.InputError, match='day4.csv, line 3, column "tons".*1 of 5 rows'):
        demand("day*")


@pytest.mark.parametrize(
    ("other", "message"),
    [("from,to,kg\nAsh,Elm,1\n", '"tons", but b.csv has the amounts "kg"'), ("from,to\nAsh,Elm\n", "no amounts")],
)
def test_files_that_do_not_add_up_are_refused(write, other, message):
    with pytest.raises(rh.InputError, match=message):
        demand([write(FLOWS, "a.csv"), write(other, "b.csv")])
    with pytest.raises(rh.InputError, match="twice"):
        demand(["a.csv", "a*.csv"])


def test_a_name_that_exists_is_no_pattern(write):
    write(FLOWS + FLOWS, "flows1.csv")
    assert demand(write(FLOWS, "flows[1].csv")) == DEMAND


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n", "PDF"),
        (b"SQLite format 3\0", "SQLite"),
        (b"<!DOCTYPE html><p>", "web page"),
        (b"ARROW1\0\0", "Feather"),
        (gzip.compress(b"a.csv".ljust(257, b"\0") + b"ustar\0"), "tar"),
        (zipped({"word/document.xml": ""}), "Word"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_formats_are_named(write, content, name):
    with pytest.raises(rh.InputError, match=f"t.csv: this is .*{name}"):
        demand(write(content))


@pytest.mark.parametrize(
    "swell",
    [
        lambda block: gzip.compress(block) * 3000,
        lambda block: bz2.compress(block[:99_999]) * 30_000,
        lambda block: lzma.compress(block, preset=0) * 3000,
        lambda block: zipped({"a.csv": block * 30}),
        lambda block: pd.DataFrame({"from": pd.Categorical.from_codes([0] * 3000, [block.decode()])}).to_parquet(),
    ],
    ids=["gz", "bz2", "xz", "zip", "parquet"],
)
def test_a_swollen_file_is_refused_before_it_takes_memory(write, swell):
    name = write(swell(b"A,B,1\n" * 170_000))
    tracemalloc.start()
    try:
        with pytest.raises(rh.InputError, match="would unpack.*limit"):
            demand(name)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "encoding"), [("青河", "gbk"), ("東京", "cp932"), ("서울", "cp949"), ("臺北", "big5")]
)
@pytest.mark.filterwarnings("ignore::robusthub.errors.Notice")
def test_east_asian_names_are_read_rightly_or_asked_about(write, name, encoding):
    path = write(f"from,to,tons,km\nAsh,{name},4,90\n".encode(encoding))
    try:
        found = rh.read_tables(path, distance=path).nodes
    except rh.InputError as error:
        assert "--encoding" in str(error)
        found = rh.read_tables(path, distance=path, encoding=encoding).nodes
    assert found == ("Ash", name)


def test_a_file_of_several_blocks_keeps_its_line_numbers(write):
    rows = "Ash,Elm,1" + " " * 200 + "\n"
    assert demand(write("from,to,n\n" + rows * 30_000), extra_nodes=["Oak"])[0] == [0, 30_000, 0]
    with pytest.raises(rh.InputError, match="line 30004.*empty"):
        demand(write("A title\nfrom,to,n\n" + rows * 30_000 + "\nAsh\n" + rows))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_no_stream_is_lost(write, compress):
    first, second = compress(FLOWS[:-10].encode()), compress(FLOWS[-10:].encode())
    assert demand(write(first + second)) == demand(write(first + bytes(4) + second + bytes(8))) == DEMAND
    with pytest.raises(rh.InputError, match="cannot be unpacked"):
        demand(write(first + b"?" + second[1:]))


def test_archives_as_other_programs_write_them(write):
    assert demand(write(zipped({"./a.csv": FLOWS, "./.hidden.csv": "x"}))) == DEMAND
    assert demand(write(b"\x5e\x2a\x4d\x18\2\0\0\0ab" + FORMATS["zst"])) == DEMAND


def test_stray_quotation_marks_and_long_cells(write):
    text = "from,to,tons,note\nAsh,Elm,12,{}\nElm,Oak,7,{}\nOak,Ash,5,\n"
    with pytest.warns(rh.Notice, match="line 2, column 4: quotation marks make one cell of 2 lines"):
        demand(write(text.format('"big', 'tube 3"')))
    assert demand(write(text.format('"two\nlines"', '"' + "a," * 80_000 + '"'))) == DEMAND


def test_commas_in_titles_and_names_do_not_outvote_semicolons(write):
    name = write("Freight, all modes, by year (1,2)\nSurvey\nSite, from;Site, to;2024;2025\nAsh, N;Elm, S;5;6\n")
    assert totals(name, origin_column="Site, from", destination_column="Site, to") == {"2024": 5, "2025": 6}
    assert demand(write(FLOWS.replace("\n", ",a;b\n").replace("tons,a;b", "tons,tags"))) == DEMAND


def test_tntp_nodes_with_any_padding(write):
    nodes = write("Node \tX \tY \t;\n1 \t300 \t \t0 \t \t; \n2\t\t0\t400\t;\n3 600 400 ;\n", "nodes.tntp")
    assert rh.read_tables(write(TNTP), coordinates=nodes).distance[0].tolist() == [0, 500, 500]


def test_files_with_one_header_draw_one_notice(write):
    names = [write(FLOWS.replace("tons", "crates"), f"{day}.csv") for day in range(3)]
    with pytest.warns(rh.Notice, match='"crates" is summed') as notices:
        assert demand(names)[0] == [0, 36, 0]
    assert len(notices) == 1
