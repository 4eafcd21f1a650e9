"""From DXF entities in space to strokes in one plane, with fills united and clips applied."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Curve, Line, bezier
from ductwise.geometry.readers.formats.dxf_blocks import ClipBoundaries, EntityContext
from ductwise.geometry.readers.formats.dxf_polylines import SpaceCurve, SpacePath
from ductwise.geometry.readers.planar.fills import (
    FilledShape,
    add_clipped,
    follows_strokes,
    union_outlines,
)
from ductwise.geometry.readers.sketch import (
    FLATNESS,
    NORMAL_ROW,
    Ring,
    Sketch,
    Stroke,
    check_curve_count,
    lines_through,
    mapped_arc,
    plane_axes,
    tilted_plane_axes,
    warn_of_tilt,
)

# The other curves are left out if at least this fraction is parallel to one coordinate plane.
_LEAST_IN_PLANE = 0.6
# No tilted plane is fitted if one extent is this many times the next, as with a damaged number.
_MOST_ELONGATED = 1e6


class DrawnEntity(NamedTuple):
    """An entity that has curves. A line has one path, and a fill one for each of its loops."""

    paths: list[SpacePath]
    context: EntityContext
    is_fill: bool

    @property
    def curve_count(self) -> int:
        return sum(len(path.curves) for path in self.paths)

    def paths_and_areas(self) -> list[SpacePath]:
        """Return each path, followed by the outlines of the area that it covers if it is wide."""
        return [each for path in self.paths for each in (path, *path.covered_areas)]


class _FlatEntity(NamedTuple):
    entity: DrawnEntity
    paths: list[list[Stroke]]
    """The strokes in the plane of each of the entity's `paths_and_areas`."""


_FillGroups = dict[tuple[ClipBoundaries, str], list[FilledShape]]
"""The filled shapes that are united with each other, by their clips and their layer."""


def add_outlines(sketch: Sketch, entities: list[DrawnEntity]) -> np.ndarray:
    """Add the entities' strokes to the sketch, in their common plane.

    Return the complex vector (3,) whose product with a point in space is its x + iy in that plane.
    """
    check_curve_count(sum(entity.curve_count for entity in entities))
    world_points = [_world_points(entity) for entity in entities]
    axes, is_kept = _common_plane(entities, world_points)
    to_plane = axes[0] + 1j * axes[1]
    flat_entities = [
        _flattened(entity, iter((points @ to_plane).tolist()))
        for entity, points, kept in zip(entities, world_points, is_kept, strict=True)
        if kept
    ]
    for clips, drawn in _sketches_by_clips(flat_entities).items():
        windows = []
        for clip in clips:
            corners = (np.array([corner.xyz for corner in clip]) @ to_plane).tolist()
            windows.append([FilledShape([list(map(Stroke, lines_through(corners, closed=True)))])])
        add_clipped(sketch, drawn, windows)
    return to_plane


def _world_points(entity: DrawnEntity) -> np.ndarray:
    """Return the points (count, 3) of all the entity's curves in order, in world coordinates."""
    paths = entity.paths_and_areas()
    points = [point for path in paths for curve in path.curves for point in curve.points]
    matrix = entity.context.matrix
    in_world = points if matrix is None else matrix.transform_vertices(points)
    return np.array([tuple(point) for point in in_world])


def _common_plane(
    entities: list[DrawnEntity], world_points: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the `plane_axes` of the drawing's plane, and the mask of the entities that are kept.

    The plane is one that holds all entities or, failing that, the coordinate plane that most of
    them are parallel to. The rest are then left out.
    """
    points = np.concatenate(world_points)
    extents = np.ptp(points, axis=0)
    keep_all = np.ones(len(entities), bool)
    for axis in (2, 1, 0):
        if extents[axis] <= FLATNESS * np.delete(extents, axis).min():
            return plane_axes(np.eye(3)[axis]), keep_all

    starts = np.cumsum([0, *map(len, world_points[:-1])])
    spreads = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
    is_flat_along = spreads <= FLATNESS * spreads.max(axis=1, keepdims=True)
    curve_counts = np.array([entity.curve_count for entity in entities])
    flat_fraction = curve_counts @ is_flat_along / curve_counts.sum()
    # Of equally good normals, z is preferred to y, and y to x.
    normal_axis = 2 - int(flat_fraction[::-1].argmax())
    best_fraction = flat_fraction[normal_axis]
    if best_fraction < 1 and extents.max() < _MOST_ELONGATED * np.median(extents):
        axes = tilted_plane_axes(points)
        if axes is not None:
            warn_of_tilt(axes[NORMAL_ROW])
            return axes, keep_all
    is_ambiguous = best_fraction < 1 and (flat_fraction >= best_fraction).sum() > 1
    if best_fraction < _LEAST_IN_PLANE or is_ambiguous:
        detail = "The curves do not lie in one plane. Export one sketch, or choose its `layer`."
        raise InputError("not_planar", detail)

    is_kept = is_flat_along[:, normal_axis]
    _warn_of_entities_off_plane([entities[k] for k in np.flatnonzero(~is_kept)])
    elevations = points[starts[is_kept], normal_axis]
    if np.ptp(elevations) > FLATNESS * np.delete(extents, normal_axis).max():
        message = "The curves lie in parallel planes at several elevations, and were put in one."
        warn("heights_ignored", message)
    return plane_axes(np.eye(3)[normal_axis]), is_kept


def _warn_of_entities_off_plane(entities: list[DrawnEntity]) -> None:
    if entities:
        layers = sorted({entity.context.layer[:80] for entity in entities})
        warn(
            "entities_ignored",
            f"Left out {len(entities)} curve(s) that leave the drawing's plane, on the "
            f"layer {', '.join(layers[:5])}.",
        )


def _flattened(entity: DrawnEntity, points: Iterator[complex]) -> _FlatEntity:
    """Build an entity's strokes from its `_world_points`, once those are projected."""
    context = entity.context
    paths = []
    for path in entity.paths_and_areas():
        width = path.width * context.magnification if path.width else 0.0
        curves: list[Curve] = []
        for curve in path.curves:
            curves += _plane_curves(curve, [next(points) for _ in curve.points])
        paths.append([Stroke(curve, context.layer, context.dashed, width) for curve in curves])
    return _FlatEntity(entity, paths)


def _plane_curves(curve: SpaceCurve, points: list[complex]) -> list[Curve]:
    if curve.sweep is not None:
        start, end, beside_start = points
        return mapped_arc(start, end, beside_start - start, curve.sweep)
    if len(points) == 2:
        return [Line(*points)]
    return [bezier(points[0], points[1:-1], points[-1], curve.weights)]


def _sketches_by_clips(flat_entities: list[_FlatEntity]) -> dict[ClipBoundaries, Sketch]:
    """Return the strokes behind each set of clips. The fills of one layer are united."""
    drawn: dict[ClipBoundaries, Sketch] = defaultdict(Sketch)
    fills: _FillGroups = defaultdict(list)
    lines = [each for each in flat_entities if not each.entity.is_fill]
    is_mask = _is_mask_of_wide_paths(lines)
    for entity, (middle_line, *areas) in lines:
        context = entity.context
        closed = entity.paths[0].closed
        if areas and (closed or is_mask):
            fills[context.clips, context.layer] += [FilledShape([area]) for area in areas]
            warn(
                "width_used",
                "A polyline is so wide that the area under its width was taken, and not its "
                "middle line.",
            )
        else:
            drawn[context.clips].add_strokes(middle_line, closed)
    for entity, loops in flat_entities:
        if entity.is_fill:
            fills[entity.context.clips, entity.context.layer].append(FilledShape(loops))
    if fills:
        _add_fill_edges(fills, drawn)
    return drawn


def _is_mask_of_wide_paths(lines: list[_FlatEntity]) -> bool:
    """Return whether all lines are wide and one has a free end, as on a lithography mask.

    Beside thin lines, a wide one marks a cutting plane. With no free end, wide lines are an outline
    that was drawn thickly.
    """
    if not all(line.entity.paths[0].covered_areas for line in lines):
        return False
    ends: Counter[str] = Counter()
    for line in lines:
        middle_line = line.paths[0]
        for end in (middle_line[0].curve.start, middle_line[-1].curve.end):
            # Ends that agree to six digits are joined. Adding zero turns −0.0 into 0.0.
            ends[f"{end + 0:.6g}"] += 1
    return 1 in ends.values()


def _add_fill_edges(fills: _FillGroups, drawn: dict[ClipBoundaries, Sketch]) -> None:
    """Add the edges of the united fills, except where a drawn line already runs along them."""
    lines = [stroke for sketch in drawn.values() for stroke in sketch.strokes if not stroke.dashed]
    loops = [ring for group in fills.values() for fill in group for ring in fill.rings]
    follows = follows_strokes(loops, lines)
    outlined = {id(ring) for ring, mask in zip(loops, follows, strict=True) if mask.all()}
    keys = []
    outlines: list[Ring] = []
    for key, group in fills.items():
        united = union_outlines([f for f in group if not outlined.issuperset(map(id, f.rings))])
        keys += [key] * len(united)
        outlines += united
    follows = follows_strokes(outlines, lines)
    for (clips, layer), ring, is_drawn in zip(keys, outlines, follows, strict=True):
        edges = [Stroke(ring[k].curve, layer, is_fill_edge=True) for k in np.flatnonzero(~is_drawn)]
        drawn[clips].add_strokes(edges, closed=not is_drawn.any())
        # A filled triangle is most often an arrowhead, which needs no warning.
        if lines and edges and len(ring) != 3:
            warn(
                "fill_used",
                "A fill (HATCH or SOLID) has edges that no line follows. They count as "
                "drawn lines.",
            )
