"""A space as scikit-fem's own bases, on which its stock assembly takes any form."""

from typing import Any

import numpy as np
from skfem import Basis, FacetBasis, MeshTri1
from skfem.mapping import Mapping

from ductwise.fem.arrays import Complexes, Flags, Indices, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.mesh import Mesh
from ductwise.geometry.curves import cross

_NEWTON_STEPS = 12
# A point this far outside the reference triangle is taken to lie on it.
_ON_THE_EDGE = 1e-9
# Each reference facet's start, its direction and its outward normal, as x + iy.
_FACET_STARTS, _FACET_STEPS = np.array([0, 1, 0]), np.array([1, 1j - 1, 1j])
_FACET_NORMALS = np.array([-1j, 1 + 1j, -1])


def basis_of(space: Space, mapping: "BlendedMapping | None" = None) -> Basis:
    """Return scikit-fem's basis with the numbering and the quadrature of the space."""
    ref = space.reference
    if mapping is None:
        mapping = BlendedMapping(space.mesh)
    quadrature = ref.points[1:, : len(ref.weights)], ref.weights
    return Basis(mapping.mesh, ref.element, mapping, quadrature=quadrature)


def wall_basis(basis: Any, facets: Flags) -> FacetBasis:
    """Return scikit-fem's basis on the facets that `Space.facets_on` has flagged."""
    chosen = basis.mesh.t2f.T[facets]
    degree = 2 * basis.elem.maxdeg + 2
    return FacetBasis(basis.mesh, basis.elem, basis.mapping, degree, facets=chosen)


class BlendedMapping(Mapping):
    """The map from the reference triangle onto each element, curved walls included.

    The names are scikit-fem's: F maps elements and G facets, X are reference points, and `tind` and
    `find` are the numbers of elements and facets. Reference points are shared by all elements, (2,
    q), or each has its own, (2, elements, q).
    """

    def __init__(self, mesh: Mesh, origin: complex = 0, size: float = 1) -> None:
        """Map onto the mesh with each of its points z placed at `origin + size·z`."""
        self._mesh, self._origin, self._size = mesh, origin, size
        x, y = mesh.topology.doflocs
        self.mesh = MeshTri1(
            _components(origin + size * (x + 1j * y)), mesh.topology.t, validate=False
        )
        self._walls = np.full((len(mesh.vertices), mesh.curved_by.shape[1]), -1)
        self._walls[mesh.curved] = mesh.curved_by
        self._last: tuple[Any, Any, Any] = None, None, None
        """The two arguments and the result of the latest call of `_tangents`."""
        self._last_on_facets: tuple[Any, Any, Any] = None, None, None
        """The result and the two arguments of the latest call of `G`."""

    def _elements(self, tind: Any) -> Indices:
        return np.arange(len(self._walls)) if tind is None else np.asarray(tind)

    def _frames(self, place: Complexes, elements: Indices) -> Complexes:
        """Return the position and both tangents, (3, elements, q), in the mesh's coordinates.

        `place` gives the reference points as x + iy.
        """
        mesh = self._mesh
        place = np.broadcast_to(place, (len(elements), place.shape[-1]))
        points = np.stack([1 - place.real - place.imag, place.real, place.imag], axis=1)
        vertices, spans = mesh.vertices[elements], mesh.spans[elements]
        frames = np.empty((3, *place.shape), complex)
        frames[0], frames[1:] = (vertices[:, None] @ points)[:, 0], spans.T[:, :, None]
        for walls in self._walls[elements].T:
            on = np.flatnonzero(walls >= 0)
            if mesh.blending and on.size:
                frames[:, on] += mesh.blending.displace(
                    walls[on], vertices[on], spans[on], points[on]
                )
        return frames

    def _tangents(self, X: Reals, tind: Any) -> Complexes:
        # scikit-fem asks again for every shape function.
        last_points, last_elements, tangents = self._last
        if not (np.array_equal(X, last_points) and np.array_equal(tind, last_elements)):
            tangents = self._size * self._frames(X[0] + 1j * X[1], self._elements(tind))[1:]
            self._last = np.copy(X), np.copy(tind), tangents
        return tangents

    def F(self, X: Reals, tind: Any = None) -> Reals:
        position = self._frames(X[0] + 1j * X[1], self._elements(tind))[0]
        return _components(self._origin + self._size * position)

    def DF(self, X: Reals, tind: Any = None) -> Reals:
        return _components(self._tangents(X, tind))

    def detDF(self, X: Reals, tind: Any = None) -> Reals:
        return cross(*self._tangents(X, tind))

    def invDF(self, X: Reals, tind: Any = None) -> Reals:
        dx, dy = self._tangents(X, tind)
        return np.array([[dy.imag, -dy.real], [-dx.imag, dx.real]]) / cross(dx, dy)

    def invF(self, x: Reals, tind: Any = None) -> Reals:
        """Return the reference points of x, by Newton's method.

        The iteration is kept inside the element, and only its last step may lead out.
        """
        elements = self._elements(tind)
        # Elements at a corner or a cusp are thinner than the rounding of x. So points that `G` has
        # just made are looked up rather than searched for.
        points, along, facets = self._last_on_facets
        if x is points:
            return _components(self._on_facets(along, facets, elements)[0])
        target = (x[0] + 1j * x[1] - self._origin) / self._size
        inside = np.full((len(elements), target.shape[-1]), (1 + 1j) / 3)
        for _ in range(_NEWTON_STEPS if self._mesh.blending else 2):
            position, dx, dy = self._frames(inside, elements)
            residual = target - position
            place = inside + (cross(residual, dy) + 1j * cross(dx, residual)) / cross(dx, dy)
            inside = np.maximum(place.real, 0) + 1j * np.maximum(place.imag, 0)
            inside /= np.maximum(inside.real + inside.imag, 1)
        return _components(np.where(abs(place - inside) <= _ON_THE_EDGE, inside, place))

    def _on_facets(
        self, X: Reals, facets: Indices, elements: Indices
    ) -> tuple[Complexes, Complexes]:
        """Return points along each facet, and its direction, in the reference triangle."""
        local = (self.mesh.t2f[:, elements] == facets).argmax(axis=0)[:, None]
        return _FACET_STARTS[local] + _FACET_STEPS[local] * X[0], _FACET_STEPS[local]

    def _facet_frames(self, X: Reals, facets: Indices) -> tuple[Complexes, Complexes]:
        """Return the position and the tangent at the points X along each facet."""
        elements = self.mesh.f2t[0, facets]
        place, step = self._on_facets(X, facets, elements)
        position, dx, dy = self._frames(place, elements)
        return position, dx * step.real + dy * step.imag

    def G(self, X: Reals, find: Any) -> Reals:
        points = _components(self._origin + self._size * self._facet_frames(X, find)[0])
        self._last_on_facets = points, X, find
        return points

    def detDG(self, X: Reals, find: Any) -> Reals:
        return self._size * np.hypot(*_components(self._facet_frames(X, find)[1]))

    def normals(self, X: Reals, tind: Any, find: Any, t2f: Any) -> Reals:
        reference = _components(_FACET_NORMALS[(t2f[:, tind] == find).argmax(axis=0)])
        normal = np.einsum("ijkl,ik->jkl", self.invDF(X, tind), reference)
        return normal / np.hypot(*normal)


class CuspMapping(BlendedMapping):
    """A map that weakens gradients across the thin elements in a cusp; see `metric.weakening_of`.

    Only their squared length keeps its meaning there, so this serves the diffusion form alone.
    """

    def __init__(self, space: Space) -> None:
        super().__init__(space.mesh)
        self._space = space

    def invDF(self, X: Reals, tind: Any = None) -> Reals:
        a, b, c = self._space.pointwise_metric() / np.sqrt(abs(self.detDF(X, tind)))
        return np.array([[a, 0 * a], [b, c]])


def _components(points: Complexes) -> Reals:
    """Return complex points as x and y along a new first axis."""
    return np.array([points.real, points.imag])
