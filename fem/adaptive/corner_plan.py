"""How each corner is resolved: by a tip, by layers, by both, or by the coarse mesh alone.

At a distance r from a corner the solution goes as r^exponent, which polynomials approximate badly.
A tip is an element whose map crowds its polynomials toward the corner (Babuška and Oh, 1990).
Layers are rings of elements that shrink geometrically toward it.

Most sections have a handful of corners, on which plain lists are several times faster than arrays.
"""

import math

import numpy as np

from ductwise.fem.adaptive.tuning import Tuning
from ductwise.fem.arrays import Flags, Reals
from ductwise.fem.duct import Duct
from ductwise.fem.mesh.coarse import CoarseMesh
from ductwise.fem.mesh.corners import CUSP_ANGLE, MILDEST_GRADED, TIP_EXPONENT, Corners
from ductwise.fem.mesh.grading import Grading

# Beyond this many Dh from a corner, the solution no longer feels it.
CORNER_RANGE = 1.5
# Leaving a smaller share of the corners without tips saves too little to risk a second pass.
WORTH_SPARING = 0.1
# A boundary layer feels a corner of this strength, which is about 18° off a straight wall.
MARKED_STRENGTH = 0.1
# It fills a corner above this exponent, which is one of 72°. Such a corner is graded deeper, by
# this many times the logarithm of its exponent's ratio to that one, for a ratio of up to this.
FILLED_EXPONENT, DEPTH_PER_SHARPNESS, MAX_SHARPNESS = 2.5, 1.5, 10


class CornerPlan:
    """The power of the tip and the depth of the layers at each corner of a duct."""

    def __init__(
        self, duct: Duct, corners: Corners, coarse: CoarseMesh, tuning: Tuning, map_corners: bool
    ) -> None:
        """Start without tips and layers. Tips may be added later only with `map_corners`."""
        self._corners = corners
        self._tuning = tuning
        self._outline = duct.section.outline
        self._diameter = diameter = duct.hydraulic_diameter
        self._exponents: list[float] = corners.exponent.tolist()
        # This is roughly each singular term's share of the solution's energy.
        self._energies: list[float] = (corners.strength * (diameter**2 / duct.area)).tolist()
        count, points = len(self._exponents), coarse.points
        both_sides = (
            abs(points[coarse.following[k]] - corner) + abs(points[coarse.previous[k]] - corner)
            for k, corner in enumerate(points[:count])
        )
        self.side_lengths = [min(both / (2 * diameter), CORNER_RANGE) for both in both_sides]
        """The mean length of the two coarse sides at each corner, over Dh, up to `CORNER_RANGE`."""
        self._usable_powers = corners.power if map_corners else [1] * count
        self.powers = [1] * count
        """The power of each corner's tip (see `Mesh.powers`), or 1 where it has none."""
        self.depths = [0.0] * count
        """The logarithm of the factor by which layers shrink each corner's last elements."""

    def aim_at(self, allowed: float, order: int) -> None:
        """Make the first guess, such that the corners' forecast errors add up to `allowed`."""
        powers_before = self.powers
        self.refine(self._forecast(order), allowed)
        # The new tips change the forecast, and some of them may need layers as well.
        if self.powers != powers_before:
            self.refine(self._forecast(order), allowed)

    def _forecast(self, order: int) -> list[float]:
        """Return each corner's expected part of the relative error.

        The singular term's energy within a radius r goes as r^(2·exponent). Plain elements miss
        what lies within a radius that falls as 1/order², and tips a share that falls much faster.
        """
        missed_in_tips = self._tuning.tip_remainder / order ** (4 * TIP_EXPONENT)
        unresolved = self._tuning.unresolved_radius / order**2
        errors = []
        for k, (energy, exponent) in enumerate(zip(self._energies, self._exponents, strict=True)):
            if self.powers[k] > 1:
                errors.append(energy * self._element_size(k) ** (2 * exponent) * missed_in_tips)
            else:
                errors.append(energy * (self._element_size(k) * unresolved) ** (2 * exponent))
        return errors

    def _tip_radius(self, corner: int) -> float:
        """Return the largest radius of a corner's tip, over Dh."""
        tuning = self._tuning
        return float(tuning.tip_radius * (2 / self.powers[corner]) ** tuning.tip_shrinking)

    def _element_size(self, corner: int) -> float:
        """Return the size of the elements that touch a corner, over Dh."""
        size = self.side_lengths[corner]
        if self.powers[corner] > 1:
            size = min(size, self._tip_radius(corner))
        return size * math.exp(-self.depths[corner])

    def refine(self, errors: list[float], allowed: float) -> bool:
        """Add tips and layers until the corners' errors should add up to `allowed`.

        A corner gets its tip first, and layers only at a later call. Returns whether any changed.
        """
        if sum(errors) <= allowed:
            return False
        usable, powers, depths = self._usable_powers, self.powers, self.depths
        without_tip = {k for k, power in enumerate(powers) if power < usable[k]}
        # A tip gains far more than a small excess needs, so the mildest corners go without.
        mildest = _mildest_corners(errors, allowed)
        new_tips = without_tip
        if len(mildest & without_tip) > WORTH_SPARING * len(without_tip):
            new_tips = without_tip - mildest
        self.powers = [usable[k] if k in new_tips else power for k, power in enumerate(powers)]
        for_layers = [
            0.0 if k in without_tip or self._exponents[k] >= MILDEST_GRADED else error
            for k, error in enumerate(errors)
        ]
        if sum(for_layers) > allowed:
            deeper = self._corners.depths_for(np.array(for_layers), allowed)
            self.depths = (deeper + depths).tolist()
        return bool(new_tips) or self.depths != depths

    @property
    def is_plain(self) -> bool:
        """Whether no corner has a tip or layers."""
        return not any(self.depths) and max(self.powers) == 1

    def coarsen(self) -> None:
        """Make all layers shallower, or if there are none, take away the tips."""
        if not any(self.depths):
            self.powers = [1] * len(self.powers)
        self.depths = [max(depth - 1, 0.0) for depth in self.depths]

    def grade(self, grading: Grading, order: int) -> None:
        """Cut the planned layers and tips into a mesh, for elements of this order."""
        plan = list(enumerate(zip(self.powers, self.depths, strict=True)))
        layered = {k: depth for k, (power, depth) in plan if depth and power == 1}
        grading.grade_corners(self._corners.layer_ratios(layered, order))
        tips = {
            k: (power, self._diameter * (self._element_size(k) if depth else self._tip_radius(k)))
            for k, (power, depth) in plan
            if power > 1
        }
        if tips:
            grading.map_corners(tips, self._tuning.layer_ratio, self._tuning.widest_tip)

    def is_marked(self) -> Flags:
        """Flag the corners that are pronounced enough for a boundary layer to feel them."""
        return self._corners.strength > MARKED_STRENGTH

    def extra_depth_if_sharp(self) -> Reals:
        """Return the depth that each corner needs in addition because a boundary layer fills it."""
        sharpness = np.clip(self._corners.exponent / FILLED_EXPONENT, 1, MAX_SHARPNESS)
        return DEPTH_PER_SHARPNESS * np.log(sharpness)

    def entrance_layers(
        self, depths: Reals, order: int, sliver_exponent: float, ratio: float
    ) -> dict[int, list[float]]:
        """Return layers as `Corners.layer_ratios` does, for flow or heat that is still developing.

        The boundary layers meet at a point that travels along a cusp, or along a corner above the
        `sliver_exponent`. So every layer there matters at some x, and each is `ratio` of the last.
        """
        layers = self._corners.layer_ratios(dict(enumerate(depths.tolist())), order)
        for k in layers:
            if self._exponents[k] > sliver_exponent or self._outline.angles[k] < CUSP_ANGLE:
                layers[k] = [ratio] * math.ceil(depths[k] / -math.log(ratio))
        return layers


def _mildest_corners(errors: list[float], allowed: float) -> set[int]:
    """Return as many of the corners with the least errors as together stay below `allowed`."""
    mildest = set()
    total = 0.0
    for k in sorted(range(len(errors)), key=errors.__getitem__):
        total += errors[k]
        if total >= allowed:
            break
        mildest.add(k)
    return mildest
