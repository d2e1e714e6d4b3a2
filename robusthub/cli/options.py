"""The options that every command shares, and the lists and ranges written in them."""

import csv
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from ..errors import InputError


def _option(text: str, metavar: str | None = None, *names: str) -> Any:
    return Option(*names, help=text, metavar=metavar, show_default=False)


def _flag(name: str, text: str) -> Any:
    return Option(name, help=text, show_default=False)


@dataclass(frozen=True)
class Options:
    """Each field is the option of the same name. None, or False, means that it was not given."""

    example: Annotated[
        bool, _flag("--example", "36 real cities with made-up demand. Other options override its parts.")
    ] = False
    orlib: Annotated[str | None, _option("A benchmark file: OR-Library's AP layout, or two matrices.", "FILE")] = None
    demand: Annotated[str | None, _option("A matrix or a long table: CSV, TSV or book.xlsx#sheet.", "FILE")] = None
    history: Annotated[
        str | None, _option("A dated long table, in place of --demand, --sigma and --budget.", "FILE")
    ] = None
    distance: Annotated[str | None, _option("Distances, as a matrix or a long table.", "FILE")] = None
    coordinates: Annotated[str | None, _option("Latitude and longitude, or x and y.", "FILE")] = None
    hubs: Annotated[str | None, _option('The hubs. Put a name with a comma in "double quotes".', "A,B,C")] = None
    collection_rate: Annotated[float | None, _option("Cost of a unit over a unit of distance, to a hub.", "RATE")] = (
        None
    )
    transfer_rate: Annotated[float | None, _option("The same between hubs.", "RATE")] = None
    distribution_rate: Annotated[
        float | None, _option("The same from a hub. Rates default to the file's, else 1.", "RATE")
    ] = None
    uniform_transfer: Annotated[bool, _flag("--uniform-transfer", "Set every inter-hub cost to the largest.")] = False
    allowed: Annotated[str | None, _option("Which hubs each node may use.", "FILE")] = None

    sigma: Annotated[str | None, _option("How far each lane may move, as a table like --demand.", "FILE")] = None
    sigma_ratio: Annotated[float | None, _option("Set sigma to R times the demand.", "R")] = None
    budget: Annotated[float | None, _option("The size of the set.", "Q")] = None
    p: Annotated[float | None, _option("The ball's norm, from 1 to inf. Default: 2.", "P", "--p")] = None
    set: Annotated[str | None, _option("A norm ball (default), or Bertsimas and Sim's set.", "ball|gamma")] = None
    period: Annotated[str | None, _option("How to group the dates of --history.", "day|week|month")] = None
    risk: Annotated[
        float | None, _option("The chance that a period may exceed the worst case. Default: 0.05.", "P")
    ] = None

    method: Annotated[str | None, _option("auto (default), exact, conic or paper.", "NAME")] = None
    solver: Annotated[str | None, _option("For conic and paper: CLARABEL (default), SCS, HIGHS...", "NAME")] = None
    time_limit: Annotated[float | None, _option("Give the best answer found by then.", "SECONDS")] = None
    seed: Annotated[int, _option("For rounding and local search. Default: 0.", "N")] = 0
    jobs: Annotated[int | None, _option("Processes for sweep and locate; -1 for one a core.", "N")] = None
    scheduler: Annotated[str | None, _option("Run sweep or locate on this Dask cluster.", "ADDRESS")] = None

    format: Annotated[str, _option("What to print: table (default), csv, json, markdown or latex.", "NAME")] = "table"
    output: Annotated[str | None, _option("Also write a .csv, .json, .md, .tex, .xlsx or .txt file.", "FILE")] = None
    plot: Annotated[str | None, _option("Draw a .png, .pdf or .svg picture.", "FILE")] = None
    quiet: Annotated[bool, _flag("--quiet", "No progress and no notes.")] = False

    distance_scale: Annotated[float | None, _option("Multiply the distances of --orlib.", "FACTOR")] = None
    distance_first: Annotated[bool, _flag("--distance-first", "The --orlib file has distances before flows.")] = False
    origin_column: Annotated[str | None, _option("A long table's origins: a name, or a number from 1.", "COLUMN")] = (
        None
    )
    destination_column: Annotated[str | None, _option("Its destinations.", "COLUMN")] = None
    amount_column: Annotated[str | None, _option("The amounts of --demand or --history.", "COLUMN")] = None
    count_rows: Annotated[bool, _flag("--count-rows", "Count each row as one unit of demand.")] = False
    distance_column: Annotated[str | None, _option("The values of --distance.", "COLUMN")] = None
    sigma_column: Annotated[str | None, _option("The values of --sigma.", "COLUMN")] = None
    node_column: Annotated[str | None, _option("The labels of --coordinates.", "COLUMN")] = None
    period_column: Annotated[str | None, _option("The dates or periods of --history.", "COLUMN")] = None
    axes: Annotated[str | None, _option("What coordinates with no header are.", "latlon|lonlat|xy")] = None
    layout: Annotated[
        str | None, _option("A long table, or a matrix with or without labels.", "long|labelled|bare")
    ] = None
    decimal: Annotated[str | None, _option("The decimal mark, where 1,234 could be either.", ".|,")] = None
    encoding: Annotated[str | None, _option("The code page of files that are not UTF-8, such as cp1254.", "NAME")] = (
        None
    )
    day_first: Annotated[bool | None, _flag("--day-first/--month-first", "How to read 01/02/2024.")] = None

    def given(self, names: str) -> list[str]:
        """Those of some fields that were given, as they are typed."""
        values = {name: getattr(self, name) for name in names.split()}
        return [
            "--" + name.replace("_", "-")
            for name, value in values.items()
            if value is not None and (value is not False or name == "day_first")
        ]

    def refuse(self, names: str, reason: str) -> None:
        """Raise InputError if one of these options was given."""
        if given := self.given(names):
            raise InputError(f"{given[0]} {reason}")

    def pick(self, names: str) -> dict[str, Any]:
        """Those of some fields that have a value, as keyword arguments."""
        return {name: getattr(self, name) for name in names.split() if getattr(self, name) is not None}


def labels(text: str | None, flag: str) -> list[str]:
    """Names between commas, as in a line of CSV."""
    names = (
        []
        if text is None
        else [name.strip() for name in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
    )
    if text is not None and not (names and all(names)):
        raise InputError(f"{flag} is {text!r}, which has an empty name. Give names between commas.")
    return names


def numbers(text: str, flag: str) -> list[float]:
    """Numbers between commas. An item may be a range, FROM:TO:COUNT or FROM:TO:COUNT:log."""
    import numpy as np

    found: list[float] = []
    for item in text.split(","):
        try:
            match item.strip().split(":"):
                case [one]:
                    found.append(float(one))
                case [low, high, count, *scale] if scale in ([], ["log"]) and 2 <= int(count) <= 100_000:
                    ends = float(low), float(high)
                    if not all(0 <= end < np.inf for end in ends) or (scale and 0 in ends):
                        raise ValueError
                    found += [
                        float(f"{each:.12g}") for each in (np.geomspace if scale else np.linspace)(*ends, int(count))
                    ]
                case _:
                    raise ValueError
        except ValueError:
            raise InputError(
                f"{flag}: {item!r} is not a number or a range. Write a list (0,1,10), a range with a count of 2 to "
                "100,000 (0:10:21), or a logarithmic one that starts above 0 (0.1:100:20:log)."
            ) from None
    return found


def counts(text: str) -> range:
    """One number of hubs, or a range such as 2-8."""
    low, dash, high = text.partition("-")
    try:
        if 1 <= int(low) <= int(high if dash else low):
            return range(int(low), int(high or low) + 1)
    except ValueError:
        pass
    raise InputError(f"--n-hubs is {text!r}. Give a number of 1 or more, or a rising range such as 2-8.")
