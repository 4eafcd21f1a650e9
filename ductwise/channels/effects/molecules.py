"""Effects of the fluid's molecules: rarefaction, slip, compressibility, changed viscosity."""

from ductwise.channels.axial.balance import SLIP_REGIME_START
from ductwise.channels.effects.results import TRACHSEL, YANG, Effect, above, below, decided, effect
from ductwise.channels.state import Situation
from ductwise.models import scaling


def _slip_clause(case: Situation) -> str:
    return "first-order slip is included" if case.slips else "the prediction leaves it out"


def rarefaction(case: Situation) -> Effect:
    if not case.medium.is_gas:
        knudsen = scaling.LIQUID_SPACING / case.diameter
        return effect(
            [above("Kn on water's molecular spacing", knudsen, 0.1, f"{TRACHSEL}, Eq. 9.6")],
            False,
            "The channel is only a few molecules wide, so the liquid is no continuum.",
            "The liquid is a continuum.",
        )
    knudsen = case.stream.outlet_knudsen()
    regime = scaling.knudsen_regime(knudsen)
    source = f"{TRACHSEL}, Eq. 9.2; Kedzierski, Eq. 5"
    slips = f"At Kn = {knudsen:.2g} the gas is in the slip regime, and {_slip_clause(case)}."
    beyond = f"At Kn = {knudsen:.2g} the gas is in the {regime} regime, where slip theory fails."
    return effect(
        [above("Kn at the outlet", knudsen, SLIP_REGIME_START, source)],
        case.slips and regime == "slip",
        slips if regime == "slip" else beyond,
        f"At Kn = {knudsen:.2g} the gas is a continuum.",
        others=[above("Kn at the outlet, against the end of slip flow", knudsen, 0.1, source)],
    )


def slip_thickness(case: Situation) -> float:
    acoustic = case.acoustic_length
    free_path = 1.5 * acoustic if acoustic else scaling.LIQUID_FREE_PATH
    return scaling.slip_thickness(free_path, case.friction_number)


def printed_slip_thickness(case: Situation) -> float | None:
    if case.stream.laminar or not case.acoustic_length:
        return None
    return scaling.slip_thickness_as_printed(case.acoustic_length, case.stream.reynolds)


def jump_thickness(case: Situation) -> float | None:
    acoustic = case.acoustic_length
    return scaling.jump_thickness(acoustic, case.friction_number) if acoustic else None


def velocity_slip(case: Situation) -> Effect:
    quantity, share = "slip velocity over mean velocity", slip_thickness(case) / case.diameter
    printed, others = printed_slip_thickness(case), []
    if printed:
        others = [above(quantity, printed / case.diameter, 0.01, "Kedzierski, Eq. 9 as printed")]
    return effect(
        [above(quantity, share, 0.01, "Kedzierski, Eqs. 8 to 12")],
        case.slips,
        f"The fluid slips at {share:.1%} of its mean velocity; {_slip_clause(case)}.",
        "Slip is below 1% of the mean velocity.",
        others=others,
    )


def temperature_jump(case: Situation) -> Effect:
    thickness = jump_thickness(case)
    share = thickness / case.diameter if thickness else None
    criterion = above("jump over wall-to-bulk difference", share, 0.01, "Kedzierski, Eqs. 13 to 15")
    if share is None:
        return effect([decided(criterion, False)], False, "", "A liquid has no temperature jump.")
    return effect(
        [criterion],
        case.slips,
        f"The jump is {share:.1%} of the wall-to-bulk difference and lowers Nu; "
        f"{_slip_clause(case)}.",
        "The jump is below 1% of the wall-to-bulk difference.",
    )


def compressibility(case: Situation) -> Effect:
    stream, source = case.stream, f"Morini (2006), in {TRACHSEL}, Eq. 9.23"
    sound = stream.mean.speed_of_sound
    mach = stream.velocity / sound if sound else None
    mean = above("mean Mach number", mach, 0.2, source)
    if not case.acoustic_length or mach is None:
        return effect(
            [decided(mean, bool(mean.significant))],
            False,
            "The liquid is so fast that its compressibility matters.",
            "A liquid is taken as incompressible.",
        )
    ratio = stream.drop.total / stream.inlet_pressure
    along = case.point.profile.pressures.mach
    outlet = None if along is None else float(along[-1])
    state = f"At a mean Mach number of {mach:.2g}, losing {ratio:.1%} of its pressure, the gas"
    return effect(
        [
            mean,
            above("pressure drop over inlet pressure", ratio, 0.05, source),
            above("Mach number at the outlet", outlet, 0.3, "Kedzierski, Eq. 25"),
        ],
        True,
        f"{state} expands, which the pressures and the wall temperatures include.",
        f"{state} is as good as incompressible.",
        others=[above("mean Mach number", mach, 0.3, f"{YANG}, Eq. 8")],
    )


def size_dependent_viscosity(case: Situation) -> Effect:
    size = below("Dh in m", case.diameter, 1e-8, "Xu et al. (1999), in Kedzierski")
    if case.medium.is_gas:
        return effect([decided(size, False)], False, "", "This concerns liquids only.")
    shear = case.friction_number * case.stream.velocity / (2 * case.diameter)
    limit = 2 / scaling.MOLECULAR_TIME
    return effect(
        [size, above("wall shear rate in 1/s", shear, limit, f"{TRACHSEL}, Eq. 9.4, for water")],
        False,
        "At this size or shear rate the liquid no longer has its bulk viscosity.",
        "Neither the size nor the shear rate is near the scale of a small molecule.",
    )
