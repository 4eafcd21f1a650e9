"""The fields of a solve, for drawing: across the section, and along each wall."""

import os
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from ductwise.base.files import whole_path
from ductwise.base.outputs import Output
from ductwise.geometry.curves import Curve, Line
from ductwise.geometry.outline import coordinates
from ductwise.sections.display import DisplayMesh, display_mesh, rounded

if TYPE_CHECKING:
    from ductwise.fem.adaptive.developed import DevelopedSolution
    from ductwise.sections.duct import PreparedDuct

# A picture gets about this many triangles, and about this many points along all walls together.
TRIANGLES = 4000
WALL_POINTS = 400
# A curved wall is drawn with this many chords between two of its curve's `breaks`.
CHORDS_PER_SPAN = 16
FIELD_NAMES = ("velocity", "temperature_H1", "temperature_H2", "temperature_T")


class WallProfile(Output):
    """One unbroken stretch of a wall, walked with the fluid on the left."""

    name: str = Field(description="The wall's name; several stretches may share it.")
    heated: bool = Field(description="False for an adiabatic wall.")
    outline: list[list[float]] = Field(description="[x, y] from end to end, in the section's unit.")
    points: list[list[float]] = Field(description="[x, y] of each value below, in that unit.")
    distance: list[float] = Field(description="Of each point along the stretch, in that unit.")
    shear_stress: list[float] = Field(description="Over its mean on all walls.")
    heat_flux_H1: list[float] = Field(description="Into the fluid, over its mean on heated walls.")
    heat_flux_T: list[float] = Field(description="Into the fluid, over its mean on heated walls.")
    temperature_H2: list[float] = Field(description="Of the fluid at the wall; the flux is even.")


class Fields(DisplayMesh):
    """Point values, for pictures: good to about the square root of the tolerance.

    Temperatures are (T − T_bulk)/(T_wall − T_bulk), with the mean of the heated walls as T_wall.
    """

    velocity: list[float] = Field(description="u/ū at each point.")
    temperature_H1: list[float] = Field(description="Under H1, at each point; dimensionless.")
    temperature_H2: list[float] = Field(description="Under H2, at each point; dimensionless.")
    temperature_T: list[float] = Field(description="Under T, at each point; dimensionless.")
    walls: list[WallProfile] = Field(description="Shear stress and heat flux along the walls.")

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """Save the mesh and its four fields for ParaView."""
        import meshio

        points = np.pad(self.points, ((0, 0), (0, 1)))
        data = {name: np.array(getattr(self, name)) for name in FIELD_NAMES}
        mesh = meshio.Mesh(points, [("triangle", np.array(self.triangles))], data)
        with whole_path(path) as scratch:
            mesh.write(scratch, "vtu")


def describe_fields(prepared: "PreparedDuct", solution: "DevelopedSolution") -> Fields:
    """Sample the solution of a whole duct across its section and along its walls."""
    from ductwise.fem.elements.sampling import sample_fields

    fields = solution.scaled_fields(prepared.duct)
    sampled = sample_fields(solution.space, fields, TRIANGLES)
    return Fields(
        **display_mesh(prepared.section, sampled),
        **dict(zip(FIELD_NAMES, rounded(sampled.values), strict=True)),
        walls=_wall_profiles(prepared, solution, fields),
    )


def _wall_profiles(
    prepared: "PreparedDuct", solution: "DevelopedSolution", fields: list[np.ndarray]
) -> list[WallProfile]:
    """Return a profile for each unbroken stretch of wall. `fields` follow `FIELD_NAMES`."""
    from ductwise.fem.elements.sampling import sample_walls

    section = prepared.section
    heated = set(prepared.heated)
    points_per_facet = int(np.clip(WALL_POINTS / solution.space.facets_on().sum(), 2, 20))
    samples = sample_walls(solution.space, fields, prepared.duct.section, section, points_per_facet)
    is_heated = np.array([edge.wall in heated for edge in section.edges])[samples.edges]
    # The shear stress and the heat flux are proportional to the slopes normal to the wall.
    slopes = dict(zip(FIELD_NAMES, samples.slopes, strict=True))
    values = dict(zip(FIELD_NAMES, samples.values, strict=True))
    profiles = {
        "shear_stress": _over_mean(slopes["velocity"], samples.lengths, np.ones_like(is_heated)),
        "heat_flux_H1": _over_mean(slopes["temperature_H1"], samples.lengths, is_heated),
        "heat_flux_T": _over_mean(slopes["temperature_T"], samples.lengths, is_heated),
        "temperature_H2": values["temperature_H2"],
    }

    def to_user(points: np.ndarray) -> list[list[float]]:
        return coordinates(section.origin + section.size * points).tolist()

    edge_starts = np.cumsum([0, *(edge.curve.moments.length for edge in section.edges)])
    stretches = []
    first_edge = 0
    for loop in section.loops:
        for name, edges in groupby(loop, key=lambda edge: edge.wall):
            curves = [edge.curve for edge in edges]
            on_stretch = slice(*samples.edges.searchsorted([first_edge, first_edge + len(curves)]))
            along_walls = samples.distances[on_stretch] + edge_starts[samples.edges[on_stretch]]
            along_stretch = along_walls - edge_starts[first_edge]
            stretches.append(
                WallProfile(
                    name=name,
                    heated=name in heated,
                    outline=to_user(_polyline(curves)),
                    points=to_user(samples.points[on_stretch]),
                    distance=(section.size * along_stretch).tolist(),
                    **{key: rounded(profile[on_stretch]) for key, profile in profiles.items()},
                )
            )
            first_edge += len(curves)
    return stretches


def _over_mean(values: np.ndarray, lengths: np.ndarray, is_counted: np.ndarray) -> np.ndarray:
    """Divide samples by their mean over the counted part of the walls, and zero the others.

    Each sample stands for one of the `lengths` of wall.
    """
    weights = np.where(is_counted, lengths, 0.0)
    return np.where(is_counted, values, 0.0) * weights.sum() / (values @ weights)


def _polyline(curves: list[Curve]) -> np.ndarray:
    """Return complex points that trace consecutive curves from the first start to the last end."""
    points = []
    for curve in curves:
        chords = 1 if isinstance(curve, Line) else CHORDS_PER_SPAN * (len(curve.breaks) - 1)
        points.append(curve.at(np.arange(chords) / chords))
    return np.concatenate([*points, [curves[-1].end]])
