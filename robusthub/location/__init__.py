"""Choosing the hubs as well as the allocation."""

from .locator import locate

__all__ = ["locate"]
