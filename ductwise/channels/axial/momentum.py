"""The friction loss of each interval of a channel, and the pressures that follow from it.

A loss is the fall of p + G²·v over G²·v, where G is the mass flow per area and v the volume per
mass. A liquid's is its pressure drop over ρū².
"""

import math
from typing import NamedTuple

import numpy as np

from ductwise.channels.mean_flow import (
    COLEBROOK_START,
    STATIONS,
    WIDTHS,
    Drop,
    Reals,
    Stream,
    accumulated,
    between,
    gains,
)
from ductwise.fem.adaptive.march import AxialFunction
from ductwise.models.regimes import LAMINAR_END

# Blasius's exponent is 1/4, and that of faster flows 1/6. It only spreads Colebrook's factor at the
# mean Re along the channel.
REYNOLDS_EXPONENT = 0.2
# An unheated end is cut into this many intervals.
END_INTERVALS = 8


class Losses(NamedTuple):
    """Of each interval, unheated ends included."""

    developed: Reals
    entrance: Reals


class Pressures(NamedTuple):
    gauge: Reals
    """At the stations, above the outlet's."""
    volume: Reals
    """At the stations and those of the unheated ends."""
    drop: Drop
    mach: Reals | None = None
    choking: float = 0.0
    """Above 1, a gas cannot pass; at the outlet this is the Mach number that it would need."""
    overpressure: float = 0.0
    """By how much a choked gas leaves above the outlet pressure."""


def guessed_entrance_loss(x_plus: Reals) -> Reals:
    """Over ρū²: from a flat plate's 6.88·√x⁺ to a tube's K∞/2. It only stands in for a march."""
    return -0.625 * np.expm1(-6.88 / 0.625 * np.sqrt(x_plus))


def with_ends(stream: Stream, values: Reals) -> Reals:
    """From the stations to those of the unheated ends as well, where nothing changes."""
    lead, tail = (END_INTERVALS * bool(end) for end in (stream.passage.lead, stream.passage.tail))
    return np.concatenate([[values[0]] * lead, values, [values[-1]] * tail])


def heated_part(stream: Stream, values: Reals) -> Reals:
    return values[END_INTERVALS * bool(stream.passage.lead) :][: len(STATIONS)]


def losses(
    stream: Stream,
    viscosity: Reals,
    friction_numbers: Reals,
    entrance_loss: AxialFunction | None,
    laminar_correction: Reals,
    turbulent_correction: Reals,
) -> Losses:
    """`friction_numbers` covers the unheated ends too, and the other arrays only the stations."""
    passage, reynolds = stream.passage, stream.reynolds
    lead, tail = (
        np.full(END_INTERVALS * bool(end), end / passage.length / END_INTERVALS)
        for end in (passage.lead, passage.tail)
    )
    widths, heated = np.concatenate([lead, WIDTHS, tail]), slice(len(lead), len(lead) + len(WIDTHS))
    thickening = with_ends(stream, viscosity / stream.mean.viscosity)
    developed = 2 * between(friction_numbers * thickening) * widths * stream.laminar_x_plus
    entrance = np.zeros_like(widths)
    if entrance_loss:
        x_plus, share = accumulated(widths) * stream.laminar_x_plus, stream.turbulent_share
        entrance = np.diff(entrance_loss(x_plus))
        # Turbulent flow is not marched.
        entrance += share * (np.diff(guessed_entrance_loss(x_plus)) - entrance) if share else 0
    plain = developed[heated] + entrance[heated]
    ratios = gains(laminar_correction * accumulated(plain)) / plain
    developed[heated] *= ratios
    entrance[heated] *= ratios
    if share := stream.colebrook_share:
        factor = stream.turbulent_factor(max(reynolds, COLEBROOK_START))
        factors = factor * thickening**REYNOLDS_EXPONENT * with_ends(stream, turbulent_correction)
        turbulent = 2 * between(factors) * widths * passage.length_ratio
        developed = np.maximum(developed, 0) ** (1 - share) * turbulent**share
        # The entrance's loss in pascals stays at its last laminar value. That keeps the pressure
        # drop continuous and rising, and leaves the small loss that turbulent flow has.
        entrance *= (LAMINAR_END / reynolds) ** 2
    return Losses(developed, entrance)


def liquid_pressures(
    stream: Stream, lost: Losses, density: Reals, loss_coefficient: float
) -> Pressures:
    volume = with_ends(stream, 1 / density)
    developed, entrance = stream.mass_flux**2 * between(volume) * np.array(lost)
    behind = accumulated((developed + entrance)[::-1])[::-1]
    fittings = loss_coefficient * stream.mass_flux * stream.velocity / 2
    parts = float(developed.sum()), float(entrance.sum()), 0.0, fittings
    return Pressures(heated_part(stream, behind), volume, Drop(*parts, sum(parts)))


def gas_pressures(
    stream: Stream,
    lost: Losses,
    work: Reals,
    cooling: Reals,
    last_volume: Reals,
    loss_coefficient: float,
) -> Pressures:
    """One pass upstream from the outlet, for a gas with p·v = `work` − `cooling`·G²·v².

    `work` is R times the temperature at rest and `cooling` is R/(2·cp), at all stations. The
    impulse I = p + G²·v falls by friction alone, and I·v changes little, so I² is what is summed.
    """
    squared, outlet = stream.mass_flux**2, stream.outlet_pressure
    inertia = (1 - cooling) * squared
    sonic = np.sqrt(work / inertia)
    leaving = 2 * work[-1] / (outlet + math.sqrt(outlet**2 + 4 * cooling[-1] * squared * work[-1]))
    choking = math.sqrt(squared * leaving * (1 - 2 * cooling[-1]) / outlet)
    if choking > 1:
        leaving = sonic[-1]
    exit_pressure = work[-1] / leaving - cooling[-1] * squared * leaving if choking > 1 else outlet
    last = exit_pressure + squared * leaving
    products = between(work + inertia * np.minimum(last_volume, sonic) ** 2)
    squares = accumulated((2 * squared * products * (lost.developed + lost.entrance))[::-1])[::-1]
    impulse, least = np.sqrt(np.maximum(last**2 + squares, 0)), 2 * inertia * sonic
    # A gas that is cooled slows down, so it can choke at the inlet.
    if (shortage := float((least / np.maximum(impulse, 1e-3 * least))[:-1].max())) > 1:
        choking = max(choking, shortage)
    held = np.maximum(impulse, least)
    volume = 2 * work / (held + np.sqrt(held**2 - least**2))
    volume[-1] = leaving
    friction = squares / (impulse + last) + (held - impulse)
    gauge = friction + squared * (leaving - volume)
    shares = np.array(lost) @ between(volume)
    developed, entrance = (friction[0] * shares / shares.sum()).tolist()
    # The mean density, on which the fittings' loss is counted, grows with that loss.
    head = loss_coefficient * stream.mass_flux * stream.velocity / 2 * stream.mean.pressure
    middle = exit_pressure + gauge[0] / 2
    fittings = 2 * head / (middle + math.sqrt(middle**2 + 2 * head))
    parts = developed, entrance, float(gauge[0] - friction[0]), fittings
    mach = np.sqrt(squared * volume * (1 - 2 * cooling) / (exit_pressure + gauge))
    return Pressures(
        heated_part(stream, gauge),
        volume,
        Drop(*parts, sum(parts)),
        heated_part(stream, mach),
        choking,
        float(exit_pressure - outlet),
    )


def apparent_factor(stream: Stream, loss_coefficient: float, ends: tuple[float, float]) -> float:
    """Fanning's factor that this flow and its total drop imply, less fittings and acceleration.

    `ends` are the temperatures at the inlet and the outlet.
    """
    mean, squared, passage = stream.mean, stream.mass_flux**2, stream.passage
    drop = stream.drop.total - loss_coefficient * squared / (2 * mean.density)
    per_loss = passage.diameter / (2 * passage.whole_length)
    if mean.phase != "gas":
        return drop * mean.density / squared * per_loss
    constant = mean.pressure / (mean.density * mean.temperature)
    cooling = min(constant / (2 * mean.specific_heat), 0.2)
    pressures = stream.outlet_pressure + np.array([max(drop, 0), 0])
    work = constant * np.array(ends)
    first, last = 2 * work / (pressures + np.sqrt(pressures**2 + 4 * cooling * squared * work))
    if abs(last / first - 1) < 1e-9:
        return float(drop / (squared * first) * per_loss)
    # Fanno's relation at the mean temperature, in which heating enters through the ends' volumes.
    impulses = pressures + squared * np.array([first, last])
    mean_square = 2 * math.log(last / first) / (first**-2 - last**-2)
    product = constant * mean.temperature + (1 - cooling) * squared * mean_square
    return float(
        (drop - squared * (last - first)) * impulses.mean() / (squared * product) * per_loss
    )


def estimated_drop(stream: Stream, uniform_inlet: bool, loss_coefficient: float) -> float:
    """From the mean state alone, without a march or acceleration; good to a few tens of percent."""
    passage = stream.passage
    diameters = passage.whole_length / passage.diameter
    entrance = float(guessed_entrance_loss(np.array(diameters / stream.laminar_reynolds)))
    loss = 2 * stream.friction_factor * diameters + loss_coefficient / 2
    loss += uniform_inlet * entrance * (stream.laminar_reynolds / stream.reynolds) ** 2
    drop = loss * stream.mass_flux * stream.velocity
    if stream.mean.phase == "liquid":
        return drop
    squares, outlet = 2 * drop * stream.mean.pressure, stream.outlet_pressure
    return squares / (outlet + math.sqrt(outlet**2 + squares))
