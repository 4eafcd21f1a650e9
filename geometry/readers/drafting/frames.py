"""The cells that belong to the sheet and not to the part: its frame, margins and tables."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ductwise.base.units import METRES
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.enclosures import Cells

SHEET_LAYER = re.compile(
    r"frame|border|sheet|title|ttlb|rahmen|schriftfeld|cartouche|cadre|图框", re.IGNORECASE
)
# In mm: ISO 216 from A5 to A0, and ANSI Y14.1 from A to E.
PAPER_SIZES = np.array(
    [(210, 148), (297, 210), (420, 297), (594, 420), (841, 594), (1189, 841)]
    + [(25.4 * a, 25.4 * b) for a, b in ((11, 8.5), (17, 11), (22, 17), (34, 22), (44, 34))]
)
# What a frame's margins add up to, in mm along one side and the other.
MARGINS = [(m, m) for m in (0, 10, 12.7, 14, 20, 25.4, 30, 40)] + [(25, 10), (30, 20), (35, 20)]
# A frame holds more blank paper than drawing; an inner border is nearly as large as the outer.
MOST_DRAWN, LEAST_INNER_BORDER = 0.6, 0.7
# Of the outermost outlines, only so many of the largest may be frames.
MOST_SHEETS = 30
# A rectangle fills this much of its box, with a ruler that stands out from it or round corners.
LEAST_BOX_FILL = 0.975
# On or outside a frame, outlines below this share of its area are its letters and symbols.
MOST_ZONE_MARK = 2e-3
# A numeral's size against its dimension line's length, and its area against the largest part's.
MOST_LETTER_SIZE, MOST_LETTER_AREA = 0.35, 0.05


@dataclass
class Sheet:
    paper: list[int] = field(default_factory=list)
    """The cells that the parts are drawn in."""
    furniture: set[int] = field(default_factory=set)
    """Margins, title blocks and tables, and all that is in them."""
    lettering: set[int] = field(default_factory=set)
    """Numerals and dots on dimension lines, which are furniture too."""


def find_sheet(cells: Cells) -> Sheet:
    sheet = Sheet()
    if cells.sketch.is_picture:
        search = _Search(cells, sheet)
        search.within(0)
        search.find_lettering()
    return sheet


class _Search:
    def __init__(self, cells: Cells, sheet: Sheet) -> None:
        self.cells, self.sheet = cells, sheet
        self.own: dict[int, list[int]] = {}
        for cell in np.argsort(-cells.area, kind="stable").tolist():
            self.own.setdefault(int(cells.figure_of[cell]), []).append(cell)
        self.sheet_layers = set(filter(SHEET_LAYER.search, set(cells.layers)))
        counted = cells.layout.edges_of(cells.counted)
        self.scribbled = set(cells.sides[counted & ~cells.walls, 0].tolist())

    @cached_property
    def lettered(self) -> set[int]:
        texts = self.cells.sketch.texts
        return set(self.cells.at([text.where for text in texts]).tolist()) if texts else set()

    def within(self, around: int) -> None:
        figures = self.cells.islands.get(around, [])
        largest = sorted(figures, key=self.cells.gross_area.__getitem__)[-MOST_SHEETS:]
        frames = [figure for figure in largest if not around and self._take_frame(figure)]
        tables = [figure for figure in figures if figure not in frames and self._is_table(figure)]
        if any(self.cells.islands.get(paper) for paper in self.sheet.paper if frames):
            small = MOST_ZONE_MARK * self.cells.gross_area[frames[-1]]
            tables += [figure for figure in figures if self.cells.gross_area[figure] < small]
        if frames or len(tables) < len(figures) or around in self.scribbled:
            for figure in tables:
                self._discard(self.own[figure])

    def find_lettering(self) -> None:
        cells, curves = self.cells, self.cells.mended.curves
        figures = [f for paper in (0, *self.sheet.paper) for f in cells.islands.get(paper, [])]
        figures = [
            f for f in figures if self.own[f][0] not in {*self.sheet.paper, *self.sheet.furniture}
        ]
        lines = np.flatnonzero(cells.roles.measuring)
        if len(figures) < 2 or not len(lines):
            return
        areas = np.array([cells.gross_area[figure] for figure in figures])
        edges = np.flatnonzero(cells.walls)
        numbers, first = np.unique(cells.figure[edges], return_index=True)
        spots = cells.layout.points_on(edges[first[np.searchsorted(numbers, figures)]], 0.5)
        sizes = np.bincount(cells.figure[edges], cells.layout.length[edges])[figures] / 3
        own, chord = (chords := curves.chords(lines)).near(spots, 2 * sizes)
        small = sizes[own] < MOST_LETTER_SIZE * curves.lengths[chords.owner[chord]]
        small &= areas[own] < MOST_LETTER_AREA * areas.max()
        for k in np.unique(own[small]).tolist():
            self.sheet.lettering.update(self.own[figures[k]])
            self._discard(self.own[figures[k]])

    def _discard(self, cells: list[int]) -> None:
        pending = list(cells)
        for cell in pending:
            self.sheet.furniture.add(cell)
            pending += [c for figure in self.cells.islands.get(cell, []) for c in self.own[figure]]

    def _take_frame(self, figure: int) -> bool:
        cells, borders = self.cells, [figure]
        while True:
            paper = self.own[borders[-1]][0]
            contents = cells.islands.get(paper, [])
            if not (contents or paper in self.scribbled) or self._box(borders[-1]) is None:
                return False
            inner = max(contents, key=cells.gross_area.__getitem__, default=None)
            if (
                inner is None
                or cells.gross_area[inner] < LEAST_INNER_BORDER * cells.gross_area[figure]
            ):
                break
            borders.append(inner)
        drawn = sum(cells.gross_area[each] for each in contents)
        if (
            min(
                cells.area[paper] / cells.gross_area[borders[-1]],
                1 - drawn / (cells.area[paper] + drawn),
            )
            < 1 - MOST_DRAWN
        ):
            return False
        has_title = any(map(self._has_title_block, borders)) or any(map(self._is_table, contents))
        is_known = any(self._is_named(each) or self._is_paper_size(each) for each in borders)
        # Round open lines alone, a paper's size means little unless the unit is known.
        if not (has_title or (is_known and (contents or cells.sketch.unit))):
            return False
        self.sheet.paper.append(paper)
        # An area that hangs on the frame may be the part, unless it is a logo beside other parts.
        beside = np.unique(cells.left[cells.boundary([paper]) ^ 1])
        least = MOST_ZONE_MARK * cells.gross_area[figure] * bool(contents)
        on_paper = set(beside[cells.area[beside] > least].tolist())
        for border in borders:
            first, *others = self.own[border]
            heading = self._box(border)[2]  # type: ignore[index]
            self._discard(
                [cell for cell in others if cell not in on_paper or self._is_ruled([cell], heading)]
            )
            if first != paper:
                self.sheet.furniture.add(first)
                self._discard(
                    [c for f in cells.islands[first] if f not in borders for c in self.own[f]]
                )
        self.within(paper)
        return True

    def _outer(self, figure: int) -> np.ndarray:
        halves = self.cells.boundary(self.own[figure])
        return halves[self.cells.figure[halves // 2] == figure]

    def _box(self, figure: int) -> tuple[float, float, complex] | None:
        """A rectangular figure's longer and shorter side, and the direction of one."""
        points = self.cells.layout.traced(self._outer(figure)).a
        box = shapely.oriented_envelope(shapely.multipoints(coordinates(points - points[0])))
        if not 0 < LEAST_BOX_FILL * box.area < self.cells.gross_area[figure]:
            return None
        sides = np.diff(shapely.get_coordinates(box)[:3] @ [1, 1j])
        return max(abs(sides)), min(abs(sides)), sides[0] / abs(sides[0])

    def _is_ruled(self, own: list[int], heading: complex) -> bool:
        """Whether the cells' own walls are all straight and square to this direction."""
        layout, halves = self.cells.layout, self.cells.halves(own)
        halves = halves[self.cells.walls[halves // 2]]
        halves = halves[self.cells.figure[halves // 2] == self.cells.figure_of[own[0]]]
        square = abs(((np.exp(1j * layout.heading[halves]) / heading) ** 2).imag) < 0.01
        return bool((square & layout.curves.straight[layout.owner[halves // 2]]).all())

    def _is_named(self, figure: int) -> bool:
        layers = self.cells.layers_of(self._outer(figure)) if self.sheet_layers else []
        return bool(layers) and self.sheet_layers.issuperset(layers)

    def _millimetres(self, figure: int) -> list[np.ndarray]:
        """The sides in mm; without a unit, both as mm and as inches."""
        sketch, sides = self.cells.sketch, np.array(self._box(figure)[:2])  # type: ignore[index]
        factors = [1e3 * METRES[sketch.unit] * sketch.scale] if sketch.unit else [1, 25.4]
        return [sides * factor for factor in factors]

    def _is_paper_size(self, figure: int) -> bool:
        margins = np.array([*MARGINS, *(pair[::-1] for pair in MARGINS)])
        frames = PAPER_SIZES[:, None] - margins
        return any(
            (abs(frames - sides) < 0.6).all(axis=2).any() for sides in self._millimetres(figure)
        )

    def _has_title_block(self, figure: int) -> bool:
        heading = self._box(figure)[2]  # type: ignore[index]
        fields = [cell for cell in self.own[figure][1:50] if self._is_ruled([cell], heading)]
        longer, shorter = self._millimetres(figure)[0]
        like_paper = shorter > 100 and 1.2 < longer / shorter < 1.7
        return bool(fields) and (like_paper or not self.lettered.isdisjoint(fields))

    def _is_table(self, figure: int) -> bool:
        """A ruled box with writing in several of its fields, or on a layer for the sheet."""
        own = self.own[figure]
        written = len(self.lettered.intersection(own))
        if written < 2 and not ((written or own[1:]) and self._is_named(figure)):
            return False
        box = self._box(figure)
        return box is not None and self._is_ruled(own, box[2])
