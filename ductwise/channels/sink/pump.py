"""A pump's or a fan's curve, and where it meets a heat sink's. Flows are in m³/s."""

from collections.abc import Callable, Sequence

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.channels.iteration.flow_search import find_flows_between
from ductwise.channels.iteration.targets import relative_excess

SystemCurve = Callable[[float], float]
"""A heat sink's pressure drop in Pa, against the volume flow of all its channels."""

# The estimate of the pressure drop is trusted to within this factor.
ESTIMATE_MARGIN = 2.0
# Two flows within this share of each other are the same.
SAME_FLOW = 1e-4
# An operating point at a smaller share of the highest flow suggests a curve in other units.
NEARLY_SHUT = 1e-3
# The search works in logarithms, so this share of the next flow stands for a flow of zero.
SHUT_SHARE = 1e-60


class Pump:
    """Points [m³/s, Pa] in the order of rising flow, joined by straight lines."""

    def __init__(self, points: Sequence[tuple[float, float]]) -> None:
        self._flows, self._pressures = np.array(points).T

    def pressure(self, flow: float) -> float:
        """Return the pressure that the pump offers, in Pa.

        It is level past the curve's ends, so that a search may pass them.
        """
        return float(np.interp(flow, self._flows, self._pressures))

    def crossings(self, system: SystemCurve, pressure_factor: float = 1) -> list[float]:
        """Return the flows at which the pump's pressure, times a factor, meets the system's."""
        flows = self._flows.tolist()
        if flows[0] == 0:
            flows[0] = SHUT_SHARE * flows[1]
        return find_flows_between(
            lambda flow: relative_excess(system(flow), pressure_factor * self.pressure(flow)), flows
        )

    def first_guess(self, estimate: SystemCurve) -> float:
        """Return the highest flow at which the curves meet, allowing for the estimate's error."""
        for factor in (1, ESTIMATE_MARGIN, 1 / ESTIMATE_MARGIN):
            flows = self.crossings(estimate, factor)
            if flows:
                return max(flows)
        raise self._no_operating_point(estimate)

    def other_operating_flows(self, flow: float, system: SystemCurve) -> list[float]:
        """Return the flows besides this one at which the curves meet."""
        return [other for other in self.crossings(system) if abs(other / flow - 1) > SAME_FLOW]

    def check_operating_flow(self, flow: float, system: SystemCurve) -> None:
        """Refuse a flow past the curve's ends, and warn of other flows or of a mere trickle."""
        lowest = self._flows[0]
        highest = self._flows[-1]
        if not lowest * (1 - SAME_FLOW) <= flow <= highest * (1 + SAME_FLOW):
            raise self._no_operating_point(system)
        others = self.other_operating_flows(flow, system)
        if others:
            warn(
                "several_flows",
                "The pump's curve meets the heat sink's more than once, as a stalling fan's can. "
                f"The flow may also settle at about {others[0]:.4g} m³/s.",
            )
        if flow < NEARLY_SHUT * highest:
            warn(
                "pump_nearly_shut",
                f"The pump delivers {flow:.4g} m³/s, where its curve reaches {highest:.4g} m³/s. "
                "Check that each point is [m³/s, Pa].",
            )

    def _no_operating_point(self, system: SystemCurve) -> InputError:
        """Return the refusal, which says at which end the pump's curve is too short."""
        flow = float(self._flows[-1])
        if self.pressure(flow) <= system(flow):
            flow = float(self._flows[self._flows > 0][0])
        offered = self.pressure(flow)
        needed = system(flow)
        if offered <= needed:
            detail = (
                f"At its lowest flow, {flow:.4g} m³/s, the pump gives {offered:.4g} Pa, but the "
                f"heat sink needs about {needed:.4g} Pa. Add the curve's points at lower flows, "
                "down to none"
            )
        else:
            detail = (
                f"At its highest flow, {flow:.4g} m³/s, the pump still gives {offered:.4g} Pa, and "
                f"the heat sink needs only about {needed:.4g} Pa. Add the curve's points at higher "
                "flows"
            )
        return InputError(
            "no_operating_point",
            f"The pump's curve never meets the heat sink's. {detail}, or check that each point is "
            "[m³/s, Pa].",
        )
