"""Opens a table as text or as a workbook, by its content and not by its name."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ductwise.base.errors import InputError
from ductwise.tables.dialects import WORKBOOK_SIGNATURES
from ductwise.tables.source.delimited import FileOpener, text_grids
from ductwise.tables.source.grid import Grid
from ductwise.tables.source.workbook import workbook_grids

TableSource = bytes | str | os.PathLike[str] | Grid
"""A file's content, its path, or rows that come from elsewhere, such as a DataFrame."""


@contextmanager
def open_grids(source: TableSource) -> Iterator[tuple[Grid, ...]]:
    """Give each grid that may hold the table. They can be read until the `with` block ends."""
    if isinstance(source, Grid):
        yield (source,)
        return
    try:
        opener = _opener_of(source)
        with opener() as file:
            is_workbook = file.read(4) in WORKBOOK_SIGNATURES
            yield tuple(workbook_grids(file) if is_workbook else text_grids(opener))
    except OSError as error:
        # An error without a file name is no fault of the user's file, but a full disk or the like.
        if error.filename is None:
            raise
        code = "file_not_found" if isinstance(error, FileNotFoundError) else "unreadable_file"
        raise InputError(code, f"Cannot read {str(source)[:200]!r}: {error.strerror}.") from None


def _opener_of(source: bytes | str | os.PathLike[str]) -> FileOpener:
    if isinstance(source, bytes):
        return partial(io.BytesIO, source)
    if Path(source).is_file():
        return lambda: open(source, "rb")
    # A pipe can be read only once.
    return partial(io.BytesIO, Path(source).read_bytes())
