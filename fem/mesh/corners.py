"""Where the solution is singular, and how many geometric layers that takes.

At a distance r from a corner of angle ω, the solution goes as r^λ. The exponent λ is π/ω, or π/2ω
where a heated wall meets an adiabatic one. The thresholds and strengths here are our own.
"""

import math
from dataclasses import dataclass

import numpy as np

from ductwise.fem.arrays import Flags, Reals
from ductwise.geometry.section import Section

# A step is −ln of the size of a layer over that of the one outside it. These are the usual step of
# the outermost layer, and its smallest.
FIRST_STEP = -math.log(0.18)
GENTLEST_STEP = -math.log(0.3)
# Inner layers shrink faster, at a pace that STEEPENING scales, down to this ratio of sizes.
STEEPEST_RATIO = 0.04
STEEPENING = 1.1
# The exponent that stands for no singularity.
SMOOTH = 50.0
# Layers do not pay at milder singularities: a higher order resolves those.
MILDEST_GRADED = 2.6
# Among more corners than this, those with the smallest errors get no layers.
MANY_CORNERS = 24
# The `Corners.strength` of a point where the wall is tangent but its curvature jumps.
CURVATURE_JUMP_STRENGTH = 0.15
# A curved wall this much shorter than the mirror line that it meets needs elements that shrink
# toward it, as a corner does.
SMALL_ROD = 0.1
# In radians. A sharp tip with a smaller angle is treated as a cusp.
CUSP_ANGLE = 0.03
# In radians. Walls that turn by less at a vertex make no corner.
NEGLIGIBLE_TURN = 1e-7
# A tip element's map turns r^exponent into about this power of its reference radius. Polynomials
# hold a lower power only with few of their terms round the corner.
TIP_EXPONENT = 2.0
# The highest power of a tip element's map; see `Mesh.powers`.
MAX_POWER = 8


@dataclass(frozen=True)
class Corners:
    """The singularity of the solution at each vertex of the outline."""

    exponent: Reals
    """The solution goes as r^exponent, or is as hard to approximate as that."""
    strength: Reals
    """Roughly the squared amplitude of that term, from 0 to 1."""
    power: list[int]
    """The power of the tip element that suits the corner (see `Mesh.powers`), or 1 if none does."""
    at_ends: list[list[complex]]
    """For each edge of the section, those of its ends that are corners."""

    @classmethod
    def of(cls, section: Section, heated: Flags, wetted: Flags | None = None) -> "Corners":
        """Classify the outline's vertices, given flags for the section's edges.

        Edges that are not `wetted` are mirror lines.
        """
        outline = section.outline
        is_heated = heated.tolist()
        is_wall = [True] * len(is_heated) if wetted is None else wetted.tolist()
        rows = []
        powers = []
        at_ends: list[list[complex]] = [[] for _ in is_heated]
        for vertex, after in enumerate(outline.pieces):
            before = outline.pieces[outline.previous[vertex]]
            angle = outline.angles[vertex]
            between_walls = is_wall[before.edge] and is_wall[after.edge]
            meets_mirror = is_wall[before.edge] != is_wall[after.edge]
            if not between_walls:
                # A wall meets its own image, and two mirror lines meet in open fluid.
                angle = 2 * angle if meets_mirror else math.pi
            if between_walls and is_heated[before.edge] != is_heated[after.edge]:
                exponent, strength = _singularity(angle, is_mixed=True)
            elif abs(angle - math.pi) > NEGLIGIBLE_TURN:
                exponent, strength = _singularity(angle, is_mixed=False)
            elif (
                between_walls
                and before.edge != after.edge
                and _curvature_jumps(section, before.edge, after.edge)
            ):
                exponent, strength = 2.0, CURVATURE_JUMP_STRENGTH
            else:
                exponent, strength = SMOOTH, 0.0
            power = min(max(round(TIP_EXPONENT / exponent), 2), MAX_POWER)
            if angle < CUSP_ANGLE and outline.is_sharp_tip(vertex):
                # In a cusp the H2 temperature goes as ln r, which takes layers.
                exponent, strength = 0.5, 1.0
                power = 1
            wall, mirror = (before, after) if is_wall[before.edge] else (after, before)
            is_small_rod = (
                meets_mirror
                and wall.curved
                and abs(wall.end - wall.start) < SMALL_ROD * abs(mirror.end - mirror.start)
            )
            if exponent < SMOOTH or angle < 1 or is_small_rod:
                at_ends[before.edge].append(after.start)
                at_ends[after.edge].append(after.start)
            rows.append((exponent, strength))
            powers.append(power if exponent < MILDEST_GRADED else 1)
        exponents, strengths = np.array(rows).T
        return cls(exponents, strengths, powers, at_ends)

    def depths_for(self, errors: Reals, allowed: float) -> Reals:
        """Return how much deeper to grade each corner, for their errors to add up to `allowed`.

        A depth d shrinks the corner's last elements by e^−d, and its error by e^(−2·exponent·d).
        The entries of `errors` for corners that are spared are set to zero.
        """
        # A first layer gains far more than a small excess needs. So among many corners, those with
        # the smallest errors go without.
        if len(errors) > MANY_CORNERS:
            ranking = errors.argsort()
            spared = ranking[: errors[ranking].cumsum().searchsorted(0.6 * allowed)]
            allowed -= errors[spared].sum()
            errors[spared] = 0
        return np.log(np.maximum(errors / error_threshold(errors, allowed), 1.0)) / (
            2 * self.exponent
        )

    def layer_ratios(self, depths: dict[int, float], order: int) -> dict[int, list[float]]:
        """Return, for each graded corner, the size of each layer over that of the one outside it.

        `depths` are those of `depths_for`. Inner layers hold less of the solution, and so may
        shrink faster for the same error.
        """
        layers = {}
        for corner, depth in depths.items():
            if not depth:
                continue
            growth = 2 * float(self.exponent[corner]) / order
            steps = [FIRST_STEP]
            while (reached := sum(steps)) < depth:
                # A layer of ratio σ leaves about exp(-4·order·√σ) of its energy as error.
                root = math.exp(-FIRST_STEP / 2) - STEEPENING * growth * reached / 4
                steps.append(-2 * math.log(max(root, math.sqrt(STEEPEST_RATIO))))
            scale = max(depth / reached, GENTLEST_STEP / FIRST_STEP)
            layers[corner] = [math.exp(-step * scale) for step in steps]
        return layers


def _singularity(angle: float, is_mixed: bool) -> tuple[float, float]:
    """Return a corner's exponent and strength. At a mixed one, only one of the walls is heated."""
    opening = max(angle, 1e-3)
    if is_mixed:
        opening *= 2
    exponent = min(math.pi / opening, SMOOTH)
    # Near a straight angle the singular term fades into the linear one.
    strength = min(1.0, (3.2 * (exponent - 1)) ** 2)
    if is_mixed and exponent >= 1 - 1e-9:
        # The flow is singular here as well, and more so where the temperature is smooth.
        return (exponent, strength) if strength > 1e-3 else (2 * exponent, 1.0)
    return exponent, strength


def _curvature_jumps(section: Section, before: int, after: int) -> bool:
    """Tell whether the curvature at the end of one edge differs from that at the next's start."""
    step = 1e-5
    curvatures = []
    for edge, t in ((before, 1 - step), (after, 0.0)):
        curve = section.edges[edge].curve
        first, second = curve.velocity(t), curve.velocity(t + step)
        curvatures.append((second / first).imag / (step * abs(first)))
    return abs(curvatures[0] - curvatures[1]) > 1e-3 * max(map(abs, curvatures)) + 1e-6


def error_threshold(errors: Reals, allowed: float) -> float:
    """Return the level L for which Σ min(error, L) equals `allowed`."""
    ranked = np.sort(errors)
    levels = (allowed - (ranked.cumsum() - ranked)) / np.arange(len(ranked), 0, -1)
    return float(levels.max())
