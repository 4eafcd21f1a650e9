"""What a user should know about the passage that was taken from a drawing."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ductwise.base.errors import place
from ductwise.base.warnings import warn
from ductwise.geometry.readers.drafting.enclosures import DRAWN_TURN
from ductwise.geometry.readers.planar.chords import CurveSet, segments
from ductwise.geometry.readers.planar.gaps import Gap
from ductwise.geometry.readers.selection.open_lines import ALMOST_ROUND, OpenOutline, idle_strokes
from ductwise.geometry.readers.selection.regions import Regions

# Share of the section's size by which another cut through a solid may differ unremarked.
SAME_SECTION = 3e-3
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATIO = rf"{_NUMBER}\s*:\s*{_NUMBER}"
_SCALE = "(?:scale|ma(?:ss|ß)stab|[eé]chelle|escala)"
_STATED_SCALE = re.compile(
    rf"(?:{_SCALE}|\bM|\b(?:detail|section|view)\s+[a-z][\w-]{{0,4}}\b)\W{{0,3}}{_RATIO}"
    rf"|\(\s*{_RATIO}\s*\)|^\s*{_RATIO}\s*$"
    rf"|{_SCALE}\W{{0,3}}{_NUMBER}\s*(?:/\s*{_NUMBER}|[x\u00d7](?!\s*\w))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Passage:
    regions: Regions
    own: list[int]
    """Its cells."""
    polygon: shapely.Polygon
    unclosed: list[OpenOutline]
    picked: bool
    """Whether the user pointed at it."""
    scale: float
    """The factor from the drawing's coordinates to the section's."""

    @cached_property
    def size(self) -> float:
        left, bottom, right, top = self.polygon.bounds
        return max(right - left, top - bottom)

    @cached_property
    def boundary(self) -> np.ndarray:
        return self.regions.cells.boundary(self.own)

    @cached_property
    def strokes(self) -> set[int]:
        return set(self.regions.cells.strokes_along(self.boundary).tolist())

    @cached_property
    def gaps(self) -> list[Gap]:
        """Those that were closed in its walls, the widest first."""
        gaps = [
            gap
            for gap in self.regions.cells.mended.gaps
            if gap.stroke in self.strokes
            and self.polygon.dwithin(_spot(gap.where), gap.width + 2e-3 * self.size)
        ]
        return sorted(gaps, key=lambda gap: -gap.width)


def written(point: complex) -> str:
    return f"[{point.real + 0:.12g}, {point.imag + 0:.12g}]"


def _spot(point: complex) -> shapely.Point:
    return shapely.Point(point.real, point.imag)


def remarks(passage: Passage, scale: float | None) -> None:
    for width, where, _ in passage.gaps[:5]:
        others = f", one of {len(passage.gaps)}" if passage.gaps[5:] else ""
        message = f"Closed a gap {width:.3g} wide at {place(where)}{others}."
        warn("gap_bridged", message, passage.scale * where)
    if passage.regions.cells.sketch.is_picture and not passage.picked:
        _other_readings(passage)
    if passage.picked and set(passage.own) & set(passage.regions.sheet.paper):
        message = (
            "The area that `inside` picks reaches to what looks like the sheet's frame. If that "
            "is no wall, the point is not enclosed by the section's outline."
        )
        warn("page_as_outline", message)
    _crossing_outlines(passage)
    _left_out(passage)
    _pen_width(passage)
    _view_scale(passage, scale)
    _other_cuts(passage)


def _other_readings(passage: Passage) -> None:
    regions, cells = passage.regions, passage.regions.cells
    for paper in regions.sheet.paper[:1]:
        point = cells.point_in(paper)
        message = (
            "The rectangle round the drawing was taken for the sheet's frame. If it is the duct's "
            f"wall, set `inside` to {written(point)}."
        )
        warn("frame_ignored", message, passage.scale * point)
    if lettering := regions.sheet.lettering:
        point = cells.point_in(max(lettering, key=cells.area.__getitem__))
        message = (
            "Small outlines on dimension lines were taken for lettering. If one is the passage, "
            f"pick it with `inside`, such as {written(point)}."
        )
        warn("annotation_ignored", message, passage.scale * point)
    elif regions.sheet.furniture and not regions.sheet.paper:
        point = cells.point_in(max(regions.sheet.furniture, key=cells.area.__getitem__))
        message = f"The ruled box at {place(point)} was taken for a title block; `inside` picks it."
        warn("frame_ignored", message, passage.scale * point)
    beyond = np.unique(cells.left[passage.boundary ^ 1])
    inner = beyond[regions.depth[beyond] > regions.depth[passage.own[0]]]
    if len(inner):
        point = cells.point_in(inner[cells.area[inner].argmax()])
        message = (
            "The fluid was taken to lie between the outlines, as in an annulus. If that is a "
            "tube's metal, or the outer outline is a sheet's frame, pick the passage with "
            f"`inside`, such as {written(point)}."
        )
        warn("nested_outlines", message, passage.scale * point)
    parts = [cell for cell in passage.own if not regions.slivers[cell]]
    if len(parts) > 1:
        point = cells.point_in(max(parts, key=cells.area.__getitem__))
        message = (
            f"Lines from wall to wall divide the outline into {len(parts)} parts, and were left "
            f"out. If they are walls, pick one part with `inside`, such as {written(point)}."
        )
        warn("dividing_lines_ignored", message, passage.scale * point)


def _crossing_outlines(passage: Passage) -> None:
    """Holes that overlap may be one rod, or a pitch circle that was drawn through several."""
    cells = passage.regions.cells
    layout, halves = cells.layout, passage.boundary
    halves = halves[cells.figure[halves // 2] != cells.figure_of[passage.own[0]]]
    starts = layout.tail[halves[(layout.t[halves] % 1 != 0)]]
    # At a crossing, the cells on the far side of the two walls are not one.
    for half in halves[np.isin(layout.tail[halves ^ 1], starts)].tolist():
        onward = int(layout.following[half])
        while not cells.walls[onward // 2]:
            onward = int(layout.following[onward ^ 1])
        if abs(np.sin(layout.heading[onward] - layout.heading[half ^ 1])) > 0.05 and (
            cells.left[onward ^ 1] != cells.left[half ^ 1]
            and cells.mended.ring[layout.owner[[half // 2, onward // 2]]].min() >= 0
        ):
            where = complex(layout.nodes[layout.tail[onward]])
            message = (
                f"Two closed outlines cross at {place(where)}, and were taken for one solid. If "
                "one is only a guide, such as a pitch circle, delete it or choose `layer`."
            )
            warn("outlines_cross", message, passage.scale * where)
            return


def _left_out(passage: Passage) -> None:
    cells = passage.regions.cells
    layout, curves = cells.layout, cells.mended.curves
    within = np.isin(cells.sides[:, 0], passage.own) & np.isin(cells.sides[:, 1], passage.own)
    present = np.bincount(layout.uses.curve, within[layout.uses.half // 2], len(curves.each)) > 0
    for edge in np.flatnonzero(within & cells.retraced & ~cells.fins)[:1]:
        where = complex(layout.nodes[layout.tail[2 * edge]])
        message = (
            f"The outline runs from {place(where)} to a hole and back. That was taken for a "
            "mask's cut line, and is no wall."
        )
        warn("cut_lines_ignored", message, passage.scale * where)
    regions, on_wall = passage.regions, layout.tail[passage.boundary]
    spikes = cells.retraced & ~within & (np.isin(layout.tail, on_wall).reshape(-1, 2).any(axis=1))
    spikes &= regions.on_sheet[cells.sides[:, 0]]
    lobes = regions.each[1] if regions.has_only_lobes and passage.own == regions.each[0] else []
    for edge in [*(cells.boundary(lobes) // 2 if lobes else []), *np.flatnonzero(spikes)][:1]:
        where = complex(layout.points_on(np.array([edge]), 0.5)[0])
        message = f"The outline has a spike or a tiny loop at {place(where)}, which was cut off."
        warn("loop_trimmed", message, passage.scale * where)
    if (hatching := np.flatnonzero(present & cells.roles.hatching)).size:
        message = (
            f"Left out {len(hatching)} parallel lines as hatching. Hatching usually marks the "
            "solid, and the area that was taken for the fluid is hatched."
        )
        warn("hatching_ignored", message, passage.scale * complex(curves.start[hatching[0]]))
    stray = np.flatnonzero(present & (idle_strokes(cells) | cells.roles.marks))
    meant = [
        each for each in passage.unclosed if each.closure > ALMOST_ROUND and not passage.picked
    ]
    if meant:
        where = meant[0].gaps[0].where
        message = f"Left out an outline that is open at {place(where)}. Close it if it is a wall."
        warn("open_lines_ignored", message, passage.scale * where)
    elif stray.size or (idle_strokes(cells).any() and not passage.picked):
        stray = stray if stray.size else np.flatnonzero(idle_strokes(cells))
        where = complex(curves.start[stray[curves.lengths[stray].argmax()]])
        heads = " or arrowheads" if (cells.mended.ring[stray] >= 0).any() else ""
        wide = any(cells.mended.strokes[k].width for k in stray)
        message = (
            f"Left out {len(stray)} open line(s){heads}; the longest starts at {place(where)}."
        )
        if cells.roles.marks[stray].any():
            message += " A line that crosses the outline is a wall only if it is trimmed to it."
        message += " Their width was not taken for an area." if wide else ""
        warn("open_lines_ignored", message, passage.scale * where)


def _pen_width(passage: Passage) -> None:
    strokes = passage.regions.cells.mended.strokes
    widest = max((strokes[k] for k in passage.strokes), key=lambda stroke: stroke.width)
    if widest.width:
        message = (
            f"A wall is drawn with a width of {widest.width:.4g}. The section goes to the middle "
            "of that line; draw its edge if the width is the wall's thickness."
        )
        warn("width_ignored", message, passage.scale * widest.curve.start)


def _view_scale(passage: Passage, scale: float | None) -> None:
    """The dimensions nearest to the section speak for its view, or else the nearest note."""
    sketch = passage.regions.cells.sketch
    stated = [(where, factor, "A dimension") for where, factor in sketch.dimensions]
    noted = []
    for where, words in sketch.texts:
        if match := _STATED_SCALE.search(words):
            drawn, real, *_ = *(float(n.replace(",", ".")) for n in match.groups() if n), 1.0
            if drawn and real and (1 in (drawn, real) or not match[5]):
                noted.append((where, real / drawn, f"The note {match[0].strip()!r}"))
    # A note alone counts if dimensions give nothing else: model space is often at full size.
    for claims in (stated, noted):
        if claims:
            spots = shapely.points([(where.real, where.imag) for where, _, _ in claims])
            gaps = shapely.distance(passage.polygon, spots)
            close = np.flatnonzero(gaps <= gaps.min() + 0.02 * passage.size)
            odd = [claims[k] for k in close if abs(claims[k][1] / (scale or 1) - 1) > 0.02]
            if odd and (scale is None or len(odd) == len(close)):
                where, factor, source = odd[0]
                message = (
                    f"{source} says that the part is {factor:.6g} times as large as it is drawn, "
                    f"but the scale that was used is {scale or 1:g}. If the view is not at full "
                    f"size, set `scale` to {factor:.6g}."
                )
                warn("view_scale", message, passage.scale * where)
            if odd or gaps.min() < passage.size:
                return


def _other_cuts(passage: Passage) -> None:
    """Another cut is the same if its lines cover the passage's walls, and none is inside them."""
    cells = passage.regions.cells
    if not cells.sketch.stations:
        return
    reach = SAME_SECTION * passage.size
    walls = cells.layout.traced(passage.boundary, turn=DRAWN_TURN)
    spots = np.concatenate([walls.a, (walls.a + walls.b) / 2])
    core = passage.polygon.buffer(-reach)
    for distance, curves in cells.sketch.stations:
        chords = CurveSet(curves).chords(turn=DRAWN_TURN)
        tree = shapely.STRtree(segments(chords.a, chords.b))
        covered = tree.query(shapely.points(spots.real, spots.imag), "dwithin", reach)[0]
        if len(set(covered)) < len(spots) or len(tree.query(core, "intersects")):
            message = (
                f"The section changes along the axis: it is another {distance:+.4g} from the "
                "plane that was cut. The numbers hold for this plane; `plane` chooses another."
            )
            warn("section_varies", message)
            return
