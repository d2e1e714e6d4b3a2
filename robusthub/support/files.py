"""A user's path, and writing a file whole or not at all."""

import contextlib
import os
import uuid
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..errors import InputError
from .labels import listing, printable, quote


def as_path(source: Any) -> Path:
    """A user's path."""
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Expected a path, but got {quote(source)}, a {type(source).__name__}. Give a file's path.")
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path.expanduser raises on a name such as "~x.csv".


def check_target(path: Any, extensions: Collection[str]) -> Path:
    """A path that can be written, found out before any work is done."""
    target = as_path(path)
    if target.suffix.lower() not in extensions:
        raise InputError(
            f"{printable(path)}: cannot write {quote(target.suffix)}. End the name with {listing(list(extensions), 9)}."
        )
    write_whole(target, None)
    return target


def write_whole(path: Path, content: bytes | None) -> None:
    """Write beside the target, then put the file in its place. With no content, only try."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(0, "it is not a writable file")
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            draft.write_bytes(content or b"")
            if content is not None:
                if target.exists():
                    _inherit(draft, target.stat())
                _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{printable(path)}: cannot be written ({error.strerror}). Check the folder, or choose another path."
        ) from None


def _inherit(draft: Path, old: os.stat_result) -> None:
    """Give a new file the group, the owner and the permissions of the one that it replaces, as far as is allowed."""
    if hasattr(os, "chown"):  # Windows has none.
        for owner, group in (-1, old.st_gid), (old.st_uid, -1):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    draft.chmod(old.st_mode)


def _replace(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except PermissionError as error:  # The draft was written, so the folder is not the cause.
        raise InputError(
            f"{printable(target.name)}: cannot be replaced ({error.strerror}). Another program, such as Excel, may "
            "have it open. Close it there, or choose another path."
        ) from None
