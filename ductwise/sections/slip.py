"""First-order velocity slip and temperature jump at the walls."""

from typing import Annotated

from pydantic import Field, model_validator

from ductwise.base.errors import InputError
from ductwise.base.inputs import Input, NotBoolean
from ductwise.base.outputs import Output
from ductwise.base.warnings import warn

# First-order slip describes a gas up to this Knudsen number.
SLIP_REGIME_END = 0.1
# A longer slip length, jump length or mean free path is refused.
MAX_LENGTH_OVER_DH = 100.0

_LengthOverDh = Annotated[float, Field(ge=0, le=MAX_LENGTH_OVER_DH), NotBoolean]
_Accommodation = Annotated[float, Field(ge=0.01, le=1), NotBoolean]


class SlipLengths(Output):
    """The lengths that were used, as fractions of Dh."""

    slip_length: float = Field(description="Slip length over Dh, on all walls.")
    jump_length: float = Field(description="Temperature jump length over Dh, on heated walls.")


class Slip(Input):
    """Either the two lengths, or a Knudsen number and the gas's constants."""

    slip_length: _LengthOverDh | None = Field(
        default=None, description="Slip length over Dh, on all walls."
    )
    jump_length: _LengthOverDh | None = Field(
        default=None, description="Temperature jump length over Dh, on heated walls."
    )
    knudsen: _LengthOverDh | None = Field(
        default=None, description="Mean free path over Dh; first-order slip holds up to 0.1."
    )
    momentum_accommodation: _Accommodation = Field(
        default=1, description="Share of molecules reflected diffusely; with `knudsen`."
    )
    thermal_accommodation: _Accommodation = Field(
        default=1, description="Thermal accommodation coefficient, dimensionless; with `knudsen`."
    )
    heat_capacity_ratio: Annotated[float, Field(ge=1, le=3), NotBoolean] = Field(
        default=1.4, description="cp/cv, dimensionless; with `knudsen`."
    )
    prandtl: Annotated[float, Field(ge=0.01, le=100), NotBoolean] = Field(
        default=0.71, description="Prandtl number of the gas; with `knudsen`."
    )

    @model_validator(mode="after")
    def _check_lengths_or_knudsen(self) -> "Slip":
        by_length = self.slip_length is not None or self.jump_length is not None
        if by_length == (self.knudsen is not None):
            raise ValueError("give either slip_length and jump_length, or knudsen")
        fields = type(self).model_fields
        gas = ("momentum_accommodation", "thermal_accommodation", "heat_capacity_ratio", "prandtl")
        if by_length and any(getattr(self, name) != fields[name].default for name in gas):
            raise ValueError("the gas's constants only apply with knudsen")
        return self

    def wall_lengths(self) -> SlipLengths:
        """Return the slip length and the temperature jump length, as fractions of Dh.

        From a Knudsen number they are Maxwell's slip and Smoluchowski's jump::

            slip = (2 − σ_v)/σ_v · Kn
            jump = (2 − σ_T)/σ_T · 2γ/(γ + 1) · Kn/Pr

        σ_v and σ_T are the momentum and thermal accommodation coefficients, and γ = cp/cv.
        """
        if self.knudsen is None:
            return SlipLengths(slip_length=self.slip_length or 0, jump_length=self.jump_length or 0)
        gamma = self.heat_capacity_ratio
        slip = (2 / self.momentum_accommodation - 1) * self.knudsen
        jump = (2 / self.thermal_accommodation - 1) * 2 * gamma / (gamma + 1) * self.knudsen
        jump /= self.prandtl
        if max(slip, jump) > MAX_LENGTH_OVER_DH:
            detail = f"slip: the slip or jump length comes to more than {MAX_LENGTH_OVER_DH:g} Dh."
            raise InputError("invalid_request", detail)
        return SlipLengths(slip_length=slip, jump_length=jump)

    def warn_if_beyond_slip_regime(self) -> None:
        if self.knudsen is not None and self.knudsen > SLIP_REGIME_END:
            warn(
                "beyond_slip_regime",
                f"Kn = {self.knudsen:g} is past the slip regime (Kn ≤ {SLIP_REGIME_END}): "
                "first-order slip does not describe the gas there.",
            )
