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
    monkeypatch.setattr("robusthub.support.progress.QUIET_SECONDS", 0.001)
    monkeypatch.setattr(sys, "stderr", stream)
    network = rh.Network([[0, 1], [1, 0]], [[1, 5], [5, 1]], [[0, 1], [1, 0]])
    assert rh.solve(network, method="paper", progress=progress).cost == 6


@pytest.mark.parametrize(("kind", "ending"), [(WriteOnly, "s  working\n"), (Terminal, " \r")])
def test_progress_is_logged_in_lines_and_wiped_from_a_terminal(monkeypatch, kind, ending):
    stream = kind()
    written = stream.getvalue if kind is Terminal else lambda: stream.text
    monkeypatch.setattr("robusthub.support.progress.QUIET_SECONDS", 0.001)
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


CELL = """
import threading
from robusthub.support import progress, run

progress.QUIET_SECONDS = progress.NotebookOutput.interval = 0.001
shown = threading.Semaphore(0)
with run.Run(progress=None) as running:
    running.line["task"] = lambda: shown.release() or progress.bar(1, 4, "<b>cells")
    for _ in range(3):
        shown.acquire(timeout=30)
"""


def test_a_notebook_shows_progress_as_one_output_and_ends_with_it_empty():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook, seen = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)]), []

    class Watching(nbclient.NotebookClient):
        def process_message(self, message, *where):
            seen.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *where)

    Watching(notebook, timeout=60).execute()
    assert any('<progress value="5" max="20"' in each and "1/4 &lt;b&gt;cells" in each for each in seen)
    assert [(each.output_type, each.data) for each in notebook.cells[0].outputs] == [("display_data", {})]
