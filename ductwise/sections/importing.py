"""Sections from drawings, solids and point tables. `geometry/readers/` does the reading."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings, pass_on, reports_warnings, warn
from ductwise.geometry.curves import Arc, Bezier
from ductwise.geometry.polygon import Polygon
from ductwise.geometry.properties import measure
from ductwise.geometry.readers.formats.registry import MAX_BYTES, read_sketch
from ductwise.geometry.readers.sketch import (
    UNNAMED_LAYERS,
    CuttingPlane,
    ReaderOptions,
    Ring,
    Sketch,
    Stroke,
)
from ductwise.geometry.shape import check_counts
from ductwise.pictures.text import TextTable
from ductwise.sections.candidates import DrawingError, Overview
from ductwise.sections.drawing_options import DrawingOptions as DrawingOptions
from ductwise.sections.request import SectionRequest
from ductwise.sections.summary import Geometry, summarise

# Weights that differ by less than this are equal, so the Bézier curve is not rational.
_EQUAL_WEIGHTS = 1e-14
_LONGEST_WALL_NAME = 255
_LOOKS_LIKE_TRACE = (
    "The points go one way only, like a trace across a groove. Set `groove` to level it by its "
    "lands and crop it to the groove."
)


class ImportResult(Overview):
    """A drawing's section, and the other enclosed areas that could have been meant."""

    section: Polygon = Field(
        description="Ready for any other route; in the drawing's coordinates times `scale`."
    )
    geometry: Geometry = Field(description="The section's properties.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What was assumed, mended or left out."
    )

    def _tables(self, full: bool) -> list[TextTable]:
        tables = [self.geometry.table(full=True)]
        if full or len(self.candidates) > 1:
            tables += super()._tables(full)
        return tables


def read_section(
    path: str | os.PathLike[str],
    unit: str | None = None,
    layer: str | None = None,
    region: int | None = None,
    *,
    inside: Sequence[float] | Sequence[Sequence[float]] | str | None = None,
    scale: float | None = None,
    groove: bool = False,
    plane: Mapping[str, Sequence[float]] | str | None = None,
    columns: Sequence[str] | Mapping[str, str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
) -> ImportResult:
    """Read a section from a drawing (DXF, SVG, WKT, GeoJSON), a solid (STEP, STL) or points.

    Every area that the drawing's lines enclose is a candidate. Without `inside` or `region`, the
    one that lies a single wall in from the blank paper is taken, and several such are refused.

    Parameters
    ----------
    path
        The file; its content or its ending tells its format.
    unit
        Unit of the coordinates, over the file's own: m, cm, mm, um, nm, in or mil.
    layer
        Read only this layer, or several with commas.
    region
        Which of several regions: its index, the largest being 0.
    inside
        A point (x, y) in the drawing's coordinates: the fluid is the enclosed area round it.
        Several points join areas that adjoin.
    scale
        Multiplies the coordinates: 0.1 for a 10:1 view.
    groove
        The points are a trace across a groove: level it, crop it, and close it with a `lid`.
    plane
        Where a solid is cut: ``{"origin": [...], "normal": [...]}``, ``"z"`` or ``"z=12.5"``.
    columns, decimal, sheet
        For a table of points: what its columns mean, as in ``"Height=y [nm]"``, its decimal
        mark, and the sheet of a workbook.

    Returns
    -------
    ImportResult
        The section, which every analysis takes as it is, what was assumed or mended, and the
        `candidates`. Its `plot` draws them numbered over the sheet.

    Raises
    ------
    InputError
        If the lines were read but give no one section, it has `candidates` and `plot` too.

    Examples
    --------
    >>> rings = "(0 0, 5 0, 5 4, 0 4, 0 0), (1 1, 4 1, 4 3, 1 3, 1 1)"
    >>> _ = Path("tube.wkt").write_text(f"POLYGON ({rings})")
    >>> [candidate.area for candidate in read_section("tube.wkt", unit="mm").candidates]
    [14.0, 6.0]
    >>> round(read_section("tube.wkt", unit="mm", inside=(2, 2)).geometry.area, 9)
    6.0
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        code = "file_not_found" if isinstance(error, FileNotFoundError) else "unreadable_file"
        raise InputError(code, f"Cannot read {path}: {reason}.") from None
    return read_bytes(data, Path(path).name, **options)


@reports_warnings
def read_bytes(data: bytes, filename: str, **given: Any) -> ImportResult:
    """Read a section from a file's content, with the options of `read_section`.

    The file's name is only used to tell its format.
    """
    # These are slow to import, and most uses of the package read no drawing.
    from ductwise.geometry.readers.selection.choosing import choose_passage
    from ductwise.geometry.readers.selection.groove import close_grooves, looks_like_trace
    from ductwise.geometry.readers.selection.passage import SelectionOptions

    options = parse(DrawingOptions, given)
    with collect_warnings() as reading:
        sketch = read_sketch(data, filename, _reader_options(options))
        is_unclosed_trace = False
        if options.groove:
            sketch = close_grooves(sketch)
        elif sketch.points is not None:
            is_unclosed_trace = looks_like_trace(sketch.points)
    xy = options.inside or []
    picks = list(map(complex, xy[::2], xy[1::2]))
    selection_options = SelectionOptions(options.layer, options.region, picks, options.scale)
    scale = selection_options.total_scale(sketch)
    overview = {"drawing_unit": options.unit or sketch.unit, "scale": scale, "solid": sketch.solid}

    try:
        selection = choose_passage(sketch, selection_options, reading.notices)
    except InputError as error:
        if "sheet" not in error.extra:
            raise
        raise _drawing_error(error, error.where, overview, is_unclosed_trace) from None
    overview |= selection.overview
    if is_unclosed_trace:
        warn("looks_like_trace", _LOOKS_LIKE_TRACE)
    unit = _section_unit(sketch, options.unit)
    try:
        return _import_result(selection.rings, scale, unit, overview)
    except InputError as error:
        # The section's flaw is in its own coordinates, but is shown on the drawing.
        where = (error.where[0] / scale, error.where[1] / scale) if error.where else None
        raise _drawing_error(error, where, overview, is_unclosed_trace) from None


def _reader_options(options: DrawingOptions) -> ReaderOptions:
    plane = CuttingPlane(options.plane.normal, options.plane.origin) if options.plane else None
    return ReaderOptions(options.layer, options.unit, plane, table=options)


def _drawing_error(
    error: InputError,
    where: tuple[float, float] | None,
    overview: dict[str, Any],
    is_unclosed_trace: bool,
) -> DrawingError:
    """Return a refusal with the overview added. A trace is told that it needs `groove` instead."""
    extra = error.extra | overview
    if is_unclosed_trace:
        return DrawingError("looks_like_trace", _LOOKS_LIKE_TRACE, None, extra)
    return DrawingError(error.code, error.detail, where, extra)


def _section_unit(sketch: Sketch, given: str | None) -> str:
    """Return the user's unit, or else the file's, or else metres."""
    if given:
        if sketch.unit not in (None, given):
            message = f"The file says {sketch.unit}, but its numbers are taken as {given}."
            warn("unit_overridden", message)
        return given
    if sketch.unit:
        return sketch.unit
    warn("no_unit", f"The file gives no unit, so metres are assumed; set `unit`.{sketch.unit_hint}")
    return "m"


def _import_result(
    rings: list[Ring], scale: float, unit: str, overview: dict[str, Any]
) -> ImportResult:
    """Build and check the polygon section whose outline is the first ring, and the rest holes."""
    check_counts(sum(map(len, rings)), len(rings) - 1)
    # Layers name walls only where they tell some from others.
    name_walls = len({stroke.layer for ring in rings for stroke in ring}) > 1
    points, *holes = ([_polygon_point(each, scale, name_walls) for each in ring] for ring in rings)
    fields = {"type": "polygon", "unit": unit, "points": points, "holes": holes}
    polygon: Any = parse(SectionRequest, {"section": fields}).section
    section = polygon.build()
    geometry = summarise(section, measure(section))
    pass_on(section.notices)
    return ImportResult(section=polygon, geometry=geometry, **overview)


def _polygon_point(stroke: Stroke, scale: float, name_walls: bool) -> Any:
    """Return the polygon's point at which a stroke starts: [x, y], [x, y, bulge], or an object."""
    curve = stroke.curve if scale == 1 else stroke.curve.rescaled(0j, 1 / scale)
    # Adding zero turns −0.0 into 0.0.
    fields: dict[str, Any] = {"x": curve.start.real + 0.0, "y": curve.start.imag + 0.0}
    if isinstance(curve, Arc):
        fields["bulge"] = math.tan(curve.sweep / 4)
    elif isinstance(curve, Bezier):
        fields["controls"] = [(z.real, z.imag) for z in curve.controls]
        if max(curve.weights) - min(curve.weights) > _EQUAL_WEIGHTS:
            fields["weights"] = list(curve.weights)
    if name_walls and stroke.layer not in UNNAMED_LAYERS:
        fields["wall"] = stroke.layer[:_LONGEST_WALL_NAME]
    return fields if "controls" in fields or "wall" in fields else list(fields.values())
