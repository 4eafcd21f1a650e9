"""Cells, and the numbers that people write in them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

MISSING = {"", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "none", "null"}
MISSING |= {"−", "n.a", "n.d.", "nd", "n/d", "n.m.", "missing", "not measured"}
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d[\d.,]*(?:[ '’]\d{3}(?!\d)[\d.,]*)*|[.,]\d+)(?<!,)"
    r"(?:[eEdD](?P<exponent>[-+]?\d{1,4}))? ?"
    r"(?:(?:#|//).*|(?P<unit>(?!/ ?\d)[^\d\s.,;:+\-=()|][^,;|\t]*))?",
    re.ASCII,
)
_PLAIN = re.compile(r"-?[0-9]+(\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_GROUPED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:\{mark}\d*)?")
    for mark, other in ((".", ","), (",", "."))
}


class Quantity(NamedTuple):
    value: Any
    unit: str


class Row(NamedTuple):
    line: int
    cells: list[Any]
    """Stripped text; from a workbook also floats and quantities. An empty cell is ""."""
    text: str = ""
    """The whole line, where blanks part the cells and so can be read in several ways."""


class Number(NamedTuple):
    values: dict[str, float]
    """By each decimal mark that can explain its digits."""
    unit: str = ""

    def under(self, mark: str | None) -> float:
        """The mark decides only where both could be meant."""
        return self.values.get(mark or "", next(iter(self.values.values())))

    @property
    def is_ambiguous(self) -> bool:
        return len(self.values) > 1 and self.values["."] != self.values[","]


def text_of(cell: Any) -> str:
    if type(cell) is str:
        return cell
    if isinstance(cell, Quantity):
        return f"{cell.value:.15g} {cell.unit}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def number_in(cell: Any) -> Number | None:
    if isinstance(cell, str):
        return _parse(cell) if len(cell) < 100 else None
    value, unit = cell if isinstance(cell, Quantity) else (cell, "")
    return Number({".": value, ",": value}, unit) if isinstance(value, float) else None


@lru_cache(maxsize=8192)
def _parse(text: str) -> Number | None:
    if simple := _PLAIN.fullmatch(text):  # most are, and a million rows should not take long
        return Number({".": float(text)} if simple[1] else dict.fromkeys(".,", float(text)))
    if text[:1].isalpha():
        return None
    if not text.isascii():
        text = re.sub("[−–‒]", "-", unicodedata.normalize("NFKC", text))
    # An apostrophe or ="…" makes a spreadsheet keep a number as text. Accounts write (1) for -1.
    text = re.sub(r"^'|^=\"(.*)\"$", r"\1", text) if text.startswith(("'", "=")) else text
    if text.endswith((")", "-")):
        text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)
    if not (match := _NUMBER.fullmatch(text)):
        return None
    values, (sign, digits, exponent, unit) = {}, match.groups("")
    for mark, other in (".,", ",."):
        # No one groups the thousands of a number with an exponent.
        if _GROUPED[mark].fullmatch(digits) and not (exponent and other in digits):
            plain = digits.translate(dict.fromkeys(map(ord, f"{other} '’"))).replace(",", ".")
            values[mark] = float(f"{sign}{plain}e{exponent or 0}")
    return Number(values, unit) if values and all(map(math.isfinite, values.values())) else None


def clues_in(cell: Any, number: Number) -> set[str]:
    """What a number tells of the decimal mark: "." or "," for sure, "?." or "?," perhaps.

    Also whether it is a "code" such as 007, "whole", in the "hundreds", or "round" as 1,500 is.
    """
    if len(number.values) == 1:
        return set(number.values)
    if number.is_ambiguous:
        mark = min(number.values, key=lambda mark: abs(number.values[mark]))
        return {f"?{mark}", "ragged" if max(map(abs, number.values.values())) % 10 else "round"}
    if not isinstance(cell, str) or cell == "0":
        return set()
    size = "hundreds" if abs(number.values["."]) >= 100 else "whole"
    return {"whole", size, "code"} if re.match(r"0\d|\d{16}", cell) else {"whole", size}


def decimal_mark(columns: Iterable[set[str]], separator: str) -> tuple[str | None, bool]:
    """From each column's clues: the mark for a number such as 1,234, and whether it is sure."""
    columns = list(columns)
    clues = set().union(*columns)
    if certain := clues & {".", ","}:
        return (certain.pop(), True) if len(certain) == 1 else (None, False)
    if "?," in clues:
        # Semicolons are the sign of a decimal comma, but nobody pads 15 to 15,000 beside a bare 18.
        is_open = "?." in clues or {"round", "whole"} <= clues or separator != ";"
        return None if is_open else ",", False
    if separator == "," or not {"?.", "whole"} <= clues:
        return ".", separator != ";" or "?." not in clues
    # In a column that has 750, 1.500 may well be a thousand and a half.
    is_open = separator == ";" or any({"round", "hundreds"} <= column for column in columns)
    return None if is_open or "ragged" not in clues else ".", False
