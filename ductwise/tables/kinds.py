"""What a table is read for, and which field a heading names."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS, read_quantity, unit_of
from ductwise.tables.options import TableOptions

IGNORE = "ignore"
# In a heading, these make a column the scatter of a quantity, not the quantity.
SPREAD = "std|err|uncert|sigma|deviation|accuracy"
_POSITION = re.compile(r"\s*(?:@|\bat\b)\s*(?:[xz]\s*=\s*)?([\d.,]*\d)\s*([^\W\d]*)")
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^}]*)\}|<([^>]*)>")
_FOOTNOTE = re.compile(r"(?<=[)\]]) ?([¹²³⁴]|\[\d\])$|[†‡]")
# A triangle may stand for Δ, and a code page that lacks it writes a question mark.
_DELTA = re.compile(r"^[△?](?= ?[pP]\b)")


@dataclass(frozen=True)
class Field:
    """`names` and `hints` are patterns for a heading's lower-case letters and digits."""

    name: str
    dimension: str | None = None
    """One of `units.DIMENSIONS`; None for text."""
    names: str = "(?!)"
    """Its other names."""
    hints: str = "(?!)"
    """Headings that mean it if their unit fits, and no other column does."""
    along: bool = False
    """Whether there may be several, each headed with its position."""
    parse: Callable[[Any], Any] | None = None
    """Reads a cell that is more than one number or word."""


ID = Field("id", names="run(no|nr|id|number)?", hints="name|label|case|test|sample|designpoint")


@dataclass(frozen=True, eq=False)
class Subject:
    """All that differs between tables of points, of sections, of runs and so on."""

    fields: tuple[Field, ...]
    is_header: Callable[[set[str]], bool]
    """Whether a row that names these fields is the header."""
    header_wanted: str
    max_rows: int
    keys: Mapping[str, str] = field(default_factory=dict)
    """Text fields that make a row data even without a number, with a pattern for their cells."""
    unneeded: Callable[[Mapping[str, set[str]]], Collection[str]] = lambda given: ()
    """From the table's fields and some of their values: those that no other column can mean."""
    guess: Callable[[list[Any], Iterable[Any], set[str]], Mapping[int, str]] | None = None
    """Without a header: each place's field, from the columns, the rows and the names in notes."""
    hints_are_sure: bool = False
    """Whether a hinted column needs no warning, as the table can hardly hold anything else."""
    carries: bool = False
    """Whether other columns are copied to the output."""
    codes: Mapping[str, str] = field(default_factory=dict)
    """Its own names for the reader's error codes."""

    def named(self, key: str) -> Field | None:
        return _named(self, key)


@lru_cache(maxsize=4096)
def _named(subject: Subject, key: str) -> Field | None:
    fitting = (f for f in subject.fields if key == key_of(f.name) or re.fullmatch(f.names, key))
    return next(fitting, None)


class Heading(NamedTuple):
    name: str
    unit: str = ""
    position: str = ""


def key_of(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).replace("∆", "Δ").casefold())


@lru_cache(maxsize=4096)
def fits(unit: str, dimension: str | None = None) -> bool:
    """Whether the text is a unit of that dimension, or by default of any."""
    measure = unit_of(unit)
    return bool(measure and any(map(measure.measures, [dimension] if dimension else DIMENSIONS)))


@lru_cache(maxsize=4096)
def heading_of(text: str, subject: Subject) -> Heading:
    """From "Width (mm)", "m_dot / (g/s)", "T in K", "depth_um", "T_wall @ 10 mm" and the like."""
    text = _DELTA.sub("Δ", _FOOTNOTE.sub("", text[:200]))
    # Ansys Workbench numbers its parameters, as in "P1 - width".
    text = re.sub(r"^P\d+ - ", "", " ".join(unicodedata.normalize("NFKC", text).split())).strip(
        "*: "
    )
    at = _POSITION.search(text)
    text, position = (text.replace(at[0], " ").strip(), f"{at[1]} {at[2]}") if at else (text, "")
    is_field = subject.named(key_of(text))
    brackets = [(match[0], match[match.lastindex or 0]) for match in _BRACKETS.finditer(text)]
    if units := [
        (whole, re.sub(r"^in (?!H2O|Hg|w)", "", unit.strip())) for whole, unit in brackets
    ]:
        whole, unit = next((pair for pair in units[::-1] if fits(pair[1])), units[-1])
        name = text.replace(whole, " ").strip(" /,")
        if fits(unit) or not is_field:
            is_inlet = fits(unit, "temperature") and not subject.named(key_of(name[:-3]))
            is_whole = is_inlet or subject.named(key_of(name))
            return Heading(name if is_whole else name.removesuffix(" in"), unit, position)
    endings = [
        Heading(name, unit, position)
        for gap in re.finditer(
            r"(?<=.)(?:[\s_,/-]+|(?=°)|(?<=[a-z]{4})(?=[A-Z]))", "" if is_field else text
        )
        if fits(unit := re.sub("_(per_)?", "/", text[gap.end() :])) and unit not in "-1"
        if not re.match(r"in\W(?!H2O|Hg|w)", unit)
        # The "in" of "T in K" belongs to the name, and that of "dp in kPa" does not.
        for name in (re.sub(r"[\s_]in$", "", text[: gap.start()]), text[: gap.start()])
    ]
    named = [(ending, f) for ending in endings if (f := subject.named(key_of(ending.name)))]
    fitting = (ending for ending, f in named if f.dimension and fits(ending.unit, f.dimension))
    return next(fitting, endings[0] if endings and not named else Heading(text, "", position))


def metres_along(heading: Heading) -> float:
    number, _, unit = heading.position.partition(" ")
    if not fits(unit, "length"):
        detail = f"Column {heading.name!r}: a reading is headed as in T_wall @ 10 mm [°C]."
        raise InputError("invalid_table", detail)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number) and ("," in number or unit in "um µm μm"):
        detail = f"Column {heading.name!r}: is {number} in thousands? Write it without a separator."
        raise InputError("ambiguous_number", detail)
    return read_quantity(heading.position.replace(",", "."), "length")


def chosen_fields(options: TableOptions, subject: Subject) -> dict[str, Heading]:
    """What the user says that each heading means."""
    chosen = {}
    for entry in options.columns:
        heading, _, meaning = entry.rpartition("=")
        found = chosen[heading.strip()] = heading_of(meaning.strip(), subject)
        if not (heading.strip() and (found.name == IGNORE or subject.named(key_of(found.name)))):
            names = ", ".join(field.name for field in subject.fields)
            detail = f"columns: {entry[:80]!r} should be HEADING=field, with {IGNORE} or: {names}."
            raise InputError("invalid_request", detail)
    return chosen
