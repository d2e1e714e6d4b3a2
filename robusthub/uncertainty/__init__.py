"""Sets of demands, or of costs, to protect against. One file a set."""

from .base import UncertaintySet
from .boxed_ball import BoxedBall
from .check import check_set
from .convex_set import ConvexSet
from .cvar import CVaR
from .ellipsoid import Ellipsoid
from .gamma_budget import GammaBudget
from .hose import Hose
from .norm_ball import NormBall
from .scenarios import Scenarios
from .uncertain_costs import UncertainCosts

__all__ = [
    "BoxedBall",
    "CVaR",
    "ConvexSet",
    "Ellipsoid",
    "GammaBudget",
    "Hose",
    "NormBall",
    "Scenarios",
    "UncertainCosts",
    "UncertaintySet",
    "check_set",
]
