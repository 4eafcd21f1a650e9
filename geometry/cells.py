"""The solid round a channel: a heat sink's unit cell, a strip of a plate, or a thick tube."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.base.errors import InputError, point_text
from ductwise.geometry.curves import Curve, Line
from ductwise.geometry.section import NEGLIGIBLE_AREA, Edge, Loop, Section, moments_of
from ductwise.geometry.shape import loop_through

# The names of the solid's walls. A flat cell meets its neighbours at LEFT and RIGHT.
HEATED, INSULATED, WETTED = "heated", "insulated", "wetted"
LEFT, RIGHT, TOP = "left", "right", "top"
# The limits on the solid's dimensions, as multiples of the section's size.
THINNEST, THICKEST = 1e-4, 1e4


@dataclass(frozen=True)
class SolidPart:
    """A connected piece of solid, in the channel's normalised coordinates."""

    region: Section
    """The solid's loops, which have the solid on their left as a section has the fluid."""
    shared: dict[int, int]
    """For each wetted edge of `region`, the channel's edge that runs the other way."""


class CellBox(NamedTuple):
    """The rectangle that a flat cell fills, in the channel's normalised coordinates."""

    corner: complex
    """Where the left side meets the heated face."""
    pitch: float
    height: float
    floor: float
    """The thickness of the metal between the heated face and the channel's lowest point."""

    def distance_along(self, wall: str, points: np.ndarray) -> np.ndarray:
        """Return how far points lie along one of the four walls, from its left or lower end."""
        offsets = points - self.corner
        return offsets.imag if wall in (LEFT, RIGHT) else offsets.real


@dataclass(frozen=True)
class Cell:
    """A channel and the solid that belongs to it. Lengths and areas are in the section's unit."""

    channel: Section
    parts: list[SolidPart]
    """The heated solid, then any inserts of the same material that only the fluid touches."""
    volume_heated: bool = False
    """Whether the heat arises throughout the solid, rather than entering at its heated wall."""
    box: CellBox | None = None
    """None for a tube, which has no neighbours."""

    def with_vertices(self, distances: Mapping[str, Sequence[float]]) -> "Cell":
        """Return a flat cell with its outer walls cut at these `distance_along` them.

        A mesh has a vertex at each cut.
        """
        assert self.box, "only a flat cell has straight outer walls"
        solid = self.parts[0]
        loops = []
        shared = {}
        old_number = new_number = 0
        for loop in solid.region.loops:
            edges: list[Edge] = []
            for edge in loop:
                if old_number in solid.shared:
                    shared[new_number + len(edges)] = solid.shared[old_number]
                edges += _cut_wall(edge, self.box, distances.get(edge.wall, ()))
                old_number += 1
            loops.append(edges)
            new_number += len(edges)
        cut = SolidPart(replace(solid.region, loops=tuple(loops)), shared)
        return replace(self, parts=[cut, *self.parts[1:]])

    @property
    def wetted(self) -> set[str]:
        """The channel's walls that the heated solid touches."""
        return {self.channel.edges[edge].wall for edge in self.parts[0].shared.values()}

    @property
    def solid_area(self) -> float:
        return self.parts[0].region.moments.area * self.channel.size**2

    @property
    def interface_length(self) -> float:
        return self._length(WETTED)

    @property
    def heated_length(self) -> float:
        return self._length(HEATED)

    def _length(self, wall: str) -> float:
        """Return the length of the heated solid's wall of this name."""
        edges = [edge for edge in self.parts[0].region.edges if edge.wall == wall]
        return moments_of(edges).length * self.channel.size


def heat_sink_cell(section: Section, fin: float, base: float) -> Cell:
    """Return a channel between two half fins, under a lid, on a base that is heated from below.

    The thicknesses of a whole `fin` and of the `base` are in the section's unit.
    """
    fin, base = _scaled(section, "fin", fin), _scaled(section, "base", base)
    edges = section.edges
    numbers = section.bodies[0]
    outer = _outer_wall(section)
    points = _wall_points(outer)
    top = points.imag.max()
    under_lid = [
        isinstance(curve, Line) and top - min(curve.start.imag, curve.end.imag) < 1e-7
        for curve, _ in outer
    ]
    if not any(under_lid):
        raise InputError(
            "no_flat_top",
            "A heat sink's channel needs a flat, level top for the lid to rest on. "
            "Turn the section over, or use a plate or a tube as the solid.",
        )
    # The wall that starts at the lid's left end passes under the channel; any others hang from it.
    runs = [[numbers[k] for k in run] for run in _runs(under_lid)]
    runs.sort(key=lambda run: edges[run[0]].curve.start.real)
    left, right = edges[runs[0][0]].curve.start, edges[runs[0][-1]].curve.end
    x0, x1 = points.real.min() - fin / 2, points.real.max() + fin / 2
    floor = points.imag.min() - base
    corners = [left, complex(x0, left.imag), complex(x0, floor), complex(x1, floor)]
    corners += [complex(x1, right.imag), right]
    # The loop's last edge would be the lid over the channel, which is no wall of the solid.
    *sides, _ = loop_through(corners, [INSULATED, LEFT, HEATED, RIGHT, INSULATED, INSULATED])
    parts = [_part(section, [[*sides, *runs[0][::-1]]])]
    for run in runs[1:]:
        lid = Line(edges[run[0]].curve.start, edges[run[-1]].curve.end)
        parts += _insert(section, [Edge(lid, INSULATED), *run[::-1]])
    box = CellBox(complex(x0, floor), float(x1 - x0), float(left.imag - floor), base)
    return Cell(section, parts + _rods(section), box=box)


def plate_cell(section: Section, pitch: float, below: float, above: float) -> Cell:
    """Return one bore of a row, in the middle of its strip of a plate that is heated from below.

    The `pitch`, and the thicknesses `below` and `above` the bore, are in the section's unit.
    """
    points = _wall_points(section.loops[0])
    width = float(np.ptp(points.real)) * section.size
    if pitch - width < THINNEST * section.size:
        raise InputError(
            "section_does_not_fit",
            f"The section is {width:.6g} {section.unit} wide and solid.pitch is {pitch:.6g} "
            f"{section.unit}, which leaves no metal between two channels. The solid is in m, the "
            "section in its unit.",
        )
    half = _scaled(section, "pitch", pitch) / 2
    below = _scaled(section, "below", below)
    above = _scaled(section, "above", above)
    middle = (points.real.min() + points.real.max()) / 2
    floor, roof = 1j * (points.imag.min() - below), 1j * (points.imag.max() + above)
    left, right = middle - half, middle + half
    corners = [complex(z) for z in (left + floor, right + floor, right + roof, left + roof)]
    outside = loop_through(corners, [HEATED, RIGHT, TOP, LEFT])
    solid = _part(section, [outside, section.bodies[0][::-1]])
    box = CellBox(corners[0], 2 * half, float((roof - floor).imag), below)
    return Cell(section, [solid, *_rods(section)], box=box)


def tube_cell(section: Section, outer_diameter: float, volume_heated: bool = False) -> Cell:
    """Return the channel in a round tube that is centred on the centroid of its outer wall."""
    radius = _scaled(section, "outer_diameter", outer_diameter) / 2
    outer = _outer_wall(section)
    moments = moments_of(outer)
    centre = moments.first / moments.area
    points = _wall_points(outer)
    farthest = complex(points[abs(points - centre).argmax()])
    if abs(farthest - centre) + THINNEST > radius:
        where = section.to_user(farthest)
        raise InputError(
            "section_does_not_fit",
            f"The section reaches the tube's outside at {point_text(where)}: outer_diameter must "
            f"exceed {2 * (abs(farthest - centre) + THINNEST) * section.size:.6g} {section.unit}.",
            (where.real, where.imag),
        )
    outside = loop_through([centre + radius, centre - radius], [HEATED] * 2, [1, 1])
    wall = _part(section, [outside, section.bodies[0][::-1]])
    return Cell(section, [wall, *_rods(section)], volume_heated)


def _scaled(section: Section, name: str, length: float) -> float:
    """Return a dimension of the solid over the section's size, or refuse it if out of range."""
    if not THINNEST <= length / section.size <= THICKEST:
        raise InputError(
            "invalid_dimensions",
            f"solid.{name} is {length / section.size:.3g} times the size of the section; it must "
            f"be {THINNEST:g} to {THICKEST:g} times. The solid is in m, the section in its unit.",
        )
    return length / section.size


def _cut_wall(edge: Edge, box: CellBox, distances: Sequence[float]) -> list[Edge]:
    """Return a straight wall of the box in pieces, which end at these distances along it."""
    if not len(distances):
        return [edge]
    start, end = edge.curve.start, edge.curve.end
    first, last = box.distance_along(edge.wall, np.array([start, end]))
    fractions = sorted((distance - first) / (last - first) for distance in distances)
    points = [start, *(complex(edge.curve.at(fraction)) for fraction in fractions), end]
    return [Edge(Line(*ends), edge.wall) for ends in pairwise(points)]


def _wall_points(loop: Loop) -> np.ndarray:
    """Return points along a loop, close enough together to find its extremes."""

    def traced(curve: Curve) -> np.ndarray:
        count = 2 if isinstance(curve, Line) else 64 * (len(curve.breaks) - 1) + 1
        return curve.at(np.linspace(0, 1, count))

    return np.concatenate([traced(curve) for curve, _ in loop])


def _runs(skipped: list[bool]) -> list[list[int]]:
    """Return the runs of consecutive edge numbers round a loop between the skipped edges."""
    first = skipped.index(True)
    runs: list[list[int]] = []
    for k in [*range(first + 1, len(skipped)), *range(first)]:
        if not skipped[k]:
            if skipped[k - 1]:
                runs.append([])
            runs[-1].append(k)
    return runs


def _outer_wall(section: Section) -> Loop:
    return [section.edges[k] for k in section.bodies[0]]


def _rods(section: Section) -> list[SolidPart]:
    """Return the section's holes as inserts of solid."""
    return [part for body in section.bodies[1:] for part in _insert(section, body[::-1])]


def _insert(section: Section, loop: Sequence[Edge | int]) -> list[SolidPart]:
    """Return the insert inside a loop, or nothing if it has no area and so only insulates."""
    part = _part(section, [loop], checked=False)
    return [part] if part.region.moments.area > NEGLIGIBLE_AREA else []


def _part(
    section: Section, loops: Sequence[Sequence[Edge | int]], checked: bool = True
) -> SolidPart:
    """Return the solid within these loops. If `checked`, refuse one whose walls touch.

    A number in the loops stands for that edge of the channel, reversed.
    """

    def edge(item: Edge | int) -> Edge:
        return Edge(section.edges[item].curve.reversed(), WETTED) if isinstance(item, int) else item

    region = replace(section, loops=tuple([edge(item) for item in loop] for loop in loops))
    items = [item for loop in loops for item in loop]
    if checked:
        try:
            _ = region.outline
        except InputError as flaw:
            detail = (
                "The solid has no thickness somewhere: the section has a slit, or touches the lid."
            )
            raise InputError("section_does_not_fit", detail, flaw.where) from None
    return SolidPart(region, {k: item for k, item in enumerate(items) if isinstance(item, int)})
