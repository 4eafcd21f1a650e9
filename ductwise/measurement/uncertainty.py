"""Propagates the independent uncertainties of a run's inputs to its results, to first order."""

import math
from collections.abc import Callable, Mapping

from ductwise.measurement.equations import (
    InputShifts,
    ReducedValues,
    RunEquations,
    measured_nusselt,
)
from ductwise.measurement.results import RunUncertainty, Uncertainty

# Derivatives are taken by central differences, over this share of each uncertainty.
STEP_SHARE = 1e-3
# An input is not listed if it contributes less than this share of a result's uncertainty.
LEAST_CONTRIBUTION = 1e-7

_ResultReader = Callable[[ReducedValues], float | None]


class _ShiftedRuns:
    """A run, reduced again with each uncertain input a little higher and a little lower."""

    def __init__(
        self, equations: RunEquations, nominal: ReducedValues, uncertainties: Mapping[str, float]
    ) -> None:
        def shifted(name: str, shift: float) -> ReducedValues:
            values = equations.evaluate(InputShifts(**{name: shift}))
            # A change to another course of the bulk temperature is a jump, and no derivative.
            return values if values.bulk.course == nominal.bulk.course else nominal

        self._pairs = {
            name: (shifted(name, STEP_SHARE * size), shifted(name, -STEP_SHARE * size))
            for name, size in uncertainties.items()
        }

    def contributions(self, read: _ResultReader) -> dict[str, float]:
        """Return (∂y/∂x)·u(x) for each input x, for the result y that `read` picks out."""

        def value(values: ReducedValues) -> float:
            result = read(values)
            return 0.0 if result is None else result

        return {
            name: (value(higher) - value(lower)) / (2 * STEP_SHARE)
            for name, (higher, lower) in self._pairs.items()
        }

    def uncertainty(self, read: _ResultReader) -> float:
        """Return u(y) = √Σ[(∂y/∂x)·u(x)]²."""
        return math.hypot(*self.contributions(read).values())


def propagate_uncertainties(
    equations: RunEquations, nominal: ReducedValues, uncertainties: Mapping[str, float]
) -> RunUncertainty:
    """Return the uncertainties of the `nominal` results. Those given are named as in a request."""
    shifted = _ShiftedRuns(equations, nominal, uncertainties)
    of_friction = of_balance = None
    if nominal.friction_factor:
        contributions = shifted.contributions(lambda values: values.friction_factor)
        of_friction = _combined(nominal.friction_factor, contributions)
    if nominal.heat_balance is not None:
        of_balance = shifted.uncertainty(lambda values: values.heat_balance)
    return RunUncertainty(
        Nu=_nusselt_uncertainty(shifted, nominal, lambda values: values.difference),
        Nu_linear=_nusselt_uncertainty(shifted, nominal, lambda values: values.linear_difference),
        friction_factor=of_friction,
        temperature_difference=shifted.uncertainty(lambda values: values.difference),
        heat_balance=of_balance,
    )


def _nusselt_uncertainty(
    shifted: _ShiftedRuns, nominal: ReducedValues, read_difference: Callable[[ReducedValues], float]
) -> Uncertainty | None:
    """Return the uncertainty of Nu = N/ΔT, where N = q″·Dh/k; None if there is no Nu.

        dNu = (dN − Nu·dΔT)/ΔT

    This quotient rule stays sound where a step would carry ΔT through zero.
    """
    difference = read_difference(nominal)
    nusselt = measured_nusselt(nominal.conduction_difference, difference)
    if nusselt is None:
        return None
    to_numerator = shifted.contributions(lambda values: values.conduction_difference)
    to_difference = shifted.contributions(read_difference)
    contributions = {
        name: (to_numerator[name] - nusselt * to_difference[name]) / difference
        for name in to_numerator
    }
    return _combined(nusselt, contributions)


def _combined(value: float, contributions: Mapping[str, float]) -> Uncertainty:
    """Add the contributions in quadrature, and rank the inputs by their share of the variance."""
    total = math.hypot(*contributions.values())
    shares = {
        name: (contribution / total) ** 2
        for name, contribution in contributions.items()
        if abs(contribution) > LEAST_CONTRIBUTION * total
    }
    ranked = dict(sorted(shares.items(), key=lambda item: -item[1]))
    return Uncertainty(absolute=total, relative=total / value, shares=ranked)
