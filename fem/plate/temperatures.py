"""The temperatures of a solved plate: along one channel, and on a face."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.elements.space import Space
from ductwise.fem.elements.transfer import Transfer
from ductwise.fem.plate.cell import CellProblem
from ductwise.fem.plate.layout import Patch, Span

# The search for a peak looks at so many points each way round the best one so far, so many times.
ZOOM_POINTS = 9
ZOOMS = 3


class ChannelProfile(NamedTuple):
    """Values along one channel."""

    bulk: Reals
    wall: Reals
    """The mean round the wetted wall."""
    heated: Reals
    """The mean across the heated face."""
    peak: Reals
    """The hottest point of the solid."""
    wall_peak: Reals
    """The hottest point of the wetted wall."""


class MeanTemperatures(NamedTuple):
    """The first three of `ChannelProfile`, averaged over the length."""

    bulk: float
    wall: float
    heated: float


@dataclass(frozen=True)
class ChannelTemperatures:
    """One cell's solution, in the direction of its own flow."""

    problem: CellProblem
    amplitudes: Reals
    """(nodes, fields)."""

    @cached_property
    def at_nodes(self) -> ChannelProfile:
        reduced, amplitudes = self.problem.reduced, self.amplitudes
        return ChannelProfile(
            bulk=np.vecdot(amplitudes, self.problem.bulk),
            wall=amplitudes @ reduced.wall,
            heated=amplitudes @ (reduced.section.face_load @ reduced.basis),
            peak=(amplitudes @ reduced.solid_points.T).max(axis=1),
            wall_peak=(amplitudes @ reduced.wall_points.T).max(axis=1),
        )

    def _interpolated(self, at_nodes: Reals, fractions: ArrayLike) -> Reals:
        positions = self.problem.length * np.asarray(fractions, float)
        return self.problem.grid.at(at_nodes.T, positions).T

    def at(self, fractions: ArrayLike) -> ChannelProfile:
        """Return the temperatures at these fractions of the length."""
        return ChannelProfile(*self._interpolated(np.array(self.at_nodes), fractions))

    @cached_property
    def means(self) -> MeanTemperatures:
        weights = self.problem.grid.mean_weights(0.0, self.problem.length)
        return MeanTemperatures(*(np.array(self.at_nodes[:3]) @ weights).tolist())

    def fluid_fields(self, target: Space) -> Reals:
        """Return the fluid's temperature at each node as a field on another mesh, (nodes, E, n)."""
        reduced = self.problem.reduced
        fluid = reduced.section.fluid
        transfer = Transfer(fluid.space, target)
        samples = np.array([transfer.sample(field[fluid.dofs]) for field in reduced.basis.T])
        return transfer.fields_through(self.amplitudes @ samples)

    def heat_flow(self, fractions: ArrayLike) -> Reals:
        """Return the heat that the solid gives to the fluid there, over its mean.

        The cell must be heated evenly by 1, and have insulated sides. The fluid then gets the heat
        that is put in, plus what the solid conducts to that place along x.
        """
        return self._interpolated(self._heat_flow_at_nodes[None], fractions)[0]

    @cached_property
    def _heat_flow_at_nodes(self) -> Reals:
        problem = self.problem
        reduced, grid = problem.reduced, problem.grid
        conductance = problem.coolant.solid_conductivity * reduced.uniform @ reduced.solid_along
        leaving = grid.stiffness @ (self.amplitudes @ conductance)
        return np.asarray(1 - problem.length * np.linalg.solve(grid.mass, leaving))


class FacePeak(NamedTuple):
    temperature: float
    x: float
    y: float


@dataclass(frozen=True)
class FaceTemperatures:
    """The temperatures of one face, margins included."""

    along: LineSpace
    across: LineSpace
    values: Reals
    """(nodes across, nodes along)."""

    def at(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """Return the temperatures on the grid of these positions, (y, x)."""
        return self.across.at(self.values, y) @ self.along.at(np.eye(self.along.size), x).T

    def mean(self, patch: Patch) -> float:
        by_y, by_x = self.across.mean_weights(*patch.across), self.along.mean_weights(*patch.along)
        return float(by_y @ self.values @ by_x)

    def peak(self, patch: Patch) -> FacePeak:
        """Return the hottest point under a patch."""
        x, y = _nodes_within(self.along, patch.along), _nodes_within(self.across, patch.across)
        for _ in range(ZOOMS + 1):
            values = self.at(x, y)
            row, column = np.unravel_index(values.argmax(), values.shape)
            peak = FacePeak(float(values[row, column]), float(x[column]), float(y[row]))
            x, y = _points_round(x, int(column)), _points_round(y, int(row))
        return peak


def _nodes_within(line: LineSpace, span: Span) -> Reals:
    """Return a span's ends, the line's nodes within it, and the points half way between."""
    inside = line.nodes[(line.nodes > span.start) & (line.nodes < span.end)]
    nodes = np.concatenate([[span.start], inside, [span.end]])
    return np.interp(np.arange(2 * len(nodes) - 1) / 2, np.arange(len(nodes)), nodes)


def _points_round(points: Reals, best: int) -> Reals:
    return np.linspace(
        points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)], ZOOM_POINTS
    )
