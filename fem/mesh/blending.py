"""The blending function method: maps that fit coarse triangles to their curved walls.

A point of a triangle with the curved wall a→b moves by λa·λb·κ(λb − λa) (Szabó and Babuška, 1991),
where κ is a polynomial that follows the wall to round-off. The triangle's other sides stay put, and
its parts inherit the map, so no later refinement can invert an element.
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

TERMS = 13
# In radians: just enough that round-off cannot fold the tip of a cusp.
CUSP_OPENING = 2e-14
_NODES = -np.cos(np.pi * np.arange(TERMS) / (TERMS - 1))
_INNER = (_NODES[1:-1] + 1) / 2
_BUBBLE = _INNER * (1 - _INNER)
_WITH_DIFFERENCE = np.array([[1.0, 0, -1], [0, 1, 1]])
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, TERMS - 1 - k)) for k in range(TERMS)]
)
_WITH_SLOPES = np.stack([np.eye(TERMS), np.diag(np.arange(1, TERMS), -1)], axis=2).reshape(
    TERMS, -1
)


@dataclass(frozen=True)
class Blending:
    """One entry for each curved wall of the coarse mesh."""

    sides: list[Side]
    corners: Complexes
    """(walls, 3): the wall's ends and the apex of its triangle."""
    gradients: Complexes
    """(walls, 2): times z − b and z − a, their real parts are λa and λb."""
    coefficients: Reals
    """(walls, TERMS, 4): real and imaginary parts of κ and of κ′, in powers of λb − λa."""
    misfit: Reals
    """Roughly the area between the polynomial and the true wall."""
    surplus: Reals
    """Roughly how much longer it is."""
    edges: Indices
    """The edge of the section that each wall is a part of."""
    parameters: Reals
    """(walls, 2): that edge's parameter t at both ends."""

    @classmethod
    def of(cls, mesh: Triangulation) -> "Blending | None":
        curved = sorted((piece.edge, side) for side, piece in mesh.walls.items() if piece.curved)
        if not curved:
            return None
        edges, sides = [edge for edge, _ in curved], [side for _, side in curved]
        table = np.array([_row(mesh, side) for side in sides])
        t0, span, _ = parameters = table[:, :3].real.T[:, :, None]
        start, chord = table[:, 5:6], table[:, 10:]
        traced = points_along([mesh.curves[edge] for edge in edges], t0 + span * _INNER)
        inner = (traced - start - chord * _INNER) / _BUBBLE
        # The end values come from the tangents, which a cusp needs exactly.
        series = np.concatenate([table[:, 3:4], inner, table[:, 4:5]], axis=1).dot(_TO_CHEBYSHEV)
        tail, length = abs(series[:, -2]) + abs(series[:, -1]), abs(chord[:, 0])
        powers = series.dot(_TO_POWERS)
        _close_overlaps(mesh, sides, powers)
        return cls(
            sides,
            corners=table[:, 5:8],
            gradients=table[:, 8:10],
            coefficients=powers.dot(_WITH_SLOPES).view(np.float64).reshape(-1, TERMS, 4),
            misfit=tail * length / 6,
            surplus=50 * tail**2 / length,
            edges=np.array(edges),
            parameters=parameters[::2, :, 0].T,
        )

    def displace(
        self, walls: Indices, vertices: Complexes, spans: Complexes, points: Reals
    ) -> Complexes:
        """The move of each point and its derivatives by both reference coordinates, (3, rows, q).

        Row k is for the triangle `vertices[k]`, a part of the coarse one on wall `walls[k]`, and
        `points` are barycentric: (3, q), or (rows, 3, q). `spans` are those of `Mesh`.
        """
        gradients, origins = self.gradients[walls, :, None], self.corners[walls, 1::-1, None]
        at_vertices = ((vertices[:, None] - origins) * gradients).real.copy()
        la, lb = (at_vertices @ points).transpose(1, 0, 2)
        powers = np.empty((TERMS, *la.shape))
        powers[0], powers[1], known = 1, lb - la, 1
        while more := min(known, TERMS - 1 - known):
            np.multiply(powers[1 : more + 1], powers[known], powers[known + 1 : known + more + 1])
            known += more
        values = (powers.transpose(1, 2, 0) @ self.coefficients[walls]).view(np.complex128)
        kappa, slope, bubble = values[..., 0], values[..., 1], la * lb
        # What changes with λa, with λb and with λb − λa; the chain rule mixes them.
        parts = np.empty((len(la), 3, la.shape[1]), complex)
        np.multiply(lb, kappa, parts[:, 0])
        np.multiply(la, kappa, parts[:, 1])
        np.multiply(bubble, slope, parts[:, 2])
        steps = (spans[:, :, None] * gradients.mT).real @ _WITH_DIFFERENCE
        frame = np.empty((3, *la.shape), complex)
        np.multiply(bubble, kappa, frame[0])
        np.matmul(steps, parts.view(np.float64), frame[1:].view(np.float64).transpose(1, 0, 2))
        return frame


def _row(mesh: Triangulation, side: Side) -> tuple[complex, ...]:
    """Of one wall: its first t, its span in t and its last t; κ at both ends; the triangle's
    corners; `Blending.gradients`; and the chord."""
    _, t0, t1, a, b, leaving, arriving, _ = mesh.walls[side]
    chord, c = b - a, mesh.points[mesh.apex[side]]
    turn = 1j / cross(a - c, b - c)
    gradients = turn * (b - c).conjugate(), turn * (c - a).conjugate()
    return t0, t1 - t0, t1, leaving - chord, chord - arriving, a, b, c, *gradients, chord


def _close_overlaps(mesh: Triangulation, sides: list[Side], powers: Complexes) -> None:
    """Turn the tip of a cusp whose walls overlap by a rounded bulge until they are tangent."""
    for tip in mesh.sharp_tips:
        outgoing, incoming = (tip, mesh.following[tip]), (mesh.previous[tip], tip)
        after, before = mesh.walls[outgoing], mesh.walls[incoming]
        angle = cmath.phase(-before.arriving / after.leaving)
        if -TANGENT_SLACK <= angle < CUSP_OPENING and mesh.apex[outgoing] == incoming[0]:
            side, turn, sign = (
                (outgoing, after.leaving, -1) if after.curved else (incoming, before.arriving, 1)
            )
            change = -sign * turn * (cmath.exp(-1j * sign * (angle - CUSP_OPENING)) - 1)
            fading = [math.comb(4, k) * sign**k / 16 for k in range(5)]
            powers[sides.index(side), :5] += change * np.array(fading)
