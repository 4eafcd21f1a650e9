"""The thermal entrance under a developed velocity: the Graetz problem, with x* = x/(Dh·Re·Pr).

    Equation           u·∂θ/∂x* = Dh²·∇²θ,  with θ uniform at x* = 0
    Heated walls, T    θ + ℓ_j·∂θ/∂n = θ_w,  with θ_w constant
    Heated walls, H1   θ + ℓ_j·∂θ/∂n = θ_w(x*),  such that ∮ ∂θ/∂n = 1
    Heated walls, H2   ∂θ/∂n = 1/P_h
    Weak form          ∫ u·(∂θ/∂x*)·v + Dh²·∫ ∇θ·∇v = Dh²·∮ (∂θ/∂n)·v

Nothing is marched. The channel is cut into a few segments, on each of which every curve is a short
sum of exponentials; `decay_sums.py` finds them.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import NotPositiveDefinite, Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Inverse, Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.decay_sums import (
    FAR,
    OVERLAP,
    AxialSegment,
    ExponentialSum,
    NusseltFunction,
    blend_segments,
    converge_and_find_range,
    converge_on_range,
    lanczos_sums,
)
from ductwise.fem.problems.heat_flux import thermal_walls
from ductwise.fem.problems.velocity import solve_flow

# The entrance ends where the local Nu has fallen to this multiple of its developed value.
DEVELOPED_WITHIN = 1.05
# One shift serves a segment whose ends are in this ratio, in about twenty steps.
WIDEST_SEGMENT = 500.0
# The shift, as a rate in x*, is this number over the geometric middle of its segment.
SHIFT_AT_MIDDLE = 6.0
# At most this many more shifts are spent on telling close rates apart far downstream.
MAX_FAR_SHIFTS = 6
# The power law next to the inlet is tried up to two ends that are in this ratio.
POWER_LAW_RATIO = 4.0
# The power law's error is taken as this times its correction. It is less, except in slivers.
POWER_LAW_SAFETY = 1.5
# At this x* even the mean Nu has reached its developed value.
INFINITELY_FAR = 1e30
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
# The search for the entrance length starts at this x*, and narrows down at these fractions.
_SHORTEST_ENTRANCE = 1e-9
_SEARCH_FRACTIONS = np.linspace(0, 1, 41)


@dataclass(frozen=True)
class NusseltCurves:
    """The Nusselt numbers on Dh of one wall condition, at each requested x*."""

    local: Reals
    mean: Reals
    """The local Nu, averaged over the length from the inlet."""
    mean_by_temperature: Reals
    """The Nu of the length-averaged wall-to-bulk difference. Under T it is `mean`."""
    developed: float
    entrance_length: float
    """The x* at which the local Nu comes within 5% of the developed one."""


class EntranceCurves(NamedTuple):
    """The solution on one space. Both members have the keys T, H1 and H2."""

    curves: dict[str, NusseltCurves]
    algebraic_errors: dict[str, float]
    """The relative errors that are not the mesh's: those of the sums and of the power law."""


class _GraetzProblem:
    """Finds the sums of exponentials on one space, and turns them into Nusselt numbers.

    Two responses are needed. That of the inlet's temperature between isothermal walls gives T and
    H1. That of the wall's heat flux between insulated walls gives H2.
    """

    def __init__(self, duct: Duct, space: Space, nearest: float) -> None:
        self._space = space
        self._nearest = nearest
        self._laplacian = Operator(space, Skeleton(space))
        flow = solve_flow(duct, self._laplacian)
        self._flow_weights = flow.weights
        self._bulk_load = flow.bulk_load
        self._area = flow.area
        self._walls = thermal_walls(duct, space)
        self._unshifted_inverse = (
            flow.inverse if duct.has_one_wall_condition else self._laplacian.inverse(self._walls)
        )
        wall_load = space.wall_load(self._walls.facets)
        self._flux_load = wall_load / dot(space.one, wall_load) - self._bulk_load
        self._rate_scale = duct.hydraulic_diameter**2
        self._nusselt_scale = duct.hydraulic_diameter / duct.heated_perimeter
        self._jump = duct.jump_length / duct.heated_perimeter

    def _mass(self, field: Reals) -> Reals:
        """Return the load ∫ u·field·v."""
        return self._space.apply_mass(self._flow_weights, field)

    def _mass_without_bulk(self, field: Reals) -> Reals:
        """Return the load ∫ u·(field − its bulk value)·v, which insulated walls can balance."""
        load = self._mass(field)
        load -= self._area * dot(field, self._bulk_load) * self._bulk_load
        return load

    def nusselt_t(self, response: ExponentialSum) -> NusseltFunction:
        """Return Nu under T, where the bulk's difference from the wall is θ_b = Σ c·exp(−Λ·x*).

        local = −A/(Dh·P_h)·d(ln θ_b)/dx*,   mean = −A/(Dh·P_h)·ln(θ_b)/x*
        """
        rates = self._rate_scale * response.rates
        coefficients = self._area * response.weights
        factor = self._nusselt_scale * self._area / self._rate_scale

        def nusselt(x: Reals) -> Reals:
            # The slowest decay is taken out, so that nothing underflows far downstream.
            terms = coefficients * np.exp(x[:, None] * (rates[0] - rates))
            total = terms.sum(axis=1)
            return factor * np.array([terms @ rates / total, rates[0] - np.log(total) / x])

        return nusselt

    def nusselt_h1(self, response: ExponentialSum) -> NusseltFunction:
        """Return Nu under H1, from the response between isothermal walls.

        With the wall's temperature free, only differences from the bulk store heat. That changes
        the mass matrix by one of rank 1, so the modes of H1 are mixtures of those of T.
        """
        amplitudes = np.sqrt(response.weights / response.rates)
        mass = np.diag(1 / response.rates) - self._area * np.outer(amplitudes, amplitudes)
        lengths, modes = np.linalg.eigh(mass)
        lengths = np.maximum(lengths, 1e-15 * lengths[-1])
        return self._heat_flux_nusselt(lengths / self._rate_scale, (amplitudes @ modes) ** 2, 0.0)

    def nusselt_h2(self, response: ExponentialSum) -> NusseltFunction:
        """Return Nu under H2, from the response between insulated walls."""
        lengths = 1 / (self._rate_scale * response.rates)
        return self._heat_flux_nusselt(lengths, response.weights / response.rates, self._jump)

    def _heat_flux_nusselt(self, lengths: Reals, rises: Reals, jump: float) -> NusseltFunction:
        """Return Nu = Dh/(P_h·Δ), of the local wall-to-bulk difference Δ and of its length average.

        Δ = jump + Σ rise·(1 − exp(−x*/length))
        """

        def nusselt(x: Reals) -> Reals:
            exponents = x[:, None] / lengths
            local = -np.expm1(-exponents)
            # The difference cancels in the slow modes of a wide section, so a series stands in.
            mean = np.where(exponents < 1e-5, exponents / 2, 1 - local / exponents)
            return self._nusselt_scale / (jump + np.array([local @ rises, mean @ rises]))

        return nusselt

    def segments(self) -> tuple[list[AxialSegment], list[AxialSegment]]:
        """Return the segments of isothermal and of insulated walls, from downstream to the inlet.

        Each factorisation is deleted before the next is made, to save memory. So this can be called
        only once.
        """
        nearest, scale = self._nearest, self._rate_scale
        sums = lanczos_sums(self._unshifted_inverse, self._mass, self._bulk_load, 0.0)
        isothermal = [converge_and_find_range(sums, self.nusselt_t, nearest, scale)]
        del self._unshifted_inverse, sums
        pinned = self._laplacian.inverse(None, pinned=True)
        sums = lanczos_sums(pinned, self._mass_without_bulk, self._flux_load, 0.0)
        insulated = [converge_and_find_range(sums, self.nusselt_h2, nearest, scale)]
        del pinned, sums
        responses = (
            (isothermal, self._walls, self._bulk_load, self.nusselt_t),
            (insulated, None, self._flux_load, self.nusselt_h2),
        )
        while (frontier := max(isothermal[-1].start, insulated[-1].start)) > nearest:
            step(f"Entrance: order {self._space.order}, x* below {frontier:.0e}")
            # What is left is divided into segments of equal ratio, and the furthest is solved.
            ratio_left = frontier / nearest
            segments_left = math.ceil(math.log(ratio_left, WIDEST_SEGMENT))
            start = nearest * ratio_left ** (1 - 1 / segments_left)
            shift = SHIFT_AT_MIDDLE / (scale * math.sqrt(start * frontier))
            shifted = self._laplacian.shifted(shift * self._flow_weights)
            for segments, walls, load, nusselt_of in responses:
                if segments[-1].start > start:
                    sums = lanczos_sums(shifted.inverse(walls), self._mass, load, shift)
                    end = OVERLAP * segments[-1].start
                    segments.append(converge_on_range(sums, nusselt_of, start, end))
                    del sums
            del shifted
        return isothermal, insulated

    def segments_beyond(self, segment: AxialSegment) -> list[AxialSegment]:
        """Return the segments of T that lie downstream of a given one, the furthest first.

        Like chambers have close rates, which part only far downstream. A shift to just below the
        slowest spreads them apart.
        """
        segments: list[AxialSegment] = []
        while segment.end < FAR and len(segments) < MAX_FAR_SHIFTS:
            step(f"Entrance: order {self._space.order}, x* above {segment.end:.0e}")
            start = segment.end / OVERLAP
            slowest = float(segment.response.rates[0])
            margin = min(1 / (self._rate_scale * start), slowest)
            inverse, shift = self._inverse_below(slowest, margin)
            sums = lanczos_sums(inverse, self._mass, self._bulk_load, shift)
            segment = converge_and_find_range(
                sums, self.nusselt_t, start, self._rate_scale, from_start=True
            )
            segments.insert(0, segment)
            del inverse, sums
        return segments

    def _inverse_below(self, slowest: float, margin: float) -> tuple[Inverse, float]:
        """Return the inverse of −∇² + shift·u, and the shift, which is `margin` − `slowest`.

        The margin is widened until the matrix is positive definite.
        """
        while True:
            shift = margin - slowest
            try:
                shifted = self._laplacian.shifted(shift * self._flow_weights)
                return shifted.inverse(self._walls, check_sign=True), shift
            except NotPositiveDefinite:
                if margin > slowest:
                    raise
                margin *= 4


def entrance_curves(duct: Duct, space: Space, x_star: Reals, nearest: float) -> EntranceCurves:
    """Solve the entrance on one space, and return Nu at `x_star`.

    The sums are made to hold from x* = `nearest` on, which must lie upstream of all `x_star`.
    """
    step(f"Entrance: order {space.order}, {space.size:,} unknowns")
    problem = _GraetzProblem(duct, space, nearest)
    isothermal, insulated = problem.segments()

    t_segments = problem.segments_beyond(isothermal[0]) + isothermal
    nusselt_t = blend_segments(t_segments, problem.nusselt_t)
    local, mean = nusselt_t(x_star)
    developed = float(nusselt_t(np.array([FAR]))[0, 0])
    length = _entrance_length(nusselt_t, developed)
    curves = {"T": NusseltCurves(local, mean, mean, developed, length)}
    furthest = t_segments[0]
    far_error = furthest.response.residual if furthest.end < FAR else 0.0
    errors = {"T": max(far_error, *(segment.change for segment in t_segments))}

    for name, segments, nusselt_of in (
        ("H1", isothermal, problem.nusselt_h1),
        ("H2", insulated, problem.nusselt_h2),
    ):
        nusselt = blend_segments(segments, nusselt_of)
        curves[name], inlet_error = _heat_flux_curves(nusselt, x_star, nearest)
        errors[name] = inlet_error + max(segment.change for segment in segments)
    return EntranceCurves(curves, errors)


def _heat_flux_curves(
    nusselt: NusseltFunction, x_star: Reals, nearest: float
) -> tuple[NusseltCurves, float]:
    """Return the curves of H1 or H2, and the relative error of `mean` that stems from the inlet.

    `nusselt` gives the local Nu and that of the mean temperature difference. The length average of
    the local Nu is integrated numerically from `nearest` on. Upstream of that the power law
    Nu ∝ x^−m stands in, for which

        ∫ Nu dx = Nu·x/(1 − m),   and   Nu_by_temperature/Nu = 1 + m

    The law is tried up to two ends. What it misses grows in proportion to the length that it stands
    in for, so the difference between the two gives a correction, and that gives the error.
    """
    law_ends = nearest * np.array([1, POWER_LAW_RATIO])
    integrals = _integrals_of_local(nusselt, np.append(law_ends, x_star))
    to_law_ends, to_x_star = np.split(integrals, [2])
    values = nusselt(np.append(law_ends, [*x_star, INFINITELY_FAR]))
    at_law_ends, at_x_star, far_away = np.split(values, [2, -1], axis=1)

    local, by_temperature = at_law_ends
    # These are two estimates of the integral from the inlet to `nearest`.
    near, further = local * law_ends / (2 - by_temperature / local) - to_law_ends
    correction = (near - further) / (POWER_LAW_RATIO - 1)
    totals = near + correction + to_x_star

    local, by_temperature = at_x_star
    developed = float(far_away[0, 0])
    length = _entrance_length(nusselt, developed)
    curves = NusseltCurves(local, totals / x_star, by_temperature, developed, length)
    return curves, POWER_LAW_SAFETY * abs(correction) / totals.min()


def _integrals_of_local(nusselt: NusseltFunction, positions: Reals) -> Reals:
    """Return ∫ Nu dx* from the first of the positions, which is the lowest, to each of them."""
    # The Gauss panels are laid in ln x*. None is wider than 1, and one ends on every position.
    stops = np.log(positions)
    ends = np.union1d(stops, np.arange(stops[0], stops.max()))
    half_widths = np.diff(ends) / 2
    x = np.exp(ends[:-1, None] + half_widths[:, None] * (_GAUSS_NODES + 1))
    panels = (nusselt(x.ravel())[0].reshape(x.shape) * x) @ _GAUSS_WEIGHTS * half_widths
    return np.append(0, np.cumsum(panels))[ends.searchsorted(stops)]


def _entrance_length(nusselt: NusseltFunction, developed: float) -> float:
    """Return the x* at which the local Nu comes within 5% of `developed`; 0 if it starts there.

    The local Nu only falls. So a bracket in ln x* is narrowed three times, and then interpolated.
    """
    low, high = math.log(_SHORTEST_ENTRANCE), math.log(FAR)
    for _ in range(3):
        log_x = low + (high - low) * _SEARCH_FRACTIONS
        excess = nusselt(np.exp(log_x))[0] - DEVELOPED_WITHIN * developed
        count_above = min(int((excess > 0).sum()), len(log_x) - 1)
        if count_above == 0:
            return 0.0
        low, high = log_x[count_above - 1 : count_above + 1]
    before, after = excess[count_above - 1 : count_above + 1]
    return math.exp(low + (high - low) * min(before / (before - after + 1e-300), 1))
