"""Effects of the walls on the flow: the entrance, roughness, charge, unequal sizes, eddies."""

import math

from ductwise.channels.effects.criteria import (
    TRACHSEL,
    absent_effect,
    judged_effect,
    significant_above,
    significant_below,
    without_threshold,
)
from ductwise.channels.effects.results import Effect
from ductwise.channels.state import ChannelState
from ductwise.models import scaling

# A wall is hydraulically smooth up to a roughness of this many wall units, ν/u_τ.
SMOOTH_WALL_UNITS = 5
# In m. Eddies below these sizes approach the scale of the molecules.
SMALLEST_GAS_EDDY = 1e-7
SMALLEST_LIQUID_EDDY = 4e-10


def judge_hydrodynamic_entrance(state: ChannelState) -> Effect:
    """Judge whether the velocity profile is still developing at the outlet."""
    flow = state.flow
    marcher = state.model.marcher
    length_ratio = state.dimensions.whole_length / state.diameter
    others = []
    if flow.is_laminar:
        quantity = "L/(Dh·Re)"
        x_plus = length_ratio / flow.reynolds
        entrance_x_plus = marcher.hydrodynamic_length
        source = "This section's own: peak velocity within 1% of its end value"
        criterion = significant_below(quantity, x_plus, entrance_x_plus, source)
        diameters = entrance_x_plus * flow.reynolds
        others = [
            significant_below(quantity, x_plus, 0.05, f"Langhaar (1942), in {TRACHSEL}, Eq. 9.28")
        ]
    else:
        diameters = 10
        criterion = significant_below("L/Dh", length_ratio, diameters, f"{TRACHSEL}, Eq. 9.38")
    if not marcher.uniform_inlet:
        arrives = "The velocity arrives developed."
        return absent_effect(criterion, arrives, included=True, others=others)
    needs = f"The velocity profile takes {diameters * state.diameter:.3g} m to develop"
    return judged_effect(
        [criterion],
        included=True,
        if_significant=f"{needs}, more than the channel's length, which raises the pressure "
        "drop and Nu.",
        if_negligible=f"{needs}, {diameters / length_ratio:.0%} of the length.",
        others=others,
    )


def judge_roughness(state: ChannelState) -> Effect:
    """Judge the roughness against Dh or, unless the flow is laminar, the viscous sublayer."""
    flow = state.flow
    height = state.request.roughness
    ratio = None if height is None else height / state.diameter
    if flow.is_laminar:
        threshold = 0.05
        source = f"Moody (1944), in {TRACHSEL}, Section 9.4.3"
        matters = "The roughness narrows the channel and may bring transition early."
        negligible = "Laminar flow hardly feels this roughness."
    else:
        threshold = SMOOTH_WALL_UNITS / math.sqrt(flow.reynolds * state.developed_fre / 2)
        source = "Kedzierski refers to Moody's chart; 5 wall units is the usual limit of smoothness"
        matters = "The roughness pierces the viscous sublayer and raises friction and Nu."
        negligible = "The roughness stays within the viscous sublayer."
    return judged_effect(
        [significant_above("roughness over Dh", ratio, threshold, source)],
        included=ratio is not None and not flow.is_laminar,
        if_significant=matters,
        if_negligible=negligible,
        if_unknown="Give `roughness` to judge it; the walls are taken as smooth.",
    )


def judge_double_layer(state: ChannelState) -> Effect:
    """Judge whether the channel is narrow enough for an electric double layer to matter."""
    source = f"Yang, Li and Masliyah (1998), in {TRACHSEL}, Section 9.4.6"
    size = significant_below("Dh in m", state.diameter, 40e-6, source)
    if state.fluid.is_gas:
        return absent_effect(size, "A gas forms no double layer.")
    return judged_effect(
        [size],
        included=False,
        if_significant="Below 40 µm a double layer slows the liquid and lowers Nu, if the liquid "
        "holds few ions and the walls do not conduct.",
        if_negligible="The channel is too wide for a double layer to matter.",
    )


def judge_maldistribution(state: ChannelState) -> Effect:
    """Judge how unevenly parallel channels of slightly different sizes share the flow."""
    request = state.request
    tolerance = 0.0 if request.count == 1 else request.size_tolerance
    excess = None
    too_uneven = ""
    if tolerance is not None:
        excess = scaling.flow_excess(tolerance, state.flow.is_laminar)
        too_uneven = f"A channel that is {tolerance:.1%} too large carries {excess:.0%} more flow."
    even = (
        "A single channel has none." if request.count == 1 else "The channels share the flow well."
    )
    source = "Rao and Webb (2000), in Kedzierski; the estimate and its threshold are ours"
    return judged_effect(
        [significant_above("extra flow in the widest channel", excess, 0.05, source)],
        included=False,
        if_significant=too_uneven,
        if_negligible=even,
        if_unknown="Give `size_tolerance` to judge how evenly the channels share the flow.",
    )


def judge_micro_turbulence(state: ChannelState) -> Effect:
    """Judge whether turbulence may differ from that in a large channel."""
    flow = state.flow
    size = significant_below(
        "Dh in m", state.diameter, 1.2e-3, f"Adams et al. (1999), in {TRACHSEL}"
    )
    if flow.is_laminar:
        return absent_effect(size, "The flow is laminar.")
    # Kolmogorov's scale is (ν³/ε)^(1/4), with the mean rate of dissipation ε = 2·f·ū³/Dh.
    eddy = state.diameter / (2 * state.developed_fre * flow.reynolds**2) ** 0.25
    smallest = SMALLEST_GAS_EDDY if state.fluid.is_gas else SMALLEST_LIQUID_EDDY
    bursting = "eddy bursting term, whose inputs the source does not give"
    return judged_effect(
        [size, significant_below("size of the smallest eddies in m", eddy, smallest, "Kedzierski")],
        included=False,
        if_significant="Below 1.2 mm some experiments find a turbulent Nu above that of large "
        "channels.",
        if_negligible="The channel is large enough for the usual turbulent correlations.",
        others=[without_threshold(bursting, None, "Yu et al. (1995), in Kedzierski, Eq. 24")],
    )
