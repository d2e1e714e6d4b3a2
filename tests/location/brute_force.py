"""Small random requests with every option, and the cost of each set of hubs by brute force."""

import functools
import itertools

import numpy as np

import robusthub as rh

from ..constraints.brute_force import COUNTS, lane_weights, worst_loads
from ..support import INF, OneOrigin, costs_of, every_allocation

N = 6


def small_region(rng, seed):
    """Mostly asymmetric and no metric; by the seed on a plane, full of ties, or with huge distances."""
    distance, demand = rng.lognormal(size=(N, N)), rng.random((N, N))
    if seed % 7 in (0, 1):
        points = rng.uniform(0, 3, (N, 2))
        distance = np.linalg.norm(points[:, None] - points, axis=2)
    if seed % 7 == 2:
        distance, demand = rng.integers(0, 4, (2, N, N)).astype(float)
    if seed % 7 in (1, 3):
        distance[rng.random((N, N)) < rng.choice([0.1, 0.4])] = 10.0 ** rng.integers(6, 31)
    demand *= rng.random((N, N)) < 0.7
    rates = dict(
        zip(["collection_rate", "transfer_rate", "distribution_rate"], rng.permutation([0.4, 1, 3]), strict=True)
    )
    return rh.Region(demand, distance * (1 - np.eye(N)), **rates)


def small_set(rng, seed):
    """One of each kind, or none. The last ellipsoid reaches negative demand."""
    sigma = rng.random((N, N)) ** 6
    return [
        None,
        OneOrigin(0.5) if seed % 2 else None,
        *(rh.NormBall(sigma, 4, p) for p in (1, 2, INF)),
        rh.GammaBudget(3 * sigma, 3),
        rh.Scenarios([9 * sigma, 9 * sigma.T]),
        rh.Ellipsoid(0.1 * rng.random((2, N, N)), 1, sigma),
        rh.Ellipsoid(rng.normal(size=(2, N, N)), 1),
    ][seed % 9]


def loads_of(network, allocations, uncertainty, counts):
    """`worst_loads`, for a user's own set too."""
    if not isinstance(uncertainty, OneOrigin):
        return worst_loads(network, allocations, uncertainty, counts)
    at_hub = np.atleast_2d(allocations)[:, None, :] == np.arange(len(network.hubs))[:, None]
    by_origin = (lane_weights(at_hub, counts) * network.demand).sum(axis=3)
    return by_origin.sum(axis=2) + uncertainty.budget * by_origin.max(axis=2)


@functools.cache
def small_case(seed):
    """The arguments of `locate`, and the least cost of each set that they admit: inf where it is infeasible."""
    rng = np.random.default_rng(seed)
    region, uncertainty = small_region(rng, seed), small_set(rng, seed)
    n_hubs, options = int(rng.integers(1, 5)), {}
    if rng.random() < 0.25:
        options["required"] = [5]
    if rng.random() < 0.25:
        options["candidates"] = [0, 1, 3, 4]
    if rng.random() < 0.5:
        options["opening_cost"] = rng.uniform(0, 15, N) * (rng.random(N) < 0.9)
        options["opening_cost"][2] += 1e25 * (seed % 11 == 0)
        n_hubs = None if rng.random() < 0.7 else n_hubs
    if rng.random() < 0.3:
        options["max_distance"] = np.sort(np.maximum(region.distance, region.distance.T), axis=None)[N * N * 2 // 3]
    if rng.random() < 0.5:
        counts = COUNTS[rng.integers(3)]
        whole = loads_of(region.with_hubs([0]), np.zeros(N, dtype=int), uncertainty, counts).item()
        limits = np.where(rng.random(N) < 0.1, INF, whole * rng.uniform(0.8, 1.8, N) / (n_hubs or 2))
        options["constraints"] = rh.Capacity(limits, counts=counts, protected=rng.random() < 0.7)
    required = {*options.get("required", [])}
    nodes = sorted({*options.get("candidates", range(N))} | required)
    sizes = [n_hubs] if n_hubs else range(1, N + 1)
    sets = (hubs for size in sizes for hubs in itertools.combinations(nodes, size) if required <= {*hubs})
    costs = {hubs: allocation_costs(region, hubs, uncertainty, options)[1].min() for hubs in sets}
    return (region, n_hubs, uncertainty), options, costs


def feasible_case(seed):
    """`small_case`, drawn again until some set is feasible."""
    cases = map(small_case, itertools.count(seed, 1000))
    return next(case for case in cases if min(case[2].values()) < INF)


def sets_of(candidates):
    """Every set of hubs among some candidates, by their definition."""
    zones = [{*candidates.free[candidates.zone == zone]} for zone in {*candidates.zone} - {0}]
    picks = (each for size in range(len(candidates.free) + 1) for each in itertools.combinations(candidates.free, size))
    sets = (tuple(sorted([*candidates.required, *each])) for each in picks if all(zone & {*each} for zone in zones))
    return {hubs for hubs in sets if candidates.fewest <= len(hubs) <= candidates.most}


def random_zone(candidates, rng):
    """A mask of one or more free nodes, all of one zone or all of none."""
    centre = np.arange(len(candidates.free)) == rng.integers(len(candidates.free))
    return (candidates.zone == candidates.zone[centre]) & (centre | (rng.random(len(centre)) < 0.4))


def allocation_costs(region, hubs, uncertainty, options, allocations=None):
    """Nominal and worst-case costs with the opening, by default of every allocation. The second is inf if barred."""
    network = region.with_hubs(hubs)
    allocations = every_allocation(network) if allocations is None else np.atleast_2d(allocations)
    hub_of, nodes = np.array(hubs)[allocations], np.arange(N)
    farthest = np.maximum(region.distance[nodes, hub_of], region.distance[hub_of, nodes]).max(axis=1)
    feasible = farthest <= options.get("max_distance", INF)
    if capacity := options.get("constraints"):
        loads = loads_of(network, allocations, uncertainty if capacity.protected else None, capacity.counts)
        feasible &= (loads <= np.array(capacity.limit)[list(hubs)]).all(axis=1)
    opening = options.get("opening_cost", np.zeros(N))[list(hubs)].sum()
    nominal, worst = costs_of(network, allocations, uncertainty)
    return nominal + opening, np.where(feasible, worst + opening, INF)


def assert_honest(solution, seed):
    """The hubs are admitted, the cost is the allocation's, the bound is valid, and "optimal" is true."""
    (region, _, uncertainty), options, costs = small_case(seed)
    hubs, best = solution.network.hubs, min(costs.values())
    [nominal], [worst] = allocation_costs(region, hubs, uncertainty, options, solution.hub_positions)
    assert hubs in costs
    assert np.allclose([solution.nominal_cost, solution.cost], [nominal, worst], rtol=1e-10, atol=0)
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert (solution.status == "optimal") == (solution.optimality_gap <= 1e-6)
