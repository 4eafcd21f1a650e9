"""Puts the cells and the margins of a plate together, and solves it at one order."""

from functools import cache, cached_property

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.cell import CellProblem
from ductwise.fem.plate.chain import Block, BlockJoiner, EndCondition, LoadedChain
from ductwise.fem.plate.condensed_cell import COOLANT_ENTRIES, MIXED_OUTLET, CondensedCell
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.cross_section import WALL_OF_FACE
from ductwise.fem.plate.layout import Face, Patch, PlateLayout, Span
from ductwise.fem.plate.margin import Margin
from ductwise.fem.plate.model import PlateModel
from ductwise.fem.plate.temperatures import ChannelTemperatures, FacePeak, FaceTemperatures

LEFT_END, RIGHT_END = 0, 1


class PlateSolution:
    """The temperatures of all `reported_cells` of a layout, and of its margins.

    The layout is the model's own, or has the same loads on each cell.
    """

    def __init__(
        self, model: PlateModel, layout: PlateLayout, coolant: Coolant, order: int
    ) -> None:
        self.layout = layout
        self.order = order
        self.model = model
        self.coolant = coolant
        self.level = model.level(order, coolant)
        self.cells = layout.reported_cells
        self.pass_of_cell = self.cells // layout.channels_per_pass
        self._margins = [self._margin(end) for end in (LEFT_END, RIGHT_END) if layout.margin_width]
        self._kind_of_pass = self._condense_cells()

        vectors = self._solve_chain()
        self.mixed_outlet = float(vectors[-1, MIXED_OUTLET])
        """The temperature of the coolant from the last pass."""
        self.inlets: Reals = vectors[:, -COOLANT_ENTRIES]
        """The inlet temperature of each reported cell."""
        grid, fields = self.level.grid, self.level.reduced.basis.shape[1]
        self._amplitudes = np.empty((len(self.cells), grid.size, fields))
        """(cells, nodes toward +x, fields)."""
        self.bulk = np.empty((len(self.cells), grid.size))
        """(cells, nodes along the flow): the bulk temperatures."""
        for kind in set(self._kind_of_pass):
            is_its_pass = np.array([other is kind for other in self._kind_of_pass])
            own = is_its_pass[self.pass_of_cell]
            amplitudes = kind.amplitudes(vectors[own], layout.load_of(self.cells[own]))
            self._amplitudes[own] = amplitudes[:, kind.toward_x]
            self.bulk[own] = np.vecdot(amplitudes, kind.problem.bulk)

    def _heatings(self) -> Reals:
        """Return the loads of each run of cells that are heated alike, (nodes, fields, runs)."""
        layout, (reduced, _, grid) = self.layout, self.level
        across = cache(lambda face, span: reduced.section.heating_load(face, span) @ reduced.basis)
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
        layout, coolant = self.layout, self.coolant
        reduced, flow, grid = self.level
        heatings = self._heatings()

        @cache
        def condensed(stage: int, is_reversed: bool) -> CondensedCell:
            along_flow = grid.mirrored() if is_reversed else grid
            problem = CellProblem(reduced, flow, coolant, coolant.stages[stage], along_flow)
            return CondensedCell(problem, is_reversed, heatings, layout.channels_per_pass)

        return [
            condensed(number * len(coolant.stages) // layout.passes, number % 2 == 1)
            for number in range(layout.passes)
        ]

    def _solve_chain(self) -> Reals:
        """Return the vectors on both sides of each reported cell."""
        joiner, count = BlockJoiner(), self.layout.channels_per_pass
        first, *later = self._kind_of_pass
        passes = [joiner.repeated(first.block, count)]
        kind_of_block: dict[Block, CondensedCell] = {first.block: first}
        for kind in later:
            others = [joiner.repeated(kind.block, count - 1)] if count > 1 else []
            passes.append(joiner.in_a_row([kind.block_behind_turn, *others]))
            kind_of_block[kind.block] = kind_of_block[kind.block_behind_turn] = kind
        row = joiner.in_a_row(passes)
        chain = LoadedChain(
            row, self.layout.load_changes, lambda block, run: kind_of_block[block].offset(run)
        )
        size = len(row.matrix) // 2
        left, right = (self._end_condition(end, size) for end in (LEFT_END, RIGHT_END))
        return chain.solve(left, right, self.cells)

    def _margin(self, end: int) -> Margin:
        layout, sides = self.layout, self.level.reduced.sides
        assert sides, "only flat cells have margins"
        edges = self.model.meshes.in_margin(is_left=end == LEFT_END)
        outward, upward = (LineSpace(each, self.order) for each in edges)
        side_loads = sides.loads_on(upward)[
            :, : None if layout.has_full_margins else sides.beside_margin
        ]
        patches = []
        for patch in layout.patches:
            start, stop = patch.across
            distances = Span(-stop, -start)
            if end == RIGHT_END:
                distances = Span(start - layout.cooled_width, stop - layout.cooled_width)
            span = distances.seen_from(0.0, layout.margin_width)
            if span.size > 0:
                power = patch.power * span.size / patch.across.size
                patches.append(Patch(patch.face, patch.along, span, power))
        conductivity = self.coolant.solid_conductivity
        return Margin(self.level.grid, outward, upward, conductivity, side_loads, patches)

    def _end_condition(self, end: int, size: int) -> EndCondition:
        """Say that the heat through an outer side is what its margin gives, or else zero.

        The coolant's entries are zero on the left. On the right, the last cell fixes them.
        """
        on_vector, on_share, value = np.eye(size), np.zeros((size, size)), np.zeros(size)
        if end == RIGHT_END:
            coolant = np.arange(size - COOLANT_ENTRIES, size)
            on_vector[coolant, coolant], on_share[coolant, coolant] = 0, 1
        if self._margins:
            conductances, heat = self._margins[end].heat_given()
            nodes, modes = heat.shape
            places = np.arange(size - COOLANT_ENTRIES).reshape(nodes, -1)[:, :modes].ravel()
            on_share[np.ix_(places, places)] = conductances.reshape(heat.size, heat.size)
            # On the right, both the flux toward +y and the cell's share have the opposite sign.
            value[places] = heat.ravel() if end == LEFT_END else -heat.ravel()
        return EndCondition(on_vector, on_share, value)

    @property
    def energy_imbalance(self) -> float:
        """The heat that the coolant carries off, less the heat input of 1."""
        capacity_rate = self.layout.channels_per_pass * self.coolant.capacity_rate
        return capacity_rate * self.mixed_outlet - 1

    def channel(self, place: int) -> ChannelTemperatures:
        """Return the temperatures of the cell at this place among the reported ones."""
        kind = self._kind_of_pass[self.pass_of_cell[place]]
        return ChannelTemperatures(kind.problem, self._amplitudes[place, kind.toward_x])

    @cached_property
    def hottest_walls(self) -> Reals:
        """For each reported cell, the highest mean temperature round its wetted wall."""
        return np.asarray((self._amplitudes @ self.level.reduced.wall).max(axis=1))

    @cached_property
    def faces(self) -> dict[Face, FaceTemperatures]:
        """The bottom face, and the top face where that is metal throughout."""
        faces = [
            face for face, wall in WALL_OF_FACE.items() if wall in self.model.meshes.cell.wall_names
        ]
        return {face: self._face(face) for face in faces}

    @cached_property
    def sources(self) -> list[tuple[FacePeak, float]]:
        """The peak and the mean temperature of the face under each patch."""
        patches = self.layout.patches
        return [(self.faces[p.face].peak(p), self.faces[p.face].mean(p)) for p in patches]

    def _face(self, face: Face) -> FaceTemperatures:
        layout, reduced = self.layout, self.level.reduced
        line, restriction = reduced.section.trace(WALL_OF_FACE[face])
        in_cells = (restriction @ reduced.basis) @ self._amplitudes.mT
        # Where only a sample is reported, each cell is stretched over those that it stands for.
        between = (self.cells[1:] + self.cells[:-1] + 1) / 2
        sides = layout.pitch * np.concatenate([[0], between, [layout.count]])
        inner_edges = sides[:-1, None] + np.outer(np.diff(sides), line.edges[:-1] / line.edges[-1])
        edges = np.append(inner_edges, layout.cooled_width)
        values = _joined_strips(in_cells)
        if self._margins:
            left, right = (self._margin_face(end, face) for end in (LEFT_END, RIGHT_END))
            outward = [margin.outward.edges[1:] for margin in self._margins]
            edges = np.concatenate([-outward[0][::-1], edges, layout.cooled_width + outward[1]])
            values = np.vstack([left[:0:-1], values, right[1:]])
        return FaceTemperatures(self.level.grid, LineSpace(edges, self.order), values)

    def _margin_face(self, end: int, face: Face) -> Reals:
        side_loads = self.level.reduced.side_loads[end]
        at_side = (
            self._amplitudes[0] @ side_loads
            if end == LEFT_END
            else -self._amplitudes[-1] @ side_loads
        )
        margin = self._margins[end]
        return margin.face_temperatures(face, at_side[:, : margin.side_mode_count])


def _joined_strips(strips: Reals) -> Reals:
    """Join (cells, nodes across, nodes along) side by side, with the mean where two cells meet."""
    joined = strips[:, :-1].copy()
    joined[1:, 0] = (joined[1:, 0] + strips[:-1, -1]) / 2
    return np.vstack([joined.reshape(-1, strips.shape[2]), strips[-1, -1]])
