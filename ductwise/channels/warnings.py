"""The warnings of a rating: where the flow leaves the model's assumptions or a correlation's range.

Warnings about a request's sizes and properties are given where those are read, and warnings about
convergence by each solver.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ductwise.base.warnings import pass_on, warn
from ductwise.channels.axial.balance import AxialSolution
from ductwise.channels.axial.convection import (
    METAL_PRANDTL,
    ORDINARY_PRANDTL,
    ordinary_fluid_share,
)
from ductwise.channels.fluid import ChannelFluid, FluidLimit
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.state import FRICTION_DOMINATES, ChannelState, OperatingPoint
from ductwise.geometry.shapes import Circle
from ductwise.models.regimes import LAMINAR_END, regime_of
from ductwise.sections.slip import SLIP_REGIME_END

# In Pa: a drop over which no liquid keeps its properties.
EXTREME_PRESSURE_DROP = 1e8
# The share of its friction loss that a cooled gas may regain before its pressure drop is in doubt.
LARGEST_PRESSURE_RECOVERY = 0.5
# A gas counts as ideal while its density is within this share of proportional to its pressure, and
# its Joule–Thomson cooling is below this many K.
IDEAL_DENSITY_TOLERANCE = 0.02
LARGEST_JOULE_THOMSON_COOLING = 1
# A fluid counts as near-critical if these change by more than this factor along the channel.
LARGEST_DENSITY_RATIO = 1.25
LARGEST_SPECIFIC_HEAT_RATIO = 1.5

# The ranges of the turbulent correlations.
LOWEST_METAL_PECLET = 100
HIGHEST_METAL_PECLET = 1e4
HIGHEST_REYNOLDS = 1e6
HIGHEST_PRANDTL = 1e5
HIGHEST_RELATIVE_ROUGHNESS = 0.05

GRAVITY = 9.80665
TUBE_NUSSELT = 48 / 11
# Buoyancy adds about a tenth to the Nu of a tube at these values: of Gr·Pr in a level one, of
# Gr/Re in an upright one, and of Gr/Re² in turbulent flow.
LEVEL_BUOYANCY_LIMIT = 1e4
UPRIGHT_BUOYANCY_LIMIT = 25.0
TURBULENT_BUOYANCY_LIMIT = 0.1
# In an even section, the tube that has the same peak velocity is at most this many Dh wide. For a
# narrow triangle the figure is 1.4.
WIDEST_EVEN_CORE = 1.6


class WettedPoint(NamedTuple):
    """A point of the wetted wall at which the fluid's limits are checked."""

    temperature: float
    pressure: float
    prefix: str = ""
    """The words that start a warning about this point, if its place has to be named."""


def warn_about_rating(state: ChannelState, hotter_walls: Iterable[WettedPoint] = ()) -> None:
    """Give all the warnings of a rated channel.

    A heat sink adds `hotter_walls`, which the one channel that it has rated does not show.
    """
    pass_on(state.geometry.notices)
    warn_about_operating_point(state.point)
    warn_about_walls(state.fluid, [*hotter_walls, *_extreme_wall_points(state.point)])
    warn_about_model_limits(state)


def warn_about_operating_point(point: OperatingPoint) -> None:
    """Warn about the fluid, repeat the warnings of the solution, and name any other flows."""
    point.fluid.warn_if_doubtful()
    pass_on(point.notices)
    if point.other_mass_flows:
        others = " and ".join(f"{mass_flow:.2g}" for mass_flow in point.other_mass_flows)
        warn(
            "several_flows",
            f"More than one flow has this pressure drop: {point.flow.mass_flow:.4g} kg/s, which is "
            f"rated, and very roughly {others} kg/s. Parallel channels may each take a "
            "different one. Give the mass flow to rate another.",
        )


def warn_about_bulk(flow: MeanFlow, solution: AxialSolution, fluid: ChannelFluid) -> None:
    """Warn of bulk states that the one-dimensional balances describe poorly."""
    if solution.pressures.is_choked:
        warn(
            "choked_flow",
            "By the prediction this flow is choked, and leaves the channel above the outlet "
            "pressure. Check the flow and the pressures.",
        )
    if fluid.is_gas:
        _warn_if_beyond_slip(flow)
        _warn_if_strongly_cooled(flow)
        _warn_if_not_ideal(flow, fluid)
    elif flow.drop.total > EXTREME_PRESSURE_DROP:
        warn(
            "extreme_pressure",
            f"At {flow.drop.total:.3g} Pa no liquid keeps its density and viscosity. Check the "
            "flow, which is per channel, and the section's unit.",
        )
    _warn_if_near_critical(flow, fluid, solution.temperatures.outlet)


def _warn_if_beyond_slip(flow: MeanFlow) -> None:
    if flow.outlet_knudsen > SLIP_REGIME_END:
        warn(
            "beyond_slip_regime",
            f"Kn reaches {flow.outlet_knudsen:.3g} at the outlet, past the slip regime (Kn ≤ "
            f"{SLIP_REGIME_END}): first-order slip does not describe the gas there.",
        )


def _warn_if_strongly_cooled(flow: MeanFlow) -> None:
    drop = flow.drop
    if -drop.acceleration > LARGEST_PRESSURE_RECOVERY * (drop.developed + drop.entrance):
        warn(
            "strong_cooling",
            "The gas is cooled so fast that it regains over half the pressure that friction "
            "takes. The pressure drop is a small difference of two terms, and may be far off.",
        )


def _warn_if_not_ideal(flow: MeanFlow, fluid: ChannelFluid) -> None:
    mean = flow.properties
    expanded = fluid.state_at(mean.temperature, flow.outlet_pressure)
    ideal_density = expanded.density * mean.pressure / expanded.pressure
    entering = fluid.state_at(fluid.inlet_temperature, flow.inlet_pressure)
    leaving = fluid.state_at(fluid.inlet_temperature, flow.outlet_pressure)
    cooling = (leaving.enthalpy - entering.enthalpy) / mean.specific_heat
    density_error = abs(mean.density / ideal_density - 1)
    if density_error > IDEAL_DENSITY_TOLERANCE or abs(cooling) > LARGEST_JOULE_THOMSON_COOLING:
        warn(
            "real_gas",
            "The gas is not ideal over this pressure drop: its Joule–Thomson cooling of "
            f"{cooling:.2g} K is left out, and its expansion is approximate.",
        )


def _warn_if_near_critical(flow: MeanFlow, fluid: ChannelFluid, outlet_temperature: float) -> None:
    mean = flow.properties
    ends = (fluid.inlet_temperature, outlet_temperature)
    states = [mean, *(fluid.state_at(temperature, mean.pressure) for temperature in ends)]
    specific_heats = [state.specific_heat for state in states]
    densities = [state.density for state in states]
    liquid_expands = not fluid.is_gas and max(densities) > LARGEST_DENSITY_RATIO * min(densities)
    if liquid_expands or max(specific_heats) > LARGEST_SPECIFIC_HEAT_RATIO * min(specific_heats):
        warn(
            "near_critical",
            "The fluid's density or specific heat changes steeply along the channel, as near its "
            "critical point. The energy balance holds; friction and Nu, for which both are uniform "
            "across the channel, do not.",
        )


def _extreme_wall_points(point: OperatingPoint) -> list[WettedPoint]:
    """Return the hottest and the coldest wetted point, and both ends, each at its own pressure."""
    walls = point.solution.temperatures.extreme_wall
    pressures = point.flow.outlet_pressure + point.solution.pressures.gauge
    stations = (walls.argmax(), walls.argmin(), -1, 0)
    return [WettedPoint(float(walls[k]), float(pressures[k])) for k in stations]


def warn_about_walls(fluid: ChannelFluid, points: Iterable[WettedPoint]) -> None:
    """Warn once of each limit of the fluid that the wall passes, at the first point that does."""
    first_points: dict[FluidLimit, WettedPoint] = {}
    for point in points:
        limit = fluid.limit_passed_at_wall(point.temperature, point.pressure)
        if limit:
            first_points.setdefault(limit, point)
    for limit, point in first_points.items():
        _warn_of_limit(fluid, limit, point)


def _warn_of_limit(fluid: ChannelFluid, limit: FluidLimit, point: WettedPoint) -> None:
    data = fluid.data
    assert data, "constants have no limits"
    temperature, pressure, prefix = point
    if limit is FluidLimit.SATURATION:
        message = prefix + fluid.describe_phase_change(temperature, pressure, "at the wall")
        if fluid.is_gas:
            warn("condensation_at_wall", message)
        else:
            warn("boiling_at_wall", message)
    elif limit is FluidLimit.BOILING_OF_ITS_WATER:
        warn(
            "boiling_at_wall",
            f"{prefix}{data.name} reaches {temperature:.5g} K at {pressure:.5g} Pa and may boil, "
            "as its water would: CoolProp has no vapour pressure for it.",
        )
    else:
        warn(
            "wall_outside_property_range",
            f"{prefix}The wall reaches {temperature:.5g} K, outside the data for {data.name} "
            f"({data.coldest:.5g} to {data.hottest:.5g} K): it may freeze, boil or decompose.",
        )


def warn_about_model_limits(state: ChannelState) -> None:
    """Warn of what a prediction leaves out, or takes from a correlation beyond its range."""
    _warn_if_outside_correlations(state)
    _warn_if_buoyant(state)
    _warn_if_uneven(state)
    if regime_of(state.flow.reynolds) == "transitional":
        warn(
            "transitional_flow",
            f"At Re = {state.flow.reynolds:.0f} the flow depends on the inlet and on disturbances: "
            "friction and Nu are interpolated, and may be far off.",
        )
    if state.geometry.body and not state.is_conjugate:
        warn(
            "solid_not_solved",
            "The temperature of the wetted wall is given, so the solid only sets the heated walls "
            "and the wall conduction criterion. Give a heat input to have its temperatures.",
        )
    if abs(state.point.friction_share) > FRICTION_DOMINATES:
        rise = state.point.solution.temperatures.adiabatic_wall_rise
        warn(
            "friction_dominates",
            f"Friction's heat alone lifts the wall {rise:.3g} K above the bulk, about as much as "
            "the heat that crosses it, or more. The temperatures hold, but Nu and h do not carry "
            "over to another heat input.",
        )


def _warn_if_outside_correlations(state: ChannelState) -> None:
    flow = state.flow
    if flow.is_laminar:
        return
    prandtl = flow.properties.prandtl
    share = ordinary_fluid_share(flow)
    if share < 1:
        is_metal_in_tube = share == 0 and isinstance(state.request.section, Circle)
        if not (is_metal_in_tube and LOWEST_METAL_PECLET <= flow.peclet <= HIGHEST_METAL_PECLET):
            warn(
                "outside_correlation_range",
                f"Pr is {prandtl:.3g} and Pe {flow.peclet:.3g}. The correlations for liquid metals "
                f"hold in tubes, for Pe from 100 to 10,000 and Pr below {METAL_PRANDTL}; from "
                f"there to {ORDINARY_PRANDTL} Nu is interpolated.",
            )
        return
    is_too_rough = state.dimensions.roughness > HIGHEST_RELATIVE_ROUGHNESS * state.diameter
    if flow.reynolds > HIGHEST_REYNOLDS or is_too_rough or prandtl > HIGHEST_PRANDTL:
        warn(
            "outside_correlation_range",
            f"Re is {flow.reynolds:.3g} and Pr {prandtl:.3g}; the turbulent correlations hold up "
            "to Re = 1e6, for Pr up to 1e5, and for a roughness up to 5% of Dh.",
        )


def _warn_if_buoyant(state: ChannelState) -> None:
    """Warn if buoyancy may change Nu by a tenth, at Gr = g·|ρ_wall − ρ_bulk|·ρ·Dh³/μ².

    A thinner thermal layer, with its higher Nu, feels buoyancy less. In laminar flow the limits
    therefore rise with Nu/Nu_tube: by its fourth power for a level channel, and by its third for an
    upright one. The limits are our own.
    """
    flow = state.flow
    mean = flow.properties
    temperatures = state.point.solution.temperatures
    bulk = state.fluid.state_if_known(temperatures.bulk_mean, mean.pressure)
    wall = state.fluid.state_if_known(temperatures.wall_mean, mean.pressure)
    if bulk is None or wall is None:
        return
    density_difference = abs(wall.density - bulk.density)
    grashof = GRAVITY * density_difference * mean.density * state.diameter**3 / mean.viscosity**2
    if flow.is_laminar:
        coefficient = temperatures.conductance / state.dimensions.heated_area
        nusselt_ratio = max(coefficient * state.diameter / mean.conductivity / TUBE_NUSSELT, 1)
        matters_if_level = grashof * mean.prandtl > LEVEL_BUOYANCY_LIMIT * nusselt_ratio**4
        matters_if_upright = grashof / flow.reynolds > UPRIGHT_BUOYANCY_LIMIT * nusselt_ratio**3
        matters = matters_if_level or matters_if_upright
    else:
        matters = grashof / flow.reynolds**2 > TURBULENT_BUOYANCY_LIMIT
    if matters:
        warn(
            "mixed_convection",
            f"At Gr = {grashof:.2g} and Re = {flow.reynolds:.3g} buoyancy stirs the flow, which is "
            "left out. Nu is higher in a level channel, and either higher or lower in an upright "
            "one.",
        )


def _warn_if_uneven(state: ChannelState) -> None:
    """Warn if the section's widest part can be turbulent whatever the Re on Dh says.

    That part is taken as the tube with the same peak velocity under the same pressure gradient. Its
    diameter is Dh·√(8·(u_peak/ū)/fRe), and its mean velocity is u_peak/2.
    """
    numbers = state.point.numbers.no_slip
    core_ratio = math.sqrt(8 * numbers.peak_velocity / numbers.fre)
    core_reynolds = state.flow.reynolds * core_ratio * numbers.peak_velocity / 2
    if core_ratio >= WIDEST_EVEN_CORE and core_reynolds >= LAMINAR_END:
        warn(
            "uneven_section",
            f"The section's widest part is about {core_ratio:.2g} times Dh, and has a Re of about "
            f"{core_reynolds:.2g} where that on Dh is {state.flow.reynolds:.0f}. It can be "
            "turbulent beside laminar gaps, which neither the laminar solution nor a correlation "
            "on Dh describes.",
        )
