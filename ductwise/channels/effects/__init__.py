"""Which small-scale effects matter in one channel, by the published criteria."""

from ductwise.channels.effects import heat, molecules, walls
from ductwise.channels.effects.results import Effects, OnePercentDiameters
from ductwise.channels.state import ChannelState
from ductwise.models import scaling

PERCENT = 100


def judge_effects(state: ChannelState) -> Effects:
    """Return the verdict on each effect, for a rated or a measured channel."""
    return Effects(
        rarefaction=molecules.judge_rarefaction(state),
        compressibility=molecules.judge_compressibility(state),
        viscous_dissipation=heat.judge_viscous_dissipation(state),
        wall_conduction=heat.judge_wall_conduction(state),
        fluid_conduction=heat.judge_fluid_conduction(state),
        thermal_entrance=heat.judge_thermal_entrance(state),
        hydrodynamic_entrance=walls.judge_hydrodynamic_entrance(state),
        roughness=walls.judge_roughness(state),
        property_variation=heat.judge_property_variation(state),
        double_layer=walls.judge_double_layer(state),
        maldistribution=walls.judge_maldistribution(state),
        velocity_slip=molecules.judge_velocity_slip(state),
        temperature_jump=molecules.judge_temperature_jump(state),
        size_dependent_viscosity=molecules.judge_size_dependent_viscosity(state),
        micro_turbulence=walls.judge_micro_turbulence(state),
    )


def one_percent_diameters(state: ChannelState) -> OnePercentDiameters:
    """Return the Dh at which each effect would reach 1%, at this shape, Re and heat flux.

    Slip and the temperature jump fall as 1/Dh, and friction's heat as 1/Dh³. For compressibility
    the measure is Ma = 0.3.
    """
    volume = heat.dissipation_volume_of(state)
    compressibility = None
    if state.acoustic_length is not None:
        reynolds = state.flow.reynolds
        compressibility = scaling.incompressible_diameter(state.acoustic_length, reynolds)
    return OnePercentDiameters(
        velocity_slip=PERCENT * molecules.slip_thickness_of(state),
        velocity_slip_as_printed=_at_one_percent(molecules.printed_slip_thickness_of(state)),
        temperature_jump=_at_one_percent(molecules.jump_thickness_of(state)),
        viscous_dissipation=None if volume is None else (PERCENT * volume) ** (1 / 3),
        compressibility=compressibility,
    )


def _at_one_percent(thickness: float | None) -> float | None:
    """Return the Dh of which a thickness is 1%."""
    return None if thickness is None else PERCENT * thickness
