"""The part of a section that its mirror lines leave to be solved.

Every fully developed field has the symmetry of the section and its heating, so nothing flows
across a mirror line, and means over the part are those over the whole.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ductwise.geometry.curves import Arc, Curve, Line, Moments
from ductwise.geometry.outline import SHARP_ANGLE, Outline, Piece
from ductwise.geometry.section import Edge, Section

# A narrower wedge than π over this would be a sliver, so it takes several of the smallest.
NARROWEST_WEDGE = 6
# Lines that are no mirrors cost time, and a round outline offers many.
MAX_TRIES = 16
# Pieces are looked up on a grid of this many lines; it is odd, so that round numbers miss them.
_GRID, _TWIST = 1e6 * math.pi, 0.37 + 0.21j
_PROBES = np.array([0.11, 0.3, 0.5, 0.7, 0.89])


@dataclass(frozen=True)
class Sector(Section):
    """Its last loop lists the mirror lines. Only the outline tells which parts of edges it has."""

    part: Outline | None = None
    share: float = 1.0
    """Of the whole section's area, and of each kind of wall."""
    whole: Moments | None = None

    @cached_property
    def outline(self) -> Outline:
        assert self.part is not None
        return self.part

    @cached_property
    def moments(self) -> Moments:
        """The length and area that a mesher wants; the higher moments are left at zero."""
        mirrors = sum(abs(curve.end - curve.start) for curve, _ in self.loops[-1])
        assert self.whole is not None
        length, area, _, _ = self.whole
        return Moments(self.share * length + mirrors, self.share * area, 0j, 0.0)


class _Unsuitable(Exception):
    """A slit, a cusp or a contact lies on the mirror line."""


def sector_of(section: Section, heated: Sequence[bool], slack: float) -> Sector | None:
    """None unless walls and heating are symmetric, to within `slack` of the section's size."""
    centre = section.moments.first / section.moments.area
    if section.is_mended or not (mirrors := _first_mirrors(section, heated, centre, slack)):
        return None
    lines, share = mirrors[:1], 0.5
    if len(mirrors) > 1:
        count = round(math.pi / cmath.phase(mirrors[1] / mirrors[0]))
        share = math.ceil(count / NARROWEST_WEDGE) / (2 * count)
        lines.append(-mirrors[0] * cmath.rect(1, 2 * math.pi * share))
    outline, curves = section.outline, [edge.curve for edge in section.edges]
    loops = [outline.pieces[loop.start : loop.stop] for loop in outline.loops]
    try:
        for direction in lines:
            loops = _left_of(loops, curves, centre, direction, 100 * slack)
    except _Unsuitable:
        return None
    pieces = [piece for loop in loops for piece in loop]
    added: list[Edge] = []
    for k, piece in enumerate(pieces):
        if piece.edge < 0:
            line = Line(piece.start, piece.end)
            pieces[k] = Piece.of(line, len(curves) + len(added), 0.0, 1.0)
            added.append(Edge(line, ""))
    ends = accumulate(map(len, loops), initial=0)
    part = Outline(pieces, [range(*pair) for pair in pairwise(ends)])
    for vertex, (after, angle) in enumerate(zip(pieces, part.angles, strict=True)):
        before = pieces[part.previous[vertex]]
        is_new = max(before.edge, after.edge) >= len(curves)
        if is_new and angle < SHARP_ANGLE and (before.curved or after.curved):
            return None
    return Sector(
        loops=(*section.loops, added),
        origin=section.origin,
        size=section.size,
        unit=section.unit,
        wall_names=(),
        part=part,
        share=share,
        whole=section.moments,
    )


def _first_mirrors(
    section: Section, heated: Sequence[bool], centre: complex, slack: float
) -> list[complex]:
    """The directions of up to two mirror lines, which are neighbours, turning anticlockwise."""
    outline = section.outline
    rays = [outline.pieces[k].start - centre for k in outline.loops[0]]
    farthest = max(rays, key=abs)
    # A mirror takes the farthest vertex to one that is as far.
    turns = sorted(
        (cmath.phase(ray / farthest) + 1e-9) % (2 * math.pi) - 1e-9
        for ray in rays
        if abs(ray) >= abs(farthest) - slack
    )
    is_mirror = _mirror_test(section, heated, centre, slack)
    found: list[complex] = []
    for turn in turns[:MAX_TRIES]:
        direction = farthest * cmath.rect(1 / abs(farthest), turn / 2)
        if is_mirror(direction) and not (found and abs(direction - found[0]) < 1e-6):
            found.append(direction)
            if len(found) == 2:
                break
    return found


def _mirror_test(
    section: Section, heated: Sequence[bool], centre: complex, slack: float
) -> Callable[[complex], bool]:
    pieces, edges = section.outline.pieces, section.edges

    def key(start: complex, end: complex) -> tuple[int, int]:
        place = (start + _TWIST * end) * _GRID
        return round(place.real), round(place.imag)

    def probes(piece: Piece) -> np.ndarray:
        return edges[piece.edge].curve.at(piece.t0 + (piece.t1 - piece.t0) * _PROBES) - centre

    known = {key(piece.start - centre, piece.end - centre): piece for piece in pieces}

    def is_mirror(direction: complex) -> bool:
        turn, free_form = direction * direction, []
        for piece in pieces:
            start = turn * (piece.end - centre).conjugate()
            end = turn * (piece.start - centre).conjugate()
            twin = known.get(key(start, end))
            if (
                twin is None
                or abs(twin.start - centre - start) + abs(twin.end - centre - end) > 2 * slack
                or heated[twin.edge] != heated[piece.edge]
                or twin.curved != piece.curved
            ):
                return False
            if not piece.curved:
                continue
            # Its ends and one tangent fix an arc, but no other curve.
            if not all(isinstance(edges[own.edge].curve, Arc) for own in (piece, twin)):
                if piece[:2] <= twin[:2]:
                    free_form.append((piece, twin))
            elif abs(twin.leaving + turn * piece.arriving.conjugate()) > 8 * slack:
                return False
        return all(
            abs(turn * probes(piece).conjugate() - probes(twin)[::-1]).max() <= 2 * slack
            for piece, twin in free_form
        )

    return is_mirror


def _left_of(
    loops: list[list[Piece]], curves: list[Curve], centre: complex, direction: complex, near: float
) -> list[list[Piece]]:
    """What lies left of a mirror line, closed along it by pieces whose edge is -1."""

    def side(point: complex) -> int:
        height = ((point - centre) / direction).imag
        return (height > near) - (height < -near)

    whole, chains = [], []
    for loop in loops:
        runs: list[list[Piece]] = [[]]
        for piece in loop:
            first, last = side(piece.start), side(piece.end)
            if first == last == 0:
                raise _Unsuitable
            if first * last < 0:
                piece = _halves(piece, curves, centre)[last > 0]
                if side(piece.start if last > 0 else piece.end):
                    raise _Unsuitable
            if max(first, last) > 0:
                if first <= 0:
                    runs.append([])
                runs[-1].append(piece)
        if len(runs) > 1:
            runs[-1] += runs[0]
            chains += runs[1:]
        elif runs[0]:
            whole.append(runs[0])

    # Along the line, the fluid reaches from where one chain ends to where the next one starts.
    def along(point: complex) -> float:
        return ((point - centre) / direction).real

    leaving = sorted(range(len(chains)), key=lambda k: along(chains[k][-1].end))
    arriving = sorted(range(len(chains)), key=lambda k: along(chains[k][0].start))
    following, joined, k = dict(zip(leaving, arriving, strict=True)), list[Piece](), 0
    while k in following:
        chain, k = chains[k], following.pop(k)
        start, end = chain[-1].end, chains[k][0].start
        if along(end) - along(start) <= near:
            raise _Unsuitable
        joined += [*chain, Piece.of(Line(start, end), -1, 0.0, 1.0)]
    if following or not joined:
        raise _Unsuitable
    return [joined, *whole]


def _halves(piece: Piece, curves: list[Curve], centre: complex) -> tuple[Piece, Piece]:
    """A wall crosses a mirror line at its middle, and another mirror line does at the centre."""
    if piece.edge >= 0:
        return piece.halves(curves[piece.edge], (piece.t0 + piece.t1) / 2)
    return piece._replace(end=centre), piece._replace(start=centre)
