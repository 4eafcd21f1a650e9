"""The columns that a table of sections may have, for each analysis."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.units import DIMENSIONS
from ductwise.geometry.shapes import SHAPES
from ductwise.studies.screening.analyses import LeafField, ScreenedAnalysis
from ductwise.studies.screening.flat import SECTION_FIELDS, SECTION_SIZES
from ductwise.studies.screening.request import MAX_JOB
from ductwise.tables.cells import text_of
from ductwise.tables.channel_fields import CHANNEL_FIELDS
from ductwise.tables.kinds import ID_FIELD, NO_HEADING, TableField, TableKind, is_unit, key_of
from ductwise.tables.vocabulary import MISSING_VALUES

# A symbol such as w is a size only with a unit of length, and for a shape that has that size.
_SIZE_HINTS = {
    "width": "w",
    "height": "h",
    "diameter": "d|dia|diam|bore",
    "corner_radius": "fillet(radius)?",
    "outer_diameter": "od|do",
    "inner_diameter": "di",
}
# One name in a list of walls, such as "top, left", "top+left" or "['top', 'left']".
_WALL_NAME = re.compile(r"[^\s,;|+&\[\]'\"]+")
# The name of any shape, however its words are joined: "Circular sector".
_SHAPE_NAME = re.compile("|".join(SHAPES).replace("_", "[ _-]"), re.IGNORECASE)
# A file's name with its ending: "parts/a.dxf".
_FILE_NAME = re.compile(r".*\.\w{2,8}")


@cache
def section_table_kind(analysis: ScreenedAnalysis, shape: str | None) -> TableKind:
    """Return the kind of table that screens an analysis. `shape` is for the rows that name none."""
    fields = _section_fields()
    last_names = [field.name for field in fields] + list(map(_last_name, analysis.inputs))
    for name, leaf in analysis.inputs.items():
        is_unique = last_names.count(_last_name(name)) == 1
        fields.append(_input_field(name, leaf, is_unique))
    return TableKind(
        fields=tuple(fields),
        is_header=partial(_is_header, shape=shape),
        no_header_message="The table has no header with a column `type` or `file`. Name the "
        "columns as a section's fields, such as id, type, unit, width, height; or give the shape "
        'of all rows with --type, and say what a column is with --column "HEADING=field".',
        max_rows=MAX_JOB,
        data_markers={"type": _SHAPE_NAME, "file": _FILE_NAME},
        unneeded_fields=partial(_unneeded_fields, shape=shape),
        carries_other_columns=True,
        error_codes={
            "no_header": "missing_column",
            "unknown_column": "invalid_table",
            "invalid_number": "invalid_row",
            "too_many_rows": "too_many_items",
        },
    )


def _section_fields() -> list[TableField]:
    """Return the fields that describe a section, by its shape or by its drawing."""
    return [
        replace(ID_FIELD, names=NO_HEADING, hints="name|designpoint"),
        TableField("type", names="shape|(section|shape)type", parse=_parse_name),
        TableField("unit", names="units"),
        TableField("file", names="filename|drawing"),
        TableField("layer"),
        TableField("region", "number"),
        TableField("angle", "angle"),
        TableField("sides", "number"),
        TableField("exponent", "number"),
        *(TableField(name, "size", parse=_parse_list) for name in ("points", "holes", "inside")),
        *map(_size_field, SECTION_SIZES),
    ]


def _size_field(name: str) -> TableField:
    """Return the field of a size, also headed as in "Channel width" or Ansys's "DS_width"."""
    names = f"(channel|duct|ds){key_of(name)}"
    return TableField(name, "size", names, hints=_SIZE_HINTS.get(name, NO_HEADING))


def _last_name(path: str) -> str:
    return path.rpartition(".")[2]


def _input_field(name: str, leaf: LeafField, is_unique: bool) -> TableField:
    """Return the field for one input of an analysis.

    A field of the solid, such as solid.fin, also goes by its last name if that `is_unique`.
    """
    if name in CHANNEL_FIELDS:
        return replace(CHANNEL_FIELDS[name], has_positions=False)
    if name == "adiabatic":
        walls = "(adiabatic|insulated|unheated)(walls?|sides?|faces?|edges?)?"
        return TableField(name, names=walls, hints=".*adiab.*", parse=_parse_walls)
    names = key_of(_last_name(name)) if is_unique and name.startswith("solid.") else NO_HEADING
    if leaf.kinds.isdisjoint((int, float)):
        return _text_field(name, leaf, "coolant" if name == "fluid" else names)
    dimensions = (d for d in DIMENSIONS if leaf.unit and is_unit(leaf.unit, d))
    return TableField(name, next(dimensions, "fraction"), names)


def _text_field(name: str, leaf: LeafField, names: str) -> TableField:
    if name == "submodel":
        return TableField(name, names=names, parse=_parse_name)
    return TableField(name, names=names, parse=_parse_list if list in leaf.kinds else None)


def _is_header(names: set[str], shape: str | None) -> bool:
    """Whether a row names enough: `file`, `type` and more, or any part of a known `shape`."""
    if names == {"file"}:
        return True
    if shape:
        return not names.isdisjoint(SECTION_FIELDS)
    return not names.isdisjoint(("type", "file")) and len(names) > 1


def _unneeded_fields(given: Mapping[str, Collection[str]], shape: str | None) -> set[str]:
    """Return the sizes that no shape in the table has, and both flows if it has one of them."""
    shapes = {shape, *map(_parse_name, given.get("type", ()))}
    sizes = {size for name in SHAPES if name in shapes for size in SHAPES[name].model_fields}
    unneeded = set(SECTION_FIELDS) - sizes - {"unit", "type"}
    flows = {"mass_flow", "volume_flow"}
    return unneeded if flows.isdisjoint(given) else unneeded | flows


def _parse_name(cell: Any) -> str | None:
    """Read "Circular sector" as circular_sector."""
    text = text_of(cell).lower()
    return None if text in MISSING_VALUES else "_".join(text.replace("-", " ").split())


def _parse_walls(cell: Any) -> list[str] | None:
    """Read "top and left" as a list. "none" is an empty list, which overrules a default."""
    if isinstance(cell, list):
        return cell
    text = text_of(cell)
    if text.lower() == "none":
        return []
    if text.lower() in MISSING_VALUES:
        return None
    return [word for word in _WALL_NAME.findall(text) if word != "and"]


def _parse_list(cell: Any) -> Any:
    """Read JSON, which may have round brackets. A single value becomes a list of one."""
    if isinstance(cell, list | dict):
        return cell
    text = text_of(cell)
    if text.lower() in MISSING_VALUES:
        return None
    try:
        content = read_json(text.replace("(", "[").replace(")", "]"))
    except InputError:
        detail = f"{text[:40]!r} should be JSON, such as [[0, 0], [1, 0], [0, 1]]."
        raise InputError("invalid_number", detail) from None
    return content if isinstance(content, list | dict) else [content]
