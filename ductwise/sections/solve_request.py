"""The request of `solve`, and how it is to be solved."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.inputs import NonNegative, NotBoolean
from ductwise.sections.duct import DuctRequest
from ductwise.sections.estimates import EstimateRequest

if TYPE_CHECKING:
    from ductwise.fem.adaptive.developed import DevelopedSolution
    from ductwise.fem.duct import Duct

Engine = Literal["fast", "scikit-fem"]


class SolveRequest(DuctRequest, EstimateRequest):
    """A cross-section and its wall conditions."""

    tolerance: Annotated[float, Field(ge=1e-9, le=1e-2), NotBoolean] = Field(
        default=1e-6, description="Relative error wanted in fRe and every Nu."
    )
    brinkman: Annotated[float, Field(ge=-1e6, le=1e6), NotBoolean] | None = Field(
        default=None,
        description="Brinkman number μ·ū²/(q″·Dh), q″ being the mean flux into the fluid on the "
        "heated walls; changes Nu_H1 and Nu_H2.",
    )
    peclet: Annotated[float, Field(ge=1e-6, le=1e12), NotBoolean] | None = Field(
        default=None, description="Péclet number Re·Pr on Dh; Nu_T then includes axial conduction."
    )
    fields: bool = Field(
        default=False,
        description="Also return the fields on a display mesh, and profiles along the walls.",
    )
    sensitivities: bool = Field(
        default=False,
        description="Also return the derivative of each number with every size, point and wall.",
    )
    size_tolerances: dict[str, NonNegative] | None = Field(
        default=None,
        min_length=1,
        description="The ± tolerance of some sizes or walls by name, in the section's unit (an "
        "angle in degrees); `all_walls` is an even over-etch. Adds `spread` to the answer.",
    )
    engine: Engine = Field(
        default="fast",
        description="`scikit-fem` solves by that library's stock `asm`, `condense` and `solve`, "
        "on the same elements. It is far slower, and takes neither `brinkman` nor `peclet`.",
    )

    @property
    def differentiates(self) -> bool:
        """Whether derivatives are needed, for their own sake or for the spread."""
        return self.sensitivities or bool(self.size_tolerances)


def part_to_solve(request: SolveRequest, duct: "Duct") -> "Duct":
    """Return one sector of a symmetric duct where that suffices, and otherwise the whole duct."""
    if request.fields or request.engine != "fast":
        return duct
    sector = duct.smallest_sector(request.tolerance)
    if not request.differentiates:
        return sector
    # Derivatives are mirrored from the sector on to the whole, which its copies must tile.
    copies = 1 / sector.share
    return sector if abs(copies - round(copies)) < 1e-9 else duct


def engine_for(
    request: SolveRequest, plain_mesh: bool = False
) -> Callable[["Duct"], "DevelopedSolution"]:
    """Return the function that solves a duct with the request's engine and options.

    With `plain_mesh`, no element at a corner is mapped to crowd its polynomials there. That is
    slower, but the export to scikit-fem and the picture of the sensitivities need it.
    """
    from ductwise.fem.adaptive.developed import solve_developed, solve_developed_by_skfem

    if request.engine == "scikit-fem":
        unsupported = " or ".join(name for name in ("brinkman", "peclet") if getattr(request, name))
        if unsupported:
            detail = f"The scikit-fem engine does not take {unsupported}. Leave out `engine`."
            raise InputError("unsupported_option", detail)
        return lambda duct: solve_developed_by_skfem(duct, request.tolerance)
    needs_plain_mesh = plain_mesh or (request.fields and request.sensitivities)
    needs_fields = needs_plain_mesh or request.fields or request.differentiates
    return lambda duct: solve_developed(
        duct,
        request.tolerance,
        request.brinkman or 0,
        request.peclet,
        for_derivatives=request.differentiates,
        map_corners=not needs_plain_mesh,
        numbers_only=not needs_fields,
    )
