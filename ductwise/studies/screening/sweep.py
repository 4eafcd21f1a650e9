"""A parameter sweep: every combination of some numbers of a request, made one at a time."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, model_validator

from ductwise.analyses import DEFAULT_ANALYSIS
from ductwise.base.errors import InputError
from ductwise.base.field_paths import FieldPath, is_within, parse_path, path_text, with_value
from ductwise.base.inputs import Input, NotBoolean, Number
from ductwise.base.limits import SMALLEST
from ductwise.base.validation import parse
from ductwise.sections.request import request_fields
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.request import MAX_BATCH

MAX_AXES = 64
# A larger number of items is not written out in a message.
LARGEST_SHOWN_TOTAL = 1e15
# These fields are lists by nature, nested to this depth. A list of swept values stands one level
# deeper, where one of their numbers would.
_LIST_DEPTH = {
    "points": 2,
    "holes": 3,
    "controls": 2,
    "weights": 1,
    "inside": 1,
    "pump_curve": 2,
    "x_star": 1,
    "sources": 1,
}


class SweepRange(Input):
    """Evenly spaced values, both ends included."""

    start: Number = Field(alias="from", description="The first value.")
    to: Number = Field(description="The last value.")
    count: Annotated[int, Field(ge=1), NotBoolean] = Field(description="Number of values.")
    spacing: Literal["linear", "log"] = Field(
        default="linear", description="Equal steps, or ratios."
    )

    @model_validator(mode="after")
    def _check_positive_for_log(self) -> "SweepRange":
        if self.spacing == "log" and min(self.start, self.to) < SMALLEST:
            raise ValueError("log spacing needs positive ends")
        return self

    def __getitem__(self, index: int) -> float:
        if index == 0:
            return self.start
        if index == self.count - 1:
            return self.to
        share = index / (self.count - 1)
        if self.spacing == "log":
            value = self.start * (self.to / self.start) ** share
        else:
            value = self.start * (1 - share) + self.to * share
        # Without the last bit's noise, 0.3 is 0.3 and a whole number is whole.
        return float(f"{value:.15g}")


class _SweepAxis(NamedTuple):
    """One swept field, and the values that it takes."""

    path: FieldPath
    values: list[Any] | SweepRange
    length: int


class Sweep:
    """The items of a sweep in the order of nested loops, with the last axis changing fastest."""

    def __init__(self, template: dict[str, Any]) -> None:
        """The template is a request with swept fields, and its `analysis` if not `solve`."""
        self.template = template
        self._request = dict(template)
        self._analysis = self._request.pop("analysis", None)
        self.axes = list(_axes_within(self._request, path=(), list_depth=0))
        if len(self.axes) > MAX_AXES:
            raise InputError("invalid_sweep", f"A sweep can vary at most {MAX_AXES} numbers.")
        self.total = math.prod(axis.length for axis in self.axes)

    def __getitem__(self, position: int) -> Item:
        request = self._request
        swept = {}
        for axis in reversed(self.axes):
            position, index = divmod(position, axis.length)
            value = axis.values[index]
            request = with_value(request, axis.path, value)
            swept[path_text(axis.path)] = value
        return Item(request, swept=dict(reversed(swept.items())), analysis=self._analysis)

    def __iter__(self) -> Iterator[Item]:
        return map(self.__getitem__, range(self.total))


def checked_sweep(template: Any, limit: int, analysis: str = DEFAULT_ANALYSIS) -> Sweep:
    """Return a template's sweep, unless it has over `limit` items or a fault in all of them."""
    if "analysis" in request_fields(template):
        raise InputError("invalid_sweep", "`analysis` stands beside the sweep, not in it.")
    sweep = Sweep(template if analysis == DEFAULT_ANALYSIS else {**template, "analysis": analysis})
    if sweep.total > limit:
        size = f"{sweep.total:,}" if sweep.total < LARGEST_SHOWN_TOTAL else "over 1e15"
        raise too_many_items(size, limit)
    try:
        parse(analysis_named(analysis).request, sweep[0].request)
    except InputError as error:
        faulty_paths = [parse_path(fault["field"]) for fault in error.extra["errors"]]
        if not all(_may_differ_between_items(path, sweep) for path in faulty_paths):
            raise InputError(error.code, f"sweep: {error}", extra=error.extra) from None
    return sweep


def _may_differ_between_items(faulty_path: FieldPath, sweep: Sweep) -> bool:
    """Return whether a field that is at fault in the first item may be valid in another.

    That is so if the field or a part of it is swept, or if the section's type is.
    """
    return any(
        is_within(axis.path, faulty_path) or axis.path == ("section", "type") for axis in sweep.axes
    )


def too_many_items(size: str, limit: int) -> InputError:
    """Return the refusal of a batch or a job. `size` is its number of items, in words or digits."""
    cure = "Send it to /v1/jobs" if limit <= MAX_BATCH else "Split it"
    return InputError("too_many_items", f"That is {size} sections; the limit is {limit:,}. {cure}.")


def _axes_within(value: Any, path: FieldPath, list_depth: int) -> Iterator[_SweepAxis]:
    """Yield the axes in the template's `value` at `path`.

    `list_depth` is the number of levels of lists that belong to the field itself.
    """
    if isinstance(value, dict):
        yield from _axes_within_object(value, path)
    elif not isinstance(value, list):
        return
    elif list_depth > 0:
        for index, member in enumerate(value):
            yield from _axes_within(member, (*path, index), list_depth - 1)
    elif path == ("adiabatic",):
        # A list of wall names is one value. Only a list of such lists is swept.
        if value and all(isinstance(member, list) for member in value):
            yield _SweepAxis(path, value, len(value))
    elif value:
        yield _SweepAxis(path, value, len(value))
    else:
        raise InputError("invalid_sweep", f"sweep.{path_text(path)}: the list is empty.")


def _axes_within_object(fields: dict[str, Any], path: FieldPath) -> Iterator[_SweepAxis]:
    """Yield the one axis of an object that is a range, or else the axes in its fields."""
    if path == ("fluid",) and any("temperature" in name for name in fields):
        # This fluid is a table of properties against temperature, so its lists are not swept.
        return
    # The request itself is never a range, although it may have a `count` of channels.
    if path and not {"from", "to", "count"}.isdisjoint(fields):
        try:
            values = parse(SweepRange, fields)
        except InputError as error:
            raise InputError("invalid_sweep", f"sweep.{path_text(path)}: {error}") from None
        yield _SweepAxis(path, values, values.count)
        return
    for name, member in fields.items():
        member_path = (*path, name)
        # The request's own `points` is a number of stations along the channel, not an outline.
        list_depth = 0 if member_path == ("points",) else _LIST_DEPTH.get(name, 0)
        yield from _axes_within(member, member_path, list_depth)
