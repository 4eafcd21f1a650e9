"""What a DXF dimension says of its view's scale, and the words of a text."""

import cmath
import math
import re

from ezdxf.math import Vec3
from ezdxf.tools.text import fast_plain_mtext

from ductwise.base.units import METRES
from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.formats.dxf_records import DxfDocument, DxfRecord, parse_dxf_number
from ductwise.geometry.readers.sketch import MAX_TEXT_LENGTH

_RADIAL_TYPES = (dxf_codes.DIAMETER_DIMENSION, dxf_codes.RADIUS_DIMENSION)
_LENGTH_TYPES = (
    dxf_codes.ROTATED_DIMENSION,
    dxf_codes.ALIGNED_DIMENSION,
    dxf_codes.ORDINATE_DIMENSION,
    *_RADIAL_TYPES,
)
# This matches a number that was typed over a dimension, with its unit, and perhaps a tolerance
# or a remark that is no length. In DXF, %%c is the diameter sign and %%p is ±.
_TYPED_LENGTH = re.compile(
    r"(?:%%c|[R⌀Øø])?\s*(?P<number>\d+[.,]?\d*|\.\d+)\s*(?P<unit>[cmnu\u00b5\u03bc]m|in|mil)?"
    r"\s*(?:(?:±|%%p|\+).*|(?:ref|typ|nom|min|max)\.?)?",
    re.IGNORECASE,
)


def plain_words(entity: DxfRecord) -> str:
    """Return the start of an entity's text, without its formatting codes."""
    return str(fast_plain_mtext(entity.text(dxf_codes.TEXT)[:MAX_TEXT_LENGTH]))


def _dimension_type(dimension: DxfRecord) -> int:
    return dimension.integer(dxf_codes.FLAGS) & dxf_codes.DIMENSION_TYPE_BITS


def measured_point(dimension: DxfRecord) -> Vec3:
    """Return a point of the part that a dimension refers to."""
    is_radial = _dimension_type(dimension) in _RADIAL_TYPES
    return dimension.point(
        dxf_codes.POINT_ON_CIRCLE if is_radial else dxf_codes.FIRST_MEASURED_POINT
    )


def stated_over_drawn_length(dimension: DxfRecord, document: DxfDocument) -> float | None:
    """Return the length that a dimension states over the one that is drawn; None for an angle.

    A view at another scale has its true lengths typed over the measured ones, or else multiplies
    them by the setting DIMLFAC.
    """
    kind = _dimension_type(dimension)
    if kind not in _LENGTH_TYPES:
        return None
    drawn = _drawn_length(dimension, kind)
    typed = _TYPED_LENGTH.fullmatch(plain_words(dimension).strip())
    if typed and drawn and kind != dxf_codes.ORDINATE_DIMENSION:
        stated = parse_dxf_number(typed["number"]) * _in_drawing_units(typed["unit"], document)
        return stated / drawn
    return _length_factor(dimension, document)


def _drawn_length(dimension: DxfRecord, kind: int) -> float:
    second = dimension.point(dxf_codes.SECOND_MEASURED_POINT)
    span = second - dimension.point(dxf_codes.FIRST_MEASURED_POINT)
    if kind == dxf_codes.ROTATED_DIMENSION:
        rotation = cmath.rect(1, -math.radians(dimension.number(dxf_codes.ROTATION)))
        return abs((complex(span.x, span.y) * rotation).real)
    if kind == dxf_codes.ALIGNED_DIMENSION:
        return span.magnitude
    return (dimension.point(dxf_codes.POINT_ON_CIRCLE) - dimension.point()).magnitude


def _in_drawing_units(typed_unit: str | None, document: DxfDocument) -> float:
    """Return the size of a typed unit in the drawing's units, or 1 if either is not known."""
    unit, scale = document.unit()
    name = re.sub("[\u00b5\u03bc]", "u", (typed_unit or "").lower())
    return METRES[name] / (METRES[unit] * scale) if name in METRES and unit else 1


def _length_factor(dimension: DxfRecord, document: DxfDocument) -> float:
    """Return DIMLFAC: the dimension's own, or else its style's, or else the header's."""
    style = document.table_entry("DIMSTYLE", dimension.text(dxf_codes.DIMENSION_STYLE, "STANDARD"))
    if style is not None:
        factor = style.number(dxf_codes.DIMLFAC, 1)
    elif "$DIMLFAC" in document.header:
        factor = document.header["$DIMLFAC"].number(dxf_codes.REAL_VALUE, 1)
    else:
        factor = 1.0
    # An override is a pair of extended tags: the code of the setting, and its value.
    for override in dimension.split(dxf_codes.EXTENDED_INTEGER):
        setting = override.integer(dxf_codes.EXTENDED_INTEGER)
        if setting == dxf_codes.DIMLFAC and override.codes[1:2] == [dxf_codes.EXTENDED_REAL]:
            factor = override.number(dxf_codes.EXTENDED_REAL)
    # A negative factor holds in paper space only.
    return factor if factor > 0 else 1.0
