"""A real channel: its pressure drop and temperatures, and which small-scale effects matter."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from ductwise.channels.rating_results import ChannelResult as ChannelResult
from ductwise.channels.request import BuiltChannel, Heat
from ductwise.flow import FlowInput
from ductwise.fluid import Temperature
from ductwise.schema import parse

HEATINGS = ("power", "heat_flux", "wall_temperature")


class ChannelRequest(FlowInput, BuiltChannel):
    """A channel, its fluid, exactly one flow, and at most one kind of heating."""

    inlet_temperature: Temperature = Field(description="Of the fluid that arrives, in K.")
    power: Heat | None = Field(
        None, description="Heat input per channel, even along it, in W; negative for cooling."
    )
    heat_flux: Heat | None = Field(
        None, description="Mean flux into the fluid on the heated, wetted wall, in W/m²."
    )
    wall_temperature: Temperature | None = Field(
        None, description="Uniform temperature of the heated, wetted wall, in K."
    )
    wall_condition: Literal["H1", "H2"] = Field(
        "H1",
        description="Under `power` or `heat_flux` without a solid: H1 for walls that conduct well, "
        "H2 for walls that do not.",
    )

    @model_validator(mode="after")
    def _one_heating(self) -> Self:
        if len(given := [name for name in HEATINGS if getattr(self, name) is not None]) > 1:
            raise ValueError(
                f"give at most one of {', '.join(HEATINGS)}, not {' and '.join(given)}"
            )
        if self.wall_condition == "H2" and self.wall_temperature:
            raise ValueError("wall_condition only applies with power or heat_flux")
        return self


def channel(section: Any = None, **options: Any) -> ChannelResult:
    """Rate a channel; the keywords are those of `ChannelRequest`."""
    from ductwise.channels.rate import rate

    return rate(parse(ChannelRequest, {"section": section, **options}))
