"""The curve of a pump or a fan, as a datasheet tabulates it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.tables.kinds import TableField, TableKind
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import ParsedTable, read_table
from ductwise.tables.records import TableRecord
from ductwise.tables.source.files import TableSource


def _unneeded_fields(given: Mapping[str, Collection[str]]) -> list[str]:
    """Return the head if a curve has a pressure, and the pressure if it has a head."""
    alternatives = {"pressure_rise": "pump_head", "pump_head": "pressure_rise"}
    return [alternatives[name] for name in given if name in alternatives]


# Datasheets call both the pressure and the head H or "Head", so only the unit tells them apart.
PUMP_CURVE = TableKind(
    fields=(
        TableField(
            "volume_flow", "volume flow", hints="q|v|.*(flow|volum|capacity|discharge|menge).*"
        ),
        TableField("pressure_rise", "pressure", hints="(d|δ)?ps?|h|.*(press|head|druck|deltap).*"),
        TableField("pump_head", "length", hints="h|tdh|.*(head|lift|höhe).*"),
    ),
    is_header=lambda names: "volume_flow" in names and len(names) > 1,
    no_header_message="The table has no header with a flow and a pressure or a head, such as "
    'flow (L/min), pressure (kPa). Or say: --column "1=volume_flow [L/min]" --column '
    '"2=pressure_rise [kPa]".',
    max_rows=1000,
    unneeded_fields=_unneeded_fields,
    hints_are_sure=True,
    error_codes=dict.fromkeys(("no_header", "invalid_number", "too_many_rows"), "invalid_table"),
)


class PumpTable(NamedTuple):
    """A pump's curve as its table gives it."""

    points: list[list[float]]
    """Each a flow in m³/s, and a pressure in Pa or a head in m."""
    is_head: bool
    """Whether the points have a head, which still has to be turned into a pressure."""
    notices: tuple[Notice, ...]


def read_pump_table(source: TableSource, options: TableOptions | None = None) -> PumpTable:
    """Read a pump's curve. Its warnings are in `notices`, for the caller to pass on."""
    return pump_table_of(read_table(source, PUMP_CURVE, options))


def pump_table_of(table: ParsedTable) -> PumpTable:
    """Return the curve in a table that was read as a `PUMP_CURVE`."""
    columns = [column for block in table.blocks for column in block.columns if column.field]
    for column in columns:
        # A datasheet is seldom in SI units, so none is assumed.
        if not column.stated_units:
            detail = f"Column {column.label} has no unit. Put it in the heading."
            raise InputError("ambiguous_unit", detail)
    is_head = all(column.field_name != "pressure_rise" for column in columns)
    names = ("volume_flow", "pump_head" if is_head else "pressure_rise")
    points = [_point(record, names) for record in table.records()]
    return PumpTable(points, is_head, table.notices)


def _point(record: TableRecord, names: tuple[str, str]) -> list[float]:
    for name in names:
        if name not in record.values:
            raise InputError("invalid_table", f"Line {record.line} has no {name}.")
    return [record.values[name] for name in names]
