"""Fluid and solid together: a heat sink's unit cell, or a thick tube."""

from ductwise.channels.conjugate_results import ConjugateResult
from ductwise.channels.requests import ConjugateRequest, InletVelocity
from ductwise.channels.solid import Solid
from ductwise.fluids.properties import ATMOSPHERE, Fluid
from ductwise.sections.arguments import (
    FieldValues,
    SectionLike,
    analysis,
    request_from,
)

__all__ = ["ConjugateRequest", "ConjugateResult", "conjugate"]


@analysis
def conjugate(
    section: SectionLike | ConjugateRequest,
    *,
    length: float | None = None,
    fluid: Fluid | FieldValues | None = None,
    solid: Solid | FieldValues | None = None,
    power: float | None = None,
    inlet_temperature: float | None = None,
    reynolds: float | None = None,
    mass_flow: float | None = None,
    volume_flow: float | None = None,
    pressure_drop: float | None = None,
    outlet_pressure: float = ATMOSPHERE,
    inlet_pressure: float | None = None,
    inlet_velocity: InletVelocity = "developed",
    loss_coefficient: float = 0,
    points: int = 51,
) -> ConjugateResult:
    """Temperatures of a channel and the solid round it, both conducting along and across.

    Solves ρc·ū·u·∂T/∂x = ∇·(k∇T) in three dimensions, in fluid and solid alike. This is
    `channel` with a `solid`, and gives the same numbers for the same `inlet_velocity`.

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `ConjugateRequest`, whose fields the keywords override.
    length
        Length of the channel, [m]. Required.
    fluid
        A CoolProp name such as `water`, or properties in SI units: constants, or lists beside a
        list `temperature`. Required.
    solid
        The solid round the channel: a heat sink's cell, a plate or a tube, with sizes in m and
        `conductivity` in W/(m·K). Required.
    power
        Heat input per channel, negative for cooling, [W]. Required.
    inlet_temperature
        Of the fluid that arrives, [K]. Required.
    reynolds
        Reynolds number on Dh, [-]. Give exactly one of this and the next three.
    mass_flow
        Per channel, [kg/s].
    volume_flow
        Per channel, at the inlet temperature and the outlet pressure, [m³/s].
    pressure_drop
        From inlet to outlet, [Pa].
    outlet_pressure
        Absolute pressure at the outlet, [Pa].
    inlet_pressure
        In place of `outlet_pressure`: absolute, [Pa].
    inlet_velocity
        `uniform` as behind a manifold, or `developed` as behind a long run of the same section.
    loss_coefficient
        The losses in manifolds and fittings, over the channel's ρū²/2, [-].
    points
        Number of points in the profiles, from 2 to 1,001.

    Returns
    -------
    ConjugateResult
        The peak temperature, the thermal resistance, the mean Nu and profiles along the channel.

    Notes
    -----
    The numerical error is below 0.5%. A developing velocity and properties that vary come from a
    march. Above Re = 2300, h comes from a correlation. The solid's ends are insulated.

    References
    ----------
    Lee, Garimella and Liu (2005) for the heat sink.

    Examples
    --------
    >>> bore = {"type": "circle", "diameter": 0.5, "unit": "mm"}
    >>> steel = {"outer_diameter": 0.8e-3, "conductivity": 15}
    >>> tube = conjugate(bore, length=0.05, fluid="water", solid=steel, power=4.18,
    ...                  inlet_temperature=300, mass_flow=1e-4)
    >>> round(tube.outlet_temperature, 1)
    310.0
    """
    from ductwise.channels.answers.conjugate import rate_conjugate

    return rate_conjugate(request_from(ConjugateRequest, locals()))
