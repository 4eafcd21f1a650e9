"""Decides which field each column of a block holds, now that all its cells have been seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ductwise.base.units import DIMENSIONS
from ductwise.base.warnings import Notice, collect_warnings
from ductwise.tables.columns import TableColumn, UnitOrigin, refusing_with
from ductwise.tables.fields.matching import (
    refuse_doubled_and_misspelt,
    with_hints_decided,
    with_possible_fields,
    without_rivals,
)
from ductwise.tables.fields.unit_columns import with_unit_columns_linked
from ductwise.tables.kinds import TableKind, is_unit
from ductwise.tables.notes import UnitStatement
from ductwise.tables.rows.classified import RowBlock


@dataclass(frozen=True, eq=False)
class BlockFields:
    """The output of the fields stage, for one block."""

    row_block: RowBlock
    columns: tuple[TableColumn, ...]
    """Each with its final field, and with all claims about its unit."""
    statements: tuple[UnitStatement, ...]
    """The block's own statements about units, and those that still hold from the blocks above."""
    notices: tuple[Notice, ...]


def assign_fields(block: RowBlock, above: BlockFields | None) -> BlockFields:
    """Give each column its field, or raise `ColumnsRefused`. `above` is the previous block.

    A loose heading such as "Q" is decided by its unit. So all that the file says about a column's
    unit is gathered here already, although only the next stage checks that it agrees.
    """
    layout = block.header.layout
    kind = layout.kind
    columns = block.columns
    statements = block.statements
    if above:
        columns = _with_unit_rows_inherited(columns, above.columns)
        statements += _statements_still_holding(above.statements, block.statements)
    if layout.is_headerless:
        columns = _with_guessed_fields(columns, block, statements)
    columns = with_unit_columns_linked(columns, kind)
    columns = tuple(_with_claims_of_notes(column, statements, kind) for column in columns)
    columns = without_rivals(columns)
    with collect_warnings() as collector:
        columns = with_hints_decided(columns, kind)
    refuse_doubled_and_misspelt(columns, kind)
    return BlockFields(block, with_possible_fields(columns, kind), statements, collector.notices)


def _with_unit_rows_inherited(
    columns: Sequence[TableColumn], above: Sequence[TableColumn]
) -> tuple[TableColumn, ...]:
    """Give a heading that comes again without a unit the one that a row of units gave it above."""
    inherited = {
        column.heading: tuple(c for c in column.claims if c.origin is UnitOrigin.ROW_OF_UNITS)
        for column in above
    }
    return tuple(
        column if column.claims else replace(column, claims=inherited.get(column.heading, ()))
        for column in columns
    )


def _statements_still_holding(
    earlier: Sequence[UnitStatement], own: Sequence[UnitStatement]
) -> tuple[UnitStatement, ...]:
    """Return the earlier statements, but for the dimensions that this block states anew."""
    units = [statement.claim.unit for statement in own if statement.is_about_columns]
    restated = [d for d in DIMENSIONS if any(is_unit(unit, d) for unit in units)]
    return tuple(s for s in earlier if not _fits_any(s.claim.unit, restated))


def _with_guessed_fields(
    columns: Sequence[TableColumn], block: RowBlock, statements: Sequence[UnitStatement]
) -> tuple[TableColumn, ...]:
    """Guess the fields of a headerless table, unless the user chose any, and drop the hints."""
    kind = block.header.layout.kind
    guessed = list(columns)
    if kind.guess_columns and not any(column.is_chosen and column.field for column in columns):
        candidates = list(filter(_is_open_to_guessing, columns))
        mentioned = {key for statement in statements for key in statement.column_keys}
        with refusing_with(columns):
            names = kind.guess_columns(candidates, block.rows, mentioned)
        for column in candidates:
            field = kind.field_named(names.get(column.place, ""))
            guessed[column.place] = replace(column, field=field)
    return tuple(replace(column, hinted_fields=()) for column in guessed)


def _is_open_to_guessing(column: TableColumn) -> bool:
    """Whether a column has numbers, and is neither ignored nor headed as a pure number (bulge)."""
    return bool(column.hinted_fields) and not column.is_chosen and column.dimension != "number"


def _with_claims_of_notes(
    column: TableColumn, statements: Sequence[UnitStatement], kind: TableKind
) -> TableColumn:
    """Add the units that notes give a column. One that names it goes before those about all."""
    if any(claim.origin is UnitOrigin.OPTION for claim in column.claims):
        return column
    dimensions = [dimension for dimension in column.possible_dimensions if dimension != "number"]
    fitting = [s for s in statements if _fits_any(s.claim.unit, dimensions)]
    applying = _applying_statements(fitting, column, kind)
    return replace(column, claims=(*column.claims, *(s.claim for s in applying)))


def _applying_statements(
    fitting: Sequence[UnitStatement], column: TableColumn, kind: TableKind
) -> list[UnitStatement]:
    by_name = [s for s in fitting if _names_column(s, column, kind)]
    if by_name:
        return by_name
    return [
        s for s in fitting if s.is_general and not (s.allows_exceptions and column.stated_units)
    ]


def _names_column(statement: UnitStatement, column: TableColumn, kind: TableKind) -> bool:
    """Whether a note names a column, by its heading or by any name of a field that it may hold."""
    fields = [field for field in (column.field, *column.hinted_fields) if field]
    return any(
        key == column.key or kind.field_named(key) in fields for key in statement.column_keys
    )


def _fits_any(unit: str, dimensions: Sequence[str]) -> bool:
    return any(is_unit(unit, dimension) for dimension in dimensions)
