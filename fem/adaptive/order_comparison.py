"""Raises the order on one mesh until two results agree, for results that are whole curves.

The estimate is of each value's relative discretisation error at the higher order. If every order
divides the error by a gain g, then two results that are Δp orders apart give

    error = |lower/higher − 1| / (g^Δp − 1)

An error that both orders share, such as that of a corner's last layer, is not seen. The caller
adds an allowance for it.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ductwise.base.errors import InputError
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.elements.space import InvertedElement, Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.mesh.mesh import Mesh

# One more order divides the error by at least this much.
LEAST_GAIN = 2.0

ComparedT = TypeVar("ComparedT")


def compare_orders(
    mesh: Mesh,
    orders: Sequence[int],
    max_unknowns: float,
    tolerance_for: Callable[[ComparedT], float],
    solve: Callable[[Space], tuple[ComparedT, Reals]],
    usual_gain: float,
) -> tuple[Space, ComparedT, Reals]:
    """Solve at rising orders, and return the last space, its result, and each value's error.

    `solve` gives a result and the values to be compared. `tolerance_for` says how much error a
    result leaves for the order. Each order is taken to divide the error by `usual_gain`, unless the
    last ones have gained less. Orders with more than `max_unknowns` are left out.
    """
    orders = [order for order in orders if mesh.unknowns(order) <= max_unknowns]
    if len(orders) < 2:
        raise InputError(
            "too_many_unknowns",
            f"This analysis would need more than {max_unknowns:.0f} unknowns, its share of the "
            "limit. Simplify the section, or raise DUCTWISE_MAX_UNKNOWNS.",
        )
    try:
        with single_threaded():
            lower_values = solve(Space(mesh, orders[0]))[1]
            previous_change = 0.0
            previous_step = 1
            for lower, order in pairwise(orders):
                space = Space(mesh, order)
                result, values = solve(space)
                changes = abs(lower_values / values - 1)
                change = float(changes.max())
                gain = usual_gain
                if previous_change:
                    observed_gain = (previous_change / (change + 1e-300)) ** (1 / previous_step)
                    gain = min(max(observed_gain, LEAST_GAIN), usual_gain)
                errors = changes / (gain ** (order - lower) - 1)
                if errors.max() <= tolerance_for(result):
                    break
                lower_values = values
                previous_change = change
                previous_step = order - lower
    except (NotPositiveDefinite, InvertedElement, np.linalg.LinAlgError):
        detail = "The sizes in this request are too far apart for double precision."
        raise InputError("ill_conditioned", detail) from None
    return space, result, errors
