"""Estimates each element's part of the discretisation error of fRe, Nu or an eigenvalue.

Galerkin's method makes the relative error of such a quantity a sum of terms

    weight·∫ ∇(error of a field)·∇(error of its adjoint)

Each problem lists its own, and the dependence on the velocity adds one with the adjoint velocity.
By the Cauchy–Schwarz inequality, an element's part of a term is at most the weight times the two
errors' energy norms on that element.

Those norms are estimated, not bounded. A field's energy on an element is split by polynomial
degree, and the decay of the highest degrees is extrapolated to those that are missing, though never
faster than a corner on the element allows. The factors of `SafetyFactors` are fitted so that the
result is seldom too small; docs/validation.md has its record.
"""

import math
from collections.abc import Sequence

import numpy as np

from ductwise.fem.adaptive.tuning import SAFETY, SafetyFactors
from ductwise.fem.arrays import Reals
from ductwise.fem.elements.hierarchical import TOP_DEGREES
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.corners import SMOOTH, Corners
from ductwise.fem.problems.quantity_of_interest import ErrorTerm, QuantityOfInterest
from ductwise.fem.problems.velocity import FlowSolution

# Over two degrees, the energy is taken to fall to between these fractions.
FASTEST_DECAY, SLOWEST_DECAY = 0.004, 0.4
# The top degree counts for at least this fraction of what the degree below it predicts.
LEAST_OF_PREDICTED = 0.2
# A short slip length adds its own scale to a corner, so a tip gains only this root of its power.
SLIPPING_TIPS = 0.5
# Errors of opposite signs may cancel from this many elements on. Among fewer that could be chance.
MANY_ELEMENTS = 1000
# What is left after cancelling is taken as the first of these, plus the second times what is seen.
LEAST_UNCANCELLED, CANCELLING_SAFETY = 0.02, 2.0


class ErrorIndicators:
    """What the fields of one pass show of their own errors, before any safety factor."""

    def __init__(
        self,
        space: Space,
        corners: Corners,
        flow: FlowSolution,
        quantities: Sequence[QuantityOfInterest],
    ) -> None:
        u = flow.velocity
        # Each term is listed with the row of its quantity.
        terms = [(row, term) for row, each in enumerate(quantities) for term in each.error_terms]
        for row, quantity in enumerate(quantities):
            if quantity.velocity_sensitivity is not None:
                terms.append((row, ErrorTerm(1.0, u, flow.adjoint(quantity.velocity_sensitivity))))
        self._weights = np.zeros((len(quantities), len(terms)))
        for column, (row, term) in enumerate(terms):
            self._weights[row, column] = abs(term.weight)

        # The terms share a few fields. Each is analysed once, and is known by its id.
        by_id = {id(field): field for _, term in terms for field in (term.field, term.adjoint)}
        places = {key: place for place, key in enumerate(by_id)}
        self._field_ids = list(by_id)
        self._velocity_id = id(u)
        self._mode_ids = {id(quantity.lowest_mode) for quantity in quantities}
        self._pairs = np.array([(places[id(t.field)], places[id(t.adjoint)]) for _, t in terms]).T
        """(2, terms): the places of each term's field and adjoint among the fields."""
        energies = _energies_by_degree(space, list(by_id.values()))
        self._extrapolate(space, corners, energies, has_slip=bool(flow.walls.length))

        self._signed_products: dict[int, Reals] = {}
        """For each term whose parts may cancel, their signed values in the highest degrees."""
        if space.element_count >= MANY_ELEMENTS:
            for column, (_, term) in enumerate(terms):
                if term.field is u and term.adjoint is not u:
                    own = energies[:, self._pairs[:, column]]
                    self._signed_products[column] = _signed_products(space, u, term.adjoint, own)

    def _extrapolate(self, space: Space, corners: Corners, energies: Reals, has_slip: bool) -> None:
        """Find the missing degrees' energy: if the decay goes on, and if a corner slows it.

        Both are geometric series. With the ratio r, what follows a last term E is E·r/(1 − r).
        """
        top, second, third, fourth = energies
        # Degrees are taken in pairs, because symmetry can empty every other one.
        last_pair = top + second
        decay = last_pair / (third + fourth + 1e-300)
        decay = np.minimum(np.maximum(decay, FASTEST_DECAY), SLOWEST_DECAY)
        self._smooth_remainder = last_pair * decay / (1 - decay)

        # At a corner the error falls as order^(−4·exponent), however fast the low degrees decay.
        mesh = space.mesh
        exponents = np.full(len(mesh.points), SMOOTH)
        exponents[: len(corners.exponent)] = corners.exponent
        at_first, *at_others = exponents[mesh.triangles.T]
        if mesh.powers is not None:
            # A tip has its corner at the first vertex, and its map multiplies the exponent.
            at_first = at_first * (mesh.powers**SLIPPING_TIPS if has_slip else mesh.powers)
        corner_decay = ((1 - 1 / space.order) ** 4) ** np.minimum(at_first, np.minimum(*at_others))
        # The top degree's term may happen to pass through zero there.
        self._top_energy = np.maximum(top, second * (LEAST_OF_PREDICTED * corner_decay))
        self._corner_tail = corner_decay / (1 - corner_decay)
        self._is_layer = np.bincount(mesh.parents)[mesh.parents] > 1
        self._is_low_order = space.order <= TOP_DEGREES + 1

    def element_errors(self, safety: SafetyFactors = SAFETY) -> Reals:
        """Return each element's part of each quantity's relative error, (quantities, E)."""
        factors = dict.fromkeys(self._mode_ids, safety.lowest_mode)
        factors[self._velocity_id] = safety.velocity
        by_field = np.array([[factors.get(key, 1.0)] for key in self._field_ids])
        # A tail is the energy of the missing degrees over that of the top degree.
        outside_layers = safety.low_order if self._is_low_order else 0.0
        least_tail = np.where(self._is_layer, safety.layer, outside_layers)
        tail = np.maximum(safety.corner * self._corner_tail, by_field * least_tail)
        if_smooth = safety.smooth * by_field * self._smooth_remainder
        error_norms = np.sqrt(np.maximum(if_smooth, self._top_energy * tail))
        of_fields, of_adjoints = error_norms[self._pairs]
        products = of_fields * of_adjoints
        for column, signed in self._signed_products.items():
            products[column] *= _uncancelled_share(signed, products[column])
        return self._weights.dot(products)


def _signed_products(space: Space, a: Reals, b: Reals, energies: Reals) -> Reals:
    """Return ∫ ∇a·∇b in each of the highest degrees, (TOP_DEGREES, E).

    `energies` are those of a and b. With a scale s that makes the two alike in size,
    2s·∫ ∇a·∇b = energy(a + s·b) − energy(a) − s²·energy(b).
    """
    total_a, total_b = energies.sum(axis=(0, 2)) + 1e-300
    scale = math.sqrt(total_a / total_b)
    of_sum = _energies_by_degree(space, [a + scale * b])[:, 0]
    return (of_sum - energies[:, 0] - scale**2 * energies[:, 1]) / (2 * scale)


def _uncancelled_share(signed: Reals, products: Reals) -> float:
    """Return the share of the elements' `products` of two errors that their signs leave over.

    Under H2 one end of a long comb is far hotter than the other, so the same error in the velocity
    counts with opposite signs there. Each of the highest degrees shows how far that cancels.
    """
    by_degree = abs(signed.sum(axis=1)) / (abs(signed).sum(axis=1) + 1e-300)
    by_error = abs(np.sign(signed[:2]) @ products) / (products.sum() + 1e-300)
    return min(LEAST_UNCANCELLED + CANCELLING_SAFETY * max(*by_degree, *by_error), 1.0)


def _energies_by_degree(space: Space, fields: Sequence[Reals]) -> Reals:
    """Return ∫ |∇field|² in each of the highest degrees, top first: (TOP_DEGREES, fields, E)."""
    reference, count = space.reference, len(fields)
    parts = []
    for rows in space.chunks:
        xx, xy, yy = space.mean_terms[:, rows]
        stacked = np.concatenate([field[rows] for field in fields])
        by_x, by_y = reference.top_modes.dot(stacked.T).reshape(2, -1, count, len(xx))
        squares = (xx * by_x + (2 * xy) * by_y) * by_x + yy * by_y * by_y
        sums = reference.degree_sums.dot(squares.reshape(len(by_x), -1))
        parts.append(abs(sums).reshape(TOP_DEGREES, count, -1))
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
