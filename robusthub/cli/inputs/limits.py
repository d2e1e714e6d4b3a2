"""From options to the limits on an allocation."""

import logging
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from ...constraints import Capacity, MaxMoves
from ...errors import InputError
from ...io import read_allowed
from ...io.allocation import read_with_any_hubs
from ...io.capacity import numbers_by_label
from ...io.options import Dialect
from ...io.orlib import read_orlib_hub_data
from ...io.shape.numbers import is_number
from ...network import Network
from ...region import Region
from ...support import checks
from ...support.labels import quote
from ...terms.loads import COUNTS
from ..options import Options

logger = logging.getLogger("robusthub")


def check(options: Options) -> None:
    """Refuse options that nothing would use, and values that are wrong whatever the files hold."""
    if options.capacity is None:
        options.refuse(
            "capacity_counts capacity_at_forecast overflow_price", "needs --capacity. Give a number or a file."
        )
    if options.capacity_counts is not None:
        checks.choice(options.capacity_counts, "--capacity-counts", COUNTS)
    if options.max_moves is not None:
        checks.whole(options.max_moves, "--max-moves")


def with_allowed(options: Options, network: Network) -> Network:
    """The network with the choices that ``--allowed`` leaves."""
    if options.allowed is None:
        return network
    allowed = read_allowed(options.allowed, network, encoding=options.encoding)
    barred = int((network.allowed & ~allowed).sum())
    logger.info(f"Allowed hubs: {barred:,} of {network.allowed.sum():,} choices are barred.")
    return network.replace(allowed=allowed)


def constraints(options: Options, network: Network, today: Any = None) -> list[Capacity | MaxMoves]:
    """The ``constraints`` argument. ``today`` is the allocation in use, if the command has read it for its own sake."""
    limit = capacity(options, network)
    found: list[Capacity | MaxMoves] = [limit] if limit else []
    if options.max_moves is None:
        if today is None:
            options.refuse("allocation", "is for --max-moves here. Give both, or neither.")
        return found
    if today is None:
        if options.allocation is None:
            raise InputError("--max-moves counts moves from the allocation in use. Give it as --allocation FILE.")
        today = read_with_any_hubs(options.allocation, network, options.encoding)
    return [*found, MaxMoves(today, options.max_moves)]


def capacity(options: Options, place: Network | Region) -> Capacity | None:
    """The capacity that the options give: by hub for a network, and by node for a region."""
    if options.capacity is None:
        return None
    limit = number_for_each(options, options.capacity, "capacity", place)
    price = options.overflow_price
    return Capacity(
        limit,
        counts=options.capacity_counts or "outgoing",
        protected=not options.capacity_at_forecast,
        overflow_price=None if price is None else number_for_each(options, price, "overflow price", place),
    )


def number_for_each(options: Options, given: str, role: str, place: Network | Region) -> float | dict[Hashable, float]:
    """The value of the option that ``role`` names, such as "opening cost": one number, or some by hub or node."""
    flag = "--" + role.replace(" ", "-")
    labels, noun = (place.hubs, "hub") if isinstance(place, Network) else (place.nodes, "node")
    if given == "orlib":
        if options.orlib is None:
            raise InputError(f"{flag} orlib takes the numbers of the --orlib file. Give one, or a number or a file.")
        costs, capacities = read_orlib_hub_data(options.orlib)
        numbers = {"capacity": capacities, "opening cost": costs}.get(role)
        if numbers is None:
            raise InputError(f"{quote(options.orlib)} holds no {role}. Give {flag} a number or a file.")
        by_node = dict(zip(place.nodes, map(float, numbers), strict=True))
        return {label: by_node[label] for label in labels}
    try:
        number = float(given)
    except ValueError:
        if is_number(given) and not Path(given).exists():
            raise InputError(f"{flag} is {quote(given)}. Write a plain number, such as 1200 or 1200.5.") from None
        dialect = Dialect(decimal=options.decimal, encoding=options.encoding, hints=place.nodes)
        return numbers_by_label(given, role, labels, noun, dialect, place.nodes if noun == "hub" else ())
    return checks.number(number, flag, high=checks.LARGEST if role == "overflow price" else float("inf"))
