"""Graph algorithms on numbered nodes: connected components, dangling links and distances."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from ductwise.geometry.outline import coordinates

# With fewer nodes and links than this, building a sparse matrix costs more than the search.
_SMALL_GRAPH = 1000
# One round of clustering looks at this many nearest points, the point itself included.
_NEIGHBOURS = 4


def component_labels(count: int, first: Any, second: Any) -> np.ndarray:
    """Return the number of the connected component of each of `count` nodes.

    Link k joins the nodes first[k] and second[k]. Node 0 is in component 0.
    """
    pairs = (np.asarray(first, int), np.asarray(second, int))
    if count + len(pairs[0]) < _SMALL_GRAPH:
        return _labels_by_union_find(count, pairs[0].tolist(), pairs[1].tolist())
    links = coo_array((np.ones(len(pairs[0]), bool), pairs), (count, count))
    return connected_components(links, directed=False)[1]


def _labels_by_union_find(count: int, first: list[int], second: list[int]) -> np.ndarray:
    # The root of each component is its lowest node. Each search halves its path to the root.
    parent = list(range(count))
    for a, b in zip(first, second, strict=True):
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[max(a, b)] = min(a, b)
    new_labels = iter(range(count))
    labels: list[int] = []
    for node, above in enumerate(parent):
        labels.append(next(new_labels) if above == node else labels[above])
    return np.array(labels, int)


def cluster_labels(points: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Return a label for each point, shared by points that lie within each other's `reach`."""
    _, representative, label = np.unique(points, return_index=True, return_inverse=True)
    radius = np.zeros(len(representative))
    np.maximum.at(radius, label, reach)
    # Each round looks at a few neighbours only, so a crowd of points takes several rounds.
    while len(representative) > 1:
        xy = coordinates(points[representative])
        distance, neighbour = KDTree(xy).query(xy, min(_NEIGHBOURS, len(xy)))
        point, rank = np.nonzero(distance <= np.minimum(radius[:, None], radius[neighbour]))
        merged = component_labels(len(representative), point, neighbour[point, rank])
        kept = first_occurrences(merged)
        representative = representative[kept]
        radius = radius[kept]
        label = merged[label]
        if not (rank == _NEIGHBOURS - 1).any():
            break
    return label


def first_occurrences(labels: np.ndarray) -> np.ndarray:
    """Return the index at which each distinct label first occurs, in the order of the labels."""
    return np.unique(labels, return_index=True)[1]


def distinct_pairs(
    first: np.ndarray, second: np.ndarray, second_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair (first[k], second[k]) once, sorted. All of `second` is below `second_count`.

    Each pair is packed into one integer, which sorts much faster than rows do.
    """
    return np.divmod(np.unique(first.astype(np.int64) * second_count + second), second_count)


def least_per_label(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the index of the least value that has each distinct label, in the labels' order."""
    order = np.lexsort((values, labels))
    return order[first_occurrences(labels[order])]


def dangling_links(links: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Return the mask of the links that go when those with a free end are removed repeatedly.

    `links` (count, 2) holds the nodes at each link's ends. Only those of the mask `present` count.
    """
    numbers = np.flatnonzero(present)
    nodes = links[numbers].ravel()
    degrees = np.bincount(nodes, minlength=links.max(initial=0) + 1)
    # Once a node has one link left, the sum of its links' numbers is the number of that link.
    link_sum = np.bincount(nodes, numbers.repeat(2), len(degrees)).astype(int).tolist()
    pending = np.flatnonzero(degrees == 1).tolist()
    degree = degrees.tolist()
    ends = links.tolist()
    dangling = np.zeros(len(links), bool)
    while pending:
        node = pending.pop()
        if degree[node] == 1:
            link = link_sum[node]
            dangling[link] = True
            for end in ends[link]:
                degree[end] -= 1
                link_sum[end] -= link
                pending.append(end)
    return dangling


def nesting_depths(sides: np.ndarray, is_wall: np.ndarray, is_outside: np.ndarray) -> np.ndarray:
    """Return, for each face, the fewest walls that must be crossed to reach an outside face.

    `sides` (edges, 2) holds the faces beside each edge. A face with no way out gets 0.
    """
    group = component_labels(len(is_outside), *sides[~is_wall].T)
    across_walls = tuple(group[sides[is_wall]].T)
    links = coo_array((np.ones(is_wall.sum(), bool), across_walls), (len(group), len(group)))
    sources = np.unique(group[is_outside])
    steps = dijkstra(links.tocsr(), directed=False, indices=sources, unweighted=True, min_only=True)
    return np.nan_to_num(steps[group], posinf=0).astype(int)
