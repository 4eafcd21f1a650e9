"""Paths in space, in a form that any block's matrix can transform; and DXF polylines as such paths.

Flat entities are given in an *object coordinate system* (OCS), which their normal defines.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ezdxf.math import OCS, Vec3

from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.formats.dxf_records import DxfRecord
from ductwise.geometry.readers.sketch import consecutive_pairs

# A closed polyline that is wider than this fraction of its size draws an area, as a donut does.
WIDE_RING = 0.25
# An open one that is wider than this fraction may be a channel on a lithography mask.
WIDE_PATH = 0.05
# A corner gets a mitre if its angle, in radians, is between these. Beyond them the polyline is
# straight, or so nearly turns back that the mitre would be a long spike.
_SMALLEST_BEND = 1e-9
_SHARPEST_BEND = 3
WORLD = OCS()


class SpaceCurve(NamedTuple):
    """A curve in space, given by points only, so that transforming those transforms the curve.

    A line has its two ends, and a Bézier curve its control points and `weights`. An arc has a
    `sweep`, and three points: its ends, and its start plus the `side` of `mapped_arc`.
    """

    points: Sequence[Any]
    weights: Sequence[float] | None = None
    sweep: float | None = None


class SpacePath(NamedTuple):
    """The curves of one entity, or of one loop of a fill."""

    curves: list[SpaceCurve]
    closed: bool = False
    width: float = 0.0
    covered_areas: Sequence["SpacePath"] = ()
    """For a wide polyline, the outlines of pieces that together make the area that it covers."""


class PolylineVertex(NamedTuple):
    """A point in the OCS, and the bulge, tan(sweep / 4), of the segment that starts there."""

    point: complex
    bulge: float = 0.0


class _StripEnds(NamedTuple):
    """Where a segment starts, and its unit normals to the left at its two ends."""

    start: complex
    start_normal: complex
    end_normal: complex


def ocs_of(entity: DxfRecord) -> OCS:
    if not entity.has(dxf_codes.NORMAL + dxf_codes.Z_OFFSET):
        return WORLD
    normal = entity.point(dxf_codes.NORMAL)
    return WORLD if normal.is_null else OCS(normal)


def arc_points(start: complex, end: complex) -> tuple[complex, complex, complex]:
    """Return the three points by which a `SpaceCurve` gives the arc between two points."""
    return start, end, start + 1j * (end - start)


def straight_path(points: Sequence[Vec3], closed: bool) -> SpacePath:
    return SpacePath([SpaceCurve(ends) for ends in consecutive_pairs(points, closed)], closed)


def bulged_path(
    ocs: OCS, elevation: float, vertices: Sequence[PolylineVertex], closed: bool
) -> SpacePath:
    """Return the lines and arcs through vertices that lie at this z of the OCS."""
    curves = []
    for (start, bulge), (end, _) in consecutive_pairs(vertices, closed):
        in_plane = arc_points(start, end) if bulge else (start, end)
        points = [ocs.to_wcs(Vec3(z.real, z.imag, elevation)) for z in in_plane]
        curves.append(SpaceCurve(points, sweep=4 * math.atan(bulge) if bulge else None))
    return SpacePath(curves, closed)


def polyline_vertices(records: Iterable[DxfRecord]) -> list[PolylineVertex]:
    return [
        PolylineVertex(
            complex(record.number(dxf_codes.POINT), record.number(dxf_codes.POINT_Y)),
            record.number(dxf_codes.BULGE),
        )
        for record in records
    ]


def lwpolyline_path(entity: DxfRecord) -> SpacePath:
    elevation = entity.number(dxf_codes.ELEVATION)
    width = entity.number(dxf_codes.CONSTANT_WIDTH)
    return _flat_polyline(entity, entity.split(dxf_codes.POINT), elevation, width)


def polyline_path(entity: DxfRecord) -> SpacePath:
    # A smoothed polyline also stores its control frame, which it does not pass through.
    records = [
        each for each in entity.vertices if not each.has_flag(dxf_codes.FLAG_SPLINE_FRAME_VERTEX)
    ]
    if entity.has_flag(dxf_codes.FLAG_3D_POLYLINE):
        return straight_path(
            [each.point() for each in records], entity.has_flag(dxf_codes.FLAG_CLOSED)
        )
    elevation = entity.number(dxf_codes.POINT_Z)
    if elevation == 0 and records:
        elevation = records[0].number(dxf_codes.POINT_Z)
    return _flat_polyline(entity, records, elevation, entity.number(dxf_codes.START_WIDTH))


def _flat_polyline(
    entity: DxfRecord, records: list[DxfRecord], elevation: float, default_width: float
) -> SpacePath:
    """Return a polyline's middle line and, if it is wide and does not taper, the area under it."""
    ocs = ocs_of(entity)
    vertices = polyline_vertices(records)
    closed = entity.has_flag(dxf_codes.FLAG_CLOSED)
    path = bulged_path(ocs, elevation, vertices, closed)
    segment_starts = records if closed else records[:-1]
    widths = {
        abs(record.number(code)) or abs(default_width)
        for record in segment_starts
        for code in (dxf_codes.START_WIDTH, dxf_codes.END_WIDTH)
    }
    width = max(widths, default=0)
    if width == 0:
        return path
    size = max(abs(vertex.point - vertices[0].point) for vertex in vertices)
    if len(widths) > 1 or width < (WIDE_RING if closed else WIDE_PATH) * size:
        return path._replace(width=width)
    pieces = _strips_and_mitres(vertices, closed, width / 2)
    areas = [bulged_path(ocs, elevation, piece, closed=True) for piece in pieces]
    return path._replace(width=width, covered_areas=areas)


def _strips_and_mitres(
    vertices: list[PolylineVertex], closed: bool, half_width: float
) -> Iterator[list[PolylineVertex]]:
    """Yield the outline of a strip along each segment, and of a mitre outside each corner."""
    strips = []
    for (start, bulge), (end, _) in consecutive_pairs(vertices, closed):
        if start == end:
            continue
        half_turn = cmath.rect(1, 2 * math.atan(bulge))
        chord_normal = 1j * (end - start) / abs(end - start)
        start_normal = chord_normal * (1 / half_turn)
        end_normal = chord_normal * half_turn
        # On the inside of an arc, the strip stops at the centre.
        radius = abs(end - start) / 2 / abs(half_turn.imag) if bulge else math.inf
        inner = min(half_width, radius)
        left, right = (inner, half_width) if bulge > 0 else (half_width, inner)
        yield [
            PolylineVertex(start - right * start_normal, bulge),
            PolylineVertex(end - right * end_normal),
            PolylineVertex(end + left * end_normal, -bulge),
            PolylineVertex(start + left * start_normal),
        ]
        strips.append(_StripEnds(start, start_normal, end_normal))
    for before, after in consecutive_pairs(strips, closed):
        bend = cmath.phase(after.start_normal / before.end_normal)
        if _SMALLEST_BEND < abs(bend) < _SHARPEST_BEND:
            outwards = -math.copysign(half_width, bend)
            tip = (before.end_normal + after.start_normal) / (1 + math.cos(bend))
            offsets = (0, before.end_normal, tip, after.start_normal)
            yield [PolylineVertex(after.start + outwards * offset) for offset in offsets]
