"""Rows that give the unit of each column, such as "Units,g/s,kPa,°C"."""

import re
from collections.abc import Sequence

from ductwise.tables.cells import TableRow, heading_texts, number_in
from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import is_unit
from ductwise.tables.vocabulary import NOT_A_WATER_COLUMN, UNIT_ROW_LABEL

# The "-", "(-)" or "1" of a pure number, and the preposition of "in mm".
_NO_PART_OF_A_UNIT = re.compile(rf"^\(?[-–—1]\)?$|^in {NOT_A_WATER_COLUMN}")


def units_in_row(row: TableRow) -> list[str]:
    """Return each cell's unit as it is written, or "" for none."""
    texts = (UNIT_ROW_LABEL.sub("", text).strip("[] ") for text in heading_texts(row))
    return [_NO_PART_OF_A_UNIT.sub("", text) for text in texts]


def is_labelled_as_units(row: TableRow) -> bool:
    """Whether a row's first cell is a label such as "Units:"."""
    return UNIT_ROW_LABEL.fullmatch(heading_texts(row)[0]) is not None


def is_unit_row(row: TableRow, columns: Sequence[TableColumn], is_above: bool = False) -> bool:
    """Whether a row is labelled as one of units, or has units in most columns of numbers.

    A row that `is_above` the header may as well be a title, so its units have to fit their columns.
    """
    units = units_in_row(row)
    pairs = zip(columns, units, strict=False)
    given = [(column, unit) for column, unit in pairs if unit and column.possible_dimensions]
    if not given or len(units) < 2 or any(number_in(unit) for _, unit in given):
        return False
    # "Units,mm" is a note on all columns, and does not put mm under the second.
    if is_labelled_as_units(row) and len(units) > 2:
        return True
    return _count_fitting(given, units[0], is_above) > len(given) / 2


def _count_fitting(given: list[tuple[TableColumn, str]], first_cell: str, is_above: bool) -> int:
    """Count the texts over or under columns of numbers that pass for their units."""
    if not is_above:
        return sum(1 for _, unit in given if is_unit(unit))
    # A label with one value, such as "Operator,M", is a title.
    if first_cell and not is_unit(first_cell) and len(given) == 1:
        return 0
    return sum(1 for c, unit in given if any(is_unit(unit, d) for d in c.possible_dimensions))
