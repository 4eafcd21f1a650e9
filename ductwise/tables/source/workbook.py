"""The rows of each visible sheet of an .xlsx, .xls or .ods workbook, as they are shown."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import IO, Any

from ductwise.base.errors import InputError
from ductwise.tables.cells import Quantity, Row, number_in
from ductwise.tables.source.delimited import Grid

MAX_UNPACKED_BYTES, MAX_PACKING, MAX_COLUMNS = 1_000_000_000, 200, 1000
NO_RESULT = "=a formula with no saved result"
# Scripts save formulas without their results, which openpyxl gives as empty cells.
_MERGED_OR_UNCALCULATED = re.compile(
    rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"'
    rb'|<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
Spans = dict[int, list[tuple[int, int, int]]]
"""By the first line of merged cells: their last line, first column, and the column after them."""


def workbook_grids(file: IO[bytes]) -> list[Grid]:
    with _reading():
        if not zipfile.is_zipfile(file):
            return _xls(file)
        archive = zipfile.ZipFile(file)
        size = sum(member.file_size for member in archive.infolist())
        if size > min(MAX_UNPACKED_BYTES, MAX_PACKING * file.seek(0, io.SEEK_END) + 10**7):
            detail = f"The workbook unpacks to over 1 GB, or {MAX_PACKING} times its size."
            raise InputError("file_too_large", detail)
        return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(file, archive)


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in any of zip, XML and its library
        detail = f"The file is no workbook, or is damaged or protected ({type(error).__name__})."
        raise InputError("unreadable_file", detail) from None


def _grid(kind: str, name: str, read: Callable[[Spans], Iterable[list[Any]]]) -> Grid:
    """Each of some merged cells gets their value, unless they are a title across the table."""

    def rows() -> Iterator[Row]:
        spans: Spans = {}
        open_spans: list[tuple[int, int, int, Any]] = []
        with _reading():
            for line, cells in enumerate(read(spans), 1):
                is_title = not any(cells[1:]) and not any(s[0] >= line for s in open_spans)
                open_spans = [span for span in open_spans if span[0] >= line] + [
                    (last, start, min(end, MAX_COLUMNS), cells[start])
                    for last, start, end in spans.pop(line, ())
                    if start < len(cells) and not is_title
                ]
                for _, start, end, value in open_spans:
                    cells += [""] * (end - len(cells))
                    cells[start:end] = [value] * (end - start)
                yield Row(line, cells)

    return Grid(rows, kind, sheet=name)


def _cell(value: Any, pattern: str | None) -> Any:
    """A number format may hold a unit, or the leading zeros of an id."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    before, digits, after = _format_parts(pattern or "")
    if (
        not after
        and value % 1 == 0
        and re.fullmatch("0+" if before.strip()[1:] else "00+", digits)
        and "=" not in before
    ):
        return f"{before}{value:0{digits.count('0')}.0f}"
    # Each comma behind the digits shows the number in thousands.
    scale = 100 if after == "%" else 1e-3 ** (len(digits) - len(digits.rstrip(",")))
    return Quantity(float(f"{value * scale:.15g}"), after) if after else float(value)


@lru_cache(maxsize=256)
def _format_parts(pattern: str) -> list[str]:
    """The text before the digits, the digits, and the text after them."""
    parts = ["", "", ""]
    tokens = r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|((?:[0#?.,/]|[Ee][-+]|General|@)+)|(;.*)|(.)'
    pattern = re.sub(r"\[\$([^-\]]+)[^\]]*\]", r'"\1"', pattern)  # a unit set as a currency
    for quoted, escaped, digits, _, other in re.findall(tokens, pattern):
        parts[1 if digits else 2 if parts[1] else 0] += quoted + escaped + digits + other
    return [parts[0].lstrip(), parts[1], parts[2].strip()]


def _xlsx(file: IO[bytes], archive: zipfile.ZipFile) -> list[Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    def read(sheet: Any, spans: Spans) -> Iterator[list[Any]]:
        found, text = set(), b""
        with archive.open(sheet._worksheet_path) as xml:
            while piece := xml.read(2**20):
                text = text[-10_000:] + piece
                found.update(_MERGED_OR_UNCALCULATED.findall(text))
        for start, first, end, last in (range_boundaries(m.decode()) for m, _ in found if m):
            spans.setdefault(first, []).append((last, start - 1, end))
        empty = {place.decode() for _, place in found if place}
        sheet.reset_dimensions()  # writers other than Excel often state them wrongly
        for cells in sheet.iter_rows():
            yield [
                NO_RESULT
                if empty and getattr(cell, "coordinate", "") in empty
                else _cell(cell.value, cell.number_format)
                for cell in cells
            ]

    with warnings.catch_warnings(action="ignore"):
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    parts = (archive.open(name).read(10**5) for name in archive.namelist() if "/comment" in name)
    comments = [
        t.decode(errors="replace")
        for part in parts
        for t in re.findall(rb"<t\b[^>]*>([^<]+)", part)
    ]
    grids = (_grid("xlsx", s.title, partial(read, s)) for s in sheets if s.sheet_state == "visible")
    return [grid._replace(comments=tuple(comments[:100])) for grid in grids]


def _xls(file: IO[bytes]) -> list[Grid]:
    import xlrd

    def shown(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            is_error = cell.ctype == xlrd.XL_CELL_ERROR
            return xlrd.error_text_from_code[cell.value] if is_error else str(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, style and style.format_str)

    def read(sheet: Any, spans: Spans) -> Iterator[list[Any]]:
        for first, last, start, end in sheet.merged_cells:
            spans.setdefault(first + 1, []).append((last, start, end))
        return (list(map(shown, row)) for row in sheet.get_rows())

    file.seek(0)
    book = xlrd.open_workbook(
        file_contents=file.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_grid("xls", s.name, partial(read, s)) for s in book.sheets() if not s.visibility]


def _ods(archive: zipfile.ZipFile) -> list[Grid]:
    from defusedxml.ElementTree import iterparse

    def own(element: Any) -> dict[str, str]:
        return {name.rpartition("}")[2]: value for name, value in element.items()}

    def elements() -> Iterator[tuple[str, Any]]:
        """Each row with its sheet's name. It is dropped after use, so that memory stays flat."""
        path, name, hidden = list[Any](), "", set()
        with archive.open("content.xml") as xml:
            for event, element in iterparse(xml, ("start", "end")):
                tag = element.tag.rpartition("}")[2]
                if event == "start":
                    if tag == "table-properties" and own(element).get("display") == "false":
                        hidden.add(own(path[-1]).get("name"))
                    if tag == "table" and (sheet := own(element)):
                        name = "" if sheet.get("style-name", "") in hidden else sheet["name"]
                    path.append(element)
                elif path.pop() is element and tag == "table-row":
                    yield name, element
                    path[-1].remove(element)
                elif tag == "s":
                    element.text = " "

    def read(name: str, spans: Spans) -> Iterator[list[Any]]:
        line = 1
        for row in (row for sheet, row in elements() if sheet == name):
            cells: list[Any] = []
            for cell, given in zip(row, map(own, row), strict=True):
                down, across = (
                    int(given.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns")
                )
                if down * across > 1:
                    spans.setdefault(line, []).append(
                        (line + down - 1, len(cells), len(cells) + across)
                    )
                text = "\n".join("".join(p.itertext()) for p in cell if p.tag.endswith("}p"))
                room = MAX_COLUMNS + 1 - len(cells)
                cells += [_ods_cell(text.strip(), given)] * min(
                    int(given.get("number-columns-repeated", 1)), room
                )
            count = int(own(row).get("number-rows-repeated", 1))
            # A sheet ends in a million empty rows.
            cells, count = (cells, count) if any(cells) or 0 in cells else ([], min(count, 1000))
            yield from (list(cells) for _ in range(count))
            line += count

    names = dict.fromkeys(name for name, _ in elements() if name)
    return [_grid("ods", name, partial(read, name)) for name in names]


def _ods_cell(text: str, given: dict[str, str]) -> Any:
    """The text is the value as its format shows it."""
    if "value" not in given or text.startswith(("#", "Err:")) or re.fullmatch(r"0\d+", text):
        return text or NO_RESULT * ("formula" in given and "value-type" not in given)
    shown = number_in(text)
    unit = "%" if given.get("value-type") == "percentage" else shown.unit if shown else ""
    return _cell(float(given["value"]), f'0"{unit}"')
