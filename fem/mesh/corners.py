"""Where the solution is singular, and how many geometric layers that takes."""

import math
from dataclasses import dataclass

import numpy as np

from ductwise.fem.arrays import Flags, Reals
from ductwise.geometry.section import Section

FIRST_STEP, GENTLEST_STEP = -math.log(0.18), -math.log(0.3)
STEEPEST_RATIO = 0.04
STEEPENING = 1.1
SMOOTH = 50.0
# Layers do not pay at milder singularities: a higher order resolves those.
MILDEST_GRADED = 2.6
MANY_CORNERS = 24
CURVATURE_JUMP_STRENGTH = 0.15
# A curved wall this much shorter than the mirror line that it meets needs elements that shrink
# toward it, as a corner does.
SMALL_ROD = 0.1
CUSP_ANGLE = 0.03
# A tip's map turns r^exponent into about this power of its reference radius: polynomials hold a
# lower one only with few of their terms round the corner.
TIP_EXPONENT = 2.0
MAX_POWER = 8


@dataclass(frozen=True)
class Corners:
    """One entry for each vertex of the outline."""

    exponent: Reals
    """The solution goes as r^exponent, or is as hard to approximate as that."""
    strength: Reals
    """Roughly the squared amplitude of that term, from 0 to 1."""
    power: list[int]
    """That of the tip which suits the corner (see `Mesh.powers`), or 1 if none does."""
    at_ends: list[list[complex]]
    """For each edge of the section, those of its ends that are corners."""

    @classmethod
    def of(cls, section: Section, heated: Flags, wetted: Flags | None = None) -> "Corners":
        """Edges that are not `wetted` are mirror lines."""
        outline = section.outline
        hot = heated.tolist()
        is_wall = [True] * len(hot) if wetted is None else wetted.tolist()
        rows, powers = [], []
        at_ends: list[list[complex]] = [[] for _ in hot]
        for vertex, after in enumerate(outline.pieces):
            before = outline.pieces[outline.previous[vertex]]
            angle = outline.angles[vertex]
            walls = is_wall[before.edge] + is_wall[after.edge]
            if walls < 2:
                # The wall meets its own image, and two mirror lines meet in open fluid.
                angle = 2 * angle if walls else math.pi
                row = _singularity(angle, 1) if abs(angle - math.pi) > 1e-7 else (SMOOTH, 0.0)
            elif hot[before.edge] != hot[after.edge]:
                row = _singularity(angle, 2)
            elif abs(angle - math.pi) > 1e-7:
                row = _singularity(angle, 1)
            elif before.edge != after.edge and _curvature_jumps(section, before.edge, after.edge):
                row = (2.0, CURVATURE_JUMP_STRENGTH)
            else:
                row = (SMOOTH, 0.0)
            power = min(max(round(TIP_EXPONENT / row[0]), 2), MAX_POWER)
            if angle < CUSP_ANGLE and outline.is_sharp_tip(vertex):
                row, power = (0.5, 1.0), 1  # the H2 temperature goes as ln r
            wall, mirror = (before, after) if is_wall[before.edge] else (after, before)
            is_small_rod = (
                walls == 1
                and wall.curved
                and abs(wall.end - wall.start) < SMALL_ROD * abs(mirror.end - mirror.start)
            )
            if row[0] < SMOOTH or angle < 1 or is_small_rod:
                at_ends[before.edge].append(after.start)
                at_ends[after.edge].append(after.start)
            rows.append(row)
            powers.append(power if row[0] < MILDEST_GRADED else 1)
        exponent, strength = np.array(rows).T
        return cls(exponent, strength, powers, at_ends)

    def depths_for(self, errors: Reals, allowed: float) -> Reals:
        """How much deeper to grade each corner, as -ln of the size of its last elements, so that
        the sum of their errors falls to `allowed`."""
        # A first layer gains far more than a small excess needs, so of many the least go without.
        if len(errors) > MANY_CORNERS:
            ranking = errors.argsort()
            spared = ranking[: errors[ranking].cumsum().searchsorted(0.6 * allowed)]
            allowed -= errors[spared].sum()
            errors[spared] = 0
        return np.log(np.maximum(errors / fair_share(errors, allowed), 1.0)) / (2 * self.exponent)

    def layer_ratios(self, depths: dict[int, float], order: int) -> dict[int, list[float]]:
        """For each graded corner, the size of each layer over that of the one outside it.

        Inner layers hold less of the solution, and so may be steeper for the same error.
        """
        layers = {}
        for corner, depth in depths.items():
            if not depth:
                continue
            growth, steps = 2 * float(self.exponent[corner]) / order, [FIRST_STEP]
            while (reached := sum(steps)) < depth:
                # A layer of ratio σ leaves about exp(-4·order·√σ) of its energy as error.
                root = math.exp(-FIRST_STEP / 2) - STEEPENING * growth * reached / 4
                steps.append(-2 * math.log(max(root, math.sqrt(STEEPEST_RATIO))))
            scale = max(depth / reached, GENTLEST_STEP / FIRST_STEP)
            layers[corner] = [math.exp(-step * scale) for step in steps]
        return layers


def _singularity(angle: float, mixed: int) -> tuple[float, float]:
    """Exponent and strength; `mixed` is 2 where a heated wall meets an adiabatic one, else 1."""
    opening = max(angle, 1e-3) * mixed
    exponent = min(math.pi / opening, SMOOTH)
    # Near a straight angle the singular term fades into the linear one.
    strength = min(1.0, (3.2 * (exponent - 1)) ** 2)
    if mixed == 2 and exponent >= 1 - 1e-9:
        # The flow is singular here as well, and more so where the temperature is smooth.
        return (exponent, strength) if strength > 1e-3 else (2 * exponent, 1.0)
    return exponent, strength


def _curvature_jumps(section: Section, before: int, after: int) -> bool:
    step = 1e-5
    curvatures = []
    for edge, t in ((before, 1 - step), (after, 0.0)):
        curve = section.edges[edge].curve
        first, second = curve.velocity(t), curve.velocity(t + step)
        curvatures.append((second / first).imag / (step * abs(first)))
    return abs(curvatures[0] - curvatures[1]) > 1e-3 * max(map(abs, curvatures)) + 1e-6


def fair_share(errors: Reals, allowed: float) -> float:
    """The level to cut all errors down to, so that they add up to `allowed`."""
    ranked = np.sort(errors)
    levels = (allowed - (ranked.cumsum() - ranked)) / np.arange(len(ranked), 0, -1)
    return float(levels.max())
