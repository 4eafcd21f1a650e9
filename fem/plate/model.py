"""The discretisations of one plate, order by order, which serve all flows near the first one."""

import math
from typing import NamedTuple

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.basis import WeightedLoads, add_responses, balanced, orthonormalised
from ductwise.fem.plate.cell import ReducedFlow, ReducedSection
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.flow_modes import FlowModes
from ductwise.fem.plate.layout import ROUND_OFF, Face, PlateLayout, Span
from ductwise.fem.plate.meshes import PlateMeshes
from ductwise.fem.plate.shifted import ShiftedProblems
from ductwise.fem.plate.side_modes import MarginSize, SideModeFit, SideModes
from ductwise.geometry.cells import Cell

# At order 3, the reduced basis and the side modes may miss these shares of a response's energy.
BASIS_TOLERANCE = 1e-4
SIDE_TOLERANCE = 1e-3
# Convection is not symmetric, so the basis needs more of the coolant's responses than their energy
# says. They are few, and count this many times.
COOLANT_IMPORTANCE = 40.0
# Each further order divides them by this, so that comparing two orders shows their errors too.
TOLERANCE_GAIN = 10.0
# The basis is made from responses that grow at rates from 1/length up to this over the length of
# the shortest source. Two successive rates differ by at most the second factor.
FASTEST_RATE = 30.0
RATE_RATIO = 31.0
# One channel alone reports Nu, which at a low Pe depends on the first few diameters. It has few
# loads, so it can afford these in place of FASTEST_RATE and BASIS_TOLERANCE.
FASTEST_SINGLE_RATE = 900.0
SINGLE_TOLERANCE = 5e-7
# A model serves flows whose x*, ratio of conductivities and film lie within this factor of its own.
SIMILAR_FACTOR = 2.0
# The vector between two cells has at most so many fluxes. The memory grows with their square.
LONGEST_SIDE_VECTOR = 900


class PlateLevel(NamedTuple):
    """A plate's discretisation at one order."""

    reduced: ReducedSection
    flow: ReducedFlow
    grid: LineSpace
    """The elements along x."""


class PlateModel:
    """Keeps a layout's meshes, and its reduced basis at each order that has been asked for."""

    def __init__(self, cell: Cell, layout: PlateLayout, coolant: Coolant) -> None:
        self.cell = cell
        self.layout = layout
        self._coolant = coolant
        self.meshes = PlateMeshes(cell, layout, coolant)
        self._edges_along = self.meshes.along
        self._levels: dict[int, PlateLevel] = {}

    def suits(self, coolant: Coolant) -> bool:
        """Return whether this coolant is so like the first one that the same bases serve it."""

        def scales(of: Coolant) -> Reals:
            # Beside the laminar stream, a film counts only from a Nu of about 1.
            film = 1 + float(of.stages[0].film(np.ones(1))[0])
            return np.log([of.x_star, of.solid_conductivity, film, of.laminar_weight])

        first = self._coolant
        has_same_walls = (coolant.slip_length, coolant.jump_length) == (
            first.slip_length,
            first.jump_length,
        )
        change = abs(scales(coolant) - scales(first)).max()
        return has_same_walls and bool(change < math.log(SIMILAR_FACTOR))

    def level(self, order: int, coolant: Coolant) -> PlateLevel:
        """Return the discretisation at an order, with this coolant's march."""
        level = self._levels.get(order)
        if level is None:
            section = CrossSection(self.cell, self.meshes.cell, order, coolant)
            modes = FlowModes(section, coolant.march)
            reduced = self._reduce(section, modes, coolant)
            if not self._levels:
                self._fit_elements_along(order * reduced.side_loads.shape[2])
            grid = LineSpace(self._edges_along, order)
            level = PlateLevel(reduced, ReducedFlow(reduced, modes), grid)
        elif level.flow.modes.march is not coolant.march:
            modes = FlowModes(level.reduced.section, coolant.march)
            level = level._replace(flow=ReducedFlow(level.reduced, modes))
        self._levels[order] = level
        return level

    @property
    def is_coarsened(self) -> bool:
        """Whether there are fewer elements along the channels than the sources' edges call for."""
        return len(self._edges_along) < len(self.meshes.along)

    def _fit_elements_along(self, fluxes_per_element: int) -> None:
        """Leave out edges evenly if the vector between two cells would else be too long."""
        most = LONGEST_SIDE_VECTOR // max(fluxes_per_element, 1)
        edges = self.meshes.along
        if len(edges) - 1 > most:
            self._edges_along = edges[np.linspace(0, len(edges) - 1, most + 1).round().astype(int)]

    def _reduce(self, section: CrossSection, modes: FlowModes, coolant: Coolant) -> ReducedSection:
        """Find the side modes and the reduced basis of a cross-section."""
        length, shortest = self.layout.length, self.meshes.shortest_source
        fastest, basis_tolerance = FASTEST_SINGLE_RATE, SINGLE_TOLERANCE
        if self.layout.has_side_flux:
            fastest, basis_tolerance = FASTEST_RATE, BASIS_TOLERANCE
        span = fastest * length / shortest
        rates = np.geomspace(1, span, 1 + math.ceil(math.log(span, RATE_RATIO))) / length
        gain = TOLERANCE_GAIN ** (section.space.order - 3)
        shifted = ShiftedProblems(section, modes, coolant, length)

        # The side modes need the slowest rate, and the one nearest to that of the shortest source.
        for_sides = {0, int(abs(np.log(rates * shortest / 2)).argmin())}
        problems = {index: shifted.at(rates[index]) for index in sorted(for_sides)}
        slowest = problems[0].matrix
        faces = self._face_loads(section)
        sides = None
        if self.layout.has_side_flux:
            width = self.layout.margin_width
            margin = MarginSize(width, self.meshes.margin_height) if width else None
            fit = SideModeFit(section, coolant.solid_conductivity)
            sides = fit.modes([*problems.values()], faces, margin, SIDE_TOLERANCE / gain)
        groups = [faces, _coolant_loads(section, coolant), *_side_loads(section, sides)]

        basis = section.one[:, None]
        for index, rate in enumerate(rates):
            step(f"Solid and fluid: {section.size:,} unknowns across", index, len(rates))
            problem = problems.pop(index, None) or shifted.at(rate)
            # Heating that changes faster than the shortest source holds little of the energy.
            tolerance = basis_tolerance / gain * max(rate * shortest, 1)
            if index == 0:
                bulk = WeightedLoads(section.bulk_load[:, None], np.ones(1))
                basis = add_responses(basis, problem, [*groups, bulk], tolerance)
            else:
                basis = add_responses(basis, problem, groups, tolerance)
        return ReducedSection(section, orthonormalised(basis, slowest), sides)

    def _face_loads(self, section: CrossSection) -> WeightedLoads:
        """Return the even heating of a cell, and each different part of a source that one has."""
        layout = self.layout
        weights: dict[tuple[Face, Span], float] = {("bottom", Span(0.0, layout.pitch)): 1.0}
        for patch in layout.patches:
            for cell in layout.load_changes.tolist():
                span = layout.within_cell(patch, cell)
                # A sliver of a source matters as little as its heat does.
                share = span.size / min(patch.across.size, layout.pitch)
                if share > ROUND_OFF:
                    weights[patch.face, span] = min(share, 1) ** 2
        loads = np.column_stack([section.heating_load(*key) for key in weights])
        return WeightedLoads(balanced(section, loads), np.array([*weights.values()]))


def _coolant_loads(section: CrossSection, coolant: Coolant) -> WeightedLoads:
    """Return the loads by which the solid's conduction along x and the coolant act on a section."""
    wall, bulk = section.wall_load, section.bulk_load
    loads = np.column_stack([section.solid_load - wall, wall, wall - bulk, bulk])
    weight = coolant.laminar_weight
    return WeightedLoads(loads, COOLANT_IMPORTANCE * np.array([1, 1, weight, weight]))


def _side_loads(section: CrossSection, sides: SideModes | None) -> list[WeightedLoads]:
    """Return the loads of heat that enters through both sides, and of heat that passes across."""
    if sides is None:
        return []
    left, right = sides.cell_loads(section)
    loads = np.hstack([left + right, left - right])
    return [WeightedLoads(balanced(section, loads), np.ones(loads.shape[1]))]
