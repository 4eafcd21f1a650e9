"""Simultaneously developing flow, marched at rising resolutions until two agree.

The error estimate is of the largest relative error along each curve. It is the sum of

- a share of the change from the last resolution, which covers the mesh and the steps,
- a fixed allowance for what both resolutions have in common, and the misfit of curved walls,
- what the last march shows by itself: its steps' residuals, and how far it ends from the
  fully developed Nu, which is solved apart.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.entrance import EntranceSolution
from ductwise.fem.adaptive.march import MarchSolution, marching
from ductwise.fem.adaptive.march_mesh import (
    approximate_unknowns,
    is_within_limit,
    layer_depth,
    layered_mesh,
    transport_on,
)
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct, WallCondition
from ductwise.fem.problems.entrance import DEVELOPED_WITHIN, NusseltCurves
from ductwise.fem.problems.march import March, MarchStation
from ductwise.fem.problems.march_setup import MarchSetup
from ductwise.fem.problems.transport import Transport

CONDITIONS: tuple[WallCondition, ...] = ("T", "H1", "H2")


class MarchResolution(NamedTuple):
    """How finely a march resolves the section, the length and the inlet."""

    order: int
    steps_per_decade: int
    head_start: float
    """The march starts this many times nearer to the inlet than the first position."""


RESOLUTIONS: tuple[MarchResolution, ...] = (
    MarchResolution(order=2, steps_per_decade=6, head_start=600),
    MarchResolution(order=3, steps_per_decade=9, head_start=2000),
    MarchResolution(order=4, steps_per_decade=12, head_start=4000),
    MarchResolution(order=5, steps_per_decade=16, head_start=8000),
)
# Where the limit on unknowns has no room for order 3, two step lengths are compared at order 2,
SPARING_RESOLUTIONS = (MarchResolution(order=2, steps_per_decade=4, head_start=600), RESOLUTIONS[0])
# and this much error is added for the mesh.
SPARING_ERROR = 0.03
# K∞ and the entrance lengths need the start of both boundary layers, whatever positions are asked
# for. So the first position is at most this, both in x⁺ and in x*.
LATEST_FIRST_POSITION = 3e-3
# The mesh resolves the boundary layers this many times nearer to the inlet than the first position.
MESH_HEAD_START = 100.0
# The fully developed numbers, on which the curves end, are solved to this relative error.
DEVELOPED_TOLERANCE = 1e-4
# Each resolution has about a quarter of the last one's error, which leaves it this share of their
# difference.
SHARE_OF_CHANGE = 1 / 3
# Comparing resolutions cannot see this much: the thin layers' law, and errors that cancel.
UNSEEN_ERROR = 2.5e-3
# Where the walls slip freely K∞ vanishes, so its error is taken relative to at least this.
SMALLEST_LOSS = 0.01
# One more resolution does not mend an error of this many tolerances.
GIVE_UP_RATIO = 4.0
# Beyond this many unknowns a third resolution takes minutes, and the error is reported instead.
LARGEST_REFINED = 40_000


@dataclass(frozen=True)
class DevelopingFriction:
    """The friction of a flow that develops from a uniform inlet."""

    apparent: Reals
    """The apparent fRe from the inlet to each position: fRe + K/(4·x⁺)."""
    developed: float
    """The fully developed fRe."""
    k_infinity: float
    """K∞, the final pressure drop beyond that of developed flow, over ρū²/2."""
    entrance_length: float
    """The x⁺ at which the peak velocity has 99% of its developed value."""


class _MarchedCurves(NamedTuple):
    """The results of one march."""

    curves: dict[str, NusseltCurves]
    friction: DevelopingFriction
    evident_errors: dict[str, float]
    """The relative errors that the march shows by itself, by condition and for `friction`."""

    def compared_values(self) -> dict[str, Reals]:
        """Return the values that resolutions are compared in, under the keys of the errors."""
        values = {
            name: np.array([curves.local, curves.mean, curves.mean_by_temperature])
            for name, curves in self.curves.items()
        }
        loss = max(self.friction.k_infinity, SMALLEST_LOSS)
        return values | {"friction": np.append(self.friction.apparent, loss)}


def solve_developing(
    duct: Duct, x_star: Reals, prandtl: float, tolerance: float
) -> tuple[EntranceSolution, DevelopingFriction]:
    """Return Nu and the friction at the positions x*, behind a uniform inlet.

    The solution's errors have the key `friction` beside those of the wall conditions.
    """
    duct = duct.smallest_sector(tolerance)
    numbers = solve_developed(duct, DEVELOPED_TOLERANCE, map_corners=True).numbers
    developed = {name: value for name, (value, _) in numbers.items()}
    x_plus = prandtl * x_star
    first = min(float(x_plus.min()), LATEST_FIRST_POSITION * min(prandtl, 1))
    with marching():
        depth = layer_depth(first / MESH_HEAD_START, prandtl, uniform_inlet=True)
        mesh, wall_error = layered_mesh(duct, depth)
        resolutions = RESOLUTIONS
        unseen_error = UNSEEN_ERROR + wall_error
        if not is_within_limit(mesh, RESOLUTIONS[1].order):
            resolutions = SPARING_RESOLUTIONS
            unseen_error += SPARING_ERROR
        coarser = None
        for level, resolution in enumerate(resolutions):
            # The first two resolutions are always needed, for an error estimate.
            is_optional = level > 1
            if is_optional and approximate_unknowns(mesh, resolution.order) > LARGEST_REFINED:
                break
            transport = transport_on(duct, mesh, resolution.order)
            finer = _march(transport, duct, resolution, first, x_plus, prandtl, developed)
            if coarser is not None:
                errors = _estimate_errors(coarser, finer, unseen_error)
                worst = max(errors.values())
                if worst <= tolerance or (is_optional and worst > GIVE_UP_RATIO * tolerance):
                    break
            coarser = finer
    return EntranceSolution(finer.curves, errors, transport.space), finer.friction


def _estimate_errors(
    coarser: _MarchedCurves, finer: _MarchedCurves, unseen_error: float
) -> dict[str, float]:
    """Return the relative errors of the finer of two marches."""
    before = coarser.compared_values()
    errors = {}
    for name, values in finer.compared_values().items():
        change = float(abs(before[name] / values - 1).max())
        errors[name] = SHARE_OF_CHANGE * change + unseen_error + finer.evident_errors[name]
    return errors


def _march(
    transport: Transport,
    duct: Duct,
    resolution: MarchResolution,
    first: float,
    x_plus: Reals,
    prandtl: float,
    developed: dict[str, float],
) -> _MarchedCurves:
    """March once, until all positions and all entrance lengths are passed.

    `first` is the x⁺ from which the results must hold, and `developed` has fRe and each Nu.
    """
    developed_nusselt = np.array([developed[f"Nu_{name}"] for name in CONDITIONS])
    last = float(x_plus.max())

    def is_far(station: MarchStation) -> bool:
        # A margin of 1% puts the end of each thermal entrance safely between the stations.
        has_fallen = (np.array(station.nusselt) < 0.99 * DEVELOPED_WITHIN * developed_nusselt).all()
        return bool(station.x > last and station.is_velocity_developed and has_fallen)

    setup = MarchSetup(uniform_inlet=True, conditions=CONDITIONS, prandtl=prandtl)
    start = first / resolution.head_start
    march = March(transport, duct, setup)
    solution = MarchSolution(march, start, resolution.steps_per_decade, is_far)
    curves: dict[str, NusseltCurves] = {
        name: _nusselt_curves(solution, k, x_plus, float(developed_nusselt[k]))
        for k, name in enumerate(CONDITIONS)
    }
    friction = DevelopingFriction(
        apparent=developed["fRe"] + solution.excess_pressure_drop(x_plus) / (2 * x_plus),
        developed=developed["fRe"],
        k_infinity=2 * solution.stations[-1].excess_pressure_drop,
        entrance_length=solution.hydrodynamic_length(),
    )
    return _MarchedCurves(curves, friction, _evident_errors(solution, developed_nusselt))


def _nusselt_curves(
    solution: MarchSolution, condition: int, x_plus: Reals, developed: float
) -> NusseltCurves:
    """Return the curves of the condition that has this index in `CONDITIONS`."""
    local = solution.local_nusselt(condition)
    if CONDITIONS[condition] == "T":
        mean = by_temperature = solution.log_mean_nusselt(condition)(x_plus)
    else:
        mean = solution.length_average(local)(x_plus)
        by_temperature = solution.harmonic_mean_nusselt(condition)(x_plus)
    deviations = solution.column("nusselt")[:, condition] / developed - 1
    length = solution.development_length(deviations, DEVELOPED_WITHIN - 1) / solution.prandtl
    return NusseltCurves(local(x_plus), mean, by_temperature, developed, length)


def _evident_errors(solution: MarchSolution, developed_nusselt: Reals) -> dict[str, float]:
    """Return the relative errors that one march shows without comparing it with another."""
    # A curve that ends beside the developed value is off by at least that much. One that is still
    # falling is known to be off only if it is already below it.
    deviations = np.array(solution.stations[-1].nusselt) / developed_nusselt - 1
    end_errors = abs(deviations) if solution.is_stationary() else np.maximum(-deviations, 0)
    # A Nu that has oscillated below zero counts as an error of 100%.
    end_errors[solution.has_oscillated] += 1
    errors = {"friction": solution.largest_residual}
    for name, end_error in zip(CONDITIONS, end_errors, strict=True):
        errors[name] = solution.largest_residual + float(end_error)
    return errors
