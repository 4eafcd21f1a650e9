"""Fields as they are sent for drawing: on a mesh of small straight triangles, and rounded."""

from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.geometry.outline import coordinates
from ductwise.geometry.section import Section

if TYPE_CHECKING:
    from ductwise.fem.elements import sampling


class DisplayMesh(Output):
    """Triangles whose outer points lie on the true walls."""

    points: list[list[float]] = Field(description="[x, y] of each point, in the section's unit.")
    triangles: list[list[int]] = Field(description="Three point numbers each, anticlockwise.")


def display_mesh(section: Section, sampled: "sampling.SampledFields") -> dict[str, Any]:
    """Return the members of a `DisplayMesh`, with its points in the user's coordinates."""
    points = coordinates(section.origin + section.size * sampled.points)
    return {"points": points.tolist(), "triangles": sampled.triangles.tolist()}


def rounded(values: np.ndarray) -> Any:
    """Return values of order one as nested lists, to the six decimals that a picture needs."""
    # Adding zero turns −0.0 into 0.0.
    return (np.round(values, 6) + 0.0).tolist()
