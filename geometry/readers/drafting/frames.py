"""The cells that belong to the sheet and not to the part: frame, title block and lettering.

A sheet's frame is one rectangular *border*, or several nested ones with *margins* between them.
The parts are drawn on the blank *paper* within the innermost. A rectangle alone may as well be a
duct's wall, so it needs further evidence: a title block, a layer's name, or a paper's size.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ductwise.base.units import METRES
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.enclosures import OUTSIDE, DrawingCells
from ductwise.geometry.readers.planar.half_edges import edge_of, twin_of

# These words, in English, German, French and Chinese, name the layers of frames and title blocks.
SHEET_LAYER = re.compile(
    r"frame|border|sheet|title|ttlb|rahmen|schriftfeld|cartouche|cadre|图框", re.IGNORECASE
)
_MM_PER_INCH = 25.4
_ANSI_SIZES_IN_INCHES = ((11, 8.5), (17, 11), (22, 17), (34, 22), (44, 34))
# These are ISO 216 from A5 to A0, and ANSI Y14.1 from A to E, in mm.
PAPER_SIZES = np.array(
    [(210, 148), (297, 210), (420, 297), (594, 420), (841, 594), (1189, 841)]
    + [(_MM_PER_INCH * a, _MM_PER_INCH * b) for a, b in _ANSI_SIZES_IN_INCHES]
)
# A frame is smaller than its paper by one of these pairs of lengths, in mm. The unequal ones
# leave a filing margin on one side.
MARGINS = [(m, m) for m in (0, 10, 12.7, 14, 20, 25.4, 30, 40)] + [(25, 10), (30, 20), (35, 20)]
# Sizes in inches may have been rounded to whole millimetres.
_PAPER_SIZE_TOLERANCE = 0.6
# A frame of no standard size is like paper if its shorter side exceeds this, in mm, and its
# aspect ratio is in this range, which includes those of ISO and ANSI.
_SMALLEST_PAPER = 100
_PAPER_ASPECT_RATIOS = (1.2, 1.7)
# A frame leaves much paper blank: the parts, or the title block, cover at most this fraction.
MOST_COVERED = 0.6
# An inner border encloses at least this fraction of the outermost one's area.
LEAST_INNER_BORDER = 0.7
# To bound the work, only this many of the largest outermost figures are tried as frames, and
# only this many of a border's largest cells are searched for a title block.
MOST_FRAMES = 30
_MOST_BORDER_CELLS = 50
# A rectangle fills this much of its box, even with round corners or a ruler that stands out.
LEAST_BOX_FILL = 0.975
# On or outside a frame, outlines below this fraction of its area are zone letters and symbols.
LARGEST_ZONE_MARK = 2e-3
# A numeral is smaller than this fraction of its dimension line's length, and its area is below
# the second fraction of the largest part's.
LARGEST_LETTER_SIZE = 0.35
LARGEST_LETTER_AREA = 0.05
# A numeral is within this many of its own sizes from its dimension line.
_LETTER_DISTANCE = 2
# A line is parallel or square to a frame if |sin 2θ| is below this, which allows 0.3°.
_SQUARE = 0.01


@dataclass
class SheetCells:
    """The cells of a drawing that are no part of what it shows."""

    paper: list[int] = field(default_factory=list)
    """For each frame, the blank cell in which the parts are drawn."""
    ignored: set[int] = field(default_factory=set)
    """Margins, title blocks, tables and lettering, with all that is in them."""
    lettering: set[int] = field(default_factory=set)
    """Those of `ignored` that are numerals and dots on dimension lines."""


class _BoundingRectangle(NamedTuple):
    longer_side: float
    shorter_side: float
    direction: complex
    """The unit vector along one of the sides."""


def find_sheet_cells(cells: DrawingCells) -> SheetCells:
    if not cells.sketch.is_picture:
        return SheetCells()
    search = _SheetSearch(cells)
    search.find_frames_and_tables()
    search.find_lettering()
    return search.sheet


class _SheetSearch:
    """Fills `sheet`, working inwards from the outside of the drawing."""

    def __init__(self, cells: DrawingCells) -> None:
        self.cells = cells
        self.sheet = SheetCells()
        self.cells_of: dict[int, list[int]] = {}
        """For each figure, the cells that it encloses, the largest first."""
        for cell in np.argsort(-cells.area, kind="stable").tolist():
            self.cells_of.setdefault(int(cells.figure_of_cell[cell]), []).append(cell)
        self.sheet_layers = set(filter(SHEET_LAYER.search, set(cells.edge_layers)))
        is_open_line = cells.arrangement.edges_of(cells.is_part_stroke) & ~cells.is_wall
        self.cells_with_open_lines = set(cells.sides[is_open_line, 0].tolist())

    @cached_property
    def cells_with_text(self) -> set[int]:
        points = [text.where for text in self.cells.sketch.texts]
        return set(self.cells.locate(points).tolist()) if points else set()

    def find_frames_and_tables(self) -> None:
        area = self.cells.figure_area
        figures = self.cells.figures_in.get(OUTSIDE, [])
        frames = []
        for figure in sorted(figures, key=area.__getitem__)[-MOST_FRAMES:]:
            borders = self._nested_borders(figure)
            if borders and self._is_frame(borders):
                self._record_frame(borders)
                frames.append(figure)
        if not frames:
            self._ignore_tables_in(OUTSIDE)
            return
        ignored = [figure for figure in figures if figure not in frames and self._is_table(figure)]
        # Small outlines outside the frames are zone marks, provided that the parts are inside.
        if any(paper in self.cells.figures_in for paper in self.sheet.paper):
            largest_mark = LARGEST_ZONE_MARK * area[frames[-1]]
            ignored += [figure for figure in figures if area[figure] < largest_mark]
        for figure in ignored:
            self._ignore(self.cells_of[figure])

    def _ignore_tables_in(self, cell: int) -> None:
        """Ignore the tables that lie in a cell, unless nothing else is drawn there."""
        figures = self.cells.figures_in.get(cell, [])
        tables = [figure for figure in figures if self._is_table(figure)]
        if len(tables) < len(figures) or cell in self.cells_with_open_lines:
            for figure in tables:
                self._ignore(self.cells_of[figure])

    def find_lettering(self) -> None:
        """Ignore the small outlines beside dimension lines: numerals that were exploded."""
        cells = self.cells
        curves = self.cells.joined.curves
        of_sheet = {*self.sheet.paper, *self.sheet.ignored}
        figures = [
            figure
            for background in (OUTSIDE, *self.sheet.paper)
            for figure in cells.figures_in.get(background, [])
            if self.cells_of[figure][0] not in of_sheet
        ]
        dimension_lines = np.flatnonzero(cells.roles.dimension_lines)
        if len(figures) < 2 or not len(dimension_lines):
            return
        areas = np.array([cells.figure_area[figure] for figure in figures])
        walls = np.flatnonzero(cells.is_wall)
        figure_of_wall = cells.figure_of_edge[walls]
        numbers, first_wall = np.unique(figure_of_wall, return_index=True)
        one_wall_each = walls[first_wall[np.searchsorted(numbers, figures)]]
        points = cells.arrangement.points_on(one_wall_each, 0.5)
        # A third of a numeral's perimeter is about its height.
        sizes = np.bincount(figure_of_wall, cells.arrangement.length[walls])[figures] / 3
        chords = curves.chords(dimension_lines)
        k, chord = chords.near(points, _LETTER_DISTANCE * sizes)
        is_letter = sizes[k] < LARGEST_LETTER_SIZE * curves.lengths[chords.curve[chord]]
        is_letter &= areas[k] < LARGEST_LETTER_AREA * areas.max()
        for letter in np.unique(k[is_letter]).tolist():
            self.sheet.lettering.update(self.cells_of[figures[letter]])
            self._ignore(self.cells_of[figures[letter]])

    def _ignore(self, cells: list[int]) -> None:
        """Add these cells, and all that is nested in them, to the sheet's `ignored`."""
        pending = list(cells)
        for cell in pending:
            self.sheet.ignored.add(cell)
            for figure in self.cells.figures_in.get(cell, []):
                pending += self.cells_of[figure]

    def _nested_borders(self, outermost: int) -> dict[int, _BoundingRectangle]:
        """Return a figure and those nested in it that are nearly as large, the outermost first.

        Return none unless each of them is a rectangle with something drawn in it.
        """
        area = self.cells.figure_area
        borders = {}
        figure = outermost
        while True:
            interior = self.cells_of[figure][0]
            contents = self.cells.figures_in.get(interior, [])
            if not contents and interior not in self.cells_with_open_lines:
                return {}
            rectangle = self._rectangle(figure)
            if rectangle is None:
                return {}
            borders[figure] = rectangle
            if not contents:
                return borders
            figure = max(contents, key=area.__getitem__)
            if area[figure] < LEAST_INNER_BORDER * area[outermost]:
                return borders

    def _is_frame(self, borders: dict[int, _BoundingRectangle]) -> bool:
        """Return whether nested rectangles hold mostly blank paper, and show a sign of a sheet."""
        cells = self.cells
        innermost = list(borders)[-1]
        paper = self.cells_of[innermost][0]
        contents = cells.figures_in.get(paper, [])
        drawn_area = sum(cells.figure_area[figure] for figure in contents)
        blank_of_border = cells.area[paper] / cells.figure_area[innermost]
        blank_of_paper = 1 - drawn_area / (cells.area[paper] + drawn_area)
        if min(blank_of_border, blank_of_paper) < 1 - MOST_COVERED:
            return False
        if any(self._has_title_block(*border) for border in borders.items()):
            return True
        if any(map(self._is_table, contents)):
            return True
        # Round open lines alone, a name or a paper's size means little unless the unit is known.
        if not (contents or cells.sketch.unit):
            return False
        return any(
            self._is_on_sheet_layer(figure) or self._has_paper_size(rectangle)
            for figure, rectangle in borders.items()
        )

    def _record_frame(self, borders: dict[int, _BoundingRectangle]) -> None:
        """Record a frame's paper, and ignore its margins, its title block and its tables."""
        cells = self.cells
        figures = list(borders)
        paper = self.cells_of[figures[-1]][0]
        self.sheet.paper.append(paper)
        # An area that touches the frame may be the part, unless it is a logo beside other parts.
        largest_logo = 0.0
        if paper in cells.figures_in:
            largest_logo = LARGEST_ZONE_MARK * cells.figure_area[figures[0]]
        neighbours = np.unique(cells.left_cell[twin_of(cells.boundary([paper]))])
        possible_parts = set(neighbours[cells.area[neighbours] > largest_logo].tolist())
        for figure, rectangle in borders.items():
            interior, *attached = self.cells_of[figure]
            for cell in attached:
                if cell not in possible_parts or self._is_ruled([cell], rectangle):
                    self._ignore([cell])
            if interior != paper:
                self.sheet.ignored.add(interior)
                for in_margin in cells.figures_in[interior]:
                    if in_margin not in borders:
                        self._ignore(self.cells_of[in_margin])
        self._ignore_tables_in(paper)

    def _outer_boundary(self, figure: int) -> np.ndarray:
        half_edges = self.cells.boundary(self.cells_of[figure])
        return half_edges[self.cells.figure_of_edge[edge_of(half_edges)] == figure]

    def _rectangle(self, figure: int) -> _BoundingRectangle | None:
        """Return the smallest rectangle round a figure, or None if the figure does not fill it."""
        points = self.cells.arrangement.chords_along(self._outer_boundary(figure)).start
        box = shapely.oriented_envelope(shapely.multipoints(coordinates(points - points[0])))
        if not 0 < LEAST_BOX_FILL * box.area < self.cells.figure_area[figure]:
            return None
        sides = np.diff(shapely.get_coordinates(box)[:3] @ [1, 1j])
        return _BoundingRectangle(max(abs(sides)), min(abs(sides)), sides[0] / abs(sides[0]))

    def _is_ruled(self, fields: list[int], rectangle: _BoundingRectangle) -> bool:
        """Return whether these cells' walls, holes aside, are lines along the rectangle's sides."""
        cells = self.cells
        arrangement = self.cells.arrangement
        half_edges = cells.half_edges_in(fields)
        edges = edge_of(half_edges)
        in_figure = cells.figure_of_edge[edges] == cells.figure_of_cell[fields[0]]
        half_edges = half_edges[cells.is_wall[edges] & in_figure]
        relative_direction = np.exp(1j * arrangement.heading[half_edges]) / rectangle.direction
        is_square = abs((relative_direction**2).imag) < _SQUARE
        is_line = arrangement.curves.is_line[arrangement.edge_curve[edge_of(half_edges)]]
        return bool((is_square & is_line).all())

    def _is_on_sheet_layer(self, figure: int) -> bool:
        if not self.sheet_layers:
            return False
        layers = self.cells.layers_along(self._outer_boundary(figure))
        return bool(layers) and self.sheet_layers.issuperset(layers)

    def _sides_in_mm(self, rectangle: _BoundingRectangle) -> list[np.ndarray]:
        """Return the longer and shorter side in mm: without a unit, read as mm and as inches."""
        sketch = self.cells.sketch
        sides = np.array([rectangle.longer_side, rectangle.shorter_side])
        if sketch.unit:
            return [sides * (1e3 * METRES[sketch.unit] * sketch.scale)]
        return [sides, sides * _MM_PER_INCH]

    def _has_paper_size(self, rectangle: _BoundingRectangle) -> bool:
        margins = np.array([*MARGINS, *(pair[::-1] for pair in MARGINS)])
        frame_sizes = PAPER_SIZES[:, None] - margins
        return any(
            (abs(frame_sizes - sides) < _PAPER_SIZE_TOLERANCE).all(axis=2).any()
            for sides in self._sides_in_mm(rectangle)
        )

    def _has_title_block(self, figure: int, rectangle: _BoundingRectangle) -> bool:
        """Return whether a border has ruled fields, and is either paper-like or has text in one."""
        attached = self.cells_of[figure][1:_MOST_BORDER_CELLS]
        fields = [cell for cell in attached if self._is_ruled([cell], rectangle)]
        if not fields:
            return False
        longer, shorter = self._sides_in_mm(rectangle)[0]
        lowest_ratio, highest_ratio = _PAPER_ASPECT_RATIOS
        if shorter > _SMALLEST_PAPER and lowest_ratio < longer / shorter < highest_ratio:
            return True
        return not self.cells_with_text.isdisjoint(fields)

    def _is_table(self, figure: int) -> bool:
        """Return whether a figure is a table, such as a parts list or a detached title block.

        That is a ruled rectangle with text in several fields. On one of the sheet's layers, it is
        enough to have either text or several fields.
        """
        fields = self.cells_of[figure]
        fields_with_text = len(self.cells_with_text.intersection(fields))
        if fields_with_text < 2:
            has_text_or_fields = fields_with_text == 1 or len(fields) > 1
            if not (has_text_or_fields and self._is_on_sheet_layer(figure)):
                return False
        rectangle = self._rectangle(figure)
        return rectangle is not None and self._is_ruled(fields, rectangle)
