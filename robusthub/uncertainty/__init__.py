"""Sets of demands to protect against, one file a set."""

from .base import UncertaintySet
from .ellipsoid import Ellipsoid
from .gamma_budget import GammaBudget
from .norm_ball import NormBall
from .scenarios import Scenarios

__all__ = ["Ellipsoid", "GammaBudget", "NormBall", "Scenarios", "UncertaintySet"]
