"""Decides what a channel needs marched, and keeps the mesh and the marches that can be reused."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductwise.base.warnings import warn
from ductwise.channels.laminar.corrections import (
    LAYER_FILLS_SECTION,
    MarchCorrections,
    default_corrections,
    friction_correction,
    marched_adiabatic_rise,
    nusselt_corrections,
)
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.stations import STATIONS, place_in_pass
from ductwise.fem.adaptive.march import AxialFunction, MarchSolution, marching
from ductwise.fem.adaptive.march_mesh import (
    MESH_TOLERANCE,
    approximate_unknowns,
    layer_depth,
    layered_mesh,
    transport_on,
)
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct, WallCondition
from ductwise.fem.plate.temperatures import ChannelTemperatures
from ductwise.fem.problems.march import March
from ductwise.fem.problems.march_setup import MarchSetup, SolidWall, VaryingProperties
from ductwise.fem.problems.transport import Transport
from ductwise.fluids.isobar import Isobar

# These two are fractions of the channel's length, or of the length in which a boundary layer fills
# the section if that is less. The march starts at the first, and its mesh resolves the layers from
# the second.
START_FRACTION = 1 / 2500
RESOLVED_FRACTION = 1 / 100
# The first step takes the velocity's boundary layer as thin, which it is up to this x⁺.
LATEST_START = 1e-3
# A march starts up to this factor earlier than the heat needs, if it then gives the entrance loss.
EARLIER_START_FACTOR = 10
# A kept march serves a channel that would start up to this factor earlier.
LATE_START_FACTOR = 4
# A reusable march goes on to this many times the channel's length.
REUSABLE_REACH = 2
# A kept reference march serves a Prandtl number within this factor of its own.
PRANDTL_FACTOR = 2
# A kept mesh serves boundary layers that are up to this factor thinner than it was made for.
THINNER_LAYER_FACTOR = 1.5

# The order of the elements. The lower one serves the velocity alone, and any large mesh.
USUAL_ORDER = 3
LOW_ORDER = 2
LARGE_MESH_UNKNOWNS = 15_000
STEPS_PER_DECADE = 8
STEPS_PER_DECADE_IF_LARGE = 6

# Past this x⁺ a developing velocity adds under 0.5% to Nu, which an unheated channel goes without.
LONG_X_PLUS = 2.0
# A relative change of viscosity and conductivity below this is not marched.
NEGLIGIBLE_PROPERTY_CHANGE = 3e-3
# Nor is a rise of the wall by friction below this share of the range of temperatures or, in an
# unheated channel, below this many K.
NEGLIGIBLE_RISE_SHARE = 1e-3
NEGLIGIBLE_RISE = 3e-2
# Friction's warming of the bulk is judged by the same limits, after division by this.
BULK_WARMING_DISCOUNT = 10
# A step whose iteration ends on a larger relative change is warned of.
LARGEST_STEP_CHANGE = 1e-2
# The march keeps this share of the mean heat per length, where a solid leaves the fluid even less.
LEAST_HEAT_FLOW = 0.02

_VELOCITY_ALONE = MarchSetup(uniform_inlet=True)


@dataclass(frozen=True)
class MarchHeating:
    """The thermal side of what is to be marched."""

    condition: WallCondition
    isobar: Isobar
    inlet_temperature: float
    heat: float
    """Under T the wall's rise over the inlet temperature in K, and else the power in W."""
    temperature_range: tuple[float, float]
    """The lowest and the highest temperature that the balances expect, in K."""
    has_solid: bool = False
    """If so, Nu comes from the conjugate solution, which needs only the march's fields."""
    cell: ChannelTemperatures | None = None
    """A conjugate solution, which tells how uneven the heating is."""


class MarchOutcome(NamedTuple):
    corrections: MarchCorrections
    fields: MarchSolution | None
    """The march whose velocity is the channel's; None if that is the developed one."""


def is_reusable(setup: MarchSetup) -> bool:
    """Return whether a march serves every flow rate.

    With constant properties and no unheated inlet, the solution depends on x⁺ alone.
    """
    return setup.varying_properties is None and not setup.unheated_length


def march_setup(flow: MeanFlow, heating: MarchHeating, uniform_inlet: bool) -> MarchSetup:
    """Decide which effects are large enough to be marched.

    Above Re = 2300, march at 2300, with the heat scaled to give the same bulk temperature rise.
    """
    mean = flow.properties
    dimensions = flow.dimensions
    flow_ratio = flow.laminar_reynolds / flow.reynolds
    # The march takes the heat and the dissipation μū²/k as temperatures, in K.
    heat = heating.heat
    if heating.condition != "T":
        heat *= flow_ratio / (dimensions.path_length * mean.conductivity)
    dissipation = 0.0
    if flow.is_heated_by_friction:
        dissipation = mean.viscosity * (flow_ratio * flow.velocity) ** 2 / mean.conductivity

    is_heated = heat != 0
    coldest, hottest = heating.temperature_range
    negligible = NEGLIGIBLE_RISE_SHARE * (hottest - coldest) if is_heated else NEGLIGIBLE_RISE
    properties_vary = (is_heated or dissipation > negligible) and _properties_change(heating)
    # Friction also warms the bulk, which counts only where that changes the viscosity.
    bulk_warming = flow.friction_heat / flow.capacity_rate if properties_vary else 0.0
    friction_matters = bool(max(dissipation, bulk_warming / BULK_WARMING_DISCOUNT) > negligible)
    velocity_develops = uniform_inlet and (is_heated or flow.laminar_x_plus < LONG_X_PLUS)
    velocity_corrects_nusselt = velocity_develops and not heating.has_solid
    has_hot_spot = is_heated and heating.condition == "H2"
    if not (properties_vary or friction_matters or velocity_corrects_nusselt or has_hot_spot):
        return MarchSetup(uniform_inlet)

    def relative_properties(rises: Reals) -> tuple[Reals, Reals]:
        viscosity, conductivity = heating.isobar.transport(heating.inlet_temperature + rises)
        return viscosity / mean.viscosity, conductivity / mean.conductivity

    variation = VaryingProperties(relative_properties, heat, dissipation)
    unheated_inlet = flow.laminar_x_plus * dimensions.unheated_inlet / dimensions.heated_length
    return MarchSetup(
        uniform_inlet=uniform_inlet,
        conditions=(heating.condition,),
        # Rounding lets flows whose Pr differs only by round-off share one march.
        prandtl=float(f"{mean.prandtl:.10g}"),
        with_dissipation=friction_matters,
        varying_properties=variation if properties_vary else None,
        unheated_length=unheated_inlet if uniform_inlet else 0.0,
    )


def _properties_change(heating: MarchHeating) -> bool:
    """Return whether viscosity or conductivity changes markedly over the expected temperatures."""
    samples = heating.isobar.transport(np.linspace(*heating.temperature_range, 5))
    return bool(np.ptp(np.log(samples), axis=1).max() > NEGLIGIBLE_PROPERTY_CHANGE)


def _first_position(setup: MarchSetup, end: float) -> float:
    """Return the x⁺ of the first step of a march whose channel ends at the x⁺ `end`."""
    for_heat = START_FRACTION * min(end, LAYER_FILLS_SECTION * setup.prandtl)
    if not setup.uniform_inlet:
        return for_heat
    # A few more steps let one march give the entrance loss as well.
    for_velocity = START_FRACTION * min(end, LAYER_FILLS_SECTION)
    if is_reusable(setup) and for_velocity < for_heat < EARLIER_START_FACTOR * for_velocity:
        return for_velocity
    return min(for_heat, LATEST_START)


def _starts_early_enough(march: MarchSolution, setup: MarchSetup, end: float) -> bool:
    return bool(march.x[0] <= LATE_START_FACTOR * _first_position(setup, end))


class Marcher:
    """Marches one section, and keeps the mesh and the reusable marches from flow to flow.

    Throughout, `end` is the x⁺ at which the heated length ends.
    """

    def __init__(self, duct: Duct, uniform_inlet: bool, upright_only: bool = False) -> None:
        """`upright_only` is that of `Duct.smallest_sector`."""
        self.uniform_inlet = uniform_inlet
        self._duct = duct.smallest_sector(MESH_TOLERANCE, upright_only)
        self._transport: Transport | None = None
        # The depth of the wall layers over Dh, and the order, that the mesh was made for.
        self._layer_depth = np.inf
        self._order = 0
        self._steps_per_decade = STEPS_PER_DECADE
        self._reusable: dict[MarchSetup, MarchSolution] = {}
        self._velocity_march: MarchSolution | None = None
        self._thermal_march_converged = True

    @property
    def entrance_loss(self) -> AxialFunction | None:
        """The entrance's pressure drop over ρū² against x⁺; None until it has been marched."""
        return self._velocity_march.excess_pressure_drop if self._velocity_march else None

    @property
    def hydrodynamic_length(self) -> float:
        """The x⁺ in which the velocity develops; 0 if it has not been marched."""
        return self._velocity_march.hydrodynamic_length() if self._velocity_march else 0.0

    def unheated_velocity(self, flow: MeanFlow, heating: MarchHeating) -> MarchSolution | None:
        """Return the march of the velocity alone; None if that arrives developed.

        It is made on the mesh that the heated march will need.
        """
        if not self.uniform_inlet:
            return None
        end = flow.laminar_x_plus
        with marching():
            self._prepare_mesh(march_setup(flow, heating, True), end, heating.has_solid)
            self._march_velocity(_VELOCITY_ALONE, end)
        return self._velocity_march

    def march(self, flow: MeanFlow, heating: MarchHeating) -> MarchOutcome:
        """March whatever matters in one pass of this flow."""
        setup = march_setup(flow, heating, self.uniform_inlet)
        end = flow.laminar_x_plus
        self._thermal_march_converged = True
        if not (setup.uniform_inlet or setup.conditions):
            return MarchOutcome(default_corrections(flow), None)
        with marching():
            self._prepare_mesh(setup, end, heating.has_solid)
            if setup.uniform_inlet:
                self._march_velocity(setup, end)
            if not setup.conditions:
                return MarchOutcome(default_corrections(flow), self._velocity_march)
            if setup.varying_properties and heating.cell:
                wall = self._solid_wall(heating.cell, end)
                uneven = replace(setup.varying_properties, solid_wall=wall)
                setup = replace(setup, varying_properties=uneven)
            actual = self._march(setup, end)
            is_reference = not (setup.uniform_inlet or setup.varying_properties)
            reference = None
            if not heating.has_solid:
                reference = actual if is_reference else self._march_reference(setup, end)
        has_failed = actual.largest_residual > LARGEST_STEP_CHANGE or actual.has_oscillated.any()
        self._thermal_march_converged = not has_failed
        corrections = self._corrections(flow, actual, reference)
        return MarchOutcome(corrections, None if is_reference else actual)

    def _corrections(
        self, flow: MeanFlow, actual: MarchSolution, reference: MarchSolution | None
    ) -> MarchCorrections:
        """Return the corrections at the stations. Without a `reference`, Nu gets none."""
        setup, passes, end = actual.setup, flow.dimensions.passes, flow.laminar_x_plus
        x_plus = place_in_pass(STATIONS, passes)[1] * end
        corrections = default_corrections(flow)
        if reference:
            local, mean = nusselt_corrections(actual, reference, setup.conditions[0], x_plus)
            hot_spot = actual.interpolate(actual.column("hot_spot"))(x_plus)
            corrections = corrections._replace(
                local_nusselt=local, mean_nusselt=mean, hot_spot=hot_spot
            )
        if setup.varying_properties:
            # This factor counts from the inlet. Of several passes, each gets that of a whole one.
            reached = x_plus if passes == 1 else np.full_like(x_plus, end)
            friction = friction_correction(
                actual, self.entrance_loss, setup.unheated_length, reached
            )
            corrections = corrections._replace(friction=friction)
        if setup.with_dissipation:
            rise = marched_adiabatic_rise(actual, x_plus)
            corrections = corrections._replace(scaled_adiabatic_rise=rise)
        return corrections

    def _solid_wall(self, cell: ChannelTemperatures, end: float) -> SolidWall:
        """Return the conjugate solution's heat flow and wall temperatures, in the march's terms."""
        transport = self._transport
        assert transport, "the mesh is prepared first"
        grid = cell.problem.grid
        fields = np.empty((grid.size, transport.size))
        fields[:, transport.dofs] = cell.fluid_fields(transport.space)
        return SolidWall(
            heat=lambda x_plus: max(float(cell.heat_flow([x_plus / end])[0]), LEAST_HEAT_FLOW),
            shape=lambda x_plus: grid.at(fields, [x_plus / end * cell.problem.length])[0],
        )

    def _prepare_mesh(self, setup: MarchSetup, end: float, has_solid: bool) -> None:
        """Make a new mesh, unless the last one resolves these boundary layers well enough."""
        thermal_x_plus = RESOLVED_FRACTION * min(end, LAYER_FILLS_SECTION * setup.prandtl)
        depth = layer_depth(thermal_x_plus, setup.prandtl, setup.uniform_inlet)
        if setup.uniform_inlet:
            viscous_x_plus = RESOLVED_FRACTION * min(end, LAYER_FILLS_SECTION)
            depth = min(depth, layer_depth(viscous_x_plus, 1, True))
        order = USUAL_ORDER if setup.conditions or has_solid else LOW_ORDER
        if depth >= self._layer_depth / THINNER_LAYER_FACTOR and order <= self._order:
            return
        if self._transport:
            # The flows of a series often go on rising, so a second mesh is finer than it need be.
            depth = min(depth / 2, self._layer_depth)
        self._layer_depth = depth
        self._order = order
        mesh, _ = layered_mesh(self._duct, depth)
        is_large = approximate_unknowns(mesh, USUAL_ORDER) > LARGE_MESH_UNKNOWNS
        self._steps_per_decade = STEPS_PER_DECADE_IF_LARGE if is_large else STEPS_PER_DECADE
        self._transport = transport_on(self._duct, mesh, LOW_ORDER if is_large else order)
        self._reusable = {}
        self._velocity_march = None

    def _march_velocity(self, setup: MarchSetup, end: float) -> None:
        """March the unheated velocity for its entrance loss, unless that is known already.

        The march of `setup` stands in for it, if it has constant properties and starts as early.
        """
        known = self._velocity_march
        if known and _starts_early_enough(known, _VELOCITY_ALONE, end):
            return
        starts_as_early = _first_position(setup, end) <= _first_position(_VELOCITY_ALONE, end)
        stands_in = is_reusable(setup) and starts_as_early
        self._velocity_march = self._march(setup if stands_in else _VELOCITY_ALONE, end)

    def _march_reference(self, setup: MarchSetup, end: float) -> MarchSolution:
        """Return the march under a developed velocity and constant properties.

        That solution depends on x* alone, so a kept one of a similar Pr will do.
        """
        for known in self._reusable:
            prandtl_ratio = known.prandtl / setup.prandtl
            is_reference = known == MarchSetup(False, setup.conditions, known.prandtl)
            if is_reference and 1 / PRANDTL_FACTOR < prandtl_ratio < PRANDTL_FACTOR:
                return self._march(known, end * prandtl_ratio)
        return self._march(MarchSetup(False, setup.conditions, setup.prandtl), end)

    def _march(self, setup: MarchSetup, end: float) -> MarchSolution:
        """Return a kept march that covers this channel, or else run a new one."""
        assert self._transport, "the mesh is prepared first"
        known = self._reusable.get(setup)
        if known and known.reaches(end) and _starts_early_enough(known, setup, end):
            return known
        # A march that other flows can use goes on farther, and until its velocity has developed.
        reusable = is_reusable(setup)
        reach = REUSABLE_REACH * end if reusable else end
        solution = MarchSolution(
            March(self._transport, self._duct, setup),
            _first_position(setup, end),
            self._steps_per_decade,
            lambda station: station.x > reach and (station.is_velocity_developed or not reusable),
        )
        if reusable:
            self._reusable[setup] = solution
        return solution

    def warn_if_not_converged(self) -> None:
        """Warn if a step failed to converge in the marches behind the latest corrections."""
        velocity_change = self._velocity_march.largest_residual if self._velocity_march else 0.0
        if velocity_change > LARGEST_STEP_CHANGE or not self._thermal_march_converged:
            warn(
                "not_converged",
                "A step of the march did not settle, as happens where the viscosity or the width "
                "of the section changes steeply. The pressure drop and Nu may be off by several "
                "percent.",
            )
