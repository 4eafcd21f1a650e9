"""The table and the picture of docs/sadeghi.md: `python docs/scripts/sadeghi.py`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import FormatStrFormatter, NullFormatter

import ductwise
from ductwise.pictures.style import BLUE, GREEN, GREY, INK, ORANGE, label, new_figure

POINTS = 19
SUBMODELS = {"upper": (BLUE, "-"), "middle": (GREEN, "-."), "lower": (ORANGE, "--")}


class Family(NamedTuple):
    """Sections that differ in one parameter. `request` makes a solve's keywords from a value."""

    name: str
    parameter: str
    values: Sequence[float]
    request: Callable[[float], dict[str, Any]]
    scale: str = "linear"
    """The scale of the parameter's axis."""


def shape(kind: str, **sizes: Any) -> dict[str, Any]:
    return {"section": {"type": kind, **sizes}}


def ell(arm: float) -> dict[str, Any]:
    """Return the request for an L of unit length, whose arms have this width."""
    return shape("polygon", points=[[0, 0], [1, 0], [1, arm], [arm, arm], [arm, 1], [0, 1]])


def ratios(low: float, high: float) -> list[float]:
    return np.geomspace(low, high, POINTS).tolist()


def steps(low: float, high: float) -> list[float]:
    return np.linspace(low, high, POINTS).tolist()


def by_aspect(name: str, kind: str, low: float = 0.05, high: float = 1, **others: Any) -> Family:
    """Return the family of a shape whose height over width runs from `low` to `high`."""
    return Family(
        name,
        "height/width",
        ratios(low, high),
        lambda x: shape(kind, width=1, height=x, **others),
        scale="log",
    )


FAMILIES = [
    by_aspect("Rectangle", "rectangle"),
    by_aspect("Ellipse", "ellipse"),
    by_aspect("Stadium", "stadium"),
    by_aspect("Hyperellipse, exponent 4", "hyperellipse", exponent=4),
    Family(
        "Regular polygon",
        "sides",
        range(3, 13),
        lambda n: shape("regular_polygon", sides=n, side=1),
    ),
    Family(
        "Isosceles triangle",
        "height/base",
        ratios(0.1, 10),
        lambda x: shape("isosceles_triangle", base=1, height=x),
        scale="log",
    ),
    Family(
        "Right triangle",
        "height/base",
        ratios(0.1, 1),
        lambda x: shape("right_triangle", base=1, height=x),
        scale="log",
    ),
    Family("Rhombus", "angle (°)", steps(10, 90), lambda x: shape("rhombus", side=1, angle=x)),
    Family(
        "Circular sector",
        "angle (°)",
        steps(10, 180),
        lambda x: shape("circular_sector", radius=1, angle=x),
    ),
    Family(
        "Circular segment",
        "angle (°)",
        steps(40, 340),
        lambda x: shape("circular_segment", radius=1, angle=x),
    ),
    by_aspect("Sine", "sine", 0.2, 2),
    Family(
        "Trapezoid, etched at 54.7°",
        "height/bottom",
        ratios(0.05, 10),
        lambda x: shape("trapezoid", bottom=1, top=1 + 2**0.5 * x, height=x),
        scale="log",
    ),
    Family(
        "Isotropic etch",
        "depth/mask_width",
        ratios(0.05, 10),
        lambda x: shape("isotropic_etch", mask_width=1, depth=x),
        scale="log",
    ),
    Family(
        "Annulus",
        "inner/outer diameter",
        steps(0.05, 0.9),
        lambda x: shape("annulus", outer_diameter=1, inner_diameter=x),
    ),
    Family("L", "arm's width/length", steps(0.1, 0.6), ell),
    Family(
        "Rectangle, unheated lid",
        "height/width",
        ratios(0.1, 10),
        lambda x: shape("rectangle", width=1, height=x) | {"adiabatic": ["top"]},
        scale="log",
    ),
]


def models_of(family: Family) -> list[Any]:
    """Solve each member of a family, and return the `models` block of each answer."""
    return [ductwise.solve(**family.request(x), tolerance=1e-4).models for x in family.values]


def selected_deviations(models: list[Any]) -> np.ndarray:
    """Return the deviation of each member's selected submodel, in percent."""
    return np.array([100 * getattr(m.sadeghi, m.sadeghi.selected).deviation for m in models])


def table_row(family: Family, models: list[Any]) -> str:
    """Return a family's row of the page's table, in Markdown."""

    def span(percents: Any) -> str:
        low, high = (
            f"{round(value):+d}".replace("+0", "0") for value in (min(percents), max(percents))
        )
        return f"{low} to {high}".replace("-", "−")

    applicable = [model.sadeghi.applicable for model in models]
    if all(applicable):
        applies = "yes"
    elif any(applicable):
        applies = "in part"
    else:
        applies = "no"
    cells = [
        family.name,
        f"{family.parameter} {family.values[0]:g} to {family.values[-1]:g}",
        ", ".join(name for name in SUBMODELS if any(m.sadeghi.selected == name for m in models)),
        span(selected_deviations(models)),
        span([100 * model.bahrami.deviation for model in models]),
        applies,
    ]
    return f"| {' | '.join(cells)} |"


def draw(axes: Any, family: Family, models: list[Any]) -> None:
    axes.axhspan(-10, 10, color=GREY, alpha=0.2, linewidth=0, label="±10%")
    for name, (colour, style) in SUBMODELS.items():
        percents = [100 * getattr(model.sadeghi, name).deviation for model in models]
        axes.plot(family.values, percents, style, color=colour, label=name)
    axes.plot(
        family.values, selected_deviations(models), "o", color=INK, markersize=3, label="selected"
    )
    label(axes, family.parameter, "", family.name)
    limit = max(50, 1.15 * abs(selected_deviations(models)).max())
    axes.set_ylim(-limit, limit)
    if family.scale == "log":
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())


if __name__ == "__main__":
    figure = new_figure(11.5, 10)
    for axes, family in zip(figure.subplots(4, 4).flat, FAMILIES, strict=True):
        models = models_of(family)
        draw(axes, family, models)
        print(table_row(family, models))
    figure.supylabel("Sadeghi's Nu_H1 less the exact value, in % of the exact value", fontsize=11)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False
    )
    figure.savefig(Path(__file__).parent.parent / "images/sadeghi.png", dpi=100)
