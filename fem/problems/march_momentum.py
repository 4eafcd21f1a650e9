"""One step of the axial momentum equation, in the units of `march.py`.

    Equation     u·∂u/∂x + ∇φ·∇u = G + ∇·(μ∇u)
    Walls        u + ℓ_s·∂u/∂n = 0
    Constraint   ∫ u = A,  which fixes the pressure gradient G
    Weak form    ∫ (u·∂u/∂x + ∇φ·∇u)·v + ∫ μ·∇u·∇v + ∮ u·v/ℓ_s = G·∫ v

The matrix is factorised at the predicted velocity. What the iteration then changes of its
coefficients goes to the right side, so that an iteration costs only a substitution.
"""

from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.problems.stepping import DIFFERENCE_ORDER, BackwardDifference
from ductwise.fem.problems.transport import Transport, TransportCoefficients

# The profile 1 − exp(−y/δ) is closest to Blasius's where δ² is this number times x.
BLASIUS_LAYER = 2.25


class VelocityState(NamedTuple):
    """The axial velocity at one station, with what follows from it at the quadrature points."""

    field: Reals
    """The coefficients of u."""
    values: Reals
    """(E, q): u."""
    convecting: Reals
    """(E, q): the u that multiplies ∂/∂x. It is kept clear of zero in a stagnant corner."""
    acceleration: Reals | float
    """(E, q): ∂u/∂x, or 0."""
    cross_flow: Reals | float
    """(2, E, q): ∇φ as `Transport.drift` gives it, or 0."""


class MomentumEquation:
    """Keeps the velocity at the last few stations, and solves for it at the next.

    A step is `begin_step`, then `factorise` and `iterate` until it has converged, then `accept`.
    """

    def __init__(self, transport: Transport, duct: Duct) -> None:
        self._transport = transport
        walls = transport.space.facets_on(duct.wetted)
        self._wall_condition = transport.wall_condition(walls, duct.slip_length)
        self.developed, self.developed_gradient = self._linear_profile(storage=0.0)
        self.pressure_gradient = self.developed_gradient
        """G of the latest iteration."""
        self.earlier_fields: list[Reals] = []
        """The velocity at the last few stations, oldest first."""

    def _linear_profile(self, storage: float) -> tuple[VelocityState, float]:
        """Return the u of mean 1 that solves storage·u − ∇²u = G, and that G."""
        transport = self._transport
        matrix = transport.matrix(TransportCoefficients(storage, diffusivity=1.0, drift=0.0))
        field = transport.solver(matrix, self._wall_condition)(transport.uniform_load)
        gradient = transport.area / float(transport.uniform_load @ field)
        return self.parallel_flow(gradient * field), gradient

    def parallel_flow(self, field: Reals) -> VelocityState:
        """Return the state of a velocity that is taken not to change along the channel."""
        values = self._transport.values(field)
        return VelocityState(field, values, abs(values), acceleration=0.0, cross_flow=0.0)

    def start_from_uniform_inlet(self, x: float) -> tuple[VelocityState, float]:
        """Return the velocity a short distance x behind a uniform inlet, and the pressure drop.

        u/δ² − ∇²u = const gives boundary layers 1 − exp(−y/δ) round a flat core of velocity U.
        Bernoulli's law holds in the core, and U − 1 grows as √x. So, over ρū²,

            Δp = (U² − 1)/2,   G = U·(U − 1)/(2x)
        """
        velocity, source = self._linear_profile(storage=1 / (BLASIUS_LAYER * x))
        core = source * BLASIUS_LAYER * x
        self.pressure_gradient = core * (core - 1) / (2 * x)
        return velocity, (core**2 - 1) / 2

    def begin_step(self, difference: BackwardDifference) -> Reals:
        """Prepare the step to a new station, and return the velocity field predicted there."""
        self._difference = difference
        self._history = self._transport.values(difference.history(self.earlier_fields))
        return np.asarray(difference.extrapolate(self.earlier_fields))

    def state_of(self, field: Reals) -> VelocityState:
        """Return the state, with its cross flow, if this is the velocity at the new station."""
        leading = self._difference.leading_coefficient
        values = self._transport.values(field)
        acceleration = leading * values - self._history
        # Below this velocity u·∂u/∂x would fall as u rises, and the step would have two solutions.
        lowest = abs(self._history) / (2 * leading)
        convecting = np.maximum(abs(values), lowest)
        cross_flow = self._transport.cross_flow(acceleration)
        return VelocityState(field, values, convecting, acceleration, cross_flow)

    def factorise(self, velocity: VelocityState, viscosity: Reals | float) -> None:
        """Factorise the step's matrix, with its coefficients frozen at this state."""
        transport = self._transport
        # The storage is Newton's derivative of u·∂u/∂x, kept positive where the flow slows down.
        inertia = self._difference.leading_coefficient * velocity.convecting
        storage = np.maximum(inertia + velocity.acceleration, inertia / 2)
        self._frozen = TransportCoefficients(storage, viscosity, velocity.cross_flow)
        upwinding = transport.upwinding(self._frozen, is_fixed_at_walls=True)
        matrix = transport.matrix(self._frozen, upwinding)
        self._solve = transport.solver(matrix, self._wall_condition)
        self._pressure_response = self._solve(transport.uniform_load)

    def iterate(self, velocity: VelocityState, viscosity: Reals | float) -> Reals:
        """Return a better velocity field than that of this state, and update G."""
        deferred = self._frozen.minus(TransportCoefficients(0.0, viscosity, velocity.cross_flow))
        inertia = -velocity.convecting * velocity.acceleration
        field = self._solve(self._transport.apply(deferred, velocity.field, inertia))
        return self._with_pressure_gradient(field, self._pressure_response)

    def fallback_step(self, viscosity: Reals | float) -> VelocityState:
        """Take a linear Euler step without cross flow, which is crude but cannot diverge."""
        transport = self._transport
        last = self.parallel_flow(self.earlier_fields[-1])
        storage = 1 / self._difference.step_length * last.convecting
        matrix = transport.matrix(TransportCoefficients(storage, viscosity, drift=0.0))
        solve = transport.solver(matrix, self._wall_condition)
        field = solve(transport.load(storage * last.convecting))
        field = self._with_pressure_gradient(field, solve(transport.uniform_load))
        return self.parallel_flow(field)

    def _with_pressure_gradient(self, field: Reals, response: Reals) -> Reals:
        """Return field + G·response, and set G such that this has the mean 1.

        `field` is the solution at G = 0, and `response` is what a unit of G adds.
        """
        area, integral = self._transport.area, self._transport.uniform_load
        self.pressure_gradient = float((area - integral @ field) / (integral @ response))
        return field + self.pressure_gradient * response

    def accept(self, field: Reals) -> None:
        """End the step with this velocity field."""
        self.earlier_fields = [*self.earlier_fields, field][-DIFFERENCE_ORDER:]
