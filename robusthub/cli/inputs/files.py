"""From the input options to a region, and to a history if there is one."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from ... import datasets
from ...errors import InputError
from ...history import History
from ...io import read_matrix, read_orlib
from ...io.allocation import allowed_choices
from ...io.geography import Whereabouts
from ...io.history import read_dated_region
from ...io.options import Dialect
from ...io.tables import read_region
from ...network import Network
from ...region import Region
from ...support.labels import as_labels
from ..options import Options

logger = logging.getLogger("robusthub")

RATES = "collection_rate transfer_rate distribution_rate"
TABLE = "origin_column destination_column layout number_from decimal encoding skip_bad_rows transpose fill_down"
PERIODS = "period period_column day_first empty_periods since until exclude holidays"
PLACES = "distance coordinates distance_column node_column latitude_column longitude_column axes"


class Data(NamedTuple):
    """What the input files hold."""

    region: Region
    history: History | None = None


def read(options: Options, extra: Sequence[str], *, are_hubs: bool = False) -> Data:
    """Read the input. ``extra`` names places to keep even if they have no demand.

    If they ``are_hubs``, the region is good for no others: it may lack the distances that these never use.
    """
    rates = options.pick(RATES)
    if options.example:
        logger.info("The example: 36 real cities, with made-up demand.")
        return Data(datasets.example_region().replace(**rates))
    if options.orlib is not None:
        return Data(read_orlib(options.orlib, **options.pick("distance_scale distance_first"), **rates))
    hubs, allowed = as_labels(extra, "hubs") if are_hubs else (), allowed_choices(options.allowed, options.encoding)
    where, dialect = Whereabouts(options.distance, options.coordinates, extra, hubs, allowed), dialect_of(options)
    if options.demand is not None:
        return Data(read_region(options.demand, where, dialect, rates, tell_span=True))
    return Data(*read_dated_region(options.history, where, dialect, rates))


def dialect_of(options: Options) -> Dialect:
    """What the options say about the files."""
    return Dialect.of({name: value for name, value in vars(options).items() if value is not None})


def read_sigma(options: Options, region: Region | Network) -> Any:
    """The (n, n) table of ``--sigma``."""
    return read_matrix(options.sigma, region.nodes, **options.pick(f"{TABLE} sigma_column"))


def check(options: Options) -> None:
    """Refuse options that contradict each other, or that nothing would use."""
    sources = options.given("example orlib demand history")
    if len(sources) != 1:
        problem = f"{' and '.join(sources)} contradict each other" if sources else "The input is missing"
        raise InputError(f"{problem}. Give one of --example, --orlib, --demand and --history.")
    if options.orlib is None:
        options.refuse("distance_scale distance_first", "is for --orlib. Leave it out.")
    if options.example or options.orlib is not None:
        options.refuse(
            f"{PLACES} amount_column return_column count_rows number_from",
            f"is for --demand or --history, not {sources[0]}. Leave it out.",
        )
    if options.history is None:
        options.refuse(PERIODS, "is for --history. Leave it out.")
