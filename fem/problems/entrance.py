"""The thermal entrance under a developed velocity: u·∂θ/∂x* = Dh²·∇²θ.

The channel is cut into a few reaches, on each of which every curve is a short sum of exponentials.
"""

import math
from dataclasses import dataclass

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import NotPositiveDefinite, Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.heat_flux import thermal_walls
from ductwise.fem.problems.relaxation import (
    FAR,
    OVERLAP,
    Figures,
    Reach,
    Relaxation,
    blend,
    relaxations,
    settle,
    settle_widely,
)
from ductwise.fem.problems.velocity import solve_flow

DEVELOPED_WITHIN = 1.05
# One shift serves a reach whose ends are in this ratio, in about twenty steps.
WIDEST_REACH = 500.0
# The shift times the geometric middle of its reach.
SHIFT_AT_MIDDLE = 6.0
MAX_FAR_SHIFTS = 6
# The power law next to the inlet is tried from two starts in this ratio.
LEAD_RATIO = 4.0
# The error of the lead over its correction; less, except in slivers.
LEAD_DOUBT = 1.5
_NODES, _GAUSS = np.polynomial.legendre.leggauss(4)
_FRACTIONS = np.linspace(0, 1, 41)


@dataclass(frozen=True)
class NusseltCurves:
    """Nu on Dh at each x*."""

    local: Reals
    mean: Reals
    mean_by_temperature: Reals
    developed: float
    entrance_length: float


class _Problem:
    """Under T and H1 the inlet's temperature relaxes; under H2 the flux through the wall."""

    def __init__(self, duct: Duct, space: Space, nearest: float) -> None:
        self.operator = Operator(space, Skeleton(space))
        flow = solve_flow(duct, self.operator)
        self.space, self.weights, self.bulk, self.area = (
            space,
            flow.weights,
            flow.bulk_load,
            flow.area,
        )
        self.walls, self.nearest = thermal_walls(duct, space), nearest
        is_same = duct.is_heated_all_round and duct.slip_length == duct.jump_length
        self.inverse = flow.inverse if is_same else self.operator.inverse(self.walls)
        flux = space.wall_load(self.walls.facets)
        self.flux = flux / dot(space.one, flux) - self.bulk
        self.scale = duct.hydraulic_diameter**2
        self.factor = duct.hydraulic_diameter / duct.heated_perimeter
        self.jump = duct.jump_length / duct.heated_perimeter

    def mass(self, field: Reals) -> Reals:
        return self.space.apply_mass(self.weights, field)

    def mass_without_mean(self, field: Reals) -> Reals:
        load = self.mass(field)
        load -= self.area * dot(field, self.bulk) * self.bulk
        return load

    def t(self, sums: Relaxation) -> Figures:
        """The bulk temperature is Σ coefficient·exp(−rate·x*)."""
        rates, coefficients = self.scale * sums.rates, self.area * sums.weights
        factor = self.factor * self.area / self.scale

        def figures(x: Reals) -> Reals:
            # The slowest decay is taken out, so that nothing underflows far downstream.
            terms = coefficients * np.exp(x[:, None] * (rates[0] - rates))
            total = terms.sum(axis=1)
            return factor * np.array([terms @ rates / total, rates[0] - np.log(total) / x])

        return figures

    def h1(self, sums: Relaxation) -> Figures:
        """With the wall's temperature free, only differences from the bulk store heat."""
        share = np.sqrt(sums.weights / sums.rates)
        lengths, modes = np.linalg.eigh(
            np.diag(1 / sums.rates) - self.area * np.outer(share, share)
        )
        lengths = np.maximum(lengths, 1e-15 * lengths[-1])
        return self._heat_input(lengths / self.scale, (share @ modes) ** 2, 0.0)

    def h2(self, sums: Relaxation) -> Figures:
        return self._heat_input(1 / (self.scale * sums.rates), sums.weights / sums.rates, self.jump)

    def _heat_input(self, lengths: Reals, rises: Reals, jump: float) -> Figures:
        """The wall is jump + Σ rise·(1 − exp(−x*/length)) above the bulk."""

        def figures(x: Reals) -> Reals:
            spans = x[:, None] / lengths
            done = -np.expm1(-spans)
            # The difference cancels in the slow modes of a wide section.
            mean = np.where(spans < 1e-5, spans / 2, 1 - done / spans)
            return self.factor / (jump + np.array([done @ rises, mean @ rises]))

        return figures

    def reaches(self) -> tuple[list[Reach], list[Reach]]:
        """For walls at one temperature, and for a given flux: from far downstream to the inlet."""
        series = relaxations(self.inverse, self.mass, self.bulk, 0.0)
        isothermal = [settle_widely(series, self.t, self.nearest, self.scale)]
        del self.inverse, series
        pinned = self.operator.inverse(None, pinned=True)
        series = relaxations(pinned, self.mass_without_mean, self.flux, 0.0)
        insulated = [settle_widely(series, self.h2, self.nearest, self.scale)]
        del pinned, series
        families = (
            (isothermal, self.walls, self.bulk, self.t),
            (insulated, None, self.flux, self.h2),
        )
        while (frontier := max(isothermal[-1].start, insulated[-1].start)) > self.nearest:
            step(f"Entrance: order {self.space.order}, x* below {frontier:.0e}")
            left = frontier / self.nearest
            start = self.nearest * left ** (1 - 1 / math.ceil(math.log(left, WIDEST_REACH)))
            shift = SHIFT_AT_MIDDLE / (self.scale * math.sqrt(start * frontier))
            shifted = self.operator.shifted(shift * self.weights)
            for found, walls, load, figures in families:
                if found[-1].start > start:
                    series = relaxations(shifted.inverse(walls), self.mass, load, shift)
                    found.append(settle(series, figures, start, OVERLAP * found[-1].start))
                    del series
            del shifted
        return isothermal, insulated

    def beyond(self, reach: Reach) -> list[Reach]:
        """The reaches of T downstream of this one, the furthest first.

        Like chambers have close rates, which part only far downstream. A shift to just below the
        slowest spreads them apart.
        """
        found = [reach]
        while (last := found[0]).end < FAR and len(found) <= MAX_FAR_SHIFTS:
            step(f"Entrance: order {self.space.order}, x* above {last.end:.0e}")
            start, slowest = last.end / OVERLAP, float(last.sums.rates[0])
            margin = min(1 / (self.scale * start), slowest)
            while True:
                try:
                    shifted = self.operator.shifted((margin - slowest) * self.weights)
                    inverse = shifted.inverse(self.walls, check_sign=True)
                    break
                except NotPositiveDefinite:
                    if margin > slowest:
                        raise
                    margin *= 4
            series = relaxations(inverse, self.mass, self.bulk, margin - slowest)
            found.insert(0, settle_widely(series, self.t, start, self.scale, from_start=True))
            del shifted, inverse, series
        return found[:-1]


def entrance_curves(
    duct: Duct, space: Space, x_star: Reals, nearest: float
) -> tuple[dict[str, NusseltCurves], dict[str, float]]:
    """The curves, which hold from `nearest` on; and the errors that are not the mesh's."""
    step(f"Entrance: order {space.order}, {space.size:,} unknowns")
    problem = _Problem(duct, space, nearest)
    isothermal, insulated = problem.reaches()
    far = problem.beyond(isothermal[0])
    t = blend(far + isothermal, problem.t)
    (local, mean), developed = t(x_star), float(t(np.array([FAR]))[0, 0])
    curves = {"T": NusseltCurves(local, mean, mean, developed, _entrance_length(t, developed))}
    reaches = far + isothermal
    unresolved = reaches[0].sums.residual if reaches[0].end < FAR else 0.0
    errors = {"T": max(unresolved, *(reach.change for reach in reaches))}
    for name, reaches, figures in (("H1", isothermal, problem.h1), ("H2", insulated, problem.h2)):
        curves[name], lead_error = _heat_input(blend(reaches, figures), x_star, nearest)
        errors[name] = lead_error + max(reach.change for reach in reaches)
    return curves, errors


def _heat_input(figures: Figures, x_star: Reals, nearest: float) -> tuple[NusseltCurves, float]:
    """`figures` gives the local Nu, and that of the mean difference in temperature.

    With the curves comes the relative error of the length average next to the inlet.
    """
    starts = nearest * np.array([1, LEAD_RATIO])
    # Gauss panels in ln x*, none wider than 1, that end on every requested point.
    stops = np.log(np.append(starts, x_star))
    ends = np.union1d(stops, np.arange(stops[0], stops.max()))
    widths = np.diff(ends) / 2
    x = np.exp(ends[:-1, None] + widths[:, None] * (_NODES + 1))
    panels = (figures(x.ravel())[0].reshape(x.shape) * x) @ _GAUSS * widths
    integrals = np.append(0, np.cumsum(panels))[ends.searchsorted(stops)]
    local, by_temperature = figures(np.append(starts, [*x_star, 1e30]))
    # Under a power law Nu ∝ x^-m the two differ by 1 + m, which gives m without a derivative.
    near, further = local[:2] * starts / (2 - by_temperature[:2] / local[:2]) - integrals[:2]
    # What the power law misses grows in proportion to the length that it stands in for.
    correction = (near - further) / (LEAD_RATIO - 1)
    totals, developed = near + correction + integrals[2:], float(local[-1])
    length = _entrance_length(figures, developed)
    curves = NusseltCurves(local[2:-1], totals / x_star, by_temperature[2:-1], developed, length)
    return curves, LEAD_DOUBT * abs(correction) / totals.min()


def _entrance_length(figures: Figures, developed: float) -> float:
    """Where the local Nu, which only falls, comes within 5% of its end; 0 if it starts there."""
    low, high = math.log(1e-9), math.log(FAR)
    for _ in range(3):
        places = low + (high - low) * _FRACTIONS
        excess = figures(np.exp(places))[0] - DEVELOPED_WITHIN * developed
        above = min(int((excess > 0).sum()), len(places) - 1)
        if not above:
            return 0.0
        low, high = places[above - 1 : above + 1]
    before, after = excess[above - 1 : above + 1]
    return math.exp(low + (high - low) * min(before / (before - after + 1e-300), 1))
