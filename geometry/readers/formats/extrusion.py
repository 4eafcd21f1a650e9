"""The axis along which a solid is extruded, found from the triangles that cover its surface.

A prism's surface consists of side walls that are parallel to its axis, and of two flat ends.
A few likely directions are scored by the fraction of the surface that is like that.
"""

from typing import NamedTuple

import numpy as np

from ductwise.base.warnings import warn

# A facet is a side wall if the sine of its angle to the axis is below this. A long one may still
# taper the section, so it must also drift sideways by at most this fraction of the solid's length.
_PARALLEL_SINE = 2e-3
_LARGEST_DRIFT = 1e-5
# A facet closes an end if it is within this fraction of the length from it.
_END_TOLERANCE = 1e-4
# A facet that leans a little, as on a taper, counts by this weight, which falls to 0 at this sine.
_TAPER_WEIGHT = 0.9
_TAPER_SINE = 0.3
# A direction is an axis of extrusion if it has at least this score.
LEAST_SCORE = 0.6
# Scores within this of each other are equal, as facets only approximate a curved surface.
_EQUAL_SCORE = 2e-3
# The normals of this many flat faces are tried, and this many facets are searched for side walls.
_TRIED_FACES = 12
_LARGEST_FACETS = 50
# Normals are turned to the side of this direction, which hardly any is perpendicular to.
_GENERIC_DIRECTION = (1e-3, 0.03, 1)
# Trial directions are the same below this sine, and clearly different below this cosine.
_SAME_DIRECTION_SINE = 1e-4
_OTHER_DIRECTION_COSINE = 0.9
# A solid that is thinner than this fraction of its length is a flat face.
_FLAT = 1e-6
# Another axis is worth a warning if it is about half as long as the chosen one, or more.
_RIVAL_LENGTH = 0.49


class SurfaceFacets(NamedTuple):
    """The triangles that cover a solid, without those of no area."""

    corners: np.ndarray
    """Their corners' coordinates, (facets, 3 corners, 3)."""
    normals: np.ndarray
    """Their unit normals, (facets, 3)."""
    areas: np.ndarray
    """Twice their areas. Only the ratios are used."""

    @classmethod
    def of_triangles(cls, triangles: np.ndarray) -> "SurfaceFacets":
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        areas = np.linalg.norm(normals, axis=1)
        kept = areas > 0
        return cls(triangles[kept], normals[kept] / areas[kept, None], areas[kept])


def prismatic_facets(heights: np.ndarray, leaning: np.ndarray) -> np.ndarray:
    """Return the mask of the facets that are side walls of a prism, or close one of its ends.

    `heights` (facets, 3) and `leaning` are the components along the axis of their corners and of
    their normals.
    """
    low, high = heights.min(), heights.max()
    tolerance = _END_TOLERANCE * (high - low)
    is_end = (heights.max(axis=1) <= low + tolerance) | (heights.min(axis=1) >= high - tolerance)
    drift = abs(leaning) * np.ptp(heights, axis=1)
    is_side = (abs(leaning) < _PARALLEL_SINE) & (drift <= _LARGEST_DRIFT * (high - low))
    return is_side | is_end


def extrusion_axis(facets: SurfaceFacets) -> np.ndarray:
    """Return the unit vector with the best score or, of several such, the solid's longest.

    For a flat face it is the normal. A doubtful choice gives the warning `axis_assumed`.
    """
    directions = _trial_directions(facets)
    scores, lengths = np.zeros((2, len(directions)))
    for k, direction in enumerate(directions):
        heights = facets.corners @ direction
        leaning = facets.normals @ direction
        as_taper = _TAPER_WEIGHT * np.clip(1 - abs(leaning) / _TAPER_SINE, 0, 1)
        weights = np.where(prismatic_facets(heights, leaning), 1.0, as_taper)
        scores[k] = facets.areas @ weights / facets.areas.sum()
        lengths[k] = np.ptp(heights)
    is_flat = lengths < _FLAT * lengths.max()
    tied = np.flatnonzero(is_flat if is_flat.any() else scores > scores.max() - _EQUAL_SCORE)
    # Of lengths that are equal to six digits, the first is taken, so a cube is cut across z.
    best = tied[np.round(lengths[tied] / lengths.max(), 6).argmax()]
    _warn_if_doubtful(directions, scores, lengths, tied, best)
    return directions[best]


def _trial_directions(facets: SurfaceFacets) -> list[np.ndarray]:
    """Return distinct unit vectors that may be the axis, with z, y and x first."""
    _, normals, areas = facets
    # An end face's normal is the axis. Facets whose normals agree to three digits are one face.
    aligned = normals * np.sign(normals @ _GENERIC_DIRECTION)[:, None]
    face = np.unique(np.round(aligned, 3), axis=0, return_inverse=True)[1].ravel()
    largest_faces = np.argsort(-np.bincount(face, areas))[:_TRIED_FACES]
    face_normals = [areas[face == k] @ aligned[face == k] for k in largest_faces]
    # The side walls' normals have no component along the axis, so it is a principal direction of
    # all the normals, and also the cross product of two of them.
    principal_directions = np.linalg.eigh(normals.T * areas @ normals)[1].T
    largest = normals[np.argsort(-areas)[:_LARGEST_FACETS]]
    products = np.cross(largest[0], largest)
    longest_product = products[np.linalg.norm(products, axis=1).argmax()]

    directions: list[np.ndarray] = []
    for trial in (*np.eye(3)[::-1], *face_normals, *principal_directions, longest_product):
        length = np.linalg.norm(trial)
        if length > 0:
            sines = (np.linalg.norm(np.cross(trial / length, known)) for known in directions)
            if all(sine > _SAME_DIRECTION_SINE for sine in sines):
                directions.append(trial / length)
    return directions


def _warn_if_doubtful(
    directions: list[np.ndarray],
    scores: np.ndarray,
    lengths: np.ndarray,
    tied: np.ndarray,
    best: int,
) -> None:
    """Warn unless the direction `best` is clearly the axis. Those of `tied` score as well."""
    axis = format_direction(directions[best])
    rivals = [k for k in tied if abs(directions[k] @ directions[best]) < _OTHER_DIRECTION_COSINE]
    plausible_lengths = np.where(scores > LEAST_SCORE, lengths, 0)
    if scores[best] < LEAST_SCORE:
        message = f"The solid is no extrusion. It was cut across ({axis}); `plane` chooses the cut."
    elif (lengths[rivals] > _RIVAL_LENGTH * lengths[best]).any():
        message = (
            f"The solid could be extruded along several axes. The longest, ({axis}), was taken; "
            "`plane` chooses another."
        )
    elif plausible_lengths.max() > 2 * lengths[best] > 0:
        # A flat duct with a step or a taper is also a true prism, from side to side.
        longer = format_direction(directions[plausible_lengths.argmax()])
        message = (
            f"The solid was cut across ({axis}), along which it is extruded. It is longer along "
            f"({longer}), but its section changes that way. If that is the way of the flow, set "
            "`plane`."
        )
    else:
        return
    warn("axis_assumed", message)


def format_direction(direction: np.ndarray) -> str:
    return ", ".join(f"{round(component, 4) + 0:g}" for component in direction)
