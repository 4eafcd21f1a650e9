"""The Graetz eigenmodes of the T condition."""

import math
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.inputs import NotBoolean
from ductwise.base.warnings import Notice, pass_on
from ductwise.pictures.digits import format_to_error
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable
from ductwise.sections.accuracy import Solver, describe_solver, warn_if_not_converged
from ductwise.sections.arguments import (
    FieldValues,
    SectionLike,
    WallNames,
    analysis,
    request_from,
)
from ductwise.sections.display import DisplayMesh, display_mesh, rounded
from ductwise.sections.duct import DuctRequest, prepare
from ductwise.sections.slip import Slip, SlipLengths
from ductwise.sections.summary import Geometry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An answer has converged if it meets all of these: the relative error of the leading eigenvalues,
# that of the later ones, and the error of what the leading coefficients add to the series.
TOLERANCE = 1e-6
LATER_TOLERANCE = 1e-4
COEFFICIENT_TOLERANCE = 1e-7
# The display mesh of the shapes has about this many triangles.
SHAPE_TRIANGLES = 6000
# A short report shows this many modes.
SHORT_TABLE_ROWS = 10


class ModesRequest(DuctRequest):
    """Developed velocity, a uniform wall temperature and no axial conduction."""

    count: Annotated[int, Field(ge=1, le=100), NotBoolean] = Field(
        default=10, description="Number of modes, from the slowest."
    )
    shapes: bool = Field(
        default=False, description="Also return each mode's shape on a display mesh."
    )


class ModeShapes(DisplayMesh):
    """The modes at the points of a display mesh."""

    values: list[list[float]] = Field(
        description="One list for each mode, scaled so that the mean of (u/ū)·φ² is 1."
    )


class ModesResult(Drawable):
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
        description="Converged means 1e-6 in the first 20 eigenvalues, 1e-4 in the later ones, and "
        "1e-7 in what the first 20 coefficients add to the series. Close modes may trade more "
        "than that between them: see `coefficient_errors`."
    )
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

    def _draw(self) -> "Figure":
        if self.shapes is None:
            raise InputError("nothing_to_draw", "This answer has no shapes. Ask with shapes=True.")
        from ductwise.pictures.sections import draw_modes

        return draw_modes(self.shapes, self.shapes.values, self.eigenvalues, self.geometry.unit)

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        count = len(self.eigenvalues)
        rows = []
        for k in range(count if full else min(count, SHORT_TABLE_ROWS)):
            eigenvalue = format_to_error(self.eigenvalues[k], self.errors[k])
            coefficient = _format_coefficient(self.coefficients[k], self.coefficient_errors[k])
            rows.append((k + 1, eigenvalue, coefficient, f"{self.errors[k]:.0e}"))
        title = f"The first {len(rows)} of {count} modes" if len(rows) < count else ""
        yield TextTable(title, ("Mode", "eigenvalue", "coefficient", "error"), rows)
        yield TextTable("Slip, over Dh", (), list(self.slip or ()))


def _format_coefficient(value: float, absolute_error: float) -> str:
    """Write a number with the decimals that its error leaves certain: from one to nine."""
    error_exponent = math.floor(math.log10(min(max(absolute_error, 1e-10), 1e-2)))
    decimals = -error_exponent - 1
    return f"{value:.{decimals}f}"


@analysis
def modes(
    section: SectionLike | ModesRequest,
    *,
    adiabatic: WallNames = (),
    slip: Slip | FieldValues | None = None,
    count: int = 10,
    shapes: bool = False,
) -> ModesResult:
    """The Graetz series of a duct whose heated walls have one temperature.

    Solves −Dh²·∇²φ = Λ·u·φ. The bulk temperature's distance from the wall's then falls as
    Σ coefficient·exp(−Λ·x*), with x* = x/(Dh·Re·Pr).

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `ModesRequest`, whose fields the keywords override.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    slip
        First-order slip: `slip_length` and `jump_length` as fractions of Dh, or `knudsen`.
    count
        Number of modes, from the slowest; up to 100.
    shapes
        Also return each mode's shape on a display mesh.

    Returns
    -------
    ModesResult
        Ascending `eigenvalues` Λ and their `coefficients`, each with its estimated error.

    Notes
    -----
    Developed laminar velocity, constant properties and no axial conduction. The first 20
    eigenvalues are good to 1e-6, and later ones to 1e-4.

    References
    ----------
    Shah and London (1978).

    Examples
    --------
    >>> tube = modes({"type": "circle", "diameter": 1}, count=1)
    >>> round(tube.eigenvalues[0] / 4, 4)
    3.6568
    """
    from ductwise.fem.adaptive.modes import LEADING_MODES, solve_modes
    from ductwise.fem.elements.sampling import sample_fields

    started = time.perf_counter()
    request = request_from(ModesRequest, locals())
    prepared = prepare(request)
    pass_on(prepared.notices)
    solution = solve_modes(prepared.duct, request.count)
    spectrum = solution.spectrum
    mode_shapes = None
    if request.shapes:
        sampled = sample_fields(solution.space, spectrum.shapes, SHAPE_TRIANGLES)
        mode_shapes = ModeShapes(
            **display_mesh(prepared.section, sampled), values=rounded(sampled.values)
        )
    # Each error is scaled from its own tolerance to TOLERANCE, so that the largest one decides.
    error = np.concatenate(
        [
            solution.errors[:LEADING_MODES],
            solution.errors[LEADING_MODES:] * TOLERANCE / LATER_TOLERANCE,
            solution.series_errors[:LEADING_MODES] * TOLERANCE / COEFFICIENT_TOLERANCE,
        ]
    ).max()
    warn_if_not_converged(error, TOLERANCE)
    return ModesResult(
        geometry=prepared.geometry,
        eigenvalues=spectrum.eigenvalues.tolist(),
        coefficients=spectrum.coefficients.tolist(),
        errors=solution.errors.tolist(),
        coefficient_errors=solution.coefficient_errors.tolist(),
        shapes=mode_shapes,
        slip=prepared.slip,
        solver=describe_solver(solution.space, error, TOLERANCE, started),
    )
