"""STL files, ASCII and binary. They state no unit, and their curves are facets."""

import re
from functools import partial

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.readers.formats.solids import MAX_TRIANGLES, cut_solid
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch, check_curve_count

_HEADER, _FACET = 84, np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])
# Share of a coordinate that single precision, or six printed digits, may have lost.
ROUNDING = 2e-6


def read_stl(data: bytes, asked: ReaderOptions) -> Sketch:
    triangles = _triangles(data)
    if len(triangles) > MAX_TRIANGLES:
        raise InputError("file_too_large", f"The solid has more than {MAX_TRIANGLES} facets.")
    if not np.isfinite(triangles).all():
        raise ValueError("a coordinate is no finite number")
    sketch = cut_solid(triangles, partial(_slice, triangles), asked.plane, Sketch())
    lines = [stroke.curve.end - stroke.curve.start for stroke in sketch.loose]
    turns = abs(np.angle(np.array(lines[1:]) / lines[:-1]))
    if (turns < np.radians(25)).sum() >= 6:
        message = (
            "Curved walls are facets in an STL file, and the section is the polygon that they "
            "make. Export STEP for the exact curves."
        )
        warn("faceted", message)
    return sketch


def _triangles(data: bytes) -> np.ndarray:
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    # A binary file's header may start with "solid" too.
    if not re.match(rb"(?is)\W*solid.*(facet\s+normal|endsolid)", data[:1000].replace(b"\0", b"")):
        if len(data) < _HEADER + count * _FACET.itemsize:
            raise ValueError("it is cut short")
        return np.frombuffer(data, _FACET, count, _HEADER)["corners"].astype(float)
    text = data.replace(b"\0", b"").lower().replace(b",", b".")
    if b"endsolid" not in text[-500:].replace(b" ", b""):
        raise ValueError("it is cut short")
    corners = re.findall(rb"(?m)(?:^|\s)vertex\s+(\S+)\s+(\S+)\s+(\S+)", text)
    return np.array(corners, float).reshape(-1, 3, 3)


def _slice(triangles: np.ndarray, axes: np.ndarray, height: float) -> list[Curve]:
    local = triangles @ axes.T
    flat, rise = local[..., 0] + 1j * local[..., 1], local[..., 2] - height
    if np.ptp(rise) <= ROUNDING * abs(triangles).max():
        return _rim(flat)
    above = rise > 0
    crossed = above != np.roll(above, -1, axis=1)
    facet, corner = np.nonzero(crossed)
    check_curve_count(len(facet) / 2)
    # From the lower corner, so that both facets at an edge give the very same point.
    lower = np.where(above[facet, corner], (corner + 1) % 3, corner)
    upper = np.where(above[facet, corner], corner, (corner + 1) % 3)
    share = rise[facet, lower] / (rise[facet, lower] - rise[facet, upper])
    points = flat[facet, lower] + share * (flat[facet, upper] - flat[facet, lower])
    pairs = points.reshape(-1, 2)
    pairs = np.where(above[facet, corner][::2, None], pairs, pairs[:, ::-1])
    return _joined(pairs, ROUNDING * abs(triangles).max())


def _rim(flat: np.ndarray) -> list[Curve]:
    """Of a flat face: the edges that only one facet has."""
    pairs = np.stack([flat, np.roll(flat, -1, axis=1)], axis=2).reshape(-1, 2)
    _, first, times = np.unique(np.sort(pairs), axis=0, return_index=True, return_counts=True)
    return _joined(pairs[first[times == 1]], ROUNDING * abs(flat).max())


def _joined(pairs: np.ndarray, slack: float) -> list[Curve]:
    """The lines in order, with the pieces of one flat wall as one."""
    onward: dict[complex, list[complex]] = {}
    for start, end in pairs[pairs[:, 0] != pairs[:, 1]].tolist():
        onward.setdefault(start, []).append(end)
    lines: list[Curve] = []
    for start in sorted(onward, key=lambda z: (z.real, z.imag)):
        while onward[start]:
            path = [start]
            while onward.get(path[-1]):
                path.append(onward[path[-1]].pop())
            anchor, passed = path[0], []
            for point, following in zip(path[1:], [*path[2:], None], strict=True):
                passed.append(point)
                way = None if following is None else following - anchor
                # Slack for the rounding, but not so much that a finely faceted curve is coarsened.
                reach = min(slack, 1e-3 * abs(way or 0))
                if not way or any(
                    abs(cross(way, z - anchor)) > reach * abs(way) or abs(z - anchor) > abs(way)
                    for z in (passed[0], passed[len(passed) // 2], point)
                ):
                    lines.append(Line(anchor, point))
                    anchor, passed = point, []
    return lines
