"""Rates an arranged heat sink, and builds the answer of `heat_sink`."""

import numpy as np
from numpy.typing import ArrayLike

from ductwise.base.errors import InputError
from ductwise.base.warnings import pass_on, reports_warnings, warn
from ductwise.channels.results import ChannelResult
from ductwise.channels.sink.arrangement import SinkArrangement
from ductwise.channels.sink.drive import SinkOperation, find_sink_operation
from ductwise.channels.sink.hottest_channels import (
    check_hottest_channels,
    warn_if_viscosity_differs,
)
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.channels.sink.results import (
    FaceMaps,
    FlowCurves,
    HeatSinkResult,
    SinkChannel,
    SinkMethod,
    SinkProfiles,
    SourceTemperatures,
    ThermalResistance,
)
from ductwise.channels.sink.whole_plate import WholePlate, solve_whole_plate
from ductwise.channels.warnings import warn_about_rating
from ductwise.fem.arrays import Reals
from ductwise.fem.plate.accuracy import TOLERANCE
from ductwise.fem.plate.layout import Span

# In K. A smaller difference of two temperatures is mostly round-off.
LEAST_RISE = 1e-8
# The maps and the profiles have so many even points along and across the channels, and a few more
# on each source.
POINTS_ALONG = 61
POINTS_ACROSS = 121
POINTS_ON_SOURCE = 5


@reports_warnings
def rate_heat_sink(request: HeatSinkRequest, arrangement: SinkArrangement) -> HeatSinkResult:
    """Find the operating point from one channel, and the temperatures from the whole plate."""
    operation = find_sink_operation(request, arrangement)
    channel = operation.channel
    _check_power(arrangement, channel)
    counts, weights = zip(*arrangement.whole_counts(), strict=True)
    plates = [solve_whole_plate(operation.state, arrangement, count) for count in counts]
    plate = plates[0]
    error = max(each.error for each in plates)
    _warn_about_heat_sink(arrangement, operation, plate, error)

    sources = _source_temperatures(arrangement, plates, weights)
    hottest = max(range(len(sources)), key=lambda index: sources[index].peak_temperature)
    maps = _face_maps(plate)
    parallel = arrangement.channels_per_pass
    result = HeatSinkResult(
        count=plate.layout.count,
        passes=arrangement.passes,
        pitch=arrangement.pitch,
        mass_flow=request.mass_flow or parallel * channel.mass_flow,
        volume_flow=request.volume_flow or parallel * channel.volume_flow,
        pressure_drop=channel.pressure_drop,
        pumping_power=operation.pumping_power,
        outlet_temperature=channel.outlet_temperature,
        peak_temperature=sources[hottest].peak_temperature,
        thermal_resistance=_resistance(request, arrangement, channel, sources[hottest]),
        error=error,
        energy_imbalance=plate.solution.energy_imbalance,
        sources=sources,
        channels=_channels(plate),
        profiles=_profiles(plate, hottest),
        fields=maps if request.fields else None,
        curves=FlowCurves(heat_sink=operation.curve, pump=request.pump_curve),
        channel=channel,
        method=_method(channel, arrangement),
    )
    return result.with_maps_to_draw(maps)


def _warn_about_heat_sink(
    arrangement: SinkArrangement, operation: SinkOperation, plate: WholePlate, error: float
) -> None:
    """Give all warnings, or refuse a coolant that boils in any channel."""
    # Where no heat crosses the sides, the rated channel tells all.
    hottest_walls = check_hottest_channels(plate) if plate.layout.has_side_flux else []
    warn_about_rating(operation.state, hottest_walls)
    pass_on(operation.notices)
    arrangement.warn_if_margin_is_heated()
    if hottest_walls:
        warn_if_viscosity_differs(operation.state, hottest_walls[0])
    if error > TOLERANCE and plate.layout.has_side_flux:
        message = f"The plate's temperatures are only good to about {error:.1%} of the rise."
        if plate.solution.model.is_coarsened:
            message += (
                " The sources begin and end at too many different x to be resolved, so a small one "
                "may be off by more. Line them up, or merge those far from the one that matters."
            )
        warn("not_converged", message)
    if arrangement.passes > 1:
        warn(
            "turn_losses_left_out",
            "A turn only mixes the coolant, and the pressure drop leaves its loss out. Add about "
            "1 to 3.5 for each turn to loss_coefficient.",
        )


def _check_power(arrangement: SinkArrangement, channel: ChannelResult) -> None:
    power = arrangement.power
    film = channel.wall_temperature.mean - channel.bulk_temperature
    # Friction may warm the wall too, so the power's own part is judged by conduction in the fluid.
    length = arrangement.count * arrangement.footprint.length
    if min(film, power / (length * channel.fluid.conductivity)) < LEAST_RISE:
        raise InputError(
            "negligible_power",
            f"A power of {power:g} W warms the wall by under {LEAST_RISE:g} K over the coolant, "
            "so no resistance can be found from it. The power is the chip's whole heat, in W.",
        )


def _from_centre(plate: WholePlate, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
    """Return the solver's positions in m from the footprint's centre."""
    layout, unit = plate.layout, plate.state.geometry.length_unit
    return unit * np.subtract(x, layout.length / 2), unit * np.subtract(y, layout.cooled_width / 2)


def _source_temperatures(
    arrangement: SinkArrangement, plates: list[WholePlate], weights: tuple[float, ...]
) -> list[SourceTemperatures]:
    """Return each source's temperatures: the face's under it, plus its interface's rise."""
    peaks = np.dot(weights, [[peak.temperature for peak in plate.peaks] for plate in plates])
    means = np.dot(weights, [plate.means for plate in plates])
    sources = []
    for source, place, highest, mean in zip(
        arrangement.sources, plates[0].peaks, peaks.tolist(), means.tolist(), strict=True
    ):
        flux = source.power / (source.width * source.length)
        interface_rise = flux * (source.interface_resistance or 0.0)
        peak_x, peak_y = _from_centre(plates[0], place.x, place.y)
        sources.append(
            SourceTemperatures(
                **source.model_dump(exclude={"interface_resistance"}),
                peak_temperature=highest + interface_rise,
                mean_temperature=mean + interface_rise,
                interface_rise=interface_rise,
                peak_x=float(peak_x),
                peak_y=float(peak_y),
            )
        )
    return sources


def _resistance(
    request: HeatSinkRequest,
    arrangement: SinkArrangement,
    channel: ChannelResult,
    hottest: SourceTemperatures,
) -> ThermalResistance:
    """Split the hottest source's rise. What even heating lacks of it is `spreading`."""
    assert channel.solid_temperature, "a solid under a heat input is always solved"
    inlet, power = request.inlet_temperature, arrangement.power
    even_peak, even_wall = channel.solid_temperature.peak, channel.wall_temperature.outlet
    gain = hottest.peak_temperature - (even_peak + hottest.interface_rise)
    return ThermalResistance(
        interface=hottest.interface_rise / power,
        spreading=gain / power,
        conduction=(even_peak - even_wall) / power,
        convection=(even_wall - channel.outlet_temperature) / power,
        coolant=(channel.outlet_temperature - inlet) / power,
        total=(hottest.peak_temperature - inlet) / power,
    )


def _channels(plate: WholePlate) -> list[SinkChannel]:
    solution = plate.solution
    _, y = _from_centre(plate, 0.0, (solution.cells + 0.5) * plate.layout.pitch)
    columns = (
        solution.cells + 1,
        solution.pass_of_cell + 1,
        y,
        plate.heats,
        plate.outlet_temperatures,
    )
    return [
        SinkChannel(number=number, pass_number=in_pass, y=y, heat=heat, outlet_temperature=outlet)
        for number, in_pass, y, heat, outlet in zip(
            *(each.tolist() for each in columns), strict=True
        )
    ]


def _points(whole: Span, count: int, sources: list[Span], peaks: list[float]) -> Reals:
    """Return even points over the footprint, with more on each source and at its peak."""
    on_sources = (np.linspace(*span, POINTS_ON_SOURCE) for span in sources)
    points = np.unique(np.concatenate([np.linspace(*whole, count), *on_sources, peaks]))
    is_distinct = np.diff(points, prepend=-np.inf) > 1e-9 * whole.size
    return points[is_distinct]


def _points_along(plate: WholePlate) -> Reals:
    spans = [patch.along for patch in plate.layout.patches]
    return _points(
        Span(0.0, plate.layout.length), POINTS_ALONG, spans, [peak.x for peak in plate.peaks]
    )


def _face_maps(plate: WholePlate) -> FaceMaps:
    layout = plate.layout
    spans = [patch.across for patch in layout.patches]
    x = _points_along(plate)
    y = _points(layout.whole_width, POINTS_ACROSS, spans, [peak.y for peak in plate.peaks])
    maps = {name: face.at(x, y).tolist() for name, face in plate.faces.items()}
    x_metres, y_metres = _from_centre(plate, x, y)
    return FaceMaps(
        x=x_metres.tolist(), y=y_metres.tolist(), bottom=maps["bottom"], top=maps.get("top")
    )


def _profiles(plate: WholePlate, source: int) -> SinkProfiles:
    """Return the temperatures on the line through one source's peak, and in the nearest channel."""
    layout, solution, peak = plate.layout, plate.solution, plate.peaks[source]
    x = _points_along(plate)
    place = int(abs(solution.cells - layout.cell_at(np.array(peak.y))).argmin())
    bulk, _ = plate.along_channel(place, layout.fractions_of_pass(solution.pass_of_cell[place], x))
    face = plate.faces[layout.patches[source].face]
    return SinkProfiles(
        x=(x * plate.state.geometry.length_unit).tolist(),
        base=face.at(x, [peak.y])[0].tolist(),
        coolant=bulk.tolist(),
    )


def _method(channel: ChannelResult, arrangement: SinkArrangement) -> SinkMethod:
    flow = "Shared evenly among the channels; a real manifold may share it less evenly."
    if arrangement.passes > 1:
        flow += " Each turn mixes the coolant, and each pass starts with the inlet's velocity."
    return SinkMethod(
        flow=flow,
        solid=channel.method.heat_transfer,
        spreading="One solution of the whole plate, with every channel, its coolant and the "
        "margins. All channels have the velocity profile of the evenly heated one.",
    )
