"""A whole heat sink: its channels, operating point, peak temperature and thermal resistance."""

from collections.abc import Mapping, Sequence
from typing import Literal

from ductwise.channels.requests import InletVelocity
from ductwise.channels.sink.request import Extent, HeatSinkRequest, HeatSource, Turns
from ductwise.channels.sink.results import HeatSinkResult
from ductwise.channels.solid import HeatSink, Plate
from ductwise.fluids.properties import ATMOSPHERE, Fluid
from ductwise.sections.arguments import FieldValues, FilePath, SectionLike, analysis, request_from


@analysis
def heat_sink(
    section: SectionLike | HeatSinkRequest,
    *,
    solid: HeatSink | Plate | FieldValues | None = None,
    fluid: Fluid | FieldValues | None = None,
    inlet_temperature: float | None = None,
    footprint: Extent | FieldValues | None = None,
    power: float | None = None,
    mass_flow: float | None = None,
    volume_flow: float | None = None,
    pressure_drop: float | None = None,
    pumping_power: float | None = None,
    pump_curve: Sequence[Sequence[float]] | FilePath | None = None,
    count: int | None = None,
    source: Extent | FieldValues | None = None,
    sources: Sequence[HeatSource | FieldValues] | None = None,
    interface_resistance: float = 0.0,
    passes: int = 1,
    turns: Turns | FieldValues | None = None,
    inlet_velocity: InletVelocity = "uniform",
    loss_coefficient: float = 0.0,
    outlet_pressure: float = ATMOSPHERE,
    roughness: float | None = None,
    fields: bool = False,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
) -> HeatSinkResult:
    """The operating point and the temperatures of a heat sink or cold plate of equal channels.

    The whole plate is solved, with every channel and its coolant.

    peak − inlet temperature = power·(interface + spreading + conduction + convection + coolant).
    The last three are those of one evenly heated channel.

    Parameters
    ----------
    section
        One channel: a shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a
        drawing, or the result of `read_section`. Or a whole `HeatSinkRequest`, whose fields the
        keywords override.
    solid
        Fins (`fin`, `base`) or a plate (`pitch`, `below`, `above`), with sizes in m and
        `conductivity` in W/(m·K). Required.
    fluid
        A CoolProp name such as `water`, or constant or tabulated properties in SI units. Required.
    inlet_temperature
        Of the coolant that arrives, [K]. Required.
    footprint
        The base's `width` across the channels and `length` along them, [m]. Required.
    power
        The chip's whole heat, [W]. Give this or `sources`.
    mass_flow
        Of all channels, [kg/s]. Give exactly one of this and the next four.
    volume_flow
        Of all channels, at the inlet temperature and the outlet pressure, [m³/s].
    pressure_drop
        Across the heat sink, [Pa].
    pumping_power
        What an ideal pump spends on all channels, [W].
    pump_curve
        Points [m³/s, Pa] of a pump or a fan, or the path of a table with units.
    count
        Number of channels; as many as fit in equal passes if not given.
    source
        The centred chip's `width` and `length`; the whole base if not given, [m].
    sources
        In place of `power` and `source`: each has a `width`, a `length` and a `power`, and may have
        a `name`, an `interface_resistance`, a `face`, and `x` and `y` from the footprint's centre.
    interface_resistance
        Of the paste or solder under each source that has none of its own, [m²·K/W].
    passes
        The channels form so many equal groups, which the coolant passes in series.
    turns
        How the passes are joined.
    inlet_velocity
        `uniform` as behind a manifold, or `developed`.
    loss_coefficient
        Of manifolds and fittings, on the channels' ρū²/2, [-].
    outlet_pressure
        Absolute pressure at the outlet, [Pa].
    roughness
        Height of the walls' roughness, [m].
    fields
        Whether to add the temperature maps of the faces.
    columns, decimal, sheet
        How to read the table of a `pump_curve`; see `explain_table`.

    Returns
    -------
    HeatSinkResult
        The number of channels, the flow, the pressure drop, each source's temperatures, each
        channel's heat, and the thermal resistance in its parts.

    Notes
    -----
    Single-phase flow, shared evenly among the channels. Each source's flux is even, and all
    heat goes into the coolant. Above Re = 2300, friction and h come from correlations.

    References
    ----------
    Tuckerman and Pease (1981).

    Examples
    --------
    >>> water = {"density": 997, "viscosity": 8.9e-4, "conductivity": 0.607, "specific_heat": 4181}
    >>> sink = heat_sink({"type": "rectangle", "width": 0.2, "height": 1, "unit": "mm"},
    ...                  solid={"fin": 2e-4, "base": 1e-3, "conductivity": 390}, fluid=water,
    ...                  footprint={"width": 0.02, "length": 0.02}, power=209,
    ...                  inlet_temperature=300, mass_flow=0.01)
    >>> sink.count, round(sink.outlet_temperature)
    (50, 305)
    """
    from ductwise.channels.sink.answer import rate_heat_sink
    from ductwise.channels.sink.arrangement import arrange
    from ductwise.channels.sink.pump_table import with_pump_table
    from ductwise.tables.options import table_options_among

    keywords = with_pump_table(locals(), table_options_among(locals()))
    request = request_from(HeatSinkRequest, keywords)
    return rate_heat_sink(request, arrange(request))
