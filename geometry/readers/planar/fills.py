"""Boolean operations on exact curves: the union of filled shapes, and the clipping of strokes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ductwise.base.warnings import warn
from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.chords import CurveSet
from ductwise.geometry.readers.planar.gaps import JoinedStrokes, join_strokes
from ductwise.geometry.readers.planar.graphs import nesting_depths
from ductwise.geometry.readers.planar.half_edges import edge_of, forward_half, twin_of
from ductwise.geometry.readers.planar.loops import boundary_loops, curve_along, ring_of_loop
from ductwise.geometry.readers.sketch import Ring, Sketch, Stroke

# A hatch's boundary may only approximate the outline that it fills. It follows that outline if it
# stays within this fraction of its own size.
FOLLOWING_DISTANCE = 5e-3
# That is tested at these parameters, which are uneven so that no symmetry fools the test.
_SAMPLE_PARAMETERS = (0, 0.31, 0.64, 1)

WindingNumbers = dict[int, int]
"""How often each ring winds round one face, by the ring's number. Zeros are left out."""


class FilledShape(NamedTuple):
    """The area inside rings, by the even-odd rule or else by the nonzero winding rule."""

    rings: list[Ring]
    even_odd: bool = True


def union_outlines(fills: Sequence[FilledShape], keep_nested: bool = False) -> list[Ring]:
    """Return the outlines of the union of the filled shapes.

    With `keep_nested`, a ring that lies wholly inside or outside each other ring stays as it is,
    as it may be a rod that was drawn over the passage.
    """
    rings = [ring for fill in fills for ring in fill.rings]
    curves = (stroke.curve for ring in rings for stroke in ring)
    if len(rings) < 2 or all(curve.at(0.5) == curve.start for curve in curves):
        return rings
    joined = join_strokes(rings, [])
    arrangement = PlanarArrangement(joined.curves, joined.tolerance)
    ring_of_use = joined.ring[arrangement.uses.curve]
    windings = _winding_numbers(arrangement, ring_of_use)
    unchanged: set[int] = set()
    if keep_nested:
        unchanged = _nested_or_separate_rings(arrangement, ring_of_use, windings)
        if len(unchanged) == len(set(ring_of_use.tolist())):
            return rings
    fill_of_ring = _fill_of_each_ring(fills)
    # An unchanged ring of a shape that has several still decides what is inside that shape.
    ignored = {ring for ring in unchanged if len(fills[fill_of_ring[ring]].rings) == 1}
    is_filled = np.array([_is_filled(face, fills, fill_of_ring, ignored) for face in windings])
    return _outlines(arrangement, joined, is_filled) + [rings[k] for k in sorted(unchanged)]


def _fill_of_each_ring(fills: Sequence[FilledShape]) -> list[int]:
    return [number for number, fill in enumerate(fills) for _ in fill.rings]


def _winding_numbers(
    arrangement: PlanarArrangement, ring_of_use: np.ndarray
) -> list[WindingNumbers]:
    """Return each face's winding numbers, by a breadth-first search from the outside.

    Stepping onto the left side of a ring raises its winding number by one. A use whose ring is -1
    is not counted.
    """
    changes: dict[int, list[tuple[int, int]]] = {}
    uses = zip(arrangement.uses.half_edge.tolist(), ring_of_use.tolist(), strict=True)
    for half_edge, ring in uses:
        if ring >= 0:
            changes.setdefault(half_edge, []).append((ring, 1))
            changes.setdefault(twin_of(half_edge), []).append((ring, -1))
    face_of = arrangement.face.tolist()
    boundaries: list[list[int]] = [[] for _ in range(arrangement.face_count)]
    for half_edge, face in enumerate(face_of):
        boundaries[face].append(half_edge)
    windings: dict[int, WindingNumbers] = {0: {}}
    queue = [0]
    for face in queue:
        for half_edge in boundaries[face]:
            neighbour = face_of[twin_of(half_edge)]
            if neighbour not in windings:
                counts = dict(windings[face])
                for ring, change in changes.get(twin_of(half_edge), ()):
                    counts[ring] = counts.get(ring, 0) + change
                windings[neighbour] = {ring: count for ring, count in counts.items() if count}
                queue.append(neighbour)
    return [windings.get(face, {}) for face in range(arrangement.face_count)]


def _is_filled(
    windings: WindingNumbers,
    fills: Sequence[FilledShape],
    fill_of_ring: list[int],
    ignored_rings: set[int],
) -> bool:
    """Return whether any of the shapes covers the face that has these winding numbers."""
    totals: dict[int, int] = {}
    for ring, count in windings.items():
        if ring not in ignored_rings:
            totals[fill_of_ring[ring]] = totals.get(fill_of_ring[ring], 0) + count
    return any(total % 2 == 1 if fills[k].even_odd else total != 0 for k, total in totals.items())


def _nested_or_separate_rings(
    arrangement: PlanarArrangement, ring_of_use: np.ndarray, windings: list[WindingNumbers]
) -> set[int]:
    """Return the rings that overlap or adjoin no other, unless one holds the other whole."""
    faces_in: dict[int, set[int]] = {ring: set() for ring in ring_of_use.tolist()}
    for face, counts in enumerate(windings):
        for ring in counts:
            faces_in[ring].add(face)
    overlapping = set()
    for left, right in set(map(tuple, arrangement.face.reshape(-1, 2).tolist())):
        on_either_side = windings[left].keys() | windings[right].keys()
        on_one_side = windings[left].keys() ^ windings[right].keys()
        for ring in on_one_side:
            for other in on_either_side - {ring}:
                if not (faces_in[ring] <= faces_in[other] or faces_in[other] <= faces_in[ring]):
                    overlapping |= {ring, other}
    return faces_in.keys() - overlapping


def _outlines(
    arrangement: PlanarArrangement, joined: JoinedStrokes, is_filled: np.ndarray
) -> list[Ring]:
    """Return the rings between the faces of the mask `is_filled` and the other faces."""
    left_is_filled = is_filled[arrangement.face]
    right_is_filled = left_is_filled[twin_of(np.arange(len(left_is_filled)))]
    loops = boundary_loops(arrangement, np.flatnonzero(left_is_filled & ~right_is_filled))
    layers = [joined.strokes[k].layer for k in arrangement.edge_curve]
    return [ring_of_loop(arrangement, loop, layers) for loop in sorted(loops, key=min)]


def add_clipped(sketch: Sketch, drawn: Sketch, clips: Sequence[Sequence[FilledShape]]) -> None:
    """Add to `sketch` the part of `drawn` that shows through all the clips.

    The window of each clip is the union of its shapes.
    """
    for clip in clips:
        visible = _clipped_strokes(drawn, clip)
        if visible is not None:
            drawn = Sketch(loose=visible)
            warn(
                "clipped",
                "A clip hides part of the drawing. Only what shows was read, and the edge of the "
                "clip closes the areas that it cuts.",
            )
    sketch.rings += drawn.rings
    sketch.loose += drawn.loose


def _clipped_strokes(drawn: Sketch, clip: Sequence[FilledShape]) -> list[Stroke] | None:
    """Return what shows of the strokes through a clip, or None if it hides nothing.

    Where the clip's edge cuts through the inside of an outline, it is returned too, to close it.
    """
    window = [ring for fill in clip for ring in fill.rings]
    if not (drawn.rings or drawn.loose):
        return None
    if not window:
        return []
    joined = join_strokes([*drawn.rings, *window], drawn.loose)
    arrangement = PlanarArrangement(joined.curves, joined.tolerance)
    uses = arrangement.uses
    is_clip_stroke = joined.ring >= len(drawn.rings)
    window_ring_of_use = np.maximum(joined.ring[uses.curve] - len(drawn.rings), -1)
    fill_of_ring = _fill_of_each_ring(clip)
    windings = _winding_numbers(arrangement, window_ring_of_use)
    in_window = np.array([_is_filled(face, clip, fill_of_ring, set()) for face in windings])

    sides = arrangement.face.reshape(-1, 2)
    is_drawn = arrangement.edges_of(~is_clip_stroke)
    is_visible = in_window[sides].any(axis=1)
    if is_visible[is_drawn].all():
        return None
    is_outside = np.arange(arrangement.face_count) == 0
    in_outline = nesting_depths(sides, is_drawn, is_outside) % 2 == 1
    is_window_edge = in_window[sides[:, 0]] != in_window[sides[:, 1]]
    is_closing = ~is_drawn & is_window_edge & in_outline[sides[:, 0]]

    # Each edge takes its layer and line type from a drawn stroke: a closing edge from a hidden one.
    source = arrangement.edge_curve.copy()
    is_drawn_use = ~is_clip_stroke[uses.curve]
    source[edge_of(uses.half_edge[is_drawn_use])] = uses.curve[is_drawn_use]
    source[is_closing] = source[is_drawn & ~is_visible][0]
    return [
        joined.strokes[source[edge]]._replace(
            curve=curve_along(arrangement, forward_half(edge), forward_half(edge))
        )
        for edge in np.flatnonzero(is_closing | (is_drawn & is_visible)).tolist()
    ]


def follows_strokes(rings: Sequence[Ring], strokes: Sequence[Stroke]) -> list[np.ndarray]:
    """Return, for each ring, the mask of its strokes that only follow some of `strokes`."""
    if not (rings and strokes):
        return [np.zeros(len(ring), bool) for ring in rings]
    curves = CurveSet([stroke.curve for ring in rings for stroke in ring])
    counts = list(map(len, rings))
    sampled_curve = np.arange(sum(counts)).repeat(len(_SAMPLE_PARAMETERS))
    points = curves.at(sampled_curve, np.tile(_SAMPLE_PARAMETERS, sum(counts)))
    ring_size = curves.extents(np.repeat(range(len(rings)), counts))
    reach = FOLLOWING_DISTANCE * ring_size[sampled_curve]
    chords = CurveSet([stroke.curve for stroke in strokes]).all_chords
    point, chord = chords.near(points, reach)
    is_close = abs(chords.nearest(points[point], chord) - points[point]) <= reach[point]
    is_on_stroke = np.isin(range(len(points)), point[is_close])
    follows = is_on_stroke.reshape(-1, len(_SAMPLE_PARAMETERS)).all(axis=1)
    return np.split(follows, np.cumsum(counts)[:-1])
