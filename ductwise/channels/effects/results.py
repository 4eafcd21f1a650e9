"""How effects are reported."""

from pydantic import Field

from ductwise.base.outputs import Output


class Criterion(Output):
    """One published test."""

    quantity: str = Field(description="What `value` is.")
    value: float | None = Field(
        description="Dimensionless unless `quantity` says otherwise; null if it cannot be formed."
    )
    threshold: float | None = Field(description="Where the effect starts to matter, in that unit.")
    significant: bool | None = Field(description="Null where the inputs cannot tell.")
    source: str = Field(description="Whose threshold it is.")


class Effect(Criterion):
    """The criterion that decides, and what follows from it."""

    included: bool = Field(description="Whether the predicted numbers already account for it.")
    verdict: str = Field(description="One sentence.")
    criteria: list[Criterion] = Field(description="Every criterion; their thresholds can disagree.")


class Effects(Output):
    """What can set a small channel apart from the textbook."""

    rarefaction: Effect = Field(description="The Knudsen number and its regime.")
    compressibility: Effect = Field(description="A gas's Mach number and pressure ratio.")
    viscous_dissipation: Effect = Field(description="Friction heat and the Brinkman number.")
    wall_conduction: Effect = Field(description="Conduction along the solid.")
    fluid_conduction: Effect = Field(description="Conduction along the fluid.")
    thermal_entrance: Effect = Field(description="The temperature profile is still developing.")
    hydrodynamic_entrance: Effect = Field(description="The velocity profile is still developing.")
    roughness: Effect = Field(description="Rough walls.")
    property_variation: Effect = Field(description="Properties that change with temperature.")
    double_layer: Effect = Field(description="The electric double layer of a liquid.")
    maldistribution: Effect = Field(description="Unequal flow in parallel channels.")
    velocity_slip: Effect = Field(description="The fluid's speed at the wall.")
    temperature_jump: Effect = Field(description="A gas's temperature step at the wall.")
    size_dependent_viscosity: Effect = Field(description="A liquid near molecular scales.")
    micro_turbulence: Effect = Field(description="Turbulence unlike that in large channels.")


class OnePercentDiameters(Output):
    """Kedzierski's Dh below which an effect exceeds 1%, at this shape, Re and heat flux."""

    velocity_slip: float = Field(description="Slip is 1% of the mean velocity, in m.")
    velocity_slip_as_printed: float | None = Field(
        description="The same by the constant that he prints for a turbulent gas, in m."
    )
    temperature_jump: float | None = Field(
        description="A gas's jump is 1% of the wall-to-bulk difference, in m."
    )
    viscous_dissipation: float | None = Field(
        description="Friction heat is 1% of the wall's heat, in m; null without heating."
    )
    compressibility: float | None = Field(description="A gas reaches Ma = 0.3, in m.")
