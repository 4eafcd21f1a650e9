"""The registry of correlations. To add one, write its function and decorate it.

A function's parameters are named after `QUANTITIES`, by which a rating supplies them.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

QUANTITIES = {
    "reynolds": "Re on Dh",
    "prandtl": "Pr",
    "graetz": "Gz = Re·Pr·Dh/L",
    "graetz_above_prandtl_7": "Gz where Pr exceeds 7, else 0",
    "length_ratio": "L/Dh",
    "hydrodynamic_length": "L/(Dh·Re)",
    "diameter": "Dh in m",
    "heating": "whether the wall is warmer than the fluid",
    "viscosity_ratio": "μ/μ_w, bulk over wall",
    "prandtl_ratio": "Pr/Pr_w, bulk over wall",
    "relative_roughness": "roughness over Dh",
    "knudsen": "Kn on Dh",
    "heat_capacity_ratio": "cp/cv",
    "brinkman": "Br = μū²/(q″·Dh)",
    "aspect": "short over long side of a rectangle or an ellipse",
    "height_ratio": "height over (greatest) width, H/W",
    "taper": "a trapezoid's narrow over its wide side",
    "side_angle": "a trapezoid's base angle φ in degrees",
    "pitch_ratio": "Dh over the pitch of a heat sink's channels",
    "polar_moment_star": "I* = I_p/A²",
    "root_area_ratio": "√A/P",
    "exact_friction": "the section's own fully developed fRe",
    "exact_nusselt": "the section's own mean Nu under a developed velocity",
    # No request holds these: the correlations that take them are for calling from Python.
    "roughness_viscosity_ratio": "the roughness viscosity, section mean over wall mean",
    "constant": "the empirical factor A′·f(δ, Dh)",
    "exponent": "the empirical exponent of Br",
    "distance_ratio": "x/2H from the point of impingement",
    "taylor_ratio": "the Taylor length scale over Dh",
    "eddy_viscosity_ratio": "ε_M/ν",
}

CorrelatedQuantity = Literal["Nu", "friction_factor"]
CorrelationCondition = Literal["T", "H", "H_three_walls", "any"]
"""The thermal boundary condition that a correlation was made for."""
SourceStatus = Literal["as_printed", "corrected", "reconstructed", "unverified"]
"""How our formula relates to the printed one. The catalogue's `status` explains each."""
ValidRange = tuple[float | None, float | None]
"""A lower and an upper bound, of which None is open."""
FormulaT = TypeVar("FormulaT", bound=Callable[..., float])

TUBE = ("circle",)
RECTANGLE = ("rectangle",)
LAMINAR: ValidRange = (None, 2300)
"""The range of Re in laminar flow."""
DEVELOPED: ValidRange = (None, 20)
"""The range of Gz in a channel that is longer than its thermal entrance, x* = 0.05."""


@dataclass(frozen=True)
class Correlation:
    """A published formula, with its source and the conditions under which it holds."""

    function: Callable[..., float]
    source: str
    quantity: CorrelatedQuantity
    condition: CorrelationCondition
    shapes: tuple[str, ...]
    """The section types that it holds for; empty for any section."""
    ranges: dict[str, ValidRange]
    status: SourceStatus
    micro: bool
    """Whether it was made for microchannels."""
    phase: str | None

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def inputs(self) -> list[str]:
        return list(inspect.signature(self.function).parameters)

    @property
    def equation(self) -> str:
        return self._paragraphs[0]

    @property
    def note(self) -> str | None:
        return self._paragraphs[1] if len(self._paragraphs) > 1 else None

    @property
    def _paragraphs(self) -> list[str]:
        return [" ".join(p.split()) for p in (inspect.getdoc(self.function) or "").split("\n\n")]


REGISTRY: dict[str, Correlation] = {}


def correlation(
    source: str,
    condition: CorrelationCondition = "any",
    shapes: tuple[str, ...] = (),
    *,
    quantity: CorrelatedQuantity = "Nu",
    status: SourceStatus = "as_printed",
    micro: bool = False,
    phase: str | None = None,
    **ranges: ValidRange,
) -> Callable[[FormulaT], FormulaT]:
    """Return a decorator that enters a formula in the registry.

    The first paragraph of the formula's docstring is its equation, and the second a note; users see
    both. Each further keyword names one of `QUANTITIES`, and gives its valid range.
    """

    def register(function: FormulaT) -> FormulaT:
        REGISTRY[function.__name__] = Correlation(
            function, source, quantity, condition, shapes, ranges, status, micro, phase
        )
        return function

    return register
