"""A fluid from the user's own table of properties against temperature."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from ductwise.fluids.data import FluidData
from ductwise.fluids.properties import PLAUSIBLE, FluidState, FluidTable, Phase, plain_state


class TabulatedFluid(FluidData):
    """Interpolates a table of properties. A gas's density is proportional to its pressure.

    `pressure`, in Pa, is the one at which a gas has the table's densities.
    """

    def __init__(self, table: FluidTable, pressure: float) -> None:
        self.name = table.name
        self._table = table
        self._table_pressure = pressure
        order = np.argsort(table.temperature)
        temperatures = np.take(table.temperature, order)
        self.coldest = float(temperatures[0])
        self.hottest = float(temperatures[-1])
        columns = [np.broadcast_to(getattr(table, name), order.shape)[order] for name in PLAUSIBLE]
        # Logarithms against ln T are nearly straight, and this spline never overshoots its data.
        self._spline = PchipInterpolator(np.log(temperatures), np.log(columns).T)

    def saturation(self, pressure: float, phase: Phase) -> float | None:
        return self._table.saturation_temperature

    def state(self, temperature: float, pressure: float) -> FluidState:
        self.check_range(temperature, pressure, "here")
        values = np.exp(self._spline(np.log(max(temperature, self.coldest))))
        density, viscosity, conductivity, specific_heat = values.tolist()
        phase = self._table.phase
        if phase == "gas":
            density *= pressure / self._table_pressure
        return plain_state(
            temperature, pressure, phase, density, viscosity, conductivity, specific_heat
        )
