"""Effects on the temperatures: friction heat, axial conduction, the entrance, properties."""

from ductwise.channels.effects.results import TRACHSEL, YANG, Effect, above, below, effect, reported
from ductwise.channels.state import Situation
from ductwise.models import scaling


def dissipation_volume(case: Situation) -> float | None:
    """Referred to the heat per wetted area, so that adiabatic walls count."""
    if not case.heated:
        return None
    mean, passage = case.stream.mean, case.layout.passage
    flux = case.heat * passage.diameter / (4 * passage.area * passage.length)
    return scaling.dissipation_volume(
        mean.viscosity, mean.density, case.stream.reynolds, case.friction_number, flux
    )


def viscous_dissipation(case: Situation) -> Effect:
    stream, volume, brinkman = case.stream, dissipation_volume(case), case.brinkman
    share = volume and volume / case.diameter**3
    quantity = "friction heat over wall heat"
    per_length = brinkman and abs(brinkman) * case.diameter / case.layout.passage.heated_perimeter
    if case.medium.is_gas:
        outcome = "in a gas the work of expansion offsets it"
    else:
        rise = stream.friction_heat / stream.capacity_rate
        outcome = f"its {rise:.3g} K are in the bulk temperature, and it is in the wall's and in Nu"
    return effect(
        [above(quantity, share, 0.05, f"Morini and Spiga, in {TRACHSEL}, Eq. 9.22")],
        True,
        f"Friction heat is {100 * (share or 0):.3g}% of the wall's heat; {outcome}.",
        "Friction heat is below 5% of the wall's heat.",
        f"No heat crosses the wall to compare friction heat with; {outcome}.",
        others=[
            above(quantity, share, 0.01, "Kedzierski, Eq. 17"),
            above("Br = μū²/q′, q′ per length", per_length, 0.012, f"{YANG}, Table 3, unverified"),
            reported("Br = μū²/(q″·Dh)", brinkman, f"{TRACHSEL}, Eqs. 9.19 and 9.21"),
        ],
    )


def wall_conduction(case: Situation) -> Effect:
    body, ratio = case.layout.body, None
    if body:
        ratio = scaling.wall_conduction(
            body.solid.conductivity, body.area, case.stream.capacity_rate, case.request.length
        )
    quantity = "conduction along the solid over convection, k·A/(ṁ·cp·L)"
    outcome = "the conjugate solution includes" if case.conjugate else "the prediction leaves out"
    return effect(
        [above(quantity, ratio, 0.01, f"Maranzana et al., in {TRACHSEL}, Eq. 9.13; {YANG}")],
        case.conjugate,
        f"The solid carries heat upstream and bends the bulk temperature, which {outcome}.",
        "The solid carries little heat along the channel.",
        "Give `solid` to judge conduction along the wall.",
        others=[above(quantity, ratio, 0.005, f"Chiou (1980), in {TRACHSEL}, Eq. 9.12")],
    )


def fluid_conduction(case: Situation) -> Effect:
    peclet = case.stream.peclet
    included = case.conjugate and case.stream.laminar
    reach = peclet * case.layout.passage.length_ratio
    outcome = "the conjugate solution includes" if included else "the prediction leaves out"
    return effect(
        [
            below("Péclet number", peclet, 50, f"{YANG}, Table 3"),
            below("Pe·L/Dh", reach, 20, f"{TRACHSEL}, Eq. 9.11"),
        ],
        included,
        f"At Pe = {peclet:.3g} the fluid conducts upstream over the first "
        f"{20 * case.diameter / peclet:.2g} m, which {outcome}.",
        f"At Pe = {peclet:.0f} the flow carries far more heat than the fluid conducts along it.",
        others=[below("Péclet number", peclet, 10, f"{TRACHSEL}, Section 9.4.1")],
    )


def thermal_entrance(case: Situation) -> Effect:
    stream, length_ratio = case.stream, case.layout.passage.length_ratio
    if stream.laminar:
        quantity, solved = "x* = L/(Dh·Re·Pr)", case.point.numbers.entrance_lengths[case.condition]
        source = f"This section's own: local Nu ({case.condition}) within 5% of its end value"
        criteria = [below(quantity, stream.x_star, solved, source)]
        diameters = solved * stream.peclet
        others = [below(quantity, stream.x_star, 0.05, f"{TRACHSEL}, Eq. 9.26; Kedzierski")]
        if case.slips:
            length = scaling.ameel_entry_length(stream.outlet_knudsen())
            quantity = "entry length with slip, of unknown scale"
            others += [reported(quantity, length, f"{TRACHSEL}, Eq. 9.10, unverified")]
    else:
        diameters = 30 if case.medium.is_gas else 20
        criteria = [below("L/Dh", length_ratio, diameters, "Kedzierski")]
        others = [below("L/Dh", length_ratio, 10, f"{TRACHSEL}, Eq. 9.38")]
    needs = f"The temperature profile takes {diameters * case.diameter:.3g} m to develop"
    return effect(
        criteria,
        True,
        f"{needs}, more than the channel's length, which raises Nu.",
        f"{needs}, {diameters / length_ratio:.0%} of the length.",
        others=others,
    )


def property_variation(case: Situation) -> Effect:
    stream, medium, wall = case.stream, case.medium, case.wall
    mean, change, along, capacity = stream.mean, None, None, None
    heating = case.wall_excess > 0
    if medium.data and wall:
        if medium.is_gas:
            ratio = wall.temperature / mean.temperature
            change = abs(scaling.gas_property_factor(ratio, stream.laminar, heating) - 1)
        else:
            ratio = wall.viscosity / mean.viscosity
            change = abs(scaling.liquid_property_factor(ratio, stream.laminar, heating) - 1)
    if medium.data:
        inlet = medium.at(medium.reference.temperature, stream.inlet_pressure)
        outlet = medium.at(case.outlet_temperature, stream.outlet_pressure)
        along = abs(outlet.viscosity - inlet.viscosity) / mean.viscosity
        capacity = max(abs(end.specific_heat / mean.specific_heat - 1) for end in (inlet, outlet))
    how = "the march includes" if stream.laminar else "a correction of the correlations includes"
    source = f"{TRACHSEL}, Eq. 9.24; the threshold is ours"
    return effect(
        [
            above("change of Nu with the wall's temperature", change, 0.05, source),
            above("change of viscosity from inlet to outlet", along, 0.2, "ours"),
            above("change of specific heat from the mean", capacity, 0.1, "ours"),
        ],
        medium.data is not None,
        f"The properties change markedly in the channel, which {how}.",
        "The properties at the mean temperature hold throughout.",
        "Constants cannot tell: give the fluid by its name or by a table.",
    )
