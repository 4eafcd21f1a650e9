"""Effects of the walls on the flow: the entrance, roughness, charge, unequal sizes, eddies."""

import math

from ductwise.channels.effects.results import (
    TRACHSEL,
    Effect,
    above,
    below,
    decided,
    effect,
    reported,
)
from ductwise.channels.state import Situation
from ductwise.models import scaling

SMOOTH_WALL_UNITS = 5


def hydrodynamic_entrance(case: Situation) -> Effect:
    stream, marcher = case.stream, case.rig.marcher
    length_ratio, others = case.layout.passage.whole_length / case.diameter, []
    if stream.laminar:
        quantity, x_plus = "L/(Dh·Re)", length_ratio / stream.reynolds
        solved = marcher.hydrodynamic_length
        source = "This section's own: peak velocity within 1% of its end value"
        criterion, diameters = below(quantity, x_plus, solved, source), solved * stream.reynolds
        others = [below(quantity, x_plus, 0.05, f"Langhaar (1942), in {TRACHSEL}, Eq. 9.28")]
    else:
        diameters = 10
        criterion = below("L/Dh", length_ratio, 10, f"{TRACHSEL}, Eq. 9.38")
    if not marcher.uniform_inlet:
        arrives = "The velocity arrives developed."
        return effect([decided(criterion, False)], True, "", arrives, others=others)
    needs = f"The velocity profile takes {diameters * case.diameter:.3g} m to develop"
    return effect(
        [criterion],
        True,
        f"{needs}, more than the channel's length, which raises the pressure drop and Nu.",
        f"{needs}, {diameters / length_ratio:.0%} of the length.",
        others=others,
    )


def roughness(case: Situation) -> Effect:
    stream, height = case.stream, case.request.roughness
    ratio = None if height is None else height / case.diameter
    if stream.laminar:
        threshold, source = 0.05, f"Moody (1944), in {TRACHSEL}, Section 9.4.3"
        matters = "The roughness narrows the channel and may bring transition early."
        negligible = "Laminar flow hardly feels this roughness."
    else:
        threshold = SMOOTH_WALL_UNITS / math.sqrt(stream.reynolds * case.friction_number / 2)
        source = "Kedzierski refers to Moody's chart; 5 wall units is the usual limit of smoothness"
        matters = "The roughness pierces the viscous sublayer and raises friction and Nu."
        negligible = "The roughness stays within the viscous sublayer."
    return effect(
        [above("roughness over Dh", ratio, threshold, source)],
        ratio is not None and not stream.laminar,
        matters,
        negligible,
        "Give `roughness` to judge it; the walls are taken as smooth.",
    )


def double_layer(case: Situation) -> Effect:
    source = f"Yang, Li and Masliyah (1998), in {TRACHSEL}, Section 9.4.6"
    size = below("Dh in m", case.diameter, 40e-6, source)
    if case.medium.is_gas:
        return effect([decided(size, False)], False, "", "A gas forms no double layer.")
    return effect(
        [size],
        False,
        "Below 40 µm a double layer slows the liquid and lowers Nu, if the liquid holds few ions "
        "and the walls do not conduct.",
        "The channel is too wide for a double layer to matter.",
    )


def maldistribution(case: Situation) -> Effect:
    request = case.request
    tolerance = 0.0 if request.count == 1 else request.size_tolerance
    excess = None if tolerance is None else scaling.flow_excess(tolerance, case.stream.laminar)
    source = "Rao and Webb (2000), in Kedzierski; the estimate and its threshold are ours"
    return effect(
        [above("extra flow in the widest channel", excess, 0.05, source)],
        False,
        f"A channel that is {tolerance or 0:.1%} too large carries {excess or 0:.0%} more flow.",
        "A single channel has none." if request.count == 1 else "The channels share the flow well.",
        "Give `size_tolerance` to judge how evenly the channels share the flow.",
    )


def micro_turbulence(case: Situation) -> Effect:
    stream = case.stream
    size = below("Dh in m", case.diameter, 1.2e-3, f"Adams et al. (1999), in {TRACHSEL}")
    if stream.laminar:
        return effect([decided(size, False)], False, "", "The flow is laminar.")
    # Kolmogorov's scale, from the mean rate of dissipation.
    eddy = case.diameter / (2 * case.friction_number * stream.reynolds**2) ** 0.25
    smallest = 1e-7 if case.medium.is_gas else 4e-10
    bursting = "eddy bursting term, whose inputs the source does not give"
    return effect(
        [size, below("size of the smallest eddies in m", eddy, smallest, "Kedzierski")],
        False,
        "Below 1.2 mm some experiments find a turbulent Nu above that of large channels.",
        "The channel is large enough for the usual turbulent correlations.",
        others=[reported(bursting, None, "Yu et al. (1995), in Kedzierski, Eq. 24")],
    )
