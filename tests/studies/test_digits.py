import pandas as pd
import pytest

import robusthub as rh
from robusthub.support.display import to_markdown


def column(markdown, at=0):
    return [line.split("|")[at + 1].strip() for line in markdown.splitlines()[2:]]


@pytest.mark.parametrize(
    ("name", "values", "texts"),
    [
        ("gap1_pct", [0, 0.0079, 12.5, None], ["0.000%", "0.008%", "12.500%", ""]),
        ("cost", [0.5, 1234.567], ["0.50", "1,234.57"]),
        ("cost", [0.002, 0.03456789], ["0.00200", "0.03457"]),
        ("cost", [1, 2e20], ["1.000e+00", "2.000e+20"]),
        ("budget", [0, 2.5, 10], ["0.0", "2.5", "10.0"]),
        ("budget", [1, 1.0000001], ["1.0000000", "1.0000001"]),
        ("p", [1, 2, float("inf")], ["1", "2", "inf"]),
    ],
)
def test_a_column_has_one_precision(name, values, texts):
    assert column(to_markdown(pd.DataFrame({name: values}, dtype=float))) == texts


def test_digits():
    table = rh.sweep(*rh.datasets.example(), budgets=[0.01, 0.04, 5])
    rows, names = table.to_frame(), ["budget", "gap2_pct", "worst_cost_of_robust"]
    text = table.to_markdown(names, digits=0)
    assert column(text, 0) == ["0.01", "0.04", "5.00"]
    assert column(text, 1) == ["0%", "0%", "2%"]
    assert column(text, 2) == [f"{cost:,.0f}" for cost in rows["worst_cost_of_robust"]]
    last = table.to_latex(names, digits={"gap2_pct": 3}).splitlines()[6]
    assert last == rf"5.00 & {rows['gap2_pct'][2]:.3f}\% & {rows['worst_cost_of_robust'][2]:,.2f} \\"
    for bad in -1, 1.5, 99, "2", {"gap": 2}, {"gap1_pct": None}:
        with pytest.raises(rh.InputError, match="digits"):
            table.to_latex(digits=bad)
