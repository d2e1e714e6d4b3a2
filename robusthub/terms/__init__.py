"""The parts of the cost: the transport, and any further convex term."""

from .base import Plane, Term

__all__ = ["Plane", "Term"]
