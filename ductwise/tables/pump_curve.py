"""The curve of a pump or a fan, as a datasheet tabulates it."""

from typing import NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.tables.kinds import Field, Subject
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import Source, Table

_PRESSURE = "(d|δ)?ps?|h|.*(press|head|druck|deltap).*"
PUMP_CURVE = Subject(
    fields=(
        Field("volume_flow", "volume flow", hints="q|v|.*(flow|volum|capacity|discharge|menge).*"),
        Field("pressure_rise", "pressure", hints=_PRESSURE),
        Field("pump_head", "length", hints="h|tdh|.*(head|lift|höhe).*"),
    ),
    is_header=lambda names: "volume_flow" in names and len(names) > 1,
    header_wanted="The table has no header with a flow and a pressure or a head, such as "
    'flow (L/min), pressure (kPa). Or say: --column "1=volume_flow [L/min]" --column '
    '"2=pressure_rise [kPa]".',
    max_rows=1000,
    unneeded=lambda given: (
        ("pump_head",) * ("pressure_rise" in given) + ("pressure_rise",) * ("pump_head" in given)
    ),
    hints_are_sure=True,
    codes=dict.fromkeys(("no_header", "invalid_number", "too_many_rows"), "invalid_table"),
)


class PumpTable(NamedTuple):
    points: list[list[float]]
    """Each a flow in m³/s, and a pressure in Pa or a head in m."""
    is_head: bool
    notices: list[Notice]


def read_pump_table(source: Source, options: TableOptions | None = None) -> PumpTable:
    return curve_of(Table(PUMP_CURVE, options or TableOptions()).read(source))


def curve_of(table: Table) -> PumpTable:
    used = [column for block in table.blocks for column in block.columns if column.field]
    # A datasheet is seldom in SI units, so none is assumed.
    if bare := [column.label for column in used if not column.stated_units]:
        raise InputError("ambiguous_unit", f"Column {bare[0]} has no unit. Put it in the heading.")
    rise = "pressure_rise" if any(c.name == "pressure_rise" for c in used) else "pump_head"
    points = []
    for record in table.records():
        if lacking := [name for name in ("volume_flow", rise) if name not in record.values]:
            raise InputError("invalid_table", f"Line {record.line} has no {lacking[0]}.")
        points.append([record.values["volume_flow"], record.values[rise]])
    return PumpTable(points, rise == "pump_head", table.notices)
