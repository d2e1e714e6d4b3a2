"""A long table with dates or periods, as a history."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..history import History
from ..region import Region
from ..support.display import amount, count
from ..support.labels import Labels, as_labels, quote
from ..support.stack import Stack, check_size
from .geography import Whereabouts, located
from .options import Columns, Dialect, logger, option
from .values.long_table import LongTable, read_lanes
from .values.periods import last_excluded_date, periods_of, selected


def read_history(
    source: Any,
    nodes: Any = None,
    *,
    period: str | None = None,
    period_column: Columns | None = None,
    day_first: bool | None = None,
    empty_periods: str | None = None,
    since: Any = None,
    until: Any = None,
    exclude: Any = None,
    holidays: str | None = None,
    origin_column: str | int | None = None,
    destination_column: str | int | None = None,
    amount_column: str | int | None = None,
    return_column: str | int | None = None,
    count_rows: bool = False,
    fill_down: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> History:
    """Read demand period by period from a log.

    Time and memory follow the rows of the log, however many nodes and periods it has.

    Parameters
    ----------
    source
        A long table with a column of dates or periods, or with a column of amounts for each period. It is a path,
        a part of a file such as ``"book.xlsx#sheet"``, or a DataFrame. A pattern, a list or a folder of Parquet
        files makes one log.
    nodes
        The labels of the nodes, in order. By default those of the table.
    period
        "day", "week" (from Monday) or "month" groups the dates. An incomplete first or last group is left
        out, with a `Notice`. By default each distinct value is a period.
    period_column
        The column of the dates, or a list of those of the year, the month and perhaps the day.
    day_first
        Whether 01/02/2024 is in February. It is needed only if no date tells.
    empty_periods
        Whether a day, week or month with no rows is "zero" demand, or no data to "skip". By default, where the
        dates are grouped, it is zero, with a `Notice`.
    since, until
        The first and the last date to keep.
    exclude
        Dates to leave out: a date, a range such as ``"2024-12-23..2025-01-03"``, or a list of those.
    holidays
        A country's code, such as "US" or "DE-BY". Its public holidays are left out.
    origin_column, destination_column
        The columns of a long table's two ends. A column is given by its heading, or by its number from 1.
    amount_column
        The column of the amounts.
    return_column
        A second column of amounts, for the way from the destination back to the origin.
    count_rows
        Count each row as one unit of demand, whatever numbers it holds.
    fill_down
        In a long table, an empty origin, destination or date stands for the one above it.
    decimal
        The decimal mark, "." or ",", for a file in which 1,234 could be either.
    encoding
        The code page of a file that is not UTF-8, such as "cp1254". By default it is inferred, with a `Notice`.
    skip_bad_rows
        Leave out the rows that cannot be used or that name none of the ``nodes``, with a `Notice`.

    Returns
    -------
    History
        The demand of each period, the oldest first.

    Raises
    ------
    InputError
        If the table cannot be read, could be read in two ways, or leaves no whole period.

    Warns
    -----
    Notice
        For whatever was assumed or left out, such as periods that are no dates.

    Examples
    --------
    >>> import pandas as pd, robusthub as rh
    >>> log = pd.DataFrame({"date": ["2026-03-02 08:15", "2026-03-03 09:05"], "from": "Ash", "to": "Elm", "kg": [4, 6]})
    >>> history = rh.read_history(log, period="day")
    >>> history.periods, float(history.mean.loc["Ash", "Elm"])
    (('2026-03-02', '2026-03-03'), 5.0)
    """
    dialect = Dialect.of(locals())
    if nodes is None:
        lanes = _read_log(source, dialect).sound(dialect)
        return _history(lanes, lanes.labels, dialect)
    nodes = as_labels(nodes, "nodes")
    lanes = _read_log(source, replace(dialect, hints=nodes))
    return _history(lanes.within(nodes).sound(dialect), nodes, dialect)


def read_dated_region(
    source: Any, where: Whereabouts, dialect: Dialect, rates: dict[str, float]
) -> tuple[Region, History]:
    """A history, and the region of its mean demand, from one reading of the log."""
    dialect = replace(dialect, hints=(*where.extra_nodes, *where.hubs))
    lanes, geography = located(_read_log(source, dialect, where.are_in_rows(dialect)), where, dialect)
    history = _history(lanes, lanes.labels, dialect)
    mean = np.pad(history.stack.mean(), (0, len(geography.nodes) - len(lanes.labels)))
    logger.info(
        f"Read {count(len(mean), 'node')}, {count(np.count_nonzero(mean), 'lane')}, total demand "
        f"{amount(mean.sum())}: the history's mean."
    )
    return geography.region(mean, **rates), history


def _read_log(source: Any, dialect: Dialect, with_places: bool = False) -> LongTable:
    lanes = read_lanes(source, "history", dialect, with_places)
    assert isinstance(lanes, LongTable)
    return selected(lanes, dialect)


def _history(lanes: LongTable, nodes: Labels, dialect: Dialect) -> History:
    periods, of_row = periods_of(lanes, dialect)
    n = len(nodes)
    is_kept = of_row >= 0
    check_size(int(is_kept.sum()), f"The history of {lanes.name}", f"Read less of it, with {option('since')}.")
    kept = slice(None) if is_kept.all() else is_kept
    stack = _summed(lanes.values[kept], of_row[kept], lanes.cells(nodes)[kept], len(periods), n)
    logger.info(
        f"History: {count(len(periods), dialect.period or 'period')} from {quote(periods[0])} to "
        f"{quote(periods[-1])}, total demand {amount(stack.matrix.sum())}: {lanes.name}, {lanes.form}."
    )
    return History(stack, nodes=nodes, periods=periods).leaving_out_until(last_excluded_date(lanes, dialect))


def _summed(amounts: np.ndarray, periods: np.ndarray, lanes: np.ndarray, m: int, n: int) -> Stack:
    """The rows added up by period and lane. Where they are about as many as those pairs, counting beats sorting."""
    if m * n * n > 2 * len(amounts):
        return Stack.summed(amounts, periods, lanes, m, n)
    return Stack.of(np.bincount(periods * (n * n) + lanes, amounts, m * n * n).reshape(m, n, n))
