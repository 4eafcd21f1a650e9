"""A number from one solution, with what the error estimate needs to know about it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ductwise.fem.arrays import Reals


@dataclass(frozen=True)
class Estimated:
    """A number, and what its relative error is made of.

    Each term (weight, a, b) adds weight·∫ ∇(error of a)·∇(error of b), where b is the adjoint of a.
    The number also changes by `sensitivity`·δu, relatively, when the velocity is off by δu.
    """

    value: float
    terms: Sequence[tuple[float, Reals, Reals]]
    sensitivity: Reals | None = None
    algebraic_error: float = 0.0
    lowest_mode: Reals | None = None
    """That field of the terms which is the T mode, if any."""
