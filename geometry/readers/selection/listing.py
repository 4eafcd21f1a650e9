"""A drawing's regions, candidates and lines as plain data, for an answer or a refusal to list."""

from typing import Any

import numpy as np
import shapely

from ductwise.geometry.readers.drafting.enclosures import DISPLAY_TURN, OUTSIDE
from ductwise.geometry.readers.planar.chords import CurveSet, shapely_extents
from ductwise.geometry.readers.selection.regions import DrawingRegions

# These limits keep an answer small enough to send and to draw.
MAX_CANDIDATES = 200
MAX_LISTED_REGIONS = 50
MAX_LISTED_LAYERS = 20
# This one holds for all the candidates' outlines together, and again for the lines of the sheet.
MAX_POINTS = 20_000
# From this many curves on, a sheet is drawn with chords that are three times as long.
_CROWDED_SHEET = 1000
# Lines are simplified to these fractions of their size in turn, until they have few enough points.
_SIMPLIFICATIONS = (1e-4, 1e-3, 1e-2, 0.1)
# A line's points are rounded to this many digits after the first of its size.
_DIGITS = 5

ListedPolyline = list[list[float]]
"""The points [x, y] of a line."""


def list_regions(regions: DrawingRegions) -> list[dict[str, Any]]:
    """Return the member `regions` of a refusal, in the drawing's coordinates."""
    cells = regions.cells
    entries = []
    for number, region in enumerate(regions.numbered[:MAX_LISTED_REGIONS]):
        polygon = cells.polygon(region)
        left, bottom, right, top = (float(f"{bound:.12g}") for bound in polygon.bounds)
        entries.append(
            {
                "region": number,
                "area": float(f"{cells.area[region].sum():.4g}"),
                "position": [(left + right) / 2, (bottom + top) / 2],
                "holes": len(polygon.interiors),
                "layers": cells.layers_along(cells.boundary(region)),
            }
        )
    return entries


def list_overview(regions: DrawingRegions, chosen: list[int], scale: float) -> dict[str, Any]:
    """Return the members `candidates` and `sheet` of an answer or a refusal.

    `chosen` are the passage's cells. Only the areas are scaled, by the square of `scale`.
    """
    return {
        "candidates": _candidates(regions, chosen, scale),
        "sheet": _sheet_lines(regions.cells.joined.curves),
    }


def _candidates(regions: DrawingRegions, chosen: list[int], scale: float) -> list[dict[str, Any]]:
    cells = regions.cells
    listed = _listed_cells(regions, chosen)
    polygons = [cells.polygon([cell]) for cell in listed]
    most_points = _points_per_polygon(shapely.get_num_coordinates(polygons))
    entries = []
    for number, (cell, polygon) in enumerate(zip(listed, polygons, strict=True), 1):
        outline, *holes = _thinned(shapely.get_rings(polygon), most_points, keep_first=True)
        point = cells.point_in(cell, polygon)
        entries.append(
            {
                "number": number,
                "area": float(f"{cells.area[cell] * scale**2:.5g}"),
                "inside": [point.real, point.imag],
                "layers": cells.layers_along(cells.boundary([cell]))[:MAX_LISTED_LAYERS],
                "region": regions.number_of_cell.get(cell),
                "chosen": cell in chosen,
                "of_sheet": bool(regions.is_background[cell]),
                "outline": outline[:-1],
                "holes": [hole[:-1] for hole in holes],
            }
        )
    return entries


def _listed_cells(regions: DrawingRegions, chosen: list[int]) -> list[int]:
    """Return the chosen and the largest cells, by falling area but with the sheet's own last."""
    # In single precision, areas that differ by round-off are equal, and so keep their order.
    order = np.lexsort((-regions.cells.area.astype(np.float32), regions.is_background))
    order = order[(order != OUTSIDE) & ~regions.is_sliver[order]]
    chosen_first = np.argsort(~np.isin(order, chosen), kind="stable")
    return order[np.sort(chosen_first[:MAX_CANDIDATES])].tolist()


def _points_per_polygon(counts: np.ndarray) -> int:
    """Return the highest limit for each polygon that keeps their total within `MAX_POINTS`."""
    limits = np.arange(MAX_POINTS, 0, -20)
    totals = np.minimum(counts, limits[:, None]).sum(axis=1)
    return int(limits[(totals <= MAX_POINTS).argmax()])


def _sheet_lines(curves: CurveSet) -> list[ListedPolyline]:
    """Return all that was drawn as polylines, or of a crowded sheet the largest of them."""
    turn = DISPLAY_TURN if len(curves.members) < _CROWDED_SHEET else 3 * DISPLAY_TURN
    chords = curves.chords(turn=turn)
    # Each chord gives its end, and also its start if it does not continue the one before.
    starts_line = np.append(True, chords.start[1:] != chords.end[:-1])
    kept = np.stack([starts_line, np.ones_like(starts_line)], axis=1)
    points = np.stack([chords.start, chords.end], axis=1)[kept]
    line = (np.cumsum(starts_line) - 1).repeat(kept.sum(axis=1))
    return _thinned(shapely.linestrings(points.real, points.imag, indices=line), MAX_POINTS)


def _thinned(lines: np.ndarray, most_points: int, keep_first: bool = False) -> list[ListedPolyline]:
    """Reduce Shapely lines to `most_points`: simplify them, and then leave out the smallest."""
    sizes = shapely_extents(lines)
    simplified = lines
    for fraction in _SIMPLIFICATIONS:
        if shapely.get_num_coordinates(simplified).sum() > most_points:
            simplified = shapely.simplify(lines, fraction * sizes, preserve_topology=False)
    order = np.argsort(-sizes, kind="stable")
    fits = np.cumsum(shapely.get_num_coordinates(simplified)[order]) <= most_points
    kept = np.union1d(order[fits], [0] if keep_first else []).astype(int)
    decimals = _DIGITS - np.floor(np.log10(np.maximum(sizes, 1e-290))).astype(int)
    return [
        (shapely.get_coordinates(simplified[k])[:most_points].round(decimals[k]) + 0.0).tolist()
        for k in kept
    ]


def point_as_option(point: complex) -> str:
    """Write a point as a user would give it for the option `inside`."""
    return f"[{point.real + 0:.12g}, {point.imag + 0:.12g}]"
