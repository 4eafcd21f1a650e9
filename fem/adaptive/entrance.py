"""The mesh and the order for the thermal entrance."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.order_comparison import compare_orders
from ductwise.fem.arrays import Flags, Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.wall_layers import SPARING_GROWTH, first_depth, grade_walls
from ductwise.fem.mesh.wall_strips import WIDEST_ENDED, WIDEST_TURNED, add_wall_strips
from ductwise.fem.problems.entrance import NusseltCurves, entrance_curves

# What comparing orders cannot see: the corners' last layers.
UNSEEN_ERROR = 1.5e-4
FEWEST_ELEMENTS = 10
# The exponent of a corner of 15°, and the size of each layer in a sharper one over the last.
SLIVER, SLIVER_RATIO = 12.0, 0.33
# The first layer over the mean boundary layer, which is thinner where the wall shear is high.
FIRST_LAYER = 0.5
# From one layer to the next.
GROWTH = 3.2
# A corner is graded if it is this strong: about 18° off a straight wall.
MARKED_CORNER = 0.1
# In radians. A sharper corner is filled by the boundary layer, and needs layers of its own.
SHARPEST_CUT = 0.8
# Over Dh. A corner between shorter sides has too thin a strip to be graded in it.
SHORTEST_CUT_SIDE = 0.05
# Over the boundary layer's thickness. A corner between shorter sides is mere roughness.
ROUGHNESS = 2.0
# The nearest cut to a corner that juts into the fluid: over Dh, and at most over the first layer.
JUTTING_CUT, JUTTING_LAYERS = 0.02, 4.0
# In a corner the wall shear falls as r, so the boundary layer meets it at about this × x*^¼ × Dh.
RECESSED_CUT = 2.5
# The first of these sequences of orders that the limit on unknowns allows is used.
ORDERS = (3, 5, 6, 8, 10), (3, 4), (2, 3)
# What one more order divides the error by, cautiously: 4 to 5 is typical.
GAIN = 3.2
# The part of the error that the sums of exponentials and the power law at the inlet may take.
INLET_ERROR = 2e-4
# With a corner below this angle, in radians, the length average starts this much nearer the inlet.
SHARP_CORNER, NEARER_IF_SHARP = 0.35, 6.0


@dataclass(frozen=True)
class Entrance:
    curves: dict[str, NusseltCurves]
    errors: dict[str, float]
    space: Space


def solve_entrance(duct: Duct, x_star: Reals, tolerance: float) -> Entrance:
    first = min(float(x_star.min()), 1e-3)
    # The length average starts here. Before it a power law stands in, which is the better the
    # thinner the boundary layer is.
    nearest = first / (8 * max(first / 1e-6, 1) ** (1 / 3))
    sector = duct.smallest_sector(tolerance)
    plan = Discretisation(sector, UNSEEN_ERROR / 3, FEWEST_ELEMENTS)
    # Slivers and cusps are filled early, and keep Nu from a power law until nearer the inlet.
    if min(duct.section.outline.angles) < SHARP_CORNER:
        nearest /= NEARER_IF_SHARP
    entrance, inlet_error = _solve_from(plan, nearest, x_star, tolerance)
    if 0 < max(entrance.errors.values()) - tolerance < inlet_error - 0.3 * INLET_ERROR:
        with suppress(InputError):
            nearer = nearest * max(0.3 * INLET_ERROR / inlet_error, 0.01)
            second, _ = _solve_from(plan, nearer, x_star, tolerance)
            return min(entrance, second, key=lambda found: max(found.errors.values()))
    return entrance


def _solve_from(
    plan: Discretisation, nearest: float, x_star: Reals, tolerance: float
) -> tuple[Entrance, float]:
    """The curves, and the largest part of an error that no order would remove."""
    limit, mesh = current_limits().max_unknowns, _layered_mesh(plan, nearest, GROWTH)
    if mesh.unknowns(ORDERS[-1][1]) > limit:
        mesh = _layered_mesh(plan, nearest, SPARING_GROWTH)

    def solve(space: Space) -> tuple[tuple[dict[str, NusseltCurves], dict[str, float]], Reals]:
        curves, errors = entrance_curves(plan.duct, space, x_star, nearest)
        figures = [[c.local, c.mean, c.mean_by_temperature] for c in curves.values()]
        return (curves, errors), np.array(figures)

    def aim(result: tuple[dict[str, NusseltCurves], dict[str, float]]) -> float:
        left = tolerance - UNSEEN_ERROR - plan.wall_error - max(result[1].values())
        return max(left, INLET_ERROR)

    orders = next((own for own in ORDERS if mesh.unknowns(own[1]) <= limit), ORDERS[-1])
    space, (curves, own), change = compare_orders(mesh, orders, limit, aim, solve, GAIN)
    errors = change.max(axis=(1, 2)) + plan.wall_error + UNSEEN_ERROR + list(own.values())
    return Entrance(curves, dict(zip(curves, errors.tolist(), strict=True)), space), max(
        own.values()
    )


def _layered_mesh(plan: Discretisation, nearest: float, growth: float) -> Mesh:
    """The mesh that holds the boundary layer from x* = `nearest` on."""
    duct, corners = plan.duct, plan.corners
    diameter = duct.hydraulic_diameter
    slip = 8 * duct.slip_length / diameter
    thickness = first_depth(diameter, nearest, slip / (1 + slip))
    # The boundary layer thickens toward a corner, where the flow is slow, and fills a sharp one.
    sharpness = np.log(np.clip(corners.exponent / 2.5, 1, 10))
    needed = 1.7 * math.ceil(math.log(0.15 * diameter / thickness, 30)) + 1.5 * sharpness
    is_marked = corners.strength > MARKED_CORNER
    sides = _sides_at_corners(plan)
    is_cut = is_marked & (plan.blending is None) & _suits_a_strip(duct)
    is_cut &= sides.min(axis=0) > SHORTEST_CUT_SIDE * diameter
    # The teeth of a rough wall lie within the boundary layer, which does not see their corners.
    is_marked &= sides.max(axis=0) > ROUGHNESS * thickness
    depths = np.maximum(plan.corner_plan.depths, is_marked * needed) * ~is_cut
    layers = plan.corner_plan.entrance_layers(depths, plan.order, SLIVER, SLIVER_RATIO)
    grading, depth = Grading(plan.coarse), FIRST_LAYER * thickness
    grading.grade_corners(layers)
    is_heated = duct.heated.tolist().__getitem__
    if plan.blending:
        grade_walls(grading, is_heated, depth, growth)
    else:
        jutting = min(JUTTING_CUT * diameter, JUTTING_LAYERS * depth)
        recessed = RECESSED_CUT * diameter * nearest**0.25
        cuts = np.where(corners.exponent < 1, jutting, recessed).tolist()
        chosen = {corner: cuts[corner] for corner in is_cut.nonzero()[0].tolist()}
        add_wall_strips(grading, is_heated, depth, growth, chosen)
    return grading.mesh(plan.blending)


def _sides_at_corners(plan: Discretisation) -> Reals:
    """(2, corners): the lengths of the coarse mesh's two wall sides at each."""
    coarse, count = plan.coarse, len(plan.corners.exponent)
    points = np.array(coarse.points)
    ends = [[end[k] for k in range(count)] for end in (coarse.following, coarse.previous)]
    return abs(points[np.array(ends)] - points[:count])


def _suits_a_strip(duct: Duct) -> Flags:
    """The corners whose angle lets cuts across a wall's strip grade them, in place of layers."""
    outline = duct.section.outline
    is_heated = duct.heated[[piece.edge for piece in outline.pieces]].astype(int)
    widest = np.array([0.0, WIDEST_ENDED, WIDEST_TURNED])[is_heated + is_heated[outline.previous]]
    angles = np.array(outline.angles)
    return (angles > SHARPEST_CUT) & (angles < widest)
