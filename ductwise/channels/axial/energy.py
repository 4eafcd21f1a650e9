"""The temperatures along a channel, under each kind of heating."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductwise.channels.axial.convection import Film
from ductwise.channels.laminar.solid_response import SolidResponse
from ductwise.channels.mean_flow import (
    STATIONS,
    WIDTHS,
    Reals,
    Stream,
    between,
    length_average,
)
from ductwise.fluids.isobar import Isobar


class Exchange(NamedTuple):
    """How the wall and the bulk are coupled."""

    film: Film
    conductivity: Reals
    lift: Reals
    """How far a wall that passes no heat lies above the bulk, in K: by friction's heat in a liquid,
    and below it in a fast gas."""
    hot_spot: Reals
    friction: Reals
    """The heat that friction has given to the bulk up to each station, in W."""

    def conductances(self, stream: Stream) -> Reals:
        """h times the heated area of each interval, in W/K."""
        per_nusselt = between(self.conductivity) / stream.passage.diameter
        return self.film.intervals * per_nusselt * stream.passage.heated_area * WIDTHS


@dataclass(frozen=True)
class Temperatures:
    """At the stations. A gas's bulk temperature is that of the gas brought to rest."""

    power: float
    bulk: Reals
    wall: Reals
    extreme_wall: Reals
    """The wetted point that lies farthest from the bulk temperature."""
    bulk_mean: float
    conductance: float
    """The power over the part of the mean wall-to-bulk difference that it causes, in W/K."""
    lift: float
    """The other part."""

    @property
    def wall_mean(self) -> float:
        return self.bulk_mean + self.power / self.conductance + self.lift

    @property
    def outlet(self) -> float:
        return float(self.bulk[-1])


def under_power(
    stream: Stream,
    isobar: Isobar,
    inlet: float,
    power: float,
    exchange: Exchange,
    solid: SolidResponse | None,
) -> Temperatures:
    """Without a solid the heat enters evenly."""
    passage = stream.passage
    if solid:
        along, means = solid.stations, solid.means
        share, resistance = along.bulk / along.bulk[-1], along.wall - along.bulk
        extreme, conductance = along.wall_peak - along.bulk, 1 / (means.wall - means.bulk)
        missed = means.bulk - length_average(along.bulk)
    else:
        share = np.append(0, STATIONS[1:])
        films = exchange.film.local * exchange.conductivity / passage.diameter
        resistance = 1 / (films * passage.heated_area)
        extreme, missed = resistance * exchange.hot_spot, 0.0
        conductance = 1 / float((WIDTHS**2 / exchange.conductances(stream)).sum())
    first = isobar.enthalpy(np.array(inlet))
    heated = isobar.temperature(first + (power * share + exchange.friction) / stream.mass_flow)
    bulk = inlet + (heated - isobar.temperature(first))
    return Temperatures(
        power,
        bulk,
        bulk + power * resistance + exchange.lift,
        bulk + power * extreme + exchange.lift,
        inlet + length_average(bulk - inlet) + power * missed,
        conductance,
        length_average(exchange.lift),
    )


def under_wall_temperature(
    stream: Stream, isobar: Isobar, inlet: float, wall: float, exchange: Exchange, last: Reals
) -> Temperatures:
    """In each interval the bulk relaxes to the wall; `last` is a guess of it, for cp.

    The mean bulk temperature is the wall's less the logarithmic mean difference.
    """
    conductances = exchange.conductances(stream)
    capacities = stream.mass_flow * isobar.specific_heats(last)
    closed = -np.expm1(-conductances / capacities)
    targets = wall - inlet - between(exchange.lift) + np.diff(exchange.friction) / conductances
    rises = [0.0]
    for share, target in zip(closed.tolist(), targets.tolist(), strict=True):
        rises.append(rises[-1] + share * (target - rises[-1]))
    power = float(capacities @ np.diff(rises) - (exchange.friction[-1] - exchange.friction[0]))
    conductance, lift = float(conductances.sum()), length_average(exchange.lift)
    walls = np.full_like(STATIONS, wall)
    bulk_mean = wall - power / conductance - lift
    return Temperatures(power, inlet + np.array(rises), walls, walls, bulk_mean, conductance, lift)
