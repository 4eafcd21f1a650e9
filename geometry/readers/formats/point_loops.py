"""Splits the points of a table into closed loops: an outline, and perhaps holes."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import shapely

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn

MAX_POINT_BLOCKS = 1001
_LEAST_LOOP_POINTS = 3


class TablePoint(NamedTuple):
    """One row of a table of points."""

    position: complex
    bulge: float
    """The bulge of the side to the next point, as in DXF: the tangent of a quarter of its angle."""
    line: int
    loop_name: str
    """The text in the column `loop`, or "" if there is none."""


def loops_of_points(points: list[TablePoint]) -> list[list[TablePoint]]:
    """Split points into loops by their loop's name, where they close, or else at empty lines."""
    if not any(point.bulge for point in points):
        points = _from_lednicer_order(points)
    named = [list(group) for _, group in groupby(points, lambda point: point.loop_name)]
    loops = [loop for group in named for loop in _split_where_closed(group)]
    return _blocks_as_holes(loops[0]) if len(loops) == 1 else loops


def _split_where_closed(points: list[TablePoint]) -> Iterator[list[TablePoint]]:
    """Start a new loop where one has come back to its first point, if enough points remain."""
    # Of a point that is repeated at once, the last has the bulge of the next side.
    points = [list(same)[-1] for _, same in groupby(points, lambda point: point.position)]
    first = 0
    for index, point in enumerate(points):
        remaining = len(points) - index - 1
        are_both_loops = min(index - first, remaining) >= _LEAST_LOOP_POINTS
        if are_both_loops and point.position == points[first].position:
            yield points[first:index]
            first = index + 1
    yield points[first:]


def _blocks_as_holes(points: list[TablePoint]) -> list[list[TablePoint]]:
    """Take the blocks between empty lines or comments for loops, but only if they are nested."""
    blocks = _blocks_of(points)
    if not (1 < len(blocks) <= MAX_POINT_BLOCKS and _are_nested_loops(blocks)):
        return [points]
    line = blocks[1][0].line
    if _polygon(points).is_valid:
        raise InputError(
            "ambiguous_table",
            f"From line {line}, the points may be a hole or more of the outline. End each loop "
            "on its first point, or delete the lines between the blocks.",
        )
    warn(
        "blocks_as_loops",
        f"The blocks of points that meet at line {line} were taken for separate loops.",
    )
    return blocks


def _blocks_of(points: list[TablePoint]) -> list[list[TablePoint]]:
    """Split points where more lines than usual lie between two of them."""
    steps = [after.line - before.line for before, after in pairwise(points)]
    # A file may have an empty line after every row.
    usual_step = min(steps, default=1)
    # The lines run backwards where an aerofoil's points have been reordered.
    if usual_step < 1:
        return [points]
    starts = [index for index, step in enumerate(steps, 1) if step > usual_step]
    return [points[start:end] for start, end in pairwise([0, *starts, len(points)])]


def _are_nested_loops(blocks: list[list[TablePoint]]) -> bool:
    """Whether each block is a valid polygon, and the largest contains all others."""
    if min(map(len, blocks)) < _LEAST_LOOP_POINTS:
        return False
    polygons = sorted(map(_polygon, blocks), key=lambda polygon: -polygon.area)
    outer, *inner = polygons
    return bool(shapely.is_valid(polygons).all() and shapely.contains_properly(outer, inner).all())


def _polygon(points: list[TablePoint]) -> shapely.Polygon:
    return shapely.Polygon([(p.position.real, p.position.imag) for p in [*points, points[0]]])


def _from_lednicer_order(points: list[TablePoint]) -> list[TablePoint]:
    """Put an aerofoil in Lednicer's format in the order of an outline. Leave other points be.

    Its first row has the numbers of points on the upper and the lower surface. Each surface then
    runs from the leading edge to the trailing edge.
    """
    counts, *surfaces = points
    upper_count = counts.position.real
    lower_count = counts.position.imag
    are_counts = upper_count.is_integer() and min(upper_count, lower_count) > 2
    if not (are_counts and upper_count + lower_count == len(surfaces)):
        return points
    upper = surfaces[: int(upper_count)]
    lower = surfaces[int(upper_count) :]
    return upper[::-1] + lower[1:] if upper[0].position == lower[0].position else points
