"""The solid round a channel, conducting along and across, under a film whose h changes along it.

The fluid is one temperature at each station, and h is uniform round the wall. Across the solid a
reduced basis is used, and along it finite volumes. Temperatures are rises, in units of
(heat per length)/k of the fluid.
"""

from typing import NamedTuple

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import Reals, dot
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator, WallBoundaryCondition
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.mesh.cell import CellMesh
from ductwise.fem.problems.conjugate import sample_solid

# The basis holds the responses under these Nu, to heat that changes at these rates over the length.
RESPONSES = ((4, 0), (60, 0), (1000, 0), (20, 10), (20, 100), (20, 1000))
# The fluid's elements take no part; this only keeps their matrices regular.
ABSENT = 1e-12


class Profiles(NamedTuple):
    bulk: Reals
    wall: Reals
    heated: Reals
    peak: Reals
    wall_peak: Reals
    heat_flow: Reals
    """From the solid into the fluid, over the mean."""


class CooledSolid:
    def __init__(
        self,
        space: Space,
        regions: CellMesh,
        volume_heated: bool,
        ratio: float,
        diameter: float,
        length: float,
    ) -> None:
        """`ratio` is the solid's conductivity over the fluid's; lengths are in the mesh's unit."""
        self.space, self._length = space, length
        solid = regions.region[:, None] == 1
        weights, wetted = space.weights * solid, space.facets_on(regions.interface) & solid

        def normalised(load: Reals) -> Reals:
            return load / dot(space.one, load)

        wall = normalised(space.wall_load(wetted))
        face = normalised(space.wall_load(space.facets_on(regions.heated)))
        heating = normalised(space.load(weights)) if volume_heated else face
        skeleton, conductivity = Skeleton(space), np.where(solid[:, 0], 1, ABSENT)
        responses = []
        for done, (nusselt, rate) in enumerate(RESPONSES):
            step(f"The solid: {space.size:,} unknowns", done, len(RESPONSES))
            operator = Operator(space, skeleton, weights * (rate / length) ** 2, conductivity)
            inverse = operator.inverse(WallBoundaryCondition(wetted, ratio * diameter / nusselt))
            responses += [inverse(heating), inverse(wall), inverse(space.load(weights))]
        fields = _orthonormal(space, weights, np.array(responses) * solid)

        def projected(load: Reals) -> Reals:
            return np.tensordot(fields, load, 2)

        across = np.array([projected(space.apply_stiffness(f, 1.0 * solid)) for f in fields])
        across[0] = across[:, 0] = 0
        self._across = across
        traces = fields @ space.reference.facet_values.T * np.sqrt(space.wall_weights(wetted))
        traces = traces.reshape(len(fields), -1)
        self._film = traces @ traces.T / space.wall_weights(wetted).sum()
        self._wall, self._face, self._heating = map(projected, (wall, face, heating))
        self._solid_points, self._wall_points = sample_solid(space, regions, fields)

    def solve(self, fractions: Reals, films: Reals, capacity: float, ratio: float) -> Profiles:
        """At these fractions of the length.

        `films` is h times the wetted area of each interval, and `capacity` is ṁ·cp; both are over
        the fluid's conductivity times the whole length.
        """
        widths, units, size = np.diff(fractions), films / capacity, len(self._wall)
        # With this weight on its downstream end, an interval is exact under a wall that is linear.
        late = np.where(units > 1e-3, -1 / np.expm1(-units) - 1 / units, 0.5 + units / 12)
        volumes, conductances = (_to_nodes(late, of) for of in (widths, films))
        links = np.pad(ratio / (self._length**2 * widths), 1)
        count, identity, wall = len(fractions), np.eye(size), self._wall
        before, own, after = np.zeros((3, count, size + 1, size + 1))
        own[:, :-1, :-1] = (
            np.multiply.outer(ratio * volumes, self._across)
            + np.multiply.outer(conductances, self._film)
            + np.multiply.outer(links[:-1] + links[1:], identity)
        )
        own[:, :-1, -1] = -np.outer(conductances, wall)
        before[:, :-1, :-1] = -np.multiply.outer(links[:-1], identity)
        after[:, :-1, :-1] = -np.multiply.outer(links[1:], identity)
        # The last unknown of each station is the bulk temperature.
        early, lately = (1 - late) * films, late * films
        own[0, -1, -1], own[1:, -1, -1], before[1:, -1, -1] = 1, capacity + lately, early - capacity
        own[1:, -1, :-1], before[1:, -1, :-1] = -np.outer(lately, wall), -np.outer(early, wall)
        loads = np.outer(volumes, np.append(self._heating, 0))
        *shapes, bulk = _block_tridiagonal(before, own, after, loads).T
        shape = np.array(shapes)
        return Profiles(
            bulk,
            wall @ shape,
            self._face @ shape,
            (self._solid_points @ shape).max(axis=0),
            (self._wall_points @ shape).max(axis=0),
            conductances * (wall @ shape - bulk) / volumes,
        )


def _orthonormal(space: Space, weights: Reals, fields: Reals) -> Reals:
    """A basis of what the fields span under these weights, with the uniform field first."""
    one = space.one * (weights[:, :1] > 0) / np.sqrt(weights.sum())
    fields = fields - np.multiply.outer(
        np.tensordot(fields, space.apply_mass(weights, one), 2), one
    )
    samples = (space.values(fields) * np.sqrt(weights)).reshape(len(fields), -1)
    norms = np.linalg.norm(samples, axis=1)
    turn, sizes, _ = np.linalg.svd(samples / norms[:, None], full_matrices=False)
    kept = sizes > 1e-5 * sizes[0]
    mixed = np.tensordot((turn[:, kept] / sizes[kept]).T / norms, fields, 1)
    return np.concatenate([one[None], mixed])


def _to_nodes(late: Reals, of_intervals: Reals) -> Reals:
    return np.append((1 - late) * of_intervals, 0) + np.append(0, late * of_intervals)


def _block_tridiagonal(before: Reals, own: Reals, after: Reals, loads: Reals) -> Reals:
    carried = np.concatenate([after, loads[:, :, None]], axis=2)
    for k in range(len(own)):
        if k:
            taken = before[k] @ carried[k - 1]
            own[k] -= taken[:, :-1]
            carried[k, :, -1] -= taken[:, -1]
        carried[k] = np.linalg.solve(own[k], carried[k])
    values = carried[:, :, -1]
    for k in range(len(own) - 2, -1, -1):
        values[k] -= carried[k, :, :-1] @ values[k + 1]
    return values
