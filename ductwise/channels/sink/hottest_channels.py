"""Judges boiling and the fluid's other limits where the coolant of a plate is hottest."""

import numpy as np

from ductwise.base.warnings import warn
from ductwise.channels.sink.whole_plate import WholePlate
from ductwise.channels.state import ChannelState
from ductwise.channels.stations import STATIONS, profile_positions
from ductwise.channels.warnings import WettedPoint
from ductwise.fem.arrays import Reals

# Each channel that is judged is looked at in so many places.
CHECKED_POINTS = 81
# All channels are given the flow and the velocity profile of the evenly heated one. That is warned
# of where μ/ρ at the hottest wall differs from that channel's by more than these factors. In a
# liquid, Nu then differs by 6% (Sieder and Tate, 1936).
LIQUID_VISCOSITY_RATIO = 1.5
GAS_VISCOSITY_RATIO = 1.15


def check_hottest_channels(plate: WholePlate) -> list[WettedPoint]:
    """Refuse a bulk that boils in any channel, and return the hottest wetted points, hottest first.

    The pressure falls from pass to pass, so each pass is judged on its own.
    """
    solution = plate.solution
    if plate.state.fluid.data is None:
        return []
    hottest_bulks = solution.bulk.max(axis=1)
    points = []
    for number in range(plate.layout.passes):
        places = np.flatnonzero(solution.pass_of_cell == number)
        by_bulk = places[hottest_bulks[places].argmax()]
        by_wall = places[solution.highest_wall_means[places].argmax()]
        for place in sorted({int(by_bulk), int(by_wall)}):
            points += _check_channel(plate, place)
    return sorted(points, reverse=True)


def _check_channel(plate: WholePlate, place: int) -> list[WettedPoint]:
    """Refuse a bulk that boils in one channel, and return the points at which to judge its wall."""
    state, solution = plate.state, plate.solution
    within = profile_positions(CHECKED_POINTS)
    path = plate.path_fractions(solution.pass_of_cell[place], within)
    gauge = np.interp(path, STATIONS, state.point.solution.pressures.gauge)
    pressures = (state.flow.outlet_pressure + gauge).tolist()
    bulk, wall = plate.along_channel(place, within)
    channel = f"channel {solution.cells[place] + 1} of {plate.layout.count}"
    for k in _hottest_and_last(bulk):
        state.fluid.check_phase(float(bulk[k]), pressures[k], f"in {channel}")
    return [
        WettedPoint(float(wall[k]), pressures[k], f"In {channel}: ")
        for k in _hottest_and_last(wall)
    ]


def warn_if_viscosity_differs(state: ChannelState, hottest: WettedPoint) -> None:
    """Warn if the channels under a source are so hot that they flow unlike the rated one."""
    rated = state.point.solution.temperatures.extreme_wall.max()
    properties = state.point.isobar.at(np.array([rated, hottest.temperature]))
    even, uneven = properties.viscosity / properties.density
    if uneven > GAS_VISCOSITY_RATIO * even:
        outcome = "They draw less than their share of the gas, so the real peak is higher."
    elif even > LIQUID_VISCOSITY_RATIO * uneven:
        outcome = "They draw more of the liquid and cool better, so the real peak is lower."
    else:
        return
    warn(
        "uneven_viscosity",
        f"At the hottest wall, {hottest.temperature:.4g} K, the kinematic viscosity is "
        f"{uneven / even:.2g} times that in an evenly heated channel, whose flow the hot channels "
        f"are taken to have. {outcome}",
    )


def _hottest_and_last(temperatures: Reals) -> tuple[int, int]:
    """Return where a channel is hottest, and its outlet, where the pressure is lowest."""
    return int(temperatures.argmax()), len(temperatures) - 1
