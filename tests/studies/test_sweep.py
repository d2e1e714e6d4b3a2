from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import robusthub as rh
from robusthub.conic import relaxation
from robusthub.pricing.method import BranchAndPrice
from robusthub.solving.solver import Solver
from robusthub.studies.comparing import cells

from ..support import INF, all_sets, ctrl_c_after, hard_network, small_network

GRID = {"budgets": [3, 0, 1, 10, 30, 4], "norms": [1, 2, INF]}


def assert_same(table, other):
    skipped = ["nominal_seconds", "robust_seconds", "optimality_gap"]
    pd.testing.assert_frame_equal(table.drop(columns=skipped), other.drop(columns=skipped), rtol=1e-9)


@pytest.mark.parametrize("method", ["auto", "conic"])
def test_each_cell_equals_a_separate_compare(method):
    network, ball = rh.datasets.example()
    table = rh.sweep(network, ball, **GRID, method=method)
    balls = [ball.replace(p=p, budget=budget) for p in GRID["norms"] for budget in GRID["budgets"]]
    rows = [rh.compare(network, each, method=method).to_frame() for each in balls]
    assert_same(table.to_frame(), pd.concat(rows, ignore_index=True))
    assert len(table) == 18 and not table.partial


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_other_sets_and_ties(seed):
    network, sigma = small_network(seed)
    for uncertainty in all_sets(seed, network, sigma):
        for cell in rh.sweep(network, uncertainty, budgets=[0, 0.25, 0.5, 1]):
            alone = rh.compare(network, cell.robust.uncertainty)
            assert (cell.robust.cost, cell.nominal.cost) == pytest.approx((alone.robust.cost, alone.nominal.cost))


def test_a_conic_sweep_builds_one_model_for_each_norm(monkeypatch):
    built, build = [], relaxation.ModelExpressions
    monkeypatch.setattr(relaxation, "ModelExpressions", lambda each: built.append(each.formulation) or build(each))
    rh.sweep(*rh.datasets.example(), budgets=[1, 2, 3], norms=[1, 2], method="conic")
    assert built == ["lp3", "lp1", "lp1"]


def test_two_processes_give_the_same_tables():
    example = rh.datasets.example()
    assert_same(rh.sweep(*example, **GRID, n_jobs=2).to_frame(), rh.sweep(*example, **GRID).to_frame())
    cases = {"b": example, "a": (small_network(1)[0], rh.GammaBudget(1, 2))}
    table = rh.gap_table(cases, n_jobs=2)
    assert_same(table.to_frame(), rh.gap_table(cases).to_frame())
    assert table.to_frame()["name"].tolist() == ["b", "a"] and table[0].robust.network is example[0]


def test_a_failed_cell_is_a_row_and_the_rest_go_on():
    table = rh.sweep(*rh.datasets.example(), budgets=[1], norms=[2, 1], method=rh.Conic(solver="HIGHS"))
    rows = table.to_frame()
    assert (len(table), table.partial, rows["status"][0]) == (1, True, "failed")
    assert "cones" in rows["error"][0] and rows["error"][1] == ""


def test_a_hard_cell_does_not_starve_the_others():
    cases = {"hard": (hard_network(), rh.NormBall(1, 1)), "easy": rh.datasets.example()}
    assert rh.gap_table(cases, time_limit=3).to_frame()["status"].tolist() == ["time_limit", "optimal"]


@pytest.mark.parametrize(("n_jobs", "seconds"), [(1, 1.5), (2, 12)])
def test_ctrl_c_keeps_the_finished_rows(n_jobs, seconds):
    hard = hard_network(), rh.NormBall(1, 1)
    with ctrl_c_after(seconds):
        table = rh.gap_table({"easy": rh.datasets.example(), "a": hard, "b": hard, "c": hard}, n_jobs=n_jobs)
    statuses = table.to_frame()["status"].tolist()
    assert table.partial and table.interrupted and (statuses[0], statuses[-1]) == ("optimal", "skipped")


def test_a_bad_case_or_an_impossible_model_stops_the_table_before_it_starts():
    network, ball = rh.datasets.example()
    with pytest.raises(rh.InputError, match='Case "b": sigma has shape'):
        rh.gap_table({"a": (network, ball), "b": (network, rh.NormBall(np.ones((2, 2)), 1))})
    with pytest.raises(rh.InputError, match="norms is for a NormBall"):
        rh.sweep(network, rh.GammaBudget(1, 1), budgets=[1], norms=[2])
    with pytest.raises(rh.InfeasibleError):
        rh.sweep(network, ball, budgets=[1], constraints=lambda x: [x[:, 0] == 0])


def test_one_branch_and_price_serves_every_budget(monkeypatch):
    network, ball = rh.datasets.example()
    fitted = rh.calibrate(network, rh.simulate(network, ball, 12))
    solve, handed = BranchAndPrice.solve, []

    def count_columns(self, best, run):
        if not best.problem.is_nominal:
            handed.append(len(self._columns))
        solve(self, best, run)

    monkeypatch.setattr(BranchAndPrice, "solve", count_columns)
    for study in partial(rh.sweep, budgets=[1, 5, 10]), partial(rh.frontier, max_budget=10):
        handed.clear()
        study(fitted.network, fitted.uncertainty)
        assert handed[0] == 0 and min(handed[1:]) > 0


def test_a_cell_between_two_with_the_same_allocations_is_costed_without_a_solve(monkeypatch):
    network, ball = rh.datasets.example()
    solve, asked = Solver.solve, []
    monkeypatch.setattr(Solver, "solve", lambda self, run, *given: asked.append(given[:1]) or solve(self, run, *given))
    table = rh.sweep(network, ball, budgets=[3, 4, 5])
    assert asked == [(), (3,), (5,)]
    assert_same(table[1].to_frame(), rh.compare(network, ball.replace(budget=4)).to_frame())


def test_spare_time_goes_to_the_cells_that_were_cut_short(monkeypatch):
    """Four of ten cells need more than their first share. The clock is simulated."""
    now, (network, ball) = [0.0], rh.datasets.example()
    answer = rh.compare(network, ball)

    def work(self, study, cell, run):
        needed = 140 if cell.name < 4 else 0
        is_enough = needed <= run.remaining
        now[0] += min(needed, run.remaining)
        return answer if is_enough else cells.Failure("failed", "No time.", out_of_time=True)

    monkeypatch.setattr("robusthub.support.run.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(cells.CellSolver, "compare", work)
    assert len(rh.gap_table(dict.fromkeys(range(10), (network, ball)), time_limit=1000)) == 10
