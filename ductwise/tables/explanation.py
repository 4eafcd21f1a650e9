"""How a table was read, for its user to check."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Literal, NamedTuple

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.units import DIMENSIONS
from ductwise.base.warnings import Notice
from ductwise.tables.cells import TableRow, text_of
from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import TableKind
from ductwise.tables.reader import ParsedTable, RefusedTable
from ductwise.tables.rows.classified import ClassifiedRows

SHOWN_ROWS = 20
_SHOWN_BLOCKS = 20
_SEPARATOR_NAMES = {"\t": "tabs", " ": "blanks", ",": "commas", ";": "semicolons", "|": "bars"}
_DECIMAL_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}


class ColumnReading(Output):
    """One column of the file."""

    number: int = Field(description="Its place, from 1.")
    line: int | None = Field(description="The line of its header, if it has one.")
    heading: str = Field(description="As it is written.")
    use: Literal["field", "units", "carried", "skipped"] = Field(
        description="Read as a field, read for others' units, copied to the output, or not read."
    )
    field: str | None = Field(description="The field that it is read as.")
    unit: str | None = Field(description="Its unit, or those of its cells.")
    unit_source: str | None = Field(description="Where the unit comes from.")


class RowReading(Output):
    """One row of the file."""

    line: int = Field(description="In the file or the sheet, from 1.")
    cells: list[str] = Field(description="Its cells as text, cut short if they are long.")
    reason: str | None = Field(default=None, description="Why it was skipped, if it was.")


class TableReading(Output):
    """How a table was read, or how far, if it would be refused."""

    format: str | None = Field(description="text, xlsx, xls, ods or json.")
    encoding: str | None = Field(description="Of text.")
    separator: str | None = Field(description="Of text; a blank stands for any blanks.")
    sheet: str | None = Field(description="Of a workbook.")
    decimal: str | None = Field(description="The decimal mark of a number such as 1,500.")
    columns: list[ColumnReading] = Field(description="Under each header of the file.")
    rows: int = Field(description="Number of rows of data.")
    preview: list[RowReading] = Field(description=f"The first {SHOWN_ROWS} rows of data.")
    skipped: list[RowReading] = Field(description="Other rows: the first 200 for each reason.")
    skipped_count: int = Field(description="Number of skipped rows.")
    fields: dict[str, list[str]] = Field(description="What a column may be, with usual units.")
    warnings: list[Notice] = Field(description="What was assumed or left out.")
    row_problems: list[Notice] = Field(description=f"The first {SHOWN_ROWS} rows that would fail.")
    problem: Notice | None = Field(description="Why the whole table would be refused.")

    def __str__(self) -> str:
        lines = [
            f"File: {self._file_in_words()}",
            f"Rows of data: {self.rows}",
            *self._column_lines(),
            f"Skipped rows: {self.skipped_count}",
            *(f"  line {r.line} ({r.reason}): {' '.join(r.cells)[:70]}" for r in self.skipped),
            *_notice_lines("Warning", self.warnings),
            *_notice_lines("Fails", self.row_problems),
            *_notice_lines("Refused", [self.problem] if self.problem else []),
        ]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def _file_in_words(self) -> str:
        separator = self.separator
        facts = (
            self.format,
            f"sheet {self.sheet!r}" if self.sheet else None,
            self.encoding,
            f"parted by {_SEPARATOR_NAMES.get(separator, separator)}" if separator else None,
            _DECIMAL_MARK_NAMES[self.decimal] if self.decimal else None,
        )
        return ", ".join(filter(None, facts))

    def _column_lines(self) -> Iterator[str]:
        width = max((len(column.heading) for column in self.columns), default=0)
        for column in self.columns:
            if column.number == 1:
                yield f"Header in line {column.line}:" if column.line else "No header:"
            meaning = column.field or f"({column.use})"
            unit = f" in {column.unit}, from {column.unit_source}" if column.unit else ""
            yield f"  {column.number:3}  {column.heading:{width}}  {meaning}{unit}"


def _notice_lines(label: str, notices: Iterable[Notice]) -> list[str]:
    return [f"{label}: {notice.message} [{notice.code}]" for notice in notices]


class TableFaults(NamedTuple):
    """What would go wrong if a table were used."""

    row_errors: Sequence[InputError] = ()
    """The errors of the first rows that would fail on their own."""
    refusal: InputError | None = None
    """The error that would stop the whole table."""


def faults_of(
    table: ParsedTable | RefusedTable, use: Callable[[ParsedTable], Iterable[InputError]]
) -> TableFaults:
    """Try a table out. `use` returns the errors of single rows, or raises that of the whole."""
    if isinstance(table, RefusedTable):
        return TableFaults(refusal=table.refusal)
    try:
        return TableFaults(row_errors=list(islice(use(table), SHOWN_ROWS)))
    except InputError as refusal:
        return TableFaults(refusal=refusal)


def explanation_of(
    table: ParsedTable | RefusedTable,
    kind: TableKind,
    faults: TableFaults,
    notices: Iterable[Notice],
) -> TableReading:
    """Describe how a table was read, or how far if it was refused."""
    rows = table.rows
    grid = rows.layout.grid if rows else None
    return TableReading(
        format=grid.format if grid else None,
        encoding=grid.encoding if grid else None,
        separator=grid.separator if grid else None,
        sheet=grid.sheet if grid else None,
        decimal=table.decimal_mark if isinstance(table, ParsedTable) else None,
        columns=_column_readings(table, kind),
        rows=rows.data_count if rows else 0,
        preview=_preview(rows),
        skipped=_skipped_readings(table),
        skipped_count=rows.skipped_count if rows else 0,
        fields=_usual_units(kind),
        warnings=list(notices),
        row_problems=list(map(_error_as_notice, faults.row_errors)),
        problem=_error_as_notice(faults.refusal) if faults.refusal else None,
    )


def _error_as_notice(error: InputError) -> Notice:
    """Return an error in the form in which the explanation lists it. It is not a warning."""
    return Notice(code=error.code, message=error.detail)


def _usual_units(kind: TableKind) -> dict[str, list[str]]:
    return {f.name: DIMENSIONS[f.dimension].split(", ") if f.dimension else [] for f in kind.fields}


def _preview(rows: ClassifiedRows | None) -> list[RowReading]:
    data = chain.from_iterable(block.rows for block in rows.blocks) if rows else ()
    return list(map(_row_reading, islice(data, SHOWN_ROWS)))


def _skipped_readings(table: ParsedTable | RefusedTable) -> list[RowReading]:
    if not table.rows:
        return []
    skipped = table.rows.skipped_by_line if isinstance(table, ParsedTable) else table.rows.skipped
    return [_row_reading(row, reason.value) for row, reason in skipped]


def _row_reading(row: TableRow, reason: str | None = None) -> RowReading:
    return RowReading(line=row.line, cells=[text_of(c)[:100] for c in row.cells], reason=reason)


def _column_readings(table: ParsedTable | RefusedTable, kind: TableKind) -> list[ColumnReading]:
    """Describe the columns of each block, as the last stage that reached it has left them."""
    if not table.rows:
        return []
    reached = [b.columns for b in table.blocks] if isinstance(table, ParsedTable) else table.columns
    readings = []
    for index, block in enumerate(table.rows.blocks[:_SHOWN_BLOCKS]):
        columns = reached[index] if index < len(reached) else block.columns
        readings += [_column_reading(c, columns, block.header.line, kind) for c in columns]
    return readings


def _column_reading(
    column: TableColumn, columns: Sequence[TableColumn], line: int | None, kind: TableKind
) -> ColumnReading:
    unit, source = _unit_and_source(column, columns) if column.dimension else ("", "")
    position = f" @ {column.parts.position}" if column.position is not None else ""
    return ColumnReading(
        number=column.place + 1,
        line=line,
        heading=column.heading,
        use=_use_of(column, kind),
        field=column.field.name + position if column.field else None,
        unit=unit if unit else None,
        unit_source=source if unit else None,
    )


def _use_of(
    column: TableColumn, kind: TableKind
) -> Literal["field", "units", "carried", "skipped"]:
    if column.field:
        return "field"
    if column.holds_units:
        return "units"
    return "carried" if kind.carries_other_columns else "skipped"


def _unit_and_source(column: TableColumn, columns: Sequence[TableColumn]) -> tuple[str, str]:
    """Return the unit of a column of numbers, or "" if it needs none, and where that is from."""
    if column.unit.claim:
        return column.unit.claim.unit, column.unit.claim.source
    if in_cells := ", ".join(filter(None, column.cells.number_units)):
        return in_cells, "its cells"
    holder = column.unit_column
    if not holder and column.dimension == "size":
        holder = next((other for other in columns if other.field_name == "unit"), None)
    if holder and holder.cells.words:
        return ", ".join(holder.cells.words), f"column {holder.label}"
    is_pure_number = column.dimension in ("number", "fraction")
    return "" if is_pure_number else column.unit.assumed, "an assumption"
