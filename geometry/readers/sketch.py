"""The `Sketch` that every format reader returns, and the helpers that the readers share."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Arc, Bezier, Curve, Line, cross
from ductwise.tables.options import TableOptions

MAX_CURVES = 100_000
# Only the start of a text is kept. A note of the scale is shorter than this.
MAX_TEXT_LENGTH = 200
# The layers that strokes are on when the author chose none. They name no wall.
UNNAMED_LAYERS = ("", "0")
# Points lie in a coordinate plane if they leave it by at most this fraction of their extent.
FLATNESS = 1e-6
# A tilted plane is allowed this many times as much, as all three coordinates are rounded.
_TILTED_FLATNESS_FACTOR = 100
# An arc that sweeps a smaller angle, in radians, is a straight line to round-off.
_SMALLEST_SWEEP = 1e-13
# An arc that sweeps this angle or more is split in two, as its chord is too short to define it.
LONGEST_SINGLE_ARC = 5
# A map keeps angles if it distorts an arc's chord by less than this fraction.
_CONFORMAL_TOLERANCE = 1e-9
# One conic holds a quarter of an ellipse. The margin keeps an exact quarter in one piece.
_LARGEST_CONIC_SWEEP = math.pi / 2 + 1e-6
# A unit normal lies along a coordinate axis if its other components are below this.
_OFF_AXIS = 1e-9
# Above this z-component a normal is too close to z for their cross product to give a direction.
_ALMOST_VERTICAL = 0.999

CornerT = TypeVar("CornerT")


class Stroke(NamedTuple):
    """One curve of a drawing, with the properties that tell a wall from annotation."""

    curve: Curve
    layer: str = ""
    dashed: bool = False
    width: float = 0.0
    """The width with which it is drawn, which a wall ignores with a warning; 0 for a thin line."""
    is_fill_edge: bool = False
    """Whether it is the edge of a filled area, and not a line that was drawn."""


Ring = list[Stroke]
"""Strokes that follow each other round a closed path."""


class DimensionFactor(NamedTuple):
    """A dimension at `where` that states `factor` times the length that is drawn."""

    where: complex
    factor: float


class DrawingText(NamedTuple):
    """A piece of writing on the drawing, and its insertion point."""

    where: complex
    words: str


class FurtherCut(NamedTuple):
    """Another cut through a solid, `distance` along its axis from the cut that is read."""

    distance: float
    curves: list[Curve]


class CuttingPlane(NamedTuple):
    """A plane through a solid. Without an origin, it goes through the solid's middle."""

    normal: tuple[float, float, float]
    origin: tuple[float, float, float] | None = None


class ReaderOptions(NamedTuple):
    """The user's options that a format reader needs before it has any curves."""

    layer: str | None = None
    unit: str | None = None
    plane: CuttingPlane | None = None
    table: TableOptions | None = None


@dataclass
class Sketch:
    """A file's curves in its own coordinates, not yet sorted into walls and annotation."""

    rings: list[Ring] = field(default_factory=list)
    """The paths that the file itself declares closed."""
    loose: list[Stroke] = field(default_factory=list)
    """All other strokes. They may still join into closed outlines."""
    unit: str | None = None
    unit_hint: str = ""
    """A sentence on the file's scale, which is added to the warning that it gives no unit."""
    scale: float = 1.0
    """The length, in `unit`, of one unit of the coordinates."""
    points: np.ndarray | None = None
    """A table's points as complex numbers, in the file's order."""
    is_picture: bool = True
    """Whether it may hold annotation. Point tables, WKT and GeoJSON hold only geometry."""
    y_negated: bool = False
    """Whether y is the negative of the file's own, as for SVG, whose y points down."""
    dimensions: list[DimensionFactor] = field(default_factory=list)
    texts: list[DrawingText] = field(default_factory=list)
    further_cuts: list[FurtherCut] = field(default_factory=list)
    """For a solid that is no prism, cuts at other places, the nearest first."""
    solid: dict[str, Any] | None = None
    """For a solid, the `plane` that was cut, and the corners `low` and `high` of its box."""

    def add(self, curves: Sequence[Curve], layer: str, closed: bool) -> None:
        """Add a path of continuous lines on one layer."""
        self.add_strokes([Stroke(curve, layer) for curve in curves], closed)

    def add_strokes(self, strokes: list[Stroke], closed: bool) -> None:
        """Add a closed path as a ring, and an open one as loose strokes."""
        if not closed:
            self.loose += strokes
        elif strokes:
            self.rings.append(strokes)

    @property
    def strokes(self) -> list[Stroke]:
        return [*(stroke for ring in self.rings for stroke in ring), *self.loose]

    def filtered(self, is_wanted: Callable[[Stroke], bool]) -> "Sketch":
        """Return a copy with only the wanted strokes. A ring is judged by its first stroke."""
        rings = [ring for ring in self.rings if is_wanted(ring[0])]
        return replace(self, rings=rings, loose=list(filter(is_wanted, self.loose)))


def chosen_layers(present: Iterable[str], layer: str) -> set[str]:
    """Return the layers that the option `layer` names, and refuse a name that is not present.

    The option holds one name, or several with commas between them, in any letter case.
    """
    names = set(present) - {""}
    folded = {name.casefold() for name in names}
    requested = [layer] if layer.casefold() in folded else layer.split(",")
    wanted = {name.strip().casefold() for name in requested}
    if missing := wanted - folded:
        known = ", ".join(sorted(names)[:50]) or "none"
        detail = f"No curves are on the layer {min(missing)[:80]!r}. Layers with curves: {known}."
        raise InputError("unknown_layer", detail)
    return {name for name in names if name.casefold() in wanted}


def check_curve_count(count: float) -> None:
    """Refuse a drawing that has, or is estimated to have, more than `MAX_CURVES` curves."""
    if count > MAX_CURVES:
        detail = f"The drawing expands to more than {MAX_CURVES} curves. Export the section alone."
        raise InputError("file_too_large", detail)


def consecutive_pairs(corners: Sequence[CornerT], closed: bool) -> list[tuple[CornerT, CornerT]]:
    """Pair each corner of a path with the next, and the last with the first if it is closed."""
    return list(pairwise([*corners, *corners[:1]] if closed else corners))


def lines_through(points: Sequence[complex], closed: bool) -> list[Curve]:
    """Return the straight sides of the polyline through the points."""
    return [Line(start, end) for start, end in consecutive_pairs(points, closed)]


def mapped_arc(start: complex, end: complex, side: complex, sweep: float) -> list[Curve]:
    """Return the exact image of a circular arc under an affine map.

    `start` and `end` are the images of the arc's ends, and `side` is the image of its chord turned
    90° to the left. Together they fix the map. `sweep` is the original arc's angle, in radians.
    A map that keeps angles gives an arc. Any other gives part of an ellipse, as rational quadratic
    Bézier curves.
    """
    chord = end - start
    if abs(sweep) < _SMALLEST_SWEEP or not chord:
        return [Line(start, end)]
    handedness = math.copysign(1, cross(chord, side))  # -1 if the map mirrors
    tolerance = _CONFORMAL_TOLERANCE * abs(chord) + 8 * math.ulp(abs(start))
    if abs(side - 1j * handedness * chord) <= tolerance:
        return [Arc(start, end, handedness * sweep)]

    def mapped(z: complex) -> complex:
        return start + chord * z.real + side * z.imag

    count = math.ceil(abs(sweep) / _LARGEST_CONIC_SWEEP)
    step = sweep / count
    unit_arc = Arc(0j, 1 + 0j, sweep)
    joints = [0j, *(unit_arc.at(k / count) for k in range(1, count)), 1 + 0j]
    conics: list[Curve] = []
    for a, b in pairwise(joints):
        # The control point is where the tangents at the two ends meet.
        apex = (a + b) / 2 - 0.5j * (b - a) * math.tan(step / 2)
        conics.append(Bezier(mapped(a), mapped(b), (mapped(apex),), (1, math.cos(step / 2), 1)))
    return conics


def to_common_plane(points: np.ndarray) -> np.ndarray | None:
    """Return points (count, 3) as x + iy in their common plane, or None if they have none.

    A plane that is not normal to a coordinate axis gives the warning `tilted_plane`.
    """
    spread = np.ptp(points, axis=0)
    for normal_axis, (x_axis, y_axis) in ((2, (0, 1)), (1, (0, 2)), (0, (1, 2))):
        if spread[normal_axis] <= FLATNESS * spread.max():
            return points[:, x_axis] + 1j * points[:, y_axis]
    axes = tilted_plane_axes(points)
    if axes is None:
        return None
    warn_of_tilt(axes[NORMAL_ROW])
    return points @ axes[0] + 1j * (points @ axes[1])


def tilted_plane_axes(points: np.ndarray) -> np.ndarray | None:
    """Return the `plane_axes` of the least-squares plane through points (count, 3).

    Return None if the points do not lie in that plane, or if it is a coordinate plane.
    """
    spread = np.ptp(points, axis=0)
    tolerance = FLATNESS * spread.max()
    if spread.min() <= tolerance:
        return None
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    if np.ptp(centred @ normal) > _TILTED_FLATNESS_FACTOR * tolerance:
        return None
    return plane_axes(normal)


# The row of `plane_axes` that holds the normal.
NORMAL_ROW = 2


def plane_axes(normal: np.ndarray) -> np.ndarray:
    """Return a plane's unit vectors x, y and normal as the rows of a (3, 3) array.

    The planes normal to z, y and x get the coordinates (x, y), (x, z) and (y, z). In a tilted
    plane, x is horizontal, unless the plane itself is almost horizontal.
    """
    normal = normal / np.linalg.norm(normal)
    if np.sort(abs(normal))[1] < _OFF_AXIS:
        normal_axis = int(abs(normal).argmax())
        return np.eye(3)[[*(k for k in range(3) if k != normal_axis), normal_axis]]
    normal = normal * math.copysign(1, normal[2])
    x_axis = np.cross([0, 0, 1] if normal[2] < _ALMOST_VERTICAL else [0, 1, 0], normal)
    x_axis /= np.linalg.norm(x_axis)
    return np.array([x_axis, np.cross(normal, x_axis), normal])


def warn_of_tilt(normal: np.ndarray) -> None:
    # Adding zero turns −0.0 into 0.0.
    direction = ", ".join(f"{component + 0:.4f}" for component in normal)
    message = f"The sketch lies in the plane with normal ({direction}); x and y are in that plane."
    warn("tilted_plane", message)
