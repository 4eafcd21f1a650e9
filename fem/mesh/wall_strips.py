"""Boundary layers on straight walls: the mesh is pushed back, and the strip so freed is layered.

That takes about half the elements of `wall_layers`, which cuts every triangle that touches a
wall. But its elements lie across coarse triangles, so they cannot follow a curved wall.
"""

import cmath
import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.wall_layers import triangulate_between
from ductwise.geometry.curves import cross

# A vertex goes this share of the way to the far side of its nearest triangle.
PUSH = 0.3
# A pushed triangle keeps at least this share of its area.
LEAST_AREA = 0.08
# In radians. The strip tapers away at a corner wider than these: the first holds where both walls
# have a strip, and the second where it ends.
WIDEST_CORNER_WITHIN_STRIP = 5.2
WIDEST_CORNER_AT_STRIP_END = 2.4
# The ratio of the distances from a corner of two successive cuts across the strip.
CUT_GROWTH = 5.0


def add_wall_strips(
    grading: Grading,
    is_graded: Callable[[int], bool],
    depth: float,
    growth: float,
    nearest_cuts: dict[int, float],
) -> None:
    """Layer the chosen edges of the section from `depth`, by about `growth` for each layer.

    Toward each corner in `nearest_cuts` the strip is also cut across, down to that distance.
    """
    points, walls, left = grading.points, grading.walls, grading.left
    lined = [side for side, edge in walls.items() if is_graded(edge)]
    parents = [left[side][1] for side in lined]
    # Each row is a triangle's three vertices and its parent.
    rows = np.array([(a, b, c, parent) for (a, b), (c, parent) in left.items() if a < b and a < c])
    directions = _inward_directions(grading, set(lined))
    heights = _heights(np.array(points), directions, rows[:, :3], np.array(lined), depth)

    def chain(foot: int, top: int, height: float) -> list[int]:
        """Add the layers' vertices between a wall vertex and its pushed copy. Return them all."""
        shares = _geometric(depth / height, growth)
        points.extend([points[foot] + share * (points[top] - points[foot]) for share in shares])
        return [foot, *range(len(points) - len(shares), len(points)), top]

    chains: dict[int, list[int]] = {}
    inner = np.arange(len(points))
    for vertex in heights.nonzero()[0].tolist():
        inner[vertex] = len(points)
        points.append(points[vertex] + complex(heights[vertex] * directions[vertex]))
        chains[vertex] = chain(vertex, len(points) - 1, float(heights[vertex]))
    _renumber(grading, rows, inner)
    # A strip that ends on another wall has its layers along that wall.
    for (a, b), edge in list(walls.items()):
        if not is_graded(edge) and (a in chains or b in chains):
            del walls[a, b]
            along = chains.get(a, [a]) + chains.get(b, [b])[::-1]
            walls.update(dict.fromkeys(pairwise(along), edge))
    for (a, b), parent in zip(lined, parents, strict=True):
        if a not in chains and b not in chains:
            continue
        across = [chains.get(a, [a])]
        last = chains.get(b, [b])
        length = abs(points[b] - points[a])
        edge = walls.pop((a, b))
        done = 0.0
        for fraction in _cuts_across(
            nearest_cuts.get(a, length), nearest_cuts.get(b, length), length
        ):
            top = grading.split(across[-1][-1], last[-1], (fraction - done) / (1 - done))
            points.append(points[a] + fraction * (points[b] - points[a]))
            height = float(heights[a] + fraction * (heights[b] - heights[a]))
            across.append(chain(len(points) - 1, top, height))
            done = fraction
        for left_side, right_side in pairwise([*across, last]):
            walls[left_side[0], right_side[0]] = edge
            triangulate_between(grading, left_side, right_side, parent)


def _geometric(first: float, growth: float) -> list[float]:
    """Return fractions from `first` toward 1, in equal ratios that exceed `growth` by little."""
    count = math.ceil(math.log(1 / first, growth) - 0.15)
    return [first ** (1 - k / count) for k in range(count)]


def _cuts_across(from_start: float, from_end: float, length: float) -> list[float]:
    """Return the fractions at which to cut a side, given the nearest cut's distance to each end."""
    start, end = (
        _geometric(nearest / length, CUT_GROWTH) if nearest < 0.4 * length else []
        for nearest in (from_start, from_end)
    )
    return start + [1 - fraction for fraction in end[::-1]]


def _renumber(grading: Grading, rows: Indices, numbers: Indices) -> None:
    """Replace each vertex k by `numbers[k]` in the triangles `rows` (a, b, c, parent)."""
    left = grading.left
    moved = rows[(numbers[rows[:, :3]] != rows[:, :3]).any(axis=1)]
    for a, b, c, _ in moved.tolist():
        del left[a, b], left[b, c], left[c, a]
    for (a, b, c), parent in zip(numbers[moved[:, :3]].tolist(), moved[:, 3].tolist(), strict=True):
        grading.add(a, b, c, parent)


def _inward_directions(grading: Grading, lined: set[tuple[int, int]]) -> Complexes:
    """Return for each vertex the move that takes it a unit distance from its lined walls, or 0.

    The lined walls are the sides that get a strip. Where the strip ends, the move is along the next
    wall.
    """
    points = grading.points
    directions = np.zeros(len(grading.points), complex)
    for before, vertex in grading.walls:
        after = grading.following[vertex]
        arrives, leaves = (before, vertex) in lined, (vertex, after) in lined
        back, on = points[before] - points[vertex], points[after] - points[vertex]
        if not (back and on):
            continue
        angle = cmath.phase(back / on) % (2 * math.pi)
        if arrives and leaves and 1e-9 < angle < WIDEST_CORNER_WITHIN_STRIP:
            directions[vertex] = cmath.rect(1 / math.sin(angle / 2), cmath.phase(on) + angle / 2)
        elif arrives != leaves and 1e-9 < angle < WIDEST_CORNER_AT_STRIP_END:
            along = on if arrives else back
            directions[vertex] = along / (abs(along) * math.sin(angle))
    return directions


def _heights(
    points: Complexes, directions: Complexes, triangles: Indices, lined: Indices, depth: float
) -> Reals:
    """Return how far to push each vertex from its walls, or 0 if its triangles are thin enough.

    The heights are reduced until no triangle is squeezed too much and no strip folds over.
    """
    corners = points[triangles]
    areas = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
    # This is the largest fraction of a triangle's area that a unit push of each vertex takes.
    closing = np.zeros(len(points))
    np.maximum.at(
        closing, triangles, cross(directions[triangles], opposite) / (areas[:, None] + 1e-300)
    )
    heights = np.divide(PUSH, closing, out=np.zeros(len(points)), where=closing > 0)
    a, b = lined.T
    while True:
        heights[heights < 0.5 * depth] = 0
        moves = heights * directions
        pushed = corners + moves[triangles]
        kept = cross(pushed[:, 1] - pushed[:, 0], pushed[:, 2] - pushed[:, 0])
        # The strip over each side must stay convex.
        top = points[b] - points[a] + moves[b] - moves[a]
        folded = np.array([cross(top, directions[end]) for end in (a, b)]) < 0.3 * np.array(
            [cross(points[b] - points[a], directions[end]) for end in (a, b)]
        )
        faults = np.append(triangles[kept < LEAST_AREA * areas], lined[folded.any(axis=0)])
        if not heights[faults].any():
            return heights
        heights[faults] *= 0.8
