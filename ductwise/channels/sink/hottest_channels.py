"""Judges boiling and the fluid's other limits where the coolant of a plate is hottest."""

import numpy as np

from ductwise.channels.sink.whole_plate import WholePlate
from ductwise.channels.stations import STATIONS, profile_positions
from ductwise.channels.warnings import WettedPoint
from ductwise.fem.arrays import Reals

# Each channel that is judged is looked at in so many places.
CHECKED_POINTS = 81


def check_hottest_channels(plate: WholePlate) -> list[WettedPoint]:
    """Refuse a bulk that boils in any channel, and return the hottest wetted points, hottest first.

    The pressure falls from pass to pass, so each pass is judged on its own.
    """
    state, solution = plate.state, plate.solution
    if state.fluid.data is None:
        return []
    within = profile_positions(CHECKED_POINTS)
    hottest_bulk = solution.bulk.max(axis=1)
    points = []
    for number in range(plate.layout.passes):
        places = np.flatnonzero(solution.pass_of_cell == number)
        path = plate.path_fractions(np.array(number), within)
        pressures = state.flow.outlet_pressure + np.interp(
            path, STATIONS, state.point.solution.pressures.gauge
        )
        for place in {
            int(places[values[places].argmax()])
            for values in (hottest_bulk, solution.hottest_walls)
        }:
            bulk, wall = plate.along_channel(place, within)
            channel = f"channel {solution.cells[place] + 1} of {plate.layout.count}"
            for k in _hottest_and_last(bulk):
                state.fluid.check_phase(float(bulk[k]), float(pressures[k]), f"in {channel}")
            for k in _hottest_and_last(wall):
                points.append(WettedPoint(float(wall[k]), float(pressures[k]), f"In {channel}: "))
    return sorted(points, reverse=True)


def _hottest_and_last(temperatures: Reals) -> tuple[int, int]:
    """Return where a channel is hottest, and its outlet, where the pressure is lowest."""
    return int(temperatures.argmax()), len(temperatures) - 1
