"""The order that a mesh will need, before it is solved on.

A forecast only steers the work. What an answer claims comes from `indicators.py`.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.mesh.coarse import CoarseMesh
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners
from ductwise.fem.mesh.mesh import Mesh

# Elements per Dh² of area. Only the details of a wall make more.
USUAL_DENSITY = 50
# A mesh with more for each corner was asked to be fine, and does not owe that to its walls.
ELEMENTS_PER_CORNER = 12
# At this logarithm of the density over the usual one, a wall's teeth are too small to be felt.
FINEST_TEETH = 4.5
# Beyond this A/Dh², a section only repeats its parts.
LONGEST = 8.0
# Over Dh². A larger element is stretched along a gap, which does no harm.
LARGEST_ELEMENT = 0.4
# A tip's error goes as its radius to the first of these powers, over its exponent to the second.
BY_RADIUS, BY_EXPONENT = 3.5, 2.5
# Further than this many of its radii from a rod, the solution no longer feels its curvature.
LONGEST_REACH = 4.0
# One more order divides the error by about this much.
GAIN_PER_ORDER = 6.0
# Which vertices each facet has.
_FACET_ENDS = np.eye(3)[np.array(FACETS)].sum(axis=1)


class Features(NamedTuple):
    digits: float
    """Those of the tolerance beyond the sixth."""
    tips: float
    """The logarithm of the tips' errors, up to a factor."""
    sharpest: float
    """One over the lowest corner exponent."""
    size: float
    """The logarithm of a large element's area over Dh²."""
    slenderness: float
    """ln(A/Dh²), of the whole section."""
    spanning: float
    """The share of the area in elements that reach from wall to wall."""
    reach: float
    """The longest side of an element at a wall that bulges into the fluid, over its radius."""
    holes: float
    """1 if the fluid goes round any."""
    mild_detail: float
    """How far a detailed wall with mild corners crowds the mesh."""
    rough_detail: float
    """The same with strong corners, which tell from the third digit on."""


class OrderWeights(NamedTuple):
    """Corners, gaps and rods each ask for an order: a level, plus features times these weights.

    Their errors add up, so the highest of the three counts most. The last weights apply to all.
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
    rod_reach: float
    digits: float
    mild_detail: float
    rough_detail: float

    def order(self, of: Features) -> float:
        """With a fraction, to be rounded up."""
        corners = self.corners + self.corner_tips * of.tips + self.corner_sharpest * of.sharpest
        corners += self.corner_size * of.size + self.corner_slenderness * of.slenderness
        corners += self.corner_holes * of.holes
        gaps = self.gaps + self.gap_spanning * of.spanning + self.gap_size * of.size
        gaps += self.gap_slenderness * of.slenderness
        rods = self.rods + self.rod_reach * of.reach
        errors = GAIN_PER_ORDER**corners + GAIN_PER_ORDER**gaps + GAIN_PER_ORDER**rods
        detail = self.mild_detail * of.mild_detail + self.rough_detail * of.rough_detail
        return math.log(errors, GAIN_PER_ORDER) + self.digits * of.digits + detail


def order_features(
    mesh: Mesh, coarse: CoarseMesh, duct: Duct, corners: Corners, tolerance: float
) -> Features:
    diameter, digits = duct.hydraulic_diameter, -math.log10(tolerance) - 6
    extent = duct.area / diameter**2
    areas = abs((mesh.spans[:, 0].conjugate() * mesh.spans[:, 1]).imag) / (2 * diameter**2)
    typical = np.minimum(areas, LARGEST_ELEMENT)
    is_wall = mesh.facet_edges >= 0
    if duct.wetted is not None:
        is_wall &= duct.wetted[mesh.facet_edges]
    on_wall = np.bincount(mesh.triangles.ravel(), is_wall.dot(_FACET_ENDS).ravel()) > 0
    first, second, third = on_wall[mesh.triangles.T]
    in_tips = 0.0
    if mesh.powers is not None:
        tips = (mesh.powers > 1).nonzero()[0]
        radii, exponents = abs(mesh.spans[tips]), corners.exponent[mesh.triangles[tips, 0]]
        in_tips = (np.maximum(*radii.T) ** BY_RADIUS).dot(exponents**-BY_EXPONENT)
    crowding = max(math.log(len(areas) / (USUAL_DENSITY * extent)), 0.0)
    roughness = crowding and math.sqrt(corners.strength.mean())
    by_corners = min(ELEMENTS_PER_CORNER * len(corners.exponent) / len(areas), 1.0) ** 2
    felt = max(min(crowding, 1.0, (FINEST_TEETH - crowding) / 2), 0.0)
    return Features(
        digits=digits,
        tips=math.log(in_tips / diameter**BY_RADIUS / extent + 1e-4),
        sharpest=1 / min(max(min(corners.exponent.tolist()), 0.5), MILDEST_GRADED),
        size=math.log(areas.dot(typical * typical) / extent) / 2,
        slenderness=math.log(min(extent / duct.share, LONGEST)),
        spanning=float(areas.dot(first & second & third)) / extent,
        reach=min(_reach(mesh, coarse), LONGEST_REACH),
        holes=float(len(duct.section.outline.loops) > 1),
        mild_detail=crowding * (1 - roughness),
        rough_detail=by_corners * felt * roughness**2 * max(1 + digits / 3, 0.0),
    )


def _reach(mesh: Mesh, coarse: CoarseMesh) -> float:
    walls = [coarse.walls[side] for side in mesh.blending.sides] if mesh.blending else []
    curvatures = [cmath.phase(w.leaving / w.arriving) / abs(w.end - w.start) for w in walls]
    if max(curvatures, default=0) <= 0:
        return 0.0
    first, second = mesh.spans[mesh.curved].T
    longest = abs(np.array([first, second, second - first])).max(axis=0)
    return float((np.array([*curvatures, 0])[mesh.curved_by.T] * longest).max())
