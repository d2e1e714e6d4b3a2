"""``robusthub report``."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from robusthub.cli.app import app
from robusthub.studies.calibration.calibrate import MIN_PERIODS


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(arguments, *more):
    return CliRunner().invoke(app, [*arguments.split(), *map(str, more)])


def content():
    page = Path("page.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def write_history(periods):
    """Writes the files of a small network, and gives the options that read them."""
    rng, nodes = np.random.default_rng(0), list("ABCDEF")
    lanes = pd.MultiIndex.from_product([range(periods), nodes, nodes], names=["period", "origin", "destination"])
    pd.Series(rng.poisson(40, len(lanes)), lanes, name="demand").to_csv("history.csv")
    pd.DataFrame(rng.random((6, 2)), pd.Index(nodes, name="node"), ["x", "y"]).to_csv("places.csv")
    return "--history history.csv --coordinates places.csv --hubs A,B"


def test_it_prints_the_finding_and_names_files_without_their_folders(tmp_path):
    run("solve --example --budget 0 --output today.csv")
    result = run("report --example --norms 2,3 --max-budget 7 --output page.html --allocation", tmp_path / "today.csv")
    assert result.exit_code == 0 and "Amsterdam, Barcelona and Prague" in result.stdout
    assert [(path["p"], path["stops"][-1]) for path in content()["paths"]] == [(2, 7), (3, 7)]
    assert dict(content()["inputs"])["--allocation"] == "today.csv"
    assert tmp_path.name not in str(content())


def test_with_a_history_it_makes_the_backtest():
    given = write_history(30)
    assert run(f"report {given} --output page.html").exit_code == 0
    printed = run(f"backtest {given}").stdout
    assert len(content()["backtest"]["periods"]) == 10
    assert all(cell in printed for row in content()["backtest"]["rows"] for cell in row)


def test_a_history_too_short_to_test_still_gives_a_page():
    result = run(f"report {write_history(MIN_PERIODS)} --output page.html")
    assert result.exit_code == 0 and "no backtest" in result.stderr
    assert content()["backtest"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Give --output FILE.html"),
        ("--output page.csv", ".html"),
        ("--output page.html --plot map.png", "--plot is not for report"),
        ("--output page.html --format json", "--format is not for report"),
        ("--output page.html --max-budget -1", "--max-budget"),
        ("--output page.html --norms 0.5", "--norms"),
        ("--output page.html --norms 1 --set gamma", "--norms is for a ball"),
    ],
)
def test_bad_options(arguments, words):
    result = run(f"report --example {arguments}")
    assert result.exit_code == 2 and words in result.stderr
    assert not list(Path().iterdir())
