"""Runs a march as far as it is needed, and lays smooth curves through its stations."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from scipy.interpolate import CubicSpline

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.elements.space import InvertedElement
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.problems.march import March, MarchStation
from ductwise.fem.problems.stepping import STARTUP_RATIO

# The flow is fully developed once a step changes every Nu by less than this fraction.
STATIONARY = 1e-6
# No march goes beyond this x⁺.
FARTHEST = 1e14
# The law of a thin boundary layer is fitted at the first trusted x⁺, and at this many times that.
FIT_RATIO = 5
# A thin layer's Nu falls as x^−m: where the velocity's layer starts with it, and where it does not.
BLASIUS_EXPONENT, LEVEQUE_EXPONENT = 1 / 2, 1 / 3
# A length average is integrated from this fraction of the first trusted x⁺,
AVERAGE_START = 1e-8
# on this many points for each unit of ln x⁺.
AVERAGE_POINTS = 8
# The velocity counts as developed when its peak is within this fraction of the final one.
PEAK_VELOCITY_WITHIN = 0.01

AxialFunction = Callable[[Reals], Reals]
"""Takes positions x⁺, and gives a quantity's values there."""


@contextmanager
def marching() -> Iterator[None]:
    """Run a `with` block on one thread, and turn a breakdown of its arithmetic into a refusal."""
    try:
        with single_threaded(), np.errstate(over="raise", invalid="raise"):
            yield
    except (NotPositiveDefinite, InvertedElement, np.linalg.LinAlgError, FloatingPointError):
        raise InputError(
            "march_failed",
            "The flow could not be marched along this channel: the section's sizes, or the "
            "viscosities at the wall and in the core, are too far apart.",
        ) from None


class MarchSolution:
    """The stations of one march, as functions of x⁺. Past the last one the flow is developed.

    Methods that take a `condition` take its index among the conditions of the march's setup.
    """

    def __init__(
        self, march: March, start: float, per_decade: float, is_far: Callable[[MarchStation], bool]
    ) -> None:
        """March from x⁺ = `start` until a station `is_far` enough, or until nothing changes.

        Call this inside `marching`, which turns a failure into a refusal.
        """
        setup = self.setup = march.setup
        self.transport = march.transport
        self.duct = march.duct
        """The section, or the sector of it, that the stations' fields cover."""
        self.prandtl = setup.prandtl
        self.developed_gradient = march.momentum.developed_gradient
        """−dp/dx⁺ of developed flow over ρū², which is 2·fRe, on the march's own mesh."""
        self.first_trusted_x = STARTUP_RATIO * start
        """The x⁺ from which the stations no longer show how the march was started."""
        self._jump_length = march.jump_length
        layers_start_together = setup.uniform_inlet and not setup.unheated_length
        self._thin_layer_exponent = BLASIUS_EXPONENT if layers_start_together else LEVEQUE_EXPONENT

        self.stations: list[MarchStation] = []
        shortest = FIT_RATIO * STARTUP_RATIO * start
        for station in march.stations(start, per_decade):
            progress.step(f"Marching, at x⁺ = {station.x:.2g}")
            self.stations.append(station)
            if station.x > shortest and (
                is_far(station) or self.is_stationary() or station.x > FARTHEST
            ):
                break
        self.x = self.column("x")
        """The x⁺ of each station."""

        # The splines also feel the stations shortly before the first trusted one.
        used = [station for station in self.stations if station.x > self.first_trusted_x / 4]
        self.largest_residual = max(station.residual for station in used)
        """The largest residual at which the iteration of a step ended."""
        # Where a solid has carried the heat elsewhere, Nu means little, and is not used.
        uses_nusselt = not (setup.varying_properties and setup.varying_properties.solid_wall)
        is_negative = uses_nusselt & (np.array([station.nusselt for station in used]) <= 0)
        self.has_oscillated = is_negative.any(axis=0)
        """For each condition, whether Nu oscillated below zero where it should be trusted."""
        if is_negative[-1].any():
            raise FloatingPointError

    def reaches(self, x: float) -> bool:
        """Return whether the solution holds as far as x⁺."""
        return bool(x <= self.x[-1]) or self.is_stationary()

    def is_stationary(self) -> bool:
        """Return whether the flow is fully developed at the last station, thermally too."""
        before, last = self.stations[-2:]
        changes = [new / old - 1 for old, new in zip(before.nusselt, last.nusselt, strict=True)]
        changes.append(last.scaled_adiabatic_rise - before.scaled_adiabatic_rise)
        return last.is_velocity_developed and max(map(abs, changes)) < STATIONARY

    def column(self, name: str) -> Reals:
        """Return the named attribute of `MarchStation` at all stations."""
        return np.array([getattr(station, name) for station in self.stations])

    def interpolate(self, values: Reals) -> AxialFunction:
        """Return the cubic spline in ln x⁺ through one value for each station.

        It is held constant before the first trusted x⁺, and past the last station.
        """
        spline = CubicSpline(np.log(self.x), values)
        return lambda x: spline(np.log(np.clip(x, self.first_trusted_x, self.x[-1])))

    def local_nusselt(self, condition: int) -> AxialFunction:
        """Return the local Nu.

        Before the first trusted x⁺ it follows the law of a thin boundary layer, in series with any
        temperature jump at the wall. The constants a and b are fitted to the trusted stations:

            1/Nu = 1/(a·x^−m + b) + ℓ_j/Dh
        """
        values = self.column("nusselt")[:, condition]
        # In a cusp the first steps can oscillate below zero under H2. Those stations are bridged.
        is_positive = values > 0
        values = np.interp(self.x, self.x[is_positive], values[is_positive])
        logarithm = self.interpolate(np.log(values))
        trusted, exponent, jump = self.first_trusted_x, self._thin_layer_exponent, self._jump_length
        resistances = np.exp(-logarithm(trusted * np.array([1, FIT_RATIO])))
        near, far = 1 / np.maximum(resistances - jump, 1e-6 * resistances)
        amplitude = max(near - far, 0) / (1 - FIT_RATIO**-exponent)

        def nusselt(x: Reals) -> Reals:
            thin_layer = near + amplitude * (np.maximum(trusted / x, 1) ** exponent - 1)
            return np.where(x < trusted, 1 / (1 / thin_layer + jump), np.exp(logarithm(x)))

        return nusselt

    def length_average(self, local: AxialFunction) -> AxialFunction:
        """Return the length average from the inlet, (1/x)·∫ local dx, of a local quantity."""
        first, end = AVERAGE_START * self.first_trusted_x, self.x[-1]
        nodes = np.geomspace(first, end, round(AVERAGE_POINTS * math.log(end / first)))
        values = local(nodes)
        integral = CubicSpline(np.log(nodes), values * nodes).antiderivative()

        def mean(x: Reals) -> Reals:
            beyond = values[-1] * np.maximum(x - end, 0)
            return (values[0] * first + integral(np.log(np.clip(x, first, end))) + beyond) / x

        return mean

    def log_mean_nusselt(self, condition: int) -> AxialFunction:
        """Return the mean Nu under T, which goes with the log-mean temperature difference.

        It is the length average of the local Nu, scaled so that the heat agrees with the march's
        bulk temperature. That counts the heat of the first steps, whose error is then only that of
        a slightly longer channel.
        """
        local = self.local_nusselt(condition)
        conductivity = self.interpolate(self.column("conductivity"))
        mean = self.length_average(local)
        on_reference = self.length_average(lambda x: local(x) * conductivity(x))
        missing = self.interpolate(self.column("nusselt_integral") - on_reference(self.x) * self.x)

        def nusselt(x: Reals) -> Reals:
            trusted_x = np.maximum(x, self.first_trusted_x)
            return mean(x) * (1 + missing(x) / trusted_x / on_reference(trusted_x))

        return nusselt

    def harmonic_mean_nusselt(self, condition: int) -> AxialFunction:
        """Return the Nu of the length-averaged wall-to-bulk difference, under H1 or H2.

        That is the harmonic mean of the local Nu.
        """
        local = self.local_nusselt(condition)
        resistance = self.length_average(lambda x: 1 / local(x))
        return lambda x: 1 / resistance(x)

    def excess_pressure_drop(self, x: Reals) -> Reals:
        """Return the pressure drop up to x⁺ beyond that of developed flow, over ρū².

        It starts as √x⁺, so its ratio to that is interpolated.
        """
        over_root = self.interpolate(self.column("excess_pressure_drop") / np.sqrt(self.x))
        return over_root(x) * np.sqrt(np.minimum(x, self.x[-1]))

    def development_length(self, deviations: Reals, limit: float) -> float:
        """Return the x⁺ from which deviations, one for each station, stay within ±limit.

        It is 0 if they do so at all trusted stations.
        """
        x = np.geomspace(self.first_trusted_x, self.x[-1], 100 * len(self.x))
        outside = np.flatnonzero(abs(self.interpolate(deviations)(x)) > limit)
        return float(x[outside[-1]]) if outside.size else 0.0

    def hydrodynamic_length(self) -> float:
        """Return the x⁺ where the peak velocity is 99% developed (Shah and London, 1978)."""
        return self.development_length(self.column("peak_velocity") - 1, PEAK_VELOCITY_WITHIN)
