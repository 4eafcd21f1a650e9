"""What all requests about one cross-section share."""

from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import BeforeValidator, Field

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input
from ductwise.base.warnings import warn
from ductwise.geometry.section import Section
from ductwise.geometry.shape import check_counts
from ductwise.geometry.shapes import AnyShape

# A message lists at most this many walls.
WALLS_LISTED = 12


def _plain_section(section: Any) -> Any:
    """Turn a Shapely polygon, or NumPy arrays of points, into the plain lists of a request."""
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
    """Turn a NumPy array, or a list of arrays, into lists. Return anything else as it is."""
    if isinstance(value, list | tuple) and value and isinstance(value[0], np.ndarray):
        return [item.tolist() if isinstance(item, np.ndarray) else item for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


SectionField = Annotated[AnyShape, Field(discriminator="type"), BeforeValidator(_plain_section)]


class SectionRequest(Input):
    """A request about one cross-section."""

    section: SectionField = Field(
        description="The cross-section. `GET /v1/shapes` lists the types, sizes and wall names."
    )


def _one_or_several(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


class HeatedSectionRequest(SectionRequest):
    """A request about one cross-section, of which some walls may be unheated."""

    adiabatic: Annotated[list[str], Field(fail_fast=True), BeforeValidator(_one_or_several)] = (
        Field(
            default=[],
            description="Names of the unheated walls; they still hold the fluid by friction.",
        )
    )


def heated_walls(section: Section, adiabatic: list[str]) -> list[str]:
    """Return the names of the walls that are not adiabatic.

    An unknown name is refused, and so is a section that is left with no heated wall.
    """
    if not adiabatic:
        return section.walls
    unheated = set(adiabatic)
    unknown = unheated.difference(section.wall_names)
    if unknown:
        walls = ", ".join(section.walls[:WALLS_LISTED])
        if len(section.walls) > WALLS_LISTED:
            walls += ", …"
        detail = f"adiabatic: the section has no wall {min(unknown)[:80]!r}. Its walls are {walls}."
        raise InputError("unknown_wall", detail)
    # `wall_names` also holds the walls of no length, which `walls` leaves out.
    empty = unheated.difference(section.walls)
    if empty:
        message = f"Wall {min(empty)!r} has no length, so making it adiabatic changes nothing."
        warn("empty_wall", message)
    heated = [wall for wall in section.walls if wall not in unheated]
    if not heated:
        raise InputError("no_heated_wall", "Every wall is adiabatic. Leave at least one heated.")
    return heated


def request_fields(value: Any) -> dict[str, Any]:
    """Return parsed JSON as the fields of a request, after checks that precede validation."""
    if not isinstance(value, dict):
        raise InputError("invalid_request", 'A request is an object, such as {"section": {…}}.')
    if "section" not in value:
        problems = [{"field": "section", "message": "this field is required"}]
        detail = "section: this field is required."
        raise InputError("invalid_request", detail, extra={"errors": problems})
    if isinstance(value["section"], dict):
        _check_outline_size(value["section"])
    return value


def _check_outline_size(section: dict[str, Any]) -> None:
    """Refuse too many points or holes at once, since validating them all would take long."""
    holes = section.get("holes", [])
    if not isinstance(holes, list):
        return
    rings = [ring for ring in (section.get("points"), *holes) if isinstance(ring, list)]
    # A last point that repeats the first one is no vertex of its own.
    closed_rings = [ring for ring in rings if len(ring) > 1 and ring[0] == ring[-1]]
    check_counts(sum(map(len, rings)) - len(closed_rings), len(holes))


def estimate_fields(request: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a solve request for use in an estimate, which has no tolerance.

    Other options stay, so that the estimate refuses physics that its models would leave out.
    """
    return {field: value for field, value in request.items() if field != "tolerance"}
