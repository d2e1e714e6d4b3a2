import matplotlib.pyplot as plt
import numpy as np
import pytest

import robusthub as rh

from ..support import INF


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def table():
    return rh.sweep(*rh.datasets.example(), budgets=[4, 0, 2, 6], norms=[2, INF, 1])


def test_each_cell_has_its_value(table):
    for value in "gap2_pct", "moved":
        mesh = rh.plot.budget_map(table, value).collections[0]
        expected = table.to_frame().pivot(index="p", columns="budget", values=value)
        assert mesh.get_array().tolist() == expected.to_numpy().tolist()
    assert [tick.get_text() for tick in mesh.axes.get_yticklabels()] == ["1", "2", "∞"]


def test_a_border_stands_wherever_the_allocation_changes(table):
    level = {1: 0, 2: 1, INF: 2}
    cells = {(each.robust.uncertainty.budget, level[each.robust.uncertainty.p]): each.robust for each in table}
    expected = {
        (x + across / 2, y + up / 2)
        for (x, y), here in cells.items()
        for across, up in [(2, 0), (0, 1)]
        if not cells.get((x + across, y + up), here).allocation.equals(here.allocation)
    }
    borders = rh.plot.budget_map(table).collections[1].get_segments()
    assert {tuple(border.mean(axis=0)) for border in borders} == expected
    assert 0 < len(expected) < 17


def test_over_the_premium_each_cell_covers_its_own_premium(table):
    mesh = rh.plot.budget_map(table, x="premium").collections[0]
    edges = mesh.get_coordinates()[0, :, 0]
    for row in table.to_frame().itertuples():
        assert mesh.get_array()[[1, 2, INF].index(row.p), np.searchsorted(edges, row.premium_pct) - 1] == row.gap2_pct


def test_cells_without_a_proof_or_an_answer_are_marked():
    network, ball = rh.datasets.example()
    impossible = rh.sweep(network, ball, budgets=[0, 1000], constraints=rh.Capacity(12_000))
    [marks] = rh.plot.budget_map(impossible).lines
    assert marks.get_xydata().tolist() == [[1000, 0]] and marks.get_marker() == "x"
    skipped = rh.sweep(network, ball, budgets=[1, 2], time_limit=0)
    for x in "budget", "premium":
        assert rh.plot.budget_map(skipped, x=x).collections[0].get_array().mask.all()
    unproven = rh.GapTable([each.replace(robust=each.robust.replace(status="time_limit")) for each in impossible])
    assert [text.get_text() for text in rh.plot.budget_map(unproven).get_legend().get_texts()] == ["not proven"]


def test_a_value_must_be_a_numeric_column(table):
    with pytest.raises(rh.InputError, match=r'value is "status"\. Choose from .*gap1_pct'):
        rh.plot.budget_map(table, "status")


def test_many_norms_get_one_scale_of_colours():
    norms = [*np.linspace(4, 1, 13), INF]
    ax = rh.plot.sweep(rh.sweep(*rh.datasets.example(), budgets=[0, 1], norms=norms))
    greens = [line.get_color()[1] for line in ax.lines[::2]]
    assert len(greens) == 14 and (np.diff(greens) > 0).all()
    assert len(ax.get_legend().get_texts()) == 2
    assert ax.figure.axes[1].get_ylabel() == "p"
