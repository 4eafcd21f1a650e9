"""The solid round a channel. Its sizes are in metres, whatever the section's unit."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from ductwise.base.inputs import Input, NotBoolean, Positive
from ductwise.base.units import METRES

if TYPE_CHECKING:
    from ductwise.geometry.cells import Cell
    from ductwise.geometry.section import Section


class _Solid(Input):
    """What all kinds of solid have. Their `cell` builds the cross-section round a channel."""

    type: str
    conductivity: Annotated[float, Field(ge=1e-6, le=1e9), NotBoolean] = Field(
        description="Thermal conductivity of the solid, in W/(m·K)."
    )


class HeatSink(_Solid):
    """One channel between two half fins under an insulating lid, heated evenly from below."""

    type: Literal["heat_sink"] = "heat_sink"
    fin: Positive = Field(description="The wall between two channels at its thinnest, in m.")
    base: Positive = Field(description="Thickness of the solid below the channel, in m.")
    margin: Literal["base", "full"] = Field(
        default="base",
        description="In a whole heat sink, the metal beside the outermost fins: as thick as the "
        "`base`, or `full`, as high as the fins.",
    )

    @property
    def floor(self) -> float:
        """The thickness of the metal between the heated face and the channel, in m."""
        return self.base

    def cell(self, section: "Section") -> "Cell":
        from ductwise.geometry.cells import heat_sink_cell

        metres = METRES[section.unit]
        return heat_sink_cell(section, self.fin / metres, self.base / metres)


class Plate(_Solid):
    """One of a row of channels inside a plate, such as drilled bores, heated evenly from below."""

    type: Literal["plate"] = "plate"
    pitch: Positive = Field(description="From the middle of one channel to the next, in m.")
    below: Positive = Field(description="From the heated face to the channel's lowest point, in m.")
    above: Positive = Field(
        description="From the channel's highest point to the insulated top face, in m."
    )

    @property
    def floor(self) -> float:
        """The thickness of the metal between the heated face and the channel, in m."""
        return self.below

    def cell(self, section: "Section") -> "Cell":
        from ductwise.geometry.cells import plate_cell

        metres = METRES[section.unit]
        return plate_cell(section, self.pitch / metres, self.below / metres, self.above / metres)


class Tube(_Solid):
    """A round tube about the section, heated evenly."""

    type: Literal["tube"] = "tube"
    outer_diameter: Positive = Field(description="In m.")
    heating: Literal["surface", "volume"] = Field(
        default="surface",
        description="On the outside, or throughout the solid as by an electric current.",
    )

    def cell(self, section: "Section") -> "Cell":
        from ductwise.geometry.cells import tube_cell

        return tube_cell(
            section, self.outer_diameter / METRES[section.unit], self.heating == "volume"
        )


Solid: TypeAlias = HeatSink | Plate | Tube
_KINDS: dict[str, type[Solid]] = {"heat_sink": HeatSink, "plate": Plate, "tube": Tube}


def _by_type(solid: Any) -> Any:
    """Validate a dict as the kind of solid that it names, or that its fields suggest."""
    # Choosing here keeps the type's name out of the path in an error message.
    if isinstance(solid, dict):
        # The likely kind is the one that has most of the fields. A heat sink wins a tie.
        likely = max(_KINDS, key=lambda kind: len(solid.keys() & _KINDS[kind].model_fields))
        kind = solid.get("type", likely)
        if isinstance(kind, str) and kind in _KINDS:
            return _KINDS[kind].model_validate(solid)
    return solid


SolidField = Annotated[Solid, Field(discriminator="type"), BeforeValidator(_by_type)]
FlatSolidField = Annotated[HeatSink | Plate, Field(discriminator="type"), BeforeValidator(_by_type)]
