"""Curves along the channel."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ductwise.pictures.style import BLUE, GREEN, INK, ORANGE, RED, label, new_figure

if TYPE_CHECKING:
    from ductwise.conjugate_transfer import AxialProfiles
    from ductwise.thermal_entrance import EntranceResult


def draw_entrance(result: "EntranceResult") -> Figure:
    figure = new_figure(7.5, 4.8)
    axes = figure.subplots()
    order = np.argsort(result.x_star)
    x = np.take(result.x_star, order)
    for name, colour in (("T", BLUE), ("H1", RED), ("H2", GREEN)):
        curve = getattr(result, name)
        for kind, style, symbol in (("local", "-", "o"), ("mean", "--", "^")):
            marker = symbol if len(x) < 15 else ""
            values = np.take(getattr(curve, kind), order)
            axes.loglog(
                x, values, style, marker=marker, markersize=4, color=colour, label=f"{name} {kind}"
            )
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 3, 5)), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    label(axes, r"$x^* = x\,/\,(D_h\,Re\,Pr)$", "Nu on $D_h$", "Thermal entrance")
    axes.legend(frameon=False, ncols=3)
    return figure


def draw_axial(profiles: "AxialProfiles") -> Figure:
    figure = new_figure(7.5, 6)
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    x = 1e3 * np.array(profiles.x)
    above.plot(x, profiles.heated, color=RED, label="heated face")
    above.plot(x, profiles.wall, "--", color=ORANGE, label="wetted wall")
    above.plot(x, profiles.bulk, color=BLUE, label="bulk")
    ends = [profiles.bulk[0], profiles.bulk[-1]]
    above.plot(x[[0, -1]], ends, ":", color=INK, linewidth=1, label="bulk, if it were linear")
    label(above, "", "temperature (K)", "Temperatures along the channel")
    above.legend(frameon=False)
    flux = 1e-3 * np.array(profiles.heat_flux)
    below.plot(x, flux, color=GREEN)
    label(below, "distance from the inlet (mm)", "into the fluid (kW/m²)")
    # It is unbounded at the inlet's very edge.
    shown = [0, *np.interp(np.linspace(0.02, 1, 50) * x[-1], x, flux) * 1.3]
    if any(shown):
        below.set_ylim(min(shown), max(shown))
    return figure
