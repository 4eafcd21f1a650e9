"""The answer of a data reduction."""

from typing import Literal

from pydantic import Field

from ductwise.channels.effects.results import Effects
from ductwise.channels.medium import FluidProperties
from ductwise.models.regimes import Regime
from ductwise.schema import Output
from ductwise.section_summary import Geometry
from geometry.errors import Notice

Course = Literal["linear", "power_law", "conjugate", "wall"]


class PowerLaw(Output):
    """The bulk temperature a·(x/L)^b + c of Yang et al."""

    a: float = Field(description="In K.")
    b: float = Field(description="Dimensionless.")
    c: float = Field(description="In K.")


class Uncertainty(Output):
    """First-order propagation, at the inputs' level of confidence."""

    absolute: float = Field(description="In the unit of the result.")
    relative: float = Field(description="As a fraction of the result.")
    shares: dict[str, float] = Field(
        description="Each input's share of the variance; the sum is 1."
    )


class RunUncertainty(Output):
    """What the inputs' uncertainties add up to; the error of a model is not in it."""

    Nu: Uncertainty | None = Field(description="Null where `Nu` is.")
    Nu_linear: Uncertainty | None = Field(description="Null where `Nu_linear` is.")
    friction_factor: Uncertainty | None = Field(description="Null where `friction_factor` is.")
    temperature_difference: float = Field(description="In K.")


class ReducedRun(Output):
    """One run, per channel."""

    id: str | int | None = Field(description="As it was given.")
    reynolds: float = Field(description="Reynolds number on Dh.")
    regime: Regime = Field(description="Laminar up to Re = 2300, turbulent from 10,000.")
    mass_flow: float = Field(description="In kg/s.")
    fluid: FluidProperties = Field(description="At `bulk_temperature`, for both kinds of Nu.")
    heat_duty: float = Field(description="ṁ·cp·(outlet − inlet) less `friction_heat`, in W.")
    friction_heat: float = Field(
        description="ṁ·Δp/ρ of a liquid, by the measured Δp or else the predicted; in W."
    )
    wall_temperature: float = Field(
        description="Mean of the readings, extrapolated to the wall if they lie below it, in K."
    )
    wetted_wall_temperature: float = Field(
        description="The same less the fins' drop, where the conjugate solution gives that, in K."
    )
    bulk_temperature: float = Field(description="Mean over the length by `bulk_course`, in K.")
    temperature_difference: float = Field(description="Wall less bulk, as `Nu` uses it, in K.")
    Nu_linear: float | None = Field(
        description="With a linear bulk temperature; null if heat and difference disagree in sign."
    )
    Nu: float | None = Field(description="With the bulk temperature's real course; null likewise.")
    Nu_predicted: float = Field(description="What a rating of this channel gives.")
    deviation: float | None = Field(description="(Nu − Nu_predicted)/Nu_predicted.")
    bulk_course: Course = Field(
        description="Where the real course comes from: a fit to bulk readings, the conjugate "
        "solution, the wall's temperature, or nothing."
    )
    power_law: PowerLaw | None = Field(description="The fit, if there is one.")
    method: str = Field(description="How `Nu` and `Nu_predicted` were obtained.")
    friction_factor: float | None = Field(
        description="Fanning's apparent factor, if a flow and a pressure drop were both measured."
    )
    friction_factor_predicted: float = Field(description="The same from a rating.")
    uncertainty: RunUncertainty | None = Field(description="Null if none was given.")
    effects: Effects = Field(description="Which small-scale effects matter in this run.")
    warnings: list[Notice] = Field(description="What to know about this run.")


class ReduceResult(Output):
    """Nu and friction from measurements."""

    geometry: Geometry = Field(description="The section's properties.")
    runs: list[ReducedRun] = Field(description="In the order given.")
    warnings: list[Notice] = Field(
        description="What to know about all runs, and which are flagged."
    )
