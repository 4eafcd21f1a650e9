"""What an analysis command starts from: a shape's name, a request, a drawing or a table."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ductwise
from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.warnings import pass_on
from ductwise.geometry.readers.formats.registry import is_geojson
from ductwise.geometry.shapes import SHAPES
from ductwise.sections.request import request_fields
from ductwise.service.cli.shapes import nearest_shape, shape_named


def starting_request(
    shape_or_file: str, unit: str | None, keywords: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the request that the command's first argument gives, before any flag is applied.

    `unit` and the `keywords` of `read_section` apply to a drawing, whose warnings are passed on.
    """
    shape = shape_named(shape_or_file)
    if shape in SHAPES:
        return _with_drawing_flags({"section": {"type": shape}}, keywords)
    if shape_or_file == "-":
        return _with_drawing_flags(_as_request(read_json(sys.stdin.buffer.read())), keywords)
    path = Path(shape_or_file)
    if not path.exists():
        cure = "" if path.suffix else f" {nearest_shape(shape)}"
        raise InputError("file_not_found", f"{shape_or_file} is no file and no shape.{cure}")
    if path.suffix.lower() == ".json":
        content = read_json(path.read_bytes())
        if not is_geojson(content):
            return _with_drawing_flags(_as_request(content), keywords)
    drawing = ductwise.read_section(path, unit=unit, **keywords)
    pass_on(drawing.warnings)
    return {"section": drawing.section.model_dump(mode="json")}


def _with_drawing_flags(request: dict[str, Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return a request that is no drawing, with `--inside` set. Other drawing flags are refused."""
    unused = dict(keywords)
    section = request["section"]
    if isinstance(section, dict) and section.get("type") == "polygon" and "inside" in unused:
        request = request | {"section": section | {"inside": _coordinates(unused.pop("inside"))}}
    if unused:
        keyword = next(iter(unused))
        option = "--column" if keyword == "columns" else f"--{keyword}"
        raise InputError("invalid_request", f"{option} only applies to a drawing or a table.")
    return request


def _coordinates(typed: list[str]) -> list[float]:
    try:
        return [float(text) for text in ",".join(typed).strip("[]()").split(",")]
    except ValueError:
        raise InputError("invalid_request", "--inside takes a point, as in 1.5,2.") from None


def _as_request(content: Any) -> dict[str, Any]:
    """Return the request in JSON that holds one, or a bare section, or the answer of an import."""
    if isinstance(content, dict) and "type" in content and "section" not in content:
        return {"section": content}
    request = request_fields(content)
    is_answer_of_import = "geometry" in request and "warnings" in request
    return {"section": request["section"]} if is_answer_of_import else request
