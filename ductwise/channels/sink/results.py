"""The answer for a whole heat sink."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, PrivateAttr

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.channels.results import ChannelResult, PressureDrop
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable, evenly_spaced_rows, quantities

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LITRES_A_MINUTE = 6e4
"""One m³/s in L/min."""
PRINTED_CHANNELS = 9
SAVED_EARLIER = "Null only in an answer saved before 1.2.0."


class ThermalResistance(Output):
    """From the hottest source's peak to the inlet. The last three parts are for even heating."""

    interface: float = Field(
        description="The rise across that source's paste or solder, over the total power, in K/W."
    )
    spreading: float = Field(
        description="What the peak gains because the heat enters under the sources and not "
        "evenly under the channels, and because it flows from pass to pass, in K/W."
    )
    conduction: float = Field(
        description="From the hottest point to the mean wetted wall at the outlet, in K/W."
    )
    convection: float = Field(description="From that wall to the coolant at the outlet, in K/W.")
    coolant: float = Field(description="The coolant's own rise, with friction's heat, in K/W.")
    total: float = Field(description="(peak − inlet temperature)/total power: their sum, in K/W.")


class SourceTemperatures(Output):
    """One heat source, and its temperatures on its own side of the interface."""

    name: str | None = Field(description="As it was given.")
    face: Literal["bottom", "top"] = Field(description="The face that it heats.")
    x: float = Field(description="Of its centre from the footprint's, along the channels, in m.")
    y: float = Field(description="Of its centre from the footprint's, across the channels, in m.")
    width: float = Field(description="Across the channels, in m.")
    length: float = Field(description="Along the channels, in m.")
    power: float = Field(description="Its heat, in W.")
    peak_temperature: float = Field(description="Of its hottest point, in K.")
    mean_temperature: float = Field(description="Averaged over its area, in K.")
    interface_rise: float = Field(description="The part of both that its interface adds, in K.")
    peak_x: float = Field(description="The x of its hottest point, in m.")
    peak_y: float = Field(description="The y of its hottest point, in m.")


class SinkChannel(Output):
    """One channel of the plate."""

    number: int = Field(description="Counted from 1, at the lowest y.")
    pass_number: int = Field(description="The pass that it belongs to, counted from 1.")
    y: float = Field(description="Of its middle from the footprint's centre, in m.")
    heat: float = Field(description="What it takes up from the metal, in W.")
    outlet_temperature: float = Field(description="Its bulk temperature at its own outlet, in K.")


class FaceMaps(Output):
    """The metal's temperatures on a grid of uneven spacing, with one row for each y."""

    x: list[float] = Field(description="Along the channels, from the footprint's centre, in m.")
    y: list[float] = Field(description="Across the channels, from the footprint's centre, in m.")
    bottom: list[list[float]] = Field(description="The bottom face, in K.")
    top: list[list[float]] | None = Field(description="A plate's top face, in K; null for fins.")


class SinkProfiles(Output):
    """Along the channels, on the line through the hottest point."""

    x: list[float] = Field(description="From the footprint's edge at the inlet, in m.")
    base: list[float] = Field(description="The heated face's temperature, in K.")
    coolant: list[float] = Field(description="Bulk temperature in the channel there, in K.")


class FlowCurves(Output):
    """Pressure against the flow of all channels, as points [m³/s, Pa]."""

    heat_sink: list[tuple[float, float]] = Field(
        description="An estimate, scaled to pass through the operating point."
    )
    pump: list[tuple[float, float]] | None = Field(description="`pump_curve`, if it was given.")


class SinkMethod(Output):
    """How the results were obtained, and what they assume."""

    flow: str = Field(description="The flow through each channel.")
    solid: str = Field(description="Conduction and convection.")
    spreading: str = Field(description="Spreading from the sources.")


class HeatSinkResult(Drawable):
    """The operating point and the temperatures of a heat sink. Flows and powers are totals."""

    count: int = Field(description="Number of channels.")
    passes: int = Field(default=1, description="Number of passes.")
    pitch: float = Field(description="From the middle of one channel to the next, in m.")
    mass_flow: float = Field(description="In kg/s.")
    volume_flow: float = Field(description="At inlet temperature and outlet pressure, in m³/s.")
    pressure_drop: PressureDrop = Field(description="The pressure drop and its parts.")
    pumping_power: float = Field(
        description="Of an ideal pump, or for a gas of an isothermal compressor, that works at the "
        "inlet temperature, in W."
    )
    outlet_temperature: float = Field(description="Of the coolant from all channels, mixed, in K.")
    peak_temperature: float = Field(
        description="The highest `peak_temperature` of any source, in K."
    )
    thermal_resistance: ThermalResistance = Field(description="The total and its parts.")
    error: float | None = Field(
        default=None,
        description="Estimated relative numerical error of the total resistance. It leaves out the "
        f"error of any correlation. {SAVED_EARLIER}",
    )
    energy_imbalance: float | None = Field(
        default=None,
        description="The heat that the plate's solution has the coolant carry off, over the power, "
        f"less 1. {SAVED_EARLIER}",
    )
    sources: list[SourceTemperatures] = Field(
        default_factory=list,
        description="Each source in the order given, or the one chip of `power` and `source`.",
    )
    channels: list[SinkChannel] = Field(
        default_factory=list,
        description="Each channel from the lowest y. Of more than 2,000, a sample is listed.",
    )
    profiles: SinkProfiles = Field(description="Temperatures along the channels.")
    fields: FaceMaps | None = Field(default=None, description="Null unless `fields` was asked for.")
    curves: FlowCurves = Field(description="The heat sink's curve, and the pump's.")
    channel: ChannelResult = Field(
        description="The rating of one channel through all passes, with an even share of the flow "
        "and of the heat."
    )
    method: SinkMethod = Field(description="How the results were obtained.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

    _maps: FaceMaps | None = PrivateAttr(default=None)

    def with_maps_to_draw(self, maps: FaceMaps) -> Self:
        """Return the answer with the maps for its picture, which its JSON need not hold."""
        answer = self.model_copy()
        answer._maps = maps
        return answer

    def _named_sources(self) -> list[tuple[str, SourceTemperatures]]:
        """Return each source with its name, or else with its place in the request."""
        unnamed = "sources[{}]" if len(self.sources) > 1 else "chip"
        return [(one.name or unnamed.format(k), one) for k, one in enumerate(self.sources)]

    def _draw(self) -> "Figure":
        from ductwise.pictures.heat_sinks import draw_heat_sink
        from ductwise.pictures.plates import PlateDrawing

        maps = self.fields or self._maps
        plate = None
        if maps:
            heated = {"bottom", *(source.face for source in self.sources)}
            plate = PlateDrawing(
                x=maps.x,
                y=maps.y,
                faces={face: values for face, values in maps if face in heated},
                sources=[dict(source, name=name) for name, source in self._named_sources()],
                count=self.count,
                pitch=self.pitch,
                passes=self.passes,
            )
        along = self.profiles
        peak_distance = along.x[along.base.index(max(along.base))]
        if self.sources:
            hottest = max(self.sources, key=lambda source: source.peak_temperature)
            peak_distance = hottest.peak_x + along.x[-1] / 2
        return draw_heat_sink(
            {name: value for name, value in self.thermal_resistance if name != "total"},
            (self.volume_flow, self.pressure_drop.total),
            self.curves.heat_sink,
            self.curves.pump,
            (along.x, along.base, along.coolant),
            (peak_distance, self.peak_temperature),
            plate,
        )

    def _tables(self, full: bool) -> Iterator[TextTable]:
        litres = LITRES_A_MINUTE * self.volume_flow
        yield quantities(
            "Heat sink, with the flow shared evenly",
            [
                ("Channels", self.count, f"at a pitch of {1e3 * self.pitch:.4g} mm"),
                ("Passes", self.passes if self.passes > 1 else None, ""),
                ("Mass flow", self.mass_flow, "kg/s"),
                ("Volume flow", self.volume_flow, f"m³/s ({litres:.4g} L/min)"),
                ("Reynolds number", self.channel.reynolds, f"({self.channel.regime})"),
                ("Pressure drop", self.pressure_drop.total, "Pa"),
                ("Pumping power", self.pumping_power, "W"),
                ("Outlet temperature", _with_celsius(self.outlet_temperature), ""),
                ("Peak temperature", _with_celsius(self.peak_temperature), ""),
                ("Estimated error", f"{self.error:.1%}" if self.error else None, "of the rise"),
            ],
        )
        sources = [
            (
                name,
                source.face,
                source.power,
                _with_celsius(source.peak_temperature),
                _with_celsius(source.mean_temperature),
            )
            for name, source in self._named_sources()
        ]
        yield TextTable("", ("Source", "face", "W", "peak", "mean"), sources)
        total = self.thermal_resistance.total
        rows = [
            (name, f"{part:.4g}", f"{part / total:.0%}") for name, part in self.thermal_resistance
        ]
        yield TextTable("", ("Thermal resistance", "K/W", "share"), rows)
        if full:
            yield self._channel_table()
            yield quantities(
                "Pressure drop", [(name, part, "Pa") for name, part in self.pressure_drop]
            )
            yield TextTable("Method", (), list(self.method))

    def _channel_table(self) -> TextTable:
        """Return the channels' heats and outlet temperatures: of many, a few and the hottest."""
        channels = self.channels
        by_outlet = sorted(range(len(channels)), key=lambda k: channels[k].outlet_temperature)
        shown = sorted({*evenly_spaced_rows(len(channels), PRINTED_CHANNELS), *by_outlet[-1:]})
        rows = [
            (one.number, one.pass_number, f"{one.heat:.4g}", _with_celsius(one.outlet_temperature))
            for one in (channels[k] for k in shown)
        ]
        title = f"{len(rows)} of the {self.count} channels" if len(rows) < self.count else ""
        return TextTable(title, ("Channel", "pass", "heat, W", "outlet"), rows)


def _with_celsius(kelvin: float) -> str:
    return f"{kelvin:.2f} K ({kelvin - 273.15:.2f} °C)"
