"""Periods that the user leaves out are no data, and a dated log is not added up without a word."""

import datetime as dt

import pandas as pd
import pytest

import robusthub as rh

from .support import solve, totals

DAYS = pd.date_range("2024-12-02", "2025-01-12")  # Six whole weeks.


def log(days=DAYS):
    return pd.DataFrame({"date": days, "origin": "Ash", "destination": "Elm", "tons": 1})


@pytest.mark.parametrize("options", [{}, {"period": "day"}, {"empty_periods": "zero"}])
@pytest.mark.parametrize(
    ("selection", "lacking"),
    [
        ({"since": "2024-12-04", "until": dt.date(2025, 1, 11)}, ["2024-12-02", "2024-12-03", "2025-01-12"]),
        ({"until": "2024-Q4"}, DAYS[30:]),
        ({"since": 2025}, DAYS[:30]),
        ({"exclude": "2024-W52"}, DAYS[21:28]),
        ({"exclude": "2024-12-05, 2024-12-30..2025-01"}, [DAYS[3], *DAYS[28:]]),
        ({"exclude": [DAYS[0], (DAYS[5], "2024-12-08")]}, [DAYS[0], DAYS[5], DAYS[6]]),
        ({"exclude": DAYS[4:9]}, DAYS[4:9]),
        ({"holidays": "us"}, ["2024-12-25", "2025-01-01"]),
        ({"holidays": "DE-BY"}, ["2024-12-25", "2024-12-26", "2025-01-01", "2025-01-06"]),
    ],
)
def test_days_are_left_out_and_never_zero(selection, lacking, options):
    kept = DAYS.difference(pd.DatetimeIndex(lacking))
    assert totals(log(), **selection, **options) == dict.fromkeys(kept.strftime("%Y-%m-%d"), 1)


def test_an_ordinary_sunday_is_no_holiday_in_sweden():
    assert "2024-12-08" in totals(log(), holidays="SE")


def test_a_week_that_loses_a_day_goes_whole():
    weeks = ["2024-12-02", "2024-12-09", "2024-12-16", "2025-01-06"]
    assert totals(log(), period="week", holidays="US") == dict.fromkeys(weeks, 7)
    assert totals(log(DAYS[::7]), holidays="US") == dict.fromkeys(weeks, 1)
    assert len(totals(log(DAYS[DAYS.day_of_week < 5]), period="week", exclude="2024-12-08")) == 6
    with pytest.warns(rh.Notice, match="incomplete week of 2024-12-02"):
        assert len(totals(log(), period="week", since="2024-12-04")) == 5


def test_months():
    months = log(pd.date_range("2024-01-01", periods=4, freq="MS"))
    assert list(totals(months, period="month", exclude="2024-02-14", until="2024-03-01")) == ["2024-01", "2024-03"]
    with pytest.raises(rh.InputError, match="--holidays.*for days or weeks"):
        totals(months, holidays="FR")


def test_named_periods():
    seasons = log(["spring", "summer", "autumn", "winter"]).rename(columns={"date": "scenario"})
    assert list(totals(seasons, since="Summer", exclude="autumn")) == ["summer", "winter"]
    years = log([2020, 2021, 2022, 2024]).rename(columns={"date": "year"})
    assert totals(years, exclude=2021, empty_periods="zero") == {"2020": 1, "2022": 1, "2023": 0, "2024": 1}
    with pytest.raises(rh.InputError, match='Did you mean "winter"'):
        totals(seasons, until="wintr")


def test_rows_that_are_left_out_need_not_be_sound(write):
    rows = "".join(f"2025-03-0{day},Ash,Elm,{day}\n" for day in (2, 3, 4))
    name = write(f"date,from,to,tons\n1900-01-01,Ash,Gone,1\n2025-03-01,Ash,Elm,x\n{rows}2025-03-05,Ash,Elm,y\n")
    result = solve(f"--history {name} --coordinates places.csv --hubs Ash --since 2025-03-02 --exclude 2025-03-05")
    assert result.exit_code == 0 and "total demand 9.00" in result.stderr, result.stderr
    with pytest.raises(rh.InputError, match='line 7.*"y".*1 of 4 rows'):
        totals(name, since="2025-03-02")


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"since": "12/03/2024"}, 'since: "12/03/2024" is not a date'),
        ({"until": "2024-02-30"}, 'until: "2024-02-30" is not a date'),
        ({"since": "2026"}, "2024-12-02 to 2025-01-12, and none is left.*--since"),
        ({"exclude": "2025-01-03..2024-12-23"}, "ends before it begins"),
        ({"exclude": ("2024-12-23", "2025-01-03")}, "two dates or a range"),
        ({"holidays": "Narnia"}, "ISO 3166"),
        ({"holidays": "DE-XX"}, "parts of DE"),
    ],
)
def test_a_bad_selection(selection, message):
    with pytest.raises(rh.InputError, match=message):
        totals(log(), **selection)


def test_an_exclusion_outside_the_log_draws_a_notice():
    with pytest.warns(rh.Notice, match='"2023-12-25" is excluded, but the dates run from 2024-12-02'):
        assert len(totals(log(), exclude="2023-12-25")) == 42


@pytest.mark.parametrize(
    ("heading", "stamps", "span"),
    [
        ("shipped", ["2025-03-09 10:00", "2025-01-02 08:00"], "2025-01-02 to 2025-03-09"),
        ("year,month", ["2024,11", "2025,2"], "2024-11-01 to 2025-02-01"),
        ("date", ["01/02/2025", "03/02/2025"], '"01/02/2025" to "03/02/2025"'),
        ("date", ["2025-01-02", "2025-01-02"], None),
    ],
)
def test_a_dated_log_as_demand_draws_a_notice(write, heading, stamps, span):
    for at, stamp in enumerate(stamps):
        write(f"{heading},from,to,tons\n{stamp},Ash,Elm,1\n", f"log{at}.csv")
    said = solve("--demand 'log*.csv' --coordinates places.csv --hubs Ash").stderr
    assert (f"has dates from {span}" in said and "--history" in said) if span else "--history" not in said
