"""Every picture in a journal's column."""

import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import robusthub as rh


@pytest.fixture(scope="module")
def subjects():
    network, ball = rh.datasets.example()
    both, region = rh.compare(network, ball), rh.datasets.random_region(8)
    table = rh.sweep(network, ball, budgets=[0, 0.1, 1, 100], norms=[1, 1.5, 2, 3, 4])
    return {
        "network": both.robust,
        "comparison": both,
        "sweep": table,
        "budget_map": table,
        "frontier": rh.frontier(network, ball),
        "loads": both,
        "hub_counts": [rh.locate(region, n_hubs, opening_cost=1) for n_hubs in (1, 2)],
        "backtest": rh.backtest({"robust": both.robust}, rh.datasets.example_history()),
    }


@pytest.mark.parametrize(
    "name", ["network", "comparison", "sweep", "budget_map", "frontier", "loads", "hub_counts", "backtest"]
)
def test_no_text_is_clipped_or_covered(subjects, name):
    figure = Figure((3.3, 2.7))
    canvas = FigureCanvasAgg(figure)
    ax = getattr(rh.plot, name)(subjects[name], ax=figure.subplots())
    canvas.draw()
    low, high = ax.get_xlim()
    ticks = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    texts = [ax.title, ax.xaxis.label, ax.yaxis.label, *ticks, *ax.texts, *ax.get_legend().get_texts()]
    boxes = {text: text.get_window_extent().padded(-1) for text in texts if text.get_text()}
    for text, box in boxes.items():
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    for one, other in itertools.combinations(boxes, 2):
        assert not boxes[one].overlaps(boxes[other]), (one, other)
    assert ax.bbox.height > 0.4 * figure.bbox.height
