"""How each corner is resolved: by a tip, by layers, by both, or by the coarse mesh alone.

Most sections have a handful of corners, on which plain lists are several times faster than arrays.
"""

import math

import numpy as np

from ductwise.fem.adaptive.tuning import Tuning
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.mesh.coarse import CoarseMesh
from ductwise.fem.mesh.corners import CUSP_ANGLE, MILDEST_GRADED, TIP_EXPONENT, Corners
from ductwise.fem.mesh.grading import Grading

# Beyond this many Dh from a corner, the solution no longer feels it.
CORNER_RANGE = 1.5
# Leaving a smaller share of the corners without tips saves too little to risk a second pass.
WORTH_SPARING = 0.1


class CornerPlan:
    def __init__(
        self, duct: Duct, corners: Corners, coarse: CoarseMesh, tuning: Tuning, map_corners: bool
    ) -> None:
        self._corners, self._tuning, self._outline = corners, tuning, duct.section.outline
        self._diameter = diameter = duct.hydraulic_diameter
        self._exponents: list[float] = corners.exponent.tolist()
        self._energies: list[float] = (corners.strength * (diameter**2 / duct.area)).tolist()
        count, points = len(self._exponents), coarse.points
        sides = (
            abs(points[coarse.following[k]] - tip) + abs(points[coarse.previous[k]] - tip)
            for k, tip in enumerate(points[:count])
        )
        self.reaches = [min(both / (2 * diameter), CORNER_RANGE) for both in sides]
        """Over Dh: the mean length of the two sides at each corner."""
        self._usable_powers = corners.power if map_corners else [1] * count
        self.powers = [1] * count
        self.depths = [0.0] * count
        """How much smaller each corner's last elements are than at first, as a logarithm."""

    def aim_at(self, allowed: float, order: int) -> None:
        """The first guess: enough to bring the forecast errors of all corners to `allowed`."""
        plain = self.powers
        self.deepen(self._forecast(order), allowed)
        if self.powers != plain:
            self.deepen(self._forecast(order), allowed)

    def _forecast(self, order: int) -> list[float]:
        """Each corner's part of the relative error.

        The singular term's energy within a radius r goes as r^(2·exponent). Plain elements miss
        what lies within a radius that falls as 1/order², and tips a share that falls much faster.
        """
        in_tips = self._tuning.tip_remainder / order ** (4 * TIP_EXPONENT)
        unresolved = self._tuning.corner_reach / order**2
        return [
            energy * self._size(k) ** (2 * exponent) * in_tips
            if self.powers[k] > 1
            else energy * (self._size(k) * unresolved) ** (2 * exponent)
            for k, (energy, exponent) in enumerate(
                zip(self._energies, self._exponents, strict=True)
            )
        ]

    def _tip_radius(self, corner: int) -> float:
        """Over Dh, before any depth."""
        tuning = self._tuning
        return float(tuning.tip_radius * (2 / self.powers[corner]) ** tuning.tip_shrinking)

    def _size(self, corner: int) -> float:
        """Of its last elements, over Dh."""
        first = self.reaches[corner]
        if self.powers[corner] > 1:
            first = min(first, self._tip_radius(corner))
        return first * math.exp(-self.depths[corner])

    def deepen(self, errors: list[float], allowed: float) -> bool:
        """Bring the corners' errors down; True if anything has changed."""
        if sum(errors) <= allowed:
            return False
        usable, powers, depths = self._usable_powers, self.powers, self.depths
        unmapped = {k for k, power in enumerate(powers) if power < usable[k]}
        # A tip gains far more than a small excess needs, so the mildest corners go without.
        spared, total = set(), 0.0
        for k in sorted(range(len(errors)), key=errors.__getitem__):
            if (total := total + errors[k]) >= allowed:
                break
            spared.add(k)
        mapped = unmapped
        if len(spared & unmapped) > WORTH_SPARING * len(unmapped):
            mapped = unmapped - spared
        self.powers = [usable[k] if k in mapped else power for k, power in enumerate(powers)]
        layered = [
            0.0 if k in unmapped or self._exponents[k] >= MILDEST_GRADED else error
            for k, error in enumerate(errors)
        ]
        if sum(layered) > allowed:
            self.depths = (self._corners.depths_for(np.array(layered), allowed) + depths).tolist()
        return bool(mapped) or self.depths != depths

    @property
    def is_plain(self) -> bool:
        return not any(self.depths) and max(self.powers) == 1

    def coarsen(self) -> None:
        """One step back: shallower layers, and at last no tips."""
        if not any(self.depths):
            self.powers = [1] * len(self.powers)
        self.depths = [max(depth - 1, 0.0) for depth in self.depths]

    def entrance_layers(
        self, depths: Reals, order: int, sliver: float, ratio: float
    ) -> dict[int, list[float]]:
        """As `Corners.layer_ratios`, for flow or heat that develops along the channel.

        That spreads along a cusp, or a corner whose exponent is above `sliver`. So every layer
        there has its turn, and each is `ratio` of the last.
        """
        layers = self._corners.layer_ratios(dict(enumerate(depths.tolist())), order)
        for k in layers:
            if self._exponents[k] > sliver or self._outline.angles[k] < CUSP_ANGLE:
                layers[k] = [ratio] * math.ceil(depths[k] / -math.log(ratio))
        return layers

    def grade(self, grading: Grading, order: int) -> None:
        plan = list(enumerate(zip(self.powers, self.depths, strict=True)))
        layered = {k: depth for k, (power, depth) in plan if depth and power == 1}
        grading.grade_corners(self._corners.layer_ratios(layered, order))
        tips = {
            k: (power, self._diameter * (self._size(k) if depth else self._tip_radius(k)))
            for k, (power, depth) in plan
            if power > 1
        }
        if tips:
            grading.map_corners(tips, self._tuning.layer_ratio, self._tuning.widest_tip)
