"""Items from a table with one section a row."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.units import DIMENSIONS, section_unit
from ductwise.geometry.shapes import SHAPES
from ductwise.studies.screening.analyses import Analysis, Leaf
from ductwise.studies.screening.flat import SECTION_FIELDS, SECTION_SIZES, reserved_names
from ductwise.studies.screening.items import MAX_ID_LENGTH, Item, plain
from ductwise.studies.screening.request import MAX_JOB
from ductwise.tables.cells import MISSING, Quantity, Row, number_in, text_of
from ductwise.tables.channel_fields import NAMED
from ductwise.tables.kinds import ID, Field, Subject, fits, key_of
from ductwise.tables.reader import Table
from ductwise.tables.records import Record, in_one_unit
from ductwise.tables.source.delimited import Grid

_DRAWING = ("file", "layer", "region")
# A symbol such as w is a size only with a unit of length, and for a shape that has that size.
_SYMBOLS = {"width": "w", "height": "h", "diameter": "d|dia|diam|bore"}
_SYMBOLS |= {"corner_radius": "fillet(radius)?", "outer_diameter": "od|do", "inner_diameter": "di"}


def _word(cell: Any) -> str | None:
    text = text_of(cell).lower()
    return None if text in MISSING else "_".join(text.replace("-", " ").split())


def _walls(cell: Any) -> list[str] | None:
    if isinstance(cell, list) or (text := text_of(cell)).lower() == "none":
        return cell if isinstance(cell, list) else []
    words = re.findall(r"[^\s,;|+&\[\]'\"]+", text)
    return None if text.lower() in MISSING else [word for word in words if word != "and"]


def _listed(cell: Any) -> Any:
    if isinstance(cell, list | dict) or (text := text_of(cell)).lower() in MISSING:
        return cell if isinstance(cell, list | dict) else None
    try:
        content = read_json(text.replace("(", "[").replace(")", "]"))
    except InputError:
        detail = f"{text[:40]!r} should be JSON, such as [[0, 0], [1, 0], [0, 1]]."
        raise InputError("invalid_number", detail) from None
    return content if isinstance(content, list | dict) else [content]


def _input_field(name: str, leaf: Leaf, is_unique: bool) -> Field:
    """A field of the solid, such as solid.fin, also goes by its last name if no other does."""
    if name in NAMED:
        return replace(NAMED[name], along=False)
    names = key_of(name.rpartition(".")[2]) if is_unique and name.startswith("solid.") else "(?!)"
    if name == "adiabatic":
        walls = "(adiabatic|insulated|unheated)(walls?|sides?|faces?|edges?)?"
        return Field(name, names=walls, hints=".*adiab.*", parse=_walls)
    if leaf.kinds.isdisjoint((int, float)):
        parse = _word if name == "submodel" else None if list not in leaf.kinds else _listed
        return Field(name, names="coolant" if name == "fluid" else names, parse=parse)
    dimensions = (d for d in DIMENSIONS if leaf.unit and fits(leaf.unit, d))
    return Field(name, next(dimensions, "fraction"), names)


@cache
def subject_for(analysis: Analysis, shape: str | None) -> Subject:
    """`shape` is the type of the rows that name none."""
    fields = [
        replace(ID, names="(?!)", hints="name|designpoint"),
        Field("type", names="shape|(section|shape)type", parse=_word),
        Field("unit", names="units"),
        Field("file", names="filename|drawing"),
        *(Field("layer"), Field("region", "number"), Field("angle", "angle")),
        *(Field(name, "number") for name in ("sides", "exponent")),
        *(Field(name, "size", parse=_listed) for name in ("points", "holes", "inside")),
    ]
    for name in SECTION_SIZES:
        names = f"(channel|duct|ds){key_of(name)}"
        fields.append(Field(name, "size", names, _SYMBOLS.get(name, "(?!)")))
    last = [field.name for field in fields] + [name.rpartition(".")[2] for name in analysis.inputs]
    for name, leaf in analysis.inputs.items():
        fields.append(_input_field(name, leaf, last.count(name.rpartition(".")[2]) == 1))

    def unneeded(given: Mapping[str, set[str]]) -> set[str]:
        kinds = {shape, *map(_word, given.get("type", ()))}
        sizes = {name for kind in SHAPES if kind in kinds for name in SHAPES[kind].model_fields}
        flows = {"mass_flow", "volume_flow"} if given.keys() & {"mass_flow", "volume_flow"} else ()
        return set(SECTION_FIELDS) - sizes - {"unit", "type"} | {*flows}

    def is_header(names: set[str]) -> bool:
        names = names - {"id"} if not names & {"type", "file"} else names
        has_kind = not names.isdisjoint(SECTION_FIELDS if shape else ("type", "file"))
        return names == {"file"} or (has_kind and len(names) > (not shape))

    return Subject(
        fields=tuple(fields),
        is_header=is_header,
        header_wanted="The table has no header with a column `type` or `file`. Name the columns as "
        "a section's fields, such as id, type, unit, width, height; or give the shape of all rows "
        'with --type, and say what a column is with --column "HEADING=field".',
        max_rows=MAX_JOB,
        keys={"type": f"(?i){'|'.join(SHAPES).replace('_', '[ _-]')}", "file": r".*\.\w{2,8}"},
        unneeded=unneeded,
        carries=True,
        codes={"no_header": "missing_column", "unknown_column": "invalid_table"}
        | {"invalid_number": "invalid_row", "too_many_rows": "too_many_items"},
    )


def grid_of_frame(frame: Any) -> Grid:
    def cell(value: Any) -> Any:
        try:
            value = plain(value)
        except InputError:
            return str(value)
        return value if isinstance(value, float | list) else str(value).strip()

    frame = frame.reset_index() if frame.index.name is not None else frame
    filled = frame.astype(object).where(frame.notna(), "")

    def rows() -> Iterator[Row]:
        yield Row(1, [str(name) for name in frame.columns])
        for line, cells in enumerate(filled.itertuples(index=False), 2):
            yield Row(line, list(map(cell, cells)))

    return Grid(rows, "frame")


def items_of_table(table: Table, analysis: Analysis, folder: Path | None) -> Iterator[Item]:
    """A `file` is found from the `folder`; without one, no file is ever opened."""
    notices = [notice.model_dump(exclude_none=True) for notice in table.notices]
    notices = [notice for notice in notices if notice["code"] != "columns_carried"]
    block, names = None, dict[Any, str]()
    for record in table.records(strict=False):
        if record.block is not block:
            block, names = record.block, {}
            for column in record.others:
                # No column of the user's is lost to one of ours, or to another of its name.
                name = column.heading or f"column {column.place + 1}"
                while name in reserved_names(analysis) or name in names.values():
                    name += " (input)"
                names[column] = name
        notes = {
            names[column]: _carried(cell, table.mark, "code" in column.clues)
            for column, cell in record.others.items()
            if cell != ""
        }
        name = record.values.pop("id", None)
        item = Item({}, name and name[:MAX_ID_LENGTH], notes=notes or None, notices=notices or None)
        try:
            item = _filled(item, record, analysis, folder)
        except InputError as error:
            detail = f"Line {record.line}: " * (error is not record.problem) + error.detail
            given = {k: v.value if isinstance(v, Quantity) else v for k, v in record.values.items()}
            item = item._replace(notes=given | notes).refused(InputError(error.code, detail))
        yield item
        # The first row tells what was left out; every row tells what was assumed of it.
        notices = [notice for notice in notices if notice["code"].startswith("assumed")]


def _carried(cell: Any, mark: str | None, is_code: bool) -> Any:
    """A number stays a number, unless its column has codes such as 007."""
    number = None if is_code else number_in(cell)
    is_plain = not isinstance(cell, str) or re.fullmatch(r"[-−]?[\d.,]*\d([eE][-+]\d+)?", cell)
    if not (number and is_plain) or (number.is_ambiguous and not mark):
        return cell if isinstance(cell, list) else text_of(cell)
    value = number.under(mark) / (100 if number.unit == "%" else 1)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _filled(item: Item, record: Record, analysis: Analysis, folder: Path | None) -> Item:
    if record.problem:
        raise record.problem
    values = dict(record.values)
    sizes = {name: value for name, value in values.items() if isinstance(value, Quantity)}
    stated = (
        s.claim.unit for s in record.block.said if s.about == [] and fits(s.claim.unit, "size")
    )
    outline = sizes["points"].unit if "points" in sizes else ""
    unit, sizes = in_one_unit(sizes, values.pop("unit", outline))
    values |= sizes | ({"unit": unit} if unit else {})
    section, drawing = (
        {name: values.pop(name) for name in names if name in values}
        for names in (SECTION_FIELDS, _DRAWING)
    )
    request = analysis.nested(values)
    if not drawing:
        if "adiabatic" in request and section.get("type") != "polygon":
            request["adiabatic"] = [str(wall).lower() for wall in request["adiabatic"]]
        return item._replace(request={"section": section, **request})
    if "file" not in drawing or set(section) - {"unit", "inside"}:
        raise InputError("invalid_row", "give either a type and its sizes, or a file.")
    if folder is None:
        raise InputError("invalid_row", "an uploaded table cannot name a file. Give its `points`.")
    if drawing.setdefault("region", None) and drawing["region"] % 1:
        raise InputError("invalid_row", "region should be a whole number.")
    drawing = {k: int(v) if k == "region" else v for k, v in drawing.items() if v is not None}
    notes = (item.notes or {}) | drawing
    # A table from Windows separates folders with backslashes.
    drawing["path"] = str(folder / drawing.pop("file").replace("\\", "/"))
    default = {"default_unit": unit} if (unit := section_unit(next(stated, ""))) else {}
    return item._replace(request=request, drawing=default | drawing | section, notes=notes)
