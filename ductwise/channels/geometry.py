"""A channel's sizes in SI units, and the section and the solid that they come from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import Notice, collect_warnings, pass_on, warn
from ductwise.channels.requests import ChannelDescription
from ductwise.channels.solid import Solid
from ductwise.geometry.properties import Properties, measure
from ductwise.geometry.section import Section, moments_of
from ductwise.sections.request import heated_walls
from ductwise.sections.summary import Geometry, summarise

if TYPE_CHECKING:
    from ductwise.geometry.cells import Cell

# The hydraulic diameters that are accepted, in m.
SMALLEST_DIAMETER = 1e-9
LARGEST_DIAMETER = 100.0
# In diameters: a channel shorter than the first is refused, and one shorter than the second is
# warned of.
SHORTEST_LENGTH = 0.01
ORIFICE_LENGTH = 2
# A loop counts as round if it encloses this share of the area of a circle of the same perimeter.
# A regular polygon of twelve sides does.
LEAST_ROUNDNESS = 0.97
# A solid's size looks typed in mm if it is at least this many m, and this many times the section.
DOUBTFUL_SOLID_SIZE = 0.02
DOUBTFUL_SOLID_RATIO = 30.0
# A length looks typed in mm from this many m and this many diameters. Only a chromatograph's
# column is really so long.
DOUBTFUL_LENGTH = 5.0
DOUBTFUL_LENGTH_RATIO = 3e4


@dataclass(frozen=True)
class ChannelDimensions:
    """The sizes that the one-dimensional balances need, in m and m²."""

    diameter: float
    """The hydraulic diameter Dh."""
    area: float
    """The area A of the section."""
    heated_perimeter: float
    heated_length: float
    """The length of one pass."""
    roughness: float
    unheated_inlet: float = 0.0
    """The length before the heated part. Only a measured channel has unheated ends."""
    unheated_outlet: float = 0.0
    """The length behind the heated part."""
    passes: int = 1
    """The coolant runs through so many such channels in series. Only a heat sink has several."""

    @property
    def whole_length(self) -> float:
        return self.unheated_inlet + self.heated_length + self.unheated_outlet

    @property
    def path_length(self) -> float:
        """The heated length of all passes."""
        return self.passes * self.heated_length

    @property
    def length_ratio(self) -> float:
        """The heated length of one pass over Dh."""
        return self.heated_length / self.diameter

    @property
    def heated_area(self) -> float:
        return self.heated_perimeter * self.path_length

    def reynolds(self, mass_flow: float, viscosity: float) -> float:
        """Return Re = ṁ·Dh/(A·μ), for ṁ in kg/s and μ in Pa·s."""
        return mass_flow * self.diameter / (self.area * viscosity)

    def mass_flow_at(self, reynolds: float, viscosity: float) -> float:
        """Return ṁ = Re·A·μ/Dh in kg/s, for μ in Pa·s."""
        return reynolds / self.reynolds(1, viscosity)

    def scaled(self, section_factor: float, length_factor: float) -> "ChannelDimensions":
        """Return the sizes of a similar section and another length, with the same roughness."""
        return replace(
            self,
            diameter=self.diameter * section_factor,
            area=self.area * section_factor**2,
            heated_perimeter=self.heated_perimeter * section_factor,
            heated_length=self.heated_length * length_factor,
            unheated_inlet=self.unheated_inlet * length_factor,
            unheated_outlet=self.unheated_outlet * length_factor,
        )


@dataclass(frozen=True)
class SolidBody:
    """The solid that belongs to one channel."""

    solid: Solid
    """The solid as the request describes it."""
    cell: "Cell"
    """The cross-section of the fluid and the solid together, in the section's unit."""
    area: float
    """The solid's part of that cross-section, in m²."""
    heated_width: float
    """The pitch of a heat sink, or the circumference of a tube, in m."""


class HeatedAnnulus(NamedTuple):
    """An annulus of which one wall is heated and the other is adiabatic."""

    diameter_ratio: float
    """The inner diameter over the outer one."""
    is_inner_heated: bool


@dataclass(frozen=True)
class ChannelGeometry:
    """Everything about one channel that does not depend on its fluid or its flow."""

    section: Section
    heated_walls: list[str]
    section_properties: Properties
    """The area and the moments of the normalised section."""
    summary: Geometry
    """The section's sizes as an answer reports them, in the section's unit."""
    dimensions: ChannelDimensions
    body: SolidBody | None
    notices: tuple[Notice, ...]
    """The warnings about the section and the sizes."""

    @property
    def length_unit(self) -> float:
        """One unit of the section's normalised coordinates, in m."""
        return self.section.size * METRES[self.section.unit]

    @cached_property
    def heated_annulus(self) -> HeatedAnnulus | None:
        """The section as an annulus that is heated on one side; None if it is anything else."""
        loops = self.section.loops
        if len(loops) != 2:
            return None
        outer, inner = (moments_of(loop) for loop in loops)
        is_round = all(
            4 * math.pi * abs(loop.area) > LEAST_ROUNDNESS * loop.length**2
            for loop in (outer, inner)
        )
        outer_edges, inner_edges = (
            [edge.wall in self.heated_walls for edge in loop] for loop in loops
        )
        only_inner_is_heated = all(inner_edges) and not any(outer_edges)
        only_outer_is_heated = all(outer_edges) and not any(inner_edges)
        if is_round and (only_inner_is_heated or only_outer_is_heated):
            return HeatedAnnulus(inner.length / outer.length, only_inner_is_heated)
        return None


def build_channel_geometry(request: ChannelDescription) -> ChannelGeometry:
    """Build the section and the solid of a request, and check that their sizes make sense."""
    with collect_warnings() as collector:
        section = request.section.build()
        pass_on(section.notices)
        metres = METRES[section.unit]
        heated = heated_walls(section, request.adiabatic)
        properties = measure(section)
        _check_scale(properties.hydraulic_diameter * section.size * metres, request.length)
        body = _build_body(request.solid, section, heated) if request.solid else None
    if body:
        heated = [wall for wall in section.walls if wall in body.cell.wetted]
    summary = summarise(section, properties, heated)
    if body:
        summary = summary.model_copy(update={"heated_perimeter": body.cell.interface_length})
    dimensions = ChannelDimensions(
        diameter=summary.hydraulic_diameter * metres,
        area=summary.area * metres**2,
        heated_perimeter=summary.heated_perimeter * metres,
        heated_length=request.length,
        roughness=request.roughness or 0.0,
    )
    _check_roughness(dimensions)
    return ChannelGeometry(
        section, heated, properties, summary, dimensions, body, collector.notices
    )


def _build_body(solid: Solid, section: Section, heated: list[str]) -> SolidBody:
    """Build the solid round a section. Every wall that it touches must be among `heated`."""
    metres = METRES[section.unit]
    cell = solid.cell(section)
    _warn_if_typed_in_millimetres(solid, section.size * metres)
    adiabatic_but_touched = cell.wetted.difference(heated)
    if adiabatic_but_touched:
        raise InputError(
            "adiabatic_with_solid",
            f"adiabatic: wall {min(adiabatic_but_touched)!r} touches the solid, which heats it. "
            "With a solid, leave `adiabatic` out: a heat sink's lid is adiabatic already.",
        )
    return SolidBody(solid, cell, cell.solid_area * metres**2, cell.heated_length * metres)


def _check_scale(diameter: float, length: float) -> None:
    """Refuse or warn of a hydraulic diameter and a length, both in m, that suggest a wrong unit."""
    sizes = f"The hydraulic diameter is {diameter:.4g} m and the length {length:g} m"
    advice = "Check section.unit, which is m unless given; the length is always in m."
    is_in_range = SMALLEST_DIAMETER <= diameter <= LARGEST_DIAMETER
    if not (is_in_range and length > SHORTEST_LENGTH * diameter):
        raise InputError(
            "invalid_dimensions",
            f"{sizes}; a channel needs {SMALLEST_DIAMETER:g} to {LARGEST_DIAMETER:g} m, and a "
            f"length above {SHORTEST_LENGTH:g} diameters. {advice}",
        )
    if length < ORIFICE_LENGTH * diameter:
        warn(
            "short_channel",
            f"{sizes}: that is an orifice, which duct theory does not describe. {advice}",
        )
    if length >= DOUBTFUL_LENGTH and length > DOUBTFUL_LENGTH_RATIO * diameter:
        warn("doubtful_size", f"{sizes}, which is {length / diameter:.3g} diameters. {advice}")


def _check_roughness(dimensions: ChannelDimensions) -> None:
    if dimensions.roughness > dimensions.diameter / 2:
        raise InputError(
            "invalid_dimensions",
            f"roughness is {dimensions.roughness:g} m, which fills a channel whose hydraulic "
            f"diameter is {dimensions.diameter:.4g} m. It is in metres, whatever the section's "
            "unit.",
        )


def _warn_if_typed_in_millimetres(solid: Solid, section_size: float) -> None:
    """Warn of a solid that is far larger than its section, whose size is given in m."""
    doubtful_from = max(DOUBTFUL_SOLID_SIZE, DOUBTFUL_SOLID_RATIO * section_size)
    sizes = [
        f"solid.{name} is {size:g} m"
        for name, size in solid
        if name != "conductivity" and isinstance(size, float) and size >= doubtful_from
    ]
    if sizes:
        warn(
            "doubtful_size",
            f"{' and '.join(sizes)}, beside a section {section_size:.3g} m across. The solid's "
            "sizes are in metres, whatever the section's unit.",
        )
