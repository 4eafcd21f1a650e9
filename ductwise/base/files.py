"""Writes a file whole or not at all, so that a failed write never costs the file that was there."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

# The errors of a full disk, of a quota, and of a limit on the size of a file.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_DESCRIPTOR_PATH = re.compile(r"(?:/dev/fd|/proc/self/fd)/(\d+)")
# A temporary file keeps this much of its target's name. At four bytes a character, that leaves
# space for the ending within the 255 bytes of a name.
_NAME_CHARACTERS = 50


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write bytes to a path. If that fails, the file that was there is left as it was."""
    with whole_file(path) as file:
        file.write(content)


@contextlib.contextmanager
def whole_file(path: str | os.PathLike[str], growing: bool = False) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only if the block ends without an error.

    A symbolic link stays, and its target is replaced. Pipes, devices and /dev/stdout hold nothing
    to lose, and are written directly. With `growing`, so is a path that does not exist yet: others
    can watch it grow, and Ctrl-C leaves what is written, though an error removes it.
    """
    path = Path(path)
    try:
        with _open_for_writing(path, growing) as file:
            yield file
    except OSError as error:
        if error.errno in NO_ROOM and error.filename is None:
            error.filename = str(path)
        raise


@contextlib.contextmanager
def whole_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, whose content replaces `path` if the block ends without an error.

    It serves libraries that write only to a path, and not to an open file.
    """
    with whole_file(path) as file, tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"scratch{Path(path).suffix}")
        yield scratch
        with scratch.open("rb") as written:
            shutil.copyfileobj(written, file)


def _open_for_writing(path: Path, growing: bool) -> contextlib.AbstractContextManager[BinaryIO]:
    """Choose how a path is to be written, by what is there now."""
    descriptor = _descriptor_of(path)
    if descriptor is not None:
        # Opening it by name would empty a file that the shell appends to.
        sys.stdout.flush()
        return os.fdopen(os.dup(descriptor), "wb")
    try:
        old = path.stat()
    except FileNotFoundError:
        if growing and not path.is_symlink():
            return _write_in_place(path)
        return _write_and_rename(path, None)
    if not stat.S_ISREG(old.st_mode):
        return path.open("wb")
    # A rename would ignore the file's write protection, or a spreadsheet program's lock on it.
    # Opening it for writing raises the error in both cases.
    os.close(os.open(path, os.O_WRONLY))
    return _write_and_rename(path, old)


def _descriptor_of(path: Path) -> int | None:
    """Return the number of the open file that a path such as /dev/stdout names, or None."""
    name = path.as_posix()
    numbered = _DESCRIPTOR_PATH.fullmatch(name)
    return int(numbered[1]) if numbered else _STANDARD_STREAMS.get(name)


@contextlib.contextmanager
def _write_in_place(path: Path) -> Iterator[BinaryIO]:
    """Create a new file and write it directly. An error removes it, but Ctrl-C does not."""
    file = path.open("xb")
    try:
        with file:
            yield file
    except Exception:
        path.unlink(missing_ok=True)
        raise


@contextlib.contextmanager
def _write_and_rename(path: Path, old: os.stat_result | None) -> Iterator[BinaryIO]:
    """Write a temporary file beside the target, and rename it to the target at the end.

    `old` is the status of the file that is to be replaced, or None if there is none.
    """
    target = Path(os.path.realpath(path))
    name = f".{target.name[:_NAME_CHARACTERS]}.{secrets.token_hex(4)}.part"
    part = target.with_name(name)
    try:
        file = part.open("xb")
    except OSError as error:
        if old is None or error.errno in NO_ROOM:
            raise OSError(error.errno, error.strerror, str(path)) from None
        # The folder is write-protected, but the file in it is not.
        part = Path(tempfile.gettempdir(), name)
        file = part.open("xb")
    try:
        with file:
            if old is not None:
                _copy_owner_and_mode(part, old)
            yield file
            file.flush()
            # Some file systems report a full disk only here.
            os.fsync(file.fileno())
        try:
            os.replace(part, target)
        except OSError as error:
            if old is None or error.errno in NO_ROOM:
                raise OSError(error.errno, error.strerror, str(path)) from None
            # The file may be written but not replaced: its folder is read-only, or it is a mount.
            shutil.copyfile(part, target)
    finally:
        part.unlink(missing_ok=True)


def _copy_owner_and_mode(part: Path, old: os.stat_result) -> None:
    """Give the new file the old one's owner and permissions, as far as the system allows."""
    with contextlib.suppress(OSError, AttributeError):
        os.chown(part, old.st_uid, old.st_gid)
    with contextlib.suppress(OSError):
        part.chmod(stat.S_IMODE(old.st_mode))
