"""Seeded heat sinks of all the kinds that people build, as requests of `heat_sink`."""

import math
from typing import Any

import numpy as np

COOLANTS = {
    "water": {"density": 994, "viscosity": 7.4e-4, "conductivity": 0.62, "specific_heat": 4180},
    "glycol": {"density": 1065, "viscosity": 3e-3, "conductivity": 0.39, "specific_heat": 3350},
    "air": {"density": 1.16, "viscosity": 1.86e-5, "conductivity": 0.026, "specific_heat": 1007},
}
METALS = (16, 60, 150, 200, 390)


def between(random: np.random.Generator, low: float, high: float) -> float:
    """Return a number whose logarithm is uniform between those of the bounds."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def random_channel(random: np.random.Generator) -> tuple[dict[str, Any], dict[str, Any], float]:
    """Return a section in m, the solid round it, and their pitch."""
    width = between(random, 2e-4, 6e-3)
    height = width * between(random, 0.3, 10 if width < 2e-3 else 2)
    solid: dict[str, Any] = {"conductivity": float(random.choice(METALS))}
    section: dict[str, Any] = {"type": "rectangle", "width": width, "height": height}
    if random.random() < 0.2:
        bottom = width * random.uniform(0.3, 0.8)
        section = {"type": "trapezoid", "top": width, "bottom": bottom, "height": height}
    floor = width * between(random, 0.3, 5)
    if random.random() < 0.55:
        fin = width * between(random, 0.3, 2)
        margin = str(random.choice(["base", "full"]))
        return section, solid | {"fin": fin, "base": floor, "margin": margin}, width + fin
    if random.random() < 0.6:
        section = {"type": "circle", "diameter": width}
    pitch = width * between(random, 1.3, 8)
    above = width * between(random, 0.3, 2)
    return section, solid | {"pitch": pitch, "below": floor, "above": above}, pitch


def random_source(
    random: np.random.Generator, width: float, length: float, faces: list[str]
) -> dict[str, Any]:
    size = np.array([width, length]) * np.minimum([between(random, 0.03, 1.5) for _ in "yx"], 1)
    y, x = (np.array([width, length]) - size) * random.uniform(-0.5, 0.5, 2)
    return {
        "width": float(size[0]),
        "length": float(size[1]),
        "x": float(x),
        "y": float(y),
        "power": random.uniform(0.2, 1),
        "face": str(random.choice(faces)),
    }


def random_plate(seed: int) -> dict[str, Any]:
    """Return a request with constant properties, one to three sources, and any regime."""
    random = np.random.default_rng(seed)
    section, solid, pitch = random_channel(random)
    passes = int(random.choice([1, 1, 1, 2, 3, 6]))
    per_pass = max(round(between(random, 2, 80) / passes), 1)
    width = pitch * (passes * per_pass + random.choice([0, 0.3, 1, 5]))
    length = max(width * between(random, 0.5, 3), 15 * pitch)
    faces = ["bottom", "top"] if "pitch" in solid else ["bottom"]
    sources = [random_source(random, width, length, faces) for _ in range(random.integers(1, 4))]

    name = str(random.choice(["water", "water", "glycol", "air"]))
    fluid = COOLANTS[name]
    channel_width = section.get("diameter") or section.get("width") or section["top"]
    perimeter = 2 * (channel_width + section.get("height", 0.57 * channel_width))
    highest_reynolds = min(2000, 1e6 * channel_width) if name == "air" else 5e6 * channel_width
    reynolds = between(random, 30, highest_reynolds)
    mass_flow = per_pass * reynolds * fluid["viscosity"] * perimeter / 4
    # The coolant warms by a few kelvin.
    for source in sources:
        source["power"] *= 3 * mass_flow * fluid["specific_heat"]
    return {
        "section": section,
        "solid": solid,
        "fluid": fluid,
        "footprint": {"width": float(width), "length": float(length)},
        "count": passes * per_pass,
        "passes": passes,
        "sources": sources,
        "mass_flow": mass_flow,
        "inlet_temperature": 300.0,
        "inlet_velocity": str(random.choice(["uniform", "developed"])),
    }
