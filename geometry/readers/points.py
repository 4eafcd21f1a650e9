"""Point tables: one polygon with straight sides, which closes itself."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geometry.curves import bulged
from geometry.errors import InputError, Notice
from geometry.readers.numbers import Quantity, length_unit, split_header
from geometry.readers.sketch import MAX_CURVES, Sketch, flatten
from geometry.readers.tables import Row, Table, read_table
from geometry.units import METRES

_COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0!?]|N/[AV])|%|//|!)")
_MISSING = re.compile(r"|#.*|[-+]?(nan|inf|infinity|null|none|n/?a|\?)", re.IGNORECASE)
_AXIS = re.compile(
    r"(?:(?:pos|position|coord|coordinate|point)[_.]?)?([xyz])(?:_?(?:coord.*|pos.*|koord.*|values?|axis)|_(\w+))?"
)
_INDEX = re.compile(r"|i|n|no\.?|nr\.?|id|idx|index|number|point.*|pt|node|vertex|row|unnamed.*")
_DIMENSIONLESS = ("c", "-", "1")


@dataclass(frozen=True)
class _Column:
    name: str
    unit: str | None
    values: list[Quantity]

    @property
    def numbers(self) -> list[float]:
        return [quantity.value for quantity in self.values]


def read_points(data: bytes) -> Sketch:
    table = read_table(data, MAX_CURVES)
    sketch = Sketch(notices=list(table.notices))
    above, rows, used = _find_data(table, sketch.notices)
    columns = _columns(table, above, rows, used)
    bulges = next((column.numbers for column in columns if column.name == "bulge"), None)
    axes = _axes([column for column in columns if column.name != "bulge"], rows[0].line)
    sketch.unit, lengths = _in_one_unit(axes, rows, _stated_unit(above, rows))
    flat = flatten(np.array([*lengths, [0.0] * len(rows)][:3]).T, sketch.notices)
    if flat is None or (
        sketch.notices[len(table.notices) :] and len(rows) < 5 and not axes[0].name
    ):
        raise InputError(
            "ambiguous_table",
            "The third column is neither constant nor an index. Head the columns x, y and z or "
            "bulge; and with decimal commas, part the columns with semicolons.",
        )
    points = flat.tolist() if bulges else _from_leading_edge(flat.tolist())
    for loop in _loops(list(zip(points, bulges or [0.0] * len(points), strict=True))):
        edges = zip(loop, [*loop[1:], loop[0]], strict=True)
        sketch.add([bulged(a, b, bulge if a != b else 0) for (a, bulge), (b, _) in edges], "", True)
    return sketch


def _loops(stops: list[tuple[complex, float]]) -> Iterator[list[tuple[complex, float]]]:
    """Points after an outline has come back to its start are another loop, such as a hole."""
    first = 0
    for k, (point, _) in enumerate(stops):
        if point == stops[first][0] and k > first + 2 and len(stops) - k > 3:
            yield stops[first:k]
            first = k + 1
    yield stops[first:]


def _find_data(table: Table, notices: list[Notice]) -> tuple[list[Row], list[Row], list[int]]:
    """The rows above the points, those of the points, and the columns that hold their numbers."""

    def numeric(row: Row) -> tuple[int, ...]:
        if _COMMENT.match(str(row.cells[0])):
            return ()
        return tuple(k for k, cell in enumerate(row.cells) if table.number(cell, row.line))

    patterns = [numeric(row) for row in table.rows]
    counts = Counter(pattern for pattern in patterns if len(pattern) > 1)
    if not counts:
        raise InputError("unreadable_file", "No line holds two numbers, as a point's x and y.")
    used = counts.most_common(1)[0][0]
    first, last = patterns.index(used), len(patterns) - 1 - patterns[::-1].index(used)
    rows, headings = [], [row.cells for row in table.rows[:first]]
    # Below the columns' headings, any line with a number in it has to be a point.
    headed = [
        k
        for k in range(first)
        if not patterns[k]
        and len(headings[k]) > used[-1]
        and any(_AXIS.fullmatch(split_header(str(cell))[0]) for cell in headings[k])
    ]
    start = (
        first - 1
        if headed and headed[-1] == first - 2 and patterns[first - 1] and headings[-1][1:]
        else first
    )
    for index, (row, pattern) in enumerate(zip(table.rows, patterns, strict=True)):
        if pattern == used:
            rows.append(row)
        elif _COMMENT.match(str(row.cells[0])) or (index > first and row.cells in headings):
            continue
        elif start <= index < last or _is_damaged_point(row, pattern, used, index < first):
            shown = ", ".join(repr(cell)[:40] for cell in row.cells[:6])
            detail = f"Line {row.line} is not a point like the others ({shown}). Mend or delete it."
            raise InputError("invalid_number", detail)
        elif index > last and pattern:
            message = f"Line {row.line}, below the points, was left out."
            notices.append(Notice(code="line_ignored", message=message))
    return table.rows[:first], rows, list(used)


def _is_damaged_point(
    row: Row, pattern: tuple[int, ...], used: tuple[int, ...], above: bool
) -> bool:
    """A title such as "NACA 4412" has words. A first or last point with a slip in it has none."""
    texts = [str(cell) for k, cell in enumerate(row.cells) if k not in pattern and k >= used[0]]
    if pattern and len(row.cells) == used[-1] + 1 and any(re.search(r"\d$", t) for t in texts):
        return True
    if any(
        re.search(r"[^\W\d]{2}|^[xyzXYZ]$", text) and not _MISSING.fullmatch(text) for text in texts
    ):
        return False
    is_count = above and len(row.cells) == 1
    return not is_count and (bool(pattern) or any(re.match(r"[-+.]?\d", text) for text in texts))


def _columns(table: Table, above: list[Row], rows: list[Row], used: list[int]) -> list[_Column]:
    names: list[tuple[str, str | None]] = [("", None)] * (used[-1] + 1)
    for row in above[-3:]:
        cells = [str(cell) for cell in row.cells]
        cells = (
            cells[1:] if cells[0] in ("#", "%", "//") and len(cells) > len(rows[0].cells) else cells
        )
        if len(cells) <= used[-1]:
            continue
        units = [cell.strip("[]() ") for cell in cells]
        if all(length_unit(unit) for unit in units[used[-1] - 1 : used[-1] + 1]):
            names = [(name, unit or None) for (name, _), unit in zip(names, units, strict=False)]
        elif len(cells) == len(rows[0].cells) or any(
            _AXIS.fullmatch(split_header(c)[0]) for c in cells
        ):
            names = [_heading(cell) for cell in cells]
    quantities = ([table.number(row.cells[k], row.line) for row in rows] for k in used)
    return [
        _Column(*names[k], [q for q in values if q])
        for k, values in zip(used, quantities, strict=True)
    ]


def _heading(text: str) -> tuple[str, str | None]:
    name, unit = split_header(text)
    if (axis := _AXIS.fullmatch(name)) and (not axis[2] or length_unit(axis[2]) or axis[2] == "ft"):
        return axis[1], unit or axis[2]
    return name, unit


def _axes(columns: list[_Column], line: int) -> list[_Column]:
    """The two or three columns of coordinates, in the order x, y, z."""
    named = sorted(
        (column for column in columns if column.name in ("x", "y", "z")), key=lambda c: c.name
    )
    if len(named) > len({column.name for column in named}):
        raise InputError("ambiguous_table", "Two columns are headed alike. Keep one outline.")
    if len(named) > 1:
        return named

    def is_index(column: _Column) -> bool:
        first, count = column.numbers[0], len(column.values)
        counted = column.numbers[:-1] == [first + k for k in range(count - 1)]
        is_called_one = bool(column.name and _INDEX.fullmatch(column.name))
        return is_called_one or (
            first in (0, 1) and counted and column.numbers[-1] in (first, first + count - 1)
        )

    varying = [column for column in columns if len(set(column.numbers)) > 1]
    columns = varying if len(varying) > 1 else columns
    if len(columns) > 2 and is_index(columns[0]):
        columns = columns[1:]
    if not 2 <= len(columns) <= 3 or any(re.match("theta|phi|angle|θ", c.name) for c in columns):
        detail = f"From line {line}, it is not clear which columns are x and y. Head them so."
        raise InputError("ambiguous_table", detail)
    return columns


def _stated_unit(above: list[Row], rows: list[Row]) -> str | None:
    """From a title such as "Units: mm", or from a column that repeats the unit."""
    repeated = {row.cells[-1] for row in rows}
    if len(repeated) == 1 and (unit := length_unit(str(*repeated))):
        return unit
    title = " ".join(str(cell) for row in above for cell in row.cells)
    said = re.findall(r"(?:\bunits?\W+|\bin\s+|[(\[])(\w+)", title, re.IGNORECASE)
    return next(filter(None, map(length_unit, said)), None)


def _in_one_unit(
    axes: list[_Column], rows: list[Row], stated: str | None
) -> tuple[str | None, list[list[float]]]:
    def unit_of(text: str | None, line: int) -> str | None:
        if text is None or text in _DIMENSIONLESS:
            return None
        if (unit := length_unit(text)) is None:
            detail = f"Line {line}: {text[:40]!r} is none of the units {', '.join(METRES)}."
            raise InputError("unknown_unit", detail)
        return unit

    units = [
        [unit_of(q.unit or axis.unit, row.line) for q, row in zip(axis.values, rows, strict=True)]
        for axis in axes
    ]
    given = list(dict.fromkeys(unit for column in units for unit in column if unit))
    if not given:
        return stated, [axis.numbers for axis in axes]
    lengths = []
    for axis, column in zip(axes, units, strict=True):
        pairs = list(zip(axis.numbers, column, strict=True))
        if len(given) > 1 and any(value and not unit for value, unit in pairs):
            detail = f"The table mixes {' and '.join(given)}, and some numbers have no unit."
            raise InputError("unknown_unit", detail)
        lengths.append(
            [value * (METRES[unit or given[0]] / METRES[given[0]]) for value, unit in pairs]
        )
    return given[0], lengths


def _from_leading_edge(points: list[complex]) -> list[complex]:
    """Lednicer's aerofoil format counts both surfaces first, and starts each at the nose."""
    upper, lower, rest = points[0].real, points[0].imag, points[1:]
    counted = upper.is_integer() and min(upper, lower) > 2 and upper + lower == len(rest)
    if counted and rest[0] == rest[int(upper)]:
        return rest[: int(upper)][::-1] + rest[int(upper) + 1 :]
    return points
