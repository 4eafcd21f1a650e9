"""The units that titles and notes state, and which columns they are about."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ductwise.tables.cells import TableRow, text_of
from ductwise.tables.columns import UnitClaim, UnitOrigin
from ductwise.tables.kinds import is_unit, key_of
from ductwise.tables.vocabulary import (
    FILLER_WORDS,
    GENERAL_WORDS,
    NO_UNIT,
    OTHER_OBJECTS,
    OTHER_QUANTITIES,
)

_LONGEST_NOTE = 500
# A unit and a column's name each have up to three words. The longest reading is tried first.
_WORD_COUNTS = (3, 2, 1)
# The M of "Operator: M" is an initial, and no metre.
_NO_UNIT_IN_A_NOTE = (*NO_UNIT, "M", "M-", "M-1")

# What may stand before a unit.
_LEAD_IN = re.compile(
    r"""
      ^
    | \s* \b [ie]n \s+                    # "dp in kPa", "cotes en mm"
    | \s* [:=(\[,;\t/] \s*                # "Units: mm", "Batch 7 (mm)"
    | \s+ and \s+                         # "in mm and kPa"
    | (?<![\d.]) \s (?= \S\S | [x×][ ] )  # "dp kPa", but not the "25 mm" of a single value
    """,
    re.IGNORECASE | re.VERBOSE,
)
# A lead-in that clearly announces a unit: "in", or an opening bracket.
_CLEAR_LEAD_IN = re.compile(r"(?i)in|[(\[]")
# Up to three words without punctuation between them, such as "deg C" or "liters per minute".
_UP_TO_THREE_WORDS = re.compile(r"[^\s,;:=()\[\]]+(?: [^\s,;:=()\[\]]+){0,2}")
_OPENING_BRACKET = re.compile(r"\s*[(\[]")
# What follows a unit that is only about one number: the end of "Length in mm: 25" or "x (mm) 3".
_SINGLE_VALUE = re.compile(r"[)\]]?(?:\s*[:=\t]\s*[-+]?\d|\s+[-+]?[\d.,]+\s*$)")
# The end of a note that has a word or a factor where a unit would be.
_PERHAPS_A_UNIT = re.compile(
    r"""
    (?: \s* in \s+              # "dp in barg"
      | \s* [:(\[] \s*          # "Units: cubits"
      | \s (?= [x×] [ ]? 10 )   # "Pressure x 1000"
    )
    (?! SI \b )
    (?P<unit> [^\W\d] [^\s=]*? (?: [ ]? 10 \S* )? ) [)\].]*
    """,
    re.VERBOSE,
)
_ALLOWS_EXCEPTIONS = re.compile(r"(?i)unless|except")
_SOMETHING_ELSE = re.compile(rf"(?i)\b({OTHER_OBJECTS}|{OTHER_QUANTITIES})\b")

# The following are for the words before a unit, in lower case.
# A last "in", and the place where "xunit" lacks a blank.
_LAST_IN_OR_AXIS_GAP = re.compile(r"\sin\W*$|(?<=\b[xyz])(?=unit)")
# A last clause that is only "all", "units" or "all units are".
_ALL_UNITS = re.compile(r"(^|[,;:.\t-])\s*(all|(all\s+)?units?)\W*(are\W*)?$")
_WORD_UNIT = re.compile(r"\bunits?\b")
# A last phrase that only qualifies the topic: the end of "profile of chip 3", but not of "unit
# of width".
_QUALIFYING_PHRASE = re.compile(
    r"(?<!unit)(?<!units)\s+(of|for|from|at|on|with|by|using)\s[^,;:\t]*$"
)

IsColumnKey = Callable[[str], bool]
"""Tells whether a key, such as "width", is that of a column or a field."""


class UnitStatement(NamedTuple):
    """A unit in a title or a note, and what it is about.

    A statement that is not general and names no column is about something else, such as the
    stylus. It gives no column a unit, but it is a reason to doubt that one is in SI units.
    """

    claim: UnitClaim
    column_keys: tuple[str, ...] = ()
    """The keys of the columns that it names, as "width and height in mm" does."""
    allows_exceptions: bool = False
    """Whether it says "unless noted"."""
    may_be_general: bool = False
    """Whether it seems to be about something else, but may be about the table: "Batch 7 (mm)"."""

    @property
    def is_general(self) -> bool:
        """Whether it is about all columns that its unit fits."""
        return self.claim.is_general

    @property
    def is_about_columns(self) -> bool:
        return self.is_general or bool(self.column_keys)


class _Topic(NamedTuple):
    """What the words before a unit are about. By default, that is something outside the table."""

    column_keys: tuple[str, ...] = ()
    is_general: bool = False

    @property
    def is_about_columns(self) -> bool:
        return self.is_general or bool(self.column_keys)

    def statement(self, unit: str, source: str) -> UnitStatement:
        origin = UnitOrigin.GENERAL_NOTE if self.is_general else UnitOrigin.NOTE
        return UnitStatement(UnitClaim(unit, origin, source), self.column_keys)


def unit_statements(
    rows: Iterable[TableRow], role: str, is_column: IsColumnKey
) -> Iterator[UnitStatement]:
    """Yield the statements in rows such as "Units: mm" or "dp in kPa, temperatures in °C".

    `role` is what messages call the rows: "title" or "note".
    """
    for row in rows:
        # Merged cells repeat their text, so each text is taken once.
        text = row.text or "\t".join(dict.fromkeys(map(text_of, row.cells)))
        text = text[:_LONGEST_NOTE].strip("#%/! \t")
        source = f"the {role} in line {row.line} ({' '.join(text.split())[:60]!r})"
        yield from _statements_in(text, source, is_column)


def _statements_in(text: str, source: str, is_column: IsColumnKey) -> Iterator[UnitStatement]:
    """Go through one note from unit to unit. The words since the last unit give the topic."""
    clause_start = 0
    topic = _Topic()
    for lead_in in _LEAD_IN.finditer(text):
        before = text[clause_start : lead_in.start()]
        unit = _unit_at(text, lead_in.end())
        if not unit:
            if unknown := _unknown_unit_at(text, lead_in.start()):
                yield from _unknown_unit_statement(unknown, _topic_of(before, is_column), source)
                return
            continue
        unit_end = lead_in.end() + len(unit)
        if lead_in.end() < clause_start or _SINGLE_VALUE.match(text, unit_end):
            continue
        # Without words of its own, a unit continues a list and keeps its topic: "Units: mm, kPa".
        if key_of(before) or not clause_start:
            topic = _topic_around(before, text[unit_end:], is_column)
        yield from _known_unit_statement(unit, topic, source, lead_in, before)
        clause_start = unit_end


def _unit_at(text: str, start: int) -> str:
    """Return the longest known unit that starts at an index of the text, or "" for none."""
    match = _UP_TO_THREE_WORDS.match(text, start)
    words = match[0].split() if match else [""]
    if words[0].lower() == "in":
        is_preposition = len(words) > 1 or _OPENING_BRACKET.match(text[start + len("in") :])
        if is_preposition:
            return ""
    for count in _WORD_COUNTS:
        phrase = " ".join(words[:count]).rstrip(".")
        if is_unit(phrase) and phrase not in _NO_UNIT_IN_A_NOTE:
            return phrase
    return ""


def _unknown_unit_at(text: str, lead_in_start: int) -> str:
    """Return the last word of a note if it stands where a unit would, but is no known one."""
    match = _PERHAPS_A_UNIT.fullmatch(text, lead_in_start) if lead_in_start else None
    return match["unit"] if match and not is_unit(match["unit"]) else ""


def _unknown_unit_statement(unit: str, topic: _Topic, source: str) -> list[UnitStatement]:
    """Return the statement of an unknown unit, unless it is about something else."""
    return [topic.statement(unit, source)] if topic.is_about_columns else []


def _known_unit_statement(
    unit: str, topic: _Topic, source: str, lead_in: re.Match[str], before: str
) -> list[UnitStatement]:
    """Return the statement of a known unit, unless it is a stray letter such as that of "Rig C"."""
    text = lead_in.string
    is_announced = _CLEAR_LEAD_IN.search(lead_in[0]) is not None
    if not (topic.is_about_columns or is_announced or len(unit) > 1):
        return []
    ends_note = not key_of(text[lead_in.end() + len(unit) :]) and unit not in ("m", "in")
    is_open = not (topic.is_about_columns or _SOMETHING_ELSE.search(before))
    statement = topic.statement(unit, source)._replace(
        allows_exceptions=_ALLOWS_EXCEPTIONS.search(text) is not None,
        may_be_general=is_open and is_announced and ends_note,
    )
    return [statement]


def _topic_around(before: str, after: str, is_column: IsColumnKey) -> _Topic:
    """Return the topic of a unit. One that starts a sentence, as in "mm scale", has none."""
    if not before and key_of(after):
        return _Topic()
    return _topic_of(before, is_column)


def _topic_of(before: str, is_column: IsColumnKey) -> _Topic:
    """Read backwards from a unit, through words such as "Rig 3: width and height are"."""
    text = _LAST_IN_OR_AXIS_GAP.sub(" ", before.lower()).rstrip()
    if _ALL_UNITS.search(text):
        return _Topic(is_general=True)
    # In "Lengths in mm" and "Length unit: mm", length is a dimension and not the field `length`.
    dimension_words = ("lengths", "length") if _WORD_UNIT.search(text) else ("lengths",)
    text = _QUALIFYING_PHRASE.sub("", text)
    words = [word for word in re.findall(r"\w+", text) if not re.fullmatch(FILLER_WORDS, word)]
    words, keys = _split_off_column_names(words, dimension_words, is_column)
    if words and not keys:
        if not re.fullmatch(GENERAL_WORDS, words[-1]):
            return _Topic()
        words = words[:-1]
    if words and _turns_to_other_object(words[-1], text):
        return _Topic()
    return _Topic(keys, is_general=not keys)


def _split_off_column_names(
    words: list[str], dimension_words: tuple[str, ...], is_column: IsColumnKey
) -> tuple[list[str], tuple[str, ...]]:
    """Return the words before the names of columns that end a phrase, and the names' keys."""
    keys = []
    while words and words[-1] not in dimension_words:
        endings = [(count, key_of("".join(words[-count:]))) for count in _WORD_COUNTS]
        singulars = [(count, key.removesuffix("s")) for count, key in endings]
        names = [(count, key) for count, key in endings + singulars if is_column(key)]
        if not names:
            break
        count, key = names[0]
        words = words[:-count]
        keys.append(key)
    return words, tuple(keys)


def _turns_to_other_object(word: str, text: str) -> bool:
    """Whether the word before a topic makes it another object's, as in "ambient temperature"."""
    # In "100 mm wafer, sizes in µm", the comma shows that the sizes are not the wafer's.
    return bool(re.fullmatch(OTHER_OBJECTS, word)) and not re.search(rf"\b{word}\s*[,;\t]", text)
