"""The columns under a header, as its rows of headings and of units describe them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ductwise.tables.cells import TableRow, heading_texts
from ductwise.tables.columns import TableColumn, UnitClaim, UnitOrigin
from ductwise.tables.header.choices import ColumnChoices, refers_to
from ductwise.tables.header.unit_rows import units_in_row
from ductwise.tables.headings import HeadingParts, parse_heading
from ductwise.tables.kinds import TableKind, is_unit, key_of


class _HeadingCell(NamedTuple):
    text: str
    parts: HeadingParts


class _JoinedHeading(NamedTuple):
    """The cells above one column, read as one heading."""

    text: str
    parts: HeadingParts
    cells: list[_HeadingCell]
    """The cells that may give a unit, top first."""


def headed_columns(
    heading_rows: Sequence[TableRow],
    unit_rows: Sequence[TableRow],
    kind: TableKind,
    choices: ColumnChoices,
) -> tuple[TableColumn, ...]:
    """Return the columns under a header, given its rows of headings, top first, and of units."""
    units_by_row = [(row.line, units_in_row(row)) for row in unit_rows]
    columns = []
    for place, heading in enumerate(_joined_headings(heading_rows, kind)):
        column = _named_column(place, heading, kind, choices)
        # A unit that the user has chosen overrules all others.
        if not column.claims:
            claims = (*_heading_claims(heading, column), *_unit_row_claims(units_by_row, place))
            column = replace(column, claims=claims) if claims else column
        columns.append(column)
    return tuple(columns)


def _joined_headings(heading_rows: Sequence[TableRow], kind: TableKind) -> Iterator[_JoinedHeading]:
    """Yield each column's heading. A cell of the top row also heads the empty ones to its right."""
    rows = [heading_texts(row) for row in heading_rows]
    group = HeadingParts("")
    for place in range(max(map(len, rows), default=0)):
        texts = [row[place] if place < len(row) else "" for row in rows]
        cells = _parsed_cells(texts, kind)
        if texts[0]:
            group = cells[0].parts
        yield _joined(cells, group, kind) if cells else _JoinedHeading("", HeadingParts(""), [])


def _parsed_cells(texts: list[str], kind: TableKind) -> list[_HeadingCell]:
    """Parse the different texts above one column, top first."""
    cells = [_HeadingCell(text, parse_heading(text, kind)) for text in dict.fromkeys(texts) if text]
    if len(cells) > 1:
        # A second row may mix units with the ends of headings: "g/s", "kPa", "inlet", "outlet".
        field = kind.field_named(key_of(cells[0].parts.name))
        last_text = cells[-1].text
        if field and field.dimension and is_unit(last_text, field.dimension):
            cells[-1] = _HeadingCell(last_text, HeadingParts("", last_text))
    return cells


def _joined(cells: list[_HeadingCell], group: HeadingParts, kind: TableKind) -> _JoinedHeading:
    """Join the cells above a column, and the heading of its group, if together they name a field.

    A group's heading stands over whole names, as "Size (µm)" does over "width", or over the ends
    of names, as "Temperature" does over "inlet".
    """
    texts, parts = zip(*cells, strict=True)
    names = [part.name for part in parts]
    own_name = next(filter(None, reversed(names)), "")
    grouped_name = f"{group.name} {names[-1]}"
    candidates = (" ".join(names), grouped_name)
    name = next((name for name in candidates if kind.field_named(key_of(name))), own_name)
    if name == grouped_name != own_name and group not in parts:
        cells = [_HeadingCell(f"{group.name} ({group.unit})", group), *cells]
    position = next(filter(None, (cell.parts.position for cell in cells)), "")
    text = texts[-1] if name == names[-1] else " ".join(texts)
    return _JoinedHeading(text, HeadingParts(name, parts[-1].unit, position), cells)


def _named_column(
    place: int, heading: _JoinedHeading, kind: TableKind, choices: ColumnChoices
) -> TableColumn:
    """Return a column with the field that the user chose for it, or that its heading names."""
    key = key_of(heading.parts.name)
    aliases = (str(place + 1), key_of(heading.text), key)
    for typed, choice in choices.items():
        if refers_to(typed, aliases):
            return _chosen_column(place, heading, aliases, choice, kind)
    field = kind.field_named(key)
    hinted = () if field else tuple(f for f in kind.fields if re.fullmatch(f.hints, key))
    return TableColumn(
        place, heading.text, heading.parts, key, aliases, field=field, hinted_fields=hinted
    )


def _chosen_column(
    place: int,
    heading: _JoinedHeading,
    aliases: tuple[str, ...],
    choice: HeadingParts,
    kind: TableKind,
) -> TableColumn:
    key = key_of(choice.name)
    return TableColumn(
        place,
        heading.text,
        parts=choice if choice.position else choice._replace(position=heading.parts.position),
        key=key,
        aliases=aliases,
        is_chosen=True,
        field=kind.field_named(key),
        claims=(UnitClaim(choice.unit, UnitOrigin.OPTION, "your choice"),) if choice.unit else (),
    )


def _heading_claims(heading: _JoinedHeading, column: TableColumn) -> Iterator[UnitClaim]:
    """Yield the unit of the lowest heading, and those of the headings above it that fit."""
    for cell in heading.cells:
        unit = cell.parts.unit
        if not unit.strip("-–—"):
            continue
        if cell is heading.cells[-1] or any(is_unit(unit, d) for d in column.possible_dimensions):
            yield UnitClaim(unit, UnitOrigin.HEADING, f"the heading {cell.text[:60]!r}")


def _unit_row_claims(units_by_row: list[tuple[int, list[str]]], place: int) -> Iterator[UnitClaim]:
    for line, units in units_by_row:
        if place < len(units) and units[place]:
            source = f"the row of units in line {line}"
            yield UnitClaim(units[place], UnitOrigin.ROW_OF_UNITS, source)
