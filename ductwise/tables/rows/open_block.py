"""The rows under one header: which of them are data."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, Literal

from ductwise.base.warnings import Notice
from ductwise.tables.cells import Row, number_in, text_of
from ductwise.tables.columns import MARKER, Column, unmarked
from ductwise.tables.header.layout import Layout, places_of_numbers
from ductwise.tables.kinds import fits
from ductwise.tables.notes import Claim, Statement, statements
from ductwise.tables.source.delimited import splits

Kind = Literal["data", "statistics", "doubtful", "other"]
"""A doubtful row is damaged data if data follows it, and otherwise a note."""

_STATISTIC = re.compile(
    r"(?i)\W*(?:(?P<sure>(\w+\.? )?(sum|(sub)?totals?|mean|av(erage|g|e)|median|variance|accuracy"
    r"|uncertaint(y|ies)|deviation|st(an)?d?(ard)?\W*(dev|deviation|err|error|abweichung)|s\.?d|std)"
    r"|summe|mittel(wert)?|moyenne|sem|rms|sigma|σ|cv|u9[59]|count|(rel\.? |abs\.? )?errors?"
    r"|stdev\.?[spa]|stabw|durchschnitt|promedio|[ée]cart.type|rsd|unc|x̄|number of \w+"
    r"|9\d ?% ?(ci|conf\w*\.?( interval)?)|ci ?9[059])|range|tolerance"
    r"|(?P<extreme>min(imum)?|max(imum)?|(mean|average|avg)[ _].+|max-min|overall)"
    r"|(?P<short>n|u|se|ci|cg|var|cov|media|spread|precision|resolution|samples)(?!\W+\d)"
    r"|(?P<quantile>\d\d?(\.\d)? ?%|q[13]|iqr|(lower |upper )?quartile|\d+(st|th)? percentile)"
    r"|(?P<place>cent(re|er|roid)|origin|midpoint|cog|schwerpunkt))"
    r"(\W+(values?|sd|(of|for|over|day|group|series|set) .*|\(.*\)|\[.*\]|\d+))?\W*|(±|\+/-).{0,20}"
)
# Where a number is due, these are one that was damaged or lost, not the words of a note.
_LOST_NUMBER = re.compile(r"(?i)[-+.]?\d\S*|[=#].*|[^-–—]|[-+]?(nan|inf|infinity)")
_LIST = re.compile(r"[(\[]+\s*[-+.\d]+\s*,")
_WORD = re.compile(r"[^\W\d]{2}")
_DITTO = ('"', '""', "''", "〃", "”", "„", "ditto")
_REMARKS = re.compile(r"(note|comment|remark|description|label)s?")


@dataclass(eq=False)
class Block:
    layout: Layout
    band: list[Row]
    """The rows of headings; there may be none where the columns have to be guessed."""
    units: list[Row]
    titles: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    count: int = 0
    said: list[Statement] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.is_guessed = self.layout.is_guessed
        self._above, self._first_ditto = Row(0, []), 0
        self._labels: Counter[str] = Counter()
        self._odd: list[Row] = []
        self._has_statistics = False
        self.extend()

    def extend(self, headings: Row | None = None, units: Row | None = None) -> None:
        self.band = band = [*self.band, *filter(None, [headings])]
        self.units = [*self.units, *filter(None, [units])]
        typical, subject = self.layout.typical, self.layout.subject
        if self.is_guessed:
            band = [Row(0, [""] * len(typical[0].cells)), *band]
        elif self._has_unheaded_index():
            band = [row._replace(cells=["", *unmarked(row)]) for row in band]
        self.columns = self.layout.columns(band, self.units)
        for place in places_of_numbers(typical[0]) if self.is_guessed else ():
            self.columns[place].hinted = [f for f in subject.fields if f.dimension]
        self.width = len(self.columns)
        # A workbook's table need not start in its first column.
        self._first = next((c.place for c in self.columns if c.heading or c.dimensions), 0)
        self._first *= self.layout.grid.sheet is not None
        self._numeric = [column.place for column in self.columns if column.dimensions]
        self._naming = {self._first, *range(min(self._numeric, default=0))}
        self._naming |= {column.place for column in self.columns if column.name == "id"}
        self._keys = {c.place: subject.keys[c.name] for c in self.columns if c.name in subject.keys}

    def _has_unheaded_index(self) -> bool:
        """R writes the numbers of its rows, but no heading for them."""
        rows, width = [row.cells for row in self.layout.typical[:9]], len(self.band[-1].cells) + 1
        is_counted = all(text_of(c[0]) == str(k) and len(c) == width for k, c in enumerate(rows, 1))
        return len(rows) > 1 and is_counted and bool(number_in(rows[0][-1]))

    def is_continued_by(self, row: Row) -> bool:
        found = self.layout.fields_in
        is_next = len(self.band) < 3 and not (row.text or self.is_guessed or self.outranks(row))
        return is_next and len(found([*self.band, row])) > len(found(self.band))

    def outranks(self, row: Row) -> bool:
        """A header in a comment does not replace the one just above it."""
        marked = [MARKER.match(r.text or text_of(r.cells[0])) for r in (row, *self.band[-1:])]
        return not self.count and list(map(bool, marked)) == [True, False]

    def as_units(self, row: Row, is_title: bool = False) -> Row | None:
        """The row, cell by cell, if it is one of units."""
        if row.text:
            words = splits(
                row.text[marker.end() :] if (marker := MARKER.match(row.text)) else row.text
            )[1]
            # Between blanks, it has no cell for a column that has no unit.
            by_place = dict(zip(self._numeric, words, strict=False))
            if len(words) == len(self._numeric):
                words = [by_place.get(place, "") for place in range(self.width)]
            row = Row(row.line, words if len(words) == self.width else [], row.text)
        return row if self.layout.is_units(row, self.columns, is_title) else None

    def kind_of(self, row: Row) -> Kind:
        cells = self._fitted(row).cells
        first = next((text_of(cell) for cell in cells if cell != ""), "")
        has_key = any(
            re.fullmatch(p, text_of(cells[k])) for k, p in self._keys.items() if cells[k:]
        )
        if MARKER.match(first):
            is_id = re.match(r"#\w?\d", first) or (has_key and not first.startswith("# "))
            if self._first in self._numeric or not is_id:
                return "other"
        if self._is_statistic(row.line, cells, has_key):
            return "statistics"
        if has_key:
            return "data"
        due = [cells[k] for k in self._numeric if k < len(cells) and cells[k] != ""]
        numbers = sum(1 for cell in due if number_in(cell) or _LIST.match(text_of(cell)))
        is_wordy = _WORD.search(first) and not places_of_numbers(Row(0, cells[:1]))
        is_short = len(cells) < self.width if row.text else len(cells) < 3 < self.width
        is_lost = bool(due and cells[1:]) and all(_LOST_NUMBER.fullmatch(text_of(c)) for c in due)
        if not numbers and not (
            is_lost and not self.layout.band(row, []) and not self.as_units(row)
        ):
            return "other"
        if (
            is_wordy
            and 2 * numbers <= len(self._numeric)
            and (is_short or self._first in self._numeric)
        ):
            return "doubtful" if cells[1:] else "other"
        return "data"

    def _is_statistic(self, line: int, cells: list[Any], has_key: bool) -> bool:
        is_among_codes = self.count == self._labels["code"] > 0
        if not (found := self._statistic(cells)):
            # Numbers without a name, set apart below rows that all have one, sum those up.
            is_apart = line > self._above.line + 1 and cells[self._first : self._first + 1] == [""]
            is_named = is_among_codes and self._first not in self._numeric
            return is_apart and is_named and not has_key and any(map(number_in, cells))
        if has_key:
            return bool(found["sure"]) and is_among_codes
        if found["quantile"]:  # runs may be named by a setting, such as 25%
            return self._has_statistics and not self._labels["quantile"]
        if found["short"]:  # among letters or compass points, N is just one more, unless it counts
            is_count = {text_of(c) for c in cells if number_in(c)} == {str(self.count)}
            return is_count or self._has_statistics or self._labels["numbered"] == self.count > 0
        # Among names such as "left" or "nominal", "centre" and "max" may be just two more.
        is_name = (found["place"] or found["extreme"]) and (self._labels["word"] or not self.count)
        if is_name and not self._has_statistics:
            self._odd = self._odd or [Row(line, cells)] * bool(found["extreme"])
            return False
        self._has_statistics = True
        return True

    def _statistic(self, cells: list[Any]) -> re.Match[str] | None:
        """Its name stands before a row's numbers or as its id; or anywhere, without an id."""
        is_unnamed = cells[self._first : self._first + 1] == [""]
        for place, cell in enumerate(cells):
            if isinstance(cell, str) and (is_unnamed or place in self._naming):
                # In a further column, such as "method", a word that every row has is no name.
                is_usual = self._above.cells[place : place + 1] == [cell] or not self.count
                found = _STATISTIC.fullmatch(cell[:80])
                if found and (place == self._first or not (is_usual or found["quantile"])):
                    return found
        return None

    def is_foreign_header(self, row: Row) -> bool:
        """Whether a row has words, each another, over all the columns of numbers."""
        due = [text_of(cell) for k, cell in enumerate(row.cells) if k in self._numeric]
        is_wordy = len(set(due)) == len(self._numeric) > 1 and all(t[:1].isalpha() for t in due)
        is_own = any(unmarked(row) == unmarked(own) for own in self.band)
        return is_wordy and not (is_own or row.text or MARKER.match(text_of(row.cells[0])))

    def is_unknown_units(self, row: Row) -> bool:
        """Whether a row right under the header has short words, just where units are lacking."""
        lacking = {c.place for c in self.columns if c.dimension and not c.claims}
        filled = {k: text_of(cell) for k, cell in enumerate(row.cells) if cell != ""}
        is_short = all(len(text) < 9 and " " not in text for text in filled.values())
        return is_short and self._first not in filled and filled.keys() <= lacking

    def damaged_above(self, titles: list[Row]) -> list[Row]:
        """Without a header, the lines over the first typical one may be data with a slip in it."""
        rows: list[Row] = []
        while titles and self.kind_of(row := titles[-1]) in ("data", "doubtful"):
            due = (text_of(cell) for k, cell in enumerate(row.cells) if k in self._numeric)
            is_title = not row.cells[1:] or any(
                _WORD.search(t) and not re.search(r"\d", t) for t in due
            )
            if row.text:  # as of an aerofoil: its name, or the four bounds of its grid
                numbers = len(places_of_numbers(row))
                is_title |= numbers > self.width + 1 or (
                    numbers < len(row.cells) and bool(re.search(r"(^|\s)[^\W\d]", row.text))
                )
            if is_title or (self.band and row.line < self.band[0].line):
                break
            rows.insert(0, titles.pop())
        return rows

    def _fitted(self, row: Row) -> Row:
        """Between blanks, the way to part a row that gives one cell for each heading."""
        if not row.text or len(row.cells) == self.width:
            return row
        if cells := next((cells for cells in splits(row.text) if len(cells) == self.width), None):
            return row._replace(cells=cells)
        last = self.width - 1
        if _REMARKS.fullmatch(self.columns[last].key) and len(row.cells) >= last:
            return row._replace(cells=[*row.cells[:last], " ".join(row.cells[last:])])
        return row

    def admitted(self, row: Row) -> Row:
        row = self._fitted(row)
        if self.count and any(cell in _DITTO for cell in row.cells):
            pairs = zip_longest(row.cells, self._above.cells[: len(row.cells)], fillvalue="")
            row = row._replace(cells=[above if cell in _DITTO else cell for cell, above in pairs])
            self._first_ditto = self._first_ditto or row.line
        name = "".join(map(text_of, row.cells[self._first : self._first + 1]))
        style = "code" if re.search(r"\d|^..?$", name) else "word" if name else "none"
        self._labels["numbered"] += style == "code" and not name.isalpha()
        self._labels["quantile"] += name.endswith("%") or name[:1] in ("q", "Q")
        if style == "code":
            self._odd = []
        elif self._labels["code"] > 1 and len(self._odd) == self.count - self._labels["code"] < 9:
            self._odd.append(row)
        self._labels[style] += 1
        self.count, self._above = self.count + 1, row
        return row

    def tally(self, rows: list[Row]) -> None:
        lines = [row.line for row in reversed(rows)]
        by_column = zip_longest(
            *(row.cells for row in reversed(rows)), [""] * self.width, fillvalue=""
        )
        for place, cells in enumerate(by_column):
            if place == len(self.columns):
                self.columns.append(Column(place))
            kept = (str(cell)[:99] if isinstance(cell, list | dict) else cell for cell in cells)
            self.columns[place].tally(reversed(dict(zip(kept, lines, strict=False)).items()))

    def stated_in(self, rows: Iterable[Row], kind: str = "note") -> list[Statement]:
        keys = {c.key for c in self.columns if c.dimensions or c.words or c.cell_units}
        named = self.layout.subject.named
        return list(statements(rows, kind, lambda key: key in keys or bool(named(key))))

    def statements(self) -> list[Statement]:
        """Of its titles and notes, and of the words that stand beside its columns."""
        line = self.band[-1].line if self.band else 0
        beside = [c.heading for c in self.columns if not (c.field or c.words or c.cell_units)]
        beside += [w for c in self.columns if not c.heading for w in sorted(c.words) if not fits(w)]
        notes = [*self.notes, *(Row(line, [text]) for text in beside)]
        # Which cell a comment is on is not known, so it gives no unit, only a reason for doubt.
        pinned = self.stated_in(Row(0, [text]) for text in self.layout.grid.comments)
        doubts = [
            Statement(Claim(s.claim.unit, "a cell's comment"), None, False, False) for s in pinned
        ]
        return self.stated_in(self.titles, "title") + self.stated_in(notes) + doubts

    def notices(self) -> Iterator[Notice]:
        header = self.band[-1] if self.band else Row(0, [])
        if header.text and any(" " in column.parts.name for column in self.columns):
            listed = ", ".join(column.label for column in self.columns)
            message = f"Line {header.line}: the headings are taken to be {listed}."
            yield Notice(code="assumed_headings", message=message)
        if self._first_ditto:
            message = f"A ditto mark, first in line {self._first_ditto}, is read as the cell above."
            yield Notice(code="ditto_marks", message=message)
        if self._odd and not self._keys and self._first not in self._numeric:
            line, cells, _ = self._odd[0]
            name = "".join(map(text_of, cells[: self._first + 1]))[:40] or "no name"
            message = f"Line {line} ({name}) is read as data. If it sums up other rows, delete it."
            yield Notice(code="doubtful_row", message=message)
