"""Tables 1, 2 and 3 of Ge, Wang, Wei and Zhang, by the paper's own method. Run ``python benchmarks/paper.py``.

Columns that begin with "Paper" are the published figures. Times in the paper come from another machine and solver.
"""

import argparse
import sys
from pathlib import Path

import robusthub as rh

sys.path.insert(0, str(Path(__file__).parents[1]))  # So that this file also runs as a script.
from benchmarks.instances import FAMILIES, ap, ap_optima, lognormal
from benchmarks.measure import Rows, markdown, seconds

# By nodes and hubs, for each family: the gap of rounded LP3 to LP3's own value, in percent.
TABLE_1 = {(50, 5): (11.45, 0, 0, 0, 0), (100, 10): (51.17, 14.55, 2.45, 0, 0), (200, 10): (33.11, 11.88, 0, 0, 0)}
# By nodes and hubs. Table 2: LP3, and its rounding. Table 3: Q, the nominal cost, and the robust solve's seconds.
TABLES_2_AND_3 = {
    (50, 5): (132122, 132372, 100, 164806, 1378.08),
    (50, 4): (143200, 143378, 100, 153588, 810.92),
    (50, 3): (158473, 158570, 100, 163094, 750.52),
    (40, 5): (133938, 134265, 100, 159470, 317.26),
    (40, 4): (143924, 143969, 100, 155004, 288.05),
    (40, 3): (158831, 158831, 100, 164604, 297.74),
    (25, 5): (123574, 123574, 200, 154884, 50.18),
    (25, 4): (138727, 139197, 200, 160143, 41.53),
    (25, 3): (155139, 155256, 200, 159383, 59.45),
    (20, 5): (122333, 123130, 400, 151508, 18.43),
    (20, 4): (134833, 135625, 400, 155042, 15.02),
    (20, 3): (151515, 151533, 400, 153353, 12.06),
    (10, 5): (89962, 91105, 600, 122539, 4.51),
    (10, 4): (111605, 112396, 600, 121391, 4.35),
    (10, 3): (135938, 136008, 600, 137723, 3.35),
}
LATE = "time limit"


def _shown(solution: rh.Solution | rh.Comparison, text: str) -> str:
    return LATE if solution.status == "time_limit" else text


def _above(cost: float, base: float) -> str:
    return f"{max(100 * (cost / base - 1), 0):.2f}%"


def table_1(sizes: list[tuple[int, int]], limit: float) -> Rows:
    """Table 1. Each rounding's cost above the proven optimum, on our own draws from the paper's families."""
    rows = []
    for n, k in sizes:
        for (family, transfer), published in zip(FAMILIES.items(), TABLE_1[n, k], strict=True):
            network = rh.datasets.random_network(n, k, transfer)
            best = rh.solve(network, method="exact", time_limit=limit)
            row = {"n/k": f"{n}/{k}", "Transfer": family, "Exact": _shown(best, seconds(best.seconds))}
            for name in "lp1", "lp2", "lp3":
                found = rh.solve(network, method=rh.Conic(name, presolve=False, polish=False), time_limit=limit)
                above = _above(found.cost, best.cost) if best.status == "optimal" else "optimum unknown"
                row[name.upper()] = _shown(found, f"{above}, {seconds(found.seconds)}")
            own_gap = _shown(found, _above(found.cost, found.lower_bound))
            rows.append(row | {"Above LP3's value": own_gap, "Paper's, on its draw": f"{published:.2f}%"})
    return rows


def table_2(limit: float) -> Rows:
    """Table 2. LP3 and its rounding on the Australia Post instances."""
    rows = []
    for (n, k), (value, rounded, *_) in TABLES_2_AND_3.items():
        found = rh.solve(ap(n, k), method="paper", time_limit=limit)
        rows.append(
            {
                "n/k": f"{n}/{k}",
                "Optimum": f"{rh.solve(ap(n, k), method='exact').cost:,.0f}",
                "Published": f"{ap_optima()[n, k][1]:,.0f}",
                "LP3": _shown(found, f"{found.lower_bound:,.0f}"),
                "Paper's LP3": f"{value:,}",
                "Rounded": _shown(found, f"{found.cost:,.0f}"),
                "Paper's rounded": f"{rounded:,}",
                "Time": seconds(found.seconds),
            }
        )
    return rows


def table_3(limit: float) -> Rows:
    """Table 3. Equal inter-hub costs, sigma = 100 x lognormal. The paper's draws, and so its gaps, cannot be had."""
    rows = []
    for (n, k), (*_, budget, nominal, spent) in TABLES_2_AND_3.items():
        network = ap(n, k).with_uniform_transfer()
        ball = rh.NormBall(100 * lognormal(network), budget)
        found, best = (rh.compare(network, ball, method=each, time_limit=limit) for each in ("paper", "exact"))
        rows.append(
            {
                "n/k": f"{n}/{k}",
                "Q": budget,
                "Nominal cost": _shown(found.nominal, f"{found.nominal.cost:,.0f}"),
                "Paper's nominal": f"{nominal:,}",
                "Gap1, Gap2": _shown(found, f"{found.gap1_pct:.2f}%, {found.gap2_pct:.2f}%"),
                "Exact gaps": _shown(best, f"{best.gap1_pct:.2f}%, {best.gap2_pct:.2f}%"),
                "Robust solve": seconds(found.robust.seconds),
                "Paper's time": seconds(spent),
            }
        )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only 50 nodes in Table 1, and 10 s a cell")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each cell; by default 120")
    options = parser.parse_args()
    limit = options.time_limit or (10 if options.quick else 120)
    for method in "exact", "paper":  # No cell should pay for loading the libraries.
        rh.solve(ap(10, 3), method=method)
    for table, *sizes in (table_1, list(TABLE_1)[: 1 if options.quick else None]), (table_2,), (table_3,):
        print(f"{table.__doc__}\n\n{markdown(table(*sizes, limit))}", flush=True)


if __name__ == "__main__":
    main()
