"""Paths such as `section.points[2][0]`, which name one number of a request or of an answer."""

import difflib
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ductwise.base.errors import InputError

Steps = tuple[str | int, ...]
_STEP = re.compile(r"\[(\d{1,9})\]|\.(\d{1,9})(?=$|[.\[])|\.([^.\[\]]+)")
# Of a long outline, only so many numbers are searched for a suggestion.
MOST_COMPARED = 2000


def steps_of(path: str) -> Steps:
    """`points.2.0` is `points[2][0]`. What is no path becomes one step that nothing has."""
    found = list(_STEP.finditer(f".{path}"))
    if "".join(step[0] for step in found) != f".{path}":
        return (path,)
    return tuple(step[3] or int(step[1] or step[2]) for step in found)


def look_up(node: Any, steps: Steps) -> Any:
    """None if a part on the way is null; raises LookupError if there is no such field."""
    for step in steps:
        if node is None:
            break
        is_container = isinstance(node, list if isinstance(step, int) else dict)
        if not is_container:
            raise LookupError(step)
        node = node[step]
    return node


def replaced(node: Any, steps: Steps, value: float) -> Any:
    """A copy that shares all that it does not change."""
    copy = node.copy()
    copy[steps[0]] = replaced(node[steps[0]], steps[1:], value) if steps[1:] else value
    return copy


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def unknown_path(field: str, path: str, owner: str, content: dict[str, Any]) -> InputError:
    """The refusal of a path that names no number of `content`, with those that it may mean."""
    known = list(islice(_numbers(content, ""), MOST_COMPARED))
    related = [name for name in known if name.startswith(f"{path}.") or f".{path}." in f".{name}."]
    close = related[:6] or difflib.get_close_matches(path, known, 3)
    plain = [name for name in known if "[" not in name]
    cure = f"Did you mean {' or '.join(close)}?" if close else f"It has {', '.join(plain[:12])}, …"
    return InputError("unknown_path", f"{field}: {owner} has no number {path!r}. {cure}")


def _numbers(node: Any, path: str) -> Iterator[str]:
    if is_number(node):
        yield path.lstrip(".")
    elif isinstance(node, dict):
        for key, member in sorted(node.items(), key=lambda item: isinstance(item[1], dict | list)):
            yield from _numbers(member, f"{path}.{key}")
    elif isinstance(node, list):
        for index, member in enumerate(node[:3]):
            yield from _numbers(member, f"{path}[{index}]")
