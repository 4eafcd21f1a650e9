"""What the cells of a row come to, once its columns are settled."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.units import METRES, section_unit, unit_of
from ductwise.tables.cells import MISSING, Quantity, Row, number_in, text_of
from ductwise.tables.columns import Column
from ductwise.tables.kinds import fits
from ductwise.tables.notes import Claim
from ductwise.tables.rows.open_block import Block
from ductwise.tables.units.column_units import agreed


class Record(NamedTuple):
    line: int
    values: dict[Any, Any]
    """By field, or by field and position in m: text, SI numbers, degrees, or a `Quantity`."""
    others: dict[Column, Any]
    """The cells of the other columns."""
    block: Block
    problem: InputError | None = None


def records_of(
    block: Block, rows: list[Row], mark: str | None, size_unit: str | None
) -> Iterator[Record]:
    # Text comes first, so that a row keeps its id whatever else is wrong with it.
    used = sorted(
        ((c, c.field.name) for c in block.columns if c.field),
        key=lambda pair: (pair[1] != "id", bool(pair[0].dimension)),
    )
    others = [c for c in block.columns if not (c.field or c.holds_units)]
    for row in rows:
        cells = row.cells + [""] * (len(block.columns) - len(row.cells))
        values: dict[Any, Any] = {}
        problem = _misfit(block, row)
        try:
            for column, name in used:
                if (
                    value := _value(column, cells, mark, values.get("unit"), size_unit)
                ) is not None:
                    values[name if column.position is None else (name, column.position)] = value
        except InputError as error:
            problem = problem or error
        problem = problem and InputError(problem.code, f"Line {row.line}: {problem}")
        yield Record(row.line, values, {c: cells[c.place] for c in others}, block, problem)


def _misfit(block: Block, row: Row) -> InputError | None:
    """A note may follow a row; but one more number may be the half after a decimal comma."""
    count, last = len(row.cells), block.columns[block.width - 1]
    for c in block.columns[1:count] if block.layout.grid.separator == "," else ():
        if c.dimension and "code" in c.clues and block.columns[c.place - 1].dimension:
            pair = ",".join(row.cells[c.place - 1 : c.place + 1])
            if re.fullmatch(r"[1-9]\d{0,2},0\d\d", pair):
                detail = (
                    f"is {pair} one number, with a thousands separator? Remove the comma or zeros."
                )
                return InputError("ambiguous_number", detail)
    if row.text and count < block.width and not block.is_guessed:
        detail = f"there are {block.width} headings over {count} cells. Part them with commas."
        return InputError("invalid_table", detail)
    if not (extra := next(filter(None, map(text_of, row.cells[block.width :])), "")):
        return None
    number = number_in(row.cells[block.width])
    is_shifted = not (last.dimension or block.is_guessed or fits(extra))
    is_shifted &= block.layout.grid.separator in (",", " ") and bool(
        number_in(row.cells[last.place])
    )
    if is_shifted or (number and (not number.unit or fits(number.unit))):
        return InputError(
            "invalid_number",
            f"there are more cells than headings: {extra[:40]!r} stands in a column without a "
            "heading. Head it; or is a separator not in quotes?",
        )
    return None


def _value(
    column: Column, cells: list[Any], mark: str | None, row_unit: str | None, size_unit: str | None
) -> Any:
    cell, field, dimension = cells[column.place], column.field, column.dimension
    assert field
    text = text_of(cell)
    if field.parse and text and (parsed := field.parse(cell)) is not None:
        value, own = parsed, ""
    elif not text or (text.casefold() in MISSING and field.name != "id"):
        return None
    elif not dimension:
        return text
    elif not (number := number_in(cell)):
        raise InputError(
            "invalid_number", f"{text[:40]!r}, in column {column.label}, is no number."
        )
    elif number.is_ambiguous and not mark:
        raise InputError(
            "ambiguous_number",
            f"{text!r}, in column {column.label}, could be {min(number.values.values()):g} or "
            f"{max(number.values.values()):g}. Remove the thousands separators, or give the "
            "decimal mark with --decimal.",
        )
    else:
        value, own = number.under(mark), number.unit
    if not dimension:
        return value
    claims = [column.unit] if column.unit else []
    claims += [Claim(own, f"the cell {text[:40]!r}")] if own else []
    if column.units_in and (beside := text_of(cells[column.units_in.place])).lower() not in MISSING:
        claims.append(Claim(beside, f"column {column.units_in.label}"))
    if dimension == "size" and row_unit and all(claim.is_general for claim in claims):
        claims.append(Claim(row_unit, "the column of units"))
    claim = (
        claims[0]
        if len(claims) == 1 and fits(claims[0].unit, dimension)
        else agreed(claims, column)
    )
    unit = claim.unit if claim else size_unit if dimension == "size" else None
    if not unit and (value or dimension == "temperature"):
        where = next((f"line {k} has {u}" for u, k in column.cell_units.items() if u), "")
        if where or column.units_in:
            detail = (
                f"{text!r}, in column {column.label}, has no unit, where {where or 'others do'}."
            )
            raise InputError("ambiguous_unit", f"{detail} Put the unit in the heading.")
        if dimension == "temperature" and value < column.least_kelvin:
            detail = f"column {column.label} has no unit: is {value:g} in °C or in K?"
            raise InputError("ambiguous_unit", f"{detail} Add [°C] or [K] to the heading.")
    if dimension == "size":
        return Quantity(value, unit or "")
    if not (unit and (measure := unit_of(unit))):
        return value
    if not isinstance(value, float):
        raise InputError("unknown_unit", f"column {column.label} holds lists, which take no unit.")
    if dimension == "angle":
        return float(f"{value * math.degrees(measure.scale):.15g}")
    return measure.to_si(value, dimension)


def in_one_unit(sizes: dict[Any, Quantity], wanted: str = "") -> tuple[str | None, dict[Any, Any]]:
    """A section's unit, and the sizes in it. Sizes without a unit share that of the others."""
    names = dict.fromkeys(size.unit for size in sizes.values())
    scales = {name: unit.scale for name in names if (unit := unit_of(name))}
    if not scales:
        return section_unit(wanted) or wanted or None, {k: size.value for k, size in sizes.items()}
    if len(set(scales.values())) > 1:
        for name in (name for name, size in sizes.items() if size.value and not size.unit):
            detail = f"The sizes mix {' and '.join(scales)}, and {name} has no unit."
            raise InputError("unknown_unit", detail)
    shared = next(iter(scales.values()))
    # A section cannot be in feet or ångströms.
    common = next(
        filter(None, map(section_unit, (wanted, *scales))), "nm" if shared < 1e-6 else "m"
    )
    values = {}
    for name, (value, unit_name) in sizes.items():
        factor = scales.get(unit_name, shared) / METRES[common]
        if factor != 1 and not isinstance(value, float):
            raise InputError("unknown_unit", f"{name} is in {unit_name}, but the row in {common}.")
        values[name] = value if factor == 1 else float(f"{value * factor:.15g}")
    return common, values
