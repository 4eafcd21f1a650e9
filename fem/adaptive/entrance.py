"""The mesh and the order for the thermal entrance under a developed velocity.

The error estimate is of the largest relative error along each wall condition's curves. It is the
sum of what comparing two orders shows, the misfit of curved walls, a fixed allowance for the
corners, and the algebraic errors of `problems/entrance.py`. The rules for the mesh are our own.
"""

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
from ductwise.fem.mesh.wall_strips import (
    WIDEST_CORNER_AT_STRIP_END,
    WIDEST_CORNER_WITHIN_STRIP,
    add_wall_strips,
)
from ductwise.fem.problems.entrance import EntranceCurves, NusseltCurves, entrance_curves

# Comparing orders cannot see this much error, which lies in the corners' last layers.
UNSEEN_ERROR = 1.5e-4
# The first of these sequences of orders that the limit on unknowns allows is used.
ORDER_SEQUENCES = (3, 5, 6, 8, 10), (3, 4), (2, 3)
# One more order is taken to divide the error by this. That is cautious, as 4 to 5 is typical.
GAIN_PER_ORDER = 3.2
# The sums of exponentials and the power law at the inlet may take this much of the error.
INLET_ERROR = 2e-4
# A second attempt from nearer the inlet aims at this error of theirs,
SECOND_INLET_ERROR = 0.3 * INLET_ERROR
# but starts no nearer than this fraction of the first attempt's distance.
NEAREST_SECOND_START = 0.01

# The curves are resolved from at most this x*, whatever positions are asked for.
LATEST_FIRST_POSITION = 1e-3
# The length average starts this many times nearer to the inlet than a first position of up to this
# x*. For later ones the factor grows as the boundary layer's thickness does.
HEAD_START, HEAD_START_UP_TO = 8, 1e-6
# With a corner below this angle, in radians, it starts this many times nearer again.
SHARP_CORNER, NEARER_IF_SHARP = 0.35, 6.0

# No coarse triangle is larger than the area over this.
FEWEST_ELEMENTS = 10
# The first layer is this fraction of the mean boundary layer, which is thinner at a high shear.
FIRST_LAYER = 0.5
# Each layer along a wall is this many times as deep as the one before.
GROWTH = 3.2
# A corner is graded deeper by this logarithm for each such ratio, or part of it, by which the
# boundary layer is thinner than this fraction of Dh.
CORNER_DEPTH_STEP, THINNING_RATIO, THICK_LAYER = 1.7, 30, 0.15
# This is the exponent of a corner of 15°. In a sharper one each layer is this fraction of the last.
SLIVER_EXPONENT, SLIVER_RATIO = 12.0, 0.33
# A corner between sides shorter than this many boundary layers is mere roughness.
ROUGHNESS = 2.0
# A corner sharper than this, in radians, is filled by the boundary layer, and needs its own layers.
SHARPEST_CUT = 0.8
# A corner between sides shorter than this fraction of Dh has too thin a strip to be graded in it.
SHORTEST_CUT_SIDE = 0.05
# The nearest cut to a re-entrant corner is within this fraction of Dh, and this many first layers.
REENTRANT_CUT, REENTRANT_CUT_LAYERS = 0.02, 4.0
# In a convex corner the wall shear falls as r, so the boundary layers meet at about this·x*^¼·Dh.
CONVEX_CUT = 2.5


@dataclass(frozen=True)
class EntranceSolution:
    """The Nusselt curves of T, H1 and H2, the relative error of each, and the last space used."""

    curves: dict[str, NusseltCurves]
    errors: dict[str, float]
    space: Space


def solve_entrance(duct: Duct, x_star: Reals, tolerance: float) -> EntranceSolution:
    """Return the Nusselt numbers at the positions x*, to a relative `tolerance` if possible."""
    first = min(float(x_star.min()), LATEST_FIRST_POSITION)
    # The length average starts here. Before it a power law stands in, which is the better the
    # thinner the boundary layer is.
    nearest = first / (HEAD_START * max(first / HEAD_START_UP_TO, 1) ** (1 / 3))
    # Slivers and cusps are filled early, and keep Nu from a power law until nearer the inlet.
    if min(duct.section.outline.angles) < SHARP_CORNER:
        nearest /= NEARER_IF_SHARP
    plan = Discretisation(duct.smallest_sector(tolerance), UNSEEN_ERROR / 3, FEWEST_ELEMENTS)
    solution, inlet_error = _solve_from(plan, nearest, x_star, tolerance)
    # A second attempt is made only where a better power law would meet the tolerance.
    excess = max(solution.errors.values()) - tolerance
    if 0 < excess < inlet_error - SECOND_INLET_ERROR:
        with suppress(InputError):
            nearer = nearest * max(SECOND_INLET_ERROR / inlet_error, NEAREST_SECOND_START)
            second, _ = _solve_from(plan, nearer, x_star, tolerance)
            return min(solution, second, key=lambda each: max(each.errors.values()))
    return solution


def _solve_from(
    plan: Discretisation, nearest: float, x_star: Reals, tolerance: float
) -> tuple[EntranceSolution, float]:
    """Solve with the inlet resolved from x* = `nearest`. Return the algebraic error too."""
    limit = current_limits().max_unknowns
    mesh = _layered_mesh(plan, nearest, GROWTH)
    # A sequence can be used if its second order is within the limit.
    if mesh.unknowns(ORDER_SEQUENCES[-1][1]) > limit:
        mesh = _layered_mesh(plan, nearest, SPARING_GROWTH)
    usable = (orders for orders in ORDER_SEQUENCES if mesh.unknowns(orders[1]) <= limit)
    orders = next(usable, ORDER_SEQUENCES[-1])

    def solve(space: Space) -> tuple[EntranceCurves, Reals]:
        result = entrance_curves(plan.duct, space, x_star, nearest)
        values = [[c.local, c.mean, c.mean_by_temperature] for c in result.curves.values()]
        return result, np.array(values)

    def tolerance_for(result: EntranceCurves) -> float:
        left = tolerance - UNSEEN_ERROR - plan.wall_error - max(result.algebraic_errors.values())
        return max(left, INLET_ERROR)

    space, result, order_errors = compare_orders(
        mesh, orders, limit, tolerance_for, solve, GAIN_PER_ORDER
    )
    algebraic_errors = list(result.algebraic_errors.values())
    totals = order_errors.max(axis=(1, 2)) + plan.wall_error + UNSEEN_ERROR + algebraic_errors
    errors = dict(zip(result.curves, totals.tolist(), strict=True))
    return EntranceSolution(result.curves, errors, space), max(algebraic_errors)


def _layered_mesh(plan: Discretisation, nearest: float, growth: float) -> Mesh:
    """Return a mesh that resolves the thermal boundary layer from x* = `nearest` on.

    Curved sections get layers that are cut from the coarse triangles. Straight ones get a strip of
    layers along the heated walls, and cuts across that strip grade those corners that allow it.
    """
    duct, corner_plan = plan.duct, plan.corner_plan
    diameter = duct.hydraulic_diameter
    # In a tube the velocity at the wall is 8·ℓ_s/(Dh + 8·ℓ_s).
    slip = 8 * duct.slip_length / diameter
    thickness = first_depth(diameter, nearest, slip / (1 + slip))
    first_layer = FIRST_LAYER * thickness

    sides = _sides_at_corners(plan)
    is_marked = corner_plan.is_marked()
    is_cut = is_marked & (plan.blending is None) & _suits_a_strip(duct)
    is_cut &= sides.min(axis=0) > SHORTEST_CUT_SIDE * diameter
    # The teeth of a rough wall lie within the boundary layer, which does not see their corners.
    is_graded = is_marked & (sides.max(axis=0) > ROUGHNESS * thickness)
    # The boundary layer thickens toward a corner, where the flow is slow, and fills a sharp one.
    steps = math.ceil(math.log(THICK_LAYER * diameter / thickness, THINNING_RATIO))
    needed = CORNER_DEPTH_STEP * steps + corner_plan.extra_depth_if_sharp()
    depths = np.maximum(corner_plan.depths, np.where(is_graded, needed, 0.0))
    depths[is_cut] = 0
    layers = corner_plan.entrance_layers(depths, plan.order, SLIVER_EXPONENT, SLIVER_RATIO)

    grading = Grading(plan.coarse)
    grading.grade_corners(layers)
    is_heated = duct.heated.tolist().__getitem__
    if plan.blending:
        grade_walls(grading, is_heated, first_layer, growth)
    else:
        reentrant = min(REENTRANT_CUT * diameter, REENTRANT_CUT_LAYERS * first_layer)
        convex = CONVEX_CUT * diameter * nearest**0.25
        cuts = np.where(plan.corners.exponent < 1, reentrant, convex).tolist()
        nearest_cuts = {corner: cuts[corner] for corner in is_cut.nonzero()[0].tolist()}
        add_wall_strips(grading, is_heated, first_layer, growth, nearest_cuts)
    return grading.mesh(plan.blending)


def _sides_at_corners(plan: Discretisation) -> Reals:
    """Return the lengths of the coarse mesh's two wall sides at each corner, (2, corners)."""
    coarse, count = plan.coarse, len(plan.corners.exponent)
    points = np.array(coarse.points)
    ends = [[end[k] for k in range(count)] for end in (coarse.following, coarse.previous)]
    return abs(points[np.array(ends)] - points[:count])


def _suits_a_strip(duct: Duct) -> Flags:
    """Flag the corners whose angle lets cuts across a wall's strip stand in for layers."""
    outline = duct.section.outline
    heated_after = duct.heated[[piece.edge for piece in outline.pieces]]
    heated_before = heated_after[outline.previous]
    # A strip turns a corner between two heated walls, and ends at one that has only one.
    widest = np.where(
        heated_after & heated_before, WIDEST_CORNER_WITHIN_STRIP, WIDEST_CORNER_AT_STRIP_END
    )
    angles = np.array(outline.angles)
    return (heated_after | heated_before) & (angles > SHARPEST_CUT) & (angles < widest)
