"""Point tables: polygons with straight sides, which close themselves."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.geometry.curves import bulged
from ductwise.geometry.readers.formats.point_loops import Stop, loops_of
from ductwise.geometry.readers.sketch import MAX_CURVES, Sketch, flatten
from ductwise.tables.cells import Row, number_in
from ductwise.tables.columns import Column
from ductwise.tables.kinds import Field, Subject, fits
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import Source, Table
from ductwise.tables.records import in_one_unit

_FILLER = r"(pos|position|[ck]oord(inate|inaten)?s?|values?|axis|point)?"
_INDEX = r"i|n|no|nr|id|idx|index|number|point(no|nr|id|number|index)?|pt|node|vertex|row|unnamed.*"
_WHICH = 'Head the columns x and y, or say which they are: --column "1=x" --column "2=y".'


def _guess_axes(columns: list[Column], rows: Iterable[Row], noted: set[str]) -> dict[int, str]:
    """Of columns that are not headed x, y and z: those that are no index, and not constant."""
    series: dict[Column, list[float]] = {column: [] for column in columns}
    for row in rows:
        for column, values in series.items():
            if number := number_in(row.cells[column.place] if row.cells[column.place :] else ""):
                values.append(min(number.values.values()))
    lengths = [c for c in columns if all(fits(k.unit, "size") for k in c.claims if fits(k.unit))]
    varying = [column for column in lengths if len(set(series[column])) > 1]
    axes = varying if varying[1:] else lengths
    if axes[2:] and not (axes[0].claims or any(axes[0].cell_units)):
        numbers = series[axes[0]][: -1 if series[axes[0]][0] == series[axes[0]][-1] else None]
        counts = all(b - a == 1 and a % 1 == 0 for a, b in pairwise(numbers))
        axes = (
            axes[1:] if re.fullmatch(_INDEX, axes[0].key) or (counts and not axes[0].key) else axes
        )
    is_polar = any(re.match("theta|phi|angle|winkel|deg|θ", column.key) for column in axes)
    if is_polar or not 2 <= len(axes) <= (2 if any(column.key for column in axes) else 3):
        raise InputError("invalid_table", f"It is not clear which columns are x and y. {_WHICH}")
    names = "xz" if len(axes) == 2 and "z" in noted and "y" not in noted else "xyz"
    return {column.place: name for column, name in zip(axes, names, strict=False)}


POINTS = Subject(
    fields=(
        *(Field(axis, "size", f"{_FILLER}{axis}{_FILLER}|{axis}c") for axis in "xyz"),
        Field("bulge", "number"),
        Field("unit", names="units"),
        Field("loop", names="ring|contour|polygon|hole"),
    ),
    is_header=lambda names: len(names & {"x", "y", "z"}) > 1,
    header_wanted="No line holds two numbers, as a point's x and y.",
    max_rows=MAX_CURVES,
    unneeded=lambda given: ("x", "y", "z", "loop", "unit"),
    guess=_guess_axes,
    codes={"no_header": "unreadable_file", "invalid_table": "ambiguous_table"}
    | {"too_many_rows": "file_too_large", "skipped_in_table": "line_ignored"},
)


class PointTable(NamedTuple):
    stops: list[Stop]
    unit: str | None
    notices: list[Notice]

    @property
    def points(self) -> np.ndarray:
        """As complex numbers, in the order of the file."""
        return np.array([stop.point for stop in self.stops])


def read_points(data: bytes, options: TableOptions | None = None) -> Sketch:
    return sketch_of(table_points(data, options))


def table_points(data: Source, options: TableOptions | None = None) -> PointTable:
    return points_of(Table(POINTS, options or TableOptions()).read(data))


def points_of(table: Table) -> PointTable:
    records = list(table.records())
    axes = [axis for axis in "xyz" if any(axis in record.values for record in records)]
    if len(axes) < 2:
        raise InputError("ambiguous_table", f"No two columns hold coordinates. {_WHICH}")
    if lacking := [(r.line, axis) for r in records for axis in axes if axis not in r.values]:
        detail = "Line {} has no {}, unlike the other points. Mend or delete it.".format(
            *lacking[0]
        )
        raise InputError("invalid_number", detail)
    sizes = {f"{axis} in line {r.line}": r.values[axis] for r in records for axis in axes}
    unit, lengths = in_one_unit(sizes)
    solid = np.zeros((len(records), 3))
    solid[:, : len(axes)] = np.reshape(list(lengths.values()), (-1, len(axes)))
    tilted: list[Notice] = []
    flat = flatten(solid, tilted)
    if flat is None or (tilted and len(records) < 5 and not table.blocks[0].band):
        detail = "Three columns vary, and the first is no index. With decimal commas, part the "
        raise InputError("ambiguous_table", f"{detail}columns with semicolons. {_WHICH}")
    stops: list[Stop] = []
    for point, record in zip(flat.tolist(), records, strict=True):
        loop = record.values.get("loop", stops[-1].loop if stops else "")
        stops.append(Stop(point, record.values.get("bulge", 0.0), record.line, loop))
    return PointTable(stops, unit, [*table.notices, *tilted])


def sketch_of(table: PointTable) -> Sketch:
    sketch = Sketch(unit=table.unit, notices=list(table.notices), points=table.points)
    for loop in loops_of(table.stops, sketch.notices):
        edges = ((a.point, b.point, a.bulge) for a, b in pairwise([*loop, loop[0]]))
        sketch.add([bulged(a, b, bulge if a != b else 0) for a, b, bulge in edges], "", True)
    return sketch
