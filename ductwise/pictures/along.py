"""Curves along the channel."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ductwise.pictures.style import BLUE, GREEN, INK, ORANGE, RED, label, new_figure

# The points of a curve are marked if it has fewer than this many.
FEW_POINTS = 15


def draw_entrance(
    x_star: Sequence[float],
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    friction: Sequence[float] | None = None,
) -> Figure:
    """Plot Nu against x*, and below it the apparent fRe if `friction` gives that.

    `curves` holds the local and the mean Nu of each of the three wall conditions.
    """
    figure = new_figure(7.5, 7 if friction else 4.8)
    order = np.argsort(x_star)
    x = np.take(x_star, order)
    position = r"$x^* = x\,/\,(D_h\,Re\,Pr)$"
    if friction:
        axes, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        marker = "o" if len(x) < FEW_POINTS else ""
        below.loglog(x, np.take(friction, order), marker=marker, markersize=4, color=INK)
        below.yaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
        below.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        label(below, position, "apparent fRe on $D_h$")
    else:
        axes = figure.subplots()
    for (name, (local, mean)), colour in zip(curves.items(), (BLUE, RED, GREEN), strict=True):
        for kind, curve, style, symbol in (("local", local, "-", "o"), ("mean", mean, "--", "^")):
            marker = symbol if len(x) < FEW_POINTS else ""
            values = np.take(curve, order)
            axes.loglog(
                x, values, style, marker=marker, markersize=4, color=colour, label=f"{name} {kind}"
            )
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 3, 5)), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    title = "Velocity and temperature developing together" if friction else "Thermal entrance"
    label(axes, "" if friction else position, "Nu on $D_h$", title)
    axes.legend(frameon=False, ncols=3)
    return figure


def draw_axial(
    distance: Sequence[float],
    bulk: Sequence[float],
    wall: Sequence[float],
    heated: Sequence[float],
    heat_flux: Sequence[float],
) -> Figure:
    """Plot the temperatures along a channel in a solid, and the heat flux into the fluid.

    `distance` is in m and `heat_flux` in W/m². `bulk`, `wall` and `heated` are the temperatures of
    the fluid, the wetted wall and the heated face, in K.
    """
    figure = new_figure(7.5, 6)
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    x = 1e3 * np.array(distance)
    above.plot(x, heated, color=RED, label="heated face")
    above.plot(x, wall, "--", color=ORANGE, label="wetted wall")
    above.plot(x, bulk, color=BLUE, label="bulk")
    ends = [bulk[0], bulk[-1]]
    above.plot(x[[0, -1]], ends, ":", color=INK, linewidth=1, label="bulk, if it were linear")
    label(above, "", "temperature (K)", "Temperatures along the channel")
    above.legend(frameon=False)
    flux = 1e-3 * np.array(heat_flux)
    below.plot(x, flux, color=GREEN)
    label(below, "distance from the inlet (mm)", "into the fluid (kW/m²)")
    shown = [0, *_axis_range_samples(x, flux)]
    if any(shown):
        below.set_ylim(min(shown), max(shown))
    return figure


def draw_profiles(
    distance: Sequence[float],
    temperatures: Mapping[str, Sequence[float]],
    pressure: Sequence[float],
    nusselt: Sequence[float],
    mach: Sequence[float] | None,
) -> Figure:
    """Plot the temperatures, the pressure, the local Nu and any Mach number along a channel.

    Values are in m, K and Pa. `temperatures` holds up to four curves by name, of which the bulk's
    comes first.
    """
    panels = [("pressure (kPa)", 1e-3 * np.array(pressure)), ("local Nu", np.array(nusselt))]
    if mach:
        panels.append(("Mach number", np.array(mach)))
    figure = new_figure(7.5, 3.4 + 1.6 * len(panels))
    top, *rows = figure.subplots(
        1 + len(panels), sharex=True, height_ratios=[2] + [1] * len(panels)
    )
    x = 1e3 * np.array(distance)
    styles = (BLUE, "-"), (ORANGE, "-"), (RED, "--"), (INK, ":")
    for (name, values), (colour, style) in zip(temperatures.items(), styles, strict=False):
        top.plot(x, values, style, color=colour, label=name)
    label(top, "", "temperature (K)", "Along the channel")
    top.legend(frameon=False)
    for axes, (name, curve) in zip(rows, panels, strict=True):
        axes.plot(x, curve, color=GREEN)
        label(axes, "distance from the inlet (mm)" if axes is rows[-1] else "", name)
    for axes in (top, *rows):
        axes.ticklabel_format(axis="y", useOffset=False)
    nusselt_axes = rows[1]
    nusselt_axes.set_ylim(0, _axis_range_samples(x, np.array(nusselt)).max())
    return figure


def _axis_range_samples(x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return samples of a curve from which to set the limits of its axis, enlarged by 30%.

    The first 2% of the length are left out, since heat transfer is unbounded at the inlet.
    """
    return 1.3 * np.interp(np.linspace(0.02, 1, 50) * x[-1], x, values)
