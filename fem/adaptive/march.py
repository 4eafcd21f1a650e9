"""The mesh of a march, and smooth curves through its stations."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from scipy.interpolate import CubicSpline

from ductwise.base import progress
from ductwise.base.errors import InputError
from ductwise.base.limits import current_limits
from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.arrays import NotPositiveDefinite, Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import InvertedElement, Space
from ductwise.fem.linalg.threads import single_threaded
from ductwise.fem.mesh.grading import Grading
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.wall_layers import GROWTH, SPARING_GROWTH, grade_walls
from ductwise.fem.mesh.wall_strips import add_wall_strips
from ductwise.fem.problems.march import March, Station
from ductwise.fem.problems.stepping import STARTING
from ductwise.fem.problems.transport import Transport

# The mesh follows the walls, and grades their corners, as for this error in developed flow.
MESH_TOLERANCE = 2e-3
# The first layer of elements is this many times √x deep; a boundary layer is five times.
FIRST_LAYER = 3.0
# Unsymmetric factors of whole elements are large, so a march gets this share of the limit.
UNKNOWNS_SHARE = 0.3
# Nothing changes any more once a step moves every Nu by less than this.
STATIONARY = 1e-6
FARTHEST = 1e14
# The natural logarithm of how much smaller the elements are in a right-angled corner.
CORNER_DEPTH = 1.5
# Over Dh. Corners between shorter sides are a wall's roughness, and get no layers for the march.
ROUGHNESS = 0.01
# In a corner sharper than this, in radians, each layer is this fraction of the last.
SHARP_ANGLE, SHARP_RATIO = 0.7, 0.4
# Strips along the walls save elements but serve corners less well, so they take a mesh this large.
MANY_VERTICES = 60


AxialFunction = Callable[[Reals], Reals]


def layer_depth(x_plus: float, prandtl: float, uniform_inlet: bool) -> float:
    """Over Dh: that of the first elements, if the thinner boundary layer is to be resolved here."""
    leveque = 1.3 * (x_plus / prandtl) ** (1 / 3)
    blasius = FIRST_LAYER * math.sqrt(x_plus) / max(prandtl, 1) ** (1 / 3)
    return min(leveque, blasius if uniform_inlet else 1, 0.1)


def layered_mesh(duct: Duct, depth: float) -> tuple[Mesh, float]:
    """With layers along all walls, and the error of following them. `depth` is over Dh."""
    plan = Discretisation(duct, MESH_TOLERANCE, fewest_elements=8 * duct.share**0.5)
    mesh = _with_layers(plan, depth, GROWTH)
    return mesh if fits(mesh, 2) else _with_layers(plan, depth, SPARING_GROWTH), plan.wall_error


def _with_layers(plan: Discretisation, depth: float, growth: float) -> Mesh:
    duct, corners = plan.duct, plan.corners
    # The flow is slow in a corner, so the layers there are thicker, and change along the wall.
    sharpness = np.log(np.clip(corners.exponent / 2.5, 1, 10))
    needed = (corners.strength > 0.1) * (CORNER_DEPTH + 1.5 * sharpness)
    needed *= np.array(plan.corner_plan.reaches) > ROUGHNESS
    depths = np.maximum(plan.corner_plan.depths, needed)
    sliver = math.pi / SHARP_ANGLE
    layers = plan.corner_plan.entrance_layers(depths, plan.order, sliver, SHARP_RATIO)
    grading = Grading(plan.coarse)
    grading.grade_corners(layers)
    is_wall, depth = duct.walls.tolist().__getitem__, depth * duct.hydraulic_diameter
    if plan.blending or len(plan.coarse.points) < MANY_VERTICES:
        grade_walls(grading, is_wall, depth, growth)
    else:
        add_wall_strips(grading, is_wall, depth, growth, {})
    return grading.mesh(plan.blending)


def unknowns(mesh: Mesh, order: int) -> float:
    return len(mesh.vertices) * order**2 / 2


def fits(mesh: Mesh, order: int) -> bool:
    return unknowns(mesh, order) <= UNKNOWNS_SHARE * current_limits().max_unknowns


def grid_on(duct: Duct, mesh: Mesh, order: int) -> Transport:
    if not fits(mesh, order):
        raise InputError(
            "too_many_unknowns",
            f"Marching this section would take {unknowns(mesh, order):.0f} unknowns, more than its "
            "share of the limit. Simplify the section, or raise DUCTWISE_MAX_UNKNOWNS.",
        )
    return Transport(Space(mesh, order), duct.hydraulic_diameter)


@contextmanager
def marching() -> Iterator[None]:
    """Turns a breakdown of the arithmetic into a refusal."""
    try:
        with single_threaded(), np.errstate(over="raise", invalid="raise"):
            yield
    except (NotPositiveDefinite, InvertedElement, np.linalg.LinAlgError, FloatingPointError):
        raise InputError(
            "march_failed",
            "The flow could not be marched along this channel: the section's sizes, or the "
            "viscosities at the wall and in the core, are too far apart.",
        ) from None


class MarchSolution:
    """The stations of one march, as functions of x⁺. Past the last one the flow is developed."""

    def __init__(
        self, march: March, start: float, per_decade: float, is_far: Callable[[Station], bool]
    ) -> None:
        """Marches until a station `is_far` enough, or until nothing changes."""
        self.stations: list[Station] = []
        is_plug = march.course.uniform_inlet and not march.course.lead
        self._jump, self._exponent = march.jump, 1 / 2 if is_plug else 1 / 3
        self.prandtl = march.course.prandtl
        self.developed_gradient = march.velocity.developed_gradient
        for station in march.stations(start, per_decade):
            progress.step(f"Marching, at x⁺ = {station.x:.2g}")
            self.stations.append(station)
            if station.x > 5 * STARTING * start and (
                is_far(station) or self.is_stationary() or station.x > FARTHEST
            ):
                break
        self.x, self.trusted = self.column("x"), STARTING * start
        late = [station for station in self.stations if station.x > self.trusted / 4]
        self.unsettled = max(station.unsettled for station in late)
        self.swings = np.array([station.nusselt for station in late]).min(axis=0) <= 0
        """For each condition, whether Nu fell below zero where it should be trusted."""
        if min(late[-1].nusselt, default=1) <= 0:
            raise FloatingPointError

    def reaches(self, x: float) -> bool:
        return bool(x <= self.x[-1]) or self.is_stationary()

    def is_stationary(self) -> bool:
        before, last = self.stations[-2:]
        changes = [b / a - 1 for a, b in zip(before.nusselt, last.nusselt, strict=True)]
        changes.append(last.friction_rise - before.friction_rise)
        return last.arrived and max(map(abs, changes)) < STATIONARY

    def column(self, name: str) -> Reals:
        return np.array([getattr(station, name) for station in self.stations])

    def through(self, values: Reals) -> AxialFunction:
        """Level before the first station that can be trusted, and past the last."""
        spline = CubicSpline(np.log(self.x), values)
        return lambda x: spline(np.log(np.clip(x, self.trusted, self.x[-1])))

    def local(self, condition: int) -> AxialFunction:
        """Nu. A thin layer has a/xᵐ + b, in series with any jump of the temperature at the wall."""
        values = self.column("nusselt")[:, condition]
        # In a cusp the first steps can swing below zero under H2.
        logarithm = self.through(np.log(np.interp(self.x, self.x[values > 0], values[values > 0])))
        trusted, exponent, jump = self.trusted, self._exponent, self._jump
        resistances = np.exp(-logarithm(trusted * np.array([1, 5])))
        near, far = 1 / np.maximum(resistances - jump, 1e-6 * resistances)
        thinning = max(near - far, 0) / (1 - 5**-exponent)

        def nusselt(x: Reals) -> Reals:
            layer = near + thinning * (np.maximum(trusted / x, 1) ** exponent - 1)
            return np.where(x < trusted, 1 / (1 / layer + jump), np.exp(logarithm(x)))

        return nusselt

    def average(self, local: AxialFunction) -> AxialFunction:
        """From the inlet."""
        first, end = 1e-8 * self.trusted, self.x[-1]
        x = np.geomspace(first, end, round(8 * math.log(end / first)))
        values = local(x)
        integral = CubicSpline(np.log(x), values * x).antiderivative()

        def mean(x: Reals) -> Reals:
            beyond = values[-1] * np.maximum(x - end, 0)
            return (values[0] * first + integral(np.log(np.clip(x, first, end))) + beyond) / x

        return mean

    def logarithmic_mean(self, condition: int) -> AxialFunction:
        """The mean Nu under T. It counts the heat of the first steps, whose error is then that of
        a slightly longer channel.
        """
        local, conductivity = self.local(condition), self.through(self.column("conductivity"))
        plain, weighted = self.average(local), self.average(lambda x: local(x) * conductivity(x))
        surplus = self.through(self.column("units") - weighted(self.x) * self.x)
        return lambda x: (
            plain(x)
            * (1 + surplus(x) / np.maximum(x, self.trusted) / weighted(np.maximum(x, self.trusted)))
        )

    def by_temperature(self, condition: int) -> AxialFunction:
        """Under a heat input, the Nu of the length-averaged wall-to-bulk difference."""
        local = self.local(condition)
        resistance = self.average(lambda x: 1 / local(x))
        return lambda x: 1 / resistance(x)

    def excess(self, x: Reals) -> Reals:
        """The pressure drop beyond that of developed flow, over ρū². It starts as √x."""
        over_root = self.through(self.column("excess") / np.sqrt(self.x))
        return over_root(x) * np.sqrt(np.minimum(x, self.x[-1]))

    def last_beyond(self, distances: Reals, limit: float) -> float:
        """Where the distances come within the limit for good; 0 if they start so."""
        x = np.geomspace(self.trusted, self.x[-1], 100 * len(self.x))
        outside = np.flatnonzero(abs(self.through(distances)(x)) > limit)
        return float(x[outside[-1]]) if outside.size else 0.0

    def hydrodynamic_length(self) -> float:
        """The x⁺ at which the peak velocity has 99% of its end value (Shah and London, 1978)."""
        return self.last_beyond(self.column("peak_velocity") - 1, 0.01)
