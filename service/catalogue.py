"""The section types, described so that a program can build a form for each."""

import inspect
from functools import cache
from typing import Any

from pydantic import Field

from ductwise.base.limits import Limits, using_limits
from ductwise.base.outputs import Output
from ductwise.base.units import METRES
from ductwise.geometry.shape import Shape
from ductwise.geometry.shapes import SHAPES
from ductwise.service.json_schemas import PlainSchemas


class ShapeType(Output):
    """One type of section."""

    type: str = Field(description="The value of `section.type`.")
    description: str = Field(description="What the shape is.")
    sizes: dict[str, dict[str, Any]] = Field(
        description="The JSON Schema of each size, by name; those with a `default` are optional."
    )
    required: list[str] = Field(description="The sizes that must be given.")
    example: dict[str, Any] = Field(description="A complete section of this type.")
    walls: list[str] = Field(description="The example's wall names, for `adiabatic`.")


class ShapeCatalogue(Output):
    """Every type of section."""

    shapes: list[ShapeType] = Field(description="One entry for each type.")
    units: list[str] = Field(description="The values of `section.unit`; `µm` is read as `um`.")


@cache
def shape_catalogue() -> ShapeCatalogue:
    """Describe every shape. The examples are built under the default limits, which they meet."""
    with using_limits(Limits()):
        shapes = [_describe(name, shape) for name, shape in SHAPES.items()]
    return ShapeCatalogue(shapes=shapes, units=list(METRES))


def _describe(name: str, shape: type[Shape]) -> ShapeType:
    schema = shape.model_json_schema(schema_generator=PlainSchemas)
    example = schema["examples"][0]
    return ShapeType(
        type=name,
        description=inspect.getdoc(shape) or "",
        sizes={
            size: _inlined(described, schema.get("$defs", {}))
            for size, described in schema["properties"].items()
            if size not in Shape.model_fields
        },
        required=schema["required"],
        example=example,
        walls=shape.model_validate(example).build().walls,
    )


def _inlined(node: Any, definitions: dict[str, Any]) -> Any:
    """Return a part of a JSON Schema with each `$ref` replaced by the definition that it names."""
    if isinstance(node, list):
        return [_inlined(item, definitions) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return _inlined(definitions[node["$ref"].rpartition("/")[2]], definitions)
    return {key: _inlined(value, definitions) for key, value in node.items()}
