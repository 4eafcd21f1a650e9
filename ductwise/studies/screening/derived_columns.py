"""The columns that a Pareto front needs, where an analysis's answer does not hold them itself.

They are computed when a row is flattened, so the rows of stored jobs get them too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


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


def _pumping_power_of_older_rows(row: dict[str, Any]) -> dict[str, float]:
    """Return the pumping power of a conjugate row whose answer has none, in W.

    Jobs stored before version 1.2.0 hold such answers. Their rows keep the value that they
    always showed, Δp·ṁ/ρ at the mean density.
    """
    if "pumping_power" in row:
        return {}
    return {"pumping_power": row["pressure_drop"] * row["mass_flow"] / row["fluid.density"]}


DERIVED_COLUMNS = {
    "channel": DerivedColumns(
        names=("thermal_resistance", "totals.thermal_resistance"), cells=_channel_resistances
    ),
    "conjugate": DerivedColumns(names=(), cells=_pumping_power_of_older_rows),
}
