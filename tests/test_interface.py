"""The released interface. Programs depend on every line of it: add to this file, and never edit what is here."""

import functools
import inspect
import re
from pathlib import Path

import pytest
import typer

import robusthub as rh
from robusthub.cli.app import app

SOLVING = "method='auto', constraints=None, time_limit=None, seed=0, progress=None"
RATES = "collection_rate=1, transfer_rate=1, distribution_rate=1"
LANES = "origin_column=None, destination_column=None, amount_column=None, decimal=None, encoding=None"
SIGNATURES = {
    "Network": "demand, collection, transfer, distribution=None, *, nodes=None, hubs=None, allowed=None, "
    "coordinates=None",
    "Network.cost": "self, allocation",
    "Network.route_costs": "self, allocation",
    "Network.with_uniform_transfer": "self, cost=None",
    "Region": f"demand, distance, *, nodes=None, coordinates=None, {RATES}",
    "Region.with_hubs": "self, hubs",
    "History": "demands, *, nodes=None, periods=None",
    "NormBall": "sigma, budget, p=2",
    "GammaBudget": "sigma, budget",
    "Ellipsoid": "factors, budget, sigma=0",
    "Scenarios": "demands, budget=1",
    "solve": f"network, uncertainty=None, *, tolerance=1e-6, {SOLVING}",
    "Conic": "formulation=None, solver='CLARABEL', rounding='geometric', rounds=5000, presolve=True, polish=True, "
    "solver_options=None",
    "formulate": "network, uncertainty=None, *, formulation=None, integer=False, constraints=None",
    "Model.solve": "self, solver=None",
    "worst_case": "network, allocation, uncertainty",
    "geometric_rounding": "fractional, rounds, seed=0",
    "kleinberg_tardos_rounding": "fractional, rounds, seed=0",
    "compare": f"network, uncertainty, *, {SOLVING}",
    "gap_table": f"cases, *, n_jobs=1, {SOLVING}",
    "sweep": f"network, uncertainty, *, budgets, norms=None, n_jobs=1, {SOLVING}",
    "GapTable.to_markdown": "self, columns=None",
    "GapTable.to_latex": "self, columns=None",
    "frontier": f"network, uncertainty, *, max_budget=float('inf'), {SOLVING}",
    "Frontier.at": "self, budget",
    "Frontier.regret": "self, budgets",
    "budget_for": "risk, assume='normal'",
    "calibrate": "network, history, *, risk=0.05, correlated=True",
    "simulate": "network, uncertainty, periods, *, seed=0",
    "backtest": "plans, history, *, network=None",
    "locate": "region, n_hubs, uncertainty=None, *, candidates=None, required=(), n_jobs=1, method='auto', "
    "time_limit=None, seed=0, progress=None",
    "read_orlib": "path, *, distance_scale=None, distance_first=False, collection_rate=None, transfer_rate=None, "
    "distribution_rate=None",
    "read_tables": f"demand, *, distance=None, coordinates=None, extra_nodes=(), {RATES}, {LANES}, count_rows=False, "
    "distance_column=None, node_column=None, axes=None, layout=None",
    "read_matrix": f"source, nodes, *, kind='sigma', {LANES}, distance_column=None, sigma_column=None, layout=None",
    "read_history": f"source, nodes=None, *, period=None, period_column=None, day_first=None, {LANES}, "
    "count_rows=False",
    "read_allocation": "source, network, *, encoding=None",
    "read_allowed": "source, network, *, encoding=None",
    "write_table": "result, path",
    "datasets.example": "",
    "datasets.example_region": "",
    "datasets.random_network": "n, k, transfer=(4, 20), seed=0",
    "datasets.random_region": "n, seed=0",
    "plot.network": "solution, ax=None",
    "plot.comparison": "comparison, ax=None",
    "plot.sweep": "table, ax=None, *, x='budget'",
    "plot.frontier": "frontier, ax=None",
    "plot.backtest": "backtest, ax=None",
}
#: Version 0.2: new names, and the longer signatures of older ones.
SIGNATURES_0_2 = {
    "Capacity": "limit, *, counts='outgoing', protected=True",
    "MaxMoves": "allocation, most",
    "hub_loads": "network, allocation, uncertainty=None, *, capacity=None",
    "read_capacity": "source, network, *, decimal=None, encoding=None",
    "calibrate": "network, history, *, horizon=None, season='auto', forecasts=None",
    "rolling_backtest": "network, history, *, risk=0.05, horizon=1, start=None, season='auto', forecasts=None, "
    f"correlated=True, {SOLVING}",
    "report": "network, uncertainty, *, max_budget=None, allocation=None, backtest=None, norms=None, title=None, "
    f"{SOLVING}",
    "Report.save": "self, path",
    "locate": "region, n_hubs, uncertainty=None, *, opening_cost=None, constraints=None, max_distance=None",
    "Region.with_hubs": "self, hubs, *, max_distance=None",
    "read_tables": "demand, *, hubs=None, latitude_column=None, longitude_column=None, number_from=0, "
    "skip_bad_rows=False",
    "read_matrix": "source, nodes, *, number_from=0, skip_bad_rows=False",
    "read_history": "source, nodes=None, *, empty_periods=None, skip_bad_rows=False",
    "datasets.example_capacity": "",
    "datasets.example_history": "seed=0",
    "plot.loads": "result, ax=None",
    "plot.hub_counts": "solutions, ax=None",
}
MEMBERS = {
    "Network": "demand collection transfer distribution nodes hubs allowed coordinates replace",
    "Region": "demand distance nodes coordinates collection_rate transfer_rate distribution_rate replace",
    "History": "demands nodes periods mean replace",
    "UncertaintySet": "budget loadings worst_shift admit counterpart is_monotone linear_in_budget replace",
    "Solution": "allocation cost nominal_cost lower_bound optimality_gap status proof note method seconds fractional "
    "hub_positions network uncertainty to_frame",
    "Model": "problem x budget scale solve",
    "WorstCase": "cost nominal_cost demand negative_lanes lanes",
    "Comparison": "nominal robust gap1_pct gap2_pct premium_pct worst_cost_of_nominal status moved to_frame",
    "GapTable": "to_frame to_markdown to_latex partial interrupted",
    "Frontier": "breakpoints status at to_frame allocations regret",
    "Calibration": "network uncertainty",
    "Backtest": "costs to_frame",
}
MEMBERS_0_2 = {
    "Capacity": "limit counts protected replace",
    "MaxMoves": "allocation most replace",
    "Solution": "opening_cost",
    "Comparison": "overloads overload_of_nominal_pct",
    "Frontier": "largest_budget jumps compare note",
    "Calibration": "horizon findings doubt",
    "Backtest": "promises exceeded findings",
    "Report": "save to_html finding status",
}
SIGNATURES_0_3 = {
    "BoxedBall": "sigma, budget, p=2",
    "CVaR": "demands, budget=1, *, level=0.9, probabilities=None",
    "Hose": "budget=1, *, sigma=None, totals='apart'",
    "ConvexSet": "constraints, budget=1",
    "UncertainCosts": "spokes, links, budget, p=2, *, boxed=False",
    "check_set": "uncertainty, network",
    "Capacity": "limit, *, counts='outgoing', protected=True, overflow_price=None",
    "Region.with_free_hubs": "self, n_hubs, *, opening_cost=None, max_distance=None, candidates=None, required=()",
    "solve": "network, uncertainty=None, *, method='auto', constraints=None, criterion='worst', time_limit=None, "
    "tolerance=1e-06, seed=0, progress=None",
    "formulate": "network, uncertainty=None, *, formulation=None, integer=False, constraints=None, criterion='worst'",
    "locate": "region, n_hubs, uncertainty=None, *, opening_cost=None, constraints=None, criterion='worst', "
    "max_distance=None, candidates=None, required=(), n_jobs=1, method='auto', time_limit=None, seed=0, "
    "progress=None",
    "compare": "network, uncertainty, *, method='auto', constraints=None, criterion='worst', time_limit=None, seed=0, "
    "progress=None",
    "sweep": "network, uncertainty, *, budgets, norms=None, n_jobs=1, method='auto', constraints=None, "
    "criterion='worst', time_limit=None, seed=0, progress=None",
    "gap_table": "cases, *, n_jobs=1, method='auto', constraints=None, criterion='worst', time_limit=None, seed=0, "
    "progress=None",
    "frontier": "network, uncertainty, *, max_budget=float('inf'), method='auto', constraints=None, criterion='worst', "
    "time_limit=None, seed=0, progress=None",
    "alternatives": "network, uncertainty=None, *, method='auto', constraints=None, criterion='worst', time_limit=None,"
    " seed=0, progress=None",
    "hub_loads": "network, allocation, uncertainty=None, *, capacity=None, counts=None, criterion='worst'",
    "leg_loads": "network, allocation, uncertainty=None, *, vehicle=None",
    "outages": "network, allocation, uncertainty=None, *, method='auto', constraints=None, criterion='worst', "
    "time_limit=None, seed=0, progress=None",
    "side_by_side": "cases, *, vehicle=None, history=None, currency=None, unit=None, per=None, title=None",
    "SideBySide.save": "self, path",
    "report": "network, uncertainty, *, max_budget=None, allocation=None, backtest=None, norms=None, title=None, "
    "method='auto', constraints=None, criterion='worst', time_limit=None, seed=0, progress=None, "
    "currency=None, unit=None, per=None, risk=None",
    "calibrate": "network, history, *, risk=0.05, correlated=True, horizon=None, season='auto', forecasts=None, "
    "time_limit=None",
    "backtest": "plans, history, *, network=None, constraints=None",
    "rolling_backtest": "network, history, *, risk=0.05, horizon=1, start=None, season='auto', forecasts=None, "
    "correlated=True, budget=None, criterion='worst', method='auto', constraints=None, "
    "time_limit=None, seed=0, progress=None",
    "Model.write": "self, path",
    "Model.duals": "self",
    "Model.values": "self",
    "GapTable.to_latex": "self, columns=None, digits=None",
    "GapTable.to_markdown": "self, columns=None, digits=None",
    "plot.budget_map": "table, value='gap2_pct', ax=None, *, x='budget'",
    "read_tables": "demand, *, distance=None, coordinates=None, extra_nodes=(), hubs=None, allowed=None, "
    "collection_rate=1, transfer_rate=1, distribution_rate=1, origin_column=None, "
    "destination_column=None, amount_column=None, return_column=None, count_rows=False, transpose=False,"
    " fill_down=False, distance_column=None, node_column=None, latitude_column=None, "
    "longitude_column=None, axes=None, layout=None, number_from=0, decimal=None, encoding=None, "
    "skip_bad_rows=False",
    "read_history": "source, nodes=None, *, period=None, period_column=None, day_first=None, empty_periods=None, "
    "since=None, until=None, exclude=None, holidays=None, origin_column=None, destination_column=None, "
    "amount_column=None, return_column=None, count_rows=False, fill_down=False, decimal=None, "
    "encoding=None, skip_bad_rows=False",
    "read_matrix": "source, nodes, *, kind='sigma', origin_column=None, destination_column=None, amount_column=None, "
    "distance_column=None, sigma_column=None, return_column=None, transpose=False, fill_down=False, "
    "layout=None, number_from=0, decimal=None, encoding=None, skip_bad_rows=False",
}
MEMBERS_0_3 = {
    "Capacity": "overflow_price",
    "FreeHubs": "region n_hubs opening_cost max_distance candidates required replace",
    "Solution": "overflow_cost criterion",
    "Comparison": "overflow_cost_of_nominal opened closed",
    "Model": "variables constraints values duals write",
    "WorstCase": "legs",
    "SideBySide": "to_frame save allocations moves hubs legs period_costs findings",
}
SHARED_FLAGS_0_3 = """boxed criterion exclude fill-down holidays level link-share overflow-price return-column since
spoke-share totals transpose until"""
FLAGS_0_3 = {
    "solve": "alternatives vehicle",
    "compare": "candidates n-hubs opening-cost required vehicle",
    "evaluate": "vehicle",
    "outages": "",
    "sweep": "candidates n-hubs opening-cost required",
    "frontier": "candidates n-hubs opening-cost required",
    "backtest": "",
    "report": "candidates currency n-hubs opening-cost per required unit",
    "locate": "vehicle",
    "study": "example format output quiet time-limit",
    "inspect": """amount-column as axes count-rows day-first decimal destination-column distance-column distance-first
    distance-scale empty-periods encoding exclude fill-down holidays latitude-column layout
    longitude-column month-first node-column number-from origin-column period period-column
    return-column sigma-column since skip-bad-rows transpose until""",
    "export": "formulation integer",
}
SHARED_FLAGS_0_2 = """allocation capacity capacity-counts capacity-at-forecast max-moves max-distance horizon season
skip-bad-rows empty-periods number-from latitude-column longitude-column"""
FLAGS_0_2 = {"locate": "opening-cost"}
SHARED_FLAGS = """example orlib distance-scale distance-first demand distance coordinates hubs collection-rate
transfer-rate distribution-rate uniform-transfer allowed sigma sigma-ratio budget p set history period risk method
solver time-limit seed jobs scheduler format output plot quiet origin-column destination-column amount-column
count-rows distance-column sigma-column node-column period-column axes layout decimal encoding day-first month-first"""
FLAGS = {
    "solve": "",
    "compare": "",
    "evaluate": "allocation",
    "sweep": "budgets norms against",
    "frontier": "max-budget",
    "backtest": "train",
    "report": "max-budget norms title",
    "locate": "n-hubs candidates required",
}
GAP_COLUMNS = """name n k p budget nominal_cost_of_nominal nominal_cost_of_robust gap1_pct worst_cost_of_nominal
worst_cost_of_robust gap2_pct premium_pct moved optimality_gap status nominal_seconds robust_seconds error"""
MANUAL = "".join(page.read_text(encoding="utf-8") for page in Path(__file__).parents[1].glob("docs/*.md"))


@pytest.mark.parametrize(("name", "signature"), [*SIGNATURES.items(), *SIGNATURES_0_2.items(), *SIGNATURES_0_3.items()])
def test_parameters(name, signature):
    now = inspect.signature(functools.reduce(getattr, name.split("."), rh)).parameters
    released = inspect.signature(eval(f"lambda {signature}: None")).parameters
    for at, (key, parameter) in enumerate(released.items()):
        assert now[key].default == parameter.default, key
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            assert (list(now)[at], now[key].kind) == (key, parameter.kind)
    for added in (now[key] for key in now.keys() - released.keys()):
        assert added.default is not added.empty or added.kind is added.VAR_KEYWORD


@pytest.mark.parametrize(("name", "members"), [*MEMBERS.items(), *MEMBERS_0_2.items(), *MEMBERS_0_3.items()])
def test_members(name, members):
    kind = getattr(rh, name)
    assert set(members.split()) <= {*dir(kind), *inspect.get_annotations(kind)}


def test_errors():
    assert issubclass(rh.InputError, ValueError)
    assert issubclass(rh.SolveError, RuntimeError)
    assert issubclass(rh.InfeasibleError, rh.SolveError)
    assert issubclass(rh.Notice, UserWarning)


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    options = typer.main.get_command(app).commands[name].params
    flags = {flag for option in options for flag in option.opts + option.secondary_opts}
    assert {f"--{flag}" for flag in f"{SHARED_FLAGS} {FLAGS[name]}".split()} <= flags
    assert {f"--{flag}" for flag in f"{SHARED_FLAGS_0_2} {FLAGS_0_2.get(name, '')}".split()} <= flags
    assert flags <= set(re.findall(r"--[a-z-]+", MANUAL))


@pytest.mark.parametrize("name", FLAGS_0_3)
def test_flags_of_version_0_3(name):
    options = typer.main.get_command(app).commands[name].params
    flags = {flag for option in options for flag in option.opts + option.secondary_opts}
    shared = "" if name in ("study", "inspect") else f"{SHARED_FLAGS_0_2} {SHARED_FLAGS_0_3}"
    assert {f"--{flag}" for flag in f"{shared} {FLAGS_0_3[name]}".split()} <= flags


def test_the_reference_lists_every_name():
    listed = set(re.findall(r"`([\w.]+)`", (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")))
    inner = [f"{module}.{name}" for module in ("plot", "datasets") for name in getattr(rh, module).__all__]
    assert {*rh.__all__, *inner} - listed == {"plot", "datasets"}


def test_columns():
    network, ball = rh.datasets.example()
    both = rh.compare(network, ball)
    frontier = "from_budget to_budget nominal_cost protection gap1_pct moved optimality_gap status changes"
    lanes = "origin destination nominal_demand worst_demand route_cost extra_cost share_pct"
    for table, columns in (
        (both.to_frame(), GAP_COLUMNS),
        (both.moved, "node nominal_hub robust_hub"),
        (both.robust.to_frame(), "node hub"),
        (rh.frontier(network, ball).to_frame(), frontier),
        (rh.worst_case(network, both.robust.allocation, ball).lanes(), lanes),
        (rh.backtest({"a": both.robust}, rh.simulate(network, ball, 2)).to_frame(), "mean p95 max exceeded cost"),
    ):
        assert list(table)[: len(columns.split())] == columns.split()


def test_every_name_is_in_the_manual():
    for name in [*rh.__all__, *SIGNATURES, *SIGNATURES_0_2, *GAP_COLUMNS.split()]:
        assert re.search(rf"[`.]{name.rpartition('.')[2]}\b", MANUAL), name


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in Path(rh.__file__).parent.rglob("*.py"))
    names = [name for source in sources for name in re.findall(r"^class (\w+)", source, re.MULTILINE)]
    assert [name for name in set(names) if names.count(name) > 1] == []
