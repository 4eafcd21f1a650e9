"""The walk through an SVG tree that collects its shapes, texts and clips."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import svgelements as svg

from ductwise.geometry.readers.formats.svg_document import (
    INHERITED_PROPERTIES,
    MAX_NESTING,
    SvgDocument,
    tag_of,
)
from ductwise.geometry.readers.formats.svg_paths import (
    PercentOf,
    SvgContext,
    SvgShape,
    ViewBox,
    is_zero_length,
    point_on_page,
    shape_segments,
    subpaths_of,
    view_box_of,
)
from ductwise.geometry.readers.planar.fills import FilledShape
from ductwise.geometry.readers.sketch import MAX_TEXT_LENGTH, DrawingText, Stroke, check_curve_count

_INKSCAPE_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_SHAPE_TAGS = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"}
_DRAWN_TAGS = {*_SHAPE_TAGS, "text", "svg", "g", "a", "switch", "use", "symbol"}
# These may show or move something that is not read. Definitions and metadata show nothing.
_UNREAD_TAGS = {
    *("image", "foreignObject", "script"),
    *("animate", "animateMotion", "animateTransform", "set"),
}
_UNREAD_PROPERTIES = ("mask", "filter", "rotate", "scale", "translate")
_ORIGIN_KEYWORDS = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
# A clip counts as this many levels of nesting, so that clips that refer to each other are soon
# refused.
_CLIP_DEPTH = 10
# Exporters give every element the same clip, so a new one is compared with this many recent ones.
_RECENT_CLIPS = 9


class SvgPicture:
    """All that a document draws, in the order in which it is painted."""

    def __init__(self, document: SvgDocument, viewport: tuple[float, float]) -> None:
        self.document = document
        self.clips: list[list[FilledShape]] = []
        """The clips' windows, each the union of its shapes."""
        self.texts: list[DrawingText] = []
        self._curve_count = 0
        self.shapes = list(self._walk(document.root, SvgContext(viewport)))

    def _walk(
        self, element: Any, context: SvgContext, use_properties: dict[str, str] | None = None
    ) -> Iterator[SvgShape]:
        """Yield an element's shapes. `use_properties` are those of the `use` that shows it."""
        tag = tag_of(element)
        self._note_if_unread(element)
        if tag not in _DRAWN_TAGS or (tag == "symbol" and use_properties is None):
            return
        self._curve_count += 1
        check_curve_count(self._curve_count)
        _check_depth(context)
        properties = self.document.properties(element)
        if properties.get("display") == "none" or is_zero_length(properties.get("opacity")):
            return
        context = self._context_of(element, properties, context)
        if tag == "text":
            self._add_text(element, properties, context)
        elif tag in _SHAPE_TAGS:
            for child in element:
                self._note_if_unread(child)
            if context.style.get("visibility") not in ("hidden", "collapse"):
                yield self._shape(tag, properties, context)
        elif tag == "use":
            yield from self._used_shapes(element, properties, self._clipped(properties, context))
        else:
            context = self._clipped(properties, context)
            yield from self._child_shapes(element, properties, context, use_properties or {})

    def _note_if_unread(self, element: Any) -> None:
        if tag_of(element) in _UNREAD_TAGS:
            self.document.unread.add(f"<{tag_of(element)}>")

    def _context_of(
        self, element: Any, properties: dict[str, str], outer: SvgContext
    ) -> SvgContext:
        """Return the outer context with an element's own transform, style and layer applied."""
        context = self._with_transform(properties, outer)
        if tag_of(element) != "text":
            for name in _UNREAD_PROPERTIES:
                if properties.get(name, "none") != "none":
                    self.document.unread.add(f"a {name}")
        style = context.style | {
            name: properties[name]
            for name in INHERITED_PROPERTIES
            if properties.get(name, "inherit") != "inherit"
        }
        layer = context.layer
        if tag_of(element) == "g":
            layer = element.get(_INKSCAPE_LABEL) or element.get("id") or layer
        return replace(context, style=style, layer=layer, depth=context.depth + 1)

    def _with_transform(self, properties: dict[str, str], context: SvgContext) -> SvgContext:
        transform = properties.get("transform", "none")
        if transform == "none":
            return context
        words = properties.get("transform-origin", "0 0").split()
        # A missing y is the middle.
        origin = [*(_ORIGIN_KEYWORDS.get(word, word) for word in words), "50%"]
        measures = (PercentOf.WIDTH, PercentOf.HEIGHT)
        x, y = map(context.length, origin, measures)
        if properties.get("transform-box", "view-box") != "view-box":
            self.document.unread.add("transform-box")
        return context.transformed(f"translate({x}, {y}) {transform} translate({-x}, {-y})")

    def _add_text(self, element: Any, properties: dict[str, str], context: SvgContext) -> None:
        # Each of x and y may list a position for every letter. The first is taken.
        positions = (properties.get(name, "").replace(",", " ").split() for name in "xy")
        x, y = (context.length(each[0], PercentOf.WIDTH) if each else 0.0 for each in positions)
        words = "".join(element.itertext())[:MAX_TEXT_LENGTH]
        self.texts.append(DrawingText(point_on_page(context.matrix, complex(x, y)), words))

    def _shape(self, tag: str, properties: dict[str, str], context: SvgContext) -> SvgShape:
        subpaths = list(subpaths_of(shape_segments(tag, properties, context), context.matrix))
        # The element itself was already counted as one curve.
        self._curve_count += sum(len(subpath.curves) for subpath in subpaths) - 1
        return SvgShape(subpaths, self._clipped(properties, context))

    def _used_shapes(
        self, use: Any, properties: dict[str, str], context: SvgContext
    ) -> Iterator[SvgShape]:
        target = self.document.target_of(use)
        if target is None:
            self.document.unread.add("a <use> of something that is not in the file")
            return
        x, y = context.lengths(properties.get("x"), properties.get("y"))
        yield from self._walk(target, context.transformed(f"translate({x}, {y})"), properties)

    def _child_shapes(
        self,
        element: Any,
        properties: dict[str, str],
        context: SvgContext,
        use_properties: dict[str, str],
    ) -> Iterator[SvgShape]:
        tag = tag_of(element)
        children = list(element)
        if tag in ("svg", "symbol") and element is not self.document.root:
            size = {k: use_properties[k] for k in ("width", "height") if k in use_properties}
            context = self._in_viewport(properties | size, context)
        if tag == "switch":
            # A switch shows only the first child that a plain viewer can draw.
            drawable = [child for child in children if tag_of(child) in _DRAWN_TAGS]
            children = [child for child in drawable if not child.get("requiredExtensions")][:1]
        for child in children:
            yield from self._walk(child, context)

    def _in_viewport(self, properties: dict[str, str], context: SvgContext) -> SvgContext:
        """Return the context inside a nested `svg` or a `symbol`, which clips and may rescale."""
        x, y = context.lengths(properties.get("x"), properties.get("y"))
        view_box = view_box_of(properties)
        # The size defaults to that of the outer viewport or, if that has none, of the viewBox.
        default_width, default_height = context.viewport
        if view_box:
            default_width = default_width or view_box.width
            default_height = default_height or view_box.height
        width = context.length(properties.get("width"), PercentOf.WIDTH, default_width)
        height = context.length(properties.get("height"), PercentOf.HEIGHT, default_height)
        has_size = (bool(view_box) or "width" in properties) and width * height != 0
        if has_size and properties.get("overflow") not in ("visible", "auto"):
            (edge,) = subpaths_of(svg.Rect(x, y, width, height).segments(), context.matrix)
            context = self._with_clip([FilledShape([list(map(Stroke, edge.curves))])], context)
        if not view_box:
            return replace(context.transformed(f"translate({x}, {y})"), viewport=(width, height))
        aspect = properties.get("preserveAspectRatio", "xMidYMid")
        matrix = _view_box_matrix(view_box, aspect, x, y, width, height)
        return replace(context.transformed(matrix), viewport=(view_box.width, view_box.height))

    def _with_clip(self, clip: list[FilledShape], context: SvgContext) -> SvgContext:
        """Add a clip to the context. Shapes that share a clip's index are later cut in one pass."""
        recent = range(len(self.clips))[-_RECENT_CLIPS:]
        index = next((k for k in reversed(recent) if self.clips[k] == clip), None)
        if index is None:
            index = len(self.clips)
            self.clips.append(clip)
        return replace(context, clips=(*context.clips, index))

    def _clipped(self, properties: dict[str, str], context: SvgContext) -> SvgContext:
        """Return the context with the element's `clip-path` added, if it has one."""
        reference = properties.get("clip-path", "none")
        if reference == "none":
            return context
        link = re.fullmatch(r"""url\(\s*["']?#(.*?)["']?\s*\)""", reference.strip())
        clip = self.document.by_id.get(link[1]) if link else None
        if clip is None or clip.get("clipPathUnits") == "objectBoundingBox":
            self.document.unread.add(f"the clip-path {reference[:40]!r}")
            return context
        clip_properties = self.document.properties(clip)
        inner = SvgContext(context.viewport, context.matrix, depth=context.depth + _CLIP_DEPTH)
        _check_depth(inner)
        # A clipPath may have a clip-path of its own.
        clips_of_clip = self._clipped(clip_properties, inner).clips
        context = replace(context, clips=context.clips + clips_of_clip)
        inner = self._context_of(clip, clip_properties, inner)
        shapes = [shape for child in clip for shape in self._walk(child, inner)]
        has_text = any(tag_of(child) == "text" for child in clip)
        if has_text or any(shape.context.clips for shape in shapes):
            self.document.unread.add("a clip or text within a clip")
        return self._with_clip([_clip_window(shape) for shape in shapes], context)


def _check_depth(context: SvgContext) -> None:
    """Refuse, as too many curves, a nesting that only a cycle of references can reach."""
    if context.depth > 2 * MAX_NESTING:
        check_curve_count(math.inf)


def _clip_window(shape: SvgShape) -> FilledShape:
    rings = [list(map(Stroke, subpath.closed_curves())) for subpath in shape.subpaths]
    return FilledShape(rings, even_odd=shape.context.style.get("clip-rule") == "evenodd")


def _view_box_matrix(
    view_box: ViewBox, aspect: str, x: float, y: float, width: float, height: float
) -> Any:
    """Return the matrix that fits a viewBox into a viewport, as preserveAspectRatio asks."""
    alignment, *modifiers = aspect.split()
    box_x, box_y, box_width, box_height = view_box
    x_scale, y_scale = width / box_width, height / box_height
    if alignment != "none":
        x_scale = y_scale = max(x_scale, y_scale) if "slice" in modifiers else min(x_scale, y_scale)
    # An alignment such as xMinYMid says what fraction of the spare room comes before the box.
    fractions = {"Min": 0, "Max": 1}
    x += (width - x_scale * box_width) * fractions.get(alignment[1:4], 0.5) - x_scale * box_x
    y += (height - y_scale * box_height) * fractions.get(alignment[5:8], 0.5) - y_scale * box_y
    return svg.Matrix(x_scale, 0, 0, y_scale, x, y)
