"""The warnings about a chosen passage: what was mended, what was left out, and other readings.

Places in a message are in the drawing's coordinates, as the user needs them for `inside`.
A warning's `where` is in the section's.
"""

from collections.abc import Iterable

import numpy as np
import shapely

from ductwise.base.errors import point_text
from ductwise.base.warnings import warn
from ductwise.geometry.readers.drafting.enclosures import DISPLAY_TURN, DrawingCells
from ductwise.geometry.readers.planar.chords import CurveSet, shapely_segments
from ductwise.geometry.readers.planar.half_edges import edge_of, forward_half, twin_of
from ductwise.geometry.readers.selection.listing import point_as_option
from ductwise.geometry.readers.selection.open_lines import ALMOST_CLOSED, stray_strokes
from ductwise.geometry.readers.selection.passage import ChosenPassage
from ductwise.geometry.readers.selection.view_scale import warn_of_view_scale

# Another cut through a solid is the same section if it is within this fraction of its size.
SAME_SECTION = 3e-3
# Two outlines cross, and do not just touch, if the sine of the angle between them exceeds this.
_CROSSING_SINE = 0.05
_LISTED_GAPS = 5


def warn_of_assumptions(passage: ChosenPassage) -> None:
    """Give all the warnings that concern the passage."""
    _warn_of_closed_gaps(passage)
    if passage.was_picked:
        _warn_of_picked_paper(passage)
    elif passage.cells.sketch.is_picture:
        # Each of these gives the `inside` for another way to read the drawing.
        _warn_of_ignored_sheet(passage)
        _warn_of_nested_outlines(passage)
        _warn_of_dividers(passage)
    _warn_of_crossing_holes(passage)
    _warn_of_cut_lines(passage)
    _warn_of_trimmed_loops(passage)
    _warn_of_hatching(passage)
    _warn_of_open_lines(passage)
    _warn_of_line_width(passage)
    warn_of_view_scale(passage)
    _warn_of_varying_section(passage)


def _point_in_largest(cells: DrawingCells, among: Iterable[int]) -> complex:
    return cells.point_in(max(among, key=cells.area.__getitem__))


def _edges_in_fluid(passage: ChosenPassage) -> np.ndarray:
    """Return the mask of the edges that have the passage on both sides."""
    left, right = np.isin(passage.cells.sides, passage.fluid_cells).T
    return left & right


def _strokes_in_fluid(passage: ChosenPassage) -> np.ndarray:
    """Return the mask of the strokes that run through the passage somewhere."""
    stroke, half_edge = passage.cells.arrangement.uses
    count = len(passage.cells.joined.strokes)
    return np.bincount(stroke, _edges_in_fluid(passage)[edge_of(half_edge)], count) > 0


def _warn_of_closed_gaps(passage: ChosenPassage) -> None:
    gaps = passage.closed_gaps
    total = f", one of {len(gaps)}" if len(gaps) > _LISTED_GAPS else ""
    for gap in gaps[:_LISTED_GAPS]:
        message = f"Closed a gap {gap.width:.3g} wide at {point_text(gap.where)}{total}."
        warn("gap_bridged", message, passage.to_section(gap.where))


def _warn_of_picked_paper(passage: ChosenPassage) -> None:
    if set(passage.fluid_cells) & set(passage.regions.sheet.paper):
        warn(
            "page_as_outline",
            "The area that `inside` picks reaches to what looks like the sheet's frame. If that "
            "is no wall, the point is not enclosed by the section's outline.",
        )


def _warn_of_ignored_sheet(passage: ChosenPassage) -> None:
    sheet = passage.regions.sheet
    cells = passage.cells
    if sheet.paper:
        point = cells.point_in(sheet.paper[0])
        message = (
            "The rectangle round the drawing was taken for the sheet's frame. If it is the duct's "
            f"wall, set `inside` to {point_as_option(point)}."
        )
        warn("frame_ignored", message, passage.to_section(point))
    if sheet.lettering:
        point = _point_in_largest(cells, sheet.lettering)
        message = (
            "Small outlines on dimension lines were taken for lettering. If one is the passage, "
            f"pick it with `inside`, such as {point_as_option(point)}."
        )
        warn("annotation_ignored", message, passage.to_section(point))
    elif sheet.ignored and not sheet.paper:
        point = _point_in_largest(cells, sheet.ignored)
        message = (
            f"The ruled box at {point_text(point)} was taken for a title block; `inside` picks it."
        )
        warn("frame_ignored", message, passage.to_section(point))


def _warn_of_nested_outlines(passage: ChosenPassage) -> None:
    """Warn of a passage with a hole, as a drawing of a tube shows its metal in the same way."""
    depth = passage.regions.depth
    neighbours = np.unique(passage.cells.left_cell[twin_of(passage.boundary)])
    holes = neighbours[depth[neighbours] > depth[passage.fluid_cells[0]]]
    if len(holes):
        point = _point_in_largest(passage.cells, holes)
        message = (
            "The fluid was taken to lie between the outlines, as in an annulus. If that is a "
            "tube's metal, or the outer outline is a sheet's frame, pick the passage with "
            f"`inside`, such as {point_as_option(point)}."
        )
        warn("nested_outlines", message, passage.to_section(point))


def _warn_of_dividers(passage: ChosenPassage) -> None:
    parts = [cell for cell in passage.fluid_cells if not passage.regions.is_sliver[cell]]
    if len(parts) > 1:
        point = _point_in_largest(passage.cells, parts)
        message = (
            f"Lines from wall to wall divide the outline into {len(parts)} parts, and were left "
            "out. If they are walls, pick one part with `inside`, such as "
            f"{point_as_option(point)}."
        )
        warn("dividing_lines_ignored", message, passage.to_section(point))


def _warn_of_crossing_holes(passage: ChosenPassage) -> None:
    """Warn of holes that overlap: they may be one rod, or a pitch circle drawn through several."""
    cells = passage.cells
    arrangement = passage.cells.arrangement
    outer_figure = cells.figure_of_cell[passage.fluid_cells[0]]
    of_holes = passage.boundary[cells.figure_of_edge[edge_of(passage.boundary)] != outer_figure]
    starts_within_curve = arrangement.t[of_holes] % 1 != 0
    intersections = arrangement.origin[of_holes[starts_within_curve]]
    for arriving in of_holes[
        np.isin(arrangement.origin[twin_of(of_holes)], intersections)
    ].tolist():
        leaving = int(arrangement.next_half_edge[arriving])
        while not cells.is_wall[edge_of(leaving)]:
            leaving = int(arrangement.next_half_edge[twin_of(leaving)])
        angle = arrangement.heading[leaving] - arrangement.heading[twin_of(arriving)]
        # At a crossing, there are different cells behind the two walls.
        is_crossing = abs(np.sin(angle)) > _CROSSING_SINE
        is_crossing &= cells.left_cell[twin_of(leaving)] != cells.left_cell[twin_of(arriving)]
        strokes = arrangement.edge_curve[[edge_of(arriving), edge_of(leaving)]]
        if is_crossing and (cells.joined.ring[strokes] >= 0).all():
            where = arrangement.origin_point(leaving)
            message = (
                f"Two closed outlines cross at {point_text(where)}, and were taken for one solid. "
                "If one is only a guide, such as a pitch circle, delete it or choose `layer`."
            )
            warn("outlines_cross", message, passage.to_section(where))
            return


def _warn_of_cut_lines(passage: ChosenPassage) -> None:
    """Warn of the lines by which a lithography mask joins its holes to its outline."""
    cells = passage.cells
    cut_lines = np.flatnonzero(_edges_in_fluid(passage) & cells.is_retraced & ~cells.is_fin)
    if len(cut_lines):
        where = cells.arrangement.origin_point(forward_half(cut_lines[0]))
        message = (
            f"The outline runs from {point_text(where)} to a hole and back. That was taken for a "
            "mask's cut line, and is no wall."
        )
        warn("cut_lines_ignored", message, passage.to_section(where))


def _warn_of_trimmed_loops(passage: ChosenPassage) -> None:
    """Warn of a tiny loop of the outline, or a spike: a retraced edge that points outwards."""
    regions = passage.regions
    cells = passage.cells
    arrangement = passage.cells.arrangement
    if regions.others_are_tiny_loops and passage.fluid_cells == regions.by_area[0]:
        trimmed = edge_of(cells.boundary(regions.by_area[1]))
    else:
        wall_vertices = arrangement.origin[passage.boundary]
        is_spike = cells.is_retraced & np.isin(arrangement.edge_ends, wall_vertices).any(axis=1)
        is_spike &= regions.is_background[cells.sides[:, 0]] & ~_edges_in_fluid(passage)
        trimmed = np.flatnonzero(is_spike)
    if len(trimmed):
        where = complex(arrangement.points_on(trimmed[:1], 0.5)[0])
        message = (
            f"The outline has a spike or a tiny loop at {point_text(where)}, which was cut off."
        )
        warn("loop_trimmed", message, passage.to_section(where))


def _warn_of_hatching(passage: ChosenPassage) -> None:
    hatching = np.flatnonzero(_strokes_in_fluid(passage) & passage.cells.roles.hatching)
    if len(hatching):
        message = (
            f"Left out {len(hatching)} parallel lines as hatching. Hatching usually marks the "
            "solid, and the area that was taken for the fluid is hatched."
        )
        where = complex(passage.cells.joined.curves.start[hatching[0]])
        warn("hatching_ignored", message, passage.to_section(where))


def _warn_of_open_lines(passage: ChosenPassage) -> None:
    """Warn of open lines in the passage and, unless the user picked it, of those elsewhere."""
    cells = passage.cells
    almost_closed = [each for each in passage.open_outlines if each.closure > ALMOST_CLOSED]
    if almost_closed and not passage.was_picked:
        where = almost_closed[0].gaps[0].where
        message = (
            f"Left out an outline that is open at {point_text(where)}. Close it if it is a wall."
        )
        warn("open_lines_ignored", message, passage.to_section(where))
        return
    is_stray = stray_strokes(cells)
    ignored = np.flatnonzero(_strokes_in_fluid(passage) & (is_stray | cells.roles.marks))
    if not len(ignored) and not passage.was_picked:
        ignored = np.flatnonzero(is_stray)
    if not len(ignored):
        return
    curves = cells.joined.curves
    where = complex(curves.start[ignored[curves.lengths[ignored].argmax()]])
    heads = "" if cells.joined.is_loose[ignored].all() else " or arrowheads"
    message = (
        f"Left out {len(ignored)} open line(s){heads}; the longest starts at {point_text(where)}."
    )
    if cells.roles.marks[ignored].any():
        message += " A line that crosses the outline is a wall only if it is trimmed to it."
    if any(cells.joined.strokes[k].width for k in ignored):
        message += " Their width was not taken for an area."
    warn("open_lines_ignored", message, passage.to_section(where))


def _warn_of_line_width(passage: ChosenPassage) -> None:
    strokes = passage.cells.joined.strokes
    widest = max((strokes[k] for k in passage.wall_strokes), key=lambda stroke: stroke.width)
    if widest.width:
        message = (
            f"A wall is drawn with a width of {widest.width:.4g}. The section goes to the middle "
            "of that line; draw its edge if the width is the wall's thickness."
        )
        warn("width_ignored", message, passage.to_section(widest.curve.start))


def _warn_of_varying_section(passage: ChosenPassage) -> None:
    """Warn if another cut through the solid lacks one of the passage's walls, or has one in it."""
    further_cuts = passage.cells.sketch.further_cuts
    if not further_cuts:
        return
    tolerance = SAME_SECTION * passage.size
    walls = passage.cells.arrangement.chords_along(passage.boundary, DISPLAY_TURN)
    samples = np.concatenate([walls.start, (walls.start + walls.end) / 2])
    wall_points = shapely.points(samples.real, samples.imag)
    interior = passage.polygon.buffer(-tolerance)
    for distance, curves in further_cuts:
        chords = CurveSet(curves).chords(turn=DISPLAY_TURN)
        tree = shapely.STRtree(shapely_segments(chords.start, chords.end))
        covered, _ = tree.query(wall_points, "dwithin", tolerance)
        if len(set(covered)) < len(wall_points) or len(tree.query(interior, "intersects")):
            warn(
                "section_varies",
                f"The section changes along the axis: it is another {distance:+.4g} from the "
                "plane that was cut. The numbers hold for this plane; `plane` chooses another.",
            )
            return
