"""The refusal of a path that names no number, with suggestions of paths that do."""

import difflib
from itertools import islice
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.field_paths import path_text, paths_of_numbers

# An outline can have thousands of points, so only some numbers are compared with the path.
MOST_COMPARED = 2000
MOST_COMPARED_PER_LIST = 3
# A message lists so many paths that contain the given one, are spelled like it, or are examples.
MOST_CONTAINING = 6
MOST_SIMILAR = 3
MOST_EXAMPLES = 12


def unknown_path(field: str, path: str, owner: str, content: dict[str, Any]) -> InputError:
    """Return the refusal of a `path` that names no number of `content`.

    `field` is the field of the optimisation request in which the path was given, and `owner` is
    what the message calls the content, such as "the request".
    """
    advice = _advice(path, content)
    return InputError("unknown_path", f"{field}: {owner} has no number {path!r}. {advice}")


def _advice(path: str, content: dict[str, Any]) -> str:
    numbers = islice(paths_of_numbers(content, MOST_COMPARED_PER_LIST), MOST_COMPARED)
    known = [path_text(number) for number in numbers]
    suggestions = [name for name in known if f".{path}." in f".{name}."][:MOST_CONTAINING]
    if not suggestions:
        suggestions = difflib.get_close_matches(path, known, MOST_SIMILAR)
    if suggestions:
        return f"Did you mean {' or '.join(suggestions)}?"
    outside_lists = [name for name in known if "[" not in name]
    return f"It has {', '.join(outside_lists[:MOST_EXAMPLES])}, …"
