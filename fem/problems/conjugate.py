"""Fluid and solid together, each conducting along and across the channel.

Here k is the conductivity over the fluid's, α the fluid's diffusivity, and u is zero in the solid.
Temperatures are rises above the inlet, in units of (heat per length)/k of the fluid.

    Equation    (ū/α)·u·∂T/∂x = k·∂²T/∂x² + ∇·(k∇T) + f
    Outside     insulated, except that the heat f enters through a face or arises in the solid
    Inlet       (ū/α)·u·T = k·∂T/∂x, so that no heat is lost upstream
    Outlet      ∂T/∂x = 0
    Weak form   M·T″ − C·T′ − K·T + f = 0,  with primes for ∂/∂x

M = ∫ k·T·v is conduction along the channel, C = ∫ (ū/α)·u·T·v convection, and K = ∫ k·∇T·∇v
conduction across. The system is projected onto a few dozen rational Krylov vectors, and then solved
exactly along the channel by exponential modes.
"""

from dataclasses import dataclass

import numpy as np

from ductwise.base.progress import step
from ductwise.fem.arrays import Flags, Reals, dot
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator, WallBoundaryCondition
from ductwise.fem.linalg.reduced_basis import ReducedBasis, shifts
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.mesh.cell import CellMesh

# These are the numbers of the regions in a `CellMesh`.
FLUID_REGION, HEATED_SOLID_REGION = 0, 1
# The basis holds responses that decay over anything from the whole length to the length over this.
FASTEST_DECAY_RATE = 3000


class AxialModes:
    """The exact solution of T″ − C·T′ − diag(0, κ)·T + f = 0 along a channel.

    The boundary conditions are C·T = T′ at the inlet and T′ = 0 at the outlet. T holds the
    coefficients on a basis whose first field is the uniform temperature.

    In z = T′ and y = √κ·T the system is of first order and symmetric, so its rates are real:

        z′ = C·z + √κ·y − f,   y′ = √κ·z

    The uniform temperature has no y. It follows from the energy balance.
    """

    def __init__(self, convection: Reals, conduction: Reals, load: Reals, length: float) -> None:
        """`convection` is the matrix C, `conduction` the vector κ, and `load` is f."""
        count = len(load)
        root = np.sqrt(conduction)
        z_rows, y_rows = slice(0, count), slice(count, None)
        system = np.zeros((2 * count - 1, 2 * count - 1))
        system[z_rows, z_rows] = convection
        system[1:count, y_rows] = system[y_rows, 1:count] = np.diag(root)
        self.length = length
        self._rates, modes = np.linalg.eigh(system)

        # The fully developed solution, which rises linearly, is kept as one more mode, the last.
        self._developed_slope = load[0] / convection[0, 0]
        developed = np.zeros(len(system))
        developed[0] = self._developed_slope
        developed[y_rows] = (load - convection[0] * self._developed_slope)[1:] / root
        states = np.column_stack([modes, developed])

        # Column by column, these are T′ and T of each mode.
        self._slopes = states[z_rows]
        nonuniform = states[y_rows] / root[:, None]
        uniform = (self._slopes[0] - convection[0, 1:] @ nonuniform) / convection[0, 0]
        self._shapes = np.vstack([uniform, nonuniform])
        self._amplitudes = self._fit_boundary_conditions(convection)

    def _fit_boundary_conditions(self, convection: Reals) -> Reals:
        """Return the amplitude of each mode. That of the developed solution is 1."""
        inlet, outlet = self._exponentials(np.array([0.0, self.length])).T
        # The energy balance has already met the inlet's condition for the uniform temperature.
        at_inlet = (convection @ self._shapes - self._slopes)[1:] * inlet
        conditions = np.vstack([at_inlet, self._slopes * outlet])
        conditions /= abs(conditions[:, :-1]).max(axis=1, keepdims=True)
        return np.append(np.linalg.solve(conditions[:, :-1], -conditions[:, -1]), 1)

    def _exponentials(self, x: Reals) -> Reals:
        """Return each mode's factor at x, (modes, positions). It is 1 at the end it decays from."""
        rates = self._rates[:, None]
        origins = np.where(rates > 0, self.length, 0.0)
        return np.vstack([np.exp(rates * (x - origins)), np.ones_like(x)])

    def temperatures(self, x: Reals) -> Reals:
        """Return T at these distances from the inlet, (basis, positions)."""
        values = (self._shapes * self._amplitudes) @ self._exponentials(x)
        values[0] += self._developed_slope * x
        return values

    def second_derivatives(self, x: Reals) -> Reals:
        """Return T″ at these distances from the inlet, (basis, positions)."""
        return (self._slopes * self._amplitudes * np.append(self._rates, 0)) @ self._exponentials(x)

    def mean(self) -> Reals:
        """Return the average of T over the length, (basis,)."""
        exponents = abs(self._rates) * self.length
        mean_factors = np.append(-np.expm1(-exponents) / exponents, 1)
        values = self._shapes @ (self._amplitudes * mean_factors)
        values[0] += self._developed_slope * self.length / 2
        return values


@dataclass(frozen=True)
class ReducedModel:
    """The solution on the reduced basis, and the matrices that turn it into temperatures."""

    modes: AxialModes
    averages: Reals
    """(3, basis): gives the bulk temperature, and the means on the wall and the heated face."""
    solid_conduction: Reals
    """(basis,): gives ∫ k·T over the heated solid, whose T″ is the net heat conducted along it."""
    solid_points: Reals
    """(points, basis): gives the temperature at points throughout the heated solid."""
    wall_points: Reals
    """(points, basis): gives the temperature at points of the wetted wall."""


def reduced_model(
    space: Space,
    regions: CellMesh,
    volume_heated: bool,
    conductivity_ratio: float,
    peclet_per_length: float,
    length: float,
) -> ReducedModel:
    """Solve the conjugate problem on one space. Lengths are in the mesh's unit.

    `conductivity_ratio` is the solid's over the fluid's, and `peclet_per_length` is ū/α. The heat
    arises throughout the solid if it is `volume_heated`, and else enters through the heated face.
    """
    fluid = regions.region[:, None] == FLUID_REGION
    solid = regions.region[:, None] == HEATED_SOLID_REGION
    conductivity = np.where(fluid, 1.0, conductivity_ratio)
    skeleton = Skeleton(space)
    conduction = Operator(space, skeleton, conductivity=conductivity[:, 0])
    # These are the quadrature weights of the matrices C and M.
    convection = _convection_weights(conduction, fluid, peclet_per_length)
    axial = space.weights * conductivity

    def normalised(load: Reals) -> Reals:
        """Scale a load to a total of 1, so that its product with a field is a mean."""
        return load / dot(space.one, load)

    bulk = normalised(space.load(convection))
    wall = normalised(space.wall_load(space.facets_on(regions.interface) & fluid))
    face = normalised(space.wall_load(space.facets_on(regions.heated)))
    heating = normalised(space.load(np.where(solid, space.weights, 0.0))) if volume_heated else face

    # The basis begins with the fully developed responses.
    basis = ReducedBasis(space, axial)
    basis.add(space.one)
    insulated = conduction.inverse(None, pinned=True)
    for load in (heating, wall, normalised(space.load(axial))):
        basis.add(insulated(load - bulk))

    # It goes on with solutions of the shifted problems, with K + rate·C + rate²·M for their matrix.
    rates = shifts(1 / length, FASTEST_DECAY_RATE / length)
    for done, rate in enumerate(rates):
        step(f"Solid and fluid: order {space.order}, {space.size:,} unknowns", done, len(rates))
        reaction = rate * convection + rate**2 * axial
        inverse = Operator(space, skeleton, reaction, conductivity[:, 0]).inverse(None)
        field, load = basis.add(inverse(bulk))
        basis.add(inverse(heating))
        # More vectors at a higher order let the comparison of orders see the basis's error too.
        for _ in range(space.order // 2):
            basis.add(inverse(load))
            field, load = basis.add(inverse(space.apply_mass(convection, field)))

    # On this basis M is the identity. A rotation makes K diagonal as well.
    fields = basis.fields
    k_matrix = np.array([basis.project(space.apply_stiffness(f, conductivity)) for f in fields])
    c_matrix = np.array([basis.project(space.apply_mass(convection, f)) for f in fields])
    rotation = np.eye(len(fields))
    kappa, rotation[1:, 1:] = np.linalg.eigh(k_matrix[1:, 1:])
    if kappa[0] <= 0:
        raise np.linalg.LinAlgError
    in_solid, on_wall = sample_solid(space, regions, fields)
    c_matrix = rotation.T @ c_matrix @ rotation
    return ReducedModel(
        modes=AxialModes(c_matrix, kappa, basis.project(heating) @ rotation, length),
        averages=np.array([basis.project(load) for load in (bulk, wall, face)]) @ rotation,
        solid_conduction=basis.project(space.load(np.where(solid, axial, 0.0))) @ rotation,
        solid_points=in_solid @ rotation,
        wall_points=on_wall @ rotation,
    )


def _convection_weights(conduction: Operator, fluid: Flags, peclet_per_length: float) -> Reals:
    """Return (ū/α)·u times the quadrature weights. `fluid` flags the fluid's elements, (E, 1)."""
    space = conduction.space
    # In the fluid k = 1, so with the solid held at zero the conduction operator gives the flow.
    no_slip = WallBoundaryCondition(space.facets_on() | ~fluid)
    fluid_weights = np.where(fluid, space.weights, 0.0)
    flow = space.weights * space.values(conduction.inverse(no_slip)(space.load(fluid_weights)))
    return flow * (peclet_per_length * fluid_weights.sum() / flow.sum())


def sample_solid(space: Space, regions: CellMesh, fields: Reals) -> tuple[Reals, Reals]:
    """Return the fields at points throughout the heated solid, and along its wetted wall.

    Both are (points, fields). The points are the ends of the facets and a few between them.
    """
    solid = regions.region == HEATED_SOLID_REGION
    in_solid = fields[:, solid]
    wetted = space.facets_on(regions.interface)[solid]
    on_facets = (in_solid @ space.reference.facet_values.T).reshape(*in_solid.shape[:2], 3, -1)
    at_ends = in_solid[..., np.array(FACETS)]
    samples = np.concatenate([at_ends, on_facets[..., 1 :: space.order // 2]], axis=3)
    return samples.reshape(len(fields), -1).T, samples[:, wetted].reshape(len(fields), -1).T
