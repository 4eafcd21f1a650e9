"""Seeks the flow at which the balances, the march and the solid all agree.

The balances along the channel are cheap, and find the flow. The march and the solid are dear, and
correct them at that flow. A few turns of both settle it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.channels import refusals as validity
from ductwise.channels.axial.balance import Balance, Heating, Profile
from ductwise.channels.iteration.flow_search import UNSURE, Found, highest_root, other_roots
from ductwise.channels.axial.momentum import guessed_entrance_loss
from ductwise.channels.laminar.section_numbers import LaminarNumbers, WallCondition
from ductwise.channels.laminar.marcher import Corrections, Demand, Marcher
from ductwise.channels.fluid import Medium
from ductwise.channels.geometry import Layout
from ductwise.channels.requests import FilledChannel
from ductwise.channels.laminar.solid_response import SolidSolver
from ductwise.channels.mean_flow import Reals, Stream

Goal = Callable[[Profile], float]
"""Zero at the flow that is sought, and positive at higher ones."""

MOST_TURNS, MOST_MARCHES = 30, 10
# A march holds while the logarithms of the flow, the heat, Re and Pe stay within these.
MARCH_HOLDS = np.array([3e-4, 3e-3, 1e-2, 5e-3])
# Likewise the slip's numbers for Kn, the properties for the pressure, and the solid's response.
SLIP_HOLDS, ISOBAR_HOLDS, SOLID_HOLDS = 1e-2, 5e-3, 1e-4
# Other flows are sought this far from the one that was found, in their logarithm.
OTHER_FLOWS_REACH = 7.0
# They are not sought where the bulk temperature changes by less than this fraction, nor past a miss
# of this size, which is a factor of 20 in the pressure drop.
SLIGHT_RISE, SPENT = 1e-4, 0.9
# Over the inlet pressure: an outlet pressure at which any gas is choked.
VACUUM = 1e-9
# The greatest flow is given this much short, so that a request for it passes.
JUST_SHORT = 5e-4
# No correction brings a Mach number of this size back below 1.
PLAINLY_CHOKED = 1.5


class Rig:
    """One channel, with the solutions that all of its flows share."""

    def __init__(self, layout: Layout, request: FilledChannel) -> None:
        self.layout, self.request = layout, request
        self.numbers = LaminarNumbers(layout)
        self.marcher = Marcher(self.numbers.duct, request.inlet_velocity == "uniform")
        self.solid = SolidSolver(layout, layout.body, self.numbers) if layout.body else None


class Search:
    """The turns of one operating point."""

    def __init__(
        self, rig: Rig, medium: Medium, heating: Heating, condition: WallCondition
    ) -> None:
        request = rig.request
        self._rig, self._medium = rig, medium
        self._outlet = None if request.inlet_pressure else request.outlet_pressure
        self.balance = Balance(
            rig.layout,
            medium,
            heating,
            condition,
            request.loss_coefficient,
            medium.isobar(request.given_pressure),
            rig.numbers,
            guessed_entrance_loss if rig.marcher.uniform_inlet else None,
        )
        self._marches: list[tuple[Reals, Corrections]] = []
        self._last: Profile | None = None
        self._is_settled, self.is_marched = True, False

    def fix_drop(self, drop: float) -> None:
        """With both of them known, the inlet pressure gives the outlet's."""
        if inlet := self._rig.request.inlet_pressure:
            validity.check_outlet_pressure(inlet - drop, drop)
            self._outlet = inlet - drop

    def settle(
        self, mass_flow: float, goal: Goal | None, may_choke: bool = False
    ) -> tuple[Found, Profile]:
        """Unless it `may_choke`, a flow that is plainly choked is returned uncorrected."""
        found = Found(math.log(mass_flow), True)
        for turn in range(MOST_TURNS):
            progress.step("Finding the operating point", turn)
            if goal:
                found = self._root(goal, found.flow)
                mass_flow = math.exp(found.flow)
            profile = self._profile(mass_flow)
            try:
                is_lost = not may_choke and profile.pressures.choking > PLAINLY_CHOKED
                if is_lost or not self._correct(profile):
                    break
            except InputError:
                # A state that the fluid cannot be in is the better reason.
                validity.check_point(profile.stream, profile, self._medium)
                raise
        else:
            self._is_settled = False
        return found, profile

    def _root(self, goal: Goal, start: float) -> Found:
        @cache
        def profile(flow: float) -> Profile:
            return self._profile(math.exp(flow))

        def stops_at(flow: float, miss: float) -> bool:
            return miss < UNSURE and all(abs(flow - at[0]) > 0.1 for at, _ in self._marches)

        return highest_root(
            lambda flow: goal(profile(flow)),
            start,
            stops_at,
            lambda f: self._is_possible(profile(f)),
        )

    def _profile(self, mass_flow: float, balance: Balance | None = None) -> Profile:
        balance = balance or replace(self.balance, corrections=self._corrections(mass_flow))

        def at(outlet: float) -> Profile:
            self._last = balance.at(mass_flow, outlet, self._last)
            return self._last

        if self._outlet:
            return at(self._outlet)
        inlet = self._rig.request.given_pressure
        if not self._medium.is_gas:
            profile = at(inlet)
            outlet = inlet - profile.stream.drop.total
            return replace(profile, stream=replace(profile.stream, outlet_pressure=outlet))
        choked = at(VACUUM * inlet)
        if choked.stream.inlet_pressure > inlet:
            return choked
        low, high = choked.stream.outlet_pressure, 2 * inlet
        return at(brentq(lambda p: at(p).stream.inlet_pressure - inlet, low, high, rtol=1e-14))

    def _corrections(self, mass_flow: float) -> Corrections | None:
        """The last march's, carried to this flow along the line through the last two."""
        if not self._has_slope:
            return self._marches[-1][1] if self._marches else None
        (before, old), (latest, new) = self._marches[-2:]
        share = min(max((math.log(mass_flow) - latest[0]) / (before[0] - latest[0]), -1), 1)
        change = np.clip(np.array(old) / np.maximum(new, 1e-30), 0.5, 2)
        return Corrections(*(np.array(new) * change**share))

    @property
    def _has_slope(self) -> bool:
        flows = [at[0] for at, _ in self._marches[-2:]]
        return len(flows) == 2 and 3e-3 < abs(flows[1] - flows[0]) < 1

    def _correct(self, profile: Profile) -> bool:
        """Brings whatever has gone stale up to this profile. False if nothing had."""
        balance, stream, medium = self.balance, profile.stream, self._medium
        validity.check_outlet_pressure(stream.outlet_pressure, stream.drop.total)
        pressure = stream.outlet_pressure + stream.drop.total / 2
        if medium.data and abs(pressure / balance.isobar.pressure - 1) > ISOBAR_HOLDS:
            self.balance = replace(balance, isobar=medium.isobar(pressure))
            return True
        if abs(profile.knudsen - balance.numbers.knudsen) > SLIP_HOLDS * profile.knudsen:
            validity.check_continuum(stream)
            slip = profile.knudsen, medium.at(stream.mean.temperature, pressure), self._rig.numbers
            numbers = LaminarNumbers(balance.layout, slip) if profile.knudsen else self._rig.numbers
            self.balance = replace(balance, numbers=numbers)
            return True
        if stream.turbulent_share < 1:
            x_star = stream.laminar_x_plus / stream.mean.prandtl
            if balance.numbers.cover(x_star):
                return True
            # The solid bends the bulk temperature, so it is guessed before the first march.
            if (balance.solid or not self._has_solid) and self._march(profile):
                return True
        return self._has_solid and self._respond(profile)

    @property
    def _has_solid(self) -> bool:
        return bool(self._rig.solid) and self.balance.condition != "T"

    def _march(self, profile: Profile) -> bool:
        stream, found, balance = profile.stream, profile.temperatures, self.balance
        inlet, wall = self._medium.reference.temperature, balance.heating.wall_temperature
        heat = wall - inlet if wall else found.power
        slow = stream.laminar_reynolds
        here = np.log([stream.mass_flow, abs(heat) + 1e-300, slow, slow * stream.mean.prandtl])
        if self._marches and self._march_holds(here):
            return False
        if len(self._marches) >= MOST_MARCHES:
            self._is_settled = False
            return False
        reached = np.concatenate([[inlet], found.bulk, found.wall])
        span = float(reached.min()), float(reached.max())
        marcher = self._rig.marcher
        corrections = marcher.correct(
            stream, Demand(balance.condition, balance.isobar, inlet, heat, span)
        )
        self._marches.append((here, corrections))
        self.is_marched = bool((corrections.mean != 1).any())
        if loss := marcher.entrance_loss:
            self.balance = replace(balance, entrance_loss=loss)
        return True

    def _march_holds(self, here: Reals) -> bool:
        latest = self._marches[-1][0]
        expected, holds = latest, MARCH_HOLDS
        if self._has_slope:
            # The error of a line through two marches goes with the distances from both.
            before = self._marches[-2][0]
            expected = latest + (before - latest) * (here[0] - latest[0]) / (before[0] - latest[0])
            if abs((here[0] - latest[0]) * (here[0] - before[0])) > 3 * holds[0]:
                return False
        return bool((abs(here - expected) <= holds).all())

    def _respond(self, profile: Profile) -> bool:
        assert self._rig.solid
        stream, last = profile.stream, self.balance.solid
        exactly = bool(self._marches) or stream.turbulent_share == 1
        response = self._rig.solid.respond(stream, profile.exchange.conductances(stream), exactly)
        self.balance = replace(self.balance, solid=response)
        if last is None:
            return True
        old, new = (np.array([r.means.bulk, r.means.wall - r.means.bulk]) for r in (last, response))
        if abs(old / new - 1).max() > SOLID_HOLDS:
            return True
        self.balance = replace(self.balance, solid=last)
        return False

    def greatest_flow(self, choked: Profile) -> Profile:
        """The flow that just chokes, at whichever pressure is given."""
        inlet = self._rig.request.inlet_pressure
        self._outlet = VACUUM * inlet if inlet else self._outlet

        def goal(profile: Profile) -> float:
            return math.log(
                profile.stream.inlet_pressure / inlet if inlet else profile.pressures.choking
            )

        self._marches = []
        return self.settle(
            choked.stream.mass_flow, lambda profile: goal(profile) + JUST_SHORT, True
        )[1]

    def _is_possible(self, profile: Profile) -> bool:
        bulk, isobar = profile.temperatures.bulk, self.balance.isobar
        inlet, has_data = self._medium.reference.temperature, bool(self._medium.data)
        low = min(isobar.coldest, inlet) - 0.1 if has_data else 0
        high = max(isobar.hottest, inlet) + 0.1 if has_data or self._medium.is_gas else math.inf
        return bool(low < bulk.min() and bulk.max() < high and profile.pressures.choking <= 1)

    def other_flows(self, profile: Profile, goal: Goal) -> list[float]:
        """Mass flows, roughly."""
        bulk, root = profile.temperatures.bulk, math.log(profile.stream.mass_flow)
        if not (self._medium.data or self._medium.is_gas) or np.ptp(bulk) < SLIGHT_RISE * bulk[0]:
            return []
        plain = replace(self.balance, corrections=None)

        def guess(flow: float) -> float | None:
            found = self._profile(math.exp(flow), plain)
            is_spent = abs(goal(found)) > SPENT and (flow > root or plain.condition == "T")
            return goal(found) if self._is_possible(found) and not is_spent else None

        def miss(flow: float) -> float:
            search = Search(self._rig, self._medium, plain.heating, plain.condition)
            search._outlet = self._outlet
            try:
                return goal(search.settle(math.exp(flow), None)[1])
            except InputError:
                return guess(flow) or 0.0

        return [math.exp(flow) for flow in other_roots(guess, miss, root, OTHER_FLOWS_REACH)]

    def exact_stream(self, profile: Profile, reynolds: float | None) -> Stream:
        stream = profile.stream
        pressure = stream.outlet_pressure + stream.drop.total / 2
        mean = self._medium.at(profile.temperatures.bulk_mean, pressure)
        mean = replace(mean, specific_heat=stream.mean.specific_heat)
        found = stream.passage.reynolds(stream.mass_flow, mean.viscosity)
        return replace(stream, mean=mean, reynolds=reynolds or found)

    def notices(self, profile: Profile) -> list[Notice]:
        rig = self._rig
        found = self.balance.numbers.notices() + (rig.marcher.notices() if self._marches else [])
        found += rig.solid.notices() if rig.solid and self._has_solid else []
        if not self._is_settled or profile.unsettled > 1e-4:
            message = "The flow and the temperatures did not settle; this is the last estimate."
            found.append(Notice(code="not_converged", message=message))
        return found
