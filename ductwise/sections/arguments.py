"""From the arguments of a Python call to a request.

Only these functions open a file that a request names. What arrives from other people is validated
by its request model first, which takes no path.
"""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import shapely

from ductwise.base.validation import Model, invalid_request, parse
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.geometry.shape import Shape
from ductwise.pictures.report import Report
from ductwise.sections.importing import ImportResult, read_section
from ductwise.sections.request import SectionRequest

FieldValues: TypeAlias = Mapping[str, Any]
FilePath: TypeAlias = str | os.PathLike[str]
SectionLike: TypeAlias = (
    Shape | FieldValues | shapely.Polygon | shapely.MultiPolygon | FilePath | ImportResult
)
WallNames: TypeAlias = str | Sequence[str]

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound=Report)


def checked_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """An unknown keyword is bad input, as it is in a request, and raises InputError."""
    known = frozenset(inspect.signature(function).parameters)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Result:
        if unknown := [name for name in keywords if name not in known]:
            error: Any = {"type": "extra_forbidden", "msg": ""}
            raise invalid_request([error | {"loc": (name,)} for name in unknown])
        return function(*arguments, **keywords)

    return call


def analysis(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Lets `section` be a drawing, whose warnings join the answer's, or a whole request."""
    checked: Callable[..., Result] = checked_keywords(function)

    @wraps(function)
    def call(section: Any = None, *arguments: Any, **keywords: Any) -> Result:
        if isinstance(section, SectionRequest):
            keywords = {
                name: getattr(section, name) for name in section.model_fields_set
            } | keywords
            section = keywords.pop("section")
        if isinstance(section, str | os.PathLike):
            section = read_section(section)
        if isinstance(section, ImportResult):
            pass_on(section.warnings)
            section = section.section
        return checked(section, *arguments, **keywords)

    return reports_warnings(call)


def request_from(model: type[Model], arguments: Mapping[str, Any]) -> Model:
    """The request for a function's `locals()`; None stands for a required field that is missing."""
    fields = model.model_fields
    given = {
        name: arguments[name]
        for name, field in fields.items()
        if arguments[name] is not None or not field.is_required()
    }
    return parse(model, given)
