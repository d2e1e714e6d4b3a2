"""A known log, written in drawn layouts, forms of date and formats, is never read wrongly in silence."""

import bz2
import collections
import csv
import datetime as dt
import gzip
import io
import json
import lzma
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import robusthub as rh

LABELS = [
    ["Ash", "Elm", "Oak", "Yew"],
    ["Zürich", "São Paulo", "Washington, DC", "NA"],
    ["00501", "02134", "10001", "0E8"],
    [3, 12, 7, 40],
    [2**60 + at for at in range(4)],
]
ENDS = [("origin", "destination"), ("From City", "To City"), ("start_station", "end_station"), ("mistä", "mihin")]
AMOUNTS = ["tons", "Weight (kg)", "trip_count", "crates", "movers_number", "declared weight", "Menge", "value"]
#: Further columns, none of which is the amount.
DECOYS = ["order_id", "fare", "Percent late from heavy traffic", "weight class", "dock", "distance_km", "order number"]
#: Forms that are read in silence once a day above 12 occurs, and forms that leave something open.
PLAIN_DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%a %Y/%m/%d", "%d%b%Y"]
OPEN_DATES = ["%d/%m/%y", "%y/%m/%d", "%y-%b-%d", "%d-%b-%y", "%b %d", "%d-%m-%y", "%Y. %m/%d", "%m/%d/%y", "%b %d-%y"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw_log(rng):
    """{(day, origin, destination): amount}, in the order of the days."""
    nodes, start = pick(rng, LABELS), dt.date(2019, 1, 1) + dt.timedelta(int(rng.integers(2500)))
    step, scale = pick(rng, [1, 1, 7, 30]), pick(rng, [9, 5000])
    log = {}
    for at in range(rng.integers(2, 9)):
        for _ in range(rng.integers(1, 4)):
            i, j = rng.choice(4, 2, replace=False)
            log[start + dt.timedelta(at * step), nodes[i], nodes[j]] = int(rng.integers(4, 4 * scale)) / 4
    return log


def draw_dates(rng, is_typed):
    """The headings of the columns that say when, and the function that gives a day's cells."""
    kind = pick(rng, ["plain", "plain", "open", "serial", "parts", "typed" if is_typed else "plain"])
    if kind == "parts":
        century = pick(rng, [10_000, 100])
        return ["Year", "Month", "Day"], lambda day: [day.year % century, day.month, day.day]
    spelling = pick(rng, PLAIN_DATES if kind == "plain" else OPEN_DATES)
    spell = {"serial": lambda day: (day - dt.date(1899, 12, 30)).days, "typed": lambda day: day}
    return [pick(rng, ["date", "Ship date", "day"])], lambda day: [spell.get(kind, lambda _: f"{day:{spelling}}")(day)]


def draw_table(rng, log, is_typed):
    """The header, the rows, and the options that a user would know to give."""
    ends, (when, cells) = pick(rng, ENDS), draw_dates(rng, is_typed)
    options = {"origin_column": ends[0], "destination_column": ends[1]} if ends == ENDS[-1] else {}
    layout = pick(rng, ["long", "long", "wide", "outline", "both ways"])
    if layout == "wide" and len(when) == 1:
        days, lanes = dict.fromkeys(day for day, *_ in log), dict.fromkeys(key[1:] for key in log)
        rows = [[*lane, *(log.get((day, *lane), 0.0) for day in days)] for lane in lanes]
        return [*ends, *(str(cells(day)[0]) for day in days)], rows, options
    header, rows = [*when, *ends, pick(rng, AMOUNTS)], [[*cells(day), i, j, log[day, i, j]] for day, i, j in log]
    if layout == "outline":
        for row, above in zip(rows[:0:-1], rows[-2::-1], strict=True):
            row[-3] = None if row[-3] == above[-3] else row[-3]
        options["fill_down"] = bool(rng.integers(2))
    if layout == "both ways":
        header, rows = [*header, "back"], [[*row[:-3], row[-2], row[-3], 0.0, row[-1]] for row in rows]
        options |= {"return_column": "back"}
    for decoy in rng.choice(DECOYS, rng.integers(3), replace=False).tolist():
        header, rows = [*header, decoy], [[*row, int(rng.integers(1, 900))] for row in rows]
    order = rng.permutation(len(header)) if rng.integers(2) else range(len(header))
    return [header[at] for at in order], [[row[at] for at in order] for row in rows], options


def as_text(rng, header, rows):
    comma = lambda number: f"{number:_.2f}".replace(".", ",").replace("_", ".")  # noqa: E731
    spell, text = pick(rng, [str, str, "{:,.2f}".format, comma]), io.StringIO()
    title = pick(rng, [[], [["Shipments, all modes"], []], [["Exported", "2026-01-05"]]])
    body = [[spell(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    writer = csv.writer(text, delimiter=pick(rng, ",;\t|"), lineterminator=pick(rng, ["\n", "\r\n"]))
    writer.writerows([*title, header, *body, *pick(rng, [[], [["Source: our own count"]]])])
    content = text.getvalue().encode(pick(rng, ["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return pick(rng, [bytes, bytes, gzip.compress, bz2.compress, lzma.compress])(content)


def as_xlsx(_, header, rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in header, *rows:  # A spreadsheet keeps 15 digits of a number.
        book.active.append([str(cell) if isinstance(cell, int) and cell > 1e15 else cell for cell in row])
    book.save(content)
    return content.getvalue()


def as_parquet(_, header, rows):
    return pd.DataFrame(rows, columns=header, dtype=object).to_parquet()


def as_json(_, header, rows):
    return json.dumps([dict(zip(header, row, strict=True)) for row in rows], default=str).encode()


def outcome(rng):
    log, save = draw_log(rng), pick(rng, [as_text, as_text, as_text, as_xlsx, as_parquet, as_json])
    header, rows, options = draw_table(rng, log, save is not as_text)
    Path("log.dat").write_bytes(save(rng, header, rows))
    with warnings.catch_warnings(record=True, action="always") as notices:
        try:
            history = rh.read_history("log.dat", **options)
        except rh.InputError:
            return "refused"
    periods, nodes = history.periods, list(map(str, history.nodes))
    read = {(periods[t], nodes[i], nodes[j]): history.demands[t, i, j] for t, i, j in np.argwhere(history.demands)}
    is_right = read == {tuple(map(str, key)): amount for key, amount in log.items()}
    assert is_right or notices, (header, rows, options, read)
    assert all(each.category is rh.Notice for each in notices)
    return "told" if notices else "right"


@pytest.mark.draws(4)
@pytest.mark.usefixtures("write")
def test_a_log_is_read_rightly_or_with_a_notice_or_an_error(seed):
    rng = np.random.default_rng(seed)
    outcomes = collections.Counter(outcome(rng) for _ in range(60))
    assert outcomes["right"] >= 5 and outcomes["refused"] <= 35, outcomes  # Refusing everything would pass otherwise.
