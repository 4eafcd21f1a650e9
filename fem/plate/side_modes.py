"""The shapes in which heat crosses the side between two cells.

Between fins it keeps to the base, and in a plate it bends round the bores. So the few shapes that
matter are picked from all polynomials on the facets of the side, as those that carry the heat of
the cell's own loads. Two cells are joined by equal means of their temperatures under each shape.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.basis import WeightedLoads, balanced, extended, orthonormalised
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.shifted import ShiftedProblem
from ductwise.geometry.cells import LEFT, RIGHT

# A flux that the mesh cannot feel would seem to cost nothing. Each polynomial is therefore given
# at least this energy, as a multiple of (its flux times its facet's length)²/k.
LEAST_ENERGY = 1e-3


@dataclass(frozen=True)
class SideModes:
    """Heat fluxes against the height z, as Legendre series on the facets of the left side."""

    facets: LineSpace
    coefficients: Reals
    """(facets·order, modes)."""
    in_floor: int = 0
    """The first so many modes vanish above the channels' floor."""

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


def fit_side_modes(
    section: CrossSection,
    problems: Sequence[ShiftedProblem],
    face_loads: WeightedLoads,
    floor: float | None,
    solid_conductivity: float,
    tolerance: float,
) -> SideModes:
    """Pick the modes for these rates. Given the `floor` of low margins, the first lie below it."""
    facets = section.trace(LEFT).line
    order = facets.order
    polynomials = SideModes(facets, np.eye(order * len(facets.widths)))
    least_energy = LEAST_ENERGY * np.repeat(facets.widths, order) ** 2 / solid_conductivity
    joints = [
        _joint(section, problem, polynomials, face_loads, least_energy) for problem in problems
    ]

    modes = np.zeros((polynomials.count, 0))
    if floor is not None:
        is_low = np.repeat(facets.edges[:-1] + facets.widths / 2 < floor, order)
        modes = _with_fluxes(modes, joints, np.flatnonzero(is_low), tolerance)
    in_floor = modes.shape[1]
    modes = _with_fluxes(modes, joints, np.arange(polynomials.count), tolerance)
    return SideModes(facets, orthonormalised(modes, joints[0].resistance), in_floor)


@dataclass(frozen=True)
class _Joint:
    """Two neighbouring cells at one rate, in terms of the polynomials on the side between them."""

    resistance: Reals
    """The difference of their temperatures that each flux from one to the other causes."""
    mismatches: Reals
    """(polynomials, loads): the differences that the loads cause while no heat crosses."""


def _joint(
    section: CrossSection,
    problem: ShiftedProblem,
    polynomials: SideModes,
    face_loads: WeightedLoads,
    least_energy: Reals,
) -> _Joint:
    left, right = (balanced(section, loads) for loads in polynomials.cell_loads(section))
    from_left, from_right = problem.solve(left), problem.solve(right)
    resistance = left.T @ from_left + right.T @ from_right + np.diag(least_energy)

    # One cell may simply be hotter than the other. That flux also arrives at the far sides.
    hotter = polynomials.loads_on(polynomials.facets).sum(axis=0)
    plain_flux = np.linalg.solve(resistance, hotter)
    plain_flux /= np.sqrt(plain_flux @ hotter)
    faces = problem.unit_responses(face_loads.loads) * np.sqrt(face_loads.weights)
    mismatches = [
        resistance @ plain_flux,
        left.T @ from_right @ plain_flux,
        right.T @ from_left @ plain_flux,
        left.T @ faces,
        right.T @ faces,
    ]
    return _Joint(resistance, np.column_stack(mismatches))


def _with_fluxes(
    modes: Reals, joints: Sequence[_Joint], allowed: Indices, tolerance: float
) -> Reals:
    """Extend the modes by the fluxes of the allowed polynomials that remove the mismatches."""
    for joint in joints:
        fluxes = np.zeros_like(joint.mismatches)
        resistance = joint.resistance[np.ix_(allowed, allowed)]
        fluxes[allowed] = np.linalg.solve(resistance, joint.mismatches[allowed])
        modes = orthonormalised(modes, joint.resistance)
        modes = extended(modes, joint.resistance, fluxes, tolerance)
    return modes
