"""One conforming mesh of a channel and the solid round it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ductwise.base.errors import InputError
from ductwise.fem.arrays import Flags, Indices
from ductwise.fem.mesh.blending import Blending
from ductwise.fem.mesh.coarse import CoarseMesh
from ductwise.fem.mesh.corners import Corners
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.triangulation import Side, Triangulation
from ductwise.fem.mesh.wall_layers import grade_walls
from ductwise.geometry.cells import WETTED, Cell, SolidPart
from ductwise.geometry.section import Section

# Two meshes have the same point on a shared edge if its parameters t differ by less.
SAME_PARAMETER = 1e-9
# The coarse mesh of one region has at most this many vertices.
MAX_POINTS = 20_000
# The shared walls are matched in at most this many rounds, of which the first also mend triangles.
MATCHING_ROUNDS = 12
IMPROVING_ROUNDS = 6
# In radians: from about 210°, the flux at a corner is singular enough to need layers.
REENTRANT = 3.7
# These are the numbers of the regions in a `CellMesh`. Inserts have the higher ones.
FLUID_REGION, HEATED_SOLID_REGION = 0, 1


@dataclass(frozen=True)
class CellMesh:
    """The mesh of a cell. Its edges are numbered through all regions, the channel's first."""

    mesh: Mesh
    region: Indices
    """(E,): the region of each element."""
    wall_names: list[str]
    """For each edge, its name as a wall of the heated solid; empty if it is none."""

    def edges_named(self, wall: str) -> Flags:
        return np.array([name == wall for name in self.wall_names])


def mesh_cell(cell: Cell, depth: float) -> CellMesh:
    """Mesh each region alone, cut the walls that they share alike, and glue them together.

    `depth` is the thickness of the first layer of fluid along the heated solid.
    """
    sections = [cell.channel, *(part.region for part in cell.parts)]
    fluid, *solids = meshes = [_coarse(section) for section in sections]
    for attempt in range(MATCHING_ROUNDS):
        counts = [len(mesh.points) for mesh in meshes]
        matched = [
            _match_shared_walls(fluid, solid, part)
            for solid, part in zip(solids, cell.parts, strict=True)
        ]
        if all(matched) and counts == [len(mesh.points) for mesh in meshes]:
            break
        # Mending triangles cuts walls again, so the last rounds go without.
        if attempt < IMPROVING_ROUNDS:
            for coarse in meshes:
                coarse.improve()
    else:
        raise InputError("meshing_failed", "The solid and the fluid could not be meshed together.")
    glued = _GluedRegions(fluid, solids, cell.parts)
    walls = [""] * len(cell.channel.edges)
    for edge in cell.parts[0].shared.values():
        walls[edge] = WETTED
    walls += [edge.wall for edge in cell.parts[0].region.edges]
    walls += [""] * (len(glued.curves) - len(walls))
    grading = Grading(glued)
    grading.grade_vertices(glued.reentrant([s.outline.angles for s in sections]))
    region = np.array([glued.region_of[triangle[:2]] for triangle in grading.parents])
    # The solid has no boundary layer.
    unlayered = set(np.flatnonzero(region == HEATED_SOLID_REGION).tolist())
    grade_walls(grading, lambda edge: walls[edge] == WETTED, depth, unlayered=unlayered)
    mesh = grading.mesh(Blending.of(glued))
    return CellMesh(mesh, region[mesh.parents], walls)


def _coarse(section: Section) -> CoarseMesh:
    corners = Corners.of(section, np.ones(len(section.edges), bool))
    return CoarseMesh(section, corners, section.moments.area / 6, MAX_POINTS)


def _sides_by_edge(mesh: Triangulation) -> dict[int, list[Side]]:
    """Return the wall sides on each edge of the section, in their order along it."""
    sides = defaultdict(list)
    for side in sorted(mesh.walls, key=lambda side: mesh.walls[side].t0):
        sides[mesh.walls[side].edge].append(side)
    return sides


def _match_shared_walls(fluid: Triangulation, solid: Triangulation, part: SolidPart) -> bool:
    """Give each mesh the other's points on their shared walls. Return False if one had no room."""
    success = True
    backwards = {theirs: ours for ours, theirs in part.shared.items()}
    for source, target, pairs in ((fluid, solid, backwards), (solid, fluid, part.shared)):
        source_sides, target_sides = _sides_by_edge(source), _sides_by_edge(target)
        for edge, twin in pairs.items():
            side = target_sides[twin][0]
            # The twin edge runs the other way, so its parameter is 1 − t.
            for t in [1 - source.walls[other].t0 for other in source_sides[edge][:0:-1]]:
                while target.walls[side].t1 < t - SAME_PARAMETER:
                    side = side[1], target.following[side[1]]
                if target.walls[side].t1 > t + SAME_PARAMETER:
                    success &= target.split_wall_at(side, t)
                    side = side[0], target.following[side[0]]
    return success


def _twins_at_contacts(fluid: Triangulation) -> dict[int, int]:
    """Map each further vertex at a contact to the first vertex at the same point.

    Where two solids touch, the fluid's mesh has a vertex on either side of the contact.
    """
    first: dict[complex, int] = {}
    twins = {k: first.setdefault(fluid.points[k], k) for k in sorted(fluid.following)}
    sides = {(twins[a], twins[b]) for a, b in fluid.walls}
    # The two faces of a strip stay apart.
    on_strip = {end for a, b in sides if (b, a) in sides for end in (a, b)}
    return {k: twin for k, twin in twins.items() if k != twin and twin not in on_strip}


class _GluedRegions(Triangulation):
    """The regions' triangles under one numbering. A shared wall is listed once from each side."""

    def __init__(
        self, fluid: Triangulation, solids: list[CoarseMesh], parts: list[SolidPart]
    ) -> None:
        self.points = []
        self.curves = []
        self.walls = {}
        self.apex = {}
        self.following = {}
        self.sharp_tips = set()
        self.region_of: dict[Side, int] = {}
        self._numbers: list[dict[int, int]] = []
        """For each region, the common number of each of its vertices."""
        self._append(fluid, {}, _twins_at_contacts(fluid))
        fluid_numbers = self._numbers[0]
        wetted = _sides_by_edge(fluid)
        for solid, part in zip(solids, parts, strict=True):
            sides = _sides_by_edge(solid)
            numbers = {}
            for edge, twin in part.shared.items():
                for (a, b), (c, d) in zip(sides[edge], wetted[twin][::-1], strict=True):
                    numbers[a], numbers[b] = fluid_numbers[d], fluid_numbers[c]
            self._append(solid, numbers, {})

    def _append(self, mesh: Triangulation, numbers: dict[int, int], twins: dict[int, int]) -> None:
        """Add a region, given the common `numbers` of the vertices that it shares with the fluid.

        Each key of `twins` is merged with the region's vertex that it maps to.
        """
        for vertex, point in enumerate(mesh.points):
            if vertex in twins:
                numbers[vertex] = numbers[twins[vertex]]
            elif vertex not in numbers:
                numbers[vertex] = len(self.points)
                self.points.append(point)
        for (a, b), c in mesh.apex.items():
            self.apex[numbers[a], numbers[b]] = numbers[c]
            self.region_of[numbers[a], numbers[b]] = len(self._numbers)
        for (a, b), piece in mesh.walls.items():
            self.walls[numbers[a], numbers[b]] = piece._replace(edge=piece.edge + len(self.curves))
        self.curves += mesh.curves
        self._numbers.append(numbers)

    def reentrant(self, angles: list[list[float]]) -> set[int]:
        """Return the vertices at re-entrant corners, given the angles of each region's outline."""
        return {
            numbers[vertex]
            for numbers, region in zip(self._numbers, angles, strict=True)
            for vertex, angle in enumerate(region)
            if angle > REENTRANT
        }
