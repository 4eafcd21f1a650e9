"""The marches of one operating point: when the last one still holds, and how to carry it along."""

import math
from typing import NamedTuple

import numpy as np

from ductwise.channels.laminar.corrections import MarchCorrections
from ductwise.channels.mean_flow import MeanFlow


class MarchInputs(NamedTuple):
    """The logarithms of what a march depends on. Re and Pe are those of the laminar solution."""

    log_mass_flow: float
    log_heat: float
    log_reynolds: float
    log_peclet: float

    @classmethod
    def of(cls, flow: MeanFlow, heat: float) -> "MarchInputs":
        """Return the inputs for a flow, and for a heat that is as in `MarchHeating`."""
        reynolds = flow.laminar_reynolds
        peclet = reynolds * flow.properties.prandtl
        return cls(*np.log([flow.mass_flow, abs(heat) + _NO_HEAT, reynolds, peclet]))


# Stands in for a heat of zero, which has no logarithm.
_NO_HEAT = 1e-300
# A march holds while each input stays this near to its expected value.
MARCH_TOLERANCES = MarchInputs(
    log_mass_flow=3e-4, log_heat=3e-3, log_reynolds=1e-2, log_peclet=5e-3
)
# A line through two marches holds while the product of the distances from both, in ln ṁ, is less.
LINE_TOLERANCE = 3 * MARCH_TOLERANCES.log_mass_flow
# Two marches give a slope only if their distance in ln ṁ lies between these.
LEAST_SPACING = 3e-3
GREATEST_SPACING = 1
# Carrying a correction to another flow changes it by this factor at the most.
LARGEST_CHANGE = 2
# A correction is kept above this where it is divided by.
_LEAST_CORRECTION = 1e-30
# A flow within this distance in ln ṁ of a march counts as marched.
NEARBY = 0.1


class _PastMarch(NamedTuple):
    inputs: MarchInputs
    corrections: MarchCorrections


class MarchHistory:
    """The marches that have been run, in their order."""

    def __init__(self) -> None:
        self._marches: list[_PastMarch] = []

    def __len__(self) -> int:
        return len(self._marches)

    def add(self, inputs: MarchInputs, corrections: MarchCorrections) -> None:
        self._marches.append(_PastMarch(inputs, corrections))

    def has_march_near(self, log_mass_flow: float) -> bool:
        return any(
            abs(log_mass_flow - march.inputs.log_mass_flow) <= NEARBY for march in self._marches
        )

    def corrections_at(self, mass_flow: float) -> MarchCorrections | None:
        """Return the latest corrections, carried to this flow; None before the first march.

        Their logarithms follow the line through the last two marches, for no more than the
        distance between those.
        """
        if not self._marches:
            return None
        if not self._has_slope():
            return self._marches[-1].corrections
        earlier, latest = self._marches[-2:]
        position = min(max(self._position_on_line(math.log(mass_flow)), -1), 1)
        values = np.array(latest.corrections)
        ratios = np.array(earlier.corrections) / np.maximum(values, _LEAST_CORRECTION)
        ratios = np.clip(ratios, 1 / LARGEST_CHANGE, LARGEST_CHANGE)
        return MarchCorrections(*(values * ratios**position))

    def holds_for(self, inputs: MarchInputs) -> bool:
        """Return whether `corrections_at` is good enough for these inputs without a new march."""
        if not self._marches:
            return False
        latest = self._marches[-1].inputs
        expected = np.array(latest)
        if self._has_slope():
            earlier = self._marches[-2].inputs
            from_latest = inputs.log_mass_flow - latest.log_mass_flow
            from_earlier = inputs.log_mass_flow - earlier.log_mass_flow
            # The error of a line through two points goes with the distances from both.
            if abs(from_latest * from_earlier) > LINE_TOLERANCE:
                return False
            expected += np.subtract(earlier, latest) * self._position_on_line(inputs.log_mass_flow)
        return bool((abs(np.array(inputs) - expected) <= np.array(MARCH_TOLERANCES)).all())

    def _has_slope(self) -> bool:
        if len(self._marches) < 2:
            return False
        earlier, latest = (march.inputs.log_mass_flow for march in self._marches[-2:])
        return LEAST_SPACING < abs(latest - earlier) < GREATEST_SPACING

    def _position_on_line(self, log_mass_flow: float) -> float:
        """Return 0 at the flow of the latest march, and 1 at that of the march before it."""
        earlier, latest = (march.inputs.log_mass_flow for march in self._marches[-2:])
        return (log_mass_flow - latest) / (earlier - latest)
