"""`locate` stops when it must: at any moment of its work, and at its cap on steps."""

import itertools

import pytest

import robusthub as rh
from robusthub.location import best, choose, swaps
from robusthub.solving.solver import Solver
from robusthub.support.run import Run


def stop_at_look(monkeypatch, last, reason):
    """Make every run stop from its ``last`` look at the clock on."""
    looks = itertools.count()
    monkeypatch.setattr(Run, "cut_short", property(lambda run: reason if next(looks) >= last else ""))


@pytest.mark.parametrize("reason", ["time_limit", "interrupted"])
def test_there_is_an_honest_answer_whenever_the_run_stops(monkeypatch, reason):
    region = rh.datasets.random_region(40)
    ball = rh.NormBall(region.demand, 3)
    optimum = rh.locate(region, 5, ball, required=[7]).cost
    for last in [*range(0, 90, 3), 150]:
        stop_at_look(monkeypatch, last, reason)
        found = rh.locate(region, 5, ball, required=[7])
        assert found.status == reason and len(found.network.hubs) == 5 and 7 in found.network.hubs
        assert found.cost == pytest.approx(rh.worst_case(found.network, found.allocation, ball).cost)
        assert found.lower_bound <= optimum <= found.cost * (1 + 1e-9)


def test_the_greedy_start_opens_no_hub_once_the_run_has_stopped(monkeypatch):
    region, totals, opened = rh.datasets.random_region(60), swaps.totals_with_each, []
    rh.locate(region, 2)

    def stops_at_the_third(*arguments):
        opened.append(None)
        if len(opened) == 3:
            stop_at_look(monkeypatch, 0, "time_limit")
        return totals(*arguments)

    monkeypatch.setattr(swaps, "totals_with_each", stops_at_the_third)
    assert len(rh.locate(region, 30).network.hubs) == 30 and len(opened) == 3


def test_the_cap_on_work_holds_when_one_hard_set_is_left(monkeypatch):
    allowed = []

    def never_finishes(self, hubs, run, rounding_run):
        before = run.steps
        while not run.stopped:
            run.spend(1e7)
        allowed.append(run.steps - before)
        self.offer_nearest(hubs)
        assert len(allowed) < 10
        return 1.0

    monkeypatch.setattr(best.BestHubs, "_solve", never_finishes)
    region = rh.datasets.random_region(20)
    found = rh.locate(region, 4, candidates=range(4), constraints=rh.Capacity(region.demand.sum()))
    assert found.status == "feasible" and choose.DEFAULT_STEPS / 3 < sum(allowed) < choose.DEFAULT_STEPS


def test_a_set_whose_time_ends_before_it_has_an_allocation_does_not_end_the_search(monkeypatch):
    region = rh.datasets.random_region(12)
    capacity = rh.Capacity(0.5 * region.demand.sum())
    optimum, solve, failed = rh.locate(region, 3, constraints=capacity), Solver.solve, []

    def out_of_time_at_first(self, run, **options):
        if failed:
            return solve(self, run, **options)
        failed.append(run)
        run.deadline = 0.0
        raise rh.SolveError("No allocation was found.")

    monkeypatch.setattr(Solver, "solve", out_of_time_at_first)
    found = rh.locate(region, 3, constraints=capacity, time_limit=1000)
    assert (found.cost, found.status) == (pytest.approx(optimum.cost), "optimal")
