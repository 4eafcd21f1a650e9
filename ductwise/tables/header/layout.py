"""Which sheet or separator gives a table, and which of its rows are a header."""

import contextlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from ductwise.base.errors import InputError
from ductwise.tables.cells import Row, number_in, text_of
from ductwise.tables.columns import MARKER, UNIT_LABEL, Column, columns_of, units_in_row, unmarked
from ductwise.tables.kinds import Heading, Subject, fits, heading_of, key_of
from ductwise.tables.source.delimited import BLANKS, Grid, splits
from ductwise.tables.source.workbook import MAX_COLUMNS

# The header, and enough rows to judge a layout by, stand within this many rows.
HEAD_ROWS = 1000


def places_of_numbers(row: Row) -> tuple[int, ...]:
    numbers = () if MARKER.match(text_of(row.cells[0])) else map(number_in, row.cells)
    return tuple(k for k, n in enumerate(numbers) if n and (not n.unit or fits(n.unit)))


def trimmed(row: Row) -> Row:
    while row.cells and row.cells[-1] == "":
        row.cells.pop()
    return row


@dataclass
class Layout:
    """What the first rows of a grid show."""

    grid: Grid
    subject: Subject
    chosen: Mapping[str, Heading]

    @cached_property
    def head(self) -> list[Row]:
        rows: list[Row] = []
        with contextlib.suppress(InputError):  # met again, if this layout is the best
            rows.extend(
                row
                for row in islice(self.grid.rows(), HEAD_ROWS)
                if 0 < len(trimmed(row).cells) <= MAX_COLUMNS
            )
        return rows

    @cached_property
    def _typical_places(self) -> list[int]:
        patterns = list(map(places_of_numbers, self.head))
        usual = Counter(pattern for pattern in patterns if pattern[1:]).most_common(1)
        return [k for k, pattern in enumerate(patterns) if usual and pattern == usual[0][0]]

    @cached_property
    def start(self) -> int:
        """The last line of an instrument's settings that could pass for a point or two."""
        places = self._typical_places if self.subject.guess else []
        for a, b in pairwise(places[:3] if len(places) > 4 else ()):
            over = self.head[b - 1]
            is_new = all(over.cells != row.cells for row in self.head[:a])
            is_header = is_new and over.cells[1:] and not any(map(number_in, over.cells))
            if b - a > 2 and is_header and not (over.text or MARKER.match(text_of(over.cells[0]))):
                return self.head[a].line
        return 0

    @cached_property
    def typical(self) -> list[Row]:
        """The rows with the commonest pattern of two numbers or more."""
        return [self.head[k] for k in self._typical_places if self.head[k].line > self.start]

    @cached_property
    def fields_found(self) -> int:
        rows = [row for row in self.head if row.line > self.start]
        bands = (self.band(row, rows[max(k - 1, 0) : k]) for k, row in enumerate(rows))
        return len(self.fields_in(next(filter(None, bands), [])))

    @cached_property
    def is_guessed(self) -> bool:
        """Whether there is no header, and the columns are known by their place instead."""
        can_guess = self.subject.guess or any(map(str.isdecimal, self.chosen))
        return bool(can_guess and self.typical and not self.fields_found)

    @cached_property
    def _legend(self) -> dict[str, str]:
        """Ansys Workbench heads its columns P1, P2, …, and says above what they are."""
        cells = (text_of(cell) for row in self.head[:20] for cell in row.cells)
        return {cell.split()[0]: cell for cell in cells if re.match(r"P\d+ - ", cell)}

    def columns(self, band: list[Row], units: list[Row]) -> list[Column]:
        if self._legend:
            band = [Row(r.line, [self._legend.get(c, c) for c in unmarked(r)]) for r in band]
        return columns_of(band, units, self.subject, self.chosen)

    def fields_in(self, band: list[Row]) -> set[str]:
        # Columns that were chosen by their number would make a header of any title.
        is_title = band and self.typical and len(band[-1].cells) < len(self.typical[0].cells)
        columns = (c for c in self.columns(band, []) if not (is_title and c.keys[0] in self.chosen))
        return {field.name for c in columns for field in ([c.field] if c.field else c.hinted[:1])}

    def band(self, row: Row, before: list[Row]) -> list[Row]:
        """The rows of a header that ends in this row, if it is one."""
        if 2 * sum(map(bool, map(number_in, row.cells))) >= len(row.cells) or row.line < self.start:
            return []
        if row.text:
            row = self._parted(row)
            # Over two columns of numbers, "x y coordinates of the profile" is a title.
            if self.subject.guess and len(row.cells) > max(self._widths, default=0):
                return []
        alone = self.fields_in([row])
        is_header = self.subject.is_header(alone)
        for above in before[-1:]:
            is_plain = not (
                row.text or places_of_numbers(above) or MARKER.match(text_of(above.cells[0]))
            )
            if is_plain and above.cells[1:] and above.line >= row.line - 2:
                both = self.fields_in([above, row])
                # A title starts where the table does; the heading of a group of columns need not.
                start = next(k for k, cell in enumerate(row.cells) if cell != "")
                is_full = (
                    len(above.cells) == len(row.cells) and len(set(unmarked(above)[start:])) > 1
                )
                is_group = is_full or [*above.cells, ""][min(start, len(above.cells))] in (
                    "",
                    row.cells[start],
                )
                is_group = is_group and not self.is_units(above, self.columns([row], []), True)
                if self.subject.is_header(both) and (both > alone or (both == alone and is_group)):
                    return [above, row]
        return [row] * is_header

    def _parted(self, row: Row) -> Row:
        """Where blanks part the columns, "X position (mm)" is still one heading."""
        text = row.text[marker.end() :] if (marker := MARKER.match(row.text)) else row.text
        text = re.sub(r"(?i)^(columns|variables)\s*[:=]\s*", "", text)
        _, words, wide = splits(text)
        ways = [self._phrases(words, False), wide, self._phrases(words, True)]
        ways += [text.split(",")] * (text.count(",") + 1 in self._widths)
        rows = [Row(row.line, cells, row.text) for cells in ways]
        return max(rows, key=lambda r: (len(r.cells) in self._widths, len(self.fields_in([r]))))

    def _phrases(self, words: list[str], with_bare_units: bool) -> list[str]:
        def is_field(text: str) -> bool:
            return bool(self.subject.named(key_of(heading_of(text, self.subject).name)))

        phrases = words[:1]
        for word in words[1:]:
            is_unit = word.startswith(tuple("([/@°")) or (with_bare_units and fits(word))
            is_open = re.search(r"[(\[][^)\]]*$|/$|@ ?[\d.,]*$", phrases[-1][-60:])
            if is_unit or is_open or (is_field(f"{phrases[-1]} {word}") and not is_field(word)):
                phrases[-1] += f" {word}"
            else:
                phrases.append(word)
        return phrases

    @cached_property
    def _widths(self) -> set[int]:
        return {len(cells) for sample in self.typical[:20] for cells in splits(sample.text)[:2]}

    def is_units(self, row: Row, columns: list[Column], is_title: bool = False) -> bool:
        """Above the header, where it might be a title, its units have to suit their columns."""
        cells = units_in_row(row)
        given = [
            (c, text)
            for c in columns
            for text in cells[c.place : c.place + 1]
            if text and c.dimensions
        ]
        if not (given and cells[1:]) or any(number_in(text) for _, text in given):
            return False
        if UNIT_LABEL.fullmatch(unmarked(row)[0]) and cells[2:]:
            return True
        if is_title and cells[0] and not fits(cells[0]) and not given[1:]:
            return False  # such as "Operator, M"
        suits = (any(fits(t, d) for d in c.dimensions) if is_title else fits(t) for c, t in given)
        return 2 * sum(suits) > len(given)

    def guessed_band(self, titles: list[Row]) -> list[Row]:
        """Takes from the titles any headings that name no field; but no name such as NACA 4412."""
        width = len(self.typical[0].cells)
        for title in titles[:-3:-1]:
            row = self._parted(title) if title.text else title
            cells = [cell for cell in unmarked(row)[:width] if cell]
            if len(cells) < 2 or all(map(fits, cells)) or (row.text and len(row.cells) != width):
                continue
            parts = [heading_of(cell, self.subject) for cell in cells]
            has_unit = any(fits(h.unit, "size") and h.name[:1].isalpha() for h in parts)
            is_plain = all(re.fullmatch(r"[^\d()\[\]/]+", cell) for cell in cells)
            if (has_unit or is_plain) and not any(map(number_in, cells)):
                titles.remove(title)
                return [row]
        return []


def best_separator(layouts: list[Layout]) -> Layout:
    """The one that gives a header and even rows."""
    # Blanks also stand within cells. So if another separator gives a header, they count only
    # where they part a row of numbers that it leaves whole.
    for plain in (x for x in layouts if x.grid.separator != BLANKS and x.fields_found):
        whole = {row.line for row in plain.head if not row.cells[1:]}
        blanks = next((x for x in layouts if x.grid.separator == BLANKS), plain)
        if not any(r.line in whole and 0 in places_of_numbers(r) for r in blanks.typical):
            layouts = [x for x in layouts if x.grid.separator != BLANKS]
    return max(layouts, key=lambda x: (x.fields_found, len(x.typical)))


def best_sheet(layouts: list[Layout]) -> Layout:
    """The first with a header, or else with numbers, or else with anything."""
    return max(
        layouts, key=lambda x: (x.fields_found > 0, bool(x.fields_found or x.typical), bool(x.head))
    )
