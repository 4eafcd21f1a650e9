"""Effects on the temperatures: friction heat, axial conduction, the entrance, properties."""

from ductwise.channels.effects.criteria import (
    TRACHSEL,
    YANG,
    judged_effect,
    significant_above,
    significant_below,
    without_threshold,
)
from ductwise.channels.effects.results import Effect
from ductwise.channels.state import ChannelState
from ductwise.models import scaling

# The fluid conducts heat upstream over the length on which the Péclet number is this.
CONDUCTION_PECLET = 20


def dissipation_volume_of(state: ChannelState) -> float | None:
    """Return the Dh³ in m³ at which friction's heat would equal the wall's; None without heating.

    The heat is referred to the whole wetted area, so that adiabatic walls count.
    """
    if not state.is_heated:
        return None
    mean = state.flow.properties
    dimensions = state.dimensions
    flux = state.heat * dimensions.diameter / (4 * dimensions.area * dimensions.path_length)
    return scaling.dissipation_volume(
        mean.viscosity, mean.density, state.flow.reynolds, state.developed_fre, flux
    )


def judge_viscous_dissipation(state: ChannelState) -> Effect:
    """Judge friction's heat against the heat that crosses the wall."""
    flow = state.flow
    volume = dissipation_volume_of(state)
    brinkman = state.brinkman
    share = per_length = None
    size = ""
    if volume is not None and brinkman is not None:
        share = volume / state.diameter**3
        per_length = abs(brinkman) * state.diameter / state.dimensions.heated_perimeter
        size = f"Friction heat is {100 * share:.3g}% of the wall's heat"
    quantity = "friction heat over wall heat"
    if state.fluid.is_gas:
        outcome = "in a gas the work of expansion offsets it"
    else:
        rise = flow.friction_heat / flow.capacity_rate
        outcome = f"its {rise:.3g} K are in the bulk temperature, and it is in the wall's and in Nu"
    return judged_effect(
        [significant_above(quantity, share, 0.05, f"Morini and Spiga, in {TRACHSEL}, Eq. 9.22")],
        included=True,
        if_significant=f"{size}; {outcome}.",
        if_negligible="Friction heat is below 5% of the wall's heat.",
        if_unknown=f"No heat crosses the wall to compare friction heat with; {outcome}.",
        others=[
            significant_above(quantity, share, 0.01, "Kedzierski, Eq. 17"),
            significant_above(
                "Br = μū²/q′, q′ per length", per_length, 0.012, f"{YANG}, Table 3, unverified"
            ),
            without_threshold("Br = μū²/(q″·Dh)", brinkman, f"{TRACHSEL}, Eqs. 9.19 and 9.21"),
        ],
    )


def judge_wall_conduction(state: ChannelState) -> Effect:
    """Judge conduction along the solid against the heat that the flow carries."""
    body = state.geometry.body
    ratio = None
    if body:
        ratio = scaling.wall_conduction(
            body.solid.conductivity, body.area, state.flow.capacity_rate, state.request.length
        )
    quantity = "conduction along the solid over convection, k·A/(ṁ·cp·L)"
    outcome = (
        "the conjugate solution includes" if state.is_conjugate else "the prediction leaves out"
    )
    return judged_effect(
        [
            significant_above(
                quantity, ratio, 0.01, f"Maranzana et al., in {TRACHSEL}, Eq. 9.13; {YANG}"
            )
        ],
        included=state.is_conjugate,
        if_significant="The solid carries heat upstream and bends the bulk temperature, "
        f"which {outcome}.",
        if_negligible="The solid carries little heat along the channel.",
        if_unknown="Give `solid` to judge conduction along the wall.",
        others=[
            significant_above(quantity, ratio, 0.005, f"Chiou (1980), in {TRACHSEL}, Eq. 9.12")
        ],
    )


def judge_fluid_conduction(state: ChannelState) -> Effect:
    """Judge conduction along the fluid by the Péclet number."""
    peclet = state.flow.peclet
    included = state.is_conjugate and state.flow.is_laminar
    peclet_on_length = peclet * state.dimensions.length_ratio
    outcome = "the conjugate solution includes" if included else "the prediction leaves out"
    return judged_effect(
        [
            significant_below("Péclet number", peclet, 50, f"{YANG}, Table 3"),
            significant_below(
                "Pe·L/Dh", peclet_on_length, CONDUCTION_PECLET, f"{TRACHSEL}, Eq. 9.11"
            ),
        ],
        included=included,
        if_significant=f"At Pe = {peclet:.3g} the fluid conducts upstream over the first "
        f"{CONDUCTION_PECLET * state.diameter / peclet:.2g} m, which {outcome}.",
        if_negligible=f"At Pe = {peclet:.0f} the flow carries far more heat than the fluid "
        "conducts along it.",
        others=[significant_below("Péclet number", peclet, 10, f"{TRACHSEL}, Section 9.4.1")],
    )


def judge_thermal_entrance(state: ChannelState) -> Effect:
    """Judge whether the temperature profile is still developing at the outlet."""
    flow = state.flow
    length_ratio = state.dimensions.length_ratio
    if flow.is_laminar:
        quantity = "x* = L/(Dh·Re·Pr)"
        entrance_x_star = state.point.numbers.entrance_lengths[state.condition]
        source = f"This section's own: local Nu ({state.condition}) within 5% of its end value"
        criteria = [significant_below(quantity, flow.x_star, entrance_x_star, source)]
        diameters = entrance_x_star * flow.peclet
        others = [
            significant_below(quantity, flow.x_star, 0.05, f"{TRACHSEL}, Eq. 9.26; Kedzierski")
        ]
        if state.has_slip:
            length = scaling.ameel_entry_length(flow.outlet_knudsen)
            quantity = "entry length with slip, of unknown scale"
            others += [without_threshold(quantity, length, f"{TRACHSEL}, Eq. 9.10, unverified")]
    else:
        diameters = 30 if state.fluid.is_gas else 20
        criteria = [significant_below("L/Dh", length_ratio, diameters, "Kedzierski")]
        others = [significant_below("L/Dh", length_ratio, 10, f"{TRACHSEL}, Eq. 9.38")]
    needs = f"The temperature profile takes {diameters * state.diameter:.3g} m to develop"
    return judged_effect(
        criteria,
        included=True,
        if_significant=f"{needs}, more than the channel's length, which raises Nu.",
        if_negligible=f"{needs}, {diameters / length_ratio:.0%} of the length.",
        others=others,
    )


def judge_property_variation(state: ChannelState) -> Effect:
    """Judge the change of the properties toward the wall, and from inlet to outlet."""
    flow = state.flow
    fluid = state.fluid
    wall = state.wall_properties
    mean = flow.properties
    nusselt_change = viscosity_change = specific_heat_change = None
    heating = state.wall_excess > 0
    if fluid.data and wall:
        if fluid.is_gas:
            ratio = wall.temperature / mean.temperature
            nusselt_change = abs(scaling.gas_property_factor(ratio, flow.is_laminar, heating) - 1)
        else:
            ratio = wall.viscosity / mean.viscosity
            nusselt_change = abs(
                scaling.liquid_property_factor(ratio, flow.is_laminar, heating) - 1
            )
    if fluid.data:
        inlet = fluid.state_at(fluid.inlet_temperature, flow.inlet_pressure)
        outlet = fluid.state_at(state.outlet_temperature, flow.outlet_pressure)
        viscosity_change = abs(outlet.viscosity - inlet.viscosity) / mean.viscosity
        specific_heat_change = max(
            abs(end.specific_heat / mean.specific_heat - 1) for end in (inlet, outlet)
        )
    outcome = (
        "the march includes" if flow.is_laminar else "a correction of the correlations includes"
    )
    source = f"{TRACHSEL}, Eq. 9.24; the threshold is ours"
    return judged_effect(
        [
            significant_above(
                "change of Nu with the wall's temperature", nusselt_change, 0.05, source
            ),
            significant_above(
                "change of viscosity from inlet to outlet", viscosity_change, 0.2, "ours"
            ),
            significant_above(
                "change of specific heat from the mean", specific_heat_change, 0.1, "ours"
            ),
        ],
        included=fluid.data is not None,
        if_significant=f"The properties change markedly in the channel, which {outcome}.",
        if_negligible="The properties at the mean temperature hold throughout.",
        if_unknown="Constants cannot tell: give the fluid by its name or by a table.",
    )
