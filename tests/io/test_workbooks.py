"""Sheets, ranges, epochs, and cells that are not what they seem."""

import datetime as dt
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import robusthub as rh

from .support import DEMAND, ROWS, demand, totals

pytestmark = pytest.mark.usefixtures("write")
SPACES = "office", "table", "text"
XLS = Path(__file__).with_name("log.xls")  # In the 1904 epoch. The sheet "errors" has #REF! for each amount.


def workbook(hidden=(), epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def edited(name, pattern, replacement):
    with zipfile.ZipFile(name) as old, zipfile.ZipFile("edited.xlsx", "w") as new:
        for member in old.namelist():
            new.writestr(member, re.sub(pattern, replacement, old.read(member)))
    return "edited.xlsx"


def test_hidden_sheets_and_remarks_are_no_second_table():
    notes = [["Exported in March"], ["by the planners"]]
    assert demand(workbook(hidden=["old"], notes=notes, flows=ROWS, old=ROWS[:2])) == DEMAND
    assert demand("book.xlsx#old") == [[0, 12], [0, 0]]


def test_a_sheet_that_claims_to_be_empty_still_counts():
    name = edited(workbook(new=ROWS, old=ROWS[:2]), rb'ref="A1:C4"', b'ref="A1"')
    with pytest.raises(rh.InputError, match='several sheets.*"new", "old"'):
        demand(name)
    assert demand(f"{name}#new") == DEMAND


@pytest.mark.parametrize("part", ["Plan!B3:D5", "'Plan'!$B$3:$D$5", "b3:d5"])
def test_a_range(part):
    name = workbook(Plan=[["Week", 9], [], *(["x", *row, 99] for row in DEMAND), [1, 1, 1, 1]])
    assert rh.read_matrix(f"{name}#{part}", [1, 2, 3], kind="demand", number_from=1).tolist() == DEMAND


@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
@pytest.mark.parametrize("rows", [[*ROWS, ["Ash", "Oak", "=C2-5"]], [["", "Ash", "Elm"], ["Ash", 0, "=1+6"]]])
def test_a_formula_that_was_never_calculated(rows, stored):
    name = edited(workbook(flows=rows), rb"<v ?/>|<v></v>", stored)
    with pytest.raises(rh.InputError, match=f"cell C{len(rows)}: .*never calculated"):
        demand(name)


def test_a_formula_gives_its_stored_result():
    name = workbook(flows=[*ROWS[:3], ["Oak", "Ash", "=C2-7"]])
    assert demand(edited(name, rb"<v ?/>|<v></v>", b"<v>5</v>")) == DEMAND


@pytest.mark.parametrize("heading", ["tons", "crates"])
@pytest.mark.filterwarnings("ignore::robusthub.errors.Notice")
def test_a_column_of_errors_is_no_count_of_rows(write, heading):
    rows = [["from", "to", heading], ["Ash", "Elm", "#REF!"], ["Elm", "Oak", "#N/A"]]
    for source in workbook(flows=rows), write("\n".join(map(",".join, rows))), f"{XLS}#errors":
        with pytest.raises(rh.InputError, match="spreadsheet's error"):
            demand(source, skip_bad_rows=True)


@pytest.mark.parametrize("day", [dt.date(2026, 3, 2), dt.datetime(2026, 3, 2, 9, 30), 44621, 44621.4])
def test_the_1904_epoch(day):
    name = workbook(epoch=CALENDAR_MAC_1904, log=[["date", "from", "to"], [day, "Ash", "Elm"]])
    assert totals(name, period="day") == {"2026-03-02": 1}


def test_xls():
    assert demand(f"{XLS}#log") == DEMAND
    assert totals(f"{XLS}#log") == {"2026-03-02": 12, "2026-03-03": 7, "2026-03-04": 5}


def ods(rows, extra=""):
    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}><text:p>{value}</text:p></table:table-cell>'

    spaces = " ".join(f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in SPACES)
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows) + extra
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="One">'
            f"{table}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return "book.ods"


def test_ods():
    repeated = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell {}/></table:table-row>'
    wide = 'table:number-columns-repeated="1000"'
    assert demand(ods(ROWS, repeated.format(wide))) == DEMAND
    with pytest.raises(rh.InputError, match="limit"):
        demand(ods(ROWS, repeated.format(f'{wide} office:value-type="float" office:value="1"')))


@pytest.mark.parametrize("comment", ["", "<office:annotation><text:p>See me</text:p></office:annotation>"])
def test_an_error_of_ods_in_any_language(comment):
    marks = 'office:value-type="string" office:string-value="" xmlns:calcext="urn:calc" calcext:value-type="error"'
    name = '<table:table-cell office:value-type="string"><text:p>Elm</text:p></table:table-cell>'
    error = f"<table:table-cell {marks}>{comment}<text:p>#YOK</text:p></table:table-cell>"
    with pytest.raises(rh.InputError, match="cell B3: .#YOK. is not a number, but a spreadsheet's error"):
        demand(ods([["", "Ash", "Elm"], ["Ash", 0, 4]], f"<table:table-row>{name}{error}</table:table-row>"))


def test_a_formula_of_text_needs_a_result_too():
    name = workbook(flows=[["", "Ash", "Elm"], ["Ash", "=1*3", 4], ["Elm", "=1+6", 0]])
    with pytest.raises(rh.InputError, match="cell B2: .*never calculated"):
        demand(edited(name, rb"(<f>1\*3</f>)<v ?/?>(</v>)?|(?<=r=.B2.)", lambda found: found[1] or b' t="str"'))
    stored = {b"1*3": b"0", b"1+6": b"7"}
    name = edited(name, rb"<f>(.*?)</f><v ?/?>(</v>)?", lambda found: b"<f>x</f><v>%s</v>" % stored[found[1]])
    with pytest.warns(rh.Notice, match="cell B2: the formula's result is taken as 0"):
        assert demand(name) == [[0, 4], [7, 0]]


def test_cells_that_have_only_a_format_are_no_part_of_the_table():
    book = openpyxl.load_workbook(workbook(flows=ROWS))
    book.active["ZZ1"].number_format = book.active["A1048576"].number_format = "0.0"
    book.save("book.xlsx")
    assert demand("book.xlsx") == DEMAND


def test_xls_keeps_leading_zeros():
    found = rh.read_matrix(XLS.with_name("codes.xls"), ["00601", "07302", "90210"], kind="demand")
    assert found.tolist() == [[0, 12, 0], [0, 0, 7], [0, 0, 0]]
