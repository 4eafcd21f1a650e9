"""A solid, cut across the axis along which it is extruded, or by a plane that is given."""

from collections.abc import Callable

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Bezier, Curve
from ductwise.geometry.readers.planar.fills import repeated
from ductwise.geometry.readers.sketch import Cut, Sketch, Station, Stroke, plane_axes, warn_of_tilt

MAX_TRIANGLES = 1_000_000
# The sine of the angle within which a facet runs along the axis.
ALONG = 2e-3
# Where else the solid is cut to see whether it changes, as shares of its length.
STATIONS = (0.02, 0.26, 0.74, 0.98)
MORE_STATIONS = 6
# The share of its surface that must be a prism's for a direction to count as an axis.
LEAST_SCORE = 0.6

Slicer = Callable[[np.ndarray, float], list[Curve]]
"""From the rows x, y and normal of a plane, and its height along that normal, to its curves."""


def cut_solid(
    triangles: np.ndarray,
    slicer: Slicer,
    plane: Cut | None,
    sketch: Sketch,
    end_face: Slicer | None = None,
) -> Sketch:
    """`triangles` (count, 3, 3) cover the surface, and need only be close to it.

    Cutting a spline surface approximates it, so a prism's splines are taken from its `end_face`.
    """
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    if not areas.any():
        raise InputError("empty_file", "The file holds no solid and no surface.")
    triangles, areas = triangles[areas > 0], areas[areas > 0]
    normals = normals[np.linalg.norm(normals, axis=1) > 0] / areas[:, None]
    axis = np.array(plane.normal, float) if plane else _axis(triangles, normals, areas, sketch)
    axes = plane_axes(axis)
    if np.count_nonzero(axes[2]) > 1:
        warn_of_tilt(axes[2])
    heights = triangles @ axes[2]
    low, high = heights.min(), heights.max()
    height = np.dot(plane.origin, axes[2]) if plane and plane.origin else (low + high) / 2
    corners = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    centre = sum(corners) / 2
    origin = centre + (height - centre @ axes[2]) * axes[2]
    sketch.solid = {
        "plane": {"origin": origin.tolist(), "normal": axes[2].tolist()},
        "low": corners[0].tolist(),
        "high": corners[1].tolist(),
    }
    # A plane on an end face is moved a hair into the solid.
    hair = 1e-6 * (high - low)
    inside = low - hair <= height <= high + hair
    if not (curves := inside and slicer(axes, np.clip(height, low + hair, high - hair))):
        detail = (
            f"The plane misses the solid, which reaches from {low:.6g} to {high:.6g} along the "
            f"normal ({_written(axes[2])}); the plane is at {height:.6g}."
        )
        raise InputError("plane_misses_solid", detail, extra={"solid": sketch.solid})
    odd = np.flatnonzero(~_of_a_prism(heights, normals @ axes[2]))
    if end_face and any(isinstance(curve, Bezier) for curve in curves):
        curves = exact if _are_alike(exact := end_face(axes, low), curves) else curves
    sketch.add(curves, "", False)
    if len(odd):
        # Every facet that is no wall of a prism marks a change; the largest are looked at.
        marks = heights[odd[np.argsort(-areas[odd])]].mean(axis=1)
        first = np.sort(
            np.unique(np.round(20 * (marks - low) / (high - low)), return_index=True)[1]
        )
        marks = marks[first[:MORE_STATIONS]]
        nudge = 1e-3 * (high - low) * np.sign(marks - height)
        places = [*(low + (high - low) * np.array(STATIONS)), *(marks + nudge)]
        places = sorted((p for p in places if low < p < high), key=lambda p: abs(p - height))
        sketch.stations = [Station(place - height, slicer(axes, place)) for place in places]
    return sketch


def _are_alike(one: list[Curve], other: list[Curve]) -> bool:
    lengths = [sum(curve.moments.length for curve in curves) for curves in (one, other)]
    is_as_long = abs(lengths[0] - lengths[1]) < 1e-5 * lengths[1]
    return is_as_long and all(repeated([list(map(Stroke, one))], list(map(Stroke, other)))[0])


def _written(direction: np.ndarray) -> str:
    return ", ".join(f"{round(part, 4) + 0:g}" for part in direction)


def _of_a_prism(heights: np.ndarray, leaning: np.ndarray) -> np.ndarray:
    """Which facets run along the axis, or close one of its two ends."""
    low, high = heights.min(), heights.max()
    slack = 1e-4 * (high - low)
    at_an_end = (heights.max(axis=1) <= low + slack) | (heights.min(axis=1) >= high - slack)
    # A long facet that leans only a little still tapers the section.
    drift = abs(leaning) * np.ptp(heights, axis=1)
    return ((abs(leaning) < ALONG) & (drift <= 1e-5 * (high - low))) | at_an_end


def _axis(
    triangles: np.ndarray, normals: np.ndarray, areas: np.ndarray, sketch: Sketch
) -> np.ndarray:
    """The direction along which most of the surface is that of a prism; of equals, the longest."""
    signed = normals * np.sign(normals @ [1e-3, 0.03, 1])[:, None]
    kind = np.unique(np.round(signed, 3), axis=0, return_inverse=True)[1]
    common = np.argsort(-np.bincount(kind.ravel(), areas))[:12]
    faces = [areas[kind.ravel() == k] @ signed[kind.ravel() == k] for k in common]
    least_faced = np.linalg.eigh(normals.T * areas @ normals)[1].T
    largest = normals[np.argsort(-areas)[:50]]
    crossed = np.cross(largest[0], largest)
    trials = [
        *np.eye(3)[::-1],
        *faces,
        *least_faced,
        crossed[np.linalg.norm(crossed, axis=1).argmax()],
    ]
    directions: list[np.ndarray] = []
    for trial in trials:
        if (size := np.linalg.norm(trial)) > 0 and all(
            np.linalg.norm(np.cross(trial / size, known)) > 1e-4 for known in directions
        ):
            directions.append(trial / size)
    scores, lengths = np.zeros((2, len(directions)))
    for k, direction in enumerate(directions):
        heights, leaning = triangles @ direction, normals @ direction
        # A facet counts in part while it leans by a few degrees, as those of a taper do.
        partly = 0.9 * np.clip(1 - abs(leaning) / 0.3, 0, 1)
        scores[k] = areas @ np.maximum(_of_a_prism(heights, leaning), partly) / areas.sum()
        lengths[k] = np.ptp(heights)
    is_flat = lengths < 1e-6 * lengths.max()
    equals = np.flatnonzero(is_flat if is_flat.any() else scores > scores.max() - 2e-3)
    best = equals[np.round(lengths[equals] / lengths.max(), 6).argmax()]
    others = np.array([abs(directions[k] @ directions[best]) < 0.9 for k in equals])
    along = _written(directions[best])
    if scores[best] < LEAST_SCORE:
        message = (
            f"The solid is no extrusion. It was cut across ({along}); `plane` chooses the cut."
        )
        warn("axis_assumed", message)
    elif (lengths[equals[others]] > 0.49 * lengths[best]).any():
        message = f"The solid could be extruded along several axes. The longest, ({along}), was "
        warn("axis_assumed", f"{message}taken; `plane` chooses another.")
    elif (longer := np.where(scores > LEAST_SCORE, lengths, 0)).max() > 2 * lengths[best] > 0:
        # A flat duct with a step or a taper is also a true prism, from side to side.
        message = (
            f"The solid was cut across ({along}), along which it is extruded. It is longer along "
            f"({_written(directions[longer.argmax()])}), but its section changes that way. If "
            "that is the way of the flow, set `plane`."
        )
        warn("axis_assumed", message)
    return directions[best]
