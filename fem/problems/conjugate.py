"""Fluid and solid together, each conducting along and across the channel.

Across the section finite elements give A·T″ − C·T′ − K·T + f = 0, where A is conduction along the
channel, C convection and K conduction across. On a reduced basis this is solved exactly along the
channel, by exponential modes. Temperatures are rises, in units of (heat per length)/k of the fluid.
"""

from dataclasses import dataclass

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import Reals, dot
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator, Walls
from ductwise.fem.linalg.reduced_basis import Basis, shifts
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.mesh.cell import CellMesh


class AxialModes:
    """T″ − C·T′ − diag(0, κ)·T + f = 0, with C·T = T′ at the inlet and T′ = 0 at the outlet.

    In z = T′ and y = √κ·T the system is of first order and symmetric, so its rates are real.
    The first unknown, the uniform temperature, follows from the energy balance.
    """

    def __init__(self, convection: Reals, conduction: Reals, load: Reals, length: float) -> None:
        count, root = len(load), np.sqrt(conduction)
        system = np.zeros((2 * count - 1, 2 * count - 1))
        system[:count, :count] = convection
        system[1:count, count:] = system[count:, 1:count] = np.diag(root)
        self.rates, modes = np.linalg.eigh(system)
        self.length, self.growth = length, load[0] / convection[0, 0]
        # The last column is the fully developed solution.
        developed = np.zeros(len(system))
        developed[0], developed[count:] = (
            self.growth,
            (load - convection[0] * self.growth)[1:] / root,
        )
        states = np.column_stack([modes, developed])
        self.slopes, shape = states[:count], states[count:] / root[:, None]
        uniform = (self.slopes[0] - convection[0, 1:] @ shape) / convection[0, 0]
        self.shapes = np.vstack([uniform, shape])
        inlet, outlet = self._waves(np.array([0.0, length])).T
        conditions = np.vstack(
            [(convection @ self.shapes - self.slopes)[1:] * inlet, self.slopes * outlet]
        )
        conditions /= abs(conditions[:, :-1]).max(axis=1, keepdims=True)
        self.amplitudes = np.append(np.linalg.solve(conditions[:, :-1], -conditions[:, -1]), 1)

    def _waves(self, x: Reals) -> Reals:
        """Each mode is 1 at the end from which it decays."""
        rates = self.rates[:, None]
        return np.vstack([np.exp(rates * (x - self.length * (rates > 0))), np.ones_like(x)])

    def temperatures(self, x: Reals) -> Reals:
        values = (self.shapes * self.amplitudes) @ self._waves(x)
        values[0] += self.growth * x
        return values

    def curvatures(self, x: Reals) -> Reals:
        return (self.slopes * self.amplitudes * np.append(self.rates, 0)) @ self._waves(x)

    def mean(self) -> Reals:
        spans = abs(self.rates) * self.length
        values = self.shapes @ (self.amplitudes * np.append(-np.expm1(-spans) / spans, 1))
        values[0] += self.growth * self.length / 2
        return values


@dataclass(frozen=True)
class ReducedModel:
    modes: AxialModes
    averages: Reals
    """(3, basis): bulk, wall and heated-face temperature."""
    solid_conduction: Reals
    solid_points: Reals
    """(points, basis)"""
    wall_points: Reals


def reduced_model(
    space: Space, regions: CellMesh, volume_heated: bool, ratio: float, speed: float, length: float
) -> ReducedModel:
    """`speed` is the mean velocity over the fluid's diffusivity."""
    fluid, solid = regions.region[:, None] == 0, regions.region[:, None] == 1
    conductivity = np.where(fluid, 1.0, ratio)
    skeleton = Skeleton(space)
    operator = Operator(space, skeleton, conductivity=conductivity[:, 0])
    no_slip = Walls(space.facets_on() | ~fluid)
    flow = space.weights * space.values(
        operator.inverse(no_slip)(space.load(space.weights * fluid))
    )
    convection = flow * (speed * (space.weights * fluid).sum() / flow.sum())
    axial = space.weights * conductivity

    def normalised(load: Reals) -> Reals:
        return load / dot(space.one, load)

    bulk = normalised(space.load(convection))
    wall = normalised(space.wall_load(space.facets_on(regions.interface) & fluid))
    face = normalised(space.wall_load(space.facets_on(regions.heated)))
    heating = normalised(space.load(space.weights * solid)) if volume_heated else face
    uniform = normalised(space.load(axial))

    basis = Basis(space, axial)
    basis.add(space.one)
    insulated = operator.inverse(None, pinned=True)
    for load in (heating, wall, uniform):
        basis.add(insulated(load - bulk))
    for done, rate in enumerate(rates := shifts(1 / length, 3000 / length)):
        step(f"Solid and fluid: order {space.order}, {space.size:,} unknowns", done, len(rates))
        reaction = rate * convection + rate**2 * axial
        inverse = Operator(space, skeleton, reaction, conductivity[:, 0]).inverse(None)
        field, load = basis.add(inverse(bulk))
        basis.add(inverse(heating))
        # More vectors at a higher order let the comparison of orders see this error too.
        for _ in range(space.order // 2):
            basis.add(inverse(load))
            field, load = basis.add(inverse(space.apply_mass(convection, field)))

    fields = basis.fields
    across = np.array(
        [basis.project(space.apply_stiffness(field, conductivity)) for field in fields]
    )
    carried = np.array([basis.project(space.apply_mass(convection, field)) for field in fields])
    turn = np.eye(len(fields))
    conduction, turn[1:, 1:] = np.linalg.eigh(across[1:, 1:])
    if conduction[0] <= 0:
        raise np.linalg.LinAlgError
    in_solid, on_wall = sample_solid(space, regions, fields)
    return ReducedModel(
        AxialModes(turn.T @ carried @ turn, conduction, basis.project(heating) @ turn, length),
        np.array([basis.project(load) for load in (bulk, wall, face)]) @ turn,
        basis.project(space.load(axial * solid)) @ turn,
        in_solid @ turn,
        on_wall @ turn,
    )


def sample_solid(space: Space, regions: CellMesh, fields: Reals) -> tuple[Reals, Reals]:
    """The fields throughout the heated solid and along its wetted wall, (points, fields)."""
    solid = regions.region == 1
    in_solid, wetted = fields[:, solid], space.facets_on(regions.interface)[solid]
    on_facets = (in_solid @ space.reference.facet_values.T).reshape(*in_solid.shape[:2], 3, -1)
    at_ends = in_solid[..., np.array(FACETS)]
    samples = np.concatenate([at_ends, on_facets[..., 1 :: space.order // 2]], axis=3)
    return samples.reshape(len(fields), -1).T, samples[:, wetted].reshape(len(fields), -1).T
