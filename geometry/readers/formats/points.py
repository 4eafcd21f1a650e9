"""Reads a table of points as polygons, which close themselves. A `bulge` makes a side an arc."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import collect_warnings, pass_on, warn
from ductwise.geometry.curves import bulged
from ductwise.geometry.readers.formats.point_loops import TablePoint, loops_of_points
from ductwise.geometry.readers.sketch import MAX_CURVES, Sketch, to_common_plane
from ductwise.tables.cells import TableRow, number_in
from ductwise.tables.columns import TableColumn
from ductwise.tables.kinds import TableField, TableKind, is_unit
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import ParsedTable, read_table
from ductwise.tables.records import TableRecord
from ductwise.tables.sizes import in_one_unit

# A word that may stand before or after the letter of an axis: "X position", "coord_y".
_AXIS_WORD = r"(pos|position|[ck]oord(inate|inaten)?s?|values?|axis|point)?"
# The heading of a column that numbers the points: "No.", "Node", or pandas's "Unnamed: 0".
_INDEX_HEADING = re.compile(
    r"i|n|no|nr|id|idx|index|number|point(no|nr|id|number|index)?|pt|node|vertex|row|unnamed.*"
)
# The start of the heading of an angle, which shows that the coordinates are polar.
_ANGLE_HEADING = re.compile("theta|phi|angle|winkel|deg|θ")
# Any three points lie in a plane, and four may by chance, so it takes five to show a tilted one.
_LEAST_POINTS_IN_TILTED_PLANE = 5
_ADVICE = 'Head the columns x and y, or say which they are: --column "1=x" --column "2=y".'


def _guess_axes(
    columns: Sequence[TableColumn], rows: Iterable[TableRow], mentioned: set[str]
) -> dict[int, str]:
    """Return the axis at each place, in a table whose columns are not headed x, y and z.

    The axes are the columns of lengths, without a constant column and without an index.
    `mentioned` are the keys of the columns that notes name.
    """
    numbers = _numbers_by_place(columns, rows)
    lengths = list(filter(_may_be_length, columns))
    varying = [column for column in lengths if len(set(numbers[column.place])) > 1]
    axes = varying if len(varying) > 1 else lengths
    if len(axes) > 2 and _is_index(axes[0], numbers[axes[0].place]):
        axes = axes[1:]
    _check_axes(axes)
    # A profilometer's notes speak of x and z.
    is_trace = len(axes) == 2 and "z" in mentioned and "y" not in mentioned
    return dict(zip((column.place for column in axes), "xz" if is_trace else "xyz", strict=False))


def _numbers_by_place(
    columns: Sequence[TableColumn], rows: Iterable[TableRow]
) -> dict[int, list[float]]:
    """Return each column's numbers. The decimal mark is not known yet, and does not matter."""
    numbers: dict[int, list[float]] = {column.place: [] for column in columns}
    for row in rows:
        for place, values in numbers.items():
            if place < len(row.cells) and (number := number_in(row.cells[place])):
                values.append(min(number.values.values()))
    return numbers


def _may_be_length(column: TableColumn) -> bool:
    return all(is_unit(claim.unit, "size") for claim in column.claims if is_unit(claim.unit))


def _is_index(column: TableColumn, numbers: list[float]) -> bool:
    """Whether a column without a unit is headed as an index, or has no heading and counts up."""
    if column.claims or any(column.cells.number_units):
        return False
    if column.key:
        return _INDEX_HEADING.fullmatch(column.key) is not None
    # The last row may repeat the first, to close the outline.
    counted = numbers[:-1] if numbers[:1] == numbers[-1:] else numbers
    return all(after - before == 1 and before % 1 == 0 for before, after in pairwise(counted))


def _check_axes(axes: Sequence[TableColumn]) -> None:
    """Refuse polar coordinates, and three headed columns, such as a raw and a levelled height."""
    is_polar = any(_ANGLE_HEADING.match(column.key) for column in axes)
    most = 2 if any(column.key for column in axes) else 3
    if is_polar or not 2 <= len(axes) <= most:
        raise InputError("invalid_table", f"It is not clear which columns are x and y. {_ADVICE}")


def _warn_of_ignored_lines(message: str) -> None:
    warn("line_ignored", message)


POINTS = TableKind(
    fields=(
        *(TableField(axis, "size", f"{_AXIS_WORD}{axis}{_AXIS_WORD}|{axis}c") for axis in "xyz"),
        TableField("bulge", "number"),
        TableField("unit", names="units"),
        TableField("loop", names="ring|contour|polygon|hole"),
    ),
    is_header=lambda names: len(names & {"x", "y", "z"}) > 1,
    no_header_message="No line holds two numbers, as a point's x and y.",
    max_rows=MAX_CURVES,
    unneeded_fields=lambda given: ("x", "y", "z", "loop", "unit"),
    guess_columns=_guess_axes,
    error_codes={
        "no_header": "unreadable_file",
        "invalid_table": "ambiguous_table",
        "too_many_rows": "file_too_large",
    },
    warn_of_unread=_warn_of_ignored_lines,
)


class PointTable(NamedTuple):
    """The points of a table in the order of the file, in their common plane and in one unit."""

    points: list[TablePoint]
    unit: str | None

    @property
    def positions(self) -> np.ndarray:
        """The points as x + iy, with the shape (count,)."""
        return np.array([point.position for point in self.points])


def read_points(data: bytes, options: TableOptions | None = None) -> Sketch:
    """Return the closed loops in a table of points."""
    table = read_table(data, POINTS, options)
    pass_on(table.notices)
    outline = points_of(table)
    sketch = Sketch(unit=outline.unit, points=outline.positions)
    for loop in loops_of_points(outline.points):
        sides = [
            bulged(
                start.position, end.position, start.bulge if start.position != end.position else 0
            )
            for start, end in pairwise([*loop, loop[0]])
        ]
        sketch.add(sides, layer="", closed=True)
    return sketch


def points_of(table: ParsedTable) -> PointTable:
    """Return the points in a table that was read as `POINTS`."""
    records = list(table.records())
    axes = _axes_of(records)
    sizes = {f"{axis} in line {r.line}": r.values[axis] for r in records for axis in axes}
    unit, lengths = in_one_unit(sizes)
    coordinates = np.zeros((len(records), 3))
    coordinates[:, : len(axes)] = np.reshape(list(lengths.values()), (-1, len(axes)))
    has_headings = bool(table.rows.blocks[0].header.heading_rows)
    points = []
    loop_name = ""
    for position, record in zip(_in_their_plane(coordinates, has_headings), records, strict=True):
        # A loop may be named in its first row only.
        loop_name = record.values.get("loop", loop_name)
        points.append(TablePoint(position, record.values.get("bulge", 0.0), record.line, loop_name))
    return PointTable(points, unit)


def _axes_of(records: list[TableRecord]) -> list[str]:
    """Return the two or three axes that the points have. Refuse a point that lacks one."""
    axes = [axis for axis in "xyz" if any(axis in record.values for record in records)]
    if len(axes) < 2:
        raise InputError("ambiguous_table", f"No two columns hold coordinates. {_ADVICE}")
    for record in records:
        for axis in axes:
            if axis not in record.values:
                raise InputError(
                    "invalid_number",
                    f"Line {record.line} has no {axis}, unlike the other points. "
                    "Mend or delete it.",
                )
    return axes


def _in_their_plane(coordinates: np.ndarray, has_headings: bool) -> list[complex]:
    """Return points (count, 3) as x + iy. Refuse three columns that are likely no coordinates."""
    with collect_warnings() as collector:
        positions = to_common_plane(coordinates)
    is_tilted = any(notice.code == "tilted_plane" for notice in collector.notices)
    may_be_chance = len(coordinates) < _LEAST_POINTS_IN_TILTED_PLANE and not has_headings
    if positions is None or (is_tilted and may_be_chance):
        raise InputError(
            "ambiguous_table",
            "Three columns vary, and the first is no index. With decimal commas, part the "
            f"columns with semicolons. {_ADVICE}",
        )
    pass_on(collector.notices)
    return positions.tolist()
