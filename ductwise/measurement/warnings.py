"""The warnings about the readings of one run."""

from ductwise.base.warnings import warn
from ductwise.measurement.equations import ReducedValues, RunEquations
from ductwise.measurement.results import RunUncertainty

# The share of the measured power that the heat duty may miss without a warning.
LARGEST_IMBALANCE = 0.1


def warn_about_readings(
    equations: RunEquations, values: ReducedValues, uncertainty: RunUncertainty | None
) -> None:
    """Warn of readings that contradict each other, or that leave a result undefined."""
    run = equations.run
    difference = values.difference
    if uncertainty and abs(difference) < uncertainty.temperature_difference:
        warn(
            "difference_within_uncertainty",
            f"The wall-to-bulk difference of {difference:.3g} K is smaller than its uncertainty of "
            f"{uncertainty.temperature_difference:.3g} K, so this run sets no upper bound on Nu.",
        )
    if values.nusselt is None or values.linear_nusselt is None:
        warn(
            "no_nusselt",
            f"A heat duty of {values.heat_duty:.3g} W with the wall {difference:.3g} K above the "
            f"bulk ({values.linear_difference:.3g} K if that is linear) leaves a Nu undefined. "
            "Check the readings and the fluid's phase.",
        )
    if values.bulk.course == "linear" and equations.bulk_follows_wall:
        warn(
            "course_not_found",
            "No uniform h takes the fluid from its inlet to its outlet temperature along this "
            "wall, so Nu takes the bulk temperature as linear.",
        )
    power = run.power
    if power is not None and abs(power - values.heat_duty) > LARGEST_IMBALANCE * abs(power):
        warn(
            "heat_imbalance",
            f"The fluid takes up {values.heat_duty:.4g} W of a power of {power:.4g} W. Nu rests on "
            "the first. Check the losses, the flow, and that both are per channel.",
        )
    if run.has_only_pressure_drop:
        warn(
            "flow_from_model",
            "The flow is predicted from the pressure drop, so the heat duty leans on the model "
            "and there is no measured friction factor.",
        )
    elif run.pressure_drop and values.friction_factor is None:
        warn(
            "no_friction_factor",
            "The pressure drop does not even cover the fittings and a gas's acceleration. "
            "Check it and the flow.",
        )
