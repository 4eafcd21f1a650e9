"""Joining a drawing's strokes end to end, once duplicates are dropped and small gaps are closed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ductwise.base.errors import InputError
from ductwise.geometry.readers.planar.chords import CurveSet
from ductwise.geometry.readers.planar.curve_parts import with_ends_moved
from ductwise.geometry.readers.planar.gap_closing import (
    RELATIVE_PRECISION,
    GapCloser,
    OutlineGap,
    find_joints,
)
from ductwise.geometry.readers.planar.graphs import cluster_labels
from ductwise.geometry.readers.sketch import UNNAMED_LAYERS, Ring, Stroke

# A stroke that ends where it starts is a mere point unless it is this many tolerances long.
_SHORTEST_STROKE = 3
# Duplicates are compared at these parameters, which are the same two points in either direction.
_INNER_SAMPLES = (0.35, 0.65)
# The tolerance of a drawing is multiplied by this for coordinates that are meant exactly.
_EXACT_TOLERANCE_FACTOR = 1e-4
# Products of several coordinates must not overflow.
_LARGEST_COORDINATE = 1e30


@dataclass(frozen=True)
class JoinedStrokes:
    """Strokes whose ends are joined. The arrays are indexed by stroke."""

    strokes: list[Stroke]
    """Those of the rings, then the loose ones, then the lines that bridge gaps."""
    curves: CurveSet
    ring: np.ndarray
    """The number of each stroke's ring, or -1 if it is loose."""
    joints: np.ndarray
    """The joints at each stroke's start and end, (strokes, 2). See `StrokeJoints`."""
    tolerance: np.ndarray
    """The distance within which a point counts as lying on each stroke."""
    gaps: list[OutlineGap]
    """The gaps that were closed, except those of round-off."""

    @property
    def is_loose(self) -> np.ndarray:
        return self.ring < 0


def join_strokes(
    rings: Sequence[Ring], loose: Sequence[Stroke], allowed_gaps: Sequence[OutlineGap] = ()
) -> JoinedStrokes:
    """Drop duplicate strokes, and close the gaps that are small for the chain that they are in.

    Each of `allowed_gaps` lets a gap of its width be closed at its place, however small the chain.
    """
    strokes = [*(stroke for ring in rings for stroke in ring), *loose]
    ring = np.repeat([*range(len(rings)), -1], [*map(len, rings), len(loose)])
    curves = _finite_curves(strokes)
    kept = _merge_duplicates(strokes, curves, ring)
    if not kept.any():
        raise InputError("empty_file", "Everything in the drawing is at one point.")
    if not kept.all():
        strokes = [strokes[k] for k in np.flatnonzero(kept)]
        ring = ring[kept]
        curves = _finite_curves(strokes)
    closer = GapCloser(strokes, curves, ring, allowed_gaps)
    if len(closer.free_ends):
        closer.close_gaps()
        strokes = closer.strokes
        ring = np.append(ring, ring[closer.bridged_strokes])
        curves = _finite_curves(strokes)
    joints = find_joints(curves, ring)
    return JoinedStrokes(strokes, curves, ring, joints.of_stroke, joints.tolerance, closer.gaps)


def with_exact_coordinates(joined: JoinedStrokes) -> JoinedStrokes:
    """Return rings with a far smaller tolerance, for numbers that are meant to the last digit.

    The two walls of a cusp then stay apart up to its tip.
    """
    strokes = list(joined.strokes)
    for k in range(len(strokes)):
        if k > 0 and joined.ring[k - 1] == joined.ring[k]:
            previous = k - 1
        else:
            previous = np.flatnonzero(joined.ring == joined.ring[k])[-1]
        curve = strokes[k].curve
        previous_end = strokes[previous].curve.end
        if curve.start != previous_end:
            # A stroke of almost no length was dropped between the two.
            strokes[k] = strokes[k]._replace(curve=with_ends_moved(curve, previous_end, curve.end))
    curves = _finite_curves(strokes)
    tolerance = _EXACT_TOLERANCE_FACTOR * joined.tolerance + RELATIVE_PRECISION * abs(curves.start)
    return replace(joined, strokes=strokes, curves=curves, tolerance=tolerance)


def _finite_curves(strokes: Sequence[Stroke]) -> CurveSet:
    """Return the strokes' curves, and refuse them if a coordinate is NaN or too large."""
    with np.errstate(all="ignore"):
        curves = CurveSet([stroke.curve for stroke in strokes])
        if np.isfinite(curves.turning).all():
            chords = curves.all_chords
            if (abs(chords.start) + abs(chords.end) < _LARGEST_COORDINATE).all():
                return curves
    raise InputError("unreadable_file", "The drawing has a coordinate that is no finite number.")


def _merge_duplicates(strokes: list[Stroke], curves: CurveSet, ring: np.ndarray) -> np.ndarray:
    """Return the mask of the strokes that have a length and repeat no earlier loose stroke.

    In `strokes`, one that is repeated takes its duplicate's layer if that has the higher priority.
    """
    joints, _, tolerance = find_joints(curves, ring)
    kept = (curves.lengths > _SHORTEST_STROKE * tolerance) | (joints[:, 0] != joints[:, 1])
    loose = np.flatnonzero(kept & (ring < 0))
    samples = curves.at(loose.repeat(2), np.tile(_INNER_SAMPLES, len(loose)))
    sample_labels = cluster_labels(samples, tolerance[loose].repeat(2)).reshape(-1, 2)
    keys = np.hstack([np.sort(joints[loose]), np.sort(sample_labels)]).tolist()
    priority = layer_priorities(strokes)
    first_with_key: dict[tuple[int, ...], int] = {}
    for k, key in zip(loose.tolist(), keys, strict=True):
        first = first_with_key.setdefault(tuple(key), k)
        if first != k:
            kept[k] = False
            layer = max(strokes[first].layer, strokes[k].layer, key=priority.__getitem__)
            strokes[first] = strokes[first]._replace(layer=layer)
    return kept


def layer_priorities(strokes: Sequence[Stroke]) -> dict[str, float]:
    """Return each layer's priority, from 0 to 1, for naming a wall along which strokes overlap.

    A line is drawn over a wall in order to name it, so the layer with the fewest strokes wins.
    """
    counts = Counter(stroke.layer for stroke in strokes)
    return {name: 0 if name in UNNAMED_LAYERS else 1 / count for name, count in counts.items()}
