"""Laminar, transitional and turbulent flow, by the Reynolds number on Dh."""

from typing import Literal

Regime = Literal["laminar", "transitional", "turbulent"]

LAMINAR_END = 2300.0
TURBULENT_START = 10_000.0


def regime_of(reynolds: float) -> Regime:
    # A Reynolds number that was given on a bound comes back a rounding error away from it.
    if reynolds <= LAMINAR_END * (1 + 1e-9):
        return "laminar"
    return "transitional" if reynolds < TURBULENT_START * (1 - 1e-9) else "turbulent"
