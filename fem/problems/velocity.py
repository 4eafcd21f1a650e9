"""Fully developed laminar flow: −∇²w = 1."""

from dataclasses import dataclass

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.linalg.operator import Inverse, Operator, Walls


@dataclass(frozen=True)
class FlowSolution:
    velocity: Reals
    """The field u = w/w̄."""
    mean: float
    """w̄"""
    values: Reals
    """u at the quadrature points."""
    weights: Reals
    """u times the quadrature weights."""
    uniform_load: Reals
    bulk_load: Reals
    """Its product with a field is the velocity-weighted mean."""
    area: float
    walls: Walls
    inverse: Inverse

    def adjoint(self, sensitivity: Reals) -> Reals:
        """For a number that changes by `sensitivity`·δu: the field that weighs the error of u."""
        # The mean of u stays 1, whatever the error.
        share = dot(self.velocity, sensitivity) / self.area
        return self.inverse(sensitivity - share * self.uniform_load)


def solve_flow(duct: Duct, operator: Operator) -> FlowSolution:
    space = operator.space
    walls = Walls(space.facets_on(duct.wetted), duct.slip_length)
    inverse = operator.inverse(walls)
    load = space.load(space.weights)
    area = float(space.weights.sum())
    field = inverse(load)
    mean = dot(field, load) / area
    velocity = field / mean
    values = space.values(velocity)
    weights = space.weights * values
    bulk_load = space.load(weights) / area
    return FlowSolution(velocity, mean, values, weights, load, bulk_load, area, walls, inverse)


def friction_number(duct: Duct, flow: FlowSolution) -> float:
    """Fanning's fRe on Dh."""
    return duct.hydraulic_diameter**2 / (2 * flow.mean)
