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

# A sector spans at least π over this number, since a narrower one would be a sliver.
NARROWEST_WEDGE = 6
# Lines that are no mirrors cost time, and a round outline offers many.
MAX_TRIES = 16
# A piece is looked up by start + _TWIST·end, rounded to a grid of _GRID lines per unit. Both
# numbers are irregular, so that round coordinates do not fall on the boundary between two cells.
_GRID = 1e6 * math.pi
_TWIST = 0.37 + 0.21j
# The fractions of a piece at which it is compared with its image. They are symmetric about 1/2.
_PROBES = np.array([0.11, 0.3, 0.5, 0.7, 0.89])


@dataclass(frozen=True)
class Sector(Section):
    """The part of a section between mirror lines.

    Its `loops` are those of the whole section, so that the edges keep their numbers, and one more
    that lists the mirror lines. Only its outline tells which parts of the edges it has.
    """

    part: Outline | None = None
    """The sector's own outline."""
    share: float = 1.0
    """The sector's fraction of the whole section's area, and of each kind of wall."""
    whole: Moments | None = None
    """The moments of the whole section."""

    @cached_property
    def outline(self) -> Outline:
        assert self.part is not None
        return self.part

    @cached_property
    def moments(self) -> Moments:
        """The perimeter, mirror lines included, and the area. The higher moments are left at 0."""
        mirrors = sum(abs(curve.end - curve.start) for curve, _ in self.loops[-1])
        assert self.whole is not None
        length, area, _, _ = self.whole
        return Moments(self.share * length + mirrors, self.share * area, 0j, 0.0)


class _UnsuitableMirror(Exception):
    """A slit, a cusp or a contact lies on the mirror line."""


def sector_of(
    section: Section, heated: Sequence[bool], slack: float, upright_only: bool = False
) -> Sector | None:
    """Return the smallest usable sector, or None if the section must be solved whole.

    `heated` has a flag for each edge. Walls and heating must be symmetric to within the fraction
    `slack` of the section's size. With `upright_only`, no mirror line but the vertical one is used.
    """
    if section.is_mended:
        return None
    centre = section.moments.first / section.moments.area
    if upright_only:
        mirrors = [1j] if _mirror_test(section, heated, centre, slack)(1j) else []
    else:
        mirrors = _first_mirrors(section, heated, centre, slack)
    if not mirrors:
        return None
    lines = mirrors[:1]
    share = 0.5
    if len(mirrors) > 1:
        # `count` mirror lines make 2·count wedges, of which the sector takes one or more.
        count = round(math.pi / cmath.phase(mirrors[1] / mirrors[0]))
        share = math.ceil(count / NARROWEST_WEDGE) / (2 * count)
        lines.append(-mirrors[0] * cmath.rect(1, 2 * math.pi * share))
    outline = section.outline
    curves = [edge.curve for edge in section.edges]
    loops = [outline.pieces[loop.start : loop.stop] for loop in outline.loops]
    try:
        for direction in lines:
            loops = _left_of(loops, curves, centre, direction, 100 * slack)
    except _UnsuitableMirror:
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
    if _mirror_makes_sharp_tip(part, len(curves)):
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


def _mirror_makes_sharp_tip(outline: Outline, first_mirror: int) -> bool:
    """Tell whether a curved wall meets a mirror line, an edge from `first_mirror` on, sharply."""
    for vertex, (after, angle) in enumerate(zip(outline.pieces, outline.angles, strict=True)):
        before = outline.pieces[outline.previous[vertex]]
        is_on_mirror = max(before.edge, after.edge) >= first_mirror
        if is_on_mirror and angle < SHARP_ANGLE and (before.curved or after.curved):
            return True
    return False


def _first_mirrors(
    section: Section, heated: Sequence[bool], centre: complex, slack: float
) -> list[complex]:
    """Return the unit directions of up to two neighbouring mirror lines, anticlockwise."""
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
    mirrors: list[complex] = []
    for turn in turns[:MAX_TRIES]:
        direction = farthest * cmath.rect(1 / abs(farthest), turn / 2)
        if is_mirror(direction) and not (mirrors and abs(direction - mirrors[0]) < 1e-6):
            mirrors.append(direction)
            if len(mirrors) == 2:
                break
    return mirrors


def _mirror_test(
    section: Section, heated: Sequence[bool], centre: complex, slack: float
) -> Callable[[complex], bool]:
    """Return a function that tells whether the line through `centre` in a direction is a mirror."""
    pieces, edges = section.outline.pieces, section.edges

    def key(start: complex, end: complex) -> tuple[int, int]:
        place = (start + _TWIST * end) * _GRID
        return round(place.real), round(place.imag)

    def probes(piece: Piece) -> np.ndarray:
        return edges[piece.edge].curve.at(piece.t0 + (piece.t1 - piece.t0) * _PROBES) - centre

    by_key = {key(piece.start - centre, piece.end - centre): piece for piece in pieces}

    def is_mirror(direction: complex) -> bool:
        # The image of z is turn·conj(z), and the image of a piece runs the other way.
        turn = direction * direction
        free_form = []
        for piece in pieces:
            start = turn * (piece.end - centre).conjugate()
            end = turn * (piece.start - centre).conjugate()
            twin = by_key.get(key(start, end))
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
                if (piece.edge, piece.t0) <= (twin.edge, twin.t0):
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
    """Return the loops of what lies left of a mirror line, closed by pieces whose edge is -1.

    The line passes through `centre`, and points within the distance `near` count as on it.
    """
    uncut = []
    chains = []
    for loop in loops:
        runs = _runs_on_left(loop, curves, centre, direction, near)
        if len(runs) > 1:
            # The loop's first pieces continue its last run.
            runs[-1] += runs[0]
            chains += runs[1:]
        elif runs[0]:
            uncut.append(runs[0])
    return [_close_chains(chains, centre, direction, near), *uncut]


def _runs_on_left(
    loop: list[Piece], curves: list[Curve], centre: complex, direction: complex, near: float
) -> list[list[Piece]]:
    """Return a loop's pieces left of the line, with a new run wherever it leaves the line.

    The first run holds the pieces before that first happens, and may be empty.
    """

    def side(point: complex) -> int:
        """Return 1 left of the line, -1 right of it, and 0 on it."""
        height = ((point - centre) / direction).imag
        if height > near:
            return 1
        return -1 if height < -near else 0

    runs: list[list[Piece]] = [[]]
    for piece in loop:
        first, last = side(piece.start), side(piece.end)
        if first == last == 0:
            raise _UnsuitableMirror
        if first * last < 0:
            first_half, second_half = _halves(piece, curves, centre)
            if side(first_half.end) != 0:
                raise _UnsuitableMirror
            piece = second_half if last > 0 else first_half
        if max(first, last) > 0:
            if first <= 0:
                runs.append([])
            runs[-1].append(piece)
    return runs


def _close_chains(
    chains: list[list[Piece]], centre: complex, direction: complex, near: float
) -> list[Piece]:
    """Join chains of pieces that start and end on a mirror line into one loop, along that line."""

    def along(point: complex) -> float:
        return ((point - centre) / direction).real

    # Along the line, the fluid reaches from where one chain ends to where the next one starts.
    leaving = sorted(range(len(chains)), key=lambda k: along(chains[k][-1].end))
    arriving = sorted(range(len(chains)), key=lambda k: along(chains[k][0].start))
    following = dict(zip(leaving, arriving, strict=True))
    joined: list[Piece] = []
    k = 0
    while k in following:
        chain = chains[k]
        k = following.pop(k)
        start, end = chain[-1].end, chains[k][0].start
        if along(end) - along(start) <= near:
            raise _UnsuitableMirror
        joined += [*chain, Piece.of(Line(start, end), -1, 0.0, 1.0)]
    if following or not joined:
        raise _UnsuitableMirror
    return joined


def _halves(piece: Piece, curves: list[Curve], centre: complex) -> tuple[Piece, Piece]:
    """Cut a piece in two where it crosses a mirror line.

    By symmetry a piece of wall crosses at its middle, and another mirror line at the centre.
    """
    if piece.edge >= 0:
        return piece.halves(curves[piece.edge], (piece.t0 + piece.t1) / 2)
    return piece._replace(end=centre), piece._replace(start=centre)
