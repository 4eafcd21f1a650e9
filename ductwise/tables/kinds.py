"""What a table is read for: its kind, and the fields that its columns may hold."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS, unit_of
from ductwise.base.warnings import warn

NO_HEADING = "(?!)"
"""A regular expression that matches nothing."""

_NO_LETTER_OR_DIGIT = re.compile(r"[\W_]")

ColumnGuesser = Callable[[Sequence[Any], Iterable[Any], set[str]], Mapping[int, str]]
"""Takes the columns of numbers, the rows, and the keys that notes mention, such as the z of
"z in µm". Returns the name of the field at each place."""


def key_of(text: str) -> str:
    """Return the form in which headings are compared: their lower-case letters and digits."""
    # The increment sign looks like the Greek letter, but has no lower case.
    folded = unicodedata.normalize("NFKC", text).replace("∆", "Δ").casefold()
    return _NO_LETTER_OR_DIGIT.sub("", folded)


@lru_cache(maxsize=4096)
def is_unit(text: str, dimension: str | None = None) -> bool:
    """Whether a text is a unit of the given dimension, or by default of any."""
    measure = unit_of(text)
    return bool(measure and any(map(measure.measures, [dimension] if dimension else DIMENSIONS)))


@dataclass(frozen=True)
class TableField:
    """A quantity or a text that a column may hold, and the headings by which it is known."""

    name: str
    dimension: str | None = None
    """One of `base.units.DIMENSIONS`, or None for text."""
    names: str = NO_HEADING
    """A regular expression for the keys of its other names, such as "mdot" for mass_flow."""
    hints: str = NO_HEADING
    """The same for loose headings such as "Q", which count only if their unit fits."""
    has_positions: bool = False
    """Whether several columns may hold it, each headed as in "T_wall @ 10 mm"."""
    parse: Callable[[Any], Any] | None = None
    """Reads a cell that is more than one number or word. It returns None to leave the cell be."""


ID_FIELD = TableField(
    "id", names="run(no|nr|id|number)?", hints="name|label|case|test|sample|designpoint"
)


def _warn_of_skipped(message: str) -> None:
    warn("skipped_in_table", message)


@dataclass(frozen=True, eq=False)
class TableKind:
    """All that differs between tables of points, of sections, of runs and of pump curves."""

    fields: tuple[TableField, ...]
    is_header: Callable[[set[str]], bool]
    """Tells whether a row that names these fields is a header."""
    no_header_message: str
    max_rows: int
    data_markers: Mapping[str, re.Pattern[str]] = field(default_factory=dict)
    """By text field, the cells that make a row data even without a number, such as "circle"."""
    unneeded_fields: Callable[[Mapping[str, Collection[str]]], Collection[str]] = lambda given: ()
    """Takes the fields that a table has, each with some of its words. Returns the fields that no
    further column is then taken for, such as a volume flow beside a mass flow."""
    guess_columns: ColumnGuesser | None = None
    """Assigns the fields of a table that has no header, if that is possible."""
    hints_are_sure: bool = False
    """Whether a loose heading needs no warning, as the table can hardly hold anything else."""
    carries_other_columns: bool = False
    """Whether the columns that hold no field are copied to the output."""
    error_codes: Mapping[str, str] = field(default_factory=dict)
    """The codes that this kind of table gives in place of the reader's own."""
    warn_of_unread: Callable[[str], None] = _warn_of_skipped
    """Issues the warning that lists the rows and columns that were not read."""

    def field_named(self, key: str) -> TableField | None:
        """Return the field that has this key as its name, or as one of its other names."""
        return _field_named(self, key)

    def with_own_code(self, error: InputError) -> InputError:
        """Return one of the reader's errors under the code that this kind of table gives it."""
        return InputError(self.error_codes.get(error.code, error.code), error.detail)


@lru_cache(maxsize=4096)
def _field_named(kind: TableKind, key: str) -> TableField | None:
    for candidate in kind.fields:
        if key == key_of(candidate.name) or re.fullmatch(candidate.names, key):
            return candidate
    return None
