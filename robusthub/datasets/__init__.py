"""An example, and seeded random instances."""

from .europe import example, example_region
from .generators import random_network, random_region

__all__ = ["example", "example_region", "random_network", "random_region"]
