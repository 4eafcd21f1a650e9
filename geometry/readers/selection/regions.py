"""Which enclosed areas may be the fluid, and the list of them that a user chooses from."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ductwise.geometry.readers.drafting.enclosures import DRAWN_TURN, Cells
from ductwise.geometry.readers.drafting.frames import find_sheet
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.fills import depths

MAX_CANDIDATES = 200
LISTED_REGIONS = 50
# Of all the candidates' outlines together, and again of the lines of the sheet.
MAX_POINTS = 20_000
# A cell this much thinner than its neighbour lies between two copies of one wall.
SLIVER = 2e-3
# Share of the area below which a loop, where an outline crosses itself, is a slip of the pen.
LOBE = 1e-4


class Regions:
    """A region is what lies behind an odd number of walls, counted from the blank paper."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.sheet = cells, find_sheet(cells)
        self.on_sheet = np.isin(range(cells.count), [0, *self.sheet.paper, *self.sheet.furniture])
        self.slivers = self._slivers()
        sides = cells.sides
        firm = cells.walls & cells.layout.edges_of(cells.counted & ~cells.roles.dividing)
        firm |= cells.walls & self.on_sheet[sides].any(axis=1)
        firm &= ~self._sliver_doors()
        self.depth = depths(sides, firm, self.on_sheet)
        if self.slivers.any():
            # Where a rod pokes through its wall by a hair, that is no way in to it.
            wide = ~self.slivers[sides].any(axis=1)
            round_about = depths(sides[wide], firm[wide], self.on_sheet)
            self.depth = np.where(round_about > 0, round_about, self.depth)
        self._firm, self._group = firm, groups(cells.count, *sides[~firm].T)
        self.each = self._at_odd(self.depth)
        """The cells of each region, the largest region first."""

    def _at_odd(self, depth: np.ndarray) -> list[list[int]]:
        members: dict[int, list[int]] = {}
        for cell in np.flatnonzero(depth % 2).tolist():
            members.setdefault(self._group[cell], []).append(cell)
        return sorted(members.values(), key=self._rank)

    @cached_property
    def numbered(self) -> list[list[int]]:
        """What `region` counts. A frame counts as a wall here, so that numbers keep their meaning
        whether or not it is recognised; but the sheet's own areas give theirs up to regions."""
        if not self.sheet.paper:
            return self.each
        outside = np.arange(self.cells.count) == 0
        counted = self._at_odd(depths(self.cells.sides, self._firm, outside))
        taken = {own[0] for own in counted}
        waiting = [own for own in self.each if own[0] not in taken]
        numbered = [waiting.pop(0) if waiting and self.on_sheet[own[0]] else own for own in counted]
        while numbered and self.on_sheet[numbered[-1][0]]:
            numbered.pop()
        return numbered + waiting

    def _rank(self, own: list[int]) -> tuple[float, int]:
        """Equal areas keep the order of the file."""
        area = float(f"{self.cells.area[own].sum():.9g}")
        return -area, int(self.cells.halves(own)[0])

    def _slivers(self) -> np.ndarray:
        cells = self.cells
        thickness = np.maximum(cells.area, 0) / np.maximum(cells.perimeter, 1e-300)
        thickness[self.on_sheet] = 0
        beside = np.zeros(cells.count)
        np.maximum.at(beside, cells.sides.ravel(), thickness[cells.sides[:, ::-1].ravel()])
        plain = ~np.isin(range(cells.count), list(cells.islands)) & ~self.on_sheet
        # A tiny rod is as thin, but has one neighbour all round.
        other = cells.sides[:, ::-1].ravel()
        low, high = np.full(cells.count, cells.count), np.zeros(cells.count, int)
        halves = cells.walls.repeat(2)
        np.minimum.at(low, cells.left[halves], other[halves])
        np.maximum.at(high, cells.left[halves], other[halves])
        slender = cells.perimeter**2 > 200 * cells.area
        return plain & (thickness < SLIVER * beside) & (high > low) & slender

    def _sliver_doors(self) -> np.ndarray:
        """For each sliver, the edges to the one neighbour that it is counted with."""
        cells, doors = self.cells, np.zeros(len(self.cells.walls), bool)
        for cell in np.flatnonzero(self.slivers).tolist():
            halves = cells.boundary([cell])
            beyond = cells.left[halves ^ 1]
            outer = self.on_sheet[beyond]
            host = beyond[outer.argmax() if outer.any() else cells.area[beyond].argmax()]
            doors[halves[beyond == host] // 2] = True
        return doors

    @cached_property
    def has_only_lobes(self) -> bool:
        """Whether all regions but the largest are tiny, and hang on it or on each other."""
        cells, others = self.cells, [cell for own in self.each[1:] for cell in own]
        return (
            bool(others)
            and cells.area[others].sum() < LOBE * cells.area[self.each[0]].sum()
            and set(cells.figure_of[others]) == {cells.figure_of[self.each[0][0]]}
        )

    @cached_property
    def number_of(self) -> dict[int, int]:
        return {cell: number for number, own in enumerate(self.numbered) for cell in own}

    def listed(self) -> list[dict[str, Any]]:
        """The `regions` of a refusal."""
        entries = []
        for number, own in enumerate(self.numbered[:LISTED_REGIONS]):
            polygon = self.cells.polygon(own)
            left, bottom, right, top = (float(f"{bound:.12g}") for bound in polygon.bounds)
            entries.append(
                {
                    "region": number,
                    "area": float(f"{self.cells.area[own].sum():.4g}"),
                    "position": [(left + right) / 2, (bottom + top) / 2],
                    "holes": len(polygon.interiors),
                    "layers": self.cells.layers_of(self.cells.boundary(own)),
                }
            )
        return entries

    def candidates(self, chosen: list[int], scale: float) -> list[dict[str, Any]]:
        """The largest enclosed areas, with those of the sheet itself last."""
        cells = self.cells
        order = np.lexsort((-cells.area.astype(np.float32), self.on_sheet))
        shown = order[(order > 0) & ~self.slivers[order]]
        spare = ~np.isin(shown, chosen)
        shown = shown[np.sort(np.argsort(spare, kind="stable")[:MAX_CANDIDATES])].tolist()
        polygons = [cells.polygon([cell]) for cell in shown]
        counts = shapely.get_num_coordinates(polygons)
        # The small ones keep all their points, and the large ones share the rest.
        limits = np.arange(MAX_POINTS, 0, -20)
        most = limits[(np.minimum(counts, limits[:, None]).sum(axis=1) <= MAX_POINTS).argmax()]
        entries = []
        for number, (cell, polygon) in enumerate(zip(shown, polygons, strict=True), 1):
            outline, *holes = _thinned(shapely.get_rings(polygon), most, keep_first=True)
            point = cells.point_in(cell, polygon)
            entries.append(
                {
                    "number": number,
                    "area": float(f"{cells.area[cell] * scale**2:.5g}"),
                    "inside": [point.real, point.imag],
                    "layers": cells.layers_of(cells.boundary([cell]))[:20],
                    "region": self.number_of.get(cell),
                    "chosen": cell in chosen,
                    "of_sheet": bool(self.on_sheet[cell]),
                    "outline": outline[:-1],
                    "holes": [hole[:-1] for hole in holes],
                }
            )
        return entries

    def sheet_lines(self) -> list[list[list[float]]]:
        """All that was drawn, as polylines; of a crowded sheet, the longest."""
        curves = self.cells.mended.curves
        chords = curves.chords(turn=DRAWN_TURN * (1 if len(curves.each) < 1000 else 3))
        starts = np.append(True, chords.a[1:] != chords.b[:-1])
        kept = np.stack([starts, np.ones_like(starts)], axis=1)
        points = np.stack([chords.a, chords.b], axis=1)[kept]
        line = (np.cumsum(starts) - 1).repeat(kept.sum(axis=1))
        return _thinned(shapely.linestrings(points.real, points.imag, indices=line), MAX_POINTS)


def _thinned(lines: np.ndarray, most: int, keep_first: bool = False) -> list[list[list[float]]]:
    """At most this many points: the lines are simplified, and then the shortest are left out."""
    sizes = np.diff(shapely.bounds(lines).reshape(-1, 2, 2), axis=1).max(axis=(1, 2))
    simple = lines
    for share in (1e-4, 1e-3, 1e-2, 0.1):
        if shapely.get_num_coordinates(simple).sum() > most:
            simple = shapely.simplify(lines, share * sizes, preserve_topology=False)
    order = np.argsort(-sizes, kind="stable")
    fits = np.cumsum(shapely.get_num_coordinates(simple)[order]) <= most
    kept = np.union1d(order[fits], [0] if keep_first else []).astype(int)
    digits = 5 - np.floor(np.log10(np.maximum(sizes, 1e-290))).astype(int)
    return [
        (shapely.get_coordinates(simple[k])[:most].round(digits[k]) + 0.0).tolist() for k in kept
    ]
