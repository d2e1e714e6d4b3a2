"""The public names. `lazy_loader` reads this file, and so do type checkers."""

from . import datasets as datasets, plot as plot
from .conic.model import Model as Model, formulate as formulate
from .conic.rounding import (
    geometric_rounding as geometric_rounding,
    kleinberg_tardos_rounding as kleinberg_tardos_rounding,
)
from .conic.settings import Conic as Conic
from .constraints import Capacity as Capacity, MaxMoves as MaxMoves, hub_loads as hub_loads
from .errors import (
    InfeasibleError as InfeasibleError,
    InputError as InputError,
    Notice as Notice,
    SolveError as SolveError,
)
from .evaluate import WorstCase as WorstCase, worst_case as worst_case
from .free_hubs import FreeHubs as FreeHubs
from .history import History as History
from .io import (
    read_allocation as read_allocation,
    read_allowed as read_allowed,
    read_capacity as read_capacity,
    read_history as read_history,
    read_matrix as read_matrix,
    read_orlib as read_orlib,
    read_tables as read_tables,
    write_table as write_table,
)
from .location import locate as locate
from .network import Network as Network
from .region import Region as Region
from .reporting import Report as Report, report as report
from .reporting.side_by_side import SideBySide as SideBySide, side_by_side as side_by_side
from .solution import Solution as Solution
from .solving.solver import solve as solve
from .studies.alternatives import alternatives as alternatives
from .studies.backtesting.backtest import Backtest as Backtest, backtest as backtest
from .studies.backtesting.rolling import rolling_backtest as rolling_backtest
from .studies.calibration.calibrate import Calibration as Calibration, budget_for as budget_for, calibrate as calibrate
from .studies.calibration.simulate import simulate as simulate
from .studies.cases.legs import leg_loads as leg_loads
from .studies.cases.outages import outages as outages
from .studies.comparing.compare import compare as compare
from .studies.comparing.comparison import Comparison as Comparison
from .studies.comparing.gap_table import GapTable as GapTable
from .studies.comparing.sweep import gap_table as gap_table, sweep as sweep
from .studies.frontiers.frontier import Frontier as Frontier
from .studies.frontiers.tracing import frontier as frontier
from .uncertainty import (
    BoxedBall as BoxedBall,
    ConvexSet as ConvexSet,
    CVaR as CVaR,
    Ellipsoid as Ellipsoid,
    GammaBudget as GammaBudget,
    Hose as Hose,
    NormBall as NormBall,
    Scenarios as Scenarios,
    UncertainCosts as UncertainCosts,
    UncertaintySet as UncertaintySet,
    check_set as check_set,
)

__version__: str
