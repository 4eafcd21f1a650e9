"""What is known about a column. Each stage that learns more makes a new, frozen column."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple

from ductwise.base.errors import InputError
from ductwise.tables.headings import HeadingParts
from ductwise.tables.kinds import TableField, is_unit
from ductwise.tables.number_clues import Clue

_LONGEST_LABEL = 60


class UnitOrigin(Enum):
    """The kinds of place that can give a column its unit."""

    HEADING = auto()
    ROW_OF_UNITS = auto()
    GENERAL_NOTE = auto()
    """A title or a note about all columns that the unit fits, such as "Sizes in mm"."""
    NOTE = auto()
    """Any other title or note, or a comment that is pinned to a workbook's cell."""
    CELL = auto()
    COLUMN_OF_UNITS = auto()
    OTHER_COLUMN = auto()
    OPTION = auto()
    """The user, through the option `columns` or `unit`."""


class UnitClaim(NamedTuple):
    """A unit that one place in the file, or the user, gives. Several claims have to agree."""

    unit: str
    """As it is written, so it may be no known unit."""
    origin: UnitOrigin
    source: str
    """The place in words, for messages: "the row of units in line 2"."""

    @property
    def is_general(self) -> bool:
        """Whether a title or a note says it of all columns that the unit fits."""
        return self.origin is UnitOrigin.GENERAL_NOTE


class CellSummary(NamedTuple):
    """What the cells of a column hold. Only the first few dozen words and units are kept."""

    words: tuple[str, ...] = ()
    """The different texts that are neither numbers nor missing values, sorted."""
    number_units: Mapping[str, int] = MappingProxyType({})
    """The units behind its numbers, each with a line that has it. A bare number gives ""."""
    clues: frozenset[Clue] = frozenset()

    @property
    def has_numbers(self) -> bool:
        return bool(self.number_units)

    @property
    def is_empty(self) -> bool:
        return not (self.words or self.number_units)


class ColumnUnit(NamedTuple):
    """The unit of the numbers in a column that have none in their own cell or row."""

    claim: UnitClaim | None = None
    """The unit that the file or the user gives, if any."""
    assumed: str = ""
    """The unit that is assumed otherwise."""
    least_kelvin: float = 0
    """The lowest temperature that passes for one in K without a unit."""


@dataclass(frozen=True, eq=False)
class TableColumn:
    """One column under one header. The attributes are grouped by the stage that first sets them."""

    # From the header.
    place: int
    """Its index in a row, from 0."""
    heading: str = ""
    parts: HeadingParts = HeadingParts("")  # noqa: RUF009
    """The heading taken apart, or what the user says that it means."""
    key: str = ""
    """The key of the name in `parts`."""
    aliases: tuple[str, ...] = ()
    """What the user may call it: its number, or the key of its heading with or without the unit."""
    is_chosen: bool = False
    """Whether the user has said what it holds, or that it is to be ignored."""
    field: TableField | None = None
    hinted_fields: tuple[TableField, ...] = ()
    """The fields that its heading loosely suggests, if it names none."""
    claims: tuple[UnitClaim, ...] = ()

    # From the rows.
    cells: CellSummary = CellSummary()  # noqa: RUF009

    # From the fields stage.
    position: float | None = None
    """The distance along the channel of a reading such as "T_wall @ 10 mm", in m."""
    unit_column: "TableColumn | None" = None
    """The column that gives its unit, row by row."""
    holds_units: bool = False
    """Whether it gives the units of other columns."""
    possible_field: TableField | None = None
    """A field that the table lacks, and that this unused column's unit would fit."""

    # From the units stage.
    unit: ColumnUnit = ColumnUnit()  # noqa: RUF009

    @property
    def label(self) -> str:
        """What messages call it: its heading in quotes, or else its number."""
        return repr(self.heading[:_LONGEST_LABEL]) if self.heading else str(self.place + 1)

    @property
    def field_name(self) -> str:
        return self.field.name if self.field else ""

    @property
    def dimension(self) -> str | None:
        return self.field.dimension if self.field else None

    @property
    def possible_dimensions(self) -> list[str]:
        """The dimensions of its field and of its hinted fields. A column of text has none."""
        return [f.dimension for f in (self.field, *self.hinted_fields) if f and f.dimension]

    @property
    def stated_units(self) -> list[str]:
        """All units that its claims, its cells and its column of units give."""
        beside = self.unit_column.cells.words if self.unit_column else ()
        in_cells = filter(None, self.cells.number_units)
        return [*(claim.unit for claim in self.claims), *in_cells, *beside]

    @property
    def is_unused(self) -> bool:
        """Whether it has content that is read neither as a field nor as units."""
        return not (self.field or self.holds_units or self.cells.is_empty)

    def has_unit_for(self, field: TableField) -> bool:
        """Whether one of its stated units fits a field. None fits a field of text."""
        return bool(field.dimension) and any(is_unit(u, field.dimension) for u in self.stated_units)

    def advice(self, meaning: str, by_number: bool = False) -> str:
        """Return the sentence that tells a user how to give this column a meaning."""
        is_quotable = 0 < len(self.heading) < _LONGEST_LABEL and not by_number
        name = self.heading if is_quotable else self.place + 1
        return f'Change the table, or say what the column is: --column "{name}={meaning}".'


class ColumnsRefused(Exception):
    """The refusal of a block's columns, with those columns as far as they were understood."""

    def __init__(self, refusal: InputError, columns: tuple[TableColumn, ...]) -> None:
        super().__init__(refusal, columns)
        self.refusal = refusal
        self.columns = columns


@contextmanager
def refusing_with(columns: Sequence[TableColumn]) -> Iterator[None]:
    """Turn an InputError into a `ColumnsRefused` that holds the columns as they are by then."""
    try:
        yield
    except InputError as refusal:
        raise ColumnsRefused(refusal, tuple(columns)) from None
