"""What each release pickled still loads, prints and gives the figures that it gave then. Never edit those files."""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import robusthub as rh

STORED = Path(__file__).parent / "stored"
RECORDS = {
    folder.name: json.loads((folder / "record.json").read_text(encoding="utf-8"))
    for folder in sorted(STORED.glob("pickles-*"))
}


def load(release, name):
    content = (STORED / release / f"{name}.pickle").read_bytes()
    if b"StringDtype" in content and int(pd.__version__.partition(".")[0]) < 3:
        pytest.skip("it holds text columns of pandas 3, which an older pandas cannot load")
    return pickle.loads(content)


def below_a_ceiling(d, budget):
    """The stored `ConvexSet` names this function."""
    return [d >= 0, d <= 1000 * (1 + budget)]


def figures(value, network):
    """Numbers that come from using a value, and not only from reading its members."""
    match value:
        case rh.Network():
            return [rh.solve(value, method="exact").cost, *value.coordinates[0]]
        case rh.Region():
            return figures(value.with_hubs(value.nodes[:2]), network)
        case rh.FreeHubs():
            return [rh.compare(value, rh.NormBall(1, 1)).robust.cost]
        case rh.History():
            return [len(value), value[1:].mean.to_numpy().sum()]
        case rh.UncertaintySet():
            return [rh.solve(network, value.replace(budget=value.budget / 2)).cost]
        case rh.Conic():
            return [value.rounds, rh.solve(network, method=value).cost]
        case rh.Capacity() | rh.MaxMoves():
            return [rh.solve(network, constraints=value).cost]
        case rh.Model():
            return [round(value.solve(), -2)]
        case rh.Report():
            return [len(value.inputs), value.title in value.to_html()]
        case rh.Solution():
            changed = value.replace(seconds=0.0)
            return [changed.cost, changed.optimality_gap, value.network.cost(value.to_frame())]
        case rh.WorstCase():
            return [value.cost, *value.lanes()["extra_cost"][:3]]
        case rh.Calibration():
            return [value.uncertainty.budget, rh.solve(value.network, value.uncertainty).cost]
        case rh.Frontier():
            return [*value.breakpoints, value.at(3).cost, value.at(3).lower_bound, *value.regret([0, 3, 9]).sum()]
    return value.to_frame().select_dtypes("number").to_numpy(dtype=float, na_value=float("nan")).ravel().tolist()


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in RECORDS for name in RECORDS[release]])
def test_a_pickle_of_a_release(release, name):
    value, record = load(release, name), RECORDS[release][name]
    assert str(value) == record["text"]
    assert figures(value, load(release, "network")) == pytest.approx(record["figures"], rel=1e-9, nan_ok=True)
    assert str(pickle.loads(pickle.dumps(value))) == str(value)
    if hasattr(value, "_repr_html_"):
        assert value._repr_html_().startswith(("<div", "<iframe"))
