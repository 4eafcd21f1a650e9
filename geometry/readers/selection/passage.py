"""The flow passage that was chosen in a drawing, and the options by which the user chooses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ductwise.geometry.readers.drafting.enclosures import DrawingCells
from ductwise.geometry.readers.planar.gap_closing import OutlineGap
from ductwise.geometry.readers.selection.open_lines import OpenOutline
from ductwise.geometry.readers.selection.regions import DrawingRegions
from ductwise.geometry.readers.sketch import Sketch

# The chords of a passage's polygon are within this fraction of its size from its curves.
_CHORD_ERROR = 2e-3


@dataclass(frozen=True)
class SelectionOptions:
    """The user's options that choose the passage. Points are in the drawing's coordinates."""

    layer: str | None = None
    region: int | None = None
    inside: Sequence[complex] = ()
    scale: float | None = None

    def total_scale(self, sketch: Sketch) -> float:
        """Return the factor from the drawing's coordinates to the section's."""
        return sketch.scale * (self.scale or 1)


@dataclass(frozen=True)
class ChosenPassage:
    """The cells of a drawing that are taken for the fluid, in the drawing's coordinates."""

    regions: DrawingRegions
    fluid_cells: list[int]
    open_outlines: list[OpenOutline]
    """All those of the drawing, in the passage or not."""
    options: SelectionOptions

    @property
    def cells(self) -> DrawingCells:
        """All the cells of the drawing."""
        return self.regions.cells

    @property
    def was_picked(self) -> bool:
        """Whether the user pointed at the passage with `inside`."""
        return bool(self.options.inside)

    def to_section(self, point: complex) -> complex:
        """Convert a point of the drawing to the section's coordinates, as a warning needs it."""
        return point * self.options.total_scale(self.cells.sketch)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return self.cells.polygon(self.fluid_cells)

    @cached_property
    def size(self) -> float:
        """The longer side of the passage's bounding box."""
        left, bottom, right, top = self.polygon.bounds
        return max(right - left, top - bottom)

    @cached_property
    def boundary(self) -> np.ndarray:
        """The half-edges of the passage's walls, with the fluid on their left."""
        return self.cells.boundary(self.fluid_cells)

    @cached_property
    def wall_strokes(self) -> set[int]:
        return set(self.cells.strokes_along(self.boundary).tolist())

    @cached_property
    def closed_gaps(self) -> list[OutlineGap]:
        """The gaps that were closed in the passage's walls, the widest first."""
        gaps = []
        for gap in self.cells.joined.gaps:
            if gap.stroke in self.wall_strokes:
                point = shapely.Point(gap.where.real, gap.where.imag)
                if self.polygon.dwithin(point, gap.width + _CHORD_ERROR * self.size):
                    gaps.append(gap)
        return sorted(gaps, key=lambda gap: -gap.width)
