"""Fields at points, for drawing: on a mesh of small straight triangles, and along the walls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.elements.hierarchical import (
    FACETS,
    shape_functions,
    shape_gradients,
)
from ductwise.fem.elements.space import Space
from ductwise.geometry.curves import cross
from ductwise.geometry.section import Section

# Nearer to a tip's corner than this reference radius, its map magnifies the error of a slope
# without bound, so the slope is held at its last good value.
NEAREST_IN_TIP = 0.1


# Samples on a wall are kept in one complex table with a column for each point. These are its first
# rows. The values of all fields follow, and then their slopes.
_POSITION, _LENGTH, _DISTANCE, _FIRST_VALUE = range(4)


@dataclass(frozen=True)
class SampledFields:
    """A mesh of small straight triangles, with the values of some fields at its points."""

    points: Complexes
    """The points, in the section's normalised coordinates."""
    triangles: Indices
    """(count, 3): the numbers of each triangle's points, anticlockwise."""
    values: Reals
    """(fields, points): the value of each field at each point."""


def sample_fields(space: Space, fields: Sequence[Reals] | Reals, triangles: int) -> SampledFields:
    """Sample fields (E, n) by cutting every element alike, into about `triangles` in all."""
    cuts = int(np.clip(np.sqrt(triangles / space.element_count), 1, 24))
    nodes, pattern = lattice(cuts)
    # A lattice has as many points on each part of an element as that order has unknowns.
    numbers, count = space.mesh.numbering(cuts), space.mesh.unknowns(cuts)
    position, dx, dy = space.mesh.frames(nodes)
    points = np.empty(count, complex)
    points[numbers] = position
    values = np.empty((len(fields), len(points)))
    values[:, numbers] = np.array(fields) @ shape_functions(space.order, nodes[1], nodes[2])
    small = numbers[:, pattern]
    mirrored = cross(dx, dy).sum(axis=1) < 0
    small[mirrored] = small[mirrored, :, ::-1]
    return SampledFields(points, small.reshape(-1, 3), values)


def lattice(cuts: int) -> tuple[Reals, Indices]:
    """Return a lattice of barycentric points, in the order of the unknowns, and its triangles."""
    inner = range(1, cuts)
    steps = [
        (0, 0),
        (cuts, 0),
        (0, cuts),
        *((k, 0) for k in inner),
        *((cuts - k, k) for k in inner),
    ]
    steps += [*((0, k) for k in inner), *((i, j) for i in inner for j in range(1, cuts - i))]
    number = {step: k for k, step in enumerate(steps)}
    pattern = [
        [number[corner] for corner in corners]
        for i, j in steps
        for corners in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
        if all(corner in number for corner in corners)
    ]
    x, y = np.array(steps).T / cuts
    return np.array([1 - x - y, x, y]), np.array(pattern)


@dataclass(frozen=True)
class WallSamples:
    """Gauss points in order round each loop, with the fluid on the left."""

    points: Complexes
    edges: Indices
    """The edge of the section that each point lies on."""
    distances: Reals
    """Each point's distance along the wall from the start of its edge."""
    lengths: Reals
    """The length of wall that each point stands for."""
    values: Reals
    """(fields, points): the value of each field at each point."""
    slopes: Reals
    """(fields, points): the derivative along the normal into the fluid."""


def sample_walls(
    space: Space, fields: Sequence[Reals], meshed: Section, section: Section, count: int
) -> WallSamples:
    """Sample fields (E, n) at `count` points on each wall facet.

    `meshed` is the section that the mesh was made of, in which collinear edges are joined. The
    samples refer to the edges of `section`, in which they are not.
    """
    facets = _sample_wall_facets(space, fields, count)
    tables = []
    edges = []
    offset = 0
    for vertices, joined, loop in zip(
        meshed.outline.loops, meshed.loops, section.loops, strict=True
    ):
        table = _take_loop(facets, vertices[0])
        starts = np.cumsum([0, *(edge.curve.moments.length for edge in loop)])
        # Joining edges may have changed the point at which the loop starts.
        lead = joined[0].curve.start, joined[0].wall
        first = next(k for k, edge in enumerate(loop) if (edge.curve.start, edge.wall) == lead)
        along = (table[_DISTANCE].real + starts[first]) % starts[-1]
        index = starts.searchsorted(along, side="right") - 1
        table[_DISTANCE] = along - starts[index]
        tables.append(table[:, along.argsort()])
        edges.append(offset + index[along.argsort()])
        offset += len(loop)
    table = np.hstack(tables)
    values, slopes = np.split(table[_FIRST_VALUE:].real, 2)
    return WallSamples(
        points=table[_POSITION],
        edges=np.concatenate(edges),
        distances=table[_DISTANCE].real,
        lengths=table[_LENGTH].real,
        values=values,
        slopes=slopes,
    )


def _sample_wall_facets(
    space: Space, fields: Sequence[Reals], count: int
) -> dict[int, tuple[int, Complexes]]:
    """Map the first vertex of each wall facet to its last vertex and its table of samples.

    Facets run with the fluid on their left. Their distances are fractions of their own length.
    """
    nodes, gauss = np.polynomial.legendre.leggauss(count)
    nodes, gauss = (nodes + 1) / 2, gauss / 2
    unit = np.eye(3)
    mesh = space.mesh
    orientation = np.sign(cross(*space.tangents))
    facets = {}
    for facet, (a, b) in enumerate(FACETS):
        elements = np.flatnonzero(mesh.facet_edges[:, facet] >= 0)
        points = np.outer(unit[a], 1 - nodes) + np.outer(unit[b], nodes)
        position, dx, dy = mesh.frames(points)[:, elements]
        coefficients = np.array([field[elements] for field in fields])
        by_x, by_y = coefficients @ shape_gradients(space.order, points[1], points[2])[:, None]
        gradient = -1j * (by_x * dy - by_y * dx) / cross(dx, dy)
        # Facet 2 runs clockwise round the reference triangle, and the others anticlockwise.
        forward = orientation[elements] * (-1 if facet == 2 else 1)
        tangent = (dx, dy - dx, dy)[facet] * forward[:, None]
        values = coefficients @ shape_functions(space.order, points[1], points[2])
        slopes = cross(tangent, gradient) / abs(tangent)
        # A tip's map crowds the points only on the facets that start at its corner, vertex 0.
        powers = 1 if mesh.powers is None or a != 0 else mesh.powers[elements, None]
        trusted = nodes.searchsorted(NEAREST_IN_TIP)
        held = slopes[..., np.maximum(np.arange(count), trusted)]
        slopes = np.where(np.asarray(powers) > 1, held, slopes)
        fractions = np.where(forward[:, None] > 0, nodes**powers, 1 - nodes**powers)
        table = np.array([position, abs(tangent) * gauss, fractions, *values, *slopes])
        ends = mesh.triangles[elements][:, [a, b]].tolist()
        for k, step in enumerate(forward.astype(int).tolist()):
            first, last = ends[k][::step]
            facets[first] = last, table[:, k, ::step]
    return facets


def _take_loop(facets: dict[int, tuple[int, Complexes]], vertex: int) -> Complexes:
    """Remove the facets of one loop, and return their joint table with distances from `vertex`."""
    travelled = 0.0
    tables = []
    while vertex in facets:
        vertex, table = facets.pop(vertex)
        length = table[_LENGTH].sum().real
        table[_DISTANCE] = travelled + length * table[_DISTANCE]
        travelled += length
        tables.append(table)
    return np.hstack(tables)
