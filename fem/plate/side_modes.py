"""The shapes in which heat crosses the side between two cells.

Between fins it keeps to the base, and in a plate it bends round the bores. So the few shapes that
matter are picked from all polynomials on the facets of the side, as those that carry the heat of
the cell's own loads, and of its margins. Two neighbours are joined by equal means of their
temperatures under each shape.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.basis import WeightedLoads, balanced, extended, orthonormalised
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.shifted import ShiftedProblem
from ductwise.geometry.cells import HEATED, LEFT, RIGHT

# A flux that the mesh cannot feel would seem to cost nothing. Each polynomial is therefore given
# at least this energy, as a multiple of flux²/k times the area that its facet acts on.
LEAST_ENERGY = 1e-3
# The modes serve heating that varies across the channels as a wave, whose phase advances by these
# angles from cell to cell. At 0, heat only passes through the row.
WAVE_PHASES = (0.0, 0.1, 0.4, 1.6)
# Mismatches of any shape up to this degree in z count with this energy. That brings them in at the
# higher orders, so that the modes converge also for loads that were not thought of.
ANY_SHAPE_DEGREE = 4
ANY_SHAPE_ENERGY = 3e-4


@dataclass(frozen=True)
class SideModes:
    """Heat fluxes against the height z, as Legendre series on the facets of the left side."""

    facets: LineSpace
    coefficients: Reals
    """(facets·order, modes)."""
    beside_margin: int = 0
    """The first so many modes vanish above the margins, which may be lower than the cells."""

    @property
    def count(self) -> int:
        return self.coefficients.shape[1]

    def loads_on(self, line: LineSpace) -> Reals:
        """Return ∫ mode·v for each shape function v of a line up the side, (line.size, modes)."""
        edges = np.union1d(line.edges, self.facets.edges[self.facets.edges < line.edges[-1]])
        pieces = LineSpace(edges, line.order)
        z = pieces.points.ravel()
        weights = np.outer(pieces.widths, pieces.reference.weights).ravel()
        widths, order = self.facets.widths, self.facets.order
        facet = np.clip(self.facets.edges.searchsorted(z) - 1, 0, len(widths) - 1)
        local = 2 * (z - self.facets.edges[facet]) / widths[facet] - 1
        terms = self.coefficients.reshape(len(widths), order, -1)[facet]
        fluxes = np.vecmat(legendre.legvander(local, order - 1), terms)
        return np.asarray(line.at(np.eye(line.size), z).T @ (weights[:, None] * fluxes))

    def cell_loads(self, section: CrossSection) -> tuple[Reals, Reals]:
        """Return the loads of the modes as they enter on the left, and on the right."""
        left, right = section.trace(LEFT), section.trace(RIGHT)
        return (
            left.restriction.T @ self.loads_on(left.line),
            right.restriction.T @ self.loads_on(right.line),
        )


class MarginSize(NamedTuple):
    width: float
    height: float
    """That of the cell, or of its floor, which is an edge of the side's facets."""


@dataclass(frozen=True)
class _Joint:
    """Two neighbours at one rate, in terms of the polynomials on the side between them."""

    resistance: Reals
    """The difference of their temperatures that each flux from one to the other causes."""
    mismatches: Reals
    """(polynomials, loads): the differences that loads cause while no heat crosses."""


class SideModeFit:
    """Picks the side modes of a cross-section."""

    def __init__(self, section: CrossSection, solid_conductivity: float) -> None:
        self._section = section
        self._conductivity = solid_conductivity
        self._facets = facets = section.trace(LEFT).line
        self._polynomials = SideModes(facets, np.eye(facets.order * len(facets.widths)))
        self._loads = [balanced(section, loads) for loads in self._polynomials.cell_loads(section)]
        lengths = np.repeat(facets.widths, facets.order)
        areas = lengths * np.minimum(lengths, section.trace(HEATED).line.edges[-1])
        self._least_resistance = np.diag(LEAST_ENERGY * areas / solid_conductivity)
        heights = 2 * facets.nodes / facets.edges[-1] - 1
        shapes = legendre.legvander(heights, ANY_SHAPE_DEGREE)
        self._any_shapes = self._polynomials.loads_on(facets).T @ shapes
        """Mismatches, of which the first is that where one neighbour is simply hotter."""

    def modes(
        self,
        problems: Sequence[ShiftedProblem],
        face_loads: WeightedLoads,
        margin: MarginSize | None,
        tolerance: float,
    ) -> SideModes:
        """Return the modes for these rates. Those that a margin touches come first."""
        responses = [[problem.solve(loads) for loads in self._loads] for problem in problems]
        modes = np.zeros((self._polynomials.count, 0))
        if margin:
            middles = self._facets.edges[:-1] + self._facets.widths / 2
            touched = np.flatnonzero(np.repeat(middles < margin.height, self._facets.order))
            for problem, from_sides in zip(problems, responses, strict=True):
                for loads, fields in zip(self._loads, from_sides, strict=True):
                    joint = self._margin_joint(loads.T @ fields, margin, problem.rate, touched)
                    modes = _with_fluxes(modes, joint, touched, tolerance)
        beside_margin = modes.shape[1]
        for problem, (from_left, from_right) in zip(problems, responses, strict=True):
            faces = problem.unit_responses(face_loads.loads) * np.sqrt(face_loads.weights)
            for phase in WAVE_PHASES:
                joint = self._cell_joint(from_left, from_right, faces, phase)
                modes = _with_fluxes(modes, joint, np.arange(len(modes)), tolerance)
        return SideModes(self._facets, modes, beside_margin)

    def _cell_joint(
        self, from_left: Reals, from_right: Reals, faces: Reals, phase: float
    ) -> _Joint:
        """Join a row of cells under a wave of heating, whose phase advances so much in each.

        The responses are one cell's, to the polynomials on either side and to its face loads.
        """
        left, right = self._loads
        across = left.T @ from_right
        resistance = left.T @ from_left + right.T @ from_right + self._least_resistance
        resistance -= math.cos(phase) * (across + across.T)
        any_shapes = _of_unit_energy(self._any_shapes, resistance, slice(None))
        # The difference between two neighbours' heating is this share of the wave.
        step = 2 * math.sin(phase / 2)
        mismatches = [
            any_shapes[:, 0],
            math.sqrt(ANY_SHAPE_ENERGY) * any_shapes[:, 1:],
            step * left.T @ faces,
            step * right.T @ faces,
        ]
        return _Joint(resistance, np.column_stack(mismatches))

    def _margin_joint(
        self, of_cell: Reals, margin: MarginSize, rate: float, touched: Indices
    ) -> _Joint:
        """Join a cell, whose side has the resistance `of_cell`, to a margin.

        Each mode of the margin's height decays outward at μ = √(λ + σ²), and so resists a flux by
        1/(k·μ·tanh(μ·width)). Its uniform mode only makes the margin hotter.
        """
        edges = self._facets.edges
        upward = LineSpace(edges[: abs(edges - margin.height).argmin() + 1], self._facets.order)
        eigenvalues, shapes = upward.eigenmodes
        decay, shapes = np.sqrt(eigenvalues[1:] + rate**2), shapes[:, 1:]
        fluxes = self._polynomials.loads_on(upward).T @ shapes
        of_margin = fluxes / (self._conductivity * decay * np.tanh(decay * margin.width)) @ fluxes.T
        resistance = of_cell + of_margin + self._least_resistance
        heated_from_below = fluxes @ (shapes[0] / decay**2)
        mismatches = np.column_stack([self._any_shapes[:, 0], heated_from_below])
        return _Joint(resistance, _of_unit_energy(mismatches, resistance, touched))


def _of_unit_energy(mismatches: Reals, resistance: Reals, allowed: Indices | slice) -> Reals:
    """Scale each mismatch so that removing it by the allowed polynomials takes an energy of 1."""
    fluxes = np.linalg.solve(resistance[allowed][:, allowed], mismatches[allowed])
    return np.asarray(mismatches / np.sqrt(np.vecdot(fluxes.T, mismatches[allowed].T)))


def _with_fluxes(modes: Reals, joint: _Joint, allowed: Indices, tolerance: float) -> Reals:
    """Extend the modes by the fluxes of the allowed polynomials that remove the mismatches."""
    fluxes = np.zeros_like(joint.mismatches)
    resistance = joint.resistance[np.ix_(allowed, allowed)]
    fluxes[allowed] = np.linalg.solve(resistance, joint.mismatches[allowed])
    return extended(orthonormalised(modes, joint.resistance), joint.resistance, fluxes, tolerance)
