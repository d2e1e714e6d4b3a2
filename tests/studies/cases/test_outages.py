"""`outages` against brute force."""

import itertools

import numpy as np
import pytest

import robusthub as rh
from robusthub.studies.cases import outages, proposals

from ...constraints.brute_force import worst_loads
from ...support import costs_of, every_allocation, every_set, small_network
from ...terms.brute_force import priced_costs

NETWORK, BALL = rh.datasets.example()
TODAY = rh.solve(NETWORK).allocation


def after_the_loss(network, today, hub):
    """Every allocation in which the nodes of a hub have left it, and all others have stayed."""
    others = [each for each in range(len(network.hubs)) if each != hub]
    allowed = [[each for each in others if row[each]] or others for row in network.allowed]
    return np.array(list(itertools.product(*(allowed[i] if at == hub else [at] for i, at in enumerate(today)))))


@pytest.mark.draws(30)
def test_against_brute_force(seed):
    network, sigma = small_network(seed, k=3)
    uncertainty, rng = every_set(seed, network, sigma)[seed % 10], np.random.default_rng(seed)
    today = rng.choice(every_allocation(network))
    limit = 1.3 * worst_loads(network, today[None], uncertainty, "outgoing").max()
    capacity = [None, rh.Capacity(limit), rh.Capacity(limit / 2, overflow_price=3)][seed % 3]

    def costs(allocations):
        if capacity and capacity.overflow_price:
            return priced_costs(network, allocations, uncertainty, capacity, "worst")[1]
        fits = (worst_loads(network, allocations, uncertainty, "outgoing") <= limit).all(axis=1) | (not capacity)
        return np.where(fits, costs_of(network, allocations, uncertainty)[1], np.inf)

    table = rh.outages(network, today, uncertainty, constraints=capacity)
    best = np.array([costs(after_the_loss(network, today, hub)).min() for hub in range(3)])
    assert table["cost"].fillna(np.inf).to_numpy() == pytest.approx(best)
    assert table["extra_pct"].fillna(np.inf).to_numpy() == pytest.approx(
        100 * (best / costs(today[None]) - 1), abs=1e-9
    )
    assert table["status"].tolist() == np.where(best < np.inf, "optimal", "infeasible").tolist()
    assert table["moved"].tolist() == np.bincount(today, minlength=3).tolist()


def test_it_says_where_the_nodes_go_or_why_they_cannot():
    line = rh.Region(np.ones((4, 4)), abs(np.subtract.outer(*[[0, 4, 5, 12]] * 2)), nodes=list("ABCD"))
    table = rh.outages(line.with_hubs(list("ACD")), list("ACCD"))
    assert table["new_hubs"].tolist() == ["C (1)", "A (2)", "C (1)"]
    [alone] = rh.outages(line.with_hubs(["B"]), list("BBBB")).itertuples()
    assert (alone.status, alone.note) == ("infeasible", "No other hub is left.")


def test_ctrl_c_keeps_the_hubs_that_are_done(monkeypatch):
    solve = outages.Solver.solve_or_explain

    def pressed(solver, run):
        solution = solve(solver, run)
        run.interrupt.set()
        return solution

    monkeypatch.setattr(outages.Solver, "solve_or_explain", pressed)
    assert rh.outages(NETWORK, TODAY, BALL)["status"].tolist() == ["optimal", *["skipped"] * 4]


def test_no_hub_is_begun_once_the_time_is_out(monkeypatch):
    monkeypatch.setattr(proposals, "LAST_CHANCE_SECONDS", 0)
    table = rh.outages(NETWORK, TODAY, BALL, time_limit=0)
    assert table["status"].tolist() == ["skipped"] * 5 and "out of time" in table["note"].iloc[-1]
