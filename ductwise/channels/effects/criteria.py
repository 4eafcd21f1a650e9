"""Builds a criterion from a value and a threshold, and an effect from its criteria."""

import math
from collections.abc import Sequence

from ductwise.channels.effects.results import Criterion, Effect

# The authors whom the criteria cite most; docs/correlations.md has the full references.
TRACHSEL = "Trachsel and Rudolf von Rohr"
YANG = "Yang, Morini, Chalabi and Lorenzini"


def significant_above(
    quantity: str, value: float | None, threshold: float, source: str
) -> Criterion:
    """Return a criterion that is met above its threshold, and undecided without a finite value."""
    value = _finite(value)
    significant = None if value is None else value > threshold
    return Criterion(
        quantity=quantity, value=value, threshold=threshold, significant=significant, source=source
    )


def significant_below(quantity: str, value: float, threshold: float, source: str) -> Criterion:
    """Return a criterion that is met below its threshold."""
    return Criterion(
        quantity=quantity,
        value=_finite(value),
        threshold=threshold,
        significant=value < threshold,
        source=source,
    )


def without_threshold(quantity: str, value: float | None, source: str) -> Criterion:
    """Return a number that is only reported, and decides nothing."""
    return Criterion(
        quantity=quantity, value=_finite(value), threshold=None, significant=None, source=source
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def judged_effect(
    deciding: Sequence[Criterion],
    *,
    included: bool,
    if_significant: str,
    if_negligible: str,
    if_unknown: str = "",
    others: Sequence[Criterion] = (),
) -> Effect:
    """Return an effect that is significant if any of the `deciding` criteria is met.

    It shows the first criterion that is met, or else the first of all, and takes the sentence that
    fits as its verdict. `included` says whether the prediction accounts for the effect. The
    `others` are only listed.
    """
    shown = next((criterion for criterion in deciding if criterion.significant), deciding[0])
    verdict = {True: if_significant, False: if_negligible, None: if_unknown}[shown.significant]
    return Effect(**dict(shown), included=included, verdict=verdict, criteria=[*deciding, *others])


def absent_effect(
    criterion: Criterion, reason: str, included: bool = False, others: Sequence[Criterion] = ()
) -> Effect:
    """Return an effect that this channel cannot have, whatever the criterion's value."""
    overruled = criterion.model_copy(update={"significant": False})
    return Effect(
        **dict(overruled), included=included, verdict=reason, criteria=[overruled, *others]
    )
