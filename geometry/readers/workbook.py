"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from geometry.errors import InputError, Notice
from geometry.readers.numbers import is_number

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_PACKING = 200
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>'
)


class Percentage(float):
    """A workbook's cell that holds 0.02 and shows 2%."""


def sheet_rows(data: bytes, notices: list[Notice]) -> Iterator[tuple[int, list[str | float]]]:
    """Of the first visible sheet that holds a table; one of words alone may be a cover."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > min(MAX_UNPACKED_BYTES, MAX_PACKING * len(data)):
            detail = f"The workbook unpacks to over 1 GB, or {MAX_PACKING} times its size."
            raise InputError("file_too_large", detail)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            sheet.reset_dimensions()  # writers other than Excel often state them wrongly
        filled = [sheet for sheet in sheets if any(map(_is_tabular, islice(sheet.values, 200)))]
        filled.sort(key=lambda sheet: -min(sum(map(_has_numbers, islice(sheet.values, 200))), 2))
        if len(filled) > 1:
            message = f"Only the sheet {filled[0].title!r} was read, of {len(filled)} with tables."
            notices.append(Notice(code="several_sheets", message=message))
        chosen = (filled or sheets)[0]
        with (
            zipfile.ZipFile(io.BytesIO(data)) as archive,
            archive.open(chosen._worksheet_path) as xml,
        ):
            _check_calculated(xml)
        for line, cells in enumerate(chosen.iter_rows(), 1):
            yield line, list(map(_cell, cells))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in any of zip, XML and openpyxl
        detail = f"The file is no .xlsx workbook, or it is damaged ({type(error).__name__})."
        raise InputError("unreadable_file", detail) from None


def _is_tabular(values: tuple[object, ...]) -> bool:
    return sum(value is not None for value in values) > 1


def _has_numbers(values: tuple[object, ...]) -> bool:
    return _is_tabular(values) and any(is_number(str(value)) for value in values)


def _check_calculated(xml: IO[bytes]) -> None:
    """Scripts save formulas without their results, which openpyxl gives as empty cells."""
    text = b""
    while piece := xml.read(2**22):
        if found := _UNCALCULATED.search(text := text[-10_000:] + piece):
            raise InputError(
                "unreadable_file",
                f"Cell {found[1].decode()} holds a formula without its result. "
                "Open the workbook in a spreadsheet program, and save it.",
            )


def _cell(cell: Any) -> str | float:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_percentage = re.search(r"[0#?] ?%", cell.number_format or "")
        return Percentage(value) if is_percentage else float(value)
    return "" if value is None else str(value).strip()
