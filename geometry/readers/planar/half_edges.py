"""The numbering of half-edges. Each function takes one number, or an array of them.

Edge e consists of the half-edges 2e, which runs with its curve, and 2e + 1, which runs against it.
"""

from typing import Any, TypeVar

import numpy as np

IndexT = TypeVar("IndexT", int, np.ndarray)


def edge_of(half_edge: IndexT) -> IndexT:
    """Return the edge that a half-edge is one direction of."""
    return half_edge // 2


def twin_of(half_edge: IndexT) -> IndexT:
    """Return the half-edge that runs the other way along the same edge."""
    return half_edge ^ 1


def forward_half(edge: IndexT) -> IndexT:
    """Return the half-edge that runs with an edge's curve."""
    return 2 * edge


def backward_half(edge: IndexT) -> IndexT:
    """Return the half-edge that runs against an edge's curve."""
    return 2 * edge + 1


def is_backward(half_edge: Any) -> Any:
    """Return whether a half-edge runs against its edge's curve."""
    return half_edge % 2 == 1


# These pick all forward or all backward members from an array that has one for each half-edge.
FORWARD_HALVES = slice(0, None, 2)
BACKWARD_HALVES = slice(1, None, 2)
