"""Nested dissection (George, 1973): halve the mesh again and again, where few facets are cut."""

from dataclasses import dataclass

import numpy as np

from ductwise.fem.arrays import Indices
from ductwise.fem.mesh.mesh import Mesh

# Small blocks cost more in calls than they save in arithmetic. So a part with fewer unknowns on its
# vertices and facets than SMALL_PART is not cut again, and a cut joins the one above it if together
# they have no more than SMALL_CUT.
SMALL_PART = 220
SMALL_CUT = 120
# Cuts are tried across these directions.
_DIRECTIONS = np.array([1, 1j, 1 + 1j, 1 - 1j])[:, None]


@dataclass(frozen=True)
class Dissection:
    """A tree of fronts (see `frontal.py`), numbered so that each comes before its parent."""

    parents: list[int]
    """The parent of each front, or -1 for the root, which is the last."""
    of_element: Indices
    """The front that takes in each element's matrix."""
    of_unknown: Indices
    """The front that eliminates each unknown of the vertices and facets."""


def dissect(mesh: Mesh, order: int) -> Dissection:
    """Halve all large parts of the mesh, level by level, and return the tree of the cuts."""
    count, vertex_count = len(mesh.triangles), len(mesh.points)
    # (directions, E): the rank of each element along each direction.
    ranks = (_DIRECTIONS * mesh.vertices.sum(axis=1)).real.argsort().argsort()
    # An entity is a vertex or a facet. `ends` has the last and the first element that use each.
    entities = np.concatenate([mesh.triangles, mesh.facets + vertex_count], axis=1).ravel()
    elements = np.arange(count).repeat(6)
    uses = np.bincount(entities)
    ends = np.empty((2, len(uses)), np.intp)
    ends[0, entities], ends[1, entities[::-1]] = elements, elements[::-1]
    neighbours = ends[:, vertex_count:]
    largest = max(SMALL_PART // (2 * order), 2)
    parents = [-1]
    # Each element is in one part. An entity is owned by the part whose cut first passes through it.
    part = np.zeros(count, np.intp)
    owner = np.full(len(uses), -1)
    while True:
        sizes = np.bincount(part)
        large = (sizes > largest).nonzero()[0]
        if not large.size:
            break
        beyond = _halve(part, sizes, ranks, neighbours) & (sizes[part] > largest)
        used_beyond = np.bincount(entities, beyond[elements])
        is_cut = (owner < 0) & (used_beyond > 0) & (used_beyond < uses)
        owner[is_cut] = part[ends[0, is_cut]]
        first_child = np.arange(len(sizes))
        first_child[large] = len(parents) + 2 * np.arange(len(large))
        parents += large.repeat(2).tolist()
        part = first_child[part]
        part[beyond] += 1
    owner = np.where(owner < 0, part[ends[0]], owner)
    of_unknown = np.concatenate([owner[:vertex_count], owner[vertex_count:].repeat(order - 1)])
    front, above = _merge_small(parents, np.bincount(of_unknown, minlength=len(parents)).tolist())
    return Dissection(above, front[part], front[of_unknown])


def _halve(part: Indices, sizes: Indices, ranks: Indices, neighbours: Indices) -> np.ndarray:
    """Return for each element whether it lies beyond the best straight cut through its part.

    `sizes` counts the elements of each part, and `neighbours` (2, facets) are those on either side
    of each facet. All parts and all directions are handled at once.
    """
    count = len(part)
    # Each element gets a place in one long row, sorted by direction, then by part, then by rank.
    all_places = np.arange(ranks.size).reshape(ranks.shape)
    places: Indices = np.empty(ranks.size, np.intp)
    places[(part * count + ranks).argsort() + all_places[:, :1]] = all_places
    places = places.reshape(ranks.shape)
    first, second = neighbours[:, part[neighbours[0]] == part[neighbours[1]]]
    first, second = places[:, first].ravel(), places[:, second].ravel()
    # A cut after a place passes through the facets that have one element on either side of it.
    opened = np.bincount(np.minimum(first, second), minlength=ranks.size)
    facets_cut = (opened - np.bincount(np.maximum(first, second), minlength=ranks.size)).cumsum()
    starts = sizes.cumsum() - sizes
    share = (all_places[0] + 1 - starts.repeat(sizes)) / sizes.repeat(sizes)
    # Short cuts are best, but those near an end gain little.
    cost = (facets_cut.reshape(ranks.shape) + 1) * (16 / ((share * (1 - share)) ** 1.5 + 1e-4))
    # Packing the cost and the place into one integer lets a minimum find both.
    ranked = (cost.astype(np.int64) * ranks.size + all_places).min(axis=0)
    ranked[share == 1] = np.iinfo(np.int64).max
    best = np.zeros(len(sizes), np.intp)
    best[sizes > 0] = np.minimum.reduceat(ranked, starts[sizes > 0]) % ranks.size
    best = best[part]
    return places[best // count, all_places[0]] > best


def _merge_small(parents: list[int], unknowns: list[int]) -> tuple[Indices, list[int]]:
    """Merge small nodes of a tree into their parents, given each node's count of unknowns.

    The tree has its root first. Return the front of each node and the parent of each front,
    numbered with the root last.
    """
    fronts = [0]
    above = [-1]
    sizes = [unknowns[0]]
    for parent, size in zip(parents[1:], unknowns[1:], strict=True):
        front = fronts[parent]
        if not size or sizes[front] + size <= SMALL_CUT:
            sizes[front] += size
            fronts.append(front)
        else:
            fronts.append(len(sizes))
            above.append(front)
            sizes.append(size)
    last = len(sizes) - 1
    return last - np.array(fronts), [last - front for front in above[:0:-1]] + [-1]
