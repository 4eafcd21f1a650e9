"""The derivatives of a section's numbers with its sizes, points and walls."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import warn
from ductwise.geometry.outline import coordinates
from ductwise.geometry.polygon import Polygon
from ductwise.geometry.section import Section
from ductwise.geometry.shape import Shape
from ductwise.pictures.text import TextTable

if TYPE_CHECKING:
    from ductwise.fem.adaptive.developed import DevelopedSolution
    from ductwise.fem.duct import Duct
    from ductwise.fem.problems.wall_sampling import WallPoints
    from ductwise.sections.duct import PreparedDuct
    from ductwise.sections.solve_request import SolveRequest

# A picture gets about this many points along all walls together.
WALL_POINTS = 600
# A short report shows this many rows of each table.
SHORT_TABLE_ROWS = 8


class Derivatives(Output):
    """The change of each number per unit of a size, or per unit that something moves."""

    fRe: float = Field(description="Of Fanning's fRe on Dh.")
    Nu_H1: float = Field(description="Of Nu_H1 on Dh.")
    Nu_H2: float = Field(description="Of Nu_H2 on Dh.")
    Nu_T: float = Field(description="Of Nu_T on Dh.")
    area: float = Field(description="Of the area, which is in unit².")
    perimeter: float = Field(description="Of the perimeter, which is in the section's unit.")


NUMBERS = tuple(Derivatives.model_fields)
"""The quantities that are differentiated, in the order of the rows of the arrays below."""
SOLVED_NUMBERS = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
"""The first of `NUMBERS`, which come from the solver and not from the geometry alone."""


class PointDerivatives(Output):
    """For one point of a polygon. Arcs keep their bulge, and splines their control points."""

    x: Derivatives | None = Field(description="As it moves along x; null next to a cusp.")
    y: Derivatives | None = Field(description="As it moves along y; null next to a cusp.")


class WallResponse(Output):
    """One stretch of wall: the change in % for each 1% of area that a bulge at a point adds."""

    name: str = Field(description="The wall's name; several stretches may share it.")
    points: list[list[float]] = Field(description="[x, y] of each value, in the section's unit.")
    fRe: list[float] = Field(description="Of fRe on Dh.")
    Nu_H1: list[float] = Field(description="Of Nu_H1 on Dh.")
    Nu_H2: list[float] = Field(description="Of Nu_H2 on Dh.")
    Nu_T: list[float] = Field(description="Of Nu_T on Dh.")


class Sensitivities(Output):
    """Derivatives from the one solution. Null stands where there is none."""

    sizes: dict[str, Derivatives | None] = Field(
        description="By each size of a typed shape, per its own unit (an angle per degree). Null "
        "for a size at the end of its range, such as a `corner_radius` of 0."
    )
    points: list[PointDerivatives] = Field(description="By each point of a polygon's outline.")
    holes: list[list[PointDerivatives]] = Field(description="By each point of its holes.")
    walls: dict[str, Derivatives | None] = Field(
        description="By each wall as it moves away from the fluid, its neighbours being extended "
        "to meet it. Null where a neighbour is tangent to it."
    )
    all_walls: Derivatives | None = Field(
        description="As all walls move away from the fluid together, as in over-etching."
    )
    along_walls: list[WallResponse] | None = Field(
        description="For pictures: where a bulge in the wall helps. Only with `fields`."
    )

    def tables(self, full: bool) -> Iterator[TextTable]:
        """Yield the derivatives with the sizes, the walls and the points, as one table each."""
        walls = {**self.walls, "all walls": self.all_walls}
        points = {
            f"{number} {axis}": derivatives
            for number, point in enumerate(self.points)
            for axis, derivatives in point
        }
        yield _derivative_table("Change per unit size", self.sizes, full)
        yield _derivative_table("Change per unit outward move of wall", walls, full)
        yield _derivative_table("Change per unit move of point", points, full)


def _derivative_table(title: str, entries: dict[str, Derivatives | None], full: bool) -> TextTable:
    rows = [
        (name, *(f"{value:.4g}" for _, value in derivatives))
        for name, derivatives in entries.items()
        if derivatives is not None
    ]
    if not full and len(rows) > SHORT_TABLE_ROWS:
        title += f", the first {SHORT_TABLE_ROWS} of {len(rows)}"
        rows = rows[:SHORT_TABLE_ROWS]
    return TextTable(title, ("", *NUMBERS), rows)


def differentiate(
    request: "SolveRequest", prepared: "PreparedDuct", duct: "Duct", solution: "DevelopedSolution"
) -> Sensitivities:
    """Return the derivatives of `NUMBERS` with every size, point and wall, from one solution.

    `duct` is what was solved: the prepared duct or a sector of it, with no edges joined.
    """
    from ductwise.fem.problems.chambers import has_rival_chambers
    from ductwise.fem.problems.shape_derivatives import ShapeDerivativeBuilder
    from ductwise.fem.problems.unfolding import unfold
    from ductwise.fem.problems.wall_forces import wall_forces, wall_pressures
    from ductwise.geometry.motion import WallMotion

    shape = request.section
    section = prepared.section
    space = solution.space
    assert solution.flow is not None
    values = differentiated_values(prepared, solution)
    variations = ShapeDerivativeBuilder(duct, space, solution.flow).derivatives(
        solution.fields, values["Nu_T"], request.brinkman or 0, request.peclet
    )
    # These are relative changes at points of the walls. Times the values, they are absolute.
    forces = unfold(wall_forces(duct, space, variations), duct, section)
    value_column = np.array([[values[name]] for name in NUMBERS])
    motion = WallMotion(shape, section, forces.edges, forces.t, forces.values * value_column)

    walls, all_walls = motion.by_walls()
    outline: list[dict[str, Any]] = []
    holes: list[list[dict[str, Any]]] = []
    if isinstance(shape, Polygon):
        outline, *holes = [_point_derivatives(loop) for loop in motion.by_points()]
    if not section.outline.is_convex and has_rival_chambers(duct, space, solution.fields.h1):
        warn(
            "competing_chambers",
            "The section has chambers of about the same size, and Nu_T follows the one "
            "that cools slowest. Its derivatives may hold only for very small changes, or for "
            "those that keep the chambers alike.",
        )
    along_walls = None
    if request.fields and request.sensitivities:
        points_per_facet = int(np.clip(WALL_POINTS / space.facets_on().sum(), 2, 40))
        solved = variations[: len(SOLVED_NUMBERS)]
        along_walls = _along_walls(section, wall_pressures(duct, space, solved, points_per_facet))
    sizes = {name: _by_name(motion.by_size(name).tolist()) for name in continuous_sizes(shape)}
    return Sensitivities.model_validate(
        {
            "sizes": sizes,
            "points": outline,
            "holes": holes,
            "walls": {name: _by_name(derivatives.tolist()) for name, derivatives in walls.items()},
            "all_walls": _by_name(all_walls.tolist()),
            "along_walls": along_walls,
        }
    )


def differentiated_values(
    prepared: "PreparedDuct", solution: "DevelopedSolution"
) -> dict[str, float]:
    """Return the value of each of `NUMBERS`: fRe and Nu on Dh, and sizes in the user's unit."""
    solved = {name: value for name, (value, _) in solution.numbers.items()}
    return solved | {"area": prepared.geometry.area, "perimeter": prepared.geometry.perimeter}


def continuous_sizes(shape: Shape) -> list[str]:
    """Return the names of a shape's real-valued sizes. A count, such as `sides`, is not one."""
    return [name for name, field in type(shape).model_fields.items() if field.annotation is float]


def _by_name(derivatives: Sequence[float]) -> dict[str, float] | None:
    """Name one derivative for each of `NUMBERS`. Return None if any of them is not finite."""
    if not math.isfinite(sum(derivatives)):
        return None
    return dict(zip(NUMBERS, derivatives, strict=True))


def _point_derivatives(gradients: Any) -> list[dict[str, Any]]:
    """Return the members of each point's `PointDerivatives`.

    `gradients` is (numbers, points), and holds ∂/∂x + i·∂/∂y.
    """
    pairs = zip(gradients.real.T.tolist(), gradients.imag.T.tolist(), strict=True)
    return [{"x": _by_name(by_x), "y": _by_name(by_y)} for by_x, by_y in pairs]


def _along_walls(section: Section, pressures: "WallPoints") -> list[WallResponse]:
    """Split the response to a bulge, sampled along the edges, into unbroken stretches of wall."""
    # The samples of edge k are those from edge_starts[k] up to edge_starts[k + 1].
    edge_starts = pressures.edges.searchsorted(np.arange(len(section.edges) + 1))
    # The change per area of bulge, times the whole area, is the change in % for 1% of area.
    changes = np.round(np.nan_to_num(pressures.values * section.moments.area), 5)
    stretches = []
    edge_number = 0
    for loop in section.loops:
        for name, edges in groupby(loop, key=lambda edge: edge.wall):
            first_sample = edge_starts[edge_number]
            traced = []
            for edge in edges:
                on_edge = slice(edge_starts[edge_number], edge_starts[edge_number + 1])
                traced.append(edge.curve.at(pressures.t[on_edge]))
                edge_number += 1
            points = coordinates(section.origin + section.size * np.concatenate(traced)).tolist()
            on_stretch = changes[:, first_sample : edge_starts[edge_number]]
            numbers = dict(zip(SOLVED_NUMBERS, on_stretch.tolist(), strict=True))
            stretches.append(WallResponse(name=name, points=points, **numbers))
    return stretches
