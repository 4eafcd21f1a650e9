"""The temperatures of the solid round one channel, in kelvin per watt, in any regime.

Two solutions make them up. The first is of the solid under the channel's own h along its length,
which knows developing flow, changing properties, slip and turbulence. The second is the exact one
of fluid and solid under a developed laminar velocity. What the first misses of the second in that
plain case, such as how h varies round the wall and how the fluid conducts upstream, is added to it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.channels.geometry import ChannelGeometry, SolidBody
from ductwise.channels.laminar.nusselt import nusselt_profile
from ductwise.channels.laminar.section_numbers import LaminarNumbers
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.stations import INTERVAL_WIDTHS, STATIONS, interval_means, sum_from_inlet
from ductwise.fem.adaptive.conjugate import ConjugateSolution, SectionTemperatures, solve_conjugate
from ductwise.fem.arrays import Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.mesh.cell import mesh_cell
from ductwise.fem.problems.cooled_solid import CooledSolid, Profiles

TOLERANCE = 5e-3
# The orders of the solid's model and of the one that tells its error: as a rule, and on a mesh that
# has more unknowns than this at the first.
ORDERS, ORDERS_IF_LARGE, LARGE = (5, 3), (3, 2), 300_000
# The exact solution is kept until Pe or the ratio of the conductivities has changed by this much.
STALE = 0.01
# The solid evens out shorter intervals than these, which would only cost digits.
_KEPT = np.append(0, np.flatnonzero(STATIONS > 1e-3))
NODES = np.append(0, STATIONS[_KEPT[1:]])


@dataclass(frozen=True)
class _Plain:
    """Both solutions under a developed laminar velocity."""

    peclet: float
    ratio: float
    exact: ConjugateSolution
    model: Profiles

    @cached_property
    def at_stations(self) -> Reals:
        return self.missed(STATIONS)

    def missed(self, fractions: Reals) -> Reals:
        return np.array(self.exact.profiles(fractions)) - _at(fractions, self.model)


@dataclass(frozen=True)
class SolidResponse:
    """Rises above the inlet temperature, without friction's heat."""

    _model: Profiles
    _plain: _Plain | None
    _weight: float
    _kelvin_per_watt: float

    def at(self, fractions: Reals) -> Profiles:
        return self._mended(fractions, self._plain.missed(fractions) if self._plain else 0.0)

    @cached_property
    def stations(self) -> Profiles:
        return self._mended(STATIONS, self._plain.at_stations if self._plain else 0.0)

    def _mended(self, fractions: Reals, missed: Reals | float) -> Profiles:
        *rises, heat_flow = _at(fractions, self._model) + self._weight * missed
        return Profiles._make([*(self._kelvin_per_watt * np.array(rises)), heat_flow])

    @cached_property
    def means(self) -> SectionTemperatures[float]:
        means = _means(self._model)
        if self._plain:
            means += self._weight * (np.array(self._plain.exact.means) - _means(self._plain.model))
        return SectionTemperatures(*(self._kelvin_per_watt * means).tolist())


class SolidSolver:
    """Keeps what does not depend on the flow, and the last exact solution."""

    def __init__(self, geometry: ChannelGeometry, body: SolidBody, numbers: LaminarNumbers) -> None:
        self._geometry, self._body, self._numbers = geometry, body, numbers
        self._regions = mesh_cell(body.cell, np.inf)
        is_large = self._regions.mesh.unknowns(ORDERS[0]) > LARGE
        self._order, self._lower_order = ORDERS_IF_LARGE if is_large else ORDERS
        self._model: CooledSolid | None = None
        self._plain: _Plain | None = None

    def _model_of(self, order: int, ratio: float) -> CooledSolid:
        diameter, regions = self._numbers.duct.hydraulic_diameter, self._regions
        length, in_volume = (
            diameter * self._geometry.dimensions.length_ratio,
            self._body.cell.volume_heated,
        )
        return CooledSolid(Space(regions.mesh, order), regions, in_volume, ratio, diameter, length)

    def respond(self, flow: MeanFlow, conductances: Reals, exactly: bool = True) -> SolidResponse:
        """`conductances` are each interval's h times its area. A guess needs no `exactly`."""
        dimensions, conductivity = flow.dimensions, flow.properties.conductivity
        ratio, scale = (
            self._body.solid.conductivity / conductivity,
            dimensions.heated_length * conductivity,
        )
        _check_range("The solid's conductivity over the fluid's", ratio, 1e-4, 1e7)
        _check_range("The length over the hydraulic diameter", dimensions.length_ratio, 0.1, 1e6)
        slowing = flow.laminar_reynolds / flow.reynolds
        weight = exactly * (1 - flow.turbulent_share) * slowing
        self._inputs = _merged(conductances / scale), flow.capacity_rate / scale, ratio
        with single_threaded():
            self._model = self._model or self._model_of(self._order, ratio)
            if weight:
                self._solve_plain(flow, ratio, slowing * flow.capacity_rate / scale)
            elif exactly:
                self._plain = None
            found = self._model.solve(NODES, *self._inputs)
        return SolidResponse(found, self._plain if weight else None, weight, 1 / scale)

    def _solve_plain(self, flow: MeanFlow, ratio: float, capacity: float) -> None:
        assert self._model
        dimensions, peclet = flow.dimensions, flow.laminar_reynolds * flow.properties.prandtl
        last = self._plain
        if last and max(abs(peclet / last.peclet - 1), abs(ratio / last.ratio - 1)) < STALE:
            return
        _check_range("The Péclet number", peclet, 1e-4, 1e8)
        section, cell = self._geometry.section, self._body.cell
        exact = solve_conjugate(section, cell, ratio, peclet, dimensions.length_ratio)
        self._numbers.extend_curves(dimensions.length_ratio / peclet)
        curve = self._numbers.entrance_nusselt("H1", STATIONS * dimensions.length_ratio / peclet)
        films = (
            nusselt_profile(curve, "H1").intervals
            * INTERVAL_WIDTHS
            * dimensions.heated_perimeter
            / dimensions.diameter
        )
        self._plain = _Plain(
            peclet, ratio, exact, self._model.solve(NODES, _merged(films), capacity, ratio)
        )

    def accuracy(self) -> tuple[Space, float]:
        """The space of the last response, and the relative error of its finite elements."""
        assert self._model
        if self._plain:
            return self._plain.exact.space, self._plain.exact.error
        with single_threaded():
            models = self._model, self._model_of(self._lower_order, self._inputs[2])
            fine, coarse = (_means(model.solve(NODES, *self._inputs)) for model in models)
        return self._model.space, float(abs(coarse / fine - 1).max())

    def warn_if_not_converged(self) -> None:
        if self._plain and self._plain.exact.error > TOLERANCE:
            message = f"The conjugate solution is only good to {self._plain.exact.error:.1e}."
            warn("not_converged", message)


def _merged(of_intervals: Reals) -> Reals:
    """Conductances from the stations' intervals to the nodes'; their resistances are averaged."""
    return np.diff(NODES) ** 2 / np.diff(sum_from_inlet(INTERVAL_WIDTHS**2 / of_intervals)[_KEPT])


def _at(fractions: Reals, profiles: Profiles) -> Reals:
    return np.array([np.interp(fractions, NODES, values) for values in profiles])


def _means(profiles: Profiles) -> Reals:
    return np.array([interval_means(values) @ np.diff(NODES) for values in profiles[:3]])


def _check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        detail = f"{name} is {value:.3g}; with a solid it must be {low:g} to {high:g}."
        raise InputError("outside_solver_range", f"{detail} Check the units.")
