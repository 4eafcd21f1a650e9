"""Annotation that is marked as such: by the name of its layer, or by a dashed line type."""

import re
from collections import Counter
from collections.abc import Sequence

from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.readers.drafting.enclosures import DrawingCells
from ductwise.geometry.readers.sketch import Sketch, Stroke

# These words, in English, German and French, name the layers that annotation is kept on.
ANNOTATION_LAYER = re.compile(
    r"(^|[^a-z])(dims?|dimensions?|dimensioning|anno|annotations?|texts?|notes?|leaders?|hidden"
    r"|cent(er|re)[ _-]?(lines?|marks?)|construction|bema(ss|ß)ung|cotation)([^a-z]|$)",
    re.IGNORECASE,
)


def cells_without_marked_annotation(
    sketch: Sketch, layer: str | None, picks: Sequence[complex], scale: float
) -> DrawingCells:
    """Return the sketch's cells without its dashed lines and its layers of annotation.

    Those strokes do count as walls if nothing is enclosed without them. If the user chose a
    `layer`, no layer is annotation, and one that is wholly dashed counts too. `scale` converts
    the drawing's coordinates to the section's, for the place of a warning.
    """
    strokes = sketch.strokes
    continuous_layers = {stroke.layer for stroke in strokes if not stroke.dashed}
    annotation_layers: set[str] = set()
    if sketch.is_picture and not layer:
        annotation_layers = set(filter(ANNOTATION_LAYER.search, {each.layer for each in strokes}))

    def may_be_wall(stroke: Stroke) -> bool:
        was_chosen = layer is not None and stroke.layer not in continuous_layers
        return stroke.layer not in annotation_layers and (was_chosen or not stroke.dashed)

    annotation = [stroke for stroke in strokes if not may_be_wall(stroke)]
    if not annotation:
        return DrawingCells(sketch, picks)
    description = _description(annotation, annotation_layers)
    if len(annotation) < len(strokes):
        cells = DrawingCells(sketch.filtered(may_be_wall), picks)
        if cells.count > 1:
            _warn_if_outline_ignored(annotation, description, scale)
            return cells
    warn("annotation_used", f"Nothing is enclosed without {description}, so they count as walls.")
    return DrawingCells(sketch, picks)


def _description(annotation: list[Stroke], layers: set[str]) -> str:
    kinds = ["dashed lines"] if any(stroke.dashed for stroke in annotation) else []
    kinds += [f"the layer {name[:80]!r}" for name in sorted(layers)[:5]]
    return " and ".join(kinds)


def _warn_if_outline_ignored(annotation: list[Stroke], description: str, scale: float) -> None:
    """Warn unless all that was left out is lone straight lines, which outline nothing."""
    curves = [stroke.curve for stroke in annotation]
    ends_at = Counter(point for curve in curves for point in (curve.start, curve.end))
    for curve in curves:
        if not isinstance(curve, Line) or ends_at[curve.start] > 1:
            message = (
                f"Left out {description} as annotation. If walls are among them, name their "
                "layers in `layer`, or draw them as continuous lines."
            )
            warn("annotation_ignored", message, curve.start * scale)
            return
