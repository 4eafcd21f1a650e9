"""A choice of coarse mesh, corner layers and order: the first guess, and each better one."""

import math

import numpy as np

from fem.arrays import Reals
from fem.bending import Bends
from fem.coarse_mesh import CoarseMesh
from fem.corners import MILDEST_GRADED, Corners, fair_share
from fem.duct import Duct
from fem.grading import Grading
from fem.space import InvertedElement, Space
from geometry.errors import InputError
from geometry.limits import current_limits

MIN_ORDER, MAX_ORDER = 3, 14
FEWEST_ELEMENTS = 3.5
# One more order divides the error by about this much.
GAIN_PER_ORDER = 6.0


class OverBudget(Exception):
    """The space would have more unknowns than the limit."""


def first_order(tolerance: float) -> int:
    return max(MIN_ORDER, math.ceil(0.9 - math.log10(tolerance)))


class Discretisation:
    def __init__(
        self,
        duct: Duct,
        tolerance: float,
        fewest_elements: float = FEWEST_ELEMENTS,
        budget: float = 1.0,
    ) -> None:
        """`budget` is the share of the limit on unknowns that this problem may use."""
        self.duct, self.tolerance = duct, tolerance
        self.max_unknowns = int(budget * current_limits().max_unknowns)
        self.corners = Corners.of(duct.section, duct.heated)
        max_points = self.max_unknowns // MIN_ORDER**2
        self.coarse = CoarseMesh(
            duct.section, self.corners, duct.area / fewest_elements, max_points
        )
        self.bends = self._fit_walls()
        self.order = first_order(tolerance)
        self.layers = self.corners.layers_for(self._expected_corner_errors(), 0.3 * tolerance)

    def _fit_walls(self) -> Bends | None:
        """Halve the curved walls until polynomials follow them well within the tolerance."""
        coarse, allowed = self.coarse, 0.02 * self.tolerance * self.duct.area
        bends = Bends.of(coarse)
        while bends and bends.misfit.sum() > allowed and len(coarse.points) < coarse.max_points:
            count = len(coarse.points)
            for wall in np.flatnonzero(bends.misfit > fair_share(bends.misfit, allowed)):
                if bends.sides[wall] in coarse.walls:
                    coarse.split_wall(bends.sides[wall])
            if len(coarse.points) == count:
                break
            coarse.improve()
            bends = Bends.of(coarse)
        return bends

    @property
    def wall_error(self) -> float:
        """The relative error that comes from the polynomials that stand for the curves."""
        return float(self.bends.misfit.sum()) / self.duct.area if self.bends else 0.0

    def _expected_corner_errors(self) -> Reals:
        coarse, exponent = self.coarse, np.minimum(self.corners.exponent, 4)
        points = coarse.points
        reach = np.array(
            [
                abs(points[coarse.following[k]] - points[k])
                + abs(points[coarse.previous[k]] - points[k])
                for k in range(len(exponent))
            ]
        )
        size = np.minimum(reach / (2 * self.duct.hydraulic_diameter), 1)
        return 0.3 * self.corners.strength * (size / self.order**2) ** (2 * exponent)

    def grading(self) -> Grading:
        grading = Grading(self.coarse)
        grading.grade_corners(self.layers.tolist())
        return grading

    def space(self) -> Space:
        """Raises OverBudget."""
        for _ in range(20):
            if (
                len(self.coarse.points) + 3 * self.layers.sum()
            ) * self.order**2 > 2 * self.max_unknowns:
                raise OverBudget
            grading = self.grading()
            self._parents = grading.parents
            elements = len(grading.left) // 3
            if (elements * self.order + len(grading.walls)) * self.order / 2 > self.max_unknowns:
                raise OverBudget
            mesh = grading.mesh(self.bends)
            try:
                return Space(mesh, self.order)
            except InvertedElement as folded:
                self._subdivide(np.unique(mesh.parents[folded.elements]))
        raise InputError(
            "meshing_failed", "A curved wall bends too sharply to be meshed. Smooth or simplify it."
        )

    def first_space(self) -> Space:
        """The first guess, or as much of it as the limit on unknowns allows."""
        while True:
            try:
                return self.space()
            except OverBudget:
                if self.order == MIN_ORDER and not self.layers.any():
                    raise InputError(
                        "too_many_unknowns",
                        f"Even the coarsest mesh of this section has more than {self.max_unknowns} "
                        "unknowns. Simplify it, or raise DUCTWISE_MAX_UNKNOWNS.",
                    ) from None
                self.coarsen()

    def coarsen(self) -> None:
        if self.order > MIN_ORDER + 1 + self.layers.max() / 2 or not self.layers.any():
            self.order -= 1
        else:
            self.layers = np.maximum(self.layers - 1, 0)

    def _subdivide(self, parents: np.ndarray) -> None:
        self.coarse.subdivide([self._parents[parent] for parent in parents.tolist()])
        self.bends = self._fit_walls()

    def refine(self, space: Space, errors: Reals) -> None:
        """Aim below the tolerance, given each element's part of the relative error on `space`."""
        corners, tolerance = self.corners, self.tolerance
        count, vertices = len(corners.exponent), space.mesh.topology.t
        blame = np.zeros(space.mesh.topology.doflocs.shape[1])
        blame[:count] = np.where(
            corners.exponent < MILDEST_GRADED,
            (corners.strength + 1e-6) * 30.0**-corners.exponent,
            0,
        )
        shares = blame[vertices]
        total = shares.sum(axis=0)
        at_corners = np.bincount(vertices.ravel(), (shares * (errors / (total + 1e-300))).ravel())
        self.layers = self.layers + corners.layers_for(at_corners[:count], 0.15 * tolerance)

        # Where a corner has no layers yet, its elements' error may as well be the smooth part's.
        ungraded = np.bincount(space.mesh.parents)[space.mesh.parents] == 1
        smooth = np.bincount(space.mesh.parents, errors * np.where(total > 0, 0.3 * ungraded, 1))
        excess = smooth.sum() / (0.4 * tolerance)
        if excess <= 1:
            return
        level = fair_share(smooth, 0.4 * tolerance)
        if np.mean(smooth > level) > 0.1 or space.element_count < 300:
            step = min(math.ceil(math.log(excess, GAIN_PER_ORDER)), 3, MAX_ORDER - self.order)
            self.order += step
            level = fair_share(smooth, 0.4 * tolerance * GAIN_PER_ORDER**step)
        if (marked := np.flatnonzero(smooth > level)).size:
            self._subdivide(marked[np.argsort(-smooth[marked])])
