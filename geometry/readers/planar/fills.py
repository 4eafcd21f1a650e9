"""Filled shapes united into outlines, and strokes cut to a clip."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ductwise.base.warnings import warn
from ductwise.geometry.readers.planar.arrangement import Arrangement
from ductwise.geometry.readers.planar.chords import CurveSet, groups
from ductwise.geometry.readers.planar.gaps import Mended, mend
from ductwise.geometry.readers.sketch import Ring, Sketch, Stroke

# A hatch's boundary repeats an outline if it keeps this close, as a share of its own size.
REPEATS_WITHIN = 5e-3


class Fill(NamedTuple):
    """The area that rings enclose an odd number of times, or, if not `even_odd`, at all."""

    rings: list[Ring]
    even_odd: bool = True


def united(fills: Sequence[Fill], keep_covered: bool = False) -> list[Ring]:
    """The outlines of all that the fills cover.

    With `keep_covered`, a ring that meets no other, or that one other fill covers, stays as it is:
    it may be a rod that was drawn over the passage.
    """
    rings = [ring for fill in fills for ring in fill.rings]
    if len(rings) < 2 or not any(s.curve.at(0.5) != s.curve.start for r in rings for s in r):
        return rings
    mended = mend(rings, [])
    layout = Arrangement(mended.curves, mended.tolerance)
    ring_of_use = mended.ring[layout.uses.curve]
    windings = _windings(layout, ring_of_use)
    kept = set(_standing_alone(layout, ring_of_use, windings)) if keep_covered else set()
    if keep_covered and len(kept) == len(set(ring_of_use.tolist())):
        return rings
    fill_of = np.repeat(range(len(fills)), [len(fill.rings) for fill in fills]).tolist()
    holes = {k for k in kept if len(fills[fill_of[k]].rings) > 1} if keep_covered else set()
    # An unmoved ring of a compound shape still counts for that shape's inside.
    skipped = kept - holes
    covered = np.array([_covers(each, fills, fill_of, skipped) for each in windings])
    outlines = _outlines(layout, mended, covered)
    return outlines + [rings[k] for k in sorted(kept)]


def _windings(layout: Arrangement, ring_of_use: np.ndarray) -> list[dict[int, int]]:
    """For each face, how often each ring winds round it; counted by stepping in from outside."""
    steps: dict[int, list[tuple[int, int]]] = {}
    for half, ring in zip(layout.uses.half.tolist(), ring_of_use.tolist(), strict=True):
        if ring >= 0:
            steps.setdefault(half, []).append((ring, 1))
            steps.setdefault(half ^ 1, []).append((ring, -1))
    face = layout.face.tolist()
    borders: list[list[int]] = [[] for _ in range(layout.face_count)]
    for half, own in enumerate(face):
        borders[own].append(half)
    windings: dict[int, dict[int, int]] = {0: {}}
    queue = [0]
    for own in queue:
        for half in borders[own]:
            if (beyond := face[half ^ 1]) not in windings:
                counts = dict(windings[own])
                for ring, step in steps.get(half ^ 1, ()):
                    counts[ring] = counts.get(ring, 0) + step
                windings[beyond] = {ring: count for ring, count in counts.items() if count}
                queue.append(beyond)
    return [windings.get(k, {}) for k in range(layout.face_count)]


def _covers(
    windings: dict[int, int], fills: Sequence[Fill], fill_of: list[int], skipped: set[int]
) -> bool:
    totals: dict[int, int] = {}
    for ring, count in windings.items():
        if ring not in skipped:
            totals[fill_of[ring]] = totals.get(fill_of[ring], 0) + count
    return any(total % 2 if fills[k].even_odd else total for k, total in totals.items())


def _standing_alone(
    layout: Arrangement, ring_of_use: np.ndarray, windings: list[dict[int, int]]
) -> list[int]:
    """The rings that overlap or adjoin no other, unless one holds the other whole."""
    faces: dict[int, set[int]] = {ring: set() for ring in ring_of_use.tolist()}
    for face, counts in enumerate(windings):
        for ring in counts:
            faces[ring].add(face)
    mingled = set()
    for left, right in set(map(tuple, layout.face.reshape(-1, 2).tolist())):
        present = windings[left].keys() | windings[right].keys()
        for ring in windings[left].keys() ^ windings[right].keys():
            for other in present - {ring}:
                if not (faces[ring] <= faces[other] or faces[other] <= faces[ring]):
                    mingled |= {ring, other}
    return [ring for ring in faces if ring not in mingled]


def _outlines(layout: Arrangement, mended: Mended, covered: np.ndarray) -> list[Ring]:
    left = covered[layout.face]
    halves = np.flatnonzero(left & ~left[np.arange(len(left)) ^ 1])
    names = [mended.strokes[k].layer for k in layout.owner]
    loops = sorted(layout.loops(halves), key=min)
    return [[Stroke(*edge) for edge in layout.exact(loop, names)] for loop in loops]


def add_clipped(sketch: Sketch, drawn: Sketch, clips: Sequence[Sequence[Fill]]) -> None:
    """Add what shows of `drawn` through each of the clips."""
    for clip in clips:
        if (shown := _clipped(drawn.rings, drawn.loose, clip)) is not None:
            drawn = Sketch(loose=shown)
            message = "A clip hides part of the drawing. Only what shows was read, and the edge of "
            warn("clipped", f"{message}the clip closes the areas that it cuts.")
    sketch.rings += drawn.rings
    sketch.loose += drawn.loose


def _clipped(rings: list[Ring], loose: list[Stroke], clip: Sequence[Fill]) -> list[Stroke] | None:
    """What shows of strokes through a clip, which closes the areas it cuts; None if all does."""
    window = [ring for fill in clip for ring in fill.rings]
    if not (rings or loose):
        return None
    if not window:
        return []
    mended = mend([*rings, *window], loose)
    layout = Arrangement(mended.curves, mended.tolerance)
    of_clip = mended.ring >= len(rings)
    ring_of_use = np.maximum(mended.ring[layout.uses.curve] - len(rings), -1)
    fill_of = np.repeat(range(len(clip)), [len(fill.rings) for fill in clip]).tolist()
    shows = np.array([_covers(w, clip, fill_of, set()) for w in _windings(layout, ring_of_use)])
    shown = shows[layout.face].reshape(-1, 2)
    drawn = layout.edges_of(~of_clip)
    if shown.any(axis=1)[drawn].all():
        return None
    odd = depths(layout.face.reshape(-1, 2), drawn, np.arange(layout.face_count) == 0) % 2 == 1
    closing = ~drawn & (shown[:, 0] != shown[:, 1]) & odd[layout.face[::2]]
    source = layout.owner.copy()
    own = ~of_clip[layout.uses.curve]
    source[layout.uses.half[own] // 2] = layout.uses.curve[own]
    # The edge of the clip belongs to the layer of what it cuts.
    source[closing] = source[drawn & ~shown.any(axis=1)][0]
    names = [""] * len(source)
    return [
        mended.strokes[source[edge]]._replace(curve=layout.exact([2 * edge], names)[0][0])
        for edge in np.flatnonzero(closing | (drawn & shown.any(axis=1))).tolist()
    ]


def depths(sides: np.ndarray, walls: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """For each face, the fewest `walls` between it and any face `outside`; sides is (edges, 2)."""
    group = groups(len(outside), *sides[~walls].T)
    links = coo_array((np.ones(walls.sum(), bool), tuple(group[sides[walls]].T)), (len(group),) * 2)
    sources = np.unique(group[outside])
    steps = dijkstra(links.tocsr(), False, sources, unweighted=True, min_only=True)
    return np.nan_to_num(steps[group], posinf=0).astype(int)


def repeated(rings: Sequence[Ring], strokes: Sequence[Stroke]) -> list[np.ndarray]:
    """For each ring, which of its strokes only follow these, as the boundary of a hatch does."""
    if not (rings and strokes):
        return [np.zeros(len(ring), bool) for ring in rings]
    own = CurveSet([stroke.curve for ring in rings for stroke in ring])
    counts = list(map(len, rings))
    every = np.arange(sum(counts)).repeat(4)
    points = own.at(every, np.tile([0, 0.31, 0.64, 1], sum(counts)))
    reach = REPEATS_WITHIN * own.extents(np.repeat(range(len(rings)), counts))[every]
    drawn = CurveSet([stroke.curve for stroke in strokes]).whole
    point, chord = drawn.near(points, reach)
    close = abs(drawn.nearest(points[point], chord) - points[point]) <= reach[point]
    follows = np.isin(range(len(points)), point[close]).reshape(-1, 4).all(axis=1)
    return np.split(follows, np.cumsum(counts)[:-1])
