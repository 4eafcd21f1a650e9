"""Strokes that enclose nothing: stray marks, or an outline that was meant to close."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ductwise.base.errors import InputError, place
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.enclosures import Cells
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.gaps import WIDEST_GAP, Gap

# Ends this close, as a share of the shorter chain's length, belong to one outline.
NEAR_MISS = 0.3
# An outline that goes this share of the way round its convex hull was meant to close.
ALMOST_ROUND = 0.77


@dataclass(frozen=True)
class OpenOutline:
    hull: shapely.Geometry
    closure: float
    """Its length over its hull's perimeter: 0.5 for a straight line, and 1 or more for a ring."""
    size: float
    gaps: list[Gap]
    """At each free end, the way to the next one; the widest first."""
    cells: set[int]

    def refusal(self) -> InputError:
        return open_outline(self.gaps[0], self.size)


def open_outline(gap: Gap, size: float) -> InputError:
    detail = (
        f"The outline is open at {place(gap.where)}, by {gap.width:.3g}. At its size, gaps up to "
        f"{WIDEST_GAP * size:.3g} are closed; join the ends, or choose a layer."
    )
    return InputError("open_outline", detail, (gap.where.real, gap.where.imag))


def idle_strokes(cells: Cells) -> np.ndarray:
    """For each stroke, whether it is neither annotation nor anywhere a wall."""
    stroke, half = cells.layout.uses
    count = len(cells.counted)
    is_wall = np.bincount(stroke, (cells.walls | cells.retraced)[half // 2], count) > 0
    return cells.counted & ~is_wall & (np.bincount(stroke, minlength=count) > 0)


def open_outlines(cells: Cells, least_closure: float = 0.55) -> list[OpenOutline]:
    """The chains of idle strokes that bend round something, the largest first."""
    mended, layout = cells.mended, cells.layout
    idle = idle_strokes(cells) | (cells.roles.marks & ~mended.curves.straight & (mended.ring < 0))
    strokes = np.flatnonzero(idle)
    joints = mended.ends[strokes]
    points = np.stack([mended.curves.start, mended.curves.end], axis=1)[strokes]
    own, side = np.nonzero(np.bincount(joints.ravel())[joints] == 1)
    if len(own) < 2:
        return []
    tips, count = points[own, side], 2 * len(idle)
    chain = groups(count, *joints.T)[joints[:, 0]]
    lengths = np.bincount(chain, mended.curves.lengths[strokes], count)
    widths, near = KDTree(coordinates(tips)).query(coordinates(tips), 2)
    widths, near = widths[:, 1], near[:, 1]
    missed = widths < NEAR_MISS * np.minimum(lengths[chain[own]], lengths[chain[own[near]]])
    group = groups(count, chain[own[missed]], chain[own[near[missed]]])[chain]
    group = np.unique(group, return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    chords = mended.curves.chords(strokes[order])
    corners = coordinates(np.stack([chords.a, chords.b], axis=1).ravel())
    indices = group[order][chords.item].repeat(2)
    hulls = shapely.convex_hull(shapely.linestrings(corners, indices=indices))
    perimeters = shapely.length(hulls) * np.where(shapely.area(hulls) > 0, 1, 2)
    closure = np.bincount(group, mended.curves.lengths[strokes]) / perimeters
    # Hatching that stops short of the walls is long for its hull, but goes round nothing.
    doubled = np.exp(2j * np.angle(chords.b - chords.a))
    alike = np.zeros(len(hulls), complex)
    np.add.at(alike, indices[::2], doubled)
    closure[(abs(alike) > 0.9999 * np.bincount(indices[::2])) & (np.bincount(group) > 2)] = 0.5
    sizes = np.diff(shapely.bounds(hulls).reshape(-1, 2, 2), axis=1).max(axis=(1, 2))
    first_use = np.searchsorted(layout.uses.curve, strokes).clip(max=len(layout.uses.curve) - 1)
    cell = cells.left[layout.uses.half[first_use]]
    found = []
    bent = np.flatnonzero((closure >= least_closure) & np.isin(range(len(hulls)), group[own]))
    for k in bent[np.argsort(-sizes[bent])][:200].tolist():
        ends = np.flatnonzero(group[own] == k)
        if len(ends) < 2:
            continue
        xy = coordinates(tips[ends])
        ways = KDTree(xy).query(xy, 2)[0][:, 1].tolist()
        gaps = [Gap(w, complex(tips[e]), strokes[own[e]]) for w, e in zip(ways, ends, strict=True)]
        gaps.sort(key=lambda gap: -gap.width)
        found.append(OpenOutline(hulls[k], closure[k], sizes[k], gaps, set(cell[group == k])))
    return found
