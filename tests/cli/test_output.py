"""No input is overwritten, and no answer is lost."""

import dataclasses
import io
import os
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from robusthub.cli.app import app
from robusthub.cli.options import Options
from robusthub.cli.output import Output
from robusthub.cli.streams import prepare_streams
from robusthub.errors import InputError

#: The commands that take the shared options.
COMMANDS = {
    name: each for name, each in typer.main.get_command(app).commands.items() if name not in ("inspect", "study")
}
NEEDED = {
    "evaluate": "--allocation plan.csv",
    "sweep": "--budgets 1",
    "locate": "--n-hubs 1",
    "outages": "--allocation plan.csv",
}
SOLVE = "solve --demand flows.csv --coordinates places.csv --hubs Ash"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("flows.csv").write_text("from,to,tons\nAsh,İzmir,2\n", encoding="utf-8")
    Path("places.csv").write_text("name,x,y\nAsh,0,0\nİzmir,3,4\n", encoding="utf-8")


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("book.xlsx#Week #1", "book.xlsx"),
        ("book.xlsx#a/b!A1:C3", "./book.xlsx"),
        ("no #1.xlsx#Week #1", "no #1.xlsx"),
        ("book.xlsx", "soft.xlsx"),
        ("soft.xlsx#Week", "hard.xlsx"),
        ("fl*.csv", "flows.csv"),
        ("b*.xlsx#Week #1", "book.xlsx"),
        ("logs.zip#flows.csv", "zip.csv"),
    ],
)
def test_an_input_is_known_under_any_name(source, target):
    for name in "book.xlsx", "no #1.xlsx", "logs.zip":
        Path(name).write_text("mine")
    Path("soft.xlsx").symlink_to("book.xlsx")
    Path("zip.csv").symlink_to("logs.zip")
    os.link("book.xlsx", "hard.xlsx")
    before = Path(target).read_bytes()
    for line in f"solve --demand '{source}'", f"evaluate --example --allocation '{source}'":
        result = run(f"{line} --hubs Ash --output '{target}'")
        assert result.exit_code == 2 and "is also an input" in result.stderr
    assert Path(target).read_bytes() == before


def test_every_option_that_takes_a_file_is_guarded():
    names = {field.name for field in dataclasses.fields(Options) if "FILE" in str(field.type.__metadata__[0].metavar)}
    assert {"orlib", "history", "sigma", "allowed"} < names
    for name in names - {"output", "plot"}:
        with pytest.raises(InputError, match="also an input"):
            Output(Options(**{name: "flows.csv"}, output="flows.csv"))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_guards_each_of_its_files(name):
    target = {"report": "mine.html", "export": "mine.lp"}.get(name, "mine.csv")
    Path(target).write_text("mine")
    flags = {each.opts[0] for each in COMMANDS[name].params if "FILE" in (each.metavar or "")} - {"--output", "--plot"}
    assert len(flags) >= 8
    for flag in flags:
        result = run(f"{name} {NEEDED.get(name, '')} {flag} {target} --output {target}")
        assert result.exit_code == 2 and "also an input" in result.stderr, flag
    assert Path(target).read_text() == "mine"


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"export"}))
def test_every_command_prints_its_answer_before_it_writes(name, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", held)
    Path("plan.csv").write_text("node,hub\nAsh,Ash\nİzmir,Ash\n", encoding="utf-8")
    Path("log.csv").write_text(
        "week,from,to,n\n" + "".join(f"{at},Ash,İzmir,{at % 3 + 1}\n" for at in range(12)), "utf-8"
    )
    source = "--history log.csv" if name == "backtest" else "--demand flows.csv --sigma-ratio 0.1 --budget 1"
    line = f"{name} {NEEDED.get(name, '')} {source} --coordinates places.csv {'--hubs Ash' * (name != 'locate')}"
    result = run(f"{line} --output out.{'html' if name == 'report' else 'csv'}")
    assert result.exit_code == 2 and result.stdout and "cannot be replaced" in result.stderr


def test_the_table_and_the_picture_are_two_files():
    Path("map.png").symlink_to("plan.csv")
    assert "the other output" in run(f"{SOLVE} --output plan.csv --plot map.png").stderr


def test_a_file_that_excel_holds_does_not_cost_the_answer(monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", held)
    result = run(f"{SOLVE} --output plan.csv --format csv")
    assert result.exit_code == 2 and "İzmir,Ash" in result.stdout
    assert "plan.csv: cannot be replaced (Access is denied)" in result.stderr and "Excel" in result.stderr
    assert Path("plan.csv").read_text() == "old"


def test_a_closed_pipe_does_not_cost_the_file(monkeypatch):
    class Closed:
        def write(self, _):
            raise BrokenPipeError

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(BrokenPipeError):
        Output(Options(output="plan.csv")).deliver(pd.DataFrame({"a": [1]}), print, "optimal")
    assert Path("plan.csv").read_text() == "a\n1\n"


@pytest.mark.parametrize(("terminal", "written"), [(False, "İzmir".encode()), (True, rb"\u0130zmir")])
def test_redirected_output_is_utf8_under_any_code_page(monkeypatch, terminal, written):
    class Console(io.BytesIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw := Console(), "cp1252", write_through=True))
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    prepare_streams()
    sys.stdout.write("İzmir")
    assert raw.getvalue() == written


def test_a_note_suggests_a_workbook_where_excel_would_garble_a_name():
    for how, noted in ("--output a.csv", True), ("--format csv", True), ("--output a.xlsx", False), ("", False):
        assert ('garble names such as "İzmir"' in run(f"{SOLVE} {how}").stderr) == noted
    assert Path("a.csv").read_bytes().startswith(b"node,hub")
