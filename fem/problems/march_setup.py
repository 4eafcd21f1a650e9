"""What a march is asked to solve, and the temperature dependence of the fluid's properties."""

from collections.abc import Callable
from dataclasses import dataclass

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition


@dataclass(frozen=True)
class VaryingProperties:
    """How viscosity and conductivity follow the temperature, and the scales that put that in K."""

    properties: Callable[[Reals], tuple[Reals, Reals]]
    """Takes rises above the inlet temperature, in K, and gives the viscosity and the conductivity
    there, each over its reference value."""
    heating_scale: float
    """The heating's temperature scale in K: T_wall − T_inlet under T, else (heat per length)/k."""
    dissipation_scale: float
    """The dissipation's temperature scale μ·ū²/k, in K."""
    wall_shape: Callable[[float], Reals] | None = None
    """Where a solid makes the wall's temperature uneven under H1: takes an x⁺, and gives a field
    whose values on the heated walls are in proportion to their rise above the inlet temperature."""


@dataclass(frozen=True)
class MarchSetup:
    """The inlet, the thermal boundary conditions and the fluid of one march."""

    uniform_inlet: bool
    """Whether the velocity enters uniform. Otherwise it enters fully developed."""
    conditions: tuple[WallCondition, ...] = ()
    """One temperature field is marched for each. With none, only the velocity is."""
    prandtl: float = 1.0
    with_dissipation: bool = False
    """Whether the field of viscous dissipation is marched too. That needs exactly one condition."""
    varying_properties: VaryingProperties | None = None
    """None for constant properties. Varying ones need exactly one condition."""
    unheated_length: float = 0.0
    """The unheated x⁺ over which a uniform velocity develops before the march's own x⁺ = 0."""
