"""Tells the three formats of workbook apart, and gives a grid for each visible sheet."""

import io
import zipfile
from typing import IO

from ductwise.base.errors import InputError
from ductwise.tables.source.excel import xls_grids, xlsx_grids
from ductwise.tables.source.grid import Grid
from ductwise.tables.source.open_document import ods_grids
from ductwise.tables.source.sheets import refusing_damaged_workbook

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_COMPRESSION_RATIO = 200
# Small workbooks may unpack to this much more than the ratio allows.
_UNPACKED_ALLOWANCE = 10_000_000


def workbook_grids(file: IO[bytes]) -> list[Grid]:
    """Return the visible sheets of an .xlsx, .xls or .ods file, which has to stay open."""
    with refusing_damaged_workbook():
        if not zipfile.is_zipfile(file):
            return xls_grids(file)
        archive = zipfile.ZipFile(file)
        _check_unpacked_size(archive, packed_bytes=file.seek(0, io.SEEK_END))
        if "content.xml" in archive.namelist():
            return ods_grids(archive)
        return xlsx_grids(file, archive)


def _check_unpacked_size(archive: zipfile.ZipFile, packed_bytes: int) -> None:
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    allowed_bytes = MAX_COMPRESSION_RATIO * packed_bytes + _UNPACKED_ALLOWANCE
    if unpacked_bytes > min(MAX_UNPACKED_BYTES, allowed_bytes):
        detail = f"The workbook unpacks to over 1 GB, or {MAX_COMPRESSION_RATIO} times its size."
        raise InputError("file_too_large", detail)
