import itertools
import os
from functools import partial

import numpy as np
import pandas as pd
import pytest

import robusthub as rh
from robusthub.location import best, choose, swaps, tree
from robusthub.solving.solver import Solver

from ..support import INF, published
from .brute_force import assert_honest, small_case


def check_against_brute_force(seed):
    problem, options, costs = small_case(seed)
    if min(costs.values()) == INF:
        with pytest.raises(rh.InfeasibleError):
            rh.locate(*problem, **options)
        return
    solution = rh.locate(*problem, **options)
    assert_honest(solution, seed)
    assert solution.status == "optimal"


@pytest.mark.draws(63)
def test_locate_equals_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.draws(27)
def test_the_tree_finds_the_optimum_alone(seed, no_search, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(tree, "MEMORY", 0)  # Depth first.
    check_against_brute_force(seed + 72)


def test_ctrl_c_keeps_the_best_hubs_when_the_set_in_hand_has_no_allocation(no_search, monkeypatch):
    region = rh.datasets.random_region(12)
    capacity = rh.Capacity(2 * region.demand.sum())
    optimum = rh.locate(region, 3, constraints=capacity)
    solve, solved = Solver.solve, []

    def interrupted_after_one(self, run, **options):
        if solved:
            raise KeyboardInterrupt
        solved.append(solve(self, run, **options))
        return solved[0]

    monkeypatch.setattr(Solver, "solve", interrupted_after_one)
    solution = rh.locate(region, 3, constraints=capacity)
    assert solution.status == "interrupted"
    assert solution.lower_bound <= optimum.cost < solution.cost == solved[0].cost


def test_without_a_proof_the_bound_holds_over_all_hubs(no_search, monkeypatch):
    monkeypatch.setattr(choose, "SMALL_PROBLEM", 0)
    monkeypatch.setattr(choose, "DEFAULT_STEPS", 1)
    unproven = []
    for seed in range(30):
        problem, options, _ = small_case(seed)
        if not {"constraints", "max_distance"} & {*options}:
            assert_honest(solution := rh.locate(*problem, **options), seed)
            unproven += [seed] if solution.status == "feasible" else []
            assert solution.status == "optimal" or "proven best for these hubs, but the choice" in solution.note
    problem, options, _ = small_case(unproven[0])
    assert rh.locate(*problem, **options, time_limit=INF).status == "optimal"


@pytest.mark.parametrize("seed", [4, 5, 6, 12])
def test_a_method_that_rounds_claims_no_more_than_it_knows(seed):
    problem, options, _ = small_case(seed)
    assert_honest(rh.locate(*problem, **options, method="conic"), seed)


def test_published_hubs_are_found_and_proven_at_100_nodes(data):
    for row, network in published(data, "ap_optima.csv"):
        if len(network.nodes) == 100:
            solution = rh.locate(rh.read_orlib(data / "ap" / row.file), len(network.hubs))
            assert (solution.network.hubs, solution.status) == (network.hubs, "optimal")


def test_published_optima_with_opening_costs_and_capacities(data):
    rows = pd.read_csv(data / "reference" / "opening_costs.csv").fillna({"capacity_file": ""})
    for row in rows[rows.file.isin(["ap/ap10.txt", "ap/ap25.txt"]) | (rows.index < 4)].itertuples():
        capacity = rh.Capacity(np.loadtxt(data / row.capacity_file)) if row.capacity_file else None
        region, costs = rh.read_orlib(data / row.file), np.loadtxt(data / row.cost_file)
        solution = rh.locate(region, None, opening_cost=costs, constraints=capacity)
        assert (solution.cost, solution.status) == (pytest.approx(row.optimum, abs=0.01), "optimal")


def _dying_search(parent, start, seed, run):
    if seed[1] == 1 and os.getpid() != parent:
        os._exit(1)
    return swaps.local_search(start, seed, run)


def test_the_answer_depends_on_the_seed_alone_even_if_workers_die(monkeypatch):
    region = rh.datasets.random_region(60, 1)
    alone = rh.locate(region, 9, seed=3)
    monkeypatch.setattr(choose, "local_search", partial(_dying_search, os.getpid()))
    spread = rh.locate(region, 9, n_jobs=2, seed=3)
    assert alone.allocation.equals(spread.allocation) and alone.lower_bound == spread.lower_bound


def test_zeros_for_missing_distances_are_used_and_named(monkeypatch):
    monkeypatch.setattr(choose, "DEFAULT_STEPS", 0)
    region = rh.datasets.random_region(120, 2)
    distance, ends = region.distance.copy(), np.random.default_rng(0).permutation(120)[:40].reshape(2, 20)
    distance[ends[0], ends[1]] = distance[ends[1], ends[0]] = 0
    region = region.replace(distance=distance, collection_rate=1, transfer_rate=1, distribution_rate=1)
    found = rh.locate(region, 4)
    two_pairs = (np.array(region.nodes)[ends[:, pairs].ravel()] for pairs in itertools.combinations(range(20), 2))
    assert found.cost <= min(rh.solve(region.with_hubs(hubs), method="exact").cost for hubs in two_pairs) * (1 + 1e-9)
    assert "are at a distance of 0" in found.note


def test_a_wide_gap_does_not_end_a_proof_whose_work_goes_into_solving_sets(no_search, monkeypatch):
    monkeypatch.setattr(choose, "WIDE_GAP", 0)
    monkeypatch.setattr(choose, "DEFAULT_STEPS", 1e15)
    monkeypatch.setattr(best, "SETUP_STEPS", 3e14)
    region = rh.datasets.random_region(8)
    assert rh.locate(region, 2, constraints=rh.Capacity(0.7 * region.demand.sum())).status == "optimal"
