"""Which column of a long table holds the values.

A column is taken in silence only if every word of its heading is known. Any other choice draws a notice, and where
two columns could be meant, the user is asked.
"""

import re
from collections.abc import Collection
from enum import Enum, auto

from ..options import VALUE_OPTIONS, Dialect, notice, option
from .columns import Records, is_fault, words
from .dates import are_dates
from .numbers import looks_numeric

_NOUNS = {
    "demand": "demand flow flows amount count volume quantity qty weight ton tons tonne tonnes tonnage kg lbs units "
    "packages parcels pieces pallets loads shipments orders passengers pax flights trips traffic teu w n",
    "distance": "distance distances dist km kilometres kilometers miles mi length c d",
    "sigma": "sigma std sd stdev stddev deviation",
}
# These count only where no noun above does.
_VAGUE = {"demand": "value total", "distance": "cost value time amount", "sigma": "value amount"}
# What may stand beside the noun in a known name: words that leave it the same quantity, and units.
_BESIDE_ANY = "total number num no of in per hour day week month year hourly daily weekly monthly yearly annual"
_BESIDE = {
    "demand": "gross net freight cargo first business economy class passenger trip shipment parcel package order "
    "flight pallet metric t kt g kgs lb kilograms pounds m m³ cbm l litres liters pcs",
    "distance": "road rail air driving travel m metres meters nm min minutes h hours",
    "sigma": f"standard dev {_NOUNS['demand']} t",
}
# Headings that name, place or date a row.
_KEY = re.compile(
    r"(.* )?(id|code|zip|zipcode|postcode|lat|lon|lng|latitude|longitude)( \d)?"
    r"|index|row|unnamed \d+|date|day|week|month|year|quarter|time|timestamp|period|scenario"
)
# Headings that most likely do, though "trip number" could be a number of trips.
_LIKELY_KEY = re.compile(
    r"no|nr|t|(.* )?(id|index|row|date|day|week|month|year|quarter|time|timestamp|period|scenario)( .*)?|(.* )?"
    r"(order|invoice|shipment|consignment|waybill|tracking|booking|ticket|trip|flight|train|route|line|vehicle|truck"
    r"|bike|customer|account|serial|ref|reference|record|document|item|part|station|stop|week) (no|nr|num|number)"
)
# Words for what is no demand. The longer ones count inside compounds too, as in "tripduration".
_OTHER_QUANTITY = re.compile(
    r".*(duration|delay|distance|price|category|minutes|seconds|type)s?|(air|travel|elapsed|trip|ride|lead)time"
    r"|(air)?fares?|costs?|fees?|tips?|tolls?|tax|(sur)?charges?|tariff|class|kind|status|mode|model|group|flag|priority"
    r"|rating|score|rank|gender|age|speed|mph|kmh|temp|temperature|hours?|hrs|mins?|secs?|days|late|wait|stops"
    r"|length|elapsed|weekday|dauer|durée|flight|percent(age)?|pct|share|ratio|rate|factor|limit|level|usd|eur|gbp"
    r"|dist|km|kilomet(re|er)s|miles|mileage|gate|phone|sku|(?!paid|.*[ulc]id$).{3,}id"
)
_SIGNS = str.maketrans({"%": " percent ", "$": " usd ", "€": " eur ", "£": " gbp ", "/": " per "})


class Heading(Enum):
    """What a column's heading says of its numbers."""

    KNOWN = auto()  # "Gross weight (kg)"
    PARTLY_KNOWN = auto()  # "Declared weight"
    VAGUE = auto()  # "Value"
    UNKNOWN = auto()  # "Crates"
    OTHER_QUANTITY = auto()  # "Fare"
    LIKELY_KEY = auto()  # "Order number"
    KEY = auto()  # "Order ID"


def heading_of(heading: object, kind: str) -> Heading:
    """What a heading says, to one who looks for the "demand", the "distance" or the "sigma"."""
    text = " ".join(words(str(heading).translate(_SIGNS))).replace("flow rate", "flow")
    said = text.split()
    nouns, vague = set(_NOUNS[kind].split()), set(_VAGUE[kind].split())
    rest = {word for word in said if not word.isdigit()} - {*_BESIDE_ANY.split(), *_BESIDE[kind].split()}
    # A "weight class" and a "weight per parcel" have known words, but are no weights to add up.
    is_whole = rest <= nouns | vague and not re.search(r"class$|per (?!hour|day|week|month|year)", text)
    if is_whole and nouns & set(said):
        return Heading.KNOWN
    if is_whole and vague & set(said):
        return Heading.VAGUE
    if _KEY.fullmatch(text):
        return Heading.KEY
    own = re.sub(r" (per|by|a|each) .*", "", text)
    if any(other in said for other in _NOUNS if other != kind and kind != "sigma"):
        return Heading.OTHER_QUANTITY
    if kind == "demand" and any(map(_OTHER_QUANTITY.fullmatch, own.split())) and not _LIKELY_KEY.fullmatch(own):
        return Heading.OTHER_QUANTITY
    if nouns & set(own.split()):
        return Heading.PARTLY_KNOWN if len(rest - nouns) <= 2 and "index" not in rest else Heading.UNKNOWN
    return Heading.LIKELY_KEY if _LIKELY_KEY.fullmatch(own) else Heading.UNKNOWN


def mostly_numeric(rows: Records, column: int) -> bool:
    """Whether a column holds numbers, or the errors that a spreadsheet shows in their place."""
    cells = rows.body.sample(column)
    return 2 * sum(looks_numeric(cell) or is_fault(cell) for cell in cells) > len(cells)


def value_column(rows: Records, kind: str, dialect: Dialect, taken: Collection[int]) -> int | None:
    """The column of the "demand", "distance" or "sigma"; None for a log of demand whose rows are counted."""
    name, is_demand = VALUE_OPTIONS[kind], kind == "demand"
    if is_demand and dialect.count_rows:
        return None
    if (given := getattr(dialect, name)) is not None:
        return rows.given(given, name)
    or_count = f"; or {option('count_rows', True)} to count the rows" if is_demand else ""
    free = [at for at in range(len(rows.headings)) if at not in taken]
    if not any(rows.headings) and len(free) == 1:
        return free[0]
    said = _candidates(rows, free, kind, min(taken))

    def headed(*kinds: Heading) -> list[int]:
        return [at for at in said if said[at] in kinds]

    rivals = (
        headed(Heading.KNOWN, Heading.PARTLY_KNOWN)
        or headed(Heading.VAGUE)
        or headed(Heading.UNKNOWN, Heading.OTHER_QUANTITY)
    )
    if not rivals and is_demand and (any(rows.headings) or not free):
        _notice_counting(rows, [at for at in free if _could_be_amounts(rows, at, kind, min(taken))])
        return None
    if len(rivals) != 1 or said[rivals[0]] is Heading.OTHER_QUANTITY:
        raise rows.undecided(rivals, name, or_count)
    [column] = rivals
    is_alone = headed(Heading.VAGUE, Heading.UNKNOWN, Heading.PARTLY_KNOWN) == rivals
    is_bare = said[column] is Heading.VAGUE and len(words(rows.headings[column])) == 1  # An "order value" is money.
    # A log needs no amounts, but a table of distances or of sigmas is given for its one column of numbers.
    if not (said[column] is Heading.KNOWN or (is_alone and (is_bare or not is_demand))):
        verb = "summed" if is_demand else "taken"
        notice(
            f"{rows.body.name}: column {rows.title(column)} is {verb} as the {kind}. "
            f"To confirm that or to choose another, give {option(name)}{or_count}."
        )
    return column


def _candidates(rows: Records, columns: list[int], kind: str, first_taken: int) -> dict[int, Heading]:
    """What the headings say of the columns that have numbers, or that should have them by their name."""
    said = {at: heading_of(rows.headings[at], kind) for at in columns if not _is_saved_index(rows, at, first_taken)}
    return {
        at: heading
        for at, heading in said.items()
        if heading is Heading.KNOWN or (mostly_numeric(rows, at) and not are_dates(rows.body.sample(at)))
    }


def _is_saved_index(rows: Records, column: int, first_taken: int) -> bool:
    return rows.headings[column] == "" and column < first_taken and any(rows.headings)


def _could_be_amounts(rows: Records, column: int, kind: str, first_taken: int) -> bool:
    """Whether a column has any numbers that are neither dates nor plainly keys."""
    if heading_of(rows.headings[column], kind) is Heading.KEY or _is_saved_index(rows, column, first_taken):
        return False
    cells = rows.body.sample(column)
    return 10 * sum(map(looks_numeric, cells)) > len(cells) and not are_dates(cells)


def _notice_counting(rows: Records, passed_over: list[int]) -> None:
    if passed_over:
        notice(
            f"{rows.body.name}: each row counts as 1, and the numbers in {rows.titles(passed_over)} are not used. "
            f"To confirm that, give {option('count_rows', True)}; to sum a column, {option('amount_column')}."
        )
