"""The options for reading a drawing: in JSON, in Python, or as the text of a query or a flag."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input, NotBoolean, Number, Positive
from ductwise.base.json_input import read_json
from ductwise.base.units import Unit
from ductwise.tables.options import TableOptions

MAX_PICKS = 100
# A normal whose components are all smaller than this gives no direction.
_SHORTEST_NORMAL = 1e-30
_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_PLANE_FORMS = "should be x, y or z, or as z=12.5, or an origin and a normal: 0,0,5,0,0,1"


class Plane(Input):
    """A plane through a solid, in the file's coordinates."""

    origin: tuple[Number, Number, Number] | None = Field(
        default=None, description="A point of the plane; by default the solid's middle."
    )
    normal: tuple[Number, Number, Number] = Field(description="Its normal, of any length.")

    @model_validator(mode="after")
    def _has_a_direction(self) -> "Plane":
        if max(map(abs, self.normal)) < _SHORTEST_NORMAL:
            raise ValueError("the normal must not be zero")
        return self


def _words(text: str) -> list[str]:
    """Split text at blanks, commas, semicolons and brackets."""
    return re.findall(r"[^\s,;\[\]()]+", text)


def _flat_coordinates(value: Any) -> Any:
    """Turn points that are given as pairs, as an array or as text into one list x, y, x, y, …"""
    if hasattr(value, "tolist"):
        value = value.tolist()
    flat: list[Any] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, str):
            flat += _words(item)
        elif isinstance(item, list | tuple):
            flat += item
        else:
            flat.append(item)
    if not flat or len(flat) % 2:
        raise ValueError("should be a point x, y, with decimal points")
    return flat


def _plane_from_text(value: Any) -> Any:
    """Turn JSON, "z", "z=12.5" or six numbers into the fields of a `Plane`."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("{"):
        try:
            return read_json(value)
        except InputError:
            raise ValueError(_PLANE_FORMS) from None
    axis, _, height = (part.strip() for part in value.lower().partition("="))
    if axis in _AXES:
        origin = [height if component else 0 for component in _AXES[axis]] if height else None
        return {"origin": origin, "normal": _AXES[axis]}
    words = _words(value)
    if len(words) != 6:
        raise ValueError(_PLANE_FORMS)
    return {"origin": words[:3], "normal": words[3:]}


class DrawingOptions(TableOptions):
    """What to take from a drawing."""

    unit: Unit | None = Field(
        default=None, description="Unit of the coordinates, over the file's own."
    )
    layer: str | None = Field(
        default=None, description="Read only this layer, or several with commas."
    )
    region: Annotated[int, Field(ge=0), NotBoolean] | None = Field(
        default=None, description="Which of several regions: its index, the largest being 0."
    )
    inside: (
        Annotated[list[Number], Field(max_length=2 * MAX_PICKS), BeforeValidator(_flat_coordinates)]
        | None
    ) = Field(
        default=None,
        description="A point x, y in the drawing's coordinates: the fluid is the enclosed area "
        "round it. Several points join areas that adjoin.",
    )
    scale: Positive | None = Field(
        default=None,
        description="Multiplies the coordinates: 0.1 for a 10:1 view. The other options stay in "
        "the drawing's coordinates.",
    )
    groove: bool = Field(
        default=False,
        description="The points are a trace across a groove: level it by its lands, crop it to "
        "the groove, and close it with a wall named `lid`.",
    )
    plane: Annotated[Plane, BeforeValidator(_plane_from_text)] | None = Field(
        default=None,
        description="Where a solid is cut: `z` across its middle, `z=12.5`, or an origin and a "
        "normal. By default, across the middle of the axis along which it is extruded.",
    )

    @model_validator(mode="after")
    def _one_way_to_choose(self) -> "DrawingOptions":
        if self.inside and self.region is not None:
            raise ValueError("give `inside` or `region`, not both")
        return self
