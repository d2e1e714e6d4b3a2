"""A forecast's total stands beside the recent periods', and an unusual one is doubted."""

import numpy as np
import pandas as pd
import pytest

import robusthub as rh

from .test_forecasting import LANES, NETWORK, history_of, level

DAYS = pd.date_range("2025-08-04", "2025-12-28")
WEEK = np.array([1.6, 1.2, 1.1, 1.0, 0.9, 0.6, 0.1])


def daily(seed=0):
    return WEEK[DAYS.day_of_week] * np.random.default_rng(seed).lognormal(0, 0.06, len(DAYS))


def test_the_total_stands_beside_the_recent_periods():
    text = str(rh.calibrate(NETWORK, history_of(10 + 2 * np.arange(40)), horizon=1))
    assert "total is 3,150.00 a period. The last period had 3,080.00, and the last 12 averaged 2,695.00" in text
    assert "total is 70.00 a period. The last period had 105.00" in str(rh.calibrate(NETWORK, history_of([1, 2, 3])))


@pytest.mark.parametrize("factor", [0.02, 4])
@pytest.mark.parametrize("horizon", [1, 7])
def test_an_unusual_last_week_is_named_and_leaving_it_out_mends_the_forecast(factor, horizon):
    totals = daily()
    totals[-6:] *= factor
    doubt = rh.calibrate(NETWORK, history_of(totals, DAYS.strftime("%Y-%m-%d")), horizon=horizon).doubt
    assert "6 unusual periods" in doubt and "--exclude 2025-12-23..2025-12-28" in doubt and "--holidays" in doubt
    log = pd.DataFrame({"date": DAYS.strftime("%Y-%m-%d"), "origin": "0", "destination": "3", "amount": totals})
    mended = rh.calibrate(NETWORK, rh.read_history(log, exclude="2025-12-23..2025-12-28"), horizon=horizon)
    assert not mended.doubt and mended.network.demand.sum() == pytest.approx(WEEK[:horizon].mean(), rel=0.1)


@pytest.mark.parametrize("growth", [0, 0.01])
def test_ordinary_weeks_raise_no_doubt(growth):
    for seed in range(14):  # They end on each day of the week.
        history = history_of(daily(seed) * np.exp(growth * np.arange(len(DAYS))), DAYS)[: 60 + seed]
        assert not rh.calibrate(NETWORK, history, horizon=1 + 6 * (seed % 2)).doubt


def test_an_old_shock_raises_no_doubt():
    totals = daily()
    totals[60:66] *= 0.02
    fitted = rh.calibrate(NETWORK, history_of(totals, DAYS), horizon=7)
    assert not fitted.doubt and level(fitted) == pytest.approx(WEEK.mean(), rel=0.1)


def test_an_own_forecast_in_other_units_is_doubted():
    history = history_of(np.ones(20))
    doubt = rh.calibrate(NETWORK.replace(demand=7 * LANES), history, horizon=1, forecasts=history).doubt
    assert "245.00 is far from the 35.00" in doubt and "units" in doubt
