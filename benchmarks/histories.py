"""Whether a promised risk holds on real histories, when the allocations are made afresh as time goes on."""

import functools
from collections.abc import Iterable
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import robusthub as rh

from .instances import data
from .measure import Rows

#: Each history's name in the tables, and the five hubs that `locate` picks for the mean of its first third.
HISTORIES = {
    "bart": ("BART", ["12th St/Oakland City Center", "Bay Fair", "Montgomery St", "North Berkeley", "Pleasant Hill"]),
    "india_air_freight": ("India, air freight", ["Bengaluru", "Delhi", "Hyderabad", "Kolkata", "Mumbai"]),
    "us_mobility": ("US mobility", ["GA", "IL", "NV", "OK", "PA"]),
    "australia_air": ("Australia, air", ["Adelaide", "Brisbane", "Melbourne", "Perth", "Sydney"]),
    "us_flight_log": ("US flight log", ["ATL", "DFW", "LAS", "MDT", "MDW"]),
    "helsinki_bikes": (
        "Helsinki, bikes",
        ["032 Eläinmuseo", "096 Huopalahdentie", "119 Gebhardinaukio", "261 Asentajanpuisto", "517 Länsituuli"],
    ),
}
#: The periods for which a set of capacities stands, and the seconds that their solves may take in all.
RENEWAL, TIME_LIMIT = 12, 60
#: The seconds for one solve around the mean.
SOLVE_LIMIT = 2
#: How many periods of each history make a longer one: a quarter, four weeks or a week.
MERGED = {
    "bart": 3,
    "india_air_freight": 3,
    "us_mobility": 4,
    "australia_air": 3,
    "us_flight_log": 7,
    "helsinki_bikes": 7,
}


@functools.cache
def source(name: str) -> tuple[rh.Region, rh.History]:
    """A history, and its region at a transfer rate of 0.7. India's two missing months are left out."""
    if name == "us_flight_log":
        history = rh.read_history(data() / "tables" / f"{name}.csv", period="day", count_rows=True)
        places = data() / "tables" / "us_airports.csv"
    else:
        history = rh.read_history(data() / "histories" / f"{name}_history.csv.gz", empty_periods="skip")
        places = data() / "histories" / f"{name}_places.csv"
    return rh.read_tables(history.mean, coordinates=places, transfer_rate=0.7), history


def instance(name: str) -> tuple[rh.Network, rh.History]:
    region, history = source(name)
    return region.with_hubs(HISTORIES[name][1]), history


def around_the_mean(name: str, risk: float, horizon: int) -> pd.DataFrame:
    """Costs and promises of `calibrate` without a horizon, refitted as often as `rolling_backtest` does."""
    network, history = instance(name)
    blocks = []
    for known in range(len(history) // 3, len(history), horizon):
        fitted = rh.calibrate(network, history[:known], risk=risk)
        solution = rh.solve(fitted.network, fitted.uncertainty, time_limit=SOLVE_LIMIT, progress=False)
        costs = rh.backtest({"cost": solution}, history[known : known + horizon]).costs
        blocks.append(costs.assign(promise=solution.cost))
    return pd.concat(blocks)


def quantile_loss(costs: pd.Series, promises: pd.Series, risk: float) -> float:
    """It punishes a promise that is too high as well as one that is broken, and is least at the true quantile."""
    excess = costs - promises
    return float(np.maximum((1 - risk) * excess, -risk * excess).mean())


@functools.cache
def outcome(name: str, risk: float, horizon: int) -> dict[str, float]:
    result = rh.rolling_backtest(*instance(name), risk=risk, horizon=horizon, progress=False)
    plain, table = around_the_mean(name, risk, horizon), result.to_frame()
    loss = quantile_loss(result.costs["robust"], result.promises["robust"], risk)
    return {
        "periods": len(result.costs),
        "above": result.exceeded["robust"].sum(),
        "above_plain": (plain["cost"] > plain["promise"]).sum(),
        "loss": loss / quantile_loss(plain["cost"], plain["promise"], risk),
        "mean": table.loc["robust", "mean"] / table.loc["nominal", "mean"] - 1,
        "p95": table.loc["robust", "p95"] / table.loc["nominal", "p95"] - 1,
    }


def _pooled(outcomes: Iterable[dict[str, float]]) -> dict[str, float]:
    table = pd.DataFrame(outcomes)
    return table[["periods", "above", "above_plain"]].sum().to_dict() | {"loss": geometric_mean(table["loss"])}


def histories() -> Rows:
    outcomes = {title: outcome(name, 0.05, 1) for name, (title, _) in HISTORIES.items()}
    rows = []
    for title, found in (outcomes | {"All": _pooled(outcomes.values())}).items():
        periods = found["periods"]
        rows.append(
            {
                "History": title,
                "Periods tested": periods,
                "Above the promise": f"{found['above']} ({found['above'] / periods:.1%})",
                "99% limit": int(stats.binom.ppf(0.99, periods, 0.05)),
                "Without a horizon": f"{found['above_plain'] / periods:.1%}",
                "Loss ratio": f"{found['loss']:.2f}",
            }
            | {f"Robust, {key}": f"{found[key]:+.2%}" for key in ("mean", "p95") if key in found}
        )
    return rows


def horizons() -> Rows:
    rows = []
    for horizon, risk in [(horizon, risk) for horizon in (1, 4) for risk in (0.01, 0.05, 0.2)]:
        outcomes = {title: outcome(name, risk, horizon) for name, (title, _) in HISTORIES.items()}
        pooled = _pooled(outcomes.values())
        rows.append(
            {"Horizon": horizon, "Risk": f"{risk:.0%}"}
            | {title: f"{each['above'] / each['periods']:.1%}" for title, each in (outcomes | {"All": pooled}).items()}
            | {"Without a horizon": f"{pooled['above_plain'] / pooled['periods']:.1%}"}
            | {"Loss ratio": f"{pooled['loss']:.2f}"}
        )
    return rows


def other_hubs(name: str) -> tuple[rh.Network, rh.History]:
    region, history = source(name)
    busiest = history.mean.sum(axis=1).nlargest(20)
    return region.with_hubs(list(busiest.sample(3, random_state=0).index)), history


def half_the_nodes(name: str) -> tuple[rh.Network, rh.History]:
    region, history = source(name)
    nodes = history.mean.sample(frac=0.5, random_state=0).index
    part = rh.History([history[at].loc[nodes, nodes] for at in range(len(history))], periods=history.periods)
    distance = pd.DataFrame(region.distance, region.nodes, region.nodes).loc[nodes, nodes]
    hubs = part.mean.sum(axis=1).nlargest(4).index
    return rh.Region(part.mean, distance, transfer_rate=0.7).with_hubs(list(hubs)), part


def later_start(name: str) -> tuple[rh.Network, rh.History]:
    network, history = instance(name)
    return network, history[len(history) // 2 :]


def longer_periods(name: str) -> tuple[rh.Network, rh.History]:
    network, history = instance(name)
    starts = range(0, len(history) - MERGED[name] + 1, MERGED[name])
    demands = [history.demands[at : at + MERGED[name]].sum(axis=0) for at in starts]
    return network, history.replace(demands=np.array(demands), periods=[history.periods[at] for at in starts])


CUTS = {
    "Three hubs drawn from the 20 busiest nodes": other_hubs,
    "A random half of the nodes, with its four busiest as hubs": half_the_nodes,
    "Only the second half of the periods": later_start,
    "Quarters for months, four weeks for one, weeks for days": longer_periods,
}


def cuts() -> Rows:
    rows = []
    for title, cut in CUTS.items():
        results = [rh.rolling_backtest(*cut(name), progress=False) for name in HISTORIES]
        periods = np.array([len(result.costs) for result in results])
        above = np.array([result.exceeded["robust"].sum() for result in results])
        extra = [result.costs["robust"].mean() / result.costs["nominal"].mean() - 1 for result in results]
        within = above <= stats.binom.ppf(0.99, periods, 0.05)
        rows.append(
            {
                "Cut": title,
                "Above the promise": f"{above.sum()} of {periods.sum()} ({above.sum() / periods.sum():.1%})",
                "Histories within the 99% limit": f"{within.sum()} of {len(within)}",
                "Robust, mean, at most": f"{max(extra):+.2%}",
            }
        )
    return rows


class Stretch(NamedTuple):
    """Some periods from ``start`` on, the limits that stand in them, and the mean cost of a unit at their forecast."""

    start: int
    limits: pd.Series
    unit_cost: float


@functools.cache
def stretches(name: str) -> list[Stretch]:
    """The limits are renewed at the start of each stretch, so that they go on binding.

    Each of the two busiest hubs then gets just the load that it would have with no limits, at the stretch's forecast.
    """
    network, history = instance(name)
    found = []
    for start in range(len(history) // 3, len(history), RENEWAL):
        expected = rh.calibrate(network, history[:start], horizon=RENEWAL).network
        solution = rh.solve(expected)
        loads = rh.hub_loads(expected, solution.allocation)["load"]
        found.append(Stretch(start, loads.nlargest(2), solution.cost / expected.demand.sum()))
    return found


def rolled(name: str, stretch: Stretch, **options: Any) -> rh.Backtest:
    """The rolling backtest of one stretch."""
    network, history = instance(name)
    known = history[: stretch.start + RENEWAL]
    return rh.rolling_backtest(network, known, start=stretch.start, time_limit=TIME_LIMIT, progress=False, **options)


@functools.cache
def with_hard_limits(name: str) -> list[rh.Backtest]:
    return [rolled(name, stretch, constraints=rh.Capacity(stretch.limits)) for stretch in stretches(name)]


def hub_risk() -> Rows:
    results = {title: with_hard_limits(name) for name, (title, _) in HISTORIES.items()}
    rows = []
    for title, tests in (results | {"All": [each for some in results.values() for each in some]}).items():
        outcomes = pd.concat(each.outcomes for each in tests).groupby("name")
        loads = pd.concat(each.loads for each in tests).query("name == 'robust'")
        overloaded, cost = outcomes["overloaded"].mean(), outcomes["cost"].sum()
        robust = outcomes.get_group("robust")
        infeasible = robust["status"] == "infeasible"
        rows.append(
            {
                "History": title,
                "Overloaded, planned at the forecast": f"{overloaded['nominal']:.0%}",
                "Overloaded, protected": f"{overloaded['robust']:.0%}",
                "No protected allocation": f"{infeasible.mean():.0%}",
                "Overloaded, where there was one": f"{robust['overloaded'][~infeasible].mean():.0%}",
                "Cost of protection": "" if title == "All" else f"{cost['robust'] / cost['nominal'] - 1:+.1%}",
                "Not proven": f"{(~robust['status'].isin(['optimal', 'infeasible'])).mean():.0%}",
                "A load above its worst case": f"{(loads['load'] > loads['worst_load']).mean():.1%}",
            }
        )
    return rows
