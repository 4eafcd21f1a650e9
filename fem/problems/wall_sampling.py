"""Evaluates the terms of a shape derivative at points, inside the elements and along the walls.

Vectors are complex numbers, so a·b is the real part of conj(a)·b.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import FACETS, shape_functions
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.shape_derivatives import FieldProduct, ShapeDerivative
from ductwise.geometry.curves import Line, cross

# For each of an element's three facets, these are its two vertices,
FACET_VERTICES = np.array(FACETS)
# and the step in the reference coordinates that leads from the first to the second.
FACET_STEPS = np.array([[1, 0], [-1, 1], [0, 1]])


@dataclass(frozen=True)
class WallPoints:
    """Values at points of the walls, sorted by edge and then along it."""

    edges: Indices
    """(points,): the edge of the section that each point lies on."""
    t: Reals
    """(points,): the parameter of that edge's curve."""
    values: Any
    """(derivatives, points): complex for forces, and real for pressures."""

    @classmethod
    def sorted(cls, edges: Indices, t: Reals, values: Any) -> "WallPoints":
        order = np.lexsort((t, edges))
        return cls(edges[order], t[order], values[:, order])


class FacetRule(NamedTuple):
    """A Gauss rule on a facet, and its points on all three facets of the reference element."""

    nodes: Reals
    """(count,): the fractions of the way along the facet."""
    weights: Reals
    """(count,): they add up to 1."""
    points: Reals
    """(3, 3·count): the barycentric coordinates."""
    values: Reals
    """(n, 3·count): the shape functions."""


@cache
def facet_rule(order: int, count: int) -> FacetRule:
    """Return the rule of `count` points, with the shape functions of this order."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    nodes = (nodes + 1) / 2
    unit = np.eye(3)
    points = np.hstack([np.outer(unit[a], 1 - nodes) + np.outer(unit[b], nodes) for a, b in FACETS])
    return FacetRule(nodes, weights / 2, points, shape_functions(order, points[1], points[2]))


class TermSampler:
    """Evaluates products of fields and of their gradients at the same points of some elements."""

    def __init__(self, elements: Any, values: Reals, gradients: Reals, tangents: Complexes) -> None:
        """`values` and `gradients` are those of the reference shape functions at the points.

        `tangents` are the columns of the Jacobian there, (2, elements, points or 1).
        """
        self._elements = elements
        self._values = values
        self._gradients = gradients
        dx, dy = tangents
        # These are the gradients of the two reference coordinates.
        self.grad_x, self.grad_y = np.array([-1j * dy, 1j * dx]) / cross(dx, dy)
        # A few fields occur in many products, so each is evaluated once and kept by its id.
        self._known_values: dict[int, Reals] = {}
        self._known_gradients: dict[int, Complexes] = {}

    def _value(self, field: Reals) -> Reals:
        key = id(field)
        if key not in self._known_values:
            self._known_values[key] = field[self._elements] @ self._values
        return self._known_values[key]

    def _gradient(self, field: Reals) -> Complexes:
        key = id(field)
        if key not in self._known_gradients:
            by_x, by_y = field[self._elements] @ self._gradients
            self._known_gradients[key] = by_x * self.grad_x + by_y * self.grad_y
        return self._known_gradients[key]

    def sum(self, products: Sequence[FieldProduct]) -> Any:
        """Return the sum of the products, (elements, points), or a number if it has no fields."""
        constant = 0.0
        total: Any = 0.0
        for product in products:
            term: Any = product.constant
            for field in product.fields:
                term = term * self._value(field)
            if product.fields:
                total = total + term
            else:
                constant += term
        return total + constant

    def stress(self, derivative: ShapeDerivative) -> Any:
        """Return Σ ρ·∇a·∇b, with the gradients multiplied as complex numbers.

        The gradient terms form a symmetric tensor without trace, and this holds its two components.
        """
        total: Any = 0j
        for rho, a, b in derivative.gradients:
            total = total + self.sum([rho]) * self._gradient(a) * self._gradient(b)
        return total


class WallFacets:
    """The facets that lie on walls, each running from its lower vertex to its higher."""

    def __init__(self, duct: Duct, space: Space) -> None:
        mesh = space.mesh
        self._duct = duct
        # Each facet is one of the three sides of an element.
        self.elements, self.sides = np.nonzero(space.facets_on(duct.wetted))
        self.edges = mesh.facet_edges[self.elements, self.sides]
        """The edge of the section that each facet lies on."""
        self.ends = self.elements[:, None], FACET_VERTICES[self.sides]
        """An index that picks both ends of each facet, (facets, 2), from an array (E, 3)."""
        curves = [edge.curve for edge in duct.section.edges]
        is_curved = np.array([not isinstance(curve, Line) for curve in curves])
        self.curved = np.flatnonzero(is_curved[self.edges])
        """The numbers of the facets that lie on curved edges."""
        # A closed curve has no chord. Any will do, as its parameters are replaced below.
        chords = np.array([(c.start, c.end - c.start if c.end != c.start else 1) for c in curves])
        start, span = chords[self.edges].T[:, :, None]
        places = mesh.vertices[self.ends]
        self.t = ((places - start) / span).real
        """(facets, 2): the edge's parameter at both ends."""
        if self.curved.size:
            self.t[self.curved] = self._curve_parameters(space, places[self.curved])

    def _curve_parameters(self, space: Space, places: Complexes) -> Reals:
        """Return t at both ends of the curved facets, from their places before blending.

        Blending is linear in t along the chord of the coarse wall that a facet is a part of.
        """
        mesh, blending = space.mesh, space.mesh.blending
        assert blending is not None
        walls = mesh.curved_by[mesh.curved.searchsorted(self.elements[self.curved])]
        a, b = blending.corners[walls, 0, None], blending.corners[walls, 1, None]
        along = (places[:, None] - a) / (b - a)
        # Of the coarse walls that bend its element, a facet belongs to the one that it lies on.
        is_other_edge = (walls < 0) | (blending.edges[walls] != self.edges[self.curved, None])
        distances = np.where(is_other_edge, np.inf, abs(along.imag).sum(axis=2))
        own = np.arange(len(walls)), distances.argmin(axis=1)
        first, last = blending.parameters[walls[own]].T[:, :, None]
        return np.clip(first + (last - first) * along[own].real, 0, 1)

    def t_at(self, nodes: Reals) -> Reals:
        """Return the edge's parameter at these fractions of each facet, (facets, nodes)."""
        return self.t[:, :1] * (1 - nodes) + self.t[:, 1:] * nodes

    def on_own_side(self, values: Any, count: int) -> Any:
        """Pick each facet's `count` points from values on all three sides of its element."""
        on_all_sides = np.broadcast_to(values, (len(self.edges), 3 * count))
        return on_all_sides.reshape(-1, 3, count)[np.arange(len(self.edges)), self.sides]

    def tension(self, sampler: TermSampler, derivative: ShapeDerivative, count: int) -> Reals:
        """Return g, which multiplies the stretching of the wall, (facets, count)."""
        total = np.zeros((len(self.edges), 3 * count)) + sampler.sum(derivative.walls)
        is_heated = self._duct.heated[self.edges, None]
        total += np.where(is_heated, sampler.sum(derivative.heated_walls), 0.0)
        return total.reshape(-1, 3, count)[np.arange(len(total)), self.sides]
