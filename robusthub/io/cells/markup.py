"""What Calamine does not tell of a workbook: its size, its epoch, and the cells that are not what they seem.

Calamine gives an error such as #REF! as an empty cell, a formula that was never calculated as empty or 0, and the
code 00501 as 501. It also takes memory for every cell between the corners of a sheet.
"""

import io
import posixpath
import re
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from xml.etree import ElementTree

from ...errors import InputError
from ..options import MAX_CELLS, notice
from .packed import extracted
from .sheet import Fault, column_letters, column_number

#: What a cell shows, by its row and column from 0.
Corrections = dict[tuple[int, int], str]
EXCEL_ROWS = 1_048_576
#: A number format that fills up with zeros.
_PADDED = re.compile("00+")


class Markup(ABC):
    """The file behind a workbook."""

    #: The day that a serial number of 0 stands for.
    epoch = "1899-12-30"

    def __init__(self, content: bytes, name: str) -> None:
        self._content, self._name = content, name

    def require_room(self, title: str) -> None:  # noqa: B027 - Only xlsx needs it.
        """Refuse a sheet that would take too much memory."""

    @abstractmethod
    def corrections(self, title: str) -> Corrections:
        """The cells of a sheet that Calamine misreads."""

    def _require_extent(self, rows: int, columns: int) -> None:
        # A cell far to the right takes a few bytes in the file, but a whole row of memory.
        if rows > EXCEL_ROWS or rows * columns > min(MAX_CELLS, 5_000_000 + 20 * len(self._content)):
            raise InputError(
                f"{self._name}: the sheet reaches {rows:,} rows and {columns:,} columns. The limit is {MAX_CELLS:,} "
                "cells, and fewer for a small file. Copy the table alone to a new sheet, or save it as CSV."
            )


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """An element's attributes, without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


class XlsxMarkup(Markup):
    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(content, name)
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        book = self._tree("xl/workbook.xml")
        links = {link.get("Id"): link.get("Target", "") for link in self._tree("xl/_rels/workbook.xml.rels")}
        self._files = {
            sheet["name"]: posixpath.normpath(posixpath.join("/xl", links.get(sheet.get("id"), "")))[1:]
            for sheet in map(_attributes, book.iterfind(".//{*}sheet"))
        }
        flags = {key for element in book for key, value in element.items() if value in ("1", "true")}
        if "date1904" in flags:
            self.epoch = "1904-01-01"
        # A program that cannot calculate writes 0 for each result, and asks Excel to do it on opening.
        self._is_uncalculated = "fullCalcOnLoad" in flags

    def _tree(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(extracted(self._archive, path))

    def require_room(self, title: str) -> None:
        xml = extracted(self._archive, self._files[title])
        claim = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:5000])
        # The stated size takes in cells that have only a format. It counts only where the sheet has no such last row.
        if claim and column_number(claim[1].decode()) * int(claim[2]) > MAX_CELLS and b' r="%s"' % claim[2] not in xml:
            self._require_extent(int(claim[2]), column_number(claim[1].decode()))
        # Cells that only have a format end in "/>", and take no memory.
        last_cells = set(re.findall(rb' r="([A-Z]+)(\d+)"[^<>]*(?<!/)>(?=(?:(?! r=").)*?</(?:\w+:)?row>)', xml, re.S))
        rows = max((int(row) for _, row in last_cells), default=0)
        letters = {letters for letters, _ in last_cells}
        self._require_extent(rows, max((column_number(each.decode()) for each in letters), default=0))

    def corrections(self, title: str) -> Corrections:
        xml, widths = extracted(self._archive, self._files[title]), self._padded_styles()
        if not widths and not re.search(rb't="e"|[<:]f[ >/]', xml):
            return {}
        found: Corrections = {}
        zeros: Corrections = {}
        has_results = not self._is_uncalculated
        for place, cell in self._cells(xml):
            parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
            kind, value = cell.get("t", "n"), parts.get("v", "")
            if kind == "e":
                found[place] = Fault(value or "#N/A")
            elif "f" in parts and not (value or "is" in parts or (kind == "str" and "v" in parts)):
                found[place] = Fault(f"={parts['f']}")
            elif "f" in parts and value in ("0", "") and self._is_uncalculated:
                zeros[place] = Fault(f"={parts['f']}")
            else:
                has_results |= "f" in parts
                if kind == "n" and value.isdigit() and cell.get("s", "") in widths:
                    found[place] = value.zfill(widths[cell.attrib["s"]])
        if not has_results:
            return found | zeros
        for row, column in list(zeros)[:1]:
            notice(
                f"{self._name}, cell {column_letters(column + 1)}{row + 1}: the formula's result is taken as 0, but "
                "the workbook asks to be calculated anew. To be sure, open and save it."
            )
        return found

    @staticmethod
    def _cells(xml: bytes) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
        """A sheet's cells, each with its row and column."""
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_number(letters) - 1 if letters else column + 1
                yield (row, column), cell
            element.clear()

    def _padded_styles(self) -> dict[str, int]:
        """The styles that pad a number with zeros, and to how many digits."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = self._tree("xl/styles.xml")
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {str(at): len(code) for at, code in enumerate(used) if _PADDED.fullmatch(code)}


class XlsMarkup(Markup):
    """The binary format, as xlrd sees it. A sheet has 65,536 rows of 256 cells at most."""

    def __init__(self, content: bytes, name: str) -> None:
        import xlrd
        from python_calamine import CalamineWorkbook

        super().__init__(content, name)
        CalamineWorkbook.from_filelike(io.BytesIO(content))  # It tells a password from damage, which xlrd does not.
        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        if self._book.datemode:
            self.epoch = "1904-01-01"

    def corrections(self, title: str) -> Corrections:
        import xlrd

        formats = {key: each.format_str or "" for key, each in self._book.format_map.items()}
        codes = (formats.get(style.format_key, "") for style in self._book.xf_list)
        widths = {at: len(code) for at, code in enumerate(codes) if _PADDED.fullmatch(code)}
        sheet, found = self._book.sheet_by_name(title), Corrections()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    found[row, column] = Fault(xlrd.error_text_from_code.get(cell.value, "#N/A"))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in widths and cell.value.is_integer():
                    found[row, column] = str(int(cell.value)).zfill(widths[cell.xf_index])
        return found


class OdsMarkup(Markup):
    """Calamine opens all sheets at once, so all are measured at once. Rows and cells may stand for many."""

    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(content, name)
        self._found: dict[str, Corrections] = {}
        found: Corrections = {}
        row = width = 0
        for _, element in ElementTree.iterparse(
            io.BytesIO(extracted(zipfile.ZipFile(io.BytesIO(content)), "content.xml"))
        ):
            if element.tag.endswith("}table"):
                self._found[_attributes(element).get("name", "")] = found
                found, row, width = {}, 0, 0
            elif element.tag.endswith("}table-row"):
                rows, column = range(row, row + int(_attributes(element).get("number-rows-repeated", 1))), 0
                for cell in element:
                    about = _attributes(cell)
                    columns = range(column, column + int(about.get("number-columns-repeated", 1)))
                    if "value-type" in about or "formula" in about:
                        width = max(width, columns.stop)
                        self._require_extent(rows.stop, width)
                    if shown := self._shown(cell, about):
                        found |= {(down, across): shown for down in rows for across in columns}
                    column = columns.stop
                row = rows.stop
                element.clear()

    @staticmethod
    def _shown(cell: ElementTree.Element, about: dict[str, str]) -> str | None:
        text = "".join(piece for paragraph in cell.iterfind("{*}p") for piece in paragraph.itertext())
        # An error's text is translated. LibreOffice marks it in a second attribute called value-type.
        if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
            return Fault(text or "#N/A")
        if "formula" in about and re.match(r"#[A-Z]|Err:", text):
            return Fault(text)
        if "formula" in about and "value-type" not in about and (text or cell.find("{*}p") is None):
            return Fault(text or about["formula"].removeprefix("of:"))
        padded = about.get("value-type") == "float" and re.fullmatch(r"0[0-9]+", text)
        return text if padded and float(text) == float(about["value"]) else None

    def corrections(self, title: str) -> Corrections:
        return self._found.get(title, {})
