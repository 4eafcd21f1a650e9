"""From a sketch to the one passage that was meant, or to a question."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ductwise.base.errors import InputError, place
from ductwise.base.warnings import Notice, collect_warnings, pass_on, warn
from ductwise.geometry.curves import Line
from ductwise.geometry.readers.drafting.annotation import ANNOTATION_LAYER
from ductwise.geometry.readers.drafting.enclosures import Cells
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.gaps import WIDEST_GAP
from ductwise.geometry.readers.selection.open_lines import (
    ALMOST_ROUND,
    OpenOutline,
    open_outline,
    open_outlines,
)
from ductwise.geometry.readers.selection.regions import Regions
from ductwise.geometry.readers.selection.warnings import Passage, remarks, written
from ductwise.geometry.readers.sketch import Ring, Sketch, Stroke, chosen_layers

# An open outline in the passage that is smaller than this share of it may be a letter.
LEAST_HOLE = 0.03
# The closure of an open outline round the passage that counts as its missing wall: a half circle's.
HALF_ROUND = 0.61
# An open outline round the pick, below this share of the area it lies in, is a part on a sheet.
MOST_OF_SHEET = 0.05


@dataclass(frozen=True)
class Wish:
    """What the user said about the passage, in the drawing's coordinates."""

    layer: str | None = None
    region: int | None = None
    inside: Sequence[complex] = ()
    scale: float | None = None


@dataclass(frozen=True)
class Choice:
    rings: list[Ring]
    overview: dict[str, Any]
    """`candidates` and `sheet`, as plain data."""


def choose(sketch: Sketch, wish: Wish, reader_notices: Sequence[Notice]) -> Choice:
    """A refusal carries the overview too, and what the reader had to say."""
    with collect_warnings() as collector:
        pass_on(reader_notices)
        regions = Regions(_cells(sketch, wish, reader_notices))
    pass_on(collector.notices)
    sketch, scale = regions.cells.sketch, sketch.scale * (wish.scale or 1)
    try:
        try:
            passage = _passage(regions, wish)
        except _ClosableHole as hole:
            regions = Regions(Cells(sketch, wish.inside, hole.args[0]))
            passage = _passage(regions, wish, may_retry=False)
    except InputError as error:
        overview: dict[str, Any] = {
            "candidates": regions.candidates([], scale),
            "sheet": regions.sheet_lines(),
        }
        detail = (
            error.detail + _offer(error, overview["candidates"]) + _said(sketch, collector.notices)
        )
        raise InputError(error.code, detail, error.where, error.extra | overview) from None
    remarks(passage, wish.scale)
    overview = {
        "candidates": regions.candidates(passage.own, scale),
        "sheet": regions.sheet_lines(),
    }
    return Choice(regions.cells.rings(passage.own), overview)


def _said(sketch: Sketch, notices: Sequence[Notice]) -> str:
    said = [notice.message for notice in notices[:5]]
    if any(stroke.width for stroke in sketch.strokes):
        said.append("Lines that have a width count by their middle.")
    return "".join(f" {message}" for message in said)


def _offer(error: InputError, candidates: list[dict[str, Any]]) -> str:
    if error.code not in ("several_regions", "unknown_region", "not_enclosed") or not candidates:
        return ""
    offers = [
        f"area {entry['area']:g} with `inside` {written(complex(*entry['inside']))}"
        + ("" if entry["region"] is None else f" (region {entry['region']})")
        for entry in candidates[:6]
    ]
    return f" Enclosed areas: {'; '.join(offers)}{'; and more' if candidates[6:] else ''}."


def _cells(sketch: Sketch, wish: Wish, reader_notices: Sequence[Notice]) -> Cells:
    """Dashed lines and layers of annotation only count where nothing else encloses an area."""
    if (layer := wish.layer) is not None:
        wanted = chosen_layers((stroke.layer for stroke in sketch.strokes), layer)
        sketch = sketch.only(lambda stroke: stroke.layer in wanted)
    if not (strokes := sketch.strokes):
        detail = f"The file holds no lines, arcs or splines.{_said(sketch, reader_notices)}"
        raise InputError("empty_file", detail)
    layers = {stroke.layer for stroke in strokes}
    solid_layers = {stroke.layer for stroke in strokes if not stroke.dashed}
    noted = set(filter(ANNOTATION_LAYER.search, layers)) if sketch.is_picture and not layer else ()

    def is_plain(stroke: Stroke) -> bool:
        asked_for = layer is not None and stroke.layer not in solid_layers
        return stroke.layer not in noted and (asked_for or not stroke.dashed)

    aside = [stroke for stroke in strokes if not is_plain(stroke)]
    if not aside:
        return Cells(sketch, wish.inside)
    kinds = ["dashed lines"] if any(stroke.dashed for stroke in aside) else []
    kinds += [f"the layer {name[:80]!r}" for name in sorted(noted)[:5]]
    if len(aside) < len(strokes) and (cells := Cells(sketch.only(is_plain), wish.inside)).count > 1:
        message = (
            f"Left out {' and '.join(kinds)} as annotation. If walls are among them, name "
            "their layers in `layer`, or draw them as continuous lines."
        )
        # Lone straight lines, such as centre lines, outline nothing and need no warning.
        ends = Counter(z for curve, *_ in aside for z in (curve.start, curve.end))
        for curve, *_ in aside:
            if not isinstance(curve, Line) or ends[curve.start] > 1:
                warn(
                    "annotation_ignored", message, curve.start * (sketch.scale * (wish.scale or 1))
                )
                break
        return cells
    warn(
        "annotation_used",
        f"Nothing is enclosed without {' and '.join(kinds)}, so they count as walls.",
    )
    return Cells(sketch, wish.inside)


class _ClosableHole(Exception):
    """A hole's gaps are too wide for its own size, but not for the section's."""


def _passage(regions: Regions, wish: Wish, may_retry: bool = True) -> Passage:
    cells = regions.cells
    unclosed = open_outlines(cells)
    if wish.inside:
        own = _picked(regions, wish.inside, unclosed)
    else:
        own = _region(regions, wish.region, unclosed)
    scale = cells.sketch.scale * (wish.scale or 1)
    passage = Passage(regions, own, cells.polygon(own), unclosed, bool(wish.inside), scale)
    for gap in passage.gaps:
        if gap.width > WIDEST_GAP * passage.size * 1.001:
            raise open_outline(gap, passage.size)
    meant = [outline for outline in unclosed if outline.closure > ALMOST_ROUND]
    holes = [outline for outline in meant if outline.cells <= set(own)]
    widest = WIDEST_GAP * passage.size
    if may_retry and (narrow := [hole for hole in holes if hole.gaps[0].width <= widest]):
        raise _ClosableHole([g._replace(width=g.width * 1.001) for h in narrow for g in h.gaps])
    for outline in holes:
        if outline.size > LEAST_HOLE * passage.size and not _is_zigzag(outline):
            raise open_outline(outline.gaps[0], passage.size)
    for outline in unclosed if not wish.inside else ():
        if outline.closure > HALF_ROUND and outline.hull.contains(passage.polygon):
            raise outline.refusal()
    return passage


def _is_zigzag(outline: OpenOutline) -> bool:
    """A break line or a signature is as long as a ring, but its ends are far apart."""
    return outline.gaps[0].width > 0.7 * outline.size


def _picked(regions: Regions, points: Sequence[complex], unclosed: list[OpenOutline]) -> list[int]:
    cells = regions.cells
    found = cells.at(points)
    if cells.sketch.y_negated and regions.on_sheet[found].all():
        mirrored = [point.conjugate() for point in points]
        if not regions.on_sheet[other := cells.at(mirrored)].all() or not found.any():
            points, found = (mirrored, other) if other.any() else (points, found)
    for point, cell in zip(points, found.tolist(), strict=True):
        for outline in unclosed:
            is_part = cell in outline.cells and outline.closure > HALF_ROUND
            is_part = is_part and outline.hull.area < MOST_OF_SHEET * cells.area[cell]
            if (regions.on_sheet[cell] or is_part) and shapely.contains_xy(
                outline.hull, point.real, point.imag
            ):
                raise outline.refusal()
        if not cell:
            detail = f"The point {place(point)} is not enclosed: no closed outline goes round it."
            raise InputError("not_enclosed", detail, (point.real, point.imag))
        chords, reach = cells.layout.chords, 3 * cells.mended.tolerance
        chord = chords.near(np.array([point]), reach.max())[1]
        chord = chord[cells.walls[chords.item[chord]]]
        gaps = abs(chords.nearest(np.full(len(chord), point), chord) - point)
        if (gaps <= reach[chords.owner[chord]]).any():
            detail = f"The point {place(point)} is on a wall. Give one that is in the fluid."
            raise InputError("not_enclosed", detail, (point.real, point.imag))
    own = sorted(set(found.tolist()))
    between = np.isin(cells.sides, own).all(axis=1)
    if len(set(groups(cells.count, *cells.sides[between].T)[own])) > 1:
        detail = "The points of `inside` are in areas that do not adjoin. Read one at a time."
        raise InputError("several_regions", detail)
    return own


def _region(regions: Regions, number: int | None, unclosed: list[OpenOutline]) -> list[int]:
    cells, count = regions.cells, len(regions.each)
    if not count:
        raise _nothing_enclosed(regions, unclosed)
    if number is not None:
        if number < (known := len(regions.numbered)):
            return regions.numbered[number]
        detail = f"There is no region {number}: the drawing has {known}, numbered from 0."
        raise InputError("unknown_region", detail, extra={"regions": regions.listed()})
    if not regions.has_only_lobes:
        for own in regions.each[:3]:
            _check_untangled(cells, own)
    if count > 1 and not regions.has_only_lobes:
        detail = f"The drawing has {count} regions. Choose one with `inside`, `region` or `layer`."
        if regions.sheet.paper:
            detail += " The sheet's frame was left out, but some may be fields of its title block."
        if regions.depth.max() > 2:
            detail += " An outline round others may be a sheet's frame, or a tube's metal."
        raise InputError("several_regions", detail, extra={"regions": regions.listed()})
    return regions.each[0]


def _nothing_enclosed(regions: Regions, unclosed: list[OpenOutline]) -> InputError:
    cells = regions.cells
    if outlines := unclosed or open_outlines(cells, least_closure=0):
        return outlines[0].refusal()
    if (loose := np.flatnonzero(cells.mended.ring < 0)).size:
        where = complex(cells.mended.curves.start[loose[0]])
        detail = f"The outline is open: no area is enclosed by the lines from {place(where)}."
        return InputError("open_outline", detail, (where.real, where.imag))
    return InputError("degenerate_outline", "The outline encloses no area.")


def _check_untangled(cells: Cells, own: list[int]) -> None:
    """An outline that crosses itself is a mistake, such as points out of order, and no choice."""
    layout, (stroke, half) = cells.layout, cells.layout.uses
    chain = groups(2 * len(cells.counted), *cells.mended.ends.T)[cells.mended.ends[:, 0]]
    is_simple = (
        np.bincount(
            chain, np.bincount(cells.mended.ends.ravel())[cells.mended.ends].max(axis=1) != 2
        )
        == 0
    )
    boundary = cells.boundary(own)
    passes = cells.walls[half // 2] & cells.counted[stroke] & is_simple[chain[stroke]]
    halves = np.concatenate([half[passes], half[passes] ^ 1])
    chains = np.tile(chain[stroke[passes]], 2).astype(np.int64)
    chains, halves = np.divmod(np.unique(chains * len(layout.tail) + halves), len(layout.tail))
    keys, times = np.unique(chains * len(layout.nodes) + layout.tail[halves], return_counts=True)
    for number, node in zip(*np.divmod(keys[times > 3], len(layout.nodes)), strict=True):
        if node not in layout.tail[boundary]:
            continue
        # Where it only touches itself, the ring leaves and arrives in turn round the node.
        ways = halves[(chains == number) & (layout.tail[halves] == node)]
        leaving = np.isin(ways[np.argsort(layout.heading[ways])], half[chain[stroke] == number])
        is_ring = (cells.mended.ring[chain == number] >= 0).all()
        crosses = (leaving == np.roll(leaving, 1)).any()
        if crosses and (is_ring or not np.isin(layout.t[ways], (0, 1)).any()):
            where = complex(layout.nodes[node])
            detail = (
                f"The outline crosses itself at {place(where)}. Put its points in order, or "
                "pick one of its areas with `inside`."
            )
            raise InputError("self_intersection", detail, (where.real, where.imag))
