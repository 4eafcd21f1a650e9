"""A mesh of small straight triangles on which other programs can draw a field."""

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


def rounded(values: np.ndarray) -> Any:
    """Values of order one as lists, without the digits that no picture shows."""
    return (np.round(values, 6) + 0.0).tolist()
