"""Whether a row is a header, and whether the row above belongs to it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ductwise.tables.cells import (
    TableRow,
    count_numbers,
    heading_texts,
    is_comment,
    number_in,
    places_of_numbers,
    without_comment_marker,
)
from ductwise.tables.dialects import HEADER_PREFIX
from ductwise.tables.header.sample import GridSample
from ductwise.tables.header.unit_rows import is_unit_row
from ductwise.tables.headings import parse_heading
from ductwise.tables.kinds import TableKind, is_unit, key_of
from ductwise.tables.source.delimited import split_at_blanks

# A word that starts with one of these is the unit or the position of the heading before it.
_STARTS_OF_A_SUFFIX = tuple("([/@°")
# The end of a heading that has to go on: "k (W/m", "m_dot /", "T_wall @ 10".
_UNFINISHED_HEADING = re.compile(r"[(\[][^)\]]*$|/$|@ ?[\d.,]*$")
# A heading that is only words: "Lateral position", but not "NACA 4412" or "64-A/2".
_ONLY_WORDS = re.compile(r"[^\d()\[\]/]+")


class LooseHeader(NamedTuple):
    """A row that names no field, but still seems to head the columns."""

    title: TableRow
    """The row as it was read."""
    headings: TableRow
    """The same row with one cell for each heading."""


def header_ending_in(
    sample: GridSample, row: TableRow, above: TableRow | None = None
) -> tuple[TableRow, ...]:
    """Return the one or two rows of the header that ends in this row, or none if it is no header.

    `above` is the last row before it that is not empty, unless that is known to be something else.
    """
    if 2 * count_numbers(row) >= len(row.cells) or row.line < sample.settings_end:
        return ()
    if row.text:
        row = _split_into_headings(sample, row)
        # Over two columns of numbers, "x y coordinates of the profile" is a title.
        if sample.kind.guess_columns and len(row.cells) > max(sample.typical_widths, default=0):
            return ()
    fields = sample.fields_named_by([row])
    if above and _may_be_upper_row(above, row) and _adds_to_header(sample, above, row, fields):
        return (above, row)
    return (row,) if sample.kind.is_header(fields) else ()


def _may_be_upper_row(above: TableRow, row: TableRow) -> bool:
    """Whether a row has several cells of words, and at most one empty line below it."""
    # Between blanks, the cells of two rows cannot be lined up.
    if row.text or places_of_numbers(above) or is_comment(above):
        return False
    return len(above.cells) > 1 and above.line >= row.line - 2


def _adds_to_header(sample: GridSample, above: TableRow, row: TableRow, fields: set[str]) -> bool:
    """Whether two rows name more than the lower one's `fields`, or the upper one heads groups."""
    joint_fields = sample.fields_named_by([above, row])
    if not sample.kind.is_header(joint_fields):
        return False
    if joint_fields != fields:
        return joint_fields > fields
    if not _stands_like_group_headings(above, row):
        return False
    return not is_unit_row(above, sample.columns_under([row]), is_above=True)


def _stands_like_group_headings(above: TableRow, row: TableRow) -> bool:
    """Tell the headings of groups from a title, which starts where the table does and is short."""
    start = next(k for k, cell in enumerate(row.cells) if cell != "")
    if len(above.cells) == len(row.cells) and len(set(heading_texts(above)[start:])) > 1:
        return True
    # The first heading is in both rows if its two cells are merged.
    return start >= len(above.cells) or above.cells[start] in ("", row.cells[start])


def _split_into_headings(sample: GridSample, row: TableRow) -> TableRow:
    """Split a line whose separator is blanks, though "X position (mm)" is one heading.

    The best way gives as many headings as the data has cells, and then names the most fields.
    """
    text = HEADER_PREFIX.sub("", without_comment_marker(row.text))
    splits = split_at_blanks(text)
    ways = [
        _phrases(splits.words, sample.kind, joins_bare_units=False),
        splits.wide,
        _phrases(splits.words, sample.kind, joins_bare_units=True),
    ]
    # A comment may list the headings with commas, although the numbers have blanks.
    if text.count(",") + 1 in sample.typical_widths:
        ways.append(text.split(","))

    def merit(headings: TableRow) -> tuple[bool, int]:
        is_as_wide = len(headings.cells) in sample.typical_widths
        return is_as_wide, len(sample.fields_named_by([headings]))

    return max((TableRow(row.line, cells, row.text) for cells in ways), key=merit)


def _phrases(words: list[str], kind: TableKind, joins_bare_units: bool) -> list[str]:
    """Join words into headings. With `joins_bare_units`, "x mm" is one heading and not two."""

    def is_field(text: str) -> bool:
        return kind.field_named(key_of(parse_heading(text, kind).name)) is not None

    phrases = words[:1]
    for word in words[1:]:
        joined = f"{phrases[-1]} {word}"
        is_suffix = word.startswith(_STARTS_OF_A_SUFFIX) or (joins_bare_units and is_unit(word))
        is_unfinished = _UNFINISHED_HEADING.search(phrases[-1][-60:])
        if is_suffix or is_unfinished or (is_field(joined) and not is_field(word)):
            phrases[-1] = joined
        else:
            phrases.append(word)
    return phrases


def loose_header_among(sample: GridSample, titles: Sequence[TableRow]) -> LooseHeader | None:
    """Find headings that name no field, such as "Lateral (um),Height (um)", in the last two titles.

    This is for a table whose columns are guessed. The headings still give units and labels.
    """
    width = len(sample.typical_rows[0].cells)
    for title in reversed(titles[-2:]):
        row = _split_into_headings(sample, title) if title.text else title
        if row.text and len(row.cells) != width:
            continue
        if _look_like_headings(list(filter(None, heading_texts(row)[:width])), sample.kind):
            return LooseHeader(title, row)
    return None


def _look_like_headings(texts: list[str], kind: TableKind) -> bool:
    """Tell headings from a row of units, and from an aerofoil's name such as "NACA 4412"."""
    if len(texts) < 2 or all(map(is_unit, texts)) or any(map(number_in, texts)):
        return False
    parsed = (parse_heading(text, kind) for text in texts)
    has_length = any(is_unit(parts.unit, "size") and parts.name[:1].isalpha() for parts in parsed)
    return has_length or all(map(_ONLY_WORDS.fullmatch, texts))
