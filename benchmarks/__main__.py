"""Run the benchmarks, and write each table into the manual between the comments that bear its name."""

import argparse
import os
import platform
import re
from importlib import metadata
from pathlib import Path

from . import (
    capacity,
    conic,
    exact,
    files,
    histories,
    history_sizes,
    limits,
    locate,
    overflow,
    overflow_plans,
    pricing,
    release,
    report,
    risk,
    sets,
    startup,
    studies,
)
from .instances import data
from .measure import Rows, markdown

DOCS = Path(__file__).parents[1] / "docs"
PACKAGES = "robusthub cvxpy clarabel highspy numba numpy pandas pytoulbar2 pyscipopt rsome ecos"


def machine() -> Rows:
    about = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    processor = next(iter(re.findall(r"model name\s*: (.*)", about)), platform.machine())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES.split())
    hardware = f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"
    return [{"Hardware": hardware, "Versions": f"Python {platform.python_version()}, {versions}"}]


TABLES = {
    table.__name__: table
    for table in (
        *(machine, startup.startup, exact.toulbar2, exact.hard, exact.scip, exact.growth, conic.conic, conic.rsome),
        *(studies.studies, studies.sensitivity, files.reading, risk.risk),
        sets.more_sets,
        *(pricing.sets, pricing.capacities, pricing.published_capacities, overflow.overflow),
        *(locate.locate, locate.opening_costs, locate.other_regions, locate.hub_median),
        *(locate.large_regions, locate.locate_overflow),
        *(histories.histories, histories.horizons, histories.cuts, histories.hub_risk),
        *(overflow_plans.overflow_plans, history_sizes.history_sizes),
        *(capacity.capacity, capacity.capacity_scip, capacity.capacity_sweep),
        *(report.report, report.study),
        release.release,
        limits.time_limits,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"by default all of: {', '.join(TABLES)}")
    names = parser.parse_args().tables or list(TABLES)
    if unknown := set(names) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}; choose from {', '.join(TABLES)}")
    data()
    for name in names:
        table = markdown(TABLES[name]())
        print(f"{name}\n\n{table}", flush=True)
        for page in DOCS.glob("*.md"):
            before, start, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
            if start:
                page.write_text(before + start + table + rest[rest.index(f"<!-- /{name} -->") :], encoding="utf-8")


if __name__ == "__main__":
    main()
