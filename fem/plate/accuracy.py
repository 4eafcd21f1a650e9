"""Solves a plate at rising orders until two agree, which also gives the error.

A higher order refines everything at once: the elements across and along the cells and the margins,
the reduced basis, and the side modes. The estimate rests on the largest change of any source's peak
or mean temperature, over the highest peak. For one channel alone, its mean temperatures and their
differences are compared too, each with itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.elements.space import InvertedElement
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.layout import PlateLayout
from ductwise.fem.plate.model import LONGEST_SIDE_VECTOR, PlateModel
from ductwise.fem.plate.solution import PlateSolution

TOLERANCE = 5e-3
FIRST_ORDER = 3
HIGHEST_ORDER = 6
# The error is this share of the change from the order below, plus an allowance for what both share
# or what cancels between them. `benchmarks/plate_honesty.py` measures how well that holds.
SHARE_OF_CHANGE = 0.35
UNSEEN_ERROR = 1e-3
# Where the sources' edges lie inside the elements, an order gains less, and this share holds.
COARSENED_SHARE = 1.0
# A basis of many fields is kept, so only this share of the limit on unknowns fits in memory.
BASIS_SHARE = 0.4


class CheckedPlate(NamedTuple):
    solution: PlateSolution
    error: float
    """The estimated relative error."""


@contextmanager
def solving_plate() -> Iterator[None]:
    """Run a `with` block on one thread, and turn a breakdown of its arithmetic into a refusal."""
    try:
        with single_threaded():
            yield
    except (NotPositiveDefinite, InvertedElement, np.linalg.LinAlgError):
        detail = "The sizes in this request are too far apart for double precision."
        raise InputError("ill_conditioned", detail) from None


def solve_plate(
    model: PlateModel, layout: PlateLayout, coolant: Coolant, order: int
) -> PlateSolution:
    """Solve at one order, or refuse a mesh that is too large. Call this inside `solving_plate`."""
    if not _is_within_limit(model, order):
        raise InputError(
            "too_many_unknowns",
            f"The channel and its solid would need {model.meshes.cell.mesh.unknowns(order)} "
            "unknowns, more than their share of the limit. Simplify the section, or raise "
            "DUCTWISE_MAX_UNKNOWNS.",
        )
    return PlateSolution(model, layout, coolant, order)


def refine(solution: PlateSolution) -> CheckedPlate:
    """Estimate a solution's error, and raise the order while that is above the tolerance.

    Call this inside `solving_plate`.
    """
    model, layout, coolant = solution.model, solution.layout, solution.coolant
    lower = solve_plate(model, layout, coolant, solution.order - 1)
    share = COARSENED_SHARE if model.is_coarsened else SHARE_OF_CHANGE
    while True:
        change = float(abs(_relative_changes(lower, solution)).max())
        error = share * change + UNSEEN_ERROR + abs(solution.energy_imbalance)
        if error <= TOLERANCE or not _can_raise_order(solution):
            return CheckedPlate(solution, error)
        lower, solution = solution, solve_plate(model, layout, coolant, solution.order + 1)


def _is_within_limit(model: PlateModel, order: int) -> bool:
    return model.meshes.cell.mesh.unknowns(order) <= BASIS_SHARE * current_limits().max_unknowns


def _can_raise_order(solution: PlateSolution) -> bool:
    order = solution.order
    side_modes = solution.level.reduced.side_loads.shape[2]
    next_side_vector = side_modes * solution.level.grid.size * (order + 1) / order
    has_room = _is_within_limit(solution.model, order + 1)
    return order < HIGHEST_ORDER and has_room and next_side_vector <= LONGEST_SIDE_VECTOR


def _relative_changes(lower: PlateSolution, higher: PlateSolution) -> Reals:
    if higher.layout.has_side_flux:
        before, after = (
            np.array([(peak.temperature, mean) for peak, mean in each.sources])
            for each in (lower, higher)
        )
        return np.asarray((before - after) / after.max())
    return _of_one_channel(lower) / _of_one_channel(higher) - 1


def _of_one_channel(solution: PlateSolution) -> Reals:
    channel = solution.channel(0)
    bulk, wall, heated = channel.means
    at_nodes = channel.at_nodes
    return np.array([bulk, wall, heated, wall - bulk, at_nodes.wall[-1], at_nodes.peak.max()])
