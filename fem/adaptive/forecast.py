"""Forecasts the order that a mesh will need, before anything is solved on it.

The formula is our own, and its weights in `tuning.py` are fitted. A forecast only steers the work.
What an answer claims of its error comes from `indicators.py`.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Flags
from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.mesh.coarse import CoarseMesh
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners
from ductwise.fem.mesh.mesh import Mesh

# A mesh has up to this many elements in an area of Dh². Only the details of a wall make more.
USUAL_DENSITY = 50
# A mesh with more elements per corner was asked to be fine, and does not owe that to its walls.
ELEMENTS_PER_CORNER = 12
# At this logarithm of the density over the usual one, a wall's teeth are too small to be felt.
FINEST_TEETH = 4.5
# Beyond this A/Dh², a section only repeats its parts.
MAX_SLENDERNESS = 8.0
# An element with a larger area over Dh² is stretched along a gap, which does no harm.
LARGEST_ELEMENT = 0.4
# A tip's error goes as its radius to the first of these powers, over its exponent to the second.
TIP_RADIUS_POWER, TIP_EXPONENT_POWER = 3.5, 2.5
# This is added to the tips' errors, so that a mesh without tips has a finite logarithm of them.
LEAST_TIP_ERROR = 1e-4
# Further than this many of its radii from a rod, the solution no longer feels its curvature.
ROD_RANGE = 4.0
# One more order divides the error by about this much.
GAIN_PER_ORDER = 6.0
# Each row has ones at the two vertices of one facet.
_FACET_ENDS = np.eye(3)[np.array(FACETS)].sum(axis=1)


class MeshFeatures(NamedTuple):
    """The measures of a mesh and a tolerance on which the needed order depends."""

    digits: float
    """The digits of the tolerance beyond the sixth."""
    tips: float
    """The logarithm of the tips' errors, up to a factor."""
    sharpest: float
    """One over the lowest corner exponent."""
    size: float
    """The logarithm of a large element's area over Dh²."""
    slenderness: float
    """ln(A/Dh²) of the whole section."""
    spanning: float
    """The share of the area in elements whose vertices all lie on walls."""
    size_at_rods: float
    """The longest side of an element at a wall that bulges into the fluid, over its radius."""
    holes: float
    """1 if the fluid goes round any hole, and else 0."""
    mild_detail: float
    """How far a detailed wall with mild corners crowds the mesh."""
    rough_detail: float
    """How far a detailed wall with strong corners does so. That matters from the third digit on."""


class OrderWeights(NamedTuple):
    """The coefficients of the forecast. Each multiplies the feature that its name ends in.

    `corners`, `gaps` and `rods` are the constant terms of the three orders that those ask for.
    """

    corners: float
    corner_tips: float
    corner_sharpest: float
    corner_size: float
    corner_slenderness: float
    corner_holes: float
    gaps: float
    gap_spanning: float
    gap_size: float
    gap_slenderness: float
    rods: float
    size_at_rods: float
    digits: float
    mild_detail: float
    rough_detail: float

    def order(self, mesh: MeshFeatures) -> float:
        """Return the forecast order, with a fraction that is to be rounded up.

        Corners, gaps and rods each ask for an order that is linear in their features. Their errors
        add up, so the highest counts most. With g the gain per order:

            order = log_g(g^corners + g^gaps + g^rods) + the terms in digits and detail
        """
        corners = self.corners + self.corner_tips * mesh.tips + self.corner_sharpest * mesh.sharpest
        corners += self.corner_size * mesh.size + self.corner_slenderness * mesh.slenderness
        corners += self.corner_holes * mesh.holes
        gaps = self.gaps + self.gap_spanning * mesh.spanning + self.gap_size * mesh.size
        gaps += self.gap_slenderness * mesh.slenderness
        rods = self.rods + self.size_at_rods * mesh.size_at_rods
        errors = GAIN_PER_ORDER**corners + GAIN_PER_ORDER**gaps + GAIN_PER_ORDER**rods
        detail = self.mild_detail * mesh.mild_detail + self.rough_detail * mesh.rough_detail
        return math.log(errors, GAIN_PER_ORDER) + self.digits * mesh.digits + detail


def mesh_features(
    mesh: Mesh, coarse: CoarseMesh, duct: Duct, corners: Corners, tolerance: float
) -> MeshFeatures:
    """Measure a graded mesh, which was cut from the `coarse` one."""
    diameter = duct.hydraulic_diameter
    digits = -math.log10(tolerance) - 6
    # Areas are over Dh² here.
    total_area = duct.area / diameter**2
    areas = abs((mesh.spans[:, 0].conjugate() * mesh.spans[:, 1]).imag) / (2 * diameter**2)
    capped_areas = np.minimum(areas, LARGEST_ELEMENT)
    tip_errors = _tip_errors(mesh, corners) / diameter**TIP_RADIUS_POWER / total_area

    crowding = max(math.log(len(areas) / (USUAL_DENSITY * total_area)), 0.0)
    roughness = math.sqrt(corners.strength.mean()) if crowding else 0.0
    due_to_corners = min(ELEMENTS_PER_CORNER * len(corners.exponent) / len(areas), 1.0) ** 2
    felt_crowding = max(min(crowding, 1.0, (FINEST_TEETH - crowding) / 2), 0.0)
    return MeshFeatures(
        digits=digits,
        tips=math.log(tip_errors + LEAST_TIP_ERROR),
        sharpest=1 / min(max(min(corners.exponent.tolist()), 0.5), MILDEST_GRADED),
        size=math.log(areas.dot(capped_areas * capped_areas) / total_area) / 2,
        slenderness=math.log(min(total_area / duct.share, MAX_SLENDERNESS)),
        spanning=float(areas.dot(_spans_a_gap(mesh, duct))) / total_area,
        size_at_rods=min(_size_at_rods(mesh, coarse), ROD_RANGE),
        holes=1.0 if len(duct.section.outline.loops) > 1 else 0.0,
        mild_detail=crowding * (1 - roughness),
        rough_detail=due_to_corners * felt_crowding * roughness**2 * max(1 + digits / 3, 0.0),
    )


def _spans_a_gap(mesh: Mesh, duct: Duct) -> Flags:
    """Flag the elements whose three vertices all lie on walls."""
    is_wall = mesh.facet_edges >= 0
    if duct.wetted is not None:
        is_wall &= duct.wetted[mesh.facet_edges]
    on_wall = np.bincount(mesh.triangles.ravel(), is_wall.dot(_FACET_ENDS).ravel()) > 0
    first, second, third = on_wall[mesh.triangles.T]
    return first & second & third


def _tip_errors(mesh: Mesh, corners: Corners) -> float:
    """Return the sum of the tips' expected errors, up to a factor."""
    if mesh.powers is None:
        return 0.0
    tips = (mesh.powers > 1).nonzero()[0]
    radii = np.maximum(*abs(mesh.spans[tips]).T)
    exponents = corners.exponent[mesh.triangles[tips, 0]]
    return (radii**TIP_RADIUS_POWER).dot(exponents**-TIP_EXPONENT_POWER)


def _size_at_rods(mesh: Mesh, coarse: CoarseMesh) -> float:
    """Return `MeshFeatures.size_at_rods`, or 0 if no wall bulges into the fluid."""
    walls = [coarse.walls[side] for side in mesh.blending.sides] if mesh.blending else []
    curvatures = [cmath.phase(w.leaving / w.arriving) / abs(w.end - w.start) for w in walls]
    if max(curvatures, default=0) <= 0:
        return 0.0
    first, second = mesh.spans[mesh.curved].T
    longest_sides = abs(np.array([first, second, second - first])).max(axis=0)
    # `curved_by` is padded with -1, which picks the zero at the end.
    return float((np.array([*curvatures, 0])[mesh.curved_by.T] * longest_sides).max())
