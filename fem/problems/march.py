"""Marches velocity and temperature from the inlet, through one cross-section after another.

Lengths across the section are over Dh, and the axial position is x = x⁺ = distance/(Dh·Re). The
velocity u is over its mean ū, and G = −dp/dx is over ρū². The viscosity μ and the conductivity k
are over their reference values. ∇ acts across the section. The density is constant, and there is no
diffusion along the channel.

    Momentum     u·∂u/∂x + ∇φ·∇u = G + ∇·(μ∇u)                  in `march_momentum.py`
    Continuity   ∂u/∂x + ∇²φ = 0                                 in `transport.py`
    Energy       Pr·(u·∂θ/∂x + ∇φ·∇θ) = ∇·(k∇θ) + μ·|∇u|²       in `march_energy.py`

The flow across the section is taken to be irrotational, with the potential φ. That is exact in a
tube and in a concentric annulus, and a model elsewhere.

Each step extrapolates the fields from the last stations, and corrects them by a fixed-point
iteration on the implicit equations. With constant properties the velocity is iterated alone, and
the temperatures follow from it. With varying ones all are iterated together.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.problems.march_energy import EnergyEquation, SharedFactorisations
from ductwise.fem.problems.march_momentum import MomentumEquation, VelocityState
from ductwise.fem.problems.march_setup import MarchSetup, VaryingProperties
from ductwise.fem.problems.stepping import BackwardDifference, StepSizeControl, anderson_fixed_point
from ductwise.fem.problems.transport import Transport

# A step's residual is the root mean square of its last iteration's change: of the velocity over its
# mean, and of each temperature over its wall-to-bulk difference. A step has converged below this.
STEP_TOLERANCE = 1e-4
# A step that ends above this residual is done again from a safer guess,
ACCEPTABLE_RESIDUAL = 0.02
# and at this one its iteration is given up at once.
DIVERGED_RESIDUAL = 10.0
ITERATIONS_PER_FACTORISATION = 8
FACTORISATIONS_PER_STEP = 4
# With a known velocity only the decay rate of T needs iterating, and longer at the first station.
DECAY_ITERATIONS, FIRST_DECAY_ITERATIONS = 2, 8
# A velocity that is everywhere this close to the developed one is no longer marched.
DEVELOPED_VELOCITY_TOLERANCE = 1e-5
# The velocity is nearly developed at this x⁺. The march of an unheated inlet length starts at least
# this many decades before that, and before its own end.
DEVELOPMENT_LENGTH, LEAD_DECADES = 0.05, 3


class MarchStation(NamedTuple):
    """The results at one cross-section. Local values use μ and k at the local bulk temperature."""

    x: float
    """The position x⁺."""
    excess_pressure_drop: float
    """The pressure drop up to here, less that of developed flow at the bulk viscosity, over ρū²."""
    viscosity: float
    """The viscosity at the bulk temperature, over the reference."""
    peak_velocity: float
    """The highest velocity, over that of developed flow with constant properties."""
    is_velocity_developed: bool
    """Whether the velocity is fully developed. With varying properties it never is."""
    nusselt: tuple[float, ...]
    """The local Nu on Dh, for each of the setup's conditions."""
    nusselt_integral: float
    """Under T, ∫ Nu dx⁺ from the inlet, on the reference conductivity; else 0."""
    conductivity: float
    """The conductivity at the bulk temperature, over the reference."""
    hot_spot: float
    """Under H2 alone, (T_hottest − T_bulk)/(T_wall − T_bulk), with T_wall the mean; else 1."""
    scaled_adiabatic_rise: float
    """T_wall − T_bulk at zero heat flux, which dissipation causes, over μū²/k."""
    residual: float
    """The residual at which this step's iteration ended."""
    velocity_excess: Reals
    """The field of u less that of developed flow with constant properties."""
    temperature_rise: Reals | None
    """With varying properties under a heat input, the field of T − T_inlet in K; else None."""


class _StepSolution(NamedTuple):
    """The fields at a new station."""

    velocity: VelocityState
    temperatures: list[Reals]
    """One field for each energy equation."""
    residual: float = 0.0


class March:
    """One march along a channel. `stations` carries it out, and can be called only once."""

    def __init__(self, transport: Transport, duct: Duct, setup: MarchSetup) -> None:
        self.setup = setup
        self.jump_length = duct.jump_length / duct.hydraulic_diameter
        """The length of the temperature jump, over Dh."""
        self.momentum = MomentumEquation(transport, duct)
        self.transport = transport
        self.duct = duct
        self._heated_perimeter = duct.heated_perimeter / duct.hydraulic_diameter
        self._developed_peak = float(self.momentum.developed.values.max())
        self._rms_weights = np.sqrt(abs(transport.uniform_load) / transport.area)

        prandtl = setup.prandtl
        solid_wall = setup.varying_properties.solid_wall if setup.varying_properties else None
        self._heating = [
            EnergyEquation(transport, duct, each, prandtl, solid_wall=solid_wall)
            for each in setup.conditions
        ]
        # These are all the energy equations: those of the heating, and then that of dissipation.
        self._energy = list(self._heating)
        if setup.with_dissipation:
            condition = setup.conditions[0]
            self._energy.append(
                EnergyEquation(transport, duct, condition, prandtl, is_dissipation=True)
            )
        # These are the ones that have to be iterated together with the velocity.
        self._coupled_energy = self._energy if setup.varying_properties else []

    def stations(self, start: float, per_decade: float) -> Iterator[MarchStation]:
        """Yield the stations without end, from x⁺ = `start`, with about so many in each decade."""
        momentum = self.momentum
        steps = StepSizeControl(start, per_decade)
        positions: list[float] = []
        excess_drops = [0.0]
        is_developing = self.setup.uniform_inlet or self.setup.varying_properties is not None
        while True:
            difference = BackwardDifference.at(steps.x, positions)
            predicted = [equation.begin_step(difference) for equation in self._energy]
            excess = excess_drops[-1]
            if not positions:
                velocity, excess = self._first_velocity(difference.x, per_decade)
                solution = self._with_known_velocity(velocity, predicted, FIRST_DECAY_ITERATIONS)
            elif is_developing:
                solution = self._developing_step(difference, predicted)
            else:
                solution = self._with_known_velocity(momentum.developed, predicted)
            viscosity, conductivity = self._bulk_properties()
            if positions and is_developing:
                slope = momentum.pressure_gradient - viscosity * momentum.developed_gradient
                excess = difference.integrate(slope, excess_drops)

            self._accept(solution)
            positions.append(difference.x)
            excess_drops.append(excess)
            if is_developing and not self.setup.varying_properties:
                deviation = abs(solution.velocity.values - momentum.developed.values).max()
                is_developing = deviation > DEVELOPED_VELOCITY_TOLERANCE
            yield MarchStation(
                x=difference.x,
                excess_pressure_drop=excess,
                viscosity=viscosity,
                peak_velocity=float(solution.velocity.values.max()) / self._developed_peak,
                is_velocity_developed=not is_developing,
                nusselt=self._nusselt(conductivity),
                nusselt_integral=self._nusselt_integral(),
                conductivity=conductivity,
                hot_spot=self._hot_spot(),
                scaled_adiabatic_rise=self._scaled_adiabatic_rise() * conductivity / viscosity,
                residual=solution.residual,
                velocity_excess=solution.velocity.field - momentum.developed.field,
                temperature_rise=self._rise_field(solution.temperatures),
            )
            steps.advance([equation.conductance for equation in self._heating if equation.decays])

    def _first_velocity(self, x: float, per_decade: float) -> tuple[VelocityState, float]:
        """Return the velocity at the first station, and the excess pressure drop up to it."""
        if not self.setup.uniform_inlet:
            return self.momentum.developed, 0.0
        if self.setup.unheated_length:
            return self._velocity_after_lead(per_decade), 0.0
        velocity, drop = self.momentum.start_from_uniform_inlet(x)
        return velocity, drop - self.momentum.developed_gradient * x

    def _velocity_after_lead(self, per_decade: float) -> VelocityState:
        """March the velocity alone over the unheated inlet length, and return it at its end."""
        lead = self.setup.unheated_length
        decades = LEAD_DECADES + max(math.log10(lead / DEVELOPMENT_LENGTH), 0)
        steps = math.ceil(per_decade * decades)
        start = lead / 10 ** (steps / per_decade)
        march = March(self.transport, self.duct, MarchSetup(uniform_inlet=True))
        for _ in islice(march.stations(start, per_decade), steps + 1):
            pass
        return march.momentum.parallel_flow(march.momentum.earlier_fields[-1])

    def _accept(self, solution: _StepSolution) -> None:
        self.momentum.accept(solution.velocity.field)
        for equation, field in zip(self._energy, solution.temperatures, strict=True):
            equation.accept(field)

    def _factorise_energy(self, velocity: VelocityState, conductivity: Reals | float) -> None:
        shared: SharedFactorisations = {}
        for equation in self._energy:
            equation.factorise(velocity, conductivity, shared)

    def _with_known_velocity(
        self,
        velocity: VelocityState,
        guesses: list[Reals],
        decay_iterations: int = DECAY_ITERATIONS,
    ) -> _StepSolution:
        """Solve for the temperatures under a known velocity, with the reference properties."""
        self._factorise_energy(velocity, conductivity=1.0)
        temperatures = []
        for equation, field in zip(self._energy, guesses, strict=True):
            for _ in range(decay_iterations if equation.decays else 1):
                field = equation.iterate(field, velocity, viscosity=1.0, conductivity=1.0)
            temperatures.append(field)
        return _StepSolution(velocity, temperatures)

    def _developing_step(
        self, difference: BackwardDifference, predicted: list[Reals]
    ) -> _StepSolution:
        """Solve for the velocity and the temperatures, of which a prediction is given."""
        coupled = predicted if self.setup.varying_properties else []
        solution = self._iterate(self.momentum.begin_step(difference), coupled)
        # A residual of NaN also fails this test.
        if not solution.residual < ACCEPTABLE_RESIDUAL:
            solution = self._recover()
        if self.setup.varying_properties:
            return solution
        heated = self._with_known_velocity(solution.velocity, predicted)
        return heated._replace(residual=solution.residual)

    def _recover(self) -> _StepSolution:
        """Iterate a failed step again from a crude linear one, or else return the crude one."""
        last_fields = [equation.earlier_fields[-1] for equation in self._coupled_energy]
        viscosity, conductivity = self._properties(last_fields)
        velocity = self.momentum.fallback_step(viscosity)
        pressure_gradient = self.momentum.pressure_gradient

        def crude_temperatures() -> list[Reals]:
            """Take the linear step, which also resets what each equation has kept of a failure."""
            if not self._coupled_energy:
                return []
            for equation in self._coupled_energy:
                equation.restart_step()
            self._factorise_energy(velocity, conductivity)
            return self._iterate_energy(last_fields, velocity, viscosity, conductivity)

        solution = self._iterate(velocity.field, crude_temperatures())
        if solution.residual < ACCEPTABLE_RESIDUAL:
            return solution
        self.momentum.pressure_gradient = pressure_gradient
        return _StepSolution(velocity, crude_temperatures(), ACCEPTABLE_RESIDUAL)

    def _iterate(self, velocity_guess: Reals, temperatures: list[Reals]) -> _StepSolution:
        """Iterate the velocity and the coupled temperatures, if any, from these guesses."""
        momentum, coupled = self.momentum, self._coupled_energy
        sizes = [1.0, *(max(abs(equation.wall_to_bulk), 1e-9) for equation in coupled)]
        scale = self._rms_weights / np.array(sizes)[:, None]
        velocity = momentum.state_of(velocity_guess)

        def sweep(fields: Reals) -> Reals:
            """Improve the velocity, which is the first row, and then each temperature."""
            nonlocal velocity
            velocity_field, *old_temperatures = fields
            # The cross flow costs a substitution, so it is kept while the velocity is the same.
            if not np.array_equal(velocity_field, velocity.field):
                velocity = momentum.state_of(velocity_field)
            viscosity, conductivity = self._properties(old_temperatures)
            velocity_field = momentum.iterate(velocity, viscosity)
            if not coupled:
                return velocity_field[None]
            velocity = momentum.state_of(velocity_field)
            improved = self._iterate_energy(old_temperatures, velocity, viscosity, conductivity)
            return np.array([velocity_field, *improved])

        fields = np.array([velocity_guess, *temperatures])
        for _ in range(FACTORISATIONS_PER_STEP):
            viscosity, conductivity = self._properties(temperatures)
            momentum.factorise(velocity, viscosity)
            if coupled:
                self._factorise_energy(velocity, conductivity)
            fields, residual = anderson_fixed_point(
                sweep,
                fields,
                scale,
                STEP_TOLERANCE,
                ITERATIONS_PER_FACTORISATION,
                DIVERGED_RESIDUAL,
            )
            velocity_field, *temperatures = fields
            if not residual < DIVERGED_RESIDUAL:
                break
            if not coupled:
                velocity = momentum.state_of(velocity_field)
            if residual <= STEP_TOLERANCE:
                break
        return _StepSolution(velocity, temperatures, residual)

    def _iterate_energy(
        self,
        fields: Sequence[Reals],
        velocity: VelocityState,
        viscosity: Reals | float,
        conductivity: Reals | float,
    ) -> list[Reals]:
        """Return each coupled temperature field after one more iteration."""
        pairs = zip(self._coupled_energy, fields, strict=True)
        return [each.iterate(field, velocity, viscosity, conductivity) for each, field in pairs]

    def _properties(self, temperatures: Sequence[Reals]) -> tuple[Reals | float, Reals | float]:
        """Return μ and k at the quadrature points, for the fields of the energy equations."""
        variation = self.setup.varying_properties
        if variation is None:
            return 1.0, 1.0
        values = [self.transport.values(field) for field in temperatures]
        return variation.properties(self._temperature_rise(variation, *values))

    def _bulk_properties(self) -> tuple[float, float]:
        """Return μ and k at the bulk temperature of the step that has just been solved."""
        variation = self.setup.varying_properties
        if variation is None:
            return 1.0, 1.0
        values = [np.array([equation.bulk_temperature]) for equation in self._energy]
        viscosity, conductivity = variation.properties(self._temperature_rise(variation, *values))
        return float(viscosity[0]), float(conductivity[0])

    def _temperature_rise(
        self, variation: VaryingProperties, heating: Reals, dissipation: Reals | None = None
    ) -> Reals:
        """Return T − T_inlet in K, from the values of θ of the heating and of dissipation.

        A boundary layer that the mesh does not resolve yet overshoots, which is cut off.
        """
        equation = self._heating[0]
        if equation.decays:
            scaled = np.clip(1 - math.exp(equation.log_bulk_difference()) * heating, 0, 1)
        else:
            # The field is for a unit of heat into the sector, which gets only its share of it.
            scaled = self.duct.share * heating
        rise = variation.heating_scale * np.maximum(scaled, 0)
        if dissipation is None:
            return rise
        return rise + variation.dissipation_scale * np.maximum(dissipation, 0)

    def _rise_field(self, temperatures: list[Reals]) -> Reals | None:
        """Return `MarchStation.temperature_rise`. It is left out under T, which has no solid."""
        variation = self.setup.varying_properties
        if variation is None or self._heating[0].decays:
            return None
        heating, *dissipation = temperatures
        rise = variation.heating_scale * self.duct.share * heating
        return rise + variation.dissipation_scale * sum(dissipation)

    def _nusselt(self, conductivity: float) -> tuple[float, ...]:
        """Return the local Nu = Q·Dh/(k·P_h·(θ_w − θ_bulk)) of each condition."""
        perimeter = self._heated_perimeter
        return tuple(equation.conductance / conductivity / perimeter for equation in self._heating)

    def _nusselt_integral(self) -> float:
        """Return ∫ Nu dx⁺ = −Pr·A/(Dh·P_h)·ln((T_bulk − T_wall)/(T_inlet − T_wall)) under T."""
        logarithm = sum(equation.log_bulk_differences[-1] for equation in self._energy)
        return -logarithm * self.setup.prandtl * self.transport.area / self._heated_perimeter

    def _hot_spot(self) -> float:
        """Return `MarchStation.hot_spot` at the last accepted station."""
        if self.setup.conditions != ("H2",):
            return 1.0
        equation = self._heating[0]
        peak_to_bulk = equation.peak_wall_temperature() - equation.bulk_temperature
        return max(peak_to_bulk / equation.wall_to_bulk, 1.0)

    def _scaled_adiabatic_rise(self) -> float:
        """Return the wall-to-bulk difference of dissipation at zero heat flux, as a θ.

        Under T the walls do take up some of that heat, whose part is removed by the local Nu.
        """
        if not self.setup.with_dissipation:
            return 0.0
        heating, dissipation = self._energy
        return dissipation.wall_to_bulk - dissipation.wall_heat / heating.conductance
