"""How an answer reports the solver's work and its accuracy."""

import time
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import warn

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
        """Return the line that ends a printed report."""
        return (
            f"{'Converged' if self.converged else 'Not converged'}: order {self.order}, "
            f"{self.elements} elements, {self.unknowns} unknowns, {self.seconds:.3f} s."
        )


def describe_solver(space: "Space", error: float, tolerance: float, started: float) -> Solver:
    """Return the `solver` block of an answer whose largest relative error is `error`.

    `started` is the reading of `time.perf_counter` at which the work began.
    """
    return Solver(
        converged=bool(error <= tolerance),
        order=space.order,
        elements=space.element_count,
        unknowns=space.size,
        seconds=time.perf_counter() - started,
    )


def warn_if_not_converged(error: float, tolerance: float) -> None:
    """Warn unless the estimated relative error is within the tolerance."""
    if error <= tolerance:
        return
    warn(
        "not_converged",
        f"The estimated error is {error:.1e}, above the tolerance of {tolerance:.1e}: the "
        "solver reached its limit on unknowns or on round-off. This is its best answer.",
    )
