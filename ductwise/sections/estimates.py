"""The compact models' estimates, which need no mesh."""

import math
from collections.abc import Sequence

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.geometry.properties import Properties, measure
from ductwise.models import compact
from ductwise.models.compact import Submodel
from ductwise.pictures.report import Report
from ductwise.pictures.text import TextTable, percent
from ductwise.sections.arguments import (
    SectionLike,
    WallNames,
    analysis,
    request_from,
)
from ductwise.sections.request import HeatedSectionRequest, heated_walls
from ductwise.sections.summary import Geometry, summarise

# The paper's most concave shape, the sine duct, stays above both; an L or a star does not.
MIN_SOLIDITY = 0.8
MIN_CONVEXITY = 0.95


class EstimateRequest(HeatedSectionRequest):
    """A cross-section, for the compact models alone."""

    submodel: Submodel | None = Field(
        default=None,
        description="Sadeghi submodel to select, in place of the choice from geometry.",
    )


class Estimate(Output):
    """A model's dimensionless number on both length scales."""

    Dh: float = Field(description="On the hydraulic diameter.")
    sqrtA: float = Field(description="On the square root of the area.")
    deviation: float | None = Field(
        description="(model − exact)/exact, as a fraction; null where nothing was solved."
    )


class Sadeghi(Output):
    """Nu_H1 after Sadeghi, Bahrami and Djilali (2008)."""

    upper: Estimate = Field(description="Fitted to rectangles and ellipses.")
    middle: Estimate = Field(description="The mean of upper and lower.")
    lower: Estimate = Field(description="Fitted to triangles.")
    ellipse: Estimate = Field(description="The paper's Eq. 9, taken from the ellipse's solution.")
    selected: Submodel = Field(
        description="Chosen from geometry by our own rule: lower for `fill` below 0.60, "
        "upper from 0.74, else middle."
    )
    closest: Submodel | None = Field(
        description="Nearest to the exact value in hindsight; null where nothing was solved."
    )
    applicable: bool = Field(description="False outside what the model was fitted to.")


class Models(Output):
    """Published compact models."""

    sadeghi: Sadeghi = Field(description="Estimates of Nu_H1.")
    bahrami: Estimate = Field(description="Estimate of fRe (Bahrami, Yovanovich and Culham, 2007).")

    def table(self, full: bool) -> TextTable:
        sadeghi, solved = self.sadeghi, self.bahrami.deviation is not None
        submodels = ("upper", "middle", "lower", *["ellipse"] * full)
        models = [(f"Nu_H1 Sadeghi {name}", getattr(sadeghi, name), name) for name in submodels]
        picks = {"selected": sadeghi.applicable and sadeghi.selected, "closest": sadeghi.closest}
        rows = [
            (
                label,
                f"{model.Dh:#.4g}",
                f"{model.sqrtA:#.4g}",
                *[percent(model.deviation)] * solved,
                ", ".join(mark for mark, picked in picks.items() if picked == name),
            )
            for label, model, name in (*models, ("fRe Bahrami", self.bahrami, ""))
        ]
        return TextTable("", ("Model", "on Dh", "on √A", *["deviation"] * solved, ""), rows)


class EstimateResult(Report):
    """Geometry and compact models, without a solve."""

    geometry: Geometry = Field(description="The section's properties.")
    models: Models = Field(description="The estimates.")
    warnings: list[Notice] = Field(description="What to know about this answer.")

    def _tables(self, full: bool) -> list[TextTable]:
        return [self.geometry.table(full), self.models.table(full)]


@analysis
def estimate(
    section: SectionLike | EstimateRequest,
    *,
    adiabatic: WallNames = (),
    submodel: Submodel | None = None,
) -> EstimateResult:
    """Nu_H1 and fRe from the area A, perimeter P and polar moment I_p alone, without a mesh.

    With I* = I_p/A², and on √A::

        upper    Nu = 108.84·I*^1.04·(√A/P)^1.09
        lower    Nu = 7.91·I*^0.38·(√A/P)^0.15
        middle   the mean of those two
        Bahrami  fRe = 32π²·I*·√A/P

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `EstimateRequest`, whose fields the keywords override.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    submodel
        Sadeghi submodel to select, in place of the choice from geometry.

    Returns
    -------
    EstimateResult
        The section's properties, and each model on Dh and on √A.

    Notes
    -----
    Good to about 10% for convex sections that are heated all round. For others
    `models.sadeghi.applicable` is false; `solve` gives the exact values.

    References
    ----------
    Sadeghi, Bahrami and Djilali (2008); Bahrami, Yovanovich and Culham (2007).

    Examples
    --------
    >>> round(estimate({"type": "circle", "diameter": 1}).models.bahrami.Dh, 6)
    16.0
    """
    request = request_from(EstimateRequest, locals())
    built = request.section.build()
    notices = list(built.notices)
    heated = heated_walls(built, request.adiabatic)
    properties = measure(built)
    geometry = summarise(built, properties, heated)
    models = apply_models(geometry, properties, request.submodel, notices)
    return EstimateResult(geometry=geometry, models=models, warnings=notices)


def apply_models(
    geometry: Geometry,
    properties: Properties,
    submodel: Submodel | None,
    notices: list[Notice],
    physics: Sequence[str] = (),
    exact_friction: float | None = None,
    exact_nusselt: float | None = None,
) -> Models:
    """The models, against exact values on √A if given; `physics` names what they leave out."""
    ratio = math.sqrt(properties.area) / properties.perimeter
    shape = geometry.polar_moment_star, ratio

    def compared(value: float, exact: float | None) -> Estimate:
        deviation = None if exact is None else value / exact - 1
        return Estimate(Dh=value * 4 * ratio, sqrtA=value, deviation=deviation)

    concave = properties.solidity < MIN_SOLIDITY or properties.convexity < MIN_CONVEXITY
    unfitted = [
        *(["holes"] if geometry.holes else ["a deeply concave outline"] if concave else []),
        *(["adiabatic walls"] if geometry.heated_perimeter != geometry.perimeter else []),
        *physics,
    ]
    if unfitted:
        message = (
            f"The Sadeghi model was not fitted to {' or '.join(unfitted)}: use the exact value."
        )
        notices.append(Notice(code="model_not_applicable", message=message))
    values = compact.sadeghi(*shape)
    closest = None
    if exact_nusselt is not None:
        closest = min(values, key=lambda name: abs(values[name] - exact_nusselt))
    sadeghi = Sadeghi(
        upper=compared(values["upper"], exact_nusselt),
        middle=compared(values["middle"], exact_nusselt),
        lower=compared(values["lower"], exact_nusselt),
        ellipse=compared(compact.sadeghi_ellipse(*shape), exact_nusselt),
        selected=submodel or compact.select_submodel(properties.fill),
        closest=closest,
        applicable=not unfitted,
    )
    return Models(sadeghi=sadeghi, bahrami=compared(compact.bahrami(*shape), exact_friction))
