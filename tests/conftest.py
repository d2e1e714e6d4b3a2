import os
from pathlib import Path

import pytest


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
