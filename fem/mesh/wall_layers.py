"""Thin layers of elements along heated walls, for the thermal boundary layer."""

import math
from collections.abc import Callable, Container
from functools import cache
from itertools import pairwise

from ductwise.fem.mesh.grading import Grading
from ductwise.geometry.curves import cross

# The largest ratio of the depths of two successive layers. The second value is for meshes that the
# limit on unknowns would not allow otherwise.
GROWTH = 3.0
SPARING_GROWTH = 8.0


def first_depth(diameter: float, x_star: float, slip_velocity: float = 0.0) -> float:
    """Return the depth of the first layer, about that of the boundary layer at x*.

        depth = Dh·min(1.3·δ, 0.1),   δ = min(x*^(1/3), 2·√(x*/u_s))

    The first δ is Lévêque's, and the second that of a plug that slides along the wall at u_s, the
    `slip_velocity` over the mean velocity. The factors are our own. `diameter` is Dh.
    """
    thickness = x_star ** (1 / 3)
    if slip_velocity:
        thickness = min(thickness, 2 * math.sqrt(x_star / slip_velocity))
    return diameter * min(1.3 * thickness, 0.1)


def grade_walls(
    grading: Grading,
    is_graded: Callable[[int], bool],
    depth: float,
    growth: float = GROWTH,
    unlayered: Container[int] = (),
) -> None:
    """Cut the triangles on the chosen edges of the section into layers that grow from `depth`.

    `unlayered` are the coarse triangles behind those edges, if the mesh goes on there.
    """
    left, walls = grading.left, grading.walls
    on_wall = {vertex for side, edge in walls.items() if is_graded(edge) for vertex in side}
    # A side that joins two wall vertices through the fluid needs a vertex off the wall.
    for a, b in list(left):
        across = (a, b) not in walls or not is_graded(walls[a, b])
        joins_walls = across and a in on_wall and b in on_wall and (a, b) in left
        if joins_walls and left[a, b][1] not in unlayered:
            grading.split(a, b, 0.5)
    chain = _spoke_cutter(grading, on_wall, depth, growth)
    touching = [
        (a, b, c, parent)
        for (a, b), (c, parent) in left.items()
        if a in on_wall and c not in on_wall and parent not in unlayered
    ]
    for a, b, c, _ in touching:
        del left[a, b], left[b, c], left[c, a]
    # A fan triangle touches the wall in one vertex. Where it makes a convex quadrilateral with a
    # triangle that has a side on the wall, both are layered as one, without the spoke between them.
    fans = {(a, b): (c, parent) for a, b, c, parent in touching if b not in on_wall}
    fan_ends = {(a, c): b for (a, b), (c, _) in fans.items()}
    for a, b, c, parent in touching:
        if b not in on_wall:
            continue
        left_end = right_end = c
        apex, fan_parent = fans.get((a, c), (c, None))
        end = fan_ends.get((b, c))
        if fan_parent == parent and _is_quad(grading, a, b, c, apex):
            left_end = apex
            del fans[a, c]
        elif (
            end is not None
            and fans.get((b, end)) == (c, parent)
            and _is_quad(grading, a, b, end, c)
        ):
            right_end = end
            del fans[b, end]
        triangulate_between(grading, chain(a, left_end), chain(b, right_end), parent)
    for (a, b), (c, parent) in fans.items():
        triangulate_between(grading, chain(a, c), chain(a, b), parent)


def _is_quad(grading: Grading, *corners: int) -> bool:
    """Tell whether these vertices make a convex quadrilateral, with a margin at its far corners."""
    a, b, c, d = (grading.points[corner] for corner in corners)
    base = b - a
    return (
        min(cross(base, c - b), cross(d - a, -base)) > 0
        and cross(c - b, d - c) > 0.1 * cross(base, c - b)
        and cross(d - c, a - d) > 0.1 * cross(base, d - a)
    )


def _spoke_cutter(
    grading: Grading, on_wall: set[int], depth: float, growth: float
) -> Callable[[int, int], list[int]]:
    """Return a function that cuts a spoke into layers, and returns its vertices from the wall on.

    The function cuts each spoke only once, however often it is called.
    """
    points, walls = grading.points, grading.walls
    # Heights are measured normal to the wall, so that layers stay parallel to it on slanting
    # spokes.
    heights = {end: length for length, _, end in grading.leaving(on_wall)}
    for (a, b), (c, _) in grading.left.items():
        if a in on_wall and b in on_wall and c not in on_wall:
            base = points[b] - points[a]
            heights[c] = min(heights[c], cross(base, points[c] - points[a]) / (abs(base) + 1e-300))

    @cache
    def cut(start: int, end: int) -> list[int]:
        thinnest = depth / heights[end] if heights[end] > 0 else 1.0
        count = math.ceil(math.log(1 / thinnest, growth)) if thinnest < 0.6 else 0
        cuts = [thinnest ** (1 - k / count) for k in range(count)]
        chain = [start, *range(len(points), len(points) + len(cuts)), end]
        points.extend([points[start] + cut * (points[end] - points[start]) for cut in cuts])
        for ordered in (chain, chain[::-1]):
            if (edge := walls.pop((ordered[0], ordered[-1]), None)) is not None:
                walls.update(dict.fromkeys(pairwise(ordered), edge))
        return chain

    return cut


def triangulate_between(
    grading: Grading, left_side: list[int], right_side: list[int], parent: int
) -> None:
    """Fill the space between two chains of vertices with triangles, like the rungs of a ladder.

    Both chains lead away from the wall, and they may share either end.
    """
    points = grading.points
    i = j = 0
    if left_side[0] == right_side[0]:
        grading.add(left_side[0], right_side[1], left_side[1], parent)
        i = j = 1
    last_i, last_j = len(left_side) - 1, len(right_side) - 1
    if left_side[-1] == right_side[-1]:
        grading.add(left_side[-2], right_side[-2], left_side[-1], parent)
        last_i, last_j = last_i - 1, last_j - 1
    while (i, j) != (last_i, last_j):
        if i == last_i or j == last_j or i != j:
            climb_left = j == last_j or (i < j and i != last_i)
        else:
            diagonals = (
                points[left_side[i + 1]] - points[right_side[j]],
                points[right_side[j + 1]] - points[left_side[i]],
            )
            climb_left = abs(diagonals[0]) < abs(diagonals[1])
        if climb_left:
            grading.add(left_side[i], right_side[j], left_side[i + 1], parent)
            i += 1
        else:
            grading.add(left_side[i], right_side[j], right_side[j + 1], parent)
            j += 1
