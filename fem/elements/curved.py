"""Stiffness matrices of curved elements, by sum factorisation (Orszag, 1980).

A point of the reference triangle lies at the radius r = x + y from vertex 0, toward the place t =
y/r on the far side. Each shape function is a function of t times one of r, and many share the
first. So the sums over t are taken once for each pair of those, and only the short sums over r for
each pair of shape functions.

The gradient is written as the outward slope ∂/∂r and the sideways slope (1/r)·∂/∂t.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.elements.hierarchical import reference

# The matrix entries that share their sums over t are taken in batches of this many.
BATCH = 16


@dataclass(frozen=True)
class _SumTables:
    """The weighted products of slopes, for one order with `points` Gauss points each way.

    The two slopes of one shape function times the two of another make 4 terms.
    """

    places: Reals
    """(points, 1, 1): the values of t."""
    across: Reals
    """(4, batches, points): the factors in t, which all entries of a batch share."""
    outward: Reals
    """(batches, 4·points, BATCH): the factors in r of each entry."""
    entries: Indices
    """(n·n,): where each entry of the matrix stands among the batches."""


def curved_stiffness(order: int, metric: Reals) -> Reals:
    """Return the matrices (E, n, n) of ∫∇u·∇v, given `metric_factor` at the points, (3, E, q)."""
    tables = _tables(order)
    count = metric.shape[1]
    _, batches, points = tables.across.shape
    a, b, c = metric.reshape(3, count, points, points).transpose(0, 3, 2, 1).copy()
    # The derivatives by x and y are outward − t·sideways, and outward + (1 − t)·sideways.
    # So the integrand is (first·outward + second·sideways)² + (c·outward + third·sideways)².
    first = a + b
    second, third = b - tables.places * first, c - tables.places * c
    mixed = first * second + c * third
    terms = np.array([first * first + c * c, mixed, mixed, second * second + third * third])
    sums = np.empty((batches, 4, points * count))
    np.matmul(tables.across, terms.reshape(4, points, -1), sums.transpose(1, 0, 2))
    entries = np.empty((count, batches, BATCH))
    np.matmul(sums.reshape(batches, -1, count).mT, tables.outward, entries.transpose(1, 0, 2))
    size = math.isqrt(len(tables.entries))
    return entries.reshape(count, -1).take(tables.entries, axis=1).reshape(count, size, size)


@cache
def _tables(order: int) -> _SumTables:
    """Split the slopes of the shape functions into factors in t and r, and batch their pairs."""
    ref = reference(order)
    size, points = len(ref.values), len(ref.facet_weights)
    # A group is the shape functions with the same function of t. Vertices 1 and 2 share theirs with
    # their facets to vertex 0, and the far facet shares its functions with the interior.
    far = range(3, order + 2)
    inside = [own for own in far for _ in range(order + 1 - own)]
    groups = [0, 1, 2, *[1] * (order - 1), *far, *[2] * (order - 1), *inside]
    t = ref.points[2, :points] / (1 - ref.points[0, :points])
    dx, dy = ref.gradients.reshape(2, size, points, points)
    slopes = np.array([(1 - t) * dx + t * dy, dy - dx])
    # The slopes of a group's first function at the outermost radius stand for its function of t.
    of_t = slopes[:, [groups.index(group) for group in groups], -1]
    of_t /= np.linalg.norm(of_t, axis=2, keepdims=True) + 1e-300
    of_r = np.matvec(slopes, of_t)

    sharing = defaultdict(list)
    for i in range(size):
        for j in range(i + 1):
            pair = (i, j) if groups[i] <= groups[j] else (j, i)
            sharing[groups[pair[0]], groups[pair[1]]].append(pair)
    # A group's last batch is padded with its first pair.
    batches = [
        (own[first : first + BATCH] + own[:1] * BATCH)[:BATCH]
        for own in sharing.values()
        for first in range(0, len(own), BATCH)
    ]
    i, j = np.array(batches).transpose(2, 0, 1)
    entries = np.empty((size, size), np.intp)
    entries[i, j] = entries[j, i] = np.arange(i.size).reshape(i.shape)
    across = of_t[:, None, i[:, 0]] * of_t[:, j[:, 0]] * ref.facet_weights
    outward = of_r[:, None, i] * of_r[:, j] * ref.weights.reshape(points, points).sum(axis=1)
    return _SumTables(
        t[:, None, None],
        across.reshape(4, -1, points),
        outward.transpose(2, 0, 1, 4, 3).reshape(len(batches), -1, BATCH),
        np.minimum(entries, entries.T).ravel(),
    )
