"""Rewords the refusal of a request that was typed as flags, so that it names the flags."""

import re
from itertools import takewhile
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.field_paths import FieldPath, parse_path, path_text
from ductwise.base.validation import invalid_request
from ductwise.service.cli.flags import Flag

# A message may mention fields in its prose, where many of their names are also ordinary words. A
# name is sure to be meant if it heads the message, has an underscore, or is listed before a flag.
_HEADING_OR_UNDERSCORED = re.compile(r"^[a-z_.]+(?=:)|(?<![\w.'-])[a-z]+(?:_[a-z]+)+(?![\w'])")
_LISTED_BEFORE_FLAG = re.compile(r"(?<= )[a-z]+(?=(,| and) --)")


def in_terms_of_flags(flags: list[Flag], error: InputError) -> InputError:
    """Return the error with flags in place of fields: "--length is required"."""
    options: dict[FieldPath, str] = {flag.path: flag.option for flag in flags}

    def as_option(name: re.Match[str]) -> str:
        return options.get(parse_path(name[0]), name[0])

    detail = error.detail
    for fault in error.extra.get("errors", []):
        original = f"{fault['field'] or 'request'}: {fault['message']}"
        detail = detail.replace(original, _reworded(fault, options), 1)
    detail = _HEADING_OR_UNDERSCORED.sub(as_option, detail)
    detail = _LISTED_BEFORE_FLAG.sub(as_option, detail)
    return InputError(error.code, detail, error.where)


def _reworded(fault: dict[str, str], options: dict[FieldPath, str]) -> str:
    """Return one of a refusal's `errors` as a clause that names the flag at fault."""
    path = parse_path(fault["field"])
    if not path:
        return fault["message"]
    # A flag sets a whole list, and the rest of the path is the place in it, as in `--points[2].x`.
    field = tuple(takewhile(lambda step: isinstance(step, str), path))
    name = options[field] + path_text(path[len(field) :]) if field in options else fault["field"]
    if fault == _fault_of_missing_field(path):
        return f"{name} is required"
    return f"{name}: {fault['message']}"


def _fault_of_missing_field(path: FieldPath) -> dict[str, str]:
    """Return the entry that validation puts in a refusal's `errors` if this field is missing."""
    missing: Any = {"type": "missing", "loc": (path_text(path),), "msg": ""}
    (fault,) = invalid_request([missing]).extra["errors"]
    return fault
