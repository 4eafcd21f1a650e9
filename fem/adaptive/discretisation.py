"""A choice of coarse mesh, corner layers and order: the first guess, and each better one."""

import math
from contextlib import suppress

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.adaptive.corner_plan import CornerPlan
from ductwise.fem.adaptive.forecast import GAIN_PER_ORDER, Features, order_features
from ductwise.fem.adaptive.tuning import WITH_LAYERS, WITH_TIPS, Tuning
from ductwise.fem.arrays import Reals, scatter
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import InvertedElement, Space
from ductwise.fem.mesh.blending import Blending
from ductwise.fem.mesh.coarse import SHORTEST, CoarseMesh
from ductwise.fem.mesh.corners import MILDEST_GRADED, Corners, fair_share
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh

MIN_ORDER, MAX_ORDER = 4, 14
# A refined space aims at these parts of the tolerance, in its corners and elsewhere.
CORNER_AIM, SMOOTH_AIM = 0.2, 0.4
# Raising the order alone aims higher, since it usually gains more than is assumed.
ORDER_AIM = 0.85
LARGE_SPACE = 100_000


class OverBudget(Exception):
    """The space would have more unknowns than the limit."""


class Discretisation:
    def __init__(
        self,
        duct: Duct,
        tolerance: float,
        fewest_elements: float | None = None,
        budget: float = 1.0,
        map_corners: bool = False,
        tuning: Tuning | None = None,
    ) -> None:
        """`budget` is the share of the limit on unknowns that this problem may use.

        With `map_corners`, a tip (see `Mesh.powers`) stands in for all but a corner's first layers.
        """
        self.tuning = tuning = tuning or (WITH_TIPS if map_corners else WITH_LAYERS)
        self.duct, self.tolerance = duct, tolerance
        self.max_unknowns = int(budget * current_limits().max_unknowns)
        self.corners = Corners.of(duct.section, duct.heated, duct.wetted)
        max_points = self.max_unknowns // MIN_ORDER**2
        self.coarse = CoarseMesh(
            duct.section,
            self.corners,
            duct.area / (fewest_elements or tuning.fewest_elements * duct.share**0.5),
            max_points,
            tuning.min_angle,
            tuning.distortion,
        )
        self._mesh: Mesh | None = None
        self._local_tries, self._corners_dominate = 0, False
        self._fit_walls()
        digits = max(-math.log10(tolerance) - 3, 0)
        self.order = MIN_ORDER + round(tuning.grading_order * digits)
        self.corner_plan = CornerPlan(duct, self.corners, self.coarse, tuning, map_corners)
        self.corner_plan.aim_at(tuning.corner_share * tolerance, self.order)

    def _fit_walls(self) -> None:
        """Halve the curved walls until polynomials follow them well within the tolerance."""
        coarse, duct, allowed = self.coarse, self.duct, 0.02 * self.tolerance
        self.wall_error = 0.0
        while blending := Blending.of(coarse):
            errors = blending.misfit / duct.area + 5 * blending.surplus / duct.perimeter
            self.wall_error, count = float(errors.sum()), len(coarse.points)
            if self.wall_error <= allowed or count >= coarse.max_points:
                break
            for wall in np.flatnonzero(errors > fair_share(errors, allowed)):
                piece = coarse.walls.get(blending.sides[wall])
                if piece and abs(piece.end - piece.start) > SHORTEST:
                    coarse.split_wall(blending.sides[wall])
            if len(coarse.points) == count:
                break
            coarse.improve()
        self.blending = blending

    def grading(self) -> Grading:
        grading = Grading(self.coarse)
        self.corner_plan.grade(grading, self.order)
        return grading

    def _current_mesh(self) -> Mesh:
        """Raises OverBudget where even the coarse mesh and the layers tell so."""
        vertices = len(self.coarse.points) + sum(self.corner_plan.depths)
        if vertices * self.order**2 > 2 * self.max_unknowns:
            raise OverBudget
        if self._mesh is None:
            grading = self.grading()
            self._parents, self._mesh = grading.parents, grading.mesh(self.blending)
        return self._mesh

    def features(self) -> Features:
        mesh = self._current_mesh()
        return order_features(mesh, self.coarse, self.duct, self.corners, self.tolerance)

    def _forecast_order(self) -> int:
        needed = self.tuning.order_weights.order(self.features())
        return min(max(math.ceil(needed), MIN_ORDER), MAX_ORDER)

    def space(self) -> Space:
        """Raises OverBudget."""
        self._mesh = None
        return self._space()

    def _space(self) -> Space:
        for _ in range(20):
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
        """The first guess, or as much of it as the limit on unknowns allows."""
        self._mesh = None
        with suppress(OverBudget):
            self.order = self._forecast_order()
        while True:
            try:
                return self._space()
            except OverBudget:
                if self.order == MIN_ORDER and self.corner_plan.is_plain:
                    raise InputError(
                        "too_many_unknowns",
                        f"Even the coarsest mesh of this section has more than {self.max_unknowns} "
                        "unknowns. Simplify it, or raise DUCTWISE_MAX_UNKNOWNS.",
                    ) from None
                self.coarsen()

    def next_space(self, last: Space) -> Space:
        """Where the limit forbids the refined space, more layers may still pay at a lower order."""
        lowest = max(last.order - 1, MIN_ORDER) if self._corners_dominate else self.order
        while True:
            try:
                return self._space()
            except OverBudget:
                if self.order <= lowest:
                    raise
                self.order -= 1

    def coarsen(self) -> None:
        deepest = max(self.corner_plan.depths)
        if self.order > MIN_ORDER + (deepest and 1 + deepest / 3):
            self.order -= 1
        else:
            self.corner_plan.coarsen()
            self._mesh = None

    def _subdivide(self, parents: np.ndarray) -> None:
        self.coarse.subdivide([self._parents[parent] for parent in parents.tolist()])
        self._fit_walls()
        self._mesh = None

    def refine(self, space: Space, errors: Reals) -> None:
        """Aim below the tolerance, given each element's part of the relative error on `space`."""
        corners, tolerance = self.corners, self.tolerance
        count, vertices = len(corners.exponent), space.mesh.triangles.T
        blame = np.zeros(len(space.mesh.points))
        blame[:count] = np.where(
            corners.exponent < MILDEST_GRADED,
            (corners.strength + 1e-6) * 30.0**-corners.exponent,
            0,
        )
        shares = blame[vertices]
        total = shares.sum(axis=0)
        at_corners = scatter(vertices, shares / (total + 1e-300) * errors)[:count]
        self._corners_dominate = bool(at_corners.sum() > 0.8 * errors.sum())
        if space.size < LARGE_SPACE and (step := self._orders_enough(errors.sum(), at_corners)):
            self.order += step
            return
        if self.corner_plan.deepen(at_corners.tolist(), CORNER_AIM * tolerance):
            self._mesh = None

        # Where a corner has no layers yet, its elements' error may as well be the smooth part's.
        parents = space.mesh.parents
        layered = np.bincount(parents) > 1
        smooth = scatter(parents, errors * np.where(total > 0, 0.3 * ~layered[parents], 1))
        aim = SMOOTH_AIM * tolerance
        excess = smooth.sum() / aim
        if excess <= 1:
            return
        level = fair_share(smooth, aim)
        # Layers look the same at any size, so only a higher order mends them.
        widespread = np.mean(smooth > level) > 0.1 or smooth[layered].sum() > 0.3 * tolerance
        if (spared := self._level_for_few(smooth, level, space)) is not None:
            level = spared
        elif widespread or space.element_count < 300:
            step = min(math.ceil(math.log(excess, GAIN_PER_ORDER)), 3, MAX_ORDER - self.order)
            self.order += step
            level = fair_share(smooth, aim * GAIN_PER_ORDER**step)
        if (marked := np.flatnonzero(smooth > level)).size:
            self._subdivide(marked[np.argsort(-smooth[marked])])

    def _orders_enough(self, error: float, at_corners: Reals) -> int:
        """How many more orders mend a near miss on the same mesh, or 0 if its corners are slow."""
        rates = 4 * self.corners.exponent * self.corner_plan.powers
        for step in range(1, min(2, MAX_ORDER - self.order) + 1):
            kept, smooth = (self.order / (self.order + step)) ** rates, GAIN_PER_ORDER**-step
            left = error * smooth + at_corners @ np.maximum(kept - smooth, 0)
            if left < ORDER_AIM * self.tolerance:
                return step
        return 0

    def _level_for_few(self, errors: Reals, fair: float, space: Space) -> float | None:
        """On a large mesh a higher order is dear: twice, split the few triangles at fault first."""
        if space.size < LARGE_SPACE or self._local_tries == 2:
            return None
        level = max(fair, float(np.quantile(errors, 0.95)))
        if errors[errors <= level].sum() > min(2 * self.tolerance, 0.2 * errors.sum()):
            return None
        self._local_tries += 1
        return level
