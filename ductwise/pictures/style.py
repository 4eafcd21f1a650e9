"""What all pictures share."""

from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito (2008): distinct under every common colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY = "#1d2733", "#9aa4b1"
SCALE_NAMES = {"Dh": "$D_h$", "sqrtA": r"$\sqrt{A}$"}


def new_figure(width: float, height: float) -> Figure:
    """Made without pyplot, so that it needs no display and is freed like any object."""
    return Figure(figsize=(width, height), layout="constrained")


def label(axes: Any, x: str, y: str, title: str = "") -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10.5, loc="left")
    axes.grid(color="#e3e7ec", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def unit_name(unit: str) -> str:
    return "µm" if unit == "um" else unit


def literal(text: object) -> str:
    """A user's text, which must not be read as a formula."""
    return "".join(c for c in str(text)[:40] if c.isprintable()).replace("$", r"\$")
