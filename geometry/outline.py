"""The outline: a polygon of chords that stands for a section's curves. `tracing.py` makes it.

Lengths are fractions of the section's size, and angles are in radians.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ductwise.geometry.curves import Curve, Line

# The distance by which `Outline.nudged` moves each vertex into the fluid.
NUDGE = 1e-10
# Two walls that meet at a smaller angle form a sharp tip, if one of them is curved.
SHARP_ANGLE = 0.5
# Walls meant to be tangent overlap by this angle when their bulges are typed with five digits.
TANGENT_SLACK = 1e-4
# Walls closer than this touch: the mesh cannot resolve a narrower gap at a corner.
TOUCH = 2e-8


class Piece(NamedTuple):
    """One side of the outline: the part of the section's edge `edge` between t0 and t1."""

    edge: int
    t0: float
    t1: float
    start: complex
    end: complex
    leaving: complex
    """The velocity at the start, with respect to a parameter from 0 to 1 along the piece."""
    arriving: complex
    """The same velocity at the end. On a straight piece, both equal the chord."""
    curved: bool

    @classmethod
    def of(cls, curve: Curve, edge: int, t0: float, t1: float) -> "Piece":
        start = curve.start if t0 == 0 else complex(curve.at(t0))
        end = curve.end if t1 == 1 else complex(curve.at(t1))
        if isinstance(curve, Line):
            return cls(edge, t0, t1, start, end, end - start, end - start, False)
        leaving, arriving = (complex(curve.velocity(t)) * (t1 - t0) for t in (t0, t1))
        return cls(edge, t0, t1, start, end, leaving, arriving, True)

    def halves(self, curve: Curve, t: float) -> tuple["Piece", "Piece"]:
        """Return the two pieces on either side of the parameter t of this piece's curve."""
        edge, t0, t1, start, end, leaving, arriving, curved = self
        middle, velocity = complex(curve.at(t)), complex(curve.velocity(t))
        share = (t - t0) / (t1 - t0)
        return (
            Piece(edge, t0, t, start, middle, leaving * share, velocity * (t - t0), curved),
            Piece(edge, t, t1, middle, end, velocity * (t1 - t), arriving * (1 - share), curved),
        )


@dataclass(frozen=True)
class Outline:
    """The pieces of all loops in order. Vertex k is the point where piece k starts."""

    pieces: list[Piece]
    loops: list[range]
    """The numbers of the pieces of each loop, the outer loop first."""

    @cached_property
    def previous(self) -> list[int]:
        """For each vertex, the one before it in its loop."""
        return [k for loop in self.loops for k in (loop[-1], *loop[:-1])]

    @cached_property
    def following(self) -> list[int]:
        """For each vertex, the one after it in its loop."""
        return [k for loop in self.loops for k in (*loop[1:], loop[0])]

    @cached_property
    def angles(self) -> list[float]:
        """The angle that the fluid fills at each vertex: 0 at a cusp, 2π at the tip of a slit."""
        pieces = self.pieces
        return [
            _fluid_angle(pieces[k], piece) for k, piece in zip(self.previous, pieces, strict=True)
        ]

    @cached_property
    def nudged(self) -> NDArray[np.complex128]:
        """The vertices moved slightly into the fluid, which parts the two faces of a slit."""
        return np.array(
            [
                piece.start + cmath.rect(NUDGE, cmath.phase(piece.leaving) + angle / 2)
                for piece, angle in zip(self.pieces, self.angles, strict=True)
            ]
        )

    @cached_property
    def is_convex(self) -> bool:
        """Whether the outline is a single loop that turns only left, and only once round."""
        turns = [math.pi - angle for angle in self.angles]
        for piece in self.pieces:
            if piece.curved:
                chord = piece.end - piece.start
                turns += [cmath.phase(chord * piece.leaving.conjugate())]
                turns += [cmath.phase(piece.arriving * chord.conjugate())]
        is_simple = len(self.loops) == 1 and sum(turns) < 3 * math.pi and min(self.angles) > 1e-9
        return is_simple and min(turns) > -1e-9

    def polygon(self, points: NDArray[np.complex128]) -> shapely.Polygon:
        """Return the Shapely polygon that has these points, one for each vertex."""
        xy = coordinates(points)
        if len(self.loops) == 1:
            return shapely.polygons(xy)
        owners = [index for index, loop in enumerate(self.loops) for _ in loop]
        rings = shapely.linearrings(xy, indices=owners)
        return shapely.polygons(rings[0], rings[1:])

    @cached_property
    def chords(self) -> shapely.Polygon:
        """The outline as a Shapely polygon."""
        return self.polygon(np.array([piece.start for piece in self.pieces]))

    def clearance(self) -> float:
        """Return the least distance of a vertex from another vertex or from a chord.

        Vertices that coincide exactly do not count.
        """
        return float(shapely.minimum_clearance(self.chords))

    def is_sharp_tip(self, vertex: int) -> bool:
        """Tell whether two walls, at least one curved, leave a vertex in almost one direction."""
        before, after = self.pieces[self.previous[vertex]], self.pieces[vertex]
        return (before.curved or after.curved) and (
            abs(cmath.phase(-before.arriving * after.leaving.conjugate())) < SHARP_ANGLE
        )


def coordinates(points: NDArray[np.complexfloating]) -> NDArray[np.float64]:
    """Return complex points as x, y pairs along a new last axis."""
    return np.ascontiguousarray(points).view(np.float64).reshape(*points.shape, 2)


def _fluid_angle(before: Piece, after: Piece) -> float:
    """Return the angle that the fluid fills between two consecutive pieces."""
    into, out = before.end - before.start, after.end - after.start
    angle = math.pi - cmath.phase(out * into.conjugate())
    if not (before.curved or after.curved):
        return 2 * math.pi if angle < 1e-9 else angle
    # Correcting the chords' angle lets walls that have crossed give an angle outside 0 to 2π.
    arrival, departure = before.arriving * into.conjugate(), after.leaving * out.conjugate()
    return angle + cmath.phase(arrival) - cmath.phase(departure)
