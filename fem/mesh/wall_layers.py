"""Thin layers of elements along heated walls, for the thermal boundary layer."""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from ductwise.fem.mesh.grading import Grading
from ductwise.geometry.curves import cross

# From one layer to the next, at most: as a rule, and where the limit on unknowns leaves no room.
GROWTH, SPARING_GROWTH = 3.0, 8.0


def first_depth(diameter: float, x_star: float, slip_velocity: float = 0.0) -> float:
    """The depth of the boundary layer at x*: Lévêque's, or that of a sliding plug."""
    thickness = x_star ** (1 / 3)
    if slip_velocity:
        thickness = min(thickness, 2 * math.sqrt(x_star / slip_velocity))
    return diameter * min(1.3 * thickness, 0.1)


def grade_walls(
    grading: Grading, is_graded: Callable[[int], bool], depth: float, growth: float = GROWTH
) -> None:
    """Cut the triangles on the chosen edges of the section into layers that grow from `depth`."""
    left, walls = grading.left, grading.walls
    on_wall = {vertex for side, edge in walls.items() if is_graded(edge) for vertex in side}
    for a, b in list(left):
        across = (a, b) not in walls or not is_graded(walls[a, b])
        if across and a in on_wall and b in on_wall and (a, b) in left:
            grading.split(a, b, 0.5)
    chain = _spoke_cutter(grading, on_wall, depth, growth)
    touching = [
        (a, b, c, parent)
        for (a, b), (c, parent) in left.items()
        if a in on_wall and c not in on_wall
    ]
    for a, b, c, _ in touching:
        del left[a, b], left[b, c], left[c, a]
    # A triangle on the wall and one beside it make one ladder, without the spoke between them.
    fans = {(a, b): (c, parent) for a, b, c, parent in touching if b not in on_wall}
    fan_ends = {(a, c): b for (a, b), (c, _) in fans.items()}
    for a, b, c, parent in touching:
        if b not in on_wall:
            continue
        port = starboard = c
        if (fan := fans.get((a, c))) and fan[1] == parent and _is_quad(grading, a, b, c, fan[0]):
            port = fans.pop((a, c))[0]
        elif (
            (end := fan_ends.get((b, c))) is not None
            and fans.get((b, end)) == (c, parent)
            and _is_quad(grading, a, b, end, c)
        ):
            starboard = end
            del fans[b, end]
        ladder(grading, chain(a, port), chain(b, starboard), parent)
    for (a, b), (c, parent) in fans.items():
        ladder(grading, chain(a, c), chain(a, b), parent)


def _is_quad(grading: Grading, *corners: int) -> bool:
    """Whether these vertices make a convex quadrilateral, with some margin at its far corners."""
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
    """A function that cuts a side which leaves the wall, and gives its vertices from end to end."""
    points, walls = grading.points, grading.walls
    # Measured square to the wall, so that layers stay parallel to it under slanting spokes.
    heights = {end: length for length, _, end in grading.leaving(on_wall)}
    for (a, b), (c, _) in grading.left.items():
        if a in on_wall and b in on_wall:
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


def ladder(grading: Grading, port: list[int], starboard: list[int], parent: int) -> None:
    """Fill the strip between two chains that lead away from the wall, and may share an end."""
    points = grading.points
    i = j = 0
    if port[0] == starboard[0]:
        grading.add(port[0], starboard[1], port[1], parent)
        i = j = 1
    last_i, last_j = len(port) - 1, len(starboard) - 1
    if port[-1] == starboard[-1]:
        grading.add(port[-2], starboard[-2], port[-1], parent)
        last_i, last_j = last_i - 1, last_j - 1
    while (i, j) != (last_i, last_j):
        if i == last_i or j == last_j or i != j:
            climb_port = j == last_j or (i < j and i != last_i)
        else:
            diagonals = (
                points[port[i + 1]] - points[starboard[j]],
                points[starboard[j + 1]] - points[port[i]],
            )
            climb_port = abs(diagonals[0]) < abs(diagonals[1])
        grading.add(port[i], starboard[j], port[i + 1] if climb_port else starboard[j + 1], parent)
        i, j = i + climb_port, j + (not climb_port)
