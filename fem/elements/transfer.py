"""Carries fields from one mesh of a section to another, by interpolation."""

from collections.abc import Callable
from functools import cache

import numpy as np
import shapely

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.elements.hierarchical import shape_functions, shape_gradients
from ductwise.fem.elements.sampling import lattice
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.mesh import Mesh
from ductwise.geometry.curves import cross

# To find a point in it, a curved element's map is replaced by a polynomial of this order.
MAP_ORDER = 4
NEWTON_STEPS = 3
# An element is tried for the points in its bounding box, widened by this share of its diagonal.
BOX_MARGIN = 0.02


@cache
def _lattice_to_coefficients(order: int) -> Reals:
    """Return the matrix that takes an element's values on its lattice to its coefficients."""
    _, x, y = lattice(order)[0]
    return np.linalg.inv(shape_functions(order, x, y))


class Transfer:
    """Samples fields of the `source` space on a lattice of points of the `target` space.

    `fold` takes points of the target to their images in the source, if that covers only a sector.
    """

    def __init__(
        self, source: Space, target: Space, fold: Callable[[Complexes], Complexes] | None = None
    ) -> None:
        self.target = target
        points = np.empty(target.size, complex)
        points[target.dofs] = target.mesh.frames(lattice(target.order)[0])[0]
        self._elements, x, y = locate(source.mesh, fold(points) if fold else points)
        self._shapes = shape_functions(source.order, x, y).T

    def sample(self, fields: Reals) -> Reals:
        """Return the source's fields (..., E, n) at the points, (..., points)."""
        return np.vecdot(fields[..., self._elements, :], self._shapes)

    def fields_through(self, samples: Reals) -> Reals:
        """Return the target's fields (..., E, n) that have these values at the points."""
        return samples[..., self.target.dofs] @ _lattice_to_coefficients(self.target.order)


def locate(mesh: Mesh, points: Complexes) -> tuple[Indices, Reals, Reals]:
    """Return the element of each point, and its reference coordinates x and y there.

    Two meshes follow a curved wall a little differently, so a point may lie just outside. It is
    then moved onto the element that it misses least.
    """
    outlines = mesh.frames(lattice(MAP_ORDER)[0])[0]
    point_of, element_of = _candidates(outlines, points)
    wanted = points[point_of]
    first, second = mesh.spans[element_of].T
    x, y = _components(wanted - mesh.vertices[element_of, 0], first, second)

    curved = np.flatnonzero(np.isin(element_of, mesh.curved))
    if curved.size:
        maps = outlines[element_of[curved]] @ _lattice_to_coefficients(MAP_ORDER)
        x[curved], y[curved] = _invert_maps(maps, wanted[curved], x[curved], y[curved])

    depth_inside = np.minimum(np.minimum(x, y), 1 - x - y)
    ranking = np.lexsort((-depth_inside, point_of))
    best = ranking[np.unique(point_of[ranking], return_index=True)[1]]
    return element_of[best], *_into_triangle(x[best], y[best])


def _candidates(outlines: Complexes, points: Complexes) -> tuple[Indices, Indices]:
    """Return pairs of a point and an element that may hold it, with at least one for each point."""
    low = outlines.real.min(axis=1) + 1j * outlines.imag.min(axis=1)
    high = outlines.real.max(axis=1) + 1j * outlines.imag.max(axis=1)
    margin = BOX_MARGIN * abs(high - low) * (1 + 1j)
    low, high = low - margin, high + margin
    tree = shapely.STRtree(shapely.box(low.real, low.imag, high.real, high.imag))
    places = np.asarray(shapely.points(points.real, points.imag))
    point_of, element_of = tree.query(places)
    lost = np.setdiff1d(np.arange(len(points)), point_of)
    return np.append(point_of, lost), np.append(element_of, tree.nearest(places[lost]))


def _components(vector: Complexes, first: Complexes, second: Complexes) -> tuple[Reals, Reals]:
    """Return the x and y for which vector = x·first + y·second."""
    determinant = cross(first, second)
    return cross(vector, second) / determinant, cross(first, vector) / determinant


def _invert_maps(maps: Complexes, wanted: Complexes, x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Find by Newton's method where each polynomial map (rows, n) reaches its wanted point."""
    for _ in range(NEWTON_STEPS):
        # A map is regular only within its element, so each step starts from there.
        x, y = _into_triangle(x, y)
        position = (maps.T * shape_functions(MAP_ORDER, x, y)).sum(axis=0)
        by_x, by_y = (maps.T * shape_gradients(MAP_ORDER, x, y)).sum(axis=1)
        step_x, step_y = _components(wanted - position, by_x, by_y)
        x, y = x + step_x, y + step_y
    return x, y


def _into_triangle(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return reference coordinates within the triangle, which are the given ones if those are."""
    barycentric = np.maximum([x, y, 1 - x - y], 0)
    x, y, _ = barycentric / barycentric.sum(axis=0)
    return x, y
