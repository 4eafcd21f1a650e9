"""How a table was read, for its user to check."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, Literal

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.units import DIMENSIONS
from ductwise.base.warnings import Notice
from ductwise.tables.cells import text_of
from ductwise.tables.columns import Column
from ductwise.tables.reader import Table

_SEPARATORS = {"\t": "tabs", " ": "blanks", ",": "commas", ";": "semicolons", "|": "bars"}
SHOWN_ROWS = 20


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
        separator = (
            self.separator and f"parted by {_SEPARATORS.get(self.separator, self.separator)}"
        )
        mark = self.decimal and f"decimal {'point' if self.decimal == '.' else 'comma'}"
        about = (
            self.format,
            self.sheet and f"sheet {self.sheet!r}",
            self.encoding,
            separator,
            mark,
        )
        lines = [f"File: {', '.join(filter(None, about))}", f"Rows of data: {self.rows}"]
        width = max((len(column.heading) for column in self.columns), default=0)
        for c in self.columns:
            if c.number == 1:
                lines.append(f"Header in line {c.line}:" if c.line else "No header:")
            unit = f" in {c.unit}, from {c.unit_source}" if c.unit else ""
            lines.append(f"  {c.number:3}  {c.heading:{width}}  {c.field or f'({c.use})'}{unit}")
        lines.append(f"Skipped rows: {self.skipped_count}")
        lines += [f"  line {r.line} ({r.reason}): {' '.join(r.cells)[:70]}" for r in self.skipped]
        said = {"Warning": self.warnings, "Fails": self.row_problems, "Refused": [self.problem]}
        lines += [f"{kind}: {n.message} [{n.code}]" for kind in said for n in said[kind] if n]  # type: ignore[attr-defined]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def explain(table: Table, read: Callable[[], Iterable[Any]]) -> TableReading:
    """`read` reads the table, and yields the error of each row that fails."""
    problem, failures = None, []
    try:
        failures = [Notice(code=e.code, message=e.detail) for e in islice(read(), SHOWN_ROWS)]
    except InputError as error:
        problem = Notice(code=error.code, message=error.detail)

    def shown(row: Any, reason: str | None = None) -> RowReading:
        return RowReading(line=row.line, cells=[text_of(c)[:100] for c in row.cells], reason=reason)

    grid, names = table.layout and table.layout.grid, ("format", "encoding", "separator", "sheet")
    return TableReading(
        **{name: getattr(grid, name, None) for name in names},
        decimal=table.mark,
        columns=[
            _column(column, block.band[-1].line if block.band else None, table)
            for block in table.blocks[:SHOWN_ROWS]
            for column in block.columns
        ],
        rows=table.count,
        preview=[shown(row) for row in islice(table.rows(), SHOWN_ROWS)],
        skipped=[shown(*skipped) for skipped in table.skipped],
        skipped_count=table.reasons.total(),
        fields={
            f.name: DIMENSIONS[f.dimension].split(", ") if f.dimension else []
            for f in table.subject.fields
        },
        warnings=table.notices,
        row_problems=failures,
        problem=problem,
    )


def _column(column: Column, line: int | None, table: Table) -> ColumnReading:
    unit, source, *_ = column.unit or (", ".join(filter(None, column.cell_units)), "its cells")
    holder = column.units_in
    if column.dimension == "size" and not (unit or holder):
        columns = (c for block in table.blocks if column in block.columns for c in block.columns)
        holder = next((c for c in columns if c.field and c.field.name == "unit"), None)
    if holder and not unit:
        unit, source = ", ".join(sorted(holder.words)), f"column {holder.label}"
    if column.dimension not in (None, "number", "fraction") and not unit:
        unit, source = column.assumed, "an assumption"
    other = "units" if column.holds_units else "carried" if table.subject.carries else "skipped"
    at = f" @ {column.parts.position}" if column.position is not None else ""
    return ColumnReading(
        number=column.place + 1,
        line=line,
        heading=column.heading,
        use="field" if column.field else other,
        field=column.field and column.field.name + at,
        unit=unit if unit and column.dimension else None,
        unit_source=source if unit and column.dimension else None,
    )
