"""STL files, ASCII and binary. They state no unit, and their curved walls are flat facets."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, cross
from ductwise.geometry.readers.formats.solids import cut_solid
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch, check_curve_count

MAX_TRIANGLES = 1_000_000
# A binary file's header ends with the number of facets, in four bytes.
_HEADER_BYTES = 84
_BINARY_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
# Single precision, or six printed digits, may have lost this fraction of a coordinate.
ROUNDING = 2e-6
# Merged lines also keep within this fraction of their length, so that fine facets survive.
_STRAIGHTNESS = 1e-3
# A section is a faceted curve if at least this many of its corners turn by less than this angle.
_FEWEST_FACET_CORNERS = 6
_LARGEST_FACET_TURN = np.radians(25)


def read_stl(data: bytes, options: ReaderOptions) -> Sketch:
    triangles = _triangles(data)
    if len(triangles) > MAX_TRIANGLES:
        raise InputError("file_too_large", f"The solid has more than {MAX_TRIANGLES} facets.")
    if not np.isfinite(triangles).all():
        raise ValueError("a coordinate is no finite number")
    sketch = cut_solid(triangles, partial(_slice, triangles), options.plane)
    sides = np.array([stroke.curve.end - stroke.curve.start for stroke in sketch.loose])
    turns = abs(np.angle(sides[1:] / sides[:-1]))
    if (turns < _LARGEST_FACET_TURN).sum() >= _FEWEST_FACET_CORNERS:
        warn(
            "faceted",
            "Curved walls are facets in an STL file, and the section is the polygon that they "
            "make. Export STEP for the exact curves.",
        )
    return sketch


def _triangles(data: bytes) -> np.ndarray:
    """Return the corners of the facets, (facets, 3 corners, 3)."""
    # A binary file's header may start with "solid" too, so a second keyword is required.
    start = data[:1000].replace(b"\0", b"")
    if not re.match(rb"(?is)\W*solid.*(facet\s+normal|endsolid)", start):
        count = int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")
        if len(data) < _HEADER_BYTES + count * _BINARY_FACET.itemsize:
            raise ValueError("it is cut short")
        return np.frombuffer(data, _BINARY_FACET, count, _HEADER_BYTES)["corners"].astype(float)
    text = data.replace(b"\0", b"").lower().replace(b",", b".")
    if b"endsolid" not in text[-500:].replace(b" ", b""):
        raise ValueError("it is cut short")
    corners = re.findall(rb"(?m)(?:^|\s)vertex\s+(\S+)\s+(\S+)\s+(\S+)", text)
    return np.array(corners, float).reshape(-1, 3, 3)


def _slice(triangles: np.ndarray, axes: np.ndarray, height: float) -> list[Curve]:
    """Return the lines in which a plane cuts the facets, or their rim if they all lie in it."""
    local = triangles @ axes.T
    in_plane = local[..., 0] + 1j * local[..., 1]
    rise = local[..., 2] - height
    tolerance = ROUNDING * abs(triangles).max()
    if np.ptp(rise) <= tolerance:
        return _rim(in_plane)
    is_above = rise > 0
    # A facet that is cut has two sides that cross the plane, each from `corner` to the next.
    facet, corner = np.nonzero(is_above != np.roll(is_above, -1, axis=1))
    check_curve_count(len(facet) / 2)
    descends = is_above[facet, corner]
    # Interpolating from the lower corner gives both facets at a side the very same point.
    lower = np.where(descends, (corner + 1) % 3, corner)
    upper = np.where(descends, corner, (corner + 1) % 3)
    fraction = rise[facet, lower] / (rise[facet, lower] - rise[facet, upper])
    points = in_plane[facet, lower] + fraction * (in_plane[facet, upper] - in_plane[facet, lower])
    # Each segment starts on its facet's descending side, so that all run the same way round.
    segments = points.reshape(-1, 2)
    segments = np.where(descends[::2, None], segments, segments[:, ::-1])
    return _merged_lines(segments, tolerance)


def _rim(corners: np.ndarray) -> list[Curve]:
    """Return the outline of a flat face: the sides that only one of its facets has."""
    sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2)
    _, first, times = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
    return _merged_lines(sides[first[times == 1]], ROUNDING * abs(corners).max())


def _merged_lines(segments: np.ndarray, tolerance: float) -> list[Curve]:
    """Return directed segments (count, 2) in order, with those of one flat wall as one line."""
    successors: dict[complex, list[complex]] = {}
    for start, end in segments[segments[:, 0] != segments[:, 1]].tolist():
        successors.setdefault(start, []).append(end)
    lines: list[Curve] = []
    for start in sorted(successors, key=lambda z: (z.real, z.imag)):
        while successors[start]:
            path = [start]
            while successors.get(path[-1]):
                path.append(successors[path[-1]].pop())
            lines += _straight_runs(path, tolerance)
    return lines


def _straight_runs(path: list[complex], tolerance: float) -> Iterator[Line]:
    """Yield a line for each run of a path's points that is straight to within the tolerance."""
    first = 0
    for last in range(1, len(path) - 1):
        # The line to the next point is tested at the first, middle and last point that it passes.
        passed = (path[first + 1], path[first + 1 + (last - first) // 2], path[last])
        if not _lie_on_line(passed, path[first], path[last + 1], tolerance):
            yield Line(path[first], path[last])
            first = last
    yield Line(path[first], path[-1])


def _lie_on_line(
    points: tuple[complex, ...], start: complex, end: complex, tolerance: float
) -> bool:
    along = end - start
    length = abs(along)
    reach = min(tolerance, _STRAIGHTNESS * length)
    return length > 0 and all(
        abs(cross(along, z - start)) <= reach * length and abs(z - start) <= length for z in points
    )
