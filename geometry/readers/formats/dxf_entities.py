"""The curves of each kind of DXF entity, in space, in a form that any block's matrix can move."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, Vec3, fit_points_to_cad_cv

from ductwise.geometry.readers.formats.dxf_records import Record
from ductwise.geometry.readers.formats.nurbs import bezier_spans, completed

FULL_TURN = 2 * math.pi
# Programs write 2π as 6.28318.
ALMOST_FULL = FULL_TURN - 1e-4
# A polyline that is wider than these shares of its size is an area: a donut, or a mask's path.
WIDE_RING, WIDE_PATH = 0.25, 0.05
_WORLD = OCS()


class Span(NamedTuple):
    """A line's two ends, a Bézier curve's points, or an arc's ends and its start plus `side`."""

    points: Sequence[Any]
    weights: Sequence[float] | None = None
    sweep: float | None = None


class Path(NamedTuple):
    spans: list[Span]
    closed: bool = False
    width: float = 0.0
    body: Sequence["Path"] = ()
    """The pieces of the area that a wide polyline covers."""


Stop = tuple[complex, float]
"""A polyline's point, and the bulge of the edge from it."""


def ocs_of(entity: Record) -> OCS:
    if 230 not in entity.first or (normal := entity.point(210)).is_null:
        return _WORLD
    return OCS(normal)


def _conic(centre: Vec3, major: Vec3, minor: Vec3, start: float, end: float) -> Path:
    sweep = (end - start) % FULL_TURN
    closed = sweep > ALMOST_FULL or (sweep < 1e-4 and abs(end - start) > 1)
    sweep, count = (FULL_TURN, 2) if closed else (sweep, 1 if sweep < 5 else 2)
    turns = [cmath.rect(1, start + sweep * k / count) for k in range(count + 1)]
    turns[-1] = turns[0] if closed else turns[-1]
    spans = [
        Span(
            [centre + major * z.real + minor * z.imag for z in (a, b, a + 1j * (b - a))],
            sweep=sweep / count,
        )
        for a, b in pairwise(turns)
    ]
    return Path(spans, closed)


def _circular(ocs: OCS, centre: Vec3, radius: float, start: float, end: float) -> Path:
    major, minor = ocs.ux * abs(radius), ocs.uy * abs(radius)
    return _conic(ocs.to_wcs(centre), major, minor, math.radians(start), math.radians(end))


def _through(points: Sequence[Vec3], closed: bool) -> Path:
    return Path([Span(pair) for pair in pairwise([*points, *points[: int(closed)]])], closed)


def _bulged(ocs: OCS, height: float, stops: Sequence[Stop], closed: bool) -> Path:
    spans = []
    for (a, bulge), (b, _) in pairwise([*stops, *stops[: int(closed)]]):
        marks = (a, b, a + 1j * (b - a)) if bulge else (a, b)
        points = [ocs.to_wcs(Vec3(z.real, z.imag, height)) for z in marks]
        spans.append(Span(points, sweep=4 * math.atan(bulge) if bulge else None))
    return Path(spans, closed)


def _stops(vertices: Iterable[Record]) -> list[Stop]:
    return [(complex(v.number(10), v.number(20)), v.number(42)) for v in vertices]


def _flat_polyline(entity: Record, vertices: list[Record], height: float, usual: float) -> Path:
    ocs, stops, closed = ocs_of(entity), _stops(vertices), bool(entity.flags() & 1)
    path = _bulged(ocs, height, stops, closed)
    drawn = vertices if closed else vertices[:-1]
    widths = {abs(v.number(code)) or abs(usual) for v in drawn for code in (40, 41)}
    if not (width := max(widths, default=0)):
        return path
    size = max(abs(point - stops[0][0]) for point, _ in stops)
    if len(widths) > 1 or width < (WIDE_RING if closed else WIDE_PATH) * size:
        return path._replace(width=width)
    body = [_bulged(ocs, height, piece, True) for piece in _widened(stops, closed, width / 2)]
    return path._replace(width=width, body=body)


def _widened(stops: list[Stop], closed: bool, half: float) -> Iterator[list[Stop]]:
    """A strip along each edge, and a mitre at each corner."""
    ends = []
    for (a, bulge), (b, _) in pairwise([*stops, *stops[: int(closed)]]):
        if a == b:
            continue
        turn = cmath.rect(1, 2 * math.atan(bulge))
        leaving, arriving = (1j * (b - a) / abs(b - a) * z for z in (1 / turn, turn))
        # On the inside of a bend, the strip stops at the centre.
        inner = min(half, abs(b - a) / 2 / abs(turn.imag)) if bulge else half
        left, right = (inner, half) if bulge > 0 else (half, inner)
        yield [
            (a - right * leaving, bulge),
            (b - right * arriving, 0),
            (b + left * arriving, -bulge),
            (a + left * leaving, 0),
        ]
        ends.append((a, leaving, arriving))
    for (_, _, before), (corner, after, _) in pairwise([*ends, *ends[: int(closed)]]):
        if 1e-9 < abs(bend := cmath.phase(after / before)) < 3:
            out = -math.copysign(half, bend)
            mitre = (before + after) / (1 + math.cos(bend))
            yield [(corner + out * z, 0) for z in (0, before, mitre, after)]


def _lwpolyline(entity: Record) -> Path:
    return _flat_polyline(entity, entity.split(10), entity.number(38), entity.number(43))


def _polyline(entity: Record) -> Path:
    frame_point, in_space = 16, 8  # a smoothed polyline does not pass through its frame
    vertices = [vertex for vertex in entity.vertices if not vertex.flags() & frame_point]
    if entity.flags() & in_space:
        return _through([vertex.point() for vertex in vertices], bool(entity.flags() & 1))
    height = entity.number(30) or (vertices[0].number(30) if vertices else 0)
    return _flat_polyline(entity, vertices, height, entity.number(40))


def _spline(
    tags: Record, degree: int, weight_code: int, closed: bool, place: Callable[[Vec3], Vec3] = Vec3
) -> Path:
    x, y, z = (tags.numbers(code) for code in (10, 20, 30))
    points = np.array([place(Vec3(p)).xyz for p in zip(x, y, z or [0] * len(x), strict=True)])
    if len(points):
        weights = np.array(tags.numbers(weight_code) or [1.0] * len(points))
        net = completed(degree, np.array(tags.numbers(40)), points, weights, closed)
    else:
        net = _fitted(tags, closed, place)
    spans = zip(*(part.tolist() for part in bezier_spans(*net)), strict=True)
    return Path([Span(controls, shares) for controls, shares in spans])


def _fitted(tags: Record, closed: bool, place: Callable[[Vec3], Vec3]) -> tuple[Any, Any, Any]:
    """A cubic through the fit points."""
    points = np.array([place(run.point(11)).xyz for run in tags.split(11)])
    if closed:
        from scipy.interpolate import make_interp_spline

        points = points[: -1 if np.allclose(points[0], points[-1]) else None]
        points = np.vstack([points, points[:1]])
        along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        spline = make_interp_spline(along, points, bc_type="periodic")
        return spline.t, spline.c, np.ones(len(spline.c))
    tangents = [place(tags.point(code)) - place(Vec3()) for code in (12, 13)]
    given = not any(tangent.is_null for tangent in tangents)
    tool = fit_points_to_cad_cv(points, tangents if given else None)
    controls = np.array([point.xyz for point in tool.control_points])
    return np.array(tool.knots()), controls, np.ones(len(controls))


def _ellipse(entity: Record) -> Path:
    major = entity.point(11)
    minor = ocs_of(entity).uz.cross(major) * entity.number(40, 1)
    return _conic(entity.point(), major, minor, entity.number(41), entity.number(42, FULL_TURN))


def _arc(entity: Record, start: float, end: float) -> Path:
    return _circular(ocs_of(entity), entity.point(), entity.number(40), start, end)


CURVES: dict[str, Callable[[Record], Path]] = {
    "LINE": lambda e: Path([Span([e.point(), e.point(11)])]),
    "CIRCLE": lambda e: _arc(e, 0, 360),
    "ARC": lambda e: _arc(e, e.number(50), e.number(51, 360)),
    "LWPOLYLINE": _lwpolyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _ellipse,
    "SPLINE": lambda e: _spline(e, e.flags(71) or 3, 41, bool(e.flags() & 3)),
}


def _quadrilateral(entity: Record, order: Sequence[int], ocs: OCS) -> list[Path]:
    codes = [code for code in order if code in entity.first]
    corners = dict.fromkeys(ocs.to_wcs(entity.point(code)) for code in codes)
    return [_through(list(corners), True)]


def _hatch(hatch: Record) -> list[Path]:
    """The boundary's loops; the directions of their edges mean nothing."""
    first = hatch.codes.index(91)
    stop = next((k for k, code in enumerate(hatch.codes) if code in (75, 98) and k > first), None)
    ocs, height = ocs_of(hatch), hatch.number(30)
    external, polyline, round_text, outermost = 1, 2, 8, 16
    loops = hatch.between(first, stop or len(hatch.codes)).split(92)
    loops = [loop for loop in loops if not loop.flags(92) & round_text]
    if filled := {1: external | outermost, 2: external}.get(hatch.flags(75)):
        loops = [loop for loop in loops if loop.flags(92) & filled] or loops
    return [
        _bulged(ocs, height, _stops(loop.split(10)), True)
        if loop.flags(92) & polyline
        else Path(
            [span for edge in loop.split(72) for span in _edge(edge, ocs, height).spans], True
        )
        for loop in loops
    ]


def _edge(edge: Record, ocs: OCS, height: float) -> Path:
    def raised(point: Vec3) -> Vec3:
        return ocs.to_wcs(point.replace(z=height))

    line, arc, spline = 1, 2, 4
    if (kind := edge.flags(72)) == line:
        return _through([raised(edge.point()), raised(edge.point(11))], False)
    if kind == spline:
        return _spline(edge, edge.flags(94) or 3, 42, bool(edge.flags(74)), raised)
    start, end = edge.number(50), edge.number(51, 360)
    if not edge.number(73, 1):  # clockwise, and so are its angles
        start, end = -end, -start
    if kind == arc:
        return _circular(ocs, edge.point(z=height), edge.number(40), start, end)
    major, ratio = ocs.to_wcs(edge.point(11)), edge.number(40, 1)
    low, high = (math.atan2(math.sin(a) / ratio, math.cos(a)) for a in np.radians([start, end]))
    high = low + FULL_TURN if abs(end - start) > 359.99 else high
    return _conic(raised(edge.point()), major, ocs.uz.cross(major) * ratio, low, high)


FILLS: dict[str, Callable[[Record], list[Path]]] = {
    "HATCH": _hatch,
    "SOLID": lambda e: _quadrilateral(e, (10, 11, 13, 12), ocs_of(e)),
    "TRACE": lambda e: _quadrilateral(e, (10, 11, 13, 12), ocs_of(e)),
    "3DFACE": lambda e: _quadrilateral(e, (10, 11, 12, 13), _WORLD),
}
