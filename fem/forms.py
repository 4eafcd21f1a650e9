"""The weak forms, as scikit-fem states them. `Space` computes the same integrals faster."""

from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, LinearForm
from skfem.helpers import dot, grad
from skfem.mapping import Mapping

from fem.arrays import Reals
from fem.mesh import Mesh
from fem.space import Space
from geometry.curves import cross


@BilinearForm
def conduction(u: Any, v: Any, w: Any) -> Any:
    return dot(grad(u), grad(v))


@BilinearForm
def weighted_mass(u: Any, v: Any, w: Any) -> Any:
    """Convection with the velocity as `weight`; on walls, slip and temperature jump."""
    return w.weight * u * v


@LinearForm
def source(v: Any, w: Any) -> Any:
    return w.weight * v


class BentMapping(Mapping):
    """From the reference triangle onto each element of a mesh, curved walls included."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self._bent = mesh.topology, mesh

    def _frames(self, X: Reals, tind: Any) -> Any:
        frames = self._bent.frames(np.array([1 - X[0] - X[1], *X]))
        return frames if tind is None else frames[:, tind]

    def F(self, X: Reals, tind: Any = None) -> Reals:
        position = self._frames(X, tind)[0]
        return np.array([position.real, position.imag])

    def detDF(self, X: Reals, tind: Any = None) -> Reals:
        return cross(*self._frames(X, tind)[1:])

    def invDF(self, X: Reals, tind: Any = None) -> Reals:
        _, dx, dy = self._frames(X, tind)
        return np.array([[dy.imag, -dy.real], [-dx.imag, dx.real]]) / cross(dx, dy)


def basis_of(space: Space) -> Basis:
    """The same space, for scikit-fem's own assembly of any further form."""
    ref = space.reference
    quadrature = ref.points[1:, : len(ref.weights)], ref.weights
    return Basis(space.mesh.topology, ref.element, BentMapping(space.mesh), quadrature=quadrature)
