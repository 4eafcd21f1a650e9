"""Piecewise polynomials on a line: along a channel, across a face, or through a thickness."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.linalg import eigh

from ductwise.fem.arrays import Indices, Reals, scatter

# Away from a feature, each element is at most this many times as long as the one before.
GROWTH = 2.3
# Two features share one edge if their distance is below this share of the elements' size there.
SAME_FEATURE = 0.05
# A span gets no further element for less than this fraction of one.
SPARE_FRACTION = 0.25


class Feature(NamedTuple):
    """A place where the solution changes quickly, and the size of the elements beside it."""

    position: float
    size: float


def graded_edges(length: float, features: Sequence[Feature], largest: float) -> Reals:
    """Return the ends of elements from 0 to `length`, which grow away from the features.

    Each feature on the line gets an edge. One beyond an end only makes the elements there smaller.
    """
    positions, sizes = np.array([*features, Feature(0.0, largest)]).T
    rate = math.log(GROWTH)

    def size_at(x: Reals) -> Reals:
        # One over this is the number of elements per length, if they grow geometrically.
        beside = sizes * rate / (GROWTH - 1) + rate * abs(x[:, None] - positions)
        return np.minimum(beside[:, :-1].min(axis=1, initial=largest), largest)

    inside = np.unique([0.0, *positions[(positions > 0) & (positions < length)], length])
    is_apart = np.diff(inside) > SAME_FEATURE * size_at(inside[1:] / 2 + inside[:-1] / 2)
    clusters = np.split(inside, np.flatnonzero(is_apart) + 1)
    fixed = [0.0, *(cluster.mean() for cluster in clusters[1:-1]), length]

    half = np.append(0, np.geomspace(1e-7, 0.5, 60))
    fractions = np.concatenate([half, 1 - half[-2::-1]])
    edges = [np.zeros(1)]
    for start, end in pairwise(fixed):
        x = start + (end - start) * fractions
        counted = np.append(0, np.cumsum(np.diff(x) / size_at(x[1:] / 2 + x[:-1] / 2)))
        count = max(math.ceil(counted[-1] - SPARE_FRACTION), 1)
        edges.append(
            np.append(np.interp(np.arange(1, count) * counted[-1] / count, counted, x), end)
        )
    return np.concatenate(edges)


class LineReference(NamedTuple):
    """Lagrange polynomials on the Lobatto nodes of the interval from 0 to 1."""

    nodes: Reals
    legendre_terms: Reals
    """(degrees, nodes): each polynomial as a Legendre series."""
    points: Reals
    """(q,): Gauss points that integrate the product of three of the polynomials."""
    weights: Reals
    values: Reals
    """(q, nodes): the polynomials at those points."""
    slopes: Reals
    """(q, nodes): their derivatives."""


@cache
def line_reference(order: int) -> LineReference:
    nodes = np.array([-1, *legendre.Legendre.basis(order).deriv().roots(), 1])
    terms = np.linalg.inv(legendre.legvander(nodes, order))
    points, weights = legendre.leggauss(3 * order // 2 + 1)
    return LineReference(
        nodes=(nodes + 1) / 2,
        legendre_terms=terms,
        points=(points + 1) / 2,
        weights=weights / 2,
        values=legendre.legvander(points, order) @ terms,
        slopes=2 * legendre.legvander(points, order - 1) @ legendre.legder(terms),
    )


class LineSpace:
    """The continuous piecewise polynomials of one order. A function is its values at `nodes`."""

    def __init__(self, edges: Reals, order: int) -> None:
        self.edges = edges
        self.order = order
        self.widths = np.diff(edges)
        self.reference = line_reference(order)
        self.size = order * len(self.widths) + 1
        self.numbers: Indices = order * np.arange(len(self.widths))[:, None] + np.arange(order + 1)
        """(elements, order + 1): the numbers of each element's nodes."""
        self.nodes = np.append(self._within(self.reference.nodes[:-1]), edges[-1])

    def _within(self, fractions: Reals) -> Reals:
        return self.edges[:-1, None] + self.widths[:, None] * fractions

    @cached_property
    def points(self) -> Reals:
        """(elements, q): the quadrature points."""
        return self._within(self.reference.points)

    def mirrored(self) -> "LineSpace":
        """Return the space as seen from the other end, whose nodes are these in reverse."""
        return LineSpace(self.edges[-1] - self.edges[::-1], self.order)

    def at_points(self, values: Reals) -> Reals:
        """Return functions (..., size) at the quadrature points, (..., elements, q)."""
        return values[..., self.numbers] @ self.reference.values.T

    def slopes_at_points(self, values: Reals) -> Reals:
        """Return the derivatives of functions (..., size) at the quadrature points."""
        return values[..., self.numbers] @ self.reference.slopes.T / self.widths[:, None]

    def _shapes_at(self, x: Reals) -> tuple[Reals, Indices]:
        """Return the shape functions that are not zero at each position, and their numbers."""
        elements = np.clip(self.edges.searchsorted(x) - 1, 0, len(self.widths) - 1)
        local = np.clip(2 * (x - self.edges[elements]) / self.widths[elements] - 1, -1, 1)
        shapes = legendre.legvander(local, self.order) @ self.reference.legendre_terms
        return shapes, self.numbers[elements]

    def at(self, values: Reals, positions: ArrayLike) -> Reals:
        """Return functions (size, functions) at these positions, (positions, functions)."""
        shapes, numbers = self._shapes_at(np.asarray(positions, float))
        return np.vecmat(shapes, values[numbers])

    def mean_weights(self, start: float, end: float) -> Reals:
        """Return the weights (size,) that give a function's mean from `start` to `end`.

        They are also the load of one unit of heat that is spread evenly over that stretch.
        """
        inside = self.edges[(self.edges > start) & (self.edges < end)]
        pieces = LineSpace(np.concatenate([[start], inside, [end]]), self.order)
        weights = np.outer(pieces.widths / (end - start), self.reference.weights)
        shapes, numbers = self._shapes_at(pieces.points.ravel())
        return scatter(numbers, weights.reshape(-1, 1) * shapes, self.size)

    def _assembled(self, shapes: Reals, factors: Reals) -> Reals:
        local = shapes.T * self.reference.weights @ shapes
        matrix = np.zeros((self.size, self.size))
        entries = self.numbers[:, :, None], self.numbers[:, None, :]
        np.add.at(matrix, entries, factors[:, None, None] * local)
        return matrix

    @cached_property
    def mass(self) -> Reals:
        """The dense matrix of ∫ u·v."""
        return self._assembled(self.reference.values, self.widths)

    @cached_property
    def stiffness(self) -> Reals:
        """The dense matrix of ∫ u′·v′."""
        return self._assembled(self.reference.slopes, 1 / self.widths)

    @cached_property
    def eigenmodes(self) -> tuple[Reals, Reals]:
        """The λ and the columns u of −u″ = λ·u between insulated ends, with ∫ u² = 1.

        The first is the constant. The problem is solved for 1/(λ + shift), which keeps the digits
        of the slow modes where the elements' sizes are far apart.
        """
        length = self.edges[-1] - self.edges[0]
        shift = 1 / length**2
        inverses, modes = eigh(self.mass, self.stiffness + shift * self.mass)
        inverses = np.maximum(inverses[::-1], np.finfo(float).eps * inverses[-1])
        modes = modes[:, ::-1] / np.sqrt(inverses)
        eigenvalues = 1 / inverses - shift
        eigenvalues[0] = 0.0
        modes[:, 0] = 1 / math.sqrt(length)
        return eigenvalues, modes
