"""The base under a chip, and bores in a plate, against published solutions."""

import math

import numpy as np
from pytest import approx

import ductwise
from tests.design.sinks import WATER, copper, drilled


def series_peak(base, chip, thickness, conductivity, coefficient, terms=1500):
    """Muzychka, Culham and Yovanovich (2003): the middle of a centred source, in K/W.

    The far face of the plate has a uniform coefficient to a fixed temperature.
    """
    (a, b), (c, d), order = base, chip, np.arange(terms)
    along, across = 2 * np.pi * order / a, 2 * np.pi * order / b
    waves = np.hypot.outer(along, across)
    waves[0, 0] = 1
    ratio, tanh = coefficient / conductivity, np.tanh(waves * thickness)
    response = (waves + ratio * tanh) / (waves * tanh + ratio) / (conductivity * waves)
    response[0, 0] = thickness / conductivity + 1 / coefficient
    twice = np.where(order, 2, 1)
    return twice * np.sinc(order * c / a) @ response @ (twice * np.sinc(order * d / b)) / (a * b)


def test_a_heat_sink_in_fast_turbulent_flow_spreads_as_the_series_does():
    """Here h is nearly uniform and the coolant hardly warms, as the series assumes."""
    sink = copper(
        section={"type": "rectangle", "width": 1, "height": 0.3, "unit": "mm"},
        solid={"fin": 2.5e-4, "base": 5e-3, "conductivity": 200},
        fluid=WATER | {"viscosity": 1e-5, "specific_heat": 4e5},
        footprint={"width": 0.05, "length": 0.05},
        mass_flow=0.01,
    )
    even = ductwise.heat_sink(**sink).thermal_resistance.total
    chip = ductwise.heat_sink(**sink, source={"width": 0.015, "length": 0.01})
    coefficient = 1 / (even * 0.05**2 - 5e-3 / 200)
    expected = series_peak((0.05, 0.05), (0.015, 0.01), 5e-3, 200, coefficient)
    assert chip.channel.regime == "turbulent"
    assert chip.thermal_resistance.spreading == approx(expected - even, rel=0.03)


def test_bores_in_a_plate_have_the_shape_factor_of_a_row_of_tubes():
    """S = 2πL/ln[(2w/πD)·sinh(2πz/w)], for isothermal tubes that are thin beside their pitch w."""
    diameter, pitch, depth, length = 1e-3, 1e-2, 8e-3, 0.1
    plate = {"pitch": pitch, "below": depth - diameter / 2, "above": 0.01, "conductivity": 0.2}
    rise = ductwise.conjugate(
        {"type": "circle", "diameter": diameter},
        solid=plate,
        fluid=WATER | {"conductivity": 100},
        length=length,
        power=1,
        inlet_temperature=300,
        reynolds=500,
    ).rise
    spread = 2 * pitch / (math.pi * diameter) * math.sinh(2 * math.pi * depth / pitch)
    shape_factor = 2 * math.pi * length / math.log(spread)
    assert rise.heated_mean - rise.wall_mean == approx(1 / (0.2 * shape_factor), rel=5e-3)


def test_a_plate_holds_a_section_with_no_flat_top_and_a_rod_in_it():
    ring = {"type": "annulus", "outer_diameter": 3, "inner_diameter": 1, "unit": "mm"}
    one = ductwise.heat_sink(**drilled(section=ring)).channel
    assert one.geometry.heated_perimeter == approx(3 * math.pi)


def test_reduce_extrapolates_from_a_sensor_in_a_plate():
    """By Fourier's law a sensor that lies d deeper reads q·d/k more, and so tells the same."""
    rig = {name: drilled()[name] for name in ("section", "solid", "fluid", "inlet_velocity")}
    run = {"mass_flow": 1e-3, "inlet_temperature": 300, "outlet_temperature": 305}
    more = 5 * 4.181 / (5e-3 * 0.1) * 5e-4 / 170
    runs = [
        run | {"wall_temperature": 320, "sensor_depth": 5e-4},
        run | {"wall_temperature": 320 + more, "sensor_depth": 1e-3},
    ]
    shallow, deep = ductwise.reduce(**rig, length=0.1, runs=runs).runs
    assert deep.Nu == approx(shallow.Nu, rel=1e-4)


def test_a_rod_that_lies_on_the_wall_is_the_limit_of_a_narrow_gap():
    def nusselt(offset):
        ring = {"type": "annulus", "outer_diameter": 3, "inner_diameter": 1, "unit": "mm"}
        return ductwise.heat_sink(**drilled(section=ring | {"offset": offset})).channel.Nu_mean

    assert nusselt(1) == approx(nusselt(0.9999), rel=0.02)
