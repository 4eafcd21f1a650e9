"""Solves the whole plate at a heat sink's operating point, and puts its temperatures in kelvin.

The plate's solution is linear in the power. The rated channel adds what is not: friction's heat,
and the effect of a specific heat that varies. Both depend only on how far the coolant has come.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ductwise.channels.answers.channel import solid_temperatures
from ductwise.channels.sink.arrangement import SinkArrangement
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.solid_solver import coolant_stages
from ductwise.channels.state import ChannelState
from ductwise.channels.stations import STATIONS
from ductwise.fem.adaptive.march_mesh import MESH_TOLERANCE
from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.plate.accuracy import FIRST_ORDER, refine, solve_plate, solving_plate
from ductwise.fem.plate.layout import Face, PlateLayout
from ductwise.fem.plate.model import PlateModel
from ductwise.fem.plate.solution import PlateSolution
from ductwise.fem.plate.temperatures import FacePeak, FaceTemperatures

# Where the properties vary, the passes are rated in up to this many groups, each at its own
# temperature.
MOST_STAGES = 4


@dataclass(frozen=True)
class WholePlate:
    """A solved plate. Positions are in the solver's units, and temperatures in K.

    A `place` is the index of a channel among those that the solution reports.
    """

    state: ChannelState
    solution: PlateSolution
    error: float
    power: float
    """In W."""

    @property
    def layout(self) -> PlateLayout:
        return self.solution.layout

    @property
    def _response(self) -> SolidResponse:
        assert self.state.point.solid, "a solid under a heat input is always solved"
        return self.state.point.solid

    @property
    def _kelvin(self) -> float:
        """The unit of the solution's temperatures."""
        return self.power * self._response.kelvin_per_watt

    def path_fractions(self, passes: Indices, within: Reals) -> Reals:
        """Return the fractions of the coolant's path at these fractions of these passes."""
        return (passes + within) / self.layout.passes

    def _solid_offset(self, path_fractions: Reals) -> Reals:
        """Return what the rated channel's wall temperature has beyond the linear response."""
        temperatures = self.state.point.solution.temperatures
        offsets = temperatures.wall - temperatures.power * self._response.stations.wall
        return np.interp(path_fractions, STATIONS, offsets)

    @cached_property
    def faces(self) -> dict[Face, FaceTemperatures]:
        return {name: self._in_kelvin(face) for name, face in self.solution.faces.items()}

    def _in_kelvin(self, face: FaceTemperatures) -> FaceTemperatures:
        layout = self.layout
        passes = layout.cell_at(face.across.nodes)[:, None] // layout.channels_per_pass
        within = layout.fractions_of_pass(passes, face.along.nodes)
        offsets = self._solid_offset(self.path_fractions(passes, within))
        return replace(face, values=self._kelvin * face.values + offsets)

    @cached_property
    def peaks(self) -> list[FacePeak]:
        """The hottest point of the face under each source."""
        peaks = [self.faces[patch.face].peak(patch) for patch in self.layout.patches]
        if self.layout.has_side_flux:
            return peaks
        # Each cell is the rated channel then, whose peak is kept to the last digit.
        solid = solid_temperatures(self.state.point)
        assert solid
        return [peak._replace(temperature=solid.peak) for peak in peaks]

    @cached_property
    def means(self) -> list[float]:
        """The mean temperature of the face under each source."""
        return [self.faces[patch.face].mean(patch) for patch in self.layout.patches]

    def _bulk_temperatures(self, rises: Reals, path_fractions: Reals) -> Reals:
        """Return the coolant's temperatures by its enthalpy, from the solution's linear rises."""
        point, inlet = self.state.point, self.state.fluid.inlet_temperature
        friction_heat = np.interp(path_fractions, STATIONS, point.solution.exchange.friction_heat)
        heat = self.power * self.solution.coolant.capacity_rate * rises
        gained = (heat + friction_heat) / point.flow.mass_flow
        return inlet + point.isobar.temperature_rise(inlet, gained)

    @cached_property
    def outlet_temperatures(self) -> Reals:
        """Of each reported channel."""
        at_outlets = self.path_fractions(self.solution.pass_of_cell, np.ones(1))
        return self._bulk_temperatures(self.solution.bulk[:, -1], at_outlets)

    @cached_property
    def heats(self) -> Reals:
        """What each reported channel takes up from the metal, in W."""
        solution = self.solution
        return (
            self.power * solution.coolant.capacity_rate * (solution.bulk[:, -1] - solution.inlets)
        )

    def along_channel(self, place: int, within: Reals) -> tuple[Reals, Reals]:
        """Return a channel's bulk and its hottest wetted point, at fractions of its own flow."""
        profile = self.solution.channel(place).at(within)
        path = self.path_fractions(self.solution.pass_of_cell[place], within)
        hottest_wall = self._kelvin * profile.wall_peak + self._solid_offset(path)
        return self._bulk_temperatures(profile.bulk, path), hottest_wall


def solve_whole_plate(state: ChannelState, arrangement: SinkArrangement, count: int) -> WholePlate:
    """Solve a plate of `count` channels, each with the flow and on average the heat of `state`."""
    response, geometry = state.point.solid, state.geometry
    assert response and geometry.body, "a solid under a heat input is always solved"
    channel = response.solution
    power = arrangement.power * count / arrangement.count
    layout = arrangement.plate_layout(count, geometry.length_unit)
    with solving_plate():
        if arrangement.is_evenly_heated and _is_mirror_symmetric(state):
            # No heat crosses the sides then, so the rated channel's discretisation serves as it is.
            layout = replace(layout, has_side_flux=False)
            solution = solve_plate(channel.model, layout, channel.coolant, channel.order)
            assert response.error, "an evenly heated channel is checked"
            return WholePlate(state, solution, response.error, power)
        coolant = channel.coolant
        if state.fluid.data and layout.passes > 1:
            stages = coolant_stages(geometry, state.point.solution, min(layout.passes, MOST_STAGES))
            coolant = replace(coolant, stages=stages)
        model = PlateModel(geometry.body.cell, layout, coolant)
        solution, error = refine(solve_plate(model, layout, coolant, FIRST_ORDER))
    return WholePlate(state, solution, error, power)


def _is_mirror_symmetric(state: ChannelState) -> bool:
    return state.point.numbers.duct.smallest_sector(MESH_TOLERANCE, upright_only=True).share < 1
