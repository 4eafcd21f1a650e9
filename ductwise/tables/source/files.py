"""Text or a workbook, by a file's content."""

import contextlib
import io
import os
from functools import partial
from pathlib import Path
from typing import Any

from ductwise.tables.source.delimited import Grid, text_grids
from ductwise.tables.source.workbook import workbook_grids

Source = bytes | str | os.PathLike[str] | Grid


def grids_of(source: Source, stack: contextlib.ExitStack) -> list[Grid]:
    if isinstance(source, Grid):
        return [source]
    if not isinstance(source, bytes) and not Path(source).is_file():
        source = Path(source).read_bytes()  # a pipe can be read only once
    opener: Any = (
        partial(io.BytesIO, source) if isinstance(source, bytes) else partial(open, source, "rb")
    )
    file = stack.enter_context(opener())
    if file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return workbook_grids(file)
    return text_grids(opener)
