"""The blending function method: maps that fit coarse triangles to their curved walls.

A point of a triangle with the curved wall a→b moves by λa·λb·κ(λb − λa) (Szabó and Babuška, 1991).
λa and λb are its barycentric coordinates, and κ is a complex polynomial that is fitted to the wall.
The triangle's other sides stay put, and its parts inherit the map, so no later refinement can
invert an element.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.mesh.triangulation import Side, Triangulation
from ductwise.geometry.curves import cross, points_along
from ductwise.geometry.outline import TANGENT_SLACK

# The number of coefficients of κ. With λa·λb, the wall becomes a polynomial of degree 14.
TERMS = 13
# In radians: just enough that round-off cannot fold the tip of a cusp.
CUSP_OPENING = 2e-14
# κ is interpolated at the Chebyshev points on −1…1. `_INNER` gives those between the ends as
# fractions of the wall, and `_BUBBLE` is λa·λb there.
_NODES = -np.cos(np.pi * np.arange(TERMS) / (TERMS - 1))
_INNER = (_NODES[1:-1] + 1) / 2
_BUBBLE = _INNER * (1 - _INNER)
# This takes (λa, λb) to (λa, λb, λb − λa).
_WITH_DIFFERENCE = np.array([[1.0, 0, -1], [0, 1, 1]])
# These take κ's values to its Chebyshev series, that to the coefficients of powers, and those to
# pairs of the coefficients of κ and of its derivative.
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, TERMS - 1 - k)) for k in range(TERMS)]
)
_WITH_SLOPES = np.stack([np.eye(TERMS), np.diag(np.arange(1, TERMS), -1)], axis=2).reshape(
    TERMS, -1
)


# The columns of `_wall_row`.
_PARAMETERS = slice(0, 3)
_KAPPA_AT_START = slice(3, 4)
_KAPPA_AT_END = slice(4, 5)
_CORNERS = slice(5, 8)
_GRADIENTS = slice(8, 10)
_CHORD = slice(10, 11)


@dataclass(frozen=True)
class Blending:
    """The blending maps of a coarse mesh, with one entry for each side that is a curved wall."""

    sides: list[Side]
    corners: Complexes
    """(walls, 3): the wall's ends a and b, and the third vertex of its triangle."""
    gradients: Complexes
    """(walls, 2): g and h such that λa = Re(g·(z − b)) and λb = Re(h·(z − a))."""
    coefficients: Reals
    """(walls, TERMS, 4): real and imaginary parts of κ and of κ′, in powers of λb − λa."""
    misfit: Reals
    """(walls,): an estimate of the area between the polynomial and the true wall."""
    surplus: Reals
    """(walls,): an estimate of how much longer the polynomial is than the true wall."""
    edges: Indices
    """(walls,): the edge of the section that each wall is a part of."""
    parameters: Reals
    """(walls, 2): that edge's parameter t at both ends."""

    @classmethod
    def of(cls, mesh: Triangulation) -> "Blending | None":
        """Fit κ to each curved wall of the mesh. Return None if all walls are straight."""
        curved = sorted((piece.edge, side) for side, piece in mesh.walls.items() if piece.curved)
        if not curved:
            return None
        edges = [edge for edge, _ in curved]
        sides = [side for _, side in curved]
        table = np.array([_wall_row(mesh, side) for side in sides])
        t0, span, _ = parameters = table[:, _PARAMETERS].real.T[:, :, None]
        corners, chord = table[:, _CORNERS], table[:, _CHORD]
        on_wall = points_along([mesh.curves[edge] for edge in edges], t0 + span * _INNER)
        inner = (on_wall - corners[:, :1] - chord * _INNER) / _BUBBLE
        # The end values come from the tangents, which a cusp needs exactly.
        values = np.concatenate([table[:, _KAPPA_AT_START], inner, table[:, _KAPPA_AT_END]], axis=1)
        series = values.dot(_TO_CHEBYSHEV)
        # The last two Chebyshev terms measure what the series leaves out.
        tail = abs(series[:, -2]) + abs(series[:, -1])
        length = abs(chord[:, 0])
        powers = series.dot(_TO_POWERS)
        _close_overlaps(mesh, sides, powers)
        return cls(
            sides,
            corners=corners,
            gradients=table[:, _GRADIENTS],
            coefficients=powers.dot(_WITH_SLOPES).view(np.float64).reshape(-1, TERMS, 4),
            misfit=tail * length / 6,
            surplus=50 * tail**2 / length,
            edges=np.array(edges),
            parameters=parameters[::2, :, 0].T,
        )

    def displace(
        self, walls: Indices, vertices: Complexes, spans: Complexes, points: Reals
    ) -> Complexes:
        """Return the points' displacements and their two reference derivatives, (3, rows, q).

        Row k is for the triangle `vertices[k]`, a part of the coarse one on wall `walls[k]`.
        `points` are barycentric: (3, q), or (rows, 3, q). `spans` are those of `Mesh`.
        """
        gradients, origins = self.gradients[walls, :, None], self.corners[walls, 1::-1, None]
        at_vertices = ((vertices[:, None] - origins) * gradients).real.copy()
        la, lb = (at_vertices @ points).transpose(1, 0, 2)
        powers = np.empty((TERMS, *la.shape))
        powers[0] = 1
        powers[1] = lb - la
        # Each multiplication doubles the number of known powers of λb − λa.
        known = 1
        while known < TERMS - 1:
            more = min(known, TERMS - 1 - known)
            np.multiply(powers[1 : more + 1], powers[known], powers[known + 1 : known + more + 1])
            known += more
        values = (powers.transpose(1, 2, 0) @ self.coefficients[walls]).view(np.complex128)
        kappa, slope = values[..., 0], values[..., 1]
        bubble = la * lb
        # These are the partial derivatives by λa, λb and λb − λa, which the chain rule combines.
        partials = np.empty((len(la), 3, la.shape[1]), complex)
        np.multiply(lb, kappa, partials[:, 0])
        np.multiply(la, kappa, partials[:, 1])
        np.multiply(bubble, slope, partials[:, 2])
        steps = (spans[:, :, None] * gradients.mT).real @ _WITH_DIFFERENCE
        frame = np.empty((3, *la.shape), complex)
        np.multiply(bubble, kappa, frame[0])
        np.matmul(steps, partials.view(np.float64), frame[1:].view(np.float64).transpose(1, 0, 2))
        return frame


def _wall_row(mesh: Triangulation, side: Side) -> tuple[complex, ...]:
    """Return the numbers of one wall, as a row from which a single array is built.

    They are its first t, its span in t and its last t; κ at its start and its end;
    `Blending.corners`; `Blending.gradients`; and its chord.
    """
    _, t0, t1, a, b, leaving, arriving, _ = mesh.walls[side]
    chord = b - a
    c = mesh.points[mesh.apex[side]]
    turn = 1j / cross(a - c, b - c)
    gradients = turn * (b - c).conjugate(), turn * (c - a).conjugate()
    return t0, t1 - t0, t1, leaving - chord, chord - arriving, a, b, c, *gradients, chord


def _close_overlaps(mesh: Triangulation, sides: list[Side], powers: Complexes) -> None:
    """Turn the tip of each cusp whose walls overlap by a rounded bulge, until they are tangent.

    This changes `powers`, the coefficients of κ, in place.
    """
    for tip in mesh.sharp_tips:
        outgoing, incoming = (tip, mesh.following[tip]), (mesh.previous[tip], tip)
        after, before = mesh.walls[outgoing], mesh.walls[incoming]
        angle = cmath.phase(-before.arriving / after.leaving)
        if -TANGENT_SLACK <= angle < CUSP_OPENING and mesh.apex[outgoing] == incoming[0]:
            # `sign` is the value of s = λb − λa at the tip.
            if after.curved:
                side, tangent, sign = outgoing, after.leaving, -1
            else:
                side, tangent, sign = incoming, before.arriving, 1
            change = -sign * tangent * (cmath.exp(-1j * sign * (angle - CUSP_OPENING)) - 1)
            # The change fades along the wall as ((1 + sign·s)/2)⁴.
            fading = [math.comb(4, k) * sign**k / 16 for k in range(5)]
            powers[sides.index(side), :5] += change * np.array(fading)
