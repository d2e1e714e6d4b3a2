"""Nominal and robust allocation of nodes to hubs.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that ``import robusthub`` and
``robusthub --help`` are quick.
"""

import lazy_loader

from . import moved

__version__ = "0.2.0"

__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
moved.stand_in_for_gone_modules()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
