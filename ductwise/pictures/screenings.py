"""Many sections in one picture."""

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
    SCALE_NAMES,
    label,
    literal,
    new_figure,
    unit_name,
)
from ductwise.screening.flat import INPUTS, SUBMODELS, FlatRow, heat_and_friction
from ductwise.screening.ranking import Ranking
from geometry.errors import InputError
from geometry.shapes import SHAPES

# More marks than this are stored as pixels, also in an SVG.
MANY = 2000
_LENGTHS = {
    name
    for shape in SHAPES.values()
    for name, field in shape.model_fields.items()
    if "section's unit" in (field.description or "")
}


def draw_screening(rows: list[FlatRow], ranking: Ranking) -> Figure:
    """The Pareto front if the ranking has one; otherwise the models against the exact values."""
    if not rows:
        raise InputError("nothing_to_draw", "No row was solved, so there is nothing to draw.")
    return _draw_front(rows, ranking) if ranking.pareto else _draw_sweep(rows)


def _draw_front(rows: list[FlatRow], ranking: Ranking) -> Figure:
    scale, figure = ranking.pareto or "Dh", new_figure(7.5, 5)
    axes = figure.subplots()
    nusselt, friction = np.transpose(
        [heat_and_friction(row, ranking.condition, scale) for row in rows]
    )
    front = np.flatnonzero([row["pareto"] for row in rows])
    front = front[friction[front].argsort()]
    many = len(rows) > MANY
    axes.plot(friction, nusselt, ".", color=GREY, markersize=5, label="sections", rasterized=many)
    axes.plot(
        friction[front],
        nusselt[front],
        "o-",
        color=RED,
        markersize=4,
        label="Pareto front",
        rasterized=many,
    )
    for k in front[:: 1 + len(front) // 7]:
        place = friction[k], nusselt[k]
        axes.annotate(
            literal(rows[k]["id"]),
            place,
            (-5, 5),
            textcoords="offset points",
            ha="right",
            fontsize=8,
        )
    on, source = SCALE_NAMES[scale], "" if "converged" in rows[0] else " (compact models)"
    label(
        axes,
        f"fRe on {on}",
        f"Nu$_{{{ranking.condition}}}$ on {on}",
        f"Most heat for the least friction{source}",
    )
    axes.legend(frameon=False)
    return figure


def _draw_sweep(rows: list[FlatRow]) -> Figure:
    name, x, alone = _abscissa(rows)
    order, is_exact = x.argsort(), "converged" in rows[0]
    figure = new_figure(7.5, 6.2 if is_exact else 4.6)
    panels = np.atleast_1d(
        figure.subplots(1 + is_exact, sharex=True, height_ratios=[2, 1][: 1 + is_exact])
    )

    def draw(axes: Any, column: str, style: str, factor: float = 1, **keywords: Any) -> None:
        values = factor * np.array([row[column] for row in rows])[order]
        axes.plot(x[order], values, style, markersize=4, rasterized=len(rows) > MANY, **keywords)

    styles = ("-", "-.", "--") if alone else ("^", "s", "v")
    for submodel, colour, style in zip(SUBMODELS, (BLUE, GREEN, ORANGE), styles, strict=True):
        draw(
            panels[0], f"sadeghi_{submodel}_sqrtA", style, color=colour, label=f"Sadeghi {submodel}"
        )
        if is_exact:
            draw(panels[1], f"sadeghi_{submodel}_deviation", style, 100, color=colour)
    label(
        panels[0],
        "" if is_exact else name,
        r"Nu$_{H1}$ on $\sqrt{A}$",
        "Compact models" + " and exact values" * is_exact,
    )
    if is_exact:
        draw(panels[0], "Nu_H1_sqrtA", "o", color=INK, label="exact")
        panels[1].axhspan(-10, 10, color=GREY, alpha=0.18, linewidth=0)
        label(panels[1], name, "deviation (%)")
    if x.min() > 0 and x.max() > 50 * x.min():
        panels[0].set_xscale("log")
    panels[0].legend(frameon=False)
    return figure


def _abscissa(rows: list[FlatRow]) -> tuple[str, np.ndarray, bool]:
    """The one input that varies, or else the slenderness; and whether the points form a curve."""
    inputs = [name for name in rows[0] if name in INPUTS or "[" in name]
    varying = [name for name in inputs if len({row.get(name) for row in rows}) > 1]
    if len(varying) == 1 and all(isinstance(row.get(varying[0]), int | float) for row in rows):
        (name,) = varying
        is_length = name in _LENGTHS or "[" in name
        unit = f" ({unit_name(rows[0]['unit'])})" if is_length else " (°)" * (name == "angle")
        return literal(name) + unit, np.array([row[name] for row in rows], float), True
    slenderness = [row["area"] ** 0.5 / row["perimeter"] for row in rows]
    return r"$\sqrt{A}\,/\,P$", np.array(slenderness), False
