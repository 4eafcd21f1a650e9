"""From one channel's rating to the temperatures of the whole heat sink."""

from collections.abc import Callable

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.channels.results import ChannelResult
from ductwise.channels.sink import spreading
from ductwise.channels.sink.arrangement import SinkArrangement, layer_thicknesses
from ductwise.channels.sink.drive import find_sink_operation
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.channels.sink.results import (
    FlowCurves,
    HeatSinkResult,
    SinkMethod,
    SinkProfiles,
    ThermalResistance,
)
from ductwise.channels.warnings import WettedPoint, warn_about_rating
from ductwise.fem.arrays import Reals
from ductwise.fem.linalg.threads import single_threaded

# Lévêque's limit under an even flux: the mean Nu cubed is this times fRe/x*.
LEVEQUE_CUBED = 0.327
# In K. A smaller difference of two temperatures is mostly round-off.
LEAST_RISE = 1e-8


@reports_warnings
def assess(request: HeatSinkRequest, layout: SinkArrangement) -> HeatSinkResult:
    operation = find_sink_operation(request, layout.count)
    one, power, inlet = operation.channel, request.power, request.inlet_temperature
    solid = one.solid_temperature
    assert solid, "a solid under a heat input is always solved"
    with single_threaded():
        base = _base(request, layout, one, solid.heated_mean)
        even = spreading.evenly_heated(base)
        chip = spreading.under_source(base, layout.heated_width, layout.source.length)
    # Friction warms the coolant evenly along the channel, and the solid with it.
    friction = one.friction_heat / (one.mass_flow * one.fluid.specific_heat)
    warming = friction * chip.x / base.length
    even_face = inlet + power * even.face + friction * even.x / base.length
    even_peak, even_wall = solid.peak, one.wall_temperature.outlet
    # The averaged model only gives what the chip changes, so that its own error mostly cancels.
    face = inlet + power * chip.face + warming + (even_peak - even_face.max())
    gain = float(face.max() - even_peak) if layout.is_uneven else 0.0
    parts = {
        "interface": request.interface_resistance / (layout.source.width * layout.source.length),
        "spreading": gain / power,
        "conduction": (even_peak - even_wall) / power,
        "convection": (even_wall - one.outlet_temperature) / power,
        "coolant": (one.outlet_temperature - inlet) / power,
    }
    total = sum(parts.values())
    under_chip = []
    if layout.is_uneven:
        # The channels under the chip are hotter than the one that was rated.
        hottest = one.wall_temperature.peak + power * (chip.hottest_wall - even.hottest_wall)
        under_chip.append(WettedPoint(hottest, request.outlet_pressure, "Under the chip: "))
    warn_about_rating(operation.state, under_chip)
    pass_on(operation.notices)
    layout.warn_if_doubtful()
    return HeatSinkResult(
        count=max(round(layout.count), 1),
        pitch=layout.pitch,
        mass_flow=request.mass_flow or layout.count * one.mass_flow,
        volume_flow=request.volume_flow or layout.count * one.volume_flow,
        pressure_drop=one.pressure_drop,
        pumping_power=operation.pumping_power,
        outlet_temperature=one.outlet_temperature,
        peak_temperature=inlet + power * total,
        thermal_resistance=ThermalResistance(**parts, total=total),
        profiles=SinkProfiles(
            x=chip.x.tolist(),
            base=face.tolist(),
            coolant=(inlet + power * chip.bulk + warming).tolist(),
        ),
        curves=FlowCurves(heat_sink=operation.curve, pump=request.pump_curve),
        channel=one,
        method=_method(one),
    )


def _base(
    request: HeatSinkRequest, layout: SinkArrangement, one: ChannelResult, mean_face: float
) -> spreading.Base:
    """The averaged base that has this channel's mean temperatures."""
    solid, length, power = request.solid, request.footprint.length, request.power
    area, metres = layout.cooled_width * length, METRES[request.section.unit]
    to_wall = (mean_face - one.wall_temperature.mean) / power
    film = (one.wall_temperature.mean - one.bulk_temperature) / power
    # Friction may warm the wall too, so the power's own part is judged by conduction in the fluid.
    if min(film, 1 / (layout.count * length * one.fluid.conductivity)) * power < LEAST_RISE:
        raise InputError(
            "negligible_power",
            f"A power of {power:g} W warms the wall by under {LEAST_RISE:g} K over the coolant, "
            "so no resistance can be found from it. The power is the chip's whole heat, in W.",
        )
    base = spreading.Base(
        width=layout.base_width,
        length=length,
        thickness=solid.floor,
        conductivity=solid.conductivity,
        fin_resistance=max(to_wall * area - solid.floor / solid.conductivity, 0.0),
        sheet=layer_thicknesses(request, layout),
        cooled_width=layout.cooled_width,
        capacity_rate=layout.count * one.mass_flow * one.fluid.specific_heat,
        film=_film_growth(one, one.geometry.hydraulic_diameter * metres),
    )
    return spreading.with_mean_film(base, film)


def _film_growth(one: ChannelResult, diameter: float) -> Callable[[Reals], Reals]:
    """1/Nu, averaged from where the heating starts, up to a factor."""
    if one.regime != "laminar":
        return lambda x: 1 / (1 + (diameter / x) ** (2 / 3))  # Hausen's factor for short ducts
    entrance = LEVEQUE_CUBED * one.laminar.fRe * diameter * one.reynolds * one.fluid.prandtl
    return lambda x: (one.laminar.Nu_fully_developed**3 + entrance / x) ** (-1 / 3)


def _method(one: ChannelResult) -> SinkMethod:
    return SinkMethod(
        flow="Shared evenly among the channels; a real manifold may share it less evenly.",
        solid=one.method.heat_transfer,
        spreading="A cosine series in the base, over channels that are averaged across their "
        "pitch and warm by the heat that each takes up; a model.",
    )
