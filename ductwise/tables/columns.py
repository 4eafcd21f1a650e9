"""The columns under a header, as their headings describe them and their cells fill them."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ductwise.tables.cells import MISSING, Row, clues_in, number_in, text_of
from ductwise.tables.kinds import Field, Heading, Subject, fits, heading_of, key_of
from ductwise.tables.notes import Claim

# What starts a comment; but #N/A and #DIV/0! are a spreadsheet's errors.
MARKER = re.compile(r"(?:#(?![A-Z/]+[0!?]|N/[AV])|%|//|!)+\s*")
UNIT_LABEL = re.compile(r"(?i)\W*(y_)?(units?|einheit(en)?)(_label)?\b\W*")
CHOICE = "your choice"
# Of a column's different words and units, this many are enough to tell what it holds.
_KEPT = 50
_LONGEST_HEADING = 300


@dataclasses.dataclass(eq=False)
class Column:
    place: int
    heading: str = ""
    parts: Heading = Heading("")  # noqa: RUF009
    claims: list[Claim] = dataclasses.field(default_factory=list)
    keys: tuple[str, ...] = ()
    """What the user may call it: its number, its heading, or that without the unit."""
    is_chosen: bool = False
    field: Field | None = None
    hinted: list[Field] = dataclasses.field(default_factory=list)
    # What its cells hold, gathered while the rows stream past; each unit with its first line.
    words: set[str] = dataclasses.field(default_factory=set)
    cell_units: dict[str, int] = dataclasses.field(default_factory=dict)
    clues: set[str] = dataclasses.field(default_factory=set)
    # What `settling` makes of all that.
    unit: Claim | None = None
    assumed: str = ""
    """The unit of its numbers if nothing gives one."""
    least_kelvin: float = 0
    """A smaller temperature needs a unit."""
    position: float | None = None
    units_in: "Column | None" = None
    """The column that gives its unit, row by row."""
    holds_units: bool = False
    perhaps: Field | None = None
    """A field that the table lacks, and that this column's unit would fit."""

    @property
    def key(self) -> str:
        return key_of(self.parts.name)

    @property
    def label(self) -> str:
        return repr(self.heading[:60]) if self.heading else str(self.place + 1)

    @property
    def name(self) -> str:
        return self.field.name if self.field else ""

    @property
    def dimension(self) -> str | None:
        return self.field.dimension if self.field else None

    @property
    def dimensions(self) -> list[str]:
        """Those that it may turn out to have."""
        return [f.dimension for f in (self.field, *self.hinted) if f and f.dimension]

    @property
    def stated_units(self) -> list[str]:
        beside = self.units_in.words if self.units_in else ()
        return [*(claim.unit for claim in self.claims), *filter(None, self.cell_units), *beside]

    @property
    def is_unused(self) -> bool:
        return not (self.field or self.holds_units) and bool(self.words or self.cell_units)

    def tally(self, cells: Iterable[tuple[Any, int]]) -> None:
        for cell, line in cells:
            if number := number_in(cell):
                if len(self.cell_units) < _KEPT:
                    self.cell_units.setdefault(number.unit, line)
                self.clues |= clues_in(cell, number)
            elif (word := text_of(cell)).casefold() in MISSING:
                self.clues.add("gap")
            elif len(self.words) < _KEPT:
                self.words.add(word[:200])


def unmarked(row: Row) -> list[str]:
    """The texts of a row of headings or units, which may be written as a comment."""
    cells = [" ".join(text_of(cell)[:_LONGEST_HEADING].split()) for cell in row.cells]
    marker = MARKER.match(cells[0]) if cells and cells[0] != "%" else None
    return [cells[0][marker.end() :], *cells[1:]] if marker else cells


def units_in_row(row: Row) -> list[str]:
    """Each cell's unit as it is written, or "" for none."""
    texts = (UNIT_LABEL.sub("", text).strip("[] ") for text in unmarked(row))
    return [re.sub(r"^\(?[-–—1]\)?$|^in (?!H2O|Hg|w)", "", text) for text in texts]


def columns_of(
    band: list[Row], units: list[Row], subject: Subject, chosen: Mapping[str, Heading]
) -> list[Column]:
    """From a header's rows of headings, top first, and its rows of units."""
    columns: list[Column] = []
    rows, group = [unmarked(row) for row in band], Heading("")
    unit_rows = [(row.line, units_in_row(row)) for row in units]
    for place in range(max(map(len, rows), default=0)):
        texts = [
            text for text in dict.fromkeys("".join(r[place : place + 1]) for r in rows) if text
        ]
        parts = [heading_of(text, subject) for text in texts] or [Heading("")]
        over = subject.named(key_of(parts[0].name)) if texts[1:] else None
        if over and over.dimension and fits(texts[-1], over.dimension):
            parts[-1] = Heading("", texts[-1])  # a row may mix units with the rest of headings
        # A group's heading stands over a name, or over the rest of one: "Temperature", "inlet".
        group = parts[0] if any(rows[0][place : place + 1]) else group
        names = (" ".join(part.name for part in parts), f"{group.name} {parts[-1].name}")
        own = next((part.name for part in parts[::-1] if part.name), "")
        name = next((name for name in names if texts and subject.named(key_of(name))), own)
        heading = "".join(texts[-1:]) if name == parts[-1].name else " ".join(texts)
        if name == names[1] != own and group not in parts:
            texts, parts = [f"{group.name} ({group.unit})", *texts], [group, *parts]
        position = next((part.position for part in parts if part.position), "")
        column = Column(place, heading, Heading(name, parts[-1].unit, position))
        column.keys = (str(place + 1), key_of(heading), column.key)
        choice = next(
            (h for text, h in chosen.items() if (key_of(text) or text) in column.keys), None
        )
        if choice:
            column.parts, column.is_chosen = (
                choice._replace(position=choice.position or position),
                True,
            )
        column.field = subject.named(column.key)
        if not (column.field or choice):
            column.hinted = [f for f in subject.fields if re.fullmatch(f.hints, column.key)]
        for text, part in zip(texts, parts, strict=False):
            is_meant = part is parts[-1] or any(fits(part.unit, d) for d in column.dimensions)
            if is_meant and part.unit.strip("-–—"):
                column.claims.append(Claim(part.unit, f"the heading {text[:60]!r}"))
        for line, cells in unit_rows:
            if unit := "".join(cells[place : place + 1]):
                column.claims.append(Claim(unit, f"the row of units in line {line}"))
        if choice and choice.unit:
            column.claims = [Claim(choice.unit, CHOICE)]
        columns.append(column)
    return columns
