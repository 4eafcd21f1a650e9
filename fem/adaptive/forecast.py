"""The order that a mesh will need, before it is solved on.

A forecast only steers the work. What an answer claims comes from `indicators.py`.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.triangulation import Triangulation

# Elements per Dh² of area. Only the details of a wall make more.
USUAL_DENSITY = 50
# Beyond this A/Dh², a section only repeats its parts.
LONGEST = 8.0
# Over Dh². A larger element is stretched along a gap, which does no harm.
LARGEST_ELEMENT = 0.4
# Per Dh² of area. More re-entrant corners are a wall's roughness.
MOST_JUTTING = 4.0
# Which vertices each facet has.
_FACET_ENDS = np.eye(3)[np.array(FACETS)].sum(axis=1)


class Features(NamedTuple):
    """What the order that just meets the tolerance is taken to be linear in; or their weights."""

    level: float
    digits: float
    """Those of the tolerance beyond the sixth."""
    spanning: float
    """The share of the area in elements that reach from wall to wall."""
    tips: float
    """That in tips, times the logarithm of their power."""
    size: float
    """The logarithm of a large element's area over Dh²."""
    slenderness: float
    """ln(A/Dh²), of the whole section."""
    sharpest: float
    """One over the lowest corner exponent."""
    jutting: float
    """The root of the strength of the re-entrant corners, per Dh² of area."""
    bulge: float
    """The largest angle through which a wall that bulges into the fluid turns on one element."""
    holes: float
    """1 if the fluid goes round any."""
    mild_detail: float
    """How far a detailed wall with mild corners crowds the mesh."""
    rough_detail: float
    """The same with strong corners, times `digits`."""


def order_features(
    mesh: Mesh, coarse: Triangulation, duct: Duct, corners: Corners, tolerance: float
) -> Features:
    square, digits = duct.hydraulic_diameter**2, -math.log10(tolerance) - 6
    extent = duct.area / square
    areas = abs((mesh.spans[:, 0].conjugate() * mesh.spans[:, 1]).imag) / (2 * square)
    typical = np.minimum(areas, LARGEST_ELEMENT)
    is_wall = mesh.facet_edges >= 0
    if duct.wetted is not None:
        is_wall &= duct.wetted[mesh.facet_edges]
    on_wall = np.bincount(mesh.triangles.ravel(), is_wall.dot(_FACET_ENDS).ravel()) > 0
    first, second, third = on_wall[mesh.triangles.T]
    strengths, exponents = corners.strength.tolist(), corners.exponent.tolist()
    jutting = sum(own for own, exponent in zip(strengths, exponents, strict=True) if exponent < 1)
    turns = [p.leaving * p.arriving.conjugate() for p in coarse.walls.values() if p.curved]
    crowding = max(math.log(len(areas) / (USUAL_DENSITY * extent)), 0.0)
    roughness = math.sqrt(sum(strengths) / len(strengths))
    return Features(
        level=1.0,
        digits=digits,
        spanning=float(areas.dot(first & second & third)) / extent,
        tips=0.0 if mesh.powers is None else float(areas.dot(np.log(mesh.powers))) / extent,
        size=math.log(float(areas.dot(typical * typical)) / extent) / 2,
        slenderness=math.log(min(extent / duct.share, LONGEST)),
        sharpest=1 / min(max(min(exponents), 0.5), MILDEST_GRADED),
        jutting=math.sqrt(min(jutting / extent, MOST_JUTTING)),
        bulge=max([0.0, *map(cmath.phase, turns)]),
        holes=float(len(duct.section.outline.loops) > 1),
        mild_detail=crowding * (1 - roughness),
        rough_detail=crowding * roughness * digits,
    )
