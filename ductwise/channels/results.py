"""The answer of a rating."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.channels.effects.results import Effects, OnePercentDiameters
from ductwise.channels.fluid import FluidProperties
from ductwise.models.catalogue import Comparison
from ductwise.models.regimes import Regime
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable, cell, evenly_spaced_rows, percent, quantities
from ductwise.sections.summary import Geometry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PRINTED_PROFILE_ROWS = 11


class PressureDrop(Output):
    """From just inside the inlet to just inside the outlet, and through any fittings."""

    developed: float = Field(
        description="Friction of developed flow, at the real viscosity and density, in Pa."
    )
    entrance: float = Field(description="What the developing velocity adds, in Pa.")
    acceleration: float = Field(description="What speeding up an expanding gas adds, in Pa.")
    fittings: float = Field(description="By `loss_coefficient`, in Pa.")
    total: float = Field(description="The sum of the four, in Pa.")


class WallTemperatures(Output):
    """Of the heated, wetted wall."""

    mean: float = Field(description="Averaged round the section and over the length, in K.")
    outlet: float = Field(description="Averaged round the section at the outlet, in K.")
    peak: float = Field(description="Its hottest point, or its coldest if cooled, in K.")


class ChannelProfiles(Output):
    """Values along the channel."""

    x: list[float] = Field(description="Distance from the inlet, in m.")
    pressure: list[float] = Field(description="Absolute, behind any fittings, in Pa.")
    bulk_temperature: list[float] = Field(description="A gas's when brought to rest, in K.")
    wall_temperature: list[float] = Field(description="Mean round the heated, wetted wall, in K.")
    hottest_wall_temperature: list[float] = Field(
        description="Of that wall's hottest point, or of its coldest if cooled, in K."
    )
    Nu: list[float] = Field(
        description="Local, on Dh and the local bulk conductivity; with a solid, that of an evenly "
        "heated wall. The first value, which is unbounded, is taken half way to the second point."
    )
    mach: list[float] | None = Field(description="Of a gas's mean velocity; null for a liquid.")


class SolidTemperatures(Output):
    """From the conjugate solution."""

    heated_mean: float = Field(description="Mean on the heated (a tube's outer) face, in K.")
    heated_outlet: float = Field(description="Mean across that face at the outlet, in K.")
    peak: float = Field(description="The solid's hottest point, or coldest if cooled, in K.")
    thermal_resistance: float = Field(
        description="Peak less inlet temperature per power of one channel, in K/W; friction's "
        "heat left out."
    )


class Totals(Output):
    """Of all `count` channels."""

    count: int = Field(description="Number of channels.")
    mass_flow: float = Field(description="In kg/s.")
    volume_flow: float = Field(description="In m³/s.")
    power: float = Field(description="Heat through the walls, in W.")
    pumping_power: float = Field(description="In W.")


class LaminarSolution(Output):
    """The solver's numbers behind the rating, on Dh, with slip if the rating has it."""

    fRe: float = Field(description="Fanning friction factor times Re in developed laminar flow.")
    Nu_fully_developed: float = Field(description="Laminar Nu far downstream.")
    Nu_developed_velocity: float | None = Field(
        description="`Nu_mean` under a developed velocity, uniform properties and no solid; "
        "null unless the flow is laminar."
    )
    thermal_entrance_length: float | None = Field(
        description="Where that local Nu is within 5% of its end value, in m; null likewise."
    )
    hydrodynamic_entrance_length: float | None = Field(
        description="Where the peak velocity is within 1% of its end value, in m; 0 if it arrives "
        "developed, and null likewise."
    )
    equivalent_diameter: float = Field(description="Laminar-equivalent diameter 16·Dh/fRe, in m.")


class Method(Output):
    """How each result was obtained, and whether it is a solution or a model."""

    properties: str = Field(description="The fluid's properties.")
    pressure_drop: str = Field(description="The pressure drop.")
    heat_transfer: str = Field(description="Nu, h and the wall temperatures.")
    outlet_temperature: str = Field(description="The energy balance.")


class ChannelResult(Drawable):
    """Pressures and temperatures of a real channel. Flows and powers are per channel."""

    geometry: Geometry = Field(description="The section's properties.")
    fluid: FluidProperties = Field(description="The properties that were used.")
    reynolds: float = Field(description="Reynolds number on Dh.")
    regime: Regime = Field(description="Laminar up to Re = 2300, turbulent from 10,000.")
    mass_flow: float = Field(description="In kg/s.")
    volume_flow: float = Field(description="At inlet temperature and the given pressure, in m³/s.")
    velocity: float = Field(description="Mean velocity at the mean density, in m/s.")
    friction_factor: float = Field(description="Fanning's, of developed flow; dimensionless.")
    pressure_drop: PressureDrop = Field(description="The pressure drop and its parts.")
    inlet_pressure: float = Field(description="Absolute, in Pa.")
    outlet_pressure: float = Field(description="Absolute, in Pa.")
    pumping_power: float = Field(
        description="Of an ideal pump, or for a gas of an isothermal compressor, that works at the "
        "inlet temperature, in W."
    )
    power: float = Field(description="Heat through the wall into the fluid, in W.")
    heat_flux: float = Field(description="Mean on the heated, wetted wall, in W/m².")
    friction_heat: float = Field(description="Friction's heat in a liquid, in W; 0 in a gas.")
    outlet_temperature: float = Field(description="Bulk temperature at the outlet, in K.")
    bulk_temperature: float = Field(
        description="Averaged over the length; under `wall_temperature`, by the logarithmic mean "
        "difference; in K."
    )
    wall_temperature: WallTemperatures = Field(description="Of the heated, wetted wall.")
    solid_temperature: SolidTemperatures | None = Field(
        description="Null unless a solid is solved."
    )
    Nu_mean: float = Field(description="h·Dh/k.")
    heat_transfer_coefficient: float = Field(
        description="h: `heat_flux` over the mean wall less the mean bulk temperature, in "
        "W/(m²·K). In a fast gas, and in a liquid whose friction nearly cancels its cooling, the "
        "temperature of an insulated wall takes the bulk's place."
    )
    profiles: ChannelProfiles = Field(description="Values along the channel.")
    totals: Totals = Field(description="Of all channels.")
    laminar: LaminarSolution = Field(description="The solver's numbers behind the rating.")
    method: Method = Field(description="How each result was obtained.")
    effects: Effects = Field(description="Which small-scale effects matter here.")
    one_percent_diameters: OnePercentDiameters = Field(description="The sizes at which they would.")
    correlations: list[Comparison] = Field(description="Published values; those that apply first.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_profiles

        along = self.profiles
        curves = {"bulk": along.bulk_temperature, "wall": along.wall_temperature}
        if along.hottest_wall_temperature != along.wall_temperature:
            point = "coldest" if self.power < 0 else "hottest"
            curves[f"{point} point of the wall"] = along.hottest_wall_temperature
        return draw_profiles(along.x, curves, along.pressure, along.Nu, along.mach)

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        drop = self.pressure_drop
        totals = self.totals
        point = "Coldest" if self.power < 0 else "Hottest"
        yield quantities(
            "One channel",
            [
                ("Reynolds number", self.reynolds, f"({self.regime})"),
                ("Mass flow", self.mass_flow, "kg/s"),
                ("Mean velocity", self.velocity, "m/s"),
                ("Pressure drop", drop.total, f"Pa ({cell(drop.developed)} Pa if developed)"),
                ("Pumping power", self.pumping_power, "W"),
                ("Heat input", self.power, "W"),
                ("Outlet temperature", self.outlet_temperature, "K"),
                ("Mean wall temperature", self.wall_temperature.mean, "K"),
                ("Wall temperature at the outlet", self.wall_temperature.outlet, "K"),
                (f"{point} wetted point", self.wall_temperature.peak, "K"),
                ("Mean Nu", self.Nu_mean, ""),
                ("Heat transfer coefficient", self.heat_transfer_coefficient, "W/(m²·K)"),
            ],
        )
        if self.solid_temperature:
            rows = [
                (name, value, "K/W" if name == "thermal_resistance" else "K")
                for name, value in self.solid_temperature
            ]
            yield quantities("Solid", rows)
        if totals.count > 1:
            units = {"mass_flow": "kg/s", "power": "W", "pumping_power": "W"}
            rows = [(name, getattr(totals, name), unit) for name, unit in units.items()]
            yield quantities(f"All {totals.count} channels", rows)
        if full:
            yield quantities("Pressure drop", [(name, part, "Pa") for name, part in drop])
            yield self._profile_table()
            yield TextTable("Method", (), list(self.method))
            yield self._effects_table()
            yield self._correlations_table()

    def _profile_table(self) -> TextTable:
        point = "coldest" if self.power < 0 else "hottest"
        header = ("x, m", "pressure, Pa", "bulk, K", "wall, K", f"{point}, K", "Nu", "Ma")
        # A liquid has no Mach number, which is the last column.
        columns = [values for _, values in self.profiles if values]
        shown = evenly_spaced_rows(len(self.profiles.x), PRINTED_PROFILE_ROWS)
        rows = [[values[k] for values in columns] for k in shown]
        return TextTable("Along the channel", header[: len(columns)], rows)

    def _effects_table(self) -> TextTable:
        rows = [
            (name, effect.significant, effect.included, effect.verdict)
            for name, effect in self.effects
        ]
        return TextTable("", ("Effect", "significant", "included", ""), rows)

    def _correlations_table(self) -> TextTable:
        rows = [
            (entry.name, entry.quantity, entry.value, percent(entry.deviation))
            for entry in self.correlations
            if entry.applies
        ]
        return TextTable("", ("Correlation that applies", "quantity", "value", "deviation"), rows)
