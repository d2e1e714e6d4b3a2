"""robusthub allocates each node of a network to one hub, for a forecast of demand or against a whole set of demands.

A `Network` holds the demand, the hubs and the unit costs. `read_tables` makes one from your files. `solve` proves the
best allocation, for the forecast or against a set such as a `NormBall`:

>>> import robusthub as rh
>>> network, ball = rh.datasets.example()
>>> rh.solve(network, ball).status
'optimal'

`compare` sets the two side by side. Gap1 is what the robust allocation costs extra at the forecast, and Gap2 what the
nominal one costs extra in its worst case. `sweep` and `frontier` do so over many budgets:

>>> rh.compare(network, ball)
Comparison(Gap1 1.66%, Gap2 1.88%, 3 nodes moved, optimal)
>>> len(rh.frontier(network, ball).breakpoints)
5

A `Capacity` limits each hub's load, or lets it overflow at a price. `calibrate` fits a set to a `History`, and
`rolling_backtest` tests its promise:

>>> fitted = rh.calibrate(network, rh.datasets.example_history(), horizon=1)
>>> overtime = rh.Capacity({"Paris": 9000}, overflow_price=2000)
>>> rh.solve(fitted.network, fitted.uncertainty, constraints=overtime, criterion="mean").criterion
'mean'

`locate` chooses the hubs of a `Region` too, and `formulate` gives the model in CVXPY:

>>> len(rh.locate(rh.datasets.example_region(), 3).network.hubs)
3
>>> rh.formulate(network).formulation
'lp3'

`report` and `side_by_side` write pages for others to read, and `robusthub.plot` draws every result. ``help`` on any of
these names gives its parameters and an example.
"""

# The public names are listed in __init__.pyi. Each is imported on first use, so that `robusthub --help` is quick.
import lazy_loader

from . import moved

__version__ = "0.3.0"

__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
moved.stand_in_for_gone_modules()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
