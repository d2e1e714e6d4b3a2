import numpy as np
import pytest

import robusthub as rh
from robusthub.solving.solver import Solver

from ..constraints.brute_force import COUNTS
from ..location.brute_force import loads_of
from ..support import INF, costs_of, every_allocation, every_set, small_network


@pytest.mark.draws(30)
def test_each_row_agrees_with_brute_force(seed):
    network, sigma = small_network(seed)
    sets = every_set(seed, network, sigma)
    uncertainty, allocations = sets[seed % len(sets)], every_allocation(network)
    costs, capacity = costs_of(network, allocations, uncertainty)[1], None
    if seed % 4 >= 2:
        counts = COUNTS[seed % 3]
        loads = loads_of(network, allocations, uncertainty, counts).max(axis=1)
        capacity = rh.Capacity(1.001 * np.quantile(loads, 0.1), counts=counts)
        costs = np.where(loads <= capacity.limit, costs, INF)
    table = rh.alternatives(network, uncertainty, constraints=capacity)
    best, chosen = costs.min(), table["hub"].to_numpy()
    assert list(table.index) == list(network.nodes)
    assert costs[(allocations == chosen).all(axis=1)] == pytest.approx(best, rel=1e-9)
    for node, row in enumerate(table.itertuples()):
        second = costs[allocations[:, node] != chosen[node]].min(initial=INF)
        if second == INF:
            assert row.status == "infeasible" and np.isnan([row.next_hub, row.extra_cost, row.extra_pct]).all()
            continue
        assert row.status == "optimal" and row.next_hub != row.hub
        assert best + row.extra_cost == pytest.approx(second, rel=1e-8)
        assert row.extra_pct == pytest.approx(100 * (second / best - 1) if best else row.extra_pct, abs=1e-6)
        assert costs[allocations[:, node] == row.next_hub].min() == pytest.approx(second, rel=1e-8)


def test_ctrl_c_keeps_the_closest_calls(monkeypatch):
    network, ball = rh.datasets.example()
    whole, solve, calls = rh.alternatives(network, ball), Solver.solve, []

    def interrupted_at_the_sixth(solver, run, *arguments, **options):
        found = solve(solver, run, *arguments, **options)
        calls.append(found)
        if len(calls) == 6:
            run.interrupt.set()
        return found

    monkeypatch.setattr(Solver, "solve", interrupted_at_the_sixth)
    part = rh.alternatives(network, ball)
    done = part[part["status"] == "optimal"]
    assert len(calls) == 6 and len(done) == 5 and whole["extra_cost"].idxmin() in done.index
    assert done["extra_cost"].tolist() == pytest.approx(whole.loc[done.index, "extra_cost"].tolist())
    assert part.loc[part["status"] == "skipped", "extra_cost"].isna().all()
