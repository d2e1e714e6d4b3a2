"""The command line. Until a command runs, it imports nothing heavy, so that ``--help`` is quick."""

from .app import main

__all__ = ["main"]
