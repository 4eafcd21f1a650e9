"""Results as they are shown: a mesh of small straight triangles, and digits that mean something."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from ductwise.schema import Output
from geometry.outline import coordinates
from geometry.section import Section

if TYPE_CHECKING:
    from fem import sampling


class DisplayMesh(Output):
    """Triangles whose outer points lie on the true walls."""

    points: list[list[float]] = Field(description="[x, y] of each point, in the section's unit.")
    triangles: list[list[int]] = Field(description="Three point numbers each, anticlockwise.")


def display_mesh(section: Section, sampled: "sampling.DisplayMesh") -> dict[str, Any]:
    """The fields of a `DisplayMesh`."""
    points = coordinates(section.origin + section.size * sampled.points)
    return {"points": points.tolist(), "triangles": sampled.triangles.tolist()}


def supported(value: float, error: float) -> str:
    """The value to the decimal place that its relative error reaches, ten digits at most."""
    if not value:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    place = math.floor(math.log10(abs(value) * max(error, 1e-16))) + 1
    digits = min(max(magnitude - place + 1, 1), 10)
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".")


def rounded(values: np.ndarray) -> Any:
    """Values of order one as lists, without the digits that no picture shows."""
    return (np.round(values, 6) + 0.0).tolist()
