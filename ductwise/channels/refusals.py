"""Refuses an operating point that is not one of steady, single-phase duct flow."""

from ductwise.base.errors import InputError
from ductwise.channels.axial.balance import AxialSolution
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.requests import ChannelWithFluid
from ductwise.channels.stations import STATIONS

# Above this Kn a gas is no continuum at all.
FREE_MOLECULE_KNUDSEN = 3.0
# Besides the two ends, the bulk's phase is checked at these fractions of the length.
CHECKED_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)


def choked_flow_error(
    asked: MeanFlow, greatest: MeanFlow, request: ChannelWithFluid, is_driven_by_pressure: bool
) -> InputError:
    """Return the refusal of a choked flow, which names the `greatest` flow that passes."""
    end = "inlet" if request.inlet_pressure else "outlet"
    limit = f"{greatest.mass_flow:.4g} kg/s, with a pressure drop of {greatest.drop.total:.4g} Pa"
    excess = "" if is_driven_by_pressure else f", and this would be {asked.mass_flow:.4g} kg/s"
    return InputError(
        "choked_flow",
        f"The flow is choked: at an {end} pressure of {request.given_pressure:.5g} Pa the channel "
        f"passes at most {limit}{excess}. Lower the flow or the pressure drop, or raise "
        f"{end}_pressure.",
        extra={
            "greatest_mass_flow": greatest.mass_flow,
            "greatest_pressure_drop": greatest.drop.total,
        },
    )


def no_steady_flow_error(nearest: MeanFlow, is_driven_by_pressure: bool) -> InputError:
    """Return the refusal of a pressure drop or a Reynolds number that no flow has."""
    quantity = "pressure drop" if is_driven_by_pressure else "Reynolds number"
    reached = f"{nearest.drop.total:.4g} Pa" if is_driven_by_pressure else f"{nearest.reynolds:.4g}"
    return InputError(
        "no_steady_flow",
        f"No flow has this {quantity} under this heating, which changes the fluid the more the "
        f"less of it flows. The nearest is about {reached}, at {nearest.mass_flow:.3g} kg/s. Give "
        "the mass flow, or heat or cool less.",
    )


def check_outlet_pressure(outlet: float, drop: float) -> None:
    """Refuse a pressure drop that leaves no positive outlet pressure; both are in Pa."""
    if outlet <= 0:
        inlet = outlet + drop
        raise InputError(
            "insufficient_pressure",
            f"The pressure drop of {drop:.5g} Pa uses up the inlet pressure of {inlet:.5g} Pa, "
            "which is absolute. Lower the flow, or raise inlet_pressure.",
        )


def known_outlet_pressure(request: ChannelWithFluid, drop: float) -> float:
    """Return the outlet pressure that goes with a known pressure drop, in Pa, and check it."""
    if request.inlet_pressure is None:
        return request.outlet_pressure
    outlet = request.inlet_pressure - drop
    check_outlet_pressure(outlet, drop)
    return outlet


def check_continuum(flow: MeanFlow) -> None:
    """Refuse a gas whose molecules hardly collide."""
    if flow.outlet_knudsen > FREE_MOLECULE_KNUDSEN:
        raise InputError(
            "free_molecule_flow",
            f"Kn is {flow.outlet_knudsen:.3g} at the outlet. Above {FREE_MOLECULE_KNUDSEN:g} the "
            "gas is no continuum, and nothing here describes it. Check outlet_pressure and the "
            "section's unit.",
        )


def check_single_phase_flow(flow: MeanFlow, solution: AxialSolution, fluid: ChannelFluid) -> None:
    """Refuse a bulk that changes its phase, leaves the fluid's data, or is no continuum."""
    bulk = solution.temperatures.bulk
    check_outlet_pressure(flow.outlet_pressure, flow.drop.total)
    fluid.check_bulk(fluid.inlet_temperature, flow.inlet_pressure, "at the inlet")
    fluid.check_bulk(float(bulk[-1]), flow.outlet_pressure, "at the outlet")
    for station in STATIONS.searchsorted(CHECKED_FRACTIONS).tolist():
        pressure = flow.outlet_pressure + float(solution.pressures.gauge[station])
        place = f"{STATIONS[station]:.0%} of the way along"
        fluid.check_bulk(float(bulk[station]), pressure, place)
    if fluid.is_gas:
        check_continuum(flow)
