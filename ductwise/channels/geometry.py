"""A channel's sizes in SI units, and the section and solid that they come from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import Notice
from ductwise.channels.requests import FilledChannel
from ductwise.channels.solid import Solid
from ductwise.geometry.properties import Properties, measure
from ductwise.geometry.section import Section, moments_of
from ductwise.sections.request import heated_walls
from ductwise.sections.summary import Geometry, summarise

if TYPE_CHECKING:
    from ductwise.geometry.cells import Cell

SMALLEST_DIAMETER, LARGEST_DIAMETER = 1e-9, 100.0
# A loop is round if it holds this share of the area of a circle of its length; twelve sides do.
ROUND = 0.97
# A solid's size that was typed in mm reads as at least this many m, and as this many sections.
TYPED_IN_MM, TIMES_THE_SECTION = 0.02, 30.0
# Likewise a length, in m and in diameters. Only a chromatograph's column is longer.
LONG, TIMES_THE_DIAMETER = 5.0, 3e4


@dataclass(frozen=True)
class Passage:
    diameter: float
    area: float
    heated_perimeter: float
    length: float
    """That is heated."""
    roughness: float
    lead: float = 0.0
    """The unheated length before it."""
    tail: float = 0.0
    """And behind it."""

    @property
    def whole_length(self) -> float:
        return self.lead + self.length + self.tail

    @property
    def length_ratio(self) -> float:
        return self.length / self.diameter

    @property
    def heated_area(self) -> float:
        return self.heated_perimeter * self.length

    def reynolds(self, mass_flow: float, viscosity: float) -> float:
        return mass_flow * self.diameter / (self.area * viscosity)

    def scaled(self, size: float, length: float) -> "Passage":
        return replace(
            self,
            diameter=self.diameter * size,
            area=self.area * size**2,
            heated_perimeter=self.heated_perimeter * size,
            length=self.length * length,
            lead=self.lead * length,
            tail=self.tail * length,
        )


@dataclass(frozen=True)
class Body:
    """The solid of one channel, in SI units."""

    solid: Solid
    cell: "Cell"
    area: float
    heated_width: float
    """The pitch of a heat sink, or the circumference of a tube."""


@dataclass(frozen=True)
class Layout:
    section: Section
    heated: list[str]
    properties: Properties
    geometry: Geometry
    passage: Passage
    body: Body | None

    @cached_property
    def heated_ring(self) -> tuple[float, bool] | None:
        """Of an annulus heated on one side: its inner over its outer diameter, and whether the
        inner wall is the heated one.
        """
        loops = self.section.loops
        if len(loops) != 2:
            return None
        outer, inner = moments = [moments_of(loop) for loop in loops]
        heated = [{edge.wall in self.heated for edge in loop} for loop in loops]
        is_round = all(4 * math.pi * abs(m.area) > ROUND * m.length**2 for m in moments)
        if not (is_round and heated in ([{True}, {False}], [{False}, {True}])):
            return None
        return inner.length / outer.length, heated[1] == {True}


def lay_out(
    request: FilledChannel,
    solid: Solid | None,
    adiabatic: list[str],
    roughness: float | None,
    notices: list[Notice],
) -> Layout:
    section = request.section.build()
    notices += section.notices
    metres, body = METRES[section.unit], None
    heated = heated_walls(section, adiabatic)
    properties = measure(section)
    _check_scale(properties.hydraulic_diameter * section.size * metres, request.length, notices)
    if solid:
        cell = solid.cell(section)
        notices += _doubtful_sizes(solid, section.size * metres)
        if stray := cell.wetted.difference(heated):
            raise InputError(
                "adiabatic_with_solid",
                f"adiabatic: wall {min(stray)!r} touches the solid, which heats it. With a solid, "
                "leave `adiabatic` out: a heat sink's lid is adiabatic already.",
            )
        heated = [wall for wall in section.walls if wall in cell.wetted]
        body = Body(solid, cell, cell.solid_area * metres**2, cell.heated_length * metres)
    geometry = summarise(section, properties, heated)
    if body:
        geometry = geometry.model_copy(update={"heated_perimeter": body.cell.interface_length})
    passage = Passage(
        geometry.hydraulic_diameter * metres,
        geometry.area * metres**2,
        geometry.heated_perimeter * metres,
        request.length,
        roughness or 0.0,
    )
    if passage.roughness > passage.diameter / 2:
        raise InputError(
            "invalid_dimensions",
            f"roughness is {passage.roughness:g} m, which fills a channel whose hydraulic diameter "
            f"is {passage.diameter:.4g} m. It is in metres, whatever the section's unit.",
        )
    return Layout(section, heated, properties, geometry, passage, body)


def _check_scale(diameter: float, length: float, notices: list[Notice]) -> None:
    sizes = f"The hydraulic diameter is {diameter:.4g} m and the length {length:g} m"
    cure = "Check section.unit, which is m unless given; the length is always in m."
    if not (SMALLEST_DIAMETER <= diameter <= LARGEST_DIAMETER and length > 0.01 * diameter):
        raise InputError(
            "invalid_dimensions",
            f"{sizes}; a channel needs {SMALLEST_DIAMETER:g} to {LARGEST_DIAMETER:g} m, and a "
            f"length above 0.01 diameters. {cure}",
        )
    if length < 2 * diameter:
        message = f"{sizes}: that is an orifice, which duct theory does not describe. {cure}"
        notices.append(Notice(code="short_channel", message=message))
    if length >= LONG and length > TIMES_THE_DIAMETER * diameter:
        message = f"{sizes}, which is {length / diameter:.3g} diameters. {cure}"
        notices.append(Notice(code="doubtful_size", message=message))


def _doubtful_sizes(solid: Solid, section_size: float) -> list[Notice]:
    sizes = [
        f"solid.{name} is {size:g} m"
        for name, size in solid
        if name != "conductivity"
        and isinstance(size, float)
        and size >= max(TYPED_IN_MM, TIMES_THE_SECTION * section_size)
    ]
    message = (
        f"{' and '.join(sizes)}, beside a section {section_size:.3g} m across. The solid's sizes "
        "are in metres, whatever the section's unit."
    )
    return [Notice(code="doubtful_size", message=message)] if sizes else []
