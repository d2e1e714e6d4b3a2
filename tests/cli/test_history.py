import json
import shlex

import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app

PLACES = "name,x,y\nAsh,0,0\nElm,9,0\nOak,4,3\n"
FILES = "--history log.csv --coordinates places.csv --hubs Ash,Elm"


@pytest.fixture(autouse=True)
def _a_growing_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"2024-01-{day:02},Oak,Elm,{10 * day}\n2024-01-{day:02},Ash,Oak,{day}\n" for day in range(1, 25)]
    (tmp_path / "log.csv").write_text("date,origin,destination,amount\n" + "".join(rows))
    (tmp_path / "places.csv").write_text(PLACES)


def run(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == code, result.output
    return result


def test_a_horizon_plans_for_the_forecast_with_the_hubs_fixed():
    result = run(f"solve {FILES} --horizon 1 --season 7 --format json")
    oak_to_elm = 34**0.5
    assert json.loads(result.stdout)["nominal_cost"] == pytest.approx(250 * oak_to_elm + 25 * (9 + oak_to_elm))
    assert "a trend" in result.stderr
    assert "direct distance" not in result.stderr and "trusted" not in result.stderr


@pytest.mark.parametrize("command", ["solve", "backtest"])
def test_without_a_horizon_a_trend_is_pointed_out(command):
    words = run(f"{command} {FILES} --format csv").stderr
    assert "a rising trend" in words and "--horizon" in words


def test_the_backtest_rolls_with_a_horizon_and_counts_overloads():
    line = f"backtest {FILES} --horizon 2 --train 12 --capacity 205"
    network = rh.read_tables((history := rh.read_history("log.csv")).mean, coordinates="places.csv")
    direct = rh.rolling_backtest(
        network.with_hubs(["Ash", "Elm"]), history, horizon=2, start=12, constraints=rh.Capacity(205)
    )
    assert run(line).stdout == f"{direct}\n"
    rows = json.loads(run(line + " --format json").stdout)
    assert rows[0]["overloaded"] == pytest.approx(4 / 12)  # Oak alone sends more from the 21st.


def test_a_backtest_fitted_once_counts_overloads_too():
    rows = json.loads(run(f"backtest {FILES} --train 12 --capacity 230 --format json").stdout)
    assert [(row["overloaded"], row["infeasible"]) for row in rows] == [(pytest.approx(1 / 12), 0)] * 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"solve {FILES} --season 7", "--season needs --horizon"),
        (f"solve {FILES} --horizon 0", "--horizon"),
        (f"solve {FILES} --horizon 12", "at most 11"),
        (f"backtest {FILES} --horizon 4 --train 5", "--train 5"),
        ("solve --demand log.csv --coordinates places.csv --hubs Ash --horizon 1", "--horizon needs a history"),
        ("solve --example --horizon 1 --p 2", "--p contradicts --horizon"),
    ],
)
def test_bad_options(line, words):
    assert words in run(line, code=2).stderr


def test_a_budget_overrides_the_fitted_one_and_says_so():
    history = rh.read_history("log.csv")
    fitted = rh.calibrate(rh.read_tables(history.mean, coordinates="places.csv").with_hubs(["Ash", "Elm"]), history)
    result = run(f"solve {FILES} --budget 0.5 --format json --output plan.json")
    expected = rh.solve(fitted.network, fitted.uncertainty.with_budget(0.5)).cost
    assert f"--budget 0.5 overrides the fitted budget of {fitted.uncertainty.budget:.3f}" in result.stderr
    checked = run(f"evaluate {FILES} --budget 0.5 --allocation plan.json")
    assert f"{expected:,.2f}" in checked.stdout
    for more in "", "--horizon 1":
        rows = json.loads(run(f"backtest {FILES} --budget 0 --format json {more}").stdout)
        assert rows[0]["cost"] == pytest.approx(rows[1]["cost"])
    assert "--budget" in run(f"backtest {FILES} --budget -1", code=2).stderr


@pytest.mark.parametrize("more", ["", "--horizon 1"])
def test_a_backtest_charges_the_overflow_that_happened(more):
    line = f"backtest {FILES} --train 12 --capacity 205 --overflow-price 0.5 --criterion mean {more}"
    rows = json.loads(run(line + " --format json").stdout)
    # Oak sends 210, 220, 230 and 240 through Elm in the last four of twelve periods.
    assert [row["overflow_cost"] for row in rows] == pytest.approx([0.5 * (5 + 15 + 25 + 35) / 12] * 2)
    assert "on average, and cost" in run(line).stdout
