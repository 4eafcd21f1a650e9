"""Makes a flag for each field of a request, from the request's JSON Schema."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from ductwise.base.errors import InputError
from ductwise.base.field_paths import with_value
from ductwise.base.json_input import read_json
from ductwise.service.cli.quantities import (
    SIZE,
    dimension_in_description,
    flag_quantity,
    unit_after_number,
    unit_of_sizes,
)

# A field of these parts has a flag without the part's name, such as `--width`, unless the request
# itself has a field of the same name.
UNPREFIXED_PARTS = ("section", "slip")
# These lists may also be given as the path of a table.
TABLE_FIELDS = ("runs", "pump_curve")
# The command's first argument gives these fields, so they have no flag.
_WITHOUT_FLAG = (("section",), ("section", "type"))

_JsonSchema = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Flag:
    """The flag for a field of a request, or for a field of one of its parts."""

    path: tuple[str, ...]
    kinds: frozenset[str]
    """The JSON types that the field takes. "number" includes integers."""
    member_kinds: frozenset[str]
    """The JSON types of its members, if the field is a list or a mapping."""
    help: str
    dimension: str | None
    """The dimension, such as "length", of a number that may be typed with a unit."""
    is_prefixed: bool = True
    """Whether the flag's name starts with that of its part, as in `--solid-fin`."""

    @property
    def is_in_part(self) -> bool:
        return len(self.path) > 1

    @property
    def name(self) -> str:
        """The name of the command's parameter, such as `solid_fin`."""
        return "_".join(self.path) if self.is_prefixed else self.path[-1]

    @property
    def option(self) -> str:
        """The flag as it is typed, such as `--solid-fin`."""
        return f"--{self.name.replace('_', '-')}"

    @property
    def takes_plain_list(self) -> bool:
        """Whether the flag takes numbers or words with commas between them."""
        return "array" in self.kinds and self.member_kinds <= {"string", "number"}

    @property
    def takes_named_numbers(self) -> bool:
        """Whether the flag takes pairs such as `width=2um,height=1um`."""
        return self.kinds == {"object"} and self.member_kinds == {"number"}

    @property
    def metavar(self) -> str:
        """The placeholder for the flag's value in the help."""
        if self.takes_named_numbers:
            return "NAME=NUMBER,…"
        if self.takes_plain_list:
            return "A,B,…"
        if "array" in self.kinds:
            return "FILE|JSON" if self.name in TABLE_FIELDS else "JSON"
        if "string" in self.kinds:
            return "TEXT"
        return "NUMBER" if "number" in self.kinds else "JSON"

    def value(self, text: str, section_unit: str) -> Any:
        """Return the field's value for typed text. Sizes are converted to the `section_unit`.

        Text that is not understood stays as it is, for validation to refuse.
        """
        if text.lstrip().startswith(("[", "{")):
            return self._json(text)
        parts = [part.strip() for part in text.split(",") if part.strip()]
        if self.takes_named_numbers and all("=" in part for part in parts):
            return dict(self._named_number(part, section_unit) for part in parts)
        if self.takes_plain_list and ("," in text or "number" not in self.kinds):
            return list(map(_number_or_text, parts)) if "number" in self.member_kinds else parts
        return self._number(text, section_unit, self.dimension) if "number" in self.kinds else text

    def _json(self, text: str) -> Any:
        try:
            return read_json(text)
        except InputError as error:
            raise InputError(error.code, f"{self.option}: {error.detail}") from None

    def _named_number(self, pair: str, section_unit: str) -> tuple[str, Any]:
        name, _, text = pair.rpartition("=")
        name = name.strip()
        # The names are those of a shape's sizes, among which there may be an angle.
        dimension = "angle" if self.dimension and name.endswith("angle") else self.dimension
        return name, self._number(text, section_unit, dimension)

    def _number(self, text: str, section_unit: str, dimension: str | None) -> Any:
        if dimension and unit_after_number(text):
            return flag_quantity(self.option, text, dimension, section_unit)
        return _number_or_text(text)


def _number_or_text(text: str) -> int | float | str:
    for number_type in (int, float):
        with contextlib.suppress(ValueError):
            return number_type(text)
    return text


def flags_of(model: type[BaseModel]) -> list[Flag]:
    """Return a flag for each field of a request model, and for each field of its parts."""
    schema = model.model_json_schema()
    flags = []
    for flag in _flags_of_object([schema], (), schema.get("$defs", {})):
        drops_prefix = flag.path[0] in UNPREFIXED_PARTS and flag.path[-1] not in model.model_fields
        flags.append(replace(flag, is_prefixed=not drops_prefix))
    return flags


def _flags_of_object(
    forms: list[_JsonSchema], path: tuple[str, ...], definitions: dict[str, _JsonSchema]
) -> Iterator[Flag]:
    """Yield the flags of the request, or of its part at `path`.

    `forms` are the schemas that the object can have, such as one for each shape. A field that
    several of them share gets one flag.
    """
    names = dict.fromkeys(name for form in forms for name in form.get("properties", {}))
    for name in names:
        owners = [form for form in forms if name in form.get("properties", {})]
        fields = [owner["properties"][name] for owner in owners]
        alternatives = [one for field in fields for one in _alternatives(field, definitions)]
        field_path = (*path, name)
        if field_path not in _WITHOUT_FLAG:
            description = fields[0].get("description", "")
            yield Flag(
                path=field_path,
                kinds=_json_types(alternatives),
                member_kinds=_json_types(_member_schemas(alternatives, definitions)),
                help=_help(fields, owners, is_in_all_forms=len(owners) == len(forms)),
                dimension=dimension_in_description(description, "uncertainty" in path),
            )
        # Only the parts of the request itself are opened up. What lies deeper is typed as JSON.
        if not path:
            yield from _flags_of_object(_objects_among(alternatives), field_path, definitions)


def _objects_among(schemas: list[_JsonSchema]) -> list[_JsonSchema]:
    return [schema for schema in schemas if "properties" in schema]


def _alternatives(schema: _JsonSchema, definitions: dict[str, _JsonSchema]) -> list[_JsonSchema]:
    """Return the plain schemas that a schema allows, with references and unions resolved."""
    if "$ref" in schema:
        return _alternatives(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    union = schema.get("anyOf", schema.get("oneOf"))
    if not union:
        return [schema]
    return [one for member in union for one in _alternatives(member, definitions)]


def _member_schemas(
    containers: list[_JsonSchema], definitions: dict[str, _JsonSchema]
) -> list[_JsonSchema]:
    """Return the plain schemas of the members of those `containers` that are lists or mappings."""
    members = []
    for container in containers:
        member = container.get("items", container.get("additionalProperties"))
        # In place of a schema, true allows any member and false allows none.
        if isinstance(member, dict):
            members += _alternatives(member, definitions)
    return members


def _json_types(schemas: list[_JsonSchema]) -> frozenset[str]:
    types = {schema["type"].replace("integer", "number") for schema in schemas if "type" in schema}
    return frozenset(types - {"null"})


def _help(fields: list[_JsonSchema], owners: list[_JsonSchema], is_in_all_forms: bool) -> str:
    """Return a flag's help: its description, its choices, the forms that take it, and its default.

    `fields` holds the field's schema in each of its `owners`. If those describe it differently, the
    description is left out.
    """
    descriptions = {field.get("description", "") for field in fields}
    text = descriptions.pop() if len(descriptions) == 1 else ""
    # A flag's number may carry any unit.
    text = re.sub(r",? in the section's unit(?=\.$)", "", text)
    choices = dict.fromkeys(str(choice) for field in fields for choice in field.get("enum", []))
    if choices:
        text += f" One of {', '.join(choices)}."
    types = [owner["properties"].get("type", {}).get("const") for owner in owners]
    if not is_in_all_forms and all(types):
        text += f" For `{'`, `'.join(types)}`."
    default = fields[0].get("default")
    if default not in (None, [], False, {}):
        text += f" Default: {default}."
    return text.strip()


def with_flags_applied(
    request: dict[str, Any], flags: list[Flag], arguments: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the request with the flags that were given among `arguments` laid over it."""
    given = {
        flag: arguments[flag.name]
        for flag in flags
        if arguments.get(flag.name) not in (None, False)
    }
    section = request["section"] if isinstance(request.get("section"), dict) else {}
    unit = arguments.get("unit") or section.get("unit")
    if not unit and set(section) == {"type"}:
        # A typed shape without `--unit` takes the unit in which its sizes were typed.
        sizes = [flag for flag in given if flag.dimension == SIZE and flag.is_in_part]
        unit = unit_of_sizes({flag.option: given[flag] for flag in sizes})
        if unit:
            request = with_value(request, ("section", "unit"), unit)
    for flag, typed in given.items():
        value = True if typed is True else flag.value(typed, str(unit or "m"))
        request = with_value(request, flag.path, value)
    return request
