"""The columns that the request and the answer of each screenable analysis make."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from ductwise import analyses as registry
from ductwise.base.errors import InputError
from ductwise.base.field_paths import FieldPath, parse_path, path_text, with_value
from ductwise.base.units import unit_of

# These fields of a request only add long lists to the answer, for which a flat row has no room.
_NO_INPUT_COLUMN = (("fields",), ("points",))
# Wherever they stand in an answer, these parts are prose or long lists. The nested rows have them.
# A few numbers of `geometry` have columns of their own.
_NESTED_ONLY = frozenset(
    (
        "geometry",
        "method",
        "effects",
        "one_percent_diameters",
        "profiles",
        "curves",
        "sources",
        "channels",
        "fields",
        "solver",
        "warnings",
        "correlations",
    )
)
# An answer may hold the whole rating of one `channel`. Only these of its fields get columns.
_CHANNEL_COLUMNS = ("reynolds", "regime", "velocity", "Nu_mean", "heat_transfer_coefficient")
_WORD_AFTER_IN = re.compile(r"\b[Ii]n (\S+?)[.,;:]?(?=\s|$)")


class LeafField(NamedTuple):
    """A field of a request or of an answer that holds no further fields, and so makes a column."""

    description: str
    kinds: frozenset[type]
    """The Python types that the field takes. `list` stands for any container."""

    @property
    def unit(self) -> str:
        """The unit that the description states, as in "…, in kg/s.", or else empty text."""
        words = _WORD_AFTER_IN.findall(self.description)
        # The "a" of "in a gas" is an article, although it is also the symbol of a unit.
        return next((word for word in words if unit_of(word) and word != "a"), "")


def _leaves(
    model: type[BaseModel], parent: FieldPath = ()
) -> Iterator[tuple[FieldPath, LeafField]]:
    """Yield each leaf of a model and of its parts, with its path.

    A field such as `fluid`, which takes a name or a model, is a leaf and has leaves too.
    """
    for name, field in model.model_fields.items():
        kinds = list(_types_in(field.annotation))
        models = [kind for kind in kinds if issubclass(kind, BaseModel)]
        plain_kinds = frozenset(kinds).difference(models)
        if plain_kinds:
            yield (*parent, name), LeafField(field.description or "", plain_kinds)
        for part in models:
            yield from _leaves(part, (*parent, name))


def _types_in(annotation: Any) -> Iterator[type]:
    """Yield the types that an annotation allows, apart from None, and `list` for any container."""
    origin, members = get_origin(annotation), get_args(annotation)
    if origin in (list, tuple, dict):
        yield list
    elif origin is Literal:
        yield str
    elif members:
        for member in members:
            yield from _types_in(member)
    elif isinstance(annotation, type) and annotation is not type(None):
        yield annotation


def input_column_name(path: FieldPath) -> str:
    """Return the column of a request's field. It is the path, except that `slip.` is left out."""
    return path_text(path).removeprefix("slip.")


def _has_output_column(path: FieldPath) -> bool:
    if not _NESTED_ONLY.isdisjoint(path):
        return False
    return path[0] != "channel" or path[1] in _CHANNEL_COLUMNS


@dataclass(frozen=True, eq=False)
class ScreenedAnalysis:
    """A screenable entry of the registry, with the columns that its models make."""

    entry: registry.Analysis
    screening: registry.Screening

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def request(self) -> type[BaseModel]:
        return self.entry.request

    @property
    def front(self) -> registry.ParetoColumns | None:
        """The columns of the Pareto front of resistance against pumping power, if there is one."""
        return self.screening.pareto_columns

    @cached_property
    def inputs(self) -> dict[str, LeafField]:
        """The request's fields, apart from those of the section, by the names of their columns."""
        columns: dict[str, LeafField] = {}
        for path, leaf in _leaves(self.request):
            if path[0] == "section" or path in _NO_INPUT_COLUMN:
                continue
            name = input_column_name(path)
            # The forms of one part, such as the kinds of solid, may have a field in common.
            first = columns.get(name, leaf)
            columns[name] = LeafField(first.description, first.kinds | leaf.kinds)
        return columns

    @cached_property
    def outputs(self) -> dict[str, LeafField]:
        """The answer's fields that a flat row shows, by their paths."""
        leaves = _leaves(self.entry.result)
        return {path_text(path): leaf for path, leaf in leaves if _has_output_column(path)}

    def nested(self, cells: dict[str, Any]) -> dict[str, Any]:
        """Return the fields of a request that the cells of input columns give."""
        request: dict[str, Any] = {}
        # A whole part, such as `fluid`, comes before its fields, so that a clash is noticed.
        for name in sorted(cells, key=lambda name: len(parse_path(name))):
            path = parse_path(name)
            if len(path) == 1 and name not in self.request.model_fields:
                path = ("slip", name)
            part = str(path[0])
            if not isinstance(request.get(part, {}), dict):
                raise InputError("invalid_row", f"give either {part} or {name}.")
            request = with_value(request, path, cells[name])
        return request


SCREENED_ANALYSES = {
    name: ScreenedAnalysis(entry, entry.screening)
    for name, entry in registry.SCREENABLE.items()
    if entry.screening is not None
}


def analysis_named(name: Any) -> ScreenedAnalysis:
    """Return the screenable analysis of this name or route. None stands for `solve`."""
    key = str(name or registry.DEFAULT_ANALYSIS).replace("-", "_")
    if key not in SCREENED_ANALYSES:
        choices = ", ".join(SCREENED_ANALYSES)
        raise InputError("invalid_request", f"analysis: should be one of {choices}.")
    return SCREENED_ANALYSES[key]
