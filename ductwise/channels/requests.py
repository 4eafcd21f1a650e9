"""The request fields that describe a real channel."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ductwise.base.inputs import NonNegative, NotBoolean
from ductwise.channels.flow_rate import FlowInput
from ductwise.channels.solid import SolidField
from ductwise.fluids.properties import ATMOSPHERE, FluidField, Pressure, Temperature
from ductwise.sections.request import HeatedSectionRequest, SectionRequest

Heat = Annotated[float, Field(ge=-1e12, le=1e12), NotBoolean]
InletVelocity = Literal["uniform", "developed"]
Points = Annotated[int, Field(ge=2, le=1001), NotBoolean]


class FilledChannel(SectionRequest):
    length: Annotated[float, Field(ge=1e-12, le=1e6), NotBoolean] = Field(
        description="Length of the channel, in m."
    )
    fluid: FluidField = Field(
        description="A CoolProp name in any letter case (water, air, nitrogen, R134a, MEG-30%, "
        "PG25), constant properties, or a table of them against temperature."
    )
    outlet_pressure: Pressure = Field(default=ATMOSPHERE, description="Absolute pressure, in Pa.")
    inlet_pressure: Pressure | None = Field(
        default=None, description="In place of `outlet_pressure`: absolute, in Pa."
    )
    inlet_velocity: InletVelocity = Field(
        default="uniform",
        description="`uniform` as behind a manifold, or `developed` as behind a long run of the "
        "same section.",
    )
    loss_coefficient: Annotated[float, Field(ge=0, le=1e9), NotBoolean] = Field(
        default=0,
        description="The sum of the losses in manifolds and fittings, over the channel's ρū²/2.",
    )

    @property
    def given_pressure(self) -> float:
        return self.inlet_pressure or self.outlet_pressure

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        if self.inlet_pressure and self.outlet_pressure != ATMOSPHERE:
            raise ValueError(
                "give inlet_pressure or outlet_pressure, not both; their difference is "
                "pressure_drop"
            )
        return self


class BuiltChannel(FilledChannel, HeatedSectionRequest):
    solid: SolidField | None = Field(
        default=None, description="The solid round the channel; a heat sink's lid is adiabatic."
    )
    roughness: NonNegative | None = Field(
        default=None, description="Height of the walls' roughness, in m; smooth if not given."
    )
    count: Annotated[int, Field(ge=1, le=10**9), NotBoolean] = Field(
        default=1, description="Number of parallel channels. Flows and power stay per channel."
    )
    size_tolerance: Annotated[float, Field(ge=0, le=0.5), NotBoolean] | None = Field(
        default=None,
        description="How far the size of one of the parallel channels may be off, as a fraction: "
        "0.02 for ±2%.",
    )


HEATINGS = ("power", "heat_flux", "wall_temperature", "outlet_temperature")


class ChannelRequest(FlowInput, BuiltChannel):
    """A channel, its fluid, exactly one flow, and at most one kind of heating."""

    inlet_temperature: Temperature = Field(description="Of the fluid that arrives, in K.")
    power: Heat | None = Field(
        default=None,
        description="Heat input per channel, even along it, in W; negative for cooling.",
    )
    heat_flux: Heat | None = Field(
        default=None, description="Mean flux into the fluid on the heated, wetted wall, in W/m²."
    )
    wall_temperature: Temperature | None = Field(
        default=None, description="Uniform temperature of the heated, wetted wall, in K."
    )
    outlet_temperature: Temperature | None = Field(
        default=None,
        description="In place of a heat input: the even one that gives this is found; in K.",
    )
    wall_condition: Literal["H1", "H2"] = Field(
        default="H1",
        description="Under a heat input without a solid: H1 for walls that conduct well, "
        "H2 for walls that do not.",
    )
    points: Points = Field(
        default=21,
        description="Number of points in the profiles; they lie closer together at the ends.",
    )

    @model_validator(mode="after")
    def _one_heating(self) -> Self:
        if len(given := [name for name in HEATINGS if getattr(self, name) is not None]) > 1:
            raise ValueError(
                f"give at most one of {', '.join(HEATINGS)}, not {' and '.join(given)}"
            )
        if self.wall_condition == "H2" and self.wall_temperature:
            raise ValueError("wall_condition only applies with a heat input, not wall_temperature")
        return self
