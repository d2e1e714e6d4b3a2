"""The README, the pages in docs/ and the notebooks do what they show."""

import contextlib
import io
import re
import shlex
from pathlib import Path

import nbclient
import nbformat
import pytest
from typer.testing import CliRunner

from robusthub.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def blocks(page):
    """Each fenced block: its language, the name of the file that it shows if it does, and its text."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, printed = {"__name__": "__main__"}, io.StringIO()
    for language, file, text in blocks(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            with contextlib.redirect_stdout(printed := io.StringIO()):
                exec(text, names)
        elif language == "text":
            assert re.sub(" +\n", "\n", printed.getvalue()) == text
        for command in re.findall(r"^robusthub (.*)", text, re.MULTILINE) if language == "sh" else []:
            result = CliRunner().invoke(app, shlex.split(command))
            assert result.exit_code == 0, result.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, tmp_path, monkeypatch):
    def kinds(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return [sorted(output["data"]) for output in outputs if output.get("data")]  # Progress leaves an empty one.

    monkeypatch.delenv("MPLBACKEND")
    stored, fresh = nbformat.read(path, 4), nbformat.read(path, 4)
    nbclient.NotebookClient(fresh, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert kinds(fresh) == kinds(stored) != []
    assert "Warning" not in str([cell.get("outputs") for cell in fresh.cells])
