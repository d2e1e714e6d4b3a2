"""``robusthub inspect``."""

import gzip
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from robusthub.cli.app import app

LOG = "Our log\nday;from;to;crates;carrier\n13.01.2025;Ash;Elm;1,5;x\n14.01.2025;Elm;Oak;7;y\n14.01.2025;Ash;Elm;2;y\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def inspect(content, options="", name="t.csv"):
    """The exit code, and the output with single spaces between the cells of its tables."""
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    result = CliRunner().invoke(app, ["inspect", name, *shlex.split(options)])
    return result.exit_code, re.sub(" +", " ", result.stdout), result.stderr


def test_a_log():
    code, shown, errors = inspect(gzip.compress(LOG.encode()))
    assert (code, errors) == (0, "")
    for line in (
        "t.csv: text separated by semicolons, compressed as gz; 5 rows, 5 columns",
        "1 day dates date or period",
        "4 crates numbers demand",
        "5 carrier text not used",
        "3 Ash Elm 2025-01-13 1.50",
        "3 rows, 2 lanes, total demand 10.50.",
        "2025-01-14 9.00",
        " Left out 1 row above the table, from t.csv, line 1.",
    ):
        assert line in shown.splitlines()
    assert '"crates" is summed' in shown


def test_the_readers_options_hold():
    _, shown, _ = inspect(LOG, "--count-rows --since 2025-01-14 --origin-column 3 --destination-column 2")
    assert "2 rows, 2 lanes, total demand 2.00." in shown and "4 Oak Elm 2025-01-14 1.00" in shown


@pytest.mark.parametrize(
    ("text", "options", "line"),
    [
        (",Ash,Elm\nAsh,0,4\nElm,9,0\n", "--transpose", "Ash 0.00 9.00"),
        (",Ash,Elm\nAsh,0,4\nElm,,0\n", "--as distance", "1 lane, distance from 0.00 to 4.00."),
        ("from,to,km\nAsh,Elm,40\n", "", "3 km numbers distance"),
        ("land,name,lat,lon\nBE,Ash,50.1,4.2\nBE,Elm,51.3,5.9\n", "", "Elm 51.3 5.9"),
        ('name,lat_lon\nAsh,"50.1,4.2"\n', "", "2 lat_lon numbers latitude and longitude"),
        ("node,hub\nAsh,Elm\n", "", "It pairs nodes with hubs, as --allocation and --allowed do."),
        ("date,from,to\n01/02/2025,Ash,Elm\n", "", "1 row, 1 lane, total demand 1.00."),
    ],
)
def test_each_kind_of_table(text, options, line):
    code, shown, errors = inspect(text, options)
    assert code == 0 and line in shown.splitlines(), shown + errors


@pytest.mark.parametrize(
    ("text", "options", "line", "error"),
    [
        ("from,to,a,b\nAsh,Elm,1,2\n", "", "3 a numbers ?", "--amount-column"),
        ("von dort,bis hier,a,b\nAsh,Elm,1,2\n", "", "2 Ash Elm 1 2", "--origin-column"),
        ("from,to,tons\nAsh,Elm,4\nAsh,,2\n", "", "1 row, 1 lane, total demand 4.00.", "--skip-bad-rows"),
        ('from,to\nAsh,"Elm\nOak,Ash\n', "", ' Ash,"Elm', "quotation marks"),
        ("date,from,to\n01/02/2025,Ash,Elm\n", "--as history", "1 date dates ?", "--day-first"),
    ],
)
def test_a_file_that_is_refused_is_shown_as_far_as_it_can_be(text, options, line, error):
    code, shown, errors = inspect(text, options)
    assert code == 2 and line in shown.splitlines() and error in errors and "robusthub inspect" not in errors


def test_each_sheet_of_a_workbook_is_shown():
    with pd.ExcelWriter("book.xlsx") as book:
        for title, tons in ("May", 4), ("June", 6):
            pd.DataFrame({"from": ["Ash"], "to": "Elm", "tons": tons}).to_excel(book, sheet_name=title, index=False)
    code, shown, errors = inspect(None, name="book.xlsx")
    assert code == 2 and "2 Ash Elm 4" in shown and "2 Ash Elm 6" in shown and "#SHEET" in errors
    assert 'xlsx workbook, sheet "June"' in inspect(None, name="book.xlsx#June")[1]


def test_an_error_about_a_files_shape_gives_a_command_that_runs():
    Path("our log.csv").write_text("from,to,a,b\nAsh,Elm,1,2\n")
    errors = CliRunner().invoke(app, ["solve", "--demand", "our log.csv", "--hubs", "Ash"]).stderr
    assert "Ash" in CliRunner().invoke(app, shlex.split(errors.partition("run: robusthub ")[2])).stdout


def test_a_files_text_cannot_drive_the_terminal():
    for text in "from,to,tons\nAsh\x1b[2J,Elm,4\n", ",Ash\x1b[2J,Elm\nAsh\x1b[2J,0,1\nElm,1,0\n", '"\x1b[2J\n':
        assert "\\x1b[2J" in (shown := inspect(text)[1]) and "\x1b" not in shown
