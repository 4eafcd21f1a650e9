"""What the march finds for one channel, as corrections to developed flow of uniform properties.

The same mesh marches the channel and that plain case, and only their ratio is used. So the mesh's
error mostly cancels, and a channel with nothing to correct keeps the solver's exact numbers.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.base.warnings import Notice
from ductwise.channels.laminar.section_numbers import WallCondition
from ductwise.channels.mean_flow import STATIONS, Reals, Stream
from ductwise.fem.adaptive.march import (
    MESH_TOLERANCE,
    AxialFunction,
    MarchSolution,
    grid_on,
    layer_depth,
    layered_mesh,
    marching,
    unknowns,
)
from ductwise.fem.duct import Duct
from ductwise.fem.problems.march import March, MarchSetup, VaryingProperties
from ductwise.fem.problems.transport import Transport
from ductwise.fluids.isobar import Isobar

# A layer fills the section by about this x⁺ or x*.
FILLED = 0.05
# Over the length, or over that in which a layer fills the section: the march starts at the first
# of these fractions, and its mesh resolves the layers from the second.
START, RESOLVED = 1 / 2500, 1 / 100
# The first step takes the velocity's layer as thin, which it is up to this x⁺.
LATEST_START = 1e-3
# Above this many unknowns at order 3, and for the velocity alone, a march takes order 2.
LARGE = 15_000
STEPS_PER_DECADE, STEPS_IF_LARGE = 8, 6
# Past this x⁺ a developing velocity adds under 0.5% to Nu, which an unheated channel goes without.
LONG = 2.0
# What is left out: a relative change of viscosity or conductivity, and friction's lift of the wall,
# as a share of the heat's or, without heat, in K.
SLIGHT_CHANGE, SLIGHT_SHARE, SLIGHT_KELVIN = 3e-3, 1e-3, 3e-2
UNSETTLED = 1e-2


class Corrections(NamedTuple):
    """At the stations."""

    friction: Reals
    """On the friction loss from the inlet."""
    local: Reals
    mean: Reals
    """On each kind of Nu."""
    hot_spot: Reals
    friction_rise: Reals
    """These two are as in `Station`."""

    def faded(self, turbulent_share: float) -> "Corrections":
        """Those that transitional flow does not weigh by itself."""
        kept = 1 - turbulent_share
        return self._replace(friction=self.friction**kept, hot_spot=self.hot_spot**kept)


@dataclass(frozen=True)
class Demand:
    """What a march depends on, besides the stream."""

    condition: WallCondition
    isobar: Isobar
    inlet: float
    heat: float
    """Under T the wall's rise over the inlet in K, and else the power in W."""
    span: tuple[float, float]
    """The lowest and the highest temperature that is expected."""


def uncorrected(stream: Stream) -> Corrections:
    """Friction's lift of the wall is a tube's, and grows with the thermal layer."""
    ones, x_star = np.ones_like(STATIONS), STATIONS * stream.laminar_x_plus / stream.mean.prandtl
    return Corrections(ones, ones, ones, ones, np.tanh((x_star / FILLED) ** 0.5))


def _start(course: MarchSetup, end: float) -> float:
    """Heat that starts under a velocity layer too thin for the mesh would enter too fast."""
    start = START * min(end, FILLED * course.prandtl)
    if not course.uniform_inlet:
        return start
    # A few more steps let one march give the entrance loss as well.
    early = START * min(end, FILLED)
    return early if _lasts(course) and early < start < 10 * early else min(start, LATEST_START)


def _lasts(course: MarchSetup) -> bool:
    """Whether its march holds for any flow."""
    return course.variation is None and not course.lead


class Marcher:
    """Keeps the mesh, and the marches that hold for any flow, from one flow to the next."""

    def __init__(self, duct: Duct, uniform_inlet: bool) -> None:
        self._duct, self.uniform_inlet = duct.smallest_sector(MESH_TOLERANCE), uniform_inlet
        self._grid: Transport | None = None
        self._depth, self._order = np.inf, 0
        self._traces: dict[MarchSetup, MarchSolution] = {}
        self._hydrodynamic: MarchSolution | None = None
        self._unsettled = 0.0

    @property
    def entrance_loss(self) -> AxialFunction | None:
        """Over ρū², against x⁺ from a uniform inlet; once it has been marched."""
        return self._hydrodynamic.excess if self._hydrodynamic else None

    @property
    def hydrodynamic_length(self) -> float:
        """In x⁺."""
        return self._hydrodynamic.hydrodynamic_length() if self._hydrodynamic else 0.0

    def correct(self, stream: Stream, demand: Demand) -> Corrections:
        course, end = self._course(stream, demand), stream.laminar_x_plus
        plain = uncorrected(stream)
        if not (course.uniform_inlet or course.conditions):
            return plain
        with marching():
            self._prepare(end, course)
            known = self._hydrodynamic
            if course.uniform_inlet and not (
                known and known.x[0] <= 4 * _start(MarchSetup(True), end)
            ):
                serves = _lasts(course) and _start(course, end) <= _start(MarchSetup(True), end)
                self._hydrodynamic = self._trace(course if serves else MarchSetup(True), end)
            if not course.conditions:
                return plain
            real = self._trace(course, end)
            base = real
            if course.uniform_inlet or course.variation:
                base = self._plain(course, end)
        self._unsettled = max(real.unsettled, float(real.swings.any()))
        x = STATIONS * end
        on_base = x * base.prandtl / real.prandtl

        def mean(trace: MarchSolution) -> AxialFunction:
            is_isothermal = demand.condition == "T"
            return trace.logarithmic_mean(0) if is_isothermal else trace.by_temperature(0)

        rise = real.through(real.column("friction_rise"))(x)
        early = np.minimum(x / real.trusted, 1) ** 0.5
        return Corrections(
            self._friction(real, course, x) if course.variation else plain.friction,
            real.local(0)(x) / base.local(0)(on_base),
            mean(real)(x) / mean(base)(on_base),
            real.through(real.column("hot_spot"))(x),
            rise * early if course.friction_heat else plain.friction_rise,
        )

    def _course(self, stream: Stream, demand: Demand) -> MarchSetup:
        """Past Re = 2300, that of the flow there whose bulk warms as much."""
        mean, passage, isobar = stream.mean, stream.passage, demand.isobar
        slowing, heat = stream.laminar_reynolds / stream.reynolds, demand.heat
        if demand.condition != "T":
            heat *= slowing / (passage.length * mean.conductivity)
        friction = mean.viscosity * (slowing * stream.velocity) ** 2 / mean.conductivity
        friction *= stream.is_heated_by_friction
        changes = np.ptp(np.log(isobar.transport(np.linspace(*demand.span, 5))), axis=1)
        slight = SLIGHT_SHARE * np.ptp(demand.span) if heat else SLIGHT_KELVIN
        varies = bool(changes.max() > SLIGHT_CHANGE and (heat or friction > slight))
        # Friction also warms the bulk, which counts where it changes the viscosity.
        warming = varies * stream.friction_heat / stream.capacity_rate
        by_friction = bool(max(friction, warming / 10) > slight)
        develops = self.uniform_inlet and (heat != 0 or stream.laminar_x_plus < LONG)
        if not (varies or by_friction or develops or (heat and demand.condition == "H2")):
            return MarchSetup(self.uniform_inlet)

        def properties(rises: Reals) -> tuple[Reals, Reals]:
            viscosity, conductivity = isobar.transport(demand.inlet + rises)
            return viscosity / mean.viscosity, conductivity / mean.conductivity

        return MarchSetup(
            self.uniform_inlet,
            (demand.condition,),
            float(f"{mean.prandtl:.10g}"),
            by_friction,
            VaryingProperties(properties, heat, friction) if varies else None,
            self.uniform_inlet * stream.laminar_x_plus * passage.lead / passage.length,
        )

    def _prepare(self, end: float, course: MarchSetup) -> None:
        """A new mesh, unless the last one resolves these layers well enough."""
        uniform, prandtl = course.uniform_inlet, course.prandtl
        viscous, thermal = min(end, FILLED), min(end, FILLED * prandtl)
        depth = min(
            layer_depth(RESOLVED * viscous, 1, uniform) if uniform else 1,
            layer_depth(RESOLVED * thermal, prandtl, uniform),
        )
        order = 3 if course.conditions else 2
        if depth < self._depth / 1.5 or order > self._order:
            # The flows of a series often go on rising, so a second mesh is made for more than that.
            self._depth, self._order = min(depth / 2, self._depth) if self._grid else depth, order
            mesh, _ = layered_mesh(self._duct, self._depth)
            is_large = unknowns(mesh, 3) > LARGE
            self._per_decade = STEPS_IF_LARGE if is_large else STEPS_PER_DECADE
            self._grid = grid_on(self._duct, mesh, 2 if is_large else order)
            self._traces, self._hydrodynamic = {}, None

    def _trace(self, course: MarchSetup, end: float) -> MarchSolution:
        assert self._grid
        known = self._traces.get(course)
        if known and known.reaches(end) and known.x[0] <= 4 * _start(course, end):
            return known
        # A march that other flows can use goes on a little, and until its velocity has developed.
        lasts = _lasts(course)
        reach = 2 * end if lasts else end
        trace = MarchSolution(
            March(self._grid, self._duct, course),
            _start(course, end),
            self._per_decade,
            lambda station: station.x > reach and (station.arrived or not lasts),
        )
        if lasts:
            self._traces[course] = trace
        return trace

    def _plain(self, course: MarchSetup, end: float) -> MarchSolution:
        """Under a developed velocity. It depends on x* alone, so one of a near Pr will do."""
        for known in self._traces:
            stretch = known.prandtl / course.prandtl
            if known == MarchSetup(False, course.conditions, known.prandtl) and 0.5 < stretch < 2:
                return self._trace(known, end * stretch)
        return self._trace(MarchSetup(False, course.conditions, course.prandtl), end)

    def _friction(self, real: MarchSolution, course: MarchSetup, x: Reals) -> Reals:
        viscosity = real.average(real.through(real.column("viscosity")))(real.x)
        developed = real.developed_gradient * viscosity * real.x
        loss = self.entrance_loss
        entrance = loss(course.lead + real.x) - loss(np.array(course.lead)) if loss else 0
        ratio = (developed + real.column("excess")) / (developed + entrance)
        return real.through(ratio)(x)

    def notices(self) -> list[Notice]:
        hydrodynamic = self._hydrodynamic.unsettled if self._hydrodynamic else 0.0
        if max(self._unsettled, hydrodynamic) <= UNSETTLED:
            return []
        message = (
            "A step of the march did not settle, as happens where the viscosity or the width of "
            "the section changes steeply. The pressure drop and Nu may be off by several percent."
        )
        return [Notice(code="not_converged", message=message)]
