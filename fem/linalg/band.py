"""Banded Cholesky factors, for meshes that are modest or slender."""

import cmath
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from ductwise.fem.arrays import PENALTY, Indices, Reals, scatter
from ductwise.fem.mesh.mesh import Mesh


def straight_sweep(mesh: Mesh) -> Indices:
    """Return the elements in their order along the mesh's long axis."""
    centres = mesh.vertices.dot((1, 1, 1))
    offsets = centres - centres.sum() / len(centres)
    # The argument of Σz² is twice the angle of the principal axis.
    return (offsets / cmath.sqrt(offsets.dot(offsets) + 1e-9)).real.argsort()


def winding_sweep(mesh: Mesh) -> Indices:
    """Return the elements in their order along a passage that may bend.

    The order is breadth first, from an element at one end.
    """
    facets = mesh.facets.tolist()
    sharing: list[list[int]] = [[] for _ in range(mesh.facet_count)]
    for element, own in enumerate(facets):
        for facet in own:
            sharing[facet].append(element)
    # The first search ends at an end of the passage, and the second starts from there.
    visited = [0]
    for _ in range(2):
        visited, seen = visited[-1:], {visited[-1]}
        for element in visited:
            fresh = [k for facet in facets[element] for k in sharing[facet] if k not in seen]
            seen.update(fresh)
            visited += fresh
    return np.array(visited)


def swept_numbering(mesh: Mesh, order: int, sweep: Indices) -> Indices:
    """Return `Mesh.rim_numbering`, renumbered in the order in which a sweep meets the unknowns."""
    vertex_count = len(mesh.points)
    # Each vertex and facet stands halfway between the first and the last of its elements.
    entities = np.concatenate([mesh.triangles, mesh.facets + vertex_count], axis=1)
    swept = entities[sweep].ravel()
    count = vertex_count + mesh.facet_count
    first, last = np.empty(count), np.empty(count)
    steps = np.arange(len(swept))
    first[swept[::-1]], last[swept] = steps[::-1], steps
    ranking = (first + last).argsort()
    sizes = np.where(ranking < vertex_count, 1, order - 1)
    starts = np.empty_like(ranking)
    starts[ranking] = sizes.cumsum() - sizes
    entity, offset = _rim_layout(order)
    return starts[entities].take(entity, axis=1) + offset


def band_width(dofs: Indices) -> int:
    """Return the largest difference between the numbers of two unknowns of one element."""
    by_place = dofs.T.copy()
    return int((by_place.max(axis=0) - by_place.min(axis=0)).max())


def band_solver(dofs: Indices, size: int, matrices: Reals) -> Callable[[Reals], Reals] | None:
    """Assemble and factorise the element matrices as a band; otherwise as `dense_solver`."""
    rows, columns, entries = _upper_triangle(dofs.shape[1])
    rows, columns = dofs.take(rows, axis=1), dofs.take(columns, axis=1)
    first = np.minimum(rows, columns)
    below = np.maximum(rows, columns, out=rows)
    below -= first
    # The fixed unknown 0 is uncoupled, so that it does not widen the band.
    below[first == 0] = 0
    height = int(below.max()) + 1
    # `first` becomes the place of each entry in LAPACK's band storage.
    first *= height
    first += below
    band = scatter(first, matrices.reshape(len(dofs), -1).take(entries, axis=1), size * height)
    band[0] = PENALTY
    factor, failed = dpbtrf(band.reshape(size, height).T, lower=True, overwrite_ab=True)
    if failed:
        return None
    slots = dofs.ravel()
    return lambda load: dpbtrs(factor, scatter(slots, load), True)[0][dofs]


@cache
def _rim_layout(order: int) -> tuple[Indices, Indices]:
    """Return each rim unknown's vertex (0 to 2) or facet (3 to 5), and its place on that."""
    on_facets = [(facet, place) for facet in (3, 4, 5) for place in range(order - 1)]
    entity, offset = np.array([(0, 0), (1, 0), (2, 0), *on_facets]).T.copy()
    return entity, offset


@cache
def _upper_triangle(size: int) -> tuple[Indices, Indices, Indices]:
    """Return the rows, the columns and the flat indices of a matrix's upper triangle."""
    rows, columns = np.triu_indices(size)
    return rows, columns, rows * size + columns
