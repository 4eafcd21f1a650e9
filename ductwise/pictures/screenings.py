"""Many sections in one picture."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ductwise.pictures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    label,
    literal,
    new_figure,
)

# More marks than this are stored as pixels, also in an SVG.
MAX_VECTOR_MARKS = 2000
# About this many points of a Pareto front are named.
NAMED_POINTS = 7


def draw_front(
    points: np.ndarray,
    on_front: Sequence[bool],
    names: Sequence[Any],
    labels: tuple[str, str, str],
    falling: bool = False,
) -> Figure:
    """Plot the rows of a screening as points, and join those on its Pareto front.

    `points` is (rows, 2), with an x and a y for each name. `labels` are those of the x axis and the
    y axis, and the title. A `falling` front is one that seeks the least of both x and y; its axes
    are logarithmic where they span more than a decade.
    """
    figure = new_figure(7.5, 5)
    axes = figure.subplots()
    x, y = points.T
    front = np.flatnonzero(on_front)
    front = front[x[front].argsort()]
    many = len(x) > MAX_VECTOR_MARKS
    axes.plot(
        x,
        y,
        ".",
        color=GREY,
        markersize=5,
        label="designs" if falling else "sections",
        rasterized=many,
    )
    axes.plot(
        x[front],
        y[front],
        "o-",
        color=RED,
        markersize=4,
        label="Pareto front",
        rasterized=many,
    )
    for k in front[:: 1 + len(front) // NAMED_POINTS]:
        place = x[k], y[k]
        axes.annotate(
            literal(names[k]),
            place,
            (-5, -11 if falling else 5),
            textcoords="offset points",
            ha="right",
            fontsize=8,
        )
    if falling:
        for values, set_scale in ((x, axes.set_xscale), (y, axes.set_yscale)):
            set_scale("log" if 0 < 10 * values.min() < values.max() else "linear")
        axes.margins(0.16, 0.08)
    label(axes, *labels)
    axes.legend(frameon=False)
    return figure


def draw_models(
    name: str,
    x: np.ndarray,
    is_curve: bool,
    models: Mapping[str, np.ndarray],
    exact: np.ndarray | None,
) -> Figure:
    """Plot Nu_H1 on √A of three models against `x`, whose label is `name`.

    With `exact` values, a second panel shows the models' deviations. `is_curve` says that the rows
    differ only in `x`, so that lines may join them.
    """
    order = x.argsort()
    if exact is None:
        figure = new_figure(7.5, 4.6)
        above = figure.subplots()
    else:
        figure = new_figure(7.5, 6.2)
        above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])

    def draw(axes: Any, values: np.ndarray, style: str, **keywords: Any) -> None:
        many = len(x) > MAX_VECTOR_MARKS
        axes.plot(x[order], values[order], style, markersize=4, rasterized=many, **keywords)

    styles = ("-", "-.", "--") if is_curve else ("^", "s", "v")
    for model, colour, style in zip(models, (BLUE, GREEN, ORANGE), styles, strict=True):
        draw(above, models[model], style, color=colour, label=model)
        if exact is not None:
            draw(below, 100 * (models[model] / exact - 1), style, color=colour)
    nusselt_label = r"Nu$_{H1}$ on $\sqrt{A}$"
    if exact is None:
        label(above, name, nusselt_label, "Compact models")
    else:
        label(above, "", nusselt_label, "Compact models and exact values")
        draw(above, exact, "o", color=INK, label="exact")
        below.axhspan(-10, 10, color=GREY, alpha=0.18, linewidth=0)
        label(below, name, "deviation (%)")
    if x.min() > 0 and x.max() > 50 * x.min():
        above.set_xscale("log")
    above.legend(frameon=False)
    return figure
