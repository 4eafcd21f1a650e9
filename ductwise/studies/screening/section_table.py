"""Turns the records of a table with one section a row into items to screen."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.units import section_unit
from ductwise.studies.screening.analyses import ScreenedAnalysis
from ductwise.studies.screening.flat import SECTION_FIELDS, reserved_names
from ductwise.studies.screening.items import MAX_ID_LENGTH, Item, as_plain_json
from ductwise.tables.cells import CellQuantity, TableRow, number_in, text_of
from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import is_unit
from ductwise.tables.number_clues import Clue
from ductwise.tables.reader import ASSUMPTION_CODES, ParsedTable
from ductwise.tables.records import TableRecord
from ductwise.tables.sizes import in_one_unit
from ductwise.tables.source.grid import Grid
from ductwise.tables.units.column_units import BlockUnits

_DRAWING_FIELDS = ("file", "layer", "region")
# A number and nothing else: "-1,5" or "2.5e-3", but not "3 kg" or the part number "12E4".
_BARE_NUMBER = re.compile(r"[-−]?[\d.,]*\d([eE][-+]\d+)?")
# A float from this size on may have lost digits, so it is not shown as an integer.
_LARGEST_EXACT_INTEGER = 1e15


def grid_of_frame(frame: Any) -> Grid:
    """Return a pandas DataFrame as a grid, with its column names in line 1."""
    if frame.index.name is not None:
        frame = frame.reset_index()
    filled = frame.astype(object).where(frame.notna(), "")

    def rows() -> Iterator[TableRow]:
        yield TableRow(1, [str(name) for name in frame.columns])
        for line, values in enumerate(filled.itertuples(index=False), 2):
            yield TableRow(line, list(map(_frame_cell, values)))

    return Grid(rows, "frame")


def _frame_cell(value: Any) -> Any:
    try:
        value = as_plain_json(value)
    except InputError:
        return str(value)
    return value if isinstance(value, float | list) else str(value).strip()


def items_of_table(
    table: ParsedTable, analysis: ScreenedAnalysis, folder: Path | None
) -> Iterator[Item]:
    """Stream an item for each row. A row that cannot be read gives an item with a `problem`.

    A row's `file` is looked for from the `folder`. Without one, a row may name no file.
    """
    # The first row tells what was left out, and every row what was assumed. That columns were
    # carried needs no telling in the rows, which show them.
    reported = [notice for notice in table.notices if notice.code != "columns_carried"]
    notices = [notice.model_dump(exclude_none=True) for notice in reported]
    assumptions = [notice for notice in notices if notice["code"] in ASSUMPTION_CODES]
    for block, records in groupby(table.all_records(), lambda record: record.block):
        carried = _carried_columns(block, analysis)
        for record in records:
            notes = {
                name: _carried_value(record.cells[column.place], column, table.decimal_mark)
                for name, column in carried.items()
                if record.cells[column.place] != ""
            }
            yield _item_of_record(record, notes, notices, analysis, folder)
            notices = assumptions


def _carried_columns(block: BlockUnits, analysis: ScreenedAnalysis) -> dict[str, TableColumn]:
    """Return the columns that are only copied, by their name in the results."""
    carried: dict[str, TableColumn] = {}
    for column in block.columns:
        if not (column.field or column.holds_units):
            # No column of the user's is lost to one of ours, or to another of its name.
            name = column.heading or f"column {column.place + 1}"
            while name in reserved_names(analysis) or name in carried:
                name += " (input)"
            carried[name] = column
    return carried


def _carried_value(cell: Any, column: TableColumn, decimal_mark: str | None) -> Any:
    """Return a copied cell as a number if it is one, unless its column has codes such as 007."""
    if isinstance(cell, list):
        return cell
    is_text = isinstance(cell, str) and not _BARE_NUMBER.fullmatch(cell)
    number = None if is_text or Clue.CODE in column.cells.clues else number_in(cell)
    if not number or (number.is_ambiguous and not decimal_mark):
        return text_of(cell)
    return _as_json_number(number.value_with(decimal_mark), number.unit)


def _as_json_number(value: float, unit: str) -> float:
    """Return a percentage as the fraction that its workbook stores, and a whole number as int."""
    if unit == "%":
        value /= 100
    return int(value) if value.is_integer() and abs(value) < _LARGEST_EXACT_INTEGER else value


def _item_of_record(
    record: TableRecord,
    notes: dict[str, Any],
    notices: list[dict[str, Any]],
    analysis: ScreenedAnalysis,
    folder: Path | None,
) -> Item:
    """Return a row's item, with the copied cells as its `notes`."""
    values = dict(record.values)
    name = values.pop("id")[:MAX_ID_LENGTH] if "id" in values else None
    item = Item({}, name, notes=notes or None, notices=notices or None)
    problem = record.problem
    if not problem:
        try:
            return _with_request(item, _with_one_unit(values), record.block, analysis, folder)
        except InputError as error:
            problem = InputError(error.code, f"Line {record.line}: {error.detail}")
    # The failed row still shows what could be read of it.
    given = {k: v.value if isinstance(v, CellQuantity) else v for k, v in values.items()}
    return item._replace(notes=given | notes).refused(problem)


def _with_one_unit(values: dict[str, Any]) -> dict[str, Any]:
    """Return a row's values with its sizes as plain numbers, in the unit under the key `unit`."""
    sizes = {name: value for name, value in values.items() if isinstance(value, CellQuantity)}
    # Lists of points are not converted, so the other sizes take their unit.
    unit_of_points = sizes["points"].unit if "points" in sizes else ""
    unit, numbers = in_one_unit(sizes, preferred=values.get("unit", unit_of_points))
    return values | numbers | ({"unit": unit} if unit else {})


def _with_request(
    item: Item,
    values: dict[str, Any],
    block: BlockUnits,
    analysis: ScreenedAnalysis,
    folder: Path | None,
) -> Item:
    """Sort a row's values into its section or its drawing, and the rest of its request."""
    inputs = dict(values)
    section = {name: inputs.pop(name) for name in SECTION_FIELDS if name in inputs}
    drawing = {name: inputs.pop(name) for name in _DRAWING_FIELDS if name in inputs}
    request = analysis.nested(inputs)
    if drawing:
        return _with_drawing(item._replace(request=request), drawing, section, block, folder)
    # A shape's walls have names in lower case, but those of a polygon are the user's own.
    if "adiabatic" in request and section.get("type") != "polygon":
        request["adiabatic"] = [str(wall).lower() for wall in request["adiabatic"]]
    return item._replace(request={"section": section, **request})


def _with_drawing(
    item: Item,
    drawing: dict[str, Any],
    section: dict[str, Any],
    block: BlockUnits,
    folder: Path | None,
) -> Item:
    """Give an item the keywords with which `read_section` is to read its file."""
    if "file" not in drawing or set(section) - {"unit", "inside"}:
        raise InputError("invalid_row", "give either a type and its sizes, or a file.")
    if folder is None:
        raise InputError("invalid_row", "an uploaded table cannot name a file. Give its `points`.")
    if "region" in drawing:
        if drawing["region"] % 1:
            raise InputError("invalid_row", "region should be a whole number.")
        drawing = drawing | {"region": int(drawing["region"])}
    keywords = {name: value for name, value in drawing.items() if name != "file"}
    # A table from Windows separates folders with backslashes.
    keywords["path"] = str(folder / drawing["file"].replace("\\", "/"))
    notes = (item.notes or {}) | drawing
    return item._replace(drawing=_default_unit(block) | keywords | section, notes=notes)


def _default_unit(block: BlockUnits) -> dict[str, str]:
    """Return the unit of a note such as "Sizes in mm", as the keyword for a drawing without one."""
    general = (s.claim.unit for s in block.fields.statements if s.is_general)
    unit = section_unit(next((unit for unit in general if is_unit(unit, "size")), ""))
    return {"default_unit": unit} if unit else {}
