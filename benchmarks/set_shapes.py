"""Draw docs/sets.png: what each set allows on two lanes. The outlines are the sets' own worst cases."""

from pathlib import Path

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

import robusthub as rh
from robusthub.plot.style import BLUE, GREEN, GREY, INK, ORANGE

#: The lanes from node 0 to nodes 1 and 2. The others are large, so that of the totals only node 0's binds.
LANES = np.array([1, 2])
DEMAND = np.array([[0, 10, 10, 0], [30, 0, 30, 30], [30, 30, 0, 30], [30, 30, 30, 0]])
NETWORK = rh.Network(DEMAND, np.ones((4, 1)), [[0]])
ANGLES = np.linspace(0, 2 * np.pi, 360) + 1e-3
DIRECTIONS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def on_lanes(first: float, second: float, others: np.ndarray = 0 * DEMAND) -> np.ndarray:
    """An (n, n) array with these amounts on the two lanes."""
    amounts = others.astype(float)
    amounts.flat[LANES] = first, second
    return amounts


def outline(uncertainty: rh.UncertaintySet) -> np.ndarray:
    """The point of the set that is farthest in each direction."""
    uncertainty = uncertainty.on(NETWORK)
    if uncertainty.moves_costs:
        return 10 + 6 * np.array(
            [uncertainty.worst_shift(direction.clip(0)) * (direction > 0) for direction in DIRECTIONS]
        )
    loadings = uncertainty.loadings(NETWORK)[:, LANES]
    if isinstance(uncertainty, rh.BoxedBall | rh.GammaBudget):  # They are symmetric, and expect no negative cost.
        changes = [np.sign(each) * (uncertainty.worst_shift(loadings @ abs(each)) @ loadings) for each in DIRECTIONS]
    else:
        changes = [uncertainty.worst_shift(loadings @ direction) @ loadings for direction in DIRECTIONS]
    return 10 + np.array(changes)


def main() -> None:
    sigma, changes = on_lanes(6, 6), np.random.default_rng(4).multivariate_normal([0, 0], [[12, 5], [5, 12]], 24)
    points = 10 + changes - changes.mean(axis=0)
    scenarios = [on_lanes(*point, DEMAND) for point in points]

    def cut_ball(d: cp.Variable, budget: float) -> list[cp.Constraint]:
        return [cp.norm(d - DEMAND, "fro") <= 7 * budget, d[0, 1] + 2 * d[0, 2] <= 36]

    panels = {
        "NormBall": {f"p = {p:g}": rh.NormBall(sigma, 1, p) for p in (np.inf, 2, 1)},
        "BoxedBall": {"budget 1.2": rh.BoxedBall(sigma, 1.2)},
        "GammaBudget": {"budget 1.5": rh.GammaBudget(sigma, 1.5)},
        "Ellipsoid": {"one factor": rh.Ellipsoid([on_lanes(6, 5)], 1, on_lanes(3, 3))},
        "Scenarios": {"24 scenarios": rh.Scenarios(scenarios)},
        "CVaR": {f"level {level}": rh.CVaR(scenarios, level=level) for level in (0.8, 0.4)},
        "Hose": {"pure": rh.Hose(0.9), "hybrid": rh.Hose(1, sigma=5 * (DEMAND > 0))},
        "ConvexSet": {"a ball with a cut": rh.ConvexSet(cut_ball)},
        "UncertainCosts": {
            "budget 1.2": rh.UncertainCosts(1, 1, 1.2),
            "boxed": rh.UncertainCosts(1, 1, 1.2, boxed=True),
        },
    }
    figure, axes = plt.subplots(3, 3, figsize=(8, 8.4), layout="constrained")
    for ax, (title, sets) in zip(axes.flat, panels.items(), strict=True):
        for colour, (label, uncertainty) in zip((BLUE, ORANGE, GREEN), sets.items(), strict=False):
            ax.fill(*outline(uncertainty).T, facecolor=(colour, 0.2), edgecolor=colour, label=label)
        if title in ("Scenarios", "CVaR"):
            ax.plot(*points.T, ".", color=GREY, markersize=4)
        ax.plot(10, 10, "o", color=INK, markersize=5)
        names = {"UncertainCosts": "Unit cost of {} leg", "Hose": "{} lane from a node"}.get(title, "Demand on {} lane")
        ax.set(xlim=(0, 24), ylim=(0, 24), xticks=[], yticks=[], aspect=1, title=title)
        ax.set(xlabel=names.format("one").capitalize(), ylabel=names.format("another").capitalize())
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(loc="upper right", frameon=False, fontsize=9, labelspacing=0.2, borderpad=0, handlelength=1)
    figure.savefig(Path(__file__).parents[1] / "docs" / "sets.png", dpi=110)


if __name__ == "__main__":
    main()
