import pickle
import signal

import numpy as np
import pytest

import robusthub as rh
from robusthub.studies.calibration import replay

from .test_forecasting import LANES, NETWORK, history_of, noisy

SWING = rh.Ellipsoid([0.1 * LANES], 1, 0.15 * LANES)


@pytest.mark.parametrize("horizon", [1, 3])
def test_each_promise_is_that_of_calibrating_on_the_past(horizon):
    network, history = rh.datasets.example()[0], rh.datasets.example_history()[:40]
    result = rh.rolling_backtest(network, history, horizon=horizon, start=35)
    assert list(result.costs.index) == list(result.promises.index) == list(history.periods[35:])
    for known in range(35, 40, horizon):
        fitted = rh.calibrate(network, history[:known], horizon=horizon)
        both = rh.compare(fitted.network, fitted.uncertainty)
        direct = rh.backtest({"nominal": both.nominal, "robust": both.robust}, history[known : known + horizon])
        assert result.costs.loc[direct.costs.index].to_numpy() == pytest.approx(direct.costs.to_numpy())
        assert result.promises.loc[direct.costs.index].to_numpy() == pytest.approx(direct.promises.to_numpy())


@pytest.mark.parametrize(("horizon", "own"), [(1, False), (4, False), (2, True)])
def test_changing_later_periods_changes_no_earlier_promise(horizon, own):
    demands = rh.simulate(NETWORK, SWING, 44).demands
    changed = demands.copy()
    changed[36:] = 3 * changed[36:] + 1
    options = {"horizon": horizon, "start": 32} | ({"forecasts": history_of(np.ones(44))} if own else {"season": 4})
    before, after = (rh.rolling_backtest(NETWORK, each, **options).promises for each in (demands, changed))
    last_blind = 36 + horizon - 1
    assert before.loc[:last_blind].equals(after.loc[:last_blind])
    assert before.loc[last_blind + 1, "robust"] < after.loc[last_blind + 1, "robust"]


def test_on_independent_normal_periods_five_percent_is_five_percent():
    results = [rh.rolling_backtest(NETWORK, rh.simulate(NETWORK, SWING, 150, seed=seed)) for seed in range(8)]
    assert 0.03 <= np.mean([result.to_frame().loc["robust", "exceeded"] for result in results]) <= 0.07


def test_it_says_whether_the_promise_held():
    steady = rh.rolling_backtest(NETWORK, history_of(np.ones(12)))
    assert "0 of 8 periods" in str(steady) and "The promise held" in str(steady) and "Student" in str(steady)
    assert "more cautious" in str(rh.rolling_backtest(NETWORK, history_of(np.ones(12)), risk=0.5))
    runaway = rh.rolling_backtest(NETWORK, history_of(10.0 ** np.arange(12)))
    assert "8 of 8 periods" in str(runaway) and "did not hold" in str(runaway)
    assert str(pickle.loads(pickle.dumps(runaway))) == str(runaway)
    assert any(np.array_equal(line.get_ydata(), runaway.promises["robust"]) for line in _lines(runaway))


def _lines(result):
    from matplotlib.figure import Figure

    return rh.plot.backtest(result, Figure().add_subplot()).lines


def test_where_nothing_meets_the_capacity_the_last_allocation_stays_and_counts():
    levels = [1, 1, 1, 1, 1, 2, 1]
    limit = rh.Capacity({0: 10, 3: 30})  # Node 0 sends 8, so the others must all use hub 3.
    result = rh.rolling_backtest(NETWORK, history_of(levels), forecasts=history_of(levels), constraints=limit)
    assert result.costs["robust"].tolist() == pytest.approx(np.array(levels[3:]) * NETWORK.cost([0, 3, 3, 3]))
    assert result.to_frame()[["overloaded", "infeasible"]].to_numpy().tolist() == [[0.25, 0.25]] * 2
    assert result.loads.query("name == 'robust' and period == 5")["load"].tolist() == [16, 54]
    assert "last allocation was kept" in str(result)


def test_a_capacity_that_was_never_met_still_gives_every_period():
    result = rh.rolling_backtest(NETWORK, history_of(np.ones(6)), constraints=rh.Capacity(1))
    assert result.costs.to_numpy() == pytest.approx(np.full((3, 2), rh.solve(NETWORK).cost))
    assert result.to_frame()["infeasible"].tolist() == [1, 1]
    assert result.status == "infeasible"


@pytest.mark.parametrize(("most", "kept"), [(0, [0, 3, 0, 3]), (2, [0, 0, 3, 3])])
def test_moves_count_from_todays_allocation(most, kept):
    result = rh.rolling_backtest(NETWORK, history_of(np.ones(6)), constraints=rh.MaxMoves([0, 3, 0, 3], most))
    cheapest = min(NETWORK.cost(each) for each in (kept, [0, 3, 3, 3], [0, 0, 0, 3])[: 1 + most])
    assert result.costs.to_numpy() == pytest.approx(np.full((3, 2), cheapest))


def test_todays_allocation_stands_until_the_constraints_are_met():
    limits = [rh.MaxMoves([0, 3, 0, 3], 1), rh.Capacity(1)]
    result = rh.rolling_backtest(NETWORK, history_of(np.ones(6)), constraints=limits)
    assert result.costs.to_numpy() == pytest.approx(np.full((3, 2), NETWORK.cost([0, 3, 0, 3])))
    assert result.to_frame()["infeasible"].tolist() == [1, 1]


def test_protection_spares_a_hub_that_the_forecast_just_fits():
    totals = np.resize([0.9, 1.1], 16)
    limit = rh.Capacity({0: 16.5})  # Nodes 0 and 1 send 16 at the forecast.
    network = NETWORK.replace(allowed=[[1, 0], [1, 1], [0, 1], [0, 1]], transfer=0 * NETWORK.transfer)
    result = rh.rolling_backtest(
        network, history_of(totals), forecasts=history_of(np.ones(16)), start=6, constraints=limit
    )
    assert result.to_frame()["overloaded"].tolist() == [0.5, 0]
    assert "worse on average" in str(result)


def test_ctrl_c_gives_the_periods_reached():
    calls = []

    def interrupt_the_third(x):
        calls.append(x)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return []

    result = rh.rolling_backtest(NETWORK, history_of(noisy(30)), constraints=interrupt_the_third)
    assert (len(result.costs), result.status) == (2, "interrupted")
    assert "18 periods to go" in str(result)


def test_without_time_every_period_is_still_costed():
    result = rh.rolling_backtest(rh.datasets.example()[0], rh.datasets.example_history()[:12], time_limit=0)
    assert (len(result.costs), result.status) == (8, "time_limit")
    assert "not proven" in str(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 2}, "start is 2. Give 3 to 20"),
        ({"start": 21}, "start is 21"),
        ({"horizon": 10}, "at most 9"),
        ({"horizon": 11}, "at most 9"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(rh.InputError, match=words):
        rh.rolling_backtest(NETWORK, history_of(noisy(21)), **options)


def test_an_opening_cost_counts_in_every_period():
    solution = rh.solve(NETWORK)
    opened = solution.replace(opening_cost=100.0, cost=solution.cost + 100, nominal_cost=solution.cost + 100)
    result = rh.backtest({"opened": opened}, history_of([1, 2]))
    assert result.costs["opened"].tolist() == pytest.approx([solution.cost + 100, 2 * solution.cost + 100])
    assert result.to_frame().loc["opened", "exceeded"] == 0.5


def test_past_the_deadline_a_long_test_ends_with_the_periods_reached(monkeypatch):
    history = history_of(noisy(60))
    whole = rh.rolling_backtest(NETWORK, history)
    monkeypatch.setattr(replay, "OVERTIME", 30_000_000)
    result = rh.rolling_backtest(NETWORK, history, time_limit=0)
    assert (len(result.costs), result.status) == (6, "time_limit")
    assert "the time limit passed with 34 periods to go" in str(result)
    assert result.promises.to_numpy() == pytest.approx(whole.promises[:6].to_numpy())


def test_with_no_time_at_all_the_first_period_is_tested_on_a_few_errors(monkeypatch):
    monkeypatch.setattr(replay, "OVERTIME", -1)
    result = rh.rolling_backtest(NETWORK, history_of(noisy(60)), time_limit=0)
    assert len(result.costs) == 1 and "left 15 past periods untested" in str(result)
    fitted = rh.calibrate(NETWORK, history_of(noisy(60)), horizon=1, time_limit=0)
    assert "left 55 past periods untested" in fitted.doubt and "Student" in str(fitted)


def test_ctrl_c_is_heard_while_the_early_periods_are_replayed(monkeypatch):
    scored = []
    monkeypatch.setattr(replay.Replay, "_score", lambda *_: scored.append(signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        rh.rolling_backtest(NETWORK, history_of(noisy(60)))
    assert len(scored) == 1


def test_a_given_budget_replaces_the_fitted_ones():
    history = history_of(noisy(30))
    result, fitted = (
        rh.rolling_backtest(NETWORK, history, start=29, budget=3),
        rh.calibrate(NETWORK, history[:29], horizon=1),
    )
    assert result.promised["robust"] == pytest.approx(rh.solve(fitted.network, fitted.uncertainty.with_budget(3)).cost)
    assert "The budget of 3 was given" in str(result)
