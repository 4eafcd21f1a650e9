"""A drawing with its enclosed areas numbered."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ductwise.pictures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    label,
    new_figure,
    unit_name,
)

CandidateMembers = Mapping[str, Any]
"""One enclosed area, with the members of an answer's `Candidate`."""

# Areas with a higher number are not labelled, unless they are chosen.
MAX_NUMBERED = 60
# The following are fractions of the size of the view.
# Areas that together span less than this get a second, closer view.
CLOSE_UP_BELOW = 0.3
# The number of a smaller area than this stands beside it.
LABEL_BESIDE_BELOW = 0.06
# Areas that are nearer to each other than this count as neighbours.
NEIGHBOUR_GAP = 1e-4
# Turning each label by this angle from the last, in radians, keeps labels that are close apart.
GOLDEN_ANGLE = 2.4


def draw_sheet(
    lines: Sequence[Any],
    candidates: Sequence[CandidateMembers],
    unit: str | None,
    flaw: tuple[float, float] | None = None,
) -> Figure:
    """Draw a drawing's polylines, and fill and number the areas that they enclose.

    `flaw` is a point to circle, which a refusal has named.
    """
    whole = _bounds(lines)
    views = [(_title(candidates), whole)]
    close_up = None if flaw else _close_up(candidates, whole)
    if close_up is not None:
        views.append(("Closer", close_up))
    width, height = np.ptp(whole, axis=0)
    figure_height = float(np.clip(1.2 + 6.5 * height / (width or 1), 3, 8))
    figure = new_figure(8 if close_up is None else 12, figure_height)
    suffix = f" [{unit_name(unit)}]" if unit else ""
    for number, (title, view) in enumerate(views, start=1):
        axes = figure.add_subplot(1, len(views), number)
        label(axes, f"x{suffix}", f"y{suffix}", title)
        _draw_view(axes, lines, candidates, view)
        if flaw:
            axes.plot(
                *flaw, "o", color=RED, markersize=16, markerfacecolor="none", markeredgewidth=2
            )
    return figure


def _title(candidates: Sequence[CandidateMembers]) -> str:
    chosen = [str(area["number"]) for area in candidates if area["chosen"]]
    if chosen:
        return f"Enclosed areas; taken as the fluid: {', '.join(chosen[:8])}"
    return "Enclosed areas" if candidates else "No enclosed area"


def _close_up(candidates: Sequence[CandidateMembers], whole: np.ndarray) -> np.ndarray | None:
    """Return the bounds of the areas that matter, or None if the whole view shows them well.

    Those are the chosen areas, or else all but the sheet's own margins and title block.
    """
    outlines = [area["outline"] for area in candidates if area["chosen"]]
    if not outlines:
        outlines = [area["outline"] for area in candidates if not area["of_sheet"]]
    if not outlines:
        return None
    bounds = _bounds(outlines)
    return bounds if _extent(bounds) < CLOSE_UP_BELOW * _extent(whole) else None


def _bounds(lines: Sequence[Any]) -> np.ndarray:
    """Return the lower left and the upper right corner of the box round some polylines."""
    points = np.concatenate(lines) if len(lines) else np.zeros((1, 2))
    return np.array([points.min(axis=0), points.max(axis=0)])


def _extent(points: Any) -> float:
    """Return the longer side of the box round some [x, y] points."""
    return float(np.ptp(points, axis=0).max())


def _draw_view(
    axes: Any, lines: Sequence[Any], candidates: Sequence[CandidateMembers], view: np.ndarray
) -> None:
    """Draw everything, and set the axes to show the box `view`."""
    size = _extent(view) or 1
    # Of the sheet's own areas, only the two largest are numbered. The many cells of a title block
    # would hide the drawing.
    unnumbered = [area["number"] for area in candidates if area["of_sheet"]][2:]
    for area, colour in zip(candidates, _colours(candidates, size), strict=True):
        if area["chosen"] or not area["of_sheet"]:
            _fill(axes, area, colour)
        if area["chosen"] or (area["number"] <= MAX_NUMBERED and area["number"] not in unnumbered):
            _write_number(axes, area, size)
    axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.7), autolim=False)
    axes.update_datalim(view + np.array([[-0.05], [0.05]]) * size)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")


def _colours(candidates: Sequence[CandidateMembers], size: float) -> list[str]:
    """Return a colour for each area: blue if chosen, else that least used by its neighbours."""
    polygons = [
        shapely.Polygon(_closed_path(area["outline"], anticlockwise=True).vertices)
        for area in candidates
    ]
    colours: list[str] = []
    for k, area in enumerate(candidates):
        is_neighbour = shapely.dwithin(polygons[k], polygons, NEIGHBOUR_GAP * size)
        neighbours = np.flatnonzero(is_neighbour[:k]).tolist()
        used = [colours[j] for j in neighbours if not candidates[j]["of_sheet"]]
        least_used = min((ORANGE, GREEN, PURPLE, GREY), key=used.count)
        colours.append(BLUE if area["chosen"] else least_used)
    return colours


def _fill(axes: Any, area: CandidateMembers, colour: str) -> None:
    outline = _closed_path(area["outline"], anticlockwise=True)
    # Holes must run against their outline to stay unfilled.
    holes = [_closed_path(hole, anticlockwise=False) for hole in area["holes"] if hole]
    path = Path.make_compound_path(outline, *holes)
    alpha = 0.5 if area["chosen"] else 0.25
    axes.add_artist(PathPatch(path, facecolor=colour, alpha=alpha, linewidth=0))


def _closed_path(points: Sequence[Any], anticlockwise: bool) -> Path:
    """Return a polygon as a closed path that runs in the given sense."""
    xy = np.array([*points, points[0]])
    x, y = (xy - xy[0]).T
    twice_signed_area = x[:-1] @ y[1:] - x[1:] @ y[:-1]
    has_that_sense = twice_signed_area > 0 if anticlockwise else twice_signed_area < 0
    return Path(xy if has_that_sense else xy[::-1], closed=True)


def _write_number(axes: Any, area: CandidateMembers, size: float) -> None:
    """Write an area's number inside it, or beside it on a line if the number would hide it."""
    offset = (0.0, 0.0)
    line = None
    if _extent(area["outline"]) < LABEL_BESIDE_BELOW * size:
        angle = GOLDEN_ANGLE * area["number"]
        offset = (20 * np.cos(angle), 20 * np.sin(angle))
        line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkB": 0}
    axes.annotate(
        str(area["number"]),
        area["inside"],
        xytext=offset,
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8.5,
        color="white" if area["chosen"] else INK,
        bbox={
            "boxstyle": "round,pad=0.25",
            "facecolor": BLUE if area["chosen"] else "white",
            "edgecolor": INK,
            "linewidth": 0.5,
        },
        arrowprops=line,
    ).set_in_layout(False)
