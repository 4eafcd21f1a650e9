"""DXF drawings, ASCII and binary, from R12 on."""

import logging
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from ezdxf.math import Vec3

from ductwise.base.warnings import warn
from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.formats.dxf_blocks import EntityContext, expanded_entities
from ductwise.geometry.readers.formats.dxf_dimensions import (
    measured_point,
    plain_words,
    stated_over_drawn_length,
)
from ductwise.geometry.readers.formats.dxf_entities import CURVE_READERS, FILL_READERS
from ductwise.geometry.readers.formats.dxf_outlines import DrawnEntity, add_outlines
from ductwise.geometry.readers.formats.dxf_polylines import SpacePath, ocs_of
from ductwise.geometry.readers.formats.dxf_records import DxfDocument, DxfRecord, load_dxf
from ductwise.geometry.readers.sketch import (
    DimensionFactor,
    DrawingText,
    ReaderOptions,
    Sketch,
    chosen_layers,
)

_GEOMETRY_KINDS = {*CURVE_READERS, *FILL_READERS}
# Notes are no walls, but they tell title blocks and scales, so they are read from every layer.
_NOTE_KINDS = {"TEXT", "MTEXT", "ATTRIB", "DIMENSION"}
# These have no edge that could be a wall. Any other kind that is not read is named in a warning.
_IRRELEVANT_KINDS = {
    *("ATTDEF", "ARCALIGNEDTEXT", "RTEXT", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"),
    *("LEADER", "MLEADER", "MULTILEADER", "ACAD_TABLE", "POINT", "VIEWPORT", "LIGHT", "SUN"),
    *("SECTION", "SECTIONOBJECT", "GEOPOSITIONMARKER"),
}

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass
class _DrawingContent:
    """What is gathered from a drawing's entities, before it is projected into a plane."""

    document: DxfDocument
    drawn: list[DrawnEntity] = field(default_factory=list)
    texts: list[tuple[Vec3, str]] = field(default_factory=list)
    dimension_factors: list[tuple[Vec3, float]] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)
    """How many entities of each description were left out."""
    has_rebuilt_spline: bool = False

    def add(self, entity: DxfRecord, context: EntityContext) -> None:
        """Add an entity. A damaged one is left out, as it may have no bearing on the section."""
        try:
            if entity.kind in _NOTE_KINDS:
                self._add_note(entity, context)
            else:
                self._add_geometry(entity, context)
        except (ValueError, IndexError, ArithmeticError):
            if entity.kind not in _NOTE_KINDS:
                self.unread[f"damaged {entity.kind}"] += 1

    def _add_geometry(self, entity: DxfRecord, context: EntityContext) -> None:
        kind = entity.kind
        if kind == "POLYLINE" and entity.has_flag(dxf_codes.FLAGS_MESH):
            self.unread["POLYLINE mesh"] += 1
        elif kind in CURVE_READERS:
            self._add_paths([CURVE_READERS[kind](entity)], context, is_fill=False)
            self.has_rebuilt_spline |= kind == "SPLINE" and not entity.has(dxf_codes.POINT)
        elif kind in FILL_READERS:
            self._add_paths(FILL_READERS[kind](entity), context, is_fill=True)
        elif kind == "INSERT":
            self.unread["external reference or missing block"] += 1
        elif kind not in _IRRELEVANT_KINDS:
            self.unread[kind] += 1

    def _add_paths(self, paths: list[SpacePath], context: EntityContext, is_fill: bool) -> None:
        paths = [path for path in paths if path.curves]
        if paths:
            self.drawn.append(DrawnEntity(paths, context, is_fill))

    def _add_note(self, entity: DxfRecord, context: EntityContext) -> None:
        if entity.kind == "DIMENSION":
            factor = stated_over_drawn_length(entity, self.document)
            if factor:
                point = context.to_world(measured_point(entity))
                self.dimension_factors.append((point, factor / context.magnification))
        else:
            point = entity.point()
            if entity.kind != "MTEXT":
                point = ocs_of(entity).to_wcs(point)
            self.texts.append((context.to_world(point), plain_words(entity)))


def read_dxf(data: bytes, options: ReaderOptions) -> Sketch:
    document = load_dxf(data)
    entities = expanded_entities(document)
    layers = {context.layer for entity, context in entities if entity.kind in _GEOMETRY_KINDS}
    wanted_layers = None if options.layer is None else chosen_layers(layers, options.layer)
    content = _DrawingContent(document)
    for entity, context in entities:
        # A layer that the user names is read even if it is off or frozen.
        if wanted_layers is None or entity.kind in _NOTE_KINDS:
            is_wanted = not context.hidden
        else:
            is_wanted = context.layer in wanted_layers
        if is_wanted:
            content.add(entity, context)
    _warn_of_content(content, file_has_curves=bool(layers))
    sketch = _sketch_with_unit(document, options.unit)
    if content.drawn:
        to_plane = add_outlines(sketch, content.drawn)
        for point, words in content.texts:
            sketch.texts.append(DrawingText(complex(np.array(point.xyz) @ to_plane), words))
        for point, factor in content.dimension_factors:
            where = complex(np.array(point.xyz) @ to_plane)
            sketch.dimensions.append(DimensionFactor(where, factor))
    return sketch


def _warn_of_content(content: _DrawingContent, file_has_curves: bool) -> None:
    """Warn of entities that were not read or were rebuilt, and if all curves are hidden."""
    if content.unread:
        kinds = ", ".join(f"{count} {kind[:40]}" for kind, count in content.unread.most_common(10))
        message = f"Left out {kinds}. If they are part of the section, explode them into curves."
        warn("entities_ignored", message)
    if content.has_rebuilt_spline:
        warn(
            "spline_rebuilt",
            "A spline is stored by its fit points alone. It was rebuilt as a cubic through them, "
            "which may differ a little from the original.",
        )
    if file_has_curves and not content.drawn:
        warn("entities_ignored", "Layers that are off or frozen count if `layer` names them.")


def _sketch_with_unit(document: DxfDocument, given_unit: str | None) -> Sketch:
    """Return an empty sketch that converts units such as feet, unless the user overrides them."""
    unit, scale = document.unit()
    if scale == 1 or given_unit not in (None, unit):
        return Sketch(unit=unit)
    warn("unit_converted", f"The drawing's unit is {scale:g} {unit}: lengths are given in {unit}.")
    return Sketch(unit=unit, scale=scale)
