import io
import sys
import time

import pytest

import robusthub as rh
from robusthub.support import run


class WriteOnly:
    """What a logger puts in the place of standard error."""

    text = ""

    def write(self, text):
        self.text += text


class Terminal(io.StringIO):
    def isatty(self):
        return True


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize("stream", [WriteOnly(), None, closed()])
@pytest.mark.parametrize("progress", [None, True])
def test_any_standard_error_will_do(monkeypatch, stream, progress):
    monkeypatch.setattr(run, "QUIET_SECONDS", 0.001)
    monkeypatch.setattr(sys, "stderr", stream)
    network = rh.Network([[0, 1], [1, 0]], [[1, 5], [5, 1]], [[0, 1], [1, 0]])
    assert rh.solve(network, method="paper", progress=progress).cost == 6


@pytest.mark.parametrize(("kind", "ending"), [(WriteOnly, "s  working\n"), (Terminal, " \r")])
def test_progress_is_logged_in_lines_and_wiped_from_a_terminal(monkeypatch, kind, ending):
    stream = kind()
    written = stream.getvalue if kind is Terminal else lambda: stream.text
    monkeypatch.setattr(run, "QUIET_SECONDS", 0.001)
    monkeypatch.setattr(sys, "stderr", stream)
    with run.Run(10, progress=True) as running:
        running.line["task"] = lambda: "working"
        while "working" not in written() and not running.stopped:
            time.sleep(0.001)
    assert "working" in written()
    assert written().endswith(ending)


def test_steps_stop_the_part_that_they_limit_and_count_for_the_whole():
    whole = run.Run().with_steps(10)
    part = whole.with_steps(4).share(0.5)
    part.spend(5)
    assert (part.stopped, whole.stopped, whole.steps) == ("steps", "", 5)
    later = whole.with_steps(100)
    later.spend(6)
    assert (later.stopped, later.steps, whole.steps) == ("steps", 6, 11)
