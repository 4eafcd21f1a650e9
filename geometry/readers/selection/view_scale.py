"""The warning that a view is not drawn at full size, as its dimensions or a note show."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ductwise.base.warnings import warn
from ductwise.geometry.readers.selection.passage import ChosenPassage
from ductwise.geometry.readers.sketch import DrawingText

# Dimensions are rounded, so two scales are the same if they agree to within this fraction.
_SAME_SCALE = 0.02
# Statements belong to one view if their distances from the passage differ by at most this
# fraction of its size.
_EQUALLY_NEAR = 0.02

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATIO = rf"{_NUMBER}\s*:\s*{_NUMBER}"
_SCALE = "(?:scale|ma(?:ss|ß)stab|[eé]chelle|escala)"
# The alternatives match "SCALE 10:1", "M 10:1" or "DETAIL A 10:1"; "(10:1)"; "10:1" alone; and
# "SCALE 10/1" or "SCALE 10x".
_STATED_SCALE = re.compile(
    rf"(?:{_SCALE}|\bM|\b(?:detail|section|view)\s+[a-z][\w-]{{0,4}}\b)\W{{0,3}}{_RATIO}"
    rf"|\(\s*{_RATIO}\s*\)"
    rf"|^\s*{_RATIO}\s*$"
    rf"|{_SCALE}\W{{0,3}}{_NUMBER}\s*(?:/\s*{_NUMBER}|[x\u00d7](?!\s*\w))",
    re.IGNORECASE,
)
# This group of the pattern is the first number of a ratio that stands alone.
_BARE_RATIO_GROUP = 5


class _ScaleStatement(NamedTuple):
    """Something at `where` that says that the part is `factor` times as large as it is drawn."""

    where: complex
    factor: float
    source: str
    """What says so, as the subject of a sentence."""


def warn_of_view_scale(passage: ChosenPassage) -> None:
    """Warn if the dimensions nearest to the passage, or else the notes, contradict its scale.

    Notes count only if no dimension is within the passage's own size from it, because a model is
    often drawn at full size whatever scale its sheet is printed at.
    """
    sketch = passage.cells.sketch
    scale = passage.options.scale or 1
    dimensions = [_ScaleStatement(*dimension, "A dimension") for dimension in sketch.dimensions]
    for statements in (dimensions, list(_scales_in_notes(sketch.texts))):
        if not statements:
            continue
        points = shapely.points([(each.where.real, each.where.imag) for each in statements])
        distances = shapely.distance(passage.polygon, points)
        is_nearest = distances <= distances.min() + _EQUALLY_NEAR * passage.size
        nearest = [statements[k] for k in np.flatnonzero(is_nearest)]
        contrary = [each for each in nearest if abs(each.factor / scale - 1) > _SAME_SCALE]
        # A scale that the user set is doubted only if nothing nearby agrees with it.
        if contrary and (passage.options.scale is None or len(contrary) == len(nearest)):
            where, factor, source = contrary[0]
            message = (
                f"{source} says that the part is {factor:.6g} times as large as it is drawn, "
                f"but the scale that was used is {scale:g}. If the view is not at full "
                f"size, set `scale` to {factor:.6g}."
            )
            warn("view_scale", message, passage.to_section(where))
        if contrary or distances.min() < passage.size:
            return


def _scales_in_notes(texts: list[DrawingText]) -> Iterator[_ScaleStatement]:
    for where, words in texts:
        match = _STATED_SCALE.search(words)
        if match is None:
            continue
        numbers = [float(group.replace(",", ".")) for group in match.groups() if group]
        drawn = numbers[0]
        real = numbers[1] if len(numbers) > 1 else 1.0
        # A ratio that stands alone may be a time of day, unless one of its numbers is 1.
        is_doubtful = match[_BARE_RATIO_GROUP] is not None and 1 not in (drawn, real)
        if drawn and real and not is_doubtful:
            yield _ScaleStatement(where, real / drawn, f"The note {match[0].strip()!r}")
