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

from ductwise.base.validation import ModelT, invalid_request, parse
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.geometry.shape import Shape
from ductwise.pictures.report import Report
from ductwise.sections.importing import ImportResult, read_section
from ductwise.sections.request import SectionRequest

FieldValues: TypeAlias = Mapping[str, Any]
"""A part of a request, given as a plain dict in place of its model."""
FilePath: TypeAlias = str | os.PathLike[str]
SectionLike: TypeAlias = (
    Shape | FieldValues | shapely.Polygon | shapely.MultiPolygon | FilePath | ImportResult
)
WallNames: TypeAlias = str | Sequence[str]

Arguments = ParamSpec("Arguments")
ReportT = TypeVar("ReportT", bound=Report)


def checked_keywords(function: Callable[Arguments, ReportT]) -> Callable[Arguments, ReportT]:
    """Make a function raise InputError for an unknown keyword, as a request does for a field."""
    known = frozenset(inspect.signature(function).parameters)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> ReportT:
        unknown = [name for name in keywords if name not in known]
        if unknown:
            # This imitates Pydantic's error for an extra field, to give the same message.
            error: Any = {"type": "extra_forbidden", "msg": ""}
            raise invalid_request([error | {"loc": (name,)} for name in unknown])
        return function(*arguments, **keywords)

    return call


def analysis(function: Callable[Arguments, ReportT]) -> Callable[Arguments, ReportT]:
    """Turn a function of a section and keywords into a public analysis.

    Its first argument may then also be the path of a drawing, an imported drawing, or a whole
    request, whose fields the keywords override. Unknown keywords raise InputError. The answer
    lists the drawing's warnings, and then all that arise while the function runs.
    """
    checked: Callable[..., ReportT] = checked_keywords(function)

    @wraps(function)
    def call(section: Any = None, *arguments: Any, **keywords: Any) -> ReportT:
        if isinstance(section, SectionRequest):
            request_values = {name: getattr(section, name) for name in section.model_fields_set}
            keywords = request_values | keywords
            section = keywords.pop("section")
        if isinstance(section, str | os.PathLike):
            section = read_section(section)
        if isinstance(section, ImportResult):
            pass_on(section.warnings)
            section = section.section
        return checked(section, *arguments, **keywords)

    return reports_warnings(call)


def request_from(model: type[ModelT], arguments: Mapping[str, Any]) -> ModelT:
    """Validate the arguments of a function, given as its `locals()`, as a request.

    A required field whose argument is None is reported as missing.
    """
    fields = model.model_fields
    given = {
        name: arguments[name]
        for name, field in fields.items()
        if arguments[name] is not None or not field.is_required()
    }
    return parse(model, given)
