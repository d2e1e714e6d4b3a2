"""Reports and studies: the time to make a page, its size, and how fast a report follows the slider in Chromium."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import robusthub as rh
from robusthub.network import labelled_allocation, nearest_hubs

from .instances import ball, data, spread_out
from .measure import Rows, ratio, seconds, timed

# Milliseconds from a move of the slider to the end of the frame that shows it, at 40 places along it.
DRAG = """async () => {
  const [slider, times] = [document.getElementById("slider"), []];
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  for (let step = 0; step < 40; step++) {
    await frame();
    const started = performance.now();
    slider.value = Math.round((slider.max * step) / 39);
    slider.dispatchEvent(new Event("input"));
    await frame();
    times.push(performance.now() - started);
  }
  return times;
}"""
QUIET = [f"--disable-{feature}" for feature in ("gpu", "quic", "background-networking", "component-update", "sync")]
SIX_CASES = """
demand = '{tables}/us_routes.csv'
coordinates = '{tables}/us_airports.csv'
hubs = ["ATL", "ORD", "DFW", "DEN", "LAX"]
transfer_rate = 0.7
vehicle = 500
output = ["study.html", "study.xlsx"]
cases.Today = {{ allocation = "today.csv" }}
cases."Ten moves" = {{ allocation = "today.csv", max_moves = 10 }}
cases.Protected = {{ sigma_ratio = 0.3, budget = 5, capacity = 2_200_000 }}
cases."Three hubs" = {{ n_hubs = 3 }}
cases."Any five hubs" = {{ n_hubs = 5 }}
cases."SEA grows, DEN shut" = {{ growth = {{ SEA = 1.5 }}, closed = ["DEN"] }}
"""


def _airports() -> rh.Network:
    tables = data() / "tables"
    region = rh.read_tables(tables / "us_routes.csv", coordinates=tables / "us_airports.csv", transfer_rate=0.7)
    return region.with_hubs(["ATL", "ORD", "DFW", "DEN", "LAX"])


def _lags(path: Path) -> list[float]:
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        tab.goto(path.as_uri())
        return [milliseconds / 1000 for milliseconds in tab.evaluate(DRAG)]


def report() -> Rows:
    rows = []
    for name, network in ("US airports, 305 nodes", _airports()), ("Random, 2,000 nodes", spread_out(2000, 5)):
        time, page = timed(rh.report, network, ball(network))
        with tempfile.TemporaryDirectory() as folder:
            page.save(path := Path(folder, "report.html"))
            size, lags = path.stat().st_size, _lags(path)
        row = {"Network, 5 hubs": name, "Time": seconds(time), "Status": page.status, "Size": f"{size / 1e6:.1f} MB"}
        rows.append(row | {"Slider, median": seconds(statistics.median(lags)), "Slowest": seconds(max(lags))})
    return rows


def _shell(*arguments: object) -> str:
    command = [sys.executable, "-m", "robusthub", *map(str, arguments), "--quiet", "--format", "json"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def study() -> Rows:
    network, tables = _airports(), data() / "tables"
    files = "--demand", tables / "us_routes.csv", "--coordinates", tables / "us_airports.csv"
    alone, _ = timed(_shell, "locate", *files, "--transfer-rate", 0.7, "--n-hubs", 5)
    with tempfile.TemporaryDirectory() as folder:
        rh.write_table(labelled_allocation(network, nearest_hubs(network)).reset_index(), Path(folder, "today.csv"))
        Path(folder, "study.toml").write_text(SIX_CASES.format(tables=tables.resolve()), encoding="utf-8")
        time, printed = timed(_shell, "study", Path(folder, "study.toml"))
        size = Path(folder, "study.html").stat().st_size
    statuses = [row["status"] for row in json.loads(printed)]
    row = {"Cases": len(statuses), "Proven": f"{statuses.count('optimal')} of {len(statuses) - 1} solved"}
    return [row | {"Time": seconds(time), "Times one `locate`": ratio(time / alone), "Page": f"{size / 1e6:.2f} MB"}]
