"""The lists and ranges that are written in options."""

import csv
import io
from collections.abc import Iterable

from ...errors import InputError


def labels(text: str | None, flag: str) -> list[str]:
    """Names between commas, as in a line of CSV."""
    if text is None:
        return []
    one_line = " ".join(text.splitlines())
    cells = next(csv.reader([one_line], skipinitialspace=True))
    names = [cell.strip() for cell in cells]
    if not (names and all(names)):
        raise InputError(f"{flag} is {text!r}, which has an empty name. Give names between commas.")
    return names


def joined(items: Iterable[object]) -> str:
    """The inverse of `labels`."""
    line = io.StringIO()
    csv.writer(line).writerow(items)
    return line.getvalue().removesuffix("\r\n")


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
