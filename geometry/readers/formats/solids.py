"""Cutting a solid: by the user's plane, or across the axis along which it is extruded.

A *height* is a position along the cutting plane's normal.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ductwise.base.errors import InputError
from ductwise.geometry.curves import Bezier, Curve
from ductwise.geometry.readers.formats.extrusion import (
    SurfaceFacets,
    extrusion_axis,
    format_direction,
    prismatic_facets,
)
from ductwise.geometry.readers.planar.fills import follows_strokes
from ductwise.geometry.readers.planar.graphs import first_occurrences
from ductwise.geometry.readers.sketch import (
    NORMAL_ROW,
    CuttingPlane,
    FurtherCut,
    Sketch,
    Stroke,
    plane_axes,
    warn_of_tilt,
)

# A solid that is no prism is also cut at these fractions of its length, to see if it changes.
REGULAR_CUTS = (0.02, 0.26, 0.74, 0.98)
# It is cut too at up to this many of its largest features, at most one in each twentieth of it.
MOST_FEATURE_CUTS = 6
_FEATURE_BINS = 20
# Such a cut is this fraction of the length beyond its feature, so that a step shows its far side.
_BEYOND_FEATURE = 1e-3
# A plane on an end face is moved into the solid by this fraction of its length.
_END_CLEARANCE = 1e-6
# An end face is the same as a cut only if their perimeters agree to this fraction.
_SAME_PERIMETER = 1e-5

Slicer = Callable[[np.ndarray, float], list[Curve]]
"""A function from a plane's `plane_axes` and its height to a solid's curves in that plane."""


def cut_solid(
    triangles: np.ndarray,
    slicer: Slicer,
    plane: CuttingPlane | None,
    end_face: Slicer | None = None,
) -> Sketch:
    """Return the sketch of a cut through a solid.

    `triangles` (count, 3, 3) cover its surface, and need only be close to it, as the curves come
    from `slicer`. Cutting a spline surface approximates it, so the splines of a prism are taken
    from `end_face`, which gives the solid's own edges in a plane.
    """
    facets = SurfaceFacets.of_triangles(triangles)
    if not len(facets.areas):
        raise InputError("empty_file", "The file holds no solid and no surface.")
    axes = plane_axes(np.array(plane.normal, float) if plane else extrusion_axis(facets))
    normal = axes[NORMAL_ROW]
    if np.count_nonzero(normal) > 1:
        warn_of_tilt(normal)
    heights = facets.corners @ normal
    low, high = heights.min(), heights.max()
    height = np.dot(plane.origin, normal) if plane and plane.origin else (low + high) / 2
    sketch = Sketch(solid=_description_of_cut(facets, normal, height))

    clearance = _END_CLEARANCE * (high - low)
    curves = []
    if low - clearance <= height <= high + clearance:
        curves = slicer(axes, np.clip(height, low + clearance, high - clearance))
    if not curves:
        detail = (
            f"The plane misses the solid, which reaches from {low:.6g} to {high:.6g} along the "
            f"normal ({format_direction(normal)}); the plane is at {height:.6g}."
        )
        raise InputError("plane_misses_solid", detail, extra={"solid": sketch.solid})
    if end_face and any(isinstance(curve, Bezier) for curve in curves):
        exact_curves = end_face(axes, low)
        if _are_same_outline(exact_curves, curves):
            curves = exact_curves
    sketch.add(curves, "", closed=False)
    for other in _heights_of_further_cuts(facets, normal, height):
        sketch.further_cuts.append(FurtherCut(other - height, slicer(axes, other)))
    return sketch


def _description_of_cut(facets: SurfaceFacets, normal: np.ndarray, height: float) -> dict[str, Any]:
    """Return the answer's member `solid`. The plane's origin is nearest to the box's centre."""
    low = facets.corners.min(axis=(0, 1))
    high = facets.corners.max(axis=(0, 1))
    centre = (low + high) / 2 + 0.0  # Adding zero turns −0.0 into 0.0.
    origin = centre + (height - centre @ normal) * normal
    return {
        "plane": {"origin": origin.tolist(), "normal": normal.tolist()},
        "low": low.tolist(),
        "high": high.tolist(),
    }


def _are_same_outline(one: list[Curve], other: list[Curve]) -> bool:
    perimeter = sum(curve.moments.length for curve in one)
    other_perimeter = sum(curve.moments.length for curve in other)
    if not abs(perimeter - other_perimeter) < _SAME_PERIMETER * other_perimeter:
        return False
    (follows,) = follows_strokes([list(map(Stroke, one))], list(map(Stroke, other)))
    return bool(follows.all())


def _heights_of_further_cuts(
    facets: SurfaceFacets, normal: np.ndarray, height: float
) -> list[float]:
    """Return where to check that the section stays the same, the nearest to `height` first.

    A prism needs no check. In any other solid, each facet that is not a prism's marks a feature.
    """
    heights = facets.corners @ normal
    features = np.flatnonzero(~prismatic_facets(heights, facets.normals @ normal))
    if not len(features):
        return []
    low, high = heights.min(), heights.max()
    largest_first = heights[features[np.argsort(-facets.areas[features])]].mean(axis=1)
    bins = np.round(_FEATURE_BINS * (largest_first - low) / (high - low))
    at_features = largest_first[np.sort(first_occurrences(bins))[:MOST_FEATURE_CUTS]]
    beyond_features = at_features + _BEYOND_FEATURE * (high - low) * np.sign(at_features - height)
    regular = low + (high - low) * np.array(REGULAR_CUTS)
    within_solid = [each for each in (*regular, *beyond_features) if low < each < high]
    return sorted(within_solid, key=lambda each: abs(each - height))
