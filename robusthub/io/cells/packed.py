"""Compressed files and zip archives, unpacked within the limits."""

import bz2
import copy
import fnmatch
import gzip
import io
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyarrow as pa

from ...errors import InputError
from ...support.labels import listing, printable, quote
from ..options import MAX_BYTES

# Real tables shrink 3 to 30 times. Past both of these, a file is built to swell.
MAX_SWELLING, HARMLESS_BYTES = 100, 20_000_000
_BLOCK = 2**22
#: Each kind of compression: how its files begin, and what gives their content in blocks.
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Iterator[bytes]]]] = {
    "gz": (rb"\x1f\x8b", lambda file: _blocks(gzip.open(file))),  # noqa: SIM115
    "bz2": (rb"BZh\d(1AY&SY|\x17rE8P)", lambda file: _streams(file, bz2.BZ2Decompressor)),
    "xz": (rb"\xfd7zXZ", lambda file: _streams(file, lzma.LZMADecompressor)),
    "zst": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", lambda file: _blocks(pa.CompressedInputStream(file, "zstd"))),
}
DAMAGE = OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, pa.ArrowException
_TABLE = re.compile(
    r"\.(csv|tsv|tab|txt|dat|tntp|parquet|jsonl?|geojson|xls[xm]?|ods)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE
)
_REMARKS = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$", re.IGNORECASE)


class SeveralParts(InputError):
    """It is not clear which of the sheets of a workbook, or of the files of an archive, is meant."""

    def __init__(self, message: str, name: str = "", parts: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.name, self.parts = name, parts


def require_modest(unpacked: int, packed: int, name: str) -> None:
    """Refuse what unpacks to too much."""
    if unpacked > min(MAX_BYTES, max(HARMLESS_BYTES, MAX_SWELLING * packed)):
        raise InputError(
            f"{name}: {packed:,} bytes would unpack to {unpacked:,} or more. The limit is {MAX_SWELLING} times the "
            f"packed size, and {MAX_BYTES:,} bytes. Save the table as plain CSV, or add up its rows."
        )


def compression(content: bytes) -> str:
    """How a file is compressed: "gz", "bz2", "xz", "zst", or "" for not at all."""
    return next((kind for kind, (mark, _) in _COMPRESSIONS.items() if re.match(mark, content)), "")


def decompressed(content: bytes, name: str) -> bytes:
    """What a compressed file holds; any other content as it is."""
    if not (kind := compression(content)):
        return content
    packed, unpacked = io.BytesIO(content), io.BytesIO()
    try:
        for block in _COMPRESSIONS[kind][1](packed):
            unpacked.write(block)
            require_modest(unpacked.tell(), packed.tell(), name)  # So far: the end need not be waited for.
    except DAMAGE as error:
        raise damaged(name, error) from None
    return unpacked.getvalue()


def _blocks(stream: Any) -> Iterator[bytes]:
    while block := stream.read(_BLOCK):
        yield block


def _streams(file: io.BytesIO, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """The blocks of every stream in a file. Python's own readers drop a later one that is damaged or padded."""
    waiting = b""
    while waiting or (waiting := file.read(2**13)):
        if not (waiting := waiting.lstrip(b"\0")):
            continue
        decompressor = new_decompressor()
        yield decompressor.decompress(waiting, _BLOCK)
        while not decompressor.eof:
            more = file.read(2**13) if decompressor.needs_input else b""
            if decompressor.needs_input and not more:
                raise EOFError("it ends in the middle of a stream")
            yield decompressor.decompress(more, _BLOCK)
        waiting = decompressor.unused_data


def members(archive: zipfile.ZipFile, name: str, wanted: str | None) -> list[tuple[zipfile.ZipInfo, str | None]]:
    """The one table of an archive, or those that are ``wanted``; each with what follows its name after a "#"."""
    files = [each for each in archive.infolist() if not re.search(r"/$|(^|/)(\.(?!\.?/)|__MACOSX/)", each.filename)]
    if wanted is None:
        tables = [each for each in files if _TABLE.search(each.filename) and not _REMARKS.search(each.filename)]
        if len(tables or files) == 1:
            return [((tables or files)[0], None)]
    else:
        member, _, sheet = wanted.partition("#")
        for pattern, part in (wanted, None), (member, sheet):
            found = [each for each in files if each.filename == pattern]
            found = found or [each for each in files if each.filename.rpartition("/")[2] == pattern]
            found = (
                found if len(found) == 1 else [each for each in files if fnmatch.fnmatchcase(each.filename, pattern)]
            )
            if found:
                return [(each, part) for each in sorted(found, key=lambda each: each.filename)]
    if not files:
        raise InputError(f"{name} is empty. Give a table.")
    problem = "holds several files" if wanted is None else f"holds no single {quote(wanted)}"
    parts = [each.filename for each in files]
    remedy = f"Write {name}#NAME, with a pattern such as *.csv or one of {listing(parts, most=20)}."
    raise SeveralParts(f"{name} {problem}. {remedy}", name, parts)


def extracted(archive: zipfile.ZipFile, member: zipfile.ZipInfo | str) -> bytes:
    """One file of an archive. No more is unpacked than the archive says that it holds."""
    about = archive.getinfo(member) if isinstance(member, str) else member
    if about.compress_type == zipfile.ZIP_BZIP2:  # zipfile unpacks this kind with no bound, so it is taken out raw.
        raw = copy.copy(about)
        raw.compress_type, raw.file_size = zipfile.ZIP_STORED, about.compress_size
        del raw.CRC  # It is that of the unpacked bytes, and bzip2 has its own.
        return decompressed(archive.read(raw), printable(about.filename))
    content = io.BytesIO()
    with archive.open(about) as stream:
        shutil.copyfileobj(stream, content, 2**12 if about.compress_type == zipfile.ZIP_LZMA else _BLOCK)
    return content.getvalue()


def damaged(name: str, error: BaseException) -> InputError:
    return InputError(f"{name}: cannot be unpacked ({printable(error)}). Check that it is whole, or unpack it first.")
