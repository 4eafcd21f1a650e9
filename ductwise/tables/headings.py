"""The name, the unit and the position in a heading such as "T_wall @ 10 mm [°C]"."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.units import read_quantity
from ductwise.tables.dialects import WORKBENCH_PARAMETER
from ductwise.tables.kinds import TableKind, is_unit, key_of
from ductwise.tables.vocabulary import NO_UNIT, NOT_A_WATER_COLUMN

_LONGEST_PARSED = 200
# The mark of a footnote: the end of "dp (kPa)¹" or "dp (kPa) [1]", or a dagger anywhere.
_FOOTNOTE = re.compile(r"(?<=[)\]]) ?([¹²³⁴]|\[\d\])$|[†‡]")
# The Δ of "ΔP" as a triangle, or as the question mark of a code page that lacks the letter.
_DAMAGED_DELTA = re.compile(r"^[△?](?= ?[pP]\b)")
# A position along the channel: "@ 10 mm" or "at x = 0,04 m".
_POSITION = re.compile(
    r"\s*(?:@|\bat\b)\s*(?:[xz]\s*=\s*)?(?P<number>[\d.,]*\d)\s*(?P<unit>[^\W\d]*)"
)
# Any kind of brackets, with a group for their content.
_BRACKETS = re.compile(
    r"""
      \[ ( [^\]]* ) \]
    | \( ( (?: [^()] | \( [^()]* \) )* ) \)  # round ones may hold a further pair: (W/(m K))
    | \{ ( [^}]* ) \}
    | <  ( [^>]* ) >
    """,
    re.VERBOSE,
)
# Where a name may end and a unit without brackets begin.
_GAP_BEFORE_UNIT = re.compile(
    r"""
    (?<=.)
    (?: [\s_,/-]+                # depth_um, x/mm
      | (?=°)                    # T°C
      | (?<=[a-z]{4}) (?=[A-Z])  # pressurePa
    )
    """,
    re.VERBOSE,
)
# The division in a unit that is part of an identifier: "g_s" or "g_per_s".
_DIVISION_AS_UNDERSCORE = re.compile("_(per_)?")
# The preposition in "(in mm)", in "in kPa" or "in_kPa" taken for a unit, and in "dp in".
_IN_WITHIN_BRACKETS = re.compile(rf"^in {NOT_A_WATER_COLUMN}")
_IN_BEFORE_UNIT = re.compile(rf"in\W{NOT_A_WATER_COLUMN}")
_IN_AFTER_NAME = re.compile(r"[\s_]in$")
# A number whose mark may separate thousands: "5,000" or "1.250".
_PERHAPS_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# A channel may well be over 1,000 µm long, so there even a point may separate thousands.
_UNITS_WITH_DOUBTFUL_POINT = ("um", "µm", "μm")


class HeadingParts(NamedTuple):
    """A heading taken apart. A part that it lacks is empty."""

    name: str
    unit: str = ""
    position: str = ""
    """A number, a blank and a unit, such as "10 mm"."""


@lru_cache(maxsize=4096)
def parse_heading(text: str, kind: TableKind) -> HeadingParts:
    """Take apart "Width (mm)", "m_dot / (g/s)", "T in K", "T_wall @ 10 mm" and the like."""
    text, position = _split_off_position(_cleaned(text))
    is_field = kind.field_named(key_of(text)) is not None
    bracketed = _split_off_bracketed_unit(text, kind)
    # The brackets of "T (wall)" are part of a name, but those of "x (cubit)" hold an unknown unit.
    if bracketed and (is_unit(bracketed.unit) or not is_field):
        return bracketed._replace(position=position)
    if is_field:
        return HeadingParts(text, "", position)
    return _split_off_bare_unit(text, kind)._replace(position=position)


def _cleaned(text: str) -> str:
    text = _DAMAGED_DELTA.sub("Δ", _FOOTNOTE.sub("", text[:_LONGEST_PARSED]))
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    return WORKBENCH_PARAMETER.sub("", text).strip("*: ")


def _split_off_position(text: str) -> tuple[str, str]:
    """Return a heading without its position, and the position."""
    match = _POSITION.search(text)
    if not match:
        return text, ""
    return text.replace(match[0], " ").strip(), f"{match['number']} {match['unit']}"


def _split_off_bracketed_unit(text: str, kind: TableKind) -> HeadingParts | None:
    """Take the last brackets that hold a known unit, or else the last of all, for the unit."""
    brackets = [
        (match[0], _IN_WITHIN_BRACKETS.sub("", match[match.lastindex or 0].strip()))
        for match in _BRACKETS.finditer(text)
    ]
    if not brackets:
        return None
    known = [(whole, unit) for whole, unit in brackets if is_unit(unit)]
    whole, unit = (known or brackets)[-1]
    name = text.replace(whole, " ").strip(" /,")
    # The "in" of "Water in (°C)" means the inlet, but that of "dp in (kPa)" is a preposition.
    shortened = name[: -len(" in")]
    means_inlet = is_unit(unit, "temperature") and not kind.field_named(key_of(shortened))
    if means_inlet or kind.field_named(key_of(name)):
        return HeadingParts(name, unit)
    return HeadingParts(name.removesuffix(" in"), unit)


def _split_off_bare_unit(text: str, kind: TableKind) -> HeadingParts:
    """Split a heading such as "depth_um", by preference into a field and a unit that fits it."""
    splits = list(_splits_into_name_and_unit(text))
    fields = [kind.field_named(key_of(split.name)) for split in splits]
    for split, field in zip(splits, fields, strict=True):
        if field and field.dimension and is_unit(split.unit, field.dimension):
            return split
    # A field with a unit that does not fit it, as in "width_min", is another quantity.
    return splits[0] if splits and not any(fields) else HeadingParts(text)


def _splits_into_name_and_unit(text: str) -> Iterator[HeadingParts]:
    """Yield each way to read the end of a heading as a unit, the longest unit first."""
    for gap in _GAP_BEFORE_UNIT.finditer(text):
        name = text[: gap.start()]
        unit = _DIVISION_AS_UNDERSCORE.sub("/", text[gap.end() :])
        if is_unit(unit) and unit not in NO_UNIT and not _IN_BEFORE_UNIT.match(unit):
            # The "in" of "T in K" belongs to the name, and that of "dp in kPa" does not.
            yield HeadingParts(_IN_AFTER_NAME.sub("", name), unit)
            yield HeadingParts(name, unit)


def position_in_metres(heading: HeadingParts) -> float:
    """Return the position in a heading, in m. Refuse one without a unit, or an ambiguous one."""
    number, _, unit = heading.position.partition(" ")
    if not is_unit(unit, "length"):
        detail = f"Column {heading.name!r}: a reading is headed as in T_wall @ 10 mm [°C]."
        raise InputError("invalid_table", detail)
    is_doubtful = "," in number or unit in _UNITS_WITH_DOUBTFUL_POINT
    if is_doubtful and _PERHAPS_THOUSANDS.fullmatch(number):
        detail = f"Column {heading.name!r}: is {number} in thousands? Write it without a separator."
        raise InputError("ambiguous_number", detail)
    return read_quantity(heading.position.replace(",", "."), "length")
