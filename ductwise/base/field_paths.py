"""Dotted paths, such as `section.points[2][0]`, which name one value of a request or an answer.

Users write and read a path as text. The code holds it as a `FieldPath`, and applies it to plain
JSON: dicts, lists and the values in them.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

FieldPath = tuple[str | int, ...]
"""The steps from the top down to a value: the name of a field, or an index into a list."""

_STEP = re.compile(
    r"""
    \[(?P<index>\d{1,9})\]
    | \.(?P<dotted_index>\d{1,9})(?=$|[.\[])
    | \.(?P<name>[^.\[\]]+)
    """,
    re.VERBOSE,
)
# A name may be any text that a user sent, and paths are quoted in messages.
LONGEST_SHOWN_NAME = 80


# A table asks for the paths of its columns again in each of up to a million rows.
@lru_cache(maxsize=1024)
def parse_path(text: str) -> FieldPath:
    """Return the steps of a path. `points.2.0` is another way to write `points[2][0]`.

    Empty text names the whole. Malformed text becomes a single name, which no request has.
    """
    if not text:
        return ()
    matches = list(_STEP.finditer(f".{text}"))
    if "".join(match[0] for match in matches) != f".{text}":
        return (text,)
    return tuple(match["name"] or int(match["index"] or match["dotted_index"]) for match in matches)


def path_text(path: FieldPath) -> str:
    """Return a path as users read it, such as `section.points[2][0]`."""
    steps = (
        f"[{step}]" if isinstance(step, int) else f".{step[:LONGEST_SHOWN_NAME]}" for step in path
    )
    return "".join(steps).lstrip(".")


def is_within(path: FieldPath, part: FieldPath) -> bool:
    """Return whether `path` names `part` itself, or something inside it."""
    return path[: len(part)] == part


def value_at(content: Any, path: FieldPath) -> Any:
    """Return the value at a path, or None if a part on the way to it is null.

    Raises LookupError if the content has no such field or member.
    """
    for step in path:
        if content is None:
            break
        is_member_of_list = isinstance(content, list) and isinstance(step, int)
        if not (is_member_of_list or isinstance(content, dict)):
            raise LookupError(step)
        content = content[step]
    return content


def value_or_none(content: Any, path: FieldPath) -> Any:
    """Return the value at a path, or None if there is none."""
    try:
        return value_at(content, path)
    except LookupError:
        return None


def with_value(content: Any, path: FieldPath, value: Any) -> Any:
    """Return a copy of the content with `value` at the path. Unchanged parts are shared.

    Where the path names a field of something that is no object, an object takes its place. A list
    is never made or lengthened, so each index must exist.
    """
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        members = list(content)
        members[step] = with_value(members[step], rest, value)
        return members
    fields = content if isinstance(content, dict) else {}
    return {**fields, step: with_value(fields.get(step), rest, value)}


def is_json_number(value: Any) -> bool:
    """Return whether a value is an int or a float, and not true or false."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def paths_of_numbers(content: Any, most_per_list: int, path: FieldPath = ()) -> Iterator[FieldPath]:
    """Yield the path of each number in the content, looking only at the start of each list.

    An object's own numbers come before those of its parts.
    """
    if is_json_number(content):
        yield path
    elif isinstance(content, dict):
        for name in sorted(content, key=lambda name: isinstance(content[name], dict | list)):
            yield from paths_of_numbers(content[name], most_per_list, (*path, name))
    elif isinstance(content, list):
        for index, member in enumerate(content[:most_per_list]):
            yield from paths_of_numbers(member, most_per_list, (*path, index))
