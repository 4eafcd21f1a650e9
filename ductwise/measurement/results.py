"""The answer of a data reduction."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.channels.effects.results import Effects
from ductwise.channels.fluid import FluidProperties
from ductwise.models.regimes import Regime
from ductwise.pictures.report import Report
from ductwise.pictures.text import TextTable, percent
from ductwise.sections.summary import Geometry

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
    heat_balance: float | None = Field(description="Absolute; null where `heat_balance` is.")


class ReducedRun(Output):
    """One run, per channel."""

    id: str | int | None = Field(description="As it was given.")
    reynolds: float = Field(description="Reynolds number on Dh.")
    regime: Regime = Field(description="Laminar up to Re = 2300, turbulent from 10,000.")
    mass_flow: float = Field(description="In kg/s.")
    fluid: FluidProperties = Field(description="At `bulk_temperature`, for both kinds of Nu.")
    heat_duty: float = Field(description="ṁ·cp·(outlet − inlet) less `friction_heat`, in W.")
    heat_balance: float | None = Field(
        description="`heat_duty` over the run's `power`: 1 if no heat is lost. Null without one."
    )
    heat_loss: float | None = Field(description="`power` less `heat_duty`, in W; null likewise.")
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


class ReduceResult(Report):
    """Nu and friction from measurements."""

    geometry: Geometry = Field(description="The section's properties.")
    runs: list[ReducedRun] = Field(description="In the order given.")
    warnings: list[Notice] = Field(
        description="What to know about all runs, and which are flagged."
    )

    def _named_runs(self) -> list[tuple[str | int, ReducedRun]]:
        return [(k if run.id is None else run.id, run) for k, run in enumerate(self.runs, 1)]

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        runs = self._named_runs()[: None if full else 12]
        title = f"The first {len(runs)} of {len(self.runs)} runs" if self.runs[len(runs) :] else ""
        shown = {"reynolds": "Re", "heat_duty": "duty, W"}
        if any(run.heat_balance for run in self.runs):
            shown["heat_balance"] = "duty/power"
        if any(run.friction_factor for run in self.runs):
            shown |= {"friction_factor": "f", "friction_factor_predicted": "f predicted"}
        flows, heats = [], []
        for name, run in runs:
            effects = [effect for effect, found in run.effects if found.significant]
            flows.append((name, *(_short(getattr(run, field)) for field in shown), effects))
            known = run.uncertainty.Nu if run.uncertainty else None
            margin = f"{known.absolute:.2g}" if known else None
            numbers = map(_short, (run.Nu_linear, run.Nu, run.Nu_predicted))
            heats.append((name, *numbers, margin, percent(run.deviation)))
        yield TextTable(title, ("Run", *shown.values(), "significant effects"), flows)
        header = ("Run", "Nu_linear", "Nu", "Nu_predicted", "± on Nu", "deviation")
        yield TextTable("", header, heats)

    def _warnings(self) -> list[Notice]:
        """Each run's own, in place of the notes that only list the runs that have them."""
        of_runs = [
            notice.model_copy(update={"message": f"Run {name}: {notice.message}"})
            for name, run in self._named_runs()
            for notice in run.warnings
        ]
        flagged = {notice.code for notice in of_runs}
        return [notice for notice in self.warnings if notice.code not in flagged] + of_runs


def _short(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"
