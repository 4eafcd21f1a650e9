"""The derivatives of a section's numbers with its sizes, points and walls."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.geometry.outline import coordinates
from ductwise.geometry.polygon import Polygon
from ductwise.geometry.section import Section
from ductwise.geometry.shape import Shape
from ductwise.pictures.text import TextTable

if TYPE_CHECKING:
    from ductwise.fem.adaptive.developed import Developed
    from ductwise.fem.duct import Duct
    from ductwise.fem.problems.wall_forces import WallPoints
    from ductwise.sections.duct import PreparedDuct

# About how many points of the walls a picture gets.
WALL_POINTS = 600
SHORT_TABLE = 8


class Derivatives(Output):
    """The change of each number per unit of a size, or per unit that something moves."""

    fRe: float = Field(description="Of Fanning's fRe on Dh.")
    Nu_H1: float = Field(description="Of Nu_H1 on Dh.")
    Nu_H2: float = Field(description="Of Nu_H2 on Dh.")
    Nu_T: float = Field(description="Of Nu_T on Dh.")
    area: float = Field(description="Of the area, which is in unit².")
    perimeter: float = Field(description="Of the perimeter, which is in the section's unit.")


NUMBERS = tuple(Derivatives.model_fields)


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
        points = {
            f"{k} {axis}": found for k, point in enumerate(self.points) for axis, found in point
        }
        walls = {**self.walls, "all walls": self.all_walls}
        parts = {"size": self.sizes, "outward move of wall": walls, "move of point": points}
        for kind, entries in parts.items():
            rows = [
                (name, *(f"{value:.4g}" for _, value in found))
                for name, found in entries.items()
                if found
            ]
            shown = rows[: None if full else SHORT_TABLE]
            title = f"Change per unit {kind}"
            title += f", the first {len(shown)} of {len(rows)}" if len(shown) < len(rows) else ""
            yield TextTable(title, ("", *NUMBERS), shown)


def differentiate(
    shape: Shape,
    prepared: "PreparedDuct",
    duct: "Duct",
    solution: "Developed",
    physics: tuple[float, float | None],
    for_picture: bool,
) -> Sensitivities:
    """`duct` is what was solved, with every edge kept; `physics` is Br and Pe."""
    from ductwise.fem.problems.chambers import has_rival_chambers
    from ductwise.fem.problems.unfolding import unfold
    from ductwise.fem.problems.variations import Variations
    from ductwise.fem.problems.wall_forces import wall_forces, wall_pressures
    from ductwise.geometry.motion import Motion

    space, section = solution.space, prepared.section
    assert solution.flow is not None
    values = np.array(values_of(prepared, solution))
    variations = Variations(duct, space, solution.flow).of_all(solution.fields, values[3], *physics)
    forces = unfold(wall_forces(duct, space, variations), duct, section)
    motion = Motion(shape, section, forces.edges, forces.t, forces.values * values[:, None])
    walls, all_walls = motion.by_walls()
    is_polygon = isinstance(shape, Polygon)
    points, *holes = [_by_point(loop) for loop in motion.by_points()] if is_polygon else [[]]
    if not section.outline.is_convex and has_rival_chambers(duct, space, solution.fields.h1):
        message = (
            "The section has chambers of about the same size, and Nu_T follows the one "
            "that cools slowest. Its derivatives may hold only for very small changes, or for "
            "those that keep the chambers alike."
        )
        prepared.notices.append(Notice(code="competing_chambers", message=message))
    along = None
    if for_picture:
        count = int(np.clip(WALL_POINTS / space.facets_on().sum(), 2, 40))
        along = _along_walls(section, wall_pressures(duct, space, variations[:4], count))
    return Sensitivities.model_validate(
        {
            "sizes": {name: _named(motion.by_size(name).tolist()) for name in sizes_of(shape)},
            "points": points,
            "holes": holes,
            "walls": {name: _named(found.tolist()) for name, found in walls.items()},
            "all_walls": _named(all_walls.tolist()),
            "along_walls": along,
        }
    )


def values_of(prepared: "PreparedDuct", solution: "Developed") -> list[float]:
    """In the order of `NUMBERS`."""
    exact = [solution.numbers[name][0] for name in NUMBERS[:4]]
    return [*exact, prepared.geometry.area, prepared.geometry.perimeter]


def sizes_of(shape: Shape) -> list[str]:
    """Those that can change smoothly."""
    return [name for name, field in type(shape).model_fields.items() if field.annotation is float]


def _named(values: Sequence[float]) -> dict[str, float] | None:
    return dict(zip(NUMBERS, values, strict=True)) if math.isfinite(sum(values)) else None


def _by_point(gradients: Any) -> list[dict[str, Any]]:
    pairs = zip(gradients.real.T.tolist(), gradients.imag.T.tolist(), strict=True)
    return [{"x": _named(x), "y": _named(y)} for x, y in pairs]


def _along_walls(section: Section, pressures: "WallPoints") -> list[WallResponse]:
    firsts = pressures.edges.searchsorted(np.arange(len(section.edges) + 1))
    changes = np.round(np.nan_to_num(pressures.values * section.moments.area), 5)
    stretches, edge = [], 0
    for loop in section.loops:
        for name, group in groupby(loop, key=lambda edge: edge.wall):
            first, traced = firsts[edge], []
            for curve, _ in group:
                traced.append(curve.at(pressures.t[firsts[edge] : firsts[edge + 1]]))
                edge += 1
            points = coordinates(section.origin + section.size * np.concatenate(traced)).tolist()
            numbers = dict(zip(NUMBERS, changes[:, first : firsts[edge]].tolist(), strict=False))
            stretches.append(WallResponse(name=name, points=points, **numbers))
    return stretches
