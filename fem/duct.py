"""A cross-section with its wall conditions, which is what every problem is posed on."""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ductwise.fem.arrays import Complexes, Flags, Indices
from ductwise.fem.mesh.symmetry import sector_of
from ductwise.geometry.section import Section

WallCondition = Literal["T", "H1", "H2"]
"""The thermal boundary condition, as Shah and London (1978) name it.

T is one wall temperature everywhere. H1 is a uniform heat input along the duct, with one wall
temperature round each section. H2 is a uniform heat flux both along the duct and round it.
"""

# A slip or jump length below this fraction of Dh changes no digit that a double holds.
NEGLIGIBLE_LENGTH = 1e-14
# Walls count as mirror images if they agree to this fraction of the section's size,
MAX_ASYMMETRY = 2e-12
# and also to this fraction of the tolerance times Dh.
ASYMMETRY_SHARE = 1e-3
# Two mirror lines are the same if their squared unit directions are this close.
SAME_DIRECTION = 1e-4


@dataclass(frozen=True)
class Duct:
    """A section, or one sector of a symmetric section, with the conditions on its walls.

    Lengths and areas are in the section's normalised coordinates. The area and the perimeters of a
    sector are its share of the whole section's, so both have the same hydraulic diameter.
    """

    section: Section
    heated: Flags
    """For each edge of the section, whether it is heated."""
    area: float
    perimeter: float
    heated_perimeter: float
    slip_length: float
    """ℓ_s in the velocity's boundary condition u + ℓ_s·∂u/∂n = 0."""
    jump_length: float
    """ℓ_j in the temperature's boundary condition T + ℓ_j·∂T/∂n = T_wall."""
    is_convex: bool = False
    """Whether the whole section or the sector is convex. Either way it has only one chamber."""
    share: float = 1.0
    """The fraction of the whole section that this duct covers: 1 unless it is a sector."""
    wetted: Flags | None = None
    """For each edge of a sector, whether it is a wall and not a mirror line; else None."""

    @classmethod
    def of(
        cls,
        section: Section,
        heated_walls: Collection[str] | None = None,
        slip_length: float = 0,
        jump_length: float = 0,
        *,
        keep_points: bool = False,
    ) -> "Duct":
        """Return the duct of a whole section, heated on the named walls or else on all.

        The slip and jump lengths are given as fractions of Dh. Edges that are in line and heated
        alike are joined, unless `keep_points` is set.
        """
        names = set(section.walls if heated_walls is None else heated_walls)
        if not keep_points:
            section = section.straightened({wall: wall in names for wall in section.walls})
        heated = [edge.wall in names for edge in section.edges]
        perimeter, area, _, _ = section.moments
        heated_perimeter = perimeter
        if not all(heated):
            heated_perimeter = sum(
                curve.moments.length for curve, wall in section.edges if wall in names
            )
        diameter = 4 * area / perimeter
        return cls(
            section=section,
            heated=np.array(heated),
            area=area,
            perimeter=perimeter,
            heated_perimeter=heated_perimeter,
            slip_length=diameter * slip_length if slip_length > NEGLIGIBLE_LENGTH else 0.0,
            jump_length=diameter * jump_length if jump_length > NEGLIGIBLE_LENGTH else 0.0,
            is_convex=section.outline.is_convex,
        )

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.area / self.perimeter

    @property
    def walls(self) -> Flags:
        """For each edge, whether it is a wall and not a mirror line."""
        return np.ones_like(self.heated) if self.wetted is None else self.wetted

    @property
    def is_heated_all_round(self) -> bool:
        return bool(self.heated.tolist() == self.walls.tolist())

    @property
    def has_one_wall_condition(self) -> bool:
        """Whether the velocity and the H1 temperature obey the same boundary condition.

        One factorisation then serves both.
        """
        return self.is_heated_all_round and self.slip_length == self.jump_length

    def mirror_lines(self) -> tuple[Indices, Complexes]:
        """Return the mirror line that each edge lies on, or -1, and each line's reflection.

        A reflection is the square of the line's unit direction: it mirrors a vector z into
        reflection·conj(z). A whole section has no mirror lines.
        """
        line_of_edge = np.full(len(self.heated), -1)
        reflections: list[complex] = []
        mirror_edges = [] if self.wetted is None else np.flatnonzero(~self.wetted).tolist()
        for edge in mirror_edges:
            curve = self.section.edges[edge].curve
            reflection = cmath.rect(1, 2 * cmath.phase(curve.end - curve.start))
            if all(abs(reflection - known) > SAME_DIRECTION for known in reflections):
                reflections.append(reflection)
            distances = [abs(reflection - known) for known in reflections]
            line_of_edge[edge] = distances.index(min(distances))
        return line_of_edge, np.array(reflections)

    def fold(self, points: Complexes) -> Complexes:
        """Return the mirror images within this sector of points of the whole section."""
        mirror_edges = [] if self.wetted is None else np.flatnonzero(~self.wetted).tolist()
        lines = [self.section.edges[edge].curve for edge in mirror_edges]
        # Each round of reflections brings a point at least one sector nearer.
        for _ in range(math.ceil(1 / self.share)):
            for line in lines:
                direction = line.end - line.start
                local = (points - line.start) / direction
                # The sector lies on the left of each of its edges.
                points = line.start + direction * (local.real + 1j * abs(local.imag))
        return points

    def smallest_sector(self, tolerance: float, upright_only: bool = False) -> "Duct":
        """Return the part between mirror lines, which has the same fRe and Nu, or else the whole.

        `tolerance` is the relative error that the solution may have. `upright_only` keeps to
        the vertical mirror line, for a section that is heated from below.
        """
        slack = min(MAX_ASYMMETRY, ASYMMETRY_SHARE * tolerance * self.hydraulic_diameter)
        heated = self.heated.tolist()
        sector = sector_of(self.section, heated, slack, upright_only)
        if sector is None:
            return self
        mirrors = [False] * len(sector.loops[-1])
        return replace(
            self,
            section=sector,
            is_convex=self.is_convex or sector.outline.is_convex,
            share=sector.share,
            heated=np.array(heated + mirrors),
            wetted=np.array([True] * len(heated) + mirrors),
            area=sector.share * self.area,
            perimeter=sector.share * self.perimeter,
            heated_perimeter=sector.share * self.heated_perimeter,
        )
