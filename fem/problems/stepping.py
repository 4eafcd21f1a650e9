"""Backward differences along the channel, and the iteration within one step."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ductwise.fem.arrays import Reals

# The stations that a difference looks back on, which is also its order.
DEPTH = 3
# A boundary layer's Nu falls as x^-½ at most. Steps shorten where it falls by a higher power than
# the first of these, down to a part of their usual length, and then grow back by a factor each.
STEEP, SHORTEST_PART, REGROWTH = 0.55, 0.25, 1.15
# The first stations remember how the march began. Before this many times its start, in x, the law
# of a thin layer stands in for them.
STARTING = 40.0


@dataclass(frozen=True)
class Step:
    """∂f/∂x is `rate`·f less `behind`. Past values are listed from the oldest to the latest."""

    x: float
    length: float
    rate: float
    _backward: Reals
    _forward: Reals

    @classmethod
    def to(cls, x: float, past: Sequence[float]) -> "Step":
        """By a polynomial in √x, in which a boundary layer grows evenly."""
        if not past:
            return cls(x, x, 1 / x, np.array([1 / x]), np.ones(1))
        gaps = 1 - np.sqrt(np.array(past[-DEPTH:]) / x)
        forward = np.array([math.prod(g / (g - gap) for g in gaps if g != gap) for gap in gaps])
        return cls(
            x, x - past[-1], float((1 / gaps).sum()) / (2 * x), forward / gaps / (2 * x), forward
        )

    def behind(self, past: Sequence[Any]) -> Any:
        return self._backward @ np.array(past[-len(self._backward) :])

    def predicted(self, past: Sequence[Any]) -> Any:
        return self._forward @ np.array(past[-len(self._forward) :])

    def integral(self, slope: float, past: Sequence[float]) -> float:
        """The new value of a quantity that has this slope here."""
        return float((slope + self.behind(past)) / self.rate)


class Strides:
    """The positions of a march.

    Under T, the narrow parts of a section reach the wall's temperature long before a wide one. Nu
    then falls tenfold within a few usual steps, and the differences would ring.
    """

    def __init__(self, start: float, per_decade: float) -> None:
        self.x, self._start = start, start
        self._stride = self._usual = math.log(10) / per_decade
        self._last: list[float] = []

    def advance(self, watched: list[float]) -> None:
        """Go on from a station with these values of Nu."""
        wanted = self._usual
        if watched and self.x > STARTING * self._start and min(watched + self._last) > 0:
            change = max(abs(math.log(b / a)) for a, b in zip(self._last, watched, strict=True))
            wanted *= max(STEEP / max(change / self._stride, STEEP), SHORTEST_PART)
        self._stride, self._last = min(wanted, REGROWTH * self._stride), watched
        self.x *= math.exp(self._stride)


def anderson_fixed_point(
    improve: Callable[[Reals], Reals],
    guess: Reals,
    scale: Reals,
    tolerance: float,
    tries: int,
    hopeless: float = math.inf,
) -> tuple[Reals, float]:
    """A fixed point by Anderson's (1965) mixing, and its last change, measured by `scale`."""
    images, misses = [], []
    for _ in range(tries):
        images.append(improve(guess))
        misses.append(((images[-1] - guess) * scale).ravel())
        change = float(np.linalg.norm(misses[-1]))
        if not tolerance < change < hopeless:
            break
        guess = images[-1]
        if len(images) > 1:
            turns = np.diff(misses, axis=0)
            shares = np.linalg.lstsq(turns @ turns.T, turns @ misses[-1], rcond=1e-12)[0]
            guess = guess - np.tensordot(shares, np.diff(images, axis=0), 1)
    return images[-1], change
