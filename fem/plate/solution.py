"""A plate that is solved at one order, and the temperatures that are read from it."""

from functools import cached_property

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.condensed_cell import INLET, MIXED_OUTLET
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.cross_section import WALL_OF_FACE
from ductwise.fem.plate.layout import Face, PlateLayout
from ductwise.fem.plate.model import PlateModel
from ductwise.fem.plate.row import LEFT_END, RIGHT_END, PlateRow
from ductwise.fem.plate.temperatures import ChannelTemperatures, FacePeak, FaceTemperatures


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
        row = PlateRow(model.meshes, self.level, layout, coolant)
        vectors = row.solve(self.cells)
        self.mixed_outlet = float(vectors[-1, MIXED_OUTLET])
        """The temperature of the coolant from the last pass."""
        self.inlets: Reals = vectors[:, INLET].copy()
        """The inlet temperature of each reported cell."""
        # Only these parts of the row are kept, since its responses are large.
        self._margins = row.margins
        self._problem_of_pass = [cell.problem for cell in row.cell_of_pass]

        nodes, fields = self.level.grid.size, self.level.reduced.basis.shape[1]
        self._amplitudes = np.empty((len(self.cells), nodes, fields))
        """(cells, nodes toward +x, fields)."""
        self.bulk = np.empty((len(self.cells), nodes))
        """(cells, nodes along the flow): the bulk temperatures."""
        for condensed in set(row.cell_of_pass):
            serves_pass = np.array([cell is condensed for cell in row.cell_of_pass])
            own = serves_pass[self.pass_of_cell]
            amplitudes = condensed.amplitudes(vectors[own], layout.load_of(self.cells[own]))
            self._amplitudes[own] = amplitudes[:, condensed.toward_x]
            self.bulk[own] = np.vecdot(amplitudes, condensed.problem.bulk)

    @property
    def energy_imbalance(self) -> float:
        """The heat that the coolant carries off, less the heat input of 1."""
        capacity_rate = self.layout.channels_per_pass * self.coolant.capacity_rate
        return float(capacity_rate * self.mixed_outlet - 1)

    def channel(self, place: int) -> ChannelTemperatures:
        """Return the temperatures of the cell at this place among the reported ones."""
        number = self.pass_of_cell[place]
        toward_x = self._amplitudes[place]
        along_flow = toward_x[::-1] if self.layout.flows_back(number) else toward_x
        return ChannelTemperatures(self._problem_of_pass[number], along_flow)

    @cached_property
    def highest_wall_means(self) -> Reals:
        """For each reported cell, the highest mean temperature round its wetted wall."""
        return np.asarray((self._amplitudes @ self.level.reduced.wall).max(axis=1))

    @cached_property
    def faces(self) -> dict[Face, FaceTemperatures]:
        """The bottom face, and the top face where that is metal throughout."""
        walls = self.model.meshes.cell.wall_names
        return {face: self._face(face) for face, wall in WALL_OF_FACE.items() if wall in walls}

    @cached_property
    def sources(self) -> list[tuple[FacePeak, float]]:
        """The peak and the mean temperature of the face under each patch."""
        return [
            (self.faces[patch.face].peak(patch), self.faces[patch.face].mean(patch))
            for patch in self.layout.patches
        ]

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
        """Return a margin's face, from the temperatures of the cell's side that it touches."""
        left, right = self.level.reduced.side_loads
        # The loads on the right are those of heat that leaves.
        at_side = self._amplitudes[0] @ left if end == LEFT_END else self._amplitudes[-1] @ -right
        margin = self._margins[end]
        return margin.face_temperatures(face, at_side[:, : margin.side_mode_count])


def _joined_strips(strips: Reals) -> Reals:
    """Join (cells, nodes across, nodes along) side by side, with the mean where two cells meet."""
    joined = strips[:, :-1].copy()
    joined[1:, 0] = (joined[1:, 0] + strips[:-1, -1]) / 2
    return np.vstack([joined.reshape(-1, strips.shape[2]), strips[-1, -1]])
