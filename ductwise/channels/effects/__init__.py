"""Which small-scale effects matter in one channel, by the published criteria."""

from ductwise.channels.effects import heat, molecules, walls
from ductwise.channels.effects.results import Effects, OnePercentDiameters
from ductwise.channels.state import Situation
from ductwise.models import scaling


def judge(situation: Situation) -> Effects:
    return Effects(
        rarefaction=molecules.rarefaction(situation),
        compressibility=molecules.compressibility(situation),
        viscous_dissipation=heat.viscous_dissipation(situation),
        wall_conduction=heat.wall_conduction(situation),
        fluid_conduction=heat.fluid_conduction(situation),
        thermal_entrance=heat.thermal_entrance(situation),
        hydrodynamic_entrance=walls.hydrodynamic_entrance(situation),
        roughness=walls.roughness(situation),
        property_variation=heat.property_variation(situation),
        double_layer=walls.double_layer(situation),
        maldistribution=walls.maldistribution(situation),
        velocity_slip=molecules.velocity_slip(situation),
        temperature_jump=molecules.temperature_jump(situation),
        size_dependent_viscosity=molecules.size_dependent_viscosity(situation),
        micro_turbulence=walls.micro_turbulence(situation),
    )


def one_percent_diameters(situation: Situation) -> OnePercentDiameters:
    """Each effect falls as 1/D at a given Re, except for friction heat, which falls as 1/D³."""
    stream, acoustic = situation.stream, situation.acoustic_length
    printed = molecules.printed_slip_thickness(situation)
    jump = molecules.jump_thickness(situation)
    volume = heat.dissipation_volume(situation)
    return OnePercentDiameters(
        velocity_slip=100 * molecules.slip_thickness(situation),
        velocity_slip_as_printed=printed and 100 * printed,
        temperature_jump=jump and 100 * jump,
        viscous_dissipation=volume and (100 * volume) ** (1 / 3),
        compressibility=acoustic and scaling.incompressible_diameter(acoustic, stream.reynolds),
    )
