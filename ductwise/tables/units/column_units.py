"""Decides the unit of each column from all that the file and the user say about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS, unit_of
from ductwise.base.warnings import Notice, collect_warnings
from ductwise.tables.columns import ColumnUnit, TableColumn, UnitClaim, UnitOrigin, refusing_with
from ductwise.tables.fields.assign import BlockFields
from ductwise.tables.notes import UnitStatement
from ductwise.tables.rows.classified import RowBlock
from ductwise.tables.units.assumptions import assumed_unit, unit_evidence


@dataclass(frozen=True, eq=False)
class BlockUnits:
    """The output of the units stage, for one block. It has all that its records are made from."""

    fields: BlockFields
    columns: tuple[TableColumn, ...]
    """Each with its field and its unit."""
    notices: tuple[Notice, ...]

    @property
    def row_block(self) -> RowBlock:
        return self.fields.row_block


def assign_units(
    fields: BlockFields, above: BlockFields | None, last: RowBlock, size_unit: str | None
) -> BlockUnits:
    """Give each column of numbers its unit, or raise `ColumnsRefused`.

    `above` is the previous block, and `last` is the file's last, whose footnotes may be about any.
    Neither gives a unit here, but both may give reason to doubt an assumed one. `size_unit` is the
    user's unit for the sizes that have none.
    """
    columns = _with_stated_units(fields.columns, size_unit)
    statements: tuple[UnitStatement, ...] = fields.statements
    if last is not fields.row_block:
        statements += last.statements
    evidence = unit_evidence(columns, above.columns if above else (), statements)
    with collect_warnings() as collector:
        columns = tuple(
            replace(c, unit=assumed_unit(c, evidence, size_unit)) if _lacks_unit(c) else c
            for c in columns
        )
    return BlockUnits(fields, columns, collector.notices)


def _lacks_unit(column: TableColumn) -> bool:
    return bool(column.dimension) and not (column.unit.claim or column.unit_column)


def _with_stated_units(
    columns: Sequence[TableColumn], size_unit: str | None
) -> tuple[TableColumn, ...]:
    """Give each column of numbers the unit that its claims agree on, if it has any."""
    stated = list(columns)
    with refusing_with(stated):
        for column in columns:
            if not column.dimension:
                continue
            claim = agreed_claim(column.claims, column)
            stated[column.place] = replace(column, unit=ColumnUnit(claim))
            if size_unit and column.dimension == "size":
                _check_against_option(column, size_unit)
    return tuple(stated)


def _check_against_option(column: TableColumn, size_unit: str) -> None:
    """Refuse a title such as "Sizes in mm" that contradicts the user's unit for all sizes."""
    general = [claim for claim in column.claims if claim.is_general]
    agreed_claim([*general, UnitClaim(size_unit, UnitOrigin.OPTION, "the option `unit`")], column)


def agreed_claim(claims: Iterable[UnitClaim], column: TableColumn) -> UnitClaim | None:
    """Return the first of some claims. Raise InputError if they differ, or if one does not fit."""
    dimension = column.dimension or "number"
    # Different spellings of one unit agree, so the claims are compared by their value in SI units.
    by_value: dict[float, UnitClaim] = {}
    for claim in claims:
        measure = unit_of(claim.unit)
        if not (measure and measure.measures(dimension)):
            raise InputError(
                "unknown_unit",
                f"Column {column.label}: {claim.unit[:40]!r}, in {claim.source}, is no unit of "
                f"{dimension}. Write one such as {DIMENSIONS[dimension]}.",
            )
        by_value.setdefault(measure.to_si(1, dimension), claim)
    if len(by_value) > 1:
        first, second, *_ = by_value.values()
        raise InputError(
            "invalid_table",
            f"Column {column.label}: {first.source} says {first.unit}, but {second.source} says "
            f"{second.unit}. {column.advice(f'{column.field_name} [{first.unit}]')}",
        )
    return next(iter(by_value.values()), None)
