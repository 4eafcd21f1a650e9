"""The compact models' estimates, which need no mesh."""

import math
from collections.abc import Sequence

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice, pass_on, warn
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

# Our own bounds for the Sadeghi model, on the area over that of the convex hull, and on the hull's
# perimeter over the perimeter. The paper's most concave shape, the sine duct, stays above both; an
# L or a star does not.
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
        """Return one row for each model; `full` adds the paper's formula for the ellipse."""
        header = ["Model", "on Dh", "on √A"]
        if self.bahrami.deviation is not None:
            header.append("deviation")
        submodels = ["upper", "middle", "lower"]
        if full:
            submodels.append("ellipse")
        rows = [
            _model_row(f"Nu_H1 Sadeghi {name}", getattr(self.sadeghi, name), self._remark_on(name))
            for name in submodels
        ]
        rows.append(_model_row("fRe Bahrami", self.bahrami, remark=""))
        return TextTable("", (*header, ""), rows)

    def _remark_on(self, submodel: str) -> str:
        """Say whether a Sadeghi submodel is the selected one, the closest one, or both."""
        remarks = []
        if self.sadeghi.applicable and submodel == self.sadeghi.selected:
            remarks.append("selected")
        if submodel == self.sadeghi.closest:
            remarks.append("closest")
        return ", ".join(remarks)


def _model_row(label: str, model: Estimate, remark: str) -> tuple[str, ...]:
    cells = [label, f"{model.Dh:#.4g}", f"{model.sqrtA:#.4g}"]
    if model.deviation is not None:
        cells.append(percent(model.deviation))
    return (*cells, remark)


class EstimateResult(Report):
    """Geometry and compact models, without a solve."""

    geometry: Geometry = Field(description="The section's properties.")
    models: Models = Field(description="The estimates.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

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
    pass_on(built.notices)
    heated = heated_walls(built, request.adiabatic)
    properties = measure(built)
    geometry = summarise(built, properties, heated)
    models = evaluate_compact_models(geometry, properties, request.submodel)
    return EstimateResult(geometry=geometry, models=models)


def evaluate_compact_models(
    geometry: Geometry,
    properties: Properties,
    submodel: Submodel | None,
    extra_physics: Sequence[str] = (),
    exact_friction: float | None = None,
    exact_nusselt: float | None = None,
) -> Models:
    """Evaluate the compact models, and warn if the Sadeghi model was not fitted to such a duct.

    `extra_physics` names effects in the request that the models leave out, such as "slip". The
    deviations are taken from `exact_friction` and `exact_nusselt`, which are fRe and Nu_H1 on √A.
    """
    root_area_ratio = math.sqrt(properties.area) / properties.perimeter
    model_inputs = geometry.polar_moment_star, root_area_ratio

    def compared(on_root_area: float, exact: float | None) -> Estimate:
        deviation = None if exact is None else on_root_area / exact - 1
        # Dh/√A = 4·√A/P.
        on_diameter = on_root_area * 4 * root_area_ratio
        return Estimate(Dh=on_diameter, sqrtA=on_root_area, deviation=deviation)

    unfitted = unfitted_shape_features(geometry, properties)
    if geometry.heated_perimeter != geometry.perimeter:
        unfitted.append("adiabatic walls")
    unfitted.extend(extra_physics)
    if unfitted:
        warn(
            "model_not_applicable",
            f"The Sadeghi model was not fitted to {' or '.join(unfitted)}: use the exact value.",
        )
    nusselt = compact.sadeghi_nusselt(*model_inputs)
    closest = None
    if exact_nusselt is not None:
        closest = min(nusselt, key=lambda name: abs(nusselt[name] - exact_nusselt))
    sadeghi = Sadeghi(
        upper=compared(nusselt["upper"], exact_nusselt),
        middle=compared(nusselt["middle"], exact_nusselt),
        lower=compared(nusselt["lower"], exact_nusselt),
        ellipse=compared(compact.sadeghi_ellipse_nusselt(*model_inputs), exact_nusselt),
        selected=submodel or compact.select_submodel(properties.fill),
        closest=closest,
        applicable=not unfitted,
    )
    bahrami = compared(compact.bahrami_friction(*model_inputs), exact_friction)
    return Models(sadeghi=sadeghi, bahrami=bahrami)


def unfitted_shape_features(geometry: Geometry, properties: Properties) -> list[str]:
    """Name what puts a section's shape outside the Sadeghi model's fit. Empty means nothing."""
    if geometry.holes:
        return ["holes"]
    if properties.solidity < MIN_SOLIDITY or properties.convexity < MIN_CONVEXITY:
        return ["a deeply concave outline"]
    return []
