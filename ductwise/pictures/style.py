"""What all pictures share."""

from typing import Any

from matplotlib.figure import Figure

# These colours of Okabe and Ito (2008) stay distinct under every common colour blindness.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
INK = "#1d2733"
GREY = "#9aa4b1"
# How the two length scales of fRe and Nu are written in a label.
SCALE_NAMES = {"Dh": "$D_h$", "sqrtA": r"$\sqrt{A}$"}


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches.

    It is made without pyplot, so that it needs no display and is freed like any object.
    """
    return Figure(figsize=(width, height), layout="constrained")


def label(axes: Any, x: str, y: str, title: str = "") -> None:
    """Give axes their two labels and a title, and the grid and frame that all plots share."""
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10.5, loc="left")
    axes.grid(color="#e3e7ec", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def unit_name(unit: str) -> str:
    """Return a section's unit as a picture writes it."""
    return "µm" if unit == "um" else unit


def literal(text: object) -> str:
    """Cut a user's text to fit a label, and keep Matplotlib from reading it as a formula."""
    return "".join(c for c in str(text)[:40] if c.isprintable()).replace("$", r"\$")
