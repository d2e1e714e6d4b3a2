import math
import os
import signal
from pathlib import Path

import pytest

import robusthub as rh
from robusthub.support.ctrl_c import CtrlC

from .support import AWKWARD, INF, awkward_example


def pytest_addoption(parser):
    parser.addoption("--draws", type=int, default=1, help="run the property tests on this many times as many seeds")


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, and the tests that press it would then wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_generate_tests(metafunc):
    """A test marked ``draws(n)`` gets the seeds 0 to n - 1, or more of them under ``--draws``."""
    if mark := metafunc.definition.get_closest_marker("draws"):
        metafunc.parametrize("seed", range(mark.args[0] * metafunc.config.getoption("draws")))


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    folder = os.environ.get("ROBUSTHUB_DATA")
    if not folder:
        pytest.skip("set ROBUSTHUB_DATA to the folder of public instances (see docs/performance.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _no_screen():
    os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def _no_earlier_ctrl_c():
    CtrlC.last_press = -math.inf


@pytest.fixture(scope="module")
def results():
    """One result of each kind, with awkward names."""
    network, ball = awkward_example()
    both, history = rh.compare(network, ball), rh.simulate(network, ball, 8)
    return {
        "network": both.robust,
        "comparison": both,
        "sweep": rh.gap_table(dict.fromkeys(AWKWARD, (network, ball.replace(p=INF)))),
        "frontier": rh.frontier(network, ball),
        "backtest": rh.backtest(dict.fromkeys(AWKWARD, both.robust), history),
        "worst case": rh.worst_case(network, both.nominal.allocation, ball),
        "calibration": rh.calibrate(network, history),
    }
