"""From a table's points to closed loops."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import shapely

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice

MAX_BLOCKS = 1001


class Stop(NamedTuple):
    point: complex
    bulge: float
    line: int
    loop: str
    """What a column headed so says."""


def loops_of(stops: list[Stop], notices: list[Notice]) -> list[list[Stop]]:
    if not any(stop.bulge for stop in stops):
        stops = _from_leading_edge(stops)
    named = [list(group) for _, group in groupby(stops, lambda stop: stop.loop)]
    loops = [loop for part in named for loop in _until_closed(part)]
    return _blocks_as_holes(loops[0], notices) if len(loops) == 1 else loops


def _until_closed(stops: list[Stop]) -> Iterator[list[Stop]]:
    """Points after an outline has come back to its start are another loop, such as a hole."""
    stops = [list(same)[-1] for _, same in groupby(stops, lambda stop: stop.point)]
    first = 0
    for k, stop in enumerate(stops):
        if stop.point == stops[first].point and k > first + 2 and len(stops) - k > 3:
            yield stops[first:k]
            first = k + 1
    yield stops[first:]


def _blocks_as_holes(stops: list[Stop], notices: list[Notice]) -> list[list[Stop]]:
    """Empty lines and comments mean nothing, unless the blocks between them are nested loops."""
    steps = [b.line - a.line for a, b in pairwise(stops)]
    usual = min(steps, default=1)
    cuts = [0, *(k for k, step in enumerate(steps, 1) if step > usual), len(stops)]
    blocks = [stops[a:b] for a, b in pairwise(cuts)]
    if usual < 1 or not 1 < len(blocks) <= MAX_BLOCKS or min(map(len, blocks)) < 3:
        return [stops]
    outer, *inner = polygons = sorted(map(_polygon, blocks), key=lambda block: -block.area)
    if not (shapely.is_valid(polygons).all() and shapely.contains_properly(outer, inner).all()):
        return [stops]
    line = blocks[1][0].line
    if _polygon(stops).is_valid:
        raise InputError(
            "ambiguous_table",
            f"From line {line}, the points may be a hole or more of the outline. End each loop "
            "on its first point, or delete the lines between the blocks.",
        )
    message = f"The blocks of points that meet at line {line} were taken for separate loops."
    notices.append(Notice(code="blocks_as_loops", message=message))
    return blocks


def _polygon(stops: list[Stop]) -> shapely.Polygon:
    return shapely.Polygon([(stop.point.real, stop.point.imag) for stop in [*stops, stops[0]]])


def _from_leading_edge(stops: list[Stop]) -> list[Stop]:
    """Lednicer's aerofoil format counts both surfaces first, and starts each at the nose."""
    upper, lower, rest = stops[0].point.real, stops[0].point.imag, stops[1:]
    counted = upper.is_integer() and min(upper, lower) > 2 and upper + lower == len(rest)
    if counted and rest[0].point == rest[int(upper)].point:
        return rest[: int(upper)][::-1] + rest[int(upper) + 1 :]
    return stops
