"""Printing a number with no more digits than its error supports."""

import math


def format_to_error(value: float, error: float) -> str:
    """Write a value with the digits that its relative error leaves certain: from one to ten."""
    if not value:
        return "0"
    # The places of the first and the last digit are counted as powers of ten.
    first_place = math.floor(math.log10(abs(value)))
    last_place = math.floor(math.log10(abs(value) * max(error, 1e-16))) + 1
    digits = min(max(first_place - last_place + 1, 1), 10)
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".")
