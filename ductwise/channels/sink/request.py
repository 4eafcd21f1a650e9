"""The request fields that describe a whole heat sink."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ductwise.base.inputs import Input, NonNegative, NotBoolean
from ductwise.channels.requests import FlowRate, GivenPressureDrop, InletVelocity
from ductwise.channels.solid import FlatSolidField, HeatSink
from ductwise.fluids.properties import ATMOSPHERE, FluidField, Pressure, Temperature
from ductwise.sections.request import SectionRequest, listed

DRIVES = ("mass_flow", "volume_flow", "pressure_drop", "pumping_power", "pump_curve")
MAX_CURVE_POINTS = 1000
MAX_SOURCES = 100
MAX_PASSES = 1000
LEAST_POWER = 1e-15

_Length = Annotated[float, Field(ge=1e-9, le=1e3), NotBoolean]
_Power = Annotated[float, Field(ge=LEAST_POWER, le=1e12), NotBoolean]
_Offset = Annotated[float, Field(ge=-1e3, le=1e3), NotBoolean]
_CurvePoint = tuple[
    Annotated[float, Field(ge=0, le=1e6), NotBoolean],
    Annotated[float, Field(ge=0, le=1e10), NotBoolean],
]


class Extent(Input):
    """A rectangle on the heated face."""

    width: _Length = Field(description="Across the channels, in m.")
    length: _Length = Field(description="Along the channels, in m.")


class HeatSource(Extent):
    """A chip or another part that heats a rectangle of a face evenly."""

    power: Annotated[float, Field(ge=0, le=1e12), NotBoolean] = Field(description="Its heat, in W.")
    name: Annotated[str, Field(max_length=100)] | None = Field(
        default=None, description="For the answer and the picture."
    )
    x: _Offset = Field(
        default=0.0, description="Of its centre from the footprint's, along the channels, in m."
    )
    y: _Offset = Field(
        default=0.0, description="Of its centre from the footprint's, across the channels, in m."
    )
    face: Literal["bottom", "top"] = Field(
        default="bottom", description="The face that it heats. Only a `plate` has a `top`."
    )
    interface_resistance: NonNegative | None = Field(
        default=None,
        description="Of the paste or solder under it; the heat sink's if not given, in m²·K/W.",
    )


class Turns(Input):
    """How the passes are joined. The turns lie outside the footprint."""

    heat_transfer: Literal["none"] = Field(
        default="none",
        description="With `none` a turn only mixes the coolant, and each pass starts with the "
        "`inlet_velocity`.",
    )


def _by_rising_flow(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Sort the points of a pump's curve, and refuse those that make no curve."""
    points = sorted(set(points))
    if len(points) < 2:
        raise ValueError("needs at least two different points")
    for (flow, _), (following, _) in pairwise(points):
        if flow == following:
            raise ValueError(f"has two pressures at {flow:g} m³/s; a point is [m³/s, Pa]")
    if not any(pressure for _, pressure in points):
        raise ValueError("has no pressure at any flow")
    return points


PumpCurve = Annotated[
    list[_CurvePoint],
    Field(min_length=2, max_length=MAX_CURVE_POINTS),
    BeforeValidator(listed),
    AfterValidator(_by_rising_flow),
]


class HeatSinkRequest(SectionRequest):
    """A heat sink, its sources, its coolant, and exactly one of five things that set the flow."""

    solid: FlatSolidField = Field(description="The metal round each channel: fins, or a plate.")
    fluid: FluidField = Field(
        description="A CoolProp name in any letter case (water, air, MEG-30%), constant "
        "properties, or a table of them against temperature."
    )
    inlet_temperature: Temperature = Field(description="Of the coolant that arrives, in K.")
    footprint: Extent = Field(description="The heat sink's base. The channels run its length.")
    power: _Power | None = Field(
        default=None, description="The chip's whole heat, in W. Give this or `sources`."
    )
    mass_flow: FlowRate | None = Field(default=None, description="Of all channels, in kg/s.")
    volume_flow: FlowRate | None = Field(
        default=None,
        description="Of all channels, at the inlet temperature and the outlet pressure, in m³/s.",
    )
    pressure_drop: GivenPressureDrop | None = Field(
        default=None, description="Across the heat sink, with its `loss_coefficient`, in Pa."
    )
    pumping_power: _Power | None = Field(
        default=None, description="What an ideal pump spends on all channels, in W."
    )
    pump_curve: PumpCurve | None = Field(
        default=None,
        description="Points [m³/s, Pa] of a pump or a fan, joined by straight lines. Python and "
        "the command line also take the path of a table with units.",
    )
    count: Annotated[int, Field(ge=1, le=10**9), NotBoolean] | None = Field(
        default=None,
        description="Number of channels, centred; as many as fit in equal passes if not given.",
    )
    source: Extent | None = Field(
        default=None, description="The chip, centred on the base; the whole base if not given."
    )
    sources: Annotated[list[HeatSource], Field(min_length=1, max_length=MAX_SOURCES)] | None = (
        Field(
            default=None,
            description="In place of `power` and `source`: the heat sources, each with its own "
            "size, place and power. Where they overlap, their heat adds up in the metal.",
        )
    )
    interface_resistance: NonNegative = Field(
        default=0.0,
        description="Of the paste or solder under each source that has none of its own, in m²·K/W.",
    )
    passes: Annotated[int, Field(ge=1, le=MAX_PASSES), NotBoolean] = Field(
        default=1,
        description="The channels form so many equal groups, which the coolant passes in series. "
        "The first lies at the lowest y, and flows toward +x.",
    )
    turns: Turns | None = Field(default=None, description="How the passes are joined.")
    inlet_velocity: InletVelocity = Field(
        default="uniform",
        description="`uniform` as behind a manifold, or `developed` as behind a long run of the "
        "same section.",
    )
    loss_coefficient: Annotated[float, Field(ge=0, le=1e6), NotBoolean] = Field(
        default=0.0, description="Of manifolds and fittings, on the channels' ρū²/2."
    )
    outlet_pressure: Pressure = Field(default=ATMOSPHERE, description="Absolute pressure, in Pa.")
    roughness: NonNegative | None = Field(
        default=None, description="Height of the walls' roughness, in m; smooth if not given."
    )
    fields: bool = Field(default=False, description="Add the temperature maps of the faces.")

    @model_validator(mode="after")
    def _one_heating(self) -> Self:
        if self.sources is None:
            if self.power is None:
                raise ValueError("give power, or a list of sources that each have their own")
            return self
        if self.power is not None or self.source is not None:
            raise ValueError("sources stands in place of power and source, so leave those out")
        if sum(source.power for source in self.sources) < LEAST_POWER:
            raise ValueError("at least one of the sources needs a power above zero")
        for index, source in enumerate(self.sources):
            if source.face == "top" and isinstance(self.solid, HeatSink):
                raise ValueError(
                    f"sources[{index}].face is top, but fins lie under an insulating lid. To heat "
                    "both faces, give the solid as a plate"
                )
        return self

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        given = [name for name in DRIVES if getattr(self, name) is not None]
        if len(given) != 1:
            extra = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give exactly one of {', '.join(DRIVES)}{extra}")
        return self
