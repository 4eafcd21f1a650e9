"""Heat sinks that are quick to rate."""

import json
from pathlib import Path

from ductwise.base.field_paths import parse_path, value_at

WATER = {"density": 997, "viscosity": 8.9e-4, "conductivity": 0.607, "specific_heat": 4181}


def copper(**changes):
    """50 channels of 0.2 × 1 mm in 2 × 2 cm, with no flow yet."""
    return {
        "section": {"type": "rectangle", "width": 0.2, "height": 1, "unit": "mm"},
        "solid": {"fin": 2e-4, "base": 1e-3, "conductivity": 390},
        "fluid": WATER,
        "footprint": {"width": 0.02, "length": 0.02},
        "power": 200,
        "inlet_temperature": 300,
        "inlet_velocity": "developed",
    } | changes


def drilled(**changes):
    """Six round bores in aluminium, in laminar flow."""
    plate = {"pitch": 5e-3, "below": 1e-3, "above": 1e-3, "conductivity": 170}
    return (
        copper(
            section={"type": "circle", "diameter": 2, "unit": "mm"},
            solid=plate,
            footprint={"width": 0.03, "length": 0.2},
            mass_flow=0.003,
        )
        | changes
    )


def source(width, length, power, **place):
    return {"width": width, "length": length, "power": power} | place


def under(sink, *sources):
    """The same heat sink with these sources in place of its power."""
    return sink | {"power": None, "sources": list(sources)}


def reference_cases(name):
    """Requests with the answers of other programs. Each case says how it was made."""
    lines = Path(__file__).with_name(f"{name}_cases.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def deviations(case, result):
    """Each expected number's relative deviation. A temperature counts from the case's `above`."""
    answer = result.model_dump()
    found = {}
    for path, expected in case["expect"].items():
        zero = case.get("above", 0) if path.endswith("temperature") else 0
        found[path] = (value_at(answer, parse_path(path)) - zero) / (expected - zero) - 1
    return found
