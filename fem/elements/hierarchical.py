"""A hierarchical triangle of any order, and its tables on the reference element."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from skfem.element import ElementH1
from skfem.refdom import RefTri

from ductwise.fem.arrays import Flags, Indices, Reals
from ductwise.fem.mesh.corners import MAX_POWER

# The vertices at the ends of each facet of the reference triangle.
FACETS = ((0, 1), (1, 2), (0, 2))
# The error estimate looks at this many of the gradient's highest polynomial degrees.
TOP_DEGREES = 4
# From this order on, a rule that is just exact for the product of two shape functions errs far less
# than they do. Lower orders get one more point each way.
HIGH_ORDER = 6


def shape_functions(order: int, x: Any, y: Any) -> Any:
    """Return all shape functions at the reference points x, y, as (n, ...).

    They are in scikit-fem's order: vertices, facets, interior. They are integrated Legendre
    polynomials along the facets and Jacobi polynomials inside (Beuchler and Schöberl, 2006). Facet
    functions run from the lower vertex number to the higher. Those of the facets at vertex 0 fade
    linearly round it (Karniadakis and Sherwin, 2005), as `curved.py` needs.
    """
    radius = x + y
    rest = 1 - radius
    first, last = (_integrated_legendre(order, rest, radius, rest * own) for own in (x, y))
    far = _integrated_legendre(order, x, y, x * y)
    interior = [
        far[i - 2] * rest * jacobi
        for i in range(2, order)
        for jacobi in _jacobi(order - 1 - i, 2 * i - 1, 2 * rest - 1)
    ]
    return np.array([rest, x, y, *first, *far, *last, *interior])


def shape_gradients(order: int, x: Reals, y: Reals) -> Reals:
    """Return the derivatives by x and y, (2, n, ...), by a complex step, exact to round-off."""
    step = 1e-40
    pair = (
        shape_functions(order, x + 1j * step, y + 0j),
        shape_functions(order, x + 0j, y + 1j * step),
    )
    return np.array(pair).imag / step


@cache
def places_within(order: int, higher: int) -> Indices:
    """Return the index of each shape function of one order among those of a higher order."""
    on_facets = [3 + facet * (higher - 1) + k for facet in range(3) for k in range(order - 1)]
    degrees = [i + 1 + j for i in range(2, higher) for j in range(higher - i)]
    inside = [3 * higher + k for k, degree in enumerate(degrees) if degree <= order]
    return np.array([0, 1, 2, *on_facets, *inside])


def _integrated_legendre(order: int, a: Any, b: Any, bubble: Any) -> list[Any]:
    """Return the scaled integrated Legendre polynomials of degree 2 to `order` along a facet.

    a and b are the barycentric coordinates of the facet's ends. `bubble` is a factor of them all,
    and equals a·b on the facet.
    """
    x, scale = b - a, (a + b) ** 2
    values = [x, -2 * bubble]
    for k in range(2, order):
        values.append(((2 * k - 1) * x * values[-1] - (k - 2) * scale * values[-2]) / (k + 1))
    return values[1:order]


def _jacobi(degree: int, alpha: int, x: Any) -> list[Any]:
    """Return the Jacobi polynomials P^(alpha, 0) of degree 0 to `degree` at x."""
    values = [1 + 0 * x, (alpha + (alpha + 2) * x) / 2]
    for k in range(2, degree + 1):
        c = 2 * k + alpha
        recent = (c - 1) * (c * (c - 2) * x + alpha**2) * values[-1]
        older = 2 * (k + alpha - 1) * (k - 1) * c * values[-2]
        values.append((recent - older) / (2 * k * (k + alpha) * (c - 2)))
    return values[: degree + 1]


class ElementTriHierarchical(ElementH1):
    """The scikit-fem element. The mesh's sorted connectivity makes facet functions agree."""

    nodal_dofs = 1
    refdom = RefTri
    _last: tuple[Any, Any, Any] = None, None, None

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.facet_dofs = order - 1
        self.interior_dofs = (order - 1) * (order - 2) // 2
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)
        self.doflocs = np.full(((order + 1) * (order + 2) // 2, 2), np.nan)
        self.doflocs[:3] = RefTri.p.T

    def lbasis(self, X: Reals, i: int) -> tuple[Reals, Reals]:
        # scikit-fem asks for one function after another, and the recurrences give all at once.
        points, values, gradients = self._last
        if i == 0 or not np.array_equal(X, points):
            values, gradients = shape_functions(self.maxdeg, *X), shape_gradients(self.maxdeg, *X)
        is_last = i == len(values) - 1
        self._last = (None, None, None) if is_last else (X.copy(), values, gradients)
        return values[i], gradients[:, i]


@dataclass(frozen=True)
class Reference:
    """The tables of one order on the reference triangle; `arrays.py` explains n, q and f."""

    element: ElementTriHierarchical
    points: Reals
    """(3, q + 3f): barycentric quadrature points, first inside and then along each facet."""
    weights: Reals
    """(q,): the quadrature weights inside, which add up to 1/2."""
    facet_weights: Reals
    """(f,): the quadrature weights along one facet, which add up to 1."""
    values: Reals
    """(n, q): the shape functions at the points inside."""
    gradients: Reals
    """(2, n, q): their derivatives by x and by y."""
    facet_values: Reals
    """(3f, n): the shape functions at the points on the facets."""
    stiffness: Reals
    """(7, n·n): the matrices that add up to the stiffness matrix of a straight element.

    Their factors are the entries xx, xy and yy of its metric, and a tip's four more from
    `metric.TIP_TERMS`.
    """
    crowded_weights: Reals
    """(MAX_POWER + 1, q): the weights times the Jacobian of each power's map; see `Mesh.powers`."""
    crowded_facet_weights: Reals
    """(MAX_POWER + 1, 3, f): the same along each facet."""
    on_facet: Flags
    """(3, 3·order): the vertex and facet functions that do not vanish on each facet."""
    top_modes: Reals
    """(2·m, n): takes a field to the coefficients of both its derivatives in m polynomials.

    Those are the members of an orthonormal basis that have the TOP_DEGREES highest degrees.
    """
    degree_sums: Reals
    """(TOP_DEGREES, m): which degree each of those coefficients belongs to, the highest first."""


@cache
def reference(order: int) -> Reference:
    """Return the tables of this order, which are computed only once."""
    count = order + 2 if order < HIGH_ORDER else order + 1
    nodes, line_weights = np.polynomial.legendre.leggauss(count)
    nodes, line_weights = (nodes + 1) / 2, line_weights / 2
    # The square Gauss rule is collapsed at vertex 0, where sorting puts a corner of the section.
    radius, turn = (grid.ravel() for grid in np.meshgrid(nodes, nodes, indexing="ij"))
    weights = np.outer(line_weights * nodes, line_weights).ravel()
    x, y = radius * (1 - turn), radius * turn
    unit = np.eye(3)
    facet_points = np.hstack(
        [np.outer(unit[a], 1 - nodes) + np.outer(unit[b], nodes) for a, b in FACETS]
    )
    values, gradients = shape_functions(order, x, y), shape_gradients(order, x, y)
    dx, dy = gradients
    mixed = (dx * weights) @ dy.T
    outward, sideways = (1 - turn) * dx + turn * dy, dy - dx
    stiffness = np.array(
        [
            (dx * weights) @ dx.T,
            mixed + mixed.T,
            (dy * weights) @ dy.T,
            (outward * weights) @ outward.T,
            *((sideways * weights * factor) @ sideways.T for factor in (1, 2 * turn, turn**2)),
        ]
    )
    powers = np.arange(MAX_POWER + 1)[:, None]
    along_spoke = powers * nodes ** (powers - 1) * line_weights
    on_facet = np.zeros((3, 3 * order), bool)
    for facet, ends in enumerate(FACETS):
        first = 3 + facet * (order - 1)
        on_facet[facet, [*ends, *range(first, first + order - 1)]] = True
    orthonormal, degrees = _orthonormal_basis(order, values, weights)
    top = (degrees < order) & (degrees >= order - TOP_DEGREES)
    return Reference(
        element=ElementTriHierarchical(order),
        points=np.hstack([[1 - x - y, x, y], facet_points]),
        weights=weights,
        facet_weights=line_weights,
        values=values,
        gradients=gradients,
        facet_values=np.ascontiguousarray(
            shape_functions(order, facet_points[1], facet_points[2]).T
        ),
        stiffness=stiffness.reshape(7, -1),
        crowded_weights=powers * radius ** (2 * powers - 2) * weights,
        crowded_facet_weights=np.stack(
            np.broadcast_arrays(along_spoke, line_weights, along_spoke), axis=1
        ),
        on_facet=on_facet,
        top_modes=(orthonormal[:, top].T @ (gradients * weights).mT).reshape(-1, len(values)),
        degree_sums=(degrees[top] == order - 1 - np.arange(TOP_DEGREES)[:, None]).astype(float),
    )


def _orthonormal_basis(order: int, values: Reals, weights: Reals) -> tuple[Reals, Any]:
    """Return the values (q, n) of orthonormal polynomials sorted by degree, and their degrees."""
    interior = [i + 1 + j for i in range(2, order) for j in range(order - i)]
    degrees = np.array([0, 1, 1, *list(range(2, order + 1)) * 3, *interior])
    ranking = np.argsort(degrees, kind="stable")
    ranked = values[ranking]
    ranked[0] = 1
    root = np.sqrt(weights)[:, None]
    return np.linalg.qr(ranked.T * root)[0] / root, degrees[ranking]
