"""How an answer reports the solver's work and its accuracy."""

import time
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice

if TYPE_CHECKING:
    from ductwise.fem.elements.space import Space


class Solver(Output):
    """The discretisation behind the answer."""

    converged: bool = Field(description="False when an `error` exceeds the tolerance.")
    order: int = Field(description="Polynomial order of the elements.")
    elements: int = Field(description="Number of triangles.")
    unknowns: int = Field(description="Degrees of freedom of each field.")
    seconds: float = Field(description="Time spent on the answer, in s.")

    def summary(self) -> str:
        return (
            f"{'Converged' if self.converged else 'Not converged'}: order {self.order}, "
            f"{self.elements} elements, {self.unknowns} unknowns, {self.seconds:.3f} s."
        )


def report(
    space: "Space", error: float, tolerance: float, started: float, notices: list[Notice]
) -> Solver:
    """`started` is a `time.perf_counter` reading."""
    converged = bool(error <= tolerance)
    if not converged:
        message = (
            f"The estimated error is {error:.1e}, above the tolerance of {tolerance:.1e}: the "
            "solver reached its limit on unknowns or on round-off. This is its best answer."
        )
        notices.append(Notice(code="not_converged", message=message))
    return Solver(
        converged=converged,
        order=space.order,
        elements=space.element_count,
        unknowns=space.size,
        seconds=time.perf_counter() - started,
    )
