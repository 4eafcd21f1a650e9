"""What a march is asked to solve, and the temperature dependence of the fluid's properties."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition


class SolidWall(NamedTuple):
    """How a conducting solid makes the heating under H1 uneven. Both functions take an x⁺."""

    heat: Callable[[float], float]
    """Gives the heat per length, over its mean."""
    shape: Callable[[float], Reals]
    """Gives a field that is in proportion to the heated walls' rise above the inlet temperature."""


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
    solid_wall: SolidWall | None = None
    """None if the heating is even."""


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
