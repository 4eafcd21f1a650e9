"""What every reader gives: curves in the file's coordinates, not yet sorted into a section."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice, collect_warnings, warn
from ductwise.geometry.curves import Arc, Bezier, Curve, Line, cross
from ductwise.tables.options import TableOptions

MAX_CURVES = 100_000
# What strokes are on when nobody chose a layer.
UNNAMED_LAYERS = ("", "0")


class Stroke(NamedTuple):
    curve: Curve
    layer: str = ""
    dashed: bool = False
    width: float = 0.0
    """Of the pen, where that is too narrow to be the shape itself."""
    of_fill: bool = False
    """Whether it is only the edge of a filled area, beside lines that are drawn."""


Ring = list[Stroke]


class Dimension(NamedTuple):
    """A dimension at `where` that states `factor` times the length that is drawn."""

    where: complex
    factor: float


class Text(NamedTuple):
    where: complex
    words: str


class Station(NamedTuple):
    """Another cut through a solid, `distance` along its axis from the one that is read."""

    distance: float
    curves: list[Curve]


class Cut(NamedTuple):
    """A plane through a solid; without an origin, through its middle."""

    normal: tuple[float, float, float]
    origin: tuple[float, float, float] | None = None


class ReaderOptions(NamedTuple):
    """The options that a reader must know before it has any curves."""

    layer: str | None = None
    unit: str | None = None
    plane: Cut | None = None
    table: TableOptions | None = None


@dataclass
class Sketch:
    rings: list[Ring] = field(default_factory=list)
    """Paths that the file itself closes."""
    loose: list[Stroke] = field(default_factory=list)
    unit: str | None = None
    unit_hint: str = ""
    """What the file says of its scale, where that is no unit."""
    notices: list[Notice] = field(default_factory=list)
    """Filled by the reader of point tables only. `read_sketch` passes them on."""
    scale: float = 1.0
    """How many of `unit` one unit of the coordinates is."""
    points: np.ndarray | None = None
    """A table's points as complex numbers, in the file's order."""
    is_picture: bool = True
    """False where the format itself says which loops are holes, so that nothing is annotation."""
    y_negated: bool = False
    dimensions: list[Dimension] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    stations: list[Station] = field(default_factory=list)
    solid: dict[str, Any] | None = None
    """Of a solid: the `plane` that was cut, and the corners `low` and `high` of its box."""

    def add(self, curves: Sequence[Curve], layer: str, closed: bool) -> None:
        self.add_strokes([Stroke(curve, layer) for curve in curves], closed)

    def add_strokes(self, strokes: list[Stroke], closed: bool) -> None:
        if not closed:
            self.loose += strokes
        elif strokes:
            self.rings.append(strokes)

    @property
    def strokes(self) -> list[Stroke]:
        return [*(stroke for ring in self.rings for stroke in ring), *self.loose]

    def only(self, wanted: Callable[[Stroke], bool]) -> "Sketch":
        rings = [ring for ring in self.rings if wanted(ring[0])]
        loose = list(filter(wanted, self.loose))
        return replace(self, rings=rings, loose=loose)


def chosen_layers(present: Iterable[str], layer: str) -> set[str]:
    """Those that `layer` names: one, or several with commas between, in any letter case."""
    names = set(present) - {""}
    folded = {name.casefold() for name in names}
    asked = [layer] if layer.casefold() in folded else layer.split(",")
    wanted = {name.strip().casefold() for name in asked}
    if missing := wanted - folded:
        known = ", ".join(sorted(names)[:50]) or "none"
        detail = f"No curves are on the layer {min(missing)[:80]!r}. Layers with curves: {known}."
        raise InputError("unknown_layer", detail)
    return {name for name in names if name.casefold() in wanted}


def check_curve_count(count: float) -> None:
    if count > MAX_CURVES:
        detail = f"The drawing expands to more than {MAX_CURVES} curves. Export the section alone."
        raise InputError("file_too_large", detail)


def lines_through(points: Sequence[complex], closed: bool) -> list[Curve]:
    ends = [*points[1:], *points[: int(closed)]]
    return [Line(start, end) for start, end in zip(points, ends, strict=False)]


def mapped_arc(start: complex, end: complex, side: complex, sweep: float) -> list[Curve]:
    """A circular arc after a linear map, which took its chord turned a quarter left to `side`.

    It stays an arc where the map keeps angles; otherwise conics hold the ellipse exactly.
    """
    chord = end - start
    if abs(sweep) < 1e-13 or not chord:
        return [Line(start, end)]
    hand = math.copysign(1, cross(chord, side))
    if abs(side - 1j * hand * chord) <= 1e-9 * abs(chord) + 8 * math.ulp(abs(start)):
        return [Arc(start, end, hand * sweep)]
    count = math.ceil(abs(sweep) / (math.pi / 2 + 1e-6))
    unit, step = Arc(0j, 1 + 0j, sweep), sweep / count

    def mapped(z: complex) -> complex:
        return start + chord * z.real + side * z.imag

    joints = [0j, *(unit.at(k / count) for k in range(1, count)), 1 + 0j]
    conics: list[Curve] = []
    for a, b in pairwise(joints):
        apex = (a + b) / 2 - 0.5j * (b - a) * math.tan(step / 2)
        conics.append(Bezier(mapped(a), mapped(b), (mapped(apex),), (1, math.cos(step / 2), 1)))
    return conics


def flatten(points: np.ndarray, notices: list[Notice] | None = None) -> np.ndarray | None:
    """Return points (count, 3) as x + iy in their common plane, or None if they have none.

    A plane that is not normal to a coordinate axis gives the warning `tilted_plane`.
    """
    if notices is not None:
        with collect_warnings() as collector:
            flattened = flatten(points)
        notices += collector.notices
        return flattened
    spread = np.ptp(points, axis=0)
    for flat, (across, up) in ((2, (0, 1)), (1, (0, 2)), (0, (1, 2))):
        if spread[flat] <= 1e-6 * spread.max():
            return points[:, across] + 1j * points[:, up]
    axes = tilted_plane_axes(points)
    if axes is None:
        return None
    warn_of_tilt(axes[2])
    return points @ axes[0] + 1j * (points @ axes[1])


def tilted_plane_axes(points: np.ndarray) -> np.ndarray | None:
    """Return the axes of the tilted plane in which points (count, 3) lie, if there is one."""
    spread = np.ptp(points, axis=0)
    slack = 1e-6 * spread.max()
    if spread.min() <= slack:
        return None
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    if np.ptp(centred @ normal) > 100 * slack:
        return None
    return plane_axes(normal)


def plane_axes(normal: np.ndarray) -> np.ndarray:
    """Rows x, y and normal of a plane. Across z, y and x, they are (x, y), (x, z) and (y, z)."""
    normal = normal / np.linalg.norm(normal)
    if np.sort(abs(normal))[1] < 1e-9:
        flat = int(abs(normal).argmax())
        return np.eye(3)[[*(k for k in range(3) if k != flat), flat]]
    normal = normal * math.copysign(1, normal[2])
    level = np.cross([0, 0, 1], normal) if normal[2] < 0.999 else np.cross([0, 1, 0], normal)
    level /= np.linalg.norm(level)
    return np.array([level, np.cross(normal, level), normal])


def warn_of_tilt(normal: np.ndarray) -> None:
    direction = ", ".join(f"{part + 0:.4f}" for part in normal)
    message = f"The sketch lies in the plane with normal ({direction}); x and y are in that plane."
    warn("tilted_plane", message)
