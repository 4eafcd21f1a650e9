"""The outer iteration, which makes the balances, the march and the solid agree.

The one-dimensional balances are cheap, and find the flow. The finite elements are costly, and
correct the balances at that flow. A few rounds of both converge.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.channels import refusals
from ductwise.channels.axial.balance import AxialBalance, AxialSolution
from ductwise.channels.axial.energy import ThermalBoundary
from ductwise.channels.axial.friction import approximate_entrance_loss
from ductwise.channels.axial.unknowns import AxialState
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.iteration.flow_search import (
    UNMARCHED_UNCERTAINTY,
    find_highest_root,
    find_other_roots,
)
from ductwise.channels.iteration.march_history import MarchHistory, MarchInputs
from ductwise.channels.iteration.targets import FlowResidual, FlowTarget
from ductwise.channels.laminar.marcher import MarchHeating
from ductwise.channels.laminar.section_numbers import GasSlip, LaminarNumbers
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.state import ChannelModel
from ductwise.fem.adaptive.march import MarchSolution
from ductwise.fem.plate.accuracy import TOLERANCE

MOST_ROUNDS = 30
MOST_MARCHES = 10
# The relative changes up to which the table of properties holds for the mean pressure, the laminar
# numbers for Kn, and the solid's response for its own mean resistances.
ISOBAR_TOLERANCE = 5e-3
SLIP_TOLERANCE = 1e-2
SOLID_TOLERANCE = 1e-4
# A balance whose last pass changed the unknowns by more than this is warned of.
LARGEST_BALANCE_CHANGE = 1e-4
# The relative tolerance of a gas's outlet pressure, where the inlet pressure is given.
OUTLET_PRESSURE_TOLERANCE = 1e-14

# Other flows are not sought where the bulk temperature changes by less than this fraction, nor
# past a residual of this size, which is a factor of about 20 in the pressure drop.
NEGLIGIBLE_TEMPERATURE_CHANGE = 1e-4
HOPELESS_RESIDUAL = 0.9
# In K. A bulk temperature this far outside the table of properties still counts as possible.
TABLE_MARGIN = 0.1

# Any gas is choked at an outlet pressure of this share of the inlet pressure.
VACUUM_SHARE = 1e-9
# The greatest flow is reported this much short of choking, so that a request for it passes.
CHOKING_MARGIN = 5e-4
# No correction brings a `choking_ratio` of this size back below 1.
PLAINLY_CHOKED = 1.5

_SolutionResidual = Callable[[AxialSolution], float]


class CoupledSolver:
    """Solves one channel with one fluid and one heating.

    `outlet_pressure` is in Pa. It is None if it is to be found from the request's inlet pressure.
    """

    def __init__(
        self,
        model: ChannelModel,
        fluid: ChannelFluid,
        boundary: ThermalBoundary,
        outlet_pressure: float | None,
    ) -> None:
        self._model = model
        self._fluid = fluid
        self._outlet_pressure = outlet_pressure
        # A given wall temperature leaves the solid nothing to do.
        self._solid_solver = None if boundary.condition == "T" else model.solid_solver
        self._marches = MarchHistory()
        self._marched_fields: MarchSolution | None = None
        self._unmarched_solid: SolidResponse | None = None
        """The solid's response before the first march, from which every march takes its heating.
        A later one would feed each march's ripples back into the next."""
        self._last_state: AxialState | None = None
        self._has_converged = True
        self.is_marched = False
        """Whether a march has changed Nu."""
        self.balance = AxialBalance(
            geometry=model.geometry,
            fluid=fluid,
            boundary=boundary,
            loss_coefficient=model.request.loss_coefficient,
            isobar=fluid.isobar(model.request.given_pressure),
            numbers=model.numbers,
            entrance_loss=approximate_entrance_loss if model.request.has_uniform_inlet else None,
        )

    def solve(self, target: FlowTarget, may_choke: bool) -> tuple[AxialSolution, bool]:
        """Return the solution at the target's flow, and False if its residual has no root.

        Unless the flow `may_choke`, one that is plainly choked is returned without corrections.
        """
        residual = target.residual
        if residual is None:
            return self._iterate(target.mass_flow, None, may_choke)
        return self._iterate(target.mass_flow, lambda solution: residual(solution.flow), may_choke)

    def _iterate(
        self, mass_flow: float, residual: _SolutionResidual | None, may_choke: bool
    ) -> tuple[AxialSolution, bool]:
        """Solve the balances and update their inputs in turn, until no input is stale."""
        is_root = True
        for round_number in range(MOST_ROUNDS):
            progress.step("Finding the operating point", round_number)
            if residual:
                solution, is_root = self._solve_for_root(residual, mass_flow)
                mass_flow = solution.flow.mass_flow
            else:
                solution = self._solve_balances(mass_flow)
            if not may_choke and solution.pressures.choking_ratio > PLAINLY_CHOKED:
                return solution, is_root
            try:
                has_changed = self._update_stale_input(solution)
            except InputError:
                # If the fluid cannot be in this state, that is the better reason to refuse.
                refusals.check_single_phase_flow(solution.flow, solution, self._fluid)
                raise
            if not has_changed:
                return solution, is_root
        self._has_converged = False
        return solution, is_root

    def _solve_for_root(
        self, residual: _SolutionResidual, first_guess: float
    ) -> tuple[AxialSolution, bool]:
        """Find the flow with the corrections that are at hand, and say whether it is a root."""
        solution_at = cache(lambda log_flow: self._solve_balances(math.exp(log_flow)))

        def needs_march(log_flow: float, dip: float) -> bool:
            # A march at the bottom of a shallow dip may yet bring it below zero.
            return dip < UNMARCHED_UNCERTAINTY and not self._marches.has_march_near(log_flow)

        result = find_highest_root(
            lambda log_flow: residual(solution_at(log_flow)),
            start=math.log(first_guess),
            stops_at_dip=needs_march,
            is_possible=lambda log_flow: self._is_possible(solution_at(log_flow)),
        )
        return solution_at(result.log_mass_flow), result.is_root

    def _solve_balances(self, mass_flow: float, with_march: bool = True) -> AxialSolution:
        """Solve the balances at a mass flow, and at whichever end's pressure is given."""
        corrections = self._marches.corrections_at(mass_flow) if with_march else None
        balance = replace(self.balance, corrections=corrections)

        def solve_at(outlet_pressure: float) -> AxialSolution:
            solution = balance.solve(mass_flow, outlet_pressure, self._last_state)
            self._last_state = solution.state
            return solution

        if self._outlet_pressure is not None:
            return solve_at(self._outlet_pressure)
        inlet_pressure = self._model.request.given_pressure
        if self._fluid.is_gas:
            return _gas_at_inlet_pressure(solve_at, inlet_pressure)
        # A liquid's pressure drop does not depend on the outlet pressure.
        solution = solve_at(inlet_pressure)
        flow = replace(solution.flow, outlet_pressure=inlet_pressure - solution.flow.drop.total)
        return replace(solution, flow=flow)

    def _update_stale_input(self, solution: AxialSolution) -> bool:
        """Bring the first input of the balances that no longer fits this solution up to date.

        Return whether there was one. The cheap updates come first, so that no march is wasted.
        """
        refusals.check_outlet_pressure(solution.flow.outlet_pressure, solution.flow.drop.total)
        updates = (
            self._update_isobar,
            self._update_slip,
            self._update_entrance_curves,
            self._update_march,
            self._update_solid,
        )
        return any(update(solution) for update in updates)

    def _update_isobar(self, solution: AxialSolution) -> bool:
        """Tabulate the properties anew if the mean pressure has moved."""
        pressure = solution.flow.mean_pressure
        change = abs(pressure / self.balance.isobar.pressure - 1)
        is_stale = self._fluid.data is not None and change > ISOBAR_TOLERANCE
        if is_stale:
            self.balance = replace(self.balance, isobar=self._fluid.isobar(pressure))
        return is_stale

    def _update_slip(self, solution: AxialSolution) -> bool:
        """Solve the section anew if the Knudsen number has moved."""
        knudsen = solution.knudsen
        is_stale = abs(knudsen - self.balance.numbers.knudsen) > SLIP_TOLERANCE * knudsen
        if is_stale:
            flow = solution.flow
            refusals.check_continuum(flow)
            numbers = self._model.numbers
            if knudsen > 0:
                gas = self._fluid.state_at(flow.properties.temperature, flow.mean_pressure)
                numbers = LaminarNumbers(self._model.geometry, GasSlip(knudsen, gas, numbers))
            self.balance = replace(self.balance, numbers=numbers)
        return is_stale

    def _update_entrance_curves(self, solution: AxialSolution) -> bool:
        """Solve the thermal entrance if its curves do not reach the channel's x*."""
        flow = solution.flow
        if flow.turbulent_share == 1:
            return False
        return self.balance.numbers.extend_curves(flow.laminar_x_plus / flow.properties.prandtl)

    def _update_march(self, solution: AxialSolution) -> bool:
        """March again if no earlier march holds for this flow and heat."""
        # The solid sets the wall's temperatures, so it is solved once before the first march.
        awaits_solid = self._solid_solver is not None and self.balance.solid is None
        if solution.flow.turbulent_share == 1 or awaits_solid:
            return False
        heating = self._march_heating(solution)
        inputs = MarchInputs.of(solution.flow, heating.heat)
        if self._marches.holds_for(inputs):
            return False
        if len(self._marches) >= MOST_MARCHES:
            self._has_converged = False
            return False
        marcher = self._model.marcher
        corrections, self._marched_fields = marcher.march(solution.flow, heating)
        self._marches.add(inputs, corrections)
        self.is_marched = self._marched_fields is not None and (
            heating.has_solid or bool((corrections.mean_nusselt != 1).any())
        )
        if marcher.entrance_loss:
            self.balance = replace(self.balance, entrance_loss=marcher.entrance_loss)
        return True

    def _march_heating(self, solution: AxialSolution) -> MarchHeating:
        temperatures = solution.temperatures
        inlet = self._fluid.inlet_temperature
        wall = self.balance.boundary.wall_temperature
        reached = np.concatenate([[inlet], temperatures.bulk, temperatures.wall])
        # One march stands for all passes, and starts where the middle one does.
        passes = solution.flow.dimensions.passes
        pass_inlet = inlet + (passes - 1) / (2 * passes) * (temperatures.outlet - inlet)
        solid = self._unmarched_solid
        return MarchHeating(
            condition=self.balance.boundary.condition,
            isobar=self.balance.isobar,
            inlet_temperature=pass_inlet,
            heat=temperatures.power if wall is None else wall - inlet,
            temperature_range=(float(reached.min()), float(reached.max())),
            has_solid=self._solid_solver is not None,
            cell=solid.cell if solid else None,
        )

    def _update_solid(self, solution: AxialSolution) -> bool:
        """Take the solid's new response if it differs from the one in use."""
        if self._solid_solver is None:
            return False
        march = self._march_for_solid(solution)
        response = self._solid_solver.respond(solution, self.balance.numbers.duct, march)
        if len(self._marches) == 0:
            self._unmarched_solid = response
        previous = self.balance.solid
        if previous is None or _relative_change(previous, response) > SOLID_TOLERANCE:
            self.balance = replace(self.balance, solid=response)
            return True
        if previous.error is not None or not self._model.checks_solid:
            return False
        # Only now that nothing else changes is the error worth its cost. It may raise the order.
        checked = self._solid_solver.checked(previous)
        self.balance = replace(self.balance, solid=checked)
        return checked.solution is not previous.solution

    def _march_for_solid(self, solution: AxialSolution) -> MarchSolution | None:
        """Return the march from which the solid takes its laminar velocity, if there is one."""
        if solution.flow.turbulent_share == 1:
            return None
        if len(self._marches) > 0:
            return self._marched_fields
        return self._model.marcher.unheated_velocity(solution.flow, self._march_heating(solution))

    def solve_greatest_flow(self, choked: AxialSolution) -> AxialSolution:
        """Return the flow that just escapes choking, at whichever end's pressure is given."""
        inlet_pressure = self._model.request.inlet_pressure
        if inlet_pressure:
            self._outlet_pressure = VACUUM_SHARE * inlet_pressure

        def residual(solution: AxialSolution) -> float:
            if inlet_pressure:
                return math.log(solution.flow.inlet_pressure / inlet_pressure) + CHOKING_MARGIN
            return math.log(solution.pressures.choking_ratio) + CHOKING_MARGIN

        self._marches = MarchHistory()
        greatest, _ = self._iterate(choked.flow.mass_flow, residual, may_choke=True)
        return greatest

    def _is_possible(self, solution: AxialSolution) -> bool:
        """Return whether the flow is not choked, and its bulk stays within the fluid's data."""
        isobar = self.balance.isobar
        inlet = self._fluid.inlet_temperature
        coldest = 0.0
        hottest = math.inf
        if self._fluid.data:
            coldest = min(isobar.coldest, inlet) - TABLE_MARGIN
        if self._fluid.data or self._fluid.is_gas:
            hottest = max(isobar.hottest, inlet) + TABLE_MARGIN
        bulk = solution.temperatures.bulk
        is_within_data = bool(coldest < bulk.min() and bulk.max() < hottest)
        return is_within_data and not solution.pressures.is_choked

    def find_other_mass_flows(self, solution: AxialSolution, residual: FlowResidual) -> list[float]:
        """Return rough values of the residual's other roots, in kg/s."""
        bulk = solution.temperatures.bulk
        is_constant_liquid = self._fluid.data is None and not self._fluid.is_gas
        if is_constant_liquid or np.ptp(bulk) < NEGLIGIBLE_TEMPERATURE_CHANGE * bulk[0]:
            return []
        root = math.log(solution.flow.mass_flow)
        boundary = self.balance.boundary

        def unmarched(log_flow: float) -> float | None:
            trial = self._solve_balances(math.exp(log_flow), with_march=False)
            value = residual(trial.flow)
            # Under a heat input a lower flow is ever hotter, so its residual can always turn round.
            can_turn_round = log_flow <= root and boundary.condition != "T"
            is_hopeless = abs(value) > HOPELESS_RESIDUAL and not can_turn_round
            return value if self._is_possible(trial) and not is_hopeless else None

        def marched(log_flow: float) -> float:
            solver = CoupledSolver(self._model, self._fluid, boundary, self._outlet_pressure)
            try:
                trial, _ = solver._iterate(math.exp(log_flow), None, may_choke=False)
            except InputError:
                value = unmarched(log_flow)
                return 0.0 if value is None else value
            return residual(trial.flow)

        return [math.exp(log_flow) for log_flow in find_other_roots(unmarched, marched, root)]

    def warn_if_not_converged(self, solution: AxialSolution) -> None:
        """Give one warning for each part of the latest solution that fell short."""
        self.balance.numbers.warn_if_not_converged()
        if len(self._marches) > 0:
            self._model.marcher.warn_if_not_converged()
        solid_error = self.balance.solid.error if self.balance.solid else None
        if solid_error and solid_error > TOLERANCE:
            warn("not_converged", f"The conjugate solution is only good to {solid_error:.1e}.")
        if not self._has_converged or solution.last_change > LARGEST_BALANCE_CHANGE:
            message = "The flow and the temperatures did not settle; this is the last estimate."
            warn("not_converged", message)


def _gas_at_inlet_pressure(
    solve_at: Callable[[float], AxialSolution], inlet_pressure: float
) -> AxialSolution:
    """Find the outlet pressure at which a gas has this inlet pressure; `solve_at` takes the former.

    If even a vacuum at the outlet needs a higher inlet pressure, return that choked solution.
    """
    choked = solve_at(VACUUM_SHARE * inlet_pressure)
    if choked.flow.inlet_pressure > inlet_pressure:
        return choked
    # A strongly cooled gas regains pressure, so the bracket reaches above the inlet's.
    outlet_pressure = brentq(
        lambda pressure: solve_at(pressure).flow.inlet_pressure - inlet_pressure,
        choked.flow.outlet_pressure,
        2 * inlet_pressure,
        rtol=OUTLET_PRESSURE_TOLERANCE,
    )
    return solve_at(outlet_pressure)


def _relative_change(old: SolidResponse, new: SolidResponse) -> float:
    """Return the larger change of the mean bulk rise and of the mean wall-to-bulk difference."""
    bulk_ratio = old.means.bulk / new.means.bulk
    difference_ratio = (old.means.wall - old.means.bulk) / (new.means.wall - new.means.bulk)
    return max(abs(bulk_ratio - 1), abs(difference_ratio - 1))
