"""What a problem hands to the error estimate: its results, and what their errors depend on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ductwise.fem.arrays import Reals
from ductwise.fem.problems.velocity import FlowSolution

ProblemResultT = TypeVar("ProblemResultT")


class ErrorTerm(NamedTuple):
    """The part weight·∫ ∇(error of field)·∇(error of adjoint) of a quantity's relative error.

    A quantity that is stationary in a field has that same field for its adjoint.
    """

    weight: float
    field: Reals
    adjoint: Reals


@dataclass(frozen=True)
class QuantityOfInterest:
    """A number such as fRe or Nu, with what its relative error is made of.

    `adaptive/indicators.py` turns the terms and the sensitivity into an estimate.
    """

    value: float
    error_terms: Sequence[ErrorTerm]
    velocity_sensitivity: Reals | None = None
    """The load whose product with an error δu of the velocity is the value's relative change."""
    algebraic_error: float = 0.0
    """The relative error that is not the mesh's: round-off, and what an iteration has left."""
    lowest_mode: Reals | None = None
    """The field in `error_terms` that is the T mode, if any. It has its own safety factor."""


class DiscreteSolution(NamedTuple, Generic[ProblemResultT]):
    """The solution of a problem on one space."""

    result: ProblemResultT
    flow: FlowSolution
    quantities: list[QuantityOfInterest]
    """The numbers whose errors must meet the tolerance."""
