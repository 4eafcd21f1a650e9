"""How far a wall may lie from where it was meant to, judging by its digits and its facets."""

import cmath
from collections.abc import Iterable

from ductwise.geometry.curves import Line
from ductwise.geometry.section import Loop

# Digits beyond these are the noise of arithmetic, such as a change of unit leaves.
TRUSTED_DIGITS = 12
# In radians. Straight edges that turn by less, as 32 round a circle do, stand for a curve.
WIDEST_FACET_TURN = 0.2
# As a fraction of the section's size: the overlap that single precision and CAD kernels leave,
# however many digits are written.
LEAST_ALLOWANCE = 1e-6


def coordinate_allowance(coordinates: Iterable[float]) -> float:
    """Return how far the rounding of these coordinates can have made two walls overlap.

    Each wall moves by up to one unit of the last place. A single number among rounder ones can only
    have moved its own wall, by half a unit, for which three quarters are allowed.
    """
    units = last_places(coordinates)
    return max(units, default=0.0) * (2 if len(units) > 1 else 0.75)


def last_places(numbers: Iterable[float]) -> list[float]:
    """Return the unit of the last digit of each number that may have been rounded.

    Those are the numbers with the most decimals or the most significant digits. If all numbers have
    a single significant digit, they are taken to be exact.
    """
    sizes = {abs(number) for number in numbers}
    noise = max(sizes, default=0.0) * 10.0**-TRUSTED_DIGITS
    written = [_digits(size) for size in sizes if size > noise]
    most = max((count for count, _ in written), default=0)
    if most < 2:
        return []
    finest = min(place for _, place in written)
    return [10.0**place for count, place in written if count == most or place == finest]


def _digits(size: float) -> tuple[int, int]:
    """Return the count of a number's significant digits, and the power of ten of the last."""
    mantissa, exponent = f"{size:.{TRUSTED_DIGITS - 1}e}".split("e")
    count = len(mantissa.replace(".", "").rstrip("0"))
    return count, int(exponent) - count + 1


def facet_sag(loop: Loop) -> float:
    """Return the largest distance between a curve and the straight edges that stand for it.

    Edges of length L that each turn by the angle θ lie L·θ/8 from their circle. The result is 0 if
    no edges of the loop look like the facets of a curve.
    """
    chords = [c.end - c.start if isinstance(c, Line) else 0j for c, _ in loop]
    sags = [0.0]
    for k, chord in enumerate(chords):
        before, after = chords[k - 1], chords[k + 1 - len(chords)]
        if before and chord and after:
            first, second = cmath.phase(chord / before), cmath.phase(after / chord)
            if first * second > 0 and max(abs(first), abs(second)) < WIDEST_FACET_TURN:
                length = min(abs(before), abs(chord), abs(after))
                sags.append(length * min(abs(first), abs(second)) / 8)
    return max(sags)
