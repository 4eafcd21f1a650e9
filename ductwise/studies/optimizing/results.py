"""The answer of an optimisation."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, Union

from pydantic import Field

from ductwise.analyses import OPTIMIZABLE
from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    OptimizedResult = Any
else:
    OptimizedResult = Union[*(analysis.result for analysis in OPTIMIZABLE.values())]

ValuesByPath = dict[str, int | float]


class Evaluation(Output):
    """One trial point."""

    values: ValuesByPath = Field(description="The varied numbers, by path.")
    objective: float | None = Field(description="Null if the point was refused.")
    feasible: bool = Field(description="Whether it was answered and met every constraint.")
    count: int | float | None = Field(
        description="A heat sink's number of channels. It has a fraction in the first part of a "
        "search."
    )
    relaxed: bool = Field(
        default=False,
        description="Whether that number has a fraction, or does not fill the passes equally. Such "
        "a point cannot be built, and is never the best so far or the result.",
    )
    refusal: str | None = Field(description="The code with which the point was refused.")


class LimitState(Output):
    """A varied or a constrained number at the result, with its limits."""

    path: str = Field(description="In the request for a bound, in the answer for a constraint.")
    kind: Literal["bound", "constraint"] = Field(description="From `vary` or from `constraints`.")
    value: float = Field(description="At the result.")
    min: float | None = Field(description="The least that it may be.")
    max: float | None = Field(description="The most that it may be.")
    binds: Literal["min", "max"] | None = Field(description="The limit that it has reached.")


class SearchProgress(Output):
    """How far a search is, after an evaluation. Over HTTP it is a line of the streamed answer."""

    evaluations: int = Field(description="Trial points so far.")
    max_evaluations: int = Field(description="The most that there will be; most runs need fewer.")
    relaxed: bool = Field(
        default=False,
        description="Whether the latest trial had a fractional number of channels. Such a trial is "
        "never the best so far.",
    )
    values: ValuesByPath | None = Field(
        description="The best feasible point so far that can be built, if there is one."
    )
    objective: float | None = Field(description="Its objective.")
    objective_path: str = Field(exclude=True, description="The objective's path in the answer.")

    def __str__(self) -> str:
        best = "none yet" if self.objective is None else f"{self.objective:.6g}"
        return f"Evaluation {self.evaluations}; best {self.objective_path}: {best}"


class OptimizeResult(Drawable):
    """The best point that was found, and how the search went."""

    values: ValuesByPath = Field(description="The varied numbers at the best point, by path.")
    objective: float = Field(description="The number that was aimed at, there.")
    aim: str = Field(description="`minimize` or `maximize`, and that number's path.")
    converged: bool = Field(
        description="Whether the search ended by itself, at a feasible point that no neighbour "
        "betters. If not, `warnings` says why. The optimum is a local one."
    )
    feasible: bool = Field(
        description="Whether every constraint is met. Only an unfinished search can say no."
    )
    evaluations: int = Field(description="Number of trial points.")
    active: list[str] = Field(description="The paths of the bounds and constraints that bind.")
    limits: list[LimitState] = Field(description="Every bound and constraint, and how it stands.")
    result: OptimizedResult = Field(description="The analysis's whole answer at the best point.")
    history: list[Evaluation] = Field(description="Every trial point, in order.")
    warnings: list[Notice] = Field(
        default_factory=list, description="About the search, then those of `result`."
    )

    def _draw(self) -> "Figure":
        from ductwise.pictures.searches import draw_search

        bounds = [limit for limit in self.limits if limit.kind == "bound"]
        return draw_search(
            self.aim,
            [dict(evaluation) for evaluation in self.history],
            {limit.path: (limit.min or 0, limit.value, limit.max or 0) for limit in bounds},
            self.objective,
        )

    def _tables(self, full: bool) -> Iterator[TextTable]:
        state = "converged" if self.converged else "not converged"
        rows = [(self.aim, self.objective), ("Search", f"{state}, {self.evaluations} evaluations")]
        yield TextTable("Optimum" if self.converged else "Best point found", (), rows)
        for kind, title in (("bound", "Varied"), ("constraint", "Constrained")):
            states = [
                (limit.path, limit.value, limit.min, limit.max, limit.binds)
                for limit in self.limits
                if limit.kind == kind
            ]
            yield TextTable("", (title, "value", "min", "max", "binds"), states)
        if full:
            yield from self.result._tables(False)
