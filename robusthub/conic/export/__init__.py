"""A model as a file for other solvers: LP, MPS or CBF."""

from .formats import EXTENSIONS, write_model

__all__ = ["EXTENSIONS", "write_model"]
