"""Stage 6, records: the values in each row of data, now that fields and units are known."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.units import unit_of
from ductwise.tables.cells import CellQuantity, TableRow, WrittenNumber, number_in, text_of
from ductwise.tables.columns import TableColumn, UnitClaim, UnitOrigin
from ductwise.tables.dialects import BLANKS
from ductwise.tables.kinds import TableField, is_unit
from ductwise.tables.number_clues import Clue
from ductwise.tables.rows.block_header import BlockHeader
from ductwise.tables.units.column_units import BlockUnits, agreed_claim
from ductwise.tables.vocabulary import MISSING_VALUES

# Two cells that may be one number with a thousands separator: "15,000", but not "15,250".
_SPLIT_THOUSANDS = re.compile(r"[1-9]\d{0,2},0\d\d")


class TableRecord(NamedTuple):
    """One row of data, read."""

    line: int
    values: dict[Any, Any]
    """By the field's name, or by its name and a position in m. An empty cell has no entry.

    A value is text, a number in SI units, an angle in degrees, or a size as a `CellQuantity`.
    """
    cells: list[Any]
    """The row as it is written, with at least one cell for each column."""
    block: BlockUnits
    problem: InputError | None = None
    """Why the row could not be read. Its `values` are then incomplete."""


def records_of(
    block: BlockUnits, decimal_mark: str | None, size_unit: str | None
) -> Iterator[TableRecord]:
    """Yield a record for each of a block's rows. `size_unit` is for the sizes that have none."""
    header = block.row_block.header
    readers = _column_readers(block.columns, decimal_mark, size_unit)
    split_places = _places_of_split_thousands(block)
    for row in block.row_block.rows:
        cells = row.cells + [""] * (len(block.columns) - len(row.cells))
        values: dict[Any, Any] = {}
        problem = _split_number(row, split_places) or _wrong_width(row, header, block.columns)
        try:
            for reader in readers:
                value = reader.value_in(cells, values.get("unit"))
                if value is not None:
                    values[reader.key] = value
        except InputError as error:
            problem = problem or error
        if problem:
            located = InputError(problem.code, f"Line {row.line}: {problem}")
            problem = header.layout.kind.with_own_code(located)
        yield TableRecord(row.line, values, cells, block, problem)


def _column_readers(
    columns: Sequence[TableColumn], decimal_mark: str | None, size_unit: str | None
) -> list["_ColumnReader"]:
    """Return a reader for each field: the id, then other text, then the numbers.

    So a row keeps its id whatever else is wrong with it, and its `unit` is read before its sizes.
    """
    ordered = sorted(columns, key=lambda c: (c.field_name != "id", c.dimension is not None))
    return [_ColumnReader(c, c.field, decimal_mark, size_unit) for c in ordered if c.field]


def _places_of_split_thousands(block: BlockUnits) -> list[int]:
    """Return the places where a comma may have split a number: cells such as 000 behind numbers."""
    if block.row_block.header.layout.grid.separator != ",":
        return []
    return [
        column.place
        for left, column in zip(block.columns, block.columns[1:], strict=False)
        if left.dimension and column.dimension and Clue.CODE in column.cells.clues
    ]


def _split_number(row: TableRow, places: list[int]) -> InputError | None:
    """Return the error of a row in which a thousands separator may have made two cells of one."""
    for place in places:
        pair = ",".join(row.cells[place - 1 : place + 1])
        if place < len(row.cells) and _SPLIT_THOUSANDS.fullmatch(pair):
            detail = f"is {pair} one number, with a thousands separator? Remove the comma or zeros."
            return InputError("ambiguous_number", detail)
    return None


def _wrong_width(
    row: TableRow, header: BlockHeader, columns: Sequence[TableColumn]
) -> InputError | None:
    """Return the error of a row whose cells cannot be matched with the headings."""
    width = len(header.columns)
    if len(row.cells) > width:
        return _surplus_cells(row, header, last=columns[width - 1])
    # Between blanks, there is no telling which of the cells is the empty one.
    if row.text and len(row.cells) < width and not header.layout.is_headerless:
        detail = f"there are {width} headings over {len(row.cells)} cells. Part them with commas."
        return InputError("invalid_table", detail)
    return None


def _surplus_cells(row: TableRow, header: BlockHeader, last: TableColumn) -> InputError | None:
    """Allow a note behind a row, but no number, which may be the half after a decimal comma."""
    surplus = row.cells[last.place + 1 :]
    text = next(filter(None, map(text_of, surplus)), "")
    number = number_in(surplus[0])
    is_number = number is not None and (not number.unit or is_unit(number.unit))
    if text and (is_number or _is_shifted(row, header, last, text)):
        return InputError(
            "invalid_number",
            f"there are more cells than headings: {text[:40]!r} stands in a column without a "
            "heading. Head it; or is a separator not in quotes?",
        )
    return None


def _is_shifted(row: TableRow, header: BlockHeader, last: TableColumn, surplus_text: str) -> bool:
    """Whether a split number has pushed a number into a last column of text, and that text out."""
    if last.dimension or header.layout.is_headerless or is_unit(surplus_text):
        return False
    splits_numbers = header.layout.grid.separator in (",", BLANKS)
    return splits_numbers and number_in(row.cells[last.place]) is not None


class _ColumnReader:
    """Turns the cells of one column into the values of its field."""

    def __init__(
        self,
        column: TableColumn,
        field: TableField,
        decimal_mark: str | None,
        size_unit: str | None,
    ) -> None:
        self.key = field.name if column.position is None else (field.name, column.position)
        self._column = column
        self._field = field
        self._decimal_mark = decimal_mark
        self._default_unit = size_unit if field.dimension == "size" else None

    def value_in(self, cells: list[Any], row_unit: str | None) -> Any:
        """Return the value in a row's cells, or None. `row_unit` is that row's field `unit`."""
        field = self._field
        cell = cells[self._column.place]
        text = text_of(cell)
        if not text:
            return None
        value = field.parse(cell) if field.parse else None
        own_unit = ""
        if value is None:
            # A run may well be called "NA".
            if text.casefold() in MISSING_VALUES and field.name != "id":
                return None
            if not field.dimension:
                return text
            number = self._number_in(cell, text)
            value = number.value_with(self._decimal_mark)
            own_unit = number.unit
        if not field.dimension:
            return value
        claims = self._claims(text, own_unit, cells, row_unit)
        return self._converted(value, self._unit_from(claims, value, text), field.dimension)

    def _number_in(self, cell: Any, text: str) -> WrittenNumber:
        number = number_in(cell)
        if not number:
            detail = f"{text[:40]!r}, in column {self._column.label}, is no number."
            raise InputError("invalid_number", detail)
        if not self._decimal_mark and number.is_ambiguous:
            smaller, larger = sorted(number.values.values())
            raise InputError(
                "ambiguous_number",
                f"{text!r}, in column {self._column.label}, could be {smaller:g} or {larger:g}. "
                "Remove the thousands separators, or give the decimal mark with --decimal.",
            )
        return number

    def _claims(
        self, text: str, own_unit: str, cells: list[Any], row_unit: str | None
    ) -> list[UnitClaim]:
        """Return the units that a cell gets from its column, from itself and from its row."""
        column = self._column
        claims = [column.unit.claim] if column.unit.claim else []
        if own_unit:
            claims.append(UnitClaim(own_unit, UnitOrigin.CELL, f"the cell {text[:40]!r}"))
        if column.unit_column:
            beside = text_of(cells[column.unit_column.place])
            if beside.lower() not in MISSING_VALUES:
                source = f"column {column.unit_column.label}"
                claims.append(UnitClaim(beside, UnitOrigin.COLUMN_OF_UNITS, source))
        # The field `unit` yields to a size's own unit, but has to agree with a note on all sizes.
        if row_unit and self._field.dimension == "size" and all(c.is_general for c in claims):
            claims.append(UnitClaim(row_unit, UnitOrigin.COLUMN_OF_UNITS, "the column of units"))
        return claims

    def _unit_from(self, claims: list[UnitClaim], value: Any, text: str) -> str:
        """Return the unit that the claims agree on, or "" if a bare number can be trusted."""
        # Most cells have one claim, which needs no comparing.
        if len(claims) == 1 and is_unit(claims[0].unit, self._field.dimension):
            return claims[0].unit
        if claim := agreed_claim(claims, self._column):
            return claim.unit
        if self._default_unit:
            return self._default_unit
        # Zero is the same in every unit, except for those of temperature.
        if value or self._field.dimension == "temperature":
            self._check_bare_number(value, text)
        return ""

    def _check_bare_number(self, value: Any, text: str) -> None:
        """Refuse a number without a unit where others have one, or where it may be in °C."""
        column = self._column
        units = column.cells.number_units
        example = next((f"line {line} has {unit}" for unit, line in units.items() if unit), "")
        if example or column.unit_column:
            raise InputError(
                "ambiguous_unit",
                f"{text!r}, in column {column.label}, has no unit, where {example or 'others do'}. "
                "Put the unit in the heading.",
            )
        if self._field.dimension == "temperature" and value < column.unit.least_kelvin:
            raise InputError(
                "ambiguous_unit",
                f"column {column.label} has no unit: is {value:g} in °C or in K? "
                "Add [°C] or [K] to the heading.",
            )

    def _converted(self, value: Any, unit: str, dimension: str) -> Any:
        """Return a value in SI units or degrees. A size keeps its unit, as its section has one."""
        if dimension == "size":
            return CellQuantity(value, unit)
        measure = unit_of(unit) if unit else None
        if not measure:
            return value
        if not isinstance(value, float):
            detail = f"column {self._column.label} holds lists, which take no unit."
            raise InputError("unknown_unit", detail)
        if dimension == "angle":
            return float(f"{value * math.degrees(measure.scale):.15g}")
        return measure.to_si(value, dimension)
