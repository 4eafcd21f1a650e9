"""The request of a data reduction."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from ductwise.base.inputs import Input, NonNegative, NotBoolean
from ductwise.channels.flow_rate import FlowInput
from ductwise.channels.requests import BuiltChannel, Heat
from ductwise.fluids.properties import Temperature

MAX_RUNS, MAX_READINGS = 500, 100

_Kelvin = Annotated[float, Field(ge=0, le=1e3), NotBoolean]
_Fraction = Annotated[float, Field(ge=0, le=1), NotBoolean]
_Depth = Annotated[float, Field(ge=0, le=1e3), NotBoolean]


class Reading(Input):
    """A temperature at one place along the channel."""

    position: NonNegative = Field(description="Distance from the inlet, in m.")
    temperature: Temperature = Field(description="In K.")


WallReadings = Annotated[list[Reading], Field(min_length=2, max_length=MAX_READINGS)]
_READINGS: TypeAdapter[list[Reading]] = TypeAdapter(WallReadings)
_MEAN: TypeAdapter[float] = TypeAdapter(Temperature)


def _mean_or_readings(wall: Any) -> Any:
    # Choosing here keeps the other member's complaints out of the error message.
    return (_READINGS if isinstance(wall, list | tuple) else _MEAN).validate_python(wall)


class Uncertainties(Input):
    """Independent uncertainties, all at one level of confidence."""

    inlet_temperature: _Kelvin | None = Field(default=None, description="In K.")
    outlet_temperature: _Kelvin | None = Field(default=None, description="In K.")
    wall_temperature: _Kelvin | None = Field(
        default=None, description="Common to all readings, in K."
    )
    bulk_temperature: _Kelvin | None = Field(
        default=None, description="Common to all readings, in K."
    )
    sensor_depth: _Depth | None = Field(default=None, description="In m.")
    relative_flow: _Fraction | None = Field(
        default=None, description="As a fraction: 0.02 for ±2%."
    )
    relative_pressure_drop: _Fraction | None = Field(default=None, description="As a fraction.")
    relative_power: _Fraction | None = Field(default=None, description="As a fraction.")
    relative_size: _Fraction | None = Field(
        default=None, description="Of the section's scale, as a fraction."
    )
    relative_length: _Fraction | None = Field(default=None, description="As a fraction.")
    relative_conductivity: _Fraction | None = Field(
        default=None, description="The fluid's, as a fraction."
    )
    relative_specific_heat: _Fraction | None = Field(default=None, description="As a fraction.")


class Run(FlowInput):
    """One steady state: a flow, and with it optionally the measured `pressure_drop`."""

    id: Annotated[str, Field(max_length=200)] | int | None = Field(
        default=None, description="Your name for the run; it comes back with the answer."
    )
    inlet_temperature: Temperature = Field(description="In K.")
    outlet_temperature: Temperature = Field(description="In K.")
    wall_temperature: Annotated[Temperature | WallReadings, BeforeValidator(_mean_or_readings)] = (
        Field(
            description="The mean on the heated, wetted wall in K, or readings along it. "
            "With `sensor_depth`, the same below the wall."
        )
    )
    power: Heat | None = Field(
        default=None,
        description="The measured heat input per channel, in W. It gives the run's `heat_balance`.",
    )
    bulk_temperature: list[Reading] = Field(
        default=[],
        max_length=MAX_READINGS,
        description="Readings of the fluid between inlet and outlet, for Yang's power-law fit.",
    )
    sensor_depth: _Depth | None = Field(default=None, description="Replaces the request's, in m.")
    uncertainty: Uncertainties | None = Field(
        default=None, description="Each replaces the request's."
    )

    def flows_given(self) -> list[str]:
        """Beside a flow, the pressure drop is a measurement."""
        given = super().flows_given()
        return [name for name in given if name != "pressure_drop"] or given

    @model_validator(mode="after")
    def _distinct_positions(self) -> Self:
        wall = self.wall_temperature
        if isinstance(wall, list) and len({reading.position for reading in wall}) < 2:
            raise ValueError("wall_temperature needs readings at two positions or more")
        return self


class ReduceRequest(BuiltChannel):
    """A test channel and the runs that were measured on it; flows are per channel."""

    runs: list[Run] = Field(min_length=1, max_length=MAX_RUNS, description="The measurements.")
    sensor_depth: _Depth | None = Field(
        default=None,
        description="Distance of the wall sensors from the channel's floor, or from a tube's "
        "bore, in m. Needs `solid`.",
    )
    unheated_inlet: NonNegative = Field(
        default=0, description="The part of `length` before the heating starts, in m."
    )
    unheated_outlet: NonNegative = Field(
        default=0, description="The part of `length` after the heating ends, in m."
    )
    uncertainty: Uncertainties | None = Field(default=None, description="For every run.")
    wall_condition: Literal["H1", "H2", "T"] = Field(
        default="H1",
        description="How a channel without a solid was heated: evenly through walls that conduct "
        "well (H1) or poorly (H2), or by a uniform wall temperature (T).",
    )

    @property
    def heated_length(self) -> float:
        return self.length - self.unheated_inlet - self.unheated_outlet

    def along_heated(self, readings: list[Reading]) -> list[tuple[float, float]]:
        """Each reading on the heated length, after its fraction of that."""
        start, length = self.unheated_inlet, self.heated_length
        found = [((r.position - start) / length, r.temperature) for r in readings]
        return [(min(max(x, 0), 1), t) for x, t in found if -1e-9 <= x <= 1 + 1e-9]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.heated_length < 1e-3 * self.length:
            raise ValueError(
                "unheated_inlet and unheated_outlet, in m, leave nothing of the length"
            )
        for index, run in enumerate(self.runs):
            if not self.solid and (run.sensor_depth, self.sensor_depth) != (None, None):
                raise ValueError("sensor_depth needs `solid`, through which the heat is conducted")
            wall = run.wall_temperature if isinstance(run.wall_temperature, list) else []
            if any(r.position > self.length * (1 + 1e-9) for r in (*wall, *run.bulk_temperature)):
                raise ValueError(f"runs[{index}] has a reading past the outlet; positions are in m")
            if wall and len({x for x, _ in self.along_heated(wall)}) < 2:
                raise ValueError(f"runs[{index}] needs two wall readings on the heated length")
            inside = [x for x, _ in self.along_heated(run.bulk_temperature) if 0 < x < 1]
            if len(inside) < len(run.bulk_temperature):
                raise ValueError(
                    f"runs[{index}].bulk_temperature must lie between inlet and outlet, on the "
                    "heated length"
                )
        return self
