"""Files' names and encodings, and output files that appear whole or not at all."""
from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from pathlib import Path
from typing import BinaryIO, Iterator, Union

FileName = Union[str, bytes, os.PathLike[str]]


def as_path(name: FileName) -> Path:
    return Path(os.fsdecode(name))


def check_writable(path: Path) -> None:
    """Fails now, so that a long run does not end with nowhere to put its result."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder; a file name is needed")
    if path.exists() and not path.is_file():
        return
    try:
        folder = path.resolve().parent
    except RuntimeError as error:
        raise ValueError(str(error)) from None
    if not folder.is_dir():
        raise ValueError(f"the folder {folder} does not exist")
    if not os.access(folder, os.W_OK):
        raise ValueError(f"the folder {folder} is not writable")


@contextlib.contextmanager
def replacing(name: FileName) -> Iterator[BinaryIO]:
    """A file that takes the place of `name` when the block ends without an exception."""
    path = as_path(name)
    if path.exists() and not path.is_file():
        # A device or a pipe must stay what it is.
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    temporary = target.with_name(f".antijam-{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def decode_text(content: bytes) -> str:
    """As an editor or a spreadsheet may have saved it."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
