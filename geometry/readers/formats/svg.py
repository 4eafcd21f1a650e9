"""SVG drawings. Coordinates stay in user units, with y negated so that up stays up."""

import math
import re
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.formats.svg_document import SvgDocument
from ductwise.geometry.readers.formats.svg_page import is_blank_shape, read_page, without_background
from ductwise.geometry.readers.formats.svg_paths import PercentOf, Subpath, SvgShape
from ductwise.geometry.readers.formats.svg_shapes import SvgPicture
from ductwise.geometry.readers.planar.fills import FilledShape, add_clipped, union_outlines
from ductwise.geometry.readers.planar.gap_closing import WIDEST_GAP
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch, Stroke, chosen_layers

# A stroke up to this fraction of its shape's size is a pen's line. A wider one may be meant as
# the wall's thickness, which is worth a warning.
THIN_STROKE = 0.05


def read_svg(data: bytes, options: ReaderOptions) -> Sketch:
    document = SvgDocument(data)
    page, sketch = read_page(document.properties(document.root), options.unit)
    picture = SvgPicture(document, (page.width, page.height))
    sketch.texts = picture.texts
    shapes = [shape for shape in picture.shapes if shape.subpaths]
    if options.layer is not None:
        wanted = chosen_layers((shape.context.layer for shape in shapes), options.layer)
        shapes = [shape for shape in shapes if shape.context.layer in wanted]
    shapes = without_background(_visible_shapes(shapes), page)
    if document.unread:
        warn(
            "entities_ignored",
            f"Not read: {', '.join(sorted(document.unread)[:8])}. The picture may differ from "
            "the section; flatten it to plain paths.",
        )
    for clips, drawn in _sketches_by_clips(_with_filled_paths_closed(shapes)).items():
        add_clipped(sketch, drawn, [picture.clips[index] for index in clips])
    return sketch


def _visible_shapes(shapes: list[SvgShape]) -> list[SvgShape]:
    """Leave out the shapes that show nothing, unless none shows, as in a file for a cutter."""
    painted = [shape for shape in shapes if shape.fill_colour or shape.stroke_colour]
    if painted:
        shapes = painted
    visible = [shape for shape in shapes if shape.fill_colour or not shape.has_zero_stroke_width]
    if len(visible) == len(shapes) or all(map(is_blank_shape, visible)):
        return shapes
    warn(
        "entities_ignored",
        "Left out unfilled shapes whose stroke-width is 0. Give them a width if they are walls.",
    )
    return visible


def _with_filled_paths_closed(shapes: list[SvgShape]) -> list[SvgShape]:
    """Close the subpaths that lack their Z, but that end at their start or are filled."""
    open_paths = [path for shape in shapes for path in shape.subpaths if not path.closed]
    if not open_paths:
        return shapes
    open_ends = KDTree(np.concatenate([_end_coordinates(path) for path in open_paths]))
    return [
        shape._replace(
            subpaths=[_closed_if_filled(path, shape, open_ends) for path in shape.subpaths]
        )
        for shape in shapes
    ]


def _end_coordinates(subpath: Subpath) -> np.ndarray:
    return coordinates(np.array([subpath.curves[0].start, subpath.curves[-1].end]))


def _closed_if_filled(subpath: Subpath, shape: SvgShape, open_ends: KDTree) -> Subpath:
    curves = subpath.curves
    if subpath.closed or (len(curves) == 1 and isinstance(curves[0], Line)):
        return subpath
    if curves[0].start == curves[-1].end:
        return Subpath(curves, closed=True)
    if not shape.fill_colour:
        return subpath
    # Shapes are filled by default, so a path that another continues is only part of an outline.
    # The nearest open end to each of its own is that end itself, so the second is taken.
    distances, _ = open_ends.query(_end_coordinates(subpath), 2)
    if distances[:, 1].min() <= WIDEST_GAP * subpath.size():
        return subpath
    if shape.stroke_colour:
        message = "A path's stroke is open, but its fill is not: it was closed with a line."
        warn("gap_bridged", message)
    return Subpath(subpath.closed_curves(), closed=True)


def _sketches_by_clips(shapes: list[SvgShape]) -> dict[tuple[int, ...], Sketch]:
    """Return the strokes behind each set of clips.

    Shapes without a stroke that have one layer and one colour look like one, so they are united.
    """
    drawn: dict[tuple[int, ...], Sketch] = defaultdict(Sketch)
    fills: dict[tuple[tuple[int, ...], str, str], list[FilledShape]] = defaultdict(list)
    for shape in shapes:
        context = shape.context
        rings = []
        for subpath, strokes in zip(shape.subpaths, _strokes_of(shape), strict=True):
            drawn[context.clips].add_strokes(strokes, subpath.closed)
            if subpath.closed:
                rings.append(strokes)
        if rings and shape.fill_colour and not shape.stroke_colour:
            fill = FilledShape(rings, even_odd=context.style.get("fill-rule") == "evenodd")
            fills[context.clips, context.layer, shape.fill_colour].append(fill)
    for (clips, _, _), group in fills.items():
        _unite(group, drawn[clips])
    return drawn


def _strokes_of(shape: SvgShape) -> list[list[Stroke]]:
    """Return the strokes of each of a shape's subpaths."""
    context = shape.context
    dashed = False
    width = 0.0
    if shape.stroke_colour:
        dashed = _has_gaps(context.style.get("stroke-dasharray", ""))
        width = context.length(context.style.get("stroke-width"), PercentOf.DIAGONAL, default=1)
        width *= math.sqrt(abs(context.matrix.determinant))
    paths = []
    for subpath in shape.subpaths:
        is_thick = width > 0 and subpath.closed and width > THIN_STROKE * subpath.size()
        noted_width = width if is_thick else 0.0
        paths.append(
            [Stroke(curve, context.layer, dashed, noted_width) for curve in subpath.curves]
        )
    return paths


def _has_gaps(dash_array: str) -> bool:
    """Return whether a pattern of dashes and gaps, which repeats, has a gap that is not zero."""
    lengths = re.findall(r"[\d.]+", dash_array)
    gaps = (lengths + lengths)[1::2]
    return any(gap.strip("0.") for gap in gaps)


def _unite(fills: list[FilledShape], sketch: Sketch) -> None:
    """Replace the rings of these fills in the sketch by their union's, if they overlap."""
    rings = [ring for fill in fills for ring in fill.rings]
    outlines = union_outlines(fills, keep_nested=True)
    if outlines != rings:
        replaced = set(map(id, rings))
        sketch.rings = [ring for ring in sketch.rings if id(ring) not in replaced] + outlines
        warn("fills_united", "Filled shapes of one colour overlap, and were united.")
