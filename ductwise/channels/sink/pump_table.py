"""A pump's curve from a datasheet's table."""

import os
from collections.abc import Mapping
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input
from ductwise.base.validation import parse
from ductwise.base.warnings import pass_on
from ductwise.channels.fluid import ChannelFluid
from ductwise.fluids.properties import ATMOSPHERE, FluidField, Pressure, Temperature
from ductwise.tables.options import TableOptions
from ductwise.tables.pump_curve import PumpTable, read_pump_table

STANDARD_GRAVITY = 9.80665


class _Coolant(Input):
    fluid: FluidField
    inlet_temperature: Temperature
    outlet_pressure: Pressure = ATMOSPHERE


def with_pump_table(
    fields: Mapping[str, Any], options: TableOptions | None = None
) -> dict[str, Any]:
    """A heat sink's fields, with the points [m³/s, Pa] of a `pump_curve` that is a table."""
    table = fields.get("pump_curve")
    if isinstance(table, str | bytes | os.PathLike):
        table = read_pump_table(table, options)
    if not isinstance(table, PumpTable):
        return dict(fields)
    pass_on(table.notices)
    pascals = STANDARD_GRAVITY * _density(fields) if table.is_head else 1.0
    return {**fields, "pump_curve": [[flow, pascals * rise] for flow, rise in table.points]}


def _density(fields: Mapping[str, Any]) -> float:
    """A head is a height of the liquid that is pumped."""
    given = {name: fields[name] for name in _Coolant.model_fields if fields.get(name) is not None}
    coolant = parse(_Coolant, given)
    medium = ChannelFluid(coolant.fluid, coolant.inlet_temperature, coolant.outlet_pressure)
    if medium.is_gas:
        detail = (
            "pump_curve gives a height, but the coolant is a gas. For a fan's column of water, "
            "write the unit as mmH2O or inH2O."
        )
        raise InputError("ambiguous_unit", detail)
    return medium.inlet_state.density
