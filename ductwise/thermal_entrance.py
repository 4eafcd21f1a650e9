"""The thermal entrance: Nu along the channel, from a uniform inlet temperature."""

import time
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from ductwise.accuracy import Solver, report
from ductwise.ducts import DuctRequest, prepare
from ductwise.pictures import Drawable
from ductwise.schema import Output, listed, parse
from ductwise.section_summary import Geometry
from ductwise.slip import SlipLengths
from geometry.errors import Notice
from geometry.fields import NotBoolean

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fem.entrance import Curves

TOLERANCE = 1e-3
MAX_POINTS = 10_000

Position = Annotated[float, Field(ge=1e-8, le=1e9), NotBoolean]


class EntranceRequest(DuctRequest):
    """Developed velocity, a uniform inlet temperature and no axial conduction."""

    x_star: Annotated[list[Position], BeforeValidator(listed)] | None = Field(
        None,
        min_length=1,
        max_length=MAX_POINTS,
        description="Positions x/(Dh·Re·Pr), in any order. By default 61 from 1e-6 to 1.",
    )


class EntranceCurve(Output):
    """Nu on Dh, one value for each `x_star`."""

    local: list[float] = Field(description="Nu at that position.")
    mean: list[float] = Field(description="Length average of the local Nu from the inlet.")
    fully_developed: float = Field(description="Nu far downstream.")
    entrance_length: float = Field(
        description="The x* at which the local Nu has fallen to 1.05 times `fully_developed`."
    )
    error: float = Field(description="Estimated relative error of the least accurate value.")


class HeatInputCurve(EntranceCurve):
    """Nu on Dh under a given heat input, one value for each `x_star`."""

    mean_by_temperature: list[float] = Field(
        description="Nu of the length-averaged wall-to-bulk difference, as experiments report it."
    )


class EntranceResult(Output, Drawable):
    """Local and mean Nu for the three wall conditions."""

    geometry: Geometry = Field(description="The section's properties.")
    x_star: list[float] = Field(description="The positions x/(Dh·Re·Pr).")
    T: EntranceCurve = Field(description="Uniform temperature of the heated walls.")
    H1: HeatInputCurve = Field(
        description="Uniform heat per length, wall temperature uniform round the section: "
        'the "thin wall" of Lee, Garimella and Liu (2005).'
    )
    H2: HeatInputCurve = Field(description="Uniform heat flux on the heated walls.")
    slip: SlipLengths | None = Field(description="The slip that was applied, if any.")
    solver: Solver = Field(description="Convergence to 1e-3, and cost.")
    warnings: list[Notice] = Field(description="What to know about this answer.")

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_entrance

        return draw_entrance(self)


def entrance(section: Any = None, **options: Any) -> EntranceResult:
    """Local and mean Nu for T, H1 and H2; the keywords are those of `EntranceRequest`."""
    from fem.entrance import solve_entrance

    started = time.perf_counter()
    request = parse(EntranceRequest, {"section": section, **options})
    problem = prepare(request)
    x_star = request.x_star or np.logspace(-6, 0, 61).tolist()
    solution = solve_entrance(problem.duct, np.array(x_star), TOLERANCE)
    curves, errors = solution.curves, solution.errors

    def heat_input(name: str) -> HeatInputCurve:
        by_temperature = curves[name].mean_by_temperature.tolist()
        return HeatInputCurve(
            **_fields(curves[name], errors[name]), mean_by_temperature=by_temperature
        )

    return EntranceResult(
        geometry=problem.geometry,
        x_star=x_star,
        T=EntranceCurve(**_fields(curves["T"], errors["T"])),
        H1=heat_input("H1"),
        H2=heat_input("H2"),
        slip=problem.slip,
        solver=report(solution.space, max(errors.values()), TOLERANCE, started, problem.notices),
        warnings=problem.notices,
    )


def _fields(curves: "Curves", error: float) -> dict[str, Any]:
    return {
        "local": curves.local.tolist(),
        "mean": curves.mean.tolist(),
        "fully_developed": curves.developed,
        "entrance_length": curves.entrance_length,
        "error": error,
    }
