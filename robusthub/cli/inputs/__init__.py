"""From options to a region, a network, a set of demands and a method."""

from collections.abc import Sequence
from typing import Any

from ...network import Network
from ...region import Region
from ..options import Options
from . import files, hubs, limits, sets


def check(options: Options) -> None:
    """Refuse options that contradict each other, before any file is read."""
    files.check(options)
    sets.check(options)


def read(options: Options, extra: Sequence[str] | None = None) -> files.Data:
    """The checked input. ``extra`` names places to keep even if they have no demand: by default, the hubs."""
    check(options)
    return files.read(options, hubs.named(options), are_hubs=True) if extra is None else files.read(options, extra)


def network(options: Options, region: Region) -> Network:
    """A region with the hubs and the allowed choices that the options give."""
    return limits.with_allowed(options, hubs.with_hubs(options, region))


def problem(
    options: Options, data: files.Data | None = None, *, needed: bool = True, with_budget: bool = True
) -> tuple[Network, Any]:
    """The network and the set of a command that does not choose the hubs. ``data`` is the input, if it is read."""
    data = data or read(options)
    return sets.uncertain(options, network(options, data.region), data.history, needed=needed, with_budget=with_budget)
