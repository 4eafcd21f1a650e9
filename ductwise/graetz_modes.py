"""The Graetz eigenmodes of the T condition."""

import time
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from ductwise.accuracy import Solver, report
from ductwise.display import DisplayMesh, display_mesh, rounded
from ductwise.ducts import DuctRequest, prepare
from ductwise.pictures import Drawable
from ductwise.schema import Output, parse
from ductwise.section_summary import Geometry
from ductwise.slip import SlipLengths
from geometry.errors import InputError, Notice
from geometry.fields import NotBoolean

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TOLERANCE = 1e-6
COEFFICIENT_TOLERANCE = 1e-7
LATER_TOLERANCE = 1e-4
SHAPE_TRIANGLES = 6000


class ModesRequest(DuctRequest):
    """Developed velocity, a uniform wall temperature and no axial conduction."""

    count: Annotated[int, Field(ge=1, le=100), NotBoolean] = Field(
        10, description="Number of modes, from the slowest."
    )
    shapes: bool = Field(False, description="Also return each mode's shape on a display mesh.")


class ModeShapes(DisplayMesh):
    """The modes at the points of a display mesh."""

    values: list[list[float]] = Field(
        description="One list for each mode, scaled so that the mean of (u/ū)·φ² is 1."
    )


class ModesResult(Output, Drawable):
    """The bulk temperature over its inlet value is Σ coefficient·exp(−eigenvalue·x*)."""

    geometry: Geometry = Field(description="The section's properties.")
    eigenvalues: list[float] = Field(
        description="Decay rates in x* = x/(Dh·Re·Pr), ascending; a double one is listed twice."
    )
    coefficients: list[float] = Field(
        description="Each mode's share of the inlet temperature, zeros included. Of equal "
        "eigenvalues the first takes their whole share."
    )
    errors: list[float] = Field(description="Estimated relative error of each eigenvalue.")
    coefficient_errors: list[float] = Field(description="Estimated absolute error of each share.")
    shapes: ModeShapes | None = Field(description="The modes' shapes, if asked for.")
    slip: SlipLengths | None = Field(description="The slip that was applied, if any.")
    solver: Solver = Field(
        description="Converged means 1e-6 in the first 20 eigenvalues, 1e-7 in their "
        "coefficients, and 1e-4 in the later eigenvalues."
    )
    warnings: list[Notice] = Field(description="What to know about this answer.")

    def _draw(self) -> "Figure":
        if self.shapes is None:
            raise InputError("nothing_to_draw", "This answer has no shapes. Ask with shapes=True.")
        from ductwise.pictures.sections import draw_modes

        return draw_modes(self.shapes, self.eigenvalues, self.geometry.unit)


def modes(section: Any = None, **options: Any) -> ModesResult:
    """Graetz eigenvalues and coefficients; the keywords are those of `ModesRequest`."""
    from fem.modes import LEADING, solve_modes
    from fem.sampling import sample_fields

    started = time.perf_counter()
    request = parse(ModesRequest, {"section": section, **options})
    problem = prepare(request)
    solution = solve_modes(problem.duct, request.count)
    spectrum, shapes = solution.spectrum, None
    if request.shapes:
        sampled = sample_fields(solution.space, spectrum.shapes, SHAPE_TRIANGLES)
        shapes = ModeShapes(
            **display_mesh(problem.section, sampled), values=rounded(sampled.values)
        )
    worst = np.concatenate(
        [
            solution.errors[:LEADING],
            solution.errors[LEADING:] * TOLERANCE / LATER_TOLERANCE,
            solution.coefficient_errors[:LEADING] * TOLERANCE / COEFFICIENT_TOLERANCE,
        ]
    ).max()
    return ModesResult(
        geometry=problem.geometry,
        eigenvalues=spectrum.eigenvalues.tolist(),
        coefficients=spectrum.coefficients.tolist(),
        errors=solution.errors.tolist(),
        coefficient_errors=solution.coefficient_errors.tolist(),
        shapes=shapes,
        slip=problem.slip,
        solver=report(solution.space, worst, TOLERANCE, started, problem.notices),
        warnings=problem.notices,
    )
