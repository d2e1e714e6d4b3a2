import json
import re
import shlex
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app

from ..support import hard_network

COMMANDS = ["solve", "compare", "evaluate", "sweep", "frontier", "backtest", "locate"]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == code, result.output
    return result


def as_json(line):
    return json.loads(run(line + " --format json").stdout, parse_constant=pytest.fail)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_in_each_help_works_in_every_format(command, tmp_path):
    examples = re.findall(r"robusthub (\w+ --example.*)", run(f"{command} --help").stdout)
    for line in examples:
        assert "Note" not in run(line).stderr
    for form in "csv", "json", "markdown", "latex":
        assert run(f"{examples[-1]} --format {form} --quiet").stderr == ""
    run(f"{examples[-1].split(' --output')[0]} --output out.xlsx --plot out.png")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG") and len(
        pd.read_excel("out.xlsx", engine="openpyxl")
    )


def test_the_shell_gives_the_librarys_numbers():
    network, ball = rh.datasets.example()
    solved = as_json("solve --example --p inf --sigma-ratio 0.5")
    expected = rh.solve(network, rh.NormBall(0.5 * network.demand, ball.budget, float("inf")))
    assert solved["cost"] == expected.cost and solved["allocation"] == expected.allocation.to_dict()
    [row] = as_json("compare --example --set gamma --budget 2 --uniform-transfer")
    assert row["gap2_pct"] == rh.compare(network.with_uniform_transfer(), rh.GammaBudget(ball.sigma, 2)).gap2_pct
    assert [row["budget"] for row in as_json("sweep --example --budgets 0,1:100:3:log,1:2:3")] == [
        0,
        1,
        10,
        100,
        1,
        1.5,
        2,
    ]
    assert as_json("solve --example --method paper --solver scs --hubs Rome,Lyon")["method"] == "paper"


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_evaluate_reads_what_solve_wrote(kind, tmp_path):
    (tmp_path / "d.csv").write_text('from,to,tons\n"Paris, TX",=1+1,5\n=1+1,[red]x,3\n[red]x,007,2\n')
    (tmp_path / "c.csv").write_text('name,x,y\n"Paris, TX",0,0\n=1+1,4,3\n[red]x,8,6\n007,1,0\nSpare,9,9\n')
    (tmp_path / "a.csv").write_text("node,hub\n007,Spare\n")
    inputs = (
        """--demand d.csv --coordinates c.csv --hubs '"Paris, TX",Spare' --allowed a.csv --sigma-ratio 0.2 --budget 1"""
    )
    solved = as_json(f"solve {inputs} --output best.{kind}")
    again = as_json(f"evaluate {inputs} --allocation best.{kind}")
    assert solved["allocation"]["007"] == "Spare"
    assert (again["cost"], again["saving"]) == (solved["cost"], 0)
    assert "[red]x" in run(f"solve {inputs}").stdout


def test_no_difference_is_said_in_words_with_the_first_budget_that_has_one():
    first = rh.frontier(*rh.datasets.example()).breakpoints[0]
    assert f"first change comes at a budget of {first:.6g}" in run("compare --example --budget 0.1").stdout
    assert "every budget" in run("compare --example --sigma-ratio 0.3 --p inf").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "input is missing"),
        ("solve --example --orlib a.txt", "contradict"),
        ("solve --orlib none.txt --hubs 1", "none.txt: cannot be read"),
        ("solve --orlib none.txt", "--hubs"),
        ("solve --example --hubs Pari", 'Did you mean "Paris"'),
        ("solve --example --hubs Paris,,Rome", "empty name"),
        ("solve --example --p 0.5", "p is 0.5"),
        ("solve --example --budget -1", "--budget is -1"),
        ("solve --example --budget nan", "--budget is nan"),
        ("solve --example --sigma s.csv --sigma-ratio 1", "contradicts"),
        ("solve --example --set gamma --p 2", "--p"),
        ("solve --example --method exact --solver SCS", "--solver"),
        ("solve --example --solver HIGHS", "CLARABEL"),
        ("solve --example --risk 0.1", "--history"),
        ("solve --history h.csv --hubs A --p 1", "contradicts --history"),
        ("solve --example --format xml", "--format"),
        ("solve --orlib none.txt --hubs 1 --output no/such/a.csv", "cannot be written"),
        ("solve --example --plot a.doc", ".png"),
        ("solve --demand d.csv --hubs A --output d.csv", "overwritten"),
        ("sweep --example --budgets 1:2", "range"),
        ("sweep --example --budgets 0:2:3:log", "above 0"),
        ("frontier --example --set gamma", "sweep"),
        ("backtest --example --train 2", "--train"),
        ("locate --example --n-hubs 2-99", "36 candidates"),
        ("locate --example --n-hubs 2 --hubs Paris", "--required"),
    ],
)
def test_bad_input_exits_with_2(line, message):
    result = run(line, code=2)
    assert message in result.stderr and result.stdout == ""


def test_no_answer_exits_with_1():
    assert "cones" in run("sweep --example --budgets 1,2 --solver HIGHS", code=1).stderr


def test_a_scheduler_that_does_not_answer():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        line = f"sweep --example --budgets 1 --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = subprocess.run(
            [sys.executable, "-m", "robusthub", *line.split()], capture_output=True, text=True, timeout=60
        )
    assert done.returncode == 2 and "no Dask scheduler answers" in done.stderr and "Traceback" not in done.stderr


def test_ctrl_c_prints_the_best_answer_and_exits_with_130(tmp_path):
    hard_network()
    region = rh.datasets.random_region(500)
    numbers = [500, *region.coordinates.ravel(), *region.demand.ravel()]
    (tmp_path / "big.txt").write_text(" ".join(map(str, numbers)))
    command = [
        sys.executable,
        "-m",
        "robusthub",
        *["locate", "--orlib", "big.txt", "--n-hubs", "30", "--format", "json"],
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate()
    assert (process.returncode, json.loads(out)["status"]) == (130, "interrupted") and "Traceback" not in errors


def test_import_and_help_load_nothing_heavy():
    program = (
        "import sys, robusthub.cli\nsys.argv = ['', '--help']\ntry: robusthub.cli.main()\n"
        "finally: assert not {'cvxpy', 'numba', 'matplotlib', 'pandas'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("inputs", "total", "optimum"),
    [
        (
            "--demand us_routes.csv --coordinates us_airports.csv --hubs ATL,ORD,DFW,DEN,LAX",
            "7,009,728",
            11758780969.56,
        ),
        (
            "--demand turkey.xlsx#flow_original --distance turkey.xlsx#distance_km "
            "--hubs ANKARA,İSTANBUL,İZMİR,DİYARBAKIR",
            *("67,803,927", 59007487833.15),
        ),
        (
            "--orlib ../matrices/tr81_distance_first.txt --distance-first --hubs 6,21,34,35",
            "67,803,913",
            59007474987.60,
        ),
        ("--orlib ../matrices/cab25.txt --hubs 4,12,17", "8,540,006", 9459838316.75),
        ("--demand cab50_w.csv --distance cab50_c.csv --hubs 4,27,37", "2,619,602", 1894861742.80),
        ("--demand packages_small.csv --coordinates cities_small.csv --hubs 0,5,12", "586,725", 1618724484.05),
    ],
)
def test_public_files_as_they_are(data, monkeypatch, inputs, total, optimum):
    monkeypatch.chdir(data / "tables")
    result = run(f"solve {inputs} --transfer-rate 0.7 --format json")
    assert json.loads(result.stdout)["cost"] == pytest.approx(optimum, abs=0.01)
    assert total in result.stderr


def test_ap50_and_the_flight_log(data, monkeypatch):
    monkeypatch.chdir(data)
    assert "132,366.95" in run("compare --orlib ap/ap50.txt --hubs 4,14,28,33,35 --sigma-ratio 0.3 --budget 3").stdout
    inputs = "--history tables/us_flight_log.csv --period day --coordinates tables/us_airports.csv"
    words = run(f"backtest {inputs} --hubs ATL,ORD,DFW,DEN,LAX --transfer-rate 0.7 --risk 0.05").stdout
    for finding in "8 of 30", "did not hold", "resembles the history", "negative on":
        assert finding in words


def test_sigma_allowed_and_uniform_transfer_from_files(tmp_path):
    (tmp_path / "sigma.csv").write_text("from,to,sigma\nlyon,Porto,500\n")
    (tmp_path / "allowed.csv").write_text("node,hub\nLondon,Milan\nLondon,Vienna\n")
    network, _ = rh.datasets.example()
    sigma = pd.DataFrame(0.0, network.nodes, network.nodes)
    sigma.loc["Lyon", "Porto"] = 500
    allowed = pd.DataFrame(network.allowed, network.nodes, network.hubs, copy=True)
    allowed.loc["London", ["Paris", "Frankfurt", "Madrid"]] = False
    expected = rh.solve(network.with_uniform_transfer().replace(allowed=allowed), rh.NormBall(sigma, 2))
    found = as_json("solve --example --sigma sigma.csv --budget 2 --allowed allowed.csv --uniform-transfer")
    assert (found["cost"], found["allocation"]) == (pytest.approx(expected.cost), expected.allocation.to_dict())


def test_tables_with_no_labels_are_matched_by_position(tmp_path):
    (tmp_path / "flows.csv").write_text("0,2,0,0\n0,0,0,1\n0,0,0,0\n5,0,0,0\n")
    (tmp_path / "points.csv").write_text("0,0\n3,4\n9,9\n0,1\n")
    line = "solve --demand flows.csv --coordinates points.csv --hubs 0"
    assert "--axes" in run(line, 2).stderr
    assert as_json(f"{line} --axes xy")["cost"] == pytest.approx(2 * 5 + 1 * (5 + 1) + 5 * 1)


def test_help_groups_the_options_under_headings():
    _, *sections = re.split(r"^(\S.*):$", run("sweep --help").stdout, flags=re.MULTILINE)
    under = dict(zip(sections[::2], sections[1::2], strict=True))
    assert "--budgets" in under["Options"] and "--sigma-ratio" in under["The set of demands"]
    assert "--time-limit" in under["Solving"] and "--encoding" in under["How to read the files"]
