"""The history of an optimisation."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ductwise.pictures.style import BLUE, GREY, INK, RED, label, literal, new_figure

# At most this many variables get a panel, in rows of this many.
MAX_PANELS = 6
COLUMNS = 3

TrialHistory = Sequence[Mapping[str, Any]]
"""The trials in order, each with its `values`, its `objective`, `feasible` and `relaxed`."""


def draw_search(
    aim: str, trials: TrialHistory, variables: Mapping[str, tuple[float, float, float]], best: float
) -> Figure:
    """Plot the objective of every trial: in their order, and against each variable.

    `aim` is a verb and the objective's path. `variables` holds each variable's lower bound, best
    value and upper bound, and `best` is the objective that was reached.
    """
    shown = list(variables.items())[:MAX_PANELS]
    columns = min(len(shown), COLUMNS)
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(9.5, 3.6 + 2.8 * rows)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[1.2] + [1] * rows)
    history = figure.add_subplot(grid[0, :])
    _mark_trials(history, range(1, len(trials) + 1), trials)
    history.axhline(best, color=INK, linewidth=1, linestyle="--", label=f"result: {best:.6g}")
    history.xaxis.set_major_locator(MaxNLocator(integer=True))
    verb, _, path = aim.partition(" ")
    label(history, "evaluation", "objective", f"Search to {verb} {literal(path)}")
    history.legend(frameon=False)
    for index, (path, (low, value, high)) in enumerate(shown):
        axes = figure.add_subplot(grid[1 + index // columns, index % columns], sharey=history)
        _mark_trials(axes, [trial["values"][path] for trial in trials], trials)
        axes.plot(value, best, "*", color=INK, markersize=13)
        for bound in (low, high):
            axes.axvline(bound, color=INK, linewidth=1, linestyle=":")
        _scale_axis(axes, low, high)
        title = f"{literal(path)} = {value:.4g}"
        label(axes, "between its bounds", "" if index % columns else "objective", title)
    return figure


def _scale_axis(axes: Any, low: float, high: float) -> None:
    """Set the ticks of a variable's axis, which is logarithmic if its bounds are far apart."""
    if low > 0 and high > 8 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))


def _mark_trials(axes: Any, places: Sequence[float], trials: TrialHistory) -> None:
    """Mark each trial's objective above its place. Refused trials go along the top edge."""
    x = np.array(places)
    y = np.array([trial["objective"] for trial in trials], float)
    feasible = np.array([trial["feasible"] for trial in trials])
    refused = np.isnan(y)
    relaxed = np.array([trial["relaxed"] for trial in trials])
    kinds = (
        (feasible & ~relaxed, BLUE, "full", "feasible"),
        (feasible & relaxed, BLUE, "none", "fractional channels"),
        (~feasible & ~refused, GREY, "full", "past a constraint"),
    )
    for chosen, colour, fill, text in kinds:
        if chosen.any():
            style = {"color": colour, "fillstyle": fill, "markersize": 4}
            axes.plot(x[chosen], y[chosen], "o", label=text, **style)
    if refused.any():
        edge = axes.get_xaxis_transform()
        axes.plot(
            x[refused], [0.98] * refused.sum(), "x", color=RED, transform=edge, label="refused"
        )
