"""The entities that a DXF drawing shows once its blocks are expanded, with what they inherit."""

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import ezdxf
from ezdxf.math import Matrix44, Vec3

from ductwise.base.errors import InputError
from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.formats.dxf_polylines import ocs_of
from ductwise.geometry.readers.formats.dxf_records import DxfBlock, DxfDocument, DxfRecord
from ductwise.geometry.readers.sketch import check_curve_count

MAX_NESTING = 32
# These are the names of the standard line types that have gaps.
_DASHED_NAME = re.compile("CENT(ER|RE)|PHANTOM|DASH|HIDDEN|DOT|DIVIDE|ACAD_ISO(?!01)")
# The anonymous blocks with these names hold the pictures of dimensions and tables.
_ANNOTATION_BLOCK = re.compile(r"\*[DT]\d+")
# A clip is three references away from its INSERT, by way of two dictionaries.
_STEPS_TO_CLIP = 3
# To bound the work, only this many references are followed at each step.
_MOST_REFERENCES = 20

ClipBoundaries = tuple[tuple[Vec3, ...], ...]
"""The corners, in world coordinates, of each clip through which an entity is seen."""


class EntityContext(NamedTuple):
    """An entity's layer and line type, and what the block references round it do to it."""

    layer: str = "0"
    dashed: bool = False
    hidden: bool = False
    """Whether it is on a layer that is off or frozen."""
    matrix: Matrix44 | None = None
    """The transformation from its block's coordinates to the world's, if it is in a block."""
    clips: ClipBoundaries = ()

    @property
    def magnification(self) -> float:
        """The geometric mean of the matrix's scale factors in x and y."""
        if self.matrix is None:
            return 1.0
        return math.sqrt(self.matrix.ux.cross(self.matrix.uy).magnitude)

    def to_world(self, point: Vec3) -> Vec3:
        return point if self.matrix is None else self.matrix.transform(point)


class _LayerState(NamedTuple):
    name: str
    dashed: bool
    off: bool
    frozen: bool


def expanded_entities(document: DxfDocument) -> list[tuple[DxfRecord, EntityContext]]:
    """Return the entities of model space or, if that is empty, those of paper space.

    Each INSERT is replaced by its block's entities. It is listed itself only if the block is not
    in the file.
    """
    entities = [
        each for each in document.entities if each.text(dxf_codes.IN_PAPER_SPACE, "0") == "0"
    ]
    if not entities:
        entities = document.entities
    check_curve_count(_expanded_size(entities, document, {}, ()))
    return list(_BlockExpander(document).walk(entities, EntityContext(), "0"))


class _BlockExpander:
    """Walks through nested blocks, and looks each layer and line type up only once."""

    def __init__(self, document: DxfDocument) -> None:
        self.document = document
        self.is_dashed = cache(self._is_dashed)
        self.layer_state = cache(self._layer_state)

    def _is_dashed(self, linetype: str) -> bool:
        entry = self.document.table_entry("LTYPE", linetype)
        dashes = entry.split(dxf_codes.DASH_LENGTH) if entry else []
        # A negative length in the pattern is a gap.
        has_gaps = any(dash.text(dxf_codes.DASH_LENGTH).startswith("-") for dash in dashes)
        return has_gaps or bool(_DASHED_NAME.search(linetype))

    def _layer_state(self, name: str) -> _LayerState:
        entry = self.document.table_entry("LAYER", name)
        if entry is None:
            entry = DxfRecord([dxf_codes.RECORD_TYPE], [""])
        # Odd flags mean frozen, and a negative colour off. Reading them as text cannot fail on a
        # damaged number. The layer DEFPOINTS is never plotted.
        return _LayerState(
            name=ezdxf.decode_dxf_unicode(name),
            dashed=self.is_dashed(entry.text(dxf_codes.LINETYPE).upper()),
            off=entry.text(dxf_codes.COLOUR).startswith("-"),
            frozen=entry.text(dxf_codes.FLAGS).endswith(tuple("13579"))
            or name.upper() == "DEFPOINTS",
        )

    def walk(
        self, entities: list[DxfRecord], outer: EntityContext, outer_layer: str
    ) -> Iterator[tuple[DxfRecord, EntityContext]]:
        """Yield the visible entities. `outer_layer` is their INSERT's, as the file spells it."""
        for entity in entities:
            if entity.text(dxf_codes.INVISIBLE, "0") != "0":
                continue
            # Within a block, layer 0 stands for the layer of the INSERT.
            layer = entity.text(dxf_codes.LAYER, "0")
            if layer == "0":
                layer = outer_layer
            context = self._context(entity, layer, outer)
            block = _block_of(entity, self.document)
            if block is None:
                yield entity, context
            elif not _ANNOTATION_BLOCK.fullmatch(entity.text(dxf_codes.NAME).upper()):
                clip = _clip_corners(entity, self.document)
                for matrix in _placements(entity, block):
                    yield from self.walk(block.entities, _within(context, matrix, clip), layer)

    def _context(self, entity: DxfRecord, layer_name: str, outer: EntityContext) -> EntityContext:
        layer = self.layer_state(layer_name)
        linetype = entity.text(dxf_codes.LINETYPE, "BYLAYER").upper()
        if linetype == "BYLAYER":
            dashed = layer.dashed
        elif linetype == "BYBLOCK":
            dashed = outer.dashed
        else:
            dashed = self.is_dashed(linetype)
        # Freezing an INSERT's layer hides its whole block, but switching it off does not.
        hidden = outer.hidden or layer.frozen or (layer.off and entity.kind != "INSERT")
        return EntityContext(layer.name, dashed, hidden, outer.matrix, outer.clips)


def _within(context: EntityContext, matrix: Matrix44, clip: list[Vec3]) -> EntityContext:
    """Return the context inside a block that is placed by `matrix`, and clipped if at all."""
    if context.matrix is not None:
        matrix = matrix @ context.matrix
    clips = context.clips
    if clip:
        clips = (*clips, tuple(matrix.transform_vertices(clip)))
    return context._replace(matrix=matrix, clips=clips)


def _block_of(entity: DxfRecord, document: DxfDocument) -> DxfBlock | None:
    """Return the block that an entity inserts, if it is an INSERT and the file holds the block."""
    if entity.kind != "INSERT":
        return None
    block = document.blocks.get(entity.text(dxf_codes.NAME).upper())
    if block is None or block.head.has_flag(dxf_codes.FLAG_EXTERNAL_REFERENCE):
        return None
    return block


def _grid_size(insert: DxfRecord) -> tuple[int, int]:
    """Return the numbers of columns and rows in which an INSERT repeats its block."""
    columns = (
        max(insert.integer(dxf_codes.COLUMN_COUNT), 1)
        if insert.number(dxf_codes.COLUMN_SPACING)
        else 1
    )
    rows = (
        max(insert.integer(dxf_codes.ROW_COUNT), 1) if insert.number(dxf_codes.ROW_SPACING) else 1
    )
    return columns, rows


def _expanded_size(
    entities: list[DxfRecord],
    document: DxfDocument,
    block_sizes: dict[str, int],
    open_blocks: tuple[str, ...],
) -> int:
    """Estimate the number of curves without expanding, as a few nested blocks can mean billions.

    `block_sizes` caches the sizes by name, and `open_blocks` are the blocks round these entities.
    """
    total = 0
    for entity in entities:
        block = _block_of(entity, document)
        if block is None:
            points_per_curve = 3 if entity.kind == "SPLINE" else 1
            total += max(
                1, len(entity.vertices), entity.codes.count(dxf_codes.POINT) // points_per_curve
            )
            continue
        name = entity.text(dxf_codes.NAME).upper()
        if name in open_blocks or len(open_blocks) == MAX_NESTING:
            detail = f"The block {name[:80]!r} holds itself, or nests over {MAX_NESTING} deep."
            raise InputError("file_too_large", detail)
        if name not in block_sizes:
            nested = (*open_blocks, name)
            block_sizes[name] = _expanded_size(block.entities, document, block_sizes, nested)
        total += math.prod(_grid_size(entity)) * (1 + block_sizes[name])
    return total


def _placements(insert: DxfRecord, block: DxfBlock) -> Iterator[Matrix44]:
    """Yield the matrix of each copy of the block. In a product, the left factor applies first."""
    # DXF places a block in its own object coordinate system (OCS), which may be mirrored or tilted.
    ocs = ocs_of(insert)
    columns, rows = _grid_size(insert)
    from_base_point = Matrix44.translate(*-block.head.point())
    scaling = Matrix44.scale(*(insert.number(code) or 1 for code in dxf_codes.SCALE_FACTORS))
    rotation = Matrix44.z_rotate(math.radians(insert.number(dxf_codes.ROTATION)))
    sizing = from_base_point @ scaling
    placing = rotation @ Matrix44.translate(*insert.point()) @ Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz)
    for row in range(rows):
        for column in range(columns):
            x = column * insert.number(dxf_codes.COLUMN_SPACING)
            y = row * insert.number(dxf_codes.ROW_SPACING)
            yield sizing @ Matrix44.translate(x, y, 0) @ placing


def _clip_corners(insert: DxfRecord, document: DxfDocument) -> list[Vec3]:
    """Return the corners of an INSERT's XCLIP boundary, if any, in the block's coordinates."""
    records = [insert]
    for _ in range(_STEPS_TO_CLIP):
        handles = (
            str(value).strip()
            for owner in records
            for code, value in zip(owner.codes, owner.values, strict=True)
            if code in (dxf_codes.SOFT_OWNED_HANDLE, dxf_codes.HARD_OWNED_HANDLE)
        )
        owned = [document.objects[handle] for handle in handles if handle in document.objects]
        records = owned[:_MOST_REFERENCES]
    for clip in records:
        if clip.kind == "SPATIAL_FILTER" and clip.number(dxf_codes.CLIP_IS_ENABLED, 1):
            corners = [tags.point() for tags in clip.split(dxf_codes.POINT)]
            if len(corners) == 2:
                a, b = corners
                corners = [a, Vec3(b.x, a.y), b, Vec3(a.x, b.y)]
            # The record ends with two matrices of 12 numbers. The first leads into the block.
            matrix = Matrix44([*clip.numbers(dxf_codes.REAL_VALUE)[-24:-12], 0, 0, 0, 1])
            matrix.transpose()
            return list(matrix.transform_vertices(corners))
    return []
