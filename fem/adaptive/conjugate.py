"""The conjugate problem of fluid and solid, at rising orders until two agree.

The error estimate is the largest relative error among the length-averaged bulk, wall and
heated-face temperatures, the mean wall-to-bulk difference, and the three outlet temperatures.
"""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ductwise.fem.adaptive.order_comparison import raise_order
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.mesh.cell import mesh_cell
from ductwise.fem.mesh.wall_layers import first_depth
from ductwise.fem.problems.conjugate import ReducedModel, reduced_model
from ductwise.fem.problems.cooled_solid import Profiles
from ductwise.geometry.cells import Cell
from ductwise.geometry.section import Section

TOLERANCE = 1e-3
# The solid's corners have few layers, so orders gain less here than `raise_order` assumes. Its
# estimate is multiplied by the first of these, and the second is added.
SAFETY_FACTOR, UNSEEN_ERROR = 3.0, 2e-4
# The mesh resolves the thermal boundary layer this many times nearer to the inlet than the outlet
# is, but no nearer than this x*.
MESH_HEAD_START, NEAREST_RESOLVED = 100, 1e-8

TemperatureT = TypeVar("TemperatureT")


class SectionTemperatures(NamedTuple, Generic[TemperatureT]):
    """The bulk temperature, and the mean temperatures of the wetted wall and the heated face."""

    bulk: TemperatureT
    wall: TemperatureT
    heated: TemperatureT


@dataclass(frozen=True)
class ConjugateSolution:
    """Temperatures as rises above the inlet, in units of (heat per length)/k of the fluid."""

    space: Space
    error: float
    """The estimated relative error."""
    _reduced: ReducedModel

    @property
    def means(self) -> SectionTemperatures[float]:
        """The averages over the length."""
        return SectionTemperatures(*(self._reduced.averages @ self._reduced.modes.mean()).tolist())

    def profiles(self, fractions: ArrayLike) -> Profiles:
        """Return the temperatures and the heat flow into the fluid at fractions of the length."""
        reduced = self._reduced
        x = np.asarray(fractions, float) * reduced.modes.length
        coefficients = reduced.modes.temperatures(x)
        bulk, wall, heated = reduced.averages @ coefficients
        peak, wall_peak = (
            np.array([(points @ column).max() for column in coefficients.T])
            for points in (reduced.solid_points, reduced.wall_points)
        )
        # The fluid gets the heat that is put in, plus what the solid conducts to that place.
        heat_flow = 1 + reduced.solid_conduction @ reduced.modes.second_derivatives(x)
        return Profiles(bulk, wall, heated, peak, wall_peak, heat_flow)


def solve_conjugate(
    section: Section, cell: Cell, conductivity_ratio: float, peclet: float, length: float
) -> ConjugateSolution:
    """Solve a channel and the solid round it, under a developed velocity.

    `conductivity_ratio` is the solid's over the fluid's, `peclet` is Re·Pr, and `length` is L/Dh.
    """
    diameter = Duct.of(section).hydraulic_diameter
    resolved_x_star = max(length / peclet / MESH_HEAD_START, NEAREST_RESOLVED)
    regions = mesh_cell(cell, first_depth(diameter, resolved_x_star))

    def solve(space: Space) -> tuple[ReducedModel, Reals]:
        reduced = reduced_model(
            space,
            regions,
            cell.volume_heated,
            conductivity_ratio,
            peclet / diameter,
            length * diameter,
        )
        bulk, wall, heated = reduced.averages @ reduced.modes.mean()
        outlet = reduced.averages @ reduced.modes.temperatures(np.array([length * diameter]))
        return reduced, np.array([bulk, wall, heated, wall - bulk, *outlet[:, 0]])

    space, reduced, errors = raise_order(regions.mesh, TOLERANCE, solve)
    return ConjugateSolution(space, SAFETY_FACTOR * float(errors.max()) + UNSEEN_ERROR, reduced)
