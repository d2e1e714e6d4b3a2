"""What five ways of planning for the hubs' limits really cost on the histories, when overflow has a price."""

import pandas as pd

import robusthub as rh

from .histories import HISTORIES, Stretch, rolled, stretches, with_hard_limits
from .measure import Rows

#: In mean costs of a unit.
PRICES = 1, 5
BASE = "Price at the forecast"
#: Helsinki is left out for time: with 456 nodes, its solves would take most of an hour.
NAMES = [name for name in HISTORIES if name != "helsinki_bikes"]


def charged(test: rh.Backtest, name: str, stretch: Stretch, price: float) -> pd.DataFrame:
    """The outcomes of a plan that was made without the price, with its overflow charged."""
    loads = test.loads[test.loads["name"] == name]
    overflow = (loads["load"] - loads["capacity"]).clip(lower=0).groupby(loads["period"], sort=False).sum()
    plan = outcomes(test, name)
    return plan.assign(cost=plan["cost"] + price * stretch.unit_cost * overflow.to_numpy())


def outcomes(test: rh.Backtest, name: str) -> pd.DataFrame:
    return test.outcomes.loc[test.outcomes["name"] == name, ["cost", "status"]]


def five_plans(name: str) -> pd.DataFrame:
    """The cost and the status in each period, by price and plan."""
    parts = []
    for stretch, hard in zip(stretches(name), with_hard_limits(name), strict=True):
        free = rolled(name, stretch, constraints=rh.Capacity(stretch.limits, overflow_price=0), criterion="mean")
        for price in PRICES:
            capacity = rh.Capacity(stretch.limits, overflow_price=price * stretch.unit_cost)
            worst, mean = (rolled(name, stretch, constraints=capacity, criterion=each) for each in ("worst", "mean"))
            plans = {
                BASE: outcomes(mean, "nominal"),
                "Ignoring the limits": charged(free, "nominal", stretch, price),
                "Hard protected limit": charged(hard, "robust", stretch, price),
                '`"worst"`': outcomes(worst, "robust"),
                '`"mean"`': outcomes(mean, "robust"),
            }
            parts += [table.assign(price=price, plan=plan) for plan, table in plans.items()]
    return pd.concat(parts)


def overflow_plans() -> Rows:
    tables, rows = {name: five_plans(name) for name in NAMES}, []
    for price in PRICES:
        changes = {}
        for name, table in tables.items():
            priced = table[table["price"] == price]
            costs = priced.groupby("plan", sort=False)["cost"].mean()
            changes[name] = costs.drop(BASE) / costs[BASE] - 1
            unproven = ~priced["status"].isin(["optimal", "infeasible"])
            rows.append(
                {"Price": price, "History": HISTORIES[name][0], BASE: f"{costs[BASE]:,.0f}"}
                | changes[name].map("{:+.2%}".format).to_dict()
                | {"Not proven": f"{unproven.mean():.0%}"}
            )
        mean = pd.DataFrame(changes).mean(axis=1)
        rows.append({"Price": price, "History": "Mean"} | mean.map("{:+.2%}".format).to_dict())
    return rows
