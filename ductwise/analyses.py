"""The analyses that have a route and a command.

To add one, export `name`, `NameRequest` and `NameResult` from `ductwise`, list it here, and put its
examples in `examples/name.json`.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from pydantic import BaseModel


@dataclass(frozen=True)
class Analysis:
    name: str
    summary: str
    description: str
    picture: str = ""
    """What the answer's picture shows, if it has one."""
    drawn_with: str = ""
    """The request's switch that the picture needs."""

    @property
    def route(self) -> str:
        """The last part of its path, and its command."""
        return self.name.replace("_", "-")

    @property
    def request(self) -> type[BaseModel]:
        return getattr(import_module("ductwise"), f"{self._class_prefix}Request")

    @property
    def result(self) -> type[BaseModel]:
        return getattr(import_module("ductwise"), f"{self._class_prefix}Result")

    @property
    def _class_prefix(self) -> str:
        return self.name.title().replace("_", "")

    def run(self, fields: dict[str, Any], to_draw: bool = False) -> Any:
        if to_draw and self.drawn_with:
            fields = {**fields, self.drawn_with: True}
        return getattr(import_module("ductwise"), self.name)(**fields)


_ALL = (
    Analysis(
        "solve",
        "Exact fRe and Nu for fully developed flow",
        "Solves the flow and the H1, H2 and T energy problems on the section, to `tolerance`, and "
        "sets the compact models of Sadeghi and Bahrami beside the exact numbers.",
        "The velocity, the temperatures and the profiles along the walls",
        "fields",
    ),
    Analysis(
        "estimate",
        "The compact models alone, without a mesh",
        "Nu_H1 after Sadeghi and fRe after Bahrami, from the area, perimeter and polar moment.",
    ),
    Analysis(
        "entrance",
        "Local and mean Nu in the thermal entrance",
        "Developed velocity, a uniform inlet temperature and no axial conduction, for the T, H1 "
        "and H2 conditions at positions x* = x/(Dh·Re·Pr).",
        "The entrance curves",
    ),
    Analysis(
        "modes",
        "Graetz eigenvalues and coefficients",
        "Under the T condition the bulk temperature is Σ coefficient·exp(−eigenvalue·x*).",
        "The shapes of the first twelve modes",
        "shapes",
    ),
    Analysis(
        "conjugate",
        "Fluid and solid together: a heat sink or a thick tube",
        "Temperatures along one laminar channel and its solid, both conducting along and across.",
        "The temperatures along the channel",
    ),
    Analysis(
        "channel",
        "Rate a real channel: pressure drop, heat transfer and the effects that matter",
        "A fluid, a length, one flow and at most one heating give the operating point, beside the "
        "published correlations and a check of each micro-scale effect.",
        "The temperatures, the pressure, Nu and Ma along the channel",
    ),
    Analysis(
        "heat_sink",
        "Rate a whole heat sink: operating point, peak temperature and thermal resistance",
        "A footprint, a chip, one channel's section, its solid and a coolant, with a flow, a "
        "pressure drop, a pumping power or a pump's curve. The flow is shared evenly among the "
        "channels.",
        "The parts of the resistance, the operating point and the temperatures",
    ),
    Analysis(
        "reduce",
        "From measured temperatures to Nu, with its uncertainty",
        "Reduces each run with the real course of the bulk temperature, beside the usual linear "
        "reduction and the prediction.",
    ),
)
ANALYSES = {analysis.name: analysis for analysis in _ALL}
