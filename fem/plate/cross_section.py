"""The finite elements across one cell: its fluid, its heated solid, and any inserts.

Fields and loads are global vectors. The fluid's unknowns come first, in the order of its
`Transport`. The solids share those on the walls, unless the temperature jumps there.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from ductwise.fem.arrays import Flags, Indices, Reals, scatter
from ductwise.fem.elements.hierarchical import FACETS, shape_functions
from ductwise.fem.elements.line import LineSpace, line_reference
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.cell import FLUID_REGION, HEATED_SOLID_REGION, CellMesh
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.layout import Face, Span
from ductwise.fem.problems.transport import Transport, TransportCoefficients
from ductwise.geometry.cells import HEATED, TOP, WETTED, Cell

WALL_OF_FACE: dict[Face, str] = {"bottom": HEATED, "top": TOP}


class Conduction(NamedTuple):
    """The matrices of one region, for a conductivity of 1."""

    across: csr_array
    """∫ ∇T·∇v."""
    along: csr_array
    """∫ T·v, which multiplies the derivatives along the channel."""


class WallTrace(NamedTuple):
    """A field's values along one straight outer wall."""

    line: LineSpace
    restriction: csr_array
    """(line's nodes, unknowns): takes a field to its values at those nodes."""


class CrossSection:
    """The matrices and loads of one cell at one order, none of which depends on the flow rate."""

    def __init__(self, cell: Cell, regions: CellMesh, order: int, coolant: Coolant) -> None:
        self._cell = cell
        self._regions = regions
        self.space = space = Space(regions.mesh, order)
        is_fluid = regions.region == FLUID_REGION
        self._is_solid = regions.region == HEATED_SOLID_REGION
        self.fluid = Transport(Space(regions.mesh.part(is_fluid), order), diameter=1.0)
        self._fluid_numbers = np.full(space.size, -1)
        self._fluid_numbers[space.dofs[is_fluid]] = self.fluid.dofs
        self._dofs = self._numbering(is_fluid, shares_walls=not coolant.jump_length)
        self.size = int(self._dofs.max()) + 1
        self.one = np.zeros(self.size)
        """The field that is 1 everywhere."""
        self.one[self._dofs] = space.one

        self.solid = self._conduction(self._is_solid)
        self.inserts = self._conduction(regions.region > HEATED_SOLID_REGION)
        self.fluid_along = self.fluid_matrix(
            self.fluid.matrix(TransportCoefficients(1.0, 0.0, 0.0))
        )
        self.temperature_jump = self._jump_matrix(is_fluid, coolant.jump_length)
        """∮ (T_solid − T_fluid)·(v_solid − v_fluid)/ℓ_j; empty if there is no jump."""
        self.velocity = self._developed_velocity(coolant.slip_length)
        """(fluid's E, q): the developed velocity, scaled so that its integral is 1."""

        self._wetted = self._solid_facets(WETTED)
        self.wall_mass = self._wall_matrix(self._wetted)
        """∮ T·v over the wetted wall of the heated solid."""
        self.wetted_perimeter = float(self.one @ self.wall_mass @ self.one)
        # The product of a field with each of these loads is a mean temperature.
        self.wall_load = self._unit_load(space.wall_load(self._wetted))
        self.face_load = self._unit_load(space.wall_load(self._solid_facets(HEATED)))
        self.solid_load = self._unit_load(space.load(space.weights * self._is_solid[:, None]))
        self.bulk_load = np.append(
            self.fluid.load(self.velocity), np.zeros(self.size - self.fluid.size)
        )
        self._traces: dict[str, WallTrace] = {}

    def _numbering(self, is_fluid: Flags, shares_walls: bool) -> Indices:
        """Return the place in a vector of each element's unknowns, (E, n)."""
        dofs = self.space.dofs
        numbers = self._fluid_numbers.copy() if shares_walls else np.full(self.space.size, -1)
        in_solids = np.unique(dofs[~is_fluid])
        new = in_solids[numbers[in_solids] < 0]
        numbers[new] = self.fluid.size + np.arange(len(new))
        return np.where(is_fluid[:, None], self._fluid_numbers[dofs], numbers[dofs])

    def _assembled(self, matrices: Reals, rows: Indices, columns: Indices) -> csr_array:
        places = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
        entries = matrices.ravel(), (places[0].ravel(), places[1].ravel())
        return coo_array(entries, shape=(self.size, self.size)).tocsr()

    def _conduction(self, region: Flags) -> Conduction:
        elements = np.flatnonzero(region)
        if not elements.size:
            return Conduction(csr_array((self.size, self.size)), csr_array((self.size, self.size)))
        dofs = self._dofs[elements]
        return Conduction(
            across=self._assembled(self.space.stiffness(elements), dofs, dofs),
            along=self._assembled(self.space.mass(self.space.weights[elements]), dofs, dofs),
        )

    def fluid_matrix(self, entries: Reals) -> csr_array:
        """Return a symmetric matrix of the fluid, with rows and columns for the whole cell."""
        pattern = self.fluid.sparse(entries)
        row_starts = np.pad(pattern.indptr, (0, self.size - self.fluid.size), "edge")
        return csr_array((entries, pattern.indices, row_starts), shape=(self.size, self.size))

    def _solid_facets(self, wall: str) -> Flags:
        return self.space.facets_on(self._regions.edges_named(wall)) & self._is_solid[:, None]

    def _wall_matrix(self, facets: Flags) -> csr_array:
        elements, matrices = self.space.wall_mass(facets)
        dofs = self._dofs[elements, : matrices.shape[1]]
        return self._assembled(matrices, dofs, dofs)

    def _jump_matrix(self, is_fluid: Flags, jump_length: float) -> csr_array:
        if not jump_length:
            return csr_array((self.size, self.size))
        facets = self.space.mesh.facets
        touches_fluid = np.isin(facets, facets[is_fluid]) & ~is_fluid[:, None]
        elements, matrices = self.space.wall_mass(touches_fluid)
        rim = matrices.shape[1]
        # An unknown off the wall has no twin in the fluid, and only zeros in the matrices.
        twins = np.maximum(self._fluid_numbers[self.space.dofs[elements, :rim]], 0)
        both = np.hstack([self._dofs[elements, :rim], twins])
        differences = np.block([[matrices, -matrices], [-matrices, matrices]])
        return self._assembled(differences / jump_length, both, both)

    def _developed_velocity(self, slip_length: float) -> Reals:
        fluid = self.fluid
        walls = fluid.wall_condition(fluid.space.facets_on(), slip_length)
        laplacian = fluid.matrix(TransportCoefficients(0.0, 1.0, 0.0))
        field = fluid.solver(laplacian, walls)(fluid.uniform_load)
        return fluid.values(field) / (fluid.uniform_load @ field)

    def _unit_load(self, by_element: Reals) -> Reals:
        load = scatter(self._dofs, by_element, self.size)
        return load / (load @ self.one)

    def trace(self, wall: str) -> WallTrace:
        """Return the trace on one of a flat cell's four outer walls."""
        if wall not in self._traces:
            self._traces[wall] = self._make_trace(wall)
        return self._traces[wall]

    def _make_trace(self, wall: str) -> WallTrace:
        box, order = self._cell.box, self.space.order
        assert box, "only a flat cell has straight outer walls"
        elements, facets = np.nonzero(self._solid_facets(wall))
        corners = np.array(FACETS)[facets]
        ends = box.distance_along(wall, self.space.mesh.vertices[elements[:, None], corners])
        # The facets are put in order, and each is turned to run the same way as the wall.
        corners = np.take_along_axis(corners, ends.argsort(axis=1), axis=1)
        ranking = ends.min(axis=1).argsort()
        elements, corners = elements[ranking], corners[ranking]
        line = LineSpace(np.append(ends.min(axis=1)[ranking], ends.max()), order)

        shapes = _shapes_along_facets(order, corners, line_reference(order).nodes)
        # Two facets share each inner vertex, so each gives half of its value.
        shapes = shapes / np.bincount(line.numbers.ravel())[line.numbers, None]
        rows, columns = np.broadcast_arrays(line.numbers[:, :, None], self._dofs[elements, None, :])
        entries = shapes.ravel(), (rows.ravel(), columns.ravel())
        return WallTrace(line, coo_array(entries, shape=(line.size, self.size)).tocsr())

    def heating_load(self, face: Face, span: Span) -> Reals:
        """Return the load of one unit of heat, spread evenly over this span of a face.

        A tube is always heated all round, or throughout.
        """
        if self._cell.box is None:
            return self.solid_load if self._cell.volume_heated else self.face_load
        line, restriction = self.trace(WALL_OF_FACE[face])
        return np.asarray(line.mean_weights(*span) @ restriction)

    @cached_property
    def solid_points(self) -> csr_array:
        """The matrix that takes a field to its values at points throughout the heated solid."""
        return self._on_facets(np.repeat(self._is_solid[:, None], 3, axis=1))

    @cached_property
    def wall_points(self) -> csr_array:
        """The same for points along the solid's wetted wall."""
        return self._on_facets(self._wetted)

    def _on_facets(self, facets: Flags) -> csr_array:
        """Return the matrix for the ends of these facets, and a few points between them."""
        order = self.space.order
        steps = np.linspace(0, 1, 2 * order - 1)
        # Interior shape functions vanish on the facets.
        rim = 3 * order
        elements, sides = np.nonzero(facets)
        shapes = _shapes_along_facets(order, np.array(FACETS), steps)[sides, :, :rim]
        columns = np.broadcast_to(self._dofs[elements, None, :rim], shapes.shape)
        count = shapes.size // rim
        entries = shapes.ravel(), columns.ravel(), rim * np.arange(count + 1)
        return csr_array(entries, shape=(count, self.size))


def _shapes_along_facets(order: int, corners: Indices, fractions: Reals) -> Reals:
    """Return the shape functions along facets of the reference triangle, (facets, points, shapes).

    Each row of `corners` has a facet's two vertices. The points lie at `fractions` of the way from
    the first to the second.
    """
    # A vertex's barycentric coordinates are a row of the identity, and the last two are x and y.
    first, last = np.eye(3)[corners.T, :, None]
    _, x, y = (first * (1 - fractions) + last * fractions).transpose(1, 0, 2)
    return np.asarray(shape_functions(order, x, y).transpose(1, 2, 0))
