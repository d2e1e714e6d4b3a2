"""A history, and the sets made of layers, store only what is there."""

import pickle

import numpy as np
import pandas as pd
import pytest

import robusthub as rh
from robusthub.history import history_on
from robusthub.support import stack

RNG = np.random.default_rng(0)
CUBE = RNG.random((6, 4, 4)) * (RNG.random((6, 4, 4)) < 0.3)
NODES = list("abcd")


def test_it_reads_like_the_dense_array():
    history = rh.History(CUBE, nodes=NODES)
    assert np.array_equal(history.demands, CUBE) and not history.demands.flags.writeable
    assert np.array_equal(history[-2], CUBE[-2]) and np.array_equal(history[::-2].demands, CUBE[::-2])
    assert history.mean.to_numpy() == pytest.approx(CUBE.mean(axis=0))
    assert np.array_equal([frame.to_numpy() for frame in history], CUBE)
    with pytest.raises(rh.InputError, match="shape"):
        history.replace(nodes=["a"])
    with pytest.raises(rh.InputError, match="shape"):
        history[6:]


def test_another_order_of_nodes_moves_the_amounts_and_the_same_order_shares_them():
    history = rh.History(CUBE, nodes=NODES)
    assert history_on(history, tuple(NODES)).stack is history.stack
    wider = history_on(history, tuple("cxadb"))
    assert wider[3].equals(history[3].reindex(index=list("cxadb"), columns=list("cxadb"), fill_value=0.0))


@pytest.mark.parametrize("make", [rh.History, rh.Scenarios, lambda cube: rh.Ellipsoid(cube, 1)])
def test_a_pickle_leaves_out_the_dense_array(make):
    value = make(np.pad(CUBE, ((0, 0), (0, 96), (0, 96))))
    name = "factors" if isinstance(value, rh.Ellipsoid) else "demands"
    dense, stored = getattr(value, name), pickle.dumps(value)
    assert len(stored) < 3000 and np.array_equal(getattr(pickle.loads(stored), name), dense)


def sparse_log(n=300, days=400, rows=3000):
    rng, names = np.random.default_rng(1), np.array([f"N{node}" for node in range(n)])
    dates = pd.date_range("2024-01-01", periods=days).strftime("%Y-%m-%d")[np.arange(rows) % days]
    ends = rng.choice(names, (2, rows))
    return pd.DataFrame({"date": dates, "origin": ends[0], "destination": ends[1], "amount": 1.0}), names


def test_too_many_amounts_are_refused(monkeypatch):
    log, _ = sparse_log(5, 10, 60)
    history = rh.read_history(log)
    network = rh.Region(history.mean, 1 - np.eye(5)).with_hubs(["N0", "N1"])
    monkeypatch.setattr(stack, "MAX_AMOUNTS", 59)
    with pytest.raises(rh.InputError, match="60 amounts, more than the limit of 59.*since"):
        rh.read_history(log)
    with pytest.raises(rh.InputError, match="10 scenarios on .* lanes.*fewer scenarios"):
        rh.solve(network, rh.Scenarios(history))
