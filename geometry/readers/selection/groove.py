"""A profilometer's trace across grooves, turned into closed outlines.

The trace is levelled by its lands (`levelling.py`). Each groove is then replaced by a few straight
lines, as noise would add to its perimeter, cropped at its rims, and closed with a flat lid.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.readers.planar.line_fitting import FEWEST_SAMPLES, fit_polyline
from ductwise.geometry.readers.selection.levelling import (
    NOISE_BAND,
    RIM_DEPTH,
    SHALLOWEST_GROOVE,
    LevelledTrace,
    groove_ranges,
    level_trace,
)
from ductwise.geometry.readers.sketch import Ring, Sketch, Stroke, lines_through

FEWEST_TRACE_POINTS = 5
# A trace without noise is followed to about this fraction of its depth.
RESOLUTION = 2e-4
# A fitted line is land if it is shallower than this fraction of the greatest depth, and its slope
# is below the second fraction of the groove's depth over its width.
_LAND_DEPTH = 6 * RIM_DEPTH
_LAND_SLOPE = 0.4
# A fitted corner that is shallower than this fraction of the greatest depth is on the rim.
_CORNER_DEPTH = RIM_DEPTH / 5
# Made-up traces gave their perimeter to 2% if their noise was at most this fraction of their
# depth, and if they had at least this many points across the groove.
MOST_NOISE = 0.012
FEWEST_POINTS_ACROSS = 80
# A trace without lands is compared over one in this many of its points at each end. The flatter
# end must rise by this fraction of the other's, or it is a land on one side only.
_END_PARTS = 12
_LEAST_END_RISE = 0.2
# Such a trace stands above the line between its ends by less than this fraction of its depth.
_MOST_PROTRUSION = 0.2


def looks_like_trace(points: np.ndarray) -> bool:
    """Return whether points are more like a trace than a few corners that happen to go one way."""
    if not _goes_one_way(points):
        return False
    return len(points) >= FEWEST_SAMPLES or level_trace(points).land is not None


def _goes_one_way(points: np.ndarray) -> bool:
    """Return whether x only rises or only falls, as it does along no closed outline."""
    steps = np.diff(points.real)
    return len(points) >= FEWEST_TRACE_POINTS and bool((steps > 0).any() != (steps < 0).any())


def close_grooves(sketch: Sketch) -> Sketch:
    """Return a sketch with a ring for each groove of a trace: the walls `groove`, and a `lid`.

    The lid is at y = 0.
    """
    points = _trace_points(sketch)
    if points is None or not _goes_one_way(points):
        detail = (
            f"`groove` needs a trace: {FEWEST_TRACE_POINTS} or more points whose x only rises or "
            "only falls. An outline that goes round the section is read without it."
        )
        raise InputError("no_groove", detail)
    trace = level_trace(points)
    if not trace.has_groove:
        raise InputError("no_groove", "The trace shows no groove that is deeper than its noise.")
    if trace.land is None and not _runs_from_rim_to_rim(points, trace):
        detail = "The trace has no level land on both sides of a groove. Measure beyond both rims."
        raise InputError("no_groove", detail)
    rings = [_ring_with_lid(x + 1j * trace.sign * depth) for x, depth in _groove_profiles(trace)]
    if not rings:
        detail = "The trace ends inside the groove. Measure on to the land on both sides."
        raise InputError("no_groove", detail)
    warn("trace_levelled", _levelling_report(trace))
    _warn_if_coarse(trace, len(rings))
    return replace(sketch, rings=rings, loose=[], is_picture=False)


def _trace_points(sketch: Sketch) -> np.ndarray | None:
    """Return a table's points, or the corners of a drawing of open straight lines, or None."""
    if sketch.points is not None:
        return sketch.points
    curves = [stroke.curve for stroke in sketch.loose]
    if sketch.rings or not curves or not all(isinstance(curve, Line) for curve in curves):
        return None
    curves.sort(key=lambda line: line.start.real + line.end.real)
    ends = [sorted((line.start, line.end), key=lambda point: point.real) for line in curves]
    return np.array([ends[0][0], *(right for _, right in ends)])


def _runs_from_rim_to_rim(points: np.ndarray, trace: LevelledTrace) -> bool:
    """Return whether a trace without lands is all groove, and not flat at one end only."""
    k = max(1, len(points) // _END_PARTS)
    rises = (abs((points[0] - points[k]).imag), abs((points[-1] - points[-1 - k]).imag))
    protrusion = -trace.depth.min()
    both_ends_slope = min(rises) >= _LEAST_END_RISE * max(rises)
    return both_ends_slope and protrusion < _MOST_PROTRUSION * trace.depth.max()


def _ring_with_lid(profile: np.ndarray) -> Ring:
    corners = profile.tolist()
    walls = [Stroke(line, "groove") for line in lines_through(corners, closed=False)]
    return [*walls, Stroke(Line(corners[-1], corners[0]), "lid")]


def _groove_profiles(trace: LevelledTrace) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the x and the depth of each whole groove's corners, from rim to rim."""
    deepest = trace.depth.max()
    rim_depth = 0.0 if trace.land is None else max(trace.noise, RIM_DEPTH * deepest)
    for before, after in groove_ranges(trace.depth, rim_depth):
        if max(trace.depth[[before, after]]) > SHALLOWEST_GROOVE * deepest:
            continue  # The trace ends inside this groove.
        # The fit includes some land on both sides, so that it finds the corners at the rims.
        margin = (after - before) // 10 + 2
        window = slice(max(before - margin, 0), after + margin + 1)
        x, depth = fit_polyline(
            trace.x[window], trace.depth[window], trace.noise, RESOLUTION * deepest
        )
        if trace.land is None:
            depth[[0, -1]] = 0
        between_rims = _between_rims(x, depth, trace, trace.x[before], trace.x[after])
        x, depth = x[between_rims], depth[between_rims]
        if len(x) >= 3:
            _extend_to_zero_depth(x, depth)
            yield x, depth


def _between_rims(
    x: np.ndarray, depth: np.ndarray, trace: LevelledTrace, left: float, right: float
) -> slice:
    """Return the range of a fitted polyline's corners from one rim to the other.

    The groove's bottom is between x = `left` and `right`. Its rims are the nearest corners on
    either side that have no depth, or that end a line of land.
    """
    deepest = trace.depth.max()
    bottom = int(np.where((x >= left) & (x <= right), depth, -np.inf).argmax())
    relative_slope = abs(np.diff(depth)) / np.maximum(abs(np.diff(x)), 1e-300)
    relative_slope *= (right - left) / deepest
    depth_beyond_noise = np.maximum(depth[:-1], depth[1:]) - NOISE_BAND * trace.noise
    is_land = (relative_slope < _LAND_SLOPE) & (depth_beyond_noise < _LAND_DEPTH * deepest)
    # A line that stays within the noise may be steeper.
    is_land |= (relative_slope < 1) & (depth_beyond_noise < 0)
    is_rim = depth <= _CORNER_DEPTH * deepest
    is_rim |= np.append(is_land, False) | np.append(False, is_land)
    first = max([0, *np.flatnonzero(is_rim[:bottom])])
    last = min([len(x) - 1, *(bottom + np.flatnonzero(is_rim[bottom:]))])
    return slice(first, last + 1)


def _extend_to_zero_depth(x: np.ndarray, depth: np.ndarray) -> None:
    """Slide the two end corners along their lines to zero depth, in place.

    A line grows by at most half its length, and shrinks by at most its whole.
    """
    for end, neighbour in ((0, 1), (-1, -2)):
        growth = depth[end] / (depth[neighbour] - depth[end] or 1)
        x[end] -= (x[neighbour] - x[end]) * np.clip(growth, -1, 0.5)
    depth[[0, -1]] = 0


def _levelling_report(trace: LevelledTrace) -> str:
    smoothed = f"Noise of {trace.noise:.2g} rms was smoothed away."
    if trace.land is None:
        return f"The trace has no flat lands, so the lid joins its two ends. {smoothed}"
    left, middle, right = trace.land(np.linspace(trace.x[0], trace.x[-1], 3))
    tilt = np.degrees(np.arctan((right - left) / np.ptp(trace.x)))
    return (
        f"The trace was levelled by its lands, which tilt by {round(tilt, 3) + 0:g}° and bow by "
        f"{abs(middle - (left + right) / 2):.2g}, and cropped to the groove. {smoothed}"
    )


def _warn_if_coarse(trace: LevelledTrace, groove_count: int) -> None:
    deepest = trace.depth.max()
    in_groove = trace.depth > RIM_DEPTH * deepest + NOISE_BAND * trace.noise
    points_across = in_groove.sum() / groove_count
    if trace.noise > MOST_NOISE * deepest or points_across < FEWEST_POINTS_ACROSS:
        warn(
            "coarse_trace",
            f"With {points_across:.0f} points across the groove and noise of "
            f"{trace.noise / deepest:.1%} of its depth, the perimeter may be off by more "
            "than 2%. Measure more finely, or average several traces.",
        )
