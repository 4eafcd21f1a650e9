"""One step of the energy equation, in the units of `march.py`.

    Equation           Pr·(u·∂θ/∂x + ∇φ·∇θ) = ∇·(k∇θ) + s
    Heated walls, T    θ + ℓ_j·∂θ/∂n = 0
    Heated walls, H1   θ + ℓ_j·∂θ/∂n = g·θ_w,  with θ_w such that ∮ k·∂θ/∂n = Q
    Heated walls, H2   k·∂θ/∂n = Q/P_h
    Weak form          Pr·∫ (u·∂θ/∂x + ∇φ·∇θ)·v + ∫ k·∇θ·∇v = ∫ s·v + ∮ k·(∂θ/∂n)·v

The shape g is 1, unless a solid makes the wall's temperature uneven. Its mean round the wall is
always 1. A solid also makes Q vary about its mean along the channel.

For given u, μ and k the equation is linear. So the temperature is split into two fields, which are
solved apart: that of the walls' heating, with s = 0 and Q = 1, and that of viscous dissipation,
with s = μ·|∇u|² and Q = 0. θ is the rise above the inlet temperature, in units of
(heat per length)/k for the first and of μū²/k for the second, with the reference μ and k.

The heating under T is the exception. Its θ is (T − T_wall)/(T_bulk − T_wall), which starts at 1 and
keeps its size however far the difference has decayed. ∂θ/∂x is then replaced by ∂θ/∂x − λ·θ. The
decay rate λ = −d ln|T_bulk − T_wall|/dx is one more unknown of the step, fixed by θ_bulk = 1.

As in `march_momentum.py`, the matrix is factorised at the predicted state, and what the iteration
changes of its coefficients goes to the right side.
"""

import math
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct, WallCondition
from ductwise.fem.problems.march_momentum import VelocityState
from ductwise.fem.problems.march_setup import SolidWall
from ductwise.fem.problems.stepping import DIFFERENCE_ORDER, BackwardDifference
from ductwise.fem.problems.transport import LinearSolve, Transport, TransportCoefficients

# A decay rate below this fraction of the difference's leading coefficient stays on the right side.
# T and H1 then have the same matrix, which saves a factorisation.
SLOW_DECAY = 0.1
# The first step may take at most this fraction off the bulk's difference from the wall.
MAX_FIRST_DECAY = 0.99


class EnergyFactorisation(NamedTuple):
    """The factorised matrix of one step of the energy equation."""

    coefficients: TransportCoefficients
    solve: LinearSolve
    heat_balance: Reals
    """The matrix's column sums. By the weak form with v = 1, their product with a field, less the
    sum of its load, is the heat that enters through the walls."""


SharedFactorisations = dict[tuple[bool, float], EnergyFactorisation]
"""One step's matrices, by whether θ is fixed at the walls and by the decay rate that they hold."""


class EnergyEquation:
    """Keeps one temperature field at the last few stations, and solves for it at the next.

    A step is `begin_step`, then `factorise` and `iterate` until it has converged, then `accept`.
    """

    def __init__(
        self,
        transport: Transport,
        duct: Duct,
        condition: WallCondition,
        prandtl: float,
        is_dissipation: bool = False,
        solid_wall: SolidWall | None = None,
    ) -> None:
        """The field is that of viscous dissipation if `is_dissipation`, else of the heating.

        A `solid_wall` makes the heating under H1 uneven.
        """
        self._solid_wall = solid_wall
        self._transport = transport
        self._condition = condition
        self._prandtl = prandtl
        self._is_dissipation = is_dissipation
        self._imposed_heat = 0.0 if is_dissipation else 1.0
        self.decays = condition == "T" and not is_dissipation
        """Whether the field is the normalised one of T, which has a decay rate."""
        self._heated_facets = transport.space.facets_on(duct.heated)
        self._wall_condition = None
        if condition != "H2":
            self._wall_condition = transport.wall_condition(self._heated_facets, duct.jump_length)
        self._wall_mean_load = transport.wall_mean_load(self._heated_facets)
        self._jump_per_heat = duct.jump_length / duct.heated_perimeter

        self.earlier_fields = [transport.one if self.decays else np.zeros(transport.size)]
        """The field at the last few stations, oldest first. At first that is the inlet's."""
        self.log_bulk_differences = [0.0]
        """Under T, the `log_bulk_difference` at the inlet and at every station since."""
        self._decay_rate = 0.0
        self.wall_temperature = 0.0
        """The mean θ of the heated walls. It and the next two are of the latest iteration."""
        self.bulk_temperature = 0.0
        self.wall_heat = 0.0
        """Q, the heat per length that enters through the walls."""

    @property
    def wall_to_bulk(self) -> float:
        return self.wall_temperature - self.bulk_temperature

    @property
    def conductance(self) -> float:
        """Q/(θ_w − θ_bulk), which is Nu·P_h/Dh on the reference conductivity."""
        return self.wall_heat / self.wall_to_bulk

    def peak_wall_temperature(self) -> float:
        """Return the fluid's highest θ along the heated walls, at the last accepted station."""
        return self._transport.wall_peak(self._heated_facets, self.earlier_fields[-1])

    def begin_step(self, difference: BackwardDifference) -> Reals:
        """Prepare the step to a new station, and return the field predicted there."""
        self._difference = difference
        if self._solid_wall:
            self._imposed_heat = self._solid_wall.heat(difference.x)
        self._history = self._transport.values(difference.history(self.earlier_fields))
        self._last_decay_rate = self._decay_rate
        return np.asarray(difference.extrapolate(self.earlier_fields))

    def restart_step(self) -> None:
        """Forget the decay rate of an iteration that has diverged."""
        self._decay_rate = self._last_decay_rate

    def _coefficients(
        self, velocity: VelocityState, conductivity: Reals | float
    ) -> TransportCoefficients:
        leading = self._difference.leading_coefficient - self._decay_in_matrix
        storage = self._prandtl * leading * velocity.convecting
        return TransportCoefficients(storage, conductivity, self._prandtl * velocity.cross_flow)

    def factorise(
        self, velocity: VelocityState, conductivity: Reals | float, shared: SharedFactorisations
    ) -> None:
        """Factorise the step's matrix at this state, and add it to `shared`, unless it is there."""
        transport = self._transport
        is_fast = self._decay_rate > SLOW_DECAY * self._difference.leading_coefficient
        self._decay_in_matrix = self._decay_rate if is_fast else 0.0
        is_fixed_at_walls = self._wall_condition is not None
        key = is_fixed_at_walls, self._decay_in_matrix
        if key not in shared:
            frozen = self._coefficients(velocity, conductivity)
            matrix = transport.matrix(frozen, transport.upwinding(frozen, is_fixed_at_walls))
            heat_balance = transport.sparse(matrix).T @ transport.one
            solve = transport.solver(matrix, self._wall_condition)
            shared[key] = EnergyFactorisation(frozen, solve, heat_balance)
        self._frozen, self._solve, self._heat_balance = shared[key]
        if self._condition == "H1":
            self._wall_response = self._response_to_wall()

    def _response_to_wall(self) -> Reals:
        """Return the solution for θ_w = 1 and no load."""
        transport = self._transport
        if self._solid_wall is None:
            return transport.one - self._solve(transport.load(self._frozen.storage))
        assert self._wall_condition, "H1 fixes the temperature at the walls"
        shape = self._solid_wall.shape(self._difference.x)
        shape = shape / (self._wall_mean_load @ shape)
        return self._solve(transport.wall_value_load(self._wall_condition, shape))

    def iterate(
        self,
        field: Reals,
        velocity: VelocityState,
        viscosity: Reals | float,
        conductivity: Reals | float,
    ) -> Reals:
        """Return a better field than this one, and update the wall's and the bulk's values."""
        transport = self._transport
        density = self._prandtl * velocity.convecting * self._history
        if self._is_dissipation:
            density = density + viscosity * transport.shear_squared(velocity.field)
        deferred = self._frozen.minus(self._coefficients(velocity, conductivity))
        load = transport.apply(deferred, field, density)
        bulk_load = transport.load(velocity.values) / transport.area
        if self._condition == "H2":
            field = self._solve_h2(load)
        elif self._condition == "H1":
            field = self._solve_h1(load)
        elif self._is_dissipation:
            field = self._solve(load)
            self.wall_heat = float(self._heat_balance @ field - transport.one @ load)
        else:
            field = self._solve_t(load, field, velocity, bulk_load)
        self.bulk_temperature = float(bulk_load @ field)
        return field

    def _solve_h2(self, load: Reals) -> Reals:
        """Return the field under a uniform heat flux. The wall's own θ includes the jump."""
        heat = self.wall_heat = self._imposed_heat
        field = self._solve(load + heat * self._wall_mean_load)
        self.wall_temperature = float(self._wall_mean_load @ field) + heat * self._jump_per_heat
        return field

    def _solve_h1(self, load: Reals) -> Reals:
        """Return the field at θ_w = 0, plus as much of that for θ_w = 1 as brings in the heat Q."""
        self.wall_heat = self._imposed_heat
        field = self._solve(load)
        missing_heat = self.wall_heat + self._transport.one @ load - self._heat_balance @ field
        self.wall_temperature = float(missing_heat / (self._heat_balance @ self._wall_response))
        return field + self.wall_temperature * self._wall_response

    def _solve_t(
        self, load: Reals, last_iterate: Reals, velocity: VelocityState, bulk_load: Reals
    ) -> Reals:
        """Return the normalised field of T, and set the decay rate λ such that its bulk value is 1.

        The part of λ that the matrix does not hold multiplies the last iterate, on the right side.
        """
        transport = self._transport
        density = self._prandtl * velocity.convecting * transport.values(last_iterate)
        decay_load = transport.load(density)
        field = self._solve(load)
        decay_response = self._solve(decay_load)
        extra_decay = float((1 - bulk_load @ field) / (bulk_load @ decay_response))
        field = field + extra_decay * decay_response
        self._decay_rate = self._decay_in_matrix + extra_decay
        total_load = load + extra_decay * decay_load
        self.wall_heat = float(self._heat_balance @ field - transport.one @ total_load)
        return field

    def log_bulk_difference(self) -> float:
        """Return ln((T_bulk − T_wall)/(T_inlet − T_wall)) = −∫ λ dx at the new station, under T."""
        is_first_step = len(self.log_bulk_differences) == 1
        if is_first_step:
            # One step from the inlet is exact in the bulk temperature, and not in its logarithm.
            return math.log1p(-min(self._decay_rate * self._difference.x, MAX_FIRST_DECAY))
        return min(self._difference.integrate(-self._decay_rate, self.log_bulk_differences), 0)

    def accept(self, field: Reals) -> None:
        """End the step with this field."""
        if self.decays:
            self.log_bulk_differences.append(self.log_bulk_difference())
        self.earlier_fields = [*self.earlier_fields, field][-DIFFERENCE_ORDER:]
