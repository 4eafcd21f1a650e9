"""Validation errors that name the fields at fault."""

from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError
from pydantic_core.core_schema import ErrorType

from ductwise.base.errors import InputError
from ductwise.base.field_paths import path_text
from ductwise.base.limits import SMALLEST

ModelT = TypeVar("ModelT", bound=BaseModel)

# A refusal lists this many errors as data, and spells out this many in its sentence.
ERRORS_LISTED = 20
ERRORS_IN_DETAIL = 3


class InvalidFields(InputError, ValidationError):
    """What a request's or a shape's constructor raises: Pydantic's error, and ours as well."""

    @classmethod
    def of(cls, invalid: ValidationError) -> "InvalidFields":
        """Return the same errors as an exception that is an InputError too."""
        errors: list[Any] = invalid.errors(include_url=False)
        for error in errors:
            # Pydantic rebuilds only its own error types from their names.
            if error["type"] not in get_args(ErrorType):
                error["type"] = PydanticCustomError(error["type"], error["msg"])
        return cls.from_exception_data(invalid.title, errors)

    def __init__(self, *_: object) -> None:
        """Fill in InputError's members from the errors, which Pydantic has stored by now."""
        refusal = invalid_request(self.errors())
        self.code = refusal.code
        self.detail = refusal.detail
        self.where = refusal.where
        self.extra = refusal.extra


def parse(model: type[ModelT], fields: Any) -> ModelT:
    """Validate a request, or raise an InputError that names the fields at fault."""
    try:
        return model.model_validate(fields)
    except ValidationError as invalid:
        raise invalid_request(invalid.errors(include_url=False, include_input=False)) from None


def invalid_request(errors: list[ErrorDetails]) -> InputError:
    """Turn Pydantic's errors into one InputError, which names each field and what is wrong."""
    problems = [
        {"field": _field_path(error["loc"]), "message": _reason(error)}
        for error in errors[:ERRORS_LISTED]
    ]
    detail = "; ".join(
        f"{problem['field'] or 'request'}: {problem['message']}"
        for problem in problems[:ERRORS_IN_DETAIL]
    )
    if len(errors) > ERRORS_IN_DETAIL:
        detail += f" (and {len(errors) - ERRORS_IN_DETAIL} more)"
    return InputError("invalid_request", f"{detail}.", extra={"errors": problems})


def _field_path(location: tuple[int | str, ...]) -> str:
    """Write the location of a Pydantic error as a path, such as `section.points[2].x`."""
    steps = []
    for previous, step in zip(("", *location), location, strict=False):
        # Pydantic also lists which member of a union it tried, which is no part of the request.
        is_shape_type = previous == "section"
        is_point_form = isinstance(previous, int) and step in ("list", "vertex")
        if not (is_shape_type or is_point_form):
            steps.append(step)
    return path_text(tuple(steps))


def _reason(error: ErrorDetails) -> str:
    """Say what is wrong with a field, in plainer words than Pydantic's where we have them."""
    reasons = {
        "extra_forbidden": "unknown field; check its spelling",
        "missing": "this field is required",
        "union_tag_not_found": "needs a `type`",
    }
    context = error.get("ctx", {})
    if error["type"] == "greater_than_equal" and context["ge"] == SMALLEST:
        return f"should be greater than 0 (at least {SMALLEST:g})"
    if error["type"] == "greater_than_equal":
        return f"should be at least {context['ge']:g}"
    if error["type"] == "less_than_equal":
        return f"should be at most {context['le']:g}"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    return reasons.get(error["type"], message[:500])
