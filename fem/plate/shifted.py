"""The cross-section's response to heat that grows along the channel as exp(σ·x).

Such responses at a few rates σ span the solution for any heating (rational Krylov vectors).
"""

import numpy as np
from scipy.sparse import csr_array

from ductwise.fem.arrays import Reals
from ductwise.fem.linalg.sparse_lu import REORDERED, factorise
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.flow_modes import FlowModes


class ShiftedProblems:
    """Makes the matrices K + σ·C + σ²·M, of conduction across, convection and conduction along.

    The sign of M is that of a wave, which keeps them positive definite. The turbulent film acts as
    if the bulk were at zero, and the responses to the wall's and the bulk's load make up for that.
    """

    def __init__(
        self, section: CrossSection, flow: FlowModes, coolant: Coolant, length: float
    ) -> None:
        self._section = section
        self._flow = flow
        self._coolant = coolant
        self._length = length
        metal, weight = coolant.solid_conductivity, coolant.laminar_weight
        film = float(coolant.stages[0].film(np.ones(1))[0])
        fluid_across = section.fluid_matrix(flow.conduction[0]) + section.temperature_jump
        self._across = (
            metal * (section.solid.across + weight * section.inserts.across)
            + weight * fluid_across
            + film * section.wall_mass
        )
        self._along = (
            metal * (section.solid.along + weight * section.inserts.along)
            + weight * section.fluid_along
        )

    def at(self, rate: float) -> "ShiftedProblem":
        # The velocity is taken where a disturbance of this rate has had room to grow.
        fraction = np.array([min(1 / (rate * self._length), 1.0)])
        amplitudes = self._flow.velocity_amplitudes(self._coolant.marched_x_plus(fraction))[:, 0]
        convection = rate * self._coolant.laminar_capacity_rate * amplitudes @ self._flow.convection
        axial = self._section.fluid_matrix(convection) + rate**2 * self._along
        return ShiftedProblem(rate, self._across + axial, axial)


class ShiftedProblem:
    """The factorised matrix of one rate, of which `axial` is σ·C + σ²·M. Fields are columns."""

    def __init__(self, rate: float, matrix: csr_array, axial: csr_array) -> None:
        self.rate = rate
        self.matrix = matrix
        self._axial = axial
        self._factors = factorise(matrix.T, REORDERED)

    def solve(self, loads: Reals) -> Reals:
        return np.asarray(self._factors.solve(loads))

    def unit_responses(self, loads: Reals) -> Reals:
        """Return the responses to these loads, each scaled to an energy of 1."""
        fields = self.solve(loads)
        return fields / np.sqrt(np.vecdot(fields.T, loads.T))

    def rate_derivatives(self, fields: Reals) -> Reals:
        """Return roughly how responses change with ln σ, so that they serve other rates too."""
        return self.solve(self._axial @ fields)
