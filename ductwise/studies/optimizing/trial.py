"""A trial: one evaluation of the analysis at one point, and what the search keeps of it."""

from dataclasses import dataclass
from typing import Any, Literal

from ductwise.base.errors import Failure, InputError

CountRule = int | Literal["fraction"] | None
"""How many channels a trial gives a heat sink whose request asks for as many as fit.

None leaves it to the request. "fraction" takes the footprint's width over the pitch, unrounded. A
whole number is held while the pitch changes. See `channel_count.py`.
"""


@dataclass(frozen=True)
class TrialPoint:
    """The input of one trial."""

    values: tuple[float, ...]
    """The value of each of the problem's variables, in its field's own unit."""
    count_rule: CountRule = None


@dataclass(frozen=True)
class Trial:
    """The outcome at one point: either the analysis's outputs, or its refusal."""

    point: TrialPoint
    outputs: tuple[float, ...] = ()
    """The numbers at the problem's `output_paths`. There are none if the point was refused."""
    jacobian: list[list[float]] | None = None
    """The derivative of each output (rows) by each variable (columns), if the analysis gives it."""
    channel_count: float = 1.0
    """A heat sink's number of channels, which may have a fraction. It is 1 for other analyses."""
    fitting_count: float = 1.0
    """A heat sink's width over its pitch, unrounded. It is 1 for other analyses."""
    passes: int = 1
    """A heat sink's number of passes. A count that can be built is a multiple of it."""
    result: Any = None
    """The analysis's whole answer, with the warnings of this trial."""
    refusal: InputError | Failure | None = None
    seconds: float = 0.0

    @property
    def objective(self) -> float:
        return self.outputs[0]
