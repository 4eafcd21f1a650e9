"""The page of an SVG drawing: its size, the unit that follows from that, and its background."""

import math
import re
from typing import NamedTuple

import numpy as np

from ductwise.base.units import METRES
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.formats.svg_paths import (
    CSS_LENGTH,
    PIXELS,
    Subpath,
    SvgShape,
    ViewBox,
    view_box_of,
)
from ductwise.geometry.readers.sketch import Sketch

# Programs draw in these user units, in mm: px at 96 and at 90 dpi, pt, and parts of a millimetre.
# Any other size is often only a picture's zoom.
USUAL_USER_UNITS = (25.4 / 96, 25.4 / 90, 25.4 / 72, 0.1, 0.01)
# A page's size is rounded, so scales that agree to this fraction are the same.
_SAME_SCALE = 1e-3
# A rectangle with round corners still fills this fraction of its box.
LEAST_BOX_FILL = 0.99
# A rectangle is the page if all its points are at least this fraction of the page's width or
# height from the centre. The page's edge is at 0.5.
_AT_PAGE_EDGE = 0.49
# This matches no colour, and the colours that are almost white.
_BLANK_COLOUR = re.compile("(#f.f.f.)?")


class _PageSide(NamedTuple):
    """The page's width or height, as the root element states it."""

    pixels: float
    """Its length in px, or 0 if it is missing or relative."""
    is_physical: bool
    """Whether it has a unit other than px."""


def read_page(root: dict[str, str], given_unit: str | None) -> tuple[ViewBox, Sketch]:
    """Return the page's rectangle in user units, and an empty sketch with the drawing's unit.

    `root` holds the root element's properties. The size of a user unit is the page's stated size
    over that of its viewBox. Only a physical size, such as 210mm, gives the sketch a unit.
    """
    width = _page_side(root.get("width", ""))
    height = _page_side(root.get("height", ""))
    page = view_box_of(root) or ViewBox(0, 0, width.pixels, height.pixels)
    sides = ((width, page.width), (height, page.height))

    aspect = root.get("preserveAspectRatio", "")
    if "none" in aspect and all(side.pixels and extent for side, extent in sides):
        _warn_if_stretched(width.pixels / page.width / (height.pixels / page.height))

    sizes_in_mm = [
        side.pixels / extent / PIXELS["mm"]
        for side, extent in sides
        if side.is_physical and side.pixels > 0 and extent > 0
    ]
    if sizes_in_mm:
        # If the two sides disagree, the viewBox fits within the page, or with "slice" covers it.
        user_unit = max(sizes_in_mm) if "slice" in aspect else min(sizes_in_mm)
        return page, _sketch_with_unit(user_unit, given_unit)

    sizes_in_px = [side.pixels / extent for side, extent in sides if side.pixels * extent > 0]
    user_unit = min(sizes_in_px, default=1) / PIXELS["mm"]
    hint = f" At 96 dpi, one user unit would be {user_unit:.6g} mm."
    return page, Sketch(y_negated=True, unit_hint=hint)


def _page_side(text: str) -> _PageSide:
    match = CSS_LENGTH.fullmatch(text)
    if match is None:
        return _PageSide(0, is_physical=False)
    unit = match["unit"].lower()
    return _PageSide(float(match["number"]) * PIXELS.get(unit, 0), unit not in ("", "px"))


def _warn_if_stretched(x_over_y: float) -> None:
    if abs(x_over_y - 1) > _SAME_SCALE:
        warn(
            "entities_ignored",
            f"The page stretches x {x_over_y:.4g} times as much as y, by its "
            "preserveAspectRatio. That scale was not used.",
        )


def _sketch_with_unit(user_unit: float, given_unit: str | None) -> Sketch:
    """Return an empty sketch for a user unit of this many mm. An unusual size gives it no unit."""
    statement = f"By the page's size, one user unit is {user_unit:.6g} mm"
    hint = f" {statement}: for that, set `unit` to mm and `scale` to {user_unit:.6g}."
    sketch = Sketch(y_negated=True, unit_hint=hint)
    for unit, metres in METRES.items():
        if math.isclose(user_unit, 1e3 * metres, rel_tol=_SAME_SCALE):
            sketch.unit = unit
            sketch.scale = float(f"{user_unit / (1e3 * metres):.5g}")
    is_usual = any(math.isclose(user_unit, each, rel_tol=_SAME_SCALE) for each in USUAL_USER_UNITS)
    if is_usual and not (sketch.unit or given_unit):
        sketch.unit = "mm"
        sketch.scale = user_unit
        warn("unit_converted", f"{statement}: lengths are given in mm.")
    return sketch


def is_blank_shape(shape: SvgShape) -> bool:
    """Return whether a shape would not show on white paper."""
    return bool(
        _BLANK_COLOUR.fullmatch(shape.fill_colour) and _BLANK_COLOUR.fullmatch(shape.stroke_colour)
    )


def without_background(shapes: list[SvgShape], page: ViewBox) -> list[SvgShape]:
    """Leave out each blank rectangle that fills the page, or that is first and behind all else.

    Plotting programs paint such a rectangle. A visible one is kept, with a warning.
    """
    if len(shapes) < 2:
        return shapes
    kept = []
    for shape in shapes:
        if len(shape.subpaths) == 1 and _is_rectangle(shape.subpaths[0]):
            points = shape.subpaths[0].sample_points()
            fills_page = _fills_page(points, page)
            is_first = shape is shapes[0]
            if is_blank_shape(shape) and (
                fills_page or (is_first and _surrounds(points, shapes[1:]))
            ):
                warn(
                    "background_ignored",
                    "A white rectangle behind the drawing was taken for the page's background.",
                )
                continue
            if fills_page:
                warn(
                    "page_as_outline",
                    "A rectangle the size of the page counts as an outline. Delete it if it is a "
                    "background.",
                )
        kept.append(shape)
    return kept


def _is_rectangle(subpath: Subpath) -> bool:
    """Return whether a subpath is three to five lines, or else nearly fills its bounding box."""
    curves = subpath.curves
    if 3 <= len(curves) <= 5 and all(isinstance(curve, Line) for curve in curves):
        return True
    points = subpath.sample_points() - curves[0].start
    area = abs((points.conj() * np.roll(points, -1)).imag.sum()) / 2  # the shoelace formula
    return bool(area > LEAST_BOX_FILL * np.ptp(coordinates(points), axis=0).prod())


def _surrounds(points: np.ndarray, shapes: list[SvgShape]) -> bool:
    """Return whether the box round the points holds all the shapes, clear of its sides."""
    outer = coordinates(points)
    samples = [subpath.sample_points() for shape in shapes for subpath in shape.subpaths]
    inner = coordinates(np.concatenate(samples))
    starts_before = (outer.min(axis=0) < inner.min(axis=0)).all()
    return bool(starts_before and (outer.max(axis=0) > inner.max(axis=0)).all())


def _fills_page(points: np.ndarray, page: ViewBox) -> bool:
    if min(page.width, page.height) <= 0:
        return False
    offsets = points - complex(page.x + page.width / 2, -page.y - page.height / 2)
    from_centre = np.maximum(abs(offsets.real) / page.width, abs(offsets.imag) / page.height)
    return not (from_centre < _AT_PAGE_EDGE).any()
