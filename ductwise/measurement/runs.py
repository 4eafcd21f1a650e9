"""The request of a data reduction."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from ductwise.base.inputs import Input, NonNegative, NotBoolean
from ductwise.channels.requests import ChannelDescription, FlowInput, HeatInput
from ductwise.fluids.properties import Temperature

MAX_RUNS = 500
MAX_READINGS = 100
# Positions that are meant to be equal may differ by this share of the length, through round-off.
POSITION_TOLERANCE = 1e-9
LEAST_HEATED_SHARE = 1e-3

_TemperatureUncertainty = Annotated[float, Field(ge=0, le=1e3), NotBoolean]
_RelativeUncertainty = Annotated[float, Field(ge=0, le=1), NotBoolean]
_Depth = Annotated[float, Field(ge=0, le=1e3), NotBoolean]


class AxialPoint(NamedTuple):
    """A temperature in K, at a position that is a fraction of the heated length."""

    position: float
    temperature: float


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

    inlet_temperature: _TemperatureUncertainty | None = Field(default=None, description="In K.")
    outlet_temperature: _TemperatureUncertainty | None = Field(default=None, description="In K.")
    wall_temperature: _TemperatureUncertainty | None = Field(
        default=None, description="Common to all readings, in K."
    )
    bulk_temperature: _TemperatureUncertainty | None = Field(
        default=None, description="Common to all readings, in K."
    )
    sensor_depth: _Depth | None = Field(default=None, description="In m.")
    relative_flow: _RelativeUncertainty | None = Field(
        default=None, description="As a fraction: 0.02 for ±2%."
    )
    relative_pressure_drop: _RelativeUncertainty | None = Field(
        default=None, description="As a fraction."
    )
    relative_power: _RelativeUncertainty | None = Field(default=None, description="As a fraction.")
    relative_size: _RelativeUncertainty | None = Field(
        default=None, description="Of the section's scale, as a fraction."
    )
    relative_length: _RelativeUncertainty | None = Field(default=None, description="As a fraction.")
    relative_conductivity: _RelativeUncertainty | None = Field(
        default=None, description="The fluid's, as a fraction."
    )
    relative_specific_heat: _RelativeUncertainty | None = Field(
        default=None, description="As a fraction."
    )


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
    power: HeatInput | None = Field(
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
        """Return the names of the fields that set the flow.

        Beside another flow, the pressure drop is a measurement and sets nothing.
        """
        given = super().flows_given()
        others = [name for name in given if name != "pressure_drop"]
        return others if others else given

    @property
    def has_only_pressure_drop(self) -> bool:
        """Whether the flow was not measured, and has to be predicted from the pressure drop."""
        return self.flows_given() == ["pressure_drop"]

    @model_validator(mode="after")
    def _distinct_positions(self) -> Self:
        wall = self.wall_temperature
        if isinstance(wall, list) and len({reading.position for reading in wall}) < 2:
            raise ValueError("wall_temperature needs readings at two positions or more")
        return self


class ReduceRequest(ChannelDescription):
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

    def along_heated(self, readings: list[Reading]) -> list[AxialPoint]:
        """Return the readings that lie on the heated length, at their fractions of it."""
        points = []
        for reading in readings:
            fraction = (reading.position - self.unheated_inlet) / self.heated_length
            if -POSITION_TOLERANCE <= fraction <= 1 + POSITION_TOLERANCE:
                points.append(AxialPoint(min(max(fraction, 0), 1), reading.temperature))
        return points

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.heated_length < LEAST_HEATED_SHARE * self.length:
            raise ValueError(
                "unheated_inlet and unheated_outlet, in m, leave nothing of the length"
            )
        for index, run in enumerate(self.runs):
            has_depth = run.sensor_depth is not None or self.sensor_depth is not None
            if has_depth and not self.solid:
                raise ValueError("sensor_depth needs `solid`, through which the heat is conducted")
            self._check_positions(run, f"runs[{index}]")
        return self

    def _check_positions(self, run: Run, name: str) -> None:
        """Refuse readings that lie outside the channel, or too few on its heated length."""
        wall = run.wall_temperature if isinstance(run.wall_temperature, list) else []
        outlet = self.length * (1 + POSITION_TOLERANCE)
        if any(reading.position > outlet for reading in (*wall, *run.bulk_temperature)):
            raise ValueError(f"{name} has a reading past the outlet; positions are in m")
        if wall and len({point.position for point in self.along_heated(wall)}) < 2:
            raise ValueError(f"{name} needs two wall readings on the heated length")
        bulk = self.along_heated(run.bulk_temperature)
        inside = [point for point in bulk if 0 < point.position < 1]
        if len(inside) < len(run.bulk_temperature):
            raise ValueError(
                f"{name}.bulk_temperature must lie between inlet and outlet, on the heated length"
            )
