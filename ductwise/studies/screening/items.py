"""An item: one request of a screening, whatever it was read from."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from pydantic import BaseModel

from ductwise.analyses import DEFAULT_ANALYSIS
from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.sections.request import SectionRequest
from ductwise.studies.screening.row_errors import row_error

MAX_ID_LENGTH = 1000
# Of these parts of a request, a row may give some fields and leave the others to the defaults.
_MERGED_PARTS = frozenset(("solid", "footprint", "source", "fluid"))


class Item(NamedTuple):
    """One request of a screening, with what is known about its origin.

    All fields are plain JSON, and jobs store them under these names. A user's JSON can set only
    `request` and `id`, so it can never name a file to be opened.
    """

    request: dict[str, Any]
    """The fields of the analysis's request. They have not been validated yet."""
    id: str | int | float | None = None
    drawing: dict[str, Any] | None = None
    """The keywords of `read_section`, and `default_unit`, if the section comes from a file."""
    problem: dict[str, Any] | None = None
    """The `error` of its row, if the item could not even be read."""
    notes: dict[str, Any] | None = None
    """Further cells for the flat row, such as the user's own columns or a file's name."""
    swept: dict[str, Any] | None = None
    """In a sweep, the item's value of each swept field, by path."""
    analysis: str | None = None
    """The name of the analysis. None stands for `solve`."""
    notices: list[dict[str, Any]] | None = None
    """The warnings that arose in reading the item's table."""

    def refused(self, error: InputError) -> "Item":
        """Return the item marked with the error that its row is to show."""
        return self._replace(problem=row_error(error))

    def of_analysis(self, name: str) -> "Item":
        """Return the item as a request for the named analysis."""
        return self if name == DEFAULT_ANALYSIS else self._replace(analysis=name)

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Item":
        """Return the item with the defaults in place of the fields that it lacks.

        `defaults` holds fields of a request, and may hold the section's `unit` and `type`.
        """
        shared = dict(defaults)
        shape = {name: shared.pop(name) for name in ("type", "unit") if name in shared}
        request = {**shared, **self.request}
        for name in _MERGED_PARTS.intersection(shared):
            if isinstance(shared[name], dict) and isinstance(request[name], dict):
                request[name] = {**shared[name], **request[name]}
        if self.drawing:
            unit = {"default_unit": shape["unit"]} if "unit" in shape else {}
            return self._replace(request=request, drawing=unit | self.drawing)
        if "type" in shape and "section" not in request:
            # With a type for all items, an item may consist of the section's sizes alone.
            sizes = [name for name in self.request if name not in shared]
            request["section"] = {name: request.pop(name) for name in sizes}
        if shape and isinstance(request.get("section"), dict):
            request["section"] = shape | request["section"]
        return self._replace(request=request)


def item_of(value: Any) -> Item:
    """Return the item for a JSON value: a request or a bare section, with an optional `id`."""
    if not isinstance(value, dict):
        detail = 'An item is an object, such as {"id": "a", "section": {…}}.'
        return Item({}).refused(InputError("invalid_request", detail))
    request = dict(value)
    name = request.pop("id", None)
    if "type" in request and "section" not in request:
        request = {"section": request}
    if not _is_valid_id(name):
        detail = f"id: should be a number, or text of at most {MAX_ID_LENGTH} characters."
        return Item(request).refused(InputError("invalid_request", detail))
    return Item(request, name)


def _is_valid_id(name: Any) -> bool:
    if isinstance(name, float):
        return math.isfinite(name)
    if isinstance(name, str):
        return len(name) <= MAX_ID_LENGTH
    return name is None or type(name) is int


def as_plain_json(value: Any) -> Any:
    """Convert what a Python caller may pass, such as models and arrays, to JSON's own types."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, shapely.Geometry):
        section = parse(SectionRequest, {"section": value}).section
        return section.model_dump(mode="json", exclude={"unit"})
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_plain_json(member) for key, member in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [as_plain_json(member) for member in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError("invalid_request", f"A request cannot hold a {type(value).__name__}.")


def item_of_object(value: Any) -> Item:
    """Return the item for any object that a Python caller passes. It may be a refused one."""
    try:
        return item_of(as_plain_json(value))
    except InputError as error:
        name = value.get("id") if isinstance(value, Mapping) else None
        return Item({}, name if _is_valid_id(name) else None).refused(error)
