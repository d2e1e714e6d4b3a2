"""Dates in any spelling, in several columns or in the headings; and periods with no rows."""

import pandas as pd
import pytest

import robusthub as rh

from .support import solve, totals

DAYS = pd.date_range("2025-01-10", "2025-01-14")
DAY_FIRST = [
    *("%a %d/%m/%Y", "%A, %d.%m.%Y %H:%M", "%d/%m/%Y (%a)", "Mo. %d.%m.%Y", "%d %m %Y", "%d%m%Y", "%d/%m/%Y at 9am"),
    *("%d-%m-%Y 10:00 PST", "09:30 %d/%m/%Y", "%d/%m/%Y 9h30", "%d/%m/%y 23:59:59.5 +01:00", "%d. %m. %Y."),
]


def log(stamps, heading="date"):
    return f"{heading};from;to;tons\n" + "".join(f"{stamp};Ash;Elm;{at}\n" for at, stamp in enumerate(stamps, 1))


@pytest.mark.parametrize("day_first", [True, False])
@pytest.mark.parametrize("spelling", DAY_FIRST)
def test_the_order_of_day_and_month_holds_for_every_spelling(write, spelling, day_first):
    if not day_first:
        spelling = spelling.replace("%d", "%_").replace("%m", "%d").replace("%_", "%m")
    expected = {f"{day:%Y-%m-%d}": at for at, day in enumerate(DAYS, 1)}
    name = write(log(DAYS.strftime(spelling)))
    assert totals(name, period="day", day_first=day_first) == totals(name, period="day") == expected
    name = write(log(DAYS[:3].strftime(spelling)))
    assert list(totals(name, period="day", day_first=day_first)) == list(expected)[:3]
    with pytest.raises(rh.InputError, match="line 2.*--day-first"):
        totals(name, period="day")


@pytest.mark.parametrize(
    ("stamps", "options", "message"),
    [
        (["13/01/2025", "01/14/2025"], {}, 'line 3.*month first, but "13/01/2025" has the day first'),
        (["25/01/13", "25/01/14", "25/01/15"], {}, "could begin with the year"),
        (["Fri 01/10/2025", "Mon 01/13/2025"], {"day_first": True}, "line 3.*not a date.*day first"),
    ],
)
def test_a_doubt_is_an_error(write, stamps, options, message):
    with pytest.raises(rh.InputError, match=message):
        totals(write(log(stamps)), period="day", **options)


def test_one_file_tells_the_order_for_the_others(write):
    names = [write(log(["12/01/2025"]), "a.csv"), write(log(["13/01/2025"]), "b.csv")]
    assert totals(names) == {"2025-01-12": 1, "2025-01-13": 1}


@pytest.mark.parametrize("zone", ["PST", "PDT", "AST", "AEST", "AKDT", "PHT", "America/Lima", "-08:00", "Z"])
def test_a_time_zone_is_not_am_or_pm(write, zone):
    # Were the first time 21:00, or the last 00:30, its day would look cut.
    times = [f"09:00 {zone}", "09:00", "09:00", "9:00 AM", "09:00", "09:00", f"12:30 {zone}"]
    stamps = [f"2025-01-{day} {time}" for day, time in zip([10, 11, 12, 13, 14, 14, 15], times, strict=True)]
    assert len(totals(write(log(stamps)), period="day")) == 6


@pytest.mark.parametrize("times", [("9 AM", "9 PM"), ("9h00", "9h30"), ("10.15", "11.15")])
def test_times_in_any_spelling_are_not_merged_unasked(write, times):
    with pytest.raises(rh.InputError, match="line 3.*time of day.*--period"):
        totals(write(log([f"13/01/2025 {time}" for time in times])))


def test_pm_is_the_afternoon(write):
    stamps = ["1/13/2025 9:00 PM PST", *(f"1/{day}/2025 9:00 AM PST" for day in range(14, 18))]
    with pytest.warns(rh.Notice, match="incomplete day of 2025-01-13"):
        assert len(totals(write(log(stamps)), period="day")) == 4


@pytest.mark.parametrize(
    ("heading", "stamps", "column", "periods"),
    [
        ("year;month", ["2024;1", "2024;2", "2025;1"], None, ["2024-01", "2024-02", "2025-01"]),
        ("year;month", ["2024;1", "2024;2", "2025;1"], "month", ["2024-01", "2024-02", "2025-01"]),
        ("Month;Year", ["Dec;2024", "January;2025"], None, ["2024-12", "2025-01"]),
        ("YEAR;QUARTER;MONTH", ["2024;1;3", "2025;1;3"], None, ["2024-03", "2025-03"]),
        ("Year;Month;DayofMonth;DayOfWeek", ["2024;12;31;2", "2025;1;2;4"], None, ["2024-12-31", "2025-01-02"]),
        ("year;week", ["2024;52", "2025;1"], None, ["2024-W52", "2025-W01"]),
        ("year;quarter", ["2024;Q4", "2025;Q1"], None, ["2024-Q4", "2025-Q1"]),
        ("a;b;c", ["5;2;2024", "6;2;2024"], "c,b,a", ["2024-02-05", "2024-02-06"]),
        ("a;b", ["2024;2", "2024;3"], ["a", 2], ["2024-02", "2024-03"]),
        ("ship_year;ship_month;birth year", ["2024;1;1980", "2025;1;1990"], None, ["2024-01", "2025-01"]),
        ("starttime;birth year;dock", ["2024-02-05;1980;6140.05"], None, ["2024-02-05"]),
        ("date;time", ["2024-02-05;09:00", "2024-02-06;10:00"], None, ["2024-02-05", "2024-02-06"]),
        ("started_at;ended_at", ["2024-02-05;2024-02-06", "2024-02-07;2024-02-09"], None, ["2024-02-05", "2024-02-07"]),
    ],
)
def test_a_date_in_several_columns(write, heading, stamps, column, periods):
    found = totals(write(log(stamps, heading)), period_column=column, empty_periods="skip")
    assert found == {period: at for at, period in enumerate(periods, 1)}


def test_periods_of_several_years_are_not_added_up_without_a_word(write):
    name = write(log(["2024;1", "2025;1"], "year;period"))
    with pytest.raises(rh.InputError, match="--period-column.*year,month"):
        totals(name)
    with pytest.warns(rh.Notice, match="several years"):
        assert totals(name, period_column="period") == {"1": 3}
    assert totals(name, period_column="year,period", empty_periods="skip") == {"2024-01": 1, "2025-01": 2}


def test_a_day_that_no_month_has_is_a_bad_row(write):
    with pytest.raises(rh.InputError, match='line 3.*"2025 2 30" is not a date.*--skip-bad-rows'):
        totals(write(log(["2025;2;28", "2025;2;30"], "year;month;day")))


@pytest.mark.parametrize(
    "headings",
    [
        ["2021", "2022", "2023"],
        ["2024-11", "2024-12", "2025-01"],
        ["2025-01-10", "2025-01-11", "2025-01-12"],
        ["Jan", "Feb", "Mar"],
        ["W9", "W10", "W11"],
        ["tons 2021", "tons 2022", "tons 2023"],
    ],
)
def test_a_column_for_each_period(write, headings):
    name = write(f"origin,dest,{','.join(headings)},Total\nAsh,Elm,4,6,5,15\nElm,Oak,2,,3,5\n")
    assert totals(name) == dict(zip(headings, [6, 6, 8], strict=True))
    assert rh.read_history(name).demands[:, 1, 2].tolist() == [2, 0, 3]


def test_a_column_for_each_month_and_a_row_for_each_year(write):
    name = write("from,to,year,Jan,Dec\nAsh,Elm,2024,1,2\nAsh,Elm,2025,3,x\n")
    with pytest.raises(rh.InputError, match='line 3, column "Dec": "x"'):
        totals(name)
    with pytest.warns(rh.Notice, match="left out 1"):
        assert totals(name, skip_bad_rows=True, empty_periods="skip") == {"2024-01": 1, "2024-12": 2, "2025-01": 3}


def test_an_empty_column_is_an_empty_period(write):
    name = write("from,to,2021,2022,2024\nAsh,Elm,3,,4\n")
    with pytest.warns(rh.Notice, match='"2022" is empty.*--empty-periods skip'):
        assert totals(name) == {"2021": 3, "2022": 0, "2024": 4}
    assert totals(name, empty_periods="skip") == {"2021": 3, "2024": 4}
    assert totals(name, empty_periods="zero") == {"2021": 3, "2022": 0, "2023": 0, "2024": 4}


@pytest.mark.parametrize("stamp", ["2025-01-10", "2025-01-10 23:00:00", "2025-01-10T23:00:00Z"])
def test_a_data_frame_with_arrow_types(write, stamp):
    frame = pd.read_csv(write(log([stamp])), sep=";", engine="pyarrow", dtype_backend="pyarrow")
    assert totals(frame, period="day") == {"2025-01-10": 1}


def test_two_quantities_for_each_period_are_not_mixed(write):
    with pytest.raises(rh.InputError, match="several quantities"):
        totals(write("from,to,tons 2021,tons 2022,cost 2021,cost 2022\nAsh,Elm,1,2,3,4\n"))


def test_a_period_with_no_rows_is_zero_or_skipped(write):
    name = write(log(["2024-01-01", "2024-02-01", "2024-04-01"]))
    skipped = {"2024-01": 1, "2024-02": 2, "2024-04": 3}
    with pytest.warns(rh.Notice, match="2024-03.*--empty-periods skip"):
        assert totals(name, period="month") == skipped | {"2024-03": 0}
    assert totals(name, period="month", empty_periods="skip") == skipped
    assert totals(name, empty_periods="zero") == skipped | {"2024-03": 0}
    assert len(totals(name)) == 3
    line = f"--history {name} --period month --empty-periods skip --coordinates places.csv --hubs Ash"
    assert "History: 3 months" in solve(line).stderr


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d%b%Y:%H:%M:%S", "%a %b %d %H:%M:%S UTC %Y", "%d/%b/%Y:10:00:00 +0100", "%Y-%b-%d", "%dth of %B, %Y"),
        *("%b. %d %Y", "%Y. %m. %d.", "%Y年%m月%d日", "Week of %Y-%m-%d", "%G-W%V-%u", "%Y%m%dT1200Z", "%d. %b %Y 9am"),
    ],
)
def test_the_listed_forms(write, spelling):
    assert list(totals(write(log(DAYS.strftime(spelling))))) == list(DAYS.strftime("%Y-%m-%d"))


@pytest.mark.parametrize(
    "names",
    [
        ["Mar 4-10", "Mar 11-17", "Apr 1-7"],
        ["4-10 Mar 2024", "11-17 Mar 2024", "1-7 Apr 2024"],
        ["Oct - Dec 2023", "Jan - Mar 2024", "Apr - Jun 2024"],
        ["2023. 3/4", "2023. 4/4", "2024. 1/4"],
        ["Dec-23", "Jan-24", "Feb-24"],
        ["Apr", "Aug", "Dec", "Feb", "Jan"],
        ["2009-10", "2011-12", "2012-13"],
        ["low", "high"],
    ],
)
def test_anything_else_is_a_name_in_the_order_of_the_file(write, names):
    with pytest.warns(rh.Notice, match="no dates|names of periods"):
        assert list(totals(write(log(names))).items()) == [(name, at) for at, name in enumerate(names, 1)]


def test_numbered_periods_come_in_order(write):
    assert list(totals(write(log(["Q1 2025", "Q4 2024", "Q2 2025"])))) == ["Q4 2024", "Q1 2025", "Q2 2025"]
    with pytest.warns(rh.Notice, match='begins with "51".*turn of a year'):
        totals(write(log([51, 52, 1, 2], "week")))


def test_a_year_of_two_digits_may_stand_at_either_end(write):
    with pytest.raises(rh.InputError, match="could begin with the year"):
        totals(write(log(["25-Mar-30", "25-Mar-31", "25-Apr-01"])))
    with pytest.warns(rh.Notice, match='"01-Dec-24" is taken to end in its year'):
        assert list(totals(write(log(["01-Dec-24", "01-Jan-25"])))) == ["2024-12-01", "2025-01-01"]


def test_dates_that_a_spreadsheet_converted_in_part(write):
    with pytest.warns(rh.Notice, match="two forms.*swapped"):
        totals(write(log(["2025-12-01", "13/01/2025"])))


def test_serial_numbers_under_a_dates_heading(write):
    assert totals(write(log([45659, 45658], "Ship date"))) == {"2025-01-01": 2, "2025-01-02": 1}
    assert list(totals(write(log([45659, 45658], "scenario")))) == ["45658", "45659"]
    with pytest.raises(rh.InputError, match="time of day"):
        totals(write(log(["45658,25", "45658,75"])))


def test_a_short_year_beside_a_quarter(write):
    name, quarters = write(log(["24;4", "25;1", "25;4"], "Year;Quarter")), {"2024-Q4": 1, "2025-Q1": 2, "2025-Q4": 3}
    assert totals(name) == quarters
    with pytest.warns(rh.Notice, match='"Quarter" is only a part'):
        assert totals(name, period_column="Quarter") == quarters
    with pytest.warns(rh.Notice, match='agree in "Year", since "Quarter" is not used'):
        assert totals(name, period_column="Year") == {"24": 1, "25": 5}


@pytest.mark.parametrize("weeks", [["2022;52", "2022;53", "2023;1"], ["2022;52", "2023;0", "2023;1"]])
def test_weeks_that_are_not_iso_weeks_are_names(write, weeks):
    with pytest.warns(rh.Notice, match="names of periods"):
        assert list(totals(write(log(weeks, "year;week"))).values()) == [1, 2, 3]


def test_no_column_of_a_period_is_lost_in_silence(write):
    with pytest.warns(rh.Notice, match='left out the numbers under "Mrz"'):
        totals(write("from,to,Jan,Feb,Mrz,Apr\nAsh,Elm,1,2,3,4\n"))


def test_a_date_that_stands_for_never_is_refused_before_its_days_are_made(write):
    with pytest.raises(rh.InputError, match="limit of 100,000 days.*--until"):
        totals(write(log(["2025-01-10", "9999-12-31"])), period="day")


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("quarter", ["3/2024", "4/2024", "1/2025"]),
        ("quarter", ["2024/3/4", "2024/4/4", "2025/1/4"]),
        ("period", ["11/2024", "12/2024", "13/2024"]),
        ("month", ["2024.01", "2024.1"]),
        ("date", ["Week 1 Jan 2024", "Week 2 Jan 2024"]),
        ("date", ["1700000000", "1700090000"]),
    ],
)
def test_what_only_looks_like_a_date(write, heading, names):
    with pytest.warns(rh.Notice, match="no dates|names of periods"):
        assert list(totals(write(log(names, heading)))) == names


def test_two_columns_may_make_a_periods_name(write):
    name = write(log(["2024;1", "2024;2", "2025;1"], "Year;Half"))
    with pytest.warns(rh.Notice, match='"Half" is not used'):
        assert totals(name) == {"2024": 3, "2025": 3}
    assert totals(name, period_column="Year,Half") == {"2024 1": 1, "2024 2": 2, "2025 1": 3}
