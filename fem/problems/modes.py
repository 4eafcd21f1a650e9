"""The Graetz eigenmodes: −Dh²·∇²φ = Λ·u·φ under the T condition."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.heat_flux import thermal_walls
from ductwise.fem.problems.eigenpair_search import SAME_EIGENVALUE, Search
from ductwise.fem.problems.velocity import FlowSolution, solve_flow


@dataclass(frozen=True)
class Spectrum:
    eigenvalues: Reals
    coefficients: Reals
    shapes: Reals
    """(count, E, n), scaled so that the mean of u·φ² is 1."""
    residuals: Reals
    """Relative: how far each eigenvalue may be from one of the discrete problem."""
    others: Reals
    """(2, few): the later modes in lumps, each as its lowest eigenvalue and its coefficient."""


def solve_on(
    space: Space, duct: Duct, leniency: Reals
) -> tuple[Spectrum, FlowSolution, list[Estimated]]:
    """One mode for each entry of `leniency`, which divides its error."""
    operator, count = Operator(space, Skeleton(space)), len(leniency)
    flow = solve_flow(duct, operator)
    walls, bulk = thermal_walls(duct, space), flow.area * flow.bulk_load
    is_same = duct.is_heated_all_round and duct.slip_length == duct.jump_length
    pairs = Search(
        partial(space.apply_mass, flow.weights),
        flow.inverse if is_same else operator.inverse(walls),
        lambda shift: operator.shifted(-shift * flow.weights).inverse(walls),
        bulk.shape,
        count,
    ).lowest(bulk)
    means = _gather_coefficients(pairs.values, pairs.fields, bulk)
    values, shapes = pairs.values[:count], pairs.fields[:count]
    numbers = []
    for value, shape, lenient in zip(values, shapes, leniency, strict=True):
        sensitivity = space.load(space.weights * space.values(shape) ** 2) / lenient
        numbers.append(Estimated(value, [(1 / (value * lenient), shape, shape)], sensitivity))
    others = np.hstack([[pairs.values[count:], means[count:] ** 2], pairs.others])
    scale = duct.hydraulic_diameter**2
    spectrum = Spectrum(
        eigenvalues=scale * values,
        coefficients=means[:count] ** 2 / flow.area,
        shapes=shapes * np.sqrt(flow.area),
        residuals=pairs.residuals[:count],
        others=others * [[scale], [1 / flow.area]],
    )
    return spectrum, flow, numbers


def _gather_coefficients(values: Reals, shapes: Reals, bulk: Reals) -> Reals:
    """Modes of one eigenvalue mix freely: turn them so that the first takes the coefficient.

    Returns ∫ u·φ of each.
    """
    means = shapes.reshape(len(shapes), -1) @ bulk.ravel()
    breaks = np.flatnonzero(np.diff(values) > SAME_EIGENVALUE * values[1:]) + 1
    for group in np.split(np.arange(len(values)), breaks):
        turn, triangle = np.linalg.qr(means[group, None], mode="complete")
        shapes[group] = np.tensordot(turn.T * (-1 if triangle[0, 0] < 0 else 1), shapes[group], 1)
        means[group] = abs(triangle[:, 0])
    return means
