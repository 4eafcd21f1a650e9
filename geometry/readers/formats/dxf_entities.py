"""The paths in space of each kind of DXF entity: `CURVE_READERS` and `FILL_READERS`."""

import cmath
import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from ezdxf.math import OCS, Vec3, fit_points_to_cad_cv

from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.formats.dxf_polylines import (
    WORLD,
    SpaceCurve,
    SpacePath,
    arc_points,
    bulged_path,
    lwpolyline_path,
    ocs_of,
    polyline_path,
    polyline_vertices,
    straight_path,
)
from ductwise.geometry.readers.formats.dxf_records import DxfRecord
from ductwise.geometry.readers.formats.nurbs import Nurbs, bezier_spans, complete_nurbs
from ductwise.geometry.readers.sketch import LONGEST_SINGLE_ARC

FULL_TURN = 2 * math.pi
# Programs round a full turn, as to 6.28318 radians or 359.999 degrees.
_TURN_ROUNDING = 1e-4
_ALMOST_FULL_DEGREES = 359.99
# The corners of a SOLID or a TRACE are stored in a zigzag, and those of a 3DFACE in order.
_ZIGZAG_CORNERS = (
    dxf_codes.POINT,
    dxf_codes.SECOND_POINT,
    dxf_codes.FOURTH_POINT,
    dxf_codes.THIRD_POINT,
)
_ORDERED_CORNERS = (
    dxf_codes.POINT,
    dxf_codes.SECOND_POINT,
    dxf_codes.THIRD_POINT,
    dxf_codes.FOURTH_POINT,
)
# These hatch styles fill only the loops that have one of these flags.
_LOOPS_OF_STYLE = {
    dxf_codes.STYLE_OUTERMOST: dxf_codes.FLAG_EXTERNAL_LOOP | dxf_codes.FLAG_OUTERMOST_LOOP,
    dxf_codes.STYLE_IGNORE_ISLANDS: dxf_codes.FLAG_EXTERNAL_LOOP,
}


def _elliptical_arc(centre: Vec3, major: Vec3, minor: Vec3, start: float, end: float) -> SpacePath:
    """Return the path centre + major cos θ + minor sin θ, for θ from `start` up to `end`."""
    sweep = (end - start) % FULL_TURN
    just_over_full = sweep < _TURN_ROUNDING and abs(end - start) > 1
    closed = sweep > FULL_TURN - _TURN_ROUNDING or just_over_full
    if closed:
        sweep = FULL_TURN
    count = 1 if sweep < LONGEST_SINGLE_ARC else 2
    on_unit_circle = [cmath.rect(1, start + sweep * k / count) for k in range(count + 1)]
    if closed:
        on_unit_circle[-1] = on_unit_circle[0]
    curves = []
    for a, b in pairwise(on_unit_circle):
        points = [centre + major * z.real + minor * z.imag for z in arc_points(a, b)]
        curves.append(SpaceCurve(points, sweep=sweep / count))
    return SpacePath(curves, closed)


def _circular_arc(ocs: OCS, centre: Vec3, radius: float, start: float, end: float) -> SpacePath:
    """Return an arc whose centre is given in the OCS, and whose angles are in degrees."""
    major, minor = ocs.ux * abs(radius), ocs.uy * abs(radius)
    return _elliptical_arc(ocs.to_wcs(centre), major, minor, math.radians(start), math.radians(end))


def _line(entity: DxfRecord) -> SpacePath:
    return SpacePath([SpaceCurve([entity.point(), entity.point(dxf_codes.SECOND_POINT)])])


def _circle(entity: DxfRecord) -> SpacePath:
    return _circular_arc(ocs_of(entity), entity.point(), entity.number(dxf_codes.RADIUS), 0, 360)


def _arc(entity: DxfRecord) -> SpacePath:
    start, end = entity.number(dxf_codes.START_ANGLE), entity.number(dxf_codes.END_ANGLE, 360)
    return _circular_arc(
        ocs_of(entity), entity.point(), entity.number(dxf_codes.RADIUS), start, end
    )


def _ellipse(entity: DxfRecord) -> SpacePath:
    major = entity.point(dxf_codes.MAJOR_AXIS)
    minor = ocs_of(entity).uz.cross(major) * entity.number(dxf_codes.AXIS_RATIO, 1)
    start, end = (
        entity.number(dxf_codes.START_PARAMETER),
        entity.number(dxf_codes.END_PARAMETER, FULL_TURN),
    )
    return _elliptical_arc(entity.point(), major, minor, start, end)


def _spline(entity: DxfRecord) -> SpacePath:
    closed = entity.has_flag(dxf_codes.FLAGS_CLOSED_OR_PERIODIC)
    return _spline_path(
        entity, entity.integer(dxf_codes.DEGREE), dxf_codes.WEIGHT, closed, to_world=Vec3
    )


def _spline_path(
    tags: DxfRecord, degree: int, weight_code: int, closed: bool, to_world: Callable[[Vec3], Vec3]
) -> SpacePath:
    """Return the Bézier curves of a SPLINE or of a hatch's spline edge. Degree 0 means a cubic."""
    x, y, z = (
        tags.numbers(code) for code in (dxf_codes.POINT, dxf_codes.POINT_Y, dxf_codes.POINT_Z)
    )
    corners = zip(x, y, z or [0] * len(x), strict=True)
    points = np.array([to_world(Vec3(corner)).xyz for corner in corners])
    if len(points):
        weights = np.array(tags.numbers(weight_code) or [1.0] * len(points))
        stored = Nurbs(np.array(tags.numbers(dxf_codes.KNOT)), points, weights)
        nurbs = complete_nurbs(stored, degree or 3, closed)
    else:
        nurbs = _cubic_through_fit_points(tags, closed, to_world)
    span_points, span_weights = bezier_spans(nurbs)
    return SpacePath(list(map(SpaceCurve, span_points.tolist(), span_weights.tolist())))


def _cubic_through_fit_points(
    tags: DxfRecord, closed: bool, to_world: Callable[[Vec3], Vec3]
) -> Nurbs:
    points = np.array(
        [to_world(run.point(dxf_codes.FIT_POINT)).xyz for run in tags.split(dxf_codes.FIT_POINT)]
    )
    if closed:
        from scipy.interpolate import make_interp_spline

        if np.allclose(points[0], points[-1]):
            points = points[:-1]
        points = np.vstack([points, points[:1]])
        chord_length = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        periodic = make_interp_spline(chord_length, points, bc_type="periodic")
        return Nurbs(periodic.t, periodic.c, np.ones(len(periodic.c)))
    tangents = [
        to_world(tags.point(code)) - to_world(Vec3())
        for code in (dxf_codes.START_TANGENT, dxf_codes.END_TANGENT)
    ]
    has_tangents = not any(tangent.is_null for tangent in tangents)
    spline = fit_points_to_cad_cv(points, tangents if has_tangents else None)
    controls = np.array([point.xyz for point in spline.control_points])
    return Nurbs(np.array(spline.knots()), controls, np.ones(len(controls)))


CURVE_READERS: dict[str, Callable[[DxfRecord], SpacePath]] = {
    "LINE": _line,
    "CIRCLE": _circle,
    "ARC": _arc,
    "LWPOLYLINE": lwpolyline_path,
    "POLYLINE": polyline_path,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
}


def _quadrilateral(entity: DxfRecord, corner_codes: Sequence[int], ocs: OCS) -> list[SpacePath]:
    """Return the outline of four corners, or of three if one is missing or repeated."""
    corners = [ocs.to_wcs(entity.point(code)) for code in corner_codes if entity.has(code)]
    return [straight_path(list(dict.fromkeys(corners)), closed=True)]


def _hatch(hatch: DxfRecord) -> list[SpacePath]:
    """Return the loops of a hatch's boundary. The edges of a loop may point either way."""
    first = hatch.codes.index(dxf_codes.LOOP_COUNT)
    after_loops = (dxf_codes.HATCH_STYLE, dxf_codes.SEED_POINT_COUNT)
    count = len(hatch.codes)
    stop = next((k for k in range(first + 1, count) if hatch.codes[k] in after_loops), count)
    loops = hatch.between(first, stop).split(dxf_codes.LOOP_FLAGS)
    loops = [
        loop
        for loop in loops
        if not loop.has_flag(dxf_codes.FLAG_TEXT_BOX_LOOP, dxf_codes.LOOP_FLAGS)
    ]
    style = hatch.integer(dxf_codes.HATCH_STYLE)
    if style in _LOOPS_OF_STYLE:
        flagged = [
            loop for loop in loops if loop.has_flag(_LOOPS_OF_STYLE[style], dxf_codes.LOOP_FLAGS)
        ]
        # Some writers set no flags at all.
        if flagged:
            loops = flagged
    ocs = ocs_of(hatch)
    elevation = hatch.number(dxf_codes.POINT_Z)
    return [_hatch_loop(loop, ocs, elevation) for loop in loops]


def _hatch_loop(loop: DxfRecord, ocs: OCS, elevation: float) -> SpacePath:
    if loop.has_flag(dxf_codes.FLAG_POLYLINE_LOOP, dxf_codes.LOOP_FLAGS):
        return bulged_path(
            ocs, elevation, polyline_vertices(loop.split(dxf_codes.POINT)), closed=True
        )
    edges = [_hatch_edge(edge, ocs, elevation) for edge in loop.split(dxf_codes.EDGE_TYPE)]
    return SpacePath([curve for edge in edges for curve in edge.curves], closed=True)


def _hatch_edge(edge: DxfRecord, ocs: OCS, elevation: float) -> SpacePath:
    def to_world(point: Vec3) -> Vec3:
        return ocs.to_wcs(point.replace(z=elevation))

    kind = edge.integer(dxf_codes.EDGE_TYPE)
    if kind == dxf_codes.LINE_EDGE:
        ends = [to_world(edge.point()), to_world(edge.point(dxf_codes.SECOND_POINT))]
        return straight_path(ends, closed=False)
    if kind == dxf_codes.SPLINE_EDGE:
        closed = edge.integer(dxf_codes.EDGE_IS_PERIODIC) != 0
        return _spline_path(
            edge, edge.integer(dxf_codes.EDGE_DEGREE), dxf_codes.EDGE_WEIGHT, closed, to_world
        )
    start, end = edge.number(dxf_codes.START_ANGLE), edge.number(dxf_codes.END_ANGLE, 360)
    if not edge.number(dxf_codes.EDGE_IS_ANTICLOCKWISE, 1):
        # The angles of a clockwise edge are measured clockwise too.
        start, end = -end, -start
    if kind == dxf_codes.ARC_EDGE:
        return _circular_arc(
            ocs, edge.point(z=elevation), edge.number(dxf_codes.RADIUS), start, end
        )
    major = ocs.to_wcs(edge.point(dxf_codes.MAJOR_AXIS))
    ratio = edge.number(dxf_codes.AXIS_RATIO, 1)
    # An elliptical edge stores true angles, which are converted to the ellipse's parameters.
    first, last = (math.atan2(math.sin(a) / ratio, math.cos(a)) for a in np.radians([start, end]))
    if abs(end - start) > _ALMOST_FULL_DEGREES:
        last = first + FULL_TURN
    return _elliptical_arc(to_world(edge.point()), major, ocs.uz.cross(major) * ratio, first, last)


FILL_READERS: dict[str, Callable[[DxfRecord], list[SpacePath]]] = {
    "HATCH": _hatch,
    "SOLID": lambda entity: _quadrilateral(entity, _ZIGZAG_CORNERS, ocs_of(entity)),
    "TRACE": lambda entity: _quadrilateral(entity, _ZIGZAG_CORNERS, ocs_of(entity)),
    "3DFACE": lambda entity: _quadrilateral(entity, _ORDERED_CORNERS, WORLD),
}
