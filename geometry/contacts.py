"""Finding the places where walls touch, or overlap slightly.

Lengths are fractions of the section's size. The `allowance` is the deepest overlap that the
rounding of the outline can explain; see docs/sections.md.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.editing import chord_parameters, foot_parameter, unit_tangent
from ductwise.geometry.outline import TOUCH, coordinates
from ductwise.geometry.section import Loop, extent

# A wall that leaves a contact at a smaller angle, in radians, runs level with the other.
LEVEL = 1e-7
# The search for close edges follows a curve by this many chords between two of its breaks.
CHORDS_BETWEEN_BREAKS = 8
# Tangent walls are closer than round-off allows over this distance from their contact.
CUSP_ZONE = 1e-4

CloseStretch = tuple[float, float, float]
"""The parameters t0 and t1 of a part of one edge, and a parameter of another edge near it."""


class WallPoint(NamedTuple):
    """A point of a wall: the number of its edge among all, and the curve's parameter."""

    edge: int
    t: float


class Contact(NamedTuple):
    """A pair of points at which two walls touch, overlap or almost touch."""

    mover: WallPoint
    """The point that gives way: a vertex, or else a point of the more curved wall."""
    wall: WallPoint
    """The point of the other wall that faces it."""
    point: complex
    """The position of `wall`."""
    normal: complex
    """The unit normal at `wall`, pointing into the fluid."""
    gap: float
    """The height of `mover` above `wall`, which is negative where they overlap."""
    is_closest: bool = True
    """Whether the gap has a local minimum here, unlike at a vertex on the way into an overlap."""
    is_flat: bool = False
    """Whether it is one end of a stretch along which two straight walls lie on each other."""


class NumberedWalls:
    """All edges of some loops under one numbering, with each edge's loop and neighbours."""

    def __init__(self, loops: Sequence[Loop]) -> None:
        self.edges = [edge for loop in loops for edge in loop]
        self.curves = [edge.curve for edge in self.edges]
        self.loop_of = [k for k, loop in enumerate(loops) for _ in loop]
        self.sizes = [extent(loop)[1] for loop in loops]
        """The size of each loop."""
        self.following: list[int] = []
        self.previous: list[int] = []
        for loop in loops:
            own = list(range(len(self.following), len(self.following) + len(loop)))
            self.following += own[1:] + own[:1]
            self.previous += own[-1:] + own[:-1]

    def point(self, spot: WallPoint) -> complex:
        curve = self.curves[spot.edge]
        return curve.end if spot.t == 1 else complex(curve.at(spot.t))

    def close_pairs(
        self, reach: float, line_reach: float = TOUCH
    ) -> dict[tuple[int, int], list[CloseStretch]]:
        """Find the ordered pairs of edges that may come within `reach` of each other.

        For two lines the distance is `line_reach`. Each pair comes with the stretches of its first
        edge that are close to the second.
        """
        rows, ends, margins = [], [], []
        for edge, curve in enumerate(self.curves):
            if isinstance(curve, Line):
                rows.append((edge, 0.0, 1.0))
                ends.append((curve.start, curve.end))
                margins.append(line_reach)
                continue
            t = chord_parameters(curve, CHORDS_BETWEEN_BREAKS)
            z = curve.at(t)
            sag = abs(curve.at((t[:-1] + t[1:]) / 2) - (z[:-1] + z[1:]) / 2)
            rows += [(edge, *pair) for pair in zip(t[:-1].tolist(), t[1:].tolist(), strict=True)]
            ends += pairwise(z)
            margins += (2.5 * sag + reach + TOUCH).tolist()
        chords = shapely.linestrings(coordinates(np.array(ends)))
        close_chords = (
            shapely.STRtree(chords).query(chords, "dwithin", np.array(margins)).T.tolist()
        )
        pairs: dict[tuple[int, int], dict[int, CloseStretch]] = defaultdict(dict)
        for i, j in close_chords + [pair[::-1] for pair in close_chords]:
            (a, t0, t1), (b, s0, s1) = rows[i], rows[j]
            if a != b:
                pairs[a, b][i] = t0, t1, (s0 + s1) / 2
        return {pair: sorted(stretches.values()) for pair, stretches in pairs.items()}


def find_contacts(walls: NumberedWalls, allowance: float, widest: float = TOUCH) -> list[Contact]:
    """Return the overlaps up to `allowance`, and the gaps up to TOUCH.

    Between tangent walls, gaps up to `widest` count.
    """
    contacts: list[Contact] = []
    for (a, b), stretches in walls.close_pairs(widest).items():
        first, second = walls.curves[a], walls.curves[b]
        is_straight = isinstance(first, Line) and isinstance(second, Line)
        flat = _flat_ends(walls, a, b, allowance) if is_straight else None
        if flat is not None:
            contacts += flat
            continue
        contacts += _vertex_contacts(walls, a, b, stretches, allowance)
        if not is_straight and (_curvature(first), a) > (_curvature(second), b):
            for t, s in _tangencies(first, second, stretches):
                contact = _contact(walls, WallPoint(a, t), WallPoint(b, s))
                if -allowance <= contact.gap <= widest and not _at_joint(
                    walls, a, b, contact.point
                ):
                    contacts.append(contact)
    return contacts


def hairline_gaps(walls: NumberedWalls, allowance: float) -> list[Contact]:
    """Return where lines of two loops run alongside within `allowance`, but do not touch."""
    return [
        contact
        for a, b in walls.close_pairs(0.0, allowance)
        if isinstance(walls.curves[a], Line) and isinstance(walls.curves[b], Line)
        for contact in _flat_ends(walls, a, b, allowance) or ()
        if contact.gap > TOUCH
    ]


def _curvature(curve: Curve) -> float:
    """Estimate a curve's curvature. It is 0 for a line, and above 0 for any other curve."""
    if isinstance(curve, Line):
        return 0.0
    return (
        abs(unit_tangent(curve, 0.75) - unit_tangent(curve, 0.25)) / curve.moments.length + 1e-300
    )


def _contact(walls: NumberedWalls, mover: WallPoint, wall: WallPoint) -> Contact:
    point, normal = walls.point(wall), 1j * unit_tangent(walls.curves[wall.edge], wall.t)
    return Contact(mover, wall, point, normal, ((walls.point(mover) - point) / normal).real)


def _at_joint(walls: NumberedWalls, a: int, b: int, point: complex) -> bool:
    """Tell whether edges a and b are neighbours, and the point is at their common vertex."""
    return any(
        walls.following[before] == after and abs(walls.curves[after].start - point) < CUSP_ZONE
        for before, after in ((a, b), (b, a))
    )


def _contact_at_foot(
    walls: NumberedWalls, vertex: WallPoint, b: int, near: float
) -> Contact | None:
    """Return the contact of a vertex with the nearest point of edge b, if it lies beside b.

    The search starts at the parameter `near` of b.
    """
    curve, point = walls.curves[b], walls.point(vertex)
    for t, end in ((0.0, curve.start), (1.0, curve.end)):
        if abs(point - end) <= TOUCH:
            return _contact(walls, vertex, WallPoint(b, t))
    t = foot_parameter(curve, point, near)
    return _contact(walls, vertex, WallPoint(b, t)) if 0 < t < 1 else None


def _flat_ends(walls: NumberedWalls, a: int, b: int, allowance: float) -> list[Contact] | None:
    """Return the contacts at those ends of line a that lie on line b.

    Return None unless the lines face each other and lie together for longer than rounding explains.
    """
    first, second = walls.curves[a], walls.curves[b]
    if ((first.end - first.start) / (second.end - second.start)).real >= 0:
        return None
    own, theirs = (
        [
            foot
            for t in (0.0, 1.0)
            if (foot := _contact_at_foot(walls, WallPoint(one, t), other, 0.5))
        ]
        for one, other in ((a, b), (b, a))
    )
    feet = own + theirs
    loops = walls.loop_of[a], walls.loop_of[b]
    # Within one loop they may as well be the faces of a thin fin, or the sides of a sharp tip.
    allowed = TOUCH if loops[0] == loops[1] else allowance
    if len(feet) < 2 or max(abs(foot.gap) for foot in feet) > allowed:
        return None
    length = max(abs(foot.point - other.point) for foot in feet for other in feet)
    # Rounding flattens the points of a round wall over a shorter stretch than this.
    if length**2 < 4 * allowance * min(walls.sizes[loop] for loop in loops):
        return None
    return [foot._replace(is_flat=True) for foot in own]


def _vertex_contacts(
    walls: NumberedWalls, a: int, b: int, stretches: list[CloseStretch], allowance: float
) -> Iterator[Contact]:
    """Yield the contacts of the two ends of edge a with edge b."""
    curve, other = walls.curves[a], walls.curves[b]
    for t, neighbour, (t0, t1, near) in (
        (0.0, walls.previous[a], stretches[0]),
        (1.0, walls.following[a], stretches[-1]),
    ):
        if neighbour == b or t not in (t0, t1):
            continue
        contact = _contact_at_foot(walls, WallPoint(a, t), b, near)
        if contact is None or not -allowance <= contact.gap <= TOUCH:
            continue
        if contact.wall.t in (0, 1):
            yield contact
            continue
        # Behind the far face of a thin fin a vertex is in no overlap: its edge never comes out.
        samples = [t0 + (t1 - t0) * k / 4 for t0, t1, _ in stretches for k in range(5)]
        if contact.gap < -TOUCH and all(
            _gap_and_slope(curve, s, other, near)[0] < 0 for s in samples
        ):
            continue
        # The vertex is the closest point if both of its edges rise from the other wall.
        sign = 1 - 2 * t
        away = sign * unit_tangent(curve, t), -sign * unit_tangent(walls.curves[neighbour], 1 - t)
        rise = min((direction / contact.normal).real for direction in away)
        yield contact._replace(is_closest=rise > -LEVEL)


def _gap_and_slope(curve: Curve, t: float, wall: Curve, near: float) -> tuple[float, float, float]:
    """Measure the curve's point at t against a wall, searching from the wall's parameter `near`.

    Return its height above the wall, the sine of the angle at which the curve climbs, and the
    wall's parameter at the foot.
    """
    point = complex(curve.at(t))
    foot = foot_parameter(wall, point, near)
    along = unit_tangent(wall, foot)
    return cross(along, point - wall.at(foot)), cross(along, unit_tangent(curve, t)), foot


def _tangencies(
    curve: Curve, wall: Curve, stretches: list[CloseStretch]
) -> Iterator[tuple[float, float]]:
    """Yield the parameters of the curve and the wall at each local minimum of their gap."""
    from scipy.optimize import brentq

    def slope(t: float, near: float) -> float:
        return _gap_and_slope(curve, t, wall, near)[1]

    for t0, t1, near in stretches:
        if (unit_tangent(curve, (t0 + t1) / 2) / unit_tangent(wall, near)).real > 0:
            continue
        low, high = slope(t0, near), slope(t1, near)
        if low > 1e-12 or high < -1e-12 or high - low < LEVEL:
            continue
        t = t0 if low >= 0 else t1 if high <= 0 else brentq(slope, t0, t1, (near,), 1e-15)
        foot = _gap_and_slope(curve, t, wall, near)[2]
        if -1e-9 <= foot <= 1 + 1e-9:
            yield t, min(max(foot, 0.0), 1.0)
