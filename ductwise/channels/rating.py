"""A real channel: its pressure drop and temperatures, and which small-scale effects matter."""

from typing import Literal

from ductwise.channels.requests import ChannelRequest, InletVelocity
from ductwise.channels.results import ChannelResult
from ductwise.channels.solid import Solid
from ductwise.fluids.properties import ATMOSPHERE, Fluid
from ductwise.sections.arguments import (
    FieldValues,
    SectionLike,
    WallNames,
    analysis,
    request_from,
)


@analysis
def channel(
    section: SectionLike | ChannelRequest,
    *,
    length: float | None = None,
    fluid: Fluid | FieldValues | None = None,
    inlet_temperature: float | None = None,
    reynolds: float | None = None,
    mass_flow: float | None = None,
    volume_flow: float | None = None,
    pressure_drop: float | None = None,
    power: float | None = None,
    heat_flux: float | None = None,
    wall_temperature: float | None = None,
    outlet_temperature: float | None = None,
    wall_condition: Literal["H1", "H2"] = "H1",
    adiabatic: WallNames = (),
    solid: Solid | FieldValues | None = None,
    outlet_pressure: float = ATMOSPHERE,
    inlet_pressure: float | None = None,
    inlet_velocity: InletVelocity = "uniform",
    loss_coefficient: float = 0,
    roughness: float | None = None,
    count: int = 1,
    size_tolerance: float | None = None,
    points: int = 21,
) -> ChannelResult:
    """Pressure drop and temperatures of a real channel, in SI units.

    Marches ρ(u·∂u/∂x + v·∇u) = −dp/dx + ∇·(μ∇u) and ρc(u·∂T/∂x + v·∇T) = ∇·(k∇T) + μ|∇u|² from
    the inlet, with μ and k at the local temperature, and checks which small-scale effects matter.

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `ChannelRequest`, whose fields the keywords override.
    length
        Length of the channel, [m]. Required.
    fluid
        A CoolProp name such as `water`, or properties in SI units: constants, or lists beside a
        list `temperature`. Required.
    inlet_temperature
        Of the fluid that arrives, [K]. Required.
    reynolds
        Reynolds number on Dh, [-]. Give exactly one of this and the next three.
    mass_flow
        Per channel, [kg/s].
    volume_flow
        Per channel, at the inlet temperature and the pressure that is given, [m³/s].
    pressure_drop
        From inlet to outlet, [Pa].
    power
        Heat input per channel, negative for cooling, [W].
    heat_flux
        In place of `power`: the mean flux on the heated, wetted wall, [W/m²].
    wall_temperature
        In place of `power`: a uniform temperature of that wall, [K].
    outlet_temperature
        In place of `power`: the even heat input that gives this temperature is found, [K].
    wall_condition
        Without a solid: H1 for walls that conduct well, H2 for walls that do not.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    solid
        The solid round the channel: a heat sink's cell, a plate or a tube, with sizes in m and
        `conductivity` in W/(m·K).
    outlet_pressure
        Absolute pressure at the outlet, [Pa].
    inlet_pressure
        In place of `outlet_pressure`: absolute, [Pa].
    inlet_velocity
        `uniform` as behind a manifold, or `developed` as behind a long run of the same section.
    loss_coefficient
        The losses in manifolds and fittings, over the channel's ρū²/2, [-].
    roughness
        Height of the walls' roughness, [m].
    count
        Number of parallel channels. Flows and power stay per channel.
    size_tolerance
        How far one parallel channel's size may be off, as a fraction up to 0.5, [-].
    points
        Number of points in the profiles, from 2 to 1,001.

    Returns
    -------
    ChannelResult
        Flows, pressure drop, temperatures, Nu and `profiles`; `method` says how each was obtained.

    Notes
    -----
    Single-phase flow. Laminar results are solved for this section, to about 1%; off the tube and
    the annulus the cross flow v is a model. Above Re = 2300 they come from correlations. A gas is
    followed up to choking.

    References
    ----------
    Shah and London (1978). `ductwise.correlations.catalogue()` names the source of each
    correlation.

    Examples
    --------
    >>> bore = {"type": "circle", "diameter": 0.5, "unit": "mm"}
    >>> tube = channel(bore, length=1, fluid="water", inlet_temperature=300, reynolds=100)
    >>> round(tube.friction_factor, 4)  # 16/Re
    0.16
    """
    from ductwise.channels.answers.channel import build_channel_result
    from ductwise.channels.operating_point import predict_channel

    request = request_from(ChannelRequest, locals())
    return build_channel_result(predict_channel(request), request.points)
