"""Puts the cells and the margins of a plate together, and solves for the vectors between cells."""

from functools import cache

import numpy as np

from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.cell import CellProblem
from ductwise.fem.plate.chain import BlockJoiner, EndCondition, LoadedChain
from ductwise.fem.plate.condensed_cell import COOLANT_ENTRIES, CondensedCell
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.layout import Face, PlateLayout, Span
from ductwise.fem.plate.margin import Margin
from ductwise.fem.plate.meshes import PlateMeshes
from ductwise.fem.plate.model import PlateLevel

LEFT_END, RIGHT_END = 0, 1


class PlateRow:
    """The condensed cell of each pass, and the two margins if there are any."""

    def __init__(
        self, meshes: PlateMeshes, level: PlateLevel, layout: PlateLayout, coolant: Coolant
    ) -> None:
        self._meshes = meshes
        self._level = level
        self._layout = layout
        self._coolant = coolant
        self.cell_of_pass = self._condense_cells()
        self.margins = [self._margin(end) for end in (LEFT_END, RIGHT_END) if layout.margin_width]

    def _heatings(self) -> Reals:
        """Return the loads of each run of cells that are heated alike, (nodes, fields, runs)."""
        layout, reduced, grid = self._layout, self._level.reduced, self._level.grid

        @cache
        def across(face: Face, span: Span) -> Reals:
            return reduced.section.heating_load(face, span) @ reduced.basis

        loads = np.zeros((grid.size, reduced.basis.shape[1], len(layout.load_changes)))
        for patch in layout.patches:
            along = grid.mean_weights(*patch.along)
            for run, cell in enumerate(layout.load_changes.tolist()):
                span = layout.within_cell(patch, cell)
                if span.size > 0:
                    power = patch.power * span.size / patch.across.size
                    loads[:, :, run] += power * np.outer(along, across(patch.face, span))
        return loads

    def _condense_cells(self) -> list[CondensedCell]:
        """Return the cell of each pass. Passes of one stage and direction share theirs."""
        layout, coolant = self._layout, self._coolant
        reduced, flow, grid = self._level
        heatings = self._heatings()

        @cache
        def condensed(stage: int, is_reversed: bool) -> CondensedCell:
            along_flow = grid.mirrored() if is_reversed else grid
            problem = CellProblem(reduced, flow, coolant, coolant.stages[stage], along_flow)
            return CondensedCell(problem, is_reversed, heatings, layout.channels_per_pass)

        passes = np.arange(layout.passes)
        stages = passes * len(coolant.stages) // layout.passes
        return list(map(condensed, stages.tolist(), layout.flows_back(passes).tolist()))

    def _margin(self, end: int) -> Margin:
        """Return one margin, with the parts of the sources that lie on it."""
        layout, sides = self._layout, self._level.reduced.sides
        assert sides, "only flat cells have margins"
        order = self._level.grid.order
        edges = self._meshes.in_margin(is_left=end == LEFT_END)
        outward, upward = (LineSpace(each, order) for each in edges)
        touched_modes = sides.count if layout.has_full_margins else sides.beside_margin
        side_loads = sides.loads_on(upward)[:, :touched_modes]
        patches = []
        for patch in layout.patches:
            start, stop = patch.across
            if end == LEFT_END:
                distances = Span(-stop, -start)
            else:
                distances = Span(start - layout.cooled_width, stop - layout.cooled_width)
            span = distances.seen_from(0.0, layout.margin_width)
            if span.size > 0:
                power = patch.power * span.size / patch.across.size
                patches.append(patch._replace(across=span, power=power))
        conductivity = self._coolant.solid_conductivity
        return Margin(self._level.grid, outward, upward, conductivity, side_loads, patches)

    def solve(self, cells: Indices) -> Reals:
        """Return the vectors on both sides of each of these cells, (cells, 2·entries)."""
        joiner, count = BlockJoiner(), self._layout.channels_per_pass
        first, *later = self.cell_of_pass
        passes = [joiner.repeated(first.block, count)]
        cell_of_block = {first.block: first}
        for cell in later:
            others = [joiner.repeated(cell.block, count - 1)] if count > 1 else []
            passes.append(joiner.in_a_row([cell.block_behind_turn, *others]))
            cell_of_block[cell.block] = cell_of_block[cell.block_behind_turn] = cell
        row = joiner.in_a_row(passes)
        chain = LoadedChain(
            row, self._layout.load_changes, lambda block, run: cell_of_block[block].offset(run)
        )
        size = len(row.matrix) // 2
        left, right = (self._end_condition(end, size) for end in (LEFT_END, RIGHT_END))
        return chain.solve(left, right, cells)

    def _end_condition(self, end: int, size: int) -> EndCondition:
        """Say that the heat through an outer side is what its margin gives, or else zero.

        The coolant's entries are zero on the left. On the right, the last cell fixes them.
        """
        on_vector, on_share, value = np.eye(size), np.zeros((size, size)), np.zeros(size)
        if end == RIGHT_END:
            coolant = np.arange(size - COOLANT_ENTRIES, size)
            on_vector[coolant, coolant] = 0
            on_share[coolant, coolant] = 1
        if self.margins:
            conductances, heat = self.margins[end].heat_given()
            nodes, modes = heat.shape
            places = np.arange(size - COOLANT_ENTRIES).reshape(nodes, -1)[:, :modes].ravel()
            on_share[np.ix_(places, places)] = conductances.reshape(heat.size, heat.size)
            # On the right, both the flux toward +y and the cell's share have the opposite sign.
            value[places] = heat.ravel() if end == LEFT_END else -heat.ravel()
        return EndCondition(on_vector, on_share, value)
