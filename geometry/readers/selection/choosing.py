"""From a sketch to the one passage that was meant, or to a refusal that lists the candidates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ductwise.base.errors import InputError, point_text
from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.geometry.readers.drafting.enclosures import OUTSIDE, DrawingCells
from ductwise.geometry.readers.drafting.layers import cells_without_marked_annotation
from ductwise.geometry.readers.planar.gap_closing import WIDEST_GAP, OutlineGap
from ductwise.geometry.readers.planar.graphs import component_labels
from ductwise.geometry.readers.selection.listing import list_overview, list_regions, point_as_option
from ductwise.geometry.readers.selection.open_lines import (
    ALMOST_CLOSED,
    HALF_CLOSED,
    OpenOutline,
    find_open_outlines,
    open_outline_error,
)
from ductwise.geometry.readers.selection.passage import ChosenPassage, SelectionOptions
from ductwise.geometry.readers.selection.regions import DrawingRegions
from ductwise.geometry.readers.selection.self_crossing import check_no_self_crossing
from ductwise.geometry.readers.selection.warnings import warn_of_assumptions
from ductwise.geometry.readers.sketch import Ring, Sketch, chosen_layers

# An open outline in the passage that is below this fraction of its size may be a letter.
SMALLEST_OPEN_HOLE = 0.03
# A break line or a signature is as long as a ring, but its ends are more than this fraction of
# its size apart.
_ZIGZAG_GAP = 0.7
# An open outline round the user's point is a part on a sheet if it has less than this fraction
# of the area of the cell that it lies in.
LARGEST_OPEN_PART = 0.05
# A gap of exactly the permitted width passes in spite of round-off.
_GAP_MARGIN = 1.001
# A point within this many of a wall's tolerances is on that wall.
_ON_WALL = 3
# To bound the work, only this many of the largest regions are checked for self-crossing.
_CHECKED_REGIONS = 3
# A refusal with one of these codes is cured by choosing an area, so it offers the first few.
_CURED_BY_CHOOSING = ("several_regions", "unknown_region", "not_enclosed")
_OFFERED_CANDIDATES = 6
_QUOTED_WARNINGS = 5


@dataclass(frozen=True)
class PassageSelection:
    """The outcome of `choose_passage`, in the drawing's coordinates."""

    rings: list[Ring]
    """The passage's outline, and then its holes."""
    overview: dict[str, Any]
    """The answer's `candidates` and `sheet`, as plain data."""


def choose_passage(
    sketch: Sketch, options: SelectionOptions, reader_notices: Sequence[Notice]
) -> PassageSelection:
    """Return the passage that the options pick, or else the drawing's only region.

    `reader_notices` are the warnings from making the sketch, which are passed on. A refusal has
    no warnings, so its text quotes them instead: they may be its cause. Once the cells are known,
    a refusal's `extra` also holds the overview.
    """
    scale = options.total_scale(sketch)
    sketch = _on_chosen_layers(sketch, options.layer)
    if not sketch.strokes:
        detail = "The file holds no lines, arcs or splines."
        raise InputError("empty_file", detail + _possible_causes(sketch, reader_notices))
    with collect_warnings() as collector:
        pass_on(reader_notices)
        cells = cells_without_marked_annotation(sketch, options.layer, options.inside, scale)
    pass_on(collector.notices)
    regions = DrawingRegions(cells)
    try:
        passage = _find_passage(regions, options)
        gaps = _closable_gaps_of_holes(passage)
        if gaps:
            regions = DrawingRegions(DrawingCells(cells.sketch, options.inside, gaps))
            passage = _find_passage(regions, options)
        _check_no_open_wall(passage)
    except InputError as error:
        overview = list_overview(regions, [], scale)
        detail = error.detail
        if error.code in _CURED_BY_CHOOSING:
            detail += _offer_of(overview["candidates"])
        detail += _possible_causes(cells.sketch, collector.notices)
        raise InputError(error.code, detail, error.where, error.extra | overview) from None
    warn_of_assumptions(passage)
    overview = list_overview(regions, passage.fluid_cells, scale)
    return PassageSelection(regions.cells.rings(passage.fluid_cells), overview)


def _on_chosen_layers(sketch: Sketch, layer: str | None) -> Sketch:
    if layer is None:
        return sketch
    wanted = chosen_layers((stroke.layer for stroke in sketch.strokes), layer)
    return sketch.filtered(lambda stroke: stroke.layer in wanted)


def _possible_causes(sketch: Sketch, notices: Sequence[Notice]) -> str:
    """Return sentences to append to a refusal, on what was left out or assumed before it."""
    messages = [notice.message for notice in notices[:_QUOTED_WARNINGS]]
    if any(stroke.width for stroke in sketch.strokes):
        messages.append("Lines that have a width count by their middle.")
    return "".join(f" {message}" for message in messages)


def _offer_of(candidates: list[dict[str, Any]]) -> str:
    """Return a sentence to append to a refusal, with the options that pick the first candidates."""
    if not candidates:
        return ""
    offers = []
    for entry in candidates[:_OFFERED_CANDIDATES]:
        point = point_as_option(complex(*entry["inside"]))
        region = "" if entry["region"] is None else f" (region {entry['region']})"
        offers.append(f"area {entry['area']:g} with `inside` {point}{region}")
    if len(candidates) > _OFFERED_CANDIDATES:
        offers.append("and more")
    return f" Enclosed areas: {'; '.join(offers)}."


def _find_passage(regions: DrawingRegions, options: SelectionOptions) -> ChosenPassage:
    open_outlines = find_open_outlines(regions.cells)
    if options.inside:
        fluid_cells = _picked_cells(regions, options.inside, open_outlines)
    elif not regions.by_area:
        raise _nothing_enclosed_error(regions.cells, open_outlines)
    elif options.region is not None:
        fluid_cells = _numbered_region(regions, options.region)
    else:
        fluid_cells = _only_region(regions)
    passage = ChosenPassage(regions, fluid_cells, open_outlines, options)
    # A gap that was small for its whole chain of strokes may be too wide for this passage.
    for gap in passage.closed_gaps:
        if gap.width > WIDEST_GAP * passage.size * _GAP_MARGIN:
            raise open_outline_error(gap, passage.size)
    return passage


def _open_holes(passage: ChosenPassage) -> list[OpenOutline]:
    """Return the almost closed outlines that lie in the passage."""
    return [
        outline
        for outline in passage.open_outlines
        if outline.closure > ALMOST_CLOSED and outline.cells <= set(passage.fluid_cells)
    ]


def _closable_gaps_of_holes(passage: ChosenPassage) -> list[OutlineGap]:
    """Return the gaps that were too wide for a hole's own size, but are not for the passage's."""
    return [
        gap._replace(width=gap.width * _GAP_MARGIN)
        for hole in _open_holes(passage)
        if hole.gaps[0].width <= WIDEST_GAP * passage.size
        for gap in hole.gaps
    ]


def _check_no_open_wall(passage: ChosenPassage) -> None:
    """Refuse if an open outline looks like a hole in the passage, or like the wall round it."""
    for hole in _open_holes(passage):
        is_zigzag = hole.gaps[0].width > _ZIGZAG_GAP * hole.size
        if hole.size > SMALLEST_OPEN_HOLE * passage.size and not is_zigzag:
            raise open_outline_error(hole.gaps[0], passage.size)
    if not passage.was_picked:
        for outline in passage.open_outlines:
            if outline.closure > HALF_CLOSED and outline.hull.contains(passage.polygon):
                raise outline.refusal()


def _picked_cells(
    regions: DrawingRegions, points: Sequence[complex], open_outlines: list[OpenOutline]
) -> list[int]:
    """Return the cells round the user's points, which must be enclosed and adjoin each other."""
    cells = regions.cells
    if cells.sketch.y_negated:
        points = _with_likelier_sign_of_y(regions, points)
    located = cells.locate(points).tolist()
    for point, cell in zip(points, located, strict=True):
        _check_not_in_open_outline(regions, point, cell, open_outlines)
        _check_enclosed(cells, point, cell)
    picked = sorted(set(located))
    is_between_picked = np.isin(cells.sides, picked).all(axis=1)
    group = component_labels(cells.count, *cells.sides[is_between_picked].T)
    if len(set(group[picked])) > 1:
        detail = "The points of `inside` are in areas that do not adjoin. Read one at a time."
        raise InputError("several_regions", detail)
    return picked


def _with_likelier_sign_of_y(
    regions: DrawingRegions, points: Sequence[complex]
) -> Sequence[complex]:
    """Negate y if the points only then hit something: they may be an SVG file's own coordinates."""
    as_given = regions.cells.locate(points)
    if not regions.is_background[as_given].all():
        return points
    mirrored_points = [point.conjugate() for point in points]
    mirrored = regions.cells.locate(mirrored_points)
    hits_part = not regions.is_background[mirrored].all()
    only_mirrored_is_enclosed = (as_given == OUTSIDE).all() and (mirrored != OUTSIDE).any()
    return mirrored_points if hits_part or only_mirrored_is_enclosed else points


def _check_not_in_open_outline(
    regions: DrawingRegions, point: complex, cell: int, open_outlines: list[OpenOutline]
) -> None:
    """Refuse a point whose cell is only the paper round a part that has an open outline."""
    for outline in open_outlines:
        is_part_in_cell = (
            cell in outline.cells
            and outline.closure > HALF_CLOSED
            and outline.hull.area < LARGEST_OPEN_PART * regions.cells.area[cell]
        )
        cell_is_paper = regions.is_background[cell] or is_part_in_cell
        if cell_is_paper and shapely.contains_xy(outline.hull, point.real, point.imag):
            raise outline.refusal()


def _check_enclosed(cells: DrawingCells, point: complex, cell: int) -> None:
    """Refuse a point that is outside all outlines, or on a wall."""
    if cell == OUTSIDE:
        detail = f"The point {point_text(point)} is not enclosed: no closed outline goes round it."
        raise InputError("not_enclosed", detail, (point.real, point.imag))
    chords = cells.arrangement.chords
    reach = _ON_WALL * cells.joined.tolerance
    _, nearby = chords.near(np.array([point]), reach.max())
    nearby = nearby[cells.is_wall[chords.part[nearby]]]
    distances = abs(chords.nearest(np.full(len(nearby), point), nearby) - point)
    if (distances <= reach[chords.curve[nearby]]).any():
        detail = f"The point {point_text(point)} is on a wall. Give one that is in the fluid."
        raise InputError("not_enclosed", detail, (point.real, point.imag))


def _numbered_region(regions: DrawingRegions, number: int) -> list[int]:
    count = len(regions.numbered)
    if number >= count:
        detail = f"There is no region {number}: the drawing has {count}, numbered from 0."
        raise InputError("unknown_region", detail, extra={"regions": list_regions(regions)})
    return regions.numbered[number]


def _only_region(regions: DrawingRegions) -> list[int]:
    """Return the drawing's one region, tiny loops aside, and refuse if it has several."""
    if regions.others_are_tiny_loops:
        return regions.by_area[0]
    for region in regions.by_area[:_CHECKED_REGIONS]:
        check_no_self_crossing(regions.cells, region)
    count = len(regions.by_area)
    if count == 1:
        return regions.by_area[0]
    detail = f"The drawing has {count} regions. Choose one with `inside`, `region` or `layer`."
    if regions.sheet.paper:
        detail += " The sheet's frame was left out, but some may be fields of its title block."
    if regions.depth.max() > 2:
        detail += " An outline round others may be a sheet's frame, or a tube's metal."
    raise InputError("several_regions", detail, extra={"regions": list_regions(regions)})


def _nothing_enclosed_error(cells: DrawingCells, open_outlines: list[OpenOutline]) -> InputError:
    """Return the refusal of a drawing without regions, which names a gap if it has one."""
    if not open_outlines:
        open_outlines = find_open_outlines(cells, least_closure=0)
    if open_outlines:
        return open_outlines[0].refusal()
    loose = np.flatnonzero(cells.joined.is_loose)
    if len(loose):
        where = complex(cells.joined.curves.start[loose[0]])
        detail = f"The outline is open: no area is enclosed by the lines from {point_text(where)}."
        return InputError("open_outline", detail, (where.real, where.imag))
    return InputError("degenerate_outline", "The outline encloses no area.")
