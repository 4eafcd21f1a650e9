"""The answer of a data reduction."""

from collections import Counter
from collections.abc import Iterator, Sequence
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

BulkCourse = Literal["linear", "power_law", "conjugate", "wall"]

RUNS_IN_SHORT_REPORT = 12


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
    bulk_course: BulkCourse = Field(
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
    warnings: list[Notice] = Field(default_factory=list, description="What to know about this run.")


class ReduceResult(Report):
    """Nu and friction from measurements."""

    geometry: Geometry = Field(description="The section's properties.")
    runs: list[ReducedRun] = Field(description="In the order given.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about all runs, and which are flagged."
    )

    def _named_runs(self) -> list[tuple[str | int, ReducedRun]]:
        """Return each run with its id or, if it has none, its number from 1."""
        return [(k if run.id is None else run.id, run) for k, run in enumerate(self.runs, 1)]

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        runs = self._named_runs() if full else self._named_runs()[:RUNS_IN_SHORT_REPORT]
        yield self._flow_table(runs)
        yield _nusselt_table(runs)

    def _flow_table(self, runs: list[tuple[str | int, ReducedRun]]) -> TextTable:
        """Return the table of Re, the heat duty, friction and the significant effects."""
        is_cut_short = len(runs) < len(self.runs)
        title = f"The first {len(runs)} of {len(self.runs)} runs" if is_cut_short else ""
        headings = {"reynolds": "Re", "heat_duty": "duty, W"}
        if any(run.heat_balance for run in self.runs):
            headings["heat_balance"] = "duty/power"
        if any(run.friction_factor for run in self.runs):
            headings |= {"friction_factor": "f", "friction_factor_predicted": "f predicted"}
        rows = []
        for name, run in runs:
            numbers = [_short(getattr(run, field)) for field in headings]
            significant = [effect_name for effect_name, effect in run.effects if effect.significant]
            rows.append((name, *numbers, significant))
        return TextTable(title, ("Run", *headings.values(), "significant effects"), rows)

    def _warnings(self) -> list[Notice]:
        """Return the warnings to print, in which each run's own replace their summary."""
        summary = summarise_run_warnings(self.runs)
        general = [notice for notice in self.warnings if notice not in summary]
        return general + [
            _with_prefix(f"Run {name}", notice)
            for name, run in self._named_runs()
            for notice in run.warnings
        ]


def summarise_run_warnings(runs: Sequence[ReducedRun]) -> list[Notice]:
    """Return one warning for each kind that the runs have, in the words of the first such run.

    Five hundred runs may give the same warning in their own numbers, which each run keeps. Where
    one run has two warnings of one code, those are two kinds.
    """
    kinds: dict[tuple[str, int], list[tuple[int, Notice]]] = {}
    for index, run in enumerate(runs):
        seen: Counter[str] = Counter()
        for notice in run.warnings:
            kinds.setdefault((notice.code, seen[notice.code]), []).append((index, notice))
            seen[notice.code] += 1
    summary = []
    for (index, notice), *others in kinds.values():
        more = f" and {len(others)} more" if others else ""
        summary.append(_with_prefix(f"runs[{index}]{more}", notice))
    return summary


def _with_prefix(runs: str, notice: Notice) -> Notice:
    """Return a run's warning as the whole answer quotes it, after the name of the run."""
    return Notice(code=notice.code, message=f"{runs}: {notice.message}")


def _nusselt_table(runs: list[tuple[str | int, ReducedRun]]) -> TextTable:
    rows = []
    for name, run in runs:
        uncertainty = run.uncertainty.Nu if run.uncertainty else None
        margin = f"{uncertainty.absolute:.2g}" if uncertainty else None
        numbers = map(_short, (run.Nu_linear, run.Nu, run.Nu_predicted))
        rows.append((name, *numbers, margin, percent(run.deviation)))
    return TextTable("", ("Run", "Nu_linear", "Nu", "Nu_predicted", "± on Nu", "deviation"), rows)


def _short(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"
