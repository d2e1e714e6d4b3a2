"""Options that name the input, and that say how to read it."""

from dataclasses import dataclass
from typing import Annotated

from .declare import flag, option


@dataclass(frozen=True)
class Sources:
    heading = "Input"

    example: Annotated[
        bool, flag("--example", "36 real cities with made-up demand. Other options override its parts.")
    ] = False
    orlib: Annotated[str | None, option("A benchmark file: OR-Library's AP layout, or two matrices.", "FILE")] = None
    demand: Annotated[
        list[str] | None,
        option(
            "A log, a long table or a matrix: CSV, Parquet, book.xlsx#sheet... Repeat it, or quote a pattern.", "FILE"
        ),
    ] = None
    history: Annotated[
        list[str] | None,
        option("A dated log, in place of --demand, --sigma and --budget. It too may be several.", "FILE"),
    ] = None
    distance: Annotated[str | None, option("Distances, as a matrix or a long table.", "FILE")] = None
    coordinates: Annotated[str | None, option("Latitude and longitude, or x and y.", "FILE")] = None


@dataclass(frozen=True)
class Reading:
    heading = "How to read the files"

    skip_bad_rows: Annotated[bool, flag("--skip-bad-rows", "Leave out rows that cannot be used, and say so.")] = False
    distance_scale: Annotated[float | None, option("Multiply the distances of --orlib.", "FACTOR")] = None
    distance_first: Annotated[bool, flag("--distance-first", "The --orlib file has distances before flows.")] = False
    origin_column: Annotated[str | None, option("A long table's origins: a name, or a number from 1.", "COLUMN")] = None
    destination_column: Annotated[str | None, option("Its destinations.", "COLUMN")] = None
    amount_column: Annotated[str | None, option("The amounts of --demand or --history.", "COLUMN")] = None
    return_column: Annotated[str | None, option("The amounts that go back, beside those that go.", "COLUMN")] = None
    transpose: Annotated[bool, flag("--transpose", "A matrix of demand or sigma has destinations down the side.")] = (
        False
    )
    fill_down: Annotated[bool, flag("--fill-down", "An empty origin, destination or date is the one above it.")] = False
    count_rows: Annotated[bool, flag("--count-rows", "Count each row as one unit of demand.")] = False
    distance_column: Annotated[str | None, option("The values of --distance.", "COLUMN")] = None
    sigma_column: Annotated[str | None, option("The values of --sigma.", "COLUMN")] = None
    node_column: Annotated[str | None, option("The labels of --coordinates.", "COLUMN")] = None
    latitude_column: Annotated[
        str | None, option("The latitudes of --coordinates; in a log, both ends', as from_lat,to_lat.", "COLUMN")
    ] = None
    longitude_column: Annotated[str | None, option("The longitudes, likewise.", "COLUMN")] = None
    period: Annotated[str | None, option("How to group the dates of --history.", "day|week|month")] = None
    period_column: Annotated[str | None, option("The dates or periods of --history; or year,month,day.", "COLUMN")] = (
        None
    )
    empty_periods: Annotated[
        str | None, option("Whether a period with no rows is no demand or no data.", "zero|skip")
    ] = None
    since: Annotated[str | None, option("The first date of --history to use.", "DATE")] = None
    until: Annotated[str | None, option("The last date of --history to use.", "DATE")] = None
    exclude: Annotated[
        list[str] | None, option("Dates of --history to leave out, as 2024-05-01,2024-12-23..2025-01-03.", "DATES")
    ] = None
    holidays: Annotated[str | None, option("Leave out a country's public holidays, as US or DE-BY.", "CODE")] = None
    axes: Annotated[str | None, option("What two coordinates are, where no heading tells.", "latlon|lonlat|xy")] = None
    layout: Annotated[str | None, option("A long table, or a matrix with or without labels.", "long|labelled|bare")] = (
        None
    )
    number_from: Annotated[int | None, option("The first node of a matrix with no labels. By default 0.", "0|1")] = None
    decimal: Annotated[str | None, option("The decimal mark, where 1,234 could be either.", ".|,")] = None
    encoding: Annotated[str | None, option("The code page of files that are not UTF-8, such as cp1254.", "NAME")] = None
    day_first: Annotated[bool | None, flag("--day-first/--month-first", "How to read 01/02/2024.")] = None
