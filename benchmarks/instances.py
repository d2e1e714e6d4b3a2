"""The instances. Every seed and rule here is fixed before anything is measured."""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import robusthub as rh

#: The inter-hub costs of the paper's Table 1.
FAMILIES = {"U[0,20]": (0, 20), "U[4,20]": (4, 20), "U[14,20]": (14, 20), "10": 10, "20": 20}


def data() -> Path:
    """The folder of public instances."""
    if not os.environ.get("ROBUSTHUB_DATA"):
        sys.exit("Set ROBUSTHUB_DATA to the folder of public instances. docs/performance.md says what it holds.")
    return Path(os.environ["ROBUSTHUB_DATA"])


def ap_optima() -> dict[tuple[int, int], tuple[list[str], float]]:
    """The published hubs and cost, by numbers of nodes and hubs."""
    rows = pd.read_csv(data() / "reference" / "ap_optima.csv").itertuples()
    return {(int(row.file[2:-4]), len(row.hubs.split())): (row.hubs.split(), row.optimum) for row in rows}


def ap_region(n: int) -> rh.Region:
    return rh.read_orlib(data() / "ap" / f"ap{n}.txt")


def ap(n: int, k: int) -> rh.Network:
    """An Australia Post instance with its published hubs."""
    return ap_region(n).with_hubs(ap_optima()[n, k][0])


def lognormal(network: rh.Network | rh.Region) -> np.ndarray:
    """A standard lognormal draw for each lane."""
    return np.random.default_rng(0).lognormal(size=network.demand.shape)


def ball(network: rh.Network, p: float = 2) -> rh.NormBall:
    """Sigma is demand times lognormal. The budget adds half to the nominal cost, and doubles until a node moves."""
    nominal, unit = rh.solve(network, method="exact"), rh.NormBall(network.demand * lognormal(network), 1, p)
    budget = 0.5 * nominal.cost / (rh.worst_case(network, nominal.allocation, unit).cost - nominal.cost)
    for doublings in range(12):
        chosen = unit.replace(budget=budget * 2**doublings)
        if len(rh.compare(network, chosen, method="exact").moved):
            return chosen
    raise RuntimeError(f"No node of {network} moves at any budget tried.")


def history(network: rh.Network | rh.Region, periods: int = 60) -> rh.History:
    """Periods of demand times ``exp(0.2 a_i + 0.2 b_j + 0.3 c_ij)``, all standard normal."""
    rng, n = np.random.default_rng(0), len(network.nodes)
    by_origin, by_destination, by_lane = (rng.normal(size=(periods, *shape)) for shape in ((n, 1), (1, n), (n, n)))
    return rh.History(network.demand * np.exp(0.2 * by_origin + 0.2 * by_destination + 0.3 * by_lane))


def calibrated(network: rh.Network | rh.Region) -> tuple[Any, rh.UncertaintySet]:
    """The network at the mean of that history, and the set for a risk of 5%."""
    fitted = rh.calibrate(network, history(network))
    return fitted.network, fitted.uncertainty


def spread_out(n: int, k: int) -> rh.Network:
    """``random_region(n)``. The first hub is its most central node, and each next one is farthest from the rest."""
    region = rh.datasets.random_region(n)
    hubs = [region.distance.sum(axis=1).argmin()]
    while len(hubs) < k:
        hubs.append(region.distance[hubs].min(axis=0).argmax())
    return region.with_hubs(hubs)
