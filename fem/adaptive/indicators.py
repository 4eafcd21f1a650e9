"""Each element's share of a field's error, from the decay of its highest polynomial degrees."""

import math
from collections.abc import Sequence

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.hierarchical import TOP_DEGREES
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.corners import SMOOTH, Corners
from ductwise.fem.problems.estimated import Estimated
from ductwise.fem.problems.velocity import FlowSolution

# Calibrated with benchmarks/honesty.py.
SAFETY = 3.0
FASTEST_DECAY = 0.004
SLOWEST_DECAY = 0.4
# Per order, where the two above are per two orders.
LAYER_DECAY, LOW_ORDER_DECAY = 0.13, 0.06
# Of what the degree below it promises, the top degree counts for at least this.
LEAST_OF_SECOND = 0.2
# A short slip length adds its own scale to a corner, so a tip gains only this root of its power.
SLIPPING_TIPS = 0.5
# Among fewer elements, errors of opposite signs could seem to cancel by chance.
MANY_ELEMENTS = 1000
LEAST_UNCANCELLED, CANCELLING_SAFETY = 0.02, 2.0


def error_shares(
    space: Space, corners: Corners, flow: FlowSolution, numbers: Sequence[Estimated]
) -> Reals:
    """(numbers, E): each element's part of each number's relative discretisation error."""
    terms = [(row, *term) for row, number in enumerate(numbers) for term in number.terms]
    for row, number in enumerate(numbers):
        if number.sensitivity is not None:
            adjoint = flow.adjoint(number.sensitivity)
            terms.append((row, 1.0, flow.velocity, adjoint))
    fields = list({id(field): field for term in terms for field in term[2:]}.values())
    places = {id(field): place for place, field in enumerate(fields)}
    energies = _energies_by_degree(space, fields)
    norms = _error_norms(space, corners, energies, bool(flow.walls.length))
    shares = np.zeros((len(numbers), space.element_count))
    for row, weight, a, b in terms:
        first, second = places[id(a)], places[id(b)]
        products = abs(weight) * norms[first] * norms[second]
        if a is flow.velocity and b is not a and space.element_count >= MANY_ELEMENTS:
            products *= _uncancelled(space, a, b, energies[:, [first, second]], products)
        shares[row] += products
    return shares


def _uncancelled(space: Space, a: Reals, b: Reals, energies: Reals, products: Reals) -> float:
    """The share of the elements' `products` of two fields' errors that their signs leave over.

    Under H2 one end of a long comb is far hotter than the other, so the same error in the velocity
    counts with opposite signs there. Each of the highest degrees shows how far that cancels.
    """
    sizes = energies.sum(axis=(0, 2)) + 1e-300
    scale = math.sqrt(sizes[0] / sizes[1])
    both = _energies_by_degree(space, [a + scale * b])[:, 0]
    signed = (both - energies[:, 0] - scale**2 * energies[:, 1]) / (2 * scale)
    by_degree = abs(signed.sum(axis=1)) / (abs(signed).sum(axis=1) + 1e-300)
    by_error = abs(np.sign(signed[:2]) @ products) / (products.sum() + 1e-300)
    return min(LEAST_UNCANCELLED + CANCELLING_SAFETY * max(*by_degree, *by_error), 1.0)


def _error_norms(space: Space, corners: Corners, energies: Reals, slips: bool) -> Reals:
    """(fields, E): the error of each field on each element, in the energy norm."""
    top, second, third, fourth = energies
    # Degrees are taken in pairs, because symmetry can empty every other one.
    last = top + second
    decay = np.minimum(np.maximum(last / (third + fourth + 1e-300), FASTEST_DECAY), SLOWEST_DECAY)
    # At a corner the error falls as order^(-4·exponent), however fast the low degrees decay.
    mesh, exponents = space.mesh, np.full(len(space.mesh.points), SMOOTH)
    exponents[: len(corners.exponent)] = corners.exponent
    exponents = exponents[mesh.triangles.T]
    if mesh.powers is not None:
        exponents[0] *= mesh.powers**SLIPPING_TIPS if slips else mesh.powers
    slow = (1 - 1 / space.order) ** (4 * exponents.min(axis=0))
    # The top degree's term may happen to pass through zero there.
    shown = np.maximum(top, second * (LEAST_OF_SECOND * slow))
    # Next to a corner it is slow as well; and at a low order the quadratic part hides the decay.
    floor = LOW_ORDER_DECAY if space.order <= TOP_DEGREES + 1 else 0.0
    is_layer = np.bincount(mesh.parents)[mesh.parents] > 1
    slow = np.maximum(slow, np.where(is_layer, LAYER_DECAY, floor))
    return np.sqrt(SAFETY * np.maximum(last * decay / (1 - decay), shown * (slow / (1 - slow))))


def _energies_by_degree(space: Space, fields: Sequence[Reals]) -> Reals:
    """(TOP_DEGREES, fields, E): the energy in each of the highest degrees."""
    ref, count = space.reference, len(fields)
    energies = np.empty((TOP_DEGREES, count, space.element_count))
    terms = space.mean_terms()
    terms[1] *= 2
    for rows in space.chunks:
        xx, xy, yy = terms[:, rows]
        stacked = np.concatenate([field[rows] for field in fields])
        along, across = ref.top_modes.dot(stacked.T).reshape(2, -1, count, len(xx))
        squares = (xx * along + xy * across) * along + yy * across * across
        sums = ref.degree_sums.dot(squares.reshape(len(along), -1))
        energies[:, :, rows] = abs(sums).reshape(TOP_DEGREES, count, -1)
    return energies
