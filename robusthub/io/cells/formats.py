"""Telling a file's format by its content, and handing it to the right parser."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...errors import InputError
from ...support.labels import printable, quote
from ..options import Dialect, require_cells
from .delimited import from_text
from .json_records import from_json
from .packed import DAMAGE, compression, damaged, decompressed, extracted, members, require_modest
from .parquet import from_parquet, with_partition_keys
from .paths import identity, is_folder, read_bytes, sources
from .sheet import Sheet
from .text import as_utf8
from .tntp import from_tntp, from_tntp_nodes
from .typed import from_frame
from .workbook import OLE, from_workbook

_FOREIGN = {
    rb"%PDF-": "a PDF document",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb".{257}ustar[\0 ]": "a tar archive",
    rb"\x04\x22\x4d\x18": "an LZ4 archive",
    rb"SQLite format 3": "an SQLite database",
    rb".{8}DUCK\x40": "a DuckDB database",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file",
    rb"Obj\x01": "an Avro file",
    rb"\x89HDF": "an HDF5 or OMX file",
    rb"CDF[\x01\x02]": "a NetCDF file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"RD[XA][23]\n|X\n\0\0\0": "an R data file",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"\x03.[\x01-\x0c][\x01-\x1f]...\0": "a dBASE table",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\{\\rtf": "an RTF document",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)\b": "a web page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML document",
    rb"version https://git-lfs": "a Git LFS pointer, and not the file that it stands for",
}
# Documents that are zip archives, by a file that they hold.
_WORKBOOKS = {"xl/workbook.xml": "xlsx", "content.xml": "ods"}
_FOREIGN_ZIPS = {
    "xl/workbook.bin": "an xlsb workbook",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers document",
}


def load(source: Any, role: str, dialect: Dialect) -> Sheet:
    """One table: a file, a part of one (``book.xlsx#sheet``), or a DataFrame, which is named by its ``role``."""
    first, *others = load_all(source, role, dialect)
    if others:
        raise InputError(f"{first.name} and {others[0].name} are both given as the {role}. Give one table.")
    return first


def load_all(source: Any, role: str, dialect: Dialect) -> list[Sheet]:
    """The tables of a source that may be a pattern, a folder or a list."""
    named = list(source) if isinstance(source, list | tuple) and source else [source]
    sheets, seen, cells = list[Sheet](), set(), 0
    for each in named:
        if isinstance(each, pd.DataFrame | pd.Series):
            sheets.append(from_frame(pd.DataFrame(each), printable(each.attrs.get("name", role))).trimmed())
            continue
        for path, part in sources(each):
            if (identity(path), part) in seen:
                raise InputError(f"{printable(path)} is given twice, and would count twice. Give it once.")
            seen.add((identity(path), part))
            content = read_bytes(path)
            packing = compression(content)
            tables = _tables(content, printable(path), part, dialect)
            del content  # A large file must not stay in memory beside its unpacked text.
            for sheet in tables:
                sheets.append(sheet.trimmed().in_format(packing and f"compressed as {packing}"))
                cells += sheets[-1].types.size
                require_cells(cells, sheet.name)
    return list(map(with_partition_keys, sheets)) if len(sheets) > 1 or is_folder(named[0]) else sheets


def _tables(content: bytes, name: str, part: str | None, dialect: Dialect, zipped: bool = False) -> Iterator[Sheet]:
    content = decompressed(content, name)
    if content.startswith(OLE):
        yield from_workbook(content, "xls", name, part)
    elif not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield _plain(content, name, part, dialect)
    else:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                inside = set(archive.namelist())
                for mark in _FOREIGN_ZIPS.keys() & inside:
                    raise _foreign(name, _FOREIGN_ZIPS[mark])
                for mark in _WORKBOOKS.keys() & inside:
                    require_modest(sum(each.file_size for each in archive.infolist()), len(content), name)
                    for member in archive.infolist():  # One that is larger than it says fails its checksum here.
                        extracted(archive, member)
                    yield from_workbook(content, _WORKBOOKS[mark], name, part)
                    return
                if zipped:
                    raise InputError(f"{name} is an archive inside an archive. Unpack the outer one.")
                chosen = members(archive, name, part)
                sizes = [(each.file_size, each.compress_size) for each, _ in chosen]
                require_modest(sum(full for full, _ in sizes), sum(packed for _, packed in sizes), name)
                for member, sheet in chosen:
                    inner = f"{name}#{printable(member.filename)}"
                    for table in _tables(extracted(archive, member), inner, sheet, dialect, zipped=True):
                        yield table.in_format("in a zip archive")
        except InputError:
            raise
        except (*DAMAGE, ValueError) as error:
            raise damaged(name, error) from None


def _plain(content: bytes, name: str, part: str | None, dialect: Dialect) -> Sheet:
    """The table of a file that can hold only one."""
    for mark, what in _FOREIGN.items():
        if re.match(mark, content, re.DOTALL):
            raise _foreign(name, what)
    if part is not None:
        raise InputError(f"{name} is no workbook or zip archive, so it has no {quote(part)}. Leave out the #.")
    if content.startswith(b"PAR1\x15"):
        return from_parquet(content, name)
    content = as_utf8(content, name, dialect)
    if re.match(rb'(?:\s*//.*\n)*\s*(\[\s*[\[{\]]|\{\s*["}])', content):
        return from_json(content.decode(), name)
    if re.search(rb"(?m)^\s*<(NUMBER OF ZONES|END OF METADATA)>", content[:2000]):
        return from_tntp(content.decode(), name)
    if re.match(rb"(?i)[\s~]*node[\w \t]*;?\s*\n[ \t]*\d+([ \t]+[-+\d.e]+){2,}[ \t]*;\s*\n", content):
        return from_tntp_nodes(content, name)
    return from_text(content, name)


def _foreign(name: str, what: str) -> InputError:
    return InputError(f"{name}: this is {what}. Give the table as CSV, Parquet or xlsx.")
