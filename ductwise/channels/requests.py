"""The request fields that describe a real channel."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ductwise.base.inputs import Input, NonNegative, NotBoolean
from ductwise.channels.solid import SolidField
from ductwise.fluids.properties import ATMOSPHERE, FluidField, Pressure, Temperature
from ductwise.sections.request import HeatedSectionRequest, SectionRequest

FLOW_FIELDS = ("reynolds", "mass_flow", "volume_flow", "pressure_drop")

GivenReynolds = Annotated[float, Field(ge=1e-12, le=1e8), NotBoolean]
FlowRate = Annotated[float, Field(ge=1e-30, le=1e6), NotBoolean]
GivenPressureDrop = Annotated[float, Field(ge=1e-12, le=1e10), NotBoolean]
HeatInput = Annotated[float, Field(ge=-1e12, le=1e12), NotBoolean]
InletVelocity = Literal["uniform", "developed"]
ProfilePointCount = Annotated[int, Field(ge=2, le=1001), NotBoolean]


class FlowInput(Input):
    """The four ways to say how much flows through one channel, of which exactly one is given."""

    reynolds: GivenReynolds | None = Field(
        default=None,
        description="Reynolds number on Dh, with the viscosity at the mean bulk temperature.",
    )
    mass_flow: FlowRate | None = Field(default=None, description="Mass flow per channel, in kg/s.")
    volume_flow: FlowRate | None = Field(
        default=None,
        description="Volume flow per channel at the inlet temperature and the outlet pressure (or "
        "`inlet_pressure`, if that is given), in m³/s.",
    )
    pressure_drop: GivenPressureDrop | None = Field(
        default=None, description="Total pressure drop from inlet to outlet, in Pa."
    )

    def flows_given(self) -> list[str]:
        """Return the names of the fields that set the flow."""
        return [name for name in FLOW_FIELDS if getattr(self, name) is not None]

    @model_validator(mode="after")
    def _one_flow(self) -> Self:
        given = self.flows_given()
        if len(given) != 1:
            extra = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give exactly one of {', '.join(FLOW_FIELDS)}{extra}")
        return self


class ChannelWithFluid(SectionRequest):
    """The fields that every analysis of a real channel has: its length, fluid and ends."""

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
        """The inlet pressure if the request gives one, and else the outlet pressure, in Pa."""
        return self.outlet_pressure if self.inlet_pressure is None else self.inlet_pressure

    @property
    def has_uniform_inlet(self) -> bool:
        return self.inlet_velocity == "uniform"

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        if self.inlet_pressure and self.outlet_pressure != ATMOSPHERE:
            raise ValueError(
                "give inlet_pressure or outlet_pressure, not both; their difference is "
                "pressure_drop"
            )
        return self


class ChannelDescription(ChannelWithFluid, HeatedSectionRequest):
    """A channel with its walls and any solid, but without a flow or a heating."""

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


HEATING_FIELDS = ("power", "heat_flux", "wall_temperature", "outlet_temperature")


class ChannelRequest(FlowInput, ChannelDescription):
    """A channel, its fluid, exactly one flow, and at most one kind of heating."""

    inlet_temperature: Temperature = Field(description="Of the fluid that arrives, in K.")
    power: HeatInput | None = Field(
        default=None,
        description="Heat input per channel, even along it, in W; negative for cooling.",
    )
    heat_flux: HeatInput | None = Field(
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
    points: ProfilePointCount = Field(
        default=21,
        description="Number of points in the profiles; they lie closer together at the ends.",
    )

    @model_validator(mode="after")
    def _one_heating(self) -> Self:
        given = [name for name in HEATING_FIELDS if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(
                f"give at most one of {', '.join(HEATING_FIELDS)}, not {' and '.join(given)}"
            )
        if self.wall_condition == "H2" and self.wall_temperature:
            raise ValueError("wall_condition only applies with a heat input, not wall_temperature")
        return self


class ConjugateRequest(FlowInput, ChannelWithFluid):
    """A channel whose solid conducts along and across it."""

    inlet_velocity: InletVelocity = Field(
        default="developed",
        description="`developed` as behind a long run of the same section, or `uniform` as behind "
        "a manifold, which is the default of `/v1/channel`.",
    )
    solid: SolidField = Field(description="The solid round the channel; its ends are insulated.")
    power: HeatInput = Field(description="Heat input per channel, in W; negative for cooling.")
    inlet_temperature: Temperature = Field(description="Of the fluid that arrives, in K.")
    points: ProfilePointCount = Field(
        default=51,
        description="Number of points in the profiles; they lie closer together at the ends.",
    )
