"""What the requests and answers of all analyses share."""

from typing import Annotated, Any, TypeVar

import numpy as np
import shapely
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from geometry.errors import InputError, Notice
from geometry.fields import Input
from geometry.section import Section
from geometry.shapes import SHAPES, AnyShape


class Output(BaseModel):
    """An answer, or part of one."""

    model_config = ConfigDict(
        frozen=True, defer_build=True, json_schema_serialization_defaults_required=True
    )


def _plain_section(section: Any) -> Any:
    """Shapely polygons and NumPy arrays of points become plain lists."""
    if isinstance(section, shapely.Geometry):
        if isinstance(section, shapely.MultiPolygon) and len(section.geoms) == 1:
            section = section.geoms[0]
        if not isinstance(section, shapely.Polygon) or section.is_empty:
            raise ValueError(f"should be one polygon, not a {section.geom_type} or an empty one")
        points, *holes = map(shapely.get_coordinates, shapely.get_rings(section))
        section = {"type": "polygon", "points": points, "holes": holes}
    if isinstance(section, dict) and section.get("type") == "polygon":
        return {key: listed(value) for key, value in section.items()}
    return section


def listed(value: Any) -> Any:
    """NumPy arrays as lists; anything else as it is."""
    if isinstance(value, list | tuple) and value and isinstance(value[0], np.ndarray):
        return [item.tolist() if isinstance(item, np.ndarray) else item for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


SectionField = Annotated[AnyShape, Field(discriminator="type"), BeforeValidator(_plain_section)]


class SectionRequest(Input):
    """A request about one cross-section."""

    section: SectionField = Field(
        description="The cross-section. `GET /v1/shapes` lists the types, sizes and wall names."
    )


class HeatedSectionRequest(SectionRequest):
    adiabatic: list[str] = Field(
        default=[],
        fail_fast=True,
        description="Names of the unheated walls; they still hold the fluid by friction.",
    )


def heated_walls(section: Section, adiabatic: list[str], notices: list[Notice]) -> list[str]:
    """The walls that are not adiabatic; at least one."""
    if not adiabatic:
        return section.walls
    unheated = set(adiabatic)
    if unknown := unheated.difference(section.wall_names):
        walls = ", ".join(section.walls[:12]) + (", …" if len(section.walls) > 12 else "")
        detail = f"adiabatic: the section has no wall {min(unknown)[:80]!r}. Its walls are {walls}."
        raise InputError("unknown_wall", detail)
    if empty := unheated.difference(section.walls):
        message = f"Wall {min(empty)!r} has no length, so making it adiabatic changes nothing."
        notices.append(Notice(code="empty_wall", message=message))
    heated = [wall for wall in section.walls if wall not in unheated]
    if not heated:
        raise InputError("no_heated_wall", "Every wall is adiabatic. Leave at least one heated.")
    return heated


Model = TypeVar("Model", bound=BaseModel)


def parse(model: type[Model], fields: Any) -> Model:
    """Validate a request, or raise an InputError that names the fields at fault."""
    try:
        return model.model_validate(fields)
    except ValidationError as invalid:
        raise invalid_request(invalid.errors(include_url=False, include_input=False)) from None


def invalid_request(errors: list[ErrorDetails]) -> InputError:
    problems = [{"field": _path(error["loc"]), "message": _reason(error)} for error in errors[:20]]
    detail = "; ".join(f"{p['field'] or 'request'}: {p['message']}" for p in problems[:3])
    more = f" (and {len(errors) - 3} more)" if len(errors) > 3 else ""
    return InputError("invalid_request", f"{detail}{more}.", extra={"errors": problems})


def _path(location: tuple[int | str, ...]) -> str:
    # Pydantic also lists which member of a union it tried, which is no part of the user's request.
    steps = [
        step
        for before, step in zip(("", *location), location, strict=False)
        if not (before == "section" and step in SHAPES)
        and not (isinstance(before, int) and step in ("list", "vertex"))
    ]
    return "".join(f"[{s}]" if isinstance(s, int) else f".{s[:80]}" for s in steps).lstrip(".")


def _reason(error: ErrorDetails) -> str:
    reasons = {
        "extra_forbidden": "unknown field; check its spelling",
        "missing": "this field is required",
        "union_tag_not_found": "needs a `type`",
    }
    context = error.get("ctx", {})
    if error["type"] == "greater_than_equal" and context["ge"] == 1e-30:
        return "should be greater than 0 (at least 1e-30)"
    if error["type"] in ("greater_than_equal", "less_than_equal"):
        side, bound = ("least", context["ge"]) if "ge" in context else ("most", context["le"])
        return f"should be at {side} {bound:g}"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    return reasons.get(error["type"], message[:500])
