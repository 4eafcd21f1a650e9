"""The wall's and the bulk's temperature along a channel, from readings.

Positions are fractions of the heated length, and temperatures are in K.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, least_squares

from ductwise.channels.geometry import ChannelDimensions, SolidBody
from ductwise.channels.solid import Tube
from ductwise.fem.arrays import Reals
from ductwise.measurement.results import PowerLaw
from ductwise.measurement.runs import POSITION_TOLERANCE, AxialPoint

# The exponent of the power law is sought between these, from the best of this many samples.
EXPONENT_RANGE = (0.01, 100.0)
EXPONENT_SAMPLES = 21
# The fit is taken to round-off, as the uncertainties come from its derivatives.
FIT_TOLERANCE = 1e-14
# The numbers of transfer units between which `mean_difference_at_uniform_h` seeks its root.
_TRANSFER_UNITS = np.geomspace(1e-6, 1e4, 101).tolist()


def line_through_readings(readings: Sequence[AxialPoint]) -> list[AxialPoint]:
    """Join readings by straight lines, and continue the outer lines to both ends.

    Readings at one position are averaged.
    """
    positions = sorted({reading.position for reading in readings})
    points = [
        AxialPoint(x, float(np.mean([r.temperature for r in readings if r.position == x])))
        for x in positions
    ]

    def continued_to(end: float, near: AxialPoint, far: AxialPoint) -> list[AxialPoint]:
        if abs(near.position - end) < POSITION_TOLERANCE:
            return []
        slope = (far.temperature - near.temperature) / (far.position - near.position)
        return [AxialPoint(end, near.temperature + slope * (end - near.position))]

    return continued_to(0, points[0], points[1]) + points + continued_to(1, points[-1], points[-2])


def line_average(line: Sequence[AxialPoint]) -> float:
    """Return the mean temperature of straight lines that run from position 0 to 1."""
    return sum((x1 - x0) * (t0 + t1) / 2 for (x0, t0), (x1, t1) in pairwise(line))


def raised_by(points: Sequence[AxialPoint], offset: float) -> list[AxialPoint]:
    """Return the points with `offset` added to each temperature."""
    return [AxialPoint(position, temperature + offset) for position, temperature in points]


def fit_power_law(points: Sequence[AxialPoint]) -> PowerLaw:
    """Fit T = a·x^b + c by least squares (Yang et al., Eq. 9).

    For a given b the fit is linear in a and c, so only ln b is sought by iteration.
    """
    positions, temperatures = np.array(points).T
    rises = temperatures - temperatures[0]

    def columns(log_b: float) -> Reals:
        return np.column_stack([positions ** math.exp(log_b), np.ones_like(positions)])

    def residuals(log_b: float) -> Reals:
        matrix = columns(log_b)
        return matrix @ np.linalg.lstsq(matrix, rises)[0] - rises

    low, high = np.log(EXPONENT_RANGE)
    samples = np.linspace(low, high, EXPONENT_SAMPLES)[1:-1]
    guess = min(samples, key=lambda log_b: np.linalg.norm(residuals(log_b)))
    [log_b] = least_squares(
        lambda unknowns: residuals(unknowns[0]),
        [guess],
        jac="3-point",
        bounds=(low, high),
        xtol=FIT_TOLERANCE,
        ftol=FIT_TOLERANCE,
        gtol=FIT_TOLERANCE,
    ).x
    a, offset = np.linalg.lstsq(columns(log_b), rises)[0]
    return PowerLaw(a=a, b=math.exp(log_b), c=temperatures[0] + offset)


def mean_difference_at_uniform_h(
    wall: Sequence[AxialPoint], inlet: float, outlet: float, friction_rise: float
) -> float | None:
    """Return the mean wall-to-bulk difference at the uniform h that brings the bulk to `outlet`.

        dT_bulk/dx = NTU·(T_wall − T_bulk) + friction_rise,    NTU = h·A/(ṁ·cp)

    This is integrated exactly along each straight piece of the wall's line. The mean difference is
    then (outlet − inlet − friction_rise)/NTU, which for a uniform wall is the logarithmic mean.
    Return None if no h gives that outlet temperature.
    """
    rise_by_wall = outlet - inlet - friction_rise

    def residual(transfer_units: float) -> float:
        """Return a number that is positive if the bulk gets past the outlet temperature."""
        difference = wall[0].temperature - inlet
        for (x0, t0), (x1, t1) in pairwise(wall):
            asymptote = ((t1 - t0) / (x1 - x0) - friction_rise) / transfer_units
            difference += (difference - asymptote) * math.expm1(-transfer_units * (x1 - x0))
        return (wall[-1].temperature - difference - outlet) * rise_by_wall

    # The first root is taken, as a wall that is cooler at its end can give a second.
    for low, high in pairwise(_TRANSFER_UNITS):
        if residual(low) < 0 < residual(high):
            return rise_by_wall / float(brentq(residual, low, high, xtol=1e-18, rtol=1e-14))
    return None


def solid_thickness(body: SolidBody, dimensions: ChannelDimensions) -> float:
    """Return the distance from the wetted wall to the heated face, in m."""
    if isinstance(body.solid, Tube):
        return body.solid.outer_diameter / 2 - _bore_radius(dimensions)
    return body.solid.floor


def _bore_radius(dimensions: ChannelDimensions) -> float:
    """Return the radius of the circle that has the section's area, in m."""
    return math.sqrt(dimensions.area / math.pi)


def sensor_resistance(body: SolidBody, dimensions: ChannelDimensions, depth: float) -> float:
    """Return the resistance from a sensor at a depth d, in m, to the wall, in K/W.

    Conduction is taken as one-dimensional (Lee, Garimella and Liu, 2005), or radial in a tube:

        heat sink or plate:      R = d/(k·L·pitch)
        tube, heated outside:    R = ln(1 + d/r_i)/(2π·k·L)
        tube, heated throughout: R = [r_o²·ln(1 + d/r_i) − d·(r_i + d/2)]/[(r_o² − r_i²)·2π·k·L]
    """
    solid = body.solid
    conductance = solid.conductivity * dimensions.heated_length
    if not isinstance(solid, Tube):
        return depth / (body.heated_width * conductance)
    inner = _bore_radius(dimensions)
    outer = solid.outer_diameter / 2
    shape = math.log1p(depth / inner)
    if solid.heating == "volume":
        shape = (outer**2 * shape - depth * (inner + depth / 2)) / (outer**2 - inner**2)
    return shape / (2 * math.pi * conductance)
