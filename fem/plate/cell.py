"""One cell in three dimensions: a reduced basis across it, and finite elements along it.

With k the conductivity, Ċ = ṁ·cp, the weight w = 1 − γ of the laminar stream, and T_b the bulk
temperature under the developed velocity, the weak form across the cell is the sum of

    Solid              ∫ k·∇T·∇v
    Laminar stream     w·∫ k·∇T·∇v + Ċ_laminar·∫ (u·∂T/∂x + ∇φ·∇T)·v
    Turbulent stream   γ·∮ h·(T − T_b)·(v − v_b) + Ċ_turbulent·v_b·∂T_b/∂x

∇ includes ∂/∂x in the conduction terms. Inserts count as part of the laminar stream.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.axial import AxialTerm, element_matrices, solve_along
from ductwise.fem.plate.coolant import Coolant, CoolantStage
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.flow_modes import FlowModes
from ductwise.fem.plate.side_modes import SideModes


def _blind_to_uniform(matrix: Reals) -> Reals:
    """Remove the round-off from a reduced matrix that a uniform temperature does not feel.

    In a long channel it would else act as a leak of heat.
    """
    matrix[0] = matrix[:, 0] = 0
    return matrix


class ReducedSection:
    """A cross-section's matrices on a reduced basis, whose first field is uniform."""

    def __init__(self, section: CrossSection, basis: Reals, sides: SideModes | None) -> None:
        self.section = section
        self.basis = basis
        """(unknowns, fields)."""
        self.sides = sides
        self.side_loads = np.zeros((2, basis.shape[1], 0))
        """(2, fields, modes): the loads of a flux toward +y, on the left and on the right."""
        if sides:
            left, right = sides.cell_loads(section)
            self.side_loads = np.array([basis.T @ left, -basis.T @ right])
        self.uniform = np.zeros(basis.shape[1])
        """The amplitudes of a temperature of 1 everywhere."""
        self.uniform[0] = 1 / (section.wall_load @ basis[:, 0])
        self.bulk = section.bulk_load @ basis
        self.wall = section.wall_load @ basis
        self.solid_across = _blind_to_uniform(self._projected(section.solid.across))
        self.solid_along = self._projected(section.solid.along)
        self.inserts_across = _blind_to_uniform(self._projected(section.inserts.across))
        self.inserts_along = self._projected(section.inserts.along)
        self.fluid_along = self._projected(section.fluid_along)
        self.temperature_jump = _blind_to_uniform(self._projected(section.temperature_jump))
        less_bulk = basis - np.outer(section.one, self.bulk)
        self.film = _blind_to_uniform(less_bulk.T @ (section.wall_mass @ less_bulk))

    def _projected(self, matrix: csr_array) -> Reals:
        return np.asarray(self.basis.T @ (matrix @ self.basis))

    @cached_property
    def solid_points(self) -> Reals:
        return np.asarray(self.section.solid_points @ self.basis)

    @cached_property
    def wall_points(self) -> Reals:
        return np.asarray(self.section.wall_points @ self.basis)


class ReducedFlow:
    """The matrices of `FlowModes` on the same basis."""

    def __init__(self, reduced: ReducedSection, modes: FlowModes) -> None:
        self.modes = modes
        fluid = reduced.section.fluid
        basis = reduced.basis[: fluid.size]

        def projected(entries: Reals) -> Reals:
            return np.asarray(basis.T @ (fluid.sparse(entries) @ basis))

        self.convection = np.array([projected(entries) for entries in modes.convection])
        self.cross_flow = [projected(entries) for entries in modes.cross_flow]
        self.conduction = [_blind_to_uniform(projected(entries)) for entries in modes.conduction]


@dataclass(frozen=True)
class CellProblem:
    """One cell with the coolant of one stage. `grid` runs in the direction of the flow."""

    reduced: ReducedSection
    flow: ReducedFlow
    coolant: Coolant
    stage: CoolantStage
    grid: LineSpace

    @property
    def length(self) -> float:
        return float(self.grid.edges[-1])

    @cached_property
    def _velocity_amplitudes(self) -> Reals:
        """(modes, nodes). As functions on the grid they integrate exactly, which conserves heat."""
        x_plus = self.coolant.marched_x_plus(self.grid.nodes / self.length)
        return self.flow.modes.velocity_amplitudes(x_plus)

    @cached_property
    def bulk(self) -> Reals:
        """(nodes, fields): gives the bulk temperature of both streams at each node."""
        coolant = self.coolant
        laminar = self._velocity_amplitudes.T @ (self.flow.convection @ self.reduced.uniform)
        carried = coolant.laminar_capacity_rate * laminar
        carried += coolant.turbulent_capacity_rate * self.reduced.bulk
        return np.asarray(carried / coolant.capacity_rate)

    def _convection_terms(self) -> list[AxialTerm]:
        """Return the terms of C, with their coefficients at the nodes."""
        coolant, bulk = self.coolant, self.reduced.bulk
        laminar = coolant.laminar_capacity_rate * self._velocity_amplitudes
        turbulent = np.full(self.grid.size, coolant.turbulent_capacity_rate)
        return [
            *map(AxialTerm, self.flow.convection, laminar),
            AxialTerm(np.outer(bulk, bulk), turbulent),
        ]

    def _terms_across(self) -> list[AxialTerm]:
        """Return the terms of K."""
        reduced, coolant, grid = self.reduced, self.coolant, self.grid
        metal, weight = coolant.solid_conductivity, coolant.laminar_weight
        fractions = grid.points / self.length
        conductivity = weight * self.stage.conductivity(fractions)
        uneven = self.flow.modes.conductivity_amplitudes(coolant.marched_x_plus(fractions.ravel()))
        accelerations = grid.slopes_at_points(self._velocity_amplitudes[1:])
        return [
            AxialTerm(reduced.solid_across + weight * reduced.inserts_across, metal),
            AxialTerm(reduced.film, self.stage.film(fractions)),
            AxialTerm(reduced.temperature_jump, conductivity),
            *map(
                AxialTerm, self.flow.conduction, conductivity * uneven.reshape(-1, *fractions.shape)
            ),
            *map(AxialTerm, self.flow.cross_flow, coolant.laminar_capacity_rate * accelerations),
        ]

    def _terms_along(self) -> list[AxialTerm]:
        """Return the terms of M."""
        reduced = self.reduced
        metal, weight = self.coolant.solid_conductivity, self.coolant.laminar_weight
        conductivity = weight * self.stage.conductivity(self.grid.points / self.length)
        return [
            AxialTerm(reduced.solid_along + weight * reduced.inserts_along, metal),
            AxialTerm(reduced.fluid_along, conductivity),
        ]

    def solve(self, loads: Reals) -> Reals:
        """Return T for loads (nodes, fields, cases), under coolant that enters at zero."""
        at_nodes = self._convection_terms()
        convection = [
            AxialTerm(matrix, self.grid.at_points(np.asarray(factor)))
            for matrix, factor in at_nodes
        ]
        elements = element_matrices(
            self.grid, self._terms_across(), convection, self._terms_along()
        )
        fields = loads.shape[1]
        for matrix, factor in at_nodes:
            elements[0, :fields, :fields] += np.asarray(factor)[0] * matrix
        return solve_along(self.grid, elements, loads)
