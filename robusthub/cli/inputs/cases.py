"""From options to cases: the allocation in use, the size of a vehicle, and a table of them all."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Any

from ...errors import InfeasibleError, InputError
from ...io import read_allocation
from ...io.allocation import hubs_beyond, read_with_any_hubs
from ...network import Network, unbarred
from ...region import Region
from ...studies.cases.case import Case, NoAnswer, given_case, with_history
from ...studies.cases.legs import Vehicle, as_vehicle
from ...studies.cases.table import CaseTable
from ...support.labels import listing, quote
from ..options import Options
from ..options.lists import joined
from ..output import input_files
from . import calibration, files, hubs, limits

#: Options that change no figure.
UNLISTED = ("output", "plot", "format", "quiet", "jobs", "scheduler")


def vehicle(text: str | None) -> Vehicle | None:
    """The value of ``--vehicle``: one size, or sizes by kind of leg."""
    if text is None:
        return None
    try:
        pairs = [item.split("=") for item in text.split(",")]
        sizes = {kind.strip(): float(size) for kind, size in pairs} if "=" in text else float(text)
    except ValueError:
        raise InputError(
            f"--vehicle is {quote(text)}. Give a size such as 24, or sizes by kind such as transfer=24,collection=8."
        ) from None
    if isinstance(sizes, dict) and len(sizes) < len(pairs):
        raise InputError(f"--vehicle is {quote(text)}, which names a kind twice. Give each once.")
    return as_vehicle(sizes, "--vehicle")


def read_with_hubs_in_use(options: Options, extra: Sequence[str], allocations: Iterable[str]) -> files.Data:
    """The input, with the ``extra`` places and the hubs of some allocation files, even if they have no demand."""
    data = files.read(options, extra)
    depots = [hub for each in allocations for hub in hubs_beyond(each, data.region.nodes, options.encoding)]
    return files.read(options, [*extra, *depots]) if depots else data


def with_hubs_in_use(options: Options, region: Region) -> Options:
    """The options, with the hubs that ``--allocation`` uses as ``--hubs``."""
    used = set(read_with_any_hubs(options.allocation, region, options.encoding))
    return dataclasses.replace(options, hubs=joined(node for node in region.nodes if node in used))


def opening_cost_of(options: Options, given: Any, network: Network) -> float:
    """What all of a network's hubs cost to open, by the value of ``--opening-cost``."""
    if given is None:
        return 0.0
    costs = limits.number_for_each(options, given, "opening cost", network)
    if not isinstance(costs, dict):
        return costs * len(network.hubs)
    if missing := [hub for hub in network.hubs if hub not in costs]:
        raise InputError(f"--opening-cost: nothing for {listing(missing)}. Give a cost for each hub.")
    return sum(costs.values())


def standing(
    name: str, options: Options, region: Region, uncertainty: Any, opening_cost: Any, allocation: Any = None
) -> Case:
    """An allocation, by default ``--allocation``, on the network of ``--hubs``. It stands even if a hub is too far."""
    try:
        network, too_far = hubs.with_hubs(options, region), ""
    except InfeasibleError as error:
        network, too_far = hubs.with_hubs(dataclasses.replace(options, max_distance=None), region), str(error)
    network = limits.with_allowed(options, network)
    if allocation is None:
        allocation = read_allocation(options.allocation, unbarred(network), encoding=options.encoding)
    capacity, opening = limits.capacity(options, network), opening_cost_of(options, opening_cost, network)
    case = given_case(name, network, allocation, uncertainty, capacity, opening, options.criterion or "worst")
    return case.replace(fits=False, note=f"{too_far}\n{case.note}".strip()) if too_far else case


def table(
    options: Options, cases: Iterable[Case | NoAnswer], sizes: Vehicle | None, data: files.Data, **own: Any
) -> CaseTable:
    """The cases of one command, with the options that were given. ``own`` are the command's own."""
    given = [*typed(options), *((key, value) for key, value in own.items() if value is not None)]
    inputs = tuple(("", key.removeprefix("--").replace("-", "_"), str(value)) for key, value in given)
    counted_in = calibration.history_of(options, data.history) if sizes else None
    return CaseTable(tuple(with_history(case, counted_in) for case in cases), sizes, inputs=inputs)


def typed(options: Options) -> Iterator[tuple[str, object]]:
    """The options that were given. A result may be mailed, so it names its files but not their folders."""
    paths = input_files(options)
    for field in (field for group in Options.__bases__ for field in dataclasses.fields(group)):
        flag, given = "--" + field.name.replace("_", "-"), getattr(options, field.name)
        if field.name in UNLISTED or given == field.default:
            continue
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, bool):
                yield flag, "yes" if value else "no"
            elif isinstance(value, float):
                yield flag, f"{value:.12g}"
            else:
                yield flag, PurePath(value).name if value in paths else value
