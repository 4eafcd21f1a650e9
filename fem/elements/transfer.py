"""Carries fields from one mesh of a section to another, by interpolation."""

from collections.abc import Callable
from functools import cache

import numpy as np
import shapely

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.elements.hierarchical import shape_functions
from ductwise.fem.elements.sampling import lattice
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.mesh import Mesh
from ductwise.geometry.curves import cross

# An element's bounding box is that of a lattice of this order, widened by a share of its diagonal.
BOX_LATTICE = 4
BOX_MARGIN = 0.02
NEWTON_STEPS = 4
# Newton's method keeps within this many times an element's size of its middle.
NEWTON_REACH = 0.8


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
    assert mesh.powers is None, "the maps of tips are not inverted"
    point_of, element_of = _candidates(mesh.frames(lattice(BOX_LATTICE)[0])[0], points)
    wanted = points[point_of]
    origins, (first, second) = mesh.vertices[element_of, 0], mesh.spans[element_of].T
    x, y = _into_triangle(*_components(wanted - origins, first, second))
    reached = origins + x * first + y * second
    curved = np.flatnonzero(np.isin(element_of, mesh.curved))
    if curved.size:
        x[curved], y[curved], reached[curved] = _invert_maps(
            mesh, element_of[curved], wanted[curved]
        )

    ranking = np.lexsort((abs(reached - wanted), point_of))
    best = ranking[np.unique(point_of[ranking], return_index=True)[1]]
    return element_of[best], x[best], y[best]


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


def _invert_maps(
    mesh: Mesh, elements: Indices, wanted: Complexes
) -> tuple[Reals, Reals, Complexes]:
    """Find by Newton's method where curved elements come nearest to their wanted points.

    Return the reference coordinates, and the points that they map to.
    """
    rows = mesh.curved.searchsorted(elements)
    first, second = mesh.spans[elements].T
    reach = NEWTON_REACH * np.maximum(abs(first), np.maximum(abs(second), abs(second - first)))

    def frames_at(x: Reals, y: Reals) -> Complexes:
        return mesh.blend(np.column_stack([1 - x - y, x, y])[:, :, None], rows)[..., 0]

    x = y = np.full(len(wanted), 1 / 3)
    for _ in range(NEWTON_STEPS):
        position, by_x, by_y = frames_at(x, y)
        step_x, step_y = _components(wanted - position, by_x, by_y)
        # A step along a thin layer leaves it sideways for a while, but must not go far.
        off_x, off_y = x + step_x - 1 / 3, y + step_y - 1 / 3
        shortening = reach / np.maximum(abs(off_x * first + off_y * second), reach)
        x, y = 1 / 3 + shortening * off_x, 1 / 3 + shortening * off_y
    x, y = _into_triangle(x, y)
    return x, y, frames_at(x, y)[0]


def _into_triangle(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return reference coordinates within the triangle, which are the given ones if those are."""
    barycentric = np.maximum([x, y, 1 - x - y], 0)
    x, y, _ = barycentric / barycentric.sum(axis=0)
    return x, y
