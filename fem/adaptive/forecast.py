"""The order that a mesh will need, before it is solved on.

A forecast only steers the work. What an answer claims comes from `indicators.py`.
"""

import math

import numpy as np

from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners
from ductwise.fem.mesh.mesh import Mesh

# Elements per Dh² of area. Only the details of a wall make more.
USUAL_DENSITY = 50
# Beyond this ln(A/Dh²), a section only repeats its parts.
LONGEST = 3.0
_FACET_ENDS = np.array(FACETS)


def order_features(mesh: Mesh, duct: Duct, corners: Corners, tolerance: float) -> list[float]:
    """What the order that meets the tolerance is taken to be linear in; see `Tuning`."""
    areas = abs((mesh.spans[:, 0].conjugate() * mesh.spans[:, 1]).imag) / (2 * duct.area)
    is_wall = mesh.facet_edges >= 0
    if duct.wetted is not None:
        is_wall &= duct.wetted[mesh.facet_edges]
    on_wall = np.zeros(len(mesh.points))
    on_wall[mesh.triangles[:, _FACET_ENDS][is_wall]] = 1
    digits = -math.log10(tolerance) - 6
    slenderness = math.log(duct.area / duct.hydraulic_diameter**2)
    crowding = max(math.log(len(areas) / USUAL_DENSITY) - slenderness, 0.0)
    roughness = crowding and float(corners.strength.mean()) ** 0.5
    return [
        1.0,
        digits,
        float(areas.dot(on_wall[mesh.triangles].min(axis=1))),
        0.0 if mesh.powers is None else float(areas.dot(np.log(mesh.powers))),
        min(slenderness, LONGEST),
        1 / min(max(corners.exponent.min(), 0.5), MILDEST_GRADED),
        crowding * (1 - roughness),
        crowding * roughness * digits,
    ]
