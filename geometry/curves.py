"""Exact plane curves, each traced by a parameter t from 0 to 1."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

# A float or an array of any shape goes in, and a complex of the same shape comes out.
Trace = Callable[[Any], Any]

# A piece of curve may leave its chord by this angle: a quarter circle just passes.
MAX_DEVIATION = math.radians(45.5)


class Moments(NamedTuple):
    """Length of a path, and area moments of the fan that it sweeps from the origin (Green)."""

    length: float
    area: float
    first: complex
    polar: float

    @classmethod
    def of_chord(cls, a: complex, b: complex) -> "Moments":
        fan = cross(a, b - a)
        squares = ((a + b) * a.conjugate() + b * b.conjugate()).real
        return cls(abs(b - a), fan / 2, fan * (a + b) / 6, fan * squares / 12)

    @classmethod
    def total(cls, parts: "Sequence[Moments]") -> "Moments":
        length, area, first, polar = 0.0, 0.0, 0j, 0.0
        for a, b, c, d in parts:
            length, area, first, polar = length + a, area + b, first + c, polar + d
        return cls(length, area, first, polar)


def cross(a: Any, b: Any) -> Any:
    """Positive when b points to the left of a."""
    return (a.conjugate() * b).imag


_GAUSS = [np.polynomial.legendre.leggauss(count) for count in (16, 24)]
_NODES = (np.concatenate([nodes for nodes, _ in _GAUSS]) + 1) / 2
_WEIGHTS = np.zeros((len(_NODES), 2))
_WEIGHTS[:16, 0], _WEIGHTS[16:, 1] = (weights / 2 for _, weights in _GAUSS)
_QUARTERS = np.linspace(0, 1, 5)
# In radians. Below this half sweep an arc's formulas cancel, and this short rule is exact.
FLAT_ARC = 0.2
_SHORT_RULE = ((np.array(np.polynomial.legendre.leggauss(7)).T + np.array([1, 0])) / 2).tolist()


class Curve(ABC):
    start: complex
    end: complex

    @abstractmethod
    def at(self, t: Any) -> Any:
        """The point at t."""

    @abstractmethod
    def velocity(self, t: Any) -> Any:
        """The derivative of the point with respect to t; never zero."""

    @abstractmethod
    def reversed(self) -> "Curve":
        """The same curve, from its end to its start."""

    @abstractmethod
    def rescaled(self, origin: complex, size: float) -> "Curve":
        """The same curve in the coordinates (z - origin) / size."""

    @cached_property
    def breaks(self) -> list[float]:
        """Parameters, 0 and 1 included, between which the curve is close to a gentle cubic."""
        return self._gentle_between([0.0, 1.0])

    def _gentle_between(self, seeds: Sequence[float]) -> list[float]:
        low, high = np.array(seeds[:-1]), np.array(seeds[1:])
        found = list(seeds)
        s = _QUARTERS
        for _ in range(24):
            t = low[:, None] + (high - low)[:, None] * s
            z, ends = self.at(t), self.velocity(t[:, ::4]) * (high - low)[:, None]
            chord = z[:, 4:] - z[:, :1]
            lean = (ends[:, :1] - chord) * (1 - s) - (ends[:, 1:] - chord) * s
            misfit = abs(z[:, :1] + chord * s + s * (1 - s) * lean - z).max(axis=1)
            deviation = abs(np.angle(ends * chord.conjugate())).max(axis=1)
            rough = (misfit >= 0.02 * abs(chord[:, 0])) | (deviation > MAX_DEVIATION)
            if not rough.any() or len(found) > 200:
                break
            middle = (low[rough] + high[rough]) / 2
            found += middle.tolist()
            low, high = np.append(low[rough], middle), np.append(middle, high[rough])
        return sorted(found)

    @cached_property
    def moments(self) -> Moments:
        """By Gauss quadrature, halving each panel until two rules agree to round-off."""
        low = np.array(self.breaks[:-1])
        width = self.breaks[1:] - low
        total = np.zeros(4, complex)
        for halvings_left in range(30, -1, -1):
            t = low[:, None] + width[:, None] * _NODES
            z, dz = self.at(t), self.velocity(t) * width[:, None]
            fan = cross(z, dz)
            rules = np.array([abs(dz), fan / 2, fan * z / 3, fan * abs(z) ** 2 / 4]) @ _WEIGHTS
            unsettled = abs(rules[..., 0] - rules[..., 1]).max(axis=0) > 1e-14
            unsettled &= halvings_left > 0 and len(low) < 500
            total += rules[:, ~unsettled, 1].sum(axis=1)
            if not unsettled.any():
                break
            low, width = low[unsettled], width[unsettled] / 2
            low, width = np.append(low, low + width), np.append(width, width)
        length, area, first, polar = total.tolist()
        return Moments(length.real, area.real, first, polar.real)

    @property
    def area(self) -> float:
        """That of `moments`."""
        return self.moments.area

    def parameter_at_distance(self, distance: float, near: float, far: float) -> float:
        """The t between `near` and `far` whose point is at `distance` from the point at `near`."""
        anchor = self.at(near)
        inner, outer = (near, 0.0), (far, abs(self.at(far) - anchor))
        t = far
        for _ in range(30):
            t = inner[0] + (outer[0] - inner[0]) * (distance - inner[1]) / (outer[1] - inner[1])
            reached = abs(self.at(t) - anchor)
            if abs(reached - distance) <= 1e-9 * distance:
                break
            inner, outer = ((t, reached), outer) if reached < distance else (inner, (t, reached))
        return float(t)


@dataclass(frozen=True)
class Line(Curve):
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
    """A circular arc; `sweep` is in radians, positive anticlockwise, and short of a full turn."""

    start: complex
    end: complex
    sweep: float

    def at(self, t: Any) -> Any:
        # Written from the chord, as the centre of an almost straight arc is too far off to use.
        half = self.sweep / 2
        sin, exp = (math.sin, cmath.exp) if isinstance(t, float) else (np.sin, np.exp)
        reach = (self.end - self.start) / math.sin(half)
        return self.start + reach * sin(half * t) * exp(1j * half * (t - 1))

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
        """The chord's, and those of the circular segment."""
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
        area, first, polar = 0.0, 0j, 0.0
        for t, weight in _SHORT_RULE:
            z = self.at(t)
            fan = weight * cross(z, self.velocity(t))
            area, first, polar = area + fan, first + fan * z, polar + fan * abs(z) ** 2
        return Moments(abs(self.velocity(0.5)), area / 2, first / 3, polar / 4)


def points_along(curves: Sequence[Curve], t: Any) -> Any:
    """Row k of `t` on curve k. Arcs are taken all at once, which is much the faster."""
    arcs = [
        (c.start, (c.end - c.start) / math.sin(c.sweep / 2), c.sweep / 2)
        for c in curves
        if isinstance(c, Arc)
    ]
    if len(arcs) == len(curves):
        start, reach, half = np.array(arcs).T[:, :, None]
        return start + reach * np.sin(half.real * t) * np.exp(1j * half * (t - 1))
    parts, first = [], 0
    for _, run in groupby(curves, id):
        curve, *others = run
        parts.append(curve.at(t[first : (first := first + 1 + len(others))]))
    return np.concatenate(parts)


class Parametric(Curve):
    """A curve given by formulas for its point and its velocity."""

    def __init__(self, point: Trace, velocity: Trace, seeds: Sequence[float] = (0.0, 1.0)) -> None:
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
        return self._gentle_between(self._seeds)


@dataclass(frozen=True)
class Bezier(Curve):
    """A rational Bézier curve, which holds any conic or span of a NURBS exactly."""

    start: complex
    end: complex
    controls: tuple[complex, ...]
    weights: tuple[float, ...]
    """One for the start, each control point and the end."""

    @cached_property
    def _polynomials(self) -> tuple[list[float], list[complex], list[complex]]:
        """Coefficients of t^k (1-t)^(n-k) in the denominator, the numerator and the derivative."""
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
        t = 1e-13 + t * (1 - 2e-13)  # keeps a direction where the speed is zero at an end
        return _bernstein(slope, t) / _bernstein(denominator, t) ** 2

    def reversed(self) -> "Bezier":
        return Bezier(self.end, self.start, self.controls[::-1], self.weights[::-1])

    def rescaled(self, origin: complex, size: float) -> "Bezier":
        start, end, *controls = (
            (z - origin) / size for z in (self.start, self.end, *self.controls)
        )
        return Bezier(start, end, tuple(controls), self.weights)


def _bernstein(coefficients: Sequence[complex], t: Any) -> Any:
    total, power, rest = coefficients[0], 1.0, 1 - t
    for coefficient in coefficients[1:]:
        power = power * t
        total = total * rest + coefficient * power
    return total


def bulged(start: complex, end: complex, bulge: float) -> Curve:
    """The edge with this DXF bulge: the tangent of a quarter of its sweep."""
    return Arc(start, end, 4 * math.atan(bulge)) if abs(bulge) > 1e-14 else Line(start, end)


def bezier(
    start: complex, controls: Sequence[complex], end: complex, weights: Sequence[float] | None
) -> Curve:
    """The Bézier edge, or a line if the control points lie on its chord."""
    if end != start:
        along = [(z - start) / (end - start) for z in controls]
        if all(abs(z.imag) < 1e-13 and -1e-13 <= z.real <= 1 + 1e-13 for z in along):
            return Line(start, end)
    return Bezier(start, end, tuple(controls), tuple(weights or [1.0] * (len(controls) + 2)))
