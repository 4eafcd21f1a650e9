"""The units that titles and notes state, and which columns they are about."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ductwise.tables.cells import Row, text_of
from ductwise.tables.kinds import fits, key_of

_LEAD = re.compile(
    r"^|\s*\b[ie]n\s+|\s*[:=(\[,;\t/]\s*|\s+and\s+|(?<![\d.])\s(?=\S\S|[x×] )", re.IGNORECASE
)
_WORDS = re.compile(r"[^\s,;:=()\[\]]+(?: [^\s,;:=()\[\]]+){0,2}")
# Not "Length in mm: 25", which is about one number.
_A_VALUE = re.compile(r"[)\]]?(?:\s*[:=\t]\s*[-+]?\d|\s+[-+]?[\d.,]+\s*$)")
# What stands where a unit would, but is none that is known: "dp in barg", "Pressure x 1000".
_UNKNOWN = re.compile(
    r"(?:\s*in\s+|\s*[:(\[]\s*|\s(?=[x×] ?10))(?!SI\b)([^\W\d][^\s=]*?(?: ?10\S*)?)[)\].]*"
)
_FILLER = (
    r"alle?|the|is|are|were|and|of|for|units?|uom|axis|einheit|notes?"
    r"|given|measured|expressed|reported|recorded|logged|stated|listed|shown|quoted"
)
_GENERAL = (
    r"values?|data|readings|numbers|dimensions?|sizes?|lengths?|coordinates|coords|maße|abmessungen"
    r"|profile|outline|section|contour|geometry|points|trace|shape|channels?|angles?|powers?"
    r"|dims|dimensiones|cotes|measurements|everything"
    r"|pressures?|druck|t|temps?|temperature?[sn]?|flows?|flowrates?|rates?"
)
# Words that make a line be about some other quantity than the table's.
_ANOTHER = (
    r"in(let)?|out(let)?|ambient|room|supply|system|absolute|atmospheric|bath|reference|back|total"
    r"|scan|stylus|tip|step|pixel|wafer|die|mesh|grid|grain|particle|sampling|cutoff|heater"
)
_A_QUANTITY = (
    r"\w+ness|\w+ance|radius|resolution|accuracy|spacing|pitch|range|offset|\w*length|error"
)


class Claim(NamedTuple):
    unit: str
    source: str
    is_general: bool = False
    """Whether a title or a note says it of all columns of its dimension."""


class Statement(NamedTuple):
    claim: Claim
    about: list[str] | None
    """Names of columns; empty for all of the unit's dimension, and None for something else."""
    yields: bool
    """Whether it says "unless noted"."""
    is_loose: bool
    """Whether it may be about the whole table, as "Batch 7 (mm)" may."""


def statements(
    notes: Iterable[Row], kind: str, is_column: Callable[[str], bool]
) -> Iterator[Statement]:
    """From lines such as "Units: mm", "All values in µm" or "dp in kPa, temperatures in °C"."""
    for row in notes:
        text = (row.text or "\t".join(dict.fromkeys(map(text_of, row.cells))))[:500].strip(
            "#%/! \t"
        )
        source, start = f"the {kind} in line {row.line} ({' '.join(text.split())[:60]!r})", 0
        about: list[str] | None = None
        for lead in _LEAD.finditer(text):
            unit = _unit_at(text, lead.end())
            unknown = None if unit or not lead.start() else _UNKNOWN.fullmatch(text, lead.start())
            if unknown and not fits(unknown[1]):
                if (meant := _about(text[start : lead.start()], is_column)) is not None:
                    yield Statement(Claim(unknown[1], source), meant, False, False)
                break
            end, before = lead.end() + len(unit), text[start : lead.start()]
            if not unit or lead.end() < start or _A_VALUE.match(text, end):
                continue
            is_pointed = bool(re.search(r"(?i)in|[(\[]", lead[0]))
            if key_of(before) or not start:  # else it goes on a list, as in "Units: mm, kPa"
                about = _about(before, is_column) if before or not key_of(text[end:]) else None
            if about is not None or is_pointed or len(unit) > 1:
                is_other = re.search(rf"(?i)\b({_ANOTHER}|{_A_QUANTITY})\b", before)
                is_last = not key_of(text[end:]) and unit not in ("m", "in")
                is_loose = about is None and is_pointed and is_last and not is_other
                yields = bool(re.search(r"(?i)unless|except", text))
                yield Statement(Claim(unit, source, about == []), about, yields, is_loose)
            start = end


def _unit_at(text: str, start: int) -> str:
    words = found[0].split() if (found := _WORDS.match(text, start)) else [""]
    if words[0].lower() == "in" and (words[1:] or re.match(r"\s*[(\[]", text[start + 2 :])):
        return ""
    phrases = (" ".join(words[:count]).rstrip(".") for count in (3, 2, 1))
    return next((phrase for phrase in phrases if fits(phrase) and phrase not in "M-1"), "")


def _about(text: str, is_column: Callable[[str], bool]) -> list[str] | None:
    """Reads backwards from the unit, as in "Rig 3: width and height are"."""
    text = re.sub(r"\sin\W*$|(?<=\b[xyz])(?=unit)", " ", text.lower()).rstrip()
    if re.search(r"(^|[,;:.\t-])\s*(all|(all\s+)?units?)\W*(are\W*)?$", text):
        return []
    is_of_units = bool(re.search(r"\bunits?\b", text))
    text = re.sub(r"(?<!unit)(?<!units)\s+(of|for|from|at|on|with|by|using)\s[^,;:\t]*$", "", text)
    words = [word for word in re.findall(r"\w+", text) if not re.fullmatch(_FILLER, word)]
    names: list[str] = []
    while words and not (words[-1] == "lengths" or (is_of_units and words[-1] == "length")):
        tails = [(n, key_of("".join(words[-n:]))) for n in (3, 2, 1)]
        tails += [(n, key.removesuffix("s")) for n, key in tails]
        if not (found := next(((n, key) for n, key in tails if is_column(key)), None)):
            break
        words, names = words[: -found[0]], [*names, found[1]]
    if words and not names and not re.fullmatch(_GENERAL, words.pop()):
        return None
    # In "100 mm wafer, sizes in µm", the sizes are not the wafer's.
    is_apart = words and re.search(rf"\b{words[-1]}\s*[,;\t]", text)
    return None if words and re.fullmatch(_ANOTHER, words[-1]) and not is_apart else names
