"""The unit that is assumed for a column without one, and the reasons to doubt it.

Such a column is in SI units, with angles in degrees. A size shares the unit of the other sizes. If
anything in the file suggests otherwise, a warning names the first such thing.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ductwise.base.units import DIMENSIONS, unit_of
from ductwise.base.warnings import warn
from ductwise.tables.columns import ColumnUnit, TableColumn, UnitClaim, UnitOrigin
from ductwise.tables.kinds import is_unit
from ductwise.tables.notes import UnitStatement
from ductwise.tables.number_clues import Clue

LEAST_KELVIN = 200
"""The lowest bare number that passes for a temperature in K. Few rigs are this hot in °C."""

LEAST_KELVIN_BESIDE_CELSIUS = 273
"""The same in a file that has °C or °F elsewhere, where the number has to be above freezing."""


class UnitEvidence(NamedTuple):
    """What a file shows of the units that its author uses."""

    statements: tuple[UnitStatement, ...]
    of_other_columns: tuple[UnitClaim, ...]
    """The units of the columns that are read, and those in the field `unit`."""
    unused_columns: tuple[TableColumn, ...]
    size_unit_column: TableColumn | None
    """The column of the field `unit`, which gives the unit of the sizes row by row."""


def unit_evidence(
    columns: Sequence[TableColumn],
    columns_above: Sequence[TableColumn],
    statements: tuple[UnitStatement, ...],
) -> UnitEvidence:
    """Gather the evidence for a block, given its columns and those of the block above."""
    claims = _claims_of_columns([*columns, *columns_above])
    size_unit_column = next((column for column in columns if column.field_name == "unit"), None)
    if size_unit_column:
        claims += [
            UnitClaim(unit, UnitOrigin.COLUMN_OF_UNITS, "the column of units")
            for unit in size_unit_column.cells.words
        ]
    unused = tuple(column for column in columns if column.is_unused)
    return UnitEvidence(statements, tuple(claims), unused, size_unit_column)


def _claims_of_columns(columns: Sequence[TableColumn]) -> list[UnitClaim]:
    """Return the known units of some columns, but for % and degrees, which go with any system."""
    units = (unit for column in columns if column.dimension for unit in column.stated_units)
    return [
        UnitClaim(unit, UnitOrigin.OTHER_COLUMN, "another column")
        for unit in units
        if is_unit(unit) and not (is_unit(unit, "number") or is_unit(unit, "angle"))
    ]


def assumed_unit(column: TableColumn, evidence: UnitEvidence, size_unit: str | None) -> ColumnUnit:
    """Return the unit of a column of numbers that has none, and warn if it is in doubt."""
    dimension = column.dimension or "number"
    if dimension == "size":
        return _assumed_size_unit(column, evidence, size_unit)
    assumed = "deg" if dimension == "angle" else DIMENSIONS[dimension].partition(",")[0]
    doubts = _doubts_from_words(column, evidence) + _doubts_from_columns(dimension, evidence)
    if doubts and dimension not in ("number", "fraction", "angle"):
        _warn_of_assumed_unit(column, assumed, doubts[0])
    is_beside_celsius = any(_has_offset(claim.unit) for claim in doubts)
    least_kelvin = LEAST_KELVIN_BESIDE_CELSIUS if is_beside_celsius else LEAST_KELVIN
    return ColumnUnit(assumed=assumed, least_kelvin=least_kelvin)


def _assumed_size_unit(
    column: TableColumn, evidence: UnitEvidence, size_unit: str | None
) -> ColumnUnit:
    """Assume the user's unit, or else that of another size, or else that of a title, or else m."""
    if size_unit:
        return ColumnUnit(assumed=size_unit)
    of_sizes = [claim for claim in evidence.of_other_columns if is_unit(claim.unit, "size")]
    by_row = evidence.size_unit_column
    if not (of_sizes or by_row) and (of_title := _only_unit_of_titles(evidence.statements)):
        _warn_of_assumed_unit(column, of_title.unit, of_title)
        return ColumnUnit(of_title, assumed=of_title.unit)
    assumed = next((c.unit for c in of_sizes if c.origin is UnitOrigin.OTHER_COLUMN), "m")
    _doubt_size_unit(column, assumed, of_sizes + _doubts_from_words(column, evidence), by_row)
    return ColumnUnit(assumed=assumed)


def _doubt_size_unit(
    column: TableColumn, assumed: str, doubts: list[UnitClaim], by_row: TableColumn | None
) -> None:
    """Warn of the first doubt, unless the column `by_row` gives every row a unit."""
    if doubts and not by_row:
        _warn_of_assumed_unit(column, assumed, doubts[0])
    elif doubts and by_row and Clue.MISSING in by_row.cells.clues:
        _warn_of_assumed_unit(column, assumed, doubts[0], where=" in some rows")


def _only_unit_of_titles(statements: Sequence[UnitStatement]) -> UnitClaim | None:
    """Return the unit of length in titles such as "Batch 7 (mm)", if they have exactly one."""
    claims = {
        statement.claim.unit: statement.claim
        for statement in statements
        if statement.may_be_general and is_unit(statement.claim.unit, "size")
    }
    return next(iter(claims.values())) if len(claims) == 1 else None


def _doubts_from_words(column: TableColumn, evidence: UnitEvidence) -> list[UnitClaim]:
    """Return the units in notes and in unused columns that might be meant for a column."""
    statements = evidence.statements
    fitting = [s.claim for s in statements if is_unit(s.claim.unit, column.dimension)]
    unknown = [s.claim for s in statements if _is_unknown_unit_for(column, s)]
    in_unused_columns = [
        UnitClaim(word, UnitOrigin.COLUMN_OF_UNITS, f"column {unused.label}")
        for unused in evidence.unused_columns
        if _has_only_units_for(column, unused)
        for word in unused.cells.words
    ]
    return fitting + unknown + in_unused_columns


def _is_unknown_unit_for(column: TableColumn, statement: UnitStatement) -> bool:
    """Whether a note such as "dp in barg" gives a column a unit that is not known."""
    is_about_column = statement.is_general or column.key in statement.column_keys
    return is_about_column and not is_unit(statement.claim.unit)


def _has_only_units_for(column: TableColumn, unused: TableColumn) -> bool:
    """Whether all words of an unused column are units that fit, and none is a single letter."""
    return all(is_unit(word, column.dimension) and len(word) > 1 for word in unused.cells.words)


def _doubts_from_columns(dimension: str, evidence: UnitEvidence) -> list[UnitClaim]:
    """Return the units of other columns that are not SI units, those of this dimension first.

    An author who gives the flow in g/s hardly gives the pressure in Pa. A temperature is doubted
    only because of other temperatures, as its size already tells K from °C.
    """
    claims = [claim for claim in evidence.of_other_columns if is_unit(claim.unit, dimension)]
    if dimension != "temperature":
        claims += evidence.of_other_columns
    return [claim for claim in claims if _differs_from_si(claim.unit)]


def _differs_from_si(unit: str) -> bool:
    measure = unit_of(unit)
    return measure is not None and (measure.scale != 1 or measure.offset != 0)


def _has_offset(unit: str) -> bool:
    """Whether a unit is °C or °F."""
    measure = unit_of(unit)
    return measure is not None and measure.offset != 0


def _warn_of_assumed_unit(
    column: TableColumn, assumed: str, doubt: UnitClaim, where: str = ""
) -> None:
    """Warn, unless the column has no numbers, or some with a unit of their own."""
    if set(column.cells.number_units) == {""}:
        warn(
            "assumed_unit",
            f"Column {column.label} has no unit{where}, and is taken to be in {assumed}; "
            f"{doubt.source} has {doubt.unit}. Put its unit in the heading.",
        )
