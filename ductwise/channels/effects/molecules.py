"""Effects of the fluid's molecules: rarefaction, slip, compressibility, changed viscosity."""

from ductwise.channels.axial.properties import SLIP_REGIME_START
from ductwise.channels.effects.criteria import (
    TRACHSEL,
    YANG,
    absent_effect,
    judged_effect,
    significant_above,
    significant_below,
)
from ductwise.channels.effects.results import Effect
from ductwise.channels.state import ChannelState
from ductwise.models import scaling

# By kinetic theory the ratio is √(π·cp/(2·cv)), which is about this for air.
FREE_PATH_PER_ACOUSTIC_LENGTH = 1.5


def _slip_clause(state: ChannelState) -> str:
    return "first-order slip is included" if state.has_slip else "the prediction leaves it out"


def judge_rarefaction(state: ChannelState) -> Effect:
    """Judge by the Knudsen number whether the fluid is a continuum."""
    if not state.fluid.is_gas:
        knudsen = scaling.LIQUID_SPACING / state.diameter
        return judged_effect(
            [
                significant_above(
                    "Kn on water's molecular spacing", knudsen, 0.1, f"{TRACHSEL}, Eq. 9.6"
                )
            ],
            included=False,
            if_significant="The channel is only a few molecules wide, so the liquid is no "
            "continuum.",
            if_negligible="The liquid is a continuum.",
        )
    knudsen = state.flow.outlet_knudsen
    regime = scaling.knudsen_regime(knudsen)
    source = f"{TRACHSEL}, Eq. 9.2; Kedzierski, Eq. 5"
    slips = f"At Kn = {knudsen:.2g} the gas is in the slip regime, and {_slip_clause(state)}."
    beyond = f"At Kn = {knudsen:.2g} the gas is in the {regime} regime, where slip theory fails."
    return judged_effect(
        [significant_above("Kn at the outlet", knudsen, SLIP_REGIME_START, source)],
        included=state.has_slip and regime == "slip",
        if_significant=slips if regime == "slip" else beyond,
        if_negligible=f"At Kn = {knudsen:.2g} the gas is a continuum.",
        others=[
            significant_above(
                "Kn at the outlet, against the end of slip flow", knudsen, 0.1, source
            )
        ],
    )


def slip_thickness_of(state: ChannelState) -> float:
    """Return the slip velocity over the mean velocity, times Dh, in m."""
    acoustic = state.acoustic_length
    free_path = FREE_PATH_PER_ACOUSTIC_LENGTH * acoustic if acoustic else scaling.LIQUID_FREE_PATH
    return scaling.slip_thickness(free_path, state.developed_fre)


def printed_slip_thickness_of(state: ChannelState) -> float | None:
    """Return a turbulent gas's `slip_thickness_of` by the constant that Kedzierski prints, in m."""
    if state.flow.is_laminar or not state.acoustic_length:
        return None
    return scaling.slip_thickness_as_printed(state.acoustic_length, state.flow.reynolds)


def jump_thickness_of(state: ChannelState) -> float | None:
    """Return a gas's temperature jump over the wall-to-bulk difference, times Dh, in m."""
    acoustic = state.acoustic_length
    return scaling.jump_thickness(acoustic, state.developed_fre) if acoustic else None


def judge_velocity_slip(state: ChannelState) -> Effect:
    """Judge the fluid's velocity at the wall against its mean velocity."""
    quantity = "slip velocity over mean velocity"
    share = slip_thickness_of(state) / state.diameter
    printed = printed_slip_thickness_of(state)
    others = []
    if printed:
        others = [
            significant_above(
                quantity, printed / state.diameter, 0.01, "Kedzierski, Eq. 9 as printed"
            )
        ]
    return judged_effect(
        [significant_above(quantity, share, 0.01, "Kedzierski, Eqs. 8 to 12")],
        included=state.has_slip,
        if_significant=f"The fluid slips at {share:.1%} of its mean velocity; "
        f"{_slip_clause(state)}.",
        if_negligible="Slip is below 1% of the mean velocity.",
        others=others,
    )


def judge_temperature_jump(state: ChannelState) -> Effect:
    """Judge a gas's temperature step at the wall against the wall-to-bulk difference."""
    thickness = jump_thickness_of(state)
    share = thickness / state.diameter if thickness else None
    criterion = significant_above(
        "jump over wall-to-bulk difference", share, 0.01, "Kedzierski, Eqs. 13 to 15"
    )
    if share is None:
        return absent_effect(criterion, "A liquid has no temperature jump.")
    return judged_effect(
        [criterion],
        included=state.has_slip,
        if_significant=f"The jump is {share:.1%} of the wall-to-bulk difference and lowers Nu; "
        f"{_slip_clause(state)}.",
        if_negligible="The jump is below 1% of the wall-to-bulk difference.",
    )


def judge_compressibility(state: ChannelState) -> Effect:
    """Judge the Mach number and, for a gas, the share of its pressure that it loses."""
    flow = state.flow
    source = f"Morini (2006), in {TRACHSEL}, Eq. 9.23"
    sound = flow.properties.speed_of_sound
    mach = flow.velocity / sound if sound else None
    mean = significant_above("mean Mach number", mach, 0.2, source)
    incompressible_liquid = "A liquid is taken as incompressible."
    if mach is None:
        return absent_effect(mean, incompressible_liquid)
    if not state.acoustic_length:
        return judged_effect(
            [mean],
            included=False,
            if_significant="The liquid is so fast that its compressibility matters.",
            if_negligible=incompressible_liquid,
        )
    ratio = flow.drop.total / flow.inlet_pressure
    mach_profile = state.point.solution.pressures.mach
    outlet = None if mach_profile is None else float(mach_profile[-1])
    opening = f"At a mean Mach number of {mach:.2g}, losing {ratio:.1%} of its pressure, the gas"
    return judged_effect(
        [
            mean,
            significant_above("pressure drop over inlet pressure", ratio, 0.05, source),
            significant_above("Mach number at the outlet", outlet, 0.3, "Kedzierski, Eq. 25"),
        ],
        included=True,
        if_significant=f"{opening} expands, which the pressures and the wall temperatures include.",
        if_negligible=f"{opening} is as good as incompressible.",
        others=[significant_above("mean Mach number", mach, 0.3, f"{YANG}, Eq. 8")],
    )


def judge_size_dependent_viscosity(state: ChannelState) -> Effect:
    """Judge whether a liquid's channel or shear rate is near the scale of its molecules."""
    size = significant_below("Dh in m", state.diameter, 1e-8, "Xu et al. (1999), in Kedzierski")
    if state.fluid.is_gas:
        return absent_effect(size, "This concerns liquids only.")
    shear = state.developed_fre * state.flow.velocity / (2 * state.diameter)
    limit = 2 / scaling.MOLECULAR_TIME
    return judged_effect(
        [
            size,
            significant_above(
                "wall shear rate in 1/s", shear, limit, f"{TRACHSEL}, Eq. 9.4, for water"
            ),
        ],
        included=False,
        if_significant="At this size or shear rate the liquid no longer has its bulk viscosity.",
        if_negligible="Neither the size nor the shear rate is near the scale of a small molecule.",
    )
