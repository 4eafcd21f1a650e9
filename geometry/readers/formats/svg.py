"""SVG drawings. Coordinates stay in user units, with y negated so that up stays up."""

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np
import svgelements as svg
from scipy.spatial import KDTree

from ductwise.base.units import METRES
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.formats.svg_document import Document
from ductwise.geometry.readers.formats.svg_shapes import (
    LENGTH,
    PIXELS,
    Picture,
    Shape,
    Subpath,
    closed_up,
    is_zero,
    numbers,
)
from ductwise.geometry.readers.planar.fills import Fill, add_clipped, united
from ductwise.geometry.readers.planar.gaps import WIDEST_GAP
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch, Stroke, chosen_layers

# User units in mm that programs draw in: px at 96 and at 90 dpi, pt, and parts of a millimetre.
USUAL_UNITS = (25.4 / 96, 25.4 / 90, 25.4 / 72, 0.1, 0.01)
# A stroke is taken for a pen's line up to this share of its shape's size; above, it is remarked on.
THIN_STROKE = 0.05
# A page with round corners fills this much of its box.
LEAST_BOX_FILL = 0.99
_CLEAR = re.compile(
    r"none|transparent|#[0-9a-f]{3}0|#[0-9a-f]{6}00"
    r"|(rgb|hsl)a?\(([^,]*,[^,]*,[^,]*,|.*/)\s*0*\.?0*%?\s*\)"
)
_BLANK = re.compile("(#f.f.f.)?")
_BACKGROUND = "A white rectangle behind the drawing was taken for the page's background."
_FRAME = "A rectangle the size of the page counts as an outline. Delete it if it is a background."


def read_svg(data: bytes, asked: ReaderOptions) -> Sketch:
    document, sketch = Document(data), Sketch(y_negated=True)
    page = _read_page(document.style(document.root), sketch, asked.unit)
    picture = Picture(document, (page[2], page[3]))
    sketch.texts = picture.texts
    shapes = [shape for shape in picture.shapes if shape.subpaths]
    if asked.layer is not None:
        wanted = chosen_layers((shape.place.layer for shape in shapes), asked.layer)
        shapes = [shape for shape in shapes if shape.place.layer in wanted]
    # A file for a cutter may have no paint at all.
    shapes = [
        shape for shape in shapes if _paint(shape, "fill") or _paint(shape, "stroke")
    ] or shapes
    shapes = _without_unseen_hairlines(shapes, sketch)
    if len(shapes) > 1:
        shapes = [shape for shape in shapes if not _is_backdrop(shape, page, shapes, sketch)]
    if document.unread:
        message = (
            f"Not read: {', '.join(sorted(document.unread)[:8])}. The picture may differ from "
        )
        warn("entities_ignored", f"{message}the section; flatten it to plain paths.")
    for clips, drawn in _assembled(_filled_paths_closed(shapes, sketch), sketch).items():
        add_clipped(sketch, drawn, [picture.clips[number] for number in clips])
    return sketch


def _read_page(root: dict[str, str], sketch: Sketch, given: str | None) -> list[float]:
    """Set the unit, and return the page's x, y, width and height in user units."""
    matches = [LENGTH.fullmatch(root.get(name, "")) for name in ("width", "height")]
    pixels = [float(m[1]) * PIXELS.get(m[2].lower(), 0) if m else 0 for m in matches]
    page = numbers(root.get("viewBox", "")) or [0, 0, *pixels]
    factors = [
        size / extent / PIXELS["mm"]
        for match, size, extent in zip(matches, pixels, page[2:], strict=True)
        if match and match[2].lower() not in ("", "px") and size > 0 and extent > 0
    ]
    aspect = root.get("preserveAspectRatio", "")
    if "none" in aspect and all(pixels) and all(page[2:]):
        stretch = pixels[0] / page[2] / (pixels[1] / page[3])
        if abs(stretch - 1) > 1e-3:
            message = f"The page stretches x {stretch:.4g} times as much as y, by its "
            warn("entities_ignored", f"{message}preserveAspectRatio. That scale was not used.")
    if not factors:
        pixel = min((p / e for p, e in zip(pixels, page[2:], strict=True) if p * e > 0), default=1)
        sketch.unit_hint = f" At 96 dpi, one user unit would be {pixel / PIXELS['mm']:.6g} mm."
        return page
    factor = max(factors) if "slice" in aspect else min(factors)
    sketch.unit_hint = (
        f" By the page's size, one user unit is {factor:.6g} mm: for that, set `unit` to mm and "
        f"`scale` to {factor:.6g}."
    )
    for unit, metres in METRES.items():
        if math.isclose(factor, 1e3 * metres, rel_tol=1e-3):
            sketch.unit, sketch.scale = unit, float(f"{factor / (1e3 * metres):.5g}")
    if not (sketch.unit or given) and any(
        math.isclose(factor, u, rel_tol=1e-3) for u in USUAL_UNITS
    ):
        sketch.unit, sketch.scale = "mm", factor
        message = f"By the page's size, one user unit is {factor:.6g} mm: lengths are given in mm."
        warn("unit_converted", message)
    return page


def _paint(shape: Shape, kind: str) -> str:
    """The colour of the fill or the stroke; empty if it does not show."""
    style = shape.place.style
    colour = style.get(kind, "black" if kind == "fill" else "none").strip().lower()
    colour = style.get("color", "black").lower() if colour == "currentcolor" else colour
    if _CLEAR.fullmatch(colour[:60]) or is_zero(style.get(f"{kind}-opacity")):
        return ""
    # Cutters draw hairlines with no width.
    if kind == "stroke" and is_zero(style.get("stroke-width")) and _paint(shape, "fill"):
        return ""
    return colour if colour.startswith("url") else str(svg.Color(colour).hexrgb or colour)


def _without_unseen_hairlines(shapes: list[Shape], sketch: Sketch) -> list[Shape]:
    """A stroke of no width shows nothing, so it counts only if no other shape shows."""
    seen = [
        s for s in shapes if _paint(s, "fill") or not is_zero(s.place.style.get("stroke-width"))
    ]
    if len(seen) == len(shapes) or all(map(_is_blank, seen)):
        return shapes
    message = "Left out unfilled shapes whose stroke-width is 0. Give them a width if they are "
    warn("entities_ignored", f"{message}walls.")
    return seen


def _is_blank(shape: Shape) -> bool:
    return all(_BLANK.fullmatch(_paint(shape, kind)) for kind in ("fill", "stroke"))


def _is_rectangle(subpath: Subpath) -> bool:
    """Its sides may be in pieces, and its corners slightly round."""
    if 3 <= len(subpath.curves) <= 5 and all(isinstance(c, Line) for c in subpath.curves):
        return True
    points = _points(subpath) - subpath.curves[0].start
    area = abs((points.conj() * np.roll(points, -1)).imag.sum()) / 2
    return bool(area > LEAST_BOX_FILL * np.ptp(coordinates(points), axis=0).prod())


def _points(subpath: Subpath) -> np.ndarray:
    return np.array(
        [z for curve in subpath.curves for z in (curve.start, curve.at(0.5), curve.end)]
    )


def _size(subpath: Subpath) -> float:
    return float(np.ptp(coordinates(_points(subpath)), axis=0).max())


def _is_backdrop(shape: Shape, page: list[float], shapes: list[Shape], sketch: Sketch) -> bool:
    """A blank rectangle that fills the page, or that is drawn first and behind all else."""
    (subpath, *others), (x, y, width, height) = shape.subpaths, page
    if others or not _is_rectangle(subpath):
        return False
    points = _points(subpath)
    is_blank = _is_blank(shape)
    if is_blank and shape is shapes[0]:
        rest = np.concatenate([_points(each) for other in shapes[1:] for each in other.subpaths])
        own, rest = coordinates(points), coordinates(rest)
        if (own.min(axis=0) < rest.min(axis=0)).all() and (
            own.max(axis=0) > rest.max(axis=0)
        ).all():
            warn("background_ignored", _BACKGROUND)
            return True
    points -= complex(x + width / 2, -y - height / 2)
    if (
        min(width, height) <= 0
        or np.maximum(abs(points.real) / width, abs(points.imag) / height).min() < 0.49
    ):
        return False
    if is_blank:
        warn("background_ignored", _BACKGROUND)
    else:
        warn("page_as_outline", _FRAME)
    return is_blank


def _filled_paths_closed(shapes: list[Shape], sketch: Sketch) -> list[Shape]:
    """A fill closes a path that lacks its Z, unless another path carries on from it."""
    unclosed = [subpath for shape in shapes for subpath in shape.subpaths if not subpath.closed]
    if not unclosed:
        return shapes
    ends = KDTree(coordinates(np.array([z for c, _ in unclosed for z in (c[0].start, c[-1].end)])))

    def closed(subpath: Subpath, shape: Shape) -> Subpath:
        curves = subpath.curves
        if subpath.closed or (len(curves) == 1 and isinstance(curves[0], Line)):
            return subpath
        if curves[0].start == curves[-1].end:
            return Subpath(curves, True)
        tips = coordinates(np.array([curves[0].start, curves[-1].end]))
        if not _paint(shape, "fill") or ends.query(tips, 2)[0][:, 1].min() <= WIDEST_GAP * _size(
            subpath
        ):
            return subpath
        if _paint(shape, "stroke"):
            message = "A path's stroke is open, but its fill is not: it was closed with a line."
            warn("gap_bridged", message)
        return Subpath(closed_up(curves), True)

    return [s._replace(subpaths=[closed(subpath, s) for subpath in s.subpaths]) for s in shapes]


def _assembled(shapes: list[Shape], sketch: Sketch) -> dict[Any, Sketch]:
    """The outlines behind each set of clips. Unstroked shapes of one colour are united."""
    drawn: dict[Any, Sketch] = defaultdict(Sketch)
    fills: dict[tuple[Any, str, str], list[Fill]] = defaultdict(list)
    for shape in shapes:
        place, style, stroked = shape.place, shape.place.style, bool(_paint(shape, "stroke"))
        dashes = re.findall(r"[\d.]+", style.get("stroke-dasharray", ""))
        dashed = stroked and any(dash.strip("0.") for dash in (dashes * 2)[1::2])
        width = place.length(style.get("stroke-width"), 2, 1) if stroked else 0
        width *= math.sqrt(abs(place.matrix.determinant))
        rings = []
        for subpath in shape.subpaths:
            is_thick = width and subpath.closed and width > THIN_STROKE * _size(subpath)
            strokes = [Stroke(c, place.layer, dashed, width * is_thick) for c in subpath.curves]
            drawn[place.clips].add_strokes(strokes, subpath.closed)
            rings += [strokes] if subpath.closed else []
        if rings and not stroked:
            key = (place.clips, place.layer, _paint(shape, "fill"))
            fills[key].append(Fill(rings, style.get("fill-rule") == "evenodd"))
    for (clips, _, colour), group in fills.items():
        rings = [ring for fill in group for ring in fill.rings]
        if colour and (outlines := united(group, keep_covered=True)) != rings:
            replaced = set(map(id, rings))
            drawn[clips].rings = [r for r in drawn[clips].rings if id(r) not in replaced] + outlines
            warn("fills_united", "Filled shapes of one colour overlap, and were united.")
    return drawn
