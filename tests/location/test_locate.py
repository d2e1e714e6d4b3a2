import itertools

import numpy as np
import pytest

import robusthub as rh
from robusthub.location import choose

from ..support import INF, assert_honest, assert_optimal, ctrl_c_after, optimum, published


def small_case(seed):
    rng, n = np.random.default_rng(seed), 7
    distance = rng.lognormal(size=(n, n)) * (1 - np.eye(n)) if seed % 2 else rh.datasets.random_region(n, seed).distance
    demand = rng.random((n, n)) * (rng.random((n, n)) < 0.7)
    rates = dict(
        zip(["collection_rate", "transfer_rate", "distribution_rate"], rng.permutation([0.4, 1, 3]), strict=True)
    )
    sigma = rng.random((n, n)) ** 6
    sets = [None, None, None, *(rh.NormBall(sigma, 20, p) for p in (1, 2, INF)), rh.GammaBudget(9 * sigma, 3)]
    uncertainty = [*sets, rh.Ellipsoid(rng.normal(size=(2, n, n)), 2), rh.Scenarios([9 * sigma, 9 * sigma.T])][seed % 9]
    choice = {"required": [5] if seed % 4 == 1 else [], "candidates": [0, 1, 3, 4, 6] if seed % 5 == 2 else range(n)}
    region, n_hubs = rh.Region(demand, distance, **rates), int(rng.integers(1, 4))
    sets = itertools.combinations({*choice["candidates"], *choice["required"]}, n_hubs)
    best = min(optimum(region.with_hubs(hubs), uncertainty) for hubs in sets if {*choice["required"]} <= {*hubs})
    return (region, n_hubs, uncertainty), choice, best


@pytest.mark.parametrize("seed", range(45))
def test_locate_equals_brute_force(seed):
    problem, choice, best = small_case(seed)
    solution = rh.locate(*problem, **choice)
    assert_optimal(solution, best)
    assert {*choice["required"]} <= {*solution.network.hubs} <= {*choice["candidates"], *choice["required"]}


@pytest.mark.parametrize("seed", range(18))
def test_the_proof_finds_the_optimum_without_the_search(seed, no_search):
    problem, choice, best = small_case(seed)
    assert_optimal(rh.locate(*problem, **choice), best)


def test_without_a_proof_the_bound_holds_over_all_hubs(no_search, monkeypatch):
    monkeypatch.setattr(choose, "SMALL_PROBLEM", 0)
    monkeypatch.setattr(choose, "DEFAULT_STEPS", 1)
    unproven = []
    for seed in range(12):
        problem, choice, best = small_case(seed)
        assert_honest(solution := rh.locate(*problem, **choice), best)
        unproven += [solution] if solution.status == "feasible" else []
    assert unproven and all("proven best for these hubs, but the choice" in str(each) for each in unproven)


def test_published_hubs_are_found_and_proven_up_to_50_nodes(data):
    for row, network in itertools.islice(published(data, "ap_optima.csv"), 20):
        solution = rh.locate(rh.read_orlib(data / "ap" / row.file), len(network.hubs))
        assert (solution.network.hubs, solution.status) == (network.hubs, "optimal")


def test_the_answer_depends_on_the_seed_alone():
    region = rh.datasets.random_region(60, 1)
    one, two = (rh.locate(region, 9, n_jobs=n_jobs, seed=3) for n_jobs in (1, 2))
    assert one.allocation.equals(two.allocation) and one.lower_bound == pytest.approx(two.lower_bound)


def test_deadline_and_ctrl_c():
    rh.locate(rh.datasets.random_region(5), 2)
    region = rh.datasets.random_region(400)
    with ctrl_c_after(1):
        stopped = rh.locate(region, 25)
    quick = rh.locate(region, 25, time_limit=0)
    assert (stopped.status, quick.status) == ("interrupted", "time_limit")
    assert len(quick.network.hubs) == 25 and stopped.lower_bound < stopped.cost < quick.cost


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"n_hubs": 0}, "n_hubs is 0"),
        ({"n_hubs": 3, "candidates": [1, 2]}, "only 2 candidates"),
        ({"n_hubs": 1, "required": [1, 2]}, "2 hubs are required"),
        ({"n_hubs": 1, "required": [9]}, '"9" is not one of'),
    ],
)
def test_impossible_requests(request_, message):
    with pytest.raises(rh.InputError, match=message):
        rh.locate(rh.datasets.random_region(5), **request_)
