"""A section's walls, coloured by what moving them does."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ductwise.pictures.sections import MAX_ASPECT_TO_SCALE
from ductwise.pictures.style import INK, label, new_figure, unit_name

# The colour scale spans at least this change, in % for 1% of area, so that noise stays white.
MIN_COLOUR_RANGE = 0.05


def draw_wall_responses(
    walls: Sequence[Sequence[Sequence[float]]],
    panels: Mapping[str, Sequence[Sequence[float]]],
    unit: str,
) -> Figure:
    """Draw the walls four times, coloured by how a bulge in them changes each of four numbers.

    `walls` holds the [x, y] points of each stretch of wall. `panels` holds, by title, a value for
    each of those points, in % for 1% more area.
    """
    lines = [np.array(wall) for wall in walls]
    segments = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
    width, height = np.ptp(segments.reshape(-1, 2), axis=0)
    to_scale = 1 / MAX_ASPECT_TO_SCALE <= height / width <= MAX_ASPECT_TO_SCALE
    figure = new_figure(10, 2.4 + 6.6 * min(max(height / width, 0.38), 1.15))
    heading = "Where a bulge in the wall raises each number (red) or lowers it (blue)"
    figure.suptitle(heading if to_scale else f"{heading}, not to scale", fontsize=11.5)
    thickness = 6 if len(lines) < 40 else 2.5
    for axes, (title, values) in zip(figure.subplots(2, 2).flat, panels.items(), strict=True):
        middles = np.concatenate([np.add(along[:-1], along[1:]) / 2 for along in values])
        # At a re-entrant corner the values are infinite, which must not bleach the rest.
        colour_range = np.quantile(abs(middles), 0.95, weights=lengths, method="inverted_cdf")
        colour_range = max(float(colour_range), MIN_COLOUR_RANGE)
        border = LineCollection(lines, color=INK, linewidth=thickness + 1.2, capstyle="round")
        coloured = LineCollection(
            list(segments),
            array=middles,
            cmap="RdBu_r",
            norm=Normalize(-colour_range, colour_range),
            linewidth=thickness,
            capstyle="round",
        )
        axes.add_collection(border)
        axes.add_collection(coloured)
        axes.set_aspect("equal" if to_scale else "auto", "datalim")
        axes.margins(0.06)
        axes.autoscale_view()
        label(axes, f"x ({unit_name(unit)})", f"y ({unit_name(unit)})", title)
        figure.colorbar(coloured, label="% for 1% more area", ticks=MaxNLocator(5))
    return figure
