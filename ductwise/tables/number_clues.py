"""What the way in which a number is written tells about its column."""

import re
from enum import StrEnum, auto
from typing import Any

from ductwise.tables.cells import WrittenNumber

# Digits that are an identifier and no amount: "007", or more of them than a float can hold.
_CODE = re.compile(r"0\d|\d{16}")


class Clue(StrEnum):
    """Something that at least one cell of a column shows."""

    DECIMAL_POINT = auto()
    """A number that only a decimal point explains, such as 1.25."""
    DECIMAL_COMMA = auto()
    """A number that only a decimal comma explains, such as 1,25."""
    AMBIGUOUS_POINT = auto()
    """A number such as 1.250, whose point may separate thousands."""
    AMBIGUOUS_COMMA = auto()
    """A number such as 1,250, whose comma may separate thousands."""
    ENDS_IN_ZERO = auto()
    """An ambiguous number whose last digit is zero, as that of a round 1,500 is."""
    ENDS_IN_OTHER_DIGIT = auto()
    """An ambiguous number whose last digit is not zero, as that of a measured 20.125 is."""
    WHOLE = auto()
    """A number without any mark, other than 0."""
    HUNDREDS = auto()
    """A whole number of 100 or more."""
    CODE = auto()
    """A whole number that is an identifier, such as 007."""
    MISSING = auto()
    """An empty cell, or a word for a missing value."""


_SURE_MARKS = {".": Clue.DECIMAL_POINT, ",": Clue.DECIMAL_COMMA}
_AMBIGUOUS_MARKS = {".": Clue.AMBIGUOUS_POINT, ",": Clue.AMBIGUOUS_COMMA}


def clues_in(cell: Any, number: WrittenNumber) -> list[Clue]:
    """Return what a cell shows, given the number that it holds."""
    values = number.values
    if len(values) == 1:
        return [_SURE_MARKS[next(iter(values))]]
    if number.is_ambiguous:
        # The mark that is written gives the smaller value, when it is read as the decimal mark.
        written_mark = min(values, key=lambda mark: abs(values[mark]))
        last_digit = max(map(abs, values.values())) % 10
        ending = Clue.ENDS_IN_OTHER_DIGIT if last_digit else Clue.ENDS_IN_ZERO
        return [_AMBIGUOUS_MARKS[written_mark], ending]
    if not isinstance(cell, str) or cell == "0":
        return []
    clues = [Clue.WHOLE]
    if abs(values["."]) >= 100:
        clues.append(Clue.HUNDREDS)
    if _CODE.match(cell):
        clues.append(Clue.CODE)
    return clues
