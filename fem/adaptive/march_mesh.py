"""The mesh of a march, which has thin layers along all walls, and the limit on its size.

The depths and the thresholds in this module are our own rules.
"""

import math

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.wall_layers import GROWTH, SPARING_GROWTH, first_depth, grade_walls
from ductwise.fem.mesh.wall_strips import add_wall_strips
from ductwise.fem.problems.transport import Transport

# The mesh follows the walls, and grades their corners, as for this error in developed flow.
MESH_TOLERANCE = 2e-3
# No coarse triangle is larger than a whole section's area over this.
FEWEST_ELEMENTS = 8
# Over Dh, the first layer of elements is this many times √x⁺ deep, where Blasius's layer is five.
BLASIUS_DEPTH = 3.0
# Unsymmetric factors of whole elements are large, so a march gets this share of the limit.
UNKNOWNS_SHARE = 0.3
LOWEST_ORDER = 2
# In a right-angled corner the elements are smaller by a factor whose logarithm is about this.
CORNER_DEPTH = 1.5
# Corners between sides shorter than this fraction of Dh are a wall's roughness, and get no layers.
ROUGHNESS = 0.01
# In a corner sharper than this, in radians, each layer is this fraction of the last.
SHARP_ANGLE, SHARP_RATIO = 0.7, 0.4
# Strips along the walls save elements but serve corners less well, so they take a mesh this large.
MANY_VERTICES = 60


def layer_depth(x_plus: float, prandtl: float, uniform_inlet: bool) -> float:
    """Return the depth over Dh of the first elements that resolve the boundary layers at x⁺.

    A thermal layer grows as (x⁺/Pr)^⅓ under a developed velocity (Lévêque, 1928). Behind a uniform
    inlet the velocity's layer grows as √x⁺, and above Pr = 1 the thermal one is thinner by Pr^⅓.
    """
    depth = first_depth(diameter=1.0, x_star=x_plus / prandtl)
    if not uniform_inlet:
        return depth
    return min(depth, BLASIUS_DEPTH * math.sqrt(x_plus) / max(prandtl, 1) ** (1 / 3))


def layered_mesh(duct: Duct, depth: float) -> tuple[Mesh, float]:
    """Return a mesh whose first layers are `depth`·Dh deep, and the error of its curved walls.

    Where the limit on unknowns leaves no room, the layers grow faster and so are fewer.
    """
    plan = Discretisation(duct, MESH_TOLERANCE, FEWEST_ELEMENTS * duct.share**0.5)
    mesh = _with_layers(plan, depth, GROWTH)
    if not is_within_limit(mesh, LOWEST_ORDER):
        mesh = _with_layers(plan, depth, SPARING_GROWTH)
    return mesh, plan.wall_error


def _with_layers(plan: Discretisation, depth: float, growth: float) -> Mesh:
    """Grade the corners, and lay layers along the walls that thicken by the factor `growth`."""
    duct, corner_plan = plan.duct, plan.corner_plan
    # The flow is slow in a corner, so the boundary layers are thicker there, and change along the
    # wall.
    is_graded = corner_plan.is_marked() & (np.array(corner_plan.side_lengths) > ROUGHNESS)
    needed = np.where(is_graded, CORNER_DEPTH + corner_plan.extra_depth_if_sharp(), 0.0)
    depths = np.maximum(corner_plan.depths, needed)
    layers = corner_plan.entrance_layers(depths, plan.order, math.pi / SHARP_ANGLE, SHARP_RATIO)
    grading = Grading(plan.coarse)
    grading.grade_corners(layers)
    is_wall = duct.walls.tolist().__getitem__
    first_layer = depth * duct.hydraulic_diameter
    if plan.blending or len(plan.coarse.points) < MANY_VERTICES:
        grade_walls(grading, is_wall, first_layer, growth)
    else:
        add_wall_strips(grading, is_wall, first_layer, growth, {})
    return grading.mesh(plan.blending)


def approximate_unknowns(mesh: Mesh, order: int) -> float:
    """Return roughly how many unknowns one field has on this mesh: order²/2 for each element."""
    return len(mesh.vertices) * order**2 / 2


def is_within_limit(mesh: Mesh, order: int) -> bool:
    """Return whether a march of this order stays within its share of the limit on unknowns."""
    return approximate_unknowns(mesh, order) <= UNKNOWNS_SHARE * current_limits().max_unknowns


def transport_on(duct: Duct, mesh: Mesh, order: int) -> Transport:
    """Return the assembler for marches of this order on a mesh, or refuse it as too large."""
    if not is_within_limit(mesh, order):
        raise InputError(
            "too_many_unknowns",
            f"Marching this section would take {approximate_unknowns(mesh, order):.0f} unknowns, "
            "more than its share of the limit. Simplify the section, or raise "
            "DUCTWISE_MAX_UNKNOWNS.",
        )
    return Transport(Space(mesh, order), duct.hydraulic_diameter)
