"""Each element's share of a field's error, from the decay of its highest polynomial degrees."""

import math
from collections.abc import Sequence

import numpy as np

from ductwise.fem.adaptive.tuning import SAFETY, Safety
from ductwise.fem.arrays import Reals
from ductwise.fem.elements.hierarchical import TOP_DEGREES
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.corners import SMOOTH, Corners
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.velocity import FlowSolution

# Over two degrees, the energy is taken to fall to between these fractions.
FASTEST_DECAY, SLOWEST_DECAY = 0.004, 0.4
# Of what the degree below it promises, the top degree counts for at least this.
LEAST_OF_SECOND = 0.2
# A short slip length adds its own scale to a corner, so a tip gains only this root of its power.
SLIPPING_TIPS = 0.5
# Among fewer elements, errors of opposite signs could seem to cancel by chance.
MANY_ELEMENTS = 1000
LEAST_UNCANCELLED, CANCELLING_SAFETY = 0.02, 2.0


class Indicators:
    """What the solutions of one pass show of their own errors."""

    def __init__(
        self, space: Space, corners: Corners, flow: FlowSolution, numbers: Sequence[Estimated]
    ) -> None:
        u = flow.velocity
        terms = [(row, *term) for row, number in enumerate(numbers) for term in number.terms]
        for row, number in enumerate(numbers):
            if number.sensitivity is not None:
                terms.append((row, 1.0, u, flow.adjoint(number.sensitivity)))
        fields = list({id(field): field for term in terms for field in term[2:]}.values())
        places = {id(field): place for place, field in enumerate(fields)}
        self._pairs = np.array([(places[id(a)], places[id(b)]) for _, _, a, b in terms]).T
        self._weights = np.zeros((len(numbers), len(terms)))
        for column, (row, weight, _, _) in enumerate(terms):
            self._weights[row, column] = abs(weight)
        modes = {id(number.lowest_mode) for number in numbers}
        self._kinds = [1 if field is u else 2 * (id(field) in modes) for field in fields]
        energies = _energies_by_degree(space, fields)
        self._extrapolate(space, corners, energies, bool(flow.walls.length))
        self._signed = {
            column: _signed_products(space, a, b, energies[:, self._pairs[:, column]])
            for column, (_, _, a, b) in enumerate(terms)
            if space.element_count >= MANY_ELEMENTS and a is u and b is not u
        }

    def _extrapolate(self, space: Space, corners: Corners, energies: Reals, slips: bool) -> None:
        """The energy of the missing degrees: if the decay goes on, and if a corner slows it."""
        top, second, third, fourth = energies
        # Degrees are taken in pairs, because symmetry can empty every other one.
        last = top + second
        decay = last / (third + fourth + 1e-300)
        decay = np.minimum(np.maximum(decay, FASTEST_DECAY), SLOWEST_DECAY)
        self._if_smooth = last * decay / (1 - decay)
        # At a corner the error falls as order^(-4·exponent), however fast the low degrees decay.
        mesh = space.mesh
        exponents = np.full(len(mesh.points), SMOOTH)
        exponents[: len(corners.exponent)] = corners.exponent
        first, *others = exponents[mesh.triangles.T]
        if mesh.powers is not None:
            first = first * (mesh.powers**SLIPPING_TIPS if slips else mesh.powers)
        slow = ((1 - 1 / space.order) ** 4) ** np.minimum(first, np.minimum(*others))
        # The top degree's term may happen to pass through zero there.
        self._top = np.maximum(top, second * (LEAST_OF_SECOND * slow))
        self._corner_tail = slow / (1 - slow)
        self._is_layer = np.bincount(mesh.parents)[mesh.parents] > 1
        self._is_low = space.order <= TOP_DEGREES + 1

    def shares(self, safety: Safety = SAFETY) -> Reals:
        """(numbers, E): each element's part of each number's relative discretisation error."""
        factors = 1.0, safety.velocity, safety.lowest_mode
        by_field = np.array([[factors[kind]] for kind in self._kinds])
        least_tail = np.where(self._is_layer, safety.layer, safety.low_order * self._is_low)
        tail = np.maximum(safety.corner * self._corner_tail, by_field * least_tail)
        norms = np.sqrt(np.maximum(safety.smooth * by_field * self._if_smooth, self._top * tail))
        first, second = norms[self._pairs]
        products = first * second
        for column, signed in self._signed.items():
            products[column] *= _uncancelled(signed, products[column])
        return self._weights.dot(products)


def _signed_products(space: Space, a: Reals, b: Reals, energies: Reals) -> Reals:
    """(TOP_DEGREES, E): ∫ ∇a·∇b in each of the highest degrees, from the energies of a and b."""
    sizes = energies.sum(axis=(0, 2)) + 1e-300
    scale = math.sqrt(sizes[0] / sizes[1])
    both = _energies_by_degree(space, [a + scale * b])[:, 0]
    return (both - energies[:, 0] - scale**2 * energies[:, 1]) / (2 * scale)


def _uncancelled(signed: Reals, products: Reals) -> float:
    """The share of the elements' `products` of two fields' errors that their signs leave over.

    Under H2 one end of a long comb is far hotter than the other, so the same error in the velocity
    counts with opposite signs there. Each of the highest degrees shows how far that cancels.
    """
    by_degree = abs(signed.sum(axis=1)) / (abs(signed).sum(axis=1) + 1e-300)
    by_error = abs(np.sign(signed[:2]) @ products) / (products.sum() + 1e-300)
    return min(LEAST_UNCANCELLED + CANCELLING_SAFETY * max(*by_degree, *by_error), 1.0)


def _energies_by_degree(space: Space, fields: Sequence[Reals]) -> Reals:
    """(TOP_DEGREES, fields, E): the energy in each of the highest degrees."""
    ref, count, parts = space.reference, len(fields), []
    for rows in space.chunks:
        xx, xy, yy = space.mean_terms[:, rows]
        stacked = np.concatenate([field[rows] for field in fields])
        along, across = ref.top_modes.dot(stacked.T).reshape(2, -1, count, len(xx))
        squares = (xx * along + (2 * xy) * across) * along + yy * across * across
        sums = ref.degree_sums.dot(squares.reshape(len(along), -1))
        parts.append(abs(sums).reshape(TOP_DEGREES, count, -1))
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
