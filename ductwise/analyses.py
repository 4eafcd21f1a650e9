"""The registry of analyses. Routes, commands, screening and optimising all read it.

To add an analysis, export `name`, `NameRequest` and `NameResult` from `ductwise`, give it an entry
here, and put its examples in `service/examples/name.json`.

`ductwise --help` imports this module, so an entry loads its function and its models only when they
are asked for.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from pydantic import BaseModel

# A screening that names no analysis runs this one, and stored jobs rely on that.
DEFAULT_ANALYSIS = "solve"


class ParetoColumns(NamedTuple):
    """The two columns of a screening's flat rows that its Pareto front trades off."""

    thermal_resistance: str
    pumping_power: str


@dataclass(frozen=True, kw_only=True)
class Screening:
    """How an analysis is screened. Its answer must have a `geometry`, or a `channel` with one.

    Each field of the request and of the answer becomes a column, named by its dotted path.
    """

    leading_columns: tuple[str, ...]
    """The few results that matter most, which come first in a row."""
    pareto_columns: ParetoColumns | None = None
    """The columns for `pareto="resistance"`, if the analysis has such a front."""


@dataclass(frozen=True, kw_only=True)
class Optimizing:
    """How an analysis is optimised. Any number of its answer can be the objective."""

    is_costly: bool
    """Whether a run takes so long that a search should save runs, and use every core for them."""
    recognized_by: str | None = None
    """A field of the request by which `ductwise optimize` tells that a file is for this analysis.
    If a file has the fields of several entries, the last of them is taken."""


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One entry of the registry: a public function, with its request and its answer."""

    name: str
    """The function's name in `ductwise`."""
    summary: str
    description: str
    has_command: bool = True
    picture: str = ""
    """What the answer's picture shows, if it has one."""
    drawn_with: str = ""
    """The request's switch that adds to the answer what the picture needs, if there is one."""
    screening: Screening | None = None
    """None if the analysis cannot be screened."""
    optimizing: Optimizing | None = None
    """None if the analysis cannot be optimised."""

    @property
    def route(self) -> str:
        """The last part of the analysis's URL, which is also the name of its command."""
        return self.name.replace("_", "-")

    @property
    def class_prefix(self) -> str:
        """The start of the names of the analysis's models, such as `HeatSink`."""
        return self.name.title().replace("_", "")

    @property
    def function(self) -> Callable[..., Any]:
        return _public(self.name)

    @property
    def request(self) -> type["BaseModel"]:
        return _public(f"{self.class_prefix}Request")

    @property
    def result(self) -> type["BaseModel"]:
        return _public(f"{self.class_prefix}Result")

    def run(self, fields: dict[str, Any], to_draw: bool = False) -> Any:
        """Return the answer to a request's fields. With `to_draw`, it can be plotted."""
        if to_draw and self.drawn_with:
            fields = {**fields, self.drawn_with: True}
        return self.function(**fields)


def _public(name: str) -> Any:
    return getattr(import_module("ductwise"), name)


_ENTRIES = (
    Analysis(
        name="solve",
        summary="Exact fRe and Nu for fully developed flow",
        description="Solves the flow and the H1, H2 and T energy problems on the section, to "
        "`tolerance`, and sets the compact models of Sadeghi and Bahrami beside the exact numbers.",
        picture="The velocity, the temperatures and the profiles along the walls",
        drawn_with="fields",
        screening=Screening(
            leading_columns=(
                "fRe_Dh",
                "Nu_H1_Dh",
                "Nu_H2_Dh",
                "Nu_T_Dh",
                "hydraulic_diameter",
                "area",
            ),
        ),
        optimizing=Optimizing(is_costly=False),
    ),
    Analysis(
        name="estimate",
        summary="The compact models alone, without a mesh",
        description="Nu_H1 after Sadeghi and fRe after Bahrami, from the area, perimeter and polar "
        "moment.",
        # The command line has it as `solve --estimate`, and a screening as `models_only`.
        has_command=False,
    ),
    Analysis(
        name="entrance",
        summary="Local and mean Nu in the thermal entrance",
        description="Developed velocity, a uniform inlet temperature and no axial conduction, for "
        "the T, H1 and H2 conditions at positions x* = x/(Dh·Re·Pr).",
        picture="The entrance curves",
        screening=Screening(
            leading_columns=(
                "T.fully_developed",
                "H1.fully_developed",
                "H2.fully_developed",
                "T.entrance_length",
                "H1.entrance_length",
                "H2.entrance_length",
            ),
        ),
    ),
    Analysis(
        name="modes",
        summary="Graetz eigenvalues and coefficients",
        description="Under the T condition the bulk temperature is "
        "Σ coefficient·exp(−eigenvalue·x*).",
        picture="The shapes of the first twelve modes",
        drawn_with="shapes",
    ),
    Analysis(
        name="conjugate",
        summary="Fluid and solid together: a heat sink or a thick tube",
        description="Temperatures along one laminar channel and its solid, both conducting along "
        "and across.",
        picture="The temperatures along the channel",
        screening=Screening(
            leading_columns=(
                "thermal_resistance",
                "pumping_power",
                "peak_temperature",
                "pressure_drop",
                "reynolds",
            ),
            pareto_columns=ParetoColumns(
                thermal_resistance="thermal_resistance", pumping_power="pumping_power"
            ),
        ),
    ),
    Analysis(
        name="channel",
        summary="Rate a real channel: pressure drop, heat transfer and the effects that matter",
        description="A fluid, a length, one flow and at most one heating give the operating point, "
        "beside the published correlations and a check of each micro-scale effect.",
        picture="The temperatures, the pressure, Nu and Ma along the channel",
        screening=Screening(
            leading_columns=(
                "reynolds",
                "pressure_drop.total",
                "pumping_power",
                "thermal_resistance",
                "outlet_temperature",
                "wall_temperature.outlet",
                "Nu_mean",
            ),
            pareto_columns=ParetoColumns(
                thermal_resistance="totals.thermal_resistance", pumping_power="totals.pumping_power"
            ),
        ),
        optimizing=Optimizing(is_costly=True, recognized_by="fluid"),
    ),
    Analysis(
        name="heat_sink",
        summary="Rate a whole heat sink: operating point, peak temperature and thermal resistance",
        description="A footprint, its heat sources, one channel's section, its solid and a "
        "coolant, with a flow, a pressure drop, a pumping power or a pump's curve. The whole plate "
        "is solved, and the flow is shared evenly among the channels of a pass.",
        picture="The faces' temperatures, the parts of the resistance and the operating point",
        screening=Screening(
            leading_columns=(
                "thermal_resistance.total",
                "pumping_power",
                "peak_temperature",
                "pressure_drop.total",
                "volume_flow",
                "count",
            ),
            pareto_columns=ParetoColumns(
                thermal_resistance="thermal_resistance.total", pumping_power="pumping_power"
            ),
        ),
        optimizing=Optimizing(is_costly=True, recognized_by="footprint"),
    ),
    Analysis(
        name="reduce",
        summary="From measured temperatures to Nu, with its uncertainty",
        description="Reduces each run with the real course of the bulk temperature, beside the "
        "usual linear reduction and the prediction.",
    ),
)


def _as_choices(analyses: Iterable[Analysis]) -> dict[str, Analysis]:
    """Return the analyses by name, with the default first and the rest in alphabetical order."""
    ordered = sorted(analyses, key=lambda entry: (entry.name != DEFAULT_ANALYSIS, entry.name))
    return {analysis.name: analysis for analysis in ordered}


ANALYSES = {analysis.name: analysis for analysis in _ENTRIES}
SCREENABLE = _as_choices(analysis for analysis in _ENTRIES if analysis.screening)
OPTIMIZABLE = _as_choices(analysis for analysis in _ENTRIES if analysis.optimizing)

# These are the types of the field `analysis` in a screening and in an optimisation. Pydantic checks
# the name against the choices, but a type checker cannot read choices that are computed.
if TYPE_CHECKING:
    ScreenableName = str
    OptimizableName = str
else:
    ScreenableName = Literal[*SCREENABLE]
    OptimizableName = Literal[*OPTIMIZABLE]


def in_prose(names: Iterable[str], conjunction: str) -> str:
    """Join names as a sentence lists them: "solve, channel or heat-sink"."""
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last
