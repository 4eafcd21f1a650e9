"""A shape derivative as forces at points on the walls: under any motion V it is Σ force·V(point).

The formula of `shape_derivatives.py` is linear in the motion of the mesh. It is evaluated for each
shape function of that motion, which gives a force on each unknown. The inner vertices are then made
to follow the walls, and pass their forces on to them.

Vectors are complex numbers, so a·b is the real part of conj(a)·b.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from ductwise.fem.arrays import Complexes, Indices, Reals, scatter
from ductwise.fem.duct import Duct
from ductwise.fem.elements.hierarchical import reference, shape_gradients
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.mesh import crowd_tangents
from ductwise.fem.problems.shape_derivatives import ShapeDerivative
from ductwise.fem.problems.wall_sampling import (
    FACET_STEPS,
    FACET_VERTICES,
    TermSampler,
    WallFacets,
    WallPoints,
    facet_rule,
)
from ductwise.geometry.curves import cross

# Up to this many vertices a dense solve is quicker than a sparse one.
_MOST_DENSE_VERTICES = 120
# A corner that turns by less, in radians, is taken for part of a curve that was drawn in facets.
_FACETED_TURN = 0.35
# The curvature is a central difference over twice this step in a curve's parameter.
_CURVATURE_STEP = 1e-6


class _MotionBasis(NamedTuple):
    """The derivatives of the shape functions by which an element's vertices and facets move."""

    gradients: Complexes
    """(2, q, rim): by the reference coordinates, at the quadrature points."""
    slopes: Reals
    """(3, count, rim): along each facet, at its Gauss points."""


@cache
def _motion_basis(order: int, count: int, power: int) -> _MotionBasis:
    """Return the motions of an element whose map has this power, which is 1 except in a tip.

    In a tip they are those of the plain triangle, so that a straight wall stays straight.
    """
    ref, rim = reference(order), 3 * order
    points = np.hstack([ref.points[:, : len(ref.weights)], facet_rule(order, count).points])
    x, y = points[1:] * (points[1] + points[2]) ** (power - 1)
    gradients: Any = shape_gradients(order, x, y)[:, :rim].copy()
    crowd_tangents(gradients, points, np.full(rim, power))
    on_facets = gradients[..., -3 * count :].reshape(2, rim, 3, count)
    slopes = np.einsum("fd,dnfq->fqn", FACET_STEPS, on_facets)
    return _MotionBasis(gradients[..., : -3 * count].mT.astype(complex), slopes)


@cache
def _facet_fit(order: int, count: int) -> Any:
    """Return the matrix, (order − 1, count), that fits a facet's functions at its Gauss points."""
    on_first_facet = facet_rule(order, count).values[3 : order + 2, :count]
    return np.linalg.pinv(on_first_facet.T)


def wall_forces(duct: Duct, space: Space, derivatives: Sequence[ShapeDerivative]) -> WallPoints:
    """Return each derivative's forces at the walls' vertices and the curved walls' Gauss points."""
    order, count = space.order, space.order + 2
    facets = WallFacets(duct, space)
    forces = _element_forces(space, facets, derivatives, count)

    vertices = space.dofs[:, :3]
    at_vertices = np.zeros((len(derivatives), int(vertices.max()) + 1), complex)
    np.add.at(at_vertices.T, vertices, np.moveaxis(forces[:, :, :3], 0, -1))
    ends = vertices[facets.ends]
    on_wall, first_seen = np.unique(ends, return_index=True)
    if duct.wetted is not None:
        _cancel_across_mirrors(duct, space, at_vertices, on_wall)
    _pass_to_walls(space, at_vertices, on_wall)

    # A straight wall stays straight. The motion of a curved one is fitted at its Gauss points,
    # after the linear motion between its ends has been taken off.
    curved, nodes = facets.curved, facet_rule(order, count).nodes
    facet_unknowns = 3 + (order - 1) * facets.sides[curved, None] + np.arange(order - 1)
    at_nodes = forces[:, facets.elements[curved, None], facet_unknowns] @ _facet_fit(order, count)
    linear_part = at_nodes @ np.array([1 - nodes, nodes]).T
    np.subtract.at(at_vertices.T, ends[curved], np.moveaxis(linear_part, 0, -1))
    return WallPoints.sorted(
        np.concatenate([facets.edges[first_seen // 2], facets.edges[curved].repeat(count)]),
        np.concatenate([facets.t.ravel()[first_seen], facets.t_at(nodes)[curved].ravel()]),
        np.hstack([at_vertices[:, on_wall], at_nodes.reshape(len(derivatives), -1)]),
    )


def _element_forces(
    space: Space, facets: WallFacets, derivatives: Sequence[ShapeDerivative], count: int
) -> Complexes:
    """Return the force on each motion of each element, (derivatives, E, rim).

    `count` is the number of Gauss points on a facet.
    """
    ref, mesh, order = space.reference, space.mesh, space.order
    rule = facet_rule(order, count)
    inside = len(ref.weights)
    tangents = mesh.spans.T[:, :, None]
    if mesh.curved.size or mesh.powers is not None:
        tangents = mesh.frames(np.hstack([ref.points[:, :inside], rule.points]))[1:]
    powers = np.ones(space.element_count, int) if mesh.powers is None else mesh.powers
    bases = [_motion_basis(order, count, power) for power in range(1, powers.max() + 1)]
    groups = [(powers == power, basis.gradients) for power, basis in enumerate(bases, 1)]
    groups = [(elements, gradients) for elements, gradients in groups if elements.any()]

    # These are the integrals over the elements.
    sampler = TermSampler(slice(None), ref.values, ref.gradients, tangents[..., :inside])
    grad_x, grad_y = sampler.grad_x * space.weights, sampler.grad_y * space.weights
    conjugate_x, conjugate_y = grad_x.conj(), grad_y.conj()
    forces = np.empty((len(derivatives), space.element_count, 3 * order), complex)
    for row, derivative in enumerate(derivatives):
        f = sampler.sum(derivative.volume)
        stress = sampler.stress(derivative)
        along_x = f * grad_x - stress * conjugate_x
        along_y = f * grad_y - stress * conjugate_y
        for elements, (by_x, by_y) in groups:
            forces[row, elements] = along_x[elements] @ by_x + along_y[elements] @ by_y

    # Along the walls, the tension pulls in the wall's direction on each motion that stretches it.
    facet_count = len(facets.elements)
    on_sides = tangents[:, facets.elements, -3 * count :]
    on_sides = np.broadcast_to(on_sides, (2, facet_count, 3 * count))
    sampler = TermSampler(facets.elements, rule.values, ref.gradients, on_sides)
    dx, dy = on_sides.reshape(2, -1, 3, count)[:, np.arange(facet_count), facets.sides]
    direction = dx * FACET_STEPS[facets.sides, :1] + dy * FACET_STEPS[facets.sides, 1:]
    tension = np.array([facets.tension(sampler, derivative, count) for derivative in derivatives])
    slopes = np.array([basis.slopes for basis in bases])[powers[facets.elements] - 1, facets.sides]
    pulls = (tension * (rule.weights * direction / abs(direction))).transpose(1, 0, 2) @ slopes
    np.add.at(forces.swapaxes(0, 1), facets.elements, pulls)
    return forces


def _cancel_across_mirrors(duct: Duct, space: Space, forces: Complexes, on_wall: Indices) -> None:
    """Keep, in place, only the part along a mirror line of the forces on its inner vertices.

    The vertex's image pushes back across the line. Where two lines meet, nothing is left.
    """
    line_of_edge, reflections = duct.mirror_lines()
    on_line = np.zeros((len(reflections), forces.shape[1]), bool)
    for line, reflection in enumerate(reflections):
        elements, sides = np.nonzero(space.facets_on(line_of_edge == line))
        on_line[line, space.dofs[elements[:, None], FACET_VERTICES[sides]]] = True
        on_line[line, on_wall] = False
        forces[:, on_line[line]] = (forces + reflection * forces.conj())[:, on_line[line]] / 2
    forces[:, on_line.sum(axis=0) > 1] = 0


def _pass_to_walls(space: Space, forces: Complexes, on_wall: Indices) -> None:
    """Let the inner vertices follow the walls as if joined by springs, and pass on their forces.

    `forces` is (derivatives, vertices), and is changed in place. The springs are the Laplacian of
    linear elements, each divided by its area. So small elements are stiff, and the layers at a
    corner move with it undistorted.
    """
    size = forces.shape[1]
    inner = np.flatnonzero(np.bincount(on_wall, minlength=size) == 0)
    if not inner.size:
        return
    dx, dy = space.mesh.spans.T
    gradients = np.array([dy - dx, -dy, dx]).T / cross(dx, dy)[:, None]
    entries = (gradients[:, :, None].conj() * gradients[:, None]).real
    rows, columns = np.broadcast_arrays(space.dofs[:, :3, None], space.dofs[:, None, :3])
    # The stiffnesses span many orders of magnitude, so the matrix is scaled to a unit diagonal.
    scale = 1 / np.sqrt(scatter(space.dofs[:, :3], abs(gradients) ** 2))
    entries *= scale[rows] * scale[columns]
    loads = (forces[:, inner] * scale[inner]).T.copy().view(float)
    springs: Any
    if size <= _MOST_DENSE_VERTICES:
        springs = scatter(rows * size + columns, entries, size**2).reshape(size, size)[:, inner]
        displacements = np.linalg.solve(springs[inner], loads)
    else:
        springs = coo_array((entries.ravel(), (rows.ravel(), columns.ravel()))).tocsc()[:, inner]
        displacements = splu(springs[inner].tocsc()).solve(loads)
    forces -= np.ascontiguousarray(springs @ displacements).view(complex).T / scale


def wall_pressures(
    duct: Duct, space: Space, derivatives: Sequence[ShapeDerivative], count: int
) -> WallPoints:
    """Return, for drawing, each number's relative change per area that a bulge in the wall adds.

    This is Hadamard's form of the derivative, at `count` points of each wall facet. With τ the
    wall's unit tangent and κ its curvature:

        f + Re(stress·conj(τ)²) + κ·g

    It leaves out what happens at the corners. The mesh must have no tips.
    """
    rule = facet_rule(space.order, count)
    facets = WallFacets(duct, space)
    gradients = shape_gradients(space.order, rule.points[1], rule.points[2])
    tangents = space.mesh.frames(rule.points)[1:, facets.elements]
    sampler = TermSampler(facets.elements, rule.values, gradients, tangents)
    t = facets.t_at(rule.nodes)
    direction, curvature = _tangent_and_curvature(duct, facets.edges, t)
    pressures = []
    for derivative in derivatives:
        f = facets.on_own_side(sampler.sum(derivative.volume), count)
        stress = facets.on_own_side(sampler.stress(derivative), count)
        tension = facets.tension(sampler, derivative, count)
        pressures.append(f + (stress * direction.conj() ** 2).real + curvature * tension)
    values = np.reshape(pressures, (-1, t.size))
    return WallPoints.sorted(facets.edges.repeat(count), t.ravel(), values)


def _tangent_and_curvature(duct: Duct, edges: Indices, t: Reals) -> tuple[Complexes, Reals]:
    """Return the wall's unit tangent and its curvature at the parameters t, (facets, points).

    The turn of a mild corner is spread over the two edges that meet there.
    """
    direction = np.empty(t.shape, complex)
    curvature = np.empty(t.shape)
    order = edges.argsort()
    facets_of_edges = iter(np.split(order, np.flatnonzero(np.diff(edges[order])) + 1))
    for loop in duct.section.loops:
        curves = [edge.curve for edge in loop]
        leaving, arriving = (np.array([c.velocity(end) for c in curves]) for end in (0.0, 1.0))
        turns = np.angle(leaving / np.roll(arriving, 1))
        turns[abs(turns) >= _FACETED_TURN] = 0
        for curve, turn in zip(curves, (turns + np.roll(turns, -1)) / 2, strict=True):
            rows = next(facets_of_edges)
            before = np.maximum(t[rows] - _CURVATURE_STEP, 0)
            after = np.minimum(t[rows] + _CURVATURE_STEP, 1)
            velocity = curve.velocity(t[rows])
            turn_rate = np.angle(curve.velocity(after) / curve.velocity(before)) / (after - before)
            direction[rows] = velocity / abs(velocity)
            curvature[rows] = turn_rate / abs(velocity) + turn / curve.moments.length
    return direction, curvature
