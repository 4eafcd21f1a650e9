"""Simultaneously developing flow, marched at rising resolutions until two agree."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.entrance import Entrance
from ductwise.fem.adaptive.march import (
    MarchSolution,
    fits,
    grid_on,
    layer_depth,
    layered_mesh,
    marching,
    unknowns,
)
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.problems.entrance import DEVELOPED_WITHIN, NusseltCurves
from ductwise.fem.problems.march import March, MarchSetup, Station
from ductwise.fem.problems.march_momentum import Condition
from ductwise.fem.problems.transport import Transport

CONDITIONS: tuple[Condition, ...] = ("T", "H1", "H2")


class Resolution(NamedTuple):
    order: int
    steps_per_decade: int
    head_start: float
    """The march starts this many times nearer to the inlet than the first position."""


RESOLUTIONS: tuple[Resolution, ...] = (
    Resolution(2, 6, 600),
    Resolution(3, 9, 2000),
    Resolution(4, 12, 4000),
    Resolution(5, 16, 8000),
)
# Where the limit on unknowns has no room for order 3, two step lengths are compared at order 2, and
# this much is added for the mesh.
SPARING_RESOLUTIONS, SPARING_ERROR = (Resolution(2, 4, 600), RESOLUTIONS[0]), 0.03
# The mesh resolves the boundary layers this many times nearer to the inlet than the first position.
MESH_HEAD_START = 100.0
# Each resolution has about a quarter of the last one's error, so this share of their difference
# bounds it.
SHARE_OF_CHANGE = 1 / 3
# What comparing resolutions cannot see: the law of the thinnest layers, and errors that cancel.
UNSEEN_ERROR = 2.5e-3
# One more resolution does not mend an error of this many tolerances.
HOPELESS = 4.0
# Beyond this many unknowns a third resolution takes minutes, and the error is reported instead.
LARGEST_REFINED = 40_000


@dataclass(frozen=True)
class Friction:
    apparent: Reals
    developed: float
    loss: float
    """K∞"""
    entrance_length: float


def solve_developing(
    duct: Duct, x_star: Reals, prandtl: float, tolerance: float
) -> tuple[Entrance, Friction]:
    """The errors have the key `friction` beside those of the wall conditions."""
    duct = duct.smallest_sector(tolerance)
    numbers = solve_developed(duct, 1e-4, map_corners=True).numbers
    developed = {name: value for name, (value, _) in numbers.items()}
    x_plus = prandtl * x_star
    # K∞ and the entrance lengths need the start of both layers, whatever the positions.
    first = min(float(x_plus.min()), 3e-3 * min(prandtl, 1))
    before = None
    with marching():
        mesh, wall_error = layered_mesh(duct, layer_depth(first / MESH_HEAD_START, prandtl, True))
        resolutions, unseen = RESOLUTIONS, UNSEEN_ERROR + wall_error
        if not fits(mesh, RESOLUTIONS[1].order):
            resolutions, unseen = SPARING_RESOLUTIONS, unseen + SPARING_ERROR
        for level, resolution in enumerate(resolutions):
            if level > 1 and unknowns(mesh, resolution.order) > LARGEST_REFINED:
                break
            grid = grid_on(duct, mesh, resolution.order)
            curves, friction, known = _march(
                grid, duct, resolution, first, x_plus, prandtl, developed
            )
            figures = {
                n: np.array([c.local, c.mean, c.mean_by_temperature]) for n, c in curves.items()
            }
            # Where the walls slip freely K∞ vanishes, and only its absolute error has a meaning.
            figures["friction"] = np.append(friction.apparent, max(friction.loss, 0.01))
            if before is not None:
                changes = {n: float(abs(before[n] / new - 1).max()) for n, new in figures.items()}
                errors = {
                    name: SHARE_OF_CHANGE * change + unseen + known[name]
                    for name, change in changes.items()
                }
                worst = max(errors.values())
                if worst <= tolerance or (level > 1 and worst > HOPELESS * tolerance):
                    break
            before = figures
    return Entrance(curves, errors, grid.space), friction


def _march(
    grid: Transport,
    duct: Duct,
    resolution: Resolution,
    first: float,
    x_plus: Reals,
    prandtl: float,
    developed: dict[str, float],
) -> tuple[dict[str, NusseltCurves], Friction, dict[str, float]]:
    """Also gives the errors that one march shows by itself."""
    ends = np.array([developed[f"Nu_{name}"] for name in CONDITIONS])
    last = float(x_plus.max())

    def is_far(station: Station) -> bool:
        has_fallen = (np.array(station.nusselt) < 0.99 * DEVELOPED_WITHIN * ends).all()
        return bool(station.x > last and station.arrived and has_fallen)

    march = March(grid, duct, MarchSetup(True, CONDITIONS, prandtl))
    trace = MarchSolution(march, first / resolution.head_start, resolution.steps_per_decade, is_far)
    curves: dict[str, NusseltCurves] = {}
    for k, (name, local) in enumerate(zip(CONDITIONS, trace.column("nusselt").T, strict=True)):
        if name == "T":
            mean = by_temperature = trace.logarithmic_mean(k)(x_plus)
        else:
            mean = trace.average(trace.local(k))(x_plus)
            by_temperature = trace.by_temperature(k)(x_plus)
        length = trace.last_beyond(local / ends[k] - 1, DEVELOPED_WITHIN - 1) / prandtl
        curves[name] = NusseltCurves(
            trace.local(k)(x_plus), mean, by_temperature, float(ends[k]), length
        )
    # A curve that ends beside the exact developed value is off by at least that much.
    misses = np.array(trace.stations[-1].nusselt) / ends - 1
    misses = abs(misses) if trace.is_stationary() else np.maximum(-misses, 0)
    misses += trace.swings
    errors = {"friction": trace.unsettled}
    errors |= {n: trace.unsettled + float(miss) for n, miss in zip(CONDITIONS, misses, strict=True)}
    apparent = developed["fRe"] + trace.excess(x_plus) / (2 * x_plus)
    loss = 2 * trace.stations[-1].excess
    return (
        curves,
        Friction(apparent, developed["fRe"], loss, trace.hydrodynamic_length()),
        errors,
    )
