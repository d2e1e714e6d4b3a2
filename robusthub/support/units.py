"""The words that label a planner's figures."""

from typing import Any, NamedTuple

from ..errors import InputError
from .display import amount
from .labels import printable, quote


class Units(NamedTuple):
    """Costs are in ``currency`` and demand is in ``unit``, both for each ``per``. Any of them may be empty."""

    currency: str = ""
    unit: str = ""
    per: str = ""

    @property
    def period(self) -> str:
        """The words that end a figure: "a week", "an hour" or "per 4 weeks". Empty without ``per``."""
        article = "an" if self.per.lower() == "hour" else "a" if self.per[:1].isalpha() else "per"
        return self.per and f"{article} {self.per}"

    def money(self, cost: float) -> str:
        """A cost with its labels: "1,234.50 EUR a week"."""
        return printable(" ".join(filter(None, [amount(cost), self.currency, self.period])))


def as_text(value: Any, name: str) -> str:
    """An argument that is a few words for a reader, or None for none."""
    if value is not None and not isinstance(value, str):
        raise InputError(f"{name} is {quote(value)}, a {type(value).__name__}. Give text.")
    return (value or "").strip()


def as_units(currency: Any, unit: Any, per: Any) -> Units:
    """The arguments of the same names."""
    return Units(as_text(currency, "currency"), as_text(unit, "unit"), as_text(per, "per"))
