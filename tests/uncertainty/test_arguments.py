"""What the sets take and refuse, and their edges."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import robusthub as rh

from ..support import INF, small_network

NETWORK, BALL = rh.datasets.example()
HUBS = np.take(NETWORK.hubs, (NETWORK.collection + NETWORK.distribution).argmin(axis=1))
DAYS = np.ones((3, 2, 2))


def cost(uncertainty, network=NETWORK):
    return rh.worst_case(network, dict(zip(NETWORK.nodes, HUBS, strict=True)), uncertainty).cost


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rh.BoxedBall(1, 1, 0.5), "p is 0.5"),
        (lambda: rh.CVaR(DAYS, 2), "budget is 2"),
        (lambda: rh.CVaR(DAYS, level=1), "use Scenarios"),
        (lambda: rh.CVaR(DAYS, level=95), "level is 95"),
        (lambda: rh.CVaR(DAYS, probabilities=[1, 1, 1]), "probabilities sum to 3"),
        (lambda: rh.CVaR(DAYS, probabilities=[0.5, 0.5]), r"probabilities has shape \(2,\)"),
        (lambda: rh.CVaR(DAYS, probabilities=[2, -1, 0]), "probabilities, period .1.: -1"),
        (lambda: rh.Hose(1.5), "budget is 1.5. Give a number from 0 to 1"),
        (lambda: rh.Hose().with_budget(2), "from 0 to 1"),
        (lambda: rh.Hose(totals="both"), "totals is"),
        (lambda: cost(rh.Hose(sigma=np.ones((3, 3)))), r"sigma has shape \(3, 3\)"),
        (lambda: rh.Hose().worst_shift(np.ones(2)), r"Use its .on\(network\)"),
        (lambda: rh.Hose().on(NETWORK).loadings(small_network(1)[0]), "tied to another forecast"),
        (lambda: rh.UncertainCosts(-1, 0, 1), "spokes is -1"),
        (lambda: rh.UncertainCosts(1, [[0, -1], [0, 0]], 1), "links, hub .0., hub .1.: -1"),
        (lambda: rh.UncertainCosts(1, 1, 1, boxed="no"), "Give True or False"),
        (lambda: cost(rh.UncertainCosts(np.ones((3, 2)), 0, 1)), r"spokes has shape \(3, 2\)"),
        (lambda: rh.solve(NETWORK, rh.UncertainCosts(1, 1, 1), criterion="mean"), "has no mean"),
        (lambda: rh.formulate(NETWORK, rh.UncertainCosts(1, 1, 1), formulation="uniform"), "costs are uncertain"),
        (lambda: rh.locate(rh.datasets.example_region(), 2, rh.UncertainCosts([[1]], 1, 1)), "needs fixed hubs"),
        (lambda: rh.sweep(NETWORK, rh.Hose(), budgets=[1], norms=[1]), "but the set is a Hose"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(rh.InputError, match=message):
        make()


def test_each_set_meets_an_older_one_at_its_edge():
    sigma, history = BALL.sigma, rh.simulate(NETWORK, BALL, 10)
    pairs = [
        (rh.BoxedBall(sigma, 7.5, 1), rh.GammaBudget(sigma, 7.5)),
        (rh.BoxedBall(sigma, 7.5, 1 + 1e-12), rh.GammaBudget(sigma, 7.5)),
        (rh.BoxedBall(sigma, 0.9, 1.5), rh.NormBall(sigma, 0.9, 1.5)),
        (rh.BoxedBall(sigma, 1e60, 1000), rh.NormBall(sigma, 1, INF)),
        (rh.BoxedBall(sigma, 40, 2), rh.NormBall(sigma, 1, INF)),
        (rh.CVaR(history, 0.5, level=0.9), rh.Scenarios(history, 0.5)),
        (rh.Hose(1e9, sigma=1), rh.Hose(1)),
        (rh.Hose(1, sigma=0), None),
        (rh.UncertainCosts(0, 0, 5), None),
        (rh.UncertainCosts(0.25, 0.25, 9, INF, boxed=True), rh.NormBall(NETWORK.demand, 0.25, INF)),
    ]
    for new, old in pairs:
        assert cost(new) == pytest.approx(cost(old), rel=1e-9)


def test_labelled_arrays_are_aligned_and_a_solution_keeps_their_labels():
    rng, nodes, hubs = np.random.default_rng(0), list(NETWORK.nodes), list(NETWORK.hubs)
    spokes = pd.DataFrame(rng.random(NETWORK.allowed.shape), nodes, hubs)
    links, sigma = pd.DataFrame(rng.random((len(hubs),) * 2), hubs, hubs), pd.DataFrame(BALL.sigma, nodes, nodes)
    arrays = "demand", "collection", "transfer", "distribution", "allowed"
    flipped = {name: getattr(NETWORK, name)[::-1, ::-1] for name in arrays}
    backwards = rh.Network(**flipped, nodes=nodes[::-1], hubs=hubs[::-1])
    for make in (
        lambda form: rh.UncertainCosts(form(spokes), form(links), 2),
        lambda form: rh.Hose(2, sigma=form(sigma)),
    ):
        plain = make(np.asarray)
        assert cost(make(lambda table: table.iloc[::-1, ::-1]).replace(budget=2)) == pytest.approx(cost(plain))
        assert cost(rh.solve(NETWORK, plain).uncertainty, backwards) == pytest.approx(cost(plain))

    history = rh.History(rh.simulate(NETWORK, BALL, 3).demands, nodes=nodes, periods=["a", "b", "c"])
    by_period = rh.CVaR(history, level=0.2, probabilities=pd.Series({"c": 0.7, "a": 0.2, "b": 0.1}))
    assert by_period.probabilities == pytest.approx([0.2, 0.1, 0.7])
    assert cost(by_period, backwards) == pytest.approx(cost(by_period))


def test_a_hose_follows_the_forecast_of_the_network_that_it_is_used_on():
    used = rh.solve(NETWORK, rh.Hose()).uncertainty
    assert cost(used, NETWORK.replace(demand=3 * NETWORK.demand)) == pytest.approx(3 * cost(rh.Hose()), rel=1e-12)


def test_a_hose_adds_nothing_to_a_load_that_its_totals_fix():
    loads = rh.hub_loads(NETWORK, HUBS, rh.Hose())
    assert (loads["worst_load"] == loads["load"]).all()


def test_uncertain_costs_list_their_legs_and_leave_the_loads_alone():
    costs = rh.UncertainCosts(0.3, 0.5, 2)
    case, legs = rh.worst_case(NETWORK, HUBS, costs), rh.leg_loads(NETWORK, HUBS, costs)
    both = case.legs().merge(legs, on=["kind", "origin", "destination"])
    assert len(both) == len(case.legs()) == (legs["cost"] > 0).sum()
    assert np.allclose(both["load_x"] * both["unit_cost"], both["cost"])
    assert (legs["worst_load"] == legs["load"]).all()
    assert "Legs that drive the worst case" in str(case)


@pytest.mark.draws(6)
def test_the_network_simplex_agrees_with_highs(seed):
    from robusthub.uncertainty.simplex import transport

    rng, n = np.random.default_rng(seed), 25
    source, sink = rng.integers(n, size=500), n + rng.integers(n, size=500)
    gain, limit, supply = rng.uniform(-0.2, 1, 500), rng.lognormal(0, 2, 500), rng.lognormal(2, 1, 2 * n)
    if seed % 2:  # Ties everywhere.
        gain, limit, supply = (3 * gain).round() / 3, np.ceil(limit), np.ceil(supply)
    ends = np.eye(2 * n)[source].T + np.eye(2 * n)[sink].T
    best = -optimize.linprog(-gain, ends, supply, bounds=np.c_[0 * limit, limit]).fun
    flow, prices = transport(source, sink, gain, limit, supply)
    assert (ends @ flow <= supply + 1e-9).all()
    assert np.allclose(flow, flow.clip(0, limit))
    assert [gain @ flow, prices @ supply + limit @ (gain - prices @ ends).clip(0)] == pytest.approx(
        [best] * 2, rel=1e-9
    )
