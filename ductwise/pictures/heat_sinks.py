"""A whole heat sink: where its resistance lies, where it runs, and how warm it gets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ductwise.pictures.plates import PlateDrawing, draw_plate
from ductwise.pictures.style import BLUE, GREEN, INK, ORANGE, RED, label, new_figure

FlowPressurePairs = Sequence[tuple[float, float]]
"""A characteristic curve, as pairs of volume flow in m³/s and pressure difference in Pa."""

# These factors turn such a pair into L/min and kPa.
TO_PLOT_UNITS = np.array([6e4, 1e-3])
# In inches.
FIGURE_WIDTH = 9.5
CHARTS_HEIGHT = 6.0


def draw_heat_sink(
    resistances: Mapping[str, float],
    operating_point: tuple[float, float],
    sink: FlowPressurePairs,
    pump: FlowPressurePairs | None,
    profiles: tuple[Sequence[float], Sequence[float], Sequence[float]],
    peak: tuple[float, float],
    plate: PlateDrawing | None,
) -> Figure:
    """Plot a heat sink's thermal resistances, its operating point, and its temperatures.

    All values are in SI units. `profiles` holds the distance from the inlet, and the temperatures
    of the base and the coolant there. `peak` is the distance and the temperature of the hottest
    source's peak. The `plate` goes above all that.
    """
    plate_height = plate.height_in_figure(FIGURE_WIDTH) if plate else 0.0
    figure = new_figure(FIGURE_WIDTH, plate_height + CHARTS_HEIGHT)
    charts: Any = figure
    if plate:
        rows = figure.add_gridspec(2, 1, height_ratios=[plate_height, CHARTS_HEIGHT])
        draw_plate(figure.add_subfigure(rows[0]), plate)
        charts = figure.add_subfigure(rows[1])
    axes = charts.subplot_mosaic([["parts", "flow"], ["along", "along"]])
    _draw_resistances(axes["parts"], resistances)
    _draw_operating_point(axes["flow"], operating_point, sink, pump)
    _draw_temperatures(axes["along"], *profiles, peak)
    return figure


def _draw_resistances(axes: Any, resistances: Mapping[str, float]) -> None:
    values = list(resistances.values())
    axes.barh(list(resistances), values, color=ORANGE, height=0.6)
    for row, value in enumerate(values):
        # The number of a negative part stands on the right too, clear of the axis's labels.
        place = {"xytext": (3, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(f"{value:.3g}", (max(value, 0), row), **place)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.locator_params(axis="x", nbins=5)
    label(axes, "K/W", "", f"Thermal resistance: {sum(values):.4g} K/W")


def _draw_operating_point(
    axes: Any, point: tuple[float, float], sink: FlowPressurePairs, pump: FlowPressurePairs | None
) -> None:
    flow, pressure = TO_PLOT_UNITS * point
    axes.plot(*(TO_PLOT_UNITS * sink).T, color=BLUE, label="heat sink")
    if pump:
        pump_flows, pump_pressures = (TO_PLOT_UNITS * pump).T
        axes.plot(pump_flows, pump_pressures, ".-", color=GREEN, label="pump")
        axes.set_ylim(top=1.25 * pump_pressures.max())
    axes.plot(flow, pressure, "o", color=INK)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    title = f"Operating point: {flow:.4g} L/min at {pressure:.4g} kPa"
    label(axes, "flow (L/min)", "pressure (kPa)", title)
    axes.legend(frameon=False)


def _draw_temperatures(
    axes: Any,
    distance: Sequence[float],
    base: Sequence[float],
    coolant: Sequence[float],
    peak: tuple[float, float],
) -> None:
    # The map above measures x from the footprint's centre, so this does too.
    half_length = distance[-1] / 2
    x = 1e3 * (np.array(distance) - half_length)
    axes.plot(x, base, color=RED, label="heated face")
    axes.plot(x, coolant, color=BLUE, label="coolant")
    place, highest = peak
    text = f"source's peak, {highest:.1f} K"
    axes.plot(1e3 * (place - half_length), highest, "o", color=INK, label=text)
    label(axes, "x (mm)", "temperature (K)", "Through the hottest point")
    axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
