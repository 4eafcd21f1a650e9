"""What an analysis command starts from: a shape's name, a request, a drawing or a table."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ductwise
from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.base.warnings import Notice
from ductwise.geometry.readers.formats.registry import is_geojson
from ductwise.geometry.shapes import SHAPES
from ductwise.sections.request import request_fields
from ductwise.service.cli.shapes import nearest_shape, shape_named


def read_source(
    source: str, unit: str | None, options: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Notice]]:
    """The request so far, and what reading a drawing had to say. `options` are for a drawing."""
    shape, path = shape_named(source), Path(source)
    if shape in SHAPES:
        request: dict[str, Any] = {"section": {"type": shape}}
    elif source == "-":
        request = _as_request(read_json(sys.stdin.buffer.read()))
    elif not path.exists():
        cure = "" if path.suffix else f" {nearest_shape(shape)}"
        raise InputError("file_not_found", f"{source} is no file and no shape.{cure}")
    elif path.suffix.lower() != ".json" or is_geojson(content := read_json(path.read_bytes())):
        drawing = ductwise.read_section(path, unit=unit, **options)
        return {"section": drawing.section.model_dump(mode="json")}, drawing.warnings
    else:
        request = _as_request(content)
    left = dict(options)
    section = request["section"]
    if isinstance(section, dict) and section.get("type") == "polygon" and "inside" in left:
        texts = ",".join(left.pop("inside")).strip("[]()").split(",")
        section["inside"] = [_number(text) for text in texts]
    if left:
        flag = next(iter(left)).replace("columns", "column")
        raise InputError("invalid_request", f"--{flag} only applies to a drawing or a table.")
    return request, []


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError("invalid_request", "--inside takes a point, as in 1.5,2.") from None


def _as_request(content: Any) -> dict[str, Any]:
    """A file may also hold a bare section, or the answer of an import."""
    if isinstance(content, dict) and "type" in content and "section" not in content:
        return {"section": content}
    request = request_fields(content)
    return {"section": request["section"]} if {"geometry", "warnings"} <= set(request) else request
