"""The request fields that describe a whole heat sink."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ductwise.base.inputs import Input, NonNegative, NotBoolean
from ductwise.channels.requests import FlowRate, GivenPressureDrop, InletVelocity
from ductwise.channels.solid import FlatSolidField
from ductwise.fluids.properties import ATMOSPHERE, FluidField, Pressure, Temperature
from ductwise.sections.request import SectionRequest, listed

DRIVES = ("mass_flow", "volume_flow", "pressure_drop", "pumping_power", "pump_curve")
MAX_CURVE_POINTS = 1000

_Length = Annotated[float, Field(ge=1e-9, le=1e3), NotBoolean]
_Power = Annotated[float, Field(ge=1e-15, le=1e12), NotBoolean]
_CurvePoint = tuple[
    Annotated[float, Field(ge=0, le=1e6), NotBoolean],
    Annotated[float, Field(ge=0, le=1e10), NotBoolean],
]


class Extent(Input):
    """A rectangle on the heated face."""

    width: _Length = Field(description="Across the channels, in m.")
    length: _Length = Field(description="Along the channels, in m.")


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
    """A heat sink, its chip, its coolant, and exactly one of five things that set the flow."""

    solid: FlatSolidField = Field(description="The metal round each channel: fins, or a plate.")
    fluid: FluidField = Field(
        description="A CoolProp name in any letter case (water, air, MEG-30%), constant "
        "properties, or a table of them against temperature."
    )
    inlet_temperature: Temperature = Field(description="Of the coolant that arrives, in K.")
    footprint: Extent = Field(description="The heat sink's base. The channels run its length.")
    power: _Power = Field(description="The chip's whole heat, in W.")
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
        default=None, description="Number of channels, centred; as many as fit if not given."
    )
    source: Extent | None = Field(
        default=None, description="The chip, centred on the base; the whole base if not given."
    )
    interface_resistance: NonNegative = Field(
        default=0.0, description="Of the paste or solder between chip and base, in m²·K/W."
    )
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

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        given = [name for name in DRIVES if getattr(self, name) is not None]
        if len(given) != 1:
            extra = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give exactly one of {', '.join(DRIVES)}{extra}")
        return self
