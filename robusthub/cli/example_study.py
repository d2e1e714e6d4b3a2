"""A study file with its data, for a user to copy."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from .. import datasets
from ..errors import InputError
from ..io.writing import render
from ..network import labelled_allocation, nearest_hubs
from ..support.files import as_path, write_whole
from ..support.labels import printable

logger = logging.getLogger("robusthub")

DEFAULT = "example-study/study.toml"
#: Today's hubs are the nearest, but for these nodes, which an old habit keeps elsewhere.
HABITS = {"Barcelona": "Milan", "Brussels": "Frankfurt", "Lyon": "Frankfurt", "Munich": "Vienna", "Toulouse": "Paris"}
STUDY = """\
# 36 real cities, with made-up demand. Run it with: robusthub study FILE
# A key is an option of the shell, with underscores. Paths start at this file's folder.
# The keys here at the top serve every case.
demand = "flows.csv"
coordinates = "places.csv"
hubs = ["Paris", "Frankfurt", "Milan", "Vienna", "Madrid"]
transfer_rate = 0.7   # A pallet costs 1 a kilometre to or from its hub, and 0.7 between hubs.
vehicle = 33          # Also count whole lorries of 33 pallets.
currency = "EUR"
unit = "pallets"
per = "month"
output = ["study.html", "study.xlsx"]

# The first case is the base. An allocation is costed as it stands.
[cases.Today]
allocation = "today.csv"

[cases."Three moves"]
allocation = "today.csv"
max_moves = 3

# With no key of its own, a case is the best allocation to the hubs above.
[cases."Same hubs"]

[cases."Any five hubs"]
n_hubs = 5

# Only the nodes of the closed hub move.
[cases."Vienna shut"]
allocation = "today.csv"
closed = ["Vienna"]

# A what-if: today's allocation, if a fifth more starts in London.
[cases."London grows"]
allocation = "today.csv"
growth = { London = 1.2 }
"""


def write_example(file: str | None) -> str:
    """Write the study file and its data into one folder, but over no file that differs. Returns the file's path."""
    path = as_path(file or DEFAULT)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{printable(path)}: --example writes a study file. End its name with .toml.")
    files = {path: STUDY.encode()} | {path.with_name(name): render(table, "csv").encode() for name, table in _tables()}
    for target, content in files.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise InputError(
                f"{printable(target)} exists, and is not the example's. To run a study that you have changed, leave "
                "out --example and name its file. For a fresh copy, name a file in a new folder."
            )
    _make_folder(path.parent)
    for target, content in files.items():
        write_whole(target, content)
    logger.info(f"Wrote {printable(path)} and its data. Change it, and run: robusthub study {printable(path)}")
    return str(path)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{printable(folder)}: cannot be made ({error.strerror}). Choose another folder.") from None


def _tables() -> list[tuple[str, pd.DataFrame]]:
    network, _ = datasets.example()
    nodes, lanes = np.array(network.nodes), network.demand.nonzero()
    flows = {"origin": nodes[lanes[0]], "destination": nodes[lanes[1]], "pallets": network.demand[lanes].astype(int)}
    assert network.coordinates is not None
    longitude, latitude = network.coordinates.T
    today = labelled_allocation(network, nearest_hubs(network))
    today[list(HABITS)] = list(HABITS.values())
    return [
        ("flows.csv", pd.DataFrame(flows)),
        ("places.csv", pd.DataFrame({"node": nodes, "latitude": latitude, "longitude": longitude})),
        ("today.csv", today.reset_index()),
    ]
