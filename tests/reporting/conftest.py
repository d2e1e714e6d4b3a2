import shutil

import pytest

import robusthub as rh

QUIET = "gpu quic background-networking component-update sync"


@pytest.fixture(scope="package")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("the report's page is tested in Chromium, and none is on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET.split())]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="package")
def example():
    return rh.report(*rh.datasets.example())


@pytest.fixture(scope="package")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def visit(tab, tmp_path):
    """Opens a report, or some HTML. The test fails on any console message, error or request."""
    complaints, opened = [], []

    def note_request(request):
        if not request.url.startswith(("data:", "blob:", *opened)):
            complaints.append(request.url)

    def note(message):
        complaints.append(str(message))

    def open_page(page, address="", width=1280):
        path = tmp_path / f"{len(opened)}.html"
        path.write_text(page, encoding="utf-8") if isinstance(page, str) else page.save(path)
        opened.append(path.as_uri())
        tab.set_viewport_size({"width": width, "height": 1000})
        tab.goto(path.as_uri() + address)
        return tab

    listeners = {"console": note, "pageerror": note, "request": note_request}
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert complaints == []
