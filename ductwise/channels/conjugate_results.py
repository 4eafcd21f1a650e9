"""The answer of `conjugate`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.channels.fluid import FluidProperties
from ductwise.channels.results import PRINTED_PROFILE_ROWS
from ductwise.pictures.digits import format_to_error
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable, evenly_spaced_rows, quantities
from ductwise.sections.accuracy import Solver
from ductwise.sections.summary import Geometry

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Rise(Output):
    """Temperatures above the inlet temperature, friction's heat included."""

    bulk_outlet: float = Field(description="Of the fluid at the outlet, in K.")
    bulk_mean: float = Field(description="Of the fluid, averaged over the length, in K.")
    wall_mean: float = Field(description="Mean on the solid–fluid interface, in K.")
    heated_mean: float = Field(description="Mean on the heated (a tube's outer) face, in K.")
    heated_outlet: float = Field(description="Mean across that face at the outlet, in K.")
    peak: float = Field(description="The solid's hottest point, or coldest if cooled, in K.")


class AxialProfiles(Output):
    """Values along the channel."""

    x: list[float] = Field(description="Distance from the inlet, in m.")
    bulk: list[float] = Field(description="Bulk temperature, in K.")
    wall: list[float] = Field(description="Mean temperature round the interface, in K.")
    heated: list[float] = Field(description="Mean temperature across the heated face, in K.")
    heat_flux: list[float] = Field(description="Mean flux from the solid into the fluid, in W/m².")


class ConjugateResult(Drawable):
    """Temperatures of fluid and solid along one channel."""

    geometry: Geometry = Field(description="The section's properties.")
    fluid: FluidProperties = Field(description="The properties that were used.")
    reynolds: float = Field(description="Reynolds number on Dh.")
    mass_flow: float = Field(description="Per channel, in kg/s.")
    pressure_drop: float = Field(
        description="The total, as `/v1/channel` gives it for the same `inlet_velocity`, in Pa."
    )
    pumping_power: float | None = Field(
        None,
        description="For that pressure drop, in W. Null only in an answer saved before 1.2.0.",
    )
    friction_heat: float = Field(description="Friction's heat in a liquid, in W; 0 in a gas.")
    rise: Rise = Field(description="Temperatures above the inlet temperature.")
    Nu_mean: float = Field(description="(power/interface area)·Dh/(k·(wall_mean − bulk_mean)).")
    heat_transfer_coefficient: float = Field(description="Nu_mean·k/Dh, in W/(m²·K).")
    outlet_temperature: float = Field(description="Bulk temperature at the outlet, in K.")
    peak_temperature: float = Field(description="Inlet temperature plus `rise.peak`, in K.")
    thermal_resistance: float = Field(
        description="`rise.peak` without friction's heat, over the power per channel, in K/W."
    )
    profiles: AxialProfiles = Field(description="Values along the channel.")
    energy_imbalance: float = Field(
        description="Heat that the fluid carries off, less the power and friction's heat, as a "
        "fraction of their sizes."
    )
    error: float = Field(
        description="Estimated relative error of the rises and of Nu_mean by the finite elements "
        "of fluid and solid. That of the march or of a correlation is not in it."
    )
    method: str = Field(description="How the temperatures were obtained.")
    solver: Solver = Field(description="Convergence to 0.5%, and cost.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_axial

        along = self.profiles
        return draw_axial(along.x, along.bulk, along.wall, along.heated, along.heat_flux)

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        yield quantities(
            "One channel",
            [
                ("Reynolds number", self.reynolds, ""),
                ("Mass flow", self.mass_flow, "kg/s"),
                ("Pressure drop", self.pressure_drop, "Pa"),
                ("Pumping power", self.pumping_power, "W"),
                ("Mean Nu", format_to_error(self.Nu_mean, self.error), ""),
                ("Outlet temperature", self.outlet_temperature, "K"),
                ("Peak temperature", self.peak_temperature, "K"),
                ("Thermal resistance", format_to_error(self.thermal_resistance, self.error), "K/W"),
                ("Estimated error", f"{self.error:.0e}", ""),
            ],
        )
        if full:
            rises = [(name, format_to_error(rise, self.error), "K") for name, rise in self.rise]
            yield quantities("Rise above the inlet", rises)
            header = ("x, m", "bulk, K", "wall, K", "heated, K", "heat_flux, W/m²")
            shown = evenly_spaced_rows(len(self.profiles.x), PRINTED_PROFILE_ROWS)
            rows = [[values[k] for _, values in self.profiles] for k in shown]
            yield TextTable("Along the channel", header, rows)
