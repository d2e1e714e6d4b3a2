"""Each kind of --set gives what the same set gives in Python."""

import json
import shlex

import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app

NETWORK, BALL = rh.datasets.example()
HISTORY = rh.datasets.example_history()


def run(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == code, result.output
    return result


@pytest.mark.parametrize(
    ("flags", "uncertainty"),
    [
        ("boxed --p 3", rh.BoxedBall(BALL.sigma, BALL.budget, 3)),
        ("hose --budget 0.2", rh.Hose(0.2)),
        ("hose --sigma-ratio 0.3 --totals together", rh.Hose(sigma=0.3 * NETWORK.demand, totals="together")),
        ("costs --spoke-share 0.2 --budget 2", rh.UncertainCosts(0.2, 0, 2)),
        ("costs --link-share 0.5 --budget 2 --p 1 --boxed", rh.UncertainCosts(0, 0.5, 2, 1, boxed=True)),
    ],
)
def test_solve(flags, uncertainty):
    answer = json.loads(run(f"solve --example --format json --set {flags}").stdout)
    assert answer["cost"] == pytest.approx(rh.solve(NETWORK, uncertainty).cost, rel=1e-9)


def test_cvar_is_the_mean_of_the_worst_periods():
    answer = json.loads(run("solve --example --format json --set cvar --level 0.75 --budget 0.5").stdout)
    costs = rh.backtest({"plan": answer["allocation"]}, HISTORY, network=NETWORK).costs["plan"]
    assert answer["cost"] == pytest.approx(costs.mean() / 2 + costs.nlargest(len(costs) // 4).mean() / 2)


def test_evaluate_lists_the_legs_whose_costs_rise(tmp_path):
    run(f"solve --example --budget 0 --output '{tmp_path / 'today.csv'}'")
    line = f"evaluate --example --allocation '{tmp_path / 'today.csv'}' --set costs --link-share 0.5 --budget 1 --p 1"
    answer = json.loads(run(f"{line} --format json").stdout)
    [leg] = answer["costly_legs"]
    assert (leg["kind"], leg["extra_cost"]) == ("transfer", pytest.approx(answer["cost"] - answer["nominal_cost"]))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve --example --set box", "--set is"),
        ("solve --example --level 0.5", "--level is for --set cvar"),
        ("solve --example --set cvar --level 90", "--level is 90"),
        ("solve --example --set cvar --risk 0.1", "give --level"),
        ("solve --example --set cvar --horizon 1", "--set contradicts --horizon"),
        ("solve --demand flows.csv --set cvar", "Give --history"),
        ("solve --example --set hose --budget 2", "--budget is 2.0. Give a number from 0 to 1"),
        ("solve --example --set hose --totals both", "--totals is"),
        ("solve --example --set hose --p 1", "--set hose has none"),
        ("solve --example --set costs --budget 1", "Give --spoke-share"),
        ("solve --example --set costs --link-share 1", "The budget is missing"),
        ("solve --example --set costs --link-share -1 --budget 1", "--link-share is -1"),
        ("solve --example --set costs --link-share 1 --sigma-ratio 1", "--sigma-ratio is for --set ball|boxed"),
        ("solve --example --boxed", "--boxed is for --set costs"),
        ("locate --example --n-hubs 2 --set costs --link-share 1 --budget 1", "needs fixed hubs"),
    ],
)
def test_refusals(line, message):
    assert message in " ".join(run(line, code=2).output.split())
