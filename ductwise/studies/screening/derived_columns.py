"""The columns that a Pareto front needs, where an analysis's answer does not hold them itself.

They are computed when a row is flattened, so the rows of stored jobs get them too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ductwise.channels.pumping import ideal_pumping_power
from ductwise.fluids.properties import ATMOSPHERE


class DerivedColumns(NamedTuple):
    """The names of an analysis's further columns, and the function that fills them."""

    names: tuple[str, ...]
    cells: Callable[[dict[str, Any]], dict[str, float]]
    """Takes the flat row with its inputs and outputs, and returns those of the cells that apply."""


def _channel_resistances(row: dict[str, Any]) -> dict[str, float]:
    """Return the thermal resistance of one channel and of all of them in parallel, in K/W.

    With a solid it is the answer's own. Without one it is (T_wall,outlet − T_inlet)/power. A
    channel that takes up no heat has none.
    """
    if not row["power"]:
        return {}
    to_wall = (row["wall_temperature.outlet"] - row["inlet_temperature"]) / row["power"]
    of_one = row.get("solid_temperature.thermal_resistance", to_wall)
    return {"thermal_resistance": of_one, "totals.thermal_resistance": of_one / row["totals.count"]}


def _conjugate_pumping_power(row: dict[str, Any]) -> dict[str, float]:
    """Return the pumping power that `channel` gives for the same flow, in W."""
    power = ideal_pumping_power(
        mass_flow=row["mass_flow"],
        pressure_drop=row["pressure_drop"],
        outlet_pressure=_outlet_pressure(row),
        mean_pressure=row["fluid.pressure"],
        mean_density=row["fluid.density"],
        is_gas=row["fluid.phase"] == "gas",
    )
    return {"pumping_power": power}


def _outlet_pressure(row: dict[str, Any]) -> float:
    """Return the absolute outlet pressure in Pa, from whichever pressure the request gave."""
    # Input cells are as the user wrote them, and a request may hold a number as text.
    if row.get("inlet_pressure") is not None:
        return float(row["inlet_pressure"]) - row["pressure_drop"]
    return float(row.get("outlet_pressure", ATMOSPHERE))


DERIVED_COLUMNS = {
    "channel": DerivedColumns(
        names=("thermal_resistance", "totals.thermal_resistance"), cells=_channel_resistances
    ),
    "conjugate": DerivedColumns(names=("pumping_power",), cells=_conjugate_pumping_power),
}
