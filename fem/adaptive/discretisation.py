"""A choice of coarse mesh, corner treatment and order: the first guess, and each better one.

The rules in this module are our own. They decide how soon an answer comes. What its error is said
to be comes from `indicators.py`, and from `Discretisation.wall_error`.
"""

import math
from contextlib import suppress

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.adaptive.corner_plan import CornerPlan
from ductwise.fem.adaptive.forecast import GAIN_PER_ORDER, MeshFeatures, mesh_features
from ductwise.fem.adaptive.tuning import WITH_LAYERS, WITH_TIPS, Tuning
from ductwise.fem.arrays import Flags, Indices, Reals, scatter
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import InvertedElement, Space
from ductwise.fem.mesh.blending import Blending
from ductwise.fem.mesh.coarse import SHORTEST, CoarseMesh
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners, error_threshold
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh

MIN_ORDER, MAX_ORDER = 4, 14
# The misfit of curved walls may use up this share of the tolerance.
WALL_SHARE = 0.02
# A wall's relative excess of length counts this many times as much as its relative misfit in area.
LENGTH_WEIGHT = 5
# Triangles that blending folds over are subdivided at most this many times.
MAX_UNFOLDINGS = 20

# A refined space aims at these shares of the tolerance, in its corners and elsewhere.
CORNER_TARGET, SMOOTH_TARGET = 0.2, 0.4
# Raising the order alone aims at a larger share, since it usually gains more than is assumed.
ORDER_TARGET = 0.85
# In one refinement the order rises by at most this much: by itself, and with other changes.
MAX_ORDER_STEP_ALONE, MAX_ORDER_STEP = 2, 3
# Corners share an element's error in proportion to their strength over this to their exponent.
CORNER_SHARE_BASE = 30.0
# The corners dominate the error if they hold this share of it.
DOMINANT_SHARE = 0.8
# At a corner without layers, this share of an element's error is also laid to the smooth part.
SMOOTH_SHARE_AT_CORNER = 0.3
# The order is raised, and not only the mesh refined, if this share of the triangles is at fault,
WIDESPREAD_SHARE = 0.1
# or if triangles with layers hold this share of the tolerance, or below this many elements.
LAYERS_SHARE, FEW_ELEMENTS = 0.3, 300
# From this many unknowns a higher order is dear. Then the triangles above this quantile of the
# errors are split first, in up to this many refinements.
LARGE_SPACE, WORST_QUANTILE, MAX_LOCAL_REFINEMENTS = 100_000, 0.95, 2


class OverBudget(Exception):
    """The space would have more unknowns than the limit."""


class Discretisation:
    """The plan for the mesh and the order of one duct. It makes spaces, and can be refined."""

    def __init__(
        self,
        duct: Duct,
        tolerance: float,
        fewest_elements: float | None = None,
        budget: float = 1.0,
        map_corners: bool = False,
        tuning: Tuning | None = None,
    ) -> None:
        """Mesh the duct coarsely, and plan its corners for the relative `tolerance`.

        No coarse triangle is larger than the area over `fewest_elements`. `budget` is the share of
        the limit on unknowns that this problem may use. With `map_corners`, a tip (see
        `Mesh.powers`) stands in for all but a corner's first layers.
        """
        if tuning is None:
            tuning = WITH_TIPS if map_corners else WITH_LAYERS
        if fewest_elements is None:
            fewest_elements = tuning.fewest_elements * duct.share**0.5
        self.duct = duct
        self.tolerance = tolerance
        self.tuning = tuning
        self.max_unknowns = int(budget * current_limits().max_unknowns)
        self.corners = Corners.of(duct.section, duct.heated, duct.wetted)
        max_points = self.max_unknowns // MIN_ORDER**2
        self.coarse = CoarseMesh(
            duct.section,
            self.corners,
            duct.area / fewest_elements,
            max_points,
            tuning.min_angle,
            tuning.distortion,
        )
        self._mesh: Mesh | None = None
        """The graded mesh, or None if the plan has changed since it was made."""
        self._local_refinements = 0
        self._corners_dominate = False
        self._fit_walls()
        digits_beyond_three = max(-math.log10(tolerance) - 3, 0)
        self.order = MIN_ORDER + round(tuning.grading_order * digits_beyond_three)
        self.corner_plan = CornerPlan(duct, self.corners, self.coarse, tuning, map_corners)
        self.corner_plan.aim_at(tuning.corner_share * tolerance, self.order)

    def _fit_walls(self) -> None:
        """Halve the curved walls until polynomials follow them well within the tolerance.

        This sets `blending`, and `wall_error`, the relative error that their misfit may cause.
        """
        coarse, duct = self.coarse, self.duct
        allowed = WALL_SHARE * self.tolerance
        self.wall_error = 0.0
        while blending := Blending.of(coarse):
            errors = blending.misfit / duct.area + LENGTH_WEIGHT * blending.surplus / duct.perimeter
            self.wall_error = float(errors.sum())
            point_count = len(coarse.points)
            if self.wall_error <= allowed or point_count >= coarse.max_points:
                break
            for wall in np.flatnonzero(errors > error_threshold(errors, allowed)):
                piece = coarse.walls.get(blending.sides[wall])
                if piece and abs(piece.end - piece.start) > SHORTEST:
                    coarse.split_wall(blending.sides[wall])
            if len(coarse.points) == point_count:
                break
            coarse.improve()
        self.blending = blending

    def _current_mesh(self) -> Mesh:
        """Return the graded mesh. Raises OverBudget if it is plainly too large even to be made."""
        vertices = len(self.coarse.points) + sum(self.corner_plan.depths)
        if vertices * self.order**2 > 2 * self.max_unknowns:
            raise OverBudget
        if self._mesh is None:
            grading = Grading(self.coarse)
            self.corner_plan.grade(grading, self.order)
            self._coarse_triangles = grading.parents
            self._mesh = grading.mesh(self.blending)
        return self._mesh

    def features(self) -> MeshFeatures:
        """Return the measures of the current mesh from which its order is forecast."""
        mesh = self._current_mesh()
        return mesh_features(mesh, self.coarse, self.duct, self.corners, self.tolerance)

    def _forecast_order(self) -> int:
        needed = self.tuning.order_weights.order(self.features())
        return min(max(math.ceil(needed), MIN_ORDER), MAX_ORDER)

    def space(self) -> Space:
        """Return the space of the current order on a newly graded mesh, or raise OverBudget."""
        self._mesh = None
        return self._current_space()

    def _current_space(self) -> Space:
        """Return the space of the current plan, after splitting any triangles that fold over."""
        for _ in range(MAX_UNFOLDINGS):
            mesh = self._current_mesh()
            if mesh.unknowns(self.order) > self.max_unknowns:
                raise OverBudget
            try:
                return Space(mesh, self.order)
            except InvertedElement as folded:
                self._subdivide(np.unique(mesh.parents[folded.elements]))
        raise InputError(
            "meshing_failed", "A curved wall bends too sharply to be meshed. Smooth or simplify it."
        )

    def first_space(self) -> Space:
        """Return the space of the forecast order, or as much of it as the limit allows."""
        self._mesh = None
        with suppress(OverBudget):
            self.order = self._forecast_order()
        while True:
            try:
                return self._current_space()
            except OverBudget:
                if self.order == MIN_ORDER and self.corner_plan.is_plain:
                    raise InputError(
                        "too_many_unknowns",
                        f"Even the coarsest mesh of this section has more than {self.max_unknowns} "
                        "unknowns. Simplify it, or raise DUCTWISE_MAX_UNKNOWNS.",
                    ) from None
                self._coarsen()

    def next_space(self, last: Space) -> Space:
        """Return the space that `refine` has planned after `last`, or raise OverBudget.

        Where the limit forbids it and the corners dominate, their layers are kept at a lower order.
        """
        lowest = max(last.order - 1, MIN_ORDER) if self._corners_dominate else self.order
        while True:
            try:
                return self._current_space()
            except OverBudget:
                if self.order <= lowest:
                    raise
                self.order -= 1

    def _coarsen(self) -> None:
        """Lower the order, or if it is already low for the corners' depths, coarsen the corners."""
        deepest = max(self.corner_plan.depths)
        orders_for_layers = 1 + deepest / 3 if deepest else 0
        if self.order > MIN_ORDER + orders_for_layers:
            self.order -= 1
        else:
            self.corner_plan.coarsen()
            self._mesh = None

    def _subdivide(self, parents: Indices) -> None:
        """Split the coarse triangles with these numbers."""
        self.coarse.subdivide([self._coarse_triangles[parent] for parent in parents.tolist()])
        self._fit_walls()
        self._mesh = None

    def refine(self, space: Space, errors: Reals) -> None:
        """Plan a space that meets the tolerance, given each element's relative error on `space`.

        If a slightly higher order is enough, that is all. Otherwise the corners get tips or layers,
        and the rest of the error is met by a higher order and by splitting the worst triangles.
        """
        at_corners, touches_corner = self._errors_at_corners(space.mesh, errors)
        self._corners_dominate = bool(at_corners.sum() > DOMINANT_SHARE * errors.sum())
        if space.size < LARGE_SPACE:
            order_step = self._sufficient_order_step(errors.sum(), at_corners)
            if order_step:
                self.order += order_step
                return
        if self.corner_plan.refine(at_corners.tolist(), CORNER_TARGET * self.tolerance):
            self._mesh = None
        self._refine_smooth_part(space, errors, touches_corner)

    def _errors_at_corners(self, mesh: Mesh, errors: Reals) -> tuple[Reals, Flags]:
        """Return each corner's error, and flag the elements that touch a singular corner.

        An element's error is shared among its singular corners, and the sharpest takes most.
        """
        corners = self.corners
        count, vertices = len(corners.exponent), mesh.triangles.T
        weights = np.zeros(len(mesh.points))
        weights[:count] = np.where(
            corners.exponent < MILDEST_GRADED,
            (corners.strength + 1e-6) * CORNER_SHARE_BASE**-corners.exponent,
            0,
        )
        shares = weights[vertices]
        totals = shares.sum(axis=0)
        return scatter(vertices, shares / (totals + 1e-300) * errors)[:count], totals > 0

    def _sufficient_order_step(self, error: float, at_corners: Reals) -> int:
        """Return how many more orders meet the tolerance on the same mesh, or 0 if a few do not.

        The smooth part of the error falls by `GAIN_PER_ORDER` with each order, and a corner's part
        only as order^(−4·exponent·power).
        """
        rates = 4 * self.corners.exponent * self.corner_plan.powers
        for step in range(1, min(MAX_ORDER_STEP_ALONE, MAX_ORDER - self.order) + 1):
            corner_factors = (self.order / (self.order + step)) ** rates
            smooth_factor = GAIN_PER_ORDER**-step
            slower = at_corners @ np.maximum(corner_factors - smooth_factor, 0)
            if error * smooth_factor + slower < ORDER_TARGET * self.tolerance:
                return step
        return 0

    def _refine_smooth_part(self, space: Space, errors: Reals, touches_corner: Flags) -> None:
        """Raise the order or split coarse triangles, for the error that is not the corners'."""
        parents = space.mesh.parents
        has_layers = np.bincount(parents) > 1
        # Where a corner has no layers yet, its elements' error may as well be the smooth part's.
        share_at_corner = np.where(has_layers[parents], 0.0, SMOOTH_SHARE_AT_CORNER)
        by_triangle = scatter(parents, errors * np.where(touches_corner, share_at_corner, 1))
        target = SMOOTH_TARGET * self.tolerance
        excess = by_triangle.sum() / target
        if excess <= 1:
            return
        threshold = error_threshold(by_triangle, target)
        is_widespread = np.mean(by_triangle > threshold) > WIDESPREAD_SHARE
        # Layers look the same at any size, so only a higher order mends them.
        is_in_layers = by_triangle[has_layers].sum() > LAYERS_SHARE * self.tolerance
        local_threshold = self._threshold_for_local_refinement(by_triangle, threshold, space)
        if local_threshold is not None:
            self._local_refinements += 1
            threshold = local_threshold
        elif is_widespread or is_in_layers or space.element_count < FEW_ELEMENTS:
            needed = math.ceil(math.log(excess, GAIN_PER_ORDER))
            step = min(needed, MAX_ORDER_STEP, MAX_ORDER - self.order)
            self.order += step
            threshold = error_threshold(by_triangle, target * GAIN_PER_ORDER**step)
        marked = np.flatnonzero(by_triangle > threshold)
        if marked.size:
            self._subdivide(marked[np.argsort(-by_triangle[marked])])

    def _threshold_for_local_refinement(
        self, errors: Reals, lowest: float, space: Space
    ) -> float | None:
        """Return the error above which to split a large mesh's triangles, if few hold nearly all.

        Return None if the mesh is small, if this has been tried, or if the error is spread out.
        """
        if space.size < LARGE_SPACE or self._local_refinements == MAX_LOCAL_REFINEMENTS:
            return None
        threshold = max(lowest, float(np.quantile(errors, WORST_QUANTILE)))
        # The other triangles must be near the tolerance, and hold at most a fifth of the error.
        if errors[errors <= threshold].sum() > min(2 * self.tolerance, 0.2 * errors.sum()):
            return None
        return threshold
