"""The operating point of a channel, for each way in which its flow may be given."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ductwise.base.warnings import Notice
from ductwise.channels import refusals as validity
from ductwise.channels.axial.balance import Heating, Profile
from ductwise.channels.flow_rate import FlowInput
from ductwise.channels.laminar.section_numbers import LaminarNumbers, WallCondition
from ductwise.channels.fluid import Medium
from ductwise.channels.iteration.coupling import Goal, Rig, Search
from ductwise.channels.laminar.solid_response import SolidResponse
from ductwise.channels.mean_flow import Stream
from ductwise.fluids.isobar import Isobar

Supply = Callable[[float], float]
"""The pressure that a pump offers at a volume flow, in Pa."""


@dataclass(frozen=True)
class OperatingPoint:
    profile: Profile
    stream: Stream
    """The profile's, with the fluid's own state at the mean."""
    numbers: LaminarNumbers
    isobar: Isobar
    solid: SolidResponse | None
    is_marched: bool
    notices: list[Notice]


def operate(
    rig: Rig,
    medium: Medium,
    flow: FlowInput,
    heating: Heating,
    condition: WallCondition,
    supply: Supply | None = None,
    measured: bool = False,
) -> OperatingPoint:
    """With a `supply` the flow is only a first guess. A `measured` flow may be choked."""
    search = Search(rig, medium, heating, condition)
    reference, passage = medium.reference, rig.layout.passage
    mass_flow = flow.mass_flow or (flow.volume_flow or 0) * reference.density
    goal, by_pressure = None, bool(supply or flow.pressure_drop)
    if supply or flow.pressure_drop:
        goal = _pressure_goal(supply or (lambda _: flow.pressure_drop or 0), reference.density)
        if not supply:
            search.fix_drop(flow.pressure_drop or 0)
        mass_flow = mass_flow or _first_flow(rig, medium, flow.pressure_drop or 1e3)
    elif reynolds := flow.reynolds:
        mass_flow = reynolds / passage.reynolds(1, reference.viscosity)

        def goal(profile: Profile) -> float:
            return math.log(profile.stream.reynolds / reynolds) / 2

    found, profile = search.settle(mass_flow, goal, may_choke=measured)
    if profile.pressures.choking > 1 and not measured:
        raise validity.choked(profile, search.greatest_flow(profile), rig.request, by_pressure)
    if not found.is_root:
        raise validity.no_steady_flow(profile, by_pressure)
    stream = search.exact_stream(profile, flow.reynolds if not by_pressure else None)
    notices = validity.check_point(stream, profile, medium) + search.notices(profile)
    if goal and by_pressure and (others := search.other_flows(profile, goal)):
        notices.append(validity.several_flows(profile, others))
    balance = search.balance
    return OperatingPoint(
        profile, stream, balance.numbers, balance.isobar, balance.solid, search.is_marched, notices
    )


def _pressure_goal(supply: Supply, density: float) -> Goal:
    def miss(profile: Profile) -> float:
        needed = profile.stream.drop.total + profile.pressures.overpressure
        offered = supply(profile.stream.mass_flow / density)
        return (needed - offered) / (abs(needed) + abs(offered))

    return miss


def _first_flow(rig: Rig, medium: Medium, drop: float) -> float:
    """The lower of Poiseuille's and a turbulent one, for the fluid as it enters."""
    passage, fluid = rig.layout.passage, medium.reference
    push = drop * fluid.density * passage.diameter / (2 * passage.whole_length)
    laminar = push * passage.diameter / (rig.numbers.friction * fluid.viscosity)
    return passage.area * min(laminar, math.sqrt(push / 0.007))
