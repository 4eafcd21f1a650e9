"""A fluid's properties against temperature at one pressure, for whole arrays at a time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from ductwise.fem.arrays import Reals
from ductwise.fluids.properties import FluidState

StateLookup = Callable[[float], FluidState | None]
"""Gives the state at a temperature, or the nearest that the phase has; None without data."""

# The first nodes lie this factor apart in temperature.
FIRST_RATIO = 1.15
# An interval is halved while a straight line through the logarithms of the properties is off by
# more than this at its middle. That leaves a spline good to about 1e-4.
MAX_LINEAR_ERROR = 2e-3
MAX_HALVINGS = 9
# The splines are sampled this many times in each interval, and then read linearly, which is quick.
SAMPLES_PER_INTERVAL = 12
# The search for the ends of the data stops at these temperatures, in K, or when its step in ln T
# has shrunk to MIN_LOG_STEP.
COLDEST = 1e-2
HOTTEST = 1e5
MIN_LOG_STEP = 1e-3
# Across a smaller fraction of the temperature, a difference of enthalpies is mostly round-off.
MIN_RELATIVE_HALF_STEP = 1e-5


class LocalProperties(NamedTuple):
    """The four properties of a fluid in SI units, each with one value for each temperature."""

    density: Reals
    viscosity: Reals
    conductivity: Reals
    specific_heat: Reals


class Isobar:
    """Interpolates a fluid's properties and enthalpy against temperature, at one pressure.

    The table reaches from the state `start` to both ends of its phase or its data, which are
    `coldest` and `hottest`, in K. Beyond them the properties stay as they are at the nearer end.
    With `has_enthalpy` the states' own enthalpies are used; otherwise cp is integrated.
    """

    def __init__(self, lookup: StateLookup, start: FluidState, has_enthalpy: bool) -> None:
        self.pressure = start.pressure
        states = _states_at_nodes(lookup, start)
        nodes = np.array([state.temperature for state in states])
        is_constant = len(states) == 1
        if is_constant:
            # A spline needs two nodes.
            states = [start, start]
            nodes = start.temperature + np.array([0, 1e-3])
        sample_count = SAMPLES_PER_INTERVAL * (len(nodes) - 1) + 1
        in_intervals = np.arange(sample_count) / SAMPLES_PER_INTERVAL
        temperatures = np.interp(in_intervals, range(len(nodes)), nodes)
        self.coldest = float(temperatures[0])
        self.hottest = float(temperatures[-1])
        self._temperatures = temperatures
        self._log_temperatures = np.log(temperatures)

        spline = PchipInterpolator(np.log(nodes), [_log_properties(state) for state in states])
        self._logs = LocalProperties(*spline(self._log_temperatures).T.copy())
        cp = np.exp(self._logs.specific_heat)
        self._end_specific_heats = cp[[0, -1]]
        if has_enthalpy and not is_constant:
            enthalpies = [state.enthalpy - start.enthalpy for state in states]
            slopes = [state.specific_heat for state in states]
            sampled = CubicHermiteSpline(nodes, enthalpies, slopes)(temperatures)
            # The enthalpy must never fall, so that it can be inverted.
            self._enthalpies = np.maximum.accumulate(sampled)
        else:
            trapezoids = (cp[1:] + cp[:-1]) / 2 * np.diff(temperatures)
            self._enthalpies = np.append(0, np.cumsum(trapezoids))

    def at(self, temperatures: Reals) -> LocalProperties:
        """Return all four properties at temperatures in K."""
        log_t = np.log(np.maximum(temperatures, self.coldest))
        return LocalProperties(
            *(np.exp(np.interp(log_t, self._log_temperatures, row)) for row in self._logs)
        )

    def transport(self, temperatures: Reals) -> tuple[Reals, Reals]:
        """Return only the viscosity and the conductivity, at temperatures in K."""
        log_t = np.log(np.maximum(temperatures, self.coldest))
        # As the parts of a complex number, both are interpolated with one search.
        packed = self._logs.viscosity + 1j * self._logs.conductivity
        both = np.interp(log_t, self._log_temperatures, packed)
        return np.exp(both.real), np.exp(both.imag)

    def enthalpy(self, temperatures: Reals) -> Reals:
        """Return the specific enthalpy in J/kg, from an arbitrary zero."""
        return _extrapolated(
            temperatures, self._temperatures, self._enthalpies, self._end_specific_heats
        )

    def temperature(self, enthalpies: Reals) -> Reals:
        """Return the temperatures in K at which `enthalpy` has these values."""
        return _extrapolated(
            enthalpies, self._enthalpies, self._temperatures, 1 / self._end_specific_heats
        )

    def temperature_rise(self, start: float, enthalpy_gains: Reals) -> Reals:
        """Return how far these gains of enthalpy, in J/kg, warm the fluid from `start`, in K."""
        enthalpy = self.enthalpy(np.array(start))
        # Taking both temperatures from the table keeps its interpolation error out of a small rise.
        return self.temperature(enthalpy + enthalpy_gains) - self.temperature(enthalpy)

    def specific_heats(self, temperatures: Reals) -> Reals:
        """Return the mean cp = Δh/ΔT from each temperature to the next, in J/(kg·K)."""
        middle = (temperatures[1:] + temperatures[:-1]) / 2
        half = np.maximum(abs(np.diff(temperatures)) / 2, MIN_RELATIVE_HALF_STEP * abs(middle))
        return (self.enthalpy(middle + half) - self.enthalpy(middle - half)) / (2 * half)


def _extrapolated(x: Reals, nodes: Reals, values: Reals, end_slopes: Reals) -> Reals:
    """Interpolate linearly between the nodes, and continue past each end with its given slope."""
    before = np.minimum(x - nodes[0], 0)
    beyond = np.maximum(x - nodes[-1], 0)
    return np.interp(x, nodes, values) + before * end_slopes[0] + beyond * end_slopes[1]


def _log_properties(state: FluidState) -> Reals:
    """Return the logarithms of the four properties, in the order of `LocalProperties`."""
    return np.log([getattr(state, name) for name in LocalProperties._fields])


def _states_at_nodes(lookup: StateLookup, start: FluidState) -> list[FluidState]:
    """Return states from the coldest to the hottest, close enough together to interpolate."""
    colder = _step_outward(lookup, start, FIRST_RATIO**-1)
    warmer = _step_outward(lookup, start, FIRST_RATIO)
    coarse = [*reversed(colder), start, *warmer]
    states = [coarse[0]]
    for state in coarse[1:]:
        states += _bisect(lookup, states[-1], state, MAX_HALVINGS)
    return states


def _step_outward(lookup: StateLookup, start: FluidState, ratio: float) -> list[FluidState]:
    """Return the states at temperatures `ratio` apart, from after `start` to the end of the data.

    A step that finds no data is halved and tried again.
    """
    states = []
    temperature = start.temperature
    while abs(math.log(ratio)) > MIN_LOG_STEP and COLDEST < temperature < HOTTEST:
        state = lookup(temperature * ratio)
        if state is None:
            ratio **= 0.5
            continue
        # At the end of the phase, the lookup gives the same nearest state again.
        fraction_of_step = (state.temperature / temperature - 1) / (ratio - 1)
        if fraction_of_step < 1e-6:
            break
        states.append(state)
        temperature = state.temperature
    return states


def _bisect(
    lookup: StateLookup, low: FluidState, high: FluidState, halvings: int
) -> list[FluidState]:
    """Halve an interval in ln T until it interpolates well, at most `halvings` times over.

    Return the states after `low`, up to and including `high`.
    """
    middle = lookup(math.sqrt(low.temperature * high.temperature)) if halvings else None
    if middle is None or not low.temperature < middle.temperature < high.temperature:
        return [high]
    linear = (_log_properties(low) + _log_properties(high)) / 2
    if abs(linear - _log_properties(middle)).max() < MAX_LINEAR_ERROR:
        return [middle, high]
    lower_half = _bisect(lookup, low, middle, halvings - 1)
    upper_half = _bisect(lookup, middle, high, halvings - 1)
    return lower_half + upper_half
