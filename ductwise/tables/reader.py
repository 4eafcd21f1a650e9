"""The chain of stages that reads a table. The package's docstring gives an overview."""

from collections.abc import Iterator
from dataclasses import dataclass

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.tables.columns import ColumnsRefused, TableColumn
from ductwise.tables.fields.assign import assign_fields
from ductwise.tables.header.layout import find_layout
from ductwise.tables.kinds import TableKind
from ductwise.tables.options import TableOptions
from ductwise.tables.records import TableRecord, records_of
from ductwise.tables.rows.classified import ClassifiedRows, RowsRefused
from ductwise.tables.rows.classify import classify_rows
from ductwise.tables.source.files import TableSource, open_grids
from ductwise.tables.units.column_units import BlockUnits, assign_units
from ductwise.tables.units.decimal_mark import choose_decimal_mark
from ductwise.tables.unread import warn_of_unread_parts

ASSUMPTION_CODES = frozenset(
    {"assumed_unit", "assumed_decimal", "assumed_headings", "assumed_flow"}
)
"""The warnings about a table that bear on its values, so that results and refusals repeat them."""


@dataclass(frozen=True, eq=False)
class ParsedTable:
    """A table whose rows, fields and units are all decided."""

    rows: ClassifiedRows
    blocks: tuple[BlockUnits, ...]
    decimal_mark: str | None
    """None if the table does not show it. A number that depends on it is then refused."""
    size_unit: str | None
    """The user's unit for the sizes that have none."""
    notices: tuple[Notice, ...]

    def all_records(self) -> Iterator[TableRecord]:
        """Stream a record for each row of data. One that cannot be read has a `problem`."""
        for block in self.blocks:
            yield from records_of(block, self.decimal_mark, self.size_unit)

    def records(self) -> Iterator[TableRecord]:
        """Stream a record for each row of data, and raise InputError at the first faulty one."""
        for record in self.all_records():
            if record.problem:
                raise record.problem
            yield record


@dataclass(frozen=True, eq=False)
class RefusedTable:
    """A table that cannot be read, and how far the stages came with it."""

    refusal: InputError
    rows: ClassifiedRows | None = None
    """None if it was refused before the rows stage."""
    columns: tuple[tuple[TableColumn, ...], ...] = ()
    """The columns of the blocks that the fields stage has reached, from the first block on."""
    notices: tuple[Notice, ...] = ()


def read_table(
    source: TableSource,
    kind: TableKind,
    options: TableOptions | None = None,
    size_unit: str | None = None,
) -> ParsedTable:
    """Read a table, or raise InputError. `size_unit` is for the sizes that have no unit.

    The warnings are in the table's `notices`, for the caller to pass on.
    """
    table = try_to_read_table(source, kind, options or TableOptions(), size_unit)
    if isinstance(table, RefusedTable):
        raise table.refusal
    return table


def try_to_read_table(
    source: TableSource, kind: TableKind, options: TableOptions, size_unit: str | None = None
) -> ParsedTable | RefusedTable:
    """Run the stages in turn. The last stage runs only when the table's records are asked for."""
    blocks: list[BlockUnits] = []
    with collect_warnings() as collector:
        try:
            with open_grids(source) as grids:
                layout = find_layout(grids, kind, options)
                rows = classify_rows(layout)
            for block in rows.blocks:
                above = blocks[-1].fields if blocks else None
                fields = assign_fields(block, above)
                units = assign_units(fields, above, rows.blocks[-1], size_unit)
                pass_on([*fields.notices, *units.notices, *block.notices])
                blocks.append(units)
        except InputError as refusal:
            return RefusedTable(kind.with_own_code(refusal), notices=collector.notices)
        except RowsRefused as stop:
            return RefusedTable(kind.with_own_code(stop.refusal), stop.rows, (), collector.notices)
        except ColumnsRefused as stop:
            columns = (*(done.columns for done in blocks), stop.columns)
            return RefusedTable(kind.with_own_code(stop.refusal), rows, columns, collector.notices)
        decimal_mark = choose_decimal_mark(blocks, options.decimal)
        warn_of_unread_parts(rows, blocks)
    return ParsedTable(rows, tuple(blocks), decimal_mark, size_unit, collector.notices)
