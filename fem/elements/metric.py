"""The metric: how an element's shape weighs the derivatives by its two reference coordinates.

`tangents` is (2, ...): the derivatives of the position by the reference coordinates x and y. ux and
uy are those of a function u, and the Jacobian is the cross product of the tangents.
"""

import numpy as np

from ductwise.fem.arrays import Complexes, Reals
from ductwise.fem.mesh.corners import MAX_POWER

# Conduction across an element may outweigh that along it by this much before round-off tells.
STRONGEST_ANISOTROPY = 1e8
# Weakening the conduction across elements may change the flow rate by about this fraction.
HARMLESS = 1e-13


def metric_terms(tangents: Complexes) -> Reals:
    """Return (xx, xy, yy), such that |∇u|²·Jacobian = xx·ux² + 2·xy·ux·uy + yy·uy²."""
    dx, dy = tangents
    skew, squares = dx.conjugate() * dy, abs(tangents) ** 2
    return np.array([squares[1], -skew.real, squares[0]]) / abs(skew.imag)


def metric_factor(tangents: Complexes, weakening: Reals | None) -> Reals:
    """Return (a, b, c), such that |∇u|²·Jacobian = (a·ux + b·uy)² + (c·uy)².

    This is the Cholesky factor of `metric_terms`. `weakening` scales the conduction across each
    element, and leaves that along it.
    """
    dx, dy = tangents
    skew = dx.conjugate() * dy
    inverse = 1 / abs(skew.imag)
    xx, xy = (dy.real**2 + dy.imag**2) * inverse, -skew.real * inverse
    determinant: Reals | float = 1.0
    if weakening is not None:
        restored = (1 - weakening) / (xx + abs(dx) ** 2 * inverse)
        xx, xy = weakening * xx + restored, weakening * xy
        determinant = np.sqrt(weakening + restored**2)
    root = np.sqrt(xx)
    return np.array([root, xy / root, determinant / root])


def _tip_terms(power: int) -> Reals:
    """Return the matrix (7, 3) from a straight element's `metric_terms` to those of a tip.

    A tip has the same three terms, and four more that the map of `Mesh.powers` adds. With t the
    place along the far side, the four multiply the square of u's slope toward that place, and 1, 2t
    and t² times the square of its slope along that side. The map weakens the first by its power,
    and strengthens the second.
    """
    far_side, near_side, skew = np.array([[1, 2, 1], [0, 0, 1], [0, -1, -1]])
    added = np.array([-far_side / power, near_side, skew, far_side])
    return np.vstack([np.eye(3), (power - 1) * added])


# (MAX_POWER + 1, 7, 3): the matrix of `_tip_terms` for each power.
TIP_TERMS = np.array([_tip_terms(max(power, 1)) for power in range(MAX_POWER + 1)])
# This takes a tip's seven terms to xx, xy and yy, averaged along the far side.
MEAN_TERMS = np.array(
    [
        [1, 0, 0, 1 / 3, 1, 1, 1 / 3],
        [0, 1, 0, 1 / 6, -1, -1, -1 / 3],
        [0, 0, 1, 1 / 3, 1, 1, 1 / 3],
    ]
)


def weakening_of(tangents: Complexes, terms: Reals) -> Reals | None:
    """Return a factor (E,) on the conduction across each element, or None if none needs one.

    Deep in a cusp an element is a million times as long as it is wide, and round-off in its matrix
    swamps the conduction along it, on which H2 depends. Such an element is isothermal across its
    width and carries no flow, and both stay so under a far weaker cross conduction. `terms` are
    those of `metric_terms`.
    """
    aspect = terms[0] + terms[2]
    if aspect.max() ** 2 <= STRONGEST_ANISOTROPY:
        return None
    # The flow through a slender element goes as its length times its width cubed.
    flow = (tangents[0].conjugate() * tangents[1]).imag ** 2 / aspect
    needed = np.maximum(STRONGEST_ANISOTROPY / aspect**2, flow / (HARMLESS * flow.sum()))
    return np.minimum(needed, 1.0)
