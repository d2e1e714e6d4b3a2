"""Overflow at a price: in a report, in cases side by side, and in ``evaluate``."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app
from robusthub.support.display import amount, percent

from ..terms.brute_force import overflows, priced_costs
from .support import assert_tidy_everywhere, rows

NETWORK, BALL = rh.datasets.example()
CAPACITY = rh.Capacity(7000, overflow_price=900)
TODAY = rh.solve(NETWORK)


@pytest.mark.parametrize("criterion", ["worst", "mean"])
def test_the_report_shows_transport_and_overflow_apart(visit, criterion):
    ball, how = BALL.with_budget(2), {"constraints": CAPACITY, "criterion": criterion}
    report = rh.report(NETWORK, ball, allocation=TODAY, max_budget=2, norms=[], **how)
    page, both = visit(report), rh.compare(NETWORK, ball, **how)
    chosen = both.robust.hub_positions[None]
    nominal, cost, overflow = np.ravel(priced_costs(NETWORK, chosen, ball, CAPACITY, criterion))
    transport = NETWORK.cost(both.robust.allocation)
    assert rows(page, "#costs")[3:6] == [
        ["Robust", amount(nominal), amount(cost)],
        ["transport", amount(transport), amount(cost - overflow)],
        ["overflow", amount(nominal - transport), amount(overflow)],
    ]
    [units] = overflows(NETWORK, chosen, ball, CAPACITY, criterion)
    assert [row[-1] for row in rows(page, "#loads") if row[1] == "robust"] == list(map(amount, units))
    assert page.inner_text("#gap2") == percent(both.gap2_pct) and "no frontier" in page.inner_text("#budget-note")
    assert report.status == "optimal" and "overload" not in report.finding
    assert ("on average" in report.finding) == (criterion == "mean") == ("worst case" not in report.finding)
    assert_tidy_everywhere(page)


def test_a_mean_cost_is_not_taken_for_proven_by_the_nominal_solve():
    page = rh.report(NETWORK, BALL, constraints=CAPACITY, criterion="mean", time_limit=0)
    assert page.status == "time_limit" and "not proven" in page.title
    assert {each["status"] for each in page._content["paths"][0]["ranges"]} == {"time_limit"}


def test_cases_count_overflow_at_the_forecast_and_in_each_period(visit):
    history, best = rh.simulate(NETWORK, BALL, 5), rh.solve(NETWORK, BALL, constraints=CAPACITY, criterion="mean")
    study = rh.side_by_side({"Best": best}, history=history)
    [row], chosen = study.to_frame().to_dict("records"), best.hub_positions[None]
    assert row["overflow"] == pytest.approx(best.nominal_cost - NETWORK.cost(best.allocation)) and row["overflow"] > 0
    came = [
        priced_costs(NETWORK.replace(demand=each), chosen, None, CAPACITY, "worst")[0][0] for each in history.demands
    ]
    assert study.period_costs()["Best"].tolist() == pytest.approx(came)
    [units] = overflows(NETWORK, chosen, BALL, CAPACITY, "mean")
    assert [row[-2] for row in rows(visit(study), ".limits")] == list(map(amount, units))


def test_evaluate_takes_the_criterion(tmp_path):
    rh.write_table(TODAY, path := tmp_path / "today.csv")
    line = f"evaluate --example --allocation {path} --capacity 7000 --overflow-price 900 --criterion mean --format json"
    answer = json.loads(CliRunner().invoke(app, line.split()).stdout)
    nominal, mean, _ = np.ravel(priced_costs(NETWORK, TODAY.hub_positions[None], BALL, CAPACITY, "mean"))
    assert pd.DataFrame(answer["measures"]).set_index("measure")["cost"].to_dict() == pytest.approx(
        {"nominal": nominal, "mean": mean}
    )
