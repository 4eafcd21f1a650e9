"""The entities that a DXF drawing shows, each with the layer, line type and place it inherits."""

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import ezdxf
from ezdxf.math import Matrix44, Vec3

from ductwise.base.errors import InputError
from ductwise.geometry.readers.formats.dxf_entities import ocs_of
from ductwise.geometry.readers.formats.dxf_records import Block, Document, Record
from ductwise.geometry.readers.sketch import check_curve_count

MAX_NESTING = 32
_DASHED_NAME = re.compile("CENT(ER|RE)|PHANTOM|DASH|HIDDEN|DOT|DIVIDE|ACAD_ISO(?!01)")
_DIMENSION_BLOCK = re.compile(r"\*[DT]\d+")


class Context(NamedTuple):
    layer: str = "0"
    dashed: bool = False
    hidden: bool = False
    """On a layer that is off or frozen."""
    matrix: Matrix44 | None = None
    clips: tuple[tuple[Vec3, ...], ...] = ()

    @property
    def magnification(self) -> float:
        if self.matrix is None:
            return 1.0
        return math.sqrt(self.matrix.ux.cross(self.matrix.uy).magnitude)


def shown(document: Document) -> Iterator[tuple[Record, Context]]:
    """Those of model space, or else of paper space. An INSERT comes only if it has no block."""
    entities = [each for each in document.entities if each.text(67, "0") == "0"]
    entities = entities or document.entities
    check_curve_count(_expanded_size(entities, document, {}, ()))

    @cache
    def is_dashed(linetype: str) -> bool:
        entry = document.entry("LTYPE", linetype)
        gaps = entry is not None and any(run.text(49).startswith("-") for run in entry.split(49))
        return gaps or bool(_DASHED_NAME.search(linetype))

    @cache
    def layer_of(name: str) -> tuple[str, bool, bool, bool]:
        """Its name, and whether it is dashed, off and frozen."""
        entry = document.entry("LAYER", name) or Record([0], [""])
        frozen = entry.text(70)[-1:] in tuple("13579") or name.upper() == "DEFPOINTS"
        dashed = is_dashed(entry.text(6).upper())
        return ezdxf.decode_dxf_unicode(name), dashed, entry.text(62).startswith("-"), frozen

    def walk(entities: list[Record], outer: Context, raw: str) -> Iterator[tuple[Record, Context]]:
        for entity in entities:
            if entity.text(60, "0") != "0":  # invisible
                continue
            own = raw if entity.text(8, "0") == "0" else entity.text(8)
            layer, dashed, off, frozen = layer_of(own)
            if (linetype := entity.text(6, "BYLAYER").upper()) != "BYLAYER":
                dashed = outer.dashed if linetype == "BYBLOCK" else is_dashed(linetype)
            hidden = outer.hidden or frozen or (off and entity.kind != "INSERT")
            context = Context(layer, dashed, hidden, outer.matrix, outer.clips)
            if (block := _block_of(entity, document)) is None:
                yield entity, context
            elif not _DIMENSION_BLOCK.fullmatch(entity.text(2).upper()):
                clip = _clip_of(entity, document)
                for matrix in _placements(entity, block):
                    matrix = matrix if outer.matrix is None else matrix @ outer.matrix
                    clips = (
                        (*outer.clips, tuple(matrix.transform_vertices(clip)))
                        if clip
                        else outer.clips
                    )
                    yield from walk(
                        block.entities, context._replace(matrix=matrix, clips=clips), own
                    )

    return walk(entities, Context(), "0")


def _block_of(entity: Record, document: Document) -> Block | None:
    block = document.blocks.get(entity.text(2).upper()) if entity.kind == "INSERT" else None
    external = 4
    return None if block is None or block.head.flags() & external else block


def _grid(insert: Record) -> list[int]:
    return [
        max(insert.flags(count), 1) if insert.number(step) else 1
        for count, step in ((70, 44), (71, 45))
    ]


def _expanded_size(
    entities: list[Record], document: Document, sizes: dict[str, int], trail: tuple[str, ...]
) -> int:
    """Counted before anything is expanded, as a few nested blocks can stand for billions."""
    total = 0
    for entity in entities:
        if (block := _block_of(entity, document)) is None:
            points = entity.codes.count(10) // (3 if entity.kind == "SPLINE" else 1)
            total += max(1, len(entity.vertices), points)
            continue
        if (name := entity.text(2).upper()) in trail or len(trail) == MAX_NESTING:
            detail = f"The block {name[:80]!r} holds itself, or nests over {MAX_NESTING} deep."
            raise InputError("file_too_large", detail)
        if name not in sizes:
            sizes[name] = _expanded_size(block.entities, document, sizes, (*trail, name))
        total += math.prod(_grid(entity)) * (1 + sizes[name])
    return total


def _placements(insert: Record, block: Block) -> Iterator[Matrix44]:
    ocs, (columns, rows) = ocs_of(insert), _grid(insert)
    sized = Matrix44.translate(*-block.head.point()) @ Matrix44.scale(
        *(insert.number(code) or 1 for code in (41, 42, 43))
    )
    placed = Matrix44.z_rotate(math.radians(insert.number(50))) @ Matrix44.translate(
        *insert.point()
    )
    placed = placed @ Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz)
    for row in range(rows):
        for column in range(columns):
            step = Matrix44.translate(column * insert.number(44), row * insert.number(45), 0)
            yield sized @ step @ placed


def _clip_of(insert: Record, document: Document) -> list[Vec3]:
    """The corners of an XCLIP boundary in the block's coordinates; it is two dictionaries down."""
    found = [insert]
    for _ in range(3):
        handles = (
            str(value).strip()
            for owner in found
            for code, value in zip(owner.codes, owner.values, strict=True)
            if code in (350, 360)
        )
        found = [document.objects[handle] for handle in handles if handle in document.objects][:20]
    for clip in found:
        if clip.kind == "SPATIAL_FILTER" and clip.number(71, 1):
            corners = [run.point() for run in clip.split(10)]
            if len(corners) == 2:
                a, b = corners
                corners = [a, Vec3(b.x, a.y), b, Vec3(a.x, b.y)]
            matrix = Matrix44([*clip.numbers(40)[-24:-12], 0, 0, 0, 1])
            matrix.transpose()
            return list(matrix.transform_vertices(corners))
    return []
