"""DXF drawings, ASCII and binary, from R12 on."""

import cmath
import logging
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import Vec3
from ezdxf.tools.text import fast_plain_mtext

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, bezier
from ductwise.geometry.readers.formats.dxf_blocks import Context, shown
from ductwise.geometry.readers.formats.dxf_entities import CURVES, FILLS, Path, Span, ocs_of
from ductwise.geometry.readers.formats.dxf_records import Document, Record, as_number, load
from ductwise.geometry.readers.planar.fills import Fill, add_clipped, repeated, united
from ductwise.geometry.readers.sketch import (
    Dimension,
    ReaderOptions,
    Ring,
    Sketch,
    Stroke,
    Text,
    check_curve_count,
    chosen_layers,
    lines_through,
    mapped_arc,
    plane_axes,
    tilted_plane_axes,
    warn_of_tilt,
)

# $INSUNITS: the section's unit, and how many of it one drawing unit is.
UNITS = {
    **{1: ("in", 1), 4: ("mm", 1), 5: ("cm", 1), 6: ("m", 1), 9: ("mil", 1), 12: ("nm", 1)},
    **{13: ("um", 1), 2: ("in", 12), 7: ("m", 1e3), 8: ("mil", 1e-3), 10: ("in", 36)},
    **{11: ("nm", 0.1), 14: ("cm", 10), 15: ("m", 10), 16: ("m", 100), 3: ("in", 63360)},
    **{21: ("in", 12 / 0.999998), 22: ("in", 1 / 0.999998)},
}
_WRITING = {"TEXT", "MTEXT", "ATTRIB"}
# These have no edge that could be a wall. Any other kind that is not read is named in a warning.
_NO_WALLS = {
    *("ATTDEF", "ARCALIGNEDTEXT", "RTEXT", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"),
    *("LEADER", "MLEADER", "MULTILEADER", "ACAD_TABLE", "POINT", "VIEWPORT", "LIGHT", "SUN"),
    *("SECTION", "SECTIONOBJECT", "GEOPOSITIONMARKER"),
}
_MESH_FLAGS = 16 | 64
# A number typed over a dimension, with its unit, and a tolerance or a remark that is no length.
_TYPED_LENGTH = re.compile(
    r"(?:%%c|[R⌀Øø])?\s*(\d+[.,]?\d*|\.\d+)\s*([cmnu\u00b5\u03bc]m|in|mil)?"
    r"\s*(?:(?:±|%%p|\+).*|(?:ref|typ|nom|min|max)\.?)?",
    re.IGNORECASE,
)

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class _Found(NamedTuple):
    paths: list[Path]
    context: Context
    is_fill: bool


@dataclass
class _Content:
    found: list[_Found] = field(default_factory=list)
    notes: list[tuple[Vec3, str | float]] = field(default_factory=list)
    """Texts, and the factors of dimensions."""
    unread: Counter[str] = field(default_factory=Counter)
    has_fit_points: bool = False


def read_dxf(data: bytes, asked: ReaderOptions) -> Sketch:
    document, sketch = load(data), Sketch()
    entities = list(shown(document))
    drawn = {c.layer for entity, c in entities if entity.kind in CURVES or entity.kind in FILLS}
    wanted = None if asked.layer is None else chosen_layers(drawn, asked.layer)
    content = _Content()
    for entity, context in entities:
        is_note = entity.kind in _WRITING or entity.kind == "DIMENSION"
        if not context.hidden if wanted is None or is_note else context.layer in wanted:
            try:
                _take(entity, context, document, content)
            except (ValueError, IndexError, ArithmeticError):
                content.unread[f"damaged {entity.kind}"] += not is_note
    if unread := +content.unread:
        kinds = ", ".join(f"{count} {kind[:40]}" for kind, count in unread.most_common(10))
        message = f"Left out {kinds}. If they are part of the section, explode them into curves."
        warn("entities_ignored", message)
    if content.has_fit_points:
        message = "A spline is stored by its fit points alone. It was rebuilt as a cubic through "
        warn("spline_rebuilt", f"{message}them, which may differ a little from the original.")
    if drawn and not content.found:
        warn("entities_ignored", "Layers that are off or frozen count if `layer` names them.")
    _read_unit(document, sketch, asked.unit)
    if content.found:
        _project(content, sketch)
    return sketch


def _unit_of(document: Document) -> tuple[str | None, float]:
    variable = document.header.get("$INSUNITS")
    return UNITS.get(variable.flags() if variable else 0, (None, 1))


def _read_unit(document: Document, sketch: Sketch, given: str | None) -> None:
    sketch.unit, scale = _unit_of(document)
    if scale != 1 and given in (None, sketch.unit):
        sketch.scale, unit = scale, sketch.unit
        message = f"The drawing's unit is {scale:g} {unit}: lengths are given in {unit}."
        warn("unit_converted", message)


def _take(entity: Record, context: Context, document: Document, content: _Content) -> None:
    def placed(point: Vec3) -> Vec3:
        return point if context.matrix is None else context.matrix.transform(point)

    if (kind := entity.kind) == "POLYLINE" and entity.flags() & _MESH_FLAGS:
        content.unread["POLYLINE mesh"] += 1
    elif kind in CURVES or kind in FILLS:
        paths = [CURVES[kind](entity)] if kind in CURVES else FILLS[kind](entity)
        if paths := [path for path in paths if path.spans]:
            content.found.append(_Found(paths, context, kind in FILLS))
        content.has_fit_points |= kind == "SPLINE" and 10 not in entity.first
    elif kind in _WRITING:
        point = entity.point() if kind == "MTEXT" else ocs_of(entity).to_wcs(entity.point())
        content.notes.append((placed(point), str(fast_plain_mtext(entity.text(1)[:200]))))
    elif kind == "DIMENSION":
        if factor := _stated_over_drawn(entity, document):
            point = entity.point(15 if entity.flags() & 7 in (3, 4) else 13)
            content.notes.append((placed(point), factor / context.magnification))
    elif kind not in _NO_WALLS:
        content.unread["external reference or missing block" if kind == "INSERT" else kind] += 1


def _stated_over_drawn(dimension: Record, document: Document) -> float | None:
    """By a number that was typed over the measurement, or else by DIMLFAC."""
    rotated, aligned, diameter, radius, ordinate, dimlfac = 0, 1, 3, 4, 6, 144
    if (kind := dimension.flags() & 7) not in (rotated, aligned, diameter, radius, ordinate):
        return None
    span = dimension.point(14) - dimension.point(13)
    if kind == rotated:
        drawn = abs(
            (complex(span.x, span.y) * cmath.rect(1, -math.radians(dimension.number(50)))).real
        )
    else:
        drawn = (span if kind == aligned else dimension.point(15) - dimension.point()).magnitude
    typed = _TYPED_LENGTH.fullmatch(str(fast_plain_mtext(dimension.text(1)[:200])).strip())
    if typed and drawn and kind != ordinate:
        unit, size = _unit_of(document)
        named = re.sub("[\u00b5\u03bc]", "u", (typed[2] or "").lower())
        factor = METRES[named] / (METRES[unit] * size) if named in METRES and unit else 1
        return as_number(typed[1]) * factor / drawn
    style, usual = (
        document.entry("DIMSTYLE", dimension.text(3, "STANDARD")),
        document.header.get("$DIMLFAC"),
    )
    factor = style.number(dimlfac, 1) if style else usual.number(40, 1) if usual else 1.0
    for override in dimension.split(1070):
        if override.flags(1070) == dimlfac and override.codes[1:2] == [1040]:
            factor = override.number(1040)
    return factor if factor > 0 else 1.0  # a negative one holds in paper space only


def _project(content: _Content, sketch: Sketch) -> None:
    found = content.found
    check_curve_count(sum(len(path.spans) for each in found for path in each.paths))
    clouds = [_points_of(each) for each in found]
    axes, level = _common_plane(clouds, found, sketch)
    to_plane = axes[0] + 1j * axes[1]
    for point, note in content.notes:
        where = complex(np.array(point.xyz) @ to_plane)
        if isinstance(note, str):
            sketch.texts.append(Text(where, note))
        else:
            sketch.dimensions.append(Dimension(where, note))
    shapes = [
        (each, _strokes(each, iter((cloud @ to_plane).tolist())))
        for each, cloud, kept in zip(found, clouds, level, strict=True)
        if kept
    ]
    for clips, drawn in _assembled(shapes, sketch).items():
        corners = [
            (np.array([corner.xyz for corner in clip]) @ to_plane).tolist() for clip in clips
        ]
        windows = [[Fill([list(map(Stroke, lines_through(clip, True)))])] for clip in corners]
        add_clipped(sketch, drawn, windows)


def _points_of(found: _Found) -> np.ndarray:
    paths = [piece for path in found.paths for piece in (path, *path.body)]
    points: Any = [point for path in paths for span in path.spans for point in span.points]
    if found.context.matrix is not None:
        points = found.context.matrix.transform_vertices(points)
    return np.array([tuple(point) for point in points])


def _common_plane(
    clouds: list[np.ndarray], found: list[_Found], sketch: Sketch
) -> tuple[np.ndarray, np.ndarray]:
    """The axes of the drawing's plane, and which entities lie in it or parallel to it."""
    everything = np.concatenate(clouds)
    starts = np.cumsum([0, *map(len, clouds[:-1])])
    spreads = np.maximum.reduceat(everything, starts) - np.minimum.reduceat(everything, starts)
    level = spreads <= 1e-6 * spreads.max(axis=1, keepdims=True)
    weights = np.array([sum(len(path.spans) for path in each.paths) for each in found])
    shares = weights @ level / weights.sum()
    flat = 2 - int(shares[::-1].argmax())
    sizes = np.ptp(everything, axis=0)
    for axis in (2, 1, 0):
        if sizes[axis] <= 1e-6 * np.delete(sizes, axis).min():
            return plane_axes(np.eye(3)[axis]), np.ones(len(found), bool)
    if shares[flat] < 1 and sizes.max() < 1e6 * np.median(sizes):
        axes = tilted_plane_axes(everything)
        if axes is not None:
            warn_of_tilt(axes[2])
            return axes, np.ones(len(found), bool)
    if shares[flat] < 0.6 or (shares[flat] < 1 and (shares >= shares[flat]).sum() > 1):
        detail = "The curves do not lie in one plane. Export one sketch, or choose its `layer`."
        raise InputError("not_planar", detail)
    kept = level[:, flat]
    if not kept.all():
        layers = sorted(
            {each.context.layer[:80] for each, k in zip(found, kept, strict=True) if not k}
        )
        message = f"Left out {(~kept).sum()} curve(s) that leave the drawing's plane, on the "
        warn("entities_ignored", f"{message}layer {', '.join(layers[:5])}.")
    if np.ptp(everything[starts[kept], flat]) > 1e-6 * np.delete(sizes, flat).max():
        message = "The curves lie in parallel planes at several elevations, and were put in one."
        warn("heights_ignored", message)
    return plane_axes(np.eye(3)[flat]), kept


def _strokes(found: _Found, stream: Any) -> list[Ring]:
    """For each path, and then for each piece of its body."""
    context, rings = found.context, []
    for path in (piece for whole in found.paths for piece in (whole, *whole.body)):
        width = path.width and path.width * context.magnification
        curves = [c for s in path.spans for c in _curves(s, [next(stream) for _ in s.points])]
        rings.append([Stroke(curve, context.layer, context.dashed, width) for curve in curves])
    return rings


def _curves(span: Span, points: list[complex]) -> list[Curve]:
    if span.sweep is not None:
        return mapped_arc(points[0], points[1], points[2] - points[0], span.sweep)
    if len(points) == 2:
        return [Line(*points)]
    return [bezier(points[0], points[1:-1], points[-1], span.weights)]


def _assembled(shapes: list[tuple[_Found, list[Ring]]], sketch: Sketch) -> dict[Any, Sketch]:
    """The outlines behind each set of clips. The fills of one layer are united."""
    drawn: dict[Any, Sketch] = defaultdict(Sketch)
    fills: dict[tuple[Any, str], list[Fill]] = defaultdict(list)
    lines = [(each, rings) for each, rings in shapes if not each.is_fill]
    # Beside other lines, a stubby one marks a cutting plane or is part of a thickly drawn outline.
    is_mask = all(each.paths[0].body for each, _ in lines) and _has_free_end(lines)
    for each, (strokes, *body) in lines:
        closed, context = each.paths[0].closed, each.context
        if body and (closed or is_mask):
            fills[context.clips, context.layer] += [Fill([piece]) for piece in body]
            message = "A polyline is so wide that the area under its width was taken, and not its "
            warn("width_used", f"{message}middle line.")
        else:
            drawn[context.clips].add_strokes(strokes, closed)
    for each, rings in shapes:
        if each.is_fill:
            fills[each.context.clips, each.context.layer].append(Fill(rings))
    if fills:
        _add_fills(fills, drawn, sketch)
    return drawn


def _add_fills(
    fills: dict[tuple[Any, str], list[Fill]], drawn: dict[Any, Sketch], sketch: Sketch
) -> None:
    """A fill's edge is a wall only where no line is drawn along it, if only roughly."""
    outlines = [s for part in drawn.values() for s in part.strokes if not s.dashed]
    every = [ring for own in fills.values() for fill in own for ring in fill.rings]
    known = {id(r) for r, old in zip(every, repeated(every, outlines), strict=True) if old.all()}
    found = [
        (key, ring)
        for key, own in fills.items()
        for ring in united([fill for fill in own if not known.issuperset(map(id, fill.rings))])
    ]
    for ((clips, layer), ring), again in zip(
        found, repeated([r for _, r in found], outlines), strict=True
    ):
        new = [Stroke(ring[k].curve, layer, of_fill=True) for k in np.flatnonzero(~again)]
        drawn[clips].add_strokes(new, closed=not again.any())
        if outlines and new and len(ring) != 3:  # a triangle is most often an arrowhead
            message = "A fill (HATCH or SOLID) has edges that no line follows. They count as "
            warn("fill_used", f"{message}drawn lines.")


def _has_free_end(lines: list[tuple[_Found, list[Ring]]]) -> bool:
    ends = (z for _, (own, *_) in lines for z in (own[0].curve.start, own[-1].curve.end))
    return 1 in Counter(f"{end + 0:.6g}" for end in ends).values()
