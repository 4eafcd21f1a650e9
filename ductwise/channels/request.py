"""The request fields that describe a real channel."""

from typing import Annotated

from pydantic import Field

from ductwise.fluid import ATMOSPHERE, FluidField, Pressure
from ductwise.schema import HeatedSectionRequest, SectionRequest
from ductwise.solid import SolidField
from geometry.fields import NonNegative, NotBoolean

Heat = Annotated[float, Field(ge=-1e12, le=1e12), NotBoolean]


class FilledChannel(SectionRequest):
    length: Annotated[float, Field(ge=1e-12, le=1e6), NotBoolean] = Field(
        description="Length of the channel, in m."
    )
    fluid: FluidField = Field(
        description="A CoolProp name in any letter case (water, air, nitrogen, R134a, MEG-30%), "
        "or constant properties."
    )
    outlet_pressure: Pressure = Field(ATMOSPHERE, description="Absolute pressure, in Pa.")


class BuiltChannel(FilledChannel, HeatedSectionRequest):
    solid: SolidField | None = Field(
        None, description="The solid round the channel; a heat sink's lid is adiabatic."
    )
    roughness: NonNegative | None = Field(
        None, description="Height of the walls' roughness, in m; smooth if not given."
    )
    count: Annotated[int, Field(ge=1, le=10**9), NotBoolean] = Field(
        1, description="Number of parallel channels. Flows and power stay per channel."
    )
    size_tolerance: Annotated[float, Field(ge=0, le=0.5), NotBoolean] | None = Field(
        None,
        description="How far the size of one of the parallel channels may be off, as a fraction: "
        "0.02 for ±2%.",
    )
