"""Small bases that hold a cross-section's response at all distances along the channel.

Solutions of the shifted problems (rational Krylov vectors) span it with a few dozen fields, where
eigenmodes would take thousands.
"""

import math

import numpy as np

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.elements.space import Space

# Two successive shifts differ by at most this factor.
SHIFT_RATIO = 20.0


class ReducedBasis:
    """A growing set of fields that are orthonormal under the product ∫ρ·u·v.

    `weights` (E, q) is ρ times the quadrature weights.
    """

    def __init__(self, space: Space, weights: Reals) -> None:
        self._space, self._weights = space, weights
        # Rows take no memory until they are filled, whereas growing would copy them all.
        self._fields = np.empty((128, space.dofs.size))
        self._count = 0

    @property
    def fields(self) -> Reals:
        """(count, E, n): the fields of the basis."""
        return self._fields[: self._count].reshape(-1, *self._space.dofs.shape)

    def add(self, field: Reals) -> tuple[Reals, Reals]:
        """Orthonormalise a field against the basis, by Gram–Schmidt, and add it.

        Return the new field and the mass matrix times it. If only round-off is left of the field,
        that is returned as it is, and nothing is added.
        """
        known = self._fields[: self._count]
        load = self._space.apply_mass(self._weights, field)
        before = dot(field, load)
        new = field - ((known @ load.ravel()) @ known).reshape(field.shape)
        load = self._space.apply_mass(self._weights, new)
        # The second pass removes round-off, so it changes the load too little to matter.
        new -= ((known @ load.ravel()) @ known).reshape(field.shape)
        after = dot(new, load)
        if not after > 1e-20 * abs(before):
            return new, load
        if self._count == len(self._fields):
            self._fields = np.concatenate([self._fields, np.empty_like(self._fields[:16])])
        size = math.sqrt(after)
        self._fields[self._count] = new.ravel() / size
        self._count += 1
        return self.fields[-1], load / size

    def project(self, load: Reals) -> Reals:
        """Return the product of a load with each field of the basis, (count,)."""
        return self._fields[: self._count] @ load.ravel()


def shifts(lowest: float, highest: float) -> Reals:
    """Return shifts that are evenly spaced on a logarithmic scale, both ends included."""
    highest = max(highest, lowest * SHIFT_RATIO)
    return np.geomspace(lowest, highest, 1 + math.ceil(math.log(highest / lowest, SHIFT_RATIO)))
