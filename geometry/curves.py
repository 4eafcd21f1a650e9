"""Exact plane curves, each traced by a parameter t from 0 to 1. Points are complex, x + iy."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

# A function of t. It takes a float or an array, and returns complex numbers of the same shape.
CurveFormula = Callable[[Any], Any]

# The largest angle between a piece's chord and its end tangents. A quarter circle just passes.
MAX_DEVIATION = math.radians(45.5)
# The largest distance of a piece from the cubic that stands for it, over the length of its chord.
MAX_CUBIC_MISFIT = 0.02


class Moments(NamedTuple):
    """The length of a path, and the area moments of the fan that it sweeps from the origin.

    By Green's theorem, their sums round a closed loop are the moments of the region inside.
    """

    length: float
    area: float
    """∫ dA, which is positive where the path runs anticlockwise about the origin."""
    first: complex
    """∫ z dA, which is the area times the centroid."""
    polar: float
    """∫ |z|² dA, the polar moment about the origin."""

    @classmethod
    def of_chord(cls, a: complex, b: complex) -> "Moments":
        """Return the moments of the straight line from a to b."""
        fan = cross(a, b - a)
        squares = ((a + b) * a.conjugate() + b * b.conjugate()).real
        return cls(abs(b - a), fan / 2, fan * (a + b) / 6, fan * squares / 12)

    @classmethod
    def total(cls, parts: "Sequence[Moments]") -> "Moments":
        length = area = polar = 0.0
        first = 0j
        for part_length, part_area, part_first, part_polar in parts:
            length += part_length
            area += part_area
            first += part_first
            polar += part_polar
        return cls(length, area, first, polar)


def cross(a: Any, b: Any) -> Any:
    """Return the cross product of two plane vectors. It is positive if b points left of a."""
    return (a.conjugate() * b).imag


# Gauss rules of 16 and 24 points on 0…1. `_NODES` lists the points of both, and `_WEIGHTS` has one
# column for each rule.
_GAUSS = [np.polynomial.legendre.leggauss(count) for count in (16, 24)]
_NODES = (np.concatenate([nodes for nodes, _ in _GAUSS]) + 1) / 2
_WEIGHTS = np.zeros((len(_NODES), 2))
_WEIGHTS[:16, 0], _WEIGHTS[16:, 1] = (weights / 2 for _, weights in _GAUSS)
_QUARTERS = np.linspace(0, 1, 5)
# In radians. Below this half sweep the closed formulas for an arc's moments lose their digits, and
# a 7-point Gauss rule, as pairs of t and weight, is exact to round-off.
FLAT_ARC = 0.2
_SHORT_RULE = ((np.array(np.polynomial.legendre.leggauss(7)).T + np.array([1, 0])) / 2).tolist()


class Curve(ABC):
    """A smooth curve from `start` to `end`. The parameter t may be a float or an array."""

    start: complex
    end: complex

    @abstractmethod
    def at(self, t: Any) -> Any:
        """Return the point at t."""

    @abstractmethod
    def velocity(self, t: Any) -> Any:
        """Return the derivative of the point with respect to t, which is never zero."""

    @abstractmethod
    def reversed(self) -> "Curve":
        """Return the same curve, running from its end to its start."""

    @abstractmethod
    def rescaled(self, origin: complex, size: float) -> "Curve":
        """Return the same curve in the coordinates (z − origin)/size."""

    @cached_property
    def breaks(self) -> list[float]:
        """The parameters, 0 and 1 included, that cut the curve into nearly cubic pieces."""
        return self._refine_breaks([0.0, 1.0])

    def _refine_breaks(self, seeds: Sequence[float]) -> list[float]:
        """Halve the intervals between the seeds until each meets both limits on its shape.

        The limits are `MAX_DEVIATION` and `MAX_CUBIC_MISFIT`. The cubic is Hermite's, which has the
        piece's end points and end velocities.
        """
        low, high = np.array(seeds[:-1]), np.array(seeds[1:])
        breaks = list(seeds)
        s = _QUARTERS
        for _ in range(24):
            t = low[:, None] + (high - low)[:, None] * s
            z, end_velocities = self.at(t), self.velocity(t[:, ::4]) * (high - low)[:, None]
            chord = z[:, 4:] - z[:, :1]
            bulging = (end_velocities[:, :1] - chord) * (1 - s) - (
                end_velocities[:, 1:] - chord
            ) * s
            misfit = abs(z[:, :1] + chord * s + s * (1 - s) * bulging - z).max(axis=1)
            deviation = abs(np.angle(end_velocities * chord.conjugate())).max(axis=1)
            rough = (misfit >= MAX_CUBIC_MISFIT * abs(chord[:, 0])) | (deviation > MAX_DEVIATION)
            if not rough.any() or len(breaks) > 200:
                break
            middle = (low[rough] + high[rough]) / 2
            breaks += middle.tolist()
            low, high = np.append(low[rough], middle), np.append(middle, high[rough])
        return sorted(breaks)

    @cached_property
    def moments(self) -> Moments:
        """The moments by Gauss quadrature, halving each panel until two rules agree to 1e-14."""
        low = np.array(self.breaks[:-1])
        width = self.breaks[1:] - low
        total = np.zeros(4, complex)
        for halvings_left in range(30, -1, -1):
            t = low[:, None] + width[:, None] * _NODES
            z, dz = self.at(t), self.velocity(t) * width[:, None]
            fan = cross(z, dz)
            # The axes are the four moments, the panels and the two rules.
            integrals = np.array([abs(dz), fan / 2, fan * z / 3, fan * abs(z) ** 2 / 4]) @ _WEIGHTS
            unconverged = abs(integrals[..., 0] - integrals[..., 1]).max(axis=0) > 1e-14
            unconverged &= halvings_left > 0 and len(low) < 500
            total += integrals[:, ~unconverged, 1].sum(axis=1)
            if not unconverged.any():
                break
            low, width = low[unconverged], width[unconverged] / 2
            low, width = np.append(low, low + width), np.append(width, width)
        length, area, first, polar = total.tolist()
        return Moments(length.real, area.real, first, polar.real)

    @property
    def area(self) -> float:
        """The signed area `moments.area`, which a line finds without the other moments."""
        return self.moments.area

    def parameter_at_distance(self, distance: float, near: float, far: float) -> float:
        """Return the t between `near` and `far` whose point is `distance` from that at `near`.

        The method is regula falsi.
        """
        anchor = self.at(near)
        t_inner, inner = near, 0.0
        t_outer, outer = far, abs(self.at(far) - anchor)
        t = far
        for _ in range(30):
            t = t_inner + (t_outer - t_inner) * (distance - inner) / (outer - inner)
            reached = abs(self.at(t) - anchor)
            if abs(reached - distance) <= 1e-9 * distance:
                break
            if reached < distance:
                t_inner, inner = t, reached
            else:
                t_outer, outer = t, reached
        return float(t)


@dataclass(frozen=True)
class Line(Curve):
    """A straight line."""

    start: complex
    end: complex

    def at(self, t: Any) -> Any:
        return self.start + (self.end - self.start) * t

    def velocity(self, t: Any) -> Any:
        return self.end - self.start + 0 * t

    def reversed(self) -> "Line":
        return Line(self.end, self.start)

    def rescaled(self, origin: complex, size: float) -> "Line":
        return Line((self.start - origin) / size, (self.end - origin) / size)

    @property
    def breaks(self) -> list[float]:
        return [0.0, 1.0]

    @property
    def moments(self) -> Moments:
        return Moments.of_chord(self.start, self.end)

    @property
    def area(self) -> float:
        return float(cross(self.start, self.end - self.start)) / 2


@dataclass(frozen=True)
class Arc(Curve):
    """A circular arc. Its `sweep` is in radians, positive anticlockwise, and below a full turn."""

    start: complex
    end: complex
    sweep: float

    def at(self, t: Any) -> Any:
        # The formula uses the chord, as the centre of an almost straight arc is too far off.
        half = self.sweep / 2
        sin, exp = (math.sin, cmath.exp) if isinstance(t, float) else (np.sin, np.exp)
        scale = (self.end - self.start) / math.sin(half)
        return self.start + scale * sin(half * t) * exp(1j * half * (t - 1))

    def velocity(self, t: Any) -> Any:
        half = self.sweep / 2
        exp = cmath.exp if isinstance(t, float) else np.exp
        return (self.end - self.start) * half / math.sin(half) * exp(1j * self.sweep * (t - 0.5))

    def reversed(self) -> "Arc":
        return Arc(self.end, self.start, -self.sweep)

    def rescaled(self, origin: complex, size: float) -> "Arc":
        return Arc((self.start - origin) / size, (self.end - origin) / size, self.sweep)

    @cached_property
    def breaks(self) -> list[float]:
        count = math.ceil(abs(self.sweep) / (2 * MAX_DEVIATION))
        return [k / count for k in range(count + 1)]

    @cached_property
    def moments(self) -> Moments:
        """The moments of the chord, plus those of the circular segment beyond it.

        With the radius R and the half sweep α, the segment has these about the circle's centre:

            area  = R²·(α − sin α·cos α)
            first = (2/3)·(R·sin α)³, toward the middle of the arc
            polar = R⁴·(α/2 − sin α·cos α·(1 + 2·cos²α)/6)
        """
        half, chord = self.sweep / 2, self.end - self.start
        if abs(half) < FLAT_ARC:
            return self._flat_moments()
        sin, cos = math.sin(half), math.cos(half)
        radius = abs(chord) / (2 * sin)
        outward = -1j * chord / abs(chord)
        centre = (self.start + self.end) / 2 - radius * cos * outward
        area = radius**2 * (half - sin * cos)
        first = 2 / 3 * (radius * sin) ** 3 * outward
        polar = radius**4 * (half / 2 - sin * cos * (1 + 2 * cos**2) / 6)
        polar += 2 * (centre.conjugate() * first).real + area * abs(centre) ** 2
        fan = Moments.of_chord(self.start, self.end)
        return Moments(
            radius * self.sweep,
            fan.area + area,
            fan.first + first + area * centre,
            fan.polar + polar,
        )

    def _flat_moments(self) -> Moments:
        """Return the moments of an almost straight arc, by Gauss quadrature."""
        area = polar = 0.0
        first = 0j
        for t, weight in _SHORT_RULE:
            z = self.at(t)
            fan = weight * cross(z, self.velocity(t))
            area += fan
            first += fan * z
            polar += fan * abs(z) ** 2
        return Moments(abs(self.velocity(0.5)), area / 2, first / 3, polar / 4)


def points_along(curves: Sequence[Curve], t: Any) -> Any:
    """Return the points (curves, count) at the parameters `t`, whose row k is for curve k.

    If all curves are arcs they are evaluated at once, which is much faster.
    """
    arcs = [
        (c.start, (c.end - c.start) / math.sin(c.sweep / 2), c.sweep / 2)
        for c in curves
        if isinstance(c, Arc)
    ]
    if len(arcs) == len(curves):
        start, scale, half = np.array(arcs).T[:, :, None]
        return start + scale * np.sin(half.real * t) * np.exp(1j * half * (t - 1))
    parts = []
    first = 0
    for _, run in groupby(curves, id):
        curve, *others = run
        stop = first + 1 + len(others)
        parts.append(curve.at(t[first:stop]))
        first = stop
    return np.concatenate(parts)


class Parametric(Curve):
    """A curve given by formulas for its point and its velocity. `breaks` start from `seeds`."""

    def __init__(
        self, point: CurveFormula, velocity: CurveFormula, seeds: Sequence[float] = (0.0, 1.0)
    ) -> None:
        self._point, self._velocity, self._seeds = point, velocity, seeds
        self.start, self.end = complex(point(0.0)), complex(point(1.0))

    def at(self, t: Any) -> Any:
        return self._point(t)

    def velocity(self, t: Any) -> Any:
        return self._velocity(t)

    def reversed(self) -> "Parametric":
        point, velocity = self._point, self._velocity
        seeds = [1 - t for t in self._seeds[::-1]]
        return Parametric(lambda t: point(1 - t), lambda t: -velocity(1 - t), seeds)

    def rescaled(self, origin: complex, size: float) -> "Parametric":
        point, velocity = self._point, self._velocity
        return Parametric(
            lambda t: (point(t) - origin) / size, lambda t: velocity(t) / size, self._seeds
        )

    @cached_property
    def breaks(self) -> list[float]:
        return self._refine_breaks(self._seeds)


@dataclass(frozen=True)
class Bezier(Curve):
    """A rational Bézier curve, which holds any conic or span of a NURBS exactly."""

    start: complex
    end: complex
    controls: tuple[complex, ...]
    weights: tuple[float, ...]
    """One weight each for the start, the control points and the end."""

    @cached_property
    def _polynomials(self) -> tuple[list[float], list[complex], list[complex]]:
        """The coefficients of t^k·(1 − t)^(n − k) in three polynomials.

        They are the point's denominator, its numerator relative to `start`, and the numerator of
        the velocity.
        """
        points = (self.start, *self.controls, self.end)
        degree = len(points) - 1
        scaled = [math.comb(degree, k) * weight for k, weight in enumerate(self.weights)]
        # Pairwise differences stay exact where control points coincide and the speed vanishes.
        slope = [0j] * (2 * degree - 1)
        for j in range(degree + 1):
            for i in range(j):
                slope[i + j - 1] += scaled[i] * scaled[j] * (j - i) * (points[j] - points[i])
        return scaled, [w * (z - self.start) for w, z in zip(scaled, points, strict=True)], slope

    def at(self, t: Any) -> Any:
        denominator, numerator, _ = self._polynomials
        return self.start + _bernstein(numerator, t) / _bernstein(denominator, t)

    def velocity(self, t: Any) -> Any:
        denominator, _, slope = self._polynomials
        # Staying just short of the ends keeps a direction where the speed is zero there.
        t = 1e-13 + t * (1 - 2e-13)
        return _bernstein(slope, t) / _bernstein(denominator, t) ** 2

    def reversed(self) -> "Bezier":
        return Bezier(self.end, self.start, self.controls[::-1], self.weights[::-1])

    def rescaled(self, origin: complex, size: float) -> "Bezier":
        start, end, *controls = (
            (z - origin) / size for z in (self.start, self.end, *self.controls)
        )
        return Bezier(start, end, tuple(controls), self.weights)


def _bernstein(coefficients: Sequence[complex], t: Any) -> Any:
    """Return Σ c_k·t^k·(1 − t)^(n − k) for the coefficients c_0 … c_n."""
    total, power, rest = coefficients[0], 1.0, 1 - t
    for coefficient in coefficients[1:]:
        power = power * t
        total = total * rest + coefficient * power
    return total


def bulged(start: complex, end: complex, bulge: float) -> Curve:
    """Return the arc or line with this DXF bulge, which is tan(sweep/4)."""
    return Arc(start, end, 4 * math.atan(bulge)) if abs(bulge) > 1e-14 else Line(start, end)


def bezier(
    start: complex, controls: Sequence[complex], end: complex, weights: Sequence[float] | None
) -> Curve:
    """Return the Bézier curve, or a line if the control points lie on its chord."""
    if end != start:
        along = [(z - start) / (end - start) for z in controls]
        if all(abs(z.imag) < 1e-13 and -1e-13 <= z.real <= 1 + 1e-13 for z in along):
            return Line(start, end)
    return Bezier(start, end, tuple(controls), tuple(weights or [1.0] * (len(controls) + 2)))
