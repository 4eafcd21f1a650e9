"""Finds the rows that sum up other rows, such as "Mean", by their name and the names above them."""

import re
from typing import Any

from ductwise.tables import vocabulary
from ductwise.tables.cells import TableRow, number_in, text_of
from ductwise.tables.rows.block_header import BlockHeader

_LONGEST_NAME = 80
# The name of a statistic, such as "Mean", "Std. dev (n = 5)" or "± 2σ". The group that matches
# says how sure that is.
_STATISTIC = re.compile(
    r"(?i)\W*(?:"
    rf"(?P<sure>{vocabulary.SURE_STATISTICS})"
    rf"|{vocabulary.LIKELY_STATISTICS}"
    rf"|(?P<extreme>{vocabulary.EXTREME_STATISTICS})"
    # With a number behind it, as in "N 2", a short name is a label.
    rf"|(?P<short>{vocabulary.SHORT_STATISTICS})(?!\W+\d)"
    rf"|(?P<quantile>{vocabulary.QUANTILE_STATISTICS})"
    rf"|(?P<centre>{vocabulary.CENTRE_STATISTICS})"
    rf")(\W+({vocabulary.STATISTIC_QUALIFIERS}))?\W*"
    r"|(±|\+/-).{0,20}"
)
# A row's name that is a code and no word. It has a digit or at most two characters: "r1", "A".
_CODE_NAME = re.compile(r"\d|^..?$")


class StatisticsDetector:
    """Follows the rows of one block. It is shown each row of data, to learn how they are named."""

    def __init__(self) -> None:
        self.row_count = 0
        self.last_row = TableRow(0, [])
        self.doubtful_row: TableRow | None = None
        """A row of data that may be a statistic by its name, and that no coded row has followed."""
        self._code_count = 0
        self._numbered_count = 0
        self._has_word_names = False
        self._has_quantile_names = False
        self._has_seen_statistics = False

    def add_data(self, row: TableRow, header: BlockHeader) -> None:
        """Take note of a row of data and of its name."""
        place = header.first_place
        name = text_of(row.cells[place]) if place < len(row.cells) else ""
        if name.endswith("%") or name.startswith(("q", "Q")):
            self._has_quantile_names = True
        if _CODE_NAME.search(name):
            self.doubtful_row = None
            self._code_count += 1
            if not name.isalpha():
                self._numbered_count += 1
        else:
            self._add_uncoded(row, name)
        self.row_count += 1
        self.last_row = row

    def _add_uncoded(self, row: TableRow, name: str) -> None:
        """Doubt a row such as "Summary" below several rows that are all named by codes."""
        if self.row_count > 1 and self._are_all_coded():
            self._doubt(row)
        if name:
            self._has_word_names = True

    def _doubt(self, row: TableRow) -> None:
        if self.doubtful_row is None:
            self.doubtful_row = row

    def is_statistic(self, row: TableRow, header: BlockHeader, has_data_marker: bool) -> bool:
        """Decide whether a row sums up others, and remember that for the rows below it."""
        name = self._name_of_statistic(row.cells, header)
        if not name:
            return not has_data_marker and self._is_unnamed_summary(row, header)
        if has_data_marker:
            # A row such as "Mean,rectangle,250,125" is a section, unless all others have codes.
            return bool(name["sure"]) and self._are_all_coded()
        if name["quantile"]:
            # Runs may be named by a setting, such as 25%.
            return self._has_seen_statistics and not self._has_quantile_names
        if name["short"]:
            return self._is_short_statistic(row.cells)
        if self._is_one_more_name(name):
            if name["extreme"]:
                self._doubt(row)
            return False
        self._has_seen_statistics = True
        return True

    def _name_of_statistic(self, cells: list[Any], header: BlockHeader) -> re.Match[str] | None:
        """Look for a statistic's name where names stand, or anywhere in a row that has none."""
        is_unnamed = _is_unnamed(cells, header)
        for place, cell in enumerate(cells):
            if isinstance(cell, str) and (is_unnamed or place in header.name_places):
                name = _STATISTIC.fullmatch(cell[:_LONGEST_NAME])
                if name and (place == header.first_place or self._stands_out(name, place, cell)):
                    return name
        return None

    def _stands_out(self, name: re.Match[str], place: int, cell: str) -> bool:
        """Whether a word in a further column is a name, unlike the "mean" of a column "method"."""
        is_as_above = self.last_row.cells[place : place + 1] == [cell]
        return self.row_count > 0 and not (is_as_above or name["quantile"])

    def _is_unnamed_summary(self, row: TableRow, header: BlockHeader) -> bool:
        """Whether a row is numbers without a name, set apart below rows that all have a code."""
        is_set_apart = row.line > self.last_row.line + 1
        if not (is_set_apart and _is_unnamed(row.cells, header) and self._are_all_coded()):
            return False
        return not header.starts_with_numbers and any(map(number_in, row.cells))

    def _is_short_statistic(self, cells: list[Any]) -> bool:
        """Whether a row named such as N is a statistic. Among letters it is one more of them."""
        counts_the_rows = {text_of(c) for c in cells if number_in(c)} == {str(self.row_count)}
        are_all_numbered = self._numbered_count == self.row_count > 0
        return counts_the_rows or self._has_seen_statistics or are_all_numbered

    def _is_one_more_name(self, name: re.Match[str]) -> bool:
        """Whether "centre" or "max" starts the block, or follows names such as "left"."""
        if self._has_seen_statistics or not (name["centre"] or name["extreme"]):
            return False
        return self._has_word_names or self.row_count == 0

    def _are_all_coded(self) -> bool:
        return self._code_count == self.row_count > 0


def _is_unnamed(cells: list[Any], header: BlockHeader) -> bool:
    return header.first_place < len(cells) and cells[header.first_place] == ""
