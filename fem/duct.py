"""A section with its wall conditions."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ductwise.fem.arrays import Flags
from ductwise.fem.mesh.symmetry import sector_of
from ductwise.geometry.section import Section

# A shorter slip or jump length, over Dh, changes no digit that a double holds.
NEGLIGIBLE_LENGTH = 1e-14
# Walls count as mirror images if they are so to within this fraction of the section's size, and to
# within this fraction of the tolerance times Dh.
ASYMMETRY, ASYMMETRY_SHARE = 2e-12, 1e-3


@dataclass(frozen=True)
class Duct:
    """Lengths are in the section's normalised coordinates."""

    section: Section
    heated: Flags
    """One flag for each edge of the section."""
    area: float
    perimeter: float
    heated_perimeter: float
    slip_length: float
    jump_length: float
    is_convex: bool = False
    """Whether the whole section is, or the sector: either has one chamber."""
    share: float = 1.0
    """Of the whole section, the part that this duct is."""
    wetted: Flags | None = None
    """Of a sector, the edges that are walls and not mirror lines."""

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
        """All walls are heated unless some are named; slip and jump are fractions of Dh."""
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
        slip, jump = (
            4 * area / perimeter * length if length > NEGLIGIBLE_LENGTH else 0.0
            for length in (slip_length, jump_length)
        )
        sizes = area, perimeter, heated_perimeter, slip, jump
        return cls(section, np.array(heated), *sizes, section.outline.is_convex)

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.area / self.perimeter

    @property
    def walls(self) -> Flags:
        """The edges that are no mirror lines."""
        return np.ones_like(self.heated) if self.wetted is None else self.wetted

    @property
    def is_heated_all_round(self) -> bool:
        return bool(self.heated.tolist() == self.walls.tolist())

    def smallest_sector(self, tolerance: float) -> "Duct":
        """The part between mirror lines, which has the same fRe and Nu; or else the whole."""
        slack = min(ASYMMETRY, ASYMMETRY_SHARE * tolerance * self.hydraulic_diameter)
        heated = self.heated.tolist()
        if not (sector := sector_of(self.section, heated, slack)):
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
