"""Which of a drawing's cells may be the fluid."""

from functools import cached_property

import numpy as np

from ductwise.geometry.readers.drafting.enclosures import OUTSIDE, DrawingCells
from ductwise.geometry.readers.drafting.frames import find_sheet_cells
from ductwise.geometry.readers.planar.graphs import component_labels, nesting_depths
from ductwise.geometry.readers.planar.half_edges import edge_of, twin_of

# A wall that is drawn twice leaves a sliver between its copies. A sliver is thinner than this
# fraction of its thickest neighbour, and its perimeter² / area exceeds the second number, as that
# of a rectangle of about 50:1 does.
SLIVER_THICKNESS = 2e-3
SLIVER_SLENDERNESS = 200
# Loops where an outline crosses itself are a slip of the pen if they have less than this fraction
# of its area.
TINY_LOOP_AREA = 1e-4


class DrawingRegions:
    """The regions of a drawing: the areas behind an odd number of walls, seen from blank paper.

    So the inside of an outline is a region, a hole in it is not, and an island in that hole is one
    again. A region is a list of cells, as dividers and slivers do not split it.
    """

    def __init__(self, cells: DrawingCells) -> None:
        self.cells = cells
        self.sheet = find_sheet_cells(cells)
        background = [OUTSIDE, *self.sheet.paper, *self.sheet.ignored]
        self.is_background = np.isin(range(cells.count), background)
        """The mask of the cells that are the outside or belong to the sheet."""
        self.is_sliver = self._slivers()
        """The mask of the cells that lie between two copies of one wall."""
        self._separates = self._separating_edges()
        self._group_of_cell = component_labels(cells.count, *cells.sides[~self._separates].T)
        self.depth = self._depths()
        """For each cell, the fewest walls between it and the background."""
        self.by_area = self._regions_at_odd(self.depth)
        """The cells of each region, the largest region first."""

    def _slivers(self) -> np.ndarray:
        cells = self.cells
        thickness = np.maximum(cells.area, 0) / np.maximum(cells.perimeter, 1e-300)
        thickness[self.is_background] = 0
        right_cell = cells.sides[:, ::-1].ravel()
        thickest_neighbour = np.zeros(cells.count)
        np.maximum.at(thickest_neighbour, cells.left_cell, thickness[right_cell])
        is_thin = thickness < SLIVER_THICKNESS * thickest_neighbour
        is_slender = cells.perimeter**2 > SLIVER_SLENDERNESS * cells.area
        has_holes = np.isin(range(cells.count), list(cells.figures_in))
        # A tiny rod is as thin as a sliver, but has the same neighbour all round.
        on_wall = cells.is_wall.repeat(2)
        lowest_neighbour = np.full(cells.count, cells.count)
        highest_neighbour = np.zeros(cells.count, int)
        np.minimum.at(lowest_neighbour, cells.left_cell[on_wall], right_cell[on_wall])
        np.maximum.at(highest_neighbour, cells.left_cell[on_wall], right_cell[on_wall])
        has_two_neighbours = highest_neighbour > lowest_neighbour
        return is_thin & is_slender & has_two_neighbours & ~has_holes & ~self.is_background

    def _separating_edges(self) -> np.ndarray:
        """Return the mask of the walls that count in a cell's depth.

        A divider does not, unless it borders the background. Nor do the walls between a sliver
        and the one neighbour that absorbs it: the background, or else the largest.
        """
        cells = self.cells
        is_certain = cells.arrangement.edges_of(cells.is_part_stroke & ~cells.roles.dividers)
        separates = cells.is_wall & (is_certain | self.is_background[cells.sides].any(axis=1))
        for sliver in np.flatnonzero(self.is_sliver).tolist():
            half_edges = cells.boundary([sliver])
            neighbours = cells.left_cell[twin_of(half_edges)]
            in_background = neighbours[self.is_background[neighbours]]
            if len(in_background):
                absorbing = in_background[0]
            else:
                absorbing = neighbours[cells.area[neighbours].argmax()]
            separates[edge_of(half_edges[neighbours == absorbing])] = False
        return separates

    def _depths(self) -> np.ndarray:
        sides = self.cells.sides
        depth = nesting_depths(sides, self._separates, self.is_background)
        if not self.is_sliver.any():
            return depth
        # Where a rod pokes through its wall by a hair, that sliver is no way in to the rod.
        kept = ~self.is_sliver[sides].any(axis=1)
        avoiding_slivers = nesting_depths(sides[kept], self._separates[kept], self.is_background)
        return np.where(avoiding_slivers > 0, avoiding_slivers, depth)

    def _regions_at_odd(self, depth: np.ndarray) -> list[list[int]]:
        members: dict[int, list[int]] = {}
        for cell in np.flatnonzero(depth % 2 == 1).tolist():
            members.setdefault(self._group_of_cell[cell], []).append(cell)
        return sorted(members.values(), key=self._sort_key)

    def _sort_key(self, region: list[int]) -> tuple[float, int]:
        """Sort the largest first, and areas that are equal to nine digits in the file's order."""
        area = float(f"{self.cells.area[region].sum():.9g}")
        return -area, int(self.cells.half_edges_in(region)[0])

    @cached_property
    def numbered(self) -> list[list[int]]:
        """The regions in the order in which the option `region` counts them.

        Here a frame counts as a wall, so that a number means the same whether or not the frame is
        recognised. Numbers that then fall to the sheet's own areas go to the remaining regions.
        """
        if not self.sheet.paper:
            return self.by_area
        is_outside = np.arange(self.cells.count) == OUTSIDE
        depth_with_frame = nesting_depths(self.cells.sides, self._separates, is_outside)
        numbered = self._regions_at_odd(depth_with_frame)
        first_cells = {region[0] for region in numbered}
        remaining = [region for region in self.by_area if region[0] not in first_cells]
        for number, region in enumerate(numbered):
            if remaining and self.is_background[region[0]]:
                numbered[number] = remaining.pop(0)
        while numbered and self.is_background[numbered[-1][0]]:
            numbered.pop()
        return numbered + remaining

    @cached_property
    def number_of_cell(self) -> dict[int, int]:
        """For each cell that is in a region, that region's place in `numbered`."""
        return {cell: number for number, region in enumerate(self.numbered) for cell in region}

    @cached_property
    def others_are_tiny_loops(self) -> bool:
        """Whether there are regions beside the largest, all tiny and connected to its outline."""
        if len(self.by_area) < 2:
            return False
        cells = self.cells
        largest = self.by_area[0]
        others = [cell for region in self.by_area[1:] for cell in region]
        are_tiny = cells.area[others].sum() < TINY_LOOP_AREA * cells.area[largest].sum()
        return are_tiny and set(cells.figure_of_cell[others]) == {cells.figure_of_cell[largest[0]]}
