"""Whether an operating point is one of single-phase duct flow, and what to doubt about it."""

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.channels.axial.balance import Profile
from ductwise.channels.fluid import Medium
from ductwise.channels.requests import FilledChannel
from ductwise.channels.mean_flow import STATIONS, Stream
from ductwise.sections.slip import SLIP_REGIME_END

EXTREME_PRESSURE, FREE_MOLECULES = 1e8, 3.0
# The share of its friction loss that a cooled gas may regain before its profile is in doubt.
MOST_RECOVERY = 0.5


def choked(
    asked: Profile, greatest: Profile, request: FilledChannel, by_pressure: bool
) -> InputError:
    stream, end = greatest.stream, "inlet" if request.inlet_pressure else "outlet"
    limit = f"{stream.mass_flow:.4g} kg/s, with a pressure drop of {stream.drop.total:.4g} Pa"
    excess = "" if by_pressure else f", and this would be {asked.stream.mass_flow:.4g} kg/s"
    return InputError(
        "choked_flow",
        f"The flow is choked: at an {end} pressure of {request.given_pressure:.5g} Pa the channel "
        f"passes at most {limit}{excess}. Lower the flow or the pressure drop, or raise "
        f"{end}_pressure.",
        extra={"greatest_mass_flow": stream.mass_flow, "greatest_pressure_drop": stream.drop.total},
    )


def no_steady_flow(nearest: Profile, by_pressure: bool) -> InputError:
    stream = nearest.stream
    what = "pressure drop" if by_pressure else "Reynolds number"
    reached = f"{stream.drop.total:.4g} Pa" if by_pressure else f"{stream.reynolds:.4g}"
    return InputError(
        "no_steady_flow",
        f"No flow has this {what} under this heating, which changes the fluid the more the less "
        f"of it flows. The nearest is about {reached}, at {stream.mass_flow:.3g} kg/s. Give the "
        "mass flow, or heat or cool less.",
    )


def several_flows(profile: Profile, others: list[float]) -> Notice:
    flows = " and ".join(f"{flow:.2g}" for flow in others)
    message = (
        f"More than one flow has this pressure drop: {profile.stream.mass_flow:.4g} kg/s, which is "
        f"rated, and very roughly {flows} kg/s. Parallel channels may each take a "
        "different one. Give the mass flow to rate another."
    )
    return Notice(code="several_flows", message=message)


def check_outlet_pressure(outlet: float, drop: float) -> None:
    if outlet <= 0:
        inlet = outlet + drop
        raise InputError(
            "insufficient_pressure",
            f"The pressure drop of {drop:.5g} Pa uses up the inlet pressure of {inlet:.5g} Pa, "
            "which is absolute. Lower the flow, or raise inlet_pressure.",
        )


def check_continuum(stream: Stream) -> None:
    if (knudsen := stream.outlet_knudsen()) > FREE_MOLECULES:
        raise InputError(
            "free_molecule_flow",
            f"Kn is {knudsen:.3g} at the outlet. Above {FREE_MOLECULES:g} the gas is no continuum, "
            "and nothing here describes it. Check outlet_pressure and the section's unit.",
        )


def check_point(stream: Stream, profile: Profile, medium: Medium) -> list[Notice]:
    """Refuse what no single-phase duct flow can be."""
    messages, reference, bulk = {}, medium.reference, profile.temperatures.bulk
    check_outlet_pressure(stream.outlet_pressure, stream.drop.total)
    if profile.pressures.choking > 1:
        messages["choked_flow"] = (
            "By the prediction this flow is choked, and leaves the channel above the outlet "
            "pressure. Check the flow and the pressures."
        )
    medium.check_bulk(reference.temperature, stream.inlet_pressure, "at the inlet")
    medium.check_bulk(float(bulk[-1]), stream.outlet_pressure, "at the outlet")
    for k in STATIONS.searchsorted([0.1, 0.3, 0.5, 0.7, 0.9]).tolist():
        pressure = stream.outlet_pressure + float(profile.pressures.gauge[k])
        medium.check_bulk(float(bulk[k]), pressure, f"{STATIONS[k]:.0%} of the way along")
    if medium.is_gas:
        check_continuum(stream)
        if (knudsen := stream.outlet_knudsen()) > SLIP_REGIME_END:
            messages["beyond_slip_regime"] = (
                f"Kn reaches {knudsen:.3g} at the outlet, past the slip regime (Kn ≤ "
                f"{SLIP_REGIME_END}): first-order slip does not describe the gas there."
            )
        drop = stream.drop
        if -drop.acceleration > MOST_RECOVERY * (drop.developed + drop.entrance):
            messages["strong_cooling"] = (
                "The gas is cooled so fast that it regains over half the pressure that friction "
                "takes. The pressure drop is a small difference of two terms, and may be far off."
            )
        outlet = medium.at(stream.mean.temperature, stream.outlet_pressure)
        ideal = outlet.density * stream.mean.pressure / outlet.pressure
        first, last = (
            medium.at(reference.temperature, pressure)
            for pressure in (stream.inlet_pressure, stream.outlet_pressure)
        )
        throttling = (last.enthalpy - first.enthalpy) / stream.mean.specific_heat
        if abs(stream.mean.density / ideal - 1) > 0.02 or abs(throttling) > 1:
            messages["real_gas"] = (
                "The gas is not ideal over this pressure drop: its Joule–Thomson cooling of "
                f"{throttling:.2g} K is left out, and its expansion is approximate."
            )
    elif stream.drop.total > EXTREME_PRESSURE:
        messages["extreme_pressure"] = (
            f"At {stream.drop.total:.3g} Pa no liquid keeps its density and viscosity. Check the "
            "flow, which is per channel, and the section's unit."
        )
    if _is_near_critical(stream, float(bulk[-1]), medium):
        messages["near_critical"] = (
            "The fluid's density or specific heat changes steeply along the channel, as near its "
            "critical point. The energy balance holds; friction and Nu, for which both are uniform "
            "across the channel, do not."
        )
    return [Notice(code=code, message=message) for code, message in messages.items()]


def wall_notices(profile: Profile, medium: Medium) -> list[Notice]:
    """For the hottest and the coldest wetted point, and for both ends, each at its own pressure."""
    walls, outlet = profile.temperatures.extreme_wall, profile.stream.outlet_pressure
    found: dict[str, Notice] = {}
    for k in dict.fromkeys([int(np.argmax(walls)), int(np.argmin(walls)), len(walls) - 1, 0]):
        pressure = outlet + float(profile.pressures.gauge[k])
        for notice in medium.wall_notices(float(walls[k]), pressure):
            found.setdefault(notice.code, notice)
    return list(found.values())


def _is_near_critical(stream: Stream, outlet: float, medium: Medium) -> bool:
    mean, ends = stream.mean, (medium.reference.temperature, outlet)
    states = [mean, *(medium.at(temperature, mean.pressure) for temperature in ends)]
    heats, densities = [s.specific_heat for s in states], [s.density for s in states]
    swells = not medium.is_gas and max(densities) > 1.25 * min(densities)
    return swells or max(heats) > 1.5 * min(heats)
