"""From what a user names to files: a path, a part of a file after "#", a pattern, a folder, or a list."""

import glob
import io
import os
import re
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ...errors import InputError
from ...support.files import as_path
from ...support.labels import printable
from ..options import MAX_BYTES


class Source(NamedTuple):
    """A file, and the sheet or the member of it that is wanted."""

    path: Path
    part: str | None = None


def sources(named: Any) -> list[Source]:
    """The files that are meant. A name that exists is never a pattern, and one that fits nothing stands as it is."""
    if isinstance(named, list | tuple) and named:
        return [source for each in named for source in sources(each)]
    whole, text = as_path(named), os.fsdecode(named)
    # Both a file's name and a sheet's may hold a "#".
    splits = [Source(as_path(text[: mark.start()]), text[mark.end() :]) for mark in re.finditer("(?<=.)#", text)]
    if is_folder(whole):
        return _parquet_files(whole)
    if os.path.exists(whole):  # noqa: PTH110 - Path.exists raises on a name that is too long.
        return [Source(whole)]
    for source in reversed(splits):
        if os.path.isfile(source.path):  # noqa: PTH113
            return [source]
    for pattern, part in Source(whole), *splits:
        paths = map(Path, sorted(glob.glob(str(pattern), recursive=True)))  # noqa: PTH207
        # Excel keeps a lock file beside an open workbook.
        if found := [Source(path, part) for path in paths if path.is_file() and not path.name.startswith("~$")]:
            return found
    return [next((source for source in splits if source.path.suffix), Source(whole))]


def is_folder(named: Any) -> bool:
    """Whether a source is a folder."""
    return isinstance(named, str | os.PathLike) and os.path.isdir(as_path(named))  # noqa: PTH112


def _parquet_files(folder: Path) -> list[Source]:
    """The files of a partitioned table. Its writers begin the names of all their other files with "_" or "."."""
    if (folder / "_delta_log").is_dir():
        raise InputError(
            f"{printable(folder)} is a Delta table, whose files also hold rows that were deleted. Export it as Parquet."
        )
    files = []
    if any(next(folder.glob(f"{'*=*/' * depth}*.parq*"), None) for depth in range(8)):
        inside = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
        files = [Source(folder / path) for path in inside if not any(part[0] in "_." for part in path.parts)]
    return files or [Source(folder)]


def identity(path: Path) -> object:
    """What is equal for two names of one file: through a link, or in other letter case where that does not count."""
    try:
        status = path.stat()
    except OSError:
        status = None
    return (status.st_dev, status.st_ino) if status and status.st_ino else os.path.normcase(os.path.realpath(path))


def read_bytes(path: Path) -> bytes:
    """A file's content, within the limit."""
    name = printable(path)
    if is_folder(path):
        raise InputError(
            f"{name}: cannot be read, since it is a folder and holds no Parquet table. "
            f"Give a file, or a pattern such as {printable(path / '*.csv')}."
        )
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > MAX_BYTES else file.read() if size else _from_pipe(file)
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from None
    if max(size, len(content)) > MAX_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_BYTES:,} bytes. Add up its rows first.")
    return content


def _from_pipe(pipe: BinaryIO) -> bytes:
    """A pipe tells no size, so it is read until it ends or passes the limit."""
    content = io.BytesIO()
    while content.tell() <= MAX_BYTES and (block := pipe.read(2**22)):
        content.write(block)
    return content.getvalue()
